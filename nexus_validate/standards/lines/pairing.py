"""Which lines of two tables are the same product or industry."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise

from nexus_validate.standards.lines.words import plain

# A line's code and label. Either may be empty.
Name = tuple[str, str]

_PREFIX = re.compile(r"^(cpa|cpc|nace|isic)_?", re.IGNORECASE)


@lru_cache(maxsize=65536)
def code_key(code: str) -> str:
    """Return what two printings of a code share: `CPA_A01` is `A01`, and `0191` is `191`."""
    bare = re.sub(r"[\W_]+", "-", _PREFIX.sub("", code.casefold())).strip("-")
    return bare.lstrip("0") or bare


@lru_cache(maxsize=65536)
def label_key(label: str) -> str:
    """Return what two printings of a label share: its words, without a footnote's mark."""
    bare = re.sub(r"(\s*\(\w\)|(?<=[a-z]{3})\d|\s+\d/|\*+)\s*$", "", label)
    return plain(bare.replace("&", " and ")) or bare.casefold()


def alike(first: str, second: str) -> bool:
    """Whether two labels are the same, but for spelling or for being cut short."""
    a, b = label_key(first), label_key(second)
    if a == b or (min(len(a), len(b)) >= 12 and (a.startswith(b) or b.startswith(a))):
        return True
    return difflib.SequenceMatcher(None, a[:120], b[:120]).ratio() >= 0.8


def is_serial(codes: Sequence[str]) -> bool:
    """Whether codes only count the lines, from 1."""
    given = [code_key(code) for code in codes if code]
    return len(given) > 1 and given == [str(k + 1) for k in range(len(given))]


def pair_lines(first: Sequence[Name], second: Sequence[Name]) -> dict[int, int]:
    """Return the line of `first` for each line of `second` that has one.

    Lines pair by code, then by label. What is left between two pairs goes by position, if both
    tables have as many lines there. Serial numbers count only as positions do, after the labels.
    """
    pairs: dict[int, int] = {}
    keys: list[Callable[[Name], str]] = [lambda n: code_key(n[0]), lambda n: label_key(n[1])]
    if any(is_serial([code for code, _ in names]) for names in (first, second)):
        keys.reverse()
    for key in (lambda n: f"{code_key(n[0])} {label_key(n[1])}".strip(), *keys):
        ours, theirs = _single(first, key, set(pairs.values())), _single(second, key, set(pairs))
        pairs |= {k: ours[word] for word, k in theirs.items() if word in ours}
    anchors, taken = sorted(pairs.items()), set(pairs.values())
    for (a, i), (b, j) in pairwise(anchors):
        if b - a == j - i and taken.isdisjoint(range(i + 1, j)):
            pairs |= {a + step: i + step for step in range(1, b - a)}
    for (k, i), step in zip(anchors[:1] + anchors[-1:], (-1, 1), strict=False):
        while 0 <= (k := k + step) < len(second) and 0 <= (i := i + step) < len(first):
            if i in taken or not (first[i][1] and alike(first[i][1], second[k][1])):
                break
            pairs[k] = i
    return dict(sorted(pairs.items()))


def _single(names: Sequence[Name], key: Callable[[Name], str], taken: set[int]) -> dict[str, int]:
    words = {k: key(name) for k, name in enumerate(names) if k not in taken}
    counts = Counter(words.values())
    return {word: k for k, word in words.items() if word and counts[word] == 1}

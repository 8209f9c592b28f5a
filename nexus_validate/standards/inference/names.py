"""What a code, a label or a heading says that an account is. The words are in schemas/kinds/."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache
from typing import NamedTuple

from nexus_validate.model.shipped import shipped

_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_WORD = re.compile(r"[^\W\d_]+|\d+")
_LONGEST = 200
# Letters whose marks Unicode does not take off.
_PLAIN = str.maketrans("ıłŁđĐøØ", "ilLdDoO")
_SAVERS = ("enterprise", "household", "government", "world")


class Clue(NamedTuple):
    """Some `text` in a name that points to a `kind`.

    Its `use` is `word`; `code` for an abbreviation, which may mean other things; `heading` for what
    counts only as the name of a set; or `detail` for what only narrows a kind, as `import` a tax.
    """

    kind: str
    use: str
    text: str


def words_of(name: str) -> list[str]:
    """Return a name's words and numbers in lower case, without accents: `SkLab2` has three."""
    letters = unicodedata.normalize("NFKD", name[:_LONGEST].translate(_PLAIN))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return _WORD.findall(_CAPITAL.sub(" ", plain).casefold())


def clues_in(name: str, *, heading: bool = False) -> list[Clue]:
    """Return the clues in a name. A phrase hides the words within it, and a tax hides its base."""
    # Capitals part the words of `SkLab`, but not those of `DTax`.
    readings = dict.fromkeys(tuple(words_of(text)) for text in (name, name.lower()))
    clues = [clue for words in readings for clue in _clues(words, heading, name.count(" ") > 2)]
    if any(clue.use == "word" and clue.kind.endswith("tax") for clue in clues):
        return [clue for clue in clues if clue.kind.endswith("tax")]
    if any(clue.kind == "savings" for clue in clues):
        # `Government investment` and `cap-hhd` say whose savings they are.
        return [c._replace(use="detail") if c.kind in _SAVERS else c for c in clues]
    return clues


def _clues(words: tuple[str, ...], heading: bool, sentence: bool) -> list[Clue]:
    found = [
        (start, start + len(rest) + 1, Clue(kind, use, " ".join(words[start:][: len(rest) + 1])))
        for start, word in enumerate(words)
        for rest, kind, use in _beginning_with(word)
        if (heading or use != "heading")
        and len(rest) < len(words) - start
        and all(map(_fits, rest, words[start + 1 :]))
    ]
    return [
        clue
        for start, end, clue in found
        if not any(a <= start and end <= b and b - a > end - start for a, b, _ in found)
        # In a sentence, a short word such as `si` or `men` is no abbreviation.
        and (clue.use in ("word", "detail") or not sentence or end - start > 1)
    ]


def _fits(pattern: str, word: str) -> bool:
    stem = pattern.strip("*")
    if pattern[0] == "*":
        return stem in word if pattern[-1] == "*" else word.endswith(stem)
    return word.startswith(stem) if pattern[-1] == "*" else word == stem


_Phrase = tuple[tuple[str, ...], str, str]


@lru_cache(maxsize=50_000)
def _beginning_with(word: str) -> list[_Phrase]:
    """Return the other words, the kind and the use of each phrase that a word can begin."""
    phrases, inner = _vocabulary()
    keys = [word, *(f"{word[:k]}*" for k in range(1, len(word) + 1))]
    keys += [f"*{word[k:]}" for k in range(len(word))]
    keys += [f"*{stem}*" for stem in inner if stem in word]
    return [phrase for key in keys for phrase in phrases.get(key, ())]


@cache
def _vocabulary() -> tuple[dict[str, list[_Phrase]], list[str]]:
    phrases: dict[str, list[_Phrase]] = defaultdict(list)
    with (shipped("schemas") / "kinds" / "words.csv").open(encoding="utf-8", newline="") as file:
        for line in csv.DictReader(file):
            for phrase in line["words"].split("|"):
                first, *rest = (
                    re.sub(r"[^*]+", lambda part: "".join(words_of(part[0])), word)
                    for word in phrase.split()
                )
                phrases[first] += [(tuple(rest), k, line["use"]) for k in line["kinds"].split()]
    return dict(phrases), [key[1:-1] for key in phrases if key[0] == key[-1] == "*"]

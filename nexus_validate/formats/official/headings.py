"""The code and the label of each line, from headings that may run over several levels."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from nexus_validate.formats.grids.headings import code_and_label
from nexus_validate.standards.lines.pairing import Name, is_serial
from nexus_validate.standards.lines.words import meaning

_TOKEN = r"(?:(?=[^\s]*[\d_])[\w.+/–-]{1,20}|[A-Z]{1,5}(?:[+–-][A-Z]{1,2})?)"
_CODE = re.compile(rf"\(?({_TOKEN}(?:\s*(?:[/,+&–-]|to)\s*{_TOKEN}){{0,6}})\)?")
_LETTER_AND_NUMBER = re.compile(r"([BDPSbdps])\d+")
_LEADING = re.compile(r"([A-Z]{0,4}_?[A-Z]?\d[\w.+/–-]{0,11}|[A-Z]{1,2}(?:-[A-Z])?)[\s:]+(\D.*)")


@dataclass(frozen=True, kw_only=True)
class Heading:
    """What heads a line. `at` is its row number, its column letters or its code in a data set.

    `part` is a subheading that many lines repeat, such as `Market`. `above` are the other texts
    over the line, nearest first, with those of merged cells that begin further left. `listed` says
    that the code is one of a classification, even if the SNA has the same.
    """

    at: str
    code: str = ""
    label: str = ""
    part: str = ""
    printed: str = ""
    above: tuple[str, ...] = ()
    listed: bool = False

    @property
    def name(self) -> Name:
        """Its code and label."""
        return self.code, self.label

    def meaning(self, place: str) -> str | None:
        """Return what its own words suggest, as a `row` or as a `column`."""
        return _first_meaning(place, (self.label,) if self.listed else (self.label, self.code))

    def wider_meaning(self, place: str) -> str | None:
        """Return what the words above it suggest, where its own say little."""
        own = self.meaning(place)
        if place == "column" and self.names_a_sector:
            # Under a heading for capital formation, a sector's column is its investment.
            nearest = [meaning("supply-use", place, text) for text in self.above[:1]]
            return nearest[0] if nearest in (["investment"], ["inventories"]) else own
        if own not in (None, "total", "consumption", "rest-of-world"):
            return own
        if own == "total" and len(self.label.split()) > 1:
            return own
        wider = (meaning("supply-use", place, text) for text in (self.part, *self.above))
        return next((w for w in wider if w not in (None, "total", "consumption")), own)

    @property
    def names_a_sector(self) -> bool:
        """Whether it names households, government or the like, and not what they spend on."""
        sector = self.meaning("column") in ("households", "government", "npish")
        return sector and not any(meaning("supply-use", "spending", text) for text in self.name)

    @cached_property
    def name_says_total(self) -> bool:
        """Whether its code or its label has the word total."""
        return any(meaning("supply-use", "total", text) for text in self.name)

    @property
    def part_says_total(self) -> bool:
        """Whether its subheading has the word total."""
        return bool(meaning("supply-use", "total", self.part))

    @property
    def says_total(self) -> bool:
        """Whether it has the word total anywhere."""
        return self.name_says_total or self.part_says_total


@lru_cache(maxsize=65536)
def _first_meaning(place: str, texts: tuple[str, ...]) -> str | None:
    found = [word for text in texts if (word := meaning("supply-use", place, text))]
    return next((word for word in found if word not in ("total", "consumption")), None) or next(
        iter(found), None
    )


@lru_cache(maxsize=65536)
def split_heading(text: str, *, letters: bool = False) -> Name:
    """Return a text's code and label. `letters` allows a code such as `B` before its label."""
    if len(text) <= 60 and (whole := _CODE.fullmatch(text)) and text != "TOTAL":
        return "".join(whole[1].replace(" to ", "-").split()).rstrip("."), ""
    both = code_and_label(text[:400])
    footnote = both and len(both[0]) == 1 and text.endswith(f"({both[0]})") and not letters
    if both and not footnote and _CODE.fullmatch(both[0]):
        return both[0].rstrip("."), both[1]
    leading = _LEADING.fullmatch(text)
    if leading and (letters or any(map(str.isdigit, leading[1]))):
        return leading[1].rstrip("."), leading[2]
    return "", text


def headings_of(ats: Sequence[str], levels: Sequence[Sequence[str]]) -> list[Heading]:
    """Return a heading for each line, from a list of texts for each level, the outermost first."""
    levels = _unwrapped([[" ".join(text.split()) for text in level] for level in levels])
    split = [_split_level(level) for level in levels]
    code_level, label_levels, part_level = _chosen_levels(levels, split)
    found: list[Heading] = []
    spans = [""] * len(levels)
    for k, at in enumerate(ats):
        own = [n for n, level in enumerate(levels) if level[k]]
        if own:
            spans[own[0] :] = [level[k] for level in levels[own[0] :]]
        used = [n for n in own if n in label_levels and split[n][k][1]]
        coded = [n for n in own if n == code_level and split[n][k][0]]
        part = levels[part_level][k] if part_level is not None else ""
        if part and found and own == [part_level] and any(found[-1].name):
            whole = found[-1].printed.removesuffix(found[-1].part).strip()
            found.append(replace(found[-1], at=at, part=part, printed=f"{whole} {part}"))
            continue
        rest = [n for n in own if n != part_level and n not in coded]
        used = used or [n for n in rest if split[n][k][1] and (not coded or n > coded[0])][-1:]
        used = used or ([] if coded else rest[-1:])
        shown = sorted({*used, *coded})
        above = [span for n, span in enumerate(spans) if span and n not in (*shown, part_level)]
        heading = Heading(
            at=at,
            code=next((split[n][k][0] for n in (*coded, *used) if split[n][k][0]), ""),
            label=_joined([split[n][k][1] for n in used]),
            part=part,
            printed=f"{_joined([levels[n][k] for n in shown])} {part}".strip(),
            above=tuple(reversed(above)) if own else (),
        )
        if not heading.label and coded and rest and rest[-1] > coded[0]:
            # A label in capitals, such as FISIM, looks like a code.
            text = levels[rest[-1]][k]
            heading = replace(heading, label=text) if text.isalpha() else heading
        found.append(heading)
    return with_lists_marked(found)


def _joined(texts: Sequence[str]) -> str:
    """Join the texts of several levels, without those that repeat the end of the one before."""
    joined = ""
    for text in texts:
        joined = joined if f" {joined}".endswith(f" {text}") else f"{joined} {text}".strip()
    return joined


def with_lists_marked(headings: Sequence[Heading]) -> list[Heading]:
    """Mark codes such as P1, P2, P3, which number the products and are not the SNA's."""
    series: dict[str, list[Heading]] = {}
    for heading in headings:
        if match := _LETTER_AND_NUMBER.fullmatch(heading.code):
            series.setdefault(match[1], []).append(heading)
    listed: set[str] = set()
    for letter, members in series.items():
        codes = list(dict.fromkeys(heading.code for heading in members))
        worded = sum(any(meaning("supply-use", p, c) for p in ("row", "column")) for c in codes)
        if {f"{letter}{k}" for k in (1, 2, 3)} <= set(codes[:4]) or len(codes) > 2 * worded + 4:
            listed.update(heading.at for heading in members)
    return [replace(h, listed=True) if h.at in listed else h for h in headings]


def _unwrapped(levels: list[list[str]]) -> list[list[str]]:
    """Join a heading that was typed over several cells. A small first letter shows that."""
    for k in range(len(levels[0]) if levels else 0):
        for upper, lower in zip(levels, levels[1:], strict=False):  # noqa: RUF007
            wordy = " " in upper[k] or (upper[k][:1].isupper() and upper[k][1:2].islower())
            if wordy and lower[k][:1].islower() and not _is_codes(lower):
                upper[k], lower[k] = "", f"{upper[k]} {lower[k]}"
    return levels


def _is_codes(level: Sequence[str]) -> bool:
    """Whether a level holds codes of small letters, such as `cmaiz`."""
    given = [text for text in level if text]
    short = sum(text.isalnum() and text.islower() and len(text) <= 8 for text in given)
    return short > max(4, 0.7 * len(given)) and len(set(given)) == len(given)


def _split_level(level: Sequence[str]) -> list[Name]:
    if _is_codes(level):
        return [("", text) if " " in text else (text, "") for text in level]
    lettered = [split_heading(text, letters=True) for text in level]
    codes = {code for code, label in lettered if code and label}
    if len(codes) >= max(3, 0.3 * sum(map(bool, level))):
        return lettered
    return [split_heading(text) for text in level]


def _chosen_levels(
    levels: Sequence[Sequence[str]], split: Sequence[Sequence[Name]]
) -> tuple[int | None, list[int], int | None]:
    """Return the level of the codes, those of the labels, and that of repeated subheadings."""
    codes = [[code for code, _ in names if code] for names in split]
    # Serial numbers are no codes if there are better ones.
    worth = [len(set(each)) / (3 if is_serial(each) else 1) for each in codes]
    code_level = worth.index(max(worth)) if any(worth) else None
    labels = [[label for _, label in names if label] for names in split]
    distinct = [len(set(each)) for each in labels]
    repeated = [0 < 2 * count <= len(each) for count, each in zip(distinct, labels, strict=True)]
    last = len(levels) - 1
    part_level = last if last > 0 and repeated[last] and distinct[last] <= 6 else None
    usable = [n for n in range(len(levels)) if n != part_level and distinct[n]]
    best = max(reversed(usable), key=distinct.__getitem__, default=None)
    label_levels = [
        n
        for n in usable
        if n == best
        or (
            distinct[n] >= max(3, 0.6 * distinct[best or 0]) and not repeated[n] and n != code_level
        )
    ]
    return code_level, label_levels, part_level

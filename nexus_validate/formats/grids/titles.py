"""The title, unit, country and year that the lines above a table give."""

from __future__ import annotations

import re
from collections.abc import Sequence

from nexus_validate.formats.grids.headings import is_corner_word
from nexus_validate.model.metadata import Metadata
from nexus_validate.standards.loading import standard_names

_SYNTHETIC = "synthetic data"
_IO_MARKS = {"flows": "input-output table", "coefficients": "input-output coefficients"}
_MARKS = (_SYNTHETIC, *_IO_MARKS.values())

_MATRIX = (
    r"social accounting matrix|matrice de comptabilit[eé] sociale|matriz de contabilidade? social"
    r"|\b(?:micro|macro)?-?(?-i:SAM|MCS)\b"
)
_COEFFICIENTS = (
    r"(?:technical coefficients|direct requirements|coefficients techniques"
    r"|coeficientes (?:direc?tos|t[eé]cnicos))(?!.*(?:indire|invers))"
)
_IO = rf"input.output|entr[eé]es.sorties|insumo.produc?to|{_COEFFICIENTS}"
_SCALE = (
    r"(?:thousand|million|billion|trillion|milliard|millier|millones|milh[oõ]es|milhares|bilh[oõ]es"
    r"|miles de|crore|lakh|\bmill?\b|\b[mb]l?n\b|['’]000)"
)
_COUNTRY = re.compile(
    rf"(?:{_MATRIX})\s*(?:\(SAM\)\s*)?(?:for|of|du|de|para)\s+(?:the\s+)?"
    r"(?P<name>(?-i:[A-ZÀ-Þ][^\W\d]+(?:[ -](?:(?:and|of|the) |d['’])?[A-ZÀ-Þ][^\W\d]+)*))",
    re.IGNORECASE,
)
_YEAR = re.compile(r"(?<![\d.,/-])(?:19|20)\d\d(?![\d/-]|[.,]\d)")


def described_by(texts: Sequence[str]) -> Metadata:
    """Return what the texts above a table and in its corner plainly say of it."""
    lines = [" ".join(text.split()).lstrip("#* ") for text in texts if len(text) <= 300]
    lines = [line for line in lines if not is_corner_word(line) and "\\" not in line]
    named = (line for line in lines if re.search(f"{_MATRIX}|{_IO}", line, re.IGNORECASE))
    phrases = (line for line in lines if " " in line and not _is_only_unit(line))
    title = next(named, None) or next(phrases, None)
    standards = _standard_marks()
    marks = {mark for mark in (*_MARKS, *standards) for line in lines if f"({mark})" in line}
    for mark in marks:
        title = title and title.replace(f"({mark})", "").strip()
    years = set(_YEAR.findall(title or ""))
    country = _COUNTRY.search(title or "")
    coefficients = re.search(rf"({_IO}).*coefficients|{_COEFFICIENTS}", title or "", re.IGNORECASE)
    return Metadata(
        kind="io" if marks & set(_IO_MARKS.values()) else "sam",
        standard=next((name for mark, name in standards.items() if mark in marks), None),
        title=title or None,
        unit=next(filter(None, map(_unit, sorted(lines, key=lambda line: line == title))), None),
        year=int(years.pop()) if len(years) == 1 else None,
        country=country["name"] if country else None,
        form="coefficients" if coefficients or _IO_MARKS["coefficients"] in marks else "flows",
        synthetic=_SYNTHETIC in marks,
    )


def caption(metadata: Metadata) -> str:
    """Return a title to write above a table, with what `described_by` must know of it."""
    marks = [_IO_MARKS[metadata.form]] if metadata.kind == "io" else []
    marks += [_SYNTHETIC] if metadata.synthetic else []
    marks += [mark for mark, name in _standard_marks().items() if name == metadata.standard]
    title = " ".join((metadata.title or "").split())[:200]
    return " ".join(
        [title if re.search(r"[^\W\d]", title) else "", *(f"({m})" for m in marks)]
    ).strip()


def _standard_marks() -> dict[str, str]:
    """Only a shipped standard can be stated, so that a file never leads to a folder."""
    return {f"standard {name}": name for name in standard_names() if name != "io"}


def names_io(title: str | None) -> bool:
    """Whether a title calls its table an input-output table, and not a SAM."""
    text = title or ""
    return bool(re.search(_IO, text, re.IGNORECASE)) and not re.search(_MATRIX, text, re.IGNORECASE)


def _is_only_unit(line: str) -> bool:
    return _unit(line) == line or re.match(r"(?i)(units?|unit[eé]|unidade?)\s*:", line) is not None


def _unit(line: str) -> str | None:
    """Return the phrase of a line that gives a scale, such as `Billions of CFA francs`."""
    if not re.search(_SCALE, line, re.IGNORECASE):
        return None
    titled = re.search(f"{_MATRIX}|{_IO}", line, re.IGNORECASE)
    parts = re.split(r"[(),;:\[\]]| [-–] |\b(?:in|en|em) ", line)
    phrase = next(part.strip() for part in [*parts, line] if re.search(_SCALE, part, re.IGNORECASE))
    if titled:
        return None if re.search(f"{_MATRIX}|{_IO}", phrase, re.IGNORECASE) else phrase
    if re.match(rf"[^(,]*{_SCALE}", line, re.IGNORECASE):
        return re.sub(r"(?i)^(units?|unit[eé]|unidade?)\s*:\s*|^(in|en|em) ", "", line)
    return phrase

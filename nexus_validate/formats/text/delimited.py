"""From delimited text to a grid."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, repeat

import numpy as np
import pandas as pd

from nexus_validate.formats.files.csv_text import revived
from nexus_validate.formats.files.limits import MAX_FIELDS, MAX_LINE_FIELDS, refuse_above
from nexus_validate.formats.grids.grid import Grid, Indices
from nexus_validate.formats.grids.numbers import Form, Texts, forms_of_distinct
from nexus_validate.formats.text.fixed_width import tabbed
from nexus_validate.model.errors import InputError

_DELIMITERS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_PADDING = " \t\r\n\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
_FIGURE = re.compile(r"[ (+-]*+\d[\d., )]*+")
_QUOTED = re.compile(r'(?<![^,;\t|\n])"(?:[^"]|"")*+"(?![^,;\t|\r\n])')
_SAMPLE_LINES = 60
_FIELDS_AT_ONCE = 100_000
_LETTERS_AT_ONCE = 2_000_000
# The csv module's own limit, which frictionless raises for the whole process when it is imported.
_LONGEST_FIELD = 131_072


def delimited_grid(text: str, file: str) -> Grid:
    """Split text at its delimiter. A line of the grid is a row of the file in a spreadsheet."""
    declared = _DECLARED.match(text)
    if declared and declared[1] in _DELIMITERS:
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = _delimiter(text)
    if delimiter == " " and (columns := tabbed(text)):
        text, delimiter = columns, "\t"
    elif delimiter == " ":
        text = re.sub(r"(?m)^ +| +(?=\r?$)", "", text)
    widths, spots, texts, forms = [np.zeros(1, dtype=np.int64)], [], [], []
    fields_seen = filled = 0
    for lengths, fields in _lines(text, delimiter, file):
        widths.append(lengths)
        at, words, shapes = _filled(fields)
        spots.append(at + fields_seen)
        texts.append(words)
        forms.append(shapes)
        fields_seen, filled = fields_seen + int(widths[-1].sum()), filled + len(at)
        refuse_above(MAX_FIELDS, filled, "filled fields or more", file)
    if not filled:
        raise InputError(f"{file} is empty.")
    width, spot, words = np.concatenate(widths), np.concatenate(spots), np.concatenate(texts)
    ends = np.cumsum(width)
    lines = np.searchsorted(ends, spot, side="right")
    places = spot - ends[lines - 1] + 1
    if _lacks_corner(width, lines, places, words):
        places[lines == lines[0]] += 1
        width[lines[0]] += 1
    return Grid(
        file=file,
        lines=lines,
        places=places,
        texts=words,
        stored=np.full(len(words), np.nan),
        forms=np.concatenate(forms),
        delimiter=delimiter,
        widths=width,
    )


def trimmed(text: str) -> str:
    """Return a cell's text without the spaces and invisible marks around it.

    macOS stores an accent apart from its letter, and they are joined.
    """
    return unicodedata.normalize("NFC", text.strip(_PADDING).strip())


def _masked(field: re.Match[str]) -> str:
    return "x" if any(mark in field[0] for mark in "\n\t;|") else field[0]


def _delimiter(text: str) -> str:
    """Choose the mark that splits most lines into the same number of fields.

    On a tie the comma loses, since it also stands inside numbers and labels.
    """
    # The lines and the marks in a quoted note would count under any other mark.
    sample = _QUOTED.sub(_masked, text[:2_000_000])

    def score(delimiter: str) -> float:
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter)
        try:
            records = list(islice(filter(None, reader), _SAMPLE_LINES))
        except csv.Error:
            return 0
        split = [record for record in records if len(record) > 1]
        if not split:
            return 0
        # Lines that a writer cut short after their last value still count for something.
        even = max(Counter(map(len, split)).values())
        # A wrong delimiter leaves the right one inside the fields.
        rivals = "\t;|".replace(delimiter, "")
        clean = np.mean([not any(mark in "".join(r) for mark in rivals) for r in split])
        # A mark that only stands inside labels sets no figure apart.
        figures = np.mean([any(map(_FIGURE.fullmatch, record)) for record in split])
        weight = (0.6 + 0.4 * clean if delimiter == "," else 1) * (1 + figures)
        return (len(split) + even / 2) * float(weight)

    best = max(_DELIMITERS, key=score)
    spaced = sum(" " in line.strip() for line in sample.splitlines()[:_SAMPLE_LINES])
    if score(best) >= spaced / 2:
        return best if score(best) else ","
    return " " if re.search(r"\d +-?\d|\w\"? +-?[\d.]+\r?\n", sample) else ","


def _lines(text: str, delimiter: str, file: str) -> Iterator[tuple[Indices, list[str]]]:
    """Yield the number of fields on each line, and the fields, some lines at a time."""
    if delimiter != " " and '"' not in text and text.count("\r") == text.count("\r\n"):
        yield from _unquoted(text, delimiter, file)
        return
    for records in _batches(text, delimiter, file):
        widths = np.fromiter(map(len, records), np.int64, len(records))
        refuse_above(MAX_LINE_FIELDS, int(widths.max()), "fields on one line", file)
        yield widths, list(chain.from_iterable(records))


def _unquoted(text: str, delimiter: str, file: str) -> Iterator[tuple[Indices, list[str]]]:
    """Split text that has no quotation mark, without making a list for each line."""
    start = count = 0
    while start < len(text):
        end = text.find("\n", start + _LETTERS_AT_ONCE) + 1 or len(text)
        lines = text[start:end].replace("\r", "").removesuffix("\n").split("\n")
        start, count = end, count + len(lines)
        refuse_above(MAX_FIELDS, count, "lines or more", file)
        widths = np.fromiter(map(str.count, lines, repeat(delimiter)), np.int64, len(lines)) + 1
        refuse_above(MAX_LINE_FIELDS, int(widths.max()), "fields on one line", file)
        if "" in lines:
            widths[[not line for line in lines]] = 0
            lines = list(filter(None, lines))
        fields = delimiter.join(lines).split(delimiter) if lines else []
        if max(map(len, lines), default=0) > _LONGEST_FIELD:
            refuse_above(_LONGEST_FIELD, max(map(len, fields)), "characters in one field", file)
        yield widths, fields


def _batches(text: str, delimiter: str, file: str) -> Iterator[list[list[str]]]:
    """Yield the records a batch at a time, so that blank fields never pile up in memory."""
    # A StringIO would hold four bytes for each character.
    stream = io.BytesIO(text.encode(errors="replace"))
    # The last record shows whether every quotation mark was closed.
    source = chain(io.TextIOWrapper(stream, "utf-8", newline=""), ["\0"])
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    size, count = 16, 0
    while True:
        try:
            records = list(islice(reader, size))
        except csv.Error as error:
            raise InputError(
                f"{file} has a field that is still going on at line {reader.line_num}. "
                "Look above it for a quotation mark that is never closed."
            ) from error
        count += len(records)
        refuse_above(MAX_FIELDS, count, "lines or more", file)
        last = bool(records[-1]) and records[-1][-1].endswith("\0")
        if last and records.pop() != ["\0"]:
            raise InputError(f"{file} has a quotation mark on line {count} that is never closed.")
        if records:
            yield records
        if last:
            return
        size = max(1, min(size * 4, _FIELDS_AT_ONCE // max(1, *map(len, records))))


def _filled(given: list[str]) -> tuple[Indices, Texts, np.typing.NDArray[np.int8]]:
    """Return the position, text and form of each field that is not blank."""
    fields = np.fromiter(given, object, len(given))
    at = np.flatnonzero(fields)
    which, distinct = pd.factorize(fields[at])
    found = distinct.tolist()
    trim = str.strip if "".join(found).isascii() else trimmed
    words = np.fromiter(map(trim, found), object, len(found))
    forms = forms_of_distinct(words)
    words[forms == Form.TEXT] = [_unguarded(word) for word in words[forms == Form.TEXT]]
    kept = words.astype(bool)[which]
    return at[kept], words[which[kept]], forms[which[kept]]


def _unguarded(text: str) -> str:
    """Remove what keeps a text from being a formula, or `="01"` from being a number."""
    if text[:1] not in "='":
        return text
    return text[2:-1] if re.fullmatch(r'="[^"]+"', text) else revived(text)


def _lacks_corner(widths: Indices, lines: Indices, places: Indices, texts: Texts) -> bool:
    """Whether the header starts over the row codes, as R writes it."""
    below = widths[lines[0] + 1 :]
    below = below[below > 1]
    if places[0] != 1 or below.size == 0 or (below != widths[lines[0]] + 1).any():
        return False
    return texts[0] in texts[1:][places[1:] == 1]

"""The records of a GAMS parameter that is given as a list between slashes."""

from __future__ import annotations

import re
from collections.abc import Iterator

from nexus_validate.formats.files.errors import quoted
from nexus_validate.formats.files.limits import MAX_ACCOUNTS, MAX_CELLS, refuse_above
from nexus_validate.formats.modelling.gams_source import KEY, LABEL, QUOTED, Source, bare, labels_in
from nexus_validate.model.errors import InputError

ITEM = re.compile(rf"(?:{QUOTED}|[^,\n])++")
_ENTRY = re.compile(rf" *+({KEY})(?: *+= *+| ++)(\S++) *+")
_FIELD = re.compile(rf"(?:{QUOTED}|[^,\s])++")
_LABELS = re.compile(rf"({LABEL})(?: *+\* *+({LABEL}))?")
_NUMBERED = re.compile(r"(.*?)(\d{1,9})(\D*)")
_DOT, _GAP = re.compile(r" *+\.(?:\s++|(?!\d)|(?<! \.))"), re.compile(r"[\s,]*+")
_VALUE = re.compile(r"(?: *+= *+| ++|(?<=\)))([^\s,()]++)")
_DEEPEST = 20

# A record's labels, the text of its value, and its line.
Record = tuple[tuple[str, ...], str, int]


def list_records(source: Source, start: int, end: int, count: int | None) -> Iterator[Record]:
    """Yield the records between two places. Each has `count` labels, if that is known."""
    data = source.text[start:end]
    if source.line(start + len(data) - len(data.lstrip())) in source.delimited:
        yield from _delimited(source, start, data, count)
    elif ("(" in data or "*" in data) and re.search(r"[(*]", re.sub(QUOTED, "", data)):
        yield from _Tuples(source, start, end).entries(0)
    else:
        for item in ITEM.finditer(source.text, start, end):
            if not item[0].isspace():
                entry, line = _ENTRY.fullmatch(item[0]), source.line(item.start())
                if entry is None:
                    raise _malformed(source, line, item[0])
                yield labels_in(entry[1]), entry[2], line


def _malformed(source: Source, line: int, text: str) -> InputError:
    return source.error(line, f"has {quoted(text.strip())} for `row.column value`.")


def _delimited(source: Source, start: int, data: str, count: int | None) -> Iterator[Record]:
    """Under $onDelim, a comma or a space parts the labels as a dot does."""
    for line, text in enumerate(data.split("\n"), source.line(start)):
        fields = _FIELD.findall(text)
        labels: tuple[str, ...] = ()
        for k, field in enumerate(fields, 1):
            if labels and (len(labels) >= count if count else k == len(fields)):
                yield labels, field, line
                labels = ()
            elif re.fullmatch(KEY, field):
                labels += labels_in(field)
            else:
                raise _malformed(source, line, text)
        if labels:
            raise _malformed(source, line, text)


class _Tuples:
    """Reads `a.(b 10, c 5)`, `(a, b).c 10` and `a1*a3.c 10`."""

    def __init__(self, source: Source, start: int, end: int) -> None:
        self.source, self.at, self.end = source, start, end

    def take(self, pattern: re.Pattern[str] | str) -> re.Match[str] | None:
        found = re.compile(pattern).match(self.source.text, self.at, self.end)
        self.at = found.end() if found else self.at
        return found

    def fault(self) -> InputError:
        line = self.source.line(self.at)
        return _malformed(
            self.source,
            line,
            self.source.text[self.source.starts[line - 1] :][:80].partition("\n")[0],
        )

    def entries(self, depth: int) -> list[Record]:
        """Read up to the closing bracket, or to the end. A record may still lack its value."""
        records: list[Record] = []
        while self.take(_GAP) and not self.take(r"\)" if depth else r"\Z"):
            found = self.part(depth)
            while self.take(_DOT):
                if any(value for _, value, _ in found):
                    raise self.fault()
                more = self.part(depth)
                refuse_above(MAX_CELLS, len(found) * len(more), "cells", self.source.file)
                found = [(a + b, value, line) for a, _, _ in found for b, value, line in more]
            if not all(value for _, value, _ in found) and (given := self.take(_VALUE)):
                found = [(labels, value or given[1], line) for labels, value, line in found]
            if not depth and not all(value for _, value, _ in found):
                raise self.fault()
            records += found
        return records

    def part(self, depth: int) -> list[Record]:
        if depth < _DEEPEST and self.take(r"\("):
            return self.entries(depth + 1)
        line, found = self.source.line(self.at), self.take(_LABELS)
        if found is None:
            raise self.fault()
        if found[2] is None:
            return [((bare(found[1]),), "", line)]
        first, last = (_NUMBERED.fullmatch(bare(text)) for text in found.groups())
        if not (first and last and first.group(1, 3) == last.group(1, 3)):
            raise self.fault()
        numbers = range(int(first[2]), int(last[2]) + 1)
        if not 0 < len(numbers) <= MAX_ACCOUNTS:
            raise self.fault()
        return [((f"{first[1]}{n:0{len(first[2])}}{first[3]}",), "", line) for n in numbers]

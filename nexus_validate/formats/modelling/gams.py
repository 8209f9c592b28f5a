"""Reading the sets, tables and parameters that GAMS text declares. Nothing in it is executed."""

from __future__ import annotations

import csv
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from nexus_validate.formats.files.detect import decode
from nexus_validate.formats.files.errors import MOST_PLACES, NoMatrixError, at_places, quoted
from nexus_validate.formats.files.file_formats import ReadOptions
from nexus_validate.formats.files.reading_rules import IGNORED_CELLS, UNREADABLE_CELL
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.formats.modelling.read import read_symbols
from nexus_validate.formats.modelling.symbols import Parameter, Symbols
from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Finding

_QUOTED = r"""'[^'\n]*+'|"[^"\n]*+\""""
_LABEL = rf"(?:{_QUOTED}|[\w][\w+-]*+)"
_KEY = rf"{_LABEL}(?: *+\. *+{_LABEL})*+"
_DECLARATION = re.compile(
    rf"[\s,]*+(?P<name>\w++) *+(?:\((?P<domain>[^()\n]*+)\))? *+(?P<text>{_QUOTED}|[^/\n;,]*+)"
    rf"(?:\s*+/(?P<data>(?:{_QUOTED}|[^/])*+)(?P<closed>/)?)?"
)
_TABLE = re.compile(r"\s*+(?P<name>\w++) *+(?:\((?P<domain>[^()\n]*+)\))? *+(?P<text>.*+)\n")
_KEYWORD = re.compile(
    r"(?:^|;) *+(?:(?:parameter +)?(table)|(sets?|parameters?)"
    r"|scalars?|alias|variables?|equations?|display|options?|model)\b(?![.-])",
    re.IGNORECASE | re.MULTILINE,
)
_UNTIL_END = re.compile(rf"(?:{_QUOTED}|[^;])*+")
_ITEM = re.compile(rf"(?:{_QUOTED}|[^,\n])++")
_ENTRY = re.compile(rf" *+({_KEY})(?: *+= *+| ++)(\S++) *+")
_MEMBER = re.compile(rf" *+({_LABEL})(?: ++(.*+))?")
_TOKEN = re.compile(rf"(?:{_QUOTED}|\S)++")
_NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d+)?", re.IGNORECASE | re.ASCII)

# A record's labels, the text of its value, and its line.
Record = tuple[tuple[str, ...], str, int]


@dataclass(frozen=True)
class _Source:
    """GAMS text with its comments blanked, so that every line keeps its number."""

    file: str
    text: str
    starts: list[int]
    delimited: set[int]
    includes: list[int]

    def line(self, offset: int) -> int:
        return bisect_right(self.starts, offset)

    def error(self, line: int, cause: str) -> InputError:
        message = f"Line {line} {cause}"
        finding = UNREADABLE_CELL.finding(
            message,
            address=f"line {line}",
            line=line,
        )
        return InputError(f"{self.file}: {message}", [finding], stated=1)


def read_gams(content: bytes, file: str, options: ReadOptions) -> Contents:
    """Read the SAM that GAMS text declares."""
    text, notes = decode(content, file, options.encoding)
    symbols = gams_symbols(text, file)
    symbols.findings += notes
    return read_symbols(symbols, file, options)


def gams_symbols(text: str, file: str) -> Symbols:
    """Return the symbols that are declared with data."""
    source, symbols, at = _uncommented(text, file), Symbols(), 0
    semicolon = 0
    while keyword := _KEYWORD.search(source.text, at):
        # Many statements may share one semicolon, which is looked for once.
        if semicolon < keyword.end():
            statement = _UNTIL_END.match(source.text, keyword.end())
            semicolon = statement.end() if statement else len(source.text)
        if keyword[1]:
            # The semicolon may be left out before the next statement.
            at = _next_declaration(source, keyword.end(), semicolon)
            symbols.parameters += _table(source, keyword.end(), at)
        elif keyword[2]:
            at = _declarations(source, keyword, semicolon, symbols)
        else:
            at = keyword.end()
    symbols.findings += _assignments(source, symbols)
    return symbols


def _uncommented(text: str, file: str) -> _Source:
    lines, delimited, includes = [], set(), []
    in_text = commas = False
    ending = ""
    text = unicodedata.normalize("NFC", text).expandtabs(8)
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        option = line.strip().lstrip("$").lower().split() if line.lstrip().startswith("$") else []
        word = option[0] if option else ""
        in_text = word == "ontext" or (in_text and word != "offtext")
        commas = word == "ondelim" or (commas and word != "offdelim")
        if word in ("eolcom", "oneolcom"):
            ending = option[1] if len(option) > 1 else "!!"
        if not in_text and any(part.endswith("include") for part in option[:6]):
            includes.append(number)
        if commas:
            delimited.add(number)
        comment = in_text or bool(option) or line.startswith("*")
        lines.append("" if comment else line.partition(ending)[0] if ending else line)
    starts = np.cumsum([0, *(len(line) + 1 for line in lines)]).tolist()
    return _Source(file, "\n".join(lines) + "\n", starts, delimited, includes)


def _next_declaration(source: _Source, start: int, end: int) -> int:
    pattern = re.compile(r"^ *+(?:table|sets?|parameters?) ++[a-z]\w*+ *+(?:[(/]|\Z)", re.I | re.M)
    found = pattern.search(source.text, start, end)
    return found.start() if found else end


def _declarations(source: _Source, keyword: re.Match[str], end: int, symbols: Symbols) -> int:
    """Take in the sets or parameters of one statement, and return where it ends."""
    at = keyword.end()
    while found := _DECLARATION.match(source.text, at, end):
        if _KEYWORD.match(f"{found['name']} "):
            break
        at = found.end()
        if found["data"] is None:
            continue
        if found["closed"] is None:
            line = source.line(found.start("data"))
            raise source.error(line, "opens a list that no / closes. The file may be cut short.")
        items = partial(_ITEM.finditer, source.text, *found.span("data"))
        if keyword[2].lower().startswith("set"):
            members = filter(None, (_MEMBER.fullmatch(item[0]) for item in items()))
            labels = {_bare(member[1]): _bare(member[2] or "") for member in members}
            symbols.sets[found["name"].casefold()] = labels
        else:
            symbols.parameters += _parameter(source, found, at, _entries(source, items()))
    return at


def _entries(source: _Source, items: Iterator[re.Match[str]]) -> Iterator[Record]:
    for item in items:
        if not item[0].isspace():
            entry, line = _ENTRY.fullmatch(item[0]), source.line(item.start())
            if entry is None:
                raise source.error(line, f"has {quoted(item[0].strip())} for `row.column value`.")
            yield _labels(entry[1]), entry[2], line


def _table(source: _Source, start: int, end: int) -> list[Parameter]:
    found = _TABLE.match(source.text, start, end)
    if found is None:
        return []
    first = source.line(found.end())
    lines = enumerate(source.text[found.end() : end].split("\n"), first)
    filled = [(number, line) for number, line in lines if line.strip()]
    commas = bool(filled) and filled[0][0] in source.delimited
    return _parameter(source, found, end, (_delimited if commas else _aligned)(source, filled))


def _aligned(source: _Source, lines: list[tuple[int, str]]) -> Iterator[Record]:
    """Yield a table's cells. A value belongs to the one heading that it stands under."""
    heads: list[re.Match[str]] = []
    ends: list[int] = []
    columns: list[tuple[str, ...]] = []
    for number, line in lines:
        tokens = list(_TOKEN.finditer(line))
        if not heads or line.lstrip().startswith("+"):
            heads = list(_TOKEN.finditer(re.sub(r"^( *)\+", r"\1 ", line)))
            ends = [head.end() for head in heads]
            columns = [_heading(source, number, head[0]) for head in heads]
            continue
        row = _heading(source, number, tokens[0][0])
        for token in tokens[1:]:
            k = bisect_right(ends, token.start())
            under = [j for j in (k, k + 1) if j < len(heads) and heads[j].start() < token.end()]
            if len(under) != 1:
                where = "two headings" if under else "no heading"
                cause = f"has {quoted(token[0])} under {where}. Line it up with its column."
                raise source.error(number, cause)
            yield row + columns[under[0]], token[0], number


def _delimited(source: _Source, lines: list[tuple[int, str]]) -> Iterator[Record]:
    """Yield the cells of a table between $onDelim and $offDelim."""
    try:
        header, *rows = csv.reader((line for _, line in lines), skipinitialspace=True)
    except csv.Error as error:
        raise source.error(lines[0][0], "starts a table that is not valid CSV.") from error
    for (number, _), (code, *fields) in zip(lines[1:], rows, strict=False):
        if any(fields[len(header) - 1 :]):
            raise source.error(number, "has more fields than the table's header.")
        for column, field in zip(header[1:], fields, strict=False):
            if field.strip():
                yield (_bare(code), _bare(column)), field.strip(), number


def _heading(source: _Source, line: int, text: str) -> tuple[str, ...]:
    if not re.fullmatch(_KEY, text):
        raise source.error(line, f"has {quoted(text)} where an account's code should be.")
    return _labels(text)


def _parameter(
    source: _Source, found: re.Match[str], end: int, records: Iterator[Record]
) -> list[Parameter]:
    name, text = found["name"], _bare(found["text"])
    if found["domain"] is not None:
        domain = tuple(part.strip() for part in found["domain"].split(","))
    else:
        try:
            listed = list(records)
        except InputError:
            if found.re is not _TABLE:
                return []
            raise
        records, domain = iter(listed), ("*",) * (len(listed[0][0]) if listed else 0)
    load = partial(_frame, source, records, len(domain), (found.start("name"), end))
    return [Parameter(name=name, text=text, domain=domain, load=load)]


def _frame(
    source: _Source, records: Iterator[Record], count: int, span: tuple[int, int]
) -> pd.DataFrame:
    for line in source.includes:
        if source.line(span[0]) < line < source.line(span[1]):
            cause = "takes the data from another file, which is not opened. Read that one instead."
            error = source.error(line, cause)
            raise NoMatrixError(str(error), error.findings, stated=1)
    rows = []
    faults: list[Finding] = []
    for labels, text, line in records:
        if len(labels) != count or not all(labels):
            raise source.error(line, f"has {quoted('.'.join(labels))} where {count} codes are due.")
        if _NUMBER.fullmatch(text) or text.lower() == "eps":
            rows.append((*labels, 0.0 if text.lower() == "eps" else float(text), line))
        elif len(faults) < MOST_PLACES:
            cause = f"has {quoted(text)} in cell ({', '.join(labels)}), which is not a number."
            faults += source.error(line, cause).findings
    if faults:
        raise at_places(f"{source.file} has cells that cannot be read:", faults)
    return pd.DataFrame(rows, columns=[*range(count), "value", "line"]).astype({"value": float})


def _assignments(source: _Source, symbols: Symbols) -> list[Finding]:
    """Warn of statements that would change a table's data if GAMS ran them."""
    names = {p.name.casefold() for p in symbols.parameters if len(p.domain) > 1}
    pattern = r"(?:^|;) *+(\w++) *+\([^()\n]*+\)(?: *+\$[^=;\n]*+)? *+="
    for found in re.finditer(pattern, source.text, re.MULTILINE):
        if found[1].casefold() in names:
            line = source.line(found.start(1))
            message = (
                f"Line {line} assigns to {found[1]}. Statements are not run, so the figures are "
                "those that were declared."
            )
            place = f"line {line}"
            return [
                IGNORED_CELLS.finding(
                    message,
                    severity="warning",
                    advice="For the result, have GAMS write a GDX file.",
                    address=place,
                    line=line,
                )
            ]
    return []


def _labels(key: str) -> tuple[str, ...]:
    return tuple(map(_bare, re.findall(_LABEL, key)))


def _bare(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if re.fullmatch(_QUOTED, text) else text

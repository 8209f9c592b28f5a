"""Reading the sets, tables and parameters that GAMS text declares. Nothing in it is executed."""

from __future__ import annotations

import csv
import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import partial
from itertools import takewhile

import pandas as pd

from nexus_validate.formats.files.detect import decode
from nexus_validate.formats.files.errors import MOST_PLACES, NoMatrixError, at_places, quoted
from nexus_validate.formats.files.read_options import ReadOptions
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.formats.modelling.gams_lists import ITEM, Record, list_records
from nexus_validate.formats.modelling.gams_source import (
    KEY,
    LABEL,
    QUOTED,
    Source,
    bare,
    labels_in,
    later_changes,
    uncommented,
)
from nexus_validate.formats.modelling.read import read_symbols
from nexus_validate.formats.modelling.symbols import Parameter, Symbols
from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Finding

_DECLARATION = re.compile(
    rf"[\s,]*+(?P<name>\w++) *+(?:\((?P<domain>[^()\n]*+)\))? *+(?P<text>{QUOTED}|[^/\n;,]*+)"
    rf"(?:\s*+/(?P<data>(?:{QUOTED}|[^/])*+)(?P<closed>/)?)?"
)
_TABLE = re.compile(r"\s*+(?P<name>\w++) *+(?:\((?P<domain>[^()\n]*+)\))? *+(?P<text>.*+)\n")
_KEYWORD = re.compile(
    r"(?:^|;) *+(?:(?:parameter +)?(table)|(sets?|parameters?)"
    r"|scalars?|alias|variables?|equations?|display|options?|model)\b(?![.-])",
    re.IGNORECASE | re.MULTILINE,
)
# A keyword that no figure follows begins a statement, and is not the code of a row.
_NEXT = re.compile(
    r"^ *+(?:(?:table|sets?|parameters?) ++[a-z]\w*+ *+(?:[(/]|\Z)|alias *+\("
    r"|(?:sets?|parameters?|scalars?|variables?|equations?|display)\s++[a-z]\w*+"
    r"(?! ++[-+]?[\d.]|(?: ++[\w.+-]++)++ *+\n *+\S++ ++[-+]?[\d.]))",
    re.IGNORECASE | re.MULTILINE,
)
_UNTIL_END = re.compile(rf"(?:{QUOTED}|[^;])*+")
_MEMBER = re.compile(rf" *+({LABEL})(?: ++(.*+))?")
_TOKEN = re.compile(rf"(?:{QUOTED}|\S)++")
_NUMBER = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d+)?", re.IGNORECASE | re.ASCII)


def read_gams(content: bytes, file: str, options: ReadOptions) -> Contents:
    """Read the SAM that GAMS text declares."""
    text, notes = decode(content, file, options.encoding)
    symbols = gams_symbols(text, file)
    symbols.findings += notes
    comments = takewhile(lambda line: line.startswith("* "), text[:100_000].splitlines())
    symbols.credit = [line[2:] for line in comments]
    return read_symbols(symbols, file, options)


def gams_symbols(text: str, file: str) -> Symbols:
    """Return the symbols that are declared with data."""
    source, symbols, at = uncommented(text, file), Symbols(), 0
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
    symbols.findings += later_changes(
        source, [p.name for p in symbols.parameters if len(p.domain) > 1]
    )
    return symbols


def _next_declaration(source: Source, start: int, end: int) -> int:
    found = _NEXT.search(source.text, start, end)
    return found.start() if found else end


def _declarations(source: Source, keyword: re.Match[str], end: int, symbols: Symbols) -> int:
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
        if source.text.startswith(("/", "*"), at):
            cause = "seems to hold a comment that no $eolCom or $inlineCom declares."
            raise source.error(source.line(at), cause)
        if keyword[2].lower().startswith("set"):
            items = ITEM.finditer(source.text, *found.span("data"))
            members = filter(None, (_MEMBER.fullmatch(item[0]) for item in items))
            labels = {bare(member[1]): bare(member[2] or "") for member in members}
            symbols.sets[found["name"].casefold()] = labels
        else:
            count = found["domain"].count(",") + 1 if found["domain"] else None
            records = list_records(source, *found.span("data"), count)
            symbols.parameters += _parameter(source, found, at, records)
    return at


def _table(source: Source, start: int, end: int) -> list[Parameter]:
    found = _TABLE.match(source.text, start, end)
    if found is None:
        return []
    first = source.line(found.end())
    lines = enumerate(source.text[found.end() : end].split("\n"), first)
    filled = [(number, line) for number, line in lines if line.strip()]
    commas = bool(filled) and filled[0][0] in source.delimited
    return _parameter(source, found, end, (_delimited if commas else _aligned)(source, filled))


def _aligned(source: Source, lines: list[tuple[int, str]]) -> Iterator[Record]:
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


def _delimited(source: Source, lines: list[tuple[int, str]]) -> Iterator[Record]:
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
                yield (bare(code), bare(column)), field.strip(), number


def _heading(source: Source, line: int, text: str) -> tuple[str, ...]:
    if not re.fullmatch(KEY, text):
        raise source.error(line, f"has {quoted(text)} where an account's code should be.")
    return labels_in(text)


def _parameter(
    source: Source, found: re.Match[str], end: int, records: Iterator[Record]
) -> list[Parameter]:
    name, text = found["name"], bare(found["text"])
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
    source: Source, records: Iterator[Record], count: int, span: tuple[int, int]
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

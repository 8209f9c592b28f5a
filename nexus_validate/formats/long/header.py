"""Recognising the header of a table in long form."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from nexus_validate.formats.files.errors import NoMatrixError, quoted
from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.headings import loose
from nexus_validate.formats.grids.numbers import Form
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule
from nexus_validate.model.wording import ascii_words

_WITHIN = 30
_WIDEST = 60
_FIGURES_ABOVE = 12
_FILLER = r"(?:sam|accounts?|acc|acct|agents?|sectors?|compte|cuenta|conta|de|da|la|of|the|que|qui)"
_CODE = r"(?:codes?|codigo|cod|id)"
_LABEL = r"(?:labels?|names?|descriptions?|desc|title|libelle|nom|nombre|nome)"
_GROUP = r"(?:group|type|cat|category|class|kind|block|set|region)"
# A payment goes from its column to its row.
_SIDES = {
    "row": r"rows?|r|i|ac|to|receiv(?:ing|er)|recipient|payee|receipts?|target|destination|dest"
    r"|credit|lignes?|filas?|linhas?|receptora?|recebedora?|beneficiaire|destino"
    r"|paid to|received by|earner|seller|income|incoming|vers|recettes?|ingresos?|receitas?"
    r"|receives|recibe|recebe|recoit|inflows?|zeilen?|prod na|prd ava|ind ava",
    "column": r"col(?:umn)?s?|c|j|acp|from|spend(?:ing|er)|pay(?:ing|er|or)|payments?|sender"
    r"|expenditures?|source|origin|debit|colonnes?|columnas?|colunas?|pagadora?|payeur|orig(?:ine|en|em)"
    r"|paid by|paid from|buyer|outgoing|outlays?|depenses?|gastos?|despesas?"
    r"|paga|paie|outflows?|spalten?|ind ?use|prd use",
}
# These name a side only where no plainer word does: `source` may cite a publication.
_WEAK = ("source", "origin", "target")
_VALUE = re.compile(
    r"(?:(?:obs|cell|sam) ?)?(?:values?|val|amounts?|flows?|valeurs?|valor(?:es)?|montant|monto"
    r"|importe|montante)\b.*|v|x|sam|level|freq|payments?"
)
_YEAR = re.compile(r"years?|yr|time|period|time period|annee|an|ano|anio|t")
# A table has one of each of these, so a column in which they vary holds several tables.
_QUALIFIER = re.compile(
    r"(?P<unit>units?|unit measure|unite|unidade?|currency|scale)"
    r"|unit mult|multiplier|country|pays|pais|scenario|version|geo|ref area|stk flow"
)
_DIMENSION = re.compile(r"(?:dim|uni|var|level|index) ?\d")

LONG_FORM_ORDER = Rule(
    name="long-form-order",
    severity="warning",
    meaning="The header of a long table does not say which account pays, so the first was "
    "taken for the receiver.",
    why="A SAM that is read the wrong way round still balances.",
    mend="Head the columns `row`, `column` and `value`.",
)


@dataclass(frozen=True, kw_only=True)
class LongHeader:
    """The places of a long table's columns, with 0 for one that it lacks.

    A code may be in several parts. `values` has one place, or one for each year, with its header.
    `qualifiers` are the columns, such as a unit or a country, that must not vary.
    """

    line: int
    rows: tuple[int, ...]
    columns: tuple[int, ...]
    values: dict[int, str]
    row_label: int = 0
    column_label: int = 0
    year: int = 0
    unit: str | None = None
    unit_place: int = 0
    qualifiers: tuple[int, ...] = ()
    findings: list[Finding] = field(default_factory=list)


def find_long_header(grid: Grid) -> LongHeader | None:
    """Return the header, if the grid has columns that are named as row, column and value."""
    for line in np.unique(grid.lines[:2000])[:_WITHIN].tolist():
        cells = grid.on_line(line)
        # Under a matrix, `Row`, `Column` and `Difference` head a check of its totals.
        if (grid.forms[: cells[0]] != Form.TEXT).sum() > _FIGURES_ABOVE:
            break
        if 3 <= len(cells) <= _WIDEST:
            heads = dict(zip(grid.places[cells].tolist(), grid.words(cells), strict=True))
            header = _named(grid, line, heads)
            if header is not None and not _heads_a_matrix(grid, header, heads):
                return header
    return None


def guess_long_header(grid: Grid) -> LongHeader | None:
    """Take two columns of the same codes, and then one of numbers, for row, column and value."""
    lines, counts = np.unique(grid.lines, return_counts=True)
    lines = lines[counts == 3]
    if len(lines) < 2 or len(lines) < 0.8 * len(counts) - 3:
        return None
    cells = np.flatnonzero(np.isin(grid.lines, lines)).reshape(-1, 3)
    headed = bool(grid.forms[cells[0, 2]] == Form.TEXT)
    body = cells[1:] if headed else cells
    rows, columns = (set(map(loose, grid.words(body[:50_000, k]))) for k in (0, 1))
    wordy = np.mean(grid.forms[body[:, :2]] == Form.TEXT) > 0.5 or len(rows) * 2 <= len(body)
    figures = np.mean(grid.forms[body[:, 2]] != Form.TEXT) > 0.5
    if not (wordy and figures and len(rows & columns) * 2 > len(rows | columns) > 1):
        return None
    row, column, value = grid.places[body[0]].tolist()
    line = int(lines[0]) if headed else 0
    told = _told_by_one(grid, line, row, column) if headed else None
    findings = [] if told else [_by_order(grid, int(lines[0]), row)]
    row, column = told or (row, column)
    return LongHeader(
        line=line, rows=(row,), columns=(column,), values={value: ""}, findings=findings
    )


def _told_by_one(grid: Grid, line: int, first: int, second: int) -> list[int] | None:
    """Return the places of the row and the column, if only one header names its side."""
    heads = [_plain(text) for text in grid.across(line, np.array([first, second]))]
    # These are known to be accounts, so `pays` is not the French for a country.
    sides = (_SIDES["row"], f"{_SIDES['column']}|pays")
    orders = {
        k == side
        for k, head in enumerate(heads)
        for side, words in enumerate(sides)
        if len(head) > 2 and re.fullmatch(words, head) and head not in _WEAK
    }
    if len(orders) != 1:
        return None
    return [first, second] if orders.pop() else [second, first]


def _by_order(grid: Grid, line: int, place: int) -> Finding:
    return LONG_FORM_ORDER.finding(
        "The header does not say which account pays. The first was read as the row, which "
        "receives, and the second as the column, which pays.",
        advice="Head them row, column and value.",
        address=grid.address(line, place),
        line=line,
    )


def _plain(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID)", " ", header[:100])
    return " ".join(ascii_words(spaced))


def _named(grid: Grid, line: int, heads: dict[int, str]) -> LongHeader | None:
    plain = {place: _plain(text) for place, text in heads.items()}
    values = [place for place, text in plain.items() if _VALUE.fullmatch(text)]
    values = [place for place in values if _holds_figures(grid, line, place)] or values[-1:]
    others = {place: text for place, text in plain.items() if place not in values}
    sides = _sides(others)
    findings = []
    if sides is None:
        parts = [place for place, text in others.items() if _DIMENSION.fullmatch(text)]
        if len(parts) not in (2, 4) and len(values) == 1 and len(others) >= 2:
            parts = _alike(grid, line, list(others))
        if len(parts) not in (2, 4) or not values:
            return None
        told = _told_by_one(grid, line, *parts) if len(parts) == 2 else None
        findings += [] if told else [_by_order(grid, line, parts[0])]
        parts = told or parts
        sides = [(tuple(parts[: len(parts) // 2]), 0), (tuple(parts[len(parts) // 2 :]), 0)]
    (rows, row_label), (columns, column_label) = sides
    rest = [place for place in others if place not in (*rows, *columns, row_label, column_label)]
    year = next((place for place in rest if _YEAR.fullmatch(plain[place])), 0)
    values = values or [p for p in rest if p != year and _holds_figures(grid, line, p)]
    if not values or _holds_figures(grid, line, rows[-1], varied=True):
        return None
    qualifiers = {p: match for p in rest if (match := _QUALIFIER.fullmatch(plain[p]))}
    header = LongHeader(
        line=line,
        rows=rows,
        columns=columns,
        values={place: _year_in(heads[place]) for place in values},
        row_label=row_label,
        column_label=column_label,
        year=year,
        unit=_unit(heads[values[0]]),
        unit_place=next((place for place, match in qualifiers.items() if match["unit"]), 0),
        qualifiers=tuple(qualifiers),
        findings=findings,
    )
    if len(values) > 1 and not _heads_a_matrix(grid, header, heads):
        years = [text for text in header.values.values() if text]
        exact = [place for place in values if plain[place] == "value"]
        if len(exact) == 1:
            header.values.clear()
            header.values[exact[0]] = ""
        elif len(set(years)) < len(values):
            patch = {"old", "new"} <= {word for text in plain.values() for word in text.split()}
            raise (NoMatrixError if patch else InputError)(
                f"{grid.name} has several columns that could hold the values: "
                f"{listing(quoted(heads[p]) for p in values)}. Head the right one 'value'."
            )
    return header


def _sides(plain: dict[int, str]) -> list[tuple[tuple[int, ...], int]] | None:
    """Return the places of the row's code and label, and then the column's."""
    found = []
    for words in _SIDES.values():
        extra = rf"{_FILLER}|{_CODE}|{_LABEL}|{_GROUP}"
        pattern = re.compile(rf"((?:(?:{extra}) ?)*)({words})((?: ?(?:{extra})| (?:{words}))*)")
        parts: dict[str, list[tuple[int, int]]] = {}
        for place, text in plain.items():
            if match := pattern.fullmatch(text):
                around = f"{match[1]} {match[3]}"
                kinds = {"code": _CODE, "label": _LABEL, "group": _GROUP}
                kind = next((k for k, p in kinds.items() if re.search(rf"\b{p}\b", around)), "bare")
                weak = match[2] in _WEAK or len(match[2]) == 1
                parts.setdefault(kind, []).append((weak, place))
        if any(not weak for spots in parts.values() for weak, _ in spots):
            parts = {k: kept for k, v in parts.items() if (kept := [s for s in v if not s[0]])}
        names = [parts[kind][0][1] for kind in ("code", "bare", "label") if kind in parts]
        if not names:
            return None
        groups = [place for _, place in parts.get("group", [])]
        found.append(((*groups, names[0]), names[-1] if len(names) > 1 else 0))
    return found


def _alike(grid: Grid, line: int, places: list[int]) -> list[int]:
    """Return the only two columns that draw again and again on one list of names, if any do."""
    start = int(np.searchsorted(grid.lines, line + 1))
    cells = start + np.flatnonzero(grid.forms[start : start + 200_000] == Form.TEXT)
    words = {place: grid.texts[cells[grid.places[cells] == place]].tolist() for place in places}
    names = {p: set(found) for p, found in words.items() if 1 < len(set(found)) < len(found)}
    pairs = [
        [a, b]
        for a, b in combinations(names, 2)
        if words[a] != words[b] and len(names[a] & names[b]) * 2 > len(names[a] | names[b])
    ]
    return pairs[0] if len(pairs) == 1 else []


def _holds_figures(grid: Grid, line: int, place: int, *, varied: bool = False) -> bool:
    """Whether a column starts with numbers. Numbers that are `varied` are too fine to be codes."""
    start = int(np.searchsorted(grid.lines, line + 1))
    cells = start + np.flatnonzero(grid.places[start : start + 5000] == place)
    if varied:
        return bool((grid.stored[cells] % 1 > 0).sum() * 2 > len(cells) > 0)
    return bool((grid.forms[cells] != Form.TEXT).sum() * 2 >= len(cells) > 0)


def _heads_a_matrix(grid: Grid, header: LongHeader, heads: dict[int, str]) -> bool:
    """Whether the header's words are accounts, such as `row` for the rest of the world."""
    wanted = {loose(heads[place]) for place in (header.rows[-1], header.columns[-1])}
    first, second = sorted([header.rows[-1], header.columns[-1]])
    if _holds_figures(grid, header.line, second) and not _holds_figures(grid, header.line, first):
        # The first is then the corner, as `Receipts` often is.
        wanted, first = {loose(heads[second])}, second
    start = int(np.searchsorted(grid.lines, header.line + 1))
    cells = np.arange(start, min(len(grid.lines), start + 3 * _WIDEST**2))
    before = [
        set(map(loose, grid.words(cells[grid.places[cells] == place])))
        for place in range(max(1, first - _WIDEST), first)
    ]
    # In a textbook, `C` and `I` head consumption and investment, after the sectors.
    figures = all(_holds_figures(grid, header.line, place) for place in (first, second))
    named = set(map(loose, heads.values())) if figures else set()
    return any(wanted <= names or len(names & named) > 1 for names in before)


def _year_in(header: str) -> str:
    match = re.search(r"(?<!\d)(19|20)\d\d(?!\d)", header)
    return match[0] if match else ""


def _unit(header: str) -> str | None:
    """Return what follows `Value` in its header: `Value (CFA MLN)`, `value_EURm`."""
    match = re.fullmatch(r"[^\W\d_]+[\s_,]*(?:[(\[](.+)[)\]]|[\s_](?:in |en )?(.+))", header)
    unit = (match[1] or match[2]).strip() if match else ""
    return unit if unit and not unit.isdigit() and not _VALUE.fullmatch(_plain(unit)) else None

"""Choosing the parameter that holds the SAM, in GAMS text, GDX or HAR."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from nexus_validate.formats.files.credit_lines import unwrapped_credit, with_credit
from nexus_validate.formats.files.errors import MOST_PLACES, NoMatrixError, at_places
from nexus_validate.formats.files.read_options import ReadOptions
from nexus_validate.formats.files.reading_rules import SHEET_CHOSEN, UNREADABLE_CELL
from nexus_validate.formats.grids.cell_list import read_records
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.formats.grids.titles import described_by
from nexus_validate.formats.modelling.symbols import UNIT_MARK, USUAL_SYMBOL, Parameter, Symbols
from nexus_validate.model.addresses import address
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.lineage import Origin
from nexus_validate.model.wording import counted

_MOST_SEARCHED = 500


def symbol_parts(symbol: str | None) -> tuple[str, str]:
    """Split `SAM:KEN` into a parameter's name and an element of its further dimension."""
    name, _, element = (symbol or "").partition(":")
    return name.strip(), element.strip()


def read_symbols(symbols: Symbols, file: str, options: ReadOptions) -> Contents:
    """Read the parameter that was asked for, or else the one named SAM, or else the only SAM.

    A further dimension, such as regions or years, is fixed by `year` or by a symbol `SAM:KEN`.
    """
    (name, element), year = symbol_parts(options.symbol), options.year
    parameter = _named(symbols, name, file) if name else _likeliest(symbols, file)
    if sum(p.name.casefold() == parameter.name.casefold() for p in symbols.parameters) > 1:
        raise InputError(f"{file} gives the data of '{parameter.name}' more than once. Keep one.")
    records, sides = _square(parameter, element or (str(year) if year else ""), file)
    _refuse_special_values(records, file)
    domain = [parameter.domain[side[0]].casefold() for side in sides if len(side) == 1]
    used = {code.casefold() for side in ("row", "column") for code in records[side].unique()}
    # One side is often an alias of the other, as in SAM(AC,ACP).
    known = [name for name in domain if name in symbols.sets]
    whole = [name for name in known if used == set(map(str.casefold, symbols.sets[name]))]
    domain = known if known == domain else whole
    declared = bool(domain)
    labels: dict[str, str] = {}
    for members in [symbols.sets[name] for name in domain] if declared else symbols.sets.values():
        labels |= {code: text or labels.get(code, "") for code, text in members.items()}
    # A model's set of accounts often lists many that its SAM does not use.
    declared = declared and (domain[0] == "accounts" or len(labels) == len(used))
    origin = Origin(file=file, findings=tuple(symbols.findings))
    title, _, unit = f" {parameter.text}".partition(UNIT_MARK)
    metadata = described_by([title])
    metadata = replace(metadata, unit=unit or metadata.unit)
    metadata = with_credit(metadata, unwrapped_credit(symbols.credit))
    if title.strip() and not metadata.title and "(" not in title:
        metadata = replace(metadata, title=title.strip())
    contents = read_records(
        records, origin, metadata, labels=labels, rectangular=options.rectangular, declared=declared
    )
    return contents.with_sets(symbols.sets)


def _named(symbols: Symbols, name: str, file: str) -> Parameter:
    names = [parameter.name for parameter in symbols.parameters]
    for parameter in symbols.parameters:
        if parameter.name.casefold() == name.casefold():
            return parameter
    raise InputError(
        f"{file} has no parameter '{name}'.{did_you_mean(name, names)} "
        f"It has {listing(names, 30) or 'none'}."
    )


def _likeliest(symbols: Symbols, file: str) -> Parameter:
    tables = [p for p in symbols.parameters if 2 <= len(p.domain) <= 5]
    if len(tables) == 1:
        return tables[0]
    usual = [p for p in tables if p.name.casefold() == USUAL_SYMBOL]
    if not usual and len(tables) > _MOST_SEARCHED:
        raise InputError(
            f"{file} has {len(tables):,} tables.", advice=f"Name the SAM with {option('--symbol')}."
        )
    candidates = usual[:1] or [p for p in tables if _could_be_sam(p)]
    if not candidates:
        names = listing((p.name for p in symbols.parameters), 30)
        raise NoMatrixError(
            f"{file} has no table or parameter whose rows and columns are the same accounts. "
            f"It has {names or 'none with data'}.",
            advice=f"Choose one with {option('--symbol')}." if names else "",
        )
    if len(candidates) > 1:
        raise InputError(
            f"{file} has {len(candidates)} parameters that could be the SAM: "
            f"{listing((p.name for p in candidates), 30)}.",
            advice=f"Choose one with {option('--symbol')}.",
        )
    why = "for its name" if usual else "as the only one that holds a SAM"
    message = f"Of {len(symbols.parameters)} parameters, '{candidates[0].name}' was read, {why}."
    symbols.findings.append(SHEET_CHOSEN.finding(message))
    return candidates[0]


def _could_be_sam(parameter: Parameter) -> bool:
    try:
        return _best_sides(parameter)[0] >= 0.6
    except InputError:
        return True


def _best_sides(parameter: Parameter) -> tuple[float, tuple[tuple[int, ...], tuple[int, ...]]]:
    """Return the dimensions of the rows and the columns, and how alike their elements are."""
    count = len(parameter.domain)
    elements = [{e.casefold() for e in parameter.records[k].unique()} for k in range(count)]
    options = []
    for kept in combinations(range(count), count - count % 2):
        rows, columns = kept[: count // 2], kept[count // 2 :]
        alike = min(
            len(elements[i] & elements[j]) / max(1, len(elements[i] | elements[j]))
            for i, j in zip(rows, columns, strict=True)
        )
        options.append((alike, (rows, columns)))
    return max(options, key=lambda option: option[0])


def _square(
    parameter: Parameter, element: str, file: str
) -> tuple[pd.DataFrame, tuple[tuple[int, ...], tuple[int, ...]]]:
    """Return the records as `row`, `column` and `value`, and the dimensions of each side."""
    count, records = len(parameter.domain), parameter.records
    if not 2 <= count <= 5:
        raise InputError(
            f"{file}: '{parameter.name}' has {counted(count, 'dimension')}. A SAM has two, or "
            "four if its codes are in two parts."
        )
    sides = _best_sides(parameter)[1]
    for spare in set(range(count)) - {*sides[0], *sides[1]}:
        found = [str(each) for each in records[spare].unique()]
        chosen = [each for each in found if element.casefold() in ("", each.casefold())]
        if len(chosen) != 1 and found:
            first = f"{parameter.name}:{found[0]}"
            lack = f" It has none for '{element}'." if element else ""
            raise InputError(
                f"{file}: '{parameter.name}' holds a table for each of {listing(found, 12)}, and "
                f"they are never summed.{lack}",
                advice=f"Choose one, as in {option('--symbol', first)}.",
            )
        records = records[records[spare].isin(chosen)]
    codes = {
        name: records[side[0]]
        if len(side) == 1
        else records[side[0]].astype("str") + "." + records[side[1]].astype("str")
        for name, side in zip(("row", "column"), sides, strict=True)
    }
    kept = records[[name for name in ("value", "line", "bound") if name in records]]
    return kept.assign(**codes, place=0, line=records.get("line", 0)), sides


def _refuse_special_values(records: pd.DataFrame, file: str) -> None:
    bad = records[~np.isfinite(records["value"])]
    findings = [
        UNREADABLE_CELL.finding(
            f"Cell ({row}, {column}) holds {'INF' if np.isinf(value) else 'NA or UNDF'}, "
            "not a number.",
            row=row,
            column=column,
            address=address(line, 0) if line else None,
            line=line or None,
        )
        for row, column, value, line in bad[["row", "column", "value", "line"]]
        .head(MOST_PLACES)
        .itertuples(index=False)
    ]
    if findings:
        opening = f"{file} has {counted(len(bad), 'cell')} that cannot be read as a number:"
        raise at_places(opening, findings, len(bad))

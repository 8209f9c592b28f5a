"""What does not stop a build, but looks like a slip: input that is not read, or that disagrees."""

from __future__ import annotations

from collections.abc import Iterator
from difflib import get_close_matches

from nexus_validate.building.macro.figures import NATIONAL_ACCOUNTS, PAYMENTS, MacroFigures
from nexus_validate.building.macro.stage import Macro
from nexus_validate.building.macro_accounts import PARTS, VALUE_ADDED, cell_text, label_of
from nexus_validate.building.recipe.tables import TABLES, WORKBOOK, Inputs
from nexus_validate.model.errors import listing
from nexus_validate.model.wording import amount

# Sources that differ by this factor are more likely in other units than in disagreement. Trade in
# the national accounts is made from the balance of payments, so those two should be much closer.
_LARGE_RATIO, _LARGE_TRADE_RATIO = 10, 2
# The share of GDP below which a difference is not worth a warning.
_MATERIAL = 0.01
# The shares of GDP between which a government's revenue and expense lie.
_LEAST_BUDGET, _MOST_BUDGET = 0.005, 5


def slips_of_unit(figures: MacroFigures) -> Iterator[str]:
    """Yield a warning for each overruled figure that is far from the one that prevails."""
    size = figures.best(VALUE_ADDED)
    least = _MATERIAL * abs(size.value) if size else 0.0
    for cell, (best, *others) in figures.claims.items():
        for other in others:
            small, large = sorted(abs(claim.term.value) for claim in (best, other))
            of_trade = (best.table, other.table) == (NATIONAL_ACCOUNTS, PAYMENTS)
            ratio = _LARGE_TRADE_RATIO if of_trade else _LARGE_RATIO
            if large > ratio * small > 0 and large > least:
                yield (
                    f"{label_of(cell)} is {amount(best.term.value)} in {best.table}, but "
                    f"{amount(other.term.value)} in {other.table}. Check the units and the "
                    "exchange rate."
                )


def disagreements(macro: Macro, gdp: float) -> Iterator[str]:
    """Yield a warning for each large difference between the macro SAM and what its sources say."""
    gap, items = macro.discrepancy.value, macro.figures.items
    if macro.absorber and macro.is_large(gap):
        yield (
            f"The statistical discrepancy of {amount(gap)}, against a GDP of {amount(gdp)}, is "
            f"large. It went into {label_of(macro.absorber).lower()}. Check the national accounts."
        )
    yield from slips_of_unit(macro.figures)
    yield from _implausible_finance(macro.figures, gdp)
    for name, ours in (("gdp", gdp), ("gdp-basic-prices", macro.basic_prices)):
        if name in items and abs(ours - items[name].value) > _MATERIAL * abs(gdp):
            yield (
                f"{name} is {amount(items[name].value)} in the national accounts, but comes to "
                f"{amount(ours)} in the SAM. Check the taxes, and that value-added is at factor "
                "cost."
            )
    for whole, parts in PARTS.items():
        given = macro.figures.best(whole)
        if given and not macro.divides(whole):
            summed = sum(macro.cell(cell).value for cell in parts)
            if abs(summed - given.value) > 1e-9 * abs(given.value):
                yield (
                    f"{label_of(whole)} is {amount(given.value)} in the national accounts, but "
                    f"{amount(summed)} here, as {cell_text(parts[-1])} is set apart from it."
                )


def _implausible_finance(figures: MacroFigures, gdp: float) -> Iterator[str]:
    for code in ("1", "2"):
        found = figures.finance.given(code)
        if found and found.value > 0 and not _LEAST_BUDGET * gdp < found.value < _MOST_BUDGET * gdp:
            yield (
                f"GFSM {code} is {amount(found.value)}, against a GDP of {amount(gdp)}. Check the "
                "unit of government finance."
            )


def unread_input(inputs: Inputs, *, is_macro: bool) -> Iterator[str]:
    """Yield a warning for what the builder filled in, and may believe to have shaped the SAM."""
    absent = [name for name in TABLES if not inputs.tables[name]]
    for shown, stem in _unread(inputs).items():
        for name in get_close_matches(stem.casefold(), absent, n=1, cutoff=0.75):
            yield f"{shown} was not read. If it is the table {name}, give it that name."
    choices = inputs.recipe.choices
    detail = {
        "shares": inputs.tables["shares"],
        "use table": inputs.use,
        "supply table": inputs.supply,
        "[[spread]]": choices.spread,
    }
    if is_macro and (idle := [name for name, given in detail.items() if given]):
        yield (
            f"The standard is {choices.standard}, which has no detail, so no cell rests on the "
            f"{listing(idle)}."
        )


def _unread(inputs: Inputs) -> dict[str, str]:
    """Return the recipe's files and sheets that no table came from, each with its bare name."""
    choices = inputs.recipe.choices
    others = (choices.use_table, choices.supply_table, *choices.share_matrix, *choices.satellite)
    named = {one.file for one in others if one} | {getattr(one, "sheet", None) for one in others}
    named |= {download.file for download in choices.download}
    for table in TABLES:
        given = inputs.settings(table)
        named |= {table, given.sheet, *given.file}
    folder = sorted(inputs.recipe.folder.iterdir())
    files = {p.name: p.stem for p in folder if p.suffix.lower() in (".csv", ".xls", ".xlsx")}
    read = {*inputs.files.values(), *named}
    sheets = [sheet.name for sheet in inputs.sheets if sheet.name.casefold() not in TABLES]
    return {name: stem for name, stem in files.items() if name not in read} | {
        f"The sheet '{name}' of {WORKBOOK}": name for name in sheets if name not in named
    }

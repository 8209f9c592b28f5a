"""A recipe's figures, as totals for some blocks of an older SAM. The other blocks stay free."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from nexus_validate.aggregates.macro import macro_mapping
from nexus_validate.building.formulas import ZERO, Ledger, Term, net, total
from nexus_validate.building.macro_accounts import (
    ACCOUNTS,
    MACRO_OF,
    RESIDUALS,
    TAXES,
    WHOLE_OF,
    Cell,
    cell_text,
    label_of,
)
from nexus_validate.editing.update.macro_totals import NewTotals, adopted, named_totals, number
from nexus_validate.editing.update.recipe_figures import RecipeFigures
from nexus_validate.model.errors import listing, warn
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount

_PRODUCTION = ("act", "com", "trc")
_INCOMES = ("flab", "flnd", "fcap", "gov", "tax", *TAXES)
_INSTITUTIONS = {"ent", "hhd", "gov", "row"}
# The share of their size by which cells with no figure may move, to make GDP's two sides agree.
_ROOM = 0.5
# Cells that some SAMs have, and that the national accounts count in another.
_COUNTED_IN: dict[Cell, Cell] = {
    **{("act", buyer): ("com", buyer) for buyer in ("gov", "s-i", "dstk", "row")},
    ("row", "act"): ("row", "com"),
    ("gov", "com"): ("stax", "com"),
    ("gov", "act"): ("atax", "act"),
}


def recipe_totals(sam: SAM, given: RecipeFigures, ledger: Ledger, prefix: str) -> NewTotals:
    """Return a total for each block that has a figure, in accounts that the SAM can tell apart."""
    old, into = _accounts(sam)
    figures, sources, terms = adopted(sam, given.figures, given.sources, given.cells, prefix)

    def placed(cell: Cell) -> Cell:
        return into.get(cell[0], cell[0]), into.get(cell[1], cell[1])

    pairs = [*given.joined.items(), *(p for p in _COUNTED_IN.items() if p[0] not in terms)]
    own = {placed(cell) for cell in terms}
    joined = {placed(a): placed(b) for a, b in pairs if placed(a) not in own}
    before = _block_sums(sam, old, joined)
    blocks: dict[Cell, list[Term]] = {}
    lost = []
    for cell, term in terms.items():
        block = placed(cell)
        inside = block != cell and cell[0] not in TAXES and block not in terms
        by_transaction = set(cell) <= _INSTITUTIONS and block not in before and "trf" in set(old)
        if inside or by_transaction or (block != cell and block[0] == block[1]):
            lost += [cell_text(cell)] if term.value else []
        elif term.value or block in before:
            blocks.setdefault(block, []).append(term)
    if lost:
        warn(
            f"The SAM has no accounts that show {listing(lost, 99)} apart, so the recipe's figures "
            "for these are not used."
        )
    sums = {cell: total(parts) for cell, parts in blocks.items()}
    notes = list(given.notes)
    if given.absorber and placed(given.absorber) in sums:
        is_whole = given.absorber in given.joined.values()
        name = label_of(WHOLE_OF[given.absorber] if is_whole else given.absorber)
        notes += _place_discrepancy(placed(given.absorber), name, given.discrepancy, sums, before)
    # A total that spans several accounts does not say what each of them receives.
    apart = _block_sums(sam, old, {})
    spanned = {account for a, b in joined.items() if a in apart for account in {*a} ^ {*b}}
    for account, cell in RESIDUALS.items():
        if account not in spanned:
            _close(account, placed(cell), sums, before)
    lacking = sorted({side for cell in sums for side in cell} - set(old))
    added = pd.DataFrame(
        [(*ACCOUNTS[code], code) for code in lacking], lacking, ["kind", "label", "block"]
    )
    cited = {*figures["source"], *(name for term in sums.values() for name, _ in term.cites)}
    return NewTotals(
        old,
        added,
        named_totals(sums, ledger, prefix),
        figures,
        [source for source in sources if source.id in cited],
        joined=joined,
        keeps_the_rest=True,
        gdp=_free_gdp(given.gdp, sums, before),
        notes=notes,
        files=given.files,
    )


def _accounts(sam: SAM) -> tuple[pd.Series[str], dict[str, str]]:
    """Return each account's macro account, and where those go that the SAM does not have."""
    coarse = macro_mapping(sam)
    old = sam.accounts["kind"].map(MACRO_OF).fillna(coarse)
    has = set(old)
    into = {"trc": "com", "dstk": "s-i", "ent": "hhd", "flnd": "fcap"}
    into = {code: whole for code, whole in into.items() if code not in has}
    if "fac" in has or not {"flab", "fcap"} <= has:
        into |= {"flab": "fcap", "flnd": "fcap"}
        old = old.mask(coarse == "fac", "fcap")
    if "tax" in has or not has & set(TAXES):
        into |= dict.fromkeys(TAXES, "tax" if "tax" in has else "gov")
        old = old.mask(coarse == "tax", "tax")
    return old, into


def _block_sums(sam: SAM, old: pd.Series[str], joined: Mapping[Cell, Cell]) -> dict[Cell, float]:
    codes, filled = old.to_numpy(), sam.values != 0
    sums = pd.Series(sam.values[filled]).groupby([codes[at[filled]] for at in sam.positions]).sum()
    found: dict[Cell, float] = {}
    for cell, value in zip(sums.index, sums.tolist(), strict=True):
        block = joined.get(cell, cell)
        found[block] = found.get(block, 0.0) + value
    return found


def _side(cell: Cell) -> int:
    """Return 1 for what production pays the rest of the economy, and -1 for what it receives."""
    return (cell[1] in _PRODUCTION) - (cell[0] in _PRODUCTION)


def _silent_gdp(sums: Mapping[Cell, Term], before: Mapping[Cell, float]) -> dict[Cell, float]:
    """Return the parts of GDP that have no figure, grown as those that have one."""
    parts = [cell for cell in before if _side(cell)]
    old = sum(abs(before[cell]) for cell in parts if cell in sums)
    growth = sum(abs(sums[cell].value) for cell in parts if cell in sums) / old if old else 1.0
    return {cell: before[cell] * growth for cell in parts if cell not in sums}


def _place_discrepancy(
    absorber: Cell, name: str, taken: float, sums: dict[Cell, Term], before: Mapping[Cell, float]
) -> list[str]:
    """Give the absorber back its own figure, unless the cells with none cannot close the gap.

    To `build`, taxes that have no figure are 0, and so they are part of its discrepancy.
    """
    silent, sign = _silent_gdp(sums, before), _side(absorber)
    values = {cell: term.value for cell, term in sums.items()} | silent
    gap = taken + sum(_side(cell) * value for cell, value in values.items())
    stated = sums[absorber].value + sign * taken
    if abs(gap) <= _ROOM * sum(map(abs, silent.values())):
        gap = 0.0
    if abs(gap - taken) > 1e-12 * abs(stated):
        sums[absorber] += number(sign * (taken - gap))
    if abs(gap) > 1e-9 * abs(stated):
        warn(
            f"{name} is {amount(sums[absorber].value)}, and not "
            f"{amount(stated)} as given, since the recipe puts the statistical discrepancy there."
        )
    if gap or not taken:
        return []
    return [
        f"Cells with no figure close the recipe's discrepancy of {amount(taken)}, so "
        f"the figure for {name.lower()} is met."
    ]


def _close(account: str, cell: Cell, sums: dict[Cell, Term], before: Mapping[Cell, float]) -> None:
    """Add the residual of an account that has no other free cell, such as a new tax's revenue."""
    if account not in cell or cell in sums or cell[0] == cell[1]:
        return
    free = {b for b in before.keys() - sums.keys() if account in b and b[0] != b[1]}
    # A balance is worked out here, since the solver would not let it change sign.
    if free - ({cell} if cell[0] in ("s-i", "dstk", "gov") else set()):
        return
    receipts, payments = ([t for c, t in sums.items() if c[side] == account] for side in (0, 1))
    gap = net(payments, receipts) if cell[0] == account else net(receipts, payments)
    if gap is not ZERO or cell in before:
        sums[cell] = gap


def _free_gdp(
    gdp: float | None, sums: Mapping[Cell, Term], before: Mapping[Cell, float]
) -> float | None:
    """Return GDP if it is given and its parts leave it open. Warn if they give another."""
    if gdp is None:
        return None
    silent = _silent_gdp(sums, before)
    for is_income in (True, False):
        if all((cell[0] in _INCOMES) != is_income for cell in silent):
            parts = (c for c in sums if (c[0] in _INCOMES) == is_income)
            found = abs(sum(_side(cell) * sums[cell].value for cell in parts))
            if abs(found - gdp) > 1e-5 * gdp:
                warn(f"GDP is {amount(found)}, the sum of its parts, and not {amount(gdp)}.")
            return None
    return gdp

"""The public functions that change a SAM: patch, prepare, split and update."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Unpack

from nexus_validate.api.door import door
from nexus_validate.api.files import Layout, ReadingOptions, Table
from nexus_validate.api.inputs import (
    Settings,
    SideTable,
    TableOptions,
    as_sam,
    as_settings,
    as_side_table,
)
from nexus_validate.api.results import saved, shown
from nexus_validate.building.recipe.settings import is_recipe
from nexus_validate.checks.rules.control_totals import GivenControls
from nexus_validate.checks.settings import CheckSettings, find_settings, read_settings
from nexus_validate.editing import patch as patching
from nexus_validate.editing.cge import prepare as preparing
from nexus_validate.editing.cge.prepare import PrepareResult
from nexus_validate.editing.split import run as splitting
from nexus_validate.editing.update import run as updating
from nexus_validate.model.sam import SAM
from nexus_validate.model.showing import with_view
from nexus_validate.reports.preparing import preparing_document
from nexus_validate.reports.rebalancing import rebalancing_document
from nexus_validate.reports.verdicts.formats import verdicts_view


@door
def patch(
    sam: Table,
    corrections: SideTable,
    *,
    output: str | Path | None = None,
    layout: Layout | None = None,
    force: bool = False,
    **options: Unpack[TableOptions],
) -> SAM:
    """Apply a table of corrections, and record them in the lineage.

    If any cell no longer holds its old value, nothing is applied and a `DataError` lists those
    lines. For a single cell, `SAM.set` is shorter.

    Args:
        sam: The table.
        corrections: A table with the columns `row`, `column`, `old_value` and `new_value`, and
            optionally `reason`, `source` and `apply` (yes or no). A blank value is a blank cell.
        output: Where to write the result, with `layout` and `force`, as for `write`.
        options: Those of `read`.

    Returns:
        The corrected table.

    Examples:
        >>> wrong = pd.DataFrame({"a": [0, 45], "b": [54, 0]}, index=["a", "b"])
        >>> fix = {"row": "b", "column": "a", "old_value": 45, "new_value": 54}
        >>> nv.patch(wrong, fix)["b", "a"]
        54.0
    """
    return saved(patching.patch(as_sam(sam, options), as_side_table(corrections)), output, layout)


@door
def prepare(
    sam: Table,
    cures: str | Iterable[str] = (),
    *,
    tiny: float | None = None,
    settings: Settings | CheckSettings | None = None,
    tolerance: float | str | None = None,
    output: str | Path | None = None,
    layout: Layout | None = None,
    force: bool = False,
    **options: Unpack[TableOptions],
) -> PrepareResult:
    """Make a SAM fit to calibrate IFPRI's standard CGE model, recording each cure in its lineage.

    Args:
        sam: The SAM. Gaps that `check` allows are closed first, and others are refused.
        cures: By default, or as `needed`, those that `check(sam, purpose="cge")` calls for, and a
            SAM that still fails is refused with a `DataError`. Named cures are applied always in
            one order, and the result's `report` says what is left.
        tiny: Drop each cell below this share of both its row and its column, in place of 1e-6.
        settings: Those of `check`: a rule that is waived or off calls for no cure. For a path, the
            nearest file by default.
        tolerance: The gap that an account may have, as for `check`.
        output: Where to write the prepared SAM, with `layout` and `force`, as for `write`.
        options: Those of `read`.

    Returns:
        The prepared `sam`, with what each cure did to GDP and trade.

    Examples:
        >>> nv.prepare(sam).report.ok
        True
    """
    if not isinstance(settings, CheckSettings):
        path = Path(sam) if isinstance(sam, str | Path) else None
        given = as_settings(settings)
        settings = read_settings(path and find_settings(path) if given is None else given).of(path)
    result = preparing.prepare(
        as_sam(sam, options), cures, tiny=tiny, settings=settings, tolerance=tolerance
    )
    saved(result.sam, output, layout)
    with_view(result.report, verdicts_view)
    return shown(
        result,
        lambda _: preparing_document(result),
        json=lambda: preparing_document(result, for_people=False).to_json(),
    )


@door
def split(
    sam: Table,
    shares: SideTable,
    *,
    tolerance: float | str | None = None,
    progress: Callable[[str], None] | None = None,
    output: str | Path | None = None,
    layout: Layout | None = None,
    force: bool = False,
    **options: Unpack[TableOptions],
) -> SAM:
    """Split accounts by shares, and rebalance so that the result aggregates back exactly.

    A line `with` some accounts, as from a survey, is held for those cells. A line without gives
    the new account's size, which is held unless the narrower lines settle it. Cells that no line
    covers follow those that are covered. Each share that cannot be held gets a warning.

    Args:
        sam: A SAM or an input-output table. A rounded SAM is balanced first.
        shares: A table with the columns `account` (a selector), `into` (a new code, in which `*`
            is the old one) and `share`. It may also have `side` (`receipts`, `payments` or a
            satellite's name), `with`, `label`, `measure`, `source` and `place`.
        tolerance: The gap that an account may have, as for `check`.
        progress: Called with a line of text at each step.
        output: Where to write the result, with `layout` and `force`, as for `write`.
        options: Those of `read`.

    Returns:
        The split table, whose report `render` gives. Of its satellites, a rate is copied, and a
        quantity is divided by the lines whose `side` is its name, or else by the account's
        general shares.

    Examples:
        >>> whole = pd.DataFrame({"a": [0, 100], "b": [100, 0]}, index=["a", "b"])
        >>> shares = {"account": ["a", "a"], "into": ["a1", "a2"], "share": [0.25, 0.75]}
        >>> round(nv.split(whole, shares)["a1", "b"], 6)
        25.0
    """
    old = as_sam(sam, options)
    new = splitting.split(old, as_side_table(shares), tolerance=tolerance, progress=progress)
    return _rebalanced(saved(new, output, layout), old)


@door
def update(
    sam: Table,
    *,
    macro: Table | None = None,
    settings: Settings | None = None,
    year: int | None = None,
    tolerance: float | str | None = None,
    progress: Callable[[str], None] | None = None,
    controls: GivenControls | None = None,
    to_year: int | None = None,
    output: str | Path | None = None,
    layout: Layout | None = None,
    force: bool = False,
    standard: str | Path | None = None,
    **options: Unpack[ReadingOptions],
) -> SAM:
    """Carry a SAM to new figures, keeping its structure wherever they are silent.

    Each block that has a figure is scaled to it, and the rest by the growth of the figures. The
    SAM is then balanced with every figure held. This takes the structure of the economy to be
    unchanged, which is the first approach of Kiringai and others (2007).

    Args:
        sam: The SAM of the old year.
        macro: A macro SAM, all of whose cells are met. Or the folder of a recipe, or the macro SAM
            that it builds, of which only the figures are met, and not the residuals.
        settings: Those of `balance`, with any controls.
        year: The same as `to_year`. Beside `to_year`, the year to take from a file of several.
        tolerance: The gap that an account of `macro` may have, as for `check`.
        progress: Called with a line of text at each step.
        controls: Figures to meet, as `check` takes them: a file or a DataFrame with `aggregate`
            and `value`, or a dict such as `{"gdp": 9740.4}`.
        to_year: The new year, by default that of `macro`.
        output: Where to write the result, with `layout` and `force`, as for `write`.
        standard: With `options`, as for `read`.

    Returns:
        The balanced SAM of the new year, with every step in its lineage. `render` gives its report.

    Examples:
        >>> old = nv.read("datapackages/kenya-2003-macro")
        >>> nv.update(old, controls={"gdp": 1_300_000}, to_year=2004).metadata.year
        2004
    """
    reading: Mapping[str, Any] = {**options, "standard": standard, "year": to_year and year}
    old = as_sam(sam, reading)
    new = updating.update(
        old,
        macro=_macro(macro),
        settings=as_settings(settings),
        year=year if to_year is None else to_year,
        tolerance=tolerance,
        progress=progress,
        controls=controls,
    )
    return _rebalanced(saved(new, output, layout), old)


def _macro(macro: Table | None) -> SAM | str | Path | None:
    if macro is None or (isinstance(macro, str | Path) and is_recipe(Path(macro))):
        return macro
    return as_sam(macro)


def _rebalanced(new: SAM, old: SAM) -> SAM:
    return shown(new, lambda brief: rebalancing_document(new, old, brief=brief))

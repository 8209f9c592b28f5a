"""From a SAM and its settings to the problem that the solver is given."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from nexus_validate.balancing.cell_rules import cell_rules
from nexus_validate.balancing.controls import control_sums, control_tolerances, with_control_sources
from nexus_validate.balancing.dead_cells import without_dead_cells
from nexus_validate.balancing.kept_sums import kippra_sums, macro_sums, rounding_slack
from nexus_validate.balancing.methods import method_named
from nexus_validate.balancing.settings import BalanceSettings
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import KEPT, Flags, Problem, Sums
from nexus_validate.balancing.totals import given_totals, total_sums
from nexus_validate.model.errors import listing
from nexus_validate.model.sam import SAM


@dataclass(frozen=True, eq=False)
class StatedProblem:
    """A problem, and the SAM that is its prior: less its dead cells, with its controls' sources.

    `slack` is how far each of the problem's pliable targets may give way, and `tolerances` how far
    each control may. `equal` marks the accounts that must pay what they receive, whether or not
    their totals already see to that.
    """

    sam: SAM
    problem: Problem
    slack: Floats
    tolerances: Floats
    equal: Flags
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def state_problem(
    printed: SAM, settings: BalanceSettings, held: Sums | None = None, fixed: Flags | None = None
) -> StatedProblem:
    """Check the settings against a SAM, and gather every rule and sum.

    `held` are further sums, which come after those of the settings, and `fixed` further cells.
    """
    method, count = method_named(settings.method), len(printed.values)
    rules = cell_rules(printed, settings, method)
    if fixed is not None:
        rules.fixed[fixed], rules.coefficient[fixed] = True, False
    given = given_totals(printed, settings, method)
    controls = control_sums(printed, settings, method)
    sam, cautions = with_control_sources(printed, settings, controls), tuple[str, ...]()
    # Totals that are all given say for themselves which cells must go.
    if not (method.scales_to_totals and (given.given.all() or given.unequal.any())):
        sam, cautions = without_dead_cells(sam, rules.fixed)
        rules.coefficient[sam.values == 0] = False

    totals = total_sums(sam, given, settings, method, coefficients=bool(rules.coefficient.any()))
    sums = Sums.joined([controls, totals.sums, *([held] if held else [])], count)
    problem = Problem(
        method, sam.codes, *printed.positions, sam.values, totals.balanced, sums, rules
    )
    notes = totals.notes
    if settings.keep:
        macro = settings.keep == "macro"
        kept, told = macro_sums(sam, printed, problem) if macro else kippra_sums(sam)
        sums, notes = Sums.joined([sums, kept], count), (*notes, *told)
        problem = replace(problem, sums=sums)

    slack = np.where(sums.kinds == KEPT, rounding_slack(printed, sums.matrix), np.inf)
    if given.unequal.any():
        cautions += (
            "The result is not a balanced SAM, since the row and column totals that were given "
            f"differ for {listing(sam.codes[given.unequal])}.",
        )
    tolerances = control_tolerances(settings, controls)
    return StatedProblem(sam, problem, slack, tolerances, ~given.unequal, notes, cautions)

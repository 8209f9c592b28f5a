"""The settings' rules for cells, laid on the cells of one SAM."""

from __future__ import annotations

from nexus_validate.balancing.methods import methods_that
from nexus_validate.balancing.settings import BalanceSettings, CellSettings
from nexus_validate.balancing.solver.method import Method
from nexus_validate.balancing.solver.problem import CellRules
from nexus_validate.model.errors import InputError
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_text


def cell_rules(sam: SAM, settings: BalanceSettings, method: Method) -> CellRules:
    """Apply each rule in turn. A later rule overrides the keys that it gives, and no others."""
    rules = CellRules.default(len(sam.values))
    for number, rule in enumerate(settings.cells):
        with settings.at("cells", number):
            _check(rule, method)
            block = sam.block(rule.rows, rule.columns)
            if not sam.values[block].any():
                raise InputError(empty_block(selector_text(rule.rows), selector_text(rule.columns)))
        coefficient = None if rule.form is None else rule.form == "coefficient"
        for column, given in (
            (rules.fixed, rule.fixed),
            (rules.error, rule.error),
            (rules.reliability, rule.reliability),
            (rules.points, rule.points),
            (rules.coefficient, coefficient),
        ):
            if given is not None:
                column[block] = given
    rules.coefficient[rules.fixed | (sam.values == 0)] = False
    # A coefficient with no error keeps its share of the column, and so its value can move.
    rules.fixed[(rules.error == 0) & ~rules.coefficient] = True
    return rules


def empty_block(rows: str, columns: str) -> str:
    """Say that a block holds nothing, which most often means that it was given transposed."""
    return (
        f"the block with rows '{rows}' and columns '{columns}' has no non-zero cell. A cell is a "
        "payment from its column to its row, and a zero always stays zero."
    )


def refuse_points(points: int | None, method: Method) -> None:
    """Refuse support points under a method that has none."""
    if points is not None and not method.has_supports:
        raise InputError(
            f"the method {method.name} has no support points. Remove 'points', or use "
            f"{methods_that(lambda other: other.has_supports)}."
        )


def _check(rule: CellSettings, method: Method) -> None:
    refuse_points(rule.points, method)
    if rule.form == "coefficient" and not method.has_supports:
        raise InputError(
            f"only the method {methods_that(lambda other: other.has_supports)} can treat a cell "
            f"as a coefficient, not {method.name}."
        )
    moving = (rule.error, rule.reliability, rule.points, rule.form)
    if rule.fixed is None and all(given is None for given in moving):
        raise InputError("the rule says nothing of its cells. Give fixed, reliability or error.")
    if rule.fixed and (rule.error or rule.reliability or rule.form == "coefficient"):
        raise InputError(
            "a fixed cell keeps its value, so it has no error or reliability and is no "
            'coefficient. To fix a share of a column, give as = "coefficient" and error = 0.'
        )

"""The balancing methods. A new one is a file with its solver, and a record in `METHODS`."""

from __future__ import annotations

from collections.abc import Callable

from nexus_validate.balancing.solver.method import Method
from nexus_validate.model.errors import InputError, did_you_mean, listing

_SOLVERS = "nexus_validate.balancing.solver"

ENTROPY = Method("entropy", f"{_SOLVERS}.distances:solve_entropy")
GRAS = Method("gras", ENTROPY.solver, scales_to_totals=True)

METHODS = [
    ENTROPY,
    Method("least-squares", f"{_SOLVERS}.distances:solve_least_squares", keeps_signs=False),
    GRAS,
    Method(
        "supports",
        f"{_SOLVERS}.supports:solve_supports",
        has_supports=True,
        total_error=0.05,
        stand_in=ENTROPY,
    ),
]


def method_names() -> list[str]:
    """Return what users may write after `--method`."""
    return [method.name for method in METHODS]


def method_named(name: str | None) -> Method:
    """Return the method with this name, or entropy where none is asked for."""
    if name is None:
        return ENTROPY
    for method in METHODS:
        if method.name == name:
            return method
    names = method_names()
    raise InputError(
        f"'method' is {name!r}, which is none of {listing(names, len(names))}."
        f"{did_you_mean(str(name), names)}"
    )


def methods_that(can: Callable[[Method], bool]) -> str:
    """Name the methods with a capability, for advice."""
    return " or ".join(method.name for method in METHODS if can(method))

"""What a balancing method declares. No heavy library is loaded, so that `--help` can list them."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    """A method's solver and its capabilities. Other code asks for these, and never for the name.

    Attributes:
        name: What users write after `--method`.
        solver: `module:function`, loaded on first use. The function takes a `Problem` and a
            `Progress` or None, and returns a `Solution`.
        keeps_signs: Whether a cell is kept from crossing zero.
        has_supports: Whether each error lies on support points. Then it has a limited range, the
            settings may give `points`, and a cell may be a coefficient.
        scales_to_totals: Whether every row and column is scaled to an exact total. Then an
            account's two totals may differ, and neither can have an error.
        total_error: The relative error of a total that the method needs and nobody gave.
        stand_in: The method that finds out which sums can be met, if this one cannot.
    """

    name: str
    solver: str
    keeps_signs: bool = True
    has_supports: bool = False
    scales_to_totals: bool = False
    total_error: float = 0.0
    stand_in: Method | None = None

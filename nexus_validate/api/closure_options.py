"""The options that multipliers, shocks and paths share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from nexus_validate.analysis.closure import Closure
from nexus_validate.api.inputs import TableOptions
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.selectors import Selector


class ClosureOptions(TableOptions, total=False):
    """The fields of a `Closure`, beside the options of `read`."""

    exogenous: Selector | None
    constrained: Selector | None
    type_ii: bool
    income: Selector | None
    consumption: Selector | None
    propensity: float | None
    tolerance: float | str | None


def closure_of(closure: Closure | None, options: Mapping[str, Any]) -> Closure:
    """A keyword overrules the same field of the closure."""
    given = {f.name: options[f.name] for f in fields(Closure) if options.get(f.name) is not None}
    return replace(closure or Closure(), **given)


def refuse_unused(purpose: str, given: Mapping[str, object], *used: str) -> None:
    """Refuse the options that were given and are not `used`, since they would do nothing."""
    if unused := [f"{k}=" for k, value in given.items() if value is not None and k not in used]:
        raise InputError(f"{listing(unused)} cannot be used {purpose}.")


def if_given(satellites: object) -> object:
    """Return None for an empty list of satellites."""
    return None if isinstance(satellites, list | tuple) and not satellites else satellites

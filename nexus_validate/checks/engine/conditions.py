"""Conditions on a table of facts, run as one lazy pandera schema.

A table of facts has a line for each account or cell: `row`, `column` if it is about cells, `value`,
and whatever its conditions ask about. Failures stay in such tables until they are grouped, so a
million of them make no million objects.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrorReason, SchemaErrors

from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Severity
from nexus_validate.model.rule import Rule


@dataclass(frozen=True, kw_only=True)
class Condition:
    """A rule, the test of it, and its wording.

    `fails` marks the lines that break the rule. `describe` words one of them, which it gets as a
    named tuple with the further fields `account` (the name of `row`) and `payer` (of `column`).
    Lines that agree in the columns `by` are grouped, and `summarise` words such a group, which it
    gets with the largest `value` first. `explain` adds a sentence that a group needs only once,
    and `advise` says what to do. `severity` is for a case milder than its rule.
    """

    rule: Rule
    fails: Callable[[pd.DataFrame], pd.Series[bool]]
    describe: Callable[[Any], str]
    summarise: Callable[[pd.DataFrame], str]
    explain: Callable[[Any], str] = lambda case: ""
    advise: Callable[[Any], str] = lambda case: ""
    by: tuple[str, ...] = ()
    severity: Severity | None = None


@dataclass(frozen=True, eq=False)
class Failures:
    """The lines of a table of facts that break one condition."""

    condition: Condition
    cases: pd.DataFrame


def failures(facts: pd.DataFrame, conditions: Sequence[Condition]) -> list[Failures]:
    """Validate the facts against all the conditions at once."""
    schema = pa.DataFrameSchema(
        # An infinity would pass a comparison and a null would skip it, so both are refused first.
        {
            "value": pa.Column(
                checks=pa.Check(lambda v: np.isfinite(v), n_failure_cases=1), nullable=False
            )
        },
        checks=[_check(condition) for condition in conditions],
    )
    facts = facts.reset_index(drop=True)
    try:
        with validation_on():
            schema.validate(facts, lazy=True, inplace=True)
    except SchemaErrors as errors:
        return [_failed(error, facts, conditions) for error in errors.schema_errors]
    return []


def rules_of(*conditions: Condition) -> tuple[Rule, ...]:
    """Return the rules that some conditions test."""
    return tuple(dict.fromkeys(condition.rule for condition in conditions))


def validation_on() -> AbstractContextManager[None]:
    """Overrule the environment variables with which pandera can be told to pass anything."""
    return config_context(validation_enabled=True, validation_depth=ValidationDepth.SCHEMA_AND_DATA)


def _check(condition: Condition) -> pa.Check:
    # pandera words every failure case that it keeps. The full answer is in `check_output`.
    return pa.Check(
        lambda facts: ~condition.fails(facts),
        name=condition.rule.name,
        ignore_na=False,
        n_failure_cases=1,
    )


def _failed(error: Any, facts: pd.DataFrame, conditions: Sequence[Condition]) -> Failures:
    if error.reason_code == SchemaErrorReason.CHECK_ERROR:
        # pandera reports an exception inside a check as if the data had failed it.
        raise RuntimeError(f"The rule {error.check.name} could not run: {error.failure_cases}")
    if isinstance(error.schema, pa.Column):
        raise InputError("The values are too large to add up. Restate the table in a larger unit.")
    return Failures(conditions[error.check_index], facts[~error.check_output.to_numpy(dtype=bool)])

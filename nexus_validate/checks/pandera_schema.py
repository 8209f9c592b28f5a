"""A standard's rules as a pandera schema for a user's own long DataFrame."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa

from nexus_validate.checks.engine.conditions import Condition, validation_on
from nexus_validate.checks.engine.tolerance import Tolerance
from nexus_validate.checks.rules import accounts, balance, entries_and_signs
from nexus_validate.model.cells import as_codes
from nexus_validate.model.errors import InputError
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.loading import load_standard
from nexus_validate.standards.standard import Standard

_COLUMNS = ["row", "column", "value"]


class _AlwaysOn(pa.DataFrameSchema):
    """A schema that no environment variable can switch off."""

    def validate(self, check_obj: Any, *arguments: Any, **options: Any) -> Any:
        with validation_on():
            if not isinstance(check_obj, pd.DataFrame) or check_obj.index.is_unique:
                return super().validate(check_obj, *arguments, **options)
            # pandera cannot report on a repeated index, as `concat` leaves, so positions stand in.
            lines = super().validate(check_obj.reset_index(drop=True), *arguments, **options)
            return lines.set_axis(check_obj.index[lines.index])

    @classmethod
    def get_backend(cls, *arguments: Any, **options: Any) -> Any:
        # pandera looks a back end up by the schema's exact class.
        return pa.DataFrameSchema.get_backend(*arguments, **options)


def pandera_schema(
    standard: str | Path = "generic", *, tolerance: float | str | None = None
) -> pa.DataFrameSchema:
    """Return a pandera schema for a DataFrame with the columns `row`, `column` and `value`.

    Its checks are those of `check`, under the names of their rules: `unknown-account`,
    `missing-account`, `outside-entries`, `negative-flow` and `unbalanced-account`. An
    `unusual-negative` or a `no-tax-account` issues a warning. Codes may not be blank, values must
    be finite, and no cell may stand twice. `tolerance` is as for `check`.
    """
    chosen = load_standard(standard)
    if chosen.kind != "sam":
        raise InputError(f"The standard {chosen.name} is not for a SAM, so it has no such schema.")
    allowed = None if tolerance is None else Tolerance.parse(tolerance)
    questions: list[tuple[Callable[[SAM], pd.DataFrame], tuple[Condition, ...]]] = [
        (lambda sam: accounts.account_facts(sam, chosen), accounts.STRUCTURE[:1]),
        (lambda sam: accounts.required_facts(sam, chosen), accounts.REQUIRED),
        (
            lambda sam: entries_and_signs.flow_facts(sam, chosen),
            entries_and_signs.FLOWS if chosen.entries else (),
        ),
        (lambda sam: balance.gap_facts(sam, allowed), balance.BALANCE),
    ]
    code = pa.Check(lambda codes: pd.Series(as_codes(codes) != "", codes.index), name="not-blank")
    return _AlwaysOn(
        {
            "row": pa.Column(checks=code),
            "column": pa.Column(checks=code),
            "value": pa.Column(float, pa.Check(_finite, name="finite"), coerce=True),
        },
        checks=[_check(c, facts, chosen) for facts, conditions in questions for c in conditions],
        unique=["row", "column"],
        name=chosen.name,
        title=chosen.title,
    )


def _finite(values: pd.Series[Any]) -> pd.Series[bool]:
    return pd.to_numeric(values, errors="coerce").astype(float).abs() < np.inf


def _check(
    condition: Condition, facts_of: Callable[[SAM], pd.DataFrame], standard: Standard
) -> pa.Check:
    def passes(cells: pd.DataFrame) -> pd.Series[bool] | bool:
        # What is wrong with the columns themselves is reported by their own checks.
        if not set(_COLUMNS) <= set(cells.columns):
            return True
        rows, columns = (pd.Series(as_codes(cells[side])) for side in ("row", "column"))
        sound = ((rows != "") & (columns != "")).to_numpy() & _finite(cells["value"]).to_numpy()
        pairs = pd.DataFrame({"row": rows, "column": columns})
        sam = SAM.from_cells(
            pairs.assign(value=cells["value"].to_numpy())[sound].drop_duplicates(["row", "column"])
        )
        sam = with_standard(sam, standard)
        facts = facts_of(sam)
        failed = facts[condition.fails(facts)]
        if "column" in failed:
            bad = np.isin(sam.locate(pairs), sam.locate(failed))
        else:
            bad = (rows.isin(failed["row"]) | columns.isin(failed["row"])).to_numpy()
        # An account that is missing has no line to point at.
        return pd.Series(~bad, cells.index) if bad.any() else failed.empty

    rule = condition.rule
    return pa.Check(
        passes,
        name=rule.name,
        description=rule.meaning,
        ignore_na=False,
        raise_warning=rule.severity != "error",
    )

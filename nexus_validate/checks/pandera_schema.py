"""A standard's rules as a pandera schema for a user's own long DataFrame."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa

from nexus_validate.checks.engine.conditions import Condition, validation_on
from nexus_validate.checks.engine.tolerance import Tolerance
from nexus_validate.checks.questions import QUESTIONS, Question, Subject
from nexus_validate.model.cells import as_codes
from nexus_validate.model.errors import InputError
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.loading import load_standard
from nexus_validate.standards.standard import Standard

_COLUMNS = ["row", "column", "value"]
_FRAMES: ContextVar[list[_Frame]] = ContextVar("frames")


@contextmanager
def _sharing_frames() -> Iterator[None]:
    """Let the checks of one validation share the SAM that the first of them makes."""
    token = _FRAMES.set([])
    try:
        yield
    finally:
        _FRAMES.reset(token)


class _AlwaysOn(pa.DataFrameSchema):
    """A schema that no environment variable can switch off."""

    def validate(self, check_obj: Any, *arguments: Any, **options: Any) -> Any:
        with validation_on(), _sharing_frames():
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

    `nv.pandera_schema` describes the arguments and the result.
    """
    chosen = load_standard(standard)
    if chosen.kind != "sam":
        raise InputError(f"The standard {chosen.name} is not for a SAM, so it has no such schema.")
    allowed = None if tolerance is None else Tolerance.parse(tolerance)
    code = pa.Check(lambda codes: pd.Series(as_codes(codes) != "", codes.index), name="not-blank")
    return _AlwaysOn(
        {
            "row": pa.Column(checks=code),
            "column": pa.Column(checks=code),
            "value": pa.Column(float, pa.Check(_finite, name="finite"), coerce=True),
        },
        checks=[_check(c, q, chosen, allowed) for q in QUESTIONS for c in q.conditions],
        unique=["row", "column"],
        name=chosen.name,
        title=chosen.title,
    )


def _finite(values: pd.Series[Any]) -> pd.Series[bool]:
    return pd.to_numeric(values, errors="coerce").astype(float).abs() < np.inf


class _Frame:
    """A user's cells, and the SAM that their sound lines make."""

    def __init__(self, cells: pd.DataFrame, standard: Standard, allowed: Tolerance | None) -> None:
        self.cells = cells
        self.pairs = pd.DataFrame({side: as_codes(cells[side]) for side in ("row", "column")})
        sound = (self.pairs != "").all(axis=1).to_numpy() & _finite(cells["value"]).to_numpy()
        lines = self.pairs.assign(value=cells["value"].to_numpy())[sound]
        sam = SAM.from_cells(lines.drop_duplicates(["row", "column"]))
        self.subject = Subject(with_standard(sam, standard), standard, allowed)


def _check(
    condition: Condition, question: Question, standard: Standard, allowed: Tolerance | None
) -> pa.Check:
    def passes(cells: pd.DataFrame) -> pd.Series[bool] | bool:
        # What is wrong with the columns themselves is reported by their own checks.
        if not set(_COLUMNS) <= set(cells.columns):
            return True
        made = _FRAMES.get([])
        if not made or made[-1].cells is not cells:
            made.append(_Frame(cells, standard, allowed))
        pairs, subject = made[-1].pairs, made[-1].subject
        if not question.applies(subject):
            return True
        facts = question.facts(subject)
        failed = facts[condition.fails(facts)]
        if "column" in failed:
            bad = np.isin(subject.sam.locate(pairs), subject.sam.locate(failed))
        else:
            bad = pairs.isin(set(failed["row"])).any(axis=1).to_numpy()
        # An account that is missing has no line to point at.
        return pd.Series(~bad, cells.index) if bad.any() else failed.empty

    rule = condition.rule
    return pa.Check(
        passes,
        name=rule.name,
        description=rule.meaning,
        ignore_na=False,
        raise_warning=(condition.severity or rule.severity) != "error",
    )

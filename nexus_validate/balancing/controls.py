"""The settings' controls as sums of cells, and their sources as part of the lineage."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.aggregates.named import aggregate_signs
from nexus_validate.balancing.cell_rules import empty_block, refuse_points
from nexus_validate.balancing.settings import BalanceSettings, ControlSettings
from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.method import Method
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import CONTROL, Sums
from nexus_validate.checks.engine.tolerance import Tolerance
from nexus_validate.model.errors import InputError
from nexus_validate.model.lineage import Source, figure_table
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_text
from nexus_validate.model.sources import Citations
from nexus_validate.model.wording import ascii_words


def control_sums(sam: SAM, settings: BalanceSettings, method: Method) -> Sums:
    """Return a sum for each control. With no `value`, its target is the SAM's own sum."""
    parts: list[Sums] = []
    sources, _ = _sources(sam, settings)
    for number, (control, source) in enumerate(zip(settings.controls, sources, strict=True)):
        with settings.at("controls", number):
            refuse_points(control.points, method)
            signs = _signs(sam, control)
            target = float(signs @ sam.values) if control.value is None else control.value
            if control.error and target == 0:
                raise InputError("an error is relative, so a target of 0 can only be exact.")
        parts.append(
            Sums.of(
                Matrix(signs[None, :]),
                [_name(control)],
                CONTROL,
                target,
                errors=control.error,
                points=control.points or 5,
                source=source.id if source else None,
            )
        )
    return Sums.joined(parts, len(sam.values))


def control_tolerances(settings: BalanceSettings, controls: Sums) -> Floats:
    """Return how far each control may move, should the controls contradict each other."""
    found = np.zeros(len(settings.controls))
    for number, control in enumerate(settings.controls):
        if control.tolerance is not None:
            with settings.at("controls", number):
                allowed = Tolerance.parse(control.tolerance)
            found[number] = allowed.of(pd.Series([controls.targets[number]])).iloc[0]
    return found


def with_control_sources(sam: SAM, settings: BalanceSettings, controls: Sums) -> SAM:
    """Add each control's source to the lineage, and its target as a figure from that source.

    No block rule is added: a control bounds a sum, and tells nothing of where each cell came from.
    """
    sources, every = _sources(sam, settings)
    if not any(sources):
        return sam
    taken, figures = set(sam.lineage.figures["id"]), []
    for control, source, target in zip(settings.controls, sources, controls.targets, strict=True):
        if source is not None:
            figure = _figure_id(_name(control), taken)
            taken.add(figure)
            figures.append(
                {
                    "id": figure,
                    "label": f"Control total: {_name(control)}",
                    "value": target,
                    "unit": sam.metadata.unit,
                    "source": source.id,
                    "place": control.place,
                }
            )
    table = pd.concat([sam.lineage.figures, figure_table(figures)], ignore_index=True)
    return replace(sam, lineage=replace(sam.lineage, sources=every, figures=table))


def _name(control: ControlSettings) -> str:
    terms = [
        f"{sign} ({selector_text(rows)}, {selector_text(columns)})"
        for sign, blocks in (("+", control.add), ("-", control.subtract))
        for rows, columns in blocks
    ]
    return control.name or " ".join([control.aggregate or "", *terms]).strip().removeprefix("+ ")


def _signs(sam: SAM, control: ControlSettings) -> Floats:
    aggregate = control.aggregate
    if not (aggregate or control.add or control.subtract):
        if control.name is None:
            raise InputError("give an 'aggregate', such as gdp, or blocks to 'add' and 'subtract'.")
        aggregate = control.name
    signs = aggregate_signs(sam, aggregate) if aggregate else np.zeros(len(sam.values))
    for sign, blocks in ((1, control.add), (-1, control.subtract)):
        for rows, columns in blocks:
            signs[sam.block(rows, columns)] += sign
    blocks = [*control.add, *control.subtract]
    if control.value is None and not aggregate and len(blocks) == 1 and not signs @ sam.values**2:
        raise InputError(empty_block(*map(selector_text, blocks[0])))
    return signs


def _sources(sam: SAM, settings: BalanceSettings) -> tuple[list[Source | None], tuple[Source, ...]]:
    """Return each control's source, and the SAM's sources with those added."""
    citations = Citations(sam.lineage.sources, synthetic=sam.metadata.synthetic)
    found: list[Source | None] = []
    for number, control in enumerate(settings.controls):
        with settings.at("controls", number):
            if control.source is None:
                if control.place:
                    raise InputError("'place' says where in a source, so it needs a 'source'.")
                found.append(None)
            elif isinstance(control.source, str):
                found.append(citations.cite(control.source))
            else:
                found.append(citations.describe(**control.source.model_dump(exclude_unset=True)))
    return found, citations.sources


def _figure_id(name: str, taken: set[str]) -> str:
    stem = "_".join(["control", *ascii_words(name)])[:68].strip("_")
    options = (stem if k == 1 else f"{stem}_{k}" for k in range(1, len(taken) + 2))
    return next(option for option in options if option not in taken)

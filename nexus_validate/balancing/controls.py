"""The settings' controls as sums of cells, and their sources as part of the lineage."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.aggregates.named import aggregate_signs
from nexus_validate.balancing.cell_rules import empty_block, refuse_points
from nexus_validate.balancing.settings import BalanceSettings, ControlSettings, SourceSettings
from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import CONTROL, Method, Sums
from nexus_validate.model.errors import InputError
from nexus_validate.model.lineage import Source, figure_table
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_text
from nexus_validate.model.wording import ascii_words


def control_sums(sam: SAM, settings: BalanceSettings, method: Method) -> Sums:
    """Return a sum for each control. With no `value`, its target is the SAM's own sum."""
    parts: list[Sums] = []
    sources = _sources(sam, settings)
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


def with_control_sources(sam: SAM, settings: BalanceSettings, controls: Sums) -> SAM:
    """Add each control's source to the lineage, and its target as a figure from that source.

    No block rule is added: a control bounds a sum, and tells nothing of where each cell came from.
    """
    sources = _sources(sam, settings)
    if not any(sources):
        return sam
    taken, figures = set(sam.lineage.figures["id"]), []
    for control, source, target in zip(settings.controls, sources, controls.targets, strict=True):
        if source is not None:
            figure = _unused(f"control_{_slug(_name(control)).replace('-', '_')}", taken, "_")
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
    lineage = sam.lineage.with_sources(source for source in sources if source)
    table = pd.concat([lineage.figures, figure_table(figures)], ignore_index=True)
    return replace(sam, lineage=replace(lineage, figures=table))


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


def _sources(sam: SAM, settings: BalanceSettings) -> list[Source | None]:
    """Return each control's source. Text is the id or title of a known source, or a new title."""
    known = {source.id: source for source in sam.lineage.sources}
    found: list[Source | None] = []
    for number, control in enumerate(settings.controls):
        with settings.at("controls", number):
            if control.source is None and control.place:
                raise InputError("'place' says where in a source, so it needs a 'source'.")
            source = None if control.source is None else _source(control.source, known)
        if source:
            known[source.id] = source
        found.append(source)
    return found


def _source(given: SourceSettings | str, known: dict[str, Source]) -> Source:
    if isinstance(given, str):
        same = [source for source in known.values() if given in (source.id, source.title)]
        return same[0] if same else Source(id=_unused(_slug(given), set(known), "-"), title=given)
    fields = given.model_dump(exclude={"id"})
    for source in known.values():
        if source == Source(id=given.id or source.id, **fields):
            return source
    if given.id in known:
        raise InputError(
            f"the id '{given.id}' belongs to the source '{known[given.id].title}'. To cite that, "
            f'write source = "{given.id}"; otherwise choose another id.'
        )
    return Source(id=given.id or _unused(_slug(given.title), set(known), "-"), **fields)


def _slug(text: str) -> str:
    return "-".join(ascii_words(text))[:60].strip("-") or "source"


def _unused(name: str, taken: set[str], joint: str) -> str:
    options = (name if k == 1 else f"{name}{joint}{k}" for k in range(1, len(taken) + 2))
    return next(option for option in options if option not in taken)

"""The table of controls that `check` compares with, as controls to be met."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from nexus_validate.balancing.settings import BalanceSettings, ControlSettings
from nexus_validate.checks.rules.control_totals import GivenControls, read_controls
from nexus_validate.model.precision import rounding_units


def with_control_table(settings: BalanceSettings, given: GivenControls | None) -> BalanceSettings:
    """Return the settings with a control for each line of a table.

    A line with no tolerance has that of its rounding. One with no source cites its file.
    """
    if given is None:
        return settings
    table = read_controls(given)
    in_file = isinstance(given, str | Path)
    roundings = np.minimum(rounding_units(table["value"].to_numpy(dtype=float)), 1.0) / 2
    controls = list(settings.controls)
    for line, rounding in zip(table.to_dict("records"), roundings.tolist(), strict=True):
        source, place = line["source"], line["place"]
        if not source:
            source, place = (
                (Path(line["file"]).name, f"line {line['line']}") if in_file else ("", "")
            )
        control = ControlSettings(
            name=line["aggregate"],
            aggregate=line["name"],
            value=float(line["value"]),
            tolerance=line["tolerance"] or rounding,
            source=source or None,
            place=place or None,
        )
        controls.append(control.entered_at(f"{line['file']}, line {line['line']}"))
    return settings.model_copy(update={"controls": controls})

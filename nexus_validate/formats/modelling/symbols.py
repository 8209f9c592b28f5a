"""The sets and parameters of a modelling language's file: GAMS text, GDX or HAR."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from nexus_validate.model.findings import Finding

USUAL_SYMBOL = "sam"
# What parts the title from the unit, in a parameter's one line of text.
UNIT_MARK = " | Units: "


@dataclass(frozen=True, kw_only=True, eq=False)
class Parameter:
    """A named array. `domain` has the name of the set of each dimension, or `*`.

    `load` gives its records: a column `0`, `1`, ... for each dimension, `value`, and perhaps `line`
    and `bound`. It is put off, so that a fault in another parameter is no fault of the SAM.
    """

    name: str
    text: str
    domain: tuple[str, ...]
    load: Callable[[], pd.DataFrame]

    @cached_property
    def records(self) -> pd.DataFrame:
        """What `load` gives."""
        return self.load()


@dataclass(kw_only=True, eq=False)
class Symbols:
    """A file's parameters, and its sets by lower-case name, each as labels by element.

    `credit` has the lines in which a file of ours states its unit, licence and citation.
    """

    parameters: list[Parameter] = field(default_factory=list)
    sets: dict[str, dict[str, str]] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    credit: list[str] = field(default_factory=list)

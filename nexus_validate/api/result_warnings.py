"""Issuing the warnings that a result carries, since a `merge` or a `concat` drops its `attrs`."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TypeVar

import pandas as pd

from nexus_validate.model.errors import NexusWarning

_Result = TypeVar("_Result")


def warned(result: _Result) -> _Result:
    """Return a DataFrame, a dict of them or an object with `warnings`, having issued each once."""
    parts = result.values() if isinstance(result, Mapping) else [result]
    texts = (
        part.attrs.get("warnings", ())
        if isinstance(part, pd.DataFrame)
        else getattr(part, "warnings", ())
        for part in parts
    )
    for text in dict.fromkeys(text for several in texts for text in several):
        warnings.warn(text, NexusWarning, stacklevel=2)
    return result

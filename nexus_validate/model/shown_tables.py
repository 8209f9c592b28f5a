"""Results that are a DataFrame, or a dict of them, and show themselves as other results do."""

from __future__ import annotations

from typing import Any

import pandas as pd

from nexus_validate.model.showing import Shown, View, view_of, with_view

_AS_GIVEN = "_as_given"


class ShownFrame(pd.DataFrame):
    """A DataFrame that prints as the command line does, with its assumptions and warnings.

    What is made from it is a plain DataFrame. Once it is changed in place, it prints as one too.
    """

    @property
    def _constructor(self) -> type[pd.DataFrame]:
        return pd.DataFrame

    def __str__(self) -> str:
        view = current_view(self)
        return view(self, "text", False) if view else repr(self)

    def _repr_html_(self) -> str | None:
        view = current_view(self)
        plain: Any = super()
        return view(self, "html", False) if view else plain._repr_html_()


class ShownTables(Shown, dict[str, pd.DataFrame]):
    """Several DataFrames by name, which print as the command line does."""


def showing(result: Any, view: View) -> Any:
    """Return a result with its view, in a class that uses it."""
    if isinstance(result, pd.DataFrame):
        if not isinstance(result, ShownFrame):
            attrs, result = result.attrs, ShownFrame(result)
            result.attrs = attrs
        vars(result)[_AS_GIVEN] = pd.DataFrame(result, copy=True)
    elif type(result) is dict:
        result = ShownTables(result)
    return with_view(result, view)


def current_view(result: object) -> View | None:
    """Return a result's view, unless its totals and notes would describe figures that are gone."""
    view = view_of(result)
    if view and isinstance(result, pd.DataFrame) and not vars(result)[_AS_GIVEN].equals(result):
        return None
    return view

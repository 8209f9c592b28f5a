"""What a shock returns: its lines, with its totals, jobs and incomes beside them."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from nexus_validate.model.errors import InputError
from nexus_validate.model.shown_tables import ShownFrame

_NEEDS = {
    "jobs": "It needs a change in demand, and employment: give a file of it as satellites=.",
    "jobs_by_labour": "It needs labour accounts, and employment: give a file of it as satellites=.",
    "households": "It needs a change in demand, and a SAM with household accounts.",
    "inequality": "It needs two or more household groups, and their people: give population=.",
    "unmet_demand": "It needs a fixed supply: name the accounts with constrained=.",
}


class ShockResult(ShownFrame):
    """A DataFrame with a line for each endogenous account, and further tables as attributes.

    What is made from it is a plain DataFrame, without them. Asking for a table that the data do
    not allow raises an `InputError` that says what it needs; `tables` holds those that exist.

    Examples:
        >>> result = nv.shock(sam, {"cmaiz": 1000})
        >>> list(result.tables)
        ['totals', 'jobs', 'jobs_by_labour', 'households', 'inequality']
    """

    # The names that pandas keeps when it pickles a frame.
    _metadata = ["_tables"]  # noqa: RUF012
    _tables: Mapping[str, pd.DataFrame]

    @classmethod
    def of(cls, lines: pd.DataFrame, tables: Mapping[str, pd.DataFrame]) -> ShockResult:
        """Join the lines, which have `attrs["totals"]`, to the other tables."""
        result = cls(lines)
        result.attrs, result._tables = lines.attrs, tables
        return result

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """`totals` and each of the other tables that this result has, by name."""
        return {"totals": self.totals} | {name: t.copy() for name, t in self._tables.items()}

    @property
    def totals(self) -> pd.DataFrame:
        """The `base`, `change` and `percent` of output, GDP, incomes, leakages and satellites."""
        return pd.DataFrame.from_dict(self.attrs["totals"], orient="index").rename_axis("name")

    @property
    def jobs(self) -> pd.DataFrame:
        """Each sector's jobs: `base`, `change`, `percent`, and the change by kind of labour."""
        return self._table("jobs")

    @property
    def jobs_by_labour(self) -> pd.DataFrame:
        """The jobs of each kind of labour: `base`, `change` and `percent`."""
        return self._table("jobs_by_labour")

    @property
    def households(self) -> pd.DataFrame:
        """Each group's income: `base`, `change`, `percent` and its `share` of the whole change.

        With a population, it also has `population`, `base_per_head` and `change_per_head`.
        """
        return self._table("households")

    @property
    def inequality(self) -> pd.DataFrame:
        """The `gini` and `theil` indices between household groups: `base`, `after`, `change`."""
        return self._table("inequality")

    @property
    def unmet_demand(self) -> pd.DataFrame:
        """The further demand for each constrained account, which `net_imports` meet."""
        return self._table("unmet_demand")

    @property
    def assumptions(self) -> list[str]:
        """What the result rests on."""
        return list(self.attrs["assumptions"])

    @property
    def warnings(self) -> list[str]:
        """The warnings that were issued with it."""
        return list(self.attrs["warnings"])

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            raise InputError(f"This result has no table `{name}`.", advice=_NEEDS[name])
        return self._tables[name].copy()

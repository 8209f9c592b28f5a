"""A survey's households: their groups, and what each group spends, receives and pays."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from nexus_validate.building.survey import groups
from nexus_validate.building.survey.lines import tabulated
from nexus_validate.building.survey.records import Records, canonical
from nexus_validate.building.survey.settings import Households, Items, SurveySettings
from nexus_validate.model.errors import InputError, NexusWarning
from nexus_validate.model.wording import counted

# Tables 6 and 7: the factors that take the gender and the region of the household that owns them.
OWNED = ("flnd", "fcap-c", "fcap-l")
# The activities that use each, as ISIC has them in Revision 4.
_USED_BY = {"flnd": "act", "fcap-c": "isic:011-013", "fcap-l": "isic:014"}


@dataclass(frozen=True)
class Flow:
    """Each household's amount for one account, and its variables in words."""

    account: str
    amounts: pd.Series[float]
    variables: str


class SurveyHouseholds:
    """`table` has each household's `group`, `quintile`, `weight`, `people`, `area` and suffixes."""

    def __init__(
        self, records: Records, given: Households, settings: SurveySettings, items: Records | None
    ) -> None:
        self.records, self.given, self._settings = records, given, settings
        self._bought = self._flows(settings.spending)
        self._grown = self._flows(settings.home_consumption)
        if items and settings.items:
            self._add_items(items, settings.items)
        self.table = self._grouped()

    def lines(self) -> Iterator[pd.DataFrame]:
        """Yield the lines of spending, home consumption, payments and income."""
        workers = self._settings.workers
        is_divided = self.given.head_sex or self.given.region
        # A regional activity uses its own region's land and capital, which `build` knows.
        is_regional = workers and workers.regional_activities
        paid = self._flows(self._settings.payments, signed=True)
        for flow in (*self._bought, *self._grown, *paid):
            yield self._lines(flow, "account", "group")
        for flow in self._flows(self._settings.income, signed=True):
            yield self._lines(flow, "group", "account")
            if flow.account in OWNED and is_divided and not is_regional:
                yield self._lines(flow, "account", "user")

    def matched(self, other: Records, variable: str) -> pd.Series[float]:
        """Return the line of the household that each record of another file belongs to."""
        if self.given.id is None:
            raise InputError(f"To match {other.file} to the households, give [households] an 'id'.")
        ids = self._ids(self.given.id)
        lines = pd.Series(ids.index, ids.to_numpy()).drop("", errors="ignore")
        return pd.Series(canonical(other.texts(variable)), other.index).map(lines).astype(float)

    def _ids(self, variable: str) -> pd.Series[str]:
        ids = pd.Series(canonical(self.records.texts(variable)), self.records.index, dtype="str")
        if (twice := ids.duplicated() & (ids != "")).any():
            raise InputError(
                f"{self.records.where(twice)}: an earlier record has the same {variable}. The "
                "survey must have one record for each household."
            )
        return ids

    def _flows(self, variables: Mapping[str, list[str]], *, signed: bool = False) -> list[Flow]:
        return [
            Flow(account, self.records.total(names, signed=signed), self.records.described(names))
            for account, names in variables.items()
        ]

    def _add_items(self, items: Records, given: Items) -> None:
        homes = self.matched(items, given.household)
        every = [*given.spending.values(), *given.home_consumption.values(), given.ignore]
        known = items.classes(given.item, {"known": [item for one in every for item in one]})
        kept = items.complete({"its household": homes.isna(), given.item: known == ""})
        for flows, accounts, value in (
            (self._bought, given.spending, given.value),
            (self._grown, given.home_consumption, given.home_value or given.value),
        ):
            found = items.classes(given.item, accounts, other="")[kept]
            if flows is self._bought and not given.home_value:
                # With one variable of values, an item cannot be both bought and grown.
                items.classes(given.item, given.spending | given.home_consumption, other="")
            amounts = items.total([value])[kept]
            for account, listed in accounts.items():
                mine = found == account
                sums = amounts[mine].groupby(homes[kept][mine].astype(int)).sum()
                words = f"{items.described([value])} where {given.item} is {', '.join(listed)}"
                flows.append(Flow(account, sums.reindex(self.records.index, fill_value=0), words))

    def _spending(self) -> pd.Series[float]:
        records, settings = self.records, self._settings
        if self.given.total_spending:
            absent = pd.concat(
                map(records.numbers, records.names(self.given.total_spending)), axis=1
            )
            return records.total(self.given.total_spending).mask(absent.isna().all(axis=1))
        if not (self._bought or self._grown):
            raise InputError("Quintiles need 'total-spending' in [households], or [spending].")
        # A variable that stands for two accounts is spent only once.
        named = [*settings.spending.values(), *settings.home_consumption.values()]
        spent = records.total(name for names in named for name in names)
        items = (
            self._bought[len(settings.spending) :] + self._grown[len(settings.home_consumption) :]
        )
        return sum((flow.amounts for flow in items), spent)

    def _grouped(self) -> pd.DataFrame:
        records, given = self.records, self.given
        if given.id:
            self._ids(given.id)
        table = pd.DataFrame(
            {
                "weight": records.positive(given.weight, or_zero=True),
                "size": records.positive(given.size),
                "spending": self._spending(),
                "area": groups.residence(records, given.residence),
                "sex": groups.sex(records, given.head_sex) if given.head_sex else "",
                "region": groups.region(records, given.region, self._settings)
                if given.region
                else "",
            }
        )
        needed = {
            "weight": given.weight,
            "size": given.size,
            "spending": "total spending",
            "area": given.residence.variable,
            "sex": given.head_sex.variable if given.head_sex else None,
            "region": given.region,
        }
        lacking = table.isna() | (table == "")
        table = table[records.complete({name: lacking[k] for k, name in needed.items() if name})]
        people = table["weight"] * table["size"]
        if not people.sum():
            raise InputError(f"{records.file} has no household with a weight above 0.")
        if idle := int((table["spending"] == 0).sum()):
            message = f"With no spending, and so in quintile 1: {counted(idle, 'household')}."
            warnings.warn(message, NexusWarning, stacklevel=2)
        quintile = groups.quintiles(table["spending"] / table["size"], people)
        kind = table["area"]
        if given.farm_income:
            names = records.names(given.farm_income)
            farms = sum(records.total([name], signed=True).abs() for name in names) != 0
            kind = kind.mask(kind == "r", "n").mask((kind == "r") & farms, "f")
        codes = groups.in_standard("hhd-" + kind + quintile.astype("str"), self._settings.standard)
        return table.assign(
            people=people, quintile=quintile, group=codes + table["sex"] + table["region"]
        )

    def _lines(self, flow: Flow, rows: str, columns: str) -> pd.DataFrame:
        table = self.table.assign(amount=flow.amounts, account=flow.account)
        if flow.account in OWNED:
            table["account"] += table["sex"] + table["region"]
            table["user"] = _USED_BY[flow.account]
        return tabulated(table, rows, columns, flow.variables, self.given.weight, "household")

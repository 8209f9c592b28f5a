"""A survey's workers: their groups, and the earnings of each by activity and by household."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase

import pandas as pd

from nexus_validate.building.survey import groups
from nexus_validate.building.survey.households import SurveyHouseholds
from nexus_validate.building.survey.lines import tabulated
from nexus_validate.building.survey.records import Records
from nexus_validate.building.survey.settings import SurveySettings, Workers
from nexus_validate.model.errors import InputError, NexusWarning
from nexus_validate.model.wording import counted

# More years than anyone spends at school, and so a code such as 98 for "does not know".
_MOST_YEARS = 40


class SurveyWorkers:
    """`table` has the `group`, `activity`, `weight` and `amount` of each worker who earns."""

    def __init__(
        self,
        records: Records,
        given: Workers,
        settings: SurveySettings,
        households: SurveyHouseholds | None,
    ) -> None:
        self.records, self._given, self._settings = records, given, settings
        self._homes, self._weight = None, given.weight or ""
        table = pd.DataFrame({"activity": self._activities()})
        table["amount"] = records.total(given.earnings, signed=True)
        self._variables = records.described(given.earnings)
        if households and given.household:
            self._homes, self._weight = households, given.weight or households.given.weight
            table["home"] = households.matched(records, given.household)
            table["amount"] += self._family_earnings(table, households)
        elif given.household or given.enterprise_income or not (given.weight and given.residence):
            raise InputError(
                "Give [workers] a 'household' that matches the 'id' of [households]. With no "
                "households, give it a 'weight' and a 'residence', and no 'enterprise-income'."
            )
        self.table = self._grouped(table)

    def lines(self) -> Iterator[pd.DataFrame]:
        """Yield each group's earnings from each activity, and each household's from each group."""
        words = (self._variables, self._weight, "worker")
        yield tabulated(self.table, "group", "activity", *words)
        if self._homes:
            yield tabulated(self.table, "household", "group", *words)

    def _activities(self) -> pd.Series[str]:
        records, given = self.records, self._given
        if given.activities and given.isic_digits:
            raise InputError("Give [workers] its 'activities' or 'isic-digits', and not both.")
        if given.activities:
            return records.classes(given.activity, given.activities)
        codes = records.texts(given.activity).str.replace(r"^(\d+)\.0$", r"\1", regex=True)
        if given.isic_digits:
            # A code that was stored as a number has lost its leading zero.
            padded = codes.mask(codes.str.isdecimal(), codes.str.zfill(given.isic_digits))
            return padded.mask(codes != "", "isic:" + padded)
        if (wrong := codes.str.isdecimal()).any():
            raise InputError(
                f"{records.where(wrong)}: {given.activity} is a number, and not an account. Give "
                "'isic-digits' if it is an ISIC code, or else list [workers.activities]."
            )
        return codes

    def _family_earnings(self, table: pd.DataFrame, homes: SurveyHouseholds) -> pd.Series[float]:
        """Divide each enterprise's income equally among the family that works in it (entry 2)."""
        given, found = self._given, pd.Series(0.0, table.index)
        if not given.enterprise_income:
            return found
        if given.family is None:
            raise InputError("'enterprise-income' needs 'family', to say who shares in it.")
        family = self.records.flagged(given.family) & table["home"].notna()
        for variable, activities in given.enterprise_income.items():
            income = homes.records.total([variable], signed=True)
            members = table.loc[family & _among(table["activity"], activities), "home"].astype(int)
            found = found.add(members.map(income / members.value_counts()), fill_value=0)
            self._variables += f" + an equal part of {homes.records.described([variable])}"
            if lost := int((income.drop(members.unique()) != 0).sum()):
                warnings.warn(
                    f"{variable} is left out of earnings for {counted(lost, 'household')}, with no "
                    f"family worker in {', '.join(activities)}.",
                    NexusWarning,
                    stacklevel=2,
                )
        return found

    def _grouped(self, table: pd.DataFrame) -> pd.DataFrame:
        records, given = self.records, self._given
        lacking = {given.activity: table["activity"] == ""}
        table = table.assign(region="", sex="")
        if self._homes:
            home = self._homes.table.reindex(table["home"]).set_axis(table.index)
            table = table.assign(**{k: home[k] for k in ("weight", "area", "region")})
            table["household"], lacking["its household"] = home["group"], home["group"].isna()
        if given.weight:
            table["weight"] = records.positive(given.weight, or_zero=True)
            lacking[given.weight] = table["weight"].isna()
        if given.residence:
            table["area"] = groups.residence(records, given.residence)
            lacking[given.residence.variable] = table["area"] == ""
        if given.sex:
            table["sex"] = groups.sex(records, given.sex)
            lacking[given.sex.variable] = table["sex"] == ""
        if given.region:
            table["region"] = groups.region(records, given.region, self._settings)
            lacking[given.region] = table["region"] == ""
        table["level"] = self._education()
        lacking[given.schooling] = table["level"] == ""
        # A roster also lists children and others who earn nothing, and nothing is asked of them.
        earns = table["amount"] != 0
        table = table[earns & records.complete({k: v & earns for k, v in lacking.items()})]
        if table.empty:
            raise InputError(f"Nobody in {records.file} has any {self._variables}.")
        codes = groups.in_standard(
            "flab-" + table["area"] + table["level"], self._settings.standard
        )
        regional = _among(table["activity"], given.regional_activities)
        if table.loc[regional, "activity"].str.startswith("isic:").any():
            raise InputError("An ISIC code cannot take a region. List [workers.activities].")
        return table.assign(
            group=codes + table["sex"] + table["region"],
            activity=table["activity"] + table["region"].where(regional, ""),
        )

    def _education(self) -> pd.Series[str]:
        records, given = self.records, self._given
        years = records.positive(given.schooling, or_zero=True)
        if (wrong := years > _MOST_YEARS).any():
            raise InputError(
                f"{records.where(wrong)}: {given.schooling} is {years[wrong].iloc[0]:g}, which is "
                "not years of schooling. If it means a missing value, list it under 'missing'."
            )
        if given.tertiary:
            return groups.education(years, records.flagged(given.tertiary))
        if self._settings.standard == "nexus-58":
            warnings.warn(
                "[workers] has no 'tertiary', so graduates are in the secondary group.",
                NexusWarning,
                stacklevel=2,
            )
        return groups.education(years, pd.Series(False, years.index))


def _among(codes: pd.Series[str], patterns: Iterable[str]) -> pd.Series[bool]:
    return codes.isin([c for c in codes.unique() if any(fnmatchcase(c, p) for p in patterns)])

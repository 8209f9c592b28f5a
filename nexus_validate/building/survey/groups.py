"""The groups of households and of labour in the Nexus paper's Tables 3, 4, 6 and 7."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from nexus_validate.building.survey.records import Records, canonical
from nexus_validate.building.survey.settings import Residence, Sex, SurveySettings
from nexus_validate.model.errors import InputError
from nexus_validate.standards.loading import load_standard

# Table 3: the years of schooling from which a worker has primary, and secondary, education.
PRIMARY, SECONDARY = 7, 12


def quintiles(spending: pd.Series[float], people: pd.Series[float]) -> pd.Series[int]:
    """Return each household's fifth of the people, by `spending` per head.

    A household that lies across the end of a quintile is in the next one. Households that spend
    the same stay together.
    """
    reached = people.groupby(spending).sum().cumsum() / people.sum()
    fifths = pd.Series(np.ceil(5 * reached - 1e-9), reached.index).clip(1, 5)
    return spending.map(fifths).astype(int)


def residence(records: Records, given: Residence) -> pd.Series[str]:
    """Return `r` or `u`."""
    return records.classes(given.variable, {"rural": given.rural, "urban": given.urban}).str[:1]


def sex(records: Records, given: Sex) -> pd.Series[str]:
    """Return the suffix `-m` or `-f`."""
    found = records.classes(given.variable, {"male": given.male, "female": given.female})
    return found.replace({"male": "-m", "female": "-f"})


def region(records: Records, variable: str, settings: SurveySettings) -> pd.Series[str]:
    """Return a suffix such as `-r1`: the name of a region in the settings, or else its number."""
    if settings.regions:
        for name in settings.regions:
            if not re.fullmatch(r"[A-Za-z0-9]+", name) or name in ("m", "f"):
                raise InputError(f"'{name}' cannot end a code. Call the regions r1, r2 and so on.")
        names = records.classes(variable, settings.regions)
        return names.mask(names != "", "-" + names)
    numbers = pd.Series(canonical(records.texts(variable)), records.index, dtype="str")
    if (wrong := ~numbers.str.fullmatch(r"\d*")).any():
        raise InputError(
            f"{records.where(wrong)}: {variable} is not a whole number. Number the regions under "
            f'[regions], as in: r1 = "{records.texts(variable)[wrong].iloc[0]}"'
        )
    return numbers.mask(numbers != "", "-r" + numbers)


def education(years: pd.Series[float], tertiary: pd.Series[bool]) -> pd.Series[str]:
    """Return `n`, `p`, `s` or `t`, or "" where it is not known."""
    levels = np.select(
        [tertiary, years >= SECONDARY, years >= PRIMARY, years >= 0], ["t", "s", "p", "n"], ""
    )
    return pd.Series(levels, years.index, dtype="str")


def in_standard(codes: pd.Series[str], standard: str) -> pd.Series[str]:
    """Return the codes that a standard has for those of the paper."""
    accounts = load_standard(standard).accounts
    return codes.replace({old: account.code for account in accounts for old in account.merges})


def in_order(codes: Iterable[str]) -> list[str]:
    """Sort codes so that region 2 comes before region 10."""
    return sorted(set(codes), key=lambda code: re.sub(r"\d+", lambda n: n[0].zfill(9), code))

"""Side tables of employment, emissions or population, matched to a table's accounts."""

from __future__ import annotations

import os
import re
import warnings
from pathlib import Path

import pandas as pd

from nexus_validate.formats.side_tables import read_side_table
from nexus_validate.model.errors import InputError, NexusWarning, did_you_mean, listing
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.model.totals import is_total

_CODE = "code|account|sector|activity|household|industry|product"
_HEADER = re.compile(r"(?P<name>.*?)\s*(?:[(\[](?P<unit>.*)[)\]])?\s*", re.DOTALL)
_POPULATION = re.compile(r"population|people|persons|number|heads", re.IGNORECASE)
# IFPRI's population files call hhd-r1 `h_rur1`, and add lines that sum several households.
_IFPRI = re.compile(r"h_(?P<group>all|rur|urb|q)(?P<number>\d*)", re.IGNORECASE)


def read_satellites(path: str | os.PathLike[str], sam: SAM) -> tuple[Satellite, ...]:
    """Read a `code` column, and a satellite from each column of numbers, such as `jobs (1000s)`.

    A line is matched to an account by its code, whatever the case, or by its label. IFPRI's
    population file gives the one satellite `population`. Any match but an exact one is stated in a
    `NexusWarning`, and a line that matches nothing is an error.
    """
    file = Path(path).name
    table = read_side_table(path, required=[_CODE], numbers="rest")
    figures = table.drop(columns="line").select_dtypes("number")
    if figures.empty:
        raise InputError(f"{file} needs a column of numbers beside its codes, such as employment.")
    accounts = _matched(table, sam, file)
    figures = figures.loc[accounts.index].set_axis(pd.Index(accounts, name="code"))
    if table["code"].str.fullmatch(_IFPRI).all():
        return (_population([_satellite(figures[header]) for header in figures], file),)
    satellites = [_satellite(figures[header]) for header in figures]
    names = pd.Index([satellite.name for satellite in satellites])
    if names.has_duplicates:
        raise InputError(f"{file} has two columns called {names[names.duplicated()][0]}.")
    return tuple(satellites)


def read_population(path: str | os.PathLike[str], sam: SAM) -> Satellite:
    """Read the satellite `population`: a file's only column of numbers, or the one so headed."""
    return _population(list(read_satellites(path, sam)), Path(path).name)


def _population(satellites: list[Satellite], file: str) -> Satellite:
    headed = [s for s in satellites if _POPULATION.search(s.name) and "share" not in s.name]
    found = headed or satellites
    if len(found) > 1:
        raise InputError(
            f"In {file}, any of {listing(s.name for s in found)} may be the population. "
            "Head just one column `population`."
        )
    # A heading such as `population_thousands` gives its unit without brackets.
    unit = found[0].unit or " ".join(_POPULATION.sub("", found[0].name).replace("_", " ").split())
    return Satellite(name="population", values=found[0].values.rename("population"), unit=unit)


def _satellite(column: pd.Series[float]) -> Satellite:
    header = _HEADER.fullmatch(str(column.name))
    assert header is not None
    name = "_".join(re.findall(r"\w+", header["name"].casefold())) or "satellite"
    return Satellite(name=name, values=column.dropna().rename(name), unit=header["unit"] or "")


def _matched(table: pd.DataFrame, sam: SAM, file: str) -> pd.Series[str]:
    """Return the account of each line that has one."""
    known = pd.concat([sam.accounts["label"], sam.codes.to_series()]).str.casefold()
    known = known[known != ""].reset_index(name="key").drop_duplicates()
    loose = known.drop_duplicates("key", keep=False).set_index("key")["code"].to_dict()
    accounts, guessed, left_out = {}, [], []
    for at, code, line in zip(table.index, table["code"], table["line"], strict=True):
        account = (
            code
            if code in sam.codes
            else loose.get(code.casefold()) or loose.get(_nexus_code(code))
        )
        if account is not None:
            accounts[at] = account
            guessed += [f"{code} for {account}"] if account != code else []
        elif is_total(code) or _IFPRI.fullmatch(code):
            left_out.append(code)
        else:
            raise InputError(
                f"{file}, line {line}: no account has the code '{code}'."
                + did_you_mean(code, sam.codes)
            )
    matched = pd.Series(accounts, dtype="str")
    if matched.empty:
        raise InputError(f"No line of {file} matches an account: it has {listing(left_out)}.")
    for account in matched[matched.duplicated()]:
        lines = listing(table["line"][matched.index[matched == account]])
        raise InputError(f"{file} gives {account} more than once, on lines {lines}.")
    remarks = [f"Took {listing(guessed, 3)}."] if guessed else []
    remarks += [f"Left out as totals or absent: {listing(left_out, 3)}."] if left_out else []
    if remarks:
        warnings.warn(f"{file}: {' '.join(remarks)}", NexusWarning, stacklevel=3)
    return matched


def _nexus_code(code: str) -> str | None:
    found = _IFPRI.fullmatch(code.casefold())
    if found is None:
        return None
    return "hhd" if found["group"] == "all" else f"hhd-{found['group'][0]}{found['number']}"

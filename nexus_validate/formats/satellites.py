"""Side tables of employment, emissions or population, matched to a table's accounts."""

from __future__ import annotations

import os
import re
import warnings
from pathlib import Path

import pandas as pd

from nexus_validate.aggregates.people import POPULATION, counts_labour, satellite_name
from nexus_validate.formats.excel.open import open_sheets
from nexus_validate.formats.files.detect import file_bytes, format_of
from nexus_validate.formats.people.read import People, read_people
from nexus_validate.formats.side_tables import read_side_table, table_name
from nexus_validate.model.errors import InputError, NexusWarning, did_you_mean, listing
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.model.totals import is_total

SideTable = str | os.PathLike[str] | pd.DataFrame

_CODE = "code|account|sector|activity|household|industry|product"
_HEADER = re.compile(r"(?P<name>.*?)\s*(?:[(\[](?P<unit>.*)[)\]])?\s*", re.DOTALL)
_POPULATION = re.compile(r"population|people|persons|number|heads", re.IGNORECASE)
# IFPRI's population files call hhd-r1 `h_rur1`, and add lines that sum several households.
_IFPRI = re.compile(r"h_(?P<group>all|rur|urb|q)(?P<number>\d*)", re.IGNORECASE)


def read_satellites(path: SideTable, sam: SAM) -> tuple[Satellite, ...]:
    """Read a satellite from each column of numbers beside a `code` column, or a model's workbook.

    Any match but an exact one is stated in a `NexusWarning`, as is what was taken from sheets.
    """
    people = satellites_in(path, sam)
    _warn_of(people, path)
    return tuple(people.satellites)


def read_population(path: SideTable, sam: SAM) -> Satellite:
    """Read the satellite `population`: a file's only column of numbers, or the one so headed."""
    people = population_in(path, sam)
    _warn_of(people, path)
    return people.satellites[0]


def satellites_in(path: SideTable, sam: SAM) -> People:
    """Read a file as one table, or else search it if it is a workbook."""
    try:
        return People(list(_columns(path, sam)))
    except InputError as error:
        if isinstance(path, pd.DataFrame) or not Path(path).is_file():
            raise
        content, file = file_bytes(path), table_name(path)
        if format_of(content, file) != "workbook":
            raise
        if file != sam.lineage.origin.file and _is_plain(path):
            raise
        people = read_people(open_sheets(content, file, None), sam)
        if not people.satellites:
            raise InputError(
                f"{file} has no sheet with employment or population beside the table's codes. "
                f"It is not one plain table either: {error}"
            ) from None
        return people


def population_in(path: SideTable, sam: SAM) -> People:
    """Read the population alone."""
    people, file = satellites_in(path, sam), table_name(path)
    if not people.remarks:
        return People([_population(people.satellites, file)])
    if POPULATION not in people.remarks:
        raise InputError(f"{file} has no sheet with a population beside the households' codes.")
    found = [satellite for satellite in people.satellites if satellite.name == POPULATION]
    return People(found, {POPULATION: people.remarks[POPULATION]})


def counts_some_labour(name: str, sam: SAM) -> bool:
    """Whether a satellite of this name counts the jobs of one of a table's labour accounts."""
    return any(counts_labour(name, c) for c in sam.codes[sam.select("@labour", required=False)])


def _is_plain(path: SideTable) -> bool:
    """Whether a file has a column of codes, so that its faults are to be fixed and not skipped."""
    try:
        read_side_table(path, required=[_CODE], name_unknown=False)
    except InputError:
        return False
    return True


def _warn_of(people: People, path: SideTable) -> None:
    for remarks in people.remarks.values():
        warnings.warn(f"{table_name(path)}: {' '.join(remarks)}", NexusWarning, stacklevel=3)


def _columns(path: SideTable, sam: SAM) -> tuple[Satellite, ...]:
    file = table_name(path)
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
    name = satellite_name(header["name"])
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

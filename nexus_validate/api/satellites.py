"""The satellites and the population of an analysis, from whatever a user has."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from nexus_validate.aggregates.people import EMPLOYMENT, POPULATION, is_employment
from nexus_validate.api.door import door
from nexus_validate.api.files import Table
from nexus_validate.api.inputs import TableOptions, as_sam
from nexus_validate.formats import satellites as reading
from nexus_validate.formats.people.read import People, people_beside
from nexus_validate.model.errors import InputError, NexusWarning
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM

GivenSatellite = Satellite | str | Path | pd.DataFrame | pd.Series | Mapping[str, Any]
GivenSatellites = GivenSatellite | Iterable[GivenSatellite]


@dataclass
class Beside:
    """The satellites of an analysis, and what its result must say of how they were found."""

    satellites: list[Satellite] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)

    @property
    def population(self) -> Satellite | None:
        """The satellite of that name."""
        return next((one for one in self.satellites if one.name == POPULATION), None)

    def take(self, people: People, wanted: Iterable[str]) -> None:
        """Add the satellites of a file. Of a workbook's sheets, add only the sorts `wanted`."""
        left_out = set(people.remarks) - set(wanted)
        self.satellites += [s for s in people.satellites if s.name.split("_")[0] not in left_out]
        for sort, (took, *doubts) in people.remarks.items():
            if sort not in left_out:
                self.assumptions.append(took)
                self.warnings += doubts

    def state(self, result: pd.DataFrame | None) -> None:
        """Add the assumptions and the warnings to those of a result."""
        if result is not None:
            result.attrs["assumptions"] += self.assumptions
            result.attrs["warnings"] += self.warnings


@door
def read_satellites(
    path: str | Path | pd.DataFrame, sam: Table, **options: Unpack[TableOptions]
) -> tuple[Satellite, ...]:
    """Read figures for a table's accounts, such as employment, emissions or population.

    A line is matched to an account by its code, whatever the case, or by its label. Any match but
    an exact one is stated in a `NexusWarning`, and a line that matches nothing is an error.

    Args:
        path: A table with a `code` column and columns of numbers, such as `jobs (1000s)`; IFPRI's
            population file; or a model's workbook with sheets of employment and population.
        sam: The table whose accounts the codes name.
        options: How to read the table, as for `read`.

    Returns:
        A satellite for each column. A model's workbook gives `population`, `employment`, and one
        such as `employment_flab_n` for each kind of labour.

    Examples:
        >>> carbon = pd.DataFrame({"code": ["aelec", "atran"], "CO2 (kt)": [900, 400]})
        >>> [(one.name, one.unit) for one in nv.read_satellites(carbon, sam)]
        [('co2', 'kt')]
    """
    return reading.read_satellites(path, as_sam(sam, options))


def gathered(
    sam: SAM,
    origin: object,
    satellites: GivenSatellites | None = None,
    population: GivenSatellite | None = None,
    wanted: tuple[str, ...] = (EMPLOYMENT, POPULATION),
) -> Beside:
    """Read the given satellites, and look for the other sorts `wanted` in the SAM's own workbook.

    `origin` is what the user gave for the table, which may be the path of that workbook.
    """
    single = isinstance(satellites, Satellite | str | Path | pd.DataFrame | pd.Series | Mapping)
    several: Any = [satellites] if single else satellites
    each = list(several or ())
    files = [Path(one) for one in (origin, population, *each) if isinstance(one, str | Path)]
    beside = Beside(files=files)
    if population is not None:
        beside.take(_population(population, sam), [POPULATION])
    for one in each:
        people = _people(one, sam, "satellite")
        if population is not None:
            people.satellites = [s for s in people.satellites if s.name != POPULATION]
        beside.take(people, set(wanted) - ({POPULATION} if population is not None else set()))
    names = [one.name for one in (*beside.satellites, *sam.satellites)]
    had = {EMPLOYMENT if is_employment(name) else name for name in names}
    if any(reading.counts_some_labour(name, sam) for name in names):
        had.add(EMPLOYMENT)
    lacking = set(wanted) - had
    if lacking and isinstance(origin, str | Path) and Path(origin).is_file():
        try:
            beside.take(people_beside(Path(origin), sam, lacking), lacking)
        except InputError as error:
            warnings.warn(f"{error} So that sheet is not used.", NexusWarning, stacklevel=2)
    return beside


def _population(given: GivenSatellite, sam: SAM) -> People:
    if isinstance(given, Satellite):
        return People([replace(given, name=POPULATION)])
    return reading.population_in(_table(given, POPULATION), sam)


def _people(given: Any, sam: SAM, name: str) -> People:
    if isinstance(given, Satellite):
        return People([given])
    if isinstance(given, Mapping | pd.Series) and _is_flat(given) and _name_of(given) is None:
        raise InputError(
            'Say what the figures are, as in satellites={"employment": {"amaiz": 650}}, or give '
            "the Series a name."
        )
    return reading.satellites_in(_table(given, name), sam)


def _table(given: Any, name: str) -> str | Path | pd.DataFrame:
    """Return a path as it is, and figures by code as a table with a column `code`."""
    if isinstance(given, str | Path):
        return given
    if not isinstance(given, pd.DataFrame):
        columns = {_name_of(given) or name: given} if _is_flat(given) else given
        given = pd.DataFrame({key: pd.Series(values) for key, values in columns.items()})
    by_code = given.index.name is None and not pd.api.types.is_numeric_dtype(given.index)
    table: pd.DataFrame = given.rename_axis("code") if by_code and "code" not in given else given
    return table


def _is_flat(given: Any) -> bool:
    return not any(isinstance(value, Mapping | pd.Series) for _, value in given.items())


def _name_of(given: Any) -> str | None:
    return None if getattr(given, "name", None) is None else str(given.name)

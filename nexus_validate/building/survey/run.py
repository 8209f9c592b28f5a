"""From a survey's records to the shares of a recipe. Only sums over groups come out."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import pandas as pd

from nexus_validate.building.survey.groups import in_order
from nexus_validate.building.survey.households import SurveyHouseholds
from nexus_validate.building.survey.lines import COLUMNS
from nexus_validate.building.survey.records import Records
from nexus_validate.building.survey.settings import SurveySettings, load_survey_settings
from nexus_validate.building.survey.workers import SurveyWorkers
from nexus_validate.formats.files.atomic import atomic_file, refuse_overwrite
from nexus_validate.formats.files.replacing import shown_as
from nexus_validate.formats.side_tables import table_name, write_table
from nexus_validate.model.errors import InputError, NexusWarning, listing, warn
from nexus_validate.model.showing import Shown
from nexus_validate.model.wording import counted


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SharesResult(Shown):
    """A survey, tabulated.

    `shares` has the columns of a recipe's table, and each line's `observations`, its `share` of
    the account's total, and whether it is `thin`. `households` and `labour` have a line for each
    group. `quintiles` gives each household's, by its line in the survey, and is never written.
    """

    shares: pd.DataFrame = field(repr=False)
    households: pd.DataFrame = field(repr=False)
    labour: pd.DataFrame = field(repr=False)
    quintiles: pd.Series[int] = field(repr=False)
    files: tuple[Path, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def population(self) -> pd.Series[float]:
        """The people in each group of households."""
        return self.households["population"]


def shares(
    survey: str | Path | pd.DataFrame,
    settings: str | Path | Mapping[str, Any],
    *,
    output: str | Path | None = None,
    population: str | Path | None = None,
) -> SharesResult:
    """Tabulate survey microdata into a recipe's shares, by the groups of the Nexus paper.

    `nv.shares` describes the arguments and the result.
    """
    chosen = load_survey_settings(settings)
    frame = survey if isinstance(survey, pd.DataFrame) else None
    survey = Path(table_name(survey) if isinstance(survey, pd.DataFrame) else survey)
    further = [part.file for part in (chosen.workers, chosen.items) if part and part.file]
    paths = list(dict.fromkeys([survey, *(survey.parent / name for name in further)]))
    files = _outputs(output, population, has_people=chosen.households is not None)
    for file in filter(None, files):
        refuse_overwrite(file, *paths, None if isinstance(settings, Mapping) else settings)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", NexusWarning)
        read = {path: Records(path, chosen, frame if path == survey else None) for path in paths}
        homes, workers = _people(survey, read, chosen)
        table = _table([part for side in (homes, workers) if side for part in side.lines()], chosen)
        notes = (*_agreement(homes), *_blanks(read))
    told = tuple(dict.fromkeys(str(w.message) for w in caught if w.category is NexusWarning))
    for text in told:
        warnings.warn(text, NexusWarning, stacklevel=2)
    result = SharesResult(
        shares=table,
        households=_sizes(homes.table if homes else None, population="people", households="weight"),
        labour=_sizes(workers.table if workers else None, workers="weight"),
        quintiles=homes.table["quintile"] if homes else pd.Series(dtype=int),
        files=tuple(filter(None, files)),
        warnings=told,
        notes=notes,
    )
    _write(result, *files)
    return result


def _write(result: SharesResult, shares: Path | None, population: Path | None) -> None:
    """The shares take their place last, so that a failure leaves the earlier ones."""
    with ExitStack() as drafts:
        if shares:
            draft = drafts.enter_context(atomic_file(shares))
            with shown_as(shares, draft):
                write_table(result.shares.drop(columns=["share", "observations", "thin"]), draft)
        if population:
            write_table(result.population.reset_index(), population)


def _outputs(
    output: str | Path | None, population: str | Path | None, *, has_people: bool
) -> tuple[Path | None, Path | None]:
    first, second = (Path(path) if path else None for path in (output, population))
    if second and not has_people:
        raise InputError("There is no population to write, since the settings lack [households].")
    if first and has_people and not second:
        second = first.parent / f"{first.stem}-population{first.suffix or '.csv'}"
    if first and second and first.resolve() == second.resolve():
        raise InputError(f"The shares and the population cannot both be written to {first}.")
    for path in filter(None, (first, second)):
        if path.suffix.lower() not in ("", ".csv", ".txt", ".xlsx"):
            raise InputError(f"{path} cannot be written: a table is saved as .csv or .xlsx.")
    return first, second


def _people(
    survey: Path, read: Mapping[Path, Records], chosen: SurveySettings
) -> tuple[SurveyHouseholds | None, SurveyWorkers | None]:
    every = [name for records in read.values() for name in records.variables]
    for pattern in chosen.multiply:
        if not any(fnmatchcase(name, pattern) for name in every):
            raise InputError(f"[multiply] names '{pattern}', which is no variable of the survey.")
    homes = workers = None
    flows = (chosen.spending, chosen.home_consumption, chosen.income, chosen.payments, chosen.items)
    if chosen.households:
        items = read[survey.parent / chosen.items.file] if chosen.items else None
        homes = SurveyHouseholds(read[survey], chosen.households, chosen, items)
    elif any(flows) or not chosen.workers:
        raise InputError("The settings need [households], with a weight, a size and a residence.")
    if given := chosen.workers:
        records = read[survey.parent / given.file if given.file else survey]
        workers = SurveyWorkers(records, given, chosen, homes)
    return homes, workers


def _cells(lines: pd.DataFrame) -> str:
    return listing(("(" + lines["row"] + ", " + lines["column"] + ")").tolist(), 5)


def _table(parts: list[pd.DataFrame], chosen: SurveySettings) -> pd.DataFrame:
    lines = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=COLUMNS)
    if (twice := lines.duplicated(["row", "column"])).any():
        raise InputError(f"Two parts of the settings give {_cells(lines[twice])}. Keep one.")
    too_few = f"they have under {chosen.fewest} observations, the `fewest` that may be shown"
    for dropped, why in (
        (lines["value"] < 0, "their sum is negative"),
        (lines["observations"] < chosen.fewest, too_few),
    ):
        if len(lost := lines[dropped.loc[lines.index]]):
            warn(f"Some shares are left out, since {why}: {_cells(lost)}.")
            lines = lines.drop(lost.index)
    if parts and lines.empty:
        raise InputError(
            f"No share is left with {chosen.fewest} observations or more.",
            advice="If respondents' own amounts may be shown, set fewest = 1 in the settings.",
        )
    seen = lines["observations"]
    thin = seen < chosen.thin
    if thin.any():
        thinnest = _cells(lines.loc[seen[thin].nsmallest(3).index])
        warn(
            f"Thin, with under {chosen.thin} observations: {thin.sum():,} of "
            f"{counted(len(lines), 'share')}, such as {thinnest}."
        )
    if single := int((seen == 1).sum()):
        warn(
            f"One respondent's weighted amount can be read from {counted(single, 'share')}. "
            "Before you publish, take away `fewest`, so that such shares are left out."
        )
    # Wages and land are shares of an activity, incomes of their payer, and spending of its account.
    of_column = lines["row"].astype("str").str.match(r"hhd-|flab-|flnd-|fcap-")
    totals = lines["value"].groupby([of_column, lines["column"].where(of_column, lines["row"])])
    places = [
        f"{names}, weighted by {weight}; {counted(count, noun)}{', thin' * is_thin}"
        for names, weight, noun, count, is_thin in zip(
            lines["variables"], lines["weight"], lines["counted"], seen, thin, strict=True
        )
    ]
    return (
        lines[["row", "column", "value"]]
        .assign(measure="amount", source=chosen.source, place=places)
        .assign(share=lines["value"] / totals.transform("sum"), observations=seen, thin=thin)
        .reset_index(drop=True)
    )


def _sizes(table: pd.DataFrame | None, **sums: str) -> pd.DataFrame:
    if table is None:
        return pd.DataFrame(columns=[*sums, "observations"]).rename_axis("code")
    groups = table.groupby("group")
    sizes = pd.DataFrame({name: groups[column].sum() for name, column in sums.items()})
    sizes["observations"] = groups.size()
    return sizes.loc[in_order(sizes.index)].rename_axis("code")


def _agreement(homes: SurveyHouseholds | None) -> Iterator[str]:
    """Compare our quintiles with the survey's own, which may be of households and not people."""
    if homes is None or (name := homes.given.compare_quintiles) is None:
        return
    table = homes.table
    theirs = homes.records.numbers(name)[table.index]
    same = int((theirs == table["quintile"]).sum())
    people = table["people"].groupby(theirs).sum() / table["people"].sum()
    yield f"The quintiles agree with {name} for {same:,} of {counted(len(table), 'household')}."
    if same < len(table):
        parts = listing((f"{share:.1%}" for share in people), 10)
        yield f"The groups of {name} hold {parts} of the weighted people. Ours each hold a fifth."


def _blanks(read: Mapping[Path, Records]) -> Iterator[str]:
    for records in read.values():
        if records.blanks:
            counts = listing(f"{name} ({count:,})" for name, count in records.blanks.items())
            yield f"Missing amounts in {records.file} count as 0: {counts}."

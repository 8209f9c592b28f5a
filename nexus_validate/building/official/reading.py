"""Reads the files that a recipe names, and stops where they cannot make a sound SAM."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import zip_longest
from pathlib import Path
from typing import TypeVar

from nexus_validate.building.official.identities import Gap, sector_gaps, supply_use_gaps
from nexus_validate.building.problems import Spot
from nexus_validate.building.recipe.settings import Recipe
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.formats.official.description import Block
from nexus_validate.formats.official.read import open_lines, read_supply_use
from nexus_validate.formats.official.supply_use import SupplyUse
from nexus_validate.formats.sector_accounts.find import lacking_parts
from nexus_validate.formats.sector_accounts.layout import SectorLayout
from nexus_validate.formats.sector_accounts.read import SectorAccounts, read_sector_accounts
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.wording import counted

_Part = TypeVar("_Part", Block, SectorLayout)
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_OPEN = re.compile(r"""^[^#]*\brole\s*=\s*["']open["']""")
_MOST_GAPS, _MOST_WARNINGS = 20, 5
# Two sources that differ by this factor are in other units, and not of other vintages.
_OTHER_UNIT = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class Published:
    """What the office published, and the identities that do not hold in it."""

    tables: SupplyUse
    sectors: SectorAccounts | None
    gaps: list[Gap]


def named_files(recipe: Recipe) -> list[str]:
    """Return the publishers' files, as the recipe names them."""
    return list(dict.fromkeys(part.file for part in described_parts(recipe)))


def described_parts(recipe: Recipe) -> list[Block | SectorLayout]:
    """Return the blocks, and the layout of the sector accounts if there is one."""
    layout = recipe.choices.sector_accounts
    return [*recipe.choices.blocks, *([layout] if layout else [])]


def with_other_files(recipe: Recipe, paths: Sequence[Path], year: int | None) -> Recipe:
    """Return the recipe with each file in the place of the one that has the nearest name."""
    choices, named = recipe.choices, named_files(recipe)
    if not named:
        raise InputError(
            "Other files, or another year, can be given only to a recipe that has [[blocks]].",
            advice="Edit this recipe, or draft another from that year's files.",
        )
    if len(paths) > len(named):
        raise InputError(f"The recipe reads {listing(named)}, but {len(paths)} files are given.")
    pairs = [(name, path) for name in named for path in paths]
    new: dict[str, str] = {}
    for name, path in sorted(pairs, key=lambda pair: -_likeness(*pair)):
        if name not in new and str(path.resolve()) not in new.values():
            new[name] = str(path.resolve())

    def moved(part: _Part) -> _Part:
        update: dict[str, object] = {"file": new.get(part.file, part.file)}
        if year:
            update["sheet"] = part.sheet and _YEAR.sub(str(year), part.sheet)
            update["select"] = {k: _YEAR.sub(str(year), code) for k, code in part.select.items()}
        return part.model_copy(update=update)

    out = [
        new[name] for name in new if Path(name).name in (Path(n).name for n in choices.leave_out)
    ]
    update = {
        "blocks": [moved(block) for block in choices.blocks],
        "sector_accounts": choices.sector_accounts and moved(choices.sector_accounts),
        "year": year,
        "leave_out": [n for n in choices.leave_out if not _among(n, list(new))] + out,
    }
    return replace(recipe, choices=choices.model_copy(update=update))


def read_published(inputs: Inputs) -> Published:
    """Read the tables and the sector accounts, and check them before anything is built."""
    recipe, problems = inputs.recipe, inputs.problems
    choices, subject = recipe.choices, f"The recipe {recipe.folder}"
    _check_files(inputs)
    unsettled = unsettled_lines(choices.blocks)
    written = (recipe.folder / recipe.file).read_text("utf-8", "replace") if unsettled else ""
    numbers = [n for n, line in enumerate(written.split("\n"), 1) if _OPEN.search(line)]
    for number, text in zip_longest(numbers if len(numbers) == len(unsettled) else [], unsettled):
        problems.add(Spot(recipe.file, number), text)
    problems.raise_any(subject, InputError)
    tables = read_supply_use(choices.blocks, recipe.folder)
    layout = choices.sector_accounts
    sectors = read_sector_accounts(layout, recipe.folder) if layout else None
    problems.notes += [*tables.notes, *(sectors.notes if sectors else ())]
    problems.warnings += lacking_parts(layout) if layout else []
    _check_years(inputs, tables, sectors)
    _check_units(inputs, tables, sectors)
    problems.raise_any(subject)

    gaps = [*supply_use_gaps(tables), *(sector_gaps(sectors) if sectors else ())]
    gaps.sort(key=lambda gap: -abs(gap.gap))
    large = [gap for gap in gaps if gap.size == "large"]
    if large and not choices.accept_gaps:
        for gap in large[:_MOST_GAPS]:
            problems.add(Spot(Path(gap.file).name), gap.message)
        more = f"{len(large) - _MOST_GAPS} smaller gaps are not listed. " * (
            len(large) > _MOST_GAPS
        )
        problems.add(
            recipe.spot(),
            f"{more}Check the roles of the lines, and the source's cells. If the publisher's "
            "table is so, write accept-gaps = true at the top, and the account `gap` holds them.",
        )
        problems.raise_any(subject)
    beyond = [gap for gap in gaps if gap.size != "rounding"]
    if len(beyond) > _MOST_WARNINGS:
        more = f"The report lists {counted(len(beyond) - 1, 'smaller gap')}."
        problems.warnings.append(f"{beyond[0].message} {more}")
    else:
        problems.warnings += [gap.message for gap in beyond]
    return Published(tables=tables, sectors=sectors, gaps=gaps)


def unsettled_lines(blocks: Sequence[Block]) -> list[str]:
    """Say of each line whose role is `open` where it is."""
    named = [block.model_copy(update={"file": Path(block.file).name}) for block in blocks]
    return [f"A role is needed in place of `open` for {text}." for text in open_lines(named)]


def unit_ratio(tables: SupplyUse, sectors: SectorAccounts) -> float | None:
    """Return the tables' wages, or else their consumption, over those of the sector accounts."""
    ours, theirs = tables.figures, sectors.figures
    spent = ours["column_role"].isin(["households", "npish", "government"])
    for own, other in (
        (ours["row_role"] == "wages", (theirs["role"] == "wages") & (theirs["side"] == "received")),
        (spent, theirs["role"] == "consumption"),
    ):
        one, two = ours.loc[own, "value"].sum(), theirs.loc[other, "value"].sum()
        if one > 0 and two > 0:
            return float(one / two)
    return None


def _among(name: str, files: Sequence[str]) -> bool:
    return Path(name).name in (Path(file).name for file in files)


def _likeness(name: str, path: Path) -> float:
    one, other = (_YEAR.sub("", text).casefold() for text in (Path(name).name, path.name))
    return SequenceMatcher(None, one, other).ratio()


def _check_files(inputs: Inputs) -> None:
    recipe, problems = inputs.recipe, inputs.problems
    named = named_files(recipe)
    for name in named:
        if not (recipe.folder / name).is_file():
            problems.add(recipe.spot(), f"There is no file {name}, from the recipe's folder.")
    for name in recipe.choices.leave_out:
        if not _among(name, named):
            hint = did_you_mean(name, [Path(file).name for file in named])
            problems.add(recipe.spot("leave-out"), f"The recipe reads no file {name}.{hint}")


def _check_years(inputs: Inputs, tables: SupplyUse, sectors: SectorAccounts | None) -> None:
    stated, spot = inputs.recipe.choices.year, inputs.recipe.spot
    if stated and tables.year and stated != tables.year:
        inputs.problems.add(
            spot("year"),
            f"The year {stated} is asked for, but the tables that the recipe points at are of "
            f"{tables.year}. Name that year's files or sheets, or draft the recipe again.",
        )
    if sectors and sectors.years and tables.year and tables.year not in sectors.years:
        inputs.problems.add(
            spot("sector-accounts"),
            f"The sector accounts are of {listing(sorted(sectors.years))}, but the supply and use "
            f"tables are of {tables.year}.",
        )


def _check_units(inputs: Inputs, tables: SupplyUse, sectors: SectorAccounts | None) -> None:
    ratio = unit_ratio(tables, sectors) if sectors else None
    if ratio and max(ratio, 1 / ratio) > _OTHER_UNIT:
        inputs.problems.add(
            inputs.recipe.spot("sector-accounts"),
            f"The figures of the supply and use tables are {ratio:,.4g} times those of the sector "
            "accounts. They are in different units, or not of one economy. For units, give "
            "`scale` under [sector-accounts].",
        )

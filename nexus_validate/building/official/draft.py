"""Drafts a recipe from an office's supply and use tables, and its sector accounts."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from nexus_validate.building.drafting import Drafted, Request, toml_value
from nexus_validate.building.official.identities import sector_gaps, supply_use_gaps
from nexus_validate.building.official.lineage import TITLES
from nexus_validate.building.official.mapping import blank_mapping, drafted_mapping
from nexus_validate.building.official.reading import unit_ratio, unsettled_lines
from nexus_validate.building.recipe.tables import TABLES
from nexus_validate.formats.official.description import Block, blocks_toml
from nexus_validate.formats.official.draft import draft_blocks
from nexus_validate.formats.official.files import open_source
from nexus_validate.formats.official.read import read_supply_use
from nexus_validate.formats.official.supply_use import SupplyUse
from nexus_validate.formats.sector_accounts.find import Found, find_sector_accounts
from nexus_validate.formats.sector_accounts.layout import SectorLayout
from nexus_validate.formats.sector_accounts.read import SectorAccounts, read_sector_accounts
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.wording import counted

_OPENING = """\
# The year, the currency and the unit are read from the files, so the recipe serves other years.
# sources.csv is the place for the publisher's name and address.
# The package keeps a copy of each file. To keep one out: leave-out = ["name.xlsx"], above.

# Each block is a rectangle of figures. `at` gives rows or columns, and `role` what they are."""
_SECTORS = "# A figure lies where a sector and a line cross, on the side that is paid or received."
_SYNTHETIC = re.compile(r"\(synthetic\)$|^synthetic data\b", re.IGNORECASE)
_MOST_GAPS = 5


def draft_official(request: Request) -> Drafted | None:
    """Return the recipe for the files that hold supply and use tables or sector accounts."""
    names = {path: request.named(path) for path in request.paths}
    draft = draft_blocks(request.paths, year=request.year, country=request.country, names=names)
    if draft is None:
        return None
    year = request.year or draft.caption.year
    unsettled, notes = unsettled_lines(draft.blocks), list(draft.notes)
    tables = None if unsettled else _read(draft.blocks, names)
    text, used, sectors = [_OPENING, blocks_toml(draft.blocks)], list(draft.used), None
    if pair := _sector_accounts(request, used, year):
        path, found = pair
        layout = found.layout
        sectors = read_sector_accounts(layout, Path())
        if tables and (scale := _scale(tables, sectors)) != 1:
            layout = layout.model_copy(update={"scale": scale})
            notes.append(f"The sector accounts are in another unit, and are scaled by {scale:g}.")
        text += [_SECTORS, _toml(layout.model_copy(update={"file": names[path]}))]
        used, unsettled = [*used, path], [*unsettled, *found.open]
    sources = [(name, title) for name, title in TITLES.items() if sectors or name == "supply-use"]
    written = {"sources": pd.DataFrame(sources, columns=["id", "title"])}
    written["sources"] = written["sources"].reindex(columns=TABLES["sources"].every)
    if tables:
        notes = [_found(tables, sectors), *notes]
        unsettled += _gaps(tables, sectors)
        mapping, to_nexus = drafted_mapping(tables), (request.standard or "").startswith("nexus")
        if mapping is not None:
            notes.append("The codes were read as ISIC, NACE or CPA, for the mapping to Nexus.")
        written["mapping"] = blank_mapping(tables) if mapping is None else mapping
        if mapping is not None or to_nexus:
            (unsettled if to_nexus else notes).extend(_unmapped(written["mapping"], request))
    return Drafted(
        used=used,
        top={
            "standard": "sna",
            "country": None if draft.caption.country else request.country,
            "synthetic": any(map(_says_synthetic, used)) or None,
        },
        text="\n".join(text),
        tables=written,
        open=unsettled,
        notes=notes,
    )


def _read(blocks: Sequence[Block], names: dict[Path, str]) -> SupplyUse:
    """Read the blocks by the paths as given, since the recipe's folder is not there yet."""
    paths = {name: str(path) for path, name in names.items()}
    return read_supply_use(
        [one.model_copy(update={"file": paths[one.file]}) for one in blocks], Path()
    )


def _sector_accounts(
    request: Request, used: Sequence[Path], year: int | None
) -> tuple[Path, Found] | None:
    """Look in the files that hold nothing else first, and then beside the tables."""
    for path in sorted(request.paths, key=lambda path: path in used):
        try:
            if found := find_sector_accounts(path, year=year, country=request.country):
                return path, found
        except InputError:
            if path not in used:
                raise
    return None


def _says_synthetic(path: Path) -> bool:
    """Whether a title says that the figures are made up. A product may be synthetic, too."""
    titles = (text for grid in open_source(path).grids for text in grid.texts[grid.lines <= 3])
    return any(_SYNTHETIC.search(text) for text in titles)


def _scale(tables: SupplyUse, sectors: SectorAccounts) -> float:
    power = math.log10(unit_ratio(tables, sectors) or 1)
    return 10.0 ** round(power) if abs(power - round(power)) < 0.05 else 1.0


def _found(tables: SupplyUse, sectors: SectorAccounts | None) -> str:
    about = ", ".join(filter(None, [str(tables.year or ""), tables.unit]))
    more = f"accounts of {len(sectors.sectors)} sectors" if sectors else "no sector accounts"
    return (
        f"Found {counted(len(tables.products), 'product')} and {len(tables.industries)} "
        f"industries{f' ({about})' if about else ''}, and {more}."
    )


def _gaps(tables: SupplyUse, sectors: SectorAccounts | None) -> Iterator[str]:
    gaps = [*supply_use_gaps(tables), *(sector_gaps(sectors) if sectors else ())]
    large = sorted((gap for gap in gaps if gap.size == "large"), key=lambda gap: -abs(gap.gap))
    yield from (gap.message for gap in large[:_MOST_GAPS])
    if large[_MOST_GAPS:]:
        yield f"There are {len(large) - _MOST_GAPS} more gaps."


def _unmapped(mapping: pd.DataFrame, request: Request) -> Iterator[str]:
    if blank := mapping.loc[mapping["to"] == "", "code"].tolist():
        yield f"For a Nexus SAM, the mapping needs a sector under `to` for {listing(blank, 5)}."
    several = mapping.loc[mapping["code"].duplicated(), "code"].unique()
    if len(several) and request.standard in ("nexus-58", "nexus-42"):
        yield (
            f"In the mapping, {listing(several, 5)} each cover several sectors. Give weights, "
            'keep one line of each, or choose standard = "nexus", which joins the sectors.'
        )


def _toml(layout: SectorLayout) -> str:
    text = ["[sector-accounts]"]
    for key, value in layout.model_dump(exclude_defaults=True).items():
        if isinstance(value, list):
            first = ({"code": one["code"], "role": one["role"], **one} for one in value)
            text += [f"{key} = [", *(f"  {toml_value(one)}," for one in first), "]"]
        else:
            text.append(f"{key} = {toml_value(value)}")
    return "\n".join(text)

"""Employment and population from whichever sheets of a workbook hold them.

A block counts by the codes around it, and its caption says what it holds. Employment is by activity
or by groups of activities that the sheet maps, with a column for each kind of labour or only one.
Where a sheet gives wages and no employment, jobs are the SAM's wage bill over the wage.
"""

from __future__ import annotations

import html
import io
import re
import zipfile
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from nexus_validate.aggregates.people import (
    EMPLOYMENT,
    POPULATION,
    satellite_name,
    scale_of,
)
from nexus_validate.formats.excel.open import Sheet, open_sheets
from nexus_validate.formats.files.detect import file_bytes
from nexus_validate.formats.people.blocks import Block, Page
from nexus_validate.model.advice import option
from nexus_validate.model.errors import listing
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.model.scales import SCALE_NAMES
from nexus_validate.model.totals import is_total
from nexus_validate.standards.inference.needs import with_inferred_kinds
from nexus_validate.standards.lines.words import patterns

# The share of the accounts that a block must cover.
_LEAST_COVERAGE = 0.5


@dataclass
class People:
    """The satellites of a file. For each sort found on a sheet: how it was taken, then doubts."""

    satellites: list[Satellite] = field(default_factory=list)
    remarks: dict[str, list[str]] = field(default_factory=dict)


class _Jobs:
    """The jobs that one block gives, by activity and kind of labour."""

    def __init__(self, block: Block, bill: pd.DataFrame, page: Page) -> None:
        self.block = block
        self.bill = bill.sum(axis=1).to_frame("value") if "value" in block.figures else bill
        self.members, self.unknown = _members(block, page, bill.index)
        self.jobs = _jobs(block, self.members, self.bill)
        paid = self.bill.to_numpy() > 0
        known = self.jobs.reindex_like(self.bill).notna().to_numpy()
        self.coverage = float(known[paid].mean() if paid.any() else known.mean())

    @property
    def is_usable(self) -> bool:
        """Whether it covers enough of the economy to be more than somebody's workings."""
        counts = self.jobs.to_numpy()[self.jobs.to_numpy() > 0]
        # Wages that give every activity the same number of jobs are the wage bill itself.
        same = counts.size > 1 and np.allclose(counts, counts[0], 0.01, 0)
        is_bill = same and self.block.meaning != EMPLOYMENT
        return bool(counts.size and not is_bill and self.coverage >= _LEAST_COVERAGE)

    @property
    def rank(self) -> tuple[float, ...]:
        """Prefer a caption, then counts to wages, then kinds of labour, then the fullest."""
        block = self.block
        by_kind = "value" not in block.figures
        counts = block.meaning == EMPLOYMENT
        return block.evidence > 0, counts, by_kind, round(self.coverage, 1), block.evidence


def read_people(sheets: list[Sheet], sam: SAM) -> People:
    """Find employment and population on any sheet of a workbook."""
    return _people(sheets, sam, (EMPLOYMENT, POPULATION))


def people_beside(path: Path, sam: SAM, wanted: Collection[str]) -> People:
    """Find them in the SAM's own workbook, on the sheets whose names suggest it."""
    own = sam.lineage.origin.sheet
    if own is None or sam.metadata.form != "flows":
        return People()
    content = file_bytes(path)
    names = _sheet_names(content)
    fitting = [name for name in names if name != own and _suggestive().search(name)]
    if names and not fitting:
        return People()
    sheets = open_sheets(content, path.name, next(iter(fitting), own), _suggestive().pattern)
    return _people([sheet for sheet in sheets if _suggestive().search(sheet.name)], sam, wanted)


def _suggestive() -> re.Pattern[str]:
    return patterns("people", "sheet")[0][0]


def _sheet_names(content: bytes) -> list[str]:
    """Return the names of an xlsx file's sheets, which is quicker than opening it."""
    try:
        with (
            zipfile.ZipFile(io.BytesIO(content)) as archive,
            archive.open("xl/workbook.xml") as xml,
        ):
            text = xml.read(2**20).decode(errors="replace")
    except (zipfile.BadZipFile, KeyError):
        return []
    return [html.unescape(name) for name in re.findall(r'sheet [^>]*?\bname="([^"]*)"', text)]


def _people(sheets: list[Sheet], sam: SAM, wanted: Collection[str]) -> People:
    origin = sam.lineage.origin
    pages = [
        Page(sheet.grid)
        for sheet in sorted(sheets, key=lambda sheet: not _suggestive().search(sheet.name))
        if sheet.loaded and not sheet.hidden
        if (sheet.file, sheet.name) != (origin.file, origin.sheet)
    ]
    people = People()
    sam = with_inferred_kinds(sam, "closure") if pages else sam
    for sort, take in ((EMPLOYMENT, _take_employment), (POPULATION, _take_population)):
        if sort in wanted and pages:
            take(people, pages, sam)
    return people


def _codes(sam: SAM, kinds: str) -> pd.Index[str]:
    return sam.codes[sam.select(kinds, required=False)]


def _take_population(people: People, pages: list[Page], sam: SAM) -> None:
    homes = _codes(sam, "@household")
    found = [
        block
        for page in pages
        for block in page.columns_beside(homes, sam.codes)
        if block.meaning == POPULATION and block.figures["value"].sum() > 0
        if block.figures["value"].count() >= _LEAST_COVERAGE * len(homes)
    ]
    if not found:
        return
    block = max(found, key=lambda one: (one.figures["value"].count(), one.evidence))
    values = block.figures["value"].dropna().rename(POPULATION).rename_axis("code")
    people.satellites.append(Satellite(name=POPULATION, values=values, unit=block.unit))
    people.remarks[POPULATION] = [
        f"Took the population from {block.place}, in {block.unit or 'persons'}.",
        *_rivals(block, found),
    ]


def _take_employment(people: People, pages: list[Page], sam: SAM) -> None:
    producers, labour = _codes(sam, "@activity,@sector"), _codes(sam, "@labour")
    paid = sam.table[sam.block("@labour", "@activity,@sector", required=False)]
    wages = np.zeros((len(producers), len(labour)))
    spots = (
        producers.get_indexer(pd.Index(paid["column"])),
        labour.get_indexer(pd.Index(paid["row"])),
    )
    wages[spots] = paid["value"].clip(lower=0)
    bill = pd.DataFrame(wages, producers, labour)
    found = [_Jobs(block, bill, page) for page in pages for block in _job_blocks(page, sam)]
    found = [one for one in found if one.is_usable]
    if not found:
        return
    best = max(found, key=lambda one: one.rank)
    block, bill, jobs, members, unknown = (
        best.block,
        best.bill,
        best.jobs,
        best.members,
        best.unknown,
    )
    unit, remarks = _jobs_unit(block, sam)
    if block.meaning == EMPLOYMENT and any(len(codes) > 1 for codes in members.values()):
        remarks[0] += " A group's jobs are shared among its activities by their wage bills."
    if unknown:
        remarks.append(f"No activity belongs to {listing(unknown, 4)}, which are left out.")
    lacking = ((bill > 0) & jobs.reindex_like(bill).isna()).any(axis=1)
    if lacking.any():
        remarks.append(f"No jobs are given for some wages of {listing(bill.index[lacking], 4)}.")
    people.remarks[EMPLOYMENT] = [*remarks, *_rivals(block, [one.block for one in found])]
    # An activity that pays no wages has no jobs, whereas one without a figure is not known.
    jobs = jobs[jobs.notna().any(axis=1) | ((bill.sum(axis=1) == 0) & (len(labour) > 0))].fillna(0)
    columns = {EMPLOYMENT: jobs.sum(axis=1)}
    if "value" not in jobs:
        columns |= {f"{EMPLOYMENT}_{satellite_name(str(code))}": jobs[code] for code in jobs}
    people.satellites += [
        Satellite(name=name, values=values.rename(name), unit=unit)
        for name, values in columns.items()
    ]


def _job_blocks(page: Page, sam: SAM) -> list[Block]:
    producers, labour = _codes(sam, "@activity,@sector"), _codes(sam, "@labour")
    groups = {group for pairs in page.pairs(producers) for group in pairs}
    found = [
        *page.tables_under(labour, producers, groups),
        *page.columns_beside(producers, sam.codes),
    ]
    return [
        block
        for block in found
        if block.meaning in (EMPLOYMENT, "wage") and (block.figures > 0).any(axis=None)
    ]


def _members(
    block: Block, page: Page, producers: pd.Index[str]
) -> tuple[dict[str, list[str]], list[str]]:
    """Return the activities of each line of a block, and the lines with figures and no activity."""
    keys = block.figures.index
    folded = keys.str.casefold()
    nothing = pd.Series([], dtype="str")
    pairs = max(
        page.pairs(producers), key=lambda p: p.str.casefold().isin(folded).sum(), default=nothing
    )
    members = {}
    for key in keys:
        mapped = pairs.index[pairs.str.casefold() == key.casefold()].unique().tolist()
        if codes := [key] if key in producers else mapped:
            members[key] = codes
    # A block by groups lists more of them than one SAM has activities for, and that is no fault.
    by_activity = keys.isin(producers).any()
    filled = keys[(block.figures > 0).any(axis=1)]
    unknown = [key for key in filled if key not in members and not is_total(key)]
    if not filled.isin(list(members)).any():
        members = {key: producers.tolist() for key in filled if is_total(key)}
    return members, unknown if by_activity or block.meaning == EMPLOYMENT else []


def _jobs(block: Block, members: dict[str, list[str]], bill: pd.DataFrame) -> pd.DataFrame:
    """Return jobs by activity and kind of labour. Of two groups with a figure, the smaller wins."""
    figures = block.figures[~block.figures.index.duplicated()]
    paid = bill[figures.columns].to_numpy()
    jobs = np.full(paid.shape, np.nan)
    for key, codes in sorted(members.items(), key=lambda one: len(one[1])):
        rows = bill.index.get_indexer(pd.Index(codes))
        for kind, figure in enumerate(figures.loc[[key]].to_numpy()[0].tolist()):
            left = rows[np.isnan(jobs[rows, kind])]
            wages = paid[left, kind]
            if block.meaning != EMPLOYMENT:
                jobs[left, kind] = wages / figure if figure > 0 else np.nan
            elif figure > 0 or len(codes) == 1:
                shares = wages / wages.sum() if wages.sum() > 0 else 1 / max(left.size, 1)
                jobs[left, kind] = np.maximum(figure - np.nansum(jobs[rows, kind]), 0) * shares
    return pd.DataFrame(jobs, bill.index, figures.columns)


def _jobs_unit(block: Block, sam: SAM) -> tuple[str, list[str]]:
    """Return the unit of the jobs, and the sentences that say how they were found."""
    if block.meaning == EMPLOYMENT:
        within = f", in {block.unit}" if block.unit else ""
        return block.unit, [f"Took employment from {block.place}{within}."]
    took = f"Took wages from {block.place}. Jobs are the SAM's wage bill over the wage."
    money, wage = scale_of(sam.metadata.unit), scale_of(block.unit)
    if money and wage and (money == wage or money / wage in SCALE_NAMES):
        return SCALE_NAMES.get(money / wage, "persons"), [took]
    doubt = "The unit of jobs is not known, but their percentage changes hold in any unit."
    if money and money / 1e3 in SCALE_NAMES:
        doubt += f" If wages are in thousands a year, jobs are in {SCALE_NAMES[money / 1e3]}."
    return "wage bill over wage", [took, doubt]


def _rivals(taken: Block, found: list[Block]) -> list[str]:
    """Name the other blocks that count the same thing, and give other figures."""
    own = taken.figures[[not is_total(key) for key in taken.figures.index]]
    others = [
        block.place
        for block in found
        if block.meaning == taken.meaning
        and block.figures.index.is_unique
        and own.index.isin(block.figures.index).all()
        and block.figures.columns.equals(own.columns)
        and not np.allclose(block.figures.loc[own.index], own, rtol=1e-3, equal_nan=True)
    ]
    what = POPULATION if taken.meaning == POPULATION else EMPLOYMENT
    flag = option("--population" if what == POPULATION else "--satellite")
    advice = f"To use those, copy them with their codes to a file, and give it as {flag}."
    return [f"Other figures of {what} are in {listing(others)}. {advice}"] if others else []

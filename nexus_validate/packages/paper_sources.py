"""Sources as a paper gives them, by entry number or by kind of data, turned into block rules.

The kinds of data are those of Table 9 in the Nexus paper on Kenya (Randriamamonjy and Thurlow
2017). `schemas/package/data-needs.csv` says which entries each one feeds, and in what role.
"""

from __future__ import annotations

import csv
import re
import warnings
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, NexusWarning, did_you_mean, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_text
from nexus_validate.model.shipped import shipped
from nexus_validate.model.sources import source_id
from nexus_validate.standards.detection import standard_of
from nexus_validate.standards.loading import load_standard
from nexus_validate.standards.membership import members
from nexus_validate.standards.standard import Entry

_Line = dict[Any, Any]
_SIDES = ("rows", "columns")
_NUMBERS = re.compile(r"(?:entr(?:y|ies) )?(\d{1,4})(?:\.0)?(?: ?(?:[-–]|to) ?(\d{1,4}))?")


def as_blocks(table: pd.DataFrame, sam: SAM, file: str) -> pd.DataFrame:
    """Replace each line that has an `entry` or `data` by a line for each of its blocks."""
    is_need = table["kind"].map(_plain).isin(list(_needs()))
    table = table.assign(
        data=table["data"].mask(is_need, table["kind"]), kind=table["kind"].mask(is_need, "")
    )
    if not (table[["entry", "data"]] != "").any(axis=None):
        return table
    blocks, lines, absent = _Blocks(sam), [], []
    for line in _with_ids(table, sam).reset_index().to_dict("records"):
        if not (line["entry"] or line["data"]) or (line["rows"] and line["columns"]):
            lines.append(line)
        # A paper's table has headings, and entries for which nothing is known.
        elif line["source"] or line["id"]:
            try:
                found = [line | rule for rule in blocks.of(line)]
            except InputError as error:
                raise error.within(f"{file}, line {line['line']}") from None
            lines += found
            absent += [] if found else [line]
    _tell_absent(absent, file, nothing_left=not lines)
    # The source's title may stand on a line that was left out.
    titles = {line["source"] or line["id"]: line for line in absent if line["title"]}
    for line in lines:
        if not line["title"] and (first := titles.pop(line["source"] or line["id"], None)):
            line |= {key: first[key] for key in ("title", "producer", "kind", "year", "url", "doi")}
            line["citation"] = first["citation"]
    return pd.DataFrame(lines, columns=["line", *table.columns]).set_index("line")


def _tell_absent(absent: list[_Line], file: str, *, nothing_left: bool) -> None:
    names = listing(
        f"{one['data'] or 'entry ' + one['entry']} (line {one['line']})" for one in absent
    )
    if nothing_left:
        raise InputError(
            f"No line of {file} gives a source for a block of this table.",
            advice=f"If its accounts have no kinds, give {option('--kinds')}." if absent else "",
        )
    if absent:
        message = f"{file}: this table has no accounts known to belong to {names}. Left out."
        warnings.warn(message, NexusWarning, stacklevel=5)


def _with_ids(table: pd.DataFrame, sam: SAM) -> pd.DataFrame:
    """A paper gives titles, and no ids. The same title in another year is another source."""
    known = {source.id for source in sam.lineage.sources} | set(table["id"])
    known |= set(table.loc[table["title"] != "", "source"])
    worded = table["source"].str.contains(" ") & ~table["source"].isin(known)
    table = table.assign(
        title=table["title"].mask(worded, table["source"]), source=table["source"].mask(worded, "")
    )
    bare = (table["source"] == "") & (table["id"] == "") & (table["title"] != "")
    ids, years = table["title"].map(source_id), table["year"].astype("Int64").astype("str")
    several = table["year"].groupby(ids).transform("nunique", dropna=False) > 1
    ids = ids.mask(several & table["year"].notna(), ids + "-" + years)
    return table.assign(source=table["source"].mask(bare, ids))


class _Blocks:
    """Finds the blocks of a table that a line is about."""

    def __init__(self, sam: SAM) -> None:
        self._sam, self._named = sam, members(sam.accounts)
        self._standard, self._nexus = standard_of(sam), load_standard("nexus")
        if not len(sam.codes) and not self._standard.entries:
            self._standard = self._nexus

    def of(self, line: _Line) -> list[_Line]:
        """Return the `rows`, `columns` and `role` of each block."""
        found = []
        for entry, need in self._entries(line):
            for block in entry.blocks:
                sides = [self._selector(getattr(block, s), need, s, line[s]) for s in _SIDES]
                if all(sides):
                    found.append((*sides, line["role"] or need.get("role", "")))
        return [dict(zip((*_SIDES, "role"), one, strict=True)) for one in dict.fromkeys(found)]

    def _entries(self, line: _Line) -> Iterator[tuple[Entry, Mapping[str, str]]]:
        if line["entry"]:
            yield from ((entry, {}) for entry in self._numbered(line["entry"]))
            return
        if (needs := _needs().get(_plain(line["data"]))) is None:
            usual = dict.fromkeys(one[0]["data"].split("|")[0] for one in _needs().values())
            hint = did_you_mean(_plain(line["data"]), _needs()) or f" Use {listing(usual, 40)}."
            raise InputError(f"'{line['data']}' is not a known kind of data.{hint}")
        for need in needs:
            yield from ((self._nexus.entry(int(n)), need) for n in need["entries"].split())

    def _numbered(self, text: str) -> Iterator[Entry]:
        entries = {entry.number: entry for entry in self._standard.entries}
        if not entries:
            raise InputError(
                f"the standard {self._standard.name} has no numbered entries.",
                advice=f"Give rows and columns, or choose another with {option('--standard')}.",
            )
        names = {_plain(entry.name): entry for entry in entries.values()}
        parts = [text] if _plain(text) in names else re.split(r"[,;&]| and |(?<=\d) +(?=\d)", text)
        for part in filter(None, map(_plain, parts)):
            match = _NUMBERS.fullmatch(part)
            span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
            if part in names:
                yield names[part]
            elif part in ("all", "*"):
                yield from entries.values()
            elif span and {span[0], span[-1]} <= entries.keys():
                yield from (entries[number] for number in span if number in entries)
            else:
                raise InputError(
                    f"the standard {self._standard.name} has no entry '{part}'. Its entries are "
                    f"{min(entries)} to {max(entries)}.{did_you_mean(part, names)}"
                )

    def _selector(self, whole: str, need: Mapping[str, str], side: str, own: str) -> str:
        """Return the side of a block, narrowed as the line asks, or nothing if it is empty."""
        sam = self._sam
        if not len(sam.codes):
            if need.get("sectors") or own:
                raise InputError("this line needs a table with accounts. Attach it to the SAM.")
            return need.get(side) or whole
        chosen = self._named(whole) & self._named(need.get(side) or "*") & sam.select(own or "*")
        if need.get("sectors") and whole in ("@activity", "@commodity"):
            chosen &= self._in_sectors(need["sectors"].split("|"))
        if chosen.any() and (chosen == sam.select(whole, required=False)).all():
            return whole
        return selector_text(sam.codes[chosen]) if chosen.any() else ""

    def _in_sectors(self, groups: list[str]) -> NDArray[np.bool_]:
        found = self._standard.classify(self._sam.codes)["group"]
        return np.asarray(found.isin(groups))


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())


@cache
def _needs() -> dict[str, list[dict[str, str]]]:
    needs: dict[str, list[dict[str, str]]] = {}
    text = (shipped("schemas") / "package" / "data-needs.csv").read_text("utf-8")
    for line in csv.DictReader(text.splitlines()):
        for name in line["data"].split("|"):
            needs.setdefault(name, []).append(line)
    return needs

"""Finds the standard that a table follows, and applies it."""

from __future__ import annotations

import difflib
from dataclasses import replace
from weakref import WeakSet

import pandas as pd

from nexus_validate.model.errors import InputError
from nexus_validate.model.sam import SAM
from nexus_validate.model.sector_groups import groups_by_code
from nexus_validate.standards.defaults import with_defaults, without_defaults
from nexus_validate.standards.io.classify import looks_like_io, with_io_kinds
from nexus_validate.standards.loading import StandardLike, load_standard, standard_names
from nexus_validate.standards.standard import Standard

# The share of a table's codes that may be unknown, and of the required ones that may be missing.
_FAULTS = 0.1

_applied: WeakSet[SAM] = WeakSet()


def with_standard(sam: SAM, standard: StandardLike | None = None) -> SAM:
    """Return the table under a standard: the one given, the one it names, or the one detected.

    Accounts get their kinds and any missing labels. A listed code has the standard's kind; any
    other keeps a kind that it was given. A table that comes under a standard here, or has no
    sources at all, gets the default sources.
    """
    if not isinstance(sam, SAM):
        raise InputError(
            f"This needs a SAM, not a {type(sam).__name__}. Make one with read or SAM.from_frame."
        )
    if (standard is None and sam in _applied) or sam.metadata.kind in ("sources", "series"):
        return sam
    chosen = standard_of(sam) if standard is None else load_standard(standard)
    before = sam.metadata.standard
    sam = _classified(sam, chosen)
    if chosen.kind == "io":
        sam = with_io_kinds(sam)
    if (sam.metadata.standard, sam.metadata.kind) != (chosen.reference, chosen.kind):
        sam = sam.described(standard=chosen.reference, kind=chosen.kind)
    if before is not None and before != chosen.reference:
        former = {source.id for source in load_standard(before).sources}
        sam = without_defaults(sam, former - {source.id for source in chosen.sources})
    lineage = sam.lineage
    bare = not lineage.sources and lineage.attributions.empty
    if bare or (
        before != chosen.reference and "standard" not in set(lineage.attributions["level"])
    ):
        sam = with_defaults(sam, chosen)
    _applied.add(sam)
    return sam


def standard_of(sam: SAM) -> Standard:
    """Return the standard that a table names, or else the one that its codes follow."""
    if sam.metadata.standard is not None:
        return load_standard(sam.metadata.standard)
    if sam.metadata.kind == "io" or looks_like_io(sam.accounts):
        return load_standard("io")
    return detect(sam.accounts)


def needs_stating(sam: SAM) -> bool:
    """Whether a SAM's codes alone would be taken for those of another standard than its own."""
    standard = standard_of(sam)
    return standard.kind == "sam" and standard.reference != detect(sam.accounts).reference


def detect(accounts: pd.DataFrame) -> Standard:
    """Return the narrowest shipped standard that the accounts follow, but for a few faults."""
    ranked = {s.detect.rank: s for s in map(load_standard, standard_names()) if s.detect}
    best = load_standard("generic")
    for _, standard in sorted(ranked.items(), reverse=True):
        if _follows(accounts, standard, best if best.detect else None):
            best = standard
    return best


def _follows(accounts: pd.DataFrame, standard: Standard, wider: Standard | None) -> bool:
    """Whether the accounts are meant to be a standard's, given the wider one that they follow."""
    found = standard.classify(accounts)
    if found.empty or (standard.detect and found["listed"].mean() < standard.detect.listed):
        return False
    strays, missing = accounts[~found["known"]], standard.missing(accounts)
    if len(strays) > max(1, _FAULTS * len(accounts)):
        return False
    if len(missing) > len(strays) + int(_FAULTS * len(standard.required)):
        return False
    two_sided = accounts["in_rows"] & accounts["in_columns"]
    present = set(map(str.casefold, set(found["national"][two_sided & found["known"]].tolist())))
    absent = [code for code in standard.suggested if code.casefold() not in present]
    if len(strays) > _FAULTS * len(accounts) and not _are_slips(strays.index, absent, 0.6):
        return False
    if wider is None:
        return True
    # A code that the wider standard accepts is a fault only if it looks like a slip for a code
    # that is not there. Otherwise it is an account of the author's own.
    own = strays[wider.classify(strays)["known"] & two_sided[strays.index]]
    return own.empty or (len(missing) <= len(strays) and _are_slips(own.index, absent, 0.75))


def _are_slips(codes: pd.Index, absent: list[str], likeness: float) -> bool:
    """Whether each code is close to a different absent one."""
    meant = set()
    for code in codes:
        close = difflib.get_close_matches(code.casefold(), absent, n=1, cutoff=likeness)
        if not close or close[0] in meant:
            return False
        meant.add(close[0])
    return True


def _classified(sam: SAM, standard: Standard) -> SAM:
    accounts = sam.accounts
    found = standard.classify(accounts)
    settled = (found["listed"] & (found["kind"] != "other")) | (accounts["kind"] == "other")
    kinds = found["kind"].where(settled, accounts["kind"])
    labels = accounts["label"].where(accounts["label"] != "", found["label"])
    if not (kinds.equals(accounts["kind"]) and labels.equals(accounts["label"])):
        sam = sam.with_accounts(accounts.assign(kind=kinds, label=labels))
    groups = groups_by_code(sam.accounts, found["group"])
    return sam if groups == sam.sector_groups else replace(sam, sector_groups=groups)

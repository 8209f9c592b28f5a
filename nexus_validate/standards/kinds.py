"""Kinds that a user gives to accounts whose codes follow no standard."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from nexus_validate.model.accounts import KINDS
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import standard_of
from nexus_validate.standards.inference.record import confirmed

_OF_IO = list(KINDS)[list(KINDS).index("sector") :]
_OF_SAM = [*(kind for kind in KINDS if kind not in _OF_IO), "other"]


def with_kinds(sam: SAM, rules: Iterable[tuple[str, str, str]]) -> SAM:
    """Apply rules of a place (for messages), a selector and a kind. A later rule wins."""
    accounts = sam.accounts
    known = _OF_IO if sam.metadata.kind == "io" else _OF_SAM
    kinds, given = accounts["kind"].to_numpy(copy=True), np.zeros(len(accounts), dtype=bool)
    for place, selector, text in rules:
        kind = text.strip().lower().removeprefix("@")
        if kind not in known:
            hint = did_you_mean(kind, known) or f" The kinds are {listing(known, len(known))}."
            raise InputError(f"{place}: '{text}' is not a kind of account in this table.{hint}")
        try:
            chosen = sam.select(selector)
        except InputError as error:
            raise InputError(f"{place}: {error}") from error
        kinds[chosen], given[chosen] = kind, True
    accounts = accounts.assign(kind=kinds)
    # The standard is applied again by every command, and would undo these without a word.
    standard = standard_of(sam)
    found = standard.classify(accounts)
    kept = (found["listed"] & (found["kind"] != "other")) | (accounts["kind"] == "other")
    if (fixed := kept & (found["kind"] != accounts["kind"])).any():
        cases = (f"{code} ({kind})" for code, kind in found.loc[fixed, "kind"].items())
        raise InputError(
            f"The standard {standard.name} fixes the kind of {listing(cases)}. To give another, "
            f"add {option('--standard', 'generic')}."
        )
    return confirmed(sam.with_accounts(accounts), sam.codes[given])

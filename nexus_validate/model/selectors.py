"""The one language that names accounts.

A selector is a code (`cmaiz`), a glob (`hhd-u*`), a kind (`@household`), a broad sector
(`@crops`), or a list of them. In text, a list is separated by commas, and a code that holds a comma
stands in double quotes. A term that starts with `!` takes accounts out again. A term that is
exactly a code means that account, whatever signs it holds.
"""

from __future__ import annotations

import csv
import fnmatch
import io
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.accounts import SELECTABLE_KINDS, give_kinds, kinds_under
from nexus_validate.model.errors import InputError, NexusWarning, did_you_mean, listing
from nexus_validate.model.sector_groups import GROUP_TERMS, PRODUCERS, SECTOR_GROUPS, group_term

Selector = str | Sequence[str]


def select(
    accounts: pd.DataFrame,
    selector: Selector,
    *,
    required: bool = True,
    groups: Mapping[str, str] | None = None,
) -> NDArray[np.bool_]:
    """Return which of the accounts the selector names.

    A term that matches nothing is an error, unless `required` is false: a standard's own rules
    name accounts that a given SAM may lack. `groups` gives the broad sector of each code.
    """
    terms = selector_terms(accounts.index, selector)
    if required and not terms:
        raise InputError("The selector is empty. Give a code, a glob such as hhd-*, or a @kind.")
    excludes = [term.startswith("!") and term not in accounts.index for term in terms]
    chosen = np.full(len(accounts), bool(terms) and all(excludes))
    removed = np.zeros(len(accounts), dtype=bool)
    for term, exclude in zip(terms, excludes, strict=True):
        name = term[1:] if exclude else term
        matched = _match(accounts, name)
        if name.startswith("@") and name[1:] not in SELECTABLE_KINDS and not matched.any():
            matched = _in_group(accounts, name, groups or {}, required)
        if required and not matched.any():
            raise InputError(_no_match(accounts, name))
        (removed if exclude else chosen)[matched] = True
    chosen &= ~removed
    if required and not chosen.any():
        raise InputError(f"The selector '{selector_text(terms)}' leaves no account.")
    return chosen


def selector_text(terms: Selector | Iterable[str]) -> str:
    """Write a list of terms as one selector, quoting where a code needs it."""
    if isinstance(terms, str):
        return terms
    text = io.StringIO()
    csv.writer(text, lineterminator="\r\n").writerow(terms)
    return text.getvalue().removesuffix("\r\n")


def selector_terms(codes: pd.Index, selector: Selector) -> list[str]:
    """Take a selector apart into its terms."""
    terms: list[str] = []
    for text in [selector] if isinstance(selector, str) else map(str, selector):
        if text in codes:
            terms.append(text)
            continue
        try:
            lines = list(csv.reader(io.StringIO(text, newline=""), skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"The selector '{text[:60]}' cannot be read: {error}.") from error
        terms.extend(term.strip() for line in lines for term in line if term.strip())
    return terms


def _match(accounts: pd.DataFrame, term: str) -> NDArray[np.bool_]:
    codes = accounts.index
    matched = np.zeros(len(codes), dtype=bool)
    if term in codes:
        matched[codes.get_loc(term)] = True
    elif term.startswith("@"):
        matched[:] = accounts["kind"].isin(kinds_under(term[1:]))
    elif any(sign in term for sign in "*?["):
        pattern = re.compile(fnmatch.translate(term))
        matched[:] = [pattern.match(code) is not None for code in codes.tolist()]
    return matched


def _in_group(
    accounts: pd.DataFrame, term: str, groups: Mapping[str, str], required: bool
) -> NDArray[np.bool_]:
    """Return the accounts of a broad sector, warning if others may belong to it too."""
    wanted = group_term(term)
    named = {g for g in set(groups.values()) if wanted in (group_term(g), SECTOR_GROUPS.get(g))}
    matched = np.array([groups.get(code) in named for code in accounts.index], dtype=bool)
    unknown = accounts.index[accounts["kind"].isin(PRODUCERS) & ~accounts.index.isin(list(groups))]
    if required and matched.any() and len(unknown):
        warnings.warn(
            f"{term} leaves out {listing(unknown, 4)}, whose broad sector is not known.",
            NexusWarning,
            stacklevel=4,
        )
    return matched


def _no_match(accounts: pd.DataFrame, term: str) -> str:
    if not term.startswith("@"):
        return f"No account matches '{term}'.{did_you_mean(term, accounts.index)}"
    if group_term(term) in GROUP_TERMS:
        return f"No account is known to belong to '{term}'. Name the accounts by their codes."
    if term[1:] not in SELECTABLE_KINDS:
        known = [f"@{kind}" for kind in (*SELECTABLE_KINDS, *GROUP_TERMS)]
        return f"'{term}' is not a kind of account.{did_you_mean(term, known)}"
    if (accounts["kind"] == "other").all():
        return f"No account matches '{term}': these accounts have no kinds. {give_kinds()}"
    return f"No account is of the kind '{term}'."

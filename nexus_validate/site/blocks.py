"""Accounts in a reader's words, where a selector or a message gives only their codes."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from nexus_validate.model.errors import InputError
from nexus_validate.site.edition import Edition
from nexus_validate.site.records import Account

_MOST_NAMED = 4
# Codes that are also words of our own messages.
_WORDS = frozenset(["row", "column", "total", "cell", "cells", "account", "accounts", "one", "all"])


def with_labels(text: str, accounts: Mapping[str, Account]) -> str:
    """Give a label to each code that stands alone in a message.

    A code that may be a plain word or a number is left, and so is one that the text has labelled.
    """

    def named(found: re.Match[str]) -> str:
        code, account = found[0], accounts.get(found[0])
        if account is None or not account.label or f"({code})" in text or account.label in text:
            return code
        if (
            len(code) < 3
            or code in _WORDS
            or code[0].isdigit()
            or code[1:].islower() > code.islower()
        ):
            return code
        is_word = code.isalpha() and code.casefold() in account.label.casefold().split()
        return code if is_word else f"{account.label} ({code})"

    return re.sub(r"(?<![\w@'!/.-])\w+(?:[-.]\w+)*(?![\w'!*/-])", named, text)


def selector_words(edition: Edition, selector: str) -> str:
    """Name the accounts that a selector chooses: whole groups, a few labels, or else a count."""
    try:
        chosen = np.flatnonzero(edition.sam.select(selector, required=False))
    except InputError:
        return selector
    if not edition.has_cells:
        return selector.replace(",", ", ")
    if len(chosen) in (0, len(edition.accounts)):
        return "All accounts" if len(chosen) else f"No account of this table ({selector})"
    groups, by_group = edition.groups, defaultdict(list)
    for at in chosen.tolist():
        by_group[int(groups.of[at])].append(edition.accounts[at].name)
    parts = []
    for group, names in by_group.items():
        label, size = groups.labels[group], int((groups.of == group).sum())
        if len(names) == size > 1:
            parts.append(f"{label} (all {size:,})")
        elif len(names) <= _MOST_NAMED:
            parts += names
        else:
            parts.append(f"{label} ({len(names):,} of {size:,})")
    return "; ".join(parts)

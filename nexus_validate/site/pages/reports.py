"""The reports that a table's steps keep: how it was built and balanced; and its rates."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from nexus_validate.aggregates.rates import rates
from nexus_validate.model.errors import InputError
from nexus_validate.model.lineage import Step
from nexus_validate.model.wording import amount, counted
from nexus_validate.reports.balancing import balancing_document
from nexus_validate.reports.building import building_document
from nexus_validate.reports.document import Document, Table
from nexus_validate.reports.rates import rates_document
from nexus_validate.site.blocks import with_labels
from nexus_validate.site.edition import Edition
from nexus_validate.site.names import part_name
from nexus_validate.site.printing import percent, sentence
from nexus_validate.site.records import Account
from nexus_validate.site.rendering import Page

# For each operation that keeps a report: the page's name, and what lays the report out.
_REPORTS: dict[str, tuple[str, Callable[[Mapping[str, Any]], Document]]] = {
    "compile": ("Build", building_document),
    "balance": ("Balancing", balancing_document),
}
# The tables of a balancing report, with what changed before what was held, under a reader's titles.
_BALANCING = {
    "largest_moves": "The cells that moved most",
    "largest_relative_moves": "The cells that moved most for their size",
    "aggregates": "What it did to the aggregates",
    "entries": "Moves by entry",
    "controls": "The totals that were held",
}
# A kept sum is named by its entry, and then by the selectors of its block.
_SELECTORS = re.compile(r" \([^()]*, [^()]*\)$")


def report_pages(edition: Edition) -> dict[int, Page]:
    """Return the page of each step that has a report, by the step's number."""
    pages, seen = {}, Counter[str]()
    steps = edition.sam.lineage.steps
    for number, step in enumerate(steps):
        if step.operation in _REPORTS and step.details:
            name = _REPORTS[step.operation][0]
            seen[name] += 1
            title = name if seen[name] == 1 else f"{name} {seen[name]}"
            document = _document(edition, number, step)
            outdated = any(later.mapping is not None for later in steps[number + 1 :])
            # A build reports on macro accounts, whose codes may be those of single accounts too.
            accounts = {} if outdated or step.operation == "compile" else edition.by_code
            pages[number] = Page(
                path=part_name(name.lower(), seen[name]),
                title=title,
                tab=title,
                template="report.html",
                content=partial(
                    dict,
                    step=step,
                    document=_for_readers(document, accounts),
                    outdated=outdated,
                    accounts=accounts,
                    changed=_changed(edition, document, accounts),
                ),
            )
    return pages


def rates_pages(edition: Edition) -> Iterator[Page]:
    """Yield the page of the rates that rounding leaves in doubt, if there are any."""
    if edition.doubtful_rates:
        sam = edition.sam
        yield Page(
            path="rounding.html",
            title="What rounding has lost",
            tab="Rounding",
            template="report.html",
            content=lambda: {
                "step": None,
                "document": rates_document(sam, rates(sam), every=False),
                "outdated": False,
                "changed": None,
                "accounts": edition.by_code,
            },
        )


def _changed(
    edition: Edition, document: Document, accounts: Mapping[str, Account]
) -> list[str] | None:
    """Say what a balancing changed. Any other report has its own summary."""
    facts, tables = document.facts, {table.key: table.frame for table in document.tables}
    if "cells_moved" not in facts:
        return None
    if not facts["cells_moved"]:
        return ["Every account was balanced already, so no cell had to move."]
    unit = f" {edition.unit}" if edition.unit else ""
    said = [
        f"Balancing moved {facts['cells_moved']:,} of {counted(facts['cells'], 'cell')}, so that "
        "each account's receipts equal its payments. Before, they differed by up to "
        f"{amount(facts['largest_gap_before'], 4)}{unit}."
    ]
    if "largest_moves" in tables:
        move = tables["largest_moves"].iloc[0]
        payer, receiver = (
            accounts[code].name if code in accounts else code for code in move[["column", "row"]]
        )
        said.append(
            f"The largest move was in what {payer} pays {receiver}: from "
            f"{amount(move['before'], 8)} to {amount(move['after'], 8)}{unit}."
        )
    if "aggregates" in tables:
        first = tables["aggregates"].iloc[0]
        way = "rose" if first["change"] > 0 else "fell"
        size = f"{amount(abs(first['change']), 3)}{unit} ({percent(abs(first['relative']))})"
        said.append(
            f"{first['label']} {f'{way} by {size}' if first['change'] else 'did not change'}."
        )
    return said


def _for_readers(document: Document, accounts: Mapping[str, Account]) -> Document:
    tables = list(document.tables)
    if "cells_moved" in document.facts:
        order = [*_BALANCING, *(table.key for table in tables)]
        tables = [_retitled(one) for one in sorted(tables, key=lambda one: order.index(one.key))]
    sides = {"row": "Receiver", "column": "Payer"}
    return replace(
        document,
        tables=tuple(replace(one, headings={**sides, **one.headings}) for one in tables),
        warnings=tuple(with_labels(text, accounts) for text in document.warnings),
    )


def _retitled(table: Table) -> Table:
    frame = table.frame
    if table.key == "controls":
        names = frame["name"].str.replace(_SELECTORS, "", regex=True).map(sentence)
        plain = (frame["kind"] == "kept sum") & ~names.duplicated(keep=False)
        frame = frame.assign(name=names.where(plain, frame["name"]))
    return replace(table, title=_BALANCING.get(table.key, table.title), frame=frame)


def _document(edition: Edition, number: int, step: Step) -> Document:
    try:
        return _REPORTS[step.operation][1](step.details)
    except (KeyError, TypeError, ValueError):
        # A step's details are free JSON, which no check looks into.
        raise InputError(
            f"{edition.name}: the report of step {number + 1} ({step.operation}) is not as "
            "nexus-validate wrote it, so it cannot be shown. Run that step again."
        ) from None

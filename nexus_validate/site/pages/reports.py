"""The reports that a table's steps keep: how it was built and balanced; and its rates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from nexus_validate.aggregates.rates import rates
from nexus_validate.model.errors import InputError
from nexus_validate.model.lineage import Step
from nexus_validate.reports.balancing import balancing_document
from nexus_validate.reports.building import building_document
from nexus_validate.reports.document import Document
from nexus_validate.reports.rates import rates_document
from nexus_validate.site.edition import Edition
from nexus_validate.site.names import part_name
from nexus_validate.site.rendering import Page

# For each operation that keeps a report: the page's name, and what lays the report out.
_REPORTS: dict[str, tuple[str, Callable[[Mapping[str, Any]], Document]]] = {
    "compile": ("Build", building_document),
    "balance": ("Balancing", balancing_document),
}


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
                    dict, step=step, document=document, outdated=outdated, accounts=accounts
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
                "accounts": edition.by_code,
            },
        )


def _document(edition: Edition, number: int, step: Step) -> Document:
    try:
        return _REPORTS[step.operation][1](step.details)
    except (KeyError, TypeError, ValueError):
        # A step's details are free JSON, which no check looks into.
        raise InputError(
            f"{edition.name}: the report of step {number + 1} ({step.operation}) is not as "
            "nexus-validate wrote it, so it cannot be shown. Run that step again."
        ) from None

"""The one list of what is asked of a square SAM, from which `check` and `pandera_schema` work."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from nexus_validate.checks.engine.conditions import Condition, Failures, failures
from nexus_validate.checks.engine.flows_by_kind import Partners
from nexus_validate.checks.engine.tolerance import Tolerance
from nexus_validate.checks.rules import (
    accounts,
    balance,
    economics,
    entries_and_signs,
    stated_precision,
    tax_and_margin_rates,
)
from nexus_validate.model.sam import SAM
from nexus_validate.standards.standard import Standard


@dataclass(frozen=True, eq=False)
class Subject:
    """A SAM under its standard, with the facts that several questions share."""

    sam: SAM
    standard: Standard
    tolerance: Tolerance | None = None

    @cached_property
    def accounts(self) -> pd.DataFrame:
        """What the standard makes of each account."""
        return accounts.account_facts(self.sam, self.standard)

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """Each account's gap, and the gap that it is allowed."""
        return balance.gap_facts(self.sam, self.tolerance)

    @cached_property
    def lopsided(self) -> pd.Series[bool]:
        """The accounts with flows that lack a side. Their gaps say nothing more than that."""
        facts = self.accounts
        return (facts["in_rows"] != facts["in_columns"]) & facts["has_flows"]

    @cached_property
    def partners(self) -> Partners:
        """Each account's flows, by the kind of its partner."""
        return Partners(self.sam)

    def paired(self, facts: pd.DataFrame) -> pd.DataFrame:
        """Keep the facts about accounts that have both a row and a column."""
        both = self.accounts["in_rows"] == self.accounts["in_columns"]
        return facts[facts["row"].isin(self.accounts.index[both])]


@dataclass(frozen=True)
class Question:
    """Some conditions, the facts that they judge, and when they can be judged."""

    conditions: tuple[Condition, ...]
    facts: Callable[[Subject], pd.DataFrame]
    applies: Callable[[Subject], bool] = lambda subject: True


def _has_kinds(subject: Subject) -> bool:
    return bool((subject.sam.accounts["kind"] != "other").any())


# These are asked again of a SAM in which the suspected cells have been corrected.
BEYOND_BALANCE = (
    Question(accounts.STRUCTURE, lambda s: s.accounts),
    Question(
        entries_and_signs.FLOWS,
        lambda s: entries_and_signs.flow_facts(s.sam, s.standard),
        lambda s: bool(s.standard.entries),
    ),
    Question(economics.SECTORS, lambda s: economics.sector_facts(s.sam, s.standard), _has_kinds),
    Question(economics.LINKS, lambda s: s.paired(economics.link_facts(s.sam))),
    Question(
        economics.EXPECTED,
        lambda s: s.paired(economics.expectation_facts(s.sam, s.partners)),
        _has_kinds,
    ),
    Question(
        tax_and_margin_rates.RATES,
        lambda s: s.paired(tax_and_margin_rates.rate_facts(s.sam, s.partners)),
        _has_kinds,
    ),
)
QUESTIONS = (
    Question(accounts.REQUIRED, lambda s: accounts.required_facts(s.sam, s.standard)),
    Question(balance.BALANCE, lambda s: s.gaps[~s.lopsided]),
    Question(
        stated_precision.CLAIMS, lambda s: stated_precision.claim_facts(s.sam, s.gaps[~s.lopsided])
    ),
    Question(balance.TOTALS, lambda s: balance.total_facts(s.sam, s.tolerance)),
    *BEYOND_BALANCE,
)


def answers(subject: Subject, questions: Iterable[Question] = QUESTIONS) -> list[Failures]:
    """Return what fails, for each of the questions that apply."""
    return [
        failed
        for question in questions
        if question.applies(subject)
        for failed in failures(question.facts(subject), question.conditions)
    ]

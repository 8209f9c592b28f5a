"""The manual prints the rates that the diagnosis uses, in the order of their declaration."""

import re

from nexus_validate.checks.diagnosis.slips import RATES
from tests.docs.test_examples import ROOT


def test_the_printed_rates_are_those_in_use():
    page = (ROOT / "docs/methods/diagnosis.md").read_text(encoding="utf-8")
    assert [*map(float, re.findall(r"\| (0\.\d+) \|", page))] == [*RATES.values()]

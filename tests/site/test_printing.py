"""Numbers and labels, as the pages print them."""

import pytest

from nexus_validate.site.groups import short_label
from nexus_validate.site.printing import number, percent


def test_equal_totals_print_alike_whatever_their_dust():
    assert number(1_929_442.5 + 2e-9, 0) == number(1_929_442.5 - 2e-9, 0)


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [(-1234.56, 1, "−1,234.6"), (0.004, 1, "0.004"), (-0.0, 2, "0.00"), (1e-9, 0, "1e−09")],
)
def test_a_value_is_never_printed_as_a_zero_that_it_is_not(value, decimals, text):
    assert number(value, decimals) == text


def test_a_part_is_never_printed_as_all_or_nothing():
    assert [percent(share) for share in (0, 1e-5, 0.99999, 1)] == [
        "0.0%",
        "<0.1%",
        ">99.9%",
        "100.0%",
    ]


@pytest.mark.parametrize(
    ("label", "group", "short"),
    [
        ("Activities - Maize", "Activities", "Maize"),
        ("Commodity: Maize", "Commodities", "Maize"),
        ("Labour - rural", "Factors", "Labour - rural"),
        ("Savings-investment", "Savings-investment", "Savings-investment"),
    ],
)
def test_a_label_loses_only_a_word_that_repeats_its_group(label, group, short):
    assert short_label(label, group) == short

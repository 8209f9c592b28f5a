import math

import pytest

from nexus_validate.model.decimals import decimals_for, suited_decimals


@pytest.mark.parametrize(
    ("size", "digits", "decimals"), [(190.35, 5, 2), (0.03, 2, 3), (1000, 4, 0), (1e9, 3, 0)]
)
def test_decimals_for_a_number_of_digits(size, digits, decimals):
    assert decimals_for(size, digits) == decimals


@pytest.mark.parametrize(
    ("values", "options", "decimals"),
    [
        ([], {}, 0),
        ([0, math.nan, math.inf, -7], {"trim": False}, 0),
        ([1.234, -2.345, 900.1], {}, 2),
        ([0.1 + 0.2, 1.5], {}, 1),
        ([1.5, 2.5], {"trim": False}, 2),
        ([1.23e-9], {}, 6),
        ([1.23456, 12.3456], {"largest": 5}, 3),
        ([0.01234, 0.02345, 1234567.891], {"widest": 8}, 1),
    ],
)
def test_a_table_gets_the_decimals_that_suit_it(values, options, decimals):
    assert suited_decimals(values, **options) == decimals

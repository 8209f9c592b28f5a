"""Numbers are written as Python prints them, and read as Python reads them."""

import numpy as np
import pytest

from nexus_validate.formats.files.csv_text import exact_numbers, number_texts
from nexus_validate.formats.grids.numbers import forms_of, values_of

RANDOM = np.random.default_rng(0)
POWERS = np.concatenate([2.0 ** np.arange(-1074, 1024), 10.0 ** np.arange(-30, 30)])
VALUES = np.concatenate(
    [
        POWERS,
        -np.nextafter(POWERS, 0)[1:],
        RANDOM.lognormal(0, 12, 20_000),
        RANDOM.normal(0, 1000, 5_000).round(2),
        RANDOM.integers(1, 2**53, 5_000) / 8,
    ]
)


def test_numbers_are_printed_in_the_fewest_digits():
    assert number_texts(VALUES) == [repr(value).removesuffix(".0") for value in VALUES.tolist()]
    odd = np.array([np.nan, -0.0, 100.0, np.inf, -np.inf])
    assert number_texts(odd) == ["", "0", "100", "inf", "-inf"]


def test_every_bit_is_read_back():
    texts = [*number_texts(VALUES), "9007199254740993", "123456789012345678901234", "1E5"]
    wanted = list(map(float, texts))
    assert exact_numbers(np.array(texts, "S25")).tolist() == wanted
    words = np.array(texts, dtype=object)
    assert values_of(words, forms_of(words), ".").tolist() == wanted
    assert np.isnan(exact_numbers(np.array(["", "1"], "S25"))).tolist() == [True, False]


@pytest.mark.parametrize("text", ["1,5", "true", "NaN", "[1]", " ", ".5", "1-", "1" * 30])
def test_any_other_field_is_left_to_a_slower_reader(text):
    assert exact_numbers(np.array(["1", text], "S25")) is None

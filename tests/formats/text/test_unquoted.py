"""Text without quotation marks is split by a quicker way, which must agree with the csv module."""

import csv
import io
import random

import pytest

from nexus_validate.formats.text.delimited import delimited_grid
from nexus_validate.model.errors import InputError

PIECES = ["a", "é", "1.5", " ", ",", ",", "\n", "\n", "\r\n", "\x0b", "\u2028"]


def test_fields_and_widths_are_those_of_the_csv_module(monkeypatch):
    monkeypatch.setattr("nexus_validate.formats.text.delimited._LETTERS_AT_ONCE", 9)
    for seed in range(200):
        body = "\nx" + "".join(random.Random(seed).choices(PIECES, k=30))
        records = list(csv.reader(io.StringIO(body, newline="")))
        grid = delimited_grid(f"sep=,{body}", "a.csv")
        assert grid.widths.tolist() == [0, *map(len, records)]
        assert list(zip(grid.lines, grid.places, grid.texts, strict=True)) == [
            (line, place, field.strip())
            for line, record in enumerate(records, 1)
            for place, field in enumerate(record, 1)
            if field.strip()
        ]


def test_a_field_of_any_length_is_not_taken_in():
    with pytest.raises(InputError, match="200,000 characters in one field"):
        delimited_grid("a,b\n" * 70 + "x" * 200_000, "a.csv")

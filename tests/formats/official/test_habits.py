"""Habits of statistics offices and of their databases, on a synthetic economy."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from nexus_validate.formats.official.captions import year_in
from nexus_validate.formats.official.draft import draft_blocks
from nexus_validate.formats.official.read import read_supply_use
from nexus_validate.standards.lines.words import meaning
from tests.formats.official.layouts import is_industry, is_product
from tests.formats.official.offices import economy, expected_sums, sums_of

CODES = {"imports": "P7", "margin": "OTTM", "import-duty": "D212", "product-tax": "D211"}
CODES |= {"product-subsidy": "D31", "households": "P3S14", "government": "P3S13"}
CODES |= {"investment": "P51G", "inventories": "P52", "exports": "P6", "wages": "D1"}
CODES |= {"production-tax": "D29", "surplus": "B2G"}


@pytest.fixture
def pair():
    return economy(7, 5, adjustments=False)


def saved(folder, tables, delimiter=","):
    paths = [folder / f"table-{'abc'[k]}.csv" for k in range(len(tables))]
    for path, rows in zip(paths, tables, strict=True):
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
    return paths


def assert_read(paths, pair):
    tables = read_supply_use(draft_blocks(paths).blocks, paths[0].parent)
    assert sums_of(tables) == pytest.approx(expected_sums(*pair))
    assert (len(tables.products), len(tables.industries)) == (7, 5)
    return tables


def observations(sheet):
    """Yield the codes of each figure that counts, and the figure."""
    for (i, j), value in np.ndenumerate(sheet.values):
        row, column = (
            line[1] if is_product(line[0]) or is_industry(line[0]) else CODES.get(line[0])
            for line in (sheet.rows[i], sheet.columns[j])
        )
        if row and column and not np.isnan(value):
            yield row, column, value


def test_a_data_set_with_transactions_beside_products_and_industries(tmp_path, pair):
    def lines(sheet, matrix):
        yield ["TRANSACTION", "ACTIVITY", "PRODUCT", "VALUATION", "TIME_PERIOD", "OBS_VALUE"]
        for row, column, value in observations(sheet):
            if column in CODES.values():
                yield [column, "_Z", row, "O", 2020, value]
            elif row in CODES.values():
                yield [row, column, "_Z", "_Z", 2020, value]
            else:
                yield [matrix, column, row, "B", 2020, value]

    paths = saved(tmp_path, [lines(pair[0], "P1"), lines(pair[1], "P2")])
    first = assert_read(paths, pair).figures.iloc[0]
    assert (first["row"], first["column"], first["address"]) == ("G10", "K10", "F2")


def test_codes_in_one_cell_and_a_column_for_each_year(tmp_path, pair):
    head = ["induse,prod_na,geo\\TIME_PERIOD", "2019 ", "2020 "]
    tables = [
        [head, *([f"{c},{r},AT", ": ", f"{value:.0f} p"] for r, c, value in observations(sheet))]
        for sheet in pair
    ]
    assert assert_read(saved(tmp_path, tables, "\t"), pair).year == 2020


def test_columns_of_flags_and_a_year_in_a_cell_of_its_own(tmp_path, pair):
    def flagged(row):
        cells = ((cell, "p" if isinstance(cell, float) else None) for cell in row[2:])
        return [*row[:2], *(one for two in cells for one in two)]

    undated = (replace(sheet, title=[]).cells() for sheet in pair)
    tables = [[["Time", None, 2017], *map(flagged, rows)] for rows in undated]
    assert assert_read(saved(tmp_path, tables), pair).year == 2017


def test_a_section_that_has_one_division_is_counted_once(tmp_path, pair):
    def with_section(sheet):
        rows = [("section", "G1", "A section"), *sheet.rows]
        return replace(sheet, rows=rows, values=np.vstack([sheet.values[0], sheet.values])).cells()

    assert "G1" not in assert_read(saved(tmp_path, [*map(with_section, pair)]), pair).products


def test_a_use_that_equals_another_by_chance_still_counts(tmp_path, pair):
    use = pair[1]
    state, capital, homes = (use.at("p0", c)[1] for c in ("government", "investment", "households"))
    use.values[:, homes] += use.values[:, capital] - use.values[:, state]
    use.values[:, capital] = use.values[:, state]
    assert_read(saved(tmp_path, [sheet.cells() for sheet in pair]), pair)


def test_a_total_is_counted_and_not_the_part_that_is_most_of_it(tmp_path, pair):
    supply, use = pair
    at = supply.at("p0", "product-tax")[1]
    part = supply.values[:, at].copy()
    part[0] -= 50
    columns = [*supply.columns[:at], ("", "", "Total taxes on products"), ("", "", "of which VAT")]
    values = np.insert(supply.values, at + 1, part, axis=1)
    supply = replace(supply, columns=[*columns, *supply.columns[at + 1 :]], values=values)
    assert_read(saved(tmp_path, [supply.cells(), use.cells()]), pair)


def test_many_open_lines_of_one_family_share_an_entry(tmp_path, pair):
    supply, use = pair
    at = use.at("p0", "households")[1]
    parts = np.random.default_rng(0).dirichlet(np.ones(12), len(use.rows)) * use.values[:, [at]]
    columns = [*use.columns[:at], *((k, f"HC{k}7", f"Purpose {k}") for k in range(12))]
    values = np.hstack([use.values[:, :at], parts, use.values[:, at + 1 :]])
    use = replace(use, columns=[*columns, *use.columns[at + 1 :]], values=values)
    blocks = draft_blocks(saved(tmp_path, [supply.cells(), use.cells()])).blocks
    assert [one.at for one in blocks[1].columns if one.role == "open"] == ["I:T"]


@pytest.mark.parametrize("title", ["Año 2019p", "2019pr", "Actualizado en 2024"])
def test_a_provisional_year_is_a_year_and_a_date_of_release_is_not(title):
    assert year_in([title]) == (2019 if "2019" in title else None)


@pytest.mark.parametrize(
    ("heading", "role"),
    [
        ("Impuestos a los productos (excepto impuestos a importaciones e IVA)", "product-tax"),
        ("Impuestos y derechos a las importaciones", "import-duty"),
        ("Production des produits (1)", "output"),
        ("Govt Collective", "government"),
        ("_T", "total"),
        ("T", None),
    ],
)
def test_what_a_heading_suggests(heading, role):
    assert meaning("supply-use", "column", heading) == role

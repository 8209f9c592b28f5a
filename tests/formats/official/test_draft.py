"""Finding the blocks of supply and use tables, and the role of each line."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from nexus_validate.formats.official.draft import draft_blocks
from nexus_validate.formats.official.read import open_lines, read_supply_use
from nexus_validate.model.errors import InputError
from tests.formats.official import layouts
from tests.formats.official.layouts import INCOMES, LAYOUTS, is_industry, is_product
from tests.formats.official.offices import (
    LANGUAGES,
    Sheet,
    economy,
    expected_sums,
    json_stat,
    sums_of,
    write,
    write_csv,
)


def read(paths, **options):
    return read_supply_use(draft_blocks(paths, **options).blocks, paths[0].parent)


def roles(draft):
    return {e.heading: e.role for block in draft.blocks for e in (*block.rows, *block.columns)}


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
def test_each_layout_gives_the_same_figures(tmp_path, layout):
    seed = LAYOUTS.index(layout)
    supply, use = economy(7, 5, seed, LANGUAGES[seed % 4])
    tables = read(write_csv(tmp_path, layout(supply, use)))
    assert sums_of(tables) == pytest.approx(expected_sums(supply, use))
    assert (len(tables.products), len(tables.industries)) == (7, 5)


def test_a_workbook_of_many_years_gives_the_latest_or_the_one_asked_for(tmp_path):
    years = {year: economy(seed=year, year=year) for year in (2019, 2021, 2020)}
    sheets = {str(year): layouts.stacked(*pair)["A"] for year, pair in years.items()}
    paths = [write(tmp_path / "office.xlsx", sheets)]
    draft = draft_blocks(paths)
    assert [(block.table, block.sheet, block.range) for block in draft.blocks] == [
        ("supply", "2021", "C6:N14"),
        ("use", "2021", "C23:M37"),
    ]
    assert "For 2020 and 2019" in draft.notes[0]
    assert (draft.caption.scale_name, draft.caption.currency) == ("millions", "pesos")
    tables = read(paths, year=2019)
    assert (tables.year, sums_of(tables)) == (2019, expected_sums(*years[2019]))
    with pytest.raises(InputError, match=r"no tables of 2005 in office\.xlsx, but of 2021, 2020"):
        draft_blocks(paths, year=2005)


def test_a_later_year_with_one_table_is_mentioned(tmp_path):
    supply, use = economy()
    draft = draft_blocks(write_csv(tmp_path, {"A": supply, "B": use, "C": economy(year=2021)[0]}))
    assert draft.caption.year == 2020
    assert "a table of 2021" in draft.notes[0]


def test_tables_of_different_years_are_not_joined(tmp_path):
    paths = write_csv(tmp_path, {"A": economy()[0], "B": economy(year=2015)[1]})
    with pytest.raises(InputError, match="They name the years 2020 and 2015"):
        draft_blocks(paths)


def test_one_table_alone_is_an_error_and_another_file_is_passed_over(tmp_path):
    prices = [["Item", "Low", "High"], ["Tea", 1, 5], ["Rice", 7, 9], ["Oil", 2, 3]]
    paths = write_csv(tmp_path, {"prices": prices, **layouts.two_sheets(*economy())})
    assert draft_blocks(paths[:1]) is None
    assert draft_blocks(paths).used == paths[1:]
    with pytest.raises(InputError, match="Give the files of both tables"):
        draft_blocks(paths[:2])


def test_two_matrices_with_the_same_lines_are_not_taken_for_the_tables(tmp_path):
    supply, use = (sheet.pick(is_product, is_industry) for sheet in economy())
    sheets = {"A": replace(supply, title=["Flows"]), "B": replace(use, title=["Coefficients"])}
    assert draft_blocks(write_csv(tmp_path, sheets)) is None


def test_a_long_heading_that_ends_in_a_code_is_recognised(tmp_path):
    supply, use = economy()
    label = (
        "Final consumption expenditure by households that live in the country, at current prices"
    )
    use.columns[use.at("p0", "households")[1]] = ("households", "", f"{label} P3_S14")
    assert sums_of(read(write_csv(tmp_path, {"A": supply, "B": use}))) == expected_sums(supply, use)


def test_json_stat_with_several_countries_and_years(tmp_path):
    keys = [(country, year) for country in ("AA", "BB") for year in (2019, 2020)]
    pairs = {key: economy(seed=seed) for seed, key in enumerate(keys)}
    paths = [
        json_stat(tmp_path / f"{k}.json", {key: pair[k] for key, pair in pairs.items()})
        for k in (0, 1)
    ]
    with pytest.raises(InputError, match=r"several countries: AA \(Land of AA\) and BB"):
        draft_blocks(paths)
    tables = read(paths, country="bb", year=2019)
    assert sums_of(tables) == expected_sums(*pairs["BB", 2019])
    assert (tables.country, tables.year, tables.scale_name) == ("Land of BB", 2019, "millions")
    assert tables.figures["address"][0] == "industry=K10, product=G10, geo=BB, time=2019"


def test_json_stat_gives_the_latest_year_that_has_both_tables(tmp_path):
    supply, use = economy()
    later = {("AA", 2020): supply, ("AA", 2021): economy(seed=1)[0]}
    paths = [
        json_stat(tmp_path / "s.json", later),
        json_stat(tmp_path / "u.json", {("AA", 2020): use}),
    ]
    for path in paths:
        path.write_text(path.read_text().replace('"time"', '"Tid"'))
    tables = read(paths)
    assert (tables.year, sums_of(tables)) == (2020, expected_sums(supply, use))


@pytest.mark.parametrize(
    "text", ['{"a": 1}', "{", '{"id": ["a"], "dimension": {"a": {"category": {}}}, "value": [1]}']
)
def test_json_that_is_no_data_set(tmp_path, text):
    (path := tmp_path / "given.json").write_text(text)
    with pytest.raises(InputError, match=r"given\.json is .*damaged"):
        draft_blocks([path])


def test_a_table_with_one_figure_to_a_line(tmp_path):
    supply, use = economy()
    path = tmp_path / "long.csv"
    with path.open("w", newline="", encoding="utf-8") as file:
        lines = csv.writer(file)
        lines.writerow(["REF_DATE", "Table", "Industry", "Product", "VALUE"])
        for name, sheet in (("Supply", supply), ("Use", use)):
            for (i, j), value in np.ndenumerate(sheet.values):
                product, industry = f"{sheet.rows[i][2]}, all", sheet.columns[j][2]
                if not np.isnan(value) and is_product(sheet.rows[i][0]):
                    lines.writerow([2020, name, industry, product, value])
                elif not np.isnan(value):
                    lines.writerow([2020, name, industry, sheet.rows[i][2], value])
    assert sums_of(read([path])) == expected_sums(supply, use)


@pytest.mark.parametrize("layout", [layouts.two_sheets, layouts.block_to_a_sheet])
def test_in_another_language_the_arithmetic_leaves_only_the_names_open(tmp_path, layout):
    draft = draft_blocks(write_csv(tmp_path, layout(*economy(9, 6, language="de"))))
    assert {line.rpartition(": ")[2] for line in open_lines(draft.blocks)} - {"Handelsspannen"} == {
        *("Einfuhr", "Zölle", "Gütersteuern", "Beihilfen", "Löhne", "Abgaben", "Überschuss"),
        *("Haushalte", "Staat", "Anlagen", "Vorräte", "Ausfuhr"),
    }
    found = roles(draft)
    assert (found["Wertschöpfung"], found["Erwerbstätige"]) == ("total", "memo")
    tables = {e.heading: block.table for block in draft.blocks for e in block.columns}
    assert (tables["Einfuhr"], tables["Ausfuhr"]) == ("supply", "use")


def test_a_column_that_sums_to_zero_is_a_margin_whatever_it_is_called(tmp_path):
    supply, use = economy()
    supply.columns[supply.at("p0", "margin")[1]] = ("margin", "", "Wholesale")
    assert (
        roles(draft_blocks(write_csv(tmp_path, {"A": supply, "B": use})))["Wholesale"] == "margin"
    )


def test_a_total_names_its_parts(tmp_path):
    supply, use = economy()
    j = supply.at("p0", "product-tax")[1]
    part = np.rint(supply.values[:, j] * np.linspace(0.1, 0.7, len(supply.rows)))
    supply.values = np.insert(supply.values, [j, j], np.c_[part, supply.values[:, j] - part], 1)
    supply.columns[j:j] = [("a", "", "Federal"), ("b", "", "Provincial")]
    found = roles(draft_blocks(write_csv(tmp_path, {"A": supply, "B": use})))
    assert [found[k] for k in ("Federal", "Provincial", "VAT")] == [*["product-tax"] * 2, "total"]


@pytest.mark.parametrize(
    ("table", "row", "column"),
    [(0, "p1", "i1"), (0, "p2", "product-tax"), (1, "p3", "exports"), (1, "wages", "i2")],
)
def test_a_wrong_figure_changes_no_role_and_is_read_as_printed(tmp_path, table, row, column):
    sheets = economy(8, 6)
    sheets[table].values[sheets[table].at(row, column)] += 900
    tables = read(write_csv(tmp_path, layouts.two_sheets(*sheets)))
    assert sums_of(tables) == expected_sums(*sheets)


def test_figures_that_were_rounded_one_by_one(tmp_path):
    sheets = [replace(s, values=np.rint(s.values / 37)) for s in economy(30, 20)]
    assert sums_of(read(write_csv(tmp_path, layouts.two_sheets(*sheets)))) == expected_sums(*sheets)


def test_without_a_make_matrix_output_counts(tmp_path):
    supply, use = economy()
    narrow = supply.pick(None, lambda key: not is_industry(key))
    expected = expected_sums(supply, use)
    expected["supply", "product", "output"] = expected.pop(("supply", "product", "industry"))
    tables = read(write_csv(tmp_path, {"A": narrow, "B": use}))
    assert (sums_of(tables), len(tables.industries)) == (expected, 4)


@pytest.mark.parametrize("kept", [(), ("value-added",), ("wages", "value-added")])
def test_value_added_that_is_undivided_or_missing(tmp_path, kept):
    supply, use = economy()
    short = use.pick(lambda key: key not in INCOMES or key in kept)
    found = sums_of(read(write_csv(tmp_path, {"A": supply, "B": short})))
    incomes = {row: value for (_, row, _), value in found.items() if row in INCOMES}
    whole = use.values[use.at("value-added", "intermediate")]
    assert incomes == ({"value-added": whole} if kept else {})


def test_a_use_table_at_basic_prices_counts_its_row_of_taxes(tmp_path):
    supply, use = economy(adjustments=False)
    use = layouts.no_totals(supply, use)["B"]
    added = supply.at("p0", "margin")[1]
    taken = supply.values[:-1, added : added + 4].sum(axis=1)
    households = use.at("p0", "households")[1]
    use.values[: len(taken), households] -= taken
    row = np.zeros(len(use.columns))
    row[households] = taken.sum()
    rows = [*use.rows, ("t", "", "Taxes less subsidies on products")]
    basic = Sheet(use.title, rows, use.columns, np.vstack([use.values, row]))
    found = sums_of(read(write_csv(tmp_path, {"A": supply, "B": basic})))
    assert found["use", "product-tax", "households"] == taken.sum()
    assert {column for table, _, column in found if table == "supply"} == {"industry", "imports"}
    # Beside a table at purchasers' prices it is passed over, though no title tells them apart.
    whole = layouts.no_totals(*economy(adjustments=False))["B"]
    draft = draft_blocks(write_csv(tmp_path, {"A": supply, "B": basic, "C": whole}))
    assert [block.file for block in draft.blocks] == ["A.csv", "C.csv"]


def test_a_product_that_only_the_supply_table_prints(tmp_path):
    supply, use = (layouts.no_totals(*economy())[name] for name in "AB")
    use.values[use.at("surplus", "i0")[0]] += use.values[use.at("p5", "i0")[0]]
    use = use.pick(lambda key: key != "p5")
    tables = read(write_csv(tmp_path, {"A": supply, "B": use}))
    assert len(tables.products) == 6


def test_imports_printed_as_a_negative_use(tmp_path):
    supply, use = (layouts.no_totals(*economy(adjustments=False))[name] for name in "AB")
    expected, j = expected_sums(supply, use), supply.at("p0", "imports")[1]
    column = np.r_[-supply.values[:, j], [np.nan] * (len(use.rows) - len(supply.rows))]
    use = Sheet(use.title, use.rows, [*use.columns, supply.columns[j]], np.c_[use.values, column])
    sheets = {"A": supply.pick(None, lambda key: key != "imports"), "B": use}
    assert sums_of(read(write_csv(tmp_path, sheets))) == expected


def test_other_units_are_noted(tmp_path):
    draft = draft_blocks(write_csv(tmp_path, layouts.unit_not_stated(*economy())))
    assert [block.scale for block in draft.blocks] == [1, 0.001]
    assert "multiplied by 0.001" in draft.notes[0]


def test_another_currency_is_noted_and_not_converted(tmp_path):
    supply, use = economy()
    draft = draft_blocks(write_csv(tmp_path, {"A": supply, "B": use.times(1.25)}))
    assert [block.scale for block in draft.blocks] == [1, 1]
    assert draft.notes[0].startswith("Supply is 0.8 times use for nearly every product")

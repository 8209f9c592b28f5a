"""Layouts of the same two tables. Each function returns the cells of each sheet."""

from dataclasses import replace

import numpy as np

from tests.formats.official.offices import Sheet, beside

TOTALS = ("output", "basic", "total-supply", "intermediate", "total-use", "total", "value-added")
INCOMES = ("wages", "production-tax", "surplus", "value-added", "output", "jobs")


def is_product(key):
    return key[0] == "p" and key[1:].isdigit()


def is_industry(key):
    return key[0] == "i" and key[1:].isdigit()


def two_sheets(supply, use):
    return {"A": supply, "B": use}


def use_first_and_untitled(supply, use):
    return {"A": replace(use, title=[]), "B": replace(supply, title=[])}


def stacked(supply, use):
    return {"A": [*supply.cells(), [], ["Source: synthetic"], [], *use.cells()]}


def blocks_stacked(supply, use):
    return {"A": [row for s in block_to_a_sheet(supply, use).values() for row in [*s.cells(), []]]}


def side_by_side(supply, use):
    return {"A": beside(supply.cells(), use.cells())}


def one_wide_table(supply, use):
    upper = np.full((len(use.rows), len(supply.columns)), np.nan)
    upper[: len(supply.rows)] = supply.values
    values = np.hstack([upper, use.values])
    return {"A": Sheet(supply.title[1:], use.rows, supply.columns + use.columns, values)}


def under_one_heading(supply, use):
    wide = one_wide_table(supply, use)["A"]
    lines = {line[0]: line for line in wide.columns}
    values = np.full((len(supply.rows) + len(use.rows), len(lines)), np.nan)
    for sheet, rows in ((supply, slice(len(supply.rows))), (use, slice(len(supply.rows), None))):
        values[rows, [list(lines).index(line[0]) for line in sheet.columns]] = sheet.values
    return {"A": Sheet(wide.title, supply.rows + use.rows, list(lines.values()), values)}


def transposed(supply, use):
    return {"A": supply.turned(), "B": use.turned()}


def make_transposed(supply, use):
    make = supply.pick(is_product, is_industry).turned()
    return {"A": make, "B": supply.pick(None, lambda key: not is_industry(key)), "C": use}


def block_to_a_sheet(supply, use):
    upper = use.pick(lambda key: key not in INCOMES)
    return {
        "A": supply.pick(None, lambda key: not is_industry(key) and key != "imports"),
        "B": supply.pick(None, is_industry),
        "C": supply.pick(None, lambda key: key == "imports"),
        "D": upper.pick(None, is_industry),
        "E": upper.pick(None, lambda key: not is_industry(key)),
        "F": use.pick(lambda key: key in INCOMES, is_industry),
    }


def pages_across(supply, use):
    sheets = {}
    for name, sheet in (("S", supply), ("U", use)):
        half = sum(is_industry(key) for key, *_ in sheet.columns) // 2
        sheets[f"{name}1"] = sheet.pick(None, range(half))
        sheets[f"{name}2"] = sheet.pick(None, range(half, len(sheet.columns)))
    return sheets


def pages_down(supply, use):
    sheets = {}
    for name, sheet in (("S", supply), ("U", use)):
        half = sum(is_product(key) for key, *_ in sheet.rows) // 2
        pages = sheet.pick(range(half)), sheet.pick(range(half, len(sheet.rows)))
        sheets[name] = [*pages[0].cells(), [], *pages[1].cells()]
    return sheets


def shuffled(supply, use):
    rng = np.random.default_rng(1)
    return {
        name: sheet.pick(rng.permutation(len(sheet.rows)), rng.permutation(len(sheet.columns)))
        for name, sheet in (("A", supply), ("B", use))
    }


def reversed_lines(supply, use):
    return {
        name: sheet.pick(range(len(sheet.rows))[::-1], range(len(sheet.columns))[::-1])
        for name, sheet in (("A", supply), ("B", use))
    }


def no_totals(supply, use):
    def kept(key):
        return key not in TOTALS

    return {"A": supply.pick(kept, kept), "B": use.pick(kept, kept)}


def subtotals(supply, use):
    """A group of products stands before its parts, and a group of industries after them."""
    sheets = {}
    for name, sheet in (("A", supply), ("B", use)):
        values = np.insert(sheet.values, 0, sheet.values[:2].sum(axis=0), axis=0)
        values = np.insert(values, 2, values[:, :2].sum(axis=1), axis=1)
        columns = [*sheet.columns[:2], ("x", "K1", "Primary makers"), *sheet.columns[2:]]
        sheets[name] = Sheet(
            sheet.title, [("x", "G1", "Primary goods"), *sheet.rows], columns, values
        )
    return sheets


def labels_only(supply, use):
    return {"A": supply.cells(codes=False), "B": use.cells(codes=False)}


def codes_only(supply, use):
    return {"A": supply.cells(labels=False), "B": use.cells(labels=False)}


def _recoded(sheet, code):
    rows, columns = (
        [(key, code(key, k, own), label) for k, (key, own, label) in enumerate(lines)]
        for lines in (sheet.rows, sheet.columns)
    )
    return replace(sheet, rows=rows, columns=columns)


def serial_numbers(supply, use):
    return two_sheets(*(_recoded(sheet, lambda _, k, __: k + 1) for sheet in (supply, use)))


def codes_like_the_snas(supply, use):
    def code(key, k, own):
        return own and f"{'P' if is_product(key) else 'D'}{k + 1}"

    return two_sheets(*(_recoded(sheet, code) for sheet in (supply, use)))


def same_codes_both_ways(supply, use):
    def code(key, k, own):
        return own and f"C{20 + k}"

    return make_transposed(*(_recoded(sheet, code) for sheet in (supply, use)))


def use_in_thousands(supply, use):
    return {"A": supply, "B": use.times(1000, "Thousands of pesos")}


def unit_not_stated(supply, use):
    return {"A": supply, "B": use.times(1000)}


def unit_stated_wrongly(supply, use):
    return {"A": supply, "B": use.times(100, use.title[1])}


def incomes_in_thousands(supply, use):
    sheets = block_to_a_sheet(supply, use)
    return sheets | {"F": sheets["F"].times(1000)}


def subsidies_printed_positive(supply, use):
    values = supply.values.copy()
    values[:, supply.at("p0", "product-subsidy")[1]] *= -1
    return {"A": replace(supply, values=values), "B": use}


def typed_with_commas(supply, use):
    def typed(cell):
        if not isinstance(cell, float):
            return cell
        return f"{cell:,.1f}".translate(str.maketrans(",.", ".,")) if cell else "-"

    return {n: [[*map(typed, row)] for row in s.cells()] for n, s in (("A", supply), ("B", use))}


def among_other_tables(supply, use):
    domestic = replace(use.times(0.8), title=["Domestic use table", use.title[1]])
    constant = [replace(s.times(0.9), title=[s.title[0], "Constant prices"]) for s in (supply, use)]
    listed = [
        ["Code", "Name", "Weight"],
        *([c, n, 3 * k % 7] for k, (_, c, n) in enumerate(use.rows)),
    ]
    others = {"Z": [["Contents"]], "Y": constant[0], "X": constant[1], "W": domestic, "V": listed}
    return others | two_sheets(supply, use)


def taxes_repeated_in_use(supply, use):
    column = np.full(len(use.rows), np.nan)
    i, j = supply.at("total", "product-tax")
    column[use.at("value-added", "i0")[0]] = supply.values[i, j]
    values = np.column_stack([column, use.values])
    first = supply.pick(None, [j, *(k for k in range(len(supply.columns)) if k != j)])
    return {"A": first, "B": Sheet(use.title, use.rows, [supply.columns[j], *use.columns], values)}


def numbers_only(supply, use):
    sheets = block_to_a_sheet(
        *(_recoded(s, lambda _, k, own: own and k + 1) for s in (supply, use))
    )
    return {name: sheet.cells(labels=False) for name, sheet in sheets.items()}


def subtitles(supply, use):
    sheets = {"A": supply.cells(), "B": use.cells()}
    for cells in sheets.values():
        cells[5:5], cells[8:8] = [[None, "Goods"]], [[], [None, "Services"]]
    return sheets


def same_rows_in_both(supply, use):
    values = np.zeros((len(use.rows), len(supply.columns)))
    values[: len(supply.rows)] = supply.values
    return {"A": Sheet(supply.title, use.rows, supply.columns, values), "B": use}


def misleading_labels(supply, use):
    labels = {
        "p0": "Output of farms",
        "p1": "Imports of used cars",
        "p2": "Tax and payroll advice",
        "i0": "Government",
        "i1": "Import and export agents",
        "i2": "Investment trusts and stocks",
        [key for key, *_ in supply.columns if is_industry(key)][-1]: "Output of households",
    }

    def named(lines):
        return [(key, code, labels.get(key, label)) for key, code, label in lines]

    return two_sheets(
        *(replace(s, rows=named(s.rows), columns=named(s.columns)) for s in (supply, use))
    )


def investment_by_sector(supply, use):
    j = use.at("p0", "investment")[1]
    public = np.rint(use.values[:, j] * (np.arange(len(use.rows)) % 3) / 4)
    values = np.insert(use.values, j + 1, public, axis=1)
    values[:, j] -= public
    split = [("a", "", "Private"), ("b", "", "Government")]
    cells = Sheet(
        use.title, use.rows, [*use.columns[:j], *split, *use.columns[j + 1 :]], values
    ).cells()
    cells.insert(3, [None] * (j + 2) + ["Gross fixed capital formation"])
    cells[3][2:3] = ["Industries"]
    cells[3][j : j + 1] = ["Final consumption"]
    return {"A": supply, "B": cells}


def both_valuations(supply, use):
    sheets = block_to_a_sheet(supply, use)
    basic = {f"{n}0": replace(sheets[n].times(0.9), title=["Use at basic prices"]) for n in "DE"}
    return basic | sheets


LAYOUTS = [
    *(two_sheets, use_first_and_untitled, stacked, side_by_side, one_wide_table, transposed),
    *(make_transposed, block_to_a_sheet, pages_across, pages_down, shuffled, reversed_lines),
    *(no_totals, subtotals, labels_only, codes_only, serial_numbers, codes_like_the_snas),
    *(same_codes_both_ways, use_in_thousands, unit_not_stated, unit_stated_wrongly),
    *(incomes_in_thousands, subsidies_printed_positive, typed_with_commas, among_other_tables),
    *(taxes_repeated_in_use, under_one_heading, numbers_only, subtitles, same_rows_in_both),
    *(misleading_labels, investment_by_sector, both_valuations, blocks_stacked),
]

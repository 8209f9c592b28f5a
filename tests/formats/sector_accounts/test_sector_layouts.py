"""One set of synthetic sector accounts, in the layouts and languages that offices use."""

import csv
from pathlib import Path

import openpyxl
import pytest

from nexus_validate.formats.sector_accounts.find import find_sector_accounts
from nexus_validate.formats.sector_accounts.read import read_sector_accounts
from nexus_validate.model.errors import InputError

CODES = ["S11", "S13", "S14", "S2"]
FRENCH = ["Sociétés non financières", "Administrations publiques", "Ménages", "Reste du monde"]
# What each sector pays, and then receives.
LINES = {
    "B2g": ("Excédent brut d'exploitation", [0, 0, 0, 0], [300, 20, 80, 0]),
    "D1": ("Rémunération des salariés", [400, 90, 0, 10], [0, 0, 500, 0]),
    "D2": ("Impôts sur la production et les importations", [0, 0, 0, 0], [0, 120, 0, 0]),
    "D3": ("Subventions", [0, 0, 0, 0], [0, -15, 0, 0]),
    "D4": ("Revenus de la propriété", [170, 30, 0, 5], [25, 0, 140, 40]),
    "D41": ("Intérêts", [70, 30, 0, 5], [25, 0, 40, 40]),
    "D5": ("Impôts courants sur le revenu", [45, 0, 60, 0], [0, 105, 0, 0]),
    "D62": ("Prestations sociales", [0, 75, 0, 0], [0, 0, 75, 0]),
    "P3": ("Dépense de consommation finale", [0, 150, 690, 0], [0, 0, 0, 0]),
    "B8g": ("Épargne brute", [110, -25, 45, 0], [0, 0, 0, 0]),
}
SIDES = {"Uses": 1, "Resources": 2}


def half(side):
    return [[code, line[0], *line[SIDES[side]]] for code, line in LINES.items()]


def side_by_side():
    rows = [[code, line[0], *line[1], *line[2]] for code, line in LINES.items()]
    return [["", "", "Uses", "", "", "", "Resources", "", "", ""], ["", "", *CODES * 2], *rows]


def t_account(names, coded):
    rows = [[*v[1], *([c] if coded else []), v[0], *v[2]] for c, v in LINES.items()]
    middle = [""] * (1 + coded)
    return [["Emplois", "", "", "", *middle, "Ressources"], [*names, *middle, *names], *rows]


def paired():
    rows = [[c, v[0], *(n for p in zip(*v[1:], strict=True) for n in p)] for c, v in LINES.items()]
    top = ["", "", *(text for code in CODES for text in (code, ""))]
    return [top, ["", "", *["Empleos", "Recursos"] * 4], *rows]


def long():
    rows = [
        [2020, sector, code, word, line[n][k]]
        for code, line in LINES.items()
        for word, n in (("PAID", 1), ("RECV", 2))
        for k, sector in enumerate(CODES)
    ]
    return [["TIME_PERIOD", "sector", "na_item", "direct", "OBS_VALUE"], *rows]


def by_entry():
    """As SDMX has them: debits, credits, and balances that are neither."""
    rows = [row for row in long()[1:] if row[4]]
    entries = {"PAID": "D", "RECV": "C"}
    return [long()[0], *([*r[:3], "B" if r[2][0] == "B" else entries[r[3]], r[4]] for r in rows)]


def with_years(k):
    rows = [[f"Compte des {FRENCH[k]}"], ["", "", 2019, 2020]]
    for side, n in SIDES.items():
        rows += [[side], *([c, v[0], v[n][k] * 2, v[n][k]] for c, v in LINES.items() if v[n][k])]
    return rows


def with_sides(k):
    lines = ([code, line[0], line[1][k], line[2][k]] for code, line in LINES.items())
    return [["Code", "", "Uses", "Resources"], *lines]


def years_down(k):
    title, *rows = with_years(k)
    rows = [[*row, "", "", ""][:4] for row in rows]
    return [title, *map(list, zip(*rows, strict=True))]


HEAD = ["", "", *CODES]
LAYOUTS = {
    "side by side": {"A": side_by_side()},
    "transposed": {"A": [list(line) for line in zip(*side_by_side(), strict=True)]},
    "stacked": {"A": [r for side in SIDES for r in ([side], HEAD, *half(side), [])]},
    "T-account": {"A": t_account(CODES, True)},
    "words alone": {"A": t_account(FRENCH, False)},
    "paired columns": {"A": paired()},
    "no words for the sides": {"A": side_by_side()[1:]},
    "two sheets": {f"{side} 2020": [HEAD, *half(side)] for side in SIDES},
    "long": {"A": long()},
    "long, with balances apart": {"A": by_entry()},
    "a sheet for each sector": {code: with_sides(k) for k, code in enumerate(CODES)},
    "a sheet for each, by year": {f"Table {k}": with_years(k) for k in range(4)},
    "a sheet for each, years down": {f"Table {k}": years_down(k) for k in range(4)},
    "one sector under another": {"A": [row for k in range(4) for row in with_years(k)]},
}


def workbook(path, sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if value == "" else value for value in row])
    book.save(path)
    return path


def assert_read(path):
    found = find_sector_accounts(path)
    accounts = read_sector_accounts(found.layout, Path())
    figures = accounts.figures.set_index(["line", "sector", "side"])["value"]
    assert not accounts.notes
    assert figures["B8", "S13", "paid"] == -25
    assert (figures["D4", "S11", "paid"], figures["D4", "S11", "received"]) == (170, 25)
    assert "D41" not in figures
    sums = figures.groupby(["sector", "side"]).sum()
    for sector, income in {"S11": 325, "S13": 230, "S14": 795}.items():
        assert sums[sector, "paid"] == sums[sector, "received"] == income
    return accounts


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_same_accounts(tmp_path, name):
    path = workbook(tmp_path / "accounts.xlsx", LAYOUTS[name])
    figures, book = assert_read(path).figures, openpyxl.load_workbook(path)
    for address, value in zip(figures["address"], figures["value"], strict=True):
        sheet, cell = address.split("!")
        assert book[sheet.strip("'")][cell].value == value


@pytest.mark.parametrize("rows", [side_by_side(), long()], ids=["wide", "long"])
def test_a_csv_file(tmp_path, rows):
    with (tmp_path / "accounts.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=";").writerows(rows)
    assert_read(tmp_path / "accounts.csv")


def test_the_arithmetic_settles_the_decimal_mark(tmp_path):
    rows = [
        [f"{n * 10:,}".replace(",", ".") if isinstance(n, int) else n for n in row]
        for row in side_by_side()
    ]
    (tmp_path / "a.csv").write_text("\n".join(map(";".join, rows)), encoding="utf-8")
    layout = find_sector_accounts(tmp_path / "a.csv").layout
    assert read_sector_accounts(layout, Path()).figures["value"].max() == 6900


def test_several_years_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"2019": side_by_side(), "2020": side_by_side()})
    assert find_sector_accounts(path, year=2019).layout.sheet == "2019"
    with pytest.raises(InputError, match="none is of 2018"):
        find_sector_accounts(path, year=2018)


def test_another_table_is_not_taken_for_sector_accounts(tmp_path):
    rows = [["", "Households", "Government", "Rest of the world"], ["Food", 1, 2, 3]]
    assert find_sector_accounts(workbook(tmp_path / "a.xlsx", {"A": rows})) is None

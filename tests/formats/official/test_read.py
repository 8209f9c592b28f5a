"""Reading the blocks that a recipe describes."""

import tomllib
from pathlib import Path

import pytest

from nexus_validate.formats.official.description import Block, Lines, blocks_toml
from nexus_validate.formats.official.draft import draft_blocks
from nexus_validate.formats.official.read import read_supply_use
from nexus_validate.formats.official.roles import ROLES
from nexus_validate.model.errors import InputError
from tests.formats.official.offices import write

SUPPLY = """Supply 2020 (synthetic; millions of pesos)
,,Farms,Mills,Imports,VAT,Total
A,Crops,90,-1,11,5,105
B,Flour,10,201,39,25,275
,Total,100,200,50,30,380
"""
USE = """Use 2020
,,Farms,Mills,Households,Exports,Total
A,Crops,12,70,15,8,105
B,Flour,18,40,185,32,275
,Wages,30,55,,,85
,Surplus,40,35,,,75
"""


@pytest.fixture(scope="module")
def described(tmp_path_factory):
    folder = tmp_path_factory.mktemp("office")
    for name, text in (("supply", SUPPLY), ("use", USE)):
        (folder / f"{name}.csv").write_text(text)
    return blocks_toml(draft_blocks(sorted(folder.iterdir())).blocks)


@pytest.fixture
def read(tmp_path, described):
    """Read the tables, after replacing some text in either file or in their description."""

    def edited(supply=("", ""), use=("", ""), recipe=("", "")):
        assert supply[0] in SUPPLY
        assert use[0] in USE
        assert recipe[0] in described
        (tmp_path / "supply.csv").write_text(SUPPLY.replace(*supply))
        (tmp_path / "use.csv").write_text(USE.replace(*use))
        blocks = tomllib.loads(described.replace(*recipe))["blocks"]
        return read_supply_use([Block.model_validate(block) for block in blocks], tmp_path)

    return edited


def test_each_figure_has_its_cell_and_its_headings(read):
    tables = read()
    figures = tables.figures.set_index(["file", "address"])
    columns = ["value", "row", "column", "row_heading", "column_heading"]
    assert figures.loc[("supply.csv", "D3"), columns].tolist() == [
        *(-1, "A", "mills", "A Crops", "Mills")
    ]
    assert figures.loc[("use.csv", "D5"), ["value", "row_role"]].tolist() == [55, "wages"]
    assert len(figures) == 20
    assert tables.products == {"A": "Crops", "B": "Flour"}
    assert (tables.year, tables.unit) == (2020, "millions of pesos")
    totals = tables.totals.groupby("column_role")["value"].sum().to_dict()
    assert totals == {"industry": 300, "total-supply": 380, "total-use": 380}


def test_a_transposed_sheet_keeps_its_own_rows_and_columns(tmp_path):
    def turned(text):
        title, *lines = text.splitlines()
        cells = [
            [int(c) if c.strip("-").isdigit() else c or None for c in x.split(",")] for x in lines
        ]
        return [[title], *map(list, zip(*cells, strict=True))]

    path = write(tmp_path / "both.xlsx", {"S": turned(SUPPLY), "U": turned(USE)})
    figures = read_supply_use(draft_blocks([path]).blocks, tmp_path).figures.set_index("address")
    columns = ["value", "row", "row_heading", "column_heading"]
    assert figures.loc["S!B5", columns].tolist() == [-1, "A", "Mills", "A Crops"]


def test_the_manual_lists_every_role_and_key():
    page = (Path(__file__).parents[3] / "docs/reference/blocks.md").read_text(encoding="utf-8")
    keys = [
        field.alias or name
        for model in (Block, Lines)
        for name, field in model.model_fields.items()
    ]
    assert [name for name in (*ROLES, *keys) if f"`{name}`" not in page] == []


def test_marks_and_footnotes(read):
    tables = read(use=("15,8", "15 (1),x"))
    assert tables.figures.query("file == 'use.csv' and address == 'E3'")["value"].tolist() == [15]
    assert tables.notes == [
        "use.csv has a mark, not a figure, in 1 of the cells that count, such as F3. "
        "They are read as 0."
    ]


def test_a_role_and_a_sign_can_be_corrected(read):
    tables = read(recipe=('role = "product-tax"', 'role = "import-duty", sign = -1'))
    duties = tables.figures.query("column_role == 'import-duty'")
    assert (duties["value"].tolist(), duties["printed"].tolist()) == ([-5, -25], [5, 25])


def test_codes_pair_lines_whose_headings_do_not(read):
    tables = read(recipe=('role = "industry"', 'role = "industry", codes = ["01", "10"]'))
    assert tables.industries == {"01": "Farms", "10": "Mills"}


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ({"recipe": ('"exports"', '"open"')}, r"(?s)1 line is still open.*use.csv, column F: Exp"),
        ({"recipe": ('"exports"', '"empty"')}, r"(?s)no role, or the role 'empty'.*column F"),
        ({"recipe": ('"exports"', '"wages"')}, "F cannot be 'wages'"),
        ({"recipe": ('"total-output"', '"wages"')}, 'row 5 is .wages., which needs table = "use"'),
        ({"recipe": ('at = "F"', 'at = "F, E"')}, "column E is listed twice"),
        ({"recipe": ('at = "F"', 'at = "7"')}, "'7' does not name columns"),
        ({"recipe": ('at = "F"', 'at = "Z"')}, "nothing at column Z"),
        ({"recipe": ('range = "C3:G5"', 'range = "C3"')}, "needs a 'range'"),
        ({"recipe": ('"industry"', '"industry", codes = ["1"]')}, "2 columns, but 1 'codes'"),
        ({"recipe": ('table = "use"', 'table = "supply"')}, "No block is of the use table"),
        ({"recipe": ('"use"', '"use"\nscale = 1000')}, "different units.*by 0.001"),
        ({"use": ("Households,Exports", "Exports,Households")}, "E is headed 'Exports', not 'Hou"),
        ({"use": (",Wages", "C,Bread,1,1,1,1,4\n,Wages")}, "row 5 is headed 'C Bread'"),
        ({"use": ("185", "18S")}, "use.csv: E4 holds '18S'"),
        ({"use": ("185", "1e308")}, "use.csv: E4 holds a number that is too large"),
        ({"use": ("2020", "2015")}, "different years: supply.csv, C3:G5 is of 2020; use.csv"),
    ],
)
def test_what_would_be_misread_is_refused(read, edits, message):
    with pytest.raises(InputError, match=message):
        read(**edits)

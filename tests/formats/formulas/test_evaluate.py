"""Formulas give what was worked out by hand, and what Excel saved in real workbooks."""

import pytest

from nexus_validate.formats.formulas import reader
from nexus_validate.formats.formulas.audit import differs
from nexus_validate.formats.formulas.book import Book
from nexus_validate.formats.formulas.evaluate import Evaluator
from nexus_validate.formats.formulas.values import Cell
from nexus_validate.model.formulas import evaluate, references
from tests.formats.formulas.workbooks import rewritten, workbook

DATA = {
    "A1": "maize",
    "B1": 10,
    "C1": 2,
    "D1": 1990,
    "A2": "rice",
    "B2": 20,
    "C2": 3,
    "D2": 2000,
    "A3": "Maize",
    "B3": 40,
    "C3": 5,
    "D3": 2010,
}
WORKED = [
    ("=D!B1+D!B2*D!C1", 50, "B1 B2 C1"),
    ("=D!B3-(D!B2-D!B1)", 30, "B3 B2 B1"),
    ("=D!B3/(D!B2/D!B1)", 20, "B3 B2 B1"),
    ("=-D!C1^2", 4, "C1"),
    ("=D!C1^D!C2^2", 64, "C1 C2"),
    ("=D!B1*50%", 5, "B1"),
    ("=SUM(D!A1:B3, 1)", 71, "B1 B2 B3"),
    ("=SUM(D!B:B)", 70, "B1 B2 B3"),
    ("=SUM(D!B1:'D'!B2)", 30, "B1 B2"),
    ("=SUM(crops)*rate", 140, "B1 B2 B3 C1"),
    ("=SUMPRODUCT(D!B1:B3,D!C1:C3)", 280, "B1 C1 B2 C2 B3 C3"),
    ('=SUMPRODUCT((D!A1:A3="maize")*D!B1:B3)', 50, "B1 B3"),
    ("=SUMPRODUCT(D!B1:B2,{1;2})", 50, "B1 B2"),
    ('=SUMIF(D!A1:A3,"maize",D!B1:B3)', 50, "B1 B3"),
    ('=SUMIFS(D!B1:B3,D!A1:A3,"maize",D!D1:D3,">1995")', 40, "B3"),
    ("=IF(AND(D!B1>5,D!Z9=0),D!B2,1/0)", 20, "B2"),
    ("=IFERROR(D!B1/D!Z9,D!B3)", 40, "B3"),
    ('=VLOOKUP("RICE",D!A1:C3,3,FALSE)', 3, "C2"),
    ("=HLOOKUP(2,D!B1:C3,3,0)", 5, "C3"),
    ("=LOOKUP(2005,D!D1:D3,D!B1:B3)", 20, "B2"),
    ('=INDEX(D!B1:C3,MATCH("rice",D!A1:A3,0),1)', 20, "B2"),
    ("=SUM(INDEX(D!B1:C3,0,2))", 10, "C1 C2 C3"),
    ('=_xlfn.XLOOKUP("oats",D!A1:A3,D!B1:B3,D!C1)', 2, "C1"),
    ("=CHOOSE(D!C1,D!B1,D!B3)", 40, "B3"),
    ("{=SUM(IF(D!C1:C3>2,D!B1:B3))}", 60, "B2 B3"),
]
LEFT = [
    ("=ROUND(D!B1/D!C2,1)", "it uses ROUND"),
    ("=SUM(D!B1", "cannot be read"),
    ("=loop+D!B1", "refers to itself"),
    ("=Gone!A1+D!B1", "lacks"),
    ("=VLOOKUP(4,D!B1:C3,2,1,1,1)+D!B1", "unusual arguments"),
    ("=" + "(" * 500 + "D!B1" + ")" * 500, "cannot be read"),
]


@pytest.fixture(scope="module")
def evaluator(tmp_path_factory):
    formulas = {f"A{k}": (case[0], 1) for k, case in enumerate([*WORKED, *LEFT], 1)}
    names = {"crops": "=D!$B$1:$B$3", "rate": "=D!$C$1", "loop": "=loop"}
    path = workbook(tmp_path_factory.mktemp("f") / "f.xlsx", {"F": formulas, "D": DATA}, names)
    return Evaluator(Book(path.read_bytes(), path.name))


@pytest.mark.parametrize(("line", "case"), list(enumerate(WORKED, 1)), ids=[c[0] for c in WORKED])
def test_a_formula_gives_its_value_from_the_cells_that_it_uses(evaluator, line, case):
    result = evaluator.outcome(Cell("F", line, 1)).value
    assert result.value == case[1]
    assert references(result.text) == [f"D!{at}" for at in case[2].split()]
    assert evaluate(result.text, {f"D!{at}": value for at, value in DATA.items()}) == case[1]


@pytest.mark.parametrize("number", range(len(LEFT)))
def test_what_is_not_replayed_says_why(evaluator, number):
    assert LEFT[number][1] in evaluator.outcome(Cell("F", len(WORKED) + number + 1, 1)).not_replayed


def test_shared_and_array_formulas_reach_each_of_their_cells(tmp_path):
    cells = {**DATA, "E1": ("=B1*$C$1", 20), "E2": ("=2", 40), "G1:I1": ("=TRANSPOSE(B1:B3)", 10)}
    shared = {
        "<f>B1*$C$1": '<f t="shared" ref="E1:E2" si="0">B1*$C$1',
        "<f>2</f>": '<f t="shared" si="0"/>',
    }
    path = rewritten(
        workbook(tmp_path / "s.xlsx", {"D": cells}), "xl/worksheets/sheet1.xml", shared
    )
    found = Evaluator(Book(path.read_bytes(), path.name))
    assert found.outcome(Cell("D", 2, 5)).value.text == "{D!B2} * {D!C1}"
    assert found.book.formula(Cell("D", 2, 5)).written(Cell("D", 2, 5)) == "=B2*$C$1"
    assert found.outcome(Cell("D", 1, 9)).value.text == "{D!B3}"


def test_the_work_is_bounded(tmp_path):
    path = workbook(tmp_path / "w.xlsx", {"D": {"A1": ("=SUMPRODUCT(B1:XFC999999*2)", 1)}})
    outcome = Evaluator(Book(path.read_bytes(), path.name)).outcome(Cell("D", 1, 1))
    assert f"more than {reader.MOST_READINGS:,}" in outcome.not_replayed


def test_a_sum_of_thousands_of_cells_is_replayed(tmp_path):
    cells = {f"B{k}": k for k in range(1, 5001)} | {"A1": ("=SUM(B:B)", 1)}
    path = workbook(tmp_path / "w.xlsx", {"D": cells})
    result = Evaluator(Book(path.read_bytes(), path.name)).outcome(Cell("D", 1, 1)).value
    assert evaluate(result.text, {f"D!B{k}": k for k in range(1, 5001)}) == 5000 * 5001 / 2


@pytest.mark.parametrize(
    ("file", "sheet"),
    [("japan-2011", "SAM"), ("macro-exercise", "Ex1_Answer"), ("rwanda-toolkit", "wGDPp")],
)
def test_real_formulas_give_what_excel_saved(real, file, sheet):
    found = Evaluator(Book(real(f"workbooks/{file}.xlsx").read_bytes(), file))
    cells = [Cell(sheet, *at) for at in found.book.sheet(sheet).formulas]
    assert sum(not found.outcome(cell).not_replayed for cell in cells) > len(cells) / 2
    assert not [cell for cell in cells if differs(found.book, cell, found.outcome(cell))]

import pytest

from nexus_validate.model.errors import InputError
from tests.examples import CODES
from tests.formats.printing import CELLS, FLOWS, LABELS, assert_same, changed, read_lines, said

LINES = [["row", "column", "value"], *map(list, CELLS)]
LABEL = dict(zip(CODES, LABELS, strict=True))
JRC = (
    "Year,Spending Agent,Spending Agent (Code),Receiving Agent,Receiving Agent (Code),"
    "Value (CFA MLN)"
)


def jrc(*years):
    cells = ([y, LABEL[c], c, LABEL[r], r, v * (y - 2018)] for y in years for r, c, v in CELLS)
    return [JRC.split(","), *cells]


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (2, 1, 0)])
@pytest.mark.parametrize(
    "header",
    [
        "row,column,value",
        "Row Account,Col Account,KSh million",
        "receiver,payer,amount",
        "to,from,flow",
        "target,source,value",
        "paid to,paid by,amount",
        "income,expenditure,value",
        "seller,buyer,value",
        "ligne,colonne,valeur",
        "fila,columna,valor",
        "AC,ACP,SAM",
        "To (row),From (column),Value",
        "Receipts (rows),Payments (columns),Value",
        "Cuenta que recibe,Cuenta que paga,Valor",
        "receives,pays,value",
        "row,variable,value",
        "account,payer,value",
    ],
)
def test_the_header_says_who_pays(tmp_path, header, order):
    sam = read_lines(tmp_path, [[line[k] for k in order] for line in [header.split(","), *CELLS]])
    assert_same(sam, codes=CODES)
    assert said(sam) == []


@pytest.mark.parametrize("header", [[], [["Dim1", "Dim2", "Val"]], [["a", "b", "c"]]])
def test_a_header_that_does_not_say_gets_a_warning(tmp_path, header):
    sam = read_lines(tmp_path, [*header, *CELLS])
    assert_same(sam, codes=CODES)
    assert said(sam, "warning") == ["long-form-order"]


@pytest.mark.parametrize("header", [",Var1,Var2,Freq", "year,first,second,value"])
def test_two_columns_of_the_same_codes_among_others(tmp_path, header):
    sam = read_lines(tmp_path, [header.split(","), *([2019, *cell] for cell in CELLS)])
    assert_same(sam, codes=CODES)
    assert said(sam, "warning") == ["long-form-order"]


def test_jrc_form(tmp_path):
    sam = read_lines(tmp_path, jrc(2019))
    assert_same(sam, codes=CODES)
    assert (sam.metadata.year, sam.metadata.unit) == (2019, "CFA MLN")
    assert sam.accounts["label"].to_dict() == LABEL


def test_several_years_are_named_and_never_summed(tmp_path):
    with pytest.raises(InputError, match="2019 and 2020. Choose one with year="):
        read_lines(tmp_path, jrc(2019, 2020))
    assert_same(read_lines(tmp_path, jrc(2019, 2020), year=2020), FLOWS * 2, CODES)
    with pytest.raises(InputError, match="no figures for 2021"):
        read_lines(tmp_path, jrc(2019, 2020), year=2021)


def test_years_side_by_side(tmp_path):
    lines = [["row", "column", 2019, 2020], *([r, c, v, 2 * v] for r, c, v in CELLS)]
    with pytest.raises(InputError, match="year="):
        read_lines(tmp_path, lines)
    assert_same(read_lines(tmp_path, lines, year=2020), FLOWS * 2, CODES)


def test_a_repeated_cell_is_named_and_never_summed(tmp_path):
    with pytest.raises(InputError, match=r"\(amaiz, cmaiz\) appears on lines 2 and 73"):
        read_lines(tmp_path, [*LINES, ["AMAIZ", "cmaiz", 1]])


@pytest.mark.parametrize("column", ["Unit", "UNIT_MULT", "country", "scenario"])
def test_lines_of_different_tables_are_not_mixed(tmp_path, column):
    lines = [[*line, "bn" if k else column] for k, line in enumerate(LINES)]
    assert read_lines(tmp_path, lines).metadata.unit == ("bn" if column == "Unit" else None)
    with pytest.raises(InputError, match=rf"'{column}' holds 'bn' and 'mn' \(from D9\)"):
        read_lines(tmp_path, changed(lines, D9="mn"))


@pytest.mark.parametrize(("word", "rules"), [("Total", []), ("Gesamt", ["unlabelled-totals"])])
def test_totals_are_no_account(tmp_path, word, rules):
    sums = list(zip(CODES, FLOWS.sum(axis=1), strict=True))
    sam = read_lines(
        tmp_path, [*LINES, *([c, word, v] for c, v in sums), *([word, *s] for s in sums)]
    )
    assert_same(sam, codes=CODES)
    assert (len(sam.lineage.origin.totals), said(sam)) == (40, rules)


def test_titles_units_and_notes_are_passed_over(tmp_path):
    lines = [["A made-up SAM"], [], LINES[0], ["", "", "-"], *CELLS, ["Source: none at all"]]
    sam = read_lines(tmp_path, lines)
    assert_same(sam, codes=CODES)
    assert sam.metadata.title == "A made-up SAM"


@pytest.mark.parametrize("spelling", ["CMAIZ", "cmaiz.", "ｃｍａｉｚ"])
def test_another_spelling_of_a_code_is_stated(tmp_path, spelling):
    sam = read_lines(tmp_path, changed(LINES, B2=spelling))
    assert_same(sam, codes=CODES)
    assert said(sam) == ["code-spelling"]


@pytest.mark.parametrize(
    ("change", "message"),
    [({"A5": ""}, "A5: Line 5 has a value but no row code"), ({"C5": "n/a"}, "C5: Cell .* 'n/a'")],
)
def test_a_faulty_line_is_reported_by_address(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        read_lines(tmp_path, changed(LINES, **change))

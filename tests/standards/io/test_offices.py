"""Habits of statistical offices, on one made-up economy.

By hand: value added is 55 + 90 = 145, and GDP is 145 + 15 + 7 = 167.
"""

import pytest
from pytest import approx

import nexus_validate as nv
from tests.standards.io.test_roles import gdp, read, warnings

TOP = ",farm,mill,Households,Exports"
BOUGHT = ["farm,10,40,20,30", "mill,20,40,40,100", "Imports,10,20,9,0", "D21X31,5,10,7,0"]
OUTPUT = "Output,100,200"
WHOLE = [*BOUGHT, "Wages,31,67", "Surplus,24,23", OUTPUT]


def sound(folder, lines):
    table = read(folder, "\n".join(lines) + "\n")
    assert nv.check(table).ok
    assert gdp(table)[["value-added", "gdp", "gdp-expenditure"]].tolist() == [145, 167, 167]
    output = nv.multipliers(table)["output"]
    assert sorted(output) == approx([1 / 0.68, 1.1 / 0.68])
    return table


@pytest.mark.parametrize(
    "rows",
    [
        ["D1,31,67", "D11,25,51", "B2A3G,24,23", "B3G,11,4", "B1G,55,90"],
        ["Value added,55,90", "of which: compensation of employees,31,67"],
        ["Compensation of employees,31,67", "Value added,55,90"],
    ],
)
def test_wages_give_income_however_they_are_printed(tmp_path, rows):
    table = sound(tmp_path, [TOP, *BOUGHT, *rows, OUTPUT])
    # The first column of the inverse is (0.8, 0.2) / 0.68.
    farm = nv.multipliers(table).loc["farm"]
    assert farm["income"] == approx((0.8 * 0.31 + 0.2 * 0.335) / 0.68)
    assert farm["value_added"] == approx((0.8 * 0.55 + 0.2 * 0.45) / 0.68)
    plain = read(tmp_path, "\n".join([TOP, *WHOLE]))
    closed = [nv.multipliers(one, type_ii=True)["output"].tolist() for one in (table, plain)]
    assert closed[0] == approx(closed[1])


def test_output_may_stand_above_its_parts(tmp_path):
    assert warnings(sound(tmp_path, [TOP, OUTPUT, *WHOLE[:-1]])) == []


def test_final_demand_may_stand_before_the_sectors(tmp_path):
    cells = [[*line.split(","), "", ""][:5] for line in [TOP, *WHOLE]]
    assert warnings(sound(tmp_path, [",".join([c[0], *c[:0:-1]]) for c in cells])) == []


@pytest.mark.parametrize("mark", [":", "..."])
def test_marks_where_no_figure_belongs_are_blanks(tmp_path, mark):
    table = sound(tmp_path, [TOP, *BOUGHT, *(f"{line},{mark},{mark}" for line in WHOLE[4:])])
    assert warnings(table) == [f"6 cells that hold '{mark}' were read as empty. " + ADVICE]


ADVICE = "If any stands for a missing figure, enter it."


def test_a_mark_for_a_withheld_figure_fails(tmp_path):
    lines = [TOP, *BOUGHT, "Wages,:,67,:,:", *WHOLE[5:]]
    assert not nv.check(read(tmp_path, "\n".join(lines))).ok


def test_households_on_both_sides_are_no_sector(tmp_path):
    sound(tmp_path, [TOP, *(line.replace("Wages", "Households") for line in WHOLE)])


@pytest.mark.parametrize(
    "words",
    [
        "Importe|Gütersteuern abzüglich Gütersubventionen|Arbeitnehmerentgelt|Betriebsüberschuss",
        "Invoer|Productgebonden belastingen|Beloning van werknemers|Exploitatieoverschot",
        "Impor|Pajak atas produk|Kompensasi tenaga kerja|Surplus usaha",
        "Импорт|Налоги на продукты|Оплата труда|Валовая прибыль",
    ],
)
def test_rows_in_other_languages(tmp_path, words):
    names = zip(words.split("|"), WHOLE[2:], strict=False)
    rows = [f"{name},{line.partition(',')[2]}" for name, line in names]
    assert warnings(sound(tmp_path, [TOP, *WHOLE[:2], *rows, OUTPUT])) == []


def test_a_row_of_unknown_kind_puts_a_warning_on_gdp(tmp_path):
    table = read(tmp_path, "\n".join([TOP, *WHOLE]).replace("Surplus", "Zeta"))
    assert "leaves out Zeta" in " ".join(nv.summary(table)["gdp"].attrs["warnings"])


def test_serial_numbers_with_a_decimal(tmp_path):
    rows = [f"{k}.0,{line}" for k, line in enumerate(WHOLE, 1)]
    sound(tmp_path, [",,1.0,2.0,3.0,4.0", f",{TOP}", *rows])


def test_the_columns_of_a_eurostat_download(tmp_path):
    cells = [
        f"MIO_EUR,{column},{line.split(',')[0]},XX,2020,{value}"
        for line in WHOLE
        for column, value in zip(TOP.split(",")[1:], line.split(",")[1:], strict=False)
    ]
    sound(tmp_path, ["unit,induse,prod_na,geo,TIME_PERIOD,OBS_VALUE", *cells])


def test_a_token_figure_in_an_empty_sector_is_a_small_gap(tmp_path):
    text = ",a,b,u,Households\na,1e7,4e7,,5e7\nb,2e7,4e7,,14e7\nu,,,,0.00100001\n"
    text += "Wages,7e7,12e7,1.1e-7\n"
    report = nv.check(read(tmp_path, text))
    assert report.ok
    assert "small-gap" in {finding.rule for finding in report.findings}


def test_a_diagonal_among_other_tables_is_no_sam(tmp_path):
    other = "".join(f"x{k},{k}1,{k}2,{k}3\n" for k in range(1, 9))
    with pytest.raises(nv.InputError, match="only a diagonal"):
        read(tmp_path, f",a,b,c\na,5,,\nb,,6,\nc,,,7\n\n,p,q,r\n{other}")


@pytest.mark.parametrize(
    ("title", "kind"),
    [("Technical coefficients", "io"), ("Coeficientes directos e indirectos", "sam")],
)
def test_a_title_tells_coefficients_from_their_inverse(tmp_path, title, kind):
    assert read(tmp_path, f"{title}\n,a,b\na,0.1,0.4\nb,0.2,0.2\n").metadata.kind == kind


def test_government_may_head_a_sector_and_a_final_use(tmp_path):
    lines = [line.replace("mill", "Government") for line in [TOP, *WHOLE]]
    sound(tmp_path, [lines[0].replace("Exports", "Government"), *lines[1:]])


def test_government_may_head_the_taxes_and_a_final_use(tmp_path):
    lines = [TOP.replace("Exports", "Government"), *WHOLE]
    sound(tmp_path, [line.replace("D21X31", "Government") for line in lines])


@pytest.mark.parametrize("last", ["Rents", "Government", "Import trade"])
def test_sectors_may_be_named_like_a_total_and_a_primary_input(tmp_path, last):
    text = "\n".join([TOP, *WHOLE]).replace("farm", "Intermediate goods").replace("mill", last)
    sound(tmp_path, [text])


def test_a_textbooks_letters_are_no_long_header(tmp_path):
    outputs = [f"{line},{total}" for line, total in zip(WHOLE, (100, 200), strict=False)]
    sound(tmp_path, [",farm,mill,C,I,X", *outputs, *WHOLE[2:]])


def test_a_last_sector_coded_x_is_not_output(tmp_path):
    sound(tmp_path, [line.replace("mill", "X") for line in (TOP, *WHOLE)])


def test_without_value_added_gdp_comes_from_printed_output_or_is_refused(tmp_path):
    table = read(tmp_path, "\n".join([TOP, *BOUGHT, OUTPUT]))
    assert gdp(table)[["value-added", "gdp", "gdp-expenditure"]].tolist() == [145, 167, 167]
    assert "no row of value added" in nv.summary(table)["gdp"].attrs["warnings"][0]
    (path := tmp_path / "bare.csv").write_text("\n".join([TOP, *BOUGHT]))
    with pytest.raises(nv.DataError, match="no row of value added and none of output"):
        nv.summary(nv.read(path, standard="io"))


@pytest.mark.parametrize("heading", ["Indirect taxes", "Taxes on products and production"])
def test_one_row_for_both_kinds_of_tax_is_warned_of(tmp_path, heading):
    table = read(tmp_path, "\n".join([TOP, *WHOLE]).replace("D21X31", heading))
    assert any("mixes taxes" in f.message for f in nv.check(table).findings if f.severity != "note")
    assert "mixes taxes" in nv.summary(table)["gdp"].attrs["warnings"][0]


@pytest.mark.parametrize(("printed", "ok"), [(0, True), (130, True), (13, False)])
def test_a_zero_under_final_demand_is_a_subtotal_not_worked_out(tmp_path, printed, ok):
    lines = [TOP, *BOUGHT, f"Total intermediate use,45,110,76,{printed}", *WHOLE[4:]]
    assert nv.check(read(tmp_path, "\n".join(lines))).ok is ok

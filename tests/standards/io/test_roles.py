"""The roles that the arithmetic gives to lines. The small tables are made up."""

import numpy as np
import pytest
from pytest import approx

import nexus_validate as nv
from tests.formats.printing import save_csv

TOP = ",farm,mill,Households,Exports\nfarm,10,40,20,30\nmill,20,40,40,100\n"


def read(folder, text):
    (folder / "table.csv").write_text(text, encoding="utf-8")
    return nv.read(folder / "table.csv")


def gdp(table):
    return nv.summary(table)["gdp"]["value"]


def warnings(table):
    return [f.message for f in nv.check(table).findings if f.severity != "note"]


@pytest.mark.parametrize(
    ("rows", "value_added", "total"),
    [
        (
            "Wages,45,80\nOther taxes on production,4,10\nLess: subsidies,9,3\nSurplus,30,33",
            190,
            190,
        ),
        ("Taxes on products,5,10\nWages,35,60\nOther taxes,6,14\nSurplus,24,36", 175, 190),
        ("Importations,10,20\nDroits de douane,3,4\nSalaires,37,66\nExcédent,20,30", 153, 160),
        ("Imports,10,20\nWages,35,80\nValue added,60,100\noutput_bp,100,200", 160, 160),
        ("Value added,70,120\nOutput,100,200\nWages,45,80\nSurplus,25,40\nHeads,900,300", 190, 190),
        ("Value added,70,120\nOutput,100,200\n\nShares\nValue added,0.7,0.6", 190, 190),
        ("Imports\nfarm,4,7\nmill,6,13\nValue added,60,100", 160, 160),
    ],
)
def test_the_rows_that_count(tmp_path, rows, value_added, total):
    table = read(tmp_path, f"{TOP}{rows}\n")
    assert warnings(table) == []
    assert gdp(table)[["value-added", "gdp"]].tolist() == [value_added, total]
    assert nv.multipliers(table)["output"].tolist() == approx([1 / 0.68, 1.1 / 0.68])


def test_subtracted_imports_are_negated_once_and_for_all(tmp_path):
    text = ",a,b,Households,Imports,Output\na,10,40,75,25,100\nb,20,40,220,80,200\nWages,70,120\n"
    nv.write(read(tmp_path, text), tmp_path / "packed")
    table = nv.read(tmp_path / "packed")
    assert table.to_frame().loc[["a", "b"], "Imports"].tolist() == [-25, -80]
    assert nv.check(tmp_path / "packed").ok
    assert gdp(table)["gdp-expenditure"] == 190


def test_a_wrong_figure_is_not_mended_by_leaving_its_line_out(tmp_path):
    text = ",a,b,Households,Valuables\na,10,40,50,30\nb,20,40,140,\nValue added,70,120\n"
    assert not nv.check(read(tmp_path, text)).ok


def test_a_row_of_no_known_kind_puts_gdp_in_doubt(tmp_path):
    assert "GDP is in doubt" in warnings(read(tmp_path, f"{TOP}Xyz,15,25\nWages,55,95\n"))[0]


def test_a_small_gap_is_a_warning(tmp_path):
    text = (
        ",a,b,Exports\na,10.12345678,40.31234567,49.56420755\n"
        "b,20.21234567,40.11234567,139.67530866\nWages,69.66419755,119.57530866,\n"
    )
    report = nv.check(read(tmp_path, text))
    assert [f.rule for f in report.findings if f.severity != "note"] == ["small-gap"]


def test_names_printed_again_and_broken_workings_at_the_right_are_left_out(tmp_path):
    lines = [["", *"abcd", "Exports", "Output", "Share", "Code"]]
    lines += [[name, 1, 1, 1, 1, 6, 10, "#DIV/0!", name] for name in "abcd"]
    table = nv.read(save_csv(tmp_path / "table.csv", [*lines, ["Wages", 6, 6, 6, 6]]))
    assert gdp(table)["gdp"] == 24


def printed(seed):
    """Print a random table under headings that mean nothing, in one of many layouts."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 12))
    flows, inputs = rng.integers(50, 900, (n, n)), rng.integers(900, 4000, (4, n))
    output = flows.sum(axis=0) + inputs.sum(axis=0)
    uses = rng.integers(100, 900, (3, n))
    rest = output - flows.sum(axis=1) - uses[0] - uses[1] + uses[2]

    def some(*lines):
        return [line for line in lines if rng.random() < 0.6]

    rows = [*flows, *some(flows.sum(axis=0)), inputs[0], *some(inputs[1:].sum(axis=0))]
    rows += [*inputs[1:], output, *some(rng.integers(1, 90_000, n))]
    columns = [*some(flows.sum(axis=1)), *uses[:2], *some(uses[0] + uses[1]), rest]
    columns += [uses[2] * rng.choice([1, -1]), output]
    top = [f"s{k}" for k in range(n)] if seed % 2 else [f"k{chr(97 + k)}" for k in range(n)]
    lines = [["", *top, *(f"u{chr(97 + k)}" for k in range(len(columns)))]]
    for k, row in enumerate(rows):
        name = f"s{k}" if k < n else f"q{chr(97 + k)}"
        lines.append([name, *row, *(column[k] if k < n else "" for column in columns)])
    return lines, np.linalg.inv(np.eye(n) - flows / output).sum(axis=0)


@pytest.mark.parametrize("seed", range(12))
def test_the_figures_alone_give_the_multipliers(tmp_path, seed):
    lines, expected = printed(seed)
    table = nv.read(save_csv(tmp_path / "table.csv", lines))
    assert nv.check(table).ok
    assert nv.multipliers(table)["output"].to_numpy() == approx(expected)


@pytest.mark.parametrize(
    ("file", "sheet", "sectors", "first", "faults"),
    [
        ("australia-2019.csv", None, 114, [2.0070, 1.7726, 1.8699], set()),
        ("bangladesh.xlsx", "sheet1", 35, [1.3474, 1.1501, 1.9566], set()),
        ("belgium-2020.csv", None, 50, [2.5928, 2.5815, 2.4567], {"io-balance", "io-output"}),
        ("brazil-2017.xlsx", "Usos SxS", 68, [1.6691, 1.8000, 1.3612], set()),
        ("chile-2022.xlsx", "1", 12, [1.9490, 1.5519, 1.8434], set()),
        ("china-provinces.xls", "BEJ", 42, [2.8961, 4.0014, 2.3902], set()),
        ("croatia-2010.xlsx", None, 65, [1.7518, 1.6678, 1.6152], set()),
        ("czechia-2015.xls", "SIOT_oxo", 82, [1.9062, 1.7628, 1.5703], set()),
        ("germany-2009.csv", None, 6, [1.8759, 1.8696, 1.8697], set()),
        ("netherlands-2006.csv", None, 6, [1.7571, 1.2160, 1.6154], set()),
    ],
)
def test_national_tables(real, file, sheet, sectors, first, faults):
    table = nv.read(real(f"io/{file}"), sheet=sheet)
    assert (table.accounts["kind"] == "sector").sum() == sectors
    assert {f.rule for f in nv.check(table).findings if f.severity == "error"} == faults
    found = nv.multipliers(table, closure=nv.Closure(tolerance=600 if faults else None))
    assert found["output"].iloc[:3].tolist() == approx(first, abs=6e-5)


def test_serial_numbers_that_run_on_past_the_sectors(tmp_path):
    text = (
        ",,,,,Households,Exports,Output\n,,1,2,3,4,5,6\nFarm,1,10,40,1,20,29,100\n"
        "Mill,2,20,40,5,35,100,200\nShop,3,2,10,5,15,18,50\nWages,4,40,60,25,,,\n"
        "Surplus,5,28,50,14,,,\nOutput,6,100,200,50,,,\n"
    )
    table = read(tmp_path, text)
    assert list(table.codes[table.accounts["kind"] == "sector"]) == ["1", "2", "3"]
    assert warnings(table) == []
    assert gdp(table)["gdp"] == 217

import pytest
from pytest import approx

import nexus_validate as nv
from tests.analysis.tables import TWO_SECTORS, io_table

SUBTOTALS = """\
,a,b,c,Total intermediate,Households,Exports,Total demand
a,10,40,5,55,25,20,100
b,20,40,15,75,65,60,200
c,5,10,10,25,15,10,50
Total intermediate use,35,90,30,155,105,90,350
Wages,30,70,15,115,,,115
Surplus,35,40,5,80,,,80
Value added,65,110,20,195,,,195
Output,100,200,50,350,,,
"""


def faults(table):
    found = nv.check(table).findings
    return [(f.rule, f.row, f.column, f.value) for f in found if f.severity != "note"]


@pytest.mark.parametrize("text", [TWO_SECTORS, SUBTOTALS])
def test_a_sound_table_passes_as_a_file_and_as_a_package(tmp_path, text):
    table = io_table(tmp_path, text)
    nv.write(table, tmp_path / "packed")
    packed = nv.read(tmp_path / "packed")
    assert faults(table) == faults(packed) == []
    assert packed.metadata.kind == "io"
    assert packed.to_frame().equals(table.to_frame())


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("25,20,100", "25,50,130", ("io-balance", "a", None, 30)),
        ("Output,100,200", "Output,100,260", ("io-output", "Output", "b", 60)),
        ("added,65,110", "added,65,101", ("io-subtotal", "Value added", "b", -9)),
        ("a,10,40,5,55", "a,10,40,5,45", ("io-subtotal", "a", "Total intermediate", -10)),
    ],
)
def test_a_wrong_figure_is_found_under_its_rule(tmp_path, old, new, expected):
    assert expected in faults(io_table(tmp_path, SUBTOTALS.replace(old, new)))


def test_rounding_is_no_fault(tmp_path):
    assert faults(io_table(tmp_path, SUBTOTALS.replace("a,10,40", "a,11,40"))) == []


def test_coefficients_must_add_up(tmp_path):
    text = ",a,b,c\na,.11,.21,.11\nb,.21,.21,.11\nc,.11,.11,.11\nValue added,.57,.37,.67\n"
    assert faults(io_table(tmp_path, text)) == [("io-coefficients", "b", None, approx(-0.1))]


def test_a_negative_flow_and_a_sector_that_does_not_leak_are_warned_of(tmp_path):
    table = io_table(tmp_path, ",a,b\na,-0.1,0.7\nb,0.5,0.6\n")
    assert [fault[:2] for fault in faults(table)] == [
        ("io-negative-flow", "a"),
        ("io-no-primary-input", "b"),
    ]


def test_a_sum_that_cannot_be_checked_is_listed_as_skipped(tmp_path, cli):
    io_table(tmp_path, ",a,b\na,10,40\nb,20,40\nValue added,170,320\n")
    done = cli("check", tmp_path / "table.csv", "--standard", "io")
    assert "Skipped io-balance (no final demand is given)" in done.out


@pytest.mark.parametrize("flow", [0, 1])
@pytest.mark.parametrize(("printed", "expected"), [(12, []), (42, ["io-subtotal"])])
def test_subtotals_of_flows_that_are_nearly_zero(tmp_path, flow, printed, expected):
    (tmp_path / "table.csv").write_text(
        ",a,b,Total intermediate,Households,Exports,Total final demand,Total demand\n"
        f"a,{flow},0,{flow},60,40,100,{100 + flow}\n"
        "b,0,0,0,150,50,200,200\n"
        f"Total intermediate,{flow},0,{flow},210,90,300,{300 + flow}\n"
        f"Imports,4,4,8,9,3,{printed},20\n"
        "Wages,96,196,292,,,,\n"
        f"Total output,{100 + flow},200,{300 + flow},,,,\n"
    )
    report = nv.check(tmp_path / "table.csv", standard="io")
    assert [f.rule for f in report.findings if f.severity != "note"] == expected

import pytest

import nexus_validate as nv
from tests.analysis.tables import TWO_SECTORS, io_table


def kinds(table):
    return table.accounts["kind"].to_dict()


def test_a_table_is_known_for_one_without_being_told(tmp_path):
    (tmp_path / "table.csv").write_text(TWO_SECTORS)
    assert kinds(nv.read(tmp_path / "table.csv")) == {
        "farm": "sector",
        "mill": "sector",
        "Imports": "input-imports",
        "Taxes on products": "input-product-tax",
        "Wages": "input-wages",
        "Operating surplus": "input-surplus",
        "Total output": "subtotal",
        "Households": "final-consumption",
        "Exports": "final-demand",
        "Total demand": "subtotal",
    }


def test_national_accounts_codes_prefixes_and_a_memorandum_line(tmp_path):
    text = (
        ",A01,C10,P3_S14,P6,TU\nCPA_A01,10,40,20,30,100\nCPA_C10,20,40,40,100,200\n"
        "P7,10,20,,,\nD21X31,5,10,,,\nD1,30,70,,,\nB2A3G,25,20,,,\nB1G,55,90,,,\nP1,100,200,,,\n"
        "EMP,7,3,,,\n"
    )
    table = io_table(tmp_path, text)
    found = kinds(table)
    assert [code for code in found if found[code] == "sector"] == ["CPA_A01", "CPA_C10"]
    assert [found[code] for code in ("D1", "B1G", "EMP", "P3_S14")] == [
        "input-wages",
        "subtotal",
        "other",
        "final-consumption",
    ]
    assert nv.check(table).ok


def test_headings_in_french(tmp_path):
    text = (
        ",agri,indu,Ménages,Exportations\nagri,10,40,20,30\nindu,20,40,40,100\n"
        "Importations,10,20,,\nRémunération des salariés,30,70,,\nExcédent brut,30,30,,\n"
    )
    found = list(kinds(io_table(tmp_path, text)).values())
    assert sorted(found[2:]) == [
        "final-consumption",
        "final-demand",
        "input-imports",
        "input-surplus",
        "input-wages",
    ]


def test_a_subtotal_is_found_by_its_figures_alone(tmp_path):
    text = ",a,b,F\na,100,400,500\nb,200,400,1400\nS,300,800,\nV,700,1200,\n"
    assert kinds(io_table(tmp_path, text))["S"] == "subtotal"


@pytest.mark.parametrize(
    ("text", "line", "kind"),
    [
        (",a,b\na,10,20\nb,20,20\nValue added,70,60\n", "Value added", "value-added"),
        (",a,b,Final demand\na,10,20,70\nb,20,20,60\n", "Final demand", "final-demand"),
    ],
)
def test_symmetric_flows_do_not_push_out_the_only_other_line(tmp_path, text, line, kind):
    assert kinds(io_table(tmp_path, text))[line] == kind


@pytest.mark.parametrize(("figures", "kind"), [("30,80,110", "subtotal"), ("7,9,5", "sector")])
def test_a_line_headed_intermediate_is_a_subtotal_only_if_it_adds_up(tmp_path, figures, kind):
    text = f",a,b,Intermediate,Exports\na,10,40,50,50\nb,20,40,60,140\nIntermediate,{figures},190\n"
    assert kinds(io_table(tmp_path, text + "Value added,70,120,190,\n"))["Intermediate"] == kind


def test_a_sector_without_a_column_is_warned_of(tmp_path):
    text = ",a,c,Final demand\na,1,3,4\nb,1,3,4\nc,1,3,4\nValue added,7,1,\n"
    findings = nv.check(io_table(tmp_path, text)).findings
    assert any("no column answers to the row b" in f.message for f in findings)


def test_a_table_with_no_sector_on_both_sides_is_refused(tmp_path):
    with pytest.raises(nv.InputError, match="not a symmetric input-output table"):
        io_table(tmp_path, "row,column,value\na,x,1\nb,x,2\nValue added,x,7\na,Exports,3\n")

"""A made-up supply and use table that balances comes out unchanged. One that moves is reported."""

import pytest

import nexus_validate as nv
from tests.building.recipes import assert_balances, complaints, faults, write

TOML = """standard = "nexus"
synthetic = true
national-accounts.source = "s"
macro-cells.source = "s"
shares.source = "s"
use-table = { file = "use.csv", source = "s" }
supply-table = { file = "supply.csv", source = "s" }
"""
USE = """,maiz,hotl,hhd,gov,s-i,exports
maiz,30,20,200,,40,70
hotl,20,30,150,50,10,40
flab,100,120,,,,
fcap,100,110,,,,
"""
ITEMS = {"value-added": 430, "product-taxes": 30, "private-consumption": 350, "imports": 100}
ITEMS |= {"government-consumption": 50, "fixed-investment": 50, "exports": 110}
ACCOUNTS = "code amaiz ahotl cmaiz chotl flab fcap ent hhd gov stax mtax s-i row"


@pytest.fixture
def build(tmp_path):
    def built(items=(), standard="nexus", **tables):
        files = {
            "sources": "id,title\ns,Made up\n",
            "accounts": ACCOUNTS.replace(" ", "\n"),
            "national-accounts": "item,value\n"
            + "".join(f"{item},{value}\n" for item, value in (ITEMS | dict(items)).items()),
            "use": USE,
            "supply": ",imports,stax\nmaiz,80,30\nhotl,20,\n",
        }
        files = {f"{name.replace('_', '-')}.csv": text for name, text in (files | tables).items()}
        return nv.build(write(tmp_path, files | {"recipe.toml": TOML.replace("nexus", standard)}))

    return built


def assert_has(result, expected):
    found = {cell: result.sam.value(*cell.split()) for cell in expected}
    assert found == pytest.approx(expected, abs=1e-7)
    assert result.report["moved"] == []


@pytest.mark.parametrize(
    "supply",
    [
        ",maiz,hotl,imports,stax\nmaiz,250,15,65,30\nhotl,,265,35,\n",
        ",maiz,hotl\nmaiz,250,\nhotl,15,265\nimports,65,35\nstax,30,\n",
    ],
)
def test_secondary_output_is_kept_either_way_round(build, supply):
    assert_has(build(supply=supply), {"ahotl cmaiz": 15, "ahotl chotl": 265, "row cmaiz": 65})


def test_a_negative_make_cell_is_kept(build):
    supply = ",maiz,hotl,imports,stax\nmaiz,250,-5,85,30\nhotl,,285,15,\n"
    with pytest.warns(nv.NexusWarning, match="this output is negative"):
        result = build(supply=supply)
    assert_has(result, {"ahotl cmaiz": -5, "ahotl chotl": 285, "row cmaiz": 85})
    assert [(one.rows, one.columns) for one in result.sam.waivers] == [("ahotl", "cmaiz")]
    assert nv.check(result.sam).ok


def test_under_a_fixed_list_purchases_abroad_go_to_hotels(build):
    items = {"private-consumption": 375, "imports": 125}
    use, mapping = USE + "Residents,,,25,,,\n", "code,to\nResidents,imports\n"
    result = build(items, "nexus-42", use=use, mapping=mapping)
    assert_has(result, {"chotl hhd": 175, "row chotl": 45, "row cmaiz": 80, "cmaiz hhd": 200})
    assert "They are put in chotl" in " ".join(result.report["notes"])


def test_the_cif_fob_adjustment_keeps_its_sign(build):
    supply = ",imports,fob,stax\nmaiz,80,,30\nhotl,26,-6,\n"
    assert_has(build(supply=supply, mapping="code,to\nfob,imports\n"), {"row chotl": 20})


def test_purchases_abroad_are_spread_over_no_product(build):
    items = {"private-consumption": 350 + 25 - 10, "imports": 125, "exports": 120}
    use = USE + "Residents,,,25,,,\nVisitors,,,-10,,,10\n"
    result = build(items, use=use, mapping="code,to\nResidents,imports\nVisitors,exports\n")
    expected = {"cabroad hhd": 15, "cabroad row": 10, "row cabroad": 25}
    assert_has(result, expected | {"row cmaiz": 80, "cmaiz hhd": 200})
    assert complaints(result.sam) == []


@pytest.mark.parametrize(("column", "sales"), [(30, 22), (20, 20)])
@pytest.mark.filterwarnings("ignore:Balancing moved")
def test_sales_taxes_are_what_duties_leave_of_a_column_that_has_both(build, column, sales):
    result = build(
        supply=f",imports,stax\nmaiz,80,{column}\nhotl,20,\n",
        macro_cells="row,column,value\nmtax,com,10\nstax,com,20\n",
        shares="row,column,value,measure\nmtax,com,1,rate\n",
    )
    assert result.sam.value("stax", "cmaiz") == pytest.approx(sales)


def test_a_supply_table_in_thousands_is_noticed(build):
    supply = ",imports,stax,trc\nmaiz,70000,30000,10000\nhotl,30000,,-10000\n"
    trc = (ACCOUNTS + " trc").replace(" ", "\n")
    with pytest.warns(nv.NexusWarning, match="in different units. It is multiplied by 0.001"):
        assert_has(build(supply=supply, accounts=trc), {"trc cmaiz": 10, "row cmaiz": 70})


def test_a_figure_that_balancing_moves_is_named_with_the_cause(build):
    with pytest.warns(nv.NexusWarning, match="Balancing moved .* of the supply and use table"):
        result = build(supply=",imports,stax\nmaiz,60,30\nhotl,40,\n")
    moved = {record["place"]: record for record in result.report["moved"]}
    imports = moved["supply.csv, B2"]
    assert (imports["published"], imports["why"]) == (60, "cmaiz received 20 more than it paid")
    assert imports["after"] == result.sam.value("row", "cmaiz")
    # One cell holds all of this total, so it cannot move.
    assert "supply.csv, C2" not in moved


def test_a_total_that_the_macro_sam_overrules_is_warned_of(build):
    with pytest.warns(nv.NexusWarning) as caught:
        build({"imports": 104, "exports": 114})
    told = "Imports adds up to 100 in the supply and use table, but is 104 in the macro SAM."
    assert any(told in str(one.message) for one in caught)


def macro_of(folder, wages):
    cells = {"flab,act": wages, "act,com": 90_000, "hhd,flab": 90_000, "com,hhd": 80_000}
    cells |= {"s-i,hhd": 10_000, "com,s-i": 10_000, "hhd,hhd": 500}
    cells |= dict.fromkeys(["fcap,act", "com,act", "com,gov", "com,row", "row,com", "s-i,ent"], 0)
    lines = "".join(f"{cell},{value},s\n" for cell, value in cells.items())
    files = {"recipe.toml": 'standard = "macro"', "sources.csv": "id,title\ns,Made up\n"}
    return write(folder, files | {"macro-cells.csv": f"row,column,value,source\n{lines}"})


@pytest.mark.filterwarnings("ignore:The standard has no entry")
def test_rounded_macro_cells_move_only_within_their_rounding(tmp_path):
    result = nv.build(macro_of(tmp_path, 90_001))
    assert_balances(result.sam)
    assert (result.sam.value("flab", "act"), result.sam.value("hhd", "hhd")) == (90_000.5, 500)
    assert "(flab, act) -0.5" in result.report["notes"][0]
    assert "act receives 2 less than it pays" in " ".join(
        faults(nv.build, macro_of(tmp_path, 90_002))
    )

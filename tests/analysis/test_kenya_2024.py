"""The package against the figures printed in the report that it reproduces."""

import json

import numpy as np
import pytest
from pytest import approx

import nexus_validate as nv
from scripts.make_kenya_2024_io import kenya_2024
from tests.analysis.tables import package

FLOWS = """
148353 505819 204425 213088 254410 58849 60163 318886
146987 501160 202542 211125 252067 58307 59609 315949
71958 245345 99155 103357 123400 28545 29182 154674
79947 272586 110165 114833 137101 31714 32422 171848
115492 393777 159144 165888 198057 45814 46836 248251
53497 182400 73716 76840 91741 21221 21695 114992
23241 79241 32025 33382 39855 9219 9425 49956
190841 650682 262971 274115 327271 75703 77393 410213
"""
COEFFICIENTS = """
0.0331 0.1140 0.0942 0.0883 0.0730 0.0365 0.0858 0.0554
0.0328 0.1130 0.0933 0.0875 0.0723 0.0361 0.0850 0.0549
0.0161 0.0553 0.0457 0.0428 0.0354 0.0177 0.0416 0.0269
0.0179 0.0615 0.0507 0.0476 0.0393 0.0196 0.0462 0.0298
0.0258 0.0888 0.0733 0.0688 0.0568 0.0284 0.0668 0.0431
0.0120 0.0411 0.0340 0.0319 0.0263 0.0131 0.0309 0.0200
0.0052 0.0179 0.0147 0.0138 0.0114 0.0057 0.0134 0.0087
0.0426 0.1467 0.1211 0.1136 0.0939 0.0469 0.1104 0.0712
"""
INVERSE = """
1.0547 0.1882 0.1554 0.1458 0.1205 0.0602 0.1416 0.0914
0.0542 1.1865 0.1539 0.1444 0.1194 0.0596 0.1403 0.0905
0.0265 0.0913 1.0754 0.0707 0.0584 0.0292 0.0687 0.0443
0.0295 0.1014 0.0837 1.0786 0.0649 0.0324 0.0763 0.0493
0.0426 0.1465 0.1210 0.1135 1.0938 0.0468 0.1102 0.0711
0.0197 0.0679 0.0560 0.0526 0.0434 1.0217 0.0511 0.0330
0.0086 0.0295 0.0243 0.0228 0.0189 0.0094 1.0222 0.0143
0.0704 0.2421 0.1999 0.1875 0.1550 0.0774 0.1821 1.1176
"""


@pytest.fixture(scope="module")
def table():
    return nv.read(package("kenya-2024-io"))


def prints_as(values, printed, decimals):
    return np.round(np.ravel(values), decimals).tolist() == [float(v) for v in printed.split()]


def test_table_1_the_production_accounts(table):
    result = nv.summary(table)["production"]
    printed = {
        "output": "4476418 4435186 2171266 2412339 3484863 1614214 701267 5758435",
        "intermediate": "830316 2831010 1144143 1192628 1423903 329373 336724 1784770",
        "value_added": "3646102 1604176 1027123 1219711 2060960 1284841 364543 3973665",
        "intermediate_ratio": "0.185 0.638 0.527 0.494 0.409 0.204 0.480 0.310",
    }
    assert [name for name, line in printed.items() if not prints_as(result[name], line, 3)] == []
    demand = "3646102 1285363 1027123 1219711 2060960 1284840 364542 3973894"
    assert prints_as(table.to_frame()["final-demand"][:8], demand, 0)


def test_the_three_matrices(table):
    assert prints_as(table.to_frame().iloc[:8, :8], FLOWS, 0)
    assert prints_as(nv.multiplier_matrix(table, "coefficients"), COEFFICIENTS, 4)
    assert prints_as(nv.multiplier_matrix(table), INVERSE, 4)


def test_tables_2_and_3_the_multipliers_linkages_and_classes(table):
    result = nv.multipliers(table)
    assert prints_as(result["output"], "1.3061 2.0534 1.8696 1.8159 1.6743 1.3367 1.7924 1.5115", 4)
    assert prints_as(result["backward"], "0.782 1.230 1.120 1.087 1.003 0.800 1.073 0.905", 3)
    assert prints_as(result["forward"], "1.172 1.167 0.877 0.908 1.045 0.806 0.689 1.336", 3)
    assert {name: codes.tolist() for name, codes in result.groupby("linkage").groups.items()} == {
        "key sector": ["manufacturing", "transport"],
        "strong backward": ["construction", "trade", "ict"],
        "strong forward": ["agriculture", "public-services"],
        "weak linkage": ["financial"],
    }


def test_table_4_the_shock_to_manufacturing(table):
    result = nv.shock(table, {"manufacturing": "10%"})
    assert prints_as(result["injection"], "0 128536 0 0 0 0 0 0", 0)
    assert prints_as(result["change"], "24193 152506 11734 13037 18834 8724 3790 31121", 0)
    assert prints_as(result["percent"], "0.54 3.44 0.54 0.54 0.54 0.54 0.54 0.54", 2)


def test_the_growth_rates(table):
    growth = nv.summary(table)["growth"].set_index("sector")["growth"]
    assert prints_as(growth, "4.6 2.8 -0.7 3.8 4.4 7.6 7.0 25.7 5.3 8.2 3.9 6.3", 1)
    assert growth.idxmax() == "Accommodation & Food"


def test_the_row_gaps_are_found_and_only_the_waiver_lets_them_pass(table, cli, tmp_path):
    passed = cli("check", package("kenya-2024-io"))
    assert passed.status == 0
    assert "never reconciles" in " ".join(passed.out.split())
    with pytest.warns(nv.NexusWarning):
        nv.write(table, tmp_path / "bare.csv")
    failed = cli("check", tmp_path / "bare.csv", "--format", "json")
    errors = [
        f for f in json.loads(failed.out)["results"][0]["findings"] if f["severity"] == "error"
    ]
    assert {error["rule"] for error in errors} == {"io-balance"}
    assert (errors[0]["row"], errors[0]["value"]) == ("manufacturing", approx(-1_402_077, abs=0.5))


def test_a_flow_rests_on_the_proportionality_rule(cli):
    traced = json.loads(
        cli("trace", package("kenya-2024-io"), "ict", "trade", "--format", "json").out
    )
    assert traced["level"] == "derived"
    assert {"proportionality", "economic-survey-2025"} <= {s["id"] for s in traced["sources"]}


def test_the_package_is_what_its_script_makes(table):
    made = kenya_2024()
    assert made.to_frame().to_numpy() == approx(table.to_frame().to_numpy(), rel=1e-14)
    assert (made.waivers, made.lineage.sources) == (table.waivers, table.lineage.sources)

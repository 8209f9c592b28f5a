"""The two Kenyan packages, against the publications that they record."""

import re

import pytest

import nexus_validate as nv
from nexus_validate.model.attribution import provenance
from nexus_validate.model.shipped import shipped

PACKAGES = shipped("datapackages")


@pytest.fixture(scope="module")
def macro():
    return nv.read(PACKAGES / "kenya-2003-macro")


def test_every_shipped_package_passes_under_its_strict_settings(cli):
    done = cli("check", PACKAGES)
    assert done.status == 0, done.out
    assert f"{len(list(PACKAGES.glob('*/datapackage.json')))} passed" in done.out


def test_kenya_2003_meets_the_totals_of_its_table_2(macro):
    totals = [1878092, 2438804, 1010400, 591066, 905367, 225998, 202412, 214221, 414297]
    assert len(macro.cells) == 32
    assert macro.receipts.tolist() == macro.payments.tolist() == totals


def test_its_gdp_is_the_same_from_both_sides(macro):
    square = macro.to_frame()
    final = square.loc[["act", "com"], ["hhd", "gov", "s-i", "row"]].sum(axis=None)
    assert final - square.loc["row", "com"] == square.loc[["fac"], "act"].sum() + 131756 == 1142156


def test_each_of_its_cells_is_the_figure_at_the_place_that_it_cites(macro, real):
    text = real("../references/kippra-kenya-2003.md").read_text(encoding="utf-8")
    printed = {
        f"Section 3, {heading}": float(value.replace(",", ""))
        for heading, value in re.findall(r"(\([\w ]+, [\w ]+\))\.\.\. ?(-?[\d,]+)", text)
    }
    rules = macro.lineage.attributions.query("source == 'kippra-2007'")
    assert len(printed) == 32
    assert {r.place: macro.value(r.rows, r.columns) for r in rules.itertuples()} == printed


def test_no_rule_of_it_is_displaced_and_the_survey_is_on_the_cells_that_used_it(macro):
    rules = macro.lineage.attributions
    assert set(provenance(macro).links["rule"]) == set(rules.index)
    surveyed = rules[rules["source"] == "welfare-monitoring-survey"]
    assert sorted(surveyed["rows"] + " " + surveyed["columns"]) == [
        "act hhd", "com hhd", "gov hhd", "hhd ent", "hhd fac", "hhd gov", "hhd row", "s-i hhd",
        "tax hhd",
    ]  # fmt: skip


def test_kenya_2013_has_the_data_years_of_table_9_and_no_matrix():
    sources = nv.read(PACKAGES / "kenya-2013-sources")
    assert (sources.metadata.kind, len(sources.table)) == ("sources", 0)
    years = {s.id: s.year for s in sources.lineage.sources if s.kind != "assumption"}
    older = {name: year for name, year in years.items() if year != 2013}
    assert (len(years), older) == (
        12,
        {"knbs-supply-use": 2009, "knbs-cpi-weights": 2009, "kihbs": 2005},
    )
    places = " ".join(sources.lineage.attributions["place"])
    assert set(re.findall(r"Table (\S+)", places)) == {"59a", "9.6", "77a", "195", "7"}


def test_they_document_every_cell_of_a_published_58_sector_table(real, tmp_path):
    with pytest.warns(nv.NexusWarning):
        nv.pack(real("nexus/ghana-2015.xlsx"), tmp_path, sources=PACKAGES / "kenya-2013-sources")
    report = nv.check(tmp_path, strict=True)
    assert (report.ok, report.coverage["documented"]["cells"]) == (True, 1)

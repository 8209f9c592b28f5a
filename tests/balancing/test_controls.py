"""Controls, totals, and the sums that `keep` holds."""

import numpy as np
import pytest

import nexus_validate as nv
from nexus_validate.aggregates.macro import macro_frame
from nexus_validate.aggregates.named import KIPPRA, macro_aggregates
from nexus_validate.balancing.balance import balance_holding
from nexus_validate.standards.detection import with_standard
from tests.balancing.tables import METHODS, balanced, grid_of, noisy_nexus, sam_of, worst_gap
from tests.examples import small_sam

pytestmark = pytest.mark.usefixtures("no_diagnosis")
every_method = pytest.mark.parametrize("method", METHODS)
COMMODITIES = ["cmaiz", "cfood", "ctrad"]


@every_method
def test_named_aggregates_and_signed_sums_are_met_beside_fixed_cells(method):
    prior = noisy_nexus()
    trade = {"add": [["c*", "row"]], "subtract": [["row", "@commodity"]], "value": -110}
    settings = {
        "controls": [{"name": "gdp", "value": 1800}, trade],
        "cells": [{"rows": "cmaiz", "columns": "hhd-*", "fixed": True}],
    }
    found = balanced(prior, method=method, settings=settings).sam.to_frame()
    assert found.loc[["flab-n", "flnd", "fcap", "mtax", "stax"]].sum().sum() == pytest.approx(1800)
    exports, imports = found.loc[COMMODITIES, "row"].sum(), found.loc["row", COMMODITIES].sum()
    assert exports - imports == pytest.approx(-110)
    assert found.loc["cmaiz", "hhd-u1"] == prior.value("cmaiz", "hhd-u1")
    assert worst_gap(found.to_numpy()) <= 1e-10


@every_method
def test_redundant_controls_change_nothing(method):
    once = [{"name": "gdp", "value": 1800}]
    often = [*once, *once, {"name": "gdp-expenditure", "value": 1800}]
    one, many = (
        grid_of(balanced(noisy_nexus(), method=method, settings={"controls": controls}))
        for controls in (once, often)
    )
    np.testing.assert_allclose(many, one, rtol=1e-8)


@pytest.mark.parametrize("method", ["entropy", "least-squares", "supports"])
def test_a_narrower_error_pulls_harder(method):
    def exports(error):
        controls = [{"name": "exports", "value": 280, "error": error}]
        result = balanced(small_sam(), method=method, settings={"controls": controls})
        return result.report["controls"][0]["result"]

    assert 260 < exports(0.2) < exports(0.02) < exports(0) == pytest.approx(280)


@every_method
def test_a_cell_alone_in_a_control_gets_that_very_figure(method):
    for seed in range(3):
        controls = [{"add": [["dtax", "ent"]], "value": 66.1}]
        result = balanced(noisy_nexus(seed), method=method, settings={"controls": controls})
        assert result.sam.value("dtax", "ent") == 66.1


def test_reliability_divides_a_cells_variance_and_a_later_rule_wins():
    """Least squares gives the mean of 9 and 1, weighted by 27/9 and 1/1."""
    rules = [{"reliability": 27}, {"rows": "b", "reliability": 1}]
    result = balanced(sam_of([[0, 9], [1, 0]]), method="least-squares", settings={"cells": rules})
    assert result.sam.values.tolist() == pytest.approx([7, 7])


def test_totals_come_from_a_file_beside_the_settings(tmp_path):
    (tmp_path / "totals.csv").write_text("code,total\nb,6\na,6\n")
    (tmp_path / "settings.toml").write_text('method = "gras"\n[totals]\nfile = "totals.csv"\n')
    result = balanced(sam_of([[0, 9], [1, 0]]), settings=tmp_path / "settings.toml")
    assert result.sam.values.tolist() == pytest.approx([6, 6])
    assert result.report["settings"]["totals"] == {"file": "totals.csv"}


@every_method
def test_keep_macro_holds_every_entry_of_a_macro_sam_that_balances(method):
    prior = with_standard(small_sam(**{"hhd-r1": {"cmaiz": 130, "cfood": 320}}))
    result = balanced(prior, method=method, keep="macro")
    assert result.report["cells_moved"] > 2
    np.testing.assert_allclose(macro_frame(result.sam), macro_frame(prior), rtol=1e-10)
    assert not any("macro SAM" in note for note in result.notes)


@every_method
def test_keep_macro_first_balances_a_macro_sam_that_does_not(method):
    prior = with_standard(noisy_nexus())
    macro = macro_frame(prior)
    expected = grid_of(balanced(sam_of(macro.to_numpy())))
    result = balanced(prior, method=method, keep="macro")
    np.testing.assert_allclose(macro_frame(result.sam), expected, rtol=1e-9)
    assert any("it was balanced first" in note for note in result.notes)


def test_keep_macro_on_kenya_2019_reports_its_gap_of_32(real):
    prior = nv.read(real("nexus/kenya-2019.csv"))
    result = balanced(prior, keep="macro")
    assert "The macro SAM was itself unbalanced by up to 32 " in result.notes[0]
    assert np.abs(macro_frame(result.sam) - macro_frame(prior)).max(axis=None) < 32
    for line in result.report["controls"]:
        assert line["result"] == pytest.approx(line["target"], rel=1e-10)


def assert_kippra_is_kept(prior, method):
    result = balanced(prior, method=method, keep="kippra")
    before, after = (macro_aggregates(sam, KIPPRA)["value"] for sam in (prior, result.sam))
    assert len(result.report["controls"]) >= len(before) == 13
    np.testing.assert_allclose(after, before, rtol=1e-10)
    assert worst_gap(grid_of(result)) <= 1e-10


@every_method
def test_keep_kippra_holds_its_13_aggregates(method):
    assert_kippra_is_kept(with_standard(noisy_nexus(noise=0.01)), method)


@pytest.mark.parametrize("name", ["kenya-2019", "philippines-2018"])
def test_keep_kippra_on_rounded_files(real, name):
    assert_kippra_is_kept(nv.read(real(f"nexus/{name}.csv")), "entropy")


def test_keep_kippra_holds_wider_sums_where_factors_and_taxes_are_one_account_each():
    prior = nv.aggregate(noisy_nexus(noise=0.01), "macro")
    result = balanced(prior, keep="kippra")
    assert "in their place are value-added and product-taxes" in result.notes[0]
    assert result.sam.value("fac", "act") == pytest.approx(prior.value("fac", "act"), rel=1e-12)


@pytest.mark.parametrize("keep", ["macro", "kippra"])
def test_keeping_needs_kinds(keep):
    with pytest.raises(nv.InputError, match="needs each account's kind"):
        balanced(sam_of([[0, 9], [1, 0]]), keep=keep)


def test_groups_of_cells_can_be_held_at_sums():
    result = balance_holding(sam_of([[0, 9], [1, 0]]), [0, -1], [4.0], names=["b pays a"])
    assert result.sam.values.tolist() == pytest.approx([4, 4])
    assert result.report["controls"][0]["name"] == "b pays a"

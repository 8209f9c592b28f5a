import json
import warnings
from dataclasses import replace
from random import Random

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.checks.rules import cge
from nexus_validate.cli.prepare import Cures
from nexus_validate.editing.cge.prepare import CURES
from nexus_validate.model.findings import Waiver
from tests import loops
from tests.examples import CODES, small_cells, small_sam
from tests.loops import looped

FAULTS = [value for name, value in vars(loops).items() if isinstance(value, tuple)]


def assert_fit(sam):
    """What a calibration needs, worked out from the square table alone."""
    table = sam.to_frame()
    assert table.sum(axis=1).to_numpy() == pytest.approx(
        table.sum().to_numpy(), rel=1e-10, abs=1e-8
    )
    activities, commodities, factors, export_taxes = (
        sam.codes[sam.select(kind, required=False)]
        for kind in ("@activity", "@commodity", "@factor", "@export-tax")
    )
    exports = table.loc[commodities, "row"] - table.loc[export_taxes, commodities].sum()
    assert (exports <= table.loc[activities, commodities].sum() + 1e-8).all()
    assert (table.loc[factors, activities] >= 0).all(axis=None)
    assert (table[activities].sum() > 0).all()
    assert ((table.loc["mtax", commodities] == 0) | (table.loc["row", commodities] > 0)).all()


@pytest.mark.parametrize("seed", range(6))
def test_any_mix_of_faults_is_cured_with_gdp_kept(seed):
    random = Random(seed)
    faults = [(fault, random.uniform(0.8, 1.2)) for fault in random.sample(FAULTS, 6)]
    added = {path: value * scale for fault, scale in faults for value, path in fault}
    result = nv.prepare(looped(*((value, path) for path, value in added.items())))
    assert_fit(result.sam)
    assert abs(result.aggregates.loc["gdp", "change"]) < 1e-4
    assert nv.prepare(result.sam).steps.empty


def test_every_cure_replays_from_the_package_and_can_be_traced(tmp_path):
    added = dict.fromkeys(loop for fault in FAULTS for loop in fault)
    sam = looped(*added, codes=[*CODES, "aroot"])
    result = nv.prepare(sam, ["needed", "home-consumption,domestic-sales"])
    assert set(CURES) - set(result.steps["cure"]) == {"direct-flows", "model-accounts"}
    nv.write(result.sam, tmp_path / "prepared")
    report = nv.check(tmp_path / "prepared", purpose="cge")
    assert [finding for finding in report.findings if finding.severity != "note"] == []
    steps = nv.read(tmp_path / "prepared").lineage.steps
    assert {"cure": "re-exports"} in [step.details for step in steps]


def test_a_new_cell_rests_on_the_cure_and_not_on_the_standards_source(cli, tmp_path):
    nv.write(nv.prepare(looped(*loops.OWNER_PAYS)).sam, tmp_path / "p")
    traced = json.loads(cli("trace", tmp_path / "p", "row", "ent", "--format", "json").out)
    assert [source["id"] for source in traced["sources"]] == ["cge-preparation"]
    assert "payments abroad from fcap-m" in json.dumps(traced["steps"])


def test_an_account_whose_payments_were_rounded_away_is_dropped():
    fish = [("flab-n", "afish", 0), ("fcap", "afish", 0), ("afish", "cfish", 1)]
    cells = small_cells(afood={"cfish": 1})
    cells = pd.concat([cells, pd.DataFrame(fish, columns=cells.columns)])
    with pytest.warns(nv.NexusWarning, match="afish receives 1 and never pays"):
        result = nv.prepare(nv.SAM.from_cells(cells))
    assert set(result.sam.codes) == set(CODES)
    assert_fit(result.sam)


def test_a_gap_beyond_rounding_is_not_spread():
    with pytest.raises(nv.DataError, match="cannot explain it: ctrad by 135 and trc"):
        nv.prepare(small_sam(trc={"ctrad": 15}))


def test_an_error_with_no_cure_is_refused_unless_cures_are_named():
    sam = looped(*loops.DIAGONAL, (7, "hhd-u1 flnd"))
    with pytest.raises(nv.DataError, match="No cure fixes 1 error") as refusal:
        nv.prepare(sam)
    assert [(f.row, f.column) for f in refusal.value.findings] == [("flnd", "hhd-u1")]
    result = nv.prepare(sam, "diagonal,re-exports")
    assert (result.report.ok, result.idle) == (False, ("re-exports",))


def test_a_waived_rule_calls_for_no_cure():
    waiver = Waiver(rule="exports-above-output", reason="The model has re-exports.")
    assert nv.prepare(replace(looped(*loops.RE_EXPORTS), waivers=(waiver,))).steps.empty


def test_without_kinds_only_the_plain_cures_apply():
    cells = small_cells(ent={"ent": 9}).replace({code: f"x{k}" for k, code in enumerate(CODES)})
    result = nv.prepare(nv.SAM.from_cells(cells))
    # The diagonal stays, since it may be a sector's own use.
    assert (result.sam.to_frame().loc["x10", "x10"], result.aggregates.empty) == (9, True)
    with pytest.raises(nv.InputError, match="The cure re-exports needs each account's kind"):
        nv.prepare(nv.SAM.from_cells(cells), "re-exports")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"cures": "reexports"}, "Did you mean re-exports"),
        ({"tiny": 0}, "above 0"),
        ({"tiny": 5}, "at most 0.01"),
        ({"tiny": float("nan")}, "not nan"),
    ],
)
def test_a_wrong_call_is_refused(arguments, message):
    with pytest.raises(nv.InputError, match=message):
        nv.prepare(looped(), **arguments)


def test_the_rules_and_the_help_name_the_cures_that_exist():
    assert {cure for cures in cge.CURES.values() for cure in cures} <= set(CURES)
    assert all(f"`{cure}`" in Cures.__metadata__[0].help for cure in CURES)


def test_the_command_reports_gdp_and_trade(cli, tmp_path):
    nv.write(looped(*loops.RE_EXPORTS), path := tmp_path / "sam.csv")
    out = tmp_path / "out.csv"
    done = cli("prepare", path, "-o", out, "--cure=re-exports", "--layout=long", "--format=json")
    report = json.loads(done.out)
    moves = {line["aggregate"]: (line["before"], line["after"]) for line in report["aggregates"]}
    assert (moves["gdp"], moves["exports"], moves["imports"]) == (
        (1800, 1800),
        (860, 710),
        (970, 820),
    )
    assert (done.status, report["ok"], report["cures"]) == (0, True, ["re-exports"])
    assert list(pd.read_csv(out).columns) == ["row", "column", "value"]
    assert (
        "Netted out re-exports of 150 in cmaiz"
        in cli("prepare", path, "-o", out, "--cure=re-exports").out
    )


def test_a_refusal_writes_nothing_and_names_the_file(cli, tmp_path):
    nv.write(looped(*loops.COFFEE), path := tmp_path / "sam.csv")
    done = cli("prepare", path, "-o", tmp_path / "out.csv", "--cure", "re-exports")
    assert (done.status, "sam.csv: There are too few imports" in done.err) == (1, True)
    assert cli("prepare", path, "-o", path).status == 2
    assert [file.name for file in tmp_path.iterdir()] == ["sam.csv"]


@pytest.mark.parametrize(
    ("file", "sheet"),
    [
        ("kenya-2019.csv", None),
        ("philippines-2018.csv", None),
        ("ethiopia-2022.csv", None),
        ("malawi-2019.csv", None),
        ("kenya-2019.xlsx", "SAM"),
        ("ghana-2015.xlsx", "SAM"),
        ("kenya-2019-riapa.xlsx", None),
        ("senegal-2015-regional.xlsx", None),
    ],
)
def test_every_published_nexus_sam_passes_once_prepared(real, tmp_path, file, sheet):
    with warnings.catch_warnings(action="ignore", category=nv.NexusWarning):
        result = nv.prepare(nv.read(real(f"nexus/{file}"), sheet=sheet))
        nv.write(result.sam, tmp_path / "prepared.csv")
    assert_fit(result.sam)
    assert abs(result.aggregates.loc["gdp", "relative"]) < 1e-3
    assert nv.check(result.sam, purpose="cge").ok
    assert nv.check(tmp_path / "prepared.csv", purpose="cge").ok

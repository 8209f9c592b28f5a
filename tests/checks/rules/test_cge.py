import json
from dataclasses import replace

import pytest

import nexus_validate as nv
from nexus_validate.checks.rules.cge import CURES
from nexus_validate.model.findings import Waiver
from tests import loops
from tests.examples import CODES, small_cells, small_sam
from tests.loops import looped


def found(sam):
    findings = nv.check(sam, purpose="cge").findings
    return {(f.rule, f.severity, f.row, f.column) for f in findings if f.rule in CURES}


def test_a_fit_sam_has_no_finding():
    assert nv.check(looped(), purpose="cge").findings == ()


@pytest.mark.parametrize(
    ("added", "expected"),
    [
        (loops.RE_EXPORTS, ("exports-above-output", "error", "cmaiz", None)),
        (loops.COFFEE, ("exports-above-output", "error", "ccoff", None)),
        (loops.TOBACCO, ("no-domestic-sales", "warning", "ctoba", None)),
        (loops.TARIFF_ON_NO_IMPORTS, ("tax-without-base", "error", "cwatr", None)),
        (loops.EXPORT_TAX_ON_NO_EXPORTS, ("tax-without-base", "error", "cwatr", None)),
        (loops.NO_SUPPLY, ("margin-without-base", "error", "cfish", None)),
        (loops.LOSS, ("negative-factor-payment", "error", "fcap", "amaiz")),
        (loops.OWNER_PAYS, ("negative-factor-income", "warning", "ent", "fcap-m")),
        (loops.ENTERPRISE_BUYS, ("enterprise-consumption", "error", "ctrad", "ent")),
        (loops.DIAGONAL, ("diagonal-cell", "warning", "ent", "ent")),
        (loops.TINY, ("tiny-cell", "warning", "cmaiz", "gov")),
    ],
)
def test_each_fault_is_one_finding_and_only_when_asked_for(added, expected):
    assert found(looped(*added)) == {expected}
    assert not {finding.rule for finding in nv.check(looped(*added)).findings} & set(CURES)


def test_a_levy_on_a_commodity_that_is_all_exported_has_no_base():
    assert ("tax-without-base", "error", "ctoba", None) in found(
        looped(*loops.SALES_TAX_ON_EXPORTS)
    )
    assert ("margin-without-base", "error", "ctoba", None) in found(
        looped(*loops.MARGIN_ON_EXPORTS)
    )


def test_exports_may_exceed_output_by_their_export_tax():
    taxed = looped(*loops.TOBACCO, (30, "row ctoba etax gov"), (5, "hhd-r1 ctoba atoba flab-n"))
    assert found(taxed) == set()


def test_a_cell_is_not_tiny_if_it_is_all_that_an_account_has():
    assert found(looped((1e-5, "hhd-u1 cwatr awatr flab-n"))) == set()


def test_accounts_that_never_pay_are_idle_or_are_absent():
    cells = small_cells(cfood={"afish": 1})
    assert ("never-pays", "error", "afish", None) in found(nv.SAM.from_cells(cells))
    assert found(looped(codes=[*CODES, "afish", "etax"])) == {
        ("idle-account", "warning", "afish", None)
    }
    bare = nv.aggregate(looped(), {"dstk": "s-i", "*": "*"})
    assert ("model-account-absent", "warning", "dstk", None) in found(bare)


def test_rounding_is_a_note_that_gives_the_range():
    (note,) = nv.check(small_sam(cmaiz={"mtax": 5, "row": 50}), purpose="cge").findings
    assert (note.rule, note.severity) == ("imprecise-rate", "note")
    # 4.5 / 50.5 and 5.5 / 49.5
    assert (
        "cmaiz reads as 10.0%, but before rounding it was anything from 8.9% to 11.1%"
        in note.message
    )


def test_without_kinds_the_rules_are_said_not_to_have_run():
    cells = small_cells(ent={"ent": 9}).replace({code: f"x{k}" for k, code in enumerate(CODES)})
    report = nv.check(nv.SAM.from_cells(cells), purpose="cge")
    assert {f.rule for f in report.findings} == {"model-needs-kinds", "diagonal-cell"}
    assert "exports-above-output" in report.skipped


def test_a_waiver_excuses_and_is_not_unused_when_the_rules_are_not_asked_for():
    waiver = Waiver(rule="exports-above-output", reason="The model has re-exports.")
    sam = replace(looped(*loops.RE_EXPORTS), waivers=(waiver,))
    assert nv.check(sam, purpose="cge").ok
    assert nv.check(sam).findings == ()


def test_the_option_and_the_setting_ask_for_the_rules(cli, tmp_path):
    nv.write(looped(*loops.COFFEE), path := tmp_path / "sam.csv")
    assert cli("check", path).status == 0
    done = cli("check", path, "--for", "cge", "--format", "json")
    first = json.loads(done.out)["results"][0]["findings"][0]
    assert (done.status, first["row"], first["value"]) == (1, "ccoff", 120)
    assert "20 more than its marketed output of 100. Cure: prepare" in first["message"]
    (tmp_path / "nexus-validate.toml").write_text('purpose = "cge"')
    assert cli("check", path).status == 1
    assert cli("check", path, "--for", "dsge").status == 2
    with pytest.raises(nv.InputError, match="must be 'cge', not 'dsge'"):
        nv.check(looped(), purpose="dsge")


def test_kenya_exports_more_coffee_than_it_markets(real):
    report = nv.check(real("nexus/kenya-2019.csv"), purpose="cge")
    errors = [(f.rule, f.row, f.value) for f in report.findings if f.severity == "error"]
    assert errors == [("exports-above-output", "ccoff", 259)]


def generic(*added):
    sam = looped(*added)
    return nv.SAM.from_cells(
        sam.table, sam.accounts, metadata=replace(sam.metadata, standard="generic")
    )


def test_exports_straight_from_an_activity_are_outside_the_model():
    exports = (40, "row amaiz flab-n hhd-r1 cfood")
    assert found(generic(exports)) == {("outside-the-model", "warning", "amaiz", "row")}
    assert found(generic()) == set()
    # The rule outside-entries has it.
    assert found(looped(exports)) == set()


def test_a_tax_paid_straight_to_government_has_a_rate_and_needs_a_base():
    sam = generic(*loops.WATER, (4, "hhd-u1 cwatr gov"), (10, "hhd-u1 cwatr awatr gov"))
    rates = nv.rates(sam).set_index(["rate", "code"])["value"]
    assert rates["sales-tax", "cwatr"] == pytest.approx(4 / 50)
    assert rates["activity-tax", "awatr"] == pytest.approx(10 / 50)
    unsold = generic(*loops.TOBACCO, (6, "hhd-u1 ctoba gov"))
    assert ("tax-without-base", "error", "ctoba", None) in found(unsold)


def test_a_sam_of_no_standard_gets_the_tax_account_that_a_cure_needs():
    cured = nv.prepare(generic(*loops.TOBACCO, (6, "row ctoba stax gov"))).sam
    assert cured.value("etax", "ctoba") == 6

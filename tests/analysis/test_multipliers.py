import numpy as np
import pandas as pd
import pytest
from pytest import approx

import nexus_validate as nv
from tests.analysis.tables import CIRCUIT, KINDS, circuit, dense_inverse, said, sam_of
from tests.examples import small_sam

LEAKAGES = ["imports", "paid_abroad", "revenue", "savings"]


def test_every_effect_of_a_unit_on_one_circuit():
    line = nv.multipliers(circuit()).loc["com"]
    rounds = 1 / 0.56
    expected = {
        "output": 0.8,
        "gdp": 0.4 + 0.2 + 0.05,
        "factor_income": 0.4,
        "household_income": 0.4,
        "imports": 0.15,
        "revenue": 0.2 + 0.05 + 0.4 * 0.15,
        "savings": 0.4 * 0.25,
    }
    assert line[list(expected)].tolist() == approx([rounds * v for v in expected.values()])


def test_leakages_add_up_to_the_injection():
    assert nv.multipliers(small_sam())[LEAKAGES].sum(axis=1).tolist() == approx([1] * 13)


def test_the_matrix_is_the_inverse_and_gives_back_the_totals():
    sam = small_sam()
    inverse = nv.multiplier_matrix(sam)
    inside = inverse.index.tolist()
    assert inverse.to_numpy() == approx(dense_inverse(sam, inside).to_numpy())
    injections = sam.to_frame().loc[inside].drop(columns=inside).sum(axis=1)
    assert (inverse @ injections).tolist() == approx(sam.payments[inside].tolist())


def test_a_chosen_exogenous_set_is_used_and_stated():
    result = nv.multipliers(circuit(), closure=nv.Closure(exogenous="gov,sav,row,@household"))
    assert result.index.tolist() == ["act", "com", "lab"]
    assert result.loc["com", "output"] == approx(0.8 / (1 - 0.8 * 0.25))
    assert "Exogenous: hhd, gov, sav and row" in said(result)


def test_the_effect_on_single_accounts_endogenous_or_not():
    line = nv.multipliers(circuit(), on="hhd,row").loc["com"]
    assert [line["hhd"], line["row"]] == approx([0.4 / 0.56, 0.15 / 0.56])


def test_the_order_of_the_accounts_does_not_matter():
    sam = small_sam()
    turned = nv.multipliers(sam.with_accounts(sam.accounts.iloc[::-1]))
    assert turned["output"].to_dict() == approx(nv.multipliers(sam)["output"].to_dict())


def test_constrained_supply_is_the_mixed_model():
    sam = small_sam()
    result = nv.multiplier_matrix(sam, closure=nv.Closure(constrained="cmaiz"))
    square = sam.to_frame()
    shares = (square / square.sum()).loc[result.index, result.index]
    free = result.index.drop("cmaiz")
    # The total of cmaiz is given, so the others solve y = A y + x + A[:, cmaiz] y_cmaiz.
    inverse = dense_inverse(sam, free)
    assert result.loc[free, free].to_numpy() == approx(inverse.to_numpy())
    assert result.loc[free, "cmaiz"].tolist() == approx((inverse @ shares["cmaiz"][free]).tolist())
    assert result.loc["cmaiz", free].tolist() == approx([0] * len(free))


def test_demand_for_a_constrained_good_leaks_into_imports():
    result = nv.multipliers(circuit(), closure=nv.Closure(constrained="com"))
    assert result.loc["hhd", ["output", "imports"]].tolist() == approx([0, 0.6])
    assert result[LEAKAGES].sum(axis=1).tolist() == approx([1] * 4)


def test_a_satellite_grows_with_its_accounts():
    jobs = nv.Satellite(name="jobs", values=pd.Series({"act": 40.0}), unit="persons")
    result = nv.multipliers(circuit(), satellites=[jobs])
    assert result.loc["com", "jobs"] == approx(40 / 800 * 0.8 / 0.56)
    assert "jobs (persons)" in said(result)


@pytest.mark.parametrize(
    ("names", "code", "message"),
    [
        (["jobs"], "actt", "names actt, which the table does not have. Did you mean act"),
        (["jobs", "jobs"], "act", "Two satellites are called jobs"),
        (["gdp"], "act", "cannot be called 'gdp'"),
    ],
)
def test_a_satellite_that_does_not_fit_is_refused(names, code, message):
    given = [nv.Satellite(name=name, values=pd.Series({code: 1.0})) for name in names]
    with pytest.raises(nv.InputError, match=message):
        nv.multipliers(circuit(), satellites=given)


def test_an_empty_account_has_no_multiplier_and_changes_no_other():
    result = nv.multipliers(sam_of({**CIRCUIT, "idle": {}}, {**KINDS, "idle": "activity"}))
    assert result.loc["idle", ["output", "gdp"]].isna().all()
    assert result.loc["idle", "reason"] == "idle is empty"
    assert result.loc["com", "output"] == approx(0.8 / 0.56)


def test_an_account_that_never_pays_leaves_its_payer_undefined_too():
    payments = {**CIRCUIT, "tiny": {"com": 0, "lab": 0}, "seed": {"tiny": 1}}
    payments["hhd"] = {**CIRCUIT["hhd"], "seed": 1}
    sam = sam_of(payments, {**KINDS, "tiny": "activity", "seed": "commodity"}, bound=0.5)
    result = nv.multipliers(sam)
    assert result.index[result["output"].isna()].tolist() == ["tiny", "seed"]
    assert result.loc["tiny", "reason"] == "tiny never pays"
    assert "100% of an injection into seed ends in tiny" in result.loc["seed", "reason"]
    assert nv.multiplier_matrix(sam)["seed"].isna().all()
    with pytest.raises(nv.DataError, match="undefined"):
        nv.shock(sam, {"seed": 1})
    with pytest.raises(nv.DataError, match="undefined"):
        nv.paths(sam, "seed", "tiny")


def test_a_sam_from_which_nothing_leaks_is_refused():
    frame = pd.DataFrame([[1, 2, 4], [3, 1, 3], [3, 4, 2]], list("abc"), list("abc"))
    with pytest.raises(nv.DataError, match=r"Nothing leaks from a, b and c.*exogenous="):
        nv.multipliers(nv.SAM.from_frame(frame))


def test_only_the_accounts_that_do_not_leak_are_named():
    kinds = {**KINDS, "x": "enterprise", "y": "enterprise"}
    with pytest.raises(nv.DataError, match="Nothing leaks from x and y:"):
        nv.multipliers(sam_of({**CIRCUIT, "x": {"y": 3}, "y": {"x": 3}}, kinds))


def test_a_system_that_hardly_leaks_is_warned_of():
    sam = sam_of({"a": {"b": 999, "out": 1}, "b": {"a": 999}, "out": {"a": 1}})
    result = nv.multipliers(sam, closure=nv.Closure(exogenous="out"))
    assert result.loc["a", "output"] == approx(1999)
    assert "Very little leaks" in said(result)


def test_an_account_of_no_known_kind_is_not_made_endogenous_in_silence():
    # No kind of account both pays and is paid by activities and households alike.
    payments = {code: {**CIRCUIT[code], "zz9": 10} for code in ("act", "hhd")}
    payments = {**CIRCUIT, **payments, "zz9": {"act": 10, "hhd": 10}}
    with pytest.warns(nv.NexusWarning, match="zz9"):
        result = nv.multipliers(sam_of(payments, {**KINDS, "zz9": "other"}))
    assert "The kind of zz9 is not known" in said(result)
    assert "gdp" not in result


@pytest.mark.parametrize(
    "work",
    [
        nv.multipliers,
        nv.summary,
        nv.derive_io,
        nv.decompose,
        nv.price_multipliers,
        lambda sam: nv.shock(sam, {"cmaiz": 1}),
        lambda sam: nv.paths(sam, "cmaiz", "hhd-r1"),
    ],
)
def test_an_unbalanced_sam_is_refused_and_rounding_is_not(work):
    with pytest.raises(nv.DataError, match=r"does not balance.*ctrad by 135.*`balance`"):
        work(small_sam(trc={"ctrad": 15}))
    assert work(small_sam(trc={"ctrad": 151})) is not None


@pytest.mark.parametrize(
    ("closure", "message"),
    [
        ({"exogenous": "*"}, "Every account is exogenous"),
        ({"exogenous": "govv"}, "Did you mean gov"),
        ({"constrained": "hhd"}, "not that of hhd"),
        ({"type_ii": True}, "are for an input-output table"),
    ],
)
def test_a_closure_that_makes_no_sense_is_refused(closure, message):
    with pytest.raises(nv.InputError, match=message):
        nv.multipliers(circuit(), closure=nv.Closure(**closure))


def test_price_multipliers_on_one_circuit():
    # p_com = 0.8 p_act + 1, with p_act = 0.25 p_com + 0.5 p_hhd and p_hhd = 0.6 p_com.
    line = nv.price_multipliers(circuit()).loc["com"]
    assert [line["consumer_prices"], line["producer_prices"]] == approx([1 / 0.56, 0.55 / 0.56])


def test_the_parts_multiply_and_add_back():
    sam = small_sam()
    names = ("inverse", "m1", "m2", "m3", "transfer", "open-loop", "closed-loop")
    whole, m1, m2, m3, *terms = (nv.multiplier_matrix(sam, name).to_numpy() for name in names)
    assert m3 @ m2 @ m1 == approx(whole)
    assert np.eye(13) + sum(terms) == approx(whole)
    split = nv.decompose(sam)
    for name, term in zip(("transfer", "open_loop", "closed_loop"), terms, strict=True):
        assert split[name].tolist() == approx(term[:3].sum(axis=0).tolist())


def test_the_parts_of_one_circuit():
    # Within production a unit into com makes 0.8 / 0.8 of output. One turn through labour and
    # households brings 0.5 * 0.6 of it back.
    sam = circuit()
    line = nv.decompose(sam).loc["com", "injection":"output"]
    assert line.tolist() == approx([0, 1, 0, 0.3 / 0.7, 1 / 0.7])
    assert nv.multiplier_matrix(sam, "m1").loc["com", "com"] == approx(1.25)
    assert nv.multiplier_matrix(sam, "m2").loc["hhd", "act"] == approx(0.5)
    assert nv.multiplier_matrix(sam, "m3").loc["hhd", "hhd"] == approx(1 / 0.7)
    incomes = nv.decompose(sam, effect="household_income").loc["com", "injection":"closed_loop"]
    assert incomes.tolist() == approx([0, 0, 0.5, 0.5 * 0.3 / 0.7])


def test_groups_of_ones_own_multiply_back_and_must_cover_the_accounts():
    groups = ["act,com", "lab,hhd"]
    m1, m2, m3 = (nv.multiplier_matrix(circuit(), m, groups=groups) for m in ("m1", "m2", "m3"))
    expected = dense_inverse(circuit(), ["act", "com", "lab", "hhd"])
    assert m3.to_numpy() @ m2.to_numpy() @ m1.to_numpy() == approx(expected.to_numpy())
    with pytest.raises(nv.InputError, match="finds hhd in none"):
        nv.decompose(circuit(), groups=["act,com", "lab"])
    with pytest.raises(nv.InputError, match="finds com in more than one"):
        nv.decompose(circuit(), groups=["act,com", "com,lab,hhd"])

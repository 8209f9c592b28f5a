"""The macro model on synthetic series, whose equations the generator writes out on its own."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.analysis.hodd.equations import equations
from nexus_validate.standards.series import known_series
from scripts.make_synthetic_series import PARAMETERS, generate, observed

pytest.importorskip("statsmodels")


def as_series(table, folder):
    table.to_csv(folder / "series.csv")
    return nv.read_series(folder / "series.csv")


@pytest.fixture(scope="module")
def exact():
    return generate()


@pytest.fixture(scope="module")
def noisy():
    return generate(noise=0.005)


@pytest.fixture(scope="module")
def fitted(exact, tmp_path_factory):
    return nv.estimate_model(as_series(observed(exact), tmp_path_factory.mktemp("exact")))


@pytest.fixture(scope="module")
def fitted_noisy(noisy, tmp_path_factory):
    return nv.estimate_model(as_series(observed(noisy), tmp_path_factory.mktemp("noisy")))


def terms(estimates, name):
    return estimates.coefficients[estimates.coefficients["equation"] == name]


@pytest.mark.parametrize("method", ["ols", "2sls"])
def test_estimation_recovers_the_parameters_and_the_true_forms(exact, tmp_path, method):
    estimates = nv.estimate_model(as_series(observed(exact), tmp_path), method=method)
    for name, expected in PARAMETERS.items():
        found = terms(estimates, name)["coefficient"].tolist()
        assert found == pytest.approx(expected, rel=1e-5, abs=1e-7), name
    chosen = {fit.equation.name for fit in estimates.chosen.values() if fit.equation.simulated}
    assert chosen == set(PARAMETERS)
    assert estimates.not_estimated.empty


def test_with_noise_the_truth_lies_within_the_standard_errors(fitted_noisy):
    found = pd.concat(terms(fitted_noisy, name).assign(true=p) for name, p in PARAMETERS.items())
    misses = (found["coefficient"] - found["true"]).abs() / found["standard_error"]
    assert (misses < 2.1).mean() > 0.85


@pytest.mark.filterwarnings("ignore:acorr_breusch_godfrey:FutureWarning")
def test_statistics_agree_with_statsmodels_own_tests(noisy, fitted_noisy):
    import statsmodels.api as sm
    from statsmodels.stats.diagnostic import acorr_breusch_godfrey

    x = np.column_stack([np.ones(40), np.arange(40), np.log(noisy[["LI", "KI"]])])
    peer = sm.OLS(np.log(noisy["VI"]).to_numpy(), x).fit()
    ours = fitted_noisy.equations.set_index("equation").loc["VI"]
    assert terms(fitted_noisy, "VI")["standard_error"].tolist() == pytest.approx(peer.bse)
    assert ours["r_squared"] == pytest.approx(peer.rsquared)
    assert ours["durbin_watson"] == pytest.approx(sm.stats.durbin_watson(peer.resid))
    assert ours["breusch_godfrey_p"] == pytest.approx(acorr_breusch_godfrey(peer, nlags=1)[1])


def test_two_stages_by_hand(noisy, tmp_path):
    estimates = nv.estimate_model(as_series(observed(noisy), tmp_path), method="2sls")
    growth, d = noisy["V"].diff(), noisy
    z = [
        np.ones(40),
        np.arange(40),
        np.log(d.R),
        np.log(d.NT),
        d.G,
        d.PMI * (1 + d.MDI),
        growth.shift(),
    ]
    z, x, y = np.column_stack(z)[2:], growth.to_numpy()[2:], noisy["DS"].to_numpy()[2:]
    first = z @ np.linalg.lstsq(z, x)[0]
    slope = first @ y / (first @ x)
    error = np.sqrt(((y - slope * x) ** 2).sum() / (len(y) - 1) / (first @ first))
    assert terms(estimates, "DS").iloc[0, 2:4].tolist() == pytest.approx([slope, error])


def test_simulation_reproduces_the_history(exact, fitted):
    baseline = nv.simulate_model(fitted).baseline
    assert (baseline.index[0], baseline.index[-1]) == (1983, 2020)
    shared = baseline.columns.intersection(exact.columns)
    assert len(shared) > 70
    np.testing.assert_allclose(baseline[shared], exact.loc[1983:, shared], rtol=1e-6)


def test_with_its_residuals_it_reproduces_a_noisy_history(noisy, fitted_noisy):
    baseline = nv.simulate_model(fitted_noisy, residuals=True).baseline
    names = ["V", "C", "P", "EN", "MI"]
    np.testing.assert_allclose(baseline[names], noisy.loc[1983:, names], rtol=1e-7)


def test_a_scenario_matches_the_generator_under_the_same_change(fitted):
    def change(given):
        given.loc[2000:, "MDI"] += 0.1
        given.loc[2005:2006, "R"] *= 0.8
        given.loc[2010, "G"] = 150
        given.loc[1983:, "PCOF"] *= 1.25

    changes = ["MDI=+0.1@2000-", "R=-20%@2005-2006", "G=150@2010", "pcof=+25%"]
    names = ["V", "P", "C", "XCOF", "MI", "G"]
    scenario = nv.simulate_model(fitted, changes).scenario
    np.testing.assert_allclose(
        scenario[names], generate(change=change).loc[1983:, names], rtol=1e-6
    )


def test_the_identities_hold_every_year(fitted_noisy):
    s = nv.simulate_model(fitted_noisy, "MDI=+0.1").scenario
    np.testing.assert_allclose(s.V, s.VT + s.VA + s.VI + s.VS + s.VG)
    np.testing.assert_allclose(s.KIE[1:], (s.IIE + 0.9 * s.KIE.shift())[1:])
    incomes = s.W * s.P + s.GPA + s.GPI + s.GPS + s.PT * s.VT + (s.PG * s.VG - s.WBG)
    np.testing.assert_allclose(s.P * s.V, incomes)
    investment = s[["IAS", "IAE", "IAL", "IIS", "IIE", "ISS", "ISE", "IT", "IG"]].sum(axis=1)
    gaps = s[["GAPT", "GAPA", "GAPI", "GAPS", "GAPG"]].sum(axis=1)
    # The published coefficients' columns sum to between 99.99 and 100.01.
    np.testing.assert_allclose(s.V + gaps, s.C + s.G + s.DS + investment + s.X, rtol=1.6e-4)


def test_it_projects_as_far_as_the_exogenous_series_go(exact, tmp_path):
    table = observed(exact)
    table.loc[2016:, table.columns.intersection([e.series for e in equations() if e.simulated])] = (
        np.nan
    )
    estimates = nv.estimate_model(as_series(table, tmp_path))
    projected = nv.simulate_model(estimates, start=2016).baseline["V"]
    np.testing.assert_allclose(projected, exact.loc[2016:, "V"], rtol=1e-6)
    with pytest.raises(nv.DataError, match="2021 cannot be simulated: it needs .* in 2021"):
        nv.simulate_model(estimates, end=2021)


def test_failure_to_converge_names_the_year_and_the_equations(fitted):
    with pytest.raises(
        nv.DataError, match=r"scenario does not converge in 1990\..* V[TA] \([12]\)"
    ):
        nv.simulate_model(fitted, "R=-150%@1990")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("V=+1%", "not an exogenous"),
        ("G+10", "cannot be read"),
        ("G=10%", "cannot be read"),
        ("G=1@1950", "not within"),
    ],
)
def test_a_wrong_change(fitted, change, message):
    with pytest.raises(nv.InputError, match=message):
        nv.simulate_model(fitted, change)


def test_forms_and_years_can_be_chosen(noisy, tmp_path):
    series = as_series(observed(noisy), tmp_path)
    forms = {"IAS": "expected-profits", "investment": "neoclassical"}
    estimates = nv.estimate_model(series, forms=forms, exclude=[1990, 1991])
    assert [estimates.chosen[s].equation.form for s in ("IAS", "IIE")] == list(forms.values())
    years = estimates.equations.set_index("equation")["years"]
    assert years[["LA labour-output", "EA", "VA"]].tolist() == [36, 37, 40]
    with pytest.raises(nv.InputError, match="has no form"):
        nv.estimate_model(series, forms={"C": "keynes"})


def test_equations_that_lack_series_name_them(exact, tmp_path):
    estimates = nv.estimate_model(as_series(exact[["VI", "LI", "KI", "VS", "LS"]], tmp_path))
    assert list(estimates.equations["equation"]) == ["VI", "LI labour-output", "LS labour-output"]
    assert estimates.not_estimated.set_index("equation").loc["VS", "lacks"] == ["KS"]
    with pytest.raises(nv.DataError, match="without an equation for VT"):
        nv.simulate_model(estimates)


def test_a_given_total_that_breaks_its_identity_is_reported(exact, tmp_path):
    series = as_series(observed(exact).assign(V=exact["V"] * 1.1), tmp_path)
    assert "V is given, but does not equal" in nv.estimate_model(series).warnings[0]


def test_the_list_of_series_matches_the_equations():
    text = " ".join(f"{e.dependent} {' '.join(e.terms)}" for e in equations())
    assert set(re.findall(r"\b[A-Z]+\b", text)) == set(known_series().index)
    assert set(re.findall(r"log\((\w+)\)", text)) == set(known_series().query("logged").index)


def test_the_economic_transformation_database(cli, real):
    path = real("series/kenya-etd.csv")
    result = json.loads(cli("model", "estimate", path, "--format", "json").out)
    assert [line["equation"] for line in result["equations"]] == [
        f"L{s} labour-output" for s in "AISG"
    ]
    assert {line["equation"]: line["lacks"] for line in result["not_estimated"]}["VI"] == ["KI"]
    assert {line["number"] for line in result["equations"]} == {"like 19"}
    assert [w.split(" has ")[0] for w in result["warnings"]] == ["LA labour-output"]
    raw = pd.read_csv(path).set_index(["VAR", "Year"])
    industry = raw[["Mining", "Manufacturing", "Utilities", "Construction"]].sum(axis=1)
    v, workers = industry["VA_Q15"].to_numpy(), industry["EMP"].to_numpy()
    peer = np.linalg.lstsq(np.column_stack([2 * v[1:-1] - v[:-2], workers[1:-1]]), workers[2:])[0]
    ours = [c["coefficient"] for c in result["coefficients"] if c["equation"] == "LI labour-output"]
    assert ours == pytest.approx(peer)


def test_the_layout_of_that_database_on_figures_of_our_own(tmp_path):
    sectors = "Agriculture,Mining,Manufacturing,Utilities,Construction,Trade,Transport,Business,Financial,Real estate,Government,Other"  # noqa: E501
    lines = [
        f"{country},{name},2000,{','.join([str(size)] * 12)}"
        for country in ("Fictivia", "Elsewhere")
        for name, size in (("VA", 6), ("VA_Q15", 4), ("EMP", 1))
    ]
    (tmp_path / "etd.csv").write_text("\n".join([f"country,var,year,{sectors}", *lines]))
    with pytest.raises(nv.InputError, match="Choose one with country="):
        nv.read_series(tmp_path / "etd.csv")
    table = nv.read_series(tmp_path / "etd.csv", country="fictivia").attachments[0].table
    assert table.set_index("series")["value"][["VI", "LS", "PG"]].tolist() == [16, 6, 1.5]


@pytest.mark.parametrize(
    ("lines", "rule", "message"),
    [
        ("2000,VA,1,m\n2003,VA,1,m", "missing-year", "VA lacks 2001 to 2002"),
        ("2000,VA,1,m\n2000,VA,2,m", "unusable-observation", "VA appears twice in 2000"),
        ("2000,VA,1,m\n2001,VA,1,m\n2000,C,1,bn", "series-unit", "C is in 'bn' in 2000"),
        ("2000,PA,100,\n2001,PA,104,", "series-unit", "looks like percent"),
        ("2000,R,-3,\n2001,R,2,", "not-positive", "R is not positive in 2000"),
        ("2000,XCOFF,1,", "unknown-series", "Did you mean XCOF"),
    ],
)
def test_a_package_of_series_is_checked(cli, tmp_path, lines, rule, message):
    (tmp_path / "s.csv").write_text(f"year,series,value,unit\n{lines}\n")
    assert cli("model", "pack", tmp_path / "s.csv", "-o", tmp_path / "p").status == 0
    found = {finding.rule: finding.message for finding in nv.check(tmp_path / "p").findings}
    assert message in found[rule]
    assert "has no source" in found["unsourced-series"]


def test_faulty_series_are_not_estimated(exact, tmp_path):
    with pytest.raises(nv.DataError) as error:
        nv.estimate_model(as_series(observed(exact).assign(R=exact["R"] - 1), tmp_path))
    assert [finding.rule for finding in error.value.findings] == ["not-positive"]


def test_the_command_writes_tables_and_a_chart_that_say_they_are_synthetic(cli, noisy, tmp_path):
    series = as_series(observed(noisy), tmp_path)
    nv.write(replace(series, metadata=replace(series.metadata, synthetic=True)), tmp_path / "p")
    chart = tmp_path / "chart.html"
    done = cli(
        "model",
        "simulate",
        tmp_path / "p",
        "--change",
        "G=+10",
        "--chart",
        chart,
        "--format",
        "json",
    )
    result = json.loads(done.out)
    assert result["scenario"][0]["M"] - result["baseline"][0]["M"] == pytest.approx(10)
    assert "synthetic" in result["notes"][0]
    assert "synthetic" in chart.read_text(encoding="utf-8")

"""A result prints as its command does, and is an escaped table in a notebook."""

import pickle
from pathlib import Path

import pandas as pd
import pytest

import nexus_validate as nv

pytestmark = pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")

PACKAGES = Path(__file__).resolve().parents[2] / "datapackages"
MACRO, SERIES = str(PACKAGES / "kenya-2003-macro"), str(PACKAGES / "fictivia-series")
HOSTILE = "<script>alert(1)</script>$x$"
RUNS = {
    "check": (["check", MACRO], lambda: nv.check(MACRO)),
    "check_all": (["check", MACRO, "absent.csv"], lambda: nv.check_all([MACRO, "absent.csv"])),
    "balance": (["balance", MACRO, "-o", "b.csv"], lambda: nv.balance(MACRO)),
    "diff": (["diff", MACRO, MACRO], lambda: nv.diff(MACRO, MACRO)),
    "trace": (["trace", MACRO, "fac", "act"], lambda: nv.trace(MACRO, "fac", "act")),
    "trace_source": (
        ["trace", MACRO, "--source", "kippra-2007"],
        lambda: nv.trace_source(MACRO, "kippra-2007"),
    ),
    "kinds": (["kinds", MACRO], lambda: nv.kinds(MACRO)),
    "rates": (["rates", MACRO], lambda: nv.rates(MACRO)),
    "rules": (["rules", "unreadable"], lambda: nv.rules("unreadable")),
    "summary": (["summary", MACRO], lambda: nv.summary(MACRO)),
    "multipliers": (["multipliers", MACRO], lambda: nv.multipliers(MACRO)),
    "decompose": (
        ["multipliers", MACRO, "--decompose"],
        lambda: nv.multipliers(MACRO, decompose=True),
    ),
    "shock": (["shock", MACRO, "com=10%"], lambda: nv.shock(MACRO, {"com": "10%"})),
    "paths": (["paths", MACRO, "com", "hhd"], lambda: nv.paths(MACRO, "com", "hhd")),
    "simulate": (
        ["model", "simulate", SERIES, "--change", "G=+10%"],
        lambda: nv.simulate_model(SERIES, change="G=+10%"),
    ),
}


@pytest.mark.parametrize("name", RUNS)
def test_print_gives_the_commands_text(name, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words, call = RUNS[name]
    result = call()
    assert f"{result}\n" == cli(*words).out
    assert result._repr_html_().startswith("<div")
    assert type(pickle.loads(pickle.dumps(result))) is type(result)


@pytest.mark.parametrize("name", ["check", "balance", "trace", "rules", "multipliers"])
def test_render_gives_the_commands_json(name, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words, call = RUNS[name]
    assert f"{nv.render(call(), 'json')}\n" == cli(*words, "--format", "json").out


def test_printed_advice_is_for_python():
    result = nv.prepare(MACRO, cure="diagonal")
    assert 'cures=["model-accounts"]' in str(result)
    assert str(result.report).startswith("The table")


def test_a_users_text_stays_text():
    frame = pd.DataFrame({HOSTILE: [0, 4], "b": [9, 0]}, index=[HOSTILE, "b"])
    sam = nv.read(frame).described(title=HOSTILE, unit=HOSTILE)
    edited = sam.set(HOSTILE, "b", 7, source=HOSTILE, reason=HOSTILE)
    results = [sam, nv.check(sam), nv.balance(sam), nv.diff(sam, edited), nv.kinds(sam)]
    for result in [*results, nv.trace(edited, HOSTILE, "b")]:
        html = result._repr_html_()
        assert "<table>" in html and "&lt;script&gt;" in html
        assert "<script" not in html and "$x$" not in html


def test_a_frame_that_was_changed_does_not_print_its_old_figures():
    result = nv.multipliers(MACRO)
    assert type(result.head(2)) is pd.DataFrame
    result.loc["act", "output"] = 123456.0
    assert "123456" in str(result) and "123456" in result._repr_html_()
    with pytest.raises(nv.ArgumentError, match="as it was returned"):
        nv.render(result)


def test_a_view_is_no_part_of_a_result():
    assert pickle.loads(pickle.dumps(nv.check(MACRO))) == nv.check(MACRO)
    updated = nv.update(MACRO, controls={"gdp": 1_300_000})
    assert "1,300,000" in nv.render(updated)
    assert pickle.loads(pickle.dumps(updated))["fac", "act"] == updated["fac", "act"]

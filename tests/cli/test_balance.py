import json

import pytest

import nexus_validate as nv
from nexus_validate.cli import balance
from tests.balancing.tables import METHODS, noisy_nexus
from tests.examples import small_sam


@pytest.fixture
def prior(tmp_path):
    nv.write(noisy_nexus(), tmp_path / "prior.csv")
    return tmp_path / "prior.csv"


@pytest.mark.parametrize("method", METHODS)
def test_json_has_the_promised_keys_and_the_output_passes_check(cli, prior, method):
    out = prior.with_name("out.csv")
    done = cli("balance", prior, "-o", out, "--method", method, "--format", "json")
    report = json.loads(done.out)
    assert (done.status, report["version"], report["method"]) == (0, 1, method)
    assert report["objective"] > 0
    assert report["iterations"] >= 1
    assert report["largest_gap"] < 1e-7
    assert "warning: The gaps are far larger than a residual" in done.err
    assert cli("check", out).status == 0


def test_the_text_report_shows_targets_aggregates_and_moves(cli, prior):
    settings = prior.with_name("settings.toml")
    settings.write_text('[[controls]]\nname = "gdp"\nvalue = 1800\n')
    out = prior.with_name("out.csv")
    options = ("--settings", settings, "--decimals", 0, "--layout", "long")
    done = cli("balance", prior, "-o", out, *options)
    assert "is now 0 as printed" in done.out
    (line,) = (line for line in done.out.splitlines() if line.startswith("  gdp"))
    assert [float(word.replace(",", "")) for word in line.split()[-3:]] == [1800, 1800, 0]
    for title in ("Macro aggregates", "Largest moves", "Largest relative moves", "Moves by entry"):
        assert f"\n{title}\n" in done.out
    assert done.out.splitlines()[-1].startswith("warning: The gaps are far larger")
    assert out.read_text(encoding="utf-8-sig").startswith("row,column,value")


def test_before_after_and_change_have_the_same_decimals(cli, tmp_path):
    """The geometric mean of 1,000 and 1,001 is 1,000.499875."""
    (tmp_path / "sam.csv").write_text(",a,b\na,,1001\nb,1000,\n")
    done = cli("balance", tmp_path / "sam.csv", "-o", tmp_path / "out.csv")
    assert "a b 1,001.000 1,000.500 -0.500 -0.05%" in " ".join(done.out.split())


def test_markdown_cuts_no_table_short(cli, prior):
    done = cli("balance", prior, "-o", prior.with_name("out"), "--format", "markdown")
    assert "| Exports" in done.out
    assert "more lines" not in done.out


def test_a_balanced_sam_says_that_nothing_moved(cli, tmp_path):
    nv.write(small_sam(), tmp_path / "sam.csv")
    done = cli("balance", tmp_path / "sam.csv", "-o", tmp_path / "out.csv")
    assert "Nothing had to move" in done.out


@pytest.mark.parametrize("name", ["out.csv", "out"])
def test_an_impossible_problem_exits_1_and_writes_nothing(cli, prior, name):
    settings = prior.with_name("settings.toml")
    settings.write_text('[[controls]]\nname = "exports"\nvalue = -5\n')
    done = cli("balance", prior, "-o", prior.with_name(name), "--settings", settings)
    assert (done.status, done.out) == (1, "")
    assert "prior.csv: No table meets" in done.err
    assert "the control 'exports' = -5" in done.err
    assert sorted(path.name for path in prior.parent.iterdir()) == ["prior.csv", "settings.toml"]


def test_bad_settings_exit_2(cli, prior):
    done = cli("balance", prior, "-o", prior.with_name("out"), "--settings", "absent.toml")
    assert done.status == 2
    assert "absent.toml cannot be read" in done.err


@pytest.mark.parametrize("name", ["prior.csv", "totals.csv"])
def test_no_input_is_overwritten(cli, prior, name):
    settings, target = prior.with_name("settings.toml"), prior.with_name(name)
    prior.with_name("totals.csv").write_text("code,total\ngov,260\n")
    settings.write_text('[totals]\nfile = "totals.csv"\n')
    before = target.read_bytes()
    assert cli("balance", prior, "-o", target, "--settings", settings).status == 2
    assert target.read_bytes() == before


def test_a_long_run_shows_each_stage_and_a_step_every_few_seconds(monkeypatch, capsys):
    clock = iter([0, 1, 3, 4, 5.5, 5.6])
    with monkeypatch.context() as patch:
        patch.setattr(balance.time, "monotonic", lambda: next(clock))
        progress = balance.occasional_progress()
        for text in [*(f"Balancing: step {k}" for k in (1, 2, 3, 4)), "Rounding"]:
            progress(text)
    assert capsys.readouterr().err == "Balancing: step 2\nBalancing: step 4\nRounding\n"

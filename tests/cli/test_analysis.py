"""The analysis commands, in every format."""

import io
import json

import pandas as pd
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

import nexus_validate as nv
from tests.analysis.tables import CIRCUIT, KINDS, TWO_SECTORS, package, sam_of

SAM = "sam"
# The arguments, the first table's key, a column of it, that column's first figure, an assumption.
RESULTS = [
    (["summary", SAM], "gdp", "value", 400, "at factor cost"),
    (["multipliers", SAM], "accounts", "output", 1 / 0.56, "Exogenous by default"),
    (["multipliers", SAM, "--matrix", "m1"], "matrix", "com", 1, "M = M3 M2 M1"),
    (["multipliers", SAM, "--decompose"], "accounts", "transfer", 0.25, "The groups are"),
    (["multipliers", SAM, "--prices"], "accounts", "consumer_prices", 0.8 / 0.56, "in full"),
    (["multipliers", SAM, "--constrained", "com"], "accounts", "output", 1, "com is fixed"),
    (["shock", SAM, "com=56%", "--from", "row"], "accounts", "change", 80, "rises by 56%"),
    (["shock", SAM, "row=10%", "--prices"], "accounts", "price", 0.825 / 0.56, "imports only"),
    (["paths", SAM, "com", "hhd"], "paths", "total", 0.4 / 0.56, "8 payments"),
    (["multipliers", "io.csv"], "accounts", "output", 1 / 0.68, "Rasmussen"),
    (["io", "supply", package("kenya-1967-io"), "va.csv"], "accounts", "output", 100, "(27)"),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("analysis")
    nv.write(sam_of({**CIRCUIT, "idle": {}}, {**KINDS, "idle": "activity"}), folder / SAM)
    (folder / "io.csv").write_text(TWO_SECTORS)
    (folder / "jobs.csv").write_text("code,jobs (millions)\nfarm,0.0068\nmill,0\n")
    (folder / "va.csv").write_text(
        "sector,value added\ntraditional,94.31\nagriculture,1\nindustry,1\nservices,1\ngovernment,1"
    )
    return folder


@pytest.fixture(autouse=True)
def _inside(folder, monkeypatch):
    monkeypatch.chdir(folder)


@pytest.mark.parametrize(("arguments", "key", "column", "figure", "assumption"), RESULTS)
def test_every_format_has_the_figure_and_the_assumptions(
    cli, tmp_path, arguments, key, column, figure, assumption
):
    text = cli(*arguments)
    assert text.status == 0
    assert assumption in " ".join(text.out.split())

    content = json.loads(cli(*arguments, "--format", "json").out)
    assert (content["version"], content[key][0][column]) == (1, approx(figure))
    assert assumption in " ".join(content["notes"])

    csv = cli(*arguments, "--format", "csv")
    assert pd.read_csv(io.StringIO(csv.out))[column][0] == approx(figure)
    assert assumption in csv.err

    assert cli(*arguments, "-o", tmp_path / "out.xlsx").status == 0
    book = CalamineWorkbook.from_path(tmp_path / "out.xlsx")
    place = list(content[key][0]).index(column)
    assert book.get_sheet_by_name(key).to_python()[1][place] == approx(figure)
    assert assumption in str(book.get_sheet_by_name("Notes").to_python())


def test_an_undefined_multiplier_is_null_or_a_dash_with_its_reason(cli):
    idle = json.loads(cli("multipliers", SAM, "--format", "json").out)["accounts"][-1]
    assert (idle["code"], idle["output"], idle["reason"]) == ("idle", None, "idle is empty")
    text = cli("multipliers", SAM).out
    assert ["idle", *"-" * 8] in [line.split() for line in text.splitlines()]
    assert "idle is empty" in text


def test_small_satellite_multipliers_keep_their_digits(cli):
    # 0.000068 for each unit of farm output, times 0.8 / 0.68 and 0.2 / 0.68.
    text = cli("multipliers", "io.csv", "--satellite", "jobs.csv").out
    assert "0.00008000" in text
    assert "0.00002000" in text


def test_a_shock_lists_totals_factors_and_households(cli):
    lines = [line.split() for line in cli("shock", SAM, "com=56").out.splitlines()]
    figures = {line[0]: line[1:] for line in lines if line}
    assert [float(figures[name][-2]) for name in ("Output", "GDP", "lab", "hhd")] == approx(
        [80, 65, 40, 40]
    )


def test_paths_state_the_unlisted_share(cli):
    arguments = ["paths", "io.csv", "farm", "mill", "--type-ii", "--top", "1"]
    # Directly 0.2, or through households 0.3 * 0.4. The circuit households-mill-households and
    # the rest touch both paths alike, so the shares are those of the direct influences.
    content = json.loads(cli(*arguments, "--format", "json").out)
    assert content["unlisted_share"] == approx(0.12 / 0.32)
    assert "leave 37.5% of that unlisted" in cli(*arguments).out


def test_tables_are_estimated_and_derived(cli, tmp_path):
    accounts = tmp_path / "accounts.csv"
    accounts.write_text("Sector,Output,Value added\na,100,60\nb,300,140\nTotal,400,200\n")
    assert cli("io", "estimate", accounts, "-o", tmp_path / "estimated").status == 0
    assert nv.read(tmp_path / "estimated").value("b", "a") == approx(30)
    assert cli("io", "derive", SAM, "-o", tmp_path / "derived").status == 0
    assert nv.read(tmp_path / "derived").value("act", "act") == approx(160)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["multipliers", SAM, "--matrix", "m1", "--prices"], 2, "--prices cannot be used with"),
        (["multipliers", SAM, "--group", "act"], 2, "--group cannot be used without"),
        (["multipliers", SAM, "--matrix", "inverse", "--group", "act"], 2, "no groups"),
        (["multipliers", "io.csv", "--exogenous", "farm"], 2, "--exogenous is for a SAM"),
        (["multipliers", "io.csv", "--propensity", "9"], 1, "Give a lower --propensity"),
        (["multipliers", "io.csv", "-o", "io.csv"], 2, "io.csv"),
        (["multipliers", package("kenya-2013-sources")], 2, "holds no SAM"),
        (["shock", SAM, "com"], 2, "is not a change"),
        (["shock", SAM, "com=1", "com=2"], 2, "Two changes"),
        (["shock", SAM, "idle=1"], 1, "idle is empty"),
    ],
)
def test_a_refusal_has_its_status_and_prints_no_result(cli, arguments, status, message):
    done = cli(*arguments)
    assert (done.status, done.out) == (status, "")
    assert message in done.err


def test_an_unreadable_cell_is_named_once(cli, tmp_path):
    (path := tmp_path / "bad.csv").write_text(",a,b\na,1,x\nb,2,3\n")
    done = cli("summary", str(path))
    assert (done.status, done.err.count("Cell (a, b) holds 'x'")) == (2, 1)

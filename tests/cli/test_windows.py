"""What Windows leaves to the program: wildcards, and the encoding of redirected output."""

import io
import json
import sys

import pytest

from nexus_validate.cli.output import say, set_up_streams
from tests.checks.tables import changed, save


@pytest.fixture
def sams(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.csv", "a.csv", "~$a.csv", "old [1]/c.csv"):
        save(changed(), tmp_path / name)


@pytest.mark.parametrize(
    ("pattern", "names"),
    [("*.csv", "ab"), ("?.csv", "ab"), ("**/*.csv", "abc"), ("old [1]/*", "c")],
)
def test_a_pattern_is_expanded_in_order(cli, sams, pattern, names):
    results = json.loads(cli("check", pattern, "--format", "json").out)["results"]
    assert "".join(result["path"][-5] for result in results) == names


def test_a_pattern_that_fits_nothing_never_passes(cli, sams):
    done = cli("check", "a.csv", "*.xlsx")
    assert (done.status, "*.xlsx: not checked" in done.out) == (2, True)


def test_one_input_takes_a_pattern_that_fits_one_file(cli, sams):
    assert cli("convert", "a*", "-o", "copy.xlsx").status == 0
    assert "fits a.csv and b.csv" in cli("convert", "*.csv", "-o", "copy.xlsx").err
    assert "is the input" in cli("convert", "a*", "-o", "a.csv").err


@pytest.mark.parametrize(("console", "encoding"), [(False, "utf-8"), (True, "cp1252")])
def test_only_redirected_output_becomes_utf_8(monkeypatch, console, encoding):
    class Stream(io.TextIOWrapper):
        def isatty(self):
            return console

    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, Stream(io.BytesIO(), encoding="cp1252", newline=""))
    set_up_streams()
    say("ménages 政府")
    assert sys.stdout.buffer.getvalue() == "ménages 政府\n".encode(encoding, "backslashreplace")


def test_shares_takes_a_pattern(cli, sams):
    done = cli("shares", "*.csv", "--settings", "survey.toml", "-o", "shares.xlsx")
    assert "fits a.csv and b.csv" in done.err

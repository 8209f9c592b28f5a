"""A file name that is not UTF-8 gives no internal error."""

import os

import pytest

import nexus_validate as nv
from tests.checks.tables import changed, save


@pytest.fixture
def latin(tmp_path):
    try:
        return save(changed(), tmp_path / os.fsdecode(b"enqu\xeate.csv"))
    except (OSError, UnicodeError):
        pytest.skip("This system allows no such name.")


@pytest.mark.parametrize("output", ["out.xlsx", "out.inc", "out.zip", "out"])
def test_it_is_written_in_any_format(latin, output, tmp_path):
    nv.write(nv.read(latin), tmp_path / output)
    assert nv.read(tmp_path / output).values.sum() == changed().values.sum()


def test_a_package_records_its_letters(latin, tmp_path):
    nv.pack(latin, tmp_path / "p")
    assert nv.read(tmp_path / "p").lineage.origin.file == "enquête.csv"
    assert nv.check(tmp_path / "p").ok


@pytest.mark.parametrize("output", ["out.md", "out.xlsx"])
def test_a_report_names_it(cli, latin, output, tmp_path):
    assert cli("diff", latin, latin, "-o", tmp_path / output).status == 0
    assert output != "out.md" or "enquête" in (tmp_path / output).read_text("utf-8")

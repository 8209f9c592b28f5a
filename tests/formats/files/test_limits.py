"""Submitted files are untrusted."""

import subprocess
import sys
import zipfile

import pytest

from nexus_validate.formats.read import read_file
from nexus_validate.model.errors import InputError
from tests.formats.printing import CELLS, assert_same, matrix, read_lines, save_workbook

SHEET = "xl/worksheets/sheet1.xml"


def edited_workbook(folder, edit):
    with zipfile.ZipFile(save_workbook(folder / "plain.xlsx", SAM=matrix())) as plain:
        parts = {name: plain.read(name) for name in plain.namelist()}
    assert edit(parts[SHEET]) != parts[SHEET]
    with zipfile.ZipFile(folder / "sam.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, edit(part) if name == SHEET else part)
    return folder / "sam.xlsx"


@pytest.mark.parametrize(
    "url", ["https://sam.invalid/a.csv", "s3://sam.invalid/a", "file:///a.csv"]
)
def test_a_url_is_refused_and_no_socket_is_made(url, cli, monkeypatch, tmp_path):
    monkeypatch.setattr("socket.socket", lambda *_, **__: pytest.fail("A socket was made."))
    with pytest.raises(InputError, match="is a URL"):
        read_file(url)
    done = cli("convert", url, "-o", tmp_path / "out.csv")
    assert (done.status, "is a URL" in done.err) == (2, True)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", b"", "is empty"),
        ("a.csv", b",,\n,,\n", "is empty"),
        ("a.csv", b"a,b\0\0\0\1,c", "is damaged"),
        ("a.csv", b"%PDF-1.7", "a PDF document"),
        ("a.xlsx", b"<!DOCTYPE html>", "a web page"),
        ("a.xlsx", b"version https://git-lfs.github.com/spec/v1", "Git LFS pointer"),
        ("a.xlsx", b"PK\x03\x04 cut short", "is damaged"),
        ("a.har", b"\x04\0\0\0SAM \xff\xff", "is damaged"),
    ],
)
def test_what_a_file_is_instead(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name} .*{cause}"):
        read_file(tmp_path / name)


def test_a_declared_range_alone_is_not_believed(tmp_path):
    path = edited_workbook(tmp_path, lambda xml: xml.replace(b"A1:U21", b"A1:XFD1048576"))
    assert_same(read_file(path))


def test_a_tiny_workbook_with_a_cell_in_the_far_corner(tmp_path):
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    path = edited_workbook(tmp_path, lambda xml: xml.replace(b"</sheetData>", far))
    with pytest.raises(InputError, match="spans 1,048,576 rows and 16,384 columns"):
        read_file(path)


def test_a_tiny_ods_that_repeats_a_cell(tmp_path):
    cell = '<table:table-cell table:number-columns-repeated="16000" office:value-type="float"/>'
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    with zipfile.ZipFile(tmp_path / "sam.ods", "w") as archive:
        archive.writestr("content.xml", f'<table:table table:name="SAM">{row}</table:table>')
    with pytest.raises(InputError, match="spans 1,000,000 rows"):
        read_file(tmp_path / "sam.ods")


def test_a_workbook_that_unpacks_out_of_all_proportion(tmp_path):
    path = edited_workbook(tmp_path, lambda xml: xml + b" " * 70_000_000)
    with pytest.raises(InputError, match="too large: it unpacks to 70,0"):
        read_file(path)


def test_too_many_accounts(tmp_path):
    cells = [(f"a{k}", f"a{k + 1}", 1) for k in range(20_000)]
    with pytest.raises(InputError, match="20,001 accounts; the limit is 20,000"):
        read_lines(tmp_path, [("row", "column", "value"), *cells])


def test_too_many_cells(tmp_path, monkeypatch):
    monkeypatch.setattr("nexus_validate.formats.grids.parsed_table.MAX_CELLS", 70)
    with pytest.raises(InputError, match="71 cells; the limit is 70"):
        read_lines(tmp_path, CELLS)


def test_a_file_past_the_size_limit_is_not_opened(tmp_path, monkeypatch):
    monkeypatch.setattr("nexus_validate.formats.files.detect.MAX_BYTES", 100)
    with pytest.raises(InputError, match="bytes; the limit is 100"):
        read_lines(tmp_path, CELLS)


def test_help_imports_no_heavy_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "nexus_validate", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "pandera", "scipy", "frictionless", "mkdocs"}

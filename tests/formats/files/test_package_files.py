"""No output takes the place of a package's own file."""

import pytest

import nexus_validate as nv
from tests.examples import small_sam


def test_a_file_of_a_package_is_not_overwritten_even_by_force(tmp_path):
    package, sam = tmp_path / "p", small_sam()
    nv.write(sam, package)
    before = {file: file.read_bytes() for file in package.rglob("*.*")}
    with pytest.raises(nv.InputError, match="descriptor"):
        nv.check(sam, report=package / "datapackage.json", force=True)
    with pytest.raises(nv.InputError, match="part of the package"):
        nv.write(sam, package / "cells.csv", force=True)
    assert {file: file.read_bytes() for file in package.rglob("*.*")} == before

    for _ in range(2):
        nv.write(sam, package / "copy.csv")
    assert nv.check(package / "copy.csv").ok


def test_a_file_of_another_programs_package_needs_force(tmp_path):
    (tmp_path / "datapackage.yaml").write_text("resources:\n- path: data/sam.csv\n")
    nv.write(small_sam(), file := tmp_path / "data" / "sam.csv")
    with pytest.raises(nv.InputError, match="part of the package"):
        nv.write(small_sam(), file)
    nv.write(small_sam(), file, force=True)

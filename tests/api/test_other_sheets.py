"""A sound sheet does not vouch for the others."""

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.shipped import shipped
from tests.examples import small_sam


def workbook(folder, added):
    sound = small_sam().to_frame()
    other = sound.astype(object)
    other.iloc[0, 1] = added if isinstance(added, str) else sound.fillna(0).iloc[0, 1] + added
    with pd.ExcelWriter(path := folder / "two.xlsx") as book:
        sound.to_excel(book, sheet_name="SAM")
        other.to_excel(book, sheet_name="Second")
    return path


def said(report):
    return [
        (f.severity, "'Second'" in f.message) for f in report.findings if f.rule == "other-sheets"
    ]


@pytest.mark.parametrize("added", [500, "unknown"])
def test_an_unsound_second_sheet_is_named_and_fails_a_submission(tmp_path, added):
    path = workbook(tmp_path, added)
    plain, submitted = nv.check(path), nv.check(path, submitted=True)
    assert (plain.ok, said(plain)) == (True, [("warning", True)])
    assert (submitted.exit_status, said(submitted)) == (1, [("error", True)])
    assert said(nv.check(path, sheet="SAM", submitted=True)) == []


def test_a_submission_with_two_sound_sheets_passes(tmp_path):
    report = nv.check(workbook(tmp_path, 0), submitted=True)
    assert (report.ok, said(report)) == (True, [("note", True)])


def test_the_sheets_that_we_write_beside_a_sam_are_no_tables(tmp_path):
    nv.write(nv.read(shipped("datapackages") / "kenya-2003-macro"), tmp_path / "ours.xlsx")
    assert said(nv.check(tmp_path / "ours.xlsx", submitted=True)) == []


def test_a_balanced_variant_with_an_account_of_its_own_fails_only_a_required_standard(tmp_path):
    sound = small_sam().to_frame()
    with pd.ExcelWriter(path := tmp_path / "two.xlsx") as book:
        sound.to_excel(book, sheet_name="SAM")
        sound.rename(index={"fcap": "fegy"}, columns={"fcap": "fegy"}).to_excel(
            book, sheet_name="Second"
        )
    assert said(nv.check(path, submitted=True)) == [("warning", True)]
    assert said(nv.check(path, submitted=True, standard="nexus")) == [("error", True)]

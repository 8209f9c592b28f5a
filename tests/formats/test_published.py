"""Other publishers' files, against figures that were worked out without this package."""

import pytest

import nexus_validate as nv

PUBLISHED = [
    ("nexus/kenya-2019.csv", None, 108, 1347, 65_675, 5),
    ("nexus/kenya-2019.xlsx", None, 108, 1869, 65_710.2978, 0),
    ("nexus/ghana-2015.xlsx", None, 149, 2629, 1_105_720.0187, 0),
    ("nexus/philippines-2018.csv", None, 105, 1308, 148_751, 5),
    ("nexus/ethiopia-2022.csv", None, 107, 1452, 45_966.7160, 8e-7),
    ("nexus/malawi-2019.csv", None, 107, 1520, 62_010.1739, 5e-6),
    ("nexus/kenya-2019-riapa.xlsx", None, 123, 2373, 69_004.3390, 0),
    ("nexus/senegal-2015-regional.xlsx", None, 134, 1563, 80_370.9461, 0),
    ("other/south-africa-2015.xlsx", "Micro SAM 2015", 195, 6664, 33_874_866.9080, 0),
    ("other/kenya-2014-jrc.xlsx", None, 197, 4037, 38_865_666.55, 427_807.56),
    ("other/pep-1-1.xls", None, 33, 132, 309_196, 0),
    ("other/pep-1-1.gdx", None, 32, 132, 309_196, 0),
    ("other/zimbabwe-1991.inc", None, 33, 170, 209_297.289, 0.001),
    ("other/netherlands-long.csv", None, 18, 70, 8_931_938, 10_830),
    ("balancing/mozambique-1994.csv", None, 9, 28, 73_992.012, 793),
]


@pytest.mark.parametrize(("name", "sheet", "accounts", "cells", "total", "gap"), PUBLISHED)
def test_figures(real, name, sheet, accounts, cells, total, gap):
    if name.endswith(".gdx"):
        pytest.importorskip("gamspy_base")
    sam = nv.read(real(name), sheet=sheet)
    assert (len(sam.codes), len(sam.cells)) == (accounts, cells)
    assert sam.values.sum() == pytest.approx(total, abs=1e-4)
    assert (sam.receipts - sam.payments).abs().max() == pytest.approx(gap, rel=1e-4, abs=1e-7)


def test_title_unit_labels_and_sheet_are_kept(real):
    sam = nv.read(real("nexus/kenya-2019.xlsx"))
    assert (sam.metadata.country, sam.metadata.year) == ("Kenya", 2019)
    assert sam.metadata.unit.startswith("Billions")
    assert "maize" in sam.accounts.loc["amaiz", "label"].lower()
    assert "'SAM' was read" in sam.lineage.origin.findings[0].message


@pytest.mark.parametrize(
    ("file", "accounts", "total"),
    [
        ("south-africa-2015.xlsx", 195, 33_874_866.908),
        ("burkina-faso-2018.xlsx", 334, 41_665_421.1),
        ("turkey.xlsx", 133, 137_799.489),
        ("stages-199.xlsx", 199, 188_612_474),
    ],
)
def test_a_workbook_needs_no_option(real, file, accounts, total):
    sam = nv.read(real(f"other/{file}"))
    assert (len(sam.codes), sam.values.sum()) == (accounts, pytest.approx(total))


def test_two_level_codes_agree_between_a_workbook_and_gdx(real):
    pytest.importorskip("gamspy_base")
    book, gdx = (
        {(r.upper(), c.upper()): v for r, c, v in nv.read(real(name)).cells.to_numpy()}
        for name in ("other/pep-1-1.xls", "other/pep-1-1.gdx")
    )
    assert book == gdx
    assert "AG.GVT" in {row for row, _ in book}


@pytest.mark.parametrize(
    "name", ["nexus/kenya-2019-population.csv", "nexus/kenya-2019-national-accounts.csv"]
)
def test_a_companion_table_is_not_taken_for_a_sam(real, name):
    with pytest.raises(nv.InputError, match="SAM"):
        nv.read(real(name))

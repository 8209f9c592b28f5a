"""The verdict on each published file, as its own figures and documentation have it."""

import pytest

import nexus_validate as nv
from tests.checks.tables import of

NEGATIVE, PAIRED = "warning unusual-negative", "warning paired-by-position"
OUTSIDE, SUSPECT = "error outside-entries", "error suspect-cell"
UNBALANCED = "error unbalanced-account"

# The file, its sheet, its standard, its accounts and cells, its total, and what it should find.
PUBLISHED = [
    ("nexus/kenya-2019.csv", None, "nexus-42", 108, 1347, 65_675, []),
    ("nexus/kenya-2019.xlsx", "SAM", "nexus-42", 108, 1869, 65_710.2978, []),
    ("nexus/ghana-2015.xlsx", "SAM", "nexus-58", 149, 2629, 1_105_720.0187, []),
    ("nexus/philippines-2018.csv", None, "nexus-42", 105, 1308, 148_751, []),
    ("nexus/ethiopia-2022.csv", None, "nexus-42", 107, 1452, 45_966.7160, [NEGATIVE]),
    ("nexus/malawi-2019.csv", None, "nexus-42", 107, 1520, 62_010.1739, [OUTSIDE] * 2),
    ("nexus/kenya-2019-riapa.xlsx", None, "nexus", 123, 2373, 69_004.3390, []),
    ("nexus/senegal-2015-regional.xlsx", None, "nexus", 134, 1563, 80_370.9461, [NEGATIVE]),
    ("other/south-africa-2015.xlsx", "Micro SAM 2015", "generic", 195, 6664, 33_874_866.9080, []),
    ("other/kenya-2014-jrc.xlsx", None, "generic", 197, 4037, 38_865_666.55, [SUSPECT, PAIRED]),
    ("other/pep-1-1.xls", None, "generic", 33, 132, 309_196, []),
    ("other/pep-1-1.gdx", None, "generic", 32, 132, 309_196, []),
    ("other/zimbabwe-1991.inc", None, "generic", 33, 170, 209_297.289, []),
    ("other/netherlands-long.csv", None, "generic", 18, 70, 8_931_938, [UNBALANCED]),
    ("balancing/mozambique-1994.csv", None, "generic", 9, 28, 73_992.012, [UNBALANCED]),
]


def said(report, *standings):
    return [f"{f.standing} {f.rule}" for f in report.findings if f.standing in standings]


@pytest.mark.parametrize("line", PUBLISHED, ids=lambda line: line[0])
def test_the_verdict_holds_as_published_packed_and_converted(line, real, tmp_path):
    name, sheet, standard, accounts, cells, total, expected = line
    if name.endswith(".gdx"):
        pytest.importorskip("gams")
    sam = nv.read(real(name), sheet=sheet)
    report = nv.check(sam)
    assert (report.standard, report.accounts, report.cells) == (standard, accounts, cells)
    assert report.grand_total == pytest.approx(total, abs=0.006)
    assert said(report, "error", "warning") == expected
    for copy, layout in [("package", None), ("matrix.csv", "matrix"), ("long.csv", "long")]:
        nv.write(sam, tmp_path / copy, layout=layout)
        again = nv.check(tmp_path / copy)
        assert again.standard == standard, copy
        assert set(said(again, "error")) == set(said(report, "error")), copy


def test_kenya_passes_only_through_rounding(real):
    (note,) = nv.check(real("nexus/kenya-2019.csv")).findings
    assert (note.rule, note.value) == ("rounded", 5)
    assert not nv.check(real("nexus/kenya-2019.csv"), tolerance=0).ok


def test_the_negatives_of_ethiopia_and_senegal(real):
    (margin,) = of(nv.check(real("nexus/ethiopia-2022.csv")), "unusual-negative")
    assert (margin.row, margin.column) == ("ctran", "trc")
    (incomes,) = of(nv.check(real("nexus/senegal-2015-regional.xlsx")), "unusual-negative")
    assert [member.column[:4] for member in incomes.members] == ["fcap"] * 4


def test_the_lost_sign_in_kenya_2014(real):
    first = nv.check(real("other/kenya-2014-jrc.xlsx")).findings[0]
    assert (first.address, first.suggested) == ("Sheet1!GE193", pytest.approx(-213_903.78))


def test_malawi_passes_with_two_waivers_which_its_package_keeps(real, tmp_path):
    file, settings = real("nexus/malawi-2019.csv"), tmp_path / "malawi.toml"
    assert {(f.column, f.count) for f in of(nv.check(file), "outside-entries")} == {
        ("ent", 1),
        ("ent", 17),
    }
    settings.write_text(
        "".join(
            f'[[waivers]]\nrule = "outside-entries"\nrows = "{rows}"\ncolumns = "ent"\n'
            'reason = "As published."\n'
            for rows in ("@commodity", "ent")
        )
    )
    nv.pack(file, tmp_path / "malawi", settings=settings)
    for report in (nv.check(file, settings=settings, strict=True), nv.check(tmp_path / "malawi")):
        assert said(report, "error", "waived") == ["waived outside-entries"] * 2

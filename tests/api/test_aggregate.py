from dataclasses import replace

import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.findings import Waiver
from nexus_validate.model.lineage import Source
from nexus_validate.model.metadata import Satellite
from tests.examples import small_sam

HOUSEHOLDS = {"@household": "hhd", "*": "*"}


def test_the_macro_sam_keeps_totals_and_adds_precision():
    macro = nv.aggregate(small_sam(), "macro")
    assert macro.metadata.standard == "macro"
    assert macro.values.sum() == small_sam().values.sum()
    (cell,) = macro.table[macro.block("tax", "com")].itertuples()
    assert (cell.value, cell.bound, cell.variance) == (110, 2, pytest.approx(4 / 12))


def test_sources_are_united_at_the_weakest_level():
    sam = small_sam()
    rules = [
        {"rows": "dtax", "columns": "hhd-r1", "source": "a", "level": "figure"},
        {"rows": "dtax", "columns": "hhd-u1", "source": "b", "level": "documented"},
        {"rows": "s-i", "columns": "hhd*,gov", "source": "a", "level": "figure"},
        {"rows": "hhd-r1", "columns": "row", "source": "a", "level": "figure"},
    ]
    lineage = sam.lineage.with_sources([Source(id=s, title=s) for s in "ab"], rules)
    merged = nv.aggregate(replace(sam, lineage=lineage), HOUSEHOLDS)
    cells = [("dtax", "hhd"), ("s-i", "hhd"), ("s-i", "gov"), ("hhd", "row")]
    traces = [nv.trace(merged, *cell) for cell in cells]
    assert [t.level for t in traces] == ["documented", "derived", "figure", "standard"]
    assert [source.id for source in traces[0].sources] == ["a", "b"]


def test_quantities_add_up_rates_take_their_weight_and_waivers_follow():
    def figures(*values):
        return pd.Series(values, ["hhd-r1", "hhd-u1"], dtype=float)

    people = Satellite(name="people", values=figures(30, 10))
    poor = Satellite(name="poor", values=figures(0.5, 0.1), measure="rate", weight="people")
    waiver = Waiver(rule="negative-flow", reason="why", rows="hhd-u1")
    sam = replace(small_sam(), satellites=(people, poor), waivers=(waiver,))
    merged = nv.aggregate(sam, HOUSEHOLDS)
    assert [s.values["hhd"] for s in merged.satellites] == pytest.approx([40, 0.4])
    assert merged.waivers[0].rows == "hhd"
    with pytest.raises(nv.InputError, match="needs a weight"):
        nv.aggregate(replace(sam, satellites=(replace(poor, weight=None),)), HOUSEHOLDS)


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({"@household": "hhd"}, "leaves out 18 accounts: amaiz"),
        ({"*": "*", "hhd-r11": "hhd"}, "line 2: No account matches 'hhd-r11'. Did you mean hhd-r1"),
        ({"*": "*", "hhd-*": "one", "@household": "two"}, "hhd-r1 goes into two, but line 2"),
        ("makro", "Did you mean macro"),
    ],
)
def test_a_faulty_mapping_is_refused(mapping, message):
    with pytest.raises(nv.InputError, match=message):
        nv.aggregate(small_sam(), mapping)


@pytest.mark.parametrize("header", ["account,group", "from,to", "SAM code,Model code"])
def test_a_mapping_file(cli, tmp_path, header):
    nv.write(small_sam(), tmp_path / "sam.csv")
    (tmp_path / "map.csv").write_text(f"{header}\namaiz,agoods\nafood,agoods\n*,*\n")
    call = ["aggregate", tmp_path / "sam.csv", "--to", tmp_path / "map.csv", "-o"]
    assert cli(*call, tmp_path / "out").status == 0
    assert nv.read(tmp_path / "out").value("flab-n", "agoods") == 420
    assert cli(*call, tmp_path / "map.csv").status == 2


@pytest.mark.parametrize(
    ("name", "to", "standard"),
    [
        ("ghana-2015.xlsx", "nexus-42", "nexus-42"),
        ("kenya-2019.csv", "macro", "macro"),
        ("senegal-2015-regional.xlsx", "national", "nexus"),
    ],
)
def test_published_sams_pass_after_merging(real, tmp_path, name, to, standard):
    sam = nv.read(real(f"nexus/{name}"))
    nv.write(nv.aggregate(sam, to), tmp_path / "merged")
    report = nv.check(tmp_path / "merged")
    assert (report.ok, report.standard) == (True, standard)
    assert report.grand_total == pytest.approx(sam.values.sum(), rel=1e-12)

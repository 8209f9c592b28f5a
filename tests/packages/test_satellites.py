from dataclasses import replace

import pandas as pd
import pytest

import nexus_validate as nv
from tests.examples import small_sam

HOUSEHOLDS = {"@household": "hhd", "*": "*"}
SURVEY = "A synthetic household survey"


@pytest.fixture
def pack(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    nv.write(small_sam(), "sam.csv")
    (tmp_path / "people.csv").write_text(
        "code,population (1000s),poverty (%)\nhhd-r1,30,50\nhhd-u1,10,10\n"
    )
    return lambda *more: cli("pack", "sam.csv", "-o", "p", "--satellite", "people.csv", *more)


def figures(sam):
    return {one.name: one.values.to_dict() for one in sam.satellites}


def beside(*satellites):
    return replace(small_sam(), satellites=satellites)


def satellite(name, values, **more):
    return nv.Satellite(name=name, values=pd.Series(values, dtype=float), **more)


def test_satellites_keep_their_source_and_weight_through_merging(pack, cli):
    done = pack("--rate", "poverty=population", "--satellite-source", SURVEY)
    assert (done.status, "warning" in done.err) == (0, False)
    assert cli("aggregate", "p", "--to", "macro", "-o", "macro").status == 0
    merged = nv.read("macro")
    assert figures(merged) == {"population": {"hhd": 40}, "poverty": {"hhd": 40}}
    titles = {source.id: source.title for source in merged.lineage.sources}
    assert [(titles[one.source], one.unit, one.weight) for one in merged.satellites] == [
        (SURVEY, "1000s", None),
        (SURVEY, "%", "population"),
    ]
    assert nv.check("macro").findings == ()


def test_a_rate_can_be_weighted_by_the_accounts_totals(pack):
    pack("--rate", "poverty=total")
    merged = figures(nv.aggregate(nv.read("p"), HOUSEHOLDS))
    assert merged["poverty"]["hhd"] == pytest.approx((50 * 685 + 10 * 875) / 1560)


def test_a_likely_rate_and_a_missing_source_are_warned_of(pack):
    said = pack().err
    assert "'poverty' looks like a rate" in said
    assert "No source is stated for population and poverty" in said


def test_a_package_takes_new_figures_and_sources_where_it_is(pack, cli, tmp_path):
    pack("--rate", "poverty=population", "--satellite-source", SURVEY)
    (tmp_path / "new.csv").write_text("code,poverty\nhhd-r1,20\nhhd-u1,4\n")
    cited = ["--satellite-source", "A later survey", "--satellite-source", "population=A census"]
    assert cli("pack", "p", "--satellite", "new.csv", *cited).status == 0
    sam = nv.read("p")
    assert [one.source for one in sam.satellites] == ["a-census", "a-later-survey"]
    assert figures(nv.aggregate(sam, HOUSEHOLDS))["poverty"] == {"hhd": 16}
    assert nv.check("p").findings == ()


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--rate", "poverty"], "takes NAME=WEIGHT"),
        (["--rate", "povrety=population"], "Did you mean poverty"),
        (["--rate", "poverty=people"], "needs a weight: total or population, and not 'people'"),
        (["--rate", "poverty=poverty"], "needs a weight"),
        (["--satellite-source", "census"], "No source has the id 'census'"),
        (["--satellite", "people.csv"], "Two satellites are called 'population'"),
        (["--satellite", "absent.csv"], "absent.csv"),
    ],
)
def test_a_wrong_call_writes_nothing(pack, tmp_path, more, message):
    done = pack(*more)
    assert (done.status, message in done.err, (tmp_path / "p").exists()) == (2, True, False)


def test_merging_says_where_a_satellite_is_incomplete():
    jobs = satellite("jobs", {"amaiz": 9, "afood": 4, "atrad": None})
    with pytest.warns(nv.NexusWarning, match="no figure for atrad, so it covers only part of act"):
        assert figures(nv.aggregate(beside(jobs), "macro")) == {"jobs": {"act": 13}}


def test_a_rate_with_no_weight_at_all_is_left_out():
    people = satellite("people", {"hhd-r1": 0, "hhd-u1": 0})
    poor = satellite("poor", {"hhd-r1": 0.5, "hhd-u1": 0.1}, measure="rate", weight="people")
    with pytest.warns(nv.NexusWarning, match="left out for hhd"):
        assert figures(nv.aggregate(beside(people, poor), HOUSEHOLDS))["poor"] == {}


@pytest.mark.parametrize(
    ("unfit", "message"),
    [
        (satellite("jobs", {"amaize": 1}), "names amaize.*Did you mean amaiz"),
        (satellite("poor", {"hhd-u1": 1}, measure="rate", weight="people"), "for hhd-u1"),
    ],
)
def test_a_satellite_that_cannot_follow_fails_the_check_and_is_not_merged(unfit, message):
    sam = beside(satellite("people", {"hhd-r1": 3}), unfit)
    assert [finding.rule for finding in nv.check(sam).findings] == ["unfit-satellite"]
    with pytest.raises(nv.InputError, match=message):
        nv.aggregate(sam, HOUSEHOLDS)


def test_ifpris_population_file_is_packed_and_adds_up(real, tmp_path):
    with pytest.warns(nv.NexusWarning, match="h_rur1 for hhd-r1"):
        sam = nv.pack(
            real("nexus/kenya-2019.csv"),
            tmp_path / "kenya",
            satellites=real("nexus/kenya-2019-population.csv"),
            satellite_sources="2019 Social Accounting Matrix for Kenya",
        )
    merged = nv.aggregate(sam, {"hhd-r*": "hhd-r", "hhd-u*": "hhd-u", "*": "*"})
    # The file's own lines for rural and urban households, which it rounds apart.
    assert figures(merged)["population"] == pytest.approx({"hhd-r": 33751, "hhd-u": 18823}, abs=1)

import pytest

import nexus_validate as nv
from nexus_validate.formats.satellites import read_population
from tests.examples import small_sam


def written(tmp_path, text):
    (tmp_path / "side.csv").write_text(text, encoding="utf-8")
    return tmp_path / "side.csv"


def test_each_column_of_numbers_is_a_satellite_with_its_unit(tmp_path):
    path = written(tmp_path, "Activity,Jobs (1000s),CO2 [kt],Remark\namaiz,30,,x\nafood,5,7,y\n")
    found = [(s.name, s.unit, s.values.to_dict()) for s in nv.read_satellites(path, small_sam())]
    assert found == [("jobs", "1000s", {"amaiz": 30, "afood": 5}), ("co2", "kt", {"afood": 7})]


def test_a_loose_match_and_a_total_are_stated(tmp_path):
    with pytest.warns(nv.NexusWarning, match="Took AMAIZ for amaiz.*Total"):
        (jobs,) = nv.read_satellites(
            written(tmp_path, "code,jobs\nAMAIZ,3\nTotal,3\n"), small_sam()
        )
    assert jobs.values.to_dict() == {"amaiz": 3}


def test_ifpris_layout_gives_the_households_and_leaves_out_their_sums(tmp_path):
    text = 'Group,Code,Number (1000s of people),Share\nAll,h_ALL,"3,500",100.0\n'
    text += 'Rural,h_rur1,"2,300",65.7\nUrban,h_urb1,"1,200",34.3\n'
    with pytest.warns(nv.NexusWarning, match="h_ALL"):
        people = read_population(written(tmp_path, text), small_sam())
    assert people.values.to_dict() == {"hhd-r1": 2300, "hhd-u1": 1200}
    assert people.unit == "1000s of people"


def test_a_unit_in_the_heading_needs_no_brackets(tmp_path):
    path = written(tmp_path, "code,population_thousands\nhhd-r1,2\nhhd-u1,1\n")
    assert read_population(path, small_sam()).unit == "thousands"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("code,people\nhhd-r1,1\nhhd-ul,2\n", "line 3: no account has the code 'hhd-ul'. Did you"),
        ("code,people\nhhd-r1,1\nhhd-r1,2\n", "hhd-r1 more than once, on lines 2 and 3"),
        ("code,remark\nhhd-r1,many\n", "needs a column of numbers"),
        ("code,men,women\nhhd-r1,1,2\n", "any of men and women may be the population"),
    ],
)
def test_a_side_table_that_cannot_be_used_is_refused(tmp_path, text, message):
    with pytest.raises(nv.InputError, match=message):
        read_population(written(tmp_path, text), small_sam())

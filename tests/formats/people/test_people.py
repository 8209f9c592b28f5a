"""Employment and population on the sheets of a model's workbook. The figures are made up."""

import json

import openpyxl
import pytest
from pytest import approx

import nexus_validate as nv
from tests.analysis.tables import village

pytestmark = pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")

MAPPED = [
    ["Labor Employment"],
    [],
    ["Mapping", None, None, "Sectoral wages", None, None, None, "Sectoral employment (1000s)"],
    ["AL", "A", None, None, "lab-u", "lab-s", None, None, "lab-u", "lab-s"],
    ["agr", "farm", None, "agr", 5, 20, None, "agr", 0, 0],
    ["ind", "mill", None, "ind", 10, 25, None, "ind", 0, 0],
]
PEOPLE = [
    ["thousand"],
    [None, "Households", "People", "Share"],
    ["POOR", 5, 30, 0.75],
    ["rich", 4, 10, 0.25],
    ["Total", 9, 40, 1],
]


def book(path, start=None, **sheets):
    made = openpyxl.load_workbook(start) if start else openpyxl.Workbook()
    for name, lines in sheets.items():
        sheet = made.create_sheet(name)
        for line in lines:
            sheet.append(line)
    made.save(path)
    return path


def found(tmp_path, **sheets):
    read = nv.read_satellites(book(tmp_path / "model.xlsx", **sheets), village())
    return {satellite.name: satellite.values.to_dict() for satellite in read}


def test_jobs_are_the_wage_bill_over_the_wage_of_the_mapped_group(tmp_path):
    with pytest.warns(nv.NexusWarning, match="Employment!E5:F6.*unit of jobs is not known"):
        read = found(tmp_path, Employment=MAPPED, Population=PEOPLE)
    assert read == {
        "employment": {"farm": 13, "mill": 6},
        "employment_lab_u": {"farm": 12, "mill": 2},
        "employment_lab_s": {"farm": 1, "mill": 4},
        "population": {"poor": 30, "rich": 10},
    }


def test_counts_come_before_wages_and_a_group_is_shared_by_wage_bills(tmp_path):
    lines = [list(line) for line in MAPPED]
    lines[4][0] = lines[5][0] = "agr"
    lines[4][-2:] = [40, 12]
    read = found(tmp_path, Data=lines)
    assert read["employment_lab_u"] == approx({"farm": 30, "mill": 10})
    assert read["employment_lab_s"] == approx({"farm": 2, "mill": 10})


@pytest.mark.parametrize(
    "lines",
    [
        [["Emplois"], [None, "Sum of lab-u", "Sum of lab-s"], ["farm", 6, 1], ["mill", 2, 5]],
        [["Employment"], [None, "lab-u", "lab-s"], ["total", 8, 6], ["farm"], ["mill"]],
        [
            ["Table 4"],
            [None, None, "Output", "Workers"],
            ["farm", "Farms", 9, 7],
            ["mill", "Mills", 9, 7],
        ],
    ],
)
def test_other_layouts(tmp_path, lines):
    assert found(tmp_path, Data=lines)["employment"] == approx({"farm": 7, "mill": 7})


@pytest.mark.parametrize(
    "lines",
    [
        [["Wages"], [None, "lab-u", "lab-s"], ["farm", 60, 20], ["mill", 20, 100]],
        [["Employment shares"], [None, "lab-u", "lab-s"], ["farm", 0.6, 0.4], ["mill", 0.2, 0.8]],
        [["Employment"], [None, "lab-u", "lab-s"], ["farm", 3]],
        [["Population"], [None, "Income per capita"], ["poor", 3], ["rich", 10]],
    ],
)
def test_a_wage_bill_shares_and_stray_figures_are_not_people(tmp_path, lines):
    with pytest.raises(nv.InputError, match="no sheet with employment or population"):
        found(tmp_path, Jobs=lines)


def test_a_word_among_the_figures_is_refused_with_its_address(tmp_path):
    lines = [["Employment"], [None, "lab-u", "lab-s"], ["farm", 6, "n/a"], ["mill", 2, 5]]
    with pytest.raises(nv.InputError, match="Data!C3: 'n/a' is not a number"):
        found(tmp_path, Data=lines)


def test_a_wrong_code_in_a_plain_table_is_still_an_error(tmp_path):
    with pytest.raises(nv.InputError, match="line 3: no account has the code 'mil'"):
        found(tmp_path, Jobs=[["code", "jobs"], ["farm", 1], ["mil", 2]])


def test_rival_figures_are_named(tmp_path):
    lines = [
        [None, "People", None, None, "People"],
        ["poor", 3, None, "poor", 4],
        ["rich", 1, None, "rich", 2],
    ]
    with pytest.warns(nv.NexusWarning, match="Other figures of population are in Data!E2:E3"):
        assert found(tmp_path, Data=lines)["population"] == {"poor": 3, "rich": 1}


def test_the_sams_own_workbook_is_searched_unless_figures_are_given(tmp_path, cli):
    path = tmp_path / "model.xlsx"
    nv.write(village(), path)
    book(path, path, Employment=MAPPED, Population=PEOPLE)
    shown = json.loads(cli("shock", path, "grain=10", "--format", "json").out)
    assert [line["base"] for line in shown["jobs_by_labour"]] == approx([14, 5])
    assert shown["inequality"][0]["base"] == approx(0.25)
    assert "Took the population from Population!C3:C4, in thousands." in shown["notes"]
    own = nv.shock(path, {"grain": 10}, population={"poor": 1, "rich": 1})
    assert own.inequality.loc["gini", "base"] == approx(0)
    assert own.jobs["base"].tolist() == approx([13, 6])


def test_ifpris_model_workbook(real):
    path = real("nexus/kenya-2019-riapa.xlsx")
    result = nv.shock(path, {"cbecr": "10%"}, payer="row")
    assert result.households["population"].sum() == 45371
    # Mining pays only tertiary labour: its wage bill in the SAM, over the wage in Employment!K20.
    assert result.jobs.loc["amino", "base"] == approx(34.503971 / 763.82, rel=1e-5)

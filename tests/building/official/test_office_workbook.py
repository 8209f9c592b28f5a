"""The synthetic workbook, from `init` to a package. Expected figures are its printed cells."""

import json

import openpyxl
import pytest

import nexus_validate as nv
from nexus_validate.building.init import OFFICE_WORKBOOK
from scripts.make_synthetic_office import SECTORS, write

pytestmark = pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")


def cells(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def test_the_shipped_workbook_is_what_the_script_writes(tmp_path):
    write(tmp_path / "again.xlsx")
    assert cells(tmp_path / "again.xlsx") == cells(OFFICE_WORKBOOK)


def test_every_make_and_use_cell_is_as_printed(built):
    sheets, frame = cells(OFFICE_WORKBOOK), built.sam.to_frame().fillna(0)
    for n, product in enumerate(SECTORS):
        for k, industry in enumerate(SECTORS):
            assert frame.at[f"a-{industry}", f"c-{product}"] == sheets["Supply 2020"][5 + n][2 + k]
            assert frame.at[f"c-{product}", f"a-{industry}"] == sheets["Use 2020"][5 + n][2 + k]
    assert frame.sum(axis=0).tolist() == frame.sum(axis=1).tolist()
    assert not nv.check(built.sam).findings
    assert built.sam.metadata.synthetic
    assert (built.sam.metadata.year, built.sam.metadata.unit) == (2020, "millions")


@pytest.mark.parametrize(
    ("row", "column", "value"),
    [
        ("row", "c-H", 310 - 90),
        ("trc-trade-margins", "c-A01", 710),
        ("c-G", "trc-trade-margins", 2030),
        ("mtax", "c-C10", 142),
        ("stax-subsidies-on-products", "c-A01", -85),
        ("atax", "a-A01", -35),
        ("trf-d4", "ent", 1710),
        ("hhd", "trf-d4", 1500),
        ("flab", "row", 85),
        ("gov", "fcap", 330),
        # 330 + 1,173 + 130 + 1,300 + 460 + 180, less 290 + 540 + 110 + 2,820.
        ("s-i", "gov", -187),
    ],
)
def test_each_kind_of_flow_has_its_cell(built, row, column, value):
    assert built.sam.value(row, column) == value


def test_no_flow_between_two_sectors_is_invented(built):
    sectors = ["ent", "hhd", "gov", "row"]
    assert not built.sam.to_frame().loc[sectors, sectors].fillna(0).to_numpy().any()
    assert not [one for one in built.sam.lineage.sources if one.kind == "assumption"]


def test_direct_transfers_are_in_proportion_and_keep_each_saving(office, built):
    office.state('transfers = "direct"')
    sam = nv.build(office.folder).sam
    assert not sam.select("@transfer", required=False).any()
    assert sam.value("hhd", "ent") == pytest.approx(1710 * 1500 / 2180 + 95 + 70 * 400 / 690)
    for code in ("ent", "hhd", "gov", "row"):
        assert sam.value("s-i", code) == pytest.approx(built.sam.value("s-i", code))
    assert "transfers-in-proportion" in [one.id for one in sam.lineage.sources]


def test_a_figure_knows_its_file_cell_and_headings(built):
    figure = built.sam.lineage.figures.set_index("id").loc["use:A01:C10"]
    assert (figure["file"], figure["value"]) == (OFFICE_WORKBOOK.name, 2310)
    assert figure["cell"].replace("'", "") == "Use 2020!D6"
    assert "Farm products" in figure["row_heading"]
    assert "Food processing" in figure["column_heading"]
    assert built.sam.lineage.files[0].content == OFFICE_WORKBOOK.read_bytes()


def test_a_file_can_be_left_out(office, built, tmp_path):
    office.state(f'leave-out = ["{OFFICE_WORKBOOK.name}"]')
    nv.write(nv.build(office.folder).sam, tmp_path / "out")
    assert not list((tmp_path / "out").rglob("*.xlsx"))
    assert nv.read(tmp_path / "out").lineage.files[0].hash == built.sam.lineage.files[0].hash
    office.write('leave-out = ["f', 'leave-out = ["x')
    with pytest.raises(nv.InputError, match="reads no file xictivia"):
        nv.build(office.folder)


def test_the_same_recipe_builds_another_year(drafted, built):
    later = nv.build(drafted, year=2021).sam
    assert (later.metadata.year, later.value("a-C10", "c-C10")) == (2021, 5520)
    assert list(later.lineage.figures["id"]) == list(built.sam.lineage.figures["id"])
    with pytest.raises(nv.InputError, match="no sheet 'Supply 2019'"):
        nv.build(drafted, year=2019)


def test_another_file_takes_the_place_of_the_recipes(office, drafted):
    office.add(Supply={"D7": 10}, Use={"D16": 10, "P7": 10})
    office.add(Sectors={"G8": 10, "F7": 10, "C17": 10, "F18": -10})
    sam = nv.build(drafted, from_files=office.workbook).sam
    assert sam.value("a-C10", "c-C10") == 5130
    assert sam.lineage.files[0].content == office.workbook.read_bytes()


def test_a_year_that_the_files_contradict_is_refused(office):
    office.state("year = 2021")
    with pytest.raises(nv.DataError, match="2021 is asked for.* are of 2020"):
        nv.build(office.folder)


def test_sector_accounts_of_another_year_are_refused(office):
    office.write("Sectors 2020", "Sectors 2021")
    with pytest.raises(nv.DataError, match="sector accounts are of 2021"):
        nv.build(office.folder)


def test_sector_lines_that_moved_are_found_by_their_codes(office):
    office.change(lambda book: book["Sectors 2020"].insert_rows(9))
    result = nv.build(office.folder)
    assert result.sam.value("trf-d4", "ent") == 1710
    assert any("found by their codes" in note for note in result.report["notes"])


def test_without_sector_accounts_one_private_sector_is_assumed(office):
    path = office.folder / "recipe.toml"
    path.write_text(path.read_text("utf-8").partition("[sector-accounts]")[0], "utf-8")
    result = nv.build(office.folder)
    assert result.sam.value("s-i", "gov") == 1173 - 2820
    assert any(note.startswith("Assumed: One private sector") for note in result.report["notes"])
    assert nv.check(result.sam).ok


def test_an_open_role_is_listed_with_its_line(office):
    office.write('role = "import-duty"', 'role = "open"')
    lines = (office.folder / "recipe.toml").read_text("utf-8").split("\n")
    number = next(n for n, line in enumerate(lines, 1) if '"open"' in line)
    with pytest.raises(nv.InputError, match=f"line {number}: .*column P: Import duties"):
        nv.build(office.folder)


def test_the_macro_stage(drafted, built):
    macro = nv.build(drafted, stage="macro").sam
    assert macro.value("com", "gov") == built.macro.value("com", "gov") == 2820
    assert nv.check(macro).ok


def test_the_commands_work_on_the_result(cli, drafted, tmp_path):
    done = cli("build", drafted, "-o", tmp_path / "sam", "--format", "json")
    # Output of 21,215, less inputs of 7,528, and 1,054 of taxes on products.
    assert json.loads(done.out)["gdp"] == 14741
    assert "Sectors 2020" in cli("trace", tmp_path / "sam", "s-i", "gov").out
    assert "14,741" in cli("summary", tmp_path / "sam").out
    assert cli("multipliers", tmp_path / "sam").status == 0
    assert cli("prepare", tmp_path / "sam", "-o", tmp_path / "model.inc").status == 0
    refused = cli("build", drafted, "-o", drafted / OFFICE_WORKBOOK.name)
    assert refused.status == 2


def test_prepare_takes_out_the_accounts_for_transactions(built):
    result = nv.prepare(built.sam)
    assert not result.sam.select("@transfer", required=False).any()
    assert result.sam.value("hhd", "ent") == pytest.approx(1710 * 1500 / 2180 + 95 + 70 * 400 / 690)
    assert result.sam.value("s-i", "gov") == pytest.approx(-187)
    assert nv.check(result.sam).ok


def test_purchases_abroad_have_a_commodity_of_their_own(office, tmp_path):
    def edit(book):
        supply, use = book["Supply 2020"], book["Use 2020"]
        for sheet, cells in ((supply, {"L": 30, "S": 30}), (use, {"L": 30, "Q": 30})):
            sheet.insert_rows(14, 2)
            sheet["B14"] = "Direct purchases abroad by residents"
            sheet["B15"] = "Purchases in the domestic territory by non-residents"
            for column, value in cells.items():
                sheet[f"{column}14"] = value
                sheet[f"{column}16"] = sheet[f"{column}16"].value + value
        for column, value in (("L", -80), ("P", 80)):
            use[f"{column}15"] = value
            use[f"{column}16"] = use[f"{column}16"].value + value
        for name in (name for name in book.sheetnames if name not in (supply.title, use.title)):
            del book[name]

    office.change(edit)
    nv.init(tmp_path / "again", from_files=office.workbook)
    sam = nv.build(tmp_path / "again").sam
    cells = [("row", "c-travel"), ("c-travel", "hhd"), ("c-travel", "row"), ("row", "c-C10")]
    assert [sam.value(*cell) for cell in cells] == [30, -50, 80, 1730]
    assert not nv.check(sam).findings
    nexus = nv.build(tmp_path / "again", standard="nexus").sam
    assert (nexus.value("row", "hhd"), nexus.value("hhd", "row")) == (30, 80)
    assert nv.prepare(sam).sam.value("hhd", "row") == 50

import json
from xml.etree import ElementTree

import markdown
import openpyxl
import pytest

import nexus_validate as nv
from tests.checks.tables import around, changed, save

# A label, as an author might type it, that means something to each format.
ODD = "=1+1 <b>50%</b> [a](b) {0} | *x*\n::error::y \x07"
REASON = "Agreed <b>with</b> the author"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    """A table with a lost sign at D5, and a waived flow at M6."""
    (tmp_path / ".git").mkdir()
    monkeypatch.chdir(tmp_path)
    frame = changed(("cmaiz", "afood", -620), *around(9, "ent", "cfood", "row", "gov")).to_frame()
    frame = frame.where(frame != 0).rename_axis("Code").reset_index()
    frame.insert(
        0,
        "Label",
        [
            ODD.replace("\n", " ") if code == "afood" else f"The account {code}"
            for code in frame["Code"]
        ],
    )
    frame.to_csv("a, b.csv", index=False, float_format="%g")
    reason = json.dumps(f"{REASON}\n::error::z")
    (tmp_path / "nexus-validate.toml").write_text(
        f'[[waivers]]\nrule = "outside-entries"\nreason = {reason}\n'
    )


def shown(cli, format, *more):
    return cli("check", "a, b.csv", *more, "--format", format).out


@pytest.mark.parametrize("format", ["text", "json", "github", "junit", "sarif", "markdown"])
def test_every_format_shows_the_fault_the_waiver_and_the_unreadable_file(cli, format):
    text = shown(cli, format, "absent.csv")
    for words in ("suspect-cell", "D5", "Agreed", "does not exist", "no totals are printed"):
        assert words in text
    assert "\x07" not in text


def test_github_annotations_stand_on_the_right_line_and_text_starts_no_command(cli):
    commands = [
        line for line in shown(cli, "github").splitlines() if line.lstrip().startswith("::")
    ]
    assert [line.split("::")[1] for line in commands] == [
        "error file=a%2C b.csv,line=5,title=suspect-cell",
        "notice file=a%2C b.csv,line=6,title=outside-entries (waived)",
    ]
    assert "50%25" in commands[0]


def test_github_annotations_for_a_package_point_into_its_cells(cli, tmp_path):
    nv.pack("a, b.csv", "package")
    first = cli("check", tmp_path / "package", "--format", "github").out.split("::")[1]
    where = dict(pair.split("=") for pair in first.removeprefix("error ").split(","))
    line = (tmp_path / where["file"]).read_text().splitlines()[int(where["line"]) - 1]
    assert where["file"].startswith("package/")
    assert line.startswith("cmaiz,afood,-310")


def test_junit_tells_failures_errors_and_skips_apart(cli):
    root = ElementTree.fromstring(shown(cli, "junit", "absent.csv"))
    assert [root.get(key) for key in ("tests", "failures", "errors", "skipped")] == [
        "5",
        "1",
        "1",
        "2",
    ]
    assert "<b>50%</b>" in root.find(".//failure").text


def test_sarif_has_rules_and_places_and_a_waived_finding_is_no_result(cli):
    (run,) = json.loads(shown(cli, "sarif"))["runs"]
    (fault,) = run["results"]
    assert run["tool"]["driver"]["rules"][fault["ruleIndex"]]["id"] == "suspect-cell"
    assert fault["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "a%2C%20b.csv"},
        "region": {"startLine": 5},
    }
    assert r"\[a\](b) {{0}}" in fault["message"]["text"]
    waived = run["invocations"][0]["toolExecutionNotifications"][-1]
    assert waived["associatedRule"] == {"id": "outside-entries"}
    assert "Waived: Agreed" in waived["message"]["text"]


def test_markdown_shows_the_files_text_as_text(cli):
    page = markdown.markdown(shown(cli, "markdown"))
    text = "".join(ElementTree.fromstring(f"<div>{page}</div>").itertext())
    assert "<b>50%</b> [a](b) {0} | *x*" in text
    assert not any(tag in page for tag in ("<b>", "<a ", "<em>"))


def annotated(cli, *paths):
    cli("check", *paths, "--annotate", "out.xlsx")
    return openpyxl.load_workbook("out.xlsx")


def test_the_annotated_sheet_keeps_the_authors_addresses(cli):
    book = annotated(cli, "a, b.csv")
    sheet, listed = book.worksheets
    assert (sheet["D5"].value, sheet["D5"].fill.fgColor.rgb) == (-310, "FFF4877F")
    assert "Suggested: 310" in sheet["D5"].comment.text
    assert REASON in sheet["M6"].comment.text
    assert sheet["C5"].comment is None
    assert (sheet["A3"].value[:4], sheet["A3"].data_type) == ("=1+1", "s")
    assert not any(
        cell.data_type == "f" for each in book for line in each.iter_rows() for cell in line
    )
    assert "'a, b'!D5" in [cell.hyperlink.location for cell in listed["A"] if cell.hyperlink]


def test_the_author_can_mend_the_annotated_workbook_and_send_it_back(cli):
    book = annotated(cli, "a, b.csv")
    book.worksheets[0]["D5"] = 310
    book.save("mended.xlsx")
    assert cli("check", "mended.xlsx").status == 0


def test_what_only_follows_from_a_suspect_is_paler_and_no_finding_is_cut_off(cli):
    sheet, listed = annotated(cli, "a, b.csv").worksheets
    assert "unbalanced-account" in sheet["B5"].comment.text
    assert sheet["B5"].fill.fgColor.rgb == "FFFCE4E1"
    (line,) = (cell.row for cell in listed["C"] if cell.value == "suspect-cell")
    assert listed.row_dimensions[line].height >= 15 * len(listed.cell(line, 4).value) / 80


def test_a_second_run_replaces_its_workbook_unless_somebody_has_saved_it(cli, tmp_path):
    for _ in range(2):
        assert cli("check", ".", "--annotate", "out.xlsx").status == 1
    openpyxl.load_workbook("out.xlsx").save("out.xlsx")
    saved = (tmp_path / "out.xlsx").read_bytes()
    assert cli("check", ".", "--annotate", "out.xlsx").status == 2
    assert (tmp_path / "out.xlsx").read_bytes() == saved


def test_long_tables_packages_and_refused_files_each_get_a_sheet(cli, tmp_path):
    sam = changed(("cmaiz", "afood", -620))
    sam.cells.to_csv("long.csv", index=False)
    nv.pack(save(sam, tmp_path / "plain.csv"), "findings")
    (tmp_path / "ref.csv").write_text(",a,b\na,1,#REF!\nb,1,2\n")
    long, package, refused, _ = annotated(
        cli, "long.csv", "findings", "ref.csv", "absent.csv"
    ).worksheets
    for sheet in (long, package):
        (cell,) = (c for line in sheet.iter_rows() for c in line if c.comment and c.value == -310)
        assert (sheet.cell(cell.row, 2).value, sheet.cell(1, cell.column).value) == (
            "cmaiz",
            "afood",
        )
    assert "#REF!" in refused["C2"].comment.text

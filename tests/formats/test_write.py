"""Whatever we write, we read back; and a label stays text."""

import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest

import nexus_validate as nv
from nexus_validate.model.errors import InputError, NexusWarning
from tests.examples import CODES, small_cells, small_sam
from tests.formats.printing import LABELS, changed, matrix, save_csv

OUTPUTS = [
    *((suffix, layout) for suffix in ("csv", "tsv", "xlsx") for layout in ("matrix", "long")),
    *((suffix, None) for suffix in ("inc", "gdx", "har")),
]
FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "'=1+1", 'a",=1+1', "a;=1+1", "{=1+1}", "<r>x</r>"]

pytestmark = pytest.mark.filterwarnings("ignore:.*GEMPACK does not allow")


def written(sam, folder, suffix, layout=None):
    if suffix == "gdx":
        pytest.importorskip("gamspy_base")
    nv.write(sam, folder / f"sam.{suffix}", layout=layout)
    return folder / f"sam.{suffix}"


def by_codes(sam):
    return {(row, column): value for row, column, value in sam.table.iloc[:, :3].to_numpy()}


def described():
    sam = small_sam(amaiz={"gov": 0}).described(unit="Millions of crowns (Cr)")
    return sam.with_accounts(sam.accounts.assign(label=LABELS))


@pytest.mark.parametrize(("suffix", "layout"), OUTPUTS)
def test_cells_zeros_and_verdict_come_back(tmp_path, suffix, layout):
    back = nv.read(written(described(), tmp_path, suffix, layout))
    assert by_codes(back) == by_codes(described())
    assert back.value("amaiz", "cmaiz") == 520
    assert nv.check(back).ok


@pytest.mark.parametrize(("suffix", "layout"), OUTPUTS[:-1])
def test_every_digit_comes_back(tmp_path, suffix, layout):
    cells = small_cells()
    cells["value"] *= np.pi * 10.0 ** np.linspace(-20, 20, len(cells))
    sam = nv.SAM.from_cells(cells)
    assert by_codes(nv.read(written(sam, tmp_path, suffix, layout))) == by_codes(sam)


@pytest.mark.parametrize("suffix", ["xlsx", "inc", "gdx", "har"])
def test_order_labels_and_description_come_back(tmp_path, suffix):
    back = nv.read(written(described(), tmp_path, suffix))
    assert back.accounts["label"].to_dict() == dict(zip(CODES, LABELS, strict=True))
    assert list(back.codes) == CODES
    assert (back.metadata.title, back.metadata.synthetic) == ("A synthetic SAM for tests", True)
    assert back.metadata.unit == "Millions of crowns (Cr)"


@pytest.mark.parametrize(("suffix", "layout"), OUTPUTS)
def test_an_input_output_table_comes_back(tmp_path, suffix, layout):
    lines = [["", "farms", "mills", "households"], ["farms", 1, 4, 5], ["mills", 2, 3, 15]]
    table = nv.read(save_csv(tmp_path / "io.csv", [*lines, ["wages", 7, 13, ""]]), standard="io")
    back = nv.read(written(table, tmp_path, suffix, layout))
    assert back.metadata.kind == "io"
    assert back.to_frame().loc["wages"].to_dict() == {"farms": 7, "mills": 13, "households": 0}


def test_the_workbook_has_ifpris_layout(tmp_path):
    path = written(described(), tmp_path, "xlsx")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Notes", "SAM", "Sets", "Sources"]
    sheet = book["SAM"]
    assert (sheet.freeze_panes, sheet["B7"].value, sheet["A8"].value) == ("B8", "amaiz", "amaiz")
    assert (sheet["V8"].value, sheet["B28"].value) == ("=SUM(B8:U8)", "=SUM(B8:B27)")
    assert openpyxl.load_workbook(path, data_only=True)["SAM"]["V8"].value == 600
    sets = {
        name: list(filter(None, rest)) for name, *rest in zip(*book["Sets"].values, strict=True)
    }
    assert sets["households"] == ["hhd-r1", "hhd-u1"]
    assert sets["factors"] == ["flab-n", "flnd", "fcap"]
    assert {"activities", "commodities", "institutions", "taxes"} <= sets.keys()
    assert [cell.value for cell in book["Sets"][2][3:5]] == ["amaiz", "Maize farming"]


@pytest.mark.parametrize(("suffix", "layout"), OUTPUTS[:6])
def test_no_text_becomes_a_formula(tmp_path, suffix, layout):
    codes = [*FORMULAS, *CODES[len(FORMULAS) :]]
    sam = nv.SAM.from_frame(small_sam().to_frame().set_axis(codes).set_axis(codes, axis=1))
    sam = sam.with_accounts(sam.accounts.assign(label="=2+2")).described(title="=A1", unit="=A2")
    path = written(sam, tmp_path, suffix, layout)
    if suffix == "xlsx":
        cells = [cell for s in openpyxl.load_workbook(path) for row in s for cell in row]
        assert all(cell.value.startswith("=SUM(") for cell in cells if cell.data_type == "f")
        assert "=1+1" in [cell.value for cell in cells]
    else:
        lines = csv.reader(path.open(), delimiter="," if suffix == "csv" else "\t")
        assert not [field for line in lines for field in line if field.startswith(tuple("=+-@"))]
    assert by_codes(nv.read(path)) == by_codes(sam)


def test_the_precision_of_merged_cells_is_kept_or_its_loss_announced(tmp_path):
    cells = small_cells(trc={"ctrad": 170}).assign(bound=20.0)
    sam = nv.SAM.from_cells(cells, CODES)
    assert nv.check(sam).ok
    assert nv.check(nv.read(written(sam, tmp_path, "xlsx"))).ok
    with pytest.warns(NexusWarning, match="cannot record how finely"):
        written(sam, tmp_path, "csv")


def test_a_wrong_printed_total_is_not_laundered(tmp_path):
    sam = nv.read(save_csv(tmp_path / "in.csv", changed(matrix(total="total"), V2=1)))
    for suffix in ("csv", "xlsx"):
        assert nv.read(written(sam, tmp_path, suffix)).lineage.origin.totals["value"].iloc[0] == 1
    with pytest.warns(NexusWarning, match="leaves out the printed totals"):
        written(sam, tmp_path, "csv", "long")


def test_an_unknown_extension_is_refused(tmp_path):
    with pytest.raises(InputError, match="the extensions are .csv"):
        written(small_sam(), tmp_path, "xls")


def test_convert(tmp_path, cli):
    source = save_csv(tmp_path / "in.csv", matrix(total="Total"))
    done = cli("convert", source, "-o", tmp_path / "out.csv", "--layout", "long")
    assert (done.status, done.out) == (0, "")
    assert "20 accounts, 71 cells" in done.err
    assert pd.read_csv(tmp_path / "out.csv").iloc[0].to_dict() == {
        "row": "amaiz",
        "column": "cmaiz",
        "value": 6500,
    }
    assert cli("convert", source, "-o", source).status == 2


def test_a_code_that_a_heading_would_change_is_written_only_in_long_form(tmp_path):
    codes = ["a\nb", "c"]
    sam = nv.SAM.from_frame(pd.DataFrame([[0, 5], [5, 0]], index=codes, columns=codes))
    with pytest.raises(InputError, match="line break.*layout=.long"):
        nv.write(sam, tmp_path / "a.csv")
    nv.write(sam, tmp_path / "a.csv", layout="long")
    assert list(nv.read(tmp_path / "a.csv").codes) == codes

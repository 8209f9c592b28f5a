"""A source's own gaps: reported by address, or absorbed where rounding explains them."""

import pytest

import nexus_validate as nv

pytestmark = pytest.mark.filterwarnings("ignore::nexus_validate.NexusWarning")


def test_a_wrong_cell_is_named_by_product_industry_and_address(office):
    office.add(Use={"D6": 900})
    with pytest.raises(nv.DataError) as caught:
        nv.build(office.folder)
    text = str(caught.value).replace("'", "")
    assert "gap of its own of 900 in product A01 (Farm products)" in text
    assert "gap of its own of 900 in industry C10 (Food processing)" in text
    assert "look at Use 2020!D6" in text


def test_init_lists_a_gap_as_open(office, tmp_path):
    office.add(Use={"D6": 900})
    with pytest.warns(nv.NexusWarning, match="900 in product A01"):
        nv.init(tmp_path / "again", from_files=office.workbook, year=2020)


@pytest.mark.parametrize(("more", "stated"), [(900, "accept-gaps = true"), (1, "")])
def test_a_gap_goes_to_its_own_account_or_the_surplus_and_no_use_moves(office, built, more, stated):
    office.add(Use={"D6": more})
    office.state(stated)
    result = nv.build(office.folder)
    sam = result.sam
    assert sam.value("c-A01", "a-C10") == 2310 + more
    assert sam.value("c-A01", "gap") == -more
    # The surplus takes a small gap, so that value added is output less intermediate use.
    taker = "gap" if stated else "fcap"
    assert sam.value(taker, "a-C10") - (0 if stated else built.sam.value(taker, "a-C10")) == -more
    assert len(sam.cells) == len(built.sam.cells) + 2
    assert sam.value("s-i", "gov") == built.sam.value("s-i", "gov")
    assert sam.receipts.tolist() == sam.payments.tolist()
    assert {gap["code"] for gap in result.report["source_gaps"]} == {"A01", "C10"}
    assert nv.check(sam).ok


def test_a_broken_sector_account_is_named(office):
    office.add(Sectors={"D11": 300})
    with pytest.raises(nv.DataError) as caught:
        nv.build(office.folder)
    assert "300 in sector S13" in str(caught.value)
    assert "300 in transaction D4" in str(caught.value)
    office.state("accept-gaps = true")
    assert nv.build(office.folder).sam.value("s-i", "gov") == -187


def test_sector_accounts_of_another_vintage_yield_to_the_tables(office):
    office.add(Sectors={"D16": 200, "D17": -200})
    result = nv.build(office.folder)
    assert result.sam.value("s-i", "gov") == -187
    unmet = {
        one["role"]: one["published"] for one in result.report["sector_accounts"] if one["why"]
    }
    assert unmet == {"consumption": 3020, "saving": -387}
    assert "tables hold" in result.warnings[0]


def test_build_warns_of_sector_accounts_without_a_surplus(office):
    recipe = office.folder / "recipe.toml"
    lines = recipe.read_text(encoding="utf-8").splitlines()
    office.write(next(line for line in lines if 'code = "B2' in line), "")
    office.state("accept-gaps = true")
    assert "lack gross operating surplus" in " ".join(nv.build(office.folder).warnings)


def times_1000(name):
    def edit(book):
        for cell in (cell for row in book[name].iter_rows() for cell in row):
            if isinstance(cell.value, int):
                cell.value *= 1000

    return edit


@pytest.mark.parametrize("sheet", ["Use 2020", "Sectors 2020"])
def test_another_unit_is_refused_by_build_and_scaled_by_init(office, tmp_path, sheet):
    office.change(times_1000(sheet))
    with pytest.raises(nv.NexusError, match="different units"):
        nv.build(office.folder)
    nv.init(tmp_path / "again", from_files=office.workbook, year=2020)
    sam = nv.build(tmp_path / "again").sam
    assert sam.value("s-i", "gov") / sam.value("a-F", "c-F") == pytest.approx(-187 / 2840)
    assert nv.check(sam).ok


@pytest.mark.parametrize("printed", ["2310 p", "2310 (1)", "2310*"])
def test_a_figure_with_a_footnote_is_still_what_its_cell_holds(office, printed):
    office.change(lambda book: book["Use 2020"].__setitem__("D6", printed))
    sam = nv.build(office.folder).sam
    assert sam.value("c-A01", "a-C10") == 2310
    assert nv.check(sam).ok


def test_text_in_the_sector_accounts_is_refused(office):
    office.change(lambda book: book["Sectors 2020"].__setitem__("D11", "see the note"))
    with pytest.raises(nv.InputError, match="text where a figure should be, at .*D11"):
        nv.build(office.folder)


def test_a_negative_cell_is_kept_with_a_waiver_for_that_cell_alone(office):
    office.add(Use={"C12": -5, "C6": 5, "O12": 5, "O6": -5})
    result = nv.build(office.folder)
    assert result.sam.value("c-O", "a-A01") == -5
    assert [(w.rows, w.columns) for w in result.sam.waivers] == [("c-O", "a-A01")]
    assert "1 negative cell" in result.warnings[0]
    assert nv.check(result.sam).ok

"""Tables A1 to A4 of Randriamamonjy and Thurlow (2017), and the way from 58 sectors to 42."""

import re

import pandas as pd
import pytest

from nexus_validate.model.errors import InputError
from nexus_validate.model.sam import SAM
from nexus_validate.standards.concordances import concordance, mapping_to
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.entries import entries_of
from nexus_validate.standards.loading import load_standard

NEXUS = load_standard("nexus-58")


@pytest.fixture
def printed(real):
    """Give the lines of an appendix table, without its headings."""
    text = real("../references/nexus-kenya-2013.md").read_text(encoding="utf-8")

    def lines(name):
        table = re.search(rf"(?ms)^Table {name}\..*?(?=^Table A\d\.|\Z)", text)[0]
        rows = [[f.strip() for f in line.split("|")[1:-1]] for line in table.splitlines()]
        return [r for r in rows if r and not re.match("Code|-|Nexus|Government|Balance", r[0])]

    return lines


def pairs(table, *columns):
    return list(table[list(columns)].itertuples(index=False, name=None))


def under(standard, codes):
    cells = pd.DataFrame({"row": codes, "column": codes, "value": 1.0})
    return with_standard(SAM.from_cells(cells), standard)


def test_isic_is_table_a1(printed):
    table = pd.DataFrame(printed("A1"), columns=["sector", "name", "code", "label"])
    table = table.assign(
        sector=table["sector"].replace("", None).ffill(), code=table["code"].str.rstrip("x")
    )
    isic = concordance("isic")
    assert pairs(isic[isic["note"] == ""], "code", "sector") == pairs(table, "code", "sector")


def test_faostat_is_table_a2(printed):
    items = [(c, sector) for sector, text in printed("A2") for c in re.findall(r"\((\d+)\)", text)]
    assert pairs(concordance("faostat"), "code", "sector") == items


def _macro(code):
    return "com" if code[:1] == "c" else code.removesuffix("-__").replace("ment", "ent")


def test_gfsm_is_table_a3_but_for_two_stated_choices(printed):
    table = {code: (_macro(row), _macro(column)) for code, _, row, column in printed("A3")}
    table |= {"112": ("atax", "act"), "116": ("gov", "ent")}
    assert {c: (r, k) for c, r, k in pairs(concordance("gfsm"), "code", "row", "column")} == table


def test_bpm6_is_table_a4_with_its_misprints_mended(printed):
    expected = []
    for code, label, row, column in printed("A4"):
        code = code.replace("OCN", "OIN") if "Insurance" in label else code.replace("IFI", "IPI")
        sector = "".join(re.findall(r"\bc([a-z]{4})\b", f"{row} {column}"))
        expected.append((code, _macro(row), _macro(column), sector))
    assert pairs(concordance("bpm6"), "code", "row", "column", "sector") == expected


def test_isic_reaches_every_sector_and_keeps_leading_zeros():
    isic = concordance("isic")
    assert set(isic["sector"]) == {a.sector for a in NEXUS.accounts if a.sector}
    assert isic.loc[isic["code"] == "0112", "sector"].tolist() == ["rice"]
    assert isic.loc[isic["code"] == "1072", "sector_42"].tolist() == ["food"]


@pytest.mark.parametrize("name", ["gfsm", "bpm6"])
def test_each_line_feeds_the_entry_that_lists_it(name):
    table = concordance(name)
    parents = dict(pairs(table, "code", "parent"))
    assert len(parents) == len(table)
    assert set(parents.values()) <= {"", *parents}
    lines = table[table["entry"] > 0]
    found = entries_of(under("macro", [a.code for a in load_standard("macro").accounts]), lines)
    assert found["entry"].tolist() == lines["entry"].tolist()
    assert found["allowed"].all()
    for code, number in pairs(lines, "code", "entry"):
        assert {code, parents[code]} & set(NEXUS.entry(number).codes[name])


def test_every_account_of_the_58_has_a_place_among_the_42():
    mapping = mapping_to(under("nexus-58", NEXUS.suggested), "nexus-42")
    assert set(mapping) == set(load_standard("nexus-42").suggested)
    merged = {
        "aocer": "asorg aocer",
        "cmine": "ccoal ccoil cngas comin",
        "afood": "ameat afveg afoil agmll asref afood",
        "ctext": "ctext cclth cleat",
        "flab-s": "flab-rs flab-rt flab-us flab-ut",
        "hhd-r3": "hhd-f3 hhd-n3",
    }
    assert {new: " ".join(mapping.index[mapping == new]) for new in merged} == merged


def test_a_variant_goes_back_to_its_national_account():
    sam = under("nexus-58", ["amaiz-r1", "flab-rn-f", "cmaiz"])
    assert mapping_to(sam, "national").tolist() == ["amaiz", "flab-rn", "cmaiz"]
    assert mapping_to(sam, "nexus-42").tolist() == ["amaiz", "flab-n", "cmaiz"]


def test_what_has_no_place_is_named():
    with pytest.raises(InputError, match="no place for acere"):
        mapping_to(under("nexus", ["amaiz", "acere"]), "nexus-42")
    with pytest.raises(InputError, match="Did you mean gfsm"):
        concordance("gfs")

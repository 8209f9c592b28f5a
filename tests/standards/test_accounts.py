"""The shipped standards' accounts, against Randriamamonjy and Thurlow (2017), Tables 2 to 7."""

import re
from collections import Counter

import pytest

from nexus_validate.standards.loading import load_standard, standard_names


def codes(standard, kind):
    return [
        a.code for a in load_standard(standard).accounts if a.kind == kind and a.use != "accepted"
    ]


def test_the_shipped_standards():
    assert standard_names() == [
        "generic", "io", "kenya-2003", "macro", "nexus", "nexus-42", "nexus-58", "sna",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("name", "sectors", "labour", "capital", "households"),
    [("nexus-58", 58, 8, 4, 15), ("nexus-42", 42, 3, 1, 10)],
)
def test_how_many_accounts_of_each_kind(name, sectors, labour, capital, households):
    kinds = ("activity", "commodity", "labour", "land", "capital", "household")
    counts = [len(codes(name, kind)) for kind in kinds]
    assert counts == [sectors, sectors, labour, 1, capital, households]
    assert len(load_standard(name).suggested) == sum(counts) + 12


def test_the_codes_are_those_of_the_publication(real):
    text = real("../references/nexus-kenya-2013.md").read_text(encoding="utf-8")
    sectors = text[text.index("Table 2. Standard") : text.index("Factors of production: Nexus")]
    others = text[text.index("Table 3. Standard") : text.index("Regional and sex-disaggregated")]
    printed = [
        *(p + code for code in re.findall(r"\| ([a-z]{4}) (?=\|)", sectors) for p in "ac"),
        *re.findall(r"(?m)^\| ([a-z][a-z0-9-]+) \|", others),
    ]
    assert Counter(load_standard("nexus-58").suggested) == Counter(printed) - Counter(["total"])


@pytest.mark.parametrize(
    ("code", "kind"),
    [
        ("trc", "margin"),
        ("ent", "enterprise"),
        ("gov", "government"),
        ("atax", "activity-tax"),
        ("dtax", "direct-tax"),
        ("etax", "export-tax"),
        ("ftax", "factor-tax"),
        ("mtax", "import-tax"),
        ("stax", "sales-tax"),
        ("s-i", "savings"),
        ("dstk", "stocks"),
        ("row", "world"),
    ],
)
def test_the_other_accounts_have_one_kind_in_every_nexus_standard(code, kind):
    for name in ("nexus-58", "nexus-42", "nexus", "macro", "kenya-2003"):
        assert load_standard(name).classify([code])["kind"].tolist() == [kind]


@pytest.mark.parametrize(
    ("code", "kind", "national"),
    [
        ("flab-rn-f", "labour", "flab-rn"),
        ("flnd-m", "land", "flnd"),
        ("fcap-l-f", "capital", "fcap-l"),
        ("hhd-u5-m", "household", "hhd-u5"),
        ("amaiz-r12", "activity", "amaiz"),
        ("fcap-c-r1", "capital", "fcap-c"),
        ("hhd-f1-r2-f", "household", "hhd-f1"),
        ("ent-DT", "enterprise", "ent"),
        ("fcap-n", "capital", "fcap-n"),
    ],
)
def test_gendered_and_regional_variants_are_known(code, kind, national):
    found = load_standard("nexus-58").classify([code]).iloc[0]
    assert (found["kind"], found["national"], found["known"]) == (kind, national, True)


def test_a_variant_is_labelled_and_paired_with_its_commodity():
    found = load_standard("nexus-58").classify(["flnd-f", "AMAIZ-r1", "cmaiz"])
    assert found["label"].iloc[0] == "Land - crops (female)"
    assert found["sector"].tolist() == ["", "maiz", "maiz"]


def test_a_modellers_own_code_is_known_only_to_the_widest_standard():
    own = ["acere", "cfert", "flab-t"]
    narrow, wide = (load_standard(name).classify(own) for name in ("nexus-42", "nexus"))
    assert narrow["kind"].tolist() == wide["kind"].tolist() == ["activity", "commodity", "labour"]
    assert not narrow["known"].any()
    assert wide["known"].all()


def test_kenya_2003_has_the_49_sectors_of_its_table_a1(real):
    text = real("../references/kippra-kenya-2003.md").read_text(encoding="utf-8")
    table = text[text.index("Social /") : text.index("istrict name")]
    printed = re.findall(r"(?m)^ ?(a[a-z]{3,4})\s", table)
    assert len(printed) == 49
    assert codes("kenya-2003", "activity") == ["act", *printed]

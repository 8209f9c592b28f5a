import pytest

from nexus_validate.model.accounts import account_table
from nexus_validate.standards.detection import detect, with_standard
from nexus_validate.standards.loading import load_standard
from tests.examples import CODES, small_sam

FULL = {name: load_standard(name).suggested for name in ("nexus-58", "nexus-42", "macro")}


def detected(codes):
    return detect(account_table(codes)).name


def replaced(name, old, *new):
    return [each for code in FULL[name] for each in (new if code == old else [code])]


@pytest.mark.parametrize("name", FULL)
def test_a_full_list_is_its_own_standard_in_any_order_and_case(name):
    assert detected(FULL[name]) == name
    assert detected([code.upper() for code in reversed(FULL[name])]) == name


@pytest.mark.parametrize("name", ["nexus-58", "nexus-42"])
def test_a_country_may_lack_sectors_taxes_and_stocks(name):
    lacking = {"arice", "crice", "atoba", "acoal", "atax", "etax", "ftax", "mtax", "dstk"}
    assert detected([code for code in FULL[name] if code not in lacking]) == name


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("nexus-42", "cmaiz", ["cmiaz"]),
        ("nexus-42", "hhd-r3", ["hhd-r33"]),
        ("nexus-42", "gov", ["govt"]),
        ("nexus-42", "gov", []),
        ("nexus-58", "hhd-u5", []),
        ("macro", "gov", ["govt"]),
    ],
)
def test_a_slip_does_not_move_a_table_to_a_standard_that_would_excuse_it(name, old, new):
    assert detected(replaced(name, old, *new)) == name


def test_variants_stay_in_their_standard():
    assert detected(replaced("nexus-58", "flab-rn", "flab-rn-m", "flab-rn-f")) == "nexus-58"
    assert detected(replaced("nexus-42", "amaiz", "amaiz-r1", "amaiz-r2")) == "nexus-42"


def test_sectors_of_the_authors_own_make_it_nexus():
    assert detected([*FULL["nexus-42"], "afert", "cfert"]) == "nexus"
    assert detected(CODES) == "nexus"


@pytest.mark.parametrize(
    "codes",
    [
        ["ACT", "COM", "FAC", "ENT", "HOU", "GOV", "GIN", "CAP", "ROW"],
        ["agriculture", "commerce", "labour", "capital", "households"],
        ["01", "02", "03"],
        ["a", "b"],
    ],
)
def test_other_publishers_codes_are_generic(codes):
    assert detected(codes) == "generic"


def test_a_standard_gives_kinds_and_labels_but_keeps_the_authors_label():
    sam = small_sam()
    sam = sam.with_accounts(sam.accounts.assign(label=["Mahindi", *[""] * (len(CODES) - 1)]))
    accounts = with_standard(sam).accounts
    assert accounts.loc["amaiz", ["label", "kind"]].tolist() == ["Mahindi", "activity"]
    assert accounts.loc["mtax", ["label", "kind"]].tolist() == ["Taxes - imports", "import-tax"]

import pandas as pd
import pytest

from nexus_validate.model.accounts import account_table
from nexus_validate.model.errors import InputError
from nexus_validate.model.selectors import select, selector_text

KINDS = {"flab": "labour", "fcap": "capital", "hhd-r": "household", "hhd-u": "household"}
ODD = ["Oils, fats", "a*", "!x", "@y", 'say "no"', "ab"]
ACCOUNTS = account_table(
    pd.DataFrame({"code": [*KINDS, *ODD], "kind": [*KINDS.values(), *["other"] * len(ODD)]})
)


def named(selector, **options):
    return ACCOUNTS.index[select(ACCOUNTS, selector, **options)].tolist()


@pytest.mark.parametrize(
    ("selector", "codes"),
    [
        ("flab", ["flab"]),
        ("hhd-*", ["hhd-r", "hhd-u"]),
        ("@factor", ["flab", "fcap"]),
        ("hhd-u, @labour", ["flab", "hhd-u"]),
        (["@household", "!hhd-r"], ["hhd-u"]),
        ("!@other,!f*", ["hhd-r", "hhd-u"]),
    ],
)
def test_terms(selector, codes):
    assert named(selector) == codes


@pytest.mark.parametrize("code", ODD)
def test_a_code_means_itself_whatever_it_holds(code):
    assert named(code) == [code]
    assert named(selector_text(["flab", code])) == ["flab", code]


@pytest.mark.parametrize(
    ("selector", "message"),
    [
        ("flab,fcapp", "Did you mean fcap"),
        ("@houshold", "Did you mean @household"),
        ("@tax", "No account is of the kind"),
        ("flab,!flab", "leaves no account"),
        ("", "empty"),
    ],
)
def test_matching_nothing_is_an_error(selector, message):
    with pytest.raises(InputError, match=message):
        named(selector)


def test_a_standard_may_name_accounts_that_are_absent():
    assert named("flab,etax,@tax", required=False) == ["flab"]

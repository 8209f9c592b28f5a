import pytest

from nexus_validate.reports.derivation import Operand, in_numbers, plain_label, sentence

FIGURES = {
    "a": Operand("Spending", 2000, "million"),
    "b": Operand("Rural", 25),
    "c": Operand("All", 200),
    "d": Operand("Subsidies", -4),
}


@pytest.mark.parametrize(
    ("formula", "said", "numbers"),
    [
        ("{a} * {b} / {c}", '12.5% of "Spending"', "2,000 million × 25 / 200"),
        ("{b} / {c} * {a}", '12.5% of "Spending"', "25 / 200 × 2,000 million"),
        ("{c} - {d}", '"All" less "Subsidies"', "200 - (-4)"),
        ("-{b}", 'The same as "Rural", with the other sign', "-25"),
        ("{b} * 1000", '"Rural" times 1,000', "25 × 1,000"),
        ("{b} + {c} + {d}", "The sum of 3 figures", "25 + 200 + (-4)"),
        ("{c} - {b} - {b}", '"All", less 2 other figures', "200 - 25 - 25"),
        ("sqrt({b} * ({c} + 1e-05))", "Computed from 2 figures", "√(25 × (200 + 0.00001))"),
        ("saved(3.5, {b})", "The value that the workbook saved", ""),
        ("{unknown} / 2", '"unknown" divided by 2', "? / 2"),
    ],
)
def test_a_formula_is_a_sentence_and_a_sum(formula, said, numbers):
    assert (sentence(formula, FIGURES), in_numbers(formula, FIGURES)) == (said, numbers)


def test_a_long_sum_is_folded_outside_its_brackets():
    formula = "({b} + {c}) * -{b} + " + " + ".join(["{c}"] * 9)
    assert in_numbers(formula, FIGURES, 2) == "(25 + 200) × -25 + 200 ... and 8 more terms"


def test_a_label_names_only_the_accounts_of_its_id():
    labels = {"cmaiz": "Maize", "row": "Rest of the world"}
    assert plain_label("com:cmaiz", "Use in row, of: cmaiz", labels) == "Use in row, of: Maize"


def test_a_sum_in_one_unit_gives_it_once():
    assert in_numbers("{a} + {a} - {a}", FIGURES) == "2,000 + 2,000 - 2,000 (all in million)"
    assert in_numbers("{a} + {a} + {b}", FIGURES) == "2,000 million + 2,000 million + 25"


def test_a_label_drops_the_codes_of_its_block():
    label = "Sum of the shares of consumption (com, hhd) for cmaiz"
    said = plain_label("sum:com:hhd:cmaiz", label, {"cmaiz": "Maize"})
    assert said == "Sum of the shares of consumption for Maize"

"""A formula as a reader would say it: a sentence, and the sum with its numbers filled in."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from nexus_validate.model.formulas import SAVED
from nexus_validate.model.wording import amount, counted

_TOKEN = re.compile(r"\{([^{}]+)\}|(\d+\.?\d*(?:e[-+]?\d+)?)|(\*\*|[a-z]+|\S)")
_SIGNS = {"*": "×", "**": "^", "sqrt": "√"}


class Operand(NamedTuple):
    """A figure as a formula uses it."""

    label: str
    value: float | None
    unit: str | None = None

    @property
    def named(self) -> str:
        """Its label as a sentence holds it. A plain number has none."""
        return f'"{self.label}"' if self.label else amount(self.value or 0, 10)


def short_labels(accounts: pd.DataFrame) -> dict[str, str]:
    """Return the accounts' labels by code. A sector's loses a prefix such as `Activities - `."""
    labels, sector = accounts["label"], accounts["kind"].isin(["activity", "commodity"])
    short = labels.str.replace(r"^(?:Activities|Commodities) - ", "", regex=True)
    return dict(zip(accounts.index, labels.mask(sector, short), strict=True))


def plain_label(name: str, label: str | None, accounts: Mapping[str, str]) -> str:
    """Return a figure's label, with the labels of the accounts that its id names by code."""
    text = label or name
    parts = re.split("[:#]", name)[1:]
    codes = {code for code in parts if accounts.get(code)}
    if len(parts) > 1 and not codes & set(parts[:2]):
        # A block's codes add nothing to the words that name it.
        text = re.sub(rf"(?<! for) \({re.escape(parts[0])}, {re.escape(parts[1])}\)", "", text)
    if not codes:
        return text
    # A code counts only where a label leaves room for one, since it may also be a word.
    choices = "|".join(map(re.escape, sorted(codes, key=len, reverse=True)))
    pattern = rf"(: |\(|, | of | by | in | for | within )({choices})(?=$|[,)]| by | in )"
    return re.sub(pattern, lambda found: found[1] + accounts[found[2]], text)


def sentence(formula: str, operands: Mapping[str, Operand]) -> str:
    """Say what a formula does with its figures."""
    tokens = _TOKEN.findall(formula)
    shape = "".join("x" if name else "n" if number else sign for name, number, sign in tokens)
    used = [_operand(name, number, operands) for name, number, sign in tokens if not sign]
    said = [one.named for one in used[:3]]
    if shape.startswith(SAVED):
        return "The value that the workbook saved"
    if shape in ("n", "-n"):
        return "A number that is written in the formula"
    if shape in ("x*x/x", "x/x*x", "x*(x/x)"):
        return _share(*(used[2:] + used[:2] if shape == "x/x*x" else used))
    if shape in ("x", "-x"):
        return f"The same as {said[0]}" + ", with the other sign" * (shape != "x")
    if re.fullmatch("[xn][-+*/][xn]", shape):
        link = {"+": "plus", "-": "less", "*": "times", "/": "divided by"}[shape[1]]
        return f"{said[0]} {link} {said[1]}"
    if re.fullmatch("-?[xn]([-+][xn])+", shape):
        less = shape.count("-")
        if not less or less == len(used):
            return f"{'Minus the' if less else 'The'} sum of {len(used):,} figures"
        first = said[0] if len(used) - less == 1 and shape[0] != "-" else None
        added = first or f"The sum of {counted(len(used) - less, 'figure')}"
        return f"{added}, less {counted(less, 'other figure')}"
    return f"Computed from {counted(len({name for name, _, _ in tokens if name}), 'figure')}"


def in_numbers(formula: str, operands: Mapping[str, Operand], most: int | None = None) -> str:
    """Write a formula with its numbers and units. A sum is folded after `most` terms."""
    tokens = _TOKEN.findall(formula)
    if tokens and tokens[0][2] == SAVED:
        return ""
    terms = _terms(tokens)
    shown = terms if most is None or len(terms) <= most + 1 else terms[:most]
    units = {_operand(name, number, operands).unit for name, number, sign in tokens if not sign}
    is_sum = len(terms) > 2 and {sign for _, _, sign in tokens} <= {"", "+", "-"}
    shared = units.pop() if is_sum and len(units) == 1 else None
    if shared:
        operands = {name: operands[name]._replace(unit=None) for name, _, _ in tokens if name}
    text = _written([token for term in shown for token in term], operands)
    if rest := len(terms) - len(shown):
        text += f" ... and {counted(rest, 'more term')}"
    return f"{text} (all in {shared})" if shared else text


def _share(whole: Operand, part: Operand, of: Operand) -> str:
    if part.value is not None and of.value and 0 <= (share := part.value / of.value) <= 1:
        percent = amount(float(f"{share * 100:.3g}"))
        return f"{percent}% of {whole.named}"
    return f"{whole.named}, scaled by the ratio of two figures"


def _operand(name: str, number: str, operands: Mapping[str, Operand]) -> Operand:
    if name:
        return operands.get(name) or Operand(name, None)
    return Operand("", float(number))


def _terms(tokens: Sequence[tuple[str, str, str]]) -> list[list[tuple[str, str, str]]]:
    """Cut a formula before each plus or minus that lies outside all brackets."""
    terms: list[list[tuple[str, str, str]]] = [[]]
    depth, after_value = 0, False
    for token in tokens:
        sign = token[2]
        if sign in ("+", "-") and after_value and not depth:
            terms.append([])
        terms[-1].append(token)
        depth += (sign == "(") - (sign == ")")
        after_value = sign in ("", ")")
    return terms


def _written(tokens: Sequence[tuple[str, str, str]], operands: Mapping[str, Operand]) -> str:
    text, after_value = "", False
    for name, number, sign in tokens:
        if sign:
            shown = _SIGNS.get(sign, sign)
            text += f" {shown} " if after_value and sign != ")" else shown
        elif number:
            text += amount(float(number), 10)
        else:
            one = _operand(name, number, operands)
            shown = "?" if one.value is None else amount(one.value)
            shown = f"({shown})" if text and shown.startswith("-") else shown
            text += f"{shown} {one.unit}" if one.unit else shown
        after_value = sign in ("", ")")
    return text

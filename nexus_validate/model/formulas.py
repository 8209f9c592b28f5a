"""Formulas over named figures, such as `{gfs:1111} * {share:dtax:hhd-r1}`.

A formula holds numbers, figure ids in braces, `+ - * / **`, `sqrt` and brackets. It is parsed,
never run. `saved(12.5, {a}, {b})` is a value that a workbook saved, with the figures that it came
from, where its own formula is not replayed.

In a step, `{before}` is the cell's value before it, or that of the cell it was split from.
"""

from __future__ import annotations

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping

from nexus_validate.model.errors import InputError

BEFORE = "before"
SAVED = "saved"

_REFERENCE = re.compile(r"\{([^{}]+)\}")
_OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}


def references(formula: str) -> list[str]:
    """Return the ids of the figures that a formula uses, each once."""
    return list(dict.fromkeys(_REFERENCE.findall(formula)))


def evaluate(formula: str, figures: Mapping[str, float]) -> float:
    """Work out a formula from the values of its figures."""

    def number(match: re.Match[str]) -> str:
        if match[1] not in figures:
            raise InputError(f"The formula '{formula[:80]}' uses the unknown figure '{match[1]}'.")
        return f"({float(figures[match[1]])!r})"

    try:
        return _value(ast.parse(_REFERENCE.sub(number, formula).strip(), mode="eval").body)
    except ZeroDivisionError:
        raise InputError(f"The formula '{formula[:80]}' divides by zero.") from None
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
        raise InputError(
            f"The formula '{formula[:80]}' cannot be read. It may hold numbers, figures in "
            "braces, + - * / **, sqrt and brackets."
        ) from None


def _value(node: ast.expr) -> float:
    # A long sum nests to the left. Walking down that side keeps the recursion shallow.
    pending = []
    while isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        pending.append(node)
        node = node.left
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        value = float(node.value)
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub | ast.UAdd):
        value = _value(node.operand) * (-1 if isinstance(node.op, ast.USub) else 1)
    elif isinstance(node, ast.Call) and ast.unparse(node.func) == "sqrt" and not node.keywords:
        (argument,) = node.args
        value = math.sqrt(_value(argument))
    elif isinstance(node, ast.Call) and ast.unparse(node.func) == SAVED and node.args:
        value = _value(node.args[0])
    else:
        raise ValueError("not arithmetic")
    for operation in reversed(pending):
        value = _OPERATORS[type(operation.op)](value, _value(operation.right))
    return value

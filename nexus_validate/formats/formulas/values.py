"""What a formula works with. A number remembers how it was made from cells."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from nexus_validate.model.addresses import address

_SUM, _PRODUCT, _ATOM = range(3)
_TERMS = 200
_ARITHMETIC: dict[str, tuple[Callable[[float, float], float], int]] = {
    "+": (operator.add, _SUM),
    "-": (operator.sub, _SUM),
    "*": (operator.mul, _PRODUCT),
    "/": (operator.truediv, _PRODUCT),
    "^": (math.pow, _PRODUCT),
}
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


class NotReplayedError(Exception):
    """A formula is not worked out here. The text says why."""


class Cell(NamedTuple):
    """A cell of a workbook."""

    sheet: str
    line: int
    place: int

    def __str__(self) -> str:
        return address(self.line, self.place, self.sheet)

    @property
    def figure(self) -> str:
        """Its id among a lineage's figures. A sheet's name may hold braces, but never brackets."""
        return str(self).replace("{", "[").replace("}", "]")


class Area(NamedTuple):
    """A range of a sheet."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        """Its height and width."""
        return self.bottom - self.top + 1, self.right - self.left + 1

    def at(self, down: int, across: int) -> Area:
        """Return one of its cells, counting from 0."""
        line, place = self.top + down, self.left + across
        return Area(self.sheet, line, place, line, place)

    def holds(self, cell: Cell) -> bool:
        """Whether a cell lies in it."""
        inside = self.top <= cell.line <= self.bottom and self.left <= cell.place <= self.right
        return inside and cell.sheet == self.sheet


@dataclass(frozen=True, slots=True)
class Error:
    """An error value. `cell` is the one that it was read from, and None where it arose just now."""

    code: str
    cell: Cell | None = None


@dataclass(frozen=True, slots=True)
class Number:
    """A number, with its `text` as a formula of the lineage.

    `size` is the largest number that was added on the way, which sets its floating-point dust.
    `typed` says that it rests on a number that was typed into the formula itself.
    """

    value: float
    text: str
    size: float
    rank: int = _ATOM
    typed: bool = False


Scalar = Number | Error | str | bool | None
Array = list[list[Scalar]]
Value = Scalar | Area | Array


def constant(value: float) -> Number:
    """Return a number in a formula. A power of ten, as in `/1000` or `1-x`, is no datum."""
    plain = value == 0 or math.log10(abs(value)).is_integer()
    text = repr(value).removesuffix(".0")
    return Number(value, text, abs(value), _SUM if value < 0 else _ATOM, not plain or 0 < value < 1)


def number(value: Scalar) -> Number | Error:
    """Return a value as arithmetic takes it."""
    if isinstance(value, Number | Error):
        return value
    if not isinstance(value, str):
        return constant(float(bool(value)))
    if any(map(str.isdigit, value)):
        raise NotReplayedError("it takes a text for a number")
    return Error("#VALUE!")


def truth(value: Scalar) -> bool | Error:
    """Return a value as a condition takes it."""
    if isinstance(value, str):
        raise NotReplayedError("it takes a text for a condition")
    if isinstance(value, Number):
        return not _equal(value, constant(0.0))
    return value if isinstance(value, Error) else bool(value)


def text(value: Scalar) -> str:
    """Return a value as `&` joins it."""
    if isinstance(value, Number):
        return f"{value.value:.15g}"
    return str(value).upper() if isinstance(value, bool) else str(value or "")


def operated(symbol: str, left: Scalar, right: Scalar) -> Scalar:
    """Apply an operator to two values."""
    if error := next((one for one in (left, right) if isinstance(one, Error)), None):
        return error
    if symbol == "&":
        return text(left) + text(right)
    if symbol in _COMPARISONS:
        return _compared(symbol, left, right)
    a, b = number(left), number(right)
    if isinstance(a, Error) or isinstance(b, Error):
        return Error("#VALUE!")
    work, rank = _ARITHMETIC[symbol]
    try:
        value = work(a.value, b.value)
    except ZeroDivisionError:
        return Error("#DIV/0!")
    except (ValueError, OverflowError):
        value = math.inf
    if not math.isfinite(value):
        return Error("#NUM!")
    if symbol == "^":
        written = f"{_inside(a, _ATOM)} ** {_inside(b, _ATOM)}"
    else:
        written = f"{_inside(a, rank)} {symbol} {_inside(b, rank + 1)}"
    sizes = {"*": a.size * b.size, "/": a.size / (abs(b.value) or 1), "^": abs(value)}
    return Number(value, written, sizes.get(symbol, max(a.size, b.size)), rank, a.typed or b.typed)


def negated(value: Scalar) -> Scalar:
    """Change a sign."""
    one = number(value)
    if isinstance(one, Error):
        return one
    return Number(-one.value, f"-{_inside(one, _ATOM)}", one.size, _PRODUCT, one.typed)


def total(values: Sequence[Scalar]) -> Number | Error:
    """Add the numbers among some values. Zeros are left out of the text, unless all are zero."""
    if error := next((one for one in values if isinstance(one, Error)), None):
        return error
    numbers = [one for one in values if isinstance(one, Number)]
    terms = [one for one in numbers if one.value] or numbers[:1] or [constant(0.0)]
    if len(terms) == 1:
        return terms[0]
    if len(terms) > _TERMS:
        # Python cannot parse a sum of thousands of terms unless it has brackets.
        return total([total(terms[k : k + _TERMS]) for k in range(0, len(terms), _TERMS)])
    value = sum(one.value for one in terms)
    if not math.isfinite(value):
        return Error("#NUM!")
    written = " + ".join(_inside(one, _PRODUCT) for one in terms)
    return Number(value, written, max(t.size for t in terms), _SUM, any(t.typed for t in terms))


def _inside(one: Number, rank: int) -> str:
    return one.text if one.rank >= rank else f"({one.text})"


def _equal(a: Number, b: Number) -> bool:
    # Spreadsheet programs differ in what they take for floating-point dust.
    if 0 < abs(a.value - b.value) <= 1e-13 * max(a.size, b.size):
        raise NotReplayedError("it compares two numbers that are all but equal")
    return a.value == b.value


def _compared(symbol: str, left: Scalar, right: Scalar) -> bool:
    a, b = _filled(left, right), _filled(right, left)
    if isinstance(a, Number) and isinstance(b, Number):
        return _COMPARISONS[symbol](0 if _equal(a, b) else a.value - b.value, 0)
    if isinstance(a, str) and isinstance(b, str) and symbol not in ("=", "<>"):
        raise NotReplayedError("it puts texts in order")
    keys = [(isinstance(v, bool), not isinstance(v, Number), text(v).lower()) for v in (a, b)]
    return _COMPARISONS[symbol](*keys)


def _filled(value: Scalar, other: Scalar) -> Scalar:
    """A blank is compared as the other side's kind of nothing."""
    if value is not None:
        return value
    return "" if isinstance(other, str) else False if isinstance(other, bool) else constant(0.0)

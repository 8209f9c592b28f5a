"""Numbers as people print them: which texts are numbers, and what each is worth.

A file has millions of numbers but few shapes (`9,999.99`), so the patterns run on the shapes.
"""

from __future__ import annotations

import re
from enum import IntEnum

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic_core import from_json

Texts = NDArray[np.object_]


class Form(IntEnum):
    """What a cell's text can be."""

    TEXT = 0
    BROKEN = 1  # An error value, where a number was meant.
    PLAIN = 2  # The same number in every style.
    NIL = 3  # A dash for zero.
    POINT = 4  # A number only with a decimal point.
    COMMA = 5  # A number only with a decimal comma.
    EITHER_POINT = 6  # 4.886
    EITHER_COMMA = 7  # 4,886


NEVER_CALCULATED = "#UNCALCULATED!"

_MINUS = "−–‒—‐‑－"
_SPACING = " \u00a0\u2007\u2009\u202f'’"
_CURRENCY = "$€£¥₹₦₱"
_WIDE = dict(zip("０１２３４５６７８９．，", "0123456789.,", strict=True))
_SHAPE = str.maketrans(
    _WIDE
    | dict.fromkeys("012345678０１２３４５６７８９", "9")
    | dict.fromkeys(_MINUS, "-")
    | dict.fromkeys(_SPACING, " ")
    | dict.fromkeys(_CURRENCY, "$")
    | {"E": "e"}
)
_BARE = _WIDE | dict.fromkeys(f"{_SPACING}{_CURRENCY})+") | dict.fromkeys(f"{_MINUS}(", "-")
_CLEAN = {
    ".": str.maketrans(_BARE | dict.fromkeys(",，")),
    ",": str.maketrans(_BARE | dict.fromkeys(".．") | dict.fromkeys(",，", ".")),
}
_SIGNED = re.compile(r"(?:\$ *)?(?:\( *(.+?) *\)|[-+] *(.+)|(.+?)-|(.+))")
_NIL = re.compile(r"[$ ]*-{1,3}[$ ]*|eps", re.IGNORECASE)
_BROKEN = re.compile(r"#[^\s]{1,20}[!?]|#N/[AD]|#+|err:9+|[-+]?(nan|inf|infinity)|undf", re.I)
_LONGEST = 400


def _digits(decimal: str, group: str) -> re.Pattern[str]:
    # Groups of two admit the lakh and crore.
    whole = "|".join(["9+", *(f"9{{1,3}}(?:(?:{g}999)*|(?:{g}99)+){g}999" for g in (group, " "))])
    return re.compile(rf"(?:(?:{whole})(?:{decimal}9*)?|{decimal}9+)(?:e[-+]?9{{1,3}})?")


_WITH_POINT, _WITH_COMMA = _digits(r"\.", ","), _digits(",", r"\.")


def forms_of(texts: Texts) -> NDArray[np.int8]:
    """Return the `Form` of each text."""
    which, distinct = pd.factorize(texts)
    return forms_of_distinct(distinct)[which]


def forms_of_distinct(texts: Texts) -> NDArray[np.int8]:
    """Do as `forms_of`, for texts that seldom repeat."""
    if len(texts) == 0:
        return np.zeros(0, dtype=np.int8)
    shape, shapes = pd.factorize(_translated(texts, _SHAPE))
    forms = np.array(list(map(_form, shapes)), dtype=np.int8)[shape]
    # Nobody groups thousands after a leading zero.
    for either, sure in ((Form.EITHER_POINT, Form.POINT), (Form.EITHER_COMMA, Form.COMMA)):
        at = np.flatnonzero(forms == either)
        bare = _translated(texts[at], _CLEAN["."]).astype(str)
        forms[at[np.strings.startswith(np.strings.lstrip(bare, "-"), "0")]] = sure
    return forms


def values_of(texts: Texts, forms: NDArray[np.int8], decimal: str) -> NDArray[np.float64]:
    """Return each text's value under a decimal mark, or NaN where it has none."""
    values = np.where(forms == Form.NIL, 0.0, np.nan)
    foreign = Form.COMMA if decimal == "." else Form.POINT
    readable = (forms >= Form.PLAIN) & (forms != Form.NIL) & (forms != foreign)
    bare = "\0".join(texts[readable].tolist()).translate(_CLEAN[decimal])
    try:
        # Most numbers are as JSON has them, which is read exactly and in a third of the time.
        values[readable] = from_json("[" + bare.replace("\0", ",") + "]")
    except (ValueError, OverflowError):
        # Accountants put the minus sign last.
        values[readable] = [-float(t[:-1]) if t[-1] == "-" else float(t) for t in bare.split("\0")]
    values[np.isinf(values)] = np.nan
    return values


def _translated(texts: Texts, table: dict[int, str] | dict[int, str | None]) -> Texts:
    """Translate many texts in one call. No text holds a NUL: the readers see to that."""
    if len(texts) == 0:
        return texts
    return np.array("\0".join(texts.tolist()).translate(table).split("\0"), dtype=object)


def _form(shape: str) -> Form:
    if len(shape) > _LONGEST:
        return Form.TEXT
    if _NIL.fullmatch(shape):
        return Form.NIL
    if _BROKEN.fullmatch(shape):
        return Form.BROKEN
    signed = _SIGNED.fullmatch(shape.rstrip("$ ")) if "9" in shape else None
    if signed is None:
        return Form.TEXT
    digits = signed[signed.lastindex or 0].strip("$ ")
    point, comma = _WITH_POINT.fullmatch(digits), _WITH_COMMA.fullmatch(digits)
    if not (point and comma):
        return Form.POINT if point else Form.COMMA if comma else Form.TEXT
    if "e" in digits and ("." in digits or "," in digits):
        return Form.POINT if "." in digits else Form.COMMA
    return (
        Form.EITHER_POINT if "." in digits else Form.EITHER_COMMA if "," in digits else Form.PLAIN
    )

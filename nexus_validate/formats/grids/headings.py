"""The words that head rows and columns, and when two of them name the same account."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_CORNER = re.compile(
    r"(account|sam|row|column|col|sector|isic)?(codes?|codigos?|labels?|libelles?|names?|noms?"
    r"|nombres?|nomes?|descriptions?|descripcion|descricao|accounts?|comptes?|cuentas?|contas?"
    r"|no?|nr|num|number|numero|id|index|unnamed\d+)"
)
# A code and its label in one cell: `3. Labour`, `(3) Labour`, `flab - Labour`, `Labour (flab)`.
_CODE_AND_LABEL = tuple(
    re.compile(pattern, re.DOTALL)
    for pattern in (
        r"[(\[]?(?P<code>\w{1,6}(?:\.\d+)*)[.):\]]\s+(?P<label>\D.*)",
        r"(?P<code>\S{1,20})\s+[-–—:]\s+(?P<label>.+)",
        r"(?P<code>[A-Z]?\d[\d.]{0,8})\s+(?P<label>\D.*)",
        r"(?P<label>.{1,200}?)\s*[(\[](?P<code>[^\s()\[\]]{1,20})[)\]]",
    )
)


def folded(name: str) -> str:
    """Return a name without regard to its letter case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_count(name: str) -> bool:
    """Whether a heading is a whole number, which a program may have written as `1.0`."""
    return name.removesuffix(".0").isdecimal()


@lru_cache(maxsize=65536)
def loose(name: str) -> str:
    """Return a name's letters and digits alone, without accents or leading zeros."""
    name = name.removesuffix(".0") if is_count(name) else name
    letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))
    if not letters or re.fullmatch(r"-?[\d.,]*\d[.,-]\d+|-\d+", name):
        return name
    return (letters.lstrip("0") or "0") if letters.isdigit() else letters


def code_and_label(text: str) -> tuple[str, str] | None:
    """Split a heading that gives both."""
    for pattern in _CODE_AND_LABEL:
        if match := pattern.fullmatch(text):
            return match["code"], match["label"]
    return None


def keys_of(text: str) -> tuple[str, ...]:
    """Return the loose keys under which the other side of a table may repeat a heading."""
    return (loose(text), *map(loose, code_and_label(text) or ()))


def is_corner_word(text: str) -> bool:
    """Whether a text, such as `Code`, heads the headings."""
    return _CORNER.fullmatch(loose(text)) is not None


def is_running(names: Sequence[str]) -> bool:
    """Whether names count 1, 2, 3."""
    keys = [loose(name) for name in names if name]
    if len(keys) < 2 or not all(key.isdecimal() and len(key) < 10 for key in keys):
        return False
    return [int(key) for key in keys] == list(range(int(keys[0]), int(keys[0]) + len(keys)))


def are_words(names: Sequence[str]) -> bool:
    """Whether most names are words, such as `Households`, rather than codes."""
    words = [
        " " in name or (len(name) > 5 and name.istitle() and name.isalpha()) or len(name) > 16
        for name in names
        if name
    ]
    return sum(words) * 2 > len(words)

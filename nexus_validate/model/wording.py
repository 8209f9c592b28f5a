"""Numbers, counts and users' text as a message prints them."""

from __future__ import annotations

import math
import re
import unicodedata

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]+")


def one_line(text: str) -> str:
    """Return a user's text without line breaks, or control codes that could steer a terminal."""
    return _CONTROLS.sub(" ", text)


def encodable(text: str) -> str:
    """Return a text that can be written as UTF-8, though it holds a file name that was not.

    Python keeps such a name's bytes as lone surrogates. They are most often Windows-1252.
    """
    if text.isascii():
        return text
    return re.sub(
        r"[\udc80-\udcff]", lambda one: bytes([ord(one[0]) & 255]).decode("cp1252", "replace"), text
    )


def ascii_words(text: str) -> list[str]:
    """Return the words of a text in lower case, without accents, punctuation or other scripts."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z0-9]+", letters.lower())


def account_name(code: str, label: str) -> str:
    """Name an account as `Maize (cmaiz)`, or by the code alone where it has no other label."""
    return f"{label} ({code})" if label and label != code else code


def amount(value: float, digits: int = 6) -> str:
    """Print a value with thousands separators and at least `digits` significant digits.

    Whole units and cents are never dropped, so that a reader can find the value in a sheet.
    """
    if value == 0 or not math.isfinite(value):
        return "0" if value == 0 else str(value)
    magnitude = math.floor(math.log10(abs(value))) + 1
    if not -5 < magnitude <= 16:
        return f"{value:.{min(digits, 3)}g}"
    return f"{value:,.{max(2, digits - magnitude)}f}".rstrip("0").rstrip(".")


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """Print `1 cell` or `1,347 cells`."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"

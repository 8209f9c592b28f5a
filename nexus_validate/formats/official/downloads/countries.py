"""One country under the names and codes that different databases give it."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache

from nexus_validate.model.wording import ascii_words


@dataclass(frozen=True)
class Country:
    """A country of a file: its `name` there, all its `spellings`, and any ISO code."""

    name: str
    spellings: tuple[str, ...]
    iso: str


def iso_code(texts: Iterable[str], m49: Iterable[str] = ()) -> str:
    """Return the two-letter code for the first of some codes or English names that has one.

    A number counts only among `m49`, since the IMF and the FAO number countries in their own ways.
    """
    keys = [*(name_key(t) for t in texts if not t.isdecimal()), *(t.zfill(3) for t in m49)]
    return next((_codes()[key] for key in keys if key in _codes()), "")


def currency_of(iso: str) -> str | None:
    """Return the code of a country's currency, if it has just one."""
    from babel.numbers import get_territory_currencies

    found = get_territory_currencies(iso) if iso else []
    return str(found[0]) if len(found) == 1 else None


def matching(wanted: str, countries: Collection[Country]) -> list[Country]:
    """Return the countries that a name or a code stands for, by the surest test that any passes."""
    key, iso = name_key(wanted), iso_code([wanted], [wanted] if wanted.isdecimal() else [])
    alike = [one for one in countries if iso and one.iso == iso]
    tests = (
        [one for one in countries if key in map(name_key, one.spellings)],
        # A former country, such as Ethiopia with Eritrea, leads to its successor's code.
        [one for one in alike if iso_code([one.name]) == iso],
        alike,
        # The UN has "U.R. of Tanzania: Mainland", under a number of its own.
        [
            one
            for one in countries
            if not one.iso and iso and f" {key} " in f" {name_key(one.name)} "
        ],
    )
    return next(filter(None, tests), [])


def name_key(text: str) -> str:
    """Return a name without its case, accents and punctuation."""
    words = ascii_words(text.replace("’", "'").replace("&", " and "))
    return " ".join(word for word in words if word != "the") or text.casefold()


@cache
def _codes() -> dict[str, str]:
    from babel import Locale
    from babel.core import get_global

    names = {code: name for code, name in Locale("en").territories.items() if code.isalpha()}
    aliases = {old: new[0] for old, new in get_global("territory_aliases").items() if len(new) == 1}
    codes = {name_key(old): new for old, new in aliases.items() if new in names}
    return codes | {name_key(text): code for code, name in names.items() for text in (code, name)}

"""What one row of a download measures: its series, country, money and coverage."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cache

from nexus_validate.formats.official.downloads.countries import Country, iso_code
from nexus_validate.formats.official.downloads.vocabulary import meant, plain, says, shipped_table
from nexus_validate.standards.concordances import concordance
from nexus_validate.standards.imf_codes import imf_code

# The levels of government, from the widest.
SECTORS = {
    "S13": "general government",
    "S1311": "central government",
    "S1311B": "budgetary central government",
}
_WDI = re.compile(r"(?<![\w.])[A-Z]{2}\.[A-Z]{3}(?:\.[A-Z0-9]{2,})+(?![\w.])")
# A key such as A.KE.S1311.XDC.G11__Z, alone or at the end of a column's heading.
_KEY = re.compile(r"(?:^|[/\[(])([\w-]+(?:\.[\w-]+)+)[\])]?$")
_LABELLED = re.compile(r"([A-Z0-9_.]+): (.+)")
_SCALES = ("1e3", "1e6", "1e9", "1e12")

# The texts of one row, by the role of their column.
Row = Mapping[str, list[str]]


@dataclass(frozen=True, kw_only=True)
class Series:
    """A series. `name` is ours, as in `gfsm:1111`, and `code` and `label` are the file's.

    `currency` is empty for the national one. `scale` is None where the file states none, and
    `shown_scale` is one that may only say how a web page shows the figures.
    """

    dataset: str
    name: str
    code: str
    label: str = ""
    currency: str = ""
    constant: bool = False
    sector: str = ""
    scale: float | None = None
    shown_scale: float = 1


def split_labels(texts: list[str]) -> list[str]:
    """Part each `KEN: Kenya` of SDMX into its code and its label, and leave out blanks."""
    parts = (m.groups() if (m := _LABELLED.fullmatch(t)) else [t.lstrip("'")] for t in texts)
    return [text for some in parts for text in some if text]


def country_of(row: Row) -> Country | None:
    """Return a row's country, if it names one."""
    tokens = _tokens(row)
    in_key = [t for t in tokens[:1] if len(t) == 3] or tokens[1:2] * (tokens[:1] == ["A"])
    in_key = [key.rpartition("-")[2] for key in _keys(row) if key.startswith("A-")] or in_key
    named, numbers = row.get("country", []), row.get("m49", [])
    spellings = [*named, *(code for code in in_key if iso_code([code]))]
    if not (spellings or numbers):
        return None
    name = next((t for t in spellings if not t.isupper()), (spellings or numbers)[0])
    codes_first = sorted(spellings, key=lambda text: not text.isupper())
    return Country(name, tuple(spellings), iso_code(codes_first, numbers))


def series_of(row: Row, titles: list[str], own: Collection[str] = ()) -> Series | None:
    """Return a row's series, if it is annual and of a known data set, or among the user's `own`."""
    tokens = _tokens(row)
    found = _identified(row, own) if _is_annual(row) else None
    if found is None:
        return None
    label = next((t for t in row.get("code", ()) if _is_label(t, found.code)), "")
    found = _scaled(replace(found, label=label), row)
    if found.dataset == "wdi":
        return found
    units = [*row.get("unit", ()), *row.get("element", ()), *tokens, *found.code.split("_")[1:]]
    if says("not money", [*units, *titles]):
        return None
    currency = meant(("national", "USD", "EUR"), [*units, *titles])
    sectors = [*row.get("sector", ()), *(t for t in tokens if t.startswith("S13"))]
    scale = meant(_SCALES, [*units, *titles])
    return replace(
        found,
        currency="" if currency == "national" else currency,
        constant=says("constant", [*units, *titles]),
        sector=meant(SECTORS, sectors) or "".join(sectors[:1]),
        scale=found.scale or (float(scale) if scale else None),
    )


def unknown_code(row: Row, own: Collection[str] = ()) -> str | None:
    """Return the code of an annual row that is of no known series. It may be empty."""
    if "element" in row or not _is_annual(row) or _identified(row, own):
        return None
    return min([*row.get("code", ()), *_keys(row)], key=lambda text: text.count(" "), default="")


def _is_annual(row: Row) -> bool:
    tokens = _tokens(row)
    frequency = row.get("frequency") or [t for t in tokens[:1] + tokens[-1:] if t in ("Q", "M")]
    is_figure = not row.get("attribute") or says("observation", row["attribute"])
    return is_figure and (not frequency or says("annual", frequency))


def _identified(row: Row, own: Collection[str]) -> Series | None:
    texts = [*row.get("code", ()), *_keys(row)]
    found = next((Series(dataset="", name=t, code=t) for t in texts if t in own), None)
    return found or _wdi(texts) or _imf(row, texts) or _un(texts) or _faostat(row)


def _is_label(text: str, code: str) -> bool:
    return text != code and any(letter.islower() for letter in text)


def _keys(row: Row) -> list[str]:
    texts = [*row.get("key", ()), *row.get("code", ())]
    return [*row.get("key", ()), *(found[1] for text in texts if (found := _KEY.search(text)))]


def _tokens(row: Row) -> list[str]:
    return next((key.split(".") for key in _keys(row) if not _WDI.fullmatch(key)), [])


def _scaled(series: Series, row: Row) -> Series:
    """SDMX's multiplier is a power of ten. The IMF's scale is one too, unless it is a word."""
    multiplier, shown = (
        next((10.0 ** int(t) for t in row.get(role, ()) if re.fullmatch(r"-?\d\d?", t)), None)
        for role in ("multiplier", "scale")
    )
    word = meant(_SCALES, [*row.get("multiplier", ()), *row.get("scale", ())])
    if multiplier is None and shown:
        return replace(series, shown_scale=shown)
    return replace(series, scale=multiplier or (float(word) if word else None))


def _wdi(texts: list[str]) -> Series | None:
    for text in texts:
        dotted = text[7:].replace("_", ".") if text.startswith("WB_WDI_") else text
        if found := _WDI.search(dotted):
            currency = "USD" if found[0].endswith(".CD") else ""
            return Series(dataset="wdi", name=found[0], code=found[0], currency=currency)
    return None


def _imf(row: Row, texts: list[str]) -> Series | None:
    entry = meant(("CD_T", "DB_T", "NETCD_T"), row.get("entry", []))
    for text in texts:
        # G45 to G47 are also the NACE codes of trade.
        if (found := imf_code("gfsm", text)) and found[0][0] in "12":
            return Series(dataset="imf-gfs", name=f"gfsm:{found[0]}", code=text)
    spellings = [*texts, *_tokens(row), *(f"{entry}.{text}" for text in texts if entry)]
    for text in spellings:
        if (found := imf_code("bpm6", text)) and found[0] in _bpm6().values():
            return Series(dataset="imf-bop", name=f"bpm6:{found[0]}", code=text)
    # The IMF's files may have names and no codes.
    side = {"CD_T": "credit", "DB_T": "debit"}.get(entry)
    for text in texts if side and not _keys(row) else ():
        if code := _bpm6().get(plain(f"{text}{side}")):
            return Series(dataset="imf-bop", name=f"bpm6:{code}", code=f"{text}, {side}")
    return None


def _un(texts: list[str]) -> Series | None:
    text = next((text for text in texts if plain(text) in _un_names()), None)
    if text is None:
        return None
    return Series(dataset="un-aggregates", name=_un_names()[plain(text)], code=text)


def _faostat(row: Row) -> Series | None:
    if not says("production value", row.get("element", ())):
        return None
    if row.get("faostat"):
        return Series(
            dataset="faostat", name=f"faostat:{row['faostat'][0]}", code=row["faostat"][0]
        )
    if not row.get("cpc"):
        return None
    # A spreadsheet turns 01290.90 into 1290.9.
    whole, _, part = row["cpc"][0].partition(".")
    lost = whole.isdecimal() and len(whole) < 5 and whole[0] != "0"
    code = f"{'0' * lost}{whole}{f'.{part:0<2}' if part else ''}"
    return Series(dataset="faostat", name=f"cpc:{code}", code=code)


@cache
def _bpm6() -> dict[str, str]:
    return {plain(label): code for code, label in concordance("bpm6")[["code", "label"]].values}


@cache
def _un_names() -> dict[str, str]:
    return {plain(name): series for series, name in shipped_table("un-aggregates").to_numpy()}

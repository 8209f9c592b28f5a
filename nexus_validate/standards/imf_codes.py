"""The IMF's codes of government finance and the balance of payments, without their affixes."""

from __future__ import annotations

import re
from functools import cache

import pandas as pd

from nexus_validate.model.shipped import shipped

# G1111_T, G11__Z and W0_S1_G1111, with or without a currency.
_GFSM = re.compile(r"(?:W0_S1_)?G(\d+)(?:_T|__Z)?(?:_(XDC|USD|EUR))?")
_BPM6 = re.compile(r"(B[A-Z_]+?)_BP6(?:_(XDC|USD|EUR))?")
# CD_T.D1, alone or within a key such as KEN.CD_T.D1.USD.A.
_ENTRY = re.compile(r"(?:\w+\.)?((?:CD|DB|NETCD)_T\.\w+)(?:\.(XDC|USD|EUR)(?:\.A)?)?")
NATIONAL_CURRENCY = "XDC"


def imf_code(classification: str, text: str) -> tuple[str, str] | None:
    """Return the code of `gfsm` or `bpm6` in one of the IMF's, and the currency that it names.

    The code may be finer than any in the concordance. None means that the text has no such form.
    """
    text = text.strip().upper()
    if classification == "gfsm":
        # In a key such as KEN.S13.G1.G11_T.XDC.A, the bare G1 is the group and not the line.
        parts = [part for part in text.split(".") if "_" in part or part == text]
        found = next(filter(None, map(_GFSM.fullmatch, parts)), None)
    else:
        found = _BPM6.fullmatch(text) or _ENTRY.fullmatch(text)
    return (respelt(found[1]), found[2] or "") if found else None


def respelt(code: str) -> str:
    """Return a code as the concordance spells it: the IMF's BXSOOB is the paper's BXSFOB."""
    return _spellings().get(code, code)


@cache
def _spellings() -> dict[str, str]:
    table = pd.read_csv(shipped("schemas") / "concordances" / "bpm6-spellings.csv")
    return dict(zip(table["spelling"], table["code"], strict=True))

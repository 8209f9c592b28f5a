"""The sets and parameters of a GDX file."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gams.core import gdx

from .gdx_library import library
from .refusal import RefusalError

_DAMAGED = "is damaged, or is not a GDX file."
_SPECIAL = {
    gdx.GMS_SV_UNDEF: math.nan,
    gdx.GMS_SV_NA: math.nan,
    gdx.GMS_SV_PINF: math.inf,
    gdx.GMS_SV_MINF: -math.inf,
    gdx.GMS_SV_EPS: 0.0,
}


def answer(content: bytes, limits: Mapping[str, int], folder: str, wanted: str) -> object:
    """Return the elements, the sets of one dimension and the parameters. Keys index the first."""
    path = Path(folder) / "given.gdx"
    path.write_bytes(content)
    handle = library()
    if not gdx.gdxOpenRead(handle, str(path))[0]:
        raise RefusalError(_DAMAGED)
    _, count, element_count = gdx.gdxSystemInfo(handle)
    elements = ["", *(_text(gdx.gdxUMUelGet(handle, k + 1)[1]) for k in range(element_count))]
    found = {k: gdx.gdxSymbolInfo(handle, k)[1:] for k in range(1, count + 1)}
    named = [k for k, (name, _, _) in found.items() if name.casefold() == wanted.casefold()]
    named = [k for k in named if found[k][2] == gdx.GMS_DT_PAR and found[k][1] > 1]
    sets, parameters, total = [], [], 0
    for number, (name, dimensions, kind) in found.items():
        _, size, _, text = gdx.gdxSymbolInfoX(handle, number)
        if kind == gdx.GMS_DT_SET and dimensions == 1:
            members = [
                (keys[0], _text(gdx.gdxGetElemText(handle, int(value))[1]) if value else "")
                for keys, value in _records(handle, number, element_count)
            ]
            sets.append((name, members))
        elif kind == gdx.GMS_DT_PAR:
            needed = number in named or (not named and 2 <= dimensions <= 5)
            total += size * needed
            if total > limits["cells"]:
                raise RefusalError(f"is too large: it has more than {limits['cells']:,} cells.")
            keys, values = array("q"), array("d")
            for key, value in _records(handle, number, element_count) if needed else ():
                keys.extend(key)
                values.append(_SPECIAL.get(value, value))
            domain = gdx.gdxSymbolGetDomainX(handle, number)[1]
            parameters.append(
                {
                    "name": _text(name),
                    "text": _text(text),
                    "domain": [*domain, *"*" * dimensions][:dimensions],
                    "keys": keys.tobytes(),
                    "values": values.tobytes(),
                }
            )
    return elements, sets, parameters


def _records(handle: Any, number: int, elements: int) -> Iterator[tuple[list[int], float]]:
    started, count = gdx.gdxDataReadRawStart(handle, number)
    if not started:
        raise RefusalError(_DAMAGED)
    for _ in range(count):
        read, keys, values, _ = gdx.gdxDataReadRaw(handle)
        if not read or not all(0 < key <= elements for key in keys):
            raise RefusalError(_DAMAGED)
        yield keys, values[gdx.GMS_VAL_LEVEL]
    gdx.gdxDataReadDone(handle)


def _text(text: str) -> str:
    """Mend text that is not UTF-8, which GAMS on Windows writes."""
    raw = text.encode(errors="surrogateescape")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")

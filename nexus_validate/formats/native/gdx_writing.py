"""A GDX file of some sets and one parameter over the first."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from gams.core import gdx

from .gdx_library import library
from .refusal import RefusalError


def answer(
    content: bytes,
    limits: Mapping[str, int],
    folder: str,
    keys: bytes,
    elements: Sequence[str],
    sets: Mapping[str, Sequence[tuple[int, str]]],
    name: str,
    text: str,
    credit: Sequence[str] = (),
) -> bytes | None:
    """Return the file, or None if the disk is full.

    `content` has the values, and `keys` two element numbers for each. Each line of the `credit` is
    the text of a scalar.
    """
    path, handle = Path(folder) / "made.gdx", library()
    gdx.gdxOpenWrite(handle, str(path), "nexus-validate")
    gdx.gdxUELRegisterRawStart(handle)
    for element in elements:
        gdx.gdxUELRegisterRaw(handle, element)
    gdx.gdxUELRegisterDone(handle)
    universe = next(iter(sets))
    for set_name, members in sets.items():
        texts = [((k,), gdx.gdxAddSetText(handle, label)[1]) for k, label in members]
        domain = ["*" if set_name == universe else universe]
        _symbol(handle, set_name, "", gdx.GMS_DT_SET, domain, texts)
    for number, line in enumerate(credit, 1):
        _symbol(handle, f"credit_{number}", line, gdx.GMS_DT_PAR, [], [((), 0.0)])
    numbers = iter(array("q", keys))
    records = zip(zip(numbers, numbers, strict=True), array("d", content), strict=True)
    _symbol(handle, name, text, gdx.GMS_DT_PAR, [universe, universe], records)
    if gdx.gdxErrorCount(handle) or gdx.gdxClose(handle):
        raise RefusalError("cannot be written: GAMS's library refused its codes or labels.")
    if not _is_whole(path, len(sets) + len(credit) + 1, len(elements), len(content) // 8):
        return None
    return path.read_bytes()


def _is_whole(path: Path, symbols: int, elements: int, cells: int) -> bool:
    """Read the file back, since the library does not report a write that failed."""
    handle = library()
    return bool(
        gdx.gdxOpenRead(handle, str(path))[0]
        and gdx.gdxSystemInfo(handle)[1:] == [symbols, elements]
        and gdx.gdxSymbolInfoX(handle, symbols)[1] == cells
        and gdx.gdxSymbolGetDomainX(handle, symbols)[0]
    )


def _symbol(
    handle: Any,
    name: str,
    text: str,
    kind: int,
    domain: list[str],
    records: Iterable[tuple[Sequence[int], float]],
) -> None:
    gdx.gdxDataWriteRawStart(handle, name, text, len(domain), kind, 0)
    gdx.gdxSymbolSetDomain(handle, domain)
    numbers, values = gdx.intArray(gdx.GMS_MAX_INDEX_DIM), gdx.doubleArray(gdx.GMS_VAL_MAX)
    for key, value in records:
        for k, number in enumerate(key):
            numbers[k] = number
        values[gdx.GMS_VAL_LEVEL] = value
        gdx.gdxDataWriteRaw(handle, numbers, values)
    gdx.gdxDataWriteDone(handle)

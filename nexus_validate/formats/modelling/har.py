"""Reading GEMPACK's header array (HAR) files.

A file is a run of Fortran records. Each header is a record with its four-letter name, one with its
type and size, and then its set elements and data, in records that start with four spaces.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.formats.files.limits import MAX_CELLS, refuse_above
from nexus_validate.formats.files.read_options import ReadOptions
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.formats.modelling.read import read_symbols
from nexus_validate.formats.modelling.symbols import Parameter, Symbols
from nexus_validate.model.errors import InputError
from nexus_validate.model.precision import rounding_units

ELEMENT_LENGTH = 12
ACCOUNTS_HEADER, LABELS_HEADER, CREDIT_HEADER = "ACC", "ACCL", "CRED"

_DAMAGE = (struct.error, ValueError, IndexError, StopIteration, OverflowError)


def read_har(content: bytes, file: str, options: ReadOptions) -> Contents:
    """Read the SAM in a header array file."""
    return read_symbols(har_symbols(content, file), file, options)


def single(values: NDArray[np.floating[Any]]) -> NDArray[np.float64]:
    """Return values as they read after being stored in four bytes."""
    return np.asarray(values, dtype=np.float32).astype(str).astype(np.float64)


def har_symbols(content: bytes, file: str) -> Symbols:
    """Return the real arrays whose dimensions have named elements, and the accounts' labels."""
    symbols, strings = Symbols(), {}
    try:
        for name, records in _headers(content):
            kind, storage, text, rank = struct.unpack_from("<4x2s4s70si", records[0])
            sizes = struct.unpack_from(f"<{min(rank, 14)}i", records[0], 84)
            rest = iter(records[1:])
            if kind == b"1C":
                strings[name] = _strings(rest, sizes[1])
            elif kind == b"RE":
                domain, elements = _dimensions(rest, sizes)
                load = partial(_records, file, storage == b"SPSE", list(rest), elements)
                symbols.parameters.append(
                    Parameter(name=name, text=_text(text), domain=domain, load=load)
                )
    except _DAMAGE as error:
        raise _damaged(file) from error
    symbols.credit = strings.get(CREDIT_HEADER, [])
    codes, labels = strings.get(ACCOUNTS_HEADER, []), strings.get(LABELS_HEADER, [])
    if codes and len(codes) == len(labels):
        symbols.sets["accounts"] = dict(zip(codes, labels, strict=True))
    return symbols


def _damaged(file: str) -> InputError:
    return InputError(
        f"{file} is damaged, or is not a header array file. One from an old Lahey build of GEMPACK "
        "must first be saved again in ViewHAR."
    )


def _headers(content: bytes) -> Iterator[tuple[str, list[bytes]]]:
    at, name = 0, None
    records: list[bytes] = []
    while at < len(content):
        (size,) = struct.unpack_from("<I", content, at)
        record, end = content[at + 4 : at + 4 + size], at + 8 + size
        if struct.unpack_from("<I", content, end - 4) != (size,):
            raise ValueError("The lengths around a record differ.")
        if record[:4].strip():
            if name is not None:
                yield name, records
            name, records = _text(record), []
        else:
            records.append(record)
        at = end
    if name is None:
        raise ValueError("There is no header.")
    yield name, records


def _text(raw: bytes) -> str:
    return raw.decode("latin-1").replace("\0", " ").strip()


def _strings(records: Iterator[bytes], length: int) -> list[str]:
    found: list[str] = []
    while True:
        record = next(records)
        left, total = struct.unpack_from("<4xii", record)
        starts = range(16, len(record), max(length, 1))
        found += [_text(record[start : start + length]) for start in starts]
        if left <= 1:
            if len(found) != total:
                raise ValueError("A list of strings is not as long as it says.")
            return found


def _dimensions(
    records: Iterator[bytes], sizes: tuple[int, ...]
) -> tuple[tuple[str, ...], list[list[str]]]:
    """Return the name of each dimension's set, and its elements."""
    record = next(records)
    (count,) = struct.unpack_from("<i", record, 12)
    if not 0 <= count <= len(sizes):
        raise ValueError("An array has more sets than dimensions.")
    spots = range(32, 32 + ELEMENT_LENGTH * count, ELEMENT_LENGTH)
    names = tuple(_text(record[spot : spot + ELEMENT_LENGTH]) for spot in spots)
    statuses = record[32 + ELEMENT_LENGTH * count :][:count].decode("latin-1")
    known: dict[str, list[str]] = {}
    elements = []
    for name, status, size in zip(names, statuses, sizes[:count], strict=True):
        if status == "k" and name not in known:
            known[name] = _strings(records, ELEMENT_LENGTH)
        # A dimension whose elements are not named is numbered.
        members = known[name] if status == "k" else [str(k + 1) for k in range(min(size, 10**5))]
        if len(members) != size or not all(members):
            raise ValueError("A set is not as long as its dimension.")
        elements.append(members)
    return names, elements


def _records(
    file: str, sparse: bool, records: list[bytes], elements: list[list[str]]
) -> pd.DataFrame:
    shape = [len(members) for members in elements]
    try:
        spots, stored = _sparse(records) if sparse else _full(records, math.prod(shape))
        keys = np.unravel_index(spots, shape, order="F")
    except _DAMAGE as error:
        raise _damaged(file) from error
    refuse_above(MAX_CELLS, len(stored), "cells", file)
    order = np.lexsort(keys[::-1])
    with np.errstate(all="ignore"):
        values = single(stored[order].astype(np.float64))
        finite = np.nan_to_num(values, posinf=0, neginf=0)
        # Unless its digits show a coarser rounding, a value is as fine as four bytes allow.
        printed = rounding_units(finite) / 2
        spacing = np.spacing(np.abs(finite).astype(np.float32)).astype(np.float64)
    codes = {k: np.array(elements[k], dtype=object)[key[order]] for k, key in enumerate(keys)}
    return pd.DataFrame(codes, dtype=object).assign(value=values, bound=np.fmax(printed, spacing))


def _sparse(records: list[bytes]) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    total, *widths = struct.unpack_from("<4xiii", records[0])
    spots, values = [], []
    for record in records[1:]:
        (count,) = struct.unpack_from("<I", record, 12)
        spots.append(np.frombuffer(record, "<i4", count, 16))
        values.append(np.frombuffer(record, "<f4", count, 16 + 4 * count))
    if widths != [4, 4] or sum(map(len, values)) != total:
        raise ValueError("A sparse array is not as long as it says.")
    return np.concatenate(spots).astype(np.int64) - 1, np.concatenate(values)


def _full(records: list[bytes], size: int) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    """Return the values that are not zero: a full array cannot tell a zero from a blank."""
    # After the sizes, records alternate between the bounds of a slice and its values.
    values = np.concatenate([np.frombuffer(record, "<f4", offset=8) for record in records[2::2]])
    if len(values) != size:
        raise ValueError("A full array is not as long as it says.")
    spots = np.flatnonzero(values)
    return spots, values[spots]

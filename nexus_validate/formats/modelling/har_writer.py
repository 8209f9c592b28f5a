"""A SAM as a GEMPACK header array file: its sets, its labels and the real array `SAM`."""

from __future__ import annotations

import re
import struct
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from nexus_validate.formats.files.credit_lines import wrapped_credit
from nexus_validate.formats.files.errors import quoted
from nexus_validate.formats.grids.matrix_axes import model_sets
from nexus_validate.formats.grids.titles import caption
from nexus_validate.formats.modelling.gams_writer import how_to_rename
from nexus_validate.formats.modelling.har import (
    ACCOUNTS_HEADER,
    CREDIT_HEADER,
    ELEMENT_LENGTH,
    LABELS_HEADER,
    single,
)
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted

_HEADERS = {
    "accounts": ACCOUNTS_HEADER,
    "activities": "ACT",
    "commodities": "COM",
    "factors": "FAC",
    "households": "HHD",
    "institutions": "INS",
    "taxes": "TAX",
    "sectors": "SEC",
    "inputs": "INP",
    "demands": "DEM",
}
_ELEMENT = re.compile(r"[A-Za-z][A-Za-z0-9_@]*")
_TEXT_LENGTH = 70
_LONGEST_LABEL = 250
# GEMPACK's own records hold no more than this.
_RECORD_BYTES = 29_996
_CELLS_IN_RECORD = 3_996


def har_bytes(sam: SAM, _layout: str, file: str) -> bytes:
    """Return the file. A set with no members is left out."""
    _refuse_unfit(sam, file)
    records: list[bytes] = []
    for name, members in model_sets(sam).items():
        if members:
            records += _string_header(_HEADERS[name], f"Set {name}", list(members), ELEMENT_LENGTH)
    labels = sam.accounts["label"].tolist()
    length = int(np.clip(max(map(len, labels)), ELEMENT_LENGTH, _LONGEST_LABEL))
    records += _string_header(LABELS_HEADER, "Labels of the accounts", labels, length)
    if credit := wrapped_credit(sam.metadata, _LONGEST_LABEL):
        records += _string_header(CREDIT_HEADER, "Unit and credit", credit, _LONGEST_LABEL)
    records += _sam_header(sam)
    sizes = (struct.pack("<i", len(record)) for record in records)
    return b"".join(size + record + size for size, record in zip(sizes, records, strict=True))


def har_losses(sam: SAM) -> list[str]:
    """Return what the file loses of the figures, and what GEMPACK will refuse in it."""
    said = []
    if changed := int((single(sam.values) != sam.values).sum()):
        said.append(f"holds about 7 significant digits, so {counted(changed, 'cell')} lost some.")
    if codes := [code for code in sam.codes if not _ELEMENT.fullmatch(code)]:
        said.append(
            f"keeps codes that GEMPACK does not allow in a set: {listing(codes, 3)}. An element "
            f"starts with a letter, and has only letters, digits, _ and @. {how_to_rename()}"
        )
    return said


def _refuse_unfit(sam: SAM, file: str) -> None:
    cases = Counter(code.casefold() for code in sam.codes)
    pattern = re.compile(rf"[!-~]{{1,{ELEMENT_LENGTH}}}")
    unfit = [quoted(c) for c in sam.codes if not pattern.fullmatch(c) or cases[c.casefold()] > 1]
    if unfit:
        raise InputError(
            f"{file} cannot be written: a code in a header array file has at most {ELEMENT_LENGTH} "
            f"plain characters, with no space and no regard to case, unlike {listing(unfit, 3)}.",
            advice=how_to_rename(),
        )
    if np.abs(sam.values).max() > np.finfo(np.float32).max:
        raise InputError(f"{file} cannot be written: a cell is too large for four bytes.")


def _fixed(text: str, length: int) -> bytes:
    return text.encode("latin-1", "replace")[:length].ljust(length)


def _opening(name: str, kind: str, text: str, sizes: Sequence[int]) -> list[bytes]:
    second = _fixed(f"    {kind}{text}", 10 + _TEXT_LENGTH)
    return [_fixed(name, 4), second + struct.pack(f"<{len(sizes) + 1}i", len(sizes), *sizes)]


def _string_header(name: str, text: str, strings: Sequence[str], length: int) -> list[bytes]:
    return [*_opening(name, "1CFULL", text, [len(strings), length]), *_strings(strings, length)]


def _strings(strings: Sequence[str], length: int) -> Iterator[bytes]:
    step = _RECORD_BYTES // length
    starts = range(0, len(strings), step)
    for done, start in enumerate(starts):
        some = strings[start : start + step]
        counts = struct.pack("<3i", len(starts) - done, len(strings), len(some))
        yield b"    " + counts + b"".join(_fixed(text, length) for text in some)


def _sam_header(sam: SAM) -> Iterator[bytes]:
    """Yield the array in sparse form, which keeps a printed zero apart from a blank."""
    count, total = len(sam.codes), len(sam.values)
    # The title is cut short, and never what follows it.
    room = _TEXT_LENGTH - 1 - len(caption(replace(sam.metadata, title=None)))
    text = caption(replace(sam.metadata, title=(sam.metadata.title or "")[:room]))
    yield from _opening("SAM", "RESPSE", text, [count, count, 1, 1, 1, 1, 1])
    # One set is listed, its elements are known, and it indexes both dimensions.
    coefficient, domain = _fixed("SAM", ELEMENT_LENGTH), _fixed("accounts", ELEMENT_LENGTH) * 2
    yield struct.pack("<4s3i12si24s2s3i", b"    ", 1, 1, 2, coefficient, 1, domain, b"kk", 0, 0, 0)
    yield from _strings(sam.codes.tolist(), ELEMENT_LENGTH)
    yield struct.pack("<4s3i80s", b"    ", total, 4, 4, b" " * 80)
    rows, columns = sam.positions
    spots = columns * count + rows + 1
    order = np.argsort(spots)
    starts = range(0, total, _CELLS_IN_RECORD)
    for done, start in enumerate(starts):
        some = order[start : start + _CELLS_IN_RECORD]
        counts = struct.pack("<4s3i", b"    ", len(starts) - done, total, len(some))
        yield (
            counts + spots[some].astype("<i4").tobytes() + sam.values[some].astype("<f4").tobytes()
        )

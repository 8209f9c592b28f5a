"""A SAM as a GAMS include file: its sets with their labels, and the parameter `sam`."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from nexus_validate.formats.files.credit_lines import wrapped_credit
from nexus_validate.formats.files.csv_text import number_texts
from nexus_validate.formats.files.errors import quoted
from nexus_validate.formats.grids.matrix_axes import model_sets
from nexus_validate.formats.grids.titles import caption
from nexus_validate.formats.modelling.symbols import UNIT_MARK, USUAL_SYMBOL
from nexus_validate.model.advice import spelt
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.sam import SAM

_LONGEST_CODE = 63
_LONGEST_TEXT = 255
# GAMS replaces %name% and %1 even between quotation marks.
_SUBSTITUTED = re.compile(r"%(?=[\w%])")


def gams_bytes(sam: SAM, _layout: str, file: str) -> bytes:
    """Return the include file."""
    refuse_gams_codes(sam, file)
    lines = ["* A cell is a payment from its column, the second index, to its row, the first."]
    lines += [f"* {line}" for line in wrapped_credit(sam.metadata, _LONGEST_TEXT)]
    lines += ["$onEmpty", "$offDigit", ""]
    for name, members in model_sets(sam).items():
        lines.append(f"Set {name}{'' if name == 'accounts' else '(accounts)'} /")
        lines += [f"  {_code(code)} {_text(label)}".rstrip() for code, label in members.items()]
        lines += ["/;", ""]
    codes = np.array([_code(code) for code in sam.codes], dtype=object)
    rows, columns = sam.positions
    values = np.array(number_texts(sam.values), dtype=object)
    lines.append(f"Parameter {USUAL_SYMBOL}(accounts,accounts) {_text(sam_text(sam))} /")
    lines += ("  " + codes[rows] + "." + codes[columns] + " " + values).tolist()
    return "\n".join([*lines, "/;", ""]).encode()


def sam_text(sam: SAM) -> str:
    """Return the explanatory text of the parameter: the title, and the unit if that lacks it."""
    title, unit = caption(sam.metadata), sam.metadata.unit
    return f"{title}{UNIT_MARK}{unit}" if unit and unit not in title else title


def explanatory(text: str) -> str:
    """Return a label on one line, with one kind of quotation mark, and short enough for GAMS."""
    plain = "".join(c if c.isprintable() else " " for c in text).replace('"', "'")
    return _SUBSTITUTED.sub("% ", plain).encode()[:_LONGEST_TEXT].decode(errors="ignore").strip()


def refuse_gams_codes(sam: SAM, file: str) -> None:
    """Refuse codes that GAMS cannot hold. Changing one in silence would break a model."""
    cases = Counter(code.casefold() for code in sam.codes)
    faults = {
        f"longer than {_LONGEST_CODE} characters": lambda c: len(c.encode()) > _LONGEST_CODE,
        "the same but for their case": lambda c: cases[c.casefold()] > 1,
        "with both kinds of quotation mark": lambda c: "'" in c and '"' in c,
        "with a control character or a % before a word": lambda c: (
            not c.isprintable() or _SUBSTITUTED.search(c)
        ),
    }
    for what, test in faults.items():
        if codes := [quoted(code) for code in filter(test, sam.codes)]:
            raise InputError(
                f"{file} cannot be written: GAMS takes no codes {what}, as {listing(codes, 3)}.",
                advice=how_to_rename(),
            )


def how_to_rename() -> str:
    """Say how to give accounts other codes."""
    way = spelt(command="`aggregate --to FILE`", python="`aggregate(sam, to=FILE)`")
    return f"Rename with {way}, where the file maps old codes to new."


def _code(code: str) -> str:
    return f'"{code}"' if "'" in code else f"'{code}'"


def _text(label: str) -> str:
    return f'"{explanatory(label)}"' if label else ""

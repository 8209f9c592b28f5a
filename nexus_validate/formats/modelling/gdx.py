"""Reading and writing GAMS's binary GDX files, through GAMS's own library."""

from __future__ import annotations

from functools import partial
from importlib.util import find_spec
from tempfile import gettempdir
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.formats.files.credit_lines import wrapped_credit
from nexus_validate.formats.files.read_options import ReadOptions
from nexus_validate.formats.grids.matrix_axes import model_sets
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.formats.modelling.gams_writer import explanatory, refuse_gams_codes, sam_text
from nexus_validate.formats.modelling.read import read_symbols, symbol_parts
from nexus_validate.formats.modelling.symbols import USUAL_SYMBOL, Parameter, Symbols
from nexus_validate.formats.native.run import run_isolated
from nexus_validate.model.errors import InputError
from nexus_validate.model.sam import SAM


def read_gdx(content: bytes, file: str, options: ReadOptions) -> Contents:
    """Read the SAM in a GDX file."""
    wanted = symbol_parts(options.symbol)[0] or USUAL_SYMBOL
    return read_symbols(gdx_symbols(content, file, wanted), file, options)


def gdx_symbols(content: bytes, file: str, wanted: str) -> Symbols:
    """Return a file's sets and parameters. If one is named `wanted`, the others have no records."""
    _require_library(file)
    elements, sets, parameters = run_isolated("gdx_reading", file, content, wanted=wanted)
    names = np.array([element.strip() for element in elements], dtype=object)
    credit = [one for one in parameters if not one["domain"] and one["name"].startswith("credit_")]
    return Symbols(
        credit=[one["text"] for one in credit],
        sets={name.casefold(): {names[k]: text for k, text in members} for name, members in sets},
        parameters=[
            Parameter(
                name=found["name"],
                text=found["text"],
                domain=tuple(found["domain"]),
                load=partial(_records, found, names),
            )
            for found in parameters
            if found not in credit
        ],
    )


def gdx_bytes(sam: SAM, _layout: str, file: str) -> bytes:
    """Return a GDX file with the sets and the parameter `sam`."""
    _require_library(file)
    refuse_gams_codes(sam, file)
    numbers = {code: k for k, code in enumerate(sam.codes, 1)}
    sets = {
        name: [(numbers[code], explanatory(label)) for code, label in members.items()]
        for name, members in model_sets(sam).items()
    }
    content: bytes | None = run_isolated(
        "gdx_writing",
        file,
        sam.values.tobytes(),
        keys=(np.column_stack(sam.positions) + 1).astype(np.int64).tobytes(),
        elements=list(numbers),
        sets=sets,
        credit=wrapped_credit(sam.metadata, 255),
        name=USUAL_SYMBOL,
        text=explanatory(sam_text(sam)),
    )
    if content is None:
        raise InputError(f"Cannot write {file}: there is no room for a draft in {gettempdir()}.")
    return content


def _records(found: dict[str, Any], names: np.typing.NDArray[np.object_]) -> pd.DataFrame:
    values = np.frombuffer(found["values"], np.float64)
    keys = np.frombuffer(found["keys"], np.int64).reshape(len(values), len(found["domain"]))
    return pd.DataFrame(names[keys], dtype=object).assign(value=values)


def _require_library(file: str) -> None:
    if find_spec("gams") is None or find_spec("gamspy_base") is None:
        raise InputError(
            f"{file} is a GDX file, which needs GAMS's library (but no licence). "
            'Install it with: pip install "nexus-validate[gdx]"'
        )

"""Running a native reader in a process of its own.

On damaged bytes a native library may abort, loop or ask for all the memory there is. None of that
can be caught in the process that called it.
"""

from __future__ import annotations

import marshal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from nexus_validate.formats.files.limits import (
    MAX_BYTES,
    MAX_CELLS,
    MAX_PACKING,
    MAX_SHEET_AREA,
    UNPACKING_ALLOWANCE,
)
from nexus_validate.model.errors import InputError

_SECONDS = 30
_SECONDS_PER_MEGABYTE = 10
_MEMORY = 2 * 1024**3
_MEMORY_PER_BYTE = 200


def run_isolated(script: str, file: str, content: bytes, **request: object) -> Any:
    """Return what a script beside this file makes of a file's bytes, or refuse the file."""
    seconds = _SECONDS + _SECONDS_PER_MEGABYTE * len(content) // 10**6
    unpacked = min(MAX_BYTES, UNPACKING_ALLOWANCE + MAX_PACKING * len(content))
    limits = {"bytes": unpacked, "cells": MAX_CELLS, "area": MAX_SHEET_AREA}
    memory = _MEMORY + _MEMORY_PER_BYTE * len(content)
    try:
        # The scratch folder is made here, so that it goes even if the script does not end well.
        with tempfile.TemporaryDirectory() as folder:
            request |= {"content": content, "limits": limits, "folder": folder}
            done = subprocess.run(
                [sys.executable, "-P", str(Path(__file__).with_name("serve.py")), script],
                input=marshal.dumps((memory, request)),
                capture_output=True,
                timeout=seconds,
                check=False,
            )
    except subprocess.TimeoutExpired as error:
        raise InputError(
            f"{file} is damaged or too large: it was still being read after {seconds} seconds."
        ) from error
    if b"memory allocation" in done.stderr or b"MemoryError" in done.stderr:
        raise InputError(
            f"{file} is too large or is damaged: it declares far more cells than it holds. "
            f"The limit for a sheet is {MAX_SHEET_AREA:,} cells, blanks included."
        )
    if done.returncode != 0:
        raise InputError(f"{file} is damaged, and cannot be read. Save it again from its source.")
    refusal, answer = marshal.loads(done.stdout)
    if refusal:
        raise InputError(f"{file} {refusal}")
    return answer

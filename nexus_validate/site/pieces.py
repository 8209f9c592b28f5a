"""Writes a table's data as scripts, which a page can load from a folder without a server."""

from __future__ import annotations

import base64
import json
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

# A longer piece is compressed, whatever the size of its table.
_MOST_PLAIN = 100_000


@dataclass(frozen=True)
class Pieces:
    """The `folder` of a table's data. assets/table.js reads what is written here."""

    folder: Path
    compressed: bool

    def write(self, name: str, text: str) -> None:
        """Write some JSON as a script that hands it to `nexus.receive`."""
        if self.compressed or len(text) > _MOST_PLAIN:
            text = f'"{base64.b64encode(zlib.compress(text.encode())).decode()}"'
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / f"{name}.js").write_bytes(f'nexus.receive("{name}",{text});\n'.encode())


def as_json(content: object) -> str:
    """Return JSON without spaces, and in ASCII."""
    return json.dumps(content, separators=(",", ":"), allow_nan=False)


def lists(frame: pd.DataFrame) -> list[list[Any]]:
    """Return a table's lines as lists, with None for what is missing."""
    return list(frame.astype(object).where(frame.notna(), None).to_numpy().tolist())

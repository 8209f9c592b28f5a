"""Where the data that ship with the product are."""

from __future__ import annotations

from pathlib import Path
from typing import Literal


def shipped(folder: Literal["schemas", "datapackages"]) -> Path:
    """Return a shipped folder: inside the installed package, or beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "shipped" / folder
    return installed if installed.is_dir() else package.parent / folder

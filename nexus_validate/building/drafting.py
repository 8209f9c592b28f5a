"""What `init --from` asks of each drafter, and what it gets back."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Request:
    """The publishers' files that no earlier drafter took, for a recipe in `folder`."""

    paths: Sequence[Path]
    folder: Path
    year: int | None = None
    country: str | None = None
    standard: str | None = None

    def named(self, path: Path) -> str:
        """Return a file as the recipe names it: from its own folder, where there is a way."""
        try:
            return Path(os.path.relpath(path.resolve(), self.folder.resolve())).as_posix()
        except ValueError:
            # On Windows, no relative path leads to another drive.
            return path.resolve().as_posix()


@dataclass(frozen=True, kw_only=True)
class Drafted:
    """A part of a recipe, from the files `used`.

    `top` holds keys for the top of recipe.toml, and `text` its sections. `tables` are written
    beside it. `open` is what a person must settle, and `notes` what was found.
    """

    used: Sequence[Path]
    top: Mapping[str, object] = field(default_factory=dict)
    text: str = ""
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    open: Sequence[str] = ()
    notes: Sequence[str] = ()


# A drafter returns None where no file is of its kind.
Drafter = Callable[[Request], Drafted | None]


def toml_value(value: object) -> str:
    """Write a text, number, list or dict as TOML, on one line."""
    if isinstance(value, Mapping):
        pairs = (
            f"{key if key.replace('-', '_').isidentifier() and key.isascii() else toml_value(key)}"
            f" = {toml_value(item)}"
            for key, item in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

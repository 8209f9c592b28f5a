"""Where a block of a supply or use table lies, and what each of its lines is."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from nexus_validate.formats.official.roles import ROLES
from nexus_validate.model.toml_settings import STRICT_TABLE, Texts, one_of
from nexus_validate.model.wording import one_line

# A draft gives this much of a heading.
LONGEST_HEADING = 80


class Lines(BaseModel):
    """One or more rows, or columns, that have the same role.

    `at` lists them as the sheet does, such as `6:133` or `C, F, I`, or by their codes in a data
    set. `heading` is that of the first, and `last` that of the last. `codes` are given where the
    printed headings are not enough to pair products or industries with those of another block.
    """

    model_config = STRICT_TABLE

    at: str
    role: Annotated[str, one_of(ROLES)]
    heading: str | None = None
    last: str | None = None
    sign: Literal[1, -1] = 1
    codes: Texts | None = None


class Block(BaseModel):
    """A rectangle of figures on a sheet, or a slice of a data set.

    On a sheet, `range` holds the figures, `row_headings` names the columns that head its rows, as
    `A:B`, and `column_headings` the rows that head its columns. In a data set the two name
    dimensions, and `select` chooses among the others. Each figure is multiplied by `scale`.
    """

    model_config = STRICT_TABLE

    table: Literal["supply", "use"]
    file: str
    sheet: str | None = None
    range: str | None = None
    row_headings: str
    column_headings: str
    select: dict[str, str] = Field(default_factory=dict)
    scale: float = Field(default=1.0, gt=1e-20, lt=1e20, description="a positive number")
    decimal: Literal["point", "comma"] | None = None
    rows: list[Lines]
    columns: list[Lines]


def blocks_toml(blocks: Sequence[Block], key: str = "blocks") -> str:
    """Return blocks as the TOML of a recipe."""
    text = []
    for block in blocks:
        text.append(f"[[{key}]]")
        for name, value in block.model_dump(by_alias=True, exclude_defaults=True).items():
            if name in ("rows", "columns"):
                text += [f"{name} = [", *(f"  {_toml(lines)}," for lines in value), "]"]
            else:
                text.append(f"{name} = {_toml(value)}")
        text.append("")
    return "\n".join(text)


def _toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (
            f"{key if key.isascii() and key.isidentifier() else _toml(key)} = {_toml(item)}"
            for key, item in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(one_line(value) if isinstance(value, str) else value, ensure_ascii=False)

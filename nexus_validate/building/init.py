"""Starting a recipe: a commented recipe.toml and the tables to fill in, or the filled example."""

from __future__ import annotations

import json
import shutil
from pathlib import Path

import pandas as pd

from nexus_validate.building.macro_accounts import ITEMS
from nexus_validate.building.recipe.gfs_bop import CLASSIFICATIONS
from nexus_validate.building.recipe.settings import RECIPE_FILE
from nexus_validate.building.recipe.tables import TABLES, WORKBOOK
from nexus_validate.formats.files.atomic import atomic_folder
from nexus_validate.formats.side_tables import read_table, write_table
from nexus_validate.model.errors import InputError
from nexus_validate.standards.concordances import concordance
from nexus_validate.standards.loading import load_standard

EXAMPLE = Path(__file__).parent / "examples" / "fictivia"
_TEMPLATE = Path(__file__).parent / "template.toml"
_DETAIL = ("mapping", "shares", "accounts")


def init(
    folder: str | Path,
    *,
    standard: str | None = None,
    workbook: bool = False,
    example: bool = False,
) -> list[Path]:
    """Write a recipe and its input tables into a new or empty folder, and return the files.

    The tables are CSV files, or with `workbook` the sheets of one. `standard` is `nexus-58` by
    default, and `macro` for a macro SAM alone. With `example`, the recipe is that of the fictitious
    country Fictivia, filled in.
    """
    if example and standard is not None:
        raise InputError("The example follows nexus-58, so no other standard can be chosen for it.")
    # No file here is ever ours to replace: each is the builder's own once it is written.
    with atomic_folder(folder, made=lambda _: None) as draft:
        tables = _example(draft, workbook) if example else _blank(draft, standard or "nexus-58")
        if workbook:
            from nexus_validate.formats.excel.writer import tables_workbook

            (draft / WORKBOOK).write_bytes(tables_workbook(tables))
        for name, table in () if workbook else tables.items():
            write_table(table, draft / f"{name}.csv")
        names = sorted(path.name for path in draft.iterdir())
    return [Path(folder) / name for name in names]


def _blank(folder: Path, name: str) -> dict[str, pd.DataFrame]:
    standard = load_standard(name)
    if standard.kind != "sam":
        raise InputError(f"A recipe builds a SAM, and {standard.name} is not a standard for SAMs.")
    text = _TEMPLATE.read_text(encoding="utf-8")
    quoted = json.dumps(standard.reference, ensure_ascii=False)
    (folder / RECIPE_FILE).write_bytes(text.replace('"nexus-58"', quoted, 1).encode())

    filled = {
        table: concordance(name)[["code", "label"]] for table, name in CLASSIFICATIONS.items()
    }
    filled["national-accounts"] = pd.DataFrame(
        [(name, f"{item.label}. {item.hint}.") for name, item in ITEMS.items()],
        columns=["item", "note"],
    )
    # `nexus` lists the accounts of both Nexus lists, which overlap.
    start = load_standard("nexus-42") if name == "nexus" else standard
    filled["accounts"] = standard.classify(start.suggested).reset_index()
    is_macro = "act" in standard.suggested
    # The two Nexus lists are fixed, so a table of accounts would only invite edits that fail check.
    unwanted = _DETAIL if is_macro else ("accounts",) if name in ("nexus-58", "nexus-42") else ()
    return {
        table: filled.get(table, pd.DataFrame()).reindex(columns=columns.every)
        for table, columns in TABLES.items()
        if table not in unwanted
    }


def _example(folder: Path, workbook: bool) -> dict[str, pd.DataFrame]:
    """Copy the example, but for the tables that are to be sheets, which are returned."""
    paths = {name: EXAMPLE / f"{name}.csv" for name in TABLES}
    sheets = {name: path for name, path in paths.items() if workbook and path.is_file()}
    for path in EXAMPLE.iterdir():
        if path not in sheets.values():
            shutil.copyfile(path, folder / path.name)
    return {
        name: read_table(path, required=TABLES[name].required, numbers=["value", "weight"]).drop(
            columns="line"
        )
        for name, path in sheets.items()
    }

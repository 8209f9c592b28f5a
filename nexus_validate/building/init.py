"""Starting a recipe: a commented recipe.toml and the tables to fill in, or the filled example."""

from __future__ import annotations

import json
import shutil
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from nexus_validate.building.draft_downloads import draft_downloads
from nexus_validate.building.drafting import Drafted, Drafter, Request, toml_value
from nexus_validate.building.macro_accounts import ITEMS
from nexus_validate.building.official.draft import draft_official
from nexus_validate.building.recipe.gfs_bop import CLASSIFICATIONS
from nexus_validate.building.recipe.settings import RECIPE_FILE
from nexus_validate.building.recipe.tables import TABLES, WORKBOOK
from nexus_validate.formats.files.atomic import atomic_folder
from nexus_validate.formats.side_tables import read_table, write_table
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, NexusWarning, listing
from nexus_validate.standards.concordances import concordance
from nexus_validate.standards.loading import load_standard

EXAMPLE = Path(__file__).parent / "examples" / "fictivia"
OFFICE_WORKBOOK = EXAMPLE.parent / "fictivia-office.xlsx"
_TEMPLATE = Path(__file__).parent / "template.toml"
_DETAIL = ("mapping", "shares", "accounts")

# Each takes the files that it recognises, and leaves the rest to those after it.
DRAFTERS: tuple[Drafter, ...] = (draft_downloads, draft_official)

_Paths = str | Path | Iterable[str | Path]


def init(
    folder: str | Path,
    *,
    standard: str | None = None,
    workbook: bool = False,
    example: bool = False,
    from_files: _Paths = (),
    year: int | None = None,
    country: str | None = None,
) -> list[Path]:
    """Write a recipe and its input tables into a new or empty folder.

    `nv.init` describes the arguments and the result.
    """
    files, drafts = start_recipe(folder, standard, workbook, example, from_files, year, country)
    for text in (text for draft in drafts for text in draft.open):
        warnings.warn(text, NexusWarning, stacklevel=2)
    return files


def start_recipe(
    folder: str | Path,
    standard: str | None,
    workbook: bool,
    example: bool,
    from_files: _Paths,
    year: int | None,
    country: str | None,
) -> tuple[list[Path], list[Drafted]]:
    """Do as `init`, and also return what the drafters found."""
    paths = [from_files] if isinstance(from_files, str | Path) else list(from_files)
    if example and standard not in (None, "sna"):
        raise InputError(
            "The example follows nexus-58, so no other standard can be chosen for it. There is "
            "also one for sna."
        )
    if example and paths:
        raise InputError("The example has its own tables, so it cannot be drafted from files.")
    if not paths and (year or country):
        raise InputError(
            f"{option('--year')} and {option('--country')} choose from publishers' files, and "
            "none is given."
        )
    if standard is not None and load_standard(standard).kind != "sam":
        raise InputError(f"A recipe builds a SAM, and {standard} is not a standard for SAMs.")
    request = Request(
        paths=list(dict.fromkeys(map(Path, paths))),
        folder=Path(folder),
        year=year,
        country=country,
        standard=standard and load_standard(standard).reference,
    )
    # No file here is ever ours to replace: each is the builder's own once it is written.
    with atomic_folder(folder, made=lambda _: None) as draft:
        if example and standard:
            copy = shutil.copyfile(OFFICE_WORKBOOK, draft / OFFICE_WORKBOOK.name)
            request = replace(request, paths=[copy], folder=draft, year=2020)
        drafts = _drafts(request)
        if drafts:
            tables = _drafted(draft, drafts, request)
        else:
            tables = _example(draft, workbook) if example else _blank(draft, standard or "nexus-58")
        if workbook and tables:
            from nexus_validate.formats.excel.writer import tables_workbook

            (draft / WORKBOOK).write_bytes(tables_workbook(tables))
        for name, table in () if workbook else tables.items():
            write_table(table, draft / f"{name}.csv")
        names = sorted(path.name for path in draft.iterdir())
    return [Path(folder) / name for name in names], drafts


def _drafts(request: Request) -> list[Drafted]:
    for path in request.paths:
        if not path.is_file():
            raise InputError(f"There is no file {path}.")
    drafts: list[Drafted] = []
    for drafter in DRAFTERS:
        if request.paths and (found := drafter(request)):
            drafts.append(found)
            request = replace(request, paths=[p for p in request.paths if p not in found.used])
    if request.paths:
        raise InputError(
            f"Nothing to build a SAM from was found in {listing(request.paths)}.",
            advice="A recipe is drafted from supply and use tables, the sector accounts that go "
            "with them, or statistical downloads. Sector accounts must be in one file.",
        )
    return drafts


def _drafted(folder: Path, drafts: Sequence[Drafted], request: Request) -> dict[str, pd.DataFrame]:
    top = {key: value for draft in drafts for key, value in draft.top.items() if value is not None}
    top |= {"standard": request.standard} if request.standard else {}
    keys = "\n".join(f"{key} = {toml_value(value)}" for key, value in top.items())
    opening = "# Drafted from the publishers' files. Check it, and correct what is wrong."
    parts = [opening, keys, *(draft.text.strip() for draft in drafts)]
    (folder / RECIPE_FILE).write_bytes(("\n\n".join(filter(None, parts)) + "\n").encode())
    names = dict.fromkeys(name for draft in drafts for name in draft.tables)
    return {name: pd.concat(d.tables[name] for d in drafts if name in d.tables) for name in names}


def _blank(folder: Path, name: str) -> dict[str, pd.DataFrame]:
    standard = load_standard(name)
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

"""Taking a package's lineage from its workbook's formulas, for `pack`."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from nexus_validate.formats.formulas.lineage import followed
from nexus_validate.formats.formulas.source_ranges import ties_ranges
from nexus_validate.formats.side_tables import table_name, write_table
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, NexusWarning, warn
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted
from nexus_validate.packages.attaching import with_sources
from nexus_validate.standards.defaults import without_idle_defaults
from nexus_validate.standards.detection import standard_of


def with_formulas(
    sam: SAM, sources: Sequence[str | Path | pd.DataFrame]
) -> tuple[SAM, pd.DataFrame | None]:
    """Attach sources, and follow the formulas. Also return the draft of the ranges' sources."""
    ranges = [
        one if isinstance(one, pd.DataFrame) else Path(one) for one in sources if _is_of_ranges(one)
    ]
    sam = with_rules(sam, [one for one in sources if not _is_of_ranges(one)])
    found = followed(sam, ranges)
    return without_idle_defaults(found.sam, standard_of(sam)), None if ranges else found.draft


def with_rules(sam: SAM, sources: Sequence[str | Path | pd.DataFrame]) -> SAM:
    """Attach sources and block rules. A table of ranges is refused, since it needs the formulas."""
    for path in sources:
        if _is_of_ranges(path):
            raise InputError(
                f"{table_name(path)} gives the sources of a workbook's ranges.",
                advice=f"Add {option('--formulas', True)}.",
            )
    return with_sources(sam, sources) if sources else sam


def _is_of_ranges(path: str | Path | pd.DataFrame) -> bool:
    if isinstance(path, pd.DataFrame):
        return bool((path.reindex(columns=["range", "sheet"]).fillna("") != "").any(axis=None))
    # What is worth saying of the file is said when it is read.
    with warnings.catch_warnings(action="ignore", category=NexusWarning):
        return ties_ranges(Path(path))


def offer_draft(draft: pd.DataFrame | None, package: Path) -> None:
    """Write the draft beside the package, unless a file is there, and say what to do with it."""
    if draft is None or draft.empty:
        return
    target = package.resolve()
    path = target.with_name(f"{target.name.removesuffix('.zip')}-sources.csv")
    shown = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
    said = "is there already, and was left as it is"
    if not path.exists():
        write_table(draft, path)
        said = f"drafts the sources of {counted(len(draft), 'range')}"
    warn(
        f"The typed numbers have no source yet. {shown} {said}. Check each line, and pack again "
        f"with {option('--sources', str(shown))}."
    )

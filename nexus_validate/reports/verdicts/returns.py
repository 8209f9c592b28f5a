"""A folder with one annotated workbook for each failing table, to send back to its author."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from nexus_validate.checks.settings import absolute
from nexus_validate.model.findings import Report
from nexus_validate.packages.vetting import package_folder


def workbook_paths(reports: Sequence[Report], folder: Path) -> list[Path]:
    """Name each table's workbook after it, and after its folders too where names repeat.

    Tables that pass get a name as well, so that no name depends on the verdicts.
    """
    wholes = [absolute(package_folder(r.path or "SAM")) for r in reports]
    stems = [whole.name if whole.is_dir() else whole.stem for whole in wholes]
    names: list[str] = []
    for whole, stem in zip(wholes, stems, strict=True):
        alike = [w for w, other in zip(wholes, stems, strict=True) if other.lower() == stem.lower()]
        shared = sum(all(w.is_relative_to(home) for w in alike) for home in whole.parents)
        twins = sum(w.parent == whole.parent for w in alike) > 1
        parts = [*whole.parts[shared:-1], stem, whole.suffix[1:] * (twins and stem != whole.name)]
        plain = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", "-".join(filter(None, parts))).lstrip(".")
        taken = {name.lower() for name in names}
        numbered = (f"{plain[-120:]}{f'-{n}' * (n > 1)}" for n in range(1, len(names) + 2))
        names.append(next(name for name in numbered if name.lower() not in taken))
    return [folder / f"{name}.xlsx" for name in names]

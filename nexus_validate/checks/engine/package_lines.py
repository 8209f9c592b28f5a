"""The line of a package's own tables on which each finding's cell or account stands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from nexus_validate.model.findings import Finding
from nexus_validate.packages.descriptor import Package


def in_package(package: Package, findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """Set each finding's `file` and `line`. Its `address` is still that in the original file."""
    wanted = {_key(f) for top in findings for f in (top, *top.members) if f.row and not f.file}
    lines = _lines(package, wanted)

    def placed(finding: Finding) -> Finding:
        finding = replace(finding, members=tuple(map(placed, finding.members)))
        if finding.file is not None:
            return finding
        file, line = lines.get(_key(finding), (None, None))
        return replace(finding, file=file, line=line)

    return tuple(map(placed, findings))


def _key(finding: Finding) -> tuple[str, ...]:
    return tuple(code for code in (finding.row, finding.column) if code)


def _lines(
    package: Package, wanted: set[tuple[str, ...]]
) -> dict[tuple[str, ...], tuple[str, int]]:
    lines: dict[tuple[str, ...], tuple[str, int]] = {}
    for name, table in package.lines.items():
        keys = [key for key in wanted if len(key) == table.shape[1]]
        for place, side in enumerate(table.columns):
            table = table[table[side].isin([key[place] for key in keys])]
        if len(table):
            file = package.resources[name]["path"]
            found = table[pd.MultiIndex.from_frame(table).isin(keys)]
            lines |= {tuple(key): (file, line) for line, *key in found.itertuples()}
    return lines

"""The line of a package's own tables on which each finding's cell or account stands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from nexus_validate.model.findings import Finding
from nexus_validate.packages.descriptor import open_package
from nexus_validate.packages.tables import read_csv, table_schemas

_KEYS = {"cells": ["row", "column"], "accounts": ["code"]}


def in_package(path: Path, findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """Set each finding's `file` and `line`. Its `address` is still that in the original file."""
    wanted = {_key(f) for top in findings for f in (top, *top.members) if f.row and not f.file}
    lines = _lines(path, wanted) if wanted else {}

    def placed(finding: Finding) -> Finding:
        finding = replace(finding, members=tuple(map(placed, finding.members)))
        if finding.file is not None:
            return finding
        file, line = lines.get(_key(finding), (None, None))
        return replace(finding, file=file, line=line)

    return tuple(map(placed, findings))


def _key(finding: Finding) -> tuple[str, ...]:
    return tuple(code for code in (finding.row, finding.column) if code)


def _lines(path: Path, wanted: set[tuple[str, ...]]) -> dict[tuple[str, ...], tuple[str, int]]:
    package, lines = open_package(path), {}
    for name, columns in _KEYS.items():
        keys = [key for key in wanted if len(key) == len(columns)]
        if keys and (resource := package.resources.get(name)):
            table = read_csv(package.file(resource), table_schemas()[name])[columns]
            found = table[pd.MultiIndex.from_frame(table).isin(keys)]
            lines |= {tuple(key): (resource["path"], line) for line, *key in found.itertuples()}
    return lines

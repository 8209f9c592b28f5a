"""From what a user has, such as a path or a DataFrame, to what the floors below take."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import pandas as pd

from nexus_validate.api.door import door
from nexus_validate.api.files import FileOptions, Table, as_given, read
from nexus_validate.formats import side_tables
from nexus_validate.model.errors import InputError, NexusWarning, listing
from nexus_validate.model.sam import SAM

SideTable = str | Path | pd.DataFrame | Mapping[str, Any] | Sequence[Mapping[str, Any]]
Settings = str | Path | Mapping[str, Any] | pd.DataFrame


class TableOptions(FileOptions, total=False):
    """The options of `read`."""

    standard: str | Path | None


def as_sam(table: Table, options: Mapping[str, Any] | None = None) -> SAM:
    """Return the SAM in a file, a package, a DataFrame or a result, under the options of `read`.

    Other `options` are passed over. A doubt about how a file was read is issued as a warning.
    """
    from nexus_validate.packages.reading import is_package

    given = (options or {}).items()
    reading = {k: v for k, v in given if k in TableOptions.__optional_keys__ and v is not None}
    sam = read(table, **reading) if isinstance(table, str | Path) else as_given(table, reading)
    is_file = isinstance(table, str | Path) and not is_package(Path(table))
    origin = sam.lineage.origin
    for finding in origin.findings if is_file or isinstance(table, pd.DataFrame) else ():
        if finding.severity != "note":
            warnings.warn(f"{origin.file}: {finding.message}", NexusWarning, stacklevel=2)
    return sam


def as_side_table(table: SideTable) -> str | Path | pd.DataFrame:
    """Return a side table as a path or a DataFrame. A dict holds its columns, or its one line."""
    if isinstance(table, str | Path | pd.DataFrame):
        return table
    if not isinstance(table, Mapping | pd.Series):
        return pd.DataFrame(list(table))
    columns = dict(table.items())
    lengths = {len(column) for column in columns.values() if pd.api.types.is_list_like(column)}
    if len(lengths) > 1:
        raise InputError(f"The columns {listing(columns)} are not all of one length.")
    return pd.DataFrame(columns if lengths else [columns])


@door
def side_table_options(
    *, decimal: str | None = None, encoding: str | None = None
) -> AbstractContextManager[None]:
    """Say how the side tables that are read in a `with` block are written, where they do not show.

    Side tables are patches, controls, shares, mappings, kinds, sources and satellites.

    Args:
        decimal: The decimal mark, `point` or `comma`, for numbers such as 4,886.
        encoding: The encoding of a text file that is not Unicode, such as `cp1251`.

    Returns:
        What to put after `with`. Functions that read a table also take both as keywords.

    Examples:
        >>> with open("controls.csv", "w") as file:
        ...     _ = file.write("aggregate;value\\ngdp;4,886\\n")
        >>> with nv.side_table_options(decimal="comma"):
        ...     report = nv.check(sam, controls="controls.csv")
        >>> "4.886" in str(report)
        True
    """
    return side_tables.side_table_options(decimal=decimal, encoding=encoding)


def as_settings(settings: Settings | None) -> str | Path | Mapping[str, Any] | None:
    """Return settings as a path or a dict. A DataFrame has a line for each setting and value."""
    if not isinstance(settings, pd.DataFrame | pd.Series):
        return settings
    if isinstance(settings, pd.DataFrame):
        if settings.shape[1] not in (1, 2):
            raise InputError(
                "A DataFrame of settings has two columns, for the setting and its value. This one "
                f"has {listing(settings.columns) or 'none'}."
            )
        named = settings.set_index(settings.columns[0]) if settings.shape[1] == 2 else settings
        values = named.iloc[:, 0]
    else:
        values = settings
    if values.index.has_duplicates:
        raise InputError(f"The settings give {values.index[values.index.duplicated()][0]} twice.")
    return {str(key): value for key, value in values.to_dict().items()}

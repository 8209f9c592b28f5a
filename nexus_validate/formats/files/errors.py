"""The ways in which a reader refuses a file."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from nexus_validate.model.errors import DataError, InputError
from nexus_validate.model.findings import Finding

# No more places than this are listed, so that a file of nonsense is refused as fast as any other.
MOST_PLACES = 1000
_SHOWN = 5


class NoMatrixError(InputError):
    """The file can be read, but holds something other than a SAM or an input-output table."""


class RepeatedAccountError(DataError):
    """A code heads two rows or two columns. `headers` is the table that `Origin` would hold."""

    def __init__(
        self,
        message: str,
        findings: Sequence[Finding],
        headers: pd.DataFrame,
        sheet: str | None,
        stated: int,
    ) -> None:
        super().__init__(message, findings, stated=stated)
        self.headers = headers
        self.sheet = sheet


def at_places(
    opening: str, findings: Sequence[Finding], count: int | None = None, advice: str = ""
) -> InputError:
    """Return an error that gives the first few findings, each after its address."""
    count = len(findings) if count is None else count
    lines = [f"{f.address}: {f.message}" if f.address else f.message for f in findings[:_SHOWN]]
    rest = [f"and {count - _SHOWN:,} more"] if count > _SHOWN else []
    details = [*lines, *rest]
    return InputError(opening, findings, advice=advice, details=details, stated=len(findings))


def quoted(text: str, most: int = 40) -> str:
    """Quote a user's text in a message, on one line and cut short."""
    shown = "".join(c if c.isprintable() else " " for c in text[:most])
    return f"'{shown}{'...' if len(text) > most else ''}'"

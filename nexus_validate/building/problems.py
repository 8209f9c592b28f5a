"""What is wrong with a recipe or a table of shares, gathered so that it is told all at once."""

from __future__ import annotations

from dataclasses import dataclass

from nexus_validate.model.errors import DataError, NexusError
from nexus_validate.model.findings import Finding
from nexus_validate.model.wording import counted

_RULE = "recipe"


@dataclass(frozen=True)
class Spot:
    """A place in an input: its file, and a line or a sheet address where there is one."""

    file: str
    line: int | None = None
    address: str | None = None

    def __str__(self) -> str:
        within = self.address or (f"line {self.line}" if self.line else None)
        return f"{self.file}, {within}" if within else self.file


class Problems:
    """The faults that stop the work, and the warnings and notes that do not."""

    def __init__(self) -> None:
        self._faults: dict[tuple[Spot, str], None] = {}
        self.warnings: list[str] = []
        self.notes: list[str] = []

    def __len__(self) -> int:
        return len(self._faults)

    @property
    def faults(self) -> list[tuple[Spot, str]]:
        """Each fault so far, with its place."""
        return list(self._faults)

    def add(self, spot: Spot, message: str) -> None:
        """Record a fault, once."""
        self._faults[spot, message] = None

    def absorb(self, file: str, error: NexusError) -> None:
        """Record the places of an error that a reader raised."""
        for finding in error.findings:
            self.add(Spot(file, finding.line, finding.address), finding.message)
        if not error.findings:
            self.add(Spot(file), str(error))

    def raise_any(self, subject: str, kind: type[NexusError] = DataError) -> None:
        """Raise one error that lists every fault, file by file."""
        if not self._faults:
            return
        files = list(dict.fromkeys(spot.file for spot, _ in self._faults))
        faults = sorted(self._faults, key=lambda f: (files.index(f[0].file), f[0].line or 1e18))
        raise kind(
            f"{subject} has {counted(len(faults), 'problem')}:",
            [
                Finding(
                    rule=_RULE,
                    severity="error",
                    message=message,
                    file=spot.file,
                    line=spot.line,
                    address=spot.address,
                )
                for spot, message in faults
            ],
            details=[f"{spot}: {message}" for spot, message in faults],
            stated=len(faults),
        )

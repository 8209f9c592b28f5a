"""What a check says: findings, the waivers that excuse them, and the report that holds them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from nexus_validate.model.showing import Shown

if TYPE_CHECKING:
    import pandas as pd

Severity = Literal["error", "warning", "note"]

FINDING_COLUMNS = ("rule", "severity", "message", "row", "column", "address", "value", "suggested")


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One thing that a rule found.

    A finding about a whole account has its code in `row` and no `column`. `address` is the place
    in the file (`SAM!C7`), and `line` the 1-based line or sheet row. `file` is set only where it
    is not the file that was checked, as inside a package. `members` holds the findings that are
    grouped or folded under this one. A group stands for `count` cells or accounts, of which it may
    list only the largest, and has the place and value of the first. A waived finding keeps the
    reason in `waived`, and no longer fails the check.

    `message` is the `summary` of what was found, and then the `advice` on what to do, if there is
    any. Advice that is given apart is added to the message.
    """

    rule: str
    severity: Severity
    message: str
    row: str | None = None
    column: str | None = None
    address: str | None = None
    value: float | None = None
    suggested: float | None = None
    line: int | None = None
    file: str | None = None
    members: tuple[Finding, ...] = ()
    count: int = 1
    waived: str | None = None
    advice: str = ""

    def __post_init__(self) -> None:
        if not self.message.endswith(self.advice):
            object.__setattr__(self, "message", f"{self.message} {self.advice}")

    @property
    def summary(self) -> str:
        """The message without its advice."""
        return self.message.removesuffix(self.advice).rstrip()

    @property
    def standing(self) -> str:
        """The severity, or `waived`."""
        return self.severity if self.waived is None else "waived"


@dataclass(frozen=True, kw_only=True)
class Waiver:
    """A reason to accept a rule's findings in one block. `rows` and `columns` are selectors."""

    rule: str
    reason: str
    rows: str = "*"
    columns: str = "*"


@dataclass(frozen=True, kw_only=True, repr=False)
class Report(Shown):
    """The verdict on one table.

    `cells` counts non-zero cells, and is None if the table could not be read. `standard_from` is
    `detected`, `chosen`, or `stated` by the table itself. `tolerance` is None where rounding set
    it. `settings` is the file of settings that applied. `skipped` gives, for each rule that could
    not run, the reason.
    `coverage` gives, for each lineage level, its share of `cells` and of `value`.
    """

    path: str | None = None
    sheet: str | None = None
    kind: str | None = None
    synthetic: bool = False
    standard: str | None = None
    standard_from: str | None = None
    tolerance: str | None = None
    settings: str | None = None
    accounts: int | None = None
    cells: int | None = None
    grand_total: float | None = None
    findings: tuple[Finding, ...] = ()
    skipped: Mapping[str, str] = field(default_factory=dict)
    coverage: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        """Whether no error stands."""
        return not any(finding.standing == "error" for finding in self.findings)

    @property
    def exit_status(self) -> int:
        """0 if it passed, 1 if the data fails, and 2 if there was nothing that could be read."""
        if any(finding.rule in ("unreadable", "nothing-checked") for finding in self.findings):
            return 2
        return 0 if self.ok else 1

    def to_frame(self) -> pd.DataFrame:
        """Return one line for each finding."""
        import pandas as pd

        columns = [*FINDING_COLUMNS, "count", "waived"]
        return pd.DataFrame(
            [[getattr(finding, name) for name in columns] for finding in self.findings],
            columns=columns,
        )


@dataclass(frozen=True, repr=False)
class Verdicts(Shown):
    """The reports on several paths, and the reason for each path that was passed over."""

    reports: tuple[Report, ...]
    skipped: Mapping[str, str] = field(default_factory=dict)

    @property
    def exit_status(self) -> int:
        """The worst status among the reports."""
        return max((report.exit_status for report in self.reports), default=2)

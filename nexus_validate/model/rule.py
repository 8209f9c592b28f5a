"""What is declared of a rule, apart from running it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from nexus_validate.model.findings import Finding, Severity


@dataclass(frozen=True, kw_only=True)
class Rule:
    """A rule's stable name, its usual severity, and its explanation in three parts.

    A rule that is not `waivable` says that the input is not what it claims to be, so neither a
    waiver nor a setting can soften it.
    """

    name: str
    severity: Severity
    meaning: str
    why: str
    mend: str
    waivable: bool = True

    def finding(self, message: str, **fields: Any) -> Finding:
        """Return a finding of this rule, at its usual severity unless another is given."""
        return Finding(rule=self.name, message=message, **{"severity": self.severity, **fields})

"""The errors and the warning that the product raises, and the wording that they share."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from nexus_validate.model.findings import Finding


class NexusError(Exception):
    """Base of every error that nexus-validate raises.

    The message names the file, the place and the cause. Where there are several places,
    `findings` holds one for each. The message is the `summary`, the `advice`, and a line for each
    of the `details`. `stated` says how many of the findings, from the first, it already gives.
    """

    exit_status = 2

    def __init__(
        self,
        message: str,
        findings: Iterable[Finding] = (),
        *,
        advice: str = "",
        details: Iterable[str] = (),
        stated: int = 0,
    ) -> None:
        self.summary, self.advice, self.details = message, advice, tuple(details)
        self.findings, self.stated = tuple(findings), stated
        super().__init__("\n  ".join([self.headline, *self.details]))

    @property
    def headline(self) -> str:
        """The summary and the advice, without the details."""
        return f"{self.summary} {self.advice}" if self.advice else self.summary

    def within(self, place: object) -> Self:
        """Return the same error, with the file or the setting that it is about put first."""
        other = type(self).__new__(type(self), f"{place}: {self}")
        vars(other).update(vars(self), summary=f"{place}: {self.summary}")
        return other


class InputError(NexusError):
    """The input could not be read, the output could not be written, or the call is wrong."""


class ArgumentError(InputError, TypeError):
    """A function was given an argument that it does not have, or one of the wrong type."""


class DataError(NexusError):
    """The input was read, but its figures do not allow what was asked."""

    exit_status = 1


class InfeasibleError(DataError):
    """No table meets all the constraints of a balancing problem."""


class NexusWarning(UserWarning):
    """The work was done, with a guess or a loss that the user should know of."""


def warn(text: str) -> None:
    """Issue a `NexusWarning`. A public function shows it at the line of its caller."""
    warnings.warn(text, NexusWarning, stacklevel=2)


def listing(names: Iterable[object], most: int = 8) -> str:
    """Join names as `a, b and c`, counting those past the first `most`."""
    words = [str(name) for name in names]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def near_matches(name: str, known: Iterable[str]) -> Sequence[str]:
    """Return up to three of the known names that `name` may be a slip for."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(name.strip().casefold(), by_folded, n=3, cutoff=0.6)
    return [by_folded[match] for match in close]


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return a sentence of near matches with a leading space, or nothing if there are none."""
    matches = near_matches(name, known)
    return f" Did you mean {' or '.join(matches)}?" if matches else ""


def unforeseen(error: Exception) -> NexusError:
    """Word an exception that no code of ours expected, so that a user sees no traceback."""
    if isinstance(error, MemoryError):
        return InputError("There is not enough memory for this table.")
    if isinstance(error, OSError):
        return InputError(
            f"{error.filename or 'Input or output failed'}: {error.strerror or error}."
        )
    return NexusError(
        f"nexus-validate met a fault of its own ({type(error).__name__}: {error}). Please report "
        "it, with what this prints when NEXUS_VALIDATE_TRACEBACK=1 is set."
    )

"""One number for each product, or each industry, however many blocks print it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from nexus_validate.formats.official.headings import Heading
from nexus_validate.standards.lines.pairing import Name, pair_lines
from nexus_validate.standards.lines.words import plain

_LONGEST = 24


class Register:
    """The lines met so far, in the order of their first printing."""

    def __init__(self) -> None:
        self.names: list[Name] = []

    def add(self, headings: Sequence[Heading]) -> list[int]:
        """Return the number of each line of a block. The parts of one line share a number."""
        names: list[Name] = []
        wholes = []
        for heading in headings:
            if not (heading.part and names and names[-1] == heading.name):
                names.append(heading.name)
            wholes.append(len(names) - 1)
        pairs = pair_lines(self.names, names)
        for k, (code, label) in enumerate(names):
            if k in pairs:
                known = self.names[pairs[k]]
                self.names[pairs[k]] = known[0] or code, known[1] or label
            else:
                pairs[k] = len(self.names)
                self.names.append((code, label))
        return [pairs[k] for k in wholes]

    def codes(self) -> list[str]:
        """Return a distinct code for each line: the publisher's, or else words of its label."""
        found: dict[str, str] = {}
        for k, (code, label) in enumerate(self.names):
            stem = name = code or short_name(label) or str(k + 1)
            count = 1
            while name.casefold() in found:
                name = f"{stem}-{(count := count + 1)}"
            found[name.casefold()] = name
        return list(found.values())


def short_name(label: str) -> str:
    """Return the first words of a label, joined by hyphens."""
    words = "-".join(plain(label).split() or re.findall(r"\w+", label.casefold()))
    return words if len(words) <= _LONGEST else words[: _LONGEST + 1].rsplit("-", 1)[0]

"""GAMS text without its comments, and the statements in it that would change its data."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nexus_validate.formats.files.reading_rules import IGNORED_CELLS, UNREADABLE_CELL
from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Finding

QUOTED = r"""'[^'\n]*+'|"[^"\n]*+\""""
LABEL = rf"(?:{QUOTED}|[\w][\w+-]*+)"
KEY = rf"{LABEL}(?: *+\. *+{LABEL})*+"

# What lies between one of these options and its `$off` is no GAMS data.
_BLOCK = re.compile(r"on(text|echo|put|embeddedcode)[sv]?")
_OPTION = re.compile(r"\s*\$+\s*([a-z]*)(.*)", re.IGNORECASE | re.DOTALL)
_SWITCH = re.compile(r"(on|off)(eolcom|inline|nestcom|margin|delim)")
_SETTINGS = {"eolcom": 1, "inlinecom": 2, "comment": 1, "mincol": 1, "maxcol": 1}
_INDICES = rf"\((?:{QUOTED}|[^();])*+\)"


@dataclass(frozen=True)
class Source:
    """GAMS text with its comments blanked, so that every line keeps its number."""

    file: str
    text: str
    starts: list[int]
    delimited: set[int]
    includes: list[int]

    def line(self, offset: int) -> int:
        """Return the line of a place in the text."""
        return bisect_right(self.starts, offset)

    def error(self, line: int, cause: str) -> InputError:
        """Return the refusal of a line."""
        message = f"Line {line} {cause}"
        finding = UNREADABLE_CELL.finding(message, address=f"line {line}", line=line)
        return InputError(f"{self.file}: {message}", [finding], stated=1)


class _Comments:
    """The dollar options in force, and how deep inside `/* */` the text is."""

    def __init__(self) -> None:
        # An include file inherits $onInline from a program that is not at hand.
        self.on = {"inline"}
        self.marks = {"eolcom": ["!!"], "inlinecom": ["/*", "*/"], "comment": ["*"]}
        self.depth = 0

    def take(self, words: list[str]) -> None:
        """Take in the options on a line, of which there may be several."""
        while words:
            word = words.pop(0).lower().lstrip("$")
            if switch := _SWITCH.fullmatch(word):
                self.on = self.on | {switch[2]} if switch[1] == "on" else self.on - {switch[2]}
            elif len(words) >= _SETTINGS.get(word, len(words) + 1):
                self.marks[word], words = words[: _SETTINGS[word]], words[_SETTINGS[word] :]
                self.on.add(word.replace("inlinecom", "inline"))
            elif not word.startswith(("on", "off")):
                return

    def blanked(self, line: str) -> str:
        """Return a line with spaces for its comments, since a table's figures keep their places."""
        if line.startswith(self.marks["comment"][0]) and not self.depth:
            return ""
        if "margin" in self.on:
            first, last = (self.marks.get(name, [""])[0] for name in ("mincol", "maxcol"))
            line = line[: int(last)] if last.isdecimal() else line
            skipped = len(line[: max(int(first) - 1, 0)]) if first.isdecimal() else 0
            line = " " * skipped + line[skipped:]
        opening, closing = self.marks["inlinecom"]
        marks = [opening] * ("inline" in self.on) + self.marks["eolcom"] * ("eolcom" in self.on)
        if not self.depth and not any(mark in line for mark in marks):
            return line
        outside = re.compile("|".join([*map(re.escape, marks), QUOTED]))
        inside = re.compile(
            "|".join(map(re.escape, [closing, *[opening] * ("nestcom" in self.on)]))
        )
        kept, at = [], 0
        while found := (inside if self.depth else outside).search(line, at):
            if self.depth:
                kept.append(" " * (found.end() - at))
                self.depth += -1 if found[0] == closing else 1
            elif found[0] not in marks:
                kept.append(line[at : found.end()])
            elif found[0] == opening:
                kept.append(line[at : found.start()] + " " * len(opening))
                self.depth = 1
            else:
                return "".join(kept) + line[at : found.start()]
            at = found.end()
        return "".join(kept) + ("" if self.depth else line[at:])


def uncommented(text: str, file: str) -> Source:
    """Blank the comments of every kind, and the dollar options."""
    lines, delimited, includes = [], set(), []
    comments, until, opened = _Comments(), "", 0
    text = unicodedata.normalize("NFC", text).expandtabs(8)
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        option = _OPTION.match(line) if "$" in line and not comments.depth else None
        word = option[1].lower() if option else ""
        opened = opened if comments.depth or until else number
        lines.append("" if until or option else comments.blanked(line))
        if until:
            until = "" if word == until else until
        elif word in ("exit", "stop"):
            break
        elif block := _BLOCK.fullmatch(word):
            until = f"off{block[1]}"
        elif option and word != "hidden":
            words = [word, *option[2].split()]
            includes += [number] * any(part.lower().endswith("include") for part in words[:6])
            comments.take(words)
        if "delim" in comments.on:
            delimited.add(number)
    starts = np.cumsum([0, *(len(line) + 1 for line in lines)]).tolist()
    source = Source(file, "\n".join(lines) + "\n", starts, delimited, includes)
    if comments.depth or until == "offtext":
        raise source.error(opened, "opens a comment that is never closed.")
    return source


def later_changes(source: Source, names: Sequence[str]) -> list[Finding]:
    """Warn of the first statement that would change one of some parameters if GAMS ran it."""
    known = {name.casefold() for name in names}
    # A statement also starts inside a loop or a condition: after its comma, or a keyword.
    start = r"(?:^|[;,]|\b(?:else|do|then)\b) *+"
    changes = (
        rf"{start}(\w++)\s*+{_INDICES}(?=\s*+[$=])"
        r"|\b(?:clear|kill) *+= *+(\w++)|\bexecute_load\w*+([^;]*+)"
    )
    for found in re.finditer(changes, source.text, re.MULTILINE | re.IGNORECASE):
        named = [
            word
            for word in re.findall(LABEL, found[found.lastindex or 0])
            if word.casefold() in known
        ]
        if named and (not found[1] or _assigns(source.text, found.end())):
            line = source.line(found.start(found.lastindex or 0))
            finding = IGNORED_CELLS.finding(
                f"Line {line} assigns to {named[0]}. Statements are not run, so the figures are "
                "those that were declared.",
                severity="warning",
                advice="For the result, have GAMS write a GDX file.",
                address=f"line {line}",
                line=line,
            )
            return [finding]
    return []


def _assigns(text: str, at: int) -> bool:
    """Whether an equals sign follows a name, past any condition. `=e=` is an equation's."""
    depth = 0
    for mark in re.finditer(rf"{QUOTED}|=[a-z]=|[()\[\]{{}};,=]", text[at : at + 2000], re.I):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth < 0 or (depth == 0 and mark[0][0] in ";,="):
            return mark[0] == "="
    return False


def labels_in(key: str) -> tuple[str, ...]:
    """Split a key such as `a.'b c'` into its labels."""
    return tuple(map(bare, re.findall(LABEL, key)))


def bare(text: str) -> str:
    """Return a text without its quotation marks."""
    text = text.strip()
    return text[1:-1].strip() if re.fullmatch(QUOTED, text) else text

"""Government finance and the balance of payments: coded lines, in a tree, turned into macro cells.

A source prints headings beside their parts. Each amount is counted once: a heading stands for
whatever its parts that are given leave over.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cache

from nexus_validate.building.formulas import MISSING, ONE, ZERO, Term, net, total
from nexus_validate.building.macro_accounts import ACCOUNTS, Cell, cell_text
from nexus_validate.building.problems import Spot
from nexus_validate.building.recipe.assumptions import assumed_parts, heading_example
from nexus_validate.building.recipe.tables import Inputs, Line, half_unit
from nexus_validate.model.errors import did_you_mean, listing
from nexus_validate.model.wording import amount
from nexus_validate.standards.concordances import concordance
from nexus_validate.standards.imf_codes import NATIONAL_CURRENCY, imf_code, respelt

CLASSIFICATIONS = {"government-finance": "gfsm", "balance-of-payments": "bpm6"}
# These lines of the balance of payments are credits less debits, and never feed a cell.
_BALANCES = ("BCA", "BGS", "BG", "BS", "BIP", "BIS")
# Enterprises pay each other, and so do households and the levels of government.
_INSTITUTIONS = ("ent", "hhd", "gov")
# Other debits can be negative, as reinvested earnings are after a loss.
_NEVER_NEGATIVE = ("BXG", "BMG", "BXS", "BMS", "2", "21", "22")


@dataclass(frozen=True)
class _Node:
    label: str
    parent: str
    cell: Cell | None


@dataclass(frozen=True)
class _Part:
    """An amount, and the cell that it goes to: none if it cannot be placed."""

    cell: Cell | None
    term: Term


def macro_cell(inputs: Inputs, pair: Collection[str], spot: Spot) -> Cell | None:
    """Return a row and a column as a macro cell, if both are accounts of the macro stage."""
    row, column = pair
    unknown = [code for code in (row, column) if code not in ACCOUNTS]
    for code in unknown:
        inputs.problems.add(spot, f"'{code}' is none of the macro accounts {', '.join(ACCOUNTS)}.")
    to_itself = row == column and row not in _INSTITUTIONS
    if not unknown and to_itself:
        message = f"{row} cannot pay itself here. Margins are (trc, com), and stocks (com, dstk)."
        inputs.problems.add(spot, message)
    return None if unknown or to_itself else (row, column)


def plain_code(table: str, text: str) -> str:
    """Return a line's code as the concordance has it, given that or the IMF's own."""
    found = imf_code(CLASSIFICATIONS[table], text)
    return found[0] if found else respelt(text.upper())


def root_of(table: str, code: str) -> str:
    """Return the widest heading that a code is a part of. A balance is no heading."""
    parent = _parents(table).get(code, code[:1])
    return code if parent in ("", code, *_BALANCES) else root_of(table, parent)


@cache
def _parents(table: str) -> dict[str, str]:
    return dict(concordance(CLASSIFICATIONS[table])[["code", "parent"]].to_numpy())


class CodedStatement:
    """One table of coded lines. Its results are in the SAM's currency and unit."""

    def __init__(self, inputs: Inputs, table: str, exchange_rate: Term | None) -> None:
        self._inputs, self.table = inputs, table
        self._name = CLASSIFICATIONS[table].upper()
        self._nodes = {
            code: _Node(label, parent, (row, column) if row else None)
            for code, label, parent, row, column in concordance(CLASSIFICATIONS[table])[
                ["code", "label", "parent", "row", "column"]
            ].itertuples(index=False)
        }
        self._lines = self._read()
        unit = inputs.unit_of(table)
        self._given = {
            code: inputs.figure(
                line,
                f"{self._name.lower()}:{code}",
                f"{self._name} {code}: {self._nodes[code].label}",
                unit,
                place=f"{self._name} {code}",
            )
            for code, line in self._lines.items()
        }
        self._half_unit = half_unit(self._lines.values())
        self._assume = {plain_code(table, key): key for key in inputs.recipe.choices.assume}
        self.assumed: set[str] = set()
        self._factor = inputs.conversion(table, exchange_rate) if self._given else ONE
        if not self._given and any(line.term is None for line in inputs.tables[table]):
            inputs.problems.add(
                inputs.spot(table),
                "No line has a figure. Fill in those that your source has, or delete the table.",
            )

    def cells(self, settled: Collection[Cell]) -> dict[Cell, Term]:
        """Return what the lines give each macro cell. Better sources give the `settled` cells."""
        self._check_balances()
        roots = [
            c for c, n in self._nodes.items() if c not in _BALANCES and n.parent in ("", *_BALANCES)
        ]
        found: dict[Cell, list[Term]] = {}
        for part in (part for root in roots for part in self._parts(root, settled)):
            if part.cell:
                found.setdefault(part.cell, []).append(part.term)
        return {cell: total(terms) * self._factor for cell, terms in found.items()}

    def line(self, code: str) -> Term | None:
        """Return a line as given, or else as the sum of its parts, or None if neither is there."""
        found = self.raw(code)
        return None if found is None else found * self._factor

    def given(self, code: str) -> Term | None:
        """Return a line only if the table has it."""
        return self.line(code) if code in self._given else None

    def knows(self, text: str) -> bool:
        """Whether a text is the code of one of its lines."""
        return plain_code(self.table, text) in self._nodes

    def _read(self) -> dict[str, Line]:
        inputs, lines = self._inputs, {}
        typed = [self._with_plain_code(line) for line in inputs.tables[self.table]]
        cells = inputs.settings(self.table).cells
        moved = {plain_code(self.table, code): pair for code, pair in cells.items()}
        filled = inputs.once(typed, "code")
        spots = {code: inputs.recipe.spot(self.table, "cells", code) for code in moved}
        labels = {line["code"]: line["label"] for line in filled}
        # Shorter codes first, so that each finer line finds the nearest line above it.
        for code, spot in sorted(
            (spots | {n["code"]: n.spot for n in filled}).items(), key=lambda c: len(c[0])
        ):
            self._admit(code, labels.get(code, ""), spot)
        for code, pair in sorted(moved.items(), key=lambda item: len(item[0])):
            if code in _BALANCES:
                inputs.problems.add(spots[code], f"{code} is a balance, which feeds no cell.")
            elif code in self._nodes and (cell := macro_cell(inputs, pair, spots[code])):
                self._move(code, cell)
        for line in (line for line in filled if line["code"] in self._nodes):
            lines[line["code"]] = line
            if line.value < 0:
                message = (
                    f"{line['code']} is negative. Give debits and expenses as positive amounts."
                )
                if line["code"] in _NEVER_NEGATIVE:
                    inputs.problems.add(line.spot, message)
                elif line["code"].startswith(("BM", "2")):
                    inputs.problems.warnings.append(f"{line.spot}: {message}")
        return lines

    def _with_plain_code(self, line: Line) -> Line:
        """The IMF's code may name a currency, which must be the table's."""
        inputs, (_, named) = self._inputs, imf_code(self._name.lower(), line["code"]) or ("", "")
        foreign = inputs.foreign_currency(self.table)
        stated = foreign or inputs.recipe.choices.currency or named
        if named and (foreign if named == NATIONAL_CURRENCY else named != stated.upper()):
            inputs.problems.warnings.append(
                f"{line.spot.file} has codes in {named}, but is read as in {stated}. Check the "
                f"'currency' under [{self.table}]."
            )
        return replace(line, texts={**line.texts, "code": plain_code(self.table, line["code"])})

    def _admit(self, code: str, label: str, spot: Spot) -> None:
        """Take in a code that the concordance lacks, if it lies under a line that feeds a cell."""
        if code in self._nodes:
            return
        above = max((c for c in self._nodes if code.startswith(c)), key=len, default="")
        # A GFSM code spells out its ancestry. A BPM6 code need not, so a guess could count twice.
        if code.isdecimal() and above and self._nodes[above].cell:
            node = self._nodes[above]
            self._nodes[code] = _Node(label or f"Part of {node.label.lower()}", above, node.cell)
        elif self._name == "GFSM" and code.isdecimal() and not above:
            message = f"'{code}' is not a GFSM code of revenue (1) or expense (2). Leave it out."
            self._inputs.problems.add(spot, message)
        else:
            hint = did_you_mean(code, self._nodes)
            self._inputs.problems.add(spot, f"'{code}' is not a known {self._name} code.{hint}")

    def _move(self, code: str, cell: Cell) -> None:
        node = self._nodes[code]
        self._nodes[code] = _Node(node.label, node.parent, cell)
        for child in self._children(code):
            self._move(child, cell)

    def _children(self, code: str) -> list[str]:
        return [child for child, node in self._nodes.items() if node.parent == code]

    def raw(self, code: str) -> Term | None:
        """Do as `line`, in the table's own currency and unit."""
        if code in self._given:
            return self._given[code]
        parts = {child: term for child in self._children(code) if (term := self.raw(child))}
        if not parts:
            return None
        debits = [c for c in parts if code in _BALANCES and c.startswith("BM")]
        return net((t for c, t in parts.items() if c not in debits), (parts[c] for c in debits))

    def _open(self, code: str) -> Iterator[str]:
        """Yield the lines under a heading that feed a cell and have no figure."""
        for child in (c for c in self._children(code) if c not in self._given):
            yield from [child] if self._nodes[child].cell else self._open(child)

    def _slack(self, code: str) -> float:
        """Return the gap between a line and its parts that their rounding explains."""
        own, rounding = self._lines.get(code), 0.0
        if own:
            rounding = (own.rounding if own.term else self._half_unit) + 1e-12 * abs(own.value)
        return rounding + sum(map(self._slack, self._children(code)))

    def _parts(self, code: str, settled: Collection[Cell]) -> list[_Part]:
        below = [part for child in self._children(code) for part in self._parts(child, settled)]
        if code not in self._given:
            return below
        own, cell = self._given[code], self._nodes[code].cell
        rest = net([own], (part.term for part in below))
        lacking = {line: self._nodes[line].cell for line in self._open(code)}
        cells = set(lacking.values())
        explained = abs(rest.value) <= self._slack(code)
        exceeded = bool(below) and rest.value < 0 and own.value >= 0
        if code in self._assume and not (cell or exceeded or explained) and lacking:
            return [*below, *self._assumed(code, rest, bool(below), lacking)]
        if cell is None and len(cells) == 1 and rest is not ZERO and not exceeded:
            cell = cells.pop()
            if cell and below and not explained:
                self._inputs.problems.notes.append(
                    f"What its parts leave of {self._name} {code} is taken to be "
                    f"{' or '.join(lacking)}, and goes to {cell_text(cell)}."
                )
        if cell and (explained or not exceeded):
            others = [part for part in below if part.cell != cell]
            return [_Part(cell, net([own], (part.term for part in others))), *others]
        if rest.missing or (explained and below) or rest is ZERO:
            return below
        if not exceeded and cells and cells <= set(settled):
            return [*below, _Part(None, rest)]
        self._refuse(code, own.value - rest.value, [] if exceeded else list(lacking))
        # The heading above may have a gap of its own, which is told at the same time.
        return [*below, _Part(None, MISSING if exceeded else rest)]

    def _assumed(
        self, code: str, rest: Term, has_parts: bool, lacking: Collection[str]
    ) -> list[_Part]:
        """Place what a heading's parts leave, as the recipe's [assume] says."""
        inputs, key = self._inputs, self._assume[code]
        self.assumed.add(key)
        given, spot = inputs.recipe.choices.assume[key], inputs.recipe.spot("assume", key)
        heading = f"{self._name} {code} ({self._nodes[code].label.lower()})"
        heading = f"What its parts leave of {heading}" if has_parts else heading
        keys = given.model_fields_set - {"reason"}
        parts = []
        if keys == {"parts"} and given.parts:
            labels = {line: self._nodes[line].label for line in lacking}
            shares = assumed_parts(inputs, key, heading, labels)
            parts = [_Part(self._nodes[line].cell, rest * share) for line, share in shares.items()]
        elif keys != {"to"} or not given.to:
            message = f"{key} is a heading. It takes the cell that it goes 'to', or its 'parts'."
            inputs.problems.add(spot, message)
        elif cell := macro_cell(inputs, given.to, spot):
            self._check_direction(code, cell, lacking, spot)
            title, name = f"{heading} goes to {cell_text(cell)}", f"assumed-{code.lower()}"
            parts = [_Part(cell, inputs.ledger.assuming(rest, name, title, given.reason))]
        return parts or [_Part(None, MISSING)]

    def _check_direction(self, code: str, cell: Cell, lacking: Collection[str], spot: Spot) -> None:
        usual = {self._nodes[line].cell for line in lacking}
        if cell not in usual and cell[::-1] in usual:
            self._inputs.problems.add(
                spot,
                f"{code} flows the other way: the column pays the row, so write "
                f'["{cell[1]}", "{cell[0]}"].',
            )

    def _refuse(self, code: str, parts: float, lacking: list[str]) -> None:
        found = f"its parts add up to {amount(parts)}" if parts else "has no parts"
        message = f"{code} is {amount(self._given[code].value)}, but {found}."
        if self._lines[code].term:
            message = f"{self._nodes[code].label}: {self._name} {message}"
        if lacking:
            message += (
                f" {'The rest' if parts else 'It'} could go to several cells: give "
                f"{listing(lacking, 12)}, with 0 for none."
            )
            cells = [cell for line in lacking if (cell := self._nodes[line].cell)]
            example = heading_example(code, cells)
            message += f" Or say where it goes, under [assume], as in: {example}"
            self._inputs.gaps[example] = (
                f"{self._nodes[code].label}{', beyond its known parts' if parts else ''}: "
                f"{' or '.join(map(cell_text, dict.fromkeys(cells)))}."
            )
        self._inputs.problems.add(self._lines[code].spot, message)

    def _check_balances(self) -> None:
        """The current account is cross-checked in the report. A lesser balance must add up."""
        for code in (code for code in _BALANCES[1:] if code in self._given):
            own = self._given.pop(code)
            parts = self.raw(code) or ZERO
            self._given[code] = own
            if abs(own.value - parts.value) > self._slack(code):
                self._inputs.problems.add(
                    self._lines[code].spot,
                    f"{code} is {amount(own.value)}, but its credits less its debits come to "
                    f"{amount(parts.value)}. The SAM needs both, each as a positive amount.",
                )

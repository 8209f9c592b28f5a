"""Checks that a table's sources, block rules and steps hold together."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from nexus_validate.checks.rules import source_files
from nexus_validate.model.cells import cell_names
from nexus_validate.model.errors import InputError, did_you_mean
from nexus_validate.model.findings import Finding
from nexus_validate.model.replay import replay
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_terms
from nexus_validate.model.wording import amount, counted
from nexus_validate.standards.defaults import named_sources

UNKNOWN_SOURCE = Rule(
    name="unknown-source",
    severity="error",
    meaning="A block rule, figure, step, satellite or attachment cites a source that the sources "
    "table lacks, or a block rule claims a level and names no source.",
    why="The cells seem to be traced, but the trail leads nowhere.",
    mend="Correct the id, or add the source. Then run `nexus-validate pack` on the package.",
)
UNUSED_SOURCE = Rule(
    name="unused-source",
    severity="warning",
    meaning="The sources table lists a source that nothing cites.",
    why="Its block rule was probably forgotten, so some cells are credited to another source.",
    mend="Add a block rule for it to the attributions table, or remove it.",
)
UNMATCHED_RULE = Rule(
    name="unmatched-rule",
    severity="warning",
    meaning="A block rule names an account that the table has never had.",
    why="The cells that it was meant for fall to a wider rule, or to none.",
    mend="Correct the selector in the attributions table, or remove the rule.",
)
UNRECORDED_EDIT = Rule(
    name="unrecorded-edit",
    severity="error",
    meaning="Replaying the recorded steps does not give a cell's stored value.",
    why="The lineage vouches for another number than the one in the table.",
    mend="If the edit was meant, run `nexus-validate pack` on the package with a `--reason`, which "
    "records it as a step.",
    waivable=False,
)
BROKEN_LINEAGE = Rule(
    name="broken-lineage",
    severity="error",
    meaning="The record contradicts itself: a step starts from another value than the last one "
    "left, a merged cell is not the sum of its parts, or a formula gives another value.",
    why="`trace` and the site would tell a history that did not happen.",
    mend="Make the package again from its inputs. Record hand edits with `nexus-validate pack` "
    "before running any other command on a package.",
    waivable=False,
)
RULES = (
    UNKNOWN_SOURCE,
    UNUSED_SOURCE,
    UNMATCHED_RULE,
    UNRECORDED_EDIT,
    BROKEN_LINEAGE,
    *source_files.RULES,
)

_GROUP, _MOST_MEMBERS = 3, 200


def lineage_findings(sam: SAM) -> list[Finding]:
    """Check the sources and block rules, and replay the steps."""
    unmatched = list(_unmatched(sam))
    return [
        *_source_findings(sam),
        *_grouped(
            unmatched, len(unmatched), f"{len(unmatched):,} block rules do not fit the table."
        ),
        *_replay_findings(sam),
        *source_files.source_file_findings(sam),
    ]


def _source_findings(sam: SAM) -> Iterator[Finding]:
    titles = {source.id: source.title for source in sam.lineage.sources}
    cited, rules = named_sources(sam), sam.lineage.attributions
    for name in sorted(cited - titles.keys()):
        yield UNKNOWN_SOURCE.finding(
            f"The source '{name}' is cited, but is not in the sources table."
            f"{did_you_mean(name, titles)}"
        )
    for rule in rules[(rules["source"] == "") & (rules["level"] != "none")].to_dict("records"):
        yield UNKNOWN_SOURCE.finding(
            f"The rule for ({rule['rows']}, {rule['columns']}) claims the level {rule['level']}, "
            "but names no source."
        )
    for name, title in titles.items():
        if name not in cited:
            yield UNUSED_SOURCE.finding(f"Nothing cites the source '{name}' ({title}).")


def _unmatched(sam: SAM) -> Iterator[Finding]:
    """Find terms that match nothing. A standard's defaults may name accounts that a table lacks."""
    rules = sam.lineage.attributions
    rules = rules[rules["level"] != "standard"]
    if rules.empty or not len(sam.codes):
        return
    ever = set(sam.codes).union(
        *(step.changes[side].unique() for step in sam.lineage.steps for side in ("row", "column"))
    )
    faults: dict[str, str | None] = dict.fromkeys(ever)
    for side in ("rows", "columns"):
        for selector, source in rules[[side, "source"]].drop_duplicates(side).to_numpy():
            for term in selector_terms(sam.codes, selector):
                if term not in faults:
                    faults[term] = _no_match(sam, term)
                    if faults[term]:
                        yield UNMATCHED_RULE.finding(
                            f"In the {side} of a rule for the source '{source}': {faults[term]}"
                        )


def _no_match(sam: SAM, term: str) -> str | None:
    try:
        sam.select([term.removeprefix("!")])
    except InputError as error:
        return str(error)
    return None


def _replay_findings(sam: SAM) -> Iterator[Finding]:
    replayed = replay(sam)
    edits, breaks = replayed.edits, replayed.breaks
    members = [
        UNRECORDED_EDIT.finding(
            f"({line.row}, {line.column}) is {_shown(line.stored, line.replayed)}, but the "
            f"recorded steps give {_shown(line.replayed, line.stored)}.",
            row=line.row,
            column=line.column,
            value=_number(line.stored),
            suggested=_number(line.replayed),
        )
        for line in _first(edits)
    ]
    summary = f"{len(edits):,} cells are not what the recorded steps give: {cell_names(edits, 3)}."
    yield from _grouped(members, len(edits), summary)
    members = [_break(sam, line) for line in _first(breaks)]
    summary = f"The record of steps contradicts itself in {counted(len(breaks), 'place')}."
    yield from _grouped(members, len(breaks), summary)


def _first(table: pd.DataFrame) -> Iterator[Any]:
    return iter(table.head(_MOST_MEMBERS).itertuples())


def _break(sam: SAM, line: Any) -> Finding:
    values = (
        f"{_shown(line.recorded, line.replayed)} against {_shown(line.replayed, line.recorded)}"
    )
    cause = f"{line.cause.rstrip('.')} ({values})."
    if line.step == 0:
        return BROKEN_LINEAGE.finding(f"The figure {line.row}: {cause}")
    operation = sam.lineage.steps[int(line.step) - 1].operation
    return BROKEN_LINEAGE.finding(
        f"Step {int(line.step)} ({operation}), at ({line.row}, {line.column}): {cause}",
        row=line.row,
        column=line.column,
        value=_number(line.recorded),
    )


def _number(value: float) -> float | None:
    return None if pd.isna(value) else float(value)


def _shown(value: float, other: float) -> str:
    """Print a value with enough digits to tell it from another."""
    if pd.isna(value):
        return "blank"
    return amount(value) if amount(value) != amount(other) else repr(float(value))


def _grouped(members: list[Finding], count: int, summary: str) -> list[Finding]:
    if count < _GROUP:
        return members
    listed = tuple(members[:_MOST_MEMBERS])
    return [replace(members[0], message=summary, members=listed, count=count)]

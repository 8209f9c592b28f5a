"""The public functions that check tables, and that explain the rules."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

import pandas as pd

from nexus_validate.api.check import Checker
from nexus_validate.api.check_outputs import CheckOutputs
from nexus_validate.api.door import door
from nexus_validate.api.files import FileOptions, Table
from nexus_validate.api.inputs import Settings, as_sam, as_settings
from nexus_validate.api.results import shown
from nexus_validate.checks.registry import all_rules, rule_named
from nexus_validate.checks.rules.control_totals import GivenControls
from nexus_validate.model.findings import Report, Verdicts
from nexus_validate.model.showing import with_view
from nexus_validate.reports import document
from nexus_validate.reports.reference.rules import every_rule_text, rules_json, rules_text
from nexus_validate.reports.verdicts.formats import verdicts_view

if TYPE_CHECKING:
    import pandera.pandas as pa

_Paths = str | Path | Iterable[str | Path]


class CheckOptions(FileOptions, total=False):
    """The options of `check`."""

    standard: str | Path | None
    tolerance: float | str | None
    strict: bool | None
    submitted: bool | None
    purpose: Literal["cge"] | None
    controls: GivenControls | None
    previous: Table | None
    settings: Settings | None
    report: _Paths
    annotate: str | Path | None
    suggest: str | Path | None
    force: bool


@door
def check(
    table: Table,
    *,
    standard: str | Path | None = None,
    tolerance: float | str | None = None,
    strict: bool | None = None,
    submitted: bool | None = None,
    purpose: Literal["cge"] | None = None,
    controls: GivenControls | None = None,
    previous: Table | None = None,
    settings: Settings | None = None,
    report: _Paths = (),
    annotate: str | Path | None = None,
    suggest: str | Path | None = None,
    force: bool = False,
    **options: Unpack[FileOptions],
) -> Report:
    """Say whether a table is sound, and name the cell that is not.

    Each account must have |receipts - payments| ≤ tolerance. What cannot be read raises an
    `InputError`.

    Args:
        table: What to check. For a folder or several files, use `check_all`.
        standard: With `options`, as for `read`.
        tolerance: An amount in the table's unit, or a percentage of the account's total such as
            `"0.1%"`. By default, what rounding explains.
        strict: Turn every warning into an error.
        submitted: Let nothing in the table soften the verdict unless the owner's settings allow
            it: not its waivers, its standard or its precision, nor a settings file beside it.
        purpose: `"cge"` adds the rules of IFPRI's standard CGE model.
        controls: National accounts to compare with: a file or a DataFrame with `aggregate` and
            `value`, or a dict such as `{"gdp": 9740.4}`.
        previous: An earlier version, which helps to tell which cell is wrong.
        settings: A settings file, or a dict of the same shape. Arguments overrule it. By default,
            the nearest file for a path, and none for any other table.
        report: Files to write the report to: .txt, .md, .json, .xml (JUnit) or .sarif.
        annotate: A workbook to write, or a folder for it, with the suspect cells marked.
        suggest: A table of corrections to write, for `patch`.
        force: Replace an output even if it is read-only, or somebody has edited it.

    Returns:
        The verdict: `ok`, and the `findings`. Its `to_frame()` has the columns `rule`, `severity`,
        `message`, `row`, `column`, `address`, `value`, `suggested`, `count` and `waived`.

    Examples:
        >>> nv.check(sam).ok
        True
        >>> report = nv.check(sam.set("cmaiz", "hhd-f1", sam["cmaiz", "hhd-f1"] * 10))
        >>> report.ok, report.findings[0].row, report.findings[0].column
        (False, 'cmaiz', 'hhd-f1')
    """
    outputs = CheckOutputs(report, annotate, suggest)
    given = {"standard": standard, "tolerance": tolerance, "strict": strict, "controls": controls}
    given |= {"purpose": purpose, "submitted": submitted}
    if isinstance(table, str | Path):
        checker = _checker({**given, **options}, settings, previous, outputs)
        checker.add(table)
    else:
        checker = _checker(given, settings, previous, outputs)
        # A SAM's standard is the checker's to apply, since a submission may not state its own.
        own = standard if isinstance(table, pd.DataFrame) else None
        checker.add(as_sam(table, {**options, "standard": own}))
    return _concluded(checker, outputs).reports[0]


@door
def check_all(paths: _Paths, **options: Unpack[CheckOptions]) -> Verdicts:
    """Check files, packages and all that folders hold, going on past what cannot be read.

    Args:
        paths: One or several.
        options: Those of `check`.

    Returns:
        The `reports`, why each other file was `skipped`, and the command's `exit_status`.

    Examples:
        >>> verdicts = nv.check_all(["datapackages/kenya-2003-macro", "absent.csv"])
        >>> [report.ok for report in verdicts.reports], verdicts.exit_status
        ([True, False], 2)
    """
    given: dict[str, Any] = {name: value for name, value in options.items() if name != "force"}
    outputs = CheckOutputs(*(given.pop(name, None) for name in ("report", "annotate", "suggest")))
    settings, previous = given.pop("settings", None), given.pop("previous", None)
    checker = _checker(given, settings, previous, outputs)
    each = [paths] if isinstance(paths, str | Path) else paths
    checker.add_all(map(Path, each), is_output=outputs.is_earlier_output, strays=True)
    return _concluded(checker, outputs)


def _checker(
    given: Mapping[str, Any],
    settings: Settings | None,
    previous: Table | None,
    outputs: CheckOutputs,
) -> Checker:
    if not isinstance(previous, str | Path | None):
        previous = as_sam(previous)
    keep = outputs.annotate is not None
    return Checker(given, settings=as_settings(settings), previous=previous, keep=keep)


def _concluded(checker: Checker, outputs: CheckOutputs) -> Verdicts:
    verdicts = checker.verdicts()
    outputs.plan(verdicts, checker.inputs)
    outputs.write(verdicts, checker.examinations)
    for result in (verdicts, *verdicts.reports):
        with_view(result, verdicts_view)
    return verdicts


@door
def rules(names: str | Iterable[str] = ()) -> pd.DataFrame:
    """Explain the rules of `check`.

    Args:
        names: The rules to explain. By default, every rule.

    Returns:
        A line for each rule, by name: its usual `severity`, its `meaning`, `why` it matters, how
        to `mend` it, and whether it is `waivable`.

    Examples:
        >>> nv.rules("unbalanced-account")["severity"].tolist()
        ['error']
    """
    named = [names] if isinstance(names, str) else list(names)
    chosen = [rule_named(name) for name in named or all_rules()]
    table = pd.DataFrame(map(asdict, chosen)).set_index("name")
    return shown(
        table,
        lambda _: document.Document("Rules", (document.Table("rules", "Of check", table),)),
        text=lambda: rules_text(chosen) if named else every_rule_text(),
        json=lambda: rules_json(chosen),
    )


@door
def pandera_schema(
    standard: str | Path = "generic", *, tolerance: float | str | None = None
) -> pa.DataFrameSchema:
    """Return a pandera schema for a DataFrame with the columns `row`, `column` and `value`.

    Its checks are those of `check`, under the names of their rules, such as `unknown-account`,
    `outside-entries` and `unbalanced-account`. A rule that is milder than an error issues a
    warning. Codes may not be blank, values must be finite, and no cell may appear twice.

    Args:
        standard: The name or the folder of the standard that the accounts follow.
        tolerance: The gap that an account may have, as for `check`.

    Returns:
        The schema.

    Examples:
        >>> cells = pd.DataFrame({"row": ["a", "b"], "column": ["b", "a"], "value": [5.0, 5.0]})
        >>> len(nv.pandera_schema().validate(cells))
        2
    """
    from nexus_validate.checks.pandera_schema import pandera_schema

    return pandera_schema(standard, tolerance=tolerance)

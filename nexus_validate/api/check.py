"""Checks tables by their paths, under the settings that govern each."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from nexus_validate.api.files import FileOptions, given_kinds, read
from nexus_validate.api.gathering import Found, Gathering
from nexus_validate.api.governing import Governing
from nexus_validate.api.other_files import why_no_table
from nexus_validate.api.other_sheets import other_sheet_findings
from nexus_validate.checks.engine.tolerance import Tolerance
from nexus_validate.checks.registry import rule_named
from nexus_validate.checks.rules.control_totals import read_controls
from nexus_validate.checks.rules.reading import NOTHING_CHECKED, refusal
from nexus_validate.checks.rules.unused_waivers import unused_waiver
from nexus_validate.checks.run import Examination, examine, judged
from nexus_validate.checks.settings import CheckSettings, find_settings, read_settings
from nexus_validate.checks.submission import as_its_codes_show, untrusted, without_excuses
from nexus_validate.formats.files.errors import NoMatrixError
from nexus_validate.model.errors import DataError, NexusError
from nexus_validate.model.findings import Finding, Report, Verdicts, Waiver
from nexus_validate.model.sam import SAM
from nexus_validate.packages.archives import in_archive
from nexus_validate.packages.descriptor import vetted_package
from nexus_validate.packages.reading import is_package, package_table
from nexus_validate.packages.resources import is_ours
from nexus_validate.standards.detection import needs_stating, with_standard
from nexus_validate.standards.loading import load_standard

_READING = tuple(FileOptions.__annotations__)
_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "tolerance": Tolerance.parse,
    "controls": lambda given: Path(given) if isinstance(given, str) else given,
    "standard": lambda standard: load_standard(standard).reference,
}


def with_waivers(
    sam: SAM, path: str | Path, settings: str | Path | Mapping[str, Any] | None = None
) -> SAM:
    """Return a table with those waivers of its path's settings that excuse something in it."""
    own = read_settings(find_settings(Path(path)) if settings is None else settings).of(Path(path))
    if not own.waivers:
        return sam
    used = examine(sam, _for_package(own, sam), packaged=True).used
    waivers = (*sam.waivers, *(waiver for waiver in own.waivers if waiver in used))
    return replace(sam, waivers=tuple(dict.fromkeys(waivers)))


class Checker:
    """Checks one table after another with the same `arguments`, which are fields of `Settings`.

    With `keep`, each of the `examinations` holds on to its table and its suspects.
    """

    def __init__(
        self,
        arguments: Mapping[str, Any],
        *,
        settings: str | Path | Mapping[str, Any] | None = None,
        previous: SAM | str | Path | None = None,
        keep: bool = False,
    ) -> None:
        self._arguments = {
            name: _CONVERTERS[name](value) if name in _CONVERTERS else value
            for name, value in arguments.items()
            if value is not None
        }
        named = Path(settings) if isinstance(settings, str) else settings
        self._given = [Path(one) for one in (settings, previous) if isinstance(one, str | Path)]
        self._files, self._keep = Governing(named, self._arguments.get("submitted")), keep
        self._previous = read(previous) if isinstance(previous, str | Path) else previous
        self._governing: list[tuple[Path | None, CheckSettings]] = []
        self._seen: set[str] = set()
        self._skipped: dict[str, str] = {}
        self.examinations: list[Examination] = []

    def add(self, table: SAM | str | Path) -> None:
        """Check a SAM, a file or a package. What cannot be read raises an error."""
        path = None if isinstance(table, SAM) else Path(table)
        self._files.given = path
        file, settings = self._settings(path)
        if isinstance(table, SAM):
            found = self._examined(table, settings)
        else:
            found = self._examine(table, settings)
        self._record(found, file, settings)

    def add_all(
        self,
        paths: Iterable[Path],
        *,
        is_output: Callable[[Path], bool] = lambda _: False,
        strays: bool = False,
    ) -> None:
        """Check files, packages and all that folders hold, going on past what cannot be read.

        `is_output` tells what an earlier run wrote, and this one will replace. With `strays`, the
        tables that lie in a package's folder and are no part of it are checked too.
        """
        gathering = Gathering(
            is_excluded=lambda path: self._files.file(in_archive(path)).excludes(in_archive(path)),
            is_submitted=lambda path: self._files.owner(in_archive(path)) is not None,
        )

        def take(found: Found, *, named: bool = False) -> int:
            path, count = found.path, len(self.examinations)
            if found.skipped or (not named and is_output(path)):
                why = found.skipped or "annotated by an earlier check"
                self._skipped[str(in_archive(path))] = why
                return 0
            tried = self._attempt(path, named=named, excuse=found.excuse)
            if strays and len(self.examinations) > count and is_package(path):
                return 1 + sum(map(take, gathering.in_package(path, self.examinations[-1].sam)))
            return tried

        for given in paths:
            self._files.given = given
            if not os.path.isdir(given) or is_package(given):  # noqa: PTH112
                take(Found(given), named=True)
            elif not sum(map(take, gathering.in_folder(given))):
                finding = NOTHING_CHECKED.finding("The folder holds no table or package to check.")
                report = Report(path=str(given), findings=(finding,))
                self._record(Examination(report), None, CheckSettings())

    @property
    def inputs(self) -> list[Path]:
        """The tables, settings and controls that were used."""
        tables = (found.report.path for found in self.examinations if found.report.path)
        beside = (p for file, own in self._governing for p in (file, own.controls, own.kinds))
        return [*map(Path, tables), *self._given, *(p for p in beside if isinstance(p, Path))]

    def verdicts(self) -> Verdicts:
        """Return the reports. A waiver in the settings is unused if no table here needed it."""
        reports = [examination.report for examination in self.examinations]
        first: dict[tuple[Path | None, Waiver], int] = {}
        needed = set()
        for number, (file, settings) in enumerate(self._governing):
            for waiver in settings.waivers:
                first.setdefault((file, waiver), number)
                # A table that could not be read may need any waiver.
                if reports[number].cells is None or waiver in self.examinations[number].used:
                    needed.add((file, waiver))
        for (file, waiver), number in first.items():
            if (file, waiver) not in needed:
                report, settings = reports[number], self._governing[number][1]
                unused = unused_waiver(
                    waiver, rule_named, self.examinations[number].sam, _shown(file)
                )
                findings = judged([*report.findings, unused], settings)
                reports[number] = replace(report, findings=findings)
        checked = {report.path for report in reports}
        skipped = {path: why for path, why in self._skipped.items() if path not in checked}
        return Verdicts(tuple(reports), skipped)

    def _attempt(self, path: Path, *, named: bool, excuse: str | None = None) -> bool:
        """Check a path once, and say whether it was a table or should have been."""
        if os.path.realpath(path) in self._seen:
            return True
        shown = in_archive(path)
        file, settings = self._settings(shown)
        try:
            found = self._examine(path, settings)
        except Exception as error:
            if not isinstance(error, NexusError) and os.environ.get("NEXUS_VALIDATE_TRACEBACK"):
                raise
            if isinstance(error, NoMatrixError) and not named:
                why = why_no_table(path, submitted=settings.submitted) or excuse
                if why is not None:
                    self._skipped[str(shown)] = why
                    return False
            found = _refused(path, error)
        self._seen.add(os.path.realpath(path))
        self._record(replace(found, report=replace(found.report, path=str(shown))), file, settings)
        return True

    def _examine(self, path: str | Path, settings: CheckSettings) -> Examination:
        if is_package(path):
            return self._examine_package(path, settings)
        options: Any = {name: getattr(settings, name) for name in _READING}
        try:
            sam = read(path, standard=settings.standard, **options)
        except DataError as error:
            return _refused(path, error)
        found = self._examined(sam, settings)
        stated = needs_stating(found.sam or sam)
        basis = "chosen" if settings.standard else "stated" if stated else "detected"
        report = replace(found.report, path=str(path), standard_from=basis)
        if others := other_sheet_findings(sam.lineage.origin, settings, partial(self._sheet, path)):
            report = replace(report, findings=judged([*report.findings, *others], settings))
        return replace(found, report=report)

    def _sheet(self, path: str | Path, settings: CheckSettings) -> Report:
        try:
            return self._examine(path, settings).report
        except NexusError as error:
            return _refused(path, error).report

    def _examine_package(self, path: str | Path, settings: CheckSettings) -> Examination:
        from nexus_validate.checks.engine.package_lines import in_package
        from nexus_validate.checks.rules.package import descriptor_findings, package_findings

        package = vetted_package(path)
        if earlier := descriptor_findings(package.descriptor, package.descriptor_name):
            return Examination(Report(path=str(path), findings=tuple(earlier)))
        earlier = package_findings(package)
        try:
            sam = with_standard(package_table(package))
        except NexusError as error:
            if not earlier:
                raise
            # A table that is not there has been reported already.
            paths = [one.get("path") for one in package.resources.values() if is_ours(one)]
            repeats = not all(path and (package.folder / path).is_file() for path in paths)
            findings = (*earlier, *([] if repeats else refusal(error)))
            return Examination(Report(path=str(path), findings=findings))
        sam = given_kinds(sam, _for_package(settings, sam).kinds)
        found = self._examined(sam, settings, earlier)
        findings = in_package(package, found.report.findings)
        return replace(found, report=replace(found.report, path=str(path), findings=findings))

    def _examined(
        self, sam: SAM, settings: CheckSettings, of_package: list[Finding] | None = None
    ) -> Examination:
        def judge(table: SAM, dropped: dict[str, str]) -> Examination:
            packaged, earlier = of_package is not None, [*(of_package or ()), *untrusted(dropped)]
            own = _for_package(settings, table) if packaged else settings
            return examine(table, own, packaged=packaged, previous=self._previous, earlier=earlier)

        if not settings.submitted:
            return judge(sam, {})
        sam, dropped = without_excuses(sam, settings.allow)
        found = judge(sam, dropped)
        bare = None if "standard" in settings.allow else as_its_codes_show(sam, settings.standard)
        if bare is None:
            return found
        # What a table states may also ask more of it, so it must pass both ways.
        dropped["standard"] = "the standard and the kinds that it states"
        other = judge(given_kinds(bare, settings.kinds), dropped)
        basis = "chosen" if settings.standard else "detected"
        other = replace(other, report=replace(other.report, standard_from=basis))
        return max(found, other, key=_gravity) if other.report.ok else other

    def _settings(self, path: Path | None) -> tuple[Path | None, CheckSettings]:
        file = self._files.file(path)
        settings = replace(file.of(path), **self._arguments)
        if owner := self._files.owner(path):
            settings = replace(settings, submitted=True, allow=owner.of(path).allow)
        if settings.controls is not None:
            # Read now, so that a fault in the controls is not blamed on the table.
            read_controls(settings.controls)
        return file.path, settings

    def _record(self, found: Examination, file: Path | None, settings: CheckSettings) -> None:
        report = replace(found.report, settings=_shown(file))
        if settings.submitted and report.path and (own := self._files.ignored(Path(report.path))):
            note = untrusted({"settings": f"the settings in {_shown(own)}"})
            report = replace(report, findings=judged([*report.findings, *note], settings))
        found = replace(found, report=report, encoding=settings.encoding)
        # The tables of a whole folder need not fit in memory together.
        if self.examinations and not self._keep:
            self.examinations[-1] = replace(self.examinations[-1], sam=None, diagnosis=None)
        self.examinations.append(found)
        self._governing.append((file, settings))


def _for_package(settings: CheckSettings, sam: SAM) -> CheckSettings:
    """A folder of packages may hold other kinds beside the SAMs that the standard is meant for."""
    return settings if sam.metadata.kind == "sam" else replace(settings, standard=None, kinds=None)


def _gravity(found: Examination) -> list[int]:
    standings = [finding.standing for finding in found.report.findings]
    return [standings.count(standing) for standing in ("error", "warning")]


def _refused(path: str | Path, error: Exception) -> Examination:
    return Examination(Report(path=str(path), findings=tuple(refusal(error))))


def _shown(file: Path | None) -> str | None:
    if file is None:
        return None
    return str(file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file)

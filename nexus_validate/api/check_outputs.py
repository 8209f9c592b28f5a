"""The files that a check writes: its reports, annotated workbooks and suggested corrections."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from nexus_validate.checks.run import Examination
from nexus_validate.formats.files.atomic import atomic_file, refuse_overwrite
from nexus_validate.formats.files.package_files import refuse_package_file
from nexus_validate.formats.files.replacing import refuse_replacing, writing
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Verdicts
from nexus_validate.model.wording import counted
from nexus_validate.reports.verdicts.formats import format_of, render


class CheckOutputs:
    """Refuses what cannot be written before a verdict is given, and writes the rest after it."""

    def __init__(
        self,
        report: str | Path | Iterable[str | Path] | None,
        annotate: str | Path | None,
        suggest: str | Path | None,
        tell: Callable[[str], None] = lambda _: None,
    ) -> None:
        named = [report] if isinstance(report, str | Path) else report or ()
        self._reports = {path: format_of(path) for path in map(Path, named)}
        self.annotate, self._suggest = (Path(p) if p else None for p in (annotate, suggest))
        self._folder = _folder_of_workbooks(self.annotate)
        self._workbook = None if self._folder else self.annotate
        self._returns: dict[int, Path] = {}
        self._tell = tell
        if self._suggest and self._suggest.suffix.lower() not in (".csv", ".xlsx", ".txt", ""):
            raise InputError(
                f"{option('--suggest')} writes a table, so {suggest} must end in .csv or .xlsx."
            )
        self._files = [path for path in (*self._reports, self._workbook, self._suggest) if path]
        _refuse_unwritable(self._files)

    def is_earlier_output(self, path: Path) -> bool:
        """Whether a file is a workbook that an earlier check wrote, and this one will replace."""
        places = (path.resolve(), path.parent.resolve())
        if self.annotate is None or self.annotate.resolve() not in places:
            return False
        from nexus_validate.reports.verdicts.workbook import is_untouched

        return is_untouched(path)

    def plan(self, verdicts: Verdicts, inputs: Sequence[Path]) -> None:
        """Settle which files these verdicts call for, and refuse any that is an input."""
        self._returns = _returns(verdicts, self._folder) if self._folder else {}
        for output in (*self._files, *self._returns.values()):
            refuse_overwrite(output, *inputs)
            refuse_package_file(output)
        if self._workbook is not None and self._workbook.is_file():
            from nexus_validate.reports.verdicts.workbook import is_edited

            if is_edited(self._workbook):
                refuse_replacing(self._workbook, "it has been edited since it was annotated")
        if self._suggest is not None and len(verdicts.reports) != 1:
            raise InputError(
                f"{option('--suggest')} writes the corrections of one table. Name just that one."
            )

    def write(
        self, verdicts: Verdicts, examinations: Sequence[Examination], *, full: bool = False
    ) -> None:
        """Write the files that were planned."""
        for path, kind in self._reports.items():
            text = f"{render(verdicts, kind, full=full)}\n"
            self._write(path, text.encode(errors="backslashreplace"))
        if self.annotate is not None:
            self._write_workbooks(verdicts, examinations)
        if self._suggest is not None:
            self._write_suggestions(examinations[0], self._suggest)

    def _write_workbooks(self, verdicts: Verdicts, examinations: Sequence[Examination]) -> None:
        from nexus_validate.reports.verdicts.workbook import annotated_workbook

        if self._workbook is not None:
            self._write(self._workbook, annotated_workbook(verdicts.reports, examinations))
            if len(examinations) > 1:
                self._tell(
                    "For a workbook of each failing table, to send back, give "
                    f"{option('--annotate')} a folder."
                )
        for number, path in self._returns.items():
            if (report := verdicts.reports[number]).ok:
                with writing(path):
                    path.unlink()
                self._tell(f"Removed {path}, since {report.path} passes.")
            else:
                self._write(path, annotated_workbook([report], [examinations[number]]))

    def _write_suggestions(self, examination: Examination, path: Path) -> None:
        from nexus_validate.checks.diagnosis.suspects import Diagnosis
        from nexus_validate.formats.side_tables import write_table

        if examination.sam is None:
            self._tell(f"Did not write {path}, since the table could not be read.")
            return
        table = (examination.diagnosis or Diagnosis(examination.sam)).patch_table()
        write_table(table, path, for_review=True)
        self._tell(f"Wrote {path}: {counted(len(table), 'suggestion')}")

    def _write(self, path: Path, content: bytes) -> None:
        with atomic_file(path) as scratch:
            scratch.write_bytes(content)
        self._tell(f"Wrote {path}")


def _refuse_unwritable(outputs: list[Path]) -> None:
    """Refuse before the verdict is printed, so that the exit status never contradicts it."""
    places = [os.path.realpath(path) for path in outputs]
    for path, place in zip(outputs, places, strict=True):
        if places.count(place) > 1:
            raise InputError(f"{path} is named for two outputs. Give each a name of its own.")
        if os.path.isdir(place):  # noqa: PTH112
            raise InputError(f"{path} is a folder. Name a file to write.")


def _folder_of_workbooks(annotate: Path | None) -> Path | None:
    if annotate is None or annotate.suffix.lower() == ".xlsx":
        return None
    if not annotate.is_dir() and (annotate.exists() or annotate.suffix[1:2].isalpha()):
        raise InputError(
            f"{option('--annotate')} writes workbooks, so {annotate} must end in .xlsx, or be a "
            "folder."
        )
    return annotate


def _returns(verdicts: Verdicts, folder: Path) -> dict[int, Path]:
    """Return the workbook of each table that fails, or that has one left from when it failed."""
    from nexus_validate.reports.verdicts.returns import workbook_paths
    from nexus_validate.reports.verdicts.workbook import is_untouched

    found = {}
    for number, path in enumerate(workbook_paths(verdicts.reports, folder)):
        fails, is_ours = not verdicts.reports[number].ok, is_untouched(path)
        if fails and path.exists() and not is_ours:
            refuse_replacing(path, "it has been edited, or this command did not write it")
        if fails or is_ours:
            found[number] = path
    return found

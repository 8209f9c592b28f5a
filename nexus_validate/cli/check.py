"""The `check` command."""

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from nexus_validate.cli.options import Reader, reads_tables
from nexus_validate.cli.output import say, tell
from nexus_validate.formats.files.atomic import atomic_file, refuse_overwrite
from nexus_validate.formats.files.replacing import writing
from nexus_validate.model.errors import InputError
from nexus_validate.model.wording import counted

if TYPE_CHECKING:
    from nexus_validate.checks.run import Examination
    from nexus_validate.model.findings import Verdicts

Format = Literal["text", "json", "github", "junit", "sarif", "markdown"]


def _option(text: str, metavar: str | None = None, *names: str, panel: str = "Options") -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel)


@reads_tables
def check(
    read: Reader,
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files, packages, or folders of them.")
    ],
    strict: Annotated[
        bool | None, _option("Treat every warning as an error.", None, "--strict/--no-strict")
    ] = None,
    submitted: Annotated[
        bool | None,
        _option(
            "Let nothing inside the submission soften the verdict: its waivers, its standard, its "
            "stated precision or its settings files.",
            None,
            "--submitted/--no-submitted",
        ),
    ] = None,
    purpose: Annotated[
        Literal["cge"] | None,
        _option("Add the rules of IFPRI's standard CGE model.", None, "--for"),
    ] = None,
    tolerance: Annotated[
        str | None,
        _option(
            "The gap that an account may have: an amount in the table's unit, or a percentage of "
            "its total. By default, what rounding explains.",
            "0.5|0.1%",
        ),
    ] = None,
    controls: Annotated[
        Path | None, _option("National accounts to compare the macro aggregates with.", "FILE")
    ] = None,
    previous: Annotated[
        Path | None, _option("An earlier version, which helps to tell which cell is wrong.", "OLD")
    ] = None,
    settings: Annotated[
        Path | None, _option("The settings, in place of the nearest nexus-validate.toml.", "FILE")
    ] = None,
    format: Annotated[Format, _option("How to print the report.", panel="Output")] = "text",
    full: Annotated[bool, _option("Cut no list short.", None, "--all", panel="Output")] = False,
    report: Annotated[
        list[Path] | None,
        _option(
            "Also write the report to a txt, md, json, xml (JUnit) or sarif file. Can be repeated.",
            "FILE",
            panel="Output",
        ),
    ] = None,
    annotate: Annotated[
        Path | None,
        _option(
            "Write the matrix with its faults coloured and commented. A folder gets one workbook "
            "for each failing table.",
            "OUT.xlsx|DIR",
            panel="Output",
        ),
    ] = None,
    suggest: Annotated[
        Path | None,
        _option("Write the suggested corrections as a table for `patch`.", "FILE", panel="Output"),
    ] = None,
) -> None:
    """Say whether SAMs are sound, and name the cell that is not."""
    from nexus_validate.api.check import Checker
    from nexus_validate.reports.verdicts.formats import format_of, render

    reports = {path: format_of(path) for path in report or ()}
    folder = _folder_of_workbooks(annotate)
    workbook = None if folder else annotate
    if suggest is not None and suggest.suffix.lower() not in (".csv", ".xlsx", ".txt", ""):
        raise InputError(f"--suggest writes a table, so {suggest} must end in .csv or .xlsx.")
    outputs = [path for path in (*reports, workbook, suggest) if path is not None]
    _refuse_unwritable(outputs)
    given = {"strict": strict, "tolerance": tolerance, "controls": controls, **read.options}
    given |= {"purpose": purpose, "submitted": submitted}
    checker = Checker(given, settings=settings, previous=previous, keep=annotate is not None)
    checker.add_all(paths, is_output=partial(_is_earlier_output, annotate), strays=True)
    verdicts = checker.verdicts()
    returns = _returns(verdicts, folder) if folder else {}
    for output in (*outputs, *returns.values()):
        refuse_overwrite(output, controls, previous, settings, *checker.inputs)
    if suggest is not None and len(verdicts.reports) > 1:
        raise InputError("--suggest writes the corrections of one table. Name just that one.")

    say(render(verdicts, format, full=full))
    for path, kind in reports.items():
        _write(path, f"{render(verdicts, kind, full=full)}\n".encode(errors="backslashreplace"))
    if annotate is not None:
        _annotate(verdicts, checker.examinations, workbook, returns)
    if suggest is not None:
        _suggest(checker.examinations[0], suggest)
    raise typer.Exit(verdicts.exit_status)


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
            f"--annotate writes workbooks, so {annotate} must end in .xlsx, or be a folder."
        )
    return annotate


def _is_earlier_output(annotate: Path | None, path: Path) -> bool:
    if annotate is None or annotate.resolve() not in (path.resolve(), path.parent.resolve()):
        return False
    from nexus_validate.reports.verdicts.workbook import is_untouched

    return is_untouched(path)


def _returns(verdicts: "Verdicts", folder: Path) -> dict[int, Path]:
    """Return the workbook of each table that fails, or that has one left from when it failed."""
    from nexus_validate.reports.verdicts.returns import workbook_paths
    from nexus_validate.reports.verdicts.workbook import is_untouched

    found = {}
    for number, path in enumerate(workbook_paths(verdicts.reports, folder)):
        fails, is_ours = not verdicts.reports[number].ok, is_untouched(path)
        if fails and path.exists() and not is_ours:
            raise InputError(
                f"{path} has been edited, or this command did not write it. Move it, or give "
                "--annotate another folder."
            )
        if fails or is_ours:
            found[number] = path
    return found


def _annotate(
    verdicts: "Verdicts",
    examinations: list["Examination"],
    workbook: Path | None,
    returns: dict[int, Path],
) -> None:
    from nexus_validate.reports.verdicts.workbook import annotated_workbook

    if workbook is not None:
        _write(workbook, annotated_workbook(verdicts.reports, examinations))
        if len(examinations) > 1:
            tell("For a workbook of each failing table, to send back, give --annotate a folder.")
    for number, path in returns.items():
        if (report := verdicts.reports[number]).ok:
            with writing(path):
                path.unlink()
            tell(f"Removed {path}, since {report.path} passes.")
        else:
            _write(path, annotated_workbook([report], [examinations[number]]))


def _write(path: Path, content: bytes) -> None:
    with atomic_file(path) as scratch:
        scratch.write_bytes(content)
    tell(f"Wrote {path}")


def _suggest(examination: "Examination", path: Path) -> None:
    from nexus_validate.checks.diagnosis.suspects import Diagnosis
    from nexus_validate.formats.side_tables import write_table

    if examination.sam is None:
        tell(f"Did not write {path}, since the table could not be read.")
        return
    table = (examination.diagnosis or Diagnosis(examination.sam)).patch_table()
    write_table(table, path, for_review=True)
    tell(f"Wrote {path}: {counted(len(table), 'suggestion')}")

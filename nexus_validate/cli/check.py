"""The `check` command."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from nexus_validate.cli.options import Reader, reads_tables
from nexus_validate.cli.output import say, tell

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
    full: Annotated[bool, _option("Shorten no list.", None, "--all", panel="Output")] = False,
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
    from nexus_validate.api.check_outputs import CheckOutputs
    from nexus_validate.reports.verdicts.formats import render

    outputs = CheckOutputs(report, annotate, suggest, tell)
    given = {"strict": strict, "tolerance": tolerance, "controls": controls, **read.options}
    given |= {"purpose": purpose, "submitted": submitted}
    checker = Checker(given, settings=settings, previous=previous, keep=annotate is not None)
    checker.add_all(paths, is_output=outputs.is_earlier_output, strays=True)
    verdicts = checker.verdicts()
    outputs.plan(verdicts, checker.inputs)
    say(render(verdicts, format, full=full))
    outputs.write(verdicts, checker.examinations, full=full)
    raise typer.Exit(verdicts.exit_status)

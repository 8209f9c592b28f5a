"""The `demo` command: the other commands, one after another, on the shipped examples."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.output import say
from nexus_validate.formats.files.atomic import atomic_folder
from nexus_validate.model.errors import NexusError
from nexus_validate.model.shipped import shipped

_BUILT = "datapackages/fictivia-2020"
_OFFICE, _FROM_OFFICE = "fictivia-office.xlsx", "datapackages/fictivia-office-2020"
_SUBMITTED = "submitted.xlsx"
_MOST_LINES = 10


def demo(
    context: typer.Context,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to work in.")
    ] = Path("nexus-demo"),
) -> None:
    """Run the whole job on the shipped examples: build, check, fix, balance, analyse, publish."""
    from nexus_validate.building.init import OFFICE_WORKBOOK

    with atomic_folder(output) as scratch, chdir(scratch):
        shutil.copytree(
            shipped("datapackages"),
            "datapackages",
            ignore=shutil.ignore_patterns(Path(_BUILT).name),
            copy_function=shutil.copyfile,
        )
        shutil.copyfile(OFFICE_WORKBOOK, _OFFICE)
        Path("nexus-validate.toml").write_text(
            "# Settings for `check`. With this file here, none in an outer folder applies.\n"
        )
        transcript = [_shown(context.obj, *step) for step in _steps()]
        Path("transcript.txt").write_text("\n".join(transcript), encoding="utf-8")
    say(f"Everything is in {output}, with each command's whole output in transcript.txt.")
    say(f"Open {output / 'site' / 'index.html'} in a browser.")


def _steps() -> Iterator[tuple[str, str, int]]:
    """Yield what each step does, its command, and the exit status that it should have."""
    yield "Start from the source tables of a fictitious country", "init recipe --example", 0
    yield "Compile them to a SAM", f"build recipe -o {_BUILT}", 0
    yield "Check every package", "check datapackages", 0
    yield "Ask where a cell came from", f"trace {_BUILT} cmaiz hhd-f1", 0
    yield (
        "Draft a recipe from a statistics office's workbook, which is synthetic too",
        f"init office --from {_OFFICE} --year 2020",
        0,
    )
    yield "Compile it, with every cell as published", f"build office -o {_FROM_OFFICE}", 0
    yield "Follow a cell to the office's sheet", f"trace {_FROM_OFFICE} s-i gov", 0
    _submit()
    yield (
        "Check a rounded copy in which one cell was typed ten times too large",
        f"check {_SUBMITTED} --suggest fixes.csv --annotate annotated.xlsx",
        1,
    )
    yield "Apply the suggested correction", f"patch {_SUBMITTED} fixes.csv -o mended", 0
    yield "Close the gaps that rounding left", "balance mended --decimals 0 -o balanced.xlsx", 0
    yield "Make the SAM fit for a CGE model in GAMS", f"prepare {_BUILT} -o fictivia.inc", 0
    yield "Raise exports of coffee by a tenth", f"shock {_BUILT} ccoff=10% --from row", 0
    yield "Work out Kenya's output multipliers", "multipliers datapackages/kenya-2024-io", 0
    yield "Publish", "site datapackages -o site", 0


def _submit() -> None:
    """Write the SAM as a builder might send it in: in whole numbers, and with one error."""
    from nexus_validate.api.files import read, write
    from nexus_validate.model.sam import SAM

    sam = read(_BUILT)
    cells = sam.cells.assign(value=sam.cells["value"].round())
    cells.loc[(cells["row"] == "cmaiz") & (cells["column"] == "agmll"), "value"] *= 10
    write(SAM.from_cells(cells, sam.accounts, metadata=sam.metadata), _SUBMITTED)


def _shown(run: Callable[[list[str]], int], purpose: str, command: str, expected: int) -> str:
    """Run a command, show the start of its output, and return the whole."""
    opening = f"# {purpose}\n$ nexus-validate {command}"
    say(opening)
    with redirect_stdout(printed := StringIO()), redirect_stderr(printed):
        status = run(command.split())
    text = printed.getvalue()
    if status == 130:
        raise KeyboardInterrupt
    if status != expected:
        raise NexusError(f"The demo stopped: `{command}` exited with {status}.\n{text}")
    lines = text.splitlines()
    if len(lines) > _MOST_LINES + 2:
        lines[_MOST_LINES:] = [f"[{len(lines) - _MOST_LINES} more lines]"]
    say("\n".join([*lines, ""]))
    return f"{opening}\n{text}"

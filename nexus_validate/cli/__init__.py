"""The command line: parse arguments, call one function, print.

A command's module imports the heavy libraries inside the command, so that `--help` is quick.
"""

from __future__ import annotations

import atexit
import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from nexus_validate import __version__
from nexus_validate.cli.flags import Command, Group
from nexus_validate.cli.forcing import group_with_force, with_force
from nexus_validate.cli.output import set_up_streams, show_error, show_warning
from nexus_validate.model.advice import command_line
from nexus_validate.model.errors import (
    InputError,
    NexusError,
    NexusWarning,
    near_matches,
    unforeseen,
)

# The panels of `--help`. Command `x` is the function or the Typer group `x` in the module cli/x.py.
COMMANDS: dict[str, list[str]] = {
    "Check and fix": ["check", "balance", "prepare", "patch", "diff"],
    "Convert, document and publish": ["convert", "pack", "trace", "site"],
    "Build": ["init", "shares", "build", "split", "update", "aggregate"],
    "Analyse": [
        "kinds",
        "summary",
        "compare",
        "rates",
        "multipliers",
        "shock",
        "paths",
        "io",
        "model",
    ],
    "Learn": ["demo", "rules"],
}


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"nexus-validate {__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Check, balance, build, analyse and publish social accounting matrices.

    With paths and no command, it checks them. Exit status: 0 done or passed; 1 the data fails;
    2 the input could not be read, or the call is wrong.
    """


def application(only: str | None = None) -> typer.Typer:
    """Return the program with every command, or with the one that is about to run."""
    app = typer.Typer(
        cls=Group,
        callback=_program,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for panel, names in COMMANDS.items():
        for name in names if only is None else {only} & set(names):
            command = getattr(import_module(f"{__name__}.{name}"), name)
            if isinstance(command, typer.Typer):
                for member in command.registered_commands:
                    member.cls = Command
                app.add_typer(
                    group_with_force(command), name=name, cls=Group, rich_help_panel=panel
                )
            else:
                app.command(name, cls=Command, rich_help_panel=panel)(with_force(command))
    return app


def _with_command(arguments: Sequence[str]) -> list[str]:
    """Put `check` before arguments that name no command."""
    names = [name for panel in COMMANDS.values() for name in panel]
    first = arguments[0] if arguments else "--help"
    if first in (*names, "--help", "-h", "--version"):
        return [first, *arguments[1:]]
    if first.isalpha() and not Path(first).exists():
        matches = near_matches(first, names)
        hint = f"Did you mean {' or '.join(matches)}?" if matches else "--help lists the commands."
        raise InputError(f"'{first}' is neither a command nor a file. {hint}")
    return ["check", *arguments]


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status."""
    with warnings.catch_warnings(), command_line():
        warnings.simplefilter("always", NexusWarning)
        warnings.showwarning = show_warning
        try:
            given = _with_command(arguments)
            app = application(None if given[0].startswith("-") else given[0])
            # `demo` runs other commands, and gets this function through its context.
            app(given, prog_name="nexus-validate", obj=run)
        except SystemExit as stop:
            return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
        except NexusError as error:
            show_error(error)
            return error.exit_status
    return 0


def main() -> NoReturn:
    """Run the program. Whatever goes wrong, a user gets one message and no traceback."""
    set_up_streams()
    # As an exception, a request to stop lets a half-written output clear itself away.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # pandera loads Hypothesis wherever it is installed, to make up data, which no command does.
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]
    # A short run would spend a fifth of its time looking for garbage among what it has imported.
    gc.set_threshold(100_000, 50, 50)
    atexit.register(gc.freeze)
    try:
        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = 130
    except Exception as error:
        if os.environ.get("NEXUS_VALIDATE_TRACEBACK"):
            raise
        show_error(unforeseen(error))
        status = 2
    sys.exit(status)

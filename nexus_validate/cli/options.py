"""The arguments and options that several commands share."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from nexus_validate.cli.output import tell
from nexus_validate.cli.wildcards import with_paths_expanded
from nexus_validate.formats.files.atomic import refuse_overwrite

if TYPE_CHECKING:
    from nexus_validate.model.sam import SAM

Input = Annotated[Path, typer.Argument(metavar="IN", help="A file, or a package folder.")]
TableOutput = Annotated[
    Path,
    typer.Option(
        "--output",
        "-o",
        metavar="OUT",
        help="Where to write the table. The extension gives the format; none means a package.",
    ),
]
Layout = Annotated[
    Literal["matrix", "long"] | None,
    typer.Option(help="The layout of a CSV or workbook. A matrix by default."),
]
Tolerance = Annotated[
    str | None,
    typer.Option(
        "--tolerance",
        metavar="0.5|0.1%",
        help="The gap that an account may have: an amount in the table's unit, or a percentage of "
        "its total. By default, what rounding or a solver explains.",
    ),
]
ResultOutput = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Write the result to an xlsx, csv, json or md file."
    ),
]
ResultFormat = Annotated[
    Literal["text", "json", "csv", "markdown"], typer.Option("--format", help="How to print it.")
]
ReportFormat = Annotated[
    Literal["text", "json", "markdown"], typer.Option("--format", help="How to print the report.")
]

_READING: dict[str, tuple[Any, str, str]] = {
    "standard": (str, "NAME|FOLDER", "The standard that the accounts follow. Detected by default."),
    "kinds": (Path, "FILE", "A table of code and kind, with lines such as `a*,activity`."),
    "sheet": (str, "NAME", "The sheet of a workbook."),
    "range": (str, "A1:Z99", "The cells that hold the table, with its codes."),
    "symbol": (str, "NAME", "The parameter of a GAMS or GDX file, or the header of a HAR file."),
    "decimal": (str, ".|,", "The decimal mark, where the numbers do not settle it."),
    "year": (int, "YEAR", "The year to take from a long file that holds several."),
    "encoding": (str, "NAME", "The encoding of a text file. Detected by default."),
}
_OF_SIDE_TABLES = ("decimal", "encoding")


@dataclass(frozen=True)
class Reader:
    """Reads tables with the options on the command line, which `options` holds for `nv.read`."""

    options: dict[str, Any]

    def __call__(self, path: Path) -> SAM:
        """Read a table, and state what had to be guessed."""
        from nexus_validate.api.files import read
        from nexus_validate.packages.reading import is_package

        sam = read(path, **self.options)
        for finding in sam.lineage.origin.findings if not is_package(path) else ():
            tell(f"{finding.severity}: {path.name}: {finding.message}")
        return sam


def reads_tables(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reading options, in place of its parameter `read`, a `Reader`.

    It also refuses an `output` that would overwrite any other path given to the command.
    """
    own = inspect.signature(command, eval_str=True).parameters
    added = {name: option for name, option in _READING.items() if name not in own}

    @functools.wraps(command)
    def with_reader(**arguments: Any) -> None:
        arguments = with_paths_expanded(arguments)
        options = {name: arguments.pop(name) for name in added}
        if arguments.get("output") is not None:
            others = [value for name, value in (arguments | options).items() if name != "output"]
            flat = [v for value in others for v in (value if isinstance(value, list) else [value])]
            refuse_overwrite(arguments["output"], *(v for v in flat if isinstance(v, Path)))
        with _side_tables_as(options):
            command(read=Reader(options), **arguments)

    return _with_options(with_reader, own, added)


def reads_side_tables(command: Callable[..., None]) -> Callable[..., None]:
    """Give `--decimal` and `--encoding` to a command that reads only side tables."""
    added = {name: _READING[name] for name in _OF_SIDE_TABLES}

    @functools.wraps(command)
    def with_style(**arguments: Any) -> None:
        with _side_tables_as({name: arguments.pop(name) for name in added}):
            command(**with_paths_expanded(arguments))

    return _with_options(with_style, inspect.signature(command, eval_str=True).parameters, added)


def _side_tables_as(options: dict[str, Any]) -> AbstractContextManager[None]:
    from nexus_validate.formats.side_tables import side_table_options

    return side_table_options(**{name: options.get(name) for name in _OF_SIDE_TABLES})


def _with_options(
    command: Callable[..., None],
    own: Mapping[str, inspect.Parameter],
    added: dict[str, tuple[Any, str, str]],
) -> Callable[..., None]:
    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [p.replace(kind=keyword) for p in own.values() if p.name != "read"]
    for name, (kind, metavar, text) in added.items():
        option = typer.Option(f"--{name}", metavar=metavar, help=text, rich_help_panel="Reading")
        annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
        parameters.append(inspect.Parameter(name, keyword, default=None, annotation=annotation))
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {p.name: p.annotation for p in parameters}
    return command

"""The `paths` command."""

from typing import TYPE_CHECKING, Annotated

import typer

from nexus_validate.cli.closure import takes_closure
from nexus_validate.cli.options import Input, Reader, ResultFormat, ResultOutput, reads_tables
from nexus_validate.cli.output import show

if TYPE_CHECKING:
    from nexus_validate.analysis.closure import Closure


@reads_tables
@takes_closure
def paths(
    read: Reader,
    closure: "Closure",
    path: Input,
    origin: Annotated[str, typer.Argument(help="The account that gets the injection.")],
    destination: Annotated[str, typer.Argument(help="The account that feels it.")],
    top: Annotated[int, typer.Option(metavar="N", help="How many paths to list.")] = 20,
    threshold: Annotated[
        float,
        typer.Option(
            metavar="SHARE",
            help="The least direct influence to search for, as a share of the global influence.",
        ),
    ] = 1e-4,
    max_length: Annotated[int, typer.Option(metavar="N", help="The most payments in a path.")] = 8,
    format: ResultFormat = "text",
    output: ResultOutput = None,
) -> None:
    """List the paths along which an injection into one account reaches another."""
    from nexus_validate.analysis.paths import paths as work_out
    from nexus_validate.reports.analysis import paths_document

    sam = read(path)
    result = work_out(
        sam,
        origin,
        destination,
        closure=closure,
        top=top,
        threshold=threshold,
        max_length=max_length,
    )
    show(paths_document(sam, result, origin, destination), format, output)

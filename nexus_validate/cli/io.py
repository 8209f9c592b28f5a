"""The `io` commands."""

from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.options import (
    Input,
    Layout,
    Reader,
    ResultFormat,
    ResultOutput,
    TableOutput,
    Tolerance,
    reads_side_tables,
    reads_tables,
)
from nexus_validate.cli.output import save_table, show, tell
from nexus_validate.formats.files.atomic import refuse_overwrite

io = typer.Typer(
    help="Make an input-output table, or apply one to supply and prices.", no_args_is_help=True
)


@io.command()
@reads_tables
def derive(
    read: Reader,
    path: Input,
    output: TableOutput,
    tolerance: Tolerance = None,
    layout: Layout = None,
) -> None:
    """Derive the input-output table of a SAM's activities."""
    from nexus_validate.analysis.io_from_sam import derive_io

    table = derive_io(read(path), tolerance=tolerance)
    tell(f"note: {table.metadata.description}")
    save_table(table, output, layout)


@io.command()
@reads_side_tables
def estimate(
    path: Annotated[
        Path,
        typer.Argument(
            metavar="ACCOUNTS",
            help="A table of code, output, and intermediate or value_added. It may have label, "
            "final_demand and source.",
        ),
    ],
    output: TableOutput,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")
    ] = None,
    layout: Layout = None,
) -> None:
    """Estimate an input-output table from production accounts, by proportionality."""
    from nexus_validate.analysis.io_from_accounts import PROPORTIONALITY, estimate_io, read_accounts

    refuse_overwrite(output, path)
    table = estimate_io(read_accounts(path, sheet))
    tell(f"note: {PROPORTIONALITY.note}")
    save_table(table, output, layout)


@io.command()
@reads_tables
def supply(
    read: Reader,
    path: Input,
    figures: Annotated[
        Path,
        typer.Argument(
            metavar="FIGURES",
            help="A table of code, with value_added and demand, or with price (or "
            "value_added_price), import_price and duty, or with all of them and elasticity.",
        ),
    ],
    format: ResultFormat = "text",
    output: ResultOutput = None,
) -> None:
    """Work out supply, the import gap and value-added prices, after Hodd (1974)."""
    from nexus_validate.analysis.hodd.supply_balance import read_figures, supply_balance
    from nexus_validate.reports.analysis import supply_document

    table = read(path)
    show(supply_document(table, supply_balance(table, read_figures(figures))), format, output)

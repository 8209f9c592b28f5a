"""The `prepare` command."""

from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.options import (
    Input,
    Layout,
    Reader,
    ReportFormat,
    TableOutput,
    Tolerance,
    reads_tables,
)
from nexus_validate.cli.output import save_table, show

Cures = Annotated[
    list[str] | None,
    typer.Option(
        "--cure",
        metavar="NAME",
        help="Apply just these, with commas between: `direct-flows`, `diagonal`, `unsupplied`, "
        "`negative-factors`, `enterprise-consumption`, `home-consumption`, `tiny-cells`, "
        "`export-costs`, `re-exports`, `domestic-sales`, `tax-bases`, `empty-accounts`, "
        "`model-accounts`. The default is `needed`: those that `check --for cge` calls for.",
    ),
]
Tiny = Annotated[
    float | None,
    typer.Option(
        metavar="SHARE",
        help="Drop cells below this share of both their row and their column, in place of 1e-6.",
    ),
]
Settings = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Settings whose waivers apply. The nearest by default."),
]


@reads_tables
def prepare(
    read: Reader,
    path: Input,
    output: TableOutput,
    cures: Cures = None,
    tiny: Tiny = None,
    settings: Settings = None,
    tolerance: Tolerance = None,
    layout: Layout = None,
    format: ReportFormat = "text",
) -> None:
    """Make a SAM fit to calibrate a CGE model, and report what happened to GDP and trade."""
    from nexus_validate.checks.settings import find_settings, read_settings
    from nexus_validate.editing.cge import prepare as preparing
    from nexus_validate.model.errors import DataError
    from nexus_validate.reports.preparing import preparing_document

    own = read_settings(settings or find_settings(path)).of(path)
    try:
        result = preparing.prepare(
            read(path), cures or (), tiny=tiny, settings=own, tolerance=tolerance
        )
    except DataError as error:
        raise error.within(path) from None
    save_table(result.sam, output, layout)
    show(preparing_document(result, for_people=format != "json"), format)

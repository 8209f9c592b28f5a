"""The `summary` command."""

from nexus_validate.cli.closure import Population, is_brief
from nexus_validate.cli.options import (
    Input,
    Reader,
    ResultFormat,
    ResultOutput,
    Tolerance,
    reads_tables,
)
from nexus_validate.cli.output import show


@reads_tables
def summary(
    read: Reader,
    path: Input,
    population: Population = None,
    tolerance: Tolerance = None,
    format: ResultFormat = "text",
    output: ResultOutput = None,
) -> None:
    """Describe the economy: GDP from both sides, production, trade and households."""
    from nexus_validate.analysis.summary import summary as work_out
    from nexus_validate.api.satellites import gathered
    from nexus_validate.reports.analysis import summary_document

    sam = read(path)
    beside = gathered(sam, path, population=population, wanted=("population",))
    tables = work_out(sam, population=beside.population, tolerance=tolerance)
    beside.state(tables.get("per_head"))
    show(summary_document(sam, tables, is_brief(format, output)), format, output)

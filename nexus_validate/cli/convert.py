"""The `convert` command."""

from nexus_validate.cli.options import Input, Layout, Reader, TableOutput, reads_tables
from nexus_validate.cli.output import save_table


@reads_tables
def convert(read: Reader, path: Input, output: TableOutput, layout: Layout = None) -> None:
    """Write a table in another format or layout."""
    save_table(read(path), output, layout)

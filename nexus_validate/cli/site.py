"""The `site` command."""

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.options import Reader, reads_tables
from nexus_validate.cli.output import say, tell

_SECONDS_BETWEEN_REMARKS = 5


@reads_tables
def site(
    read: Reader,
    paths: Annotated[
        list[Path], typer.Argument(metavar="IN...", help="Files, packages, or folders of them.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write the site in.")
    ],
    title: Annotated[
        str, typer.Option(metavar="TEXT", help="The name at the top of every page.")
    ] = "Economic accounts",
    draft: Annotated[
        bool, typer.Option("--draft", help="Mark every page, and admit tables that fail `check`.")
    ] = False,
    serve: Annotated[
        bool, typer.Option("--serve", help="Then serve the site to this machine, until Ctrl+C.")
    ] = False,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="The port to serve on.")
    ] = 8000,
) -> None:
    """Build a static site on which every number leads back to its source."""
    from nexus_validate.api.site import build_site
    from nexus_validate.site.serving import LOOPBACK, local_server

    with ExitStack() as stack:
        # Bound first, so that a port in use is reported before a long build.
        server = stack.enter_context(local_server(output, port)) if serve else None
        front = build_site(
            paths, output, title=title, draft=draft, progress=_progress(), **read.options
        )
        tell(f"Wrote {output}{', marked as a draft' if draft else ''}. Open {front} in a browser.")
        if server is not None:
            say(f"Serving on http://{LOOPBACK}:{server.server_port}/ (Ctrl+C stops it)")
            with suppress(KeyboardInterrupt):
                server.serve_forever()


def _progress() -> Callable[[int, int], None]:
    last = time.monotonic()

    def remark(written: int, pages: int) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_REMARKS:
            last = time.monotonic()
            tell(f"Written {written:,} of {pages:,} pages")

    return remark

"""The `site` command."""

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

import typer

from nexus_validate.cli.options import Reader, reads_tables
from nexus_validate.cli.output import say, tell
from nexus_validate.model.errors import InputError

_SECONDS_BETWEEN_REMARKS = 5


@reads_tables
def site(
    read: Reader,
    paths: Annotated[
        list[Path], typer.Argument(metavar="IN...", help="Files, packages, or folders of them.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="The folder to write the site in."),
    ] = None,
    project: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write a plain project, to brand and build with MkDocs or Zensical."
        ),
    ] = None,
    url: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Where the site will be on the web, for links to it."),
    ] = None,
    title: Annotated[
        str, typer.Option(metavar="TEXT", help="The name at the top of every page.")
    ] = "Economic accounts",
    draft: Annotated[
        bool,
        typer.Option("--draft", help="Mark pages and files, and admit tables that fail `check`."),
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

    if serve and output is None:
        raise InputError("--serve needs a built site.", advice="Give its folder with -o DIR.")
    with ExitStack() as stack:
        # Bound first, so that a port in use is reported before a long build.
        server = stack.enter_context(local_server(output, port)) if output and serve else None
        front = build_site(
            paths,
            output,
            project=project,
            url=url,
            title=title,
            draft=draft,
            progress=_progress(),
            **read.options,
        )
        marked = ", marked as a draft" * draft
        if project is not None:
            tell(
                f"Wrote the project {project}{marked}. Its mkdocs.yml and docs/brand.css are yours "
                "to edit, and are never replaced. In it, run `mkdocs build` or `zensical build`."
            )
        if output is not None:
            tell(f"Wrote {output}{marked}. Open {front} in a browser.")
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

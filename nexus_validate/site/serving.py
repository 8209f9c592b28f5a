"""Serves a built site to this machine alone."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from nexus_validate.model.errors import InputError

LOOPBACK = "127.0.0.1"


class _Handler(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: Any) -> None:
        """A line for each request would bury the address."""

    def handle(self) -> None:
        # A reader who moves on before a page has loaded is no fault.
        with suppress(ConnectionError):
            super().handle()


def local_server(folder: Path, port: int) -> ThreadingHTTPServer:
    """Return a server of a folder, bound and not yet serving. The port 0 takes any free one."""
    try:
        return ThreadingHTTPServer((LOOPBACK, port), partial(_Handler, directory=str(folder)))
    except OSError as error:
        raise InputError(
            f"Cannot serve on port {port}: {error.strerror}. Choose another with --port."
        ) from None

"""The `demo` command as a function. It is on this floor because it runs other commands."""

from __future__ import annotations

from pathlib import Path

from nexus_validate.api.door import door
from nexus_validate.cli import run
from nexus_validate.model.errors import NexusError


@door
def demo(output: str | Path = "nexus-demo", *, force: bool = False) -> Path:
    """Run the whole job on the shipped examples, printing each command and its output.

    Args:
        output: A new or empty folder for all that it writes.
        force: Write even where the folder is read-only.

    Returns:
        The front page of the site that it publishes.

    Examples:
        >>> nv.demo("demo")  # doctest: +SKIP
    """
    if run(["demo", f"--output={output}", *["--force"] * force]):
        raise NexusError("The demo stopped, for the reason printed above.")
    return Path(output) / "site" / "index.html"

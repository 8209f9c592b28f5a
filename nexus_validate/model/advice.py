"""How advice names an option: by its flag on the command line, and by its keyword in Python.

Call these where the message is made, never at import. They see only our own words, so a user's
text that looks like a flag stays as it is.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)

# The keywords that are not spelt like their flags.
_KEYWORDS = {
    "--cure": "cures",
    "--for": "purpose",
    "--form": "forms",
    "--from": "payer",
    "--group": "groups",
    "--rate": "rates",
    "--satellite": "satellites",
    "--satellite-source": "satellite_sources",
}
# Further keywords that some function has for a flag.
_ALSO = {
    "--change": "changes",
    "--from": "from_files",
    "--keyword": "keywords",
    "--output": "folder",
}


@contextmanager
def command_line() -> Iterator[None]:
    """Word advice for the command line while the block runs."""
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def option(flag: str, value: object = None) -> str:
    """Name an option: `--sheet` or `sheet=`, and with a value `--standard io` or `standard="io"`.

    The value True stands for a flag that takes none: `--draft` or `draft=True`. A list is joined
    with commas on the command line.
    """
    if _ON_COMMAND_LINE.get():
        if value is None or value is True:
            return flag
        return f"{flag} {','.join(map(str, value)) if isinstance(value, list) else value}"
    keyword = _KEYWORDS.get(flag, flag.removeprefix("--").replace("-", "_"))
    return f"{keyword}={'' if value is None else _literal(value)}"


def keywords_of(name: str) -> list[str]:
    """Return the keywords that may stand for the flag of this name, as `cures` does for `cure`."""
    flag = f"--{name.replace('_', '-')}"
    return [table[flag] for table in (_KEYWORDS, _ALSO) if flag in table]


def spelt(*, command: str, python: str) -> str:
    """Choose between two wordings, where more differs than the name of an option."""
    return command if _ON_COMMAND_LINE.get() else python


def _literal(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    return f'"{value}"' if isinstance(value, str) else str(value)

"""File names for codes and ids, which may hold any character."""

from __future__ import annotations

import hashlib
import re

from nexus_validate.model.wording import ascii_words

_PLAIN = re.compile(r"[a-z0-9][a-z0-9_-]{0,63}")
# The site's own files and folders, and the names that Windows keeps for devices.
_RESERVED = re.compile(r"index|assets|search|con|prn|aux|nul|com\d|lpt\d")


def file_name(code: str) -> str:
    """Return a name that is safe in a URL and distinct on every file system.

    It depends on the code alone, so that a link survives changes to the other accounts. A plain
    code is its own name. Any other gets a hash after a dot, which no plain name holds.
    """
    if _PLAIN.fullmatch(code) and not _RESERVED.fullmatch(code):
        return code
    stem = "-".join(ascii_words(code))[:40]
    if not stem or _RESERVED.fullmatch(stem):
        stem = f"x{stem}"
    return f"{stem}.{hashlib.sha256(code.encode(errors='surrogatepass')).hexdigest()[:10]}"


def part_name(name: str, part: int) -> str:
    """Return the file of one part of a long page, counting from 1."""
    return f"{name}.html" if part == 1 else f"{name}.{part}.html"

"""Gives back the letters that Excel garbles when it opens UTF-8 as Windows-1252."""

from __future__ import annotations

import re

import pandas as pd

# Windows reads the five bytes that its code page lacks as control characters.
_BYTES = {ord(bytes([n]).decode("cp1252", "ignore") or chr(n)): n for n in range(128, 256)}
_TAIL = f"[{''.join(chr(letter) for letter, byte in _BYTES.items() if byte < 192)}]"
_LATIN = re.compile(f"[ÂÃÅ]{_TAIL}|â{_TAIL}{{2}}")


def ungarbled(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table in which `EnquÃªte` is `Enquête` again."""
    table = table.copy(deep=False)
    for name in table.columns[[dtype.kind == "O" for dtype in table.dtypes]]:
        texts = [text for text in table[name].unique() if isinstance(text, str)]
        if changes := {text: true for text in texts if (true := _ungarbled(text)) != text}:
            table[name] = table[name].astype("str").replace(changes)
    return table


def _ungarbled(text: str) -> str:
    if text.isascii():
        return text
    # Letters typed in the meantime are sound, and then only the plainest cases are taken.
    return _decoded(text) or _LATIN.sub(lambda part: _decoded(part[0]) or part[0], text)


def _decoded(text: str) -> str | None:
    try:
        return text.translate(_BYTES).encode("latin-1").decode()
    except UnicodeError:
        return None

"""Finds a value in a JSON-stat data set by its address, as in `product=A01, industry=C10`."""

from __future__ import annotations

import json
import math
import re
from typing import Any

from nexus_validate.model.accounts import code_text
from nexus_validate.model.errors import InputError

Texts = tuple[str, ...]


class JsonStatCells:
    """A data set's values. An address may leave out a dimension that has one category."""

    def __init__(self, content: bytes, file: str) -> None:
        try:
            data = json.loads(content)
            # Version 1 wraps each data set in a bundle, and lists its dimensions one level down.
            data = data if "dimension" in data else next(iter(data.values()))
            names = data.get("id") or data["dimension"]["id"]
            categories = {name: data["dimension"][name]["category"] for name in names}
            self._labels = {name: dict(one.get("label", {})) for name, one in categories.items()}
            self._places = {name: _places(one) for name, one in categories.items()}
            values = data["value"]
            pairs = values.items() if isinstance(values, dict) else enumerate(values)
            self._values = {int(at): value for at, value in pairs}
            self._part = re.compile(rf"(?:^|[,;]\s*)({'|'.join(map(re.escape, names))})=")
        except (
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            StopIteration,
            RecursionError,
        ) as error:
            raise InputError(f"{file} is not a JSON-stat data set.") from error

    def number(self, cell: str) -> float:
        """Return a value: 0 if there is none, and NaN for text or an address that is not valid."""
        codes = self._codes(cell)
        try:
            return math.nan if codes is None else float(self._value(codes) or 0)
        except (TypeError, ValueError, OverflowError):
            return math.nan

    def around(
        self, cell: str, rows: int, columns: int
    ) -> tuple[Texts, Texts, tuple[Texts, ...], tuple[int, int]] | None:
        """Return row labels, column labels, values and the cell's place among them."""
        if (codes := self._codes(cell)) is None:
            return None
        largest = sorted(codes, key=lambda name: -len(self._places[name]))[:2]
        shown = [name for name in codes if name in largest]
        down, across = shown[0], shown[-1]
        lines = self._near(down, codes[down], rows)
        places = self._near(across, codes[across], columns if across != down else 0)
        values = [[self._value(codes | {across: b} | {down: a}) for b in places] for a in lines]
        return (
            tuple(str(self._labels[down].get(code, code)) for code in lines),
            tuple(str(self._labels[across].get(code, code)) for code in places),
            tuple(tuple("" if v is None else code_text(v) for v in line) for line in values),
            (lines.index(codes[down]), places.index(codes[across])),
        )

    def _near(self, name: str, code: str, reach: int) -> list[str]:
        places = self._places[name]
        return [other for other, at in places.items() if abs(at - places[code]) <= reach]

    def _codes(self, cell: str) -> dict[str, str] | None:
        before, *parts = self._part.split(cell)
        named = dict(zip(parts[::2], parts[1::2], strict=True))
        codes = {
            name: named.get(name, next(iter(places)) if len(places) == 1 else "")
            for name, places in self._places.items()
        }
        known = all(code in self._places[name] for name, code in codes.items())
        return codes if codes and known and not before else None

    def _value(self, codes: dict[str, str]) -> Any:
        at = 0
        for name, places in self._places.items():
            at = at * len(places) + places[codes[name]]
        return self._values.get(at)


def _places(category: dict[str, Any]) -> dict[str, int]:
    index = category.get("index") or list(category["label"])
    codes = sorted(index, key=index.__getitem__) if isinstance(index, dict) else index
    return {str(code): at for at, code in enumerate(codes)}

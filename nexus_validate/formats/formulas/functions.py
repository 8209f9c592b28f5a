"""The spreadsheet functions that are worked out: sums, conditions and lookups.

Each takes its arguments as trees, so that `IF` reads only the branch that it takes, and a lookup
returns the very cell that it picked. Where spreadsheet programs differ, nothing is claimed.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial, reduce

from nexus_validate.formats.formulas.parse import Node
from nexus_validate.formats.formulas.reader import CellReader, each
from nexus_validate.formats.formulas.values import (
    Area,
    Array,
    Error,
    NotReplayedError,
    Number,
    Scalar,
    Value,
    constant,
    negated,
    number,
    operated,
    text,
    total,
    truth,
)

_CRITERION = re.compile(r"(<>|<=|>=|<|>|=)?(.*)", re.DOTALL)
_PLAIN_NUMBER = re.compile(r"-?\d{1,15}(\.\d+)?")
_MISSING = Error("#N/A")


def _sum(reader: CellReader, *nodes: Node) -> Value:
    terms: list[Scalar] = []
    for value in map(reader.value, nodes):
        terms += reader.flat(value) if isinstance(value, Area | list) else [number(value)]
    return total(terms)


def _sumproduct(reader: CellReader, *nodes: Node) -> Value:
    was, reader.arrays = reader.arrays, True
    arrays = [reader.array(reader.value(node)) for node in nodes]
    reader.arrays = was
    if len({(len(array), len(array[0])) for array in arrays}) > 1:
        raise NotReplayedError("it combines ranges of different sizes")

    def product(*factors: Scalar) -> Scalar:
        counts = all(isinstance(one, Number) for one in factors)
        if counts or any(isinstance(one, Error) for one in factors):
            return reduce(partial(operated, "*"), factors)
        return None

    return total(reader.flat(each(reader.effort, product, *arrays)))


def _sumif(reader: CellReader, tested: Node, criterion: Node, summed: Node = None) -> Value:
    return _sumifs(reader, tested if summed is None else summed, tested, criterion)


def _sumifs(reader: CellReader, summed: Node, *tests: Node) -> Value:
    area, chosen = _area(reader, summed), None
    for tested, criterion in zip(tests[::2], tests[1::2], strict=False):
        meets = _criterion(_single(reader, criterion))
        rows = enumerate(reader.array(_area(reader, tested)))
        found = {(i, j) for i, row in rows for j, value in enumerate(row) if meets(value)}
        chosen = found if chosen is None else chosen & found
    return total([reader.scalar(area.at(i, j)) for i, j in sorted(chosen or ())])


def _criterion(wanted: Scalar) -> Callable[[Scalar], bool]:
    if isinstance(wanted, Error | bool):
        raise NotReplayedError("it has a criterion that is an error or a truth value")
    wanted = constant(0.0) if wanted is None else wanted
    symbol, rest = _CRITERION.findall(text(wanted))[0]
    if _PLAIN_NUMBER.fullmatch(rest):
        bound = wanted if isinstance(wanted, Number) else constant(float(rest))

        def meets(value: Scalar) -> bool:
            if isinstance(value, str) and symbol in ("", "=", "<>") and value.strip() == rest:
                raise NotReplayedError("it compares a number with a text")
            if not isinstance(value, Number):
                return bool(symbol == "<>")
            return operated(symbol or "=", value, bound) is True

        return meets
    if symbol not in ("", "=", "<>") or not re.search(r"[^\W\d]", rest) or re.search("[*?~]", rest):
        raise NotReplayedError(f"it has the criterion {text(wanted)}")
    return lambda value: (
        (isinstance(value, str) and value.lower() == rest.lower()) != (symbol == "<>")
    )


def _if(reader: CellReader, condition: Node, yes: Node, no: Node = False) -> Value:
    def chosen(test: Scalar, first: Scalar, second: Scalar) -> Scalar:
        said = truth(test)
        return said if isinstance(said, Error) else first if said else second

    test = reader.operand(condition)
    if isinstance(test, list):
        return each(reader.effort, chosen, test, reader.operand(yes), reader.operand(no))
    said = truth(test)
    return said if isinstance(said, Error) else reader.value(yes if said else no)


def _if_error(reader: CellReader, tried: Node, instead: Node, *, code: str = "") -> Value:
    value = _single(reader, tried)
    return reader.value(instead) if isinstance(value, Error) and code in value.code else value


def _all(reader: CellReader, *nodes: Node, joined: Callable[[list[bool]], bool]) -> Value:
    values = [v for node in nodes for v in reader.flat(reader.value(node)) if v is not None]
    said = [truth(value) for value in values]
    return next((s for s in said if isinstance(s, Error)), joined([s is True for s in said]))


def _choose(reader: CellReader, which: Node, *options: Node) -> Value:
    at = _position(reader, which)
    if isinstance(at, Error):
        return at
    return reader.value(options[at - 1]) if 0 < at <= len(options) else Error("#VALUE!")


def _index(reader: CellReader, table: Node, line: Node, place: Node = None) -> Value:
    area, down, across = _area(reader, table), _position(reader, line), _position(reader, place)
    if isinstance(down, Error) or isinstance(across, Error):
        return down if isinstance(down, Error) else across if isinstance(across, Error) else None
    height, width = area.shape
    if height == 1 and place is None:
        down, across = 1, down
    if not (0 <= down <= height and 0 <= across <= width):
        return Error("#REF!")
    # A position of 0 stands for the whole row or column.
    first = area.at(max(down - 1, 0), max(across - 1, 0))
    return first._replace(
        bottom=first.bottom if down else area.bottom, right=first.right if across else area.right
    )


def _match(reader: CellReader, wanted: Node, among: Node, kind: Node = 1.0) -> Value:
    way = _position(reader, kind)
    if way not in (0, 1):
        raise NotReplayedError("it looks up in descending order")
    at = _found(reader, wanted, reader.value(among), nearest=way == 1)
    return at if isinstance(at, Error) else Number(at + 1.0, str(at + 1), at + 1.0)


def _table_lookup(
    reader: CellReader, wanted: Node, table: Node, index: Node, near: Node = True, *, down: bool
) -> Value:
    area, step = _area(reader, table), _position(reader, index)
    heads = area._replace(right=area.left) if down else area._replace(bottom=area.top)
    at = _found(reader, wanted, heads, nearest=truth(_single(reader, near)) is True)
    if isinstance(at, Error) or isinstance(step, Error):
        return at if isinstance(at, Error) else step if isinstance(step, Error) else None
    if not 0 < step <= area.shape[down]:
        return Error("#REF!")
    return area.at(at, step - 1) if down else area.at(step - 1, at)


def _lookup(
    reader: CellReader, wanted: Node, among: Node, results: Node, *more: Node, nearest: bool
) -> Value:
    if any(option not in (None, 0.0) for option in more[1:]):
        raise NotReplayedError("it looks up in an unusual way")
    heads, area = _area(reader, among), _area(reader, results)
    at = _found(reader, wanted, heads, nearest=nearest)
    if isinstance(at, Error):
        return reader.value(more[0]) if at == _MISSING and more and more[0] is not None else at
    if area.shape[1] == 1 or (area.shape[0] > 1 and heads.shape[1] == 1):
        return area.at(at, 0)._replace(right=area.right)
    return area.at(0, at)._replace(bottom=area.bottom)


def _found(reader: CellReader, node: Node, among: Value, *, nearest: bool) -> int | Error:
    """Return where a value stands in a row or a column, or else the last one that is below it."""
    wanted, array = _single(reader, node), reader.array(among)
    if isinstance(wanted, Error) or wanted is None or min(len(array), len(array[0])) > 1:
        return wanted if isinstance(wanted, Error) else _MISSING
    if isinstance(wanted, str) and re.search("[*?~]", wanted):
        raise NotReplayedError("it looks up a pattern")
    values = (value for row in array for value in row)
    alike = [(at, _key(value)) for at, value in enumerate(values) if type(value) is type(wanted)]
    keys, key = [key for _, key in alike], _key(wanted)
    if nearest and (keys != sorted(keys) or (isinstance(wanted, str) and key not in keys)):
        raise NotReplayedError("it looks up the nearest value in a list that may be out of order")
    hits = [at for at, other in alike if other == key or (nearest and other < key)]
    return hits[-1 if nearest else 0] if hits else _MISSING


def _key(value: Scalar) -> tuple[float, str]:
    return (value.value, "") if isinstance(value, Number) else (0, text(value).lower())


def _transpose(reader: CellReader, node: Node) -> Array:
    return [list(column) for column in zip(*reader.array(reader.value(node)), strict=True)]


def _constant_array(reader: CellReader, *rows: Node) -> Array:
    array = [reader.flat(reader.value(row)) for row in rows]
    if len(set(map(len, array))) > 1:
        raise NotReplayedError("the formula cannot be read")
    return array


def _area(reader: CellReader, node: Node) -> Area:
    value = reader.value(node)
    if not isinstance(value, Area):
        raise NotReplayedError("it looks up in something other than a range")
    return value


def _single(reader: CellReader, node: Node) -> Scalar:
    value = reader.operand(node)
    if isinstance(value, list):
        raise NotReplayedError("it gives an array where one value is usual")
    return value


def _position(reader: CellReader, node: Node) -> int | Error:
    value = number(_single(reader, node))
    return value if isinstance(value, Error) else int(value.value)


def _on_each(work: Callable[[Scalar], Scalar]) -> Callable[..., Value]:
    return lambda reader, node: each(reader.effort, work, reader.operand(node))


def _is_error(codes: Sequence[str] = (), *, but: str = "") -> Callable[..., Value]:
    return _on_each(
        lambda v: isinstance(v, Error) and v.code != but and v.code in (codes or v.code)
    )


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "-": _on_each(negated),
    "--": _on_each(number),
    "%": _on_each(lambda value: operated("/", value, constant(100.0))),
    "{}": _constant_array,
    "{row}": lambda reader, *nodes: [[_single(reader, node) for node in nodes]],
    "SUM": _sum,
    "SUMPRODUCT": _sumproduct,
    "SUMIF": _sumif,
    "SUMIFS": _sumifs,
    "TRANSPOSE": _transpose,
    "IF": _if,
    "IFERROR": _if_error,
    "IFNA": partial(_if_error, code=_MISSING.code),
    "AND": partial(_all, joined=all),
    "OR": partial(_all, joined=any),
    "NOT": _on_each(lambda value: operated("=", truth(value), False)),
    "TRUE": lambda reader, _: True,
    "FALSE": lambda reader, _: False,
    "ISERROR": _is_error(),
    "ISERR": _is_error(but=_MISSING.code),
    "ISNA": _is_error([_MISSING.code]),
    "ISBLANK": _on_each(lambda value: value is None),
    "ISNUMBER": _on_each(lambda value: isinstance(value, Number)),
    "CHOOSE": _choose,
    "INDEX": _index,
    "MATCH": _match,
    "VLOOKUP": partial(_table_lookup, down=True),
    "HLOOKUP": partial(_table_lookup, down=False),
    "LOOKUP": partial(_lookup, nearest=True),
    "XLOOKUP": partial(_lookup, nearest=False),
}

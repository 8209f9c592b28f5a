"""A data set by product, industry and transaction, laid out as a table of the first two."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.formats.official.data_set import DataSet
from nexus_validate.standards.lines.words import meaning

# A transaction that has more codes of a dimension than `total` and `not applicable` runs along it.
_FEW = 2


def as_table(data: DataSet) -> DataSet:
    """Make a row or a column of each transaction that is not by both product and industry.

    Imports have no industry, so they become a column beside the industries. Wages have no product,
    so they become a row. The transactions that have both remain to choose from.
    """
    names = [_named(data, kind) for kind in ("transaction", "products", "industries")]
    by, down, across = names
    if not (by and across) or len(set(names)) < len(names):
        return data
    frame = pd.DataFrame(data.places, columns=list(data.dimensions))
    dimensions = {name: dict(codes) for name, codes in data.dimensions.items()}
    if valuation := _named(data, "priced"):
        _join(frame, dimensions, by, valuation)
    if down:
        frame = _folded(frame, dimensions, by, down, across)
    kept = frame.index.to_numpy()
    return replace(
        data,
        dimensions=dimensions,
        places=frame[list(dimensions)].to_numpy(),
        values=data.values[kept],
        cells=data.addresses(kept),
    )


def _named(data: DataSet, kind: str) -> str | None:
    several = (name for name, codes in data.dimensions.items() if len(codes) > 1)
    return next((name for name in several if meaning("titles", kind, name)), None)


def _join(frame: pd.DataFrame, dimensions: dict[str, dict[str, str]], by: str, other: str) -> None:
    """Let a transaction that has several valuations be several transactions."""
    ours, theirs = list(dimensions[by].items()), list(dimensions.pop(other).items())
    pairs, frame[by] = np.unique(frame[[by, other]].to_numpy(), axis=0, return_inverse=True)
    counts = np.bincount(pairs[:, 0])
    dimensions[by] = {}
    for k, n in pairs.tolist():
        (code, label), (suffix, more) = ours[k], theirs[n]
        if counts[k] > 1:
            code, label = f"{code}.{suffix}", ", ".join(filter(None, (label, more)))
        dimensions[by][code] = label


def _folded(
    frame: pd.DataFrame, dimensions: dict[str, dict[str, str]], by: str, down: str, across: str
) -> pd.DataFrame:
    spread = frame.groupby(by)[[down, across]].nunique()
    matrices = spread.index[(spread > _FEW).all(axis=1)].tolist()
    if not matrices:
        return frame
    transactions = list(dimensions[by].items())
    for k, (products, industries) in spread.drop(matrices).iterrows():
        axis = across if products > industries else down
        code, label = transactions[int(str(k))]
        own = frame.index[frame[by] == k]
        held, known = frame.loc[own, axis], list(dimensions[axis])
        for place in held.unique().tolist():
            name = code if held.nunique() == 1 and code not in known else f"{code}.{known[place]}"
            frame.loc[own[held == place], axis] = len(dimensions[axis])
            dimensions[axis][name] = label
    dimensions[by] = dict(transactions[k] for k in matrices)
    beside = ~frame[by].isin(matrices)
    tables = (frame[beside | (frame[by] == k)].assign(**{by: n}) for n, k in enumerate(matrices))
    return pd.DataFrame(pd.concat(tables))

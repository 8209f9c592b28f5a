"""The kind of each line of an input-output table, once the arithmetic has said which count."""

from __future__ import annotations

import re

import numpy as np

from nexus_validate.model.accounts import kinds_under
from nexus_validate.model.errors import listing
from nexus_validate.model.sam import SAM
from nexus_validate.standards.io.roles import Lines
from nexus_validate.standards.io.sums import LIKELY, Mask, side_of
from nexus_validate.standards.io.words import PLAIN_KIND, lone_kind, names_both_taxes, says_total
from nexus_validate.standards.lines.pairing import label_key

_EARNED = kinds_under("value-added")
_TAXES = ("input-product-tax", "input-production-tax")
_INHERITED = {*_EARNED, *_TAXES, "input-imports", "final-consumption"}


def headed_lines(sam: SAM, name: str, sectors: Mask) -> Lines:
    """Gather the `row` or `column` lines, with what their headings suggest."""
    side = side_of(sam, name, sectors)
    labels = sam.accounts["label"].to_numpy()
    heads = [(sam.codes[at], labels[at]) for at in side.accounts]
    totals = np.array([says_total(*head) for head in heads], dtype=bool)
    words = np.array(
        [
            lone_kind(name, *head) or ("subtotal" if total else PLAIN_KIND[name])
            for head, total in zip(heads, totals, strict=True)
        ],
        dtype=object,
    )
    if name == "row":
        # The sectors' own names, once more, head the imports of each product.
        known = set(map(_key, [*sam.codes[sectors], *labels[sectors]])) - {""}
        again = np.array([not known.isdisjoint(map(_key, head)) for head in heads]) & (
            side.accounts >= 0
        )
        if again.sum() > 1 and again.sum() * 2 >= sectors.sum():
            first, last = np.flatnonzero(again)[[0, -1]]
            again[first:last] |= ~totals[first:last]
            words[again] = "import-block"
    words[side.accounts < 0] = "sector"
    worded = (totals | np.isin(words, ["total", "subtotal", "value-added"])) & (words != "sector")
    return Lines(side, words, worded)


def _key(name: str) -> str:
    return label_key(re.sub(r" \(\d+\)$", "", name))


def line_kinds(lines: Lines, name: str, final: Mask) -> np.ndarray:
    """Return each line's kind. `final` marks the accounts that are final demand."""
    kinds, counted = lines.words.copy(), lines.signs != 0
    kinds[kinds == "import-block"] = "input-imports"
    kinds[counted & np.isin(kinds, ["subtotal", "total", "other"])] = PLAIN_KIND[name]
    # The parts of a named sum, such as compensation, are of its kind. The smallest sum tells most.
    for line, parts in sorted(lines.sums.items(), key=lambda item: len(item[1])):
        if lines.block not in parts and lines.words[line] in _INHERITED:
            kinds[[k for k in parts if kinds[k] == PLAIN_KIND[name]]] = lines.words[line]
    kinds[(kinds == "primary-input") & ~lines.side.gross.any(axis=1)] = "other"
    if name == "row":
        _name_inputs(lines, kinds, (lines.side.values[:, final] != 0).any(axis=1))
    noted = np.flatnonzero(lines.words == "other").min(initial=len(kinds))
    for line in np.flatnonzero(~counted).tolist():
        says_so = lines.words[line] in ("total", "subtotal")
        if line in lines.sums or lines.worded[line]:
            adds_up = lines.side.best_run(line, counted)[1] >= LIKELY or lines.sums.get(line) == {}
            # A sum of lines that are not neighbours, or of memorandum lines, is one itself.
            aside = line in lines.sums or line > noted or kinds[line] == "other"
            is_sum = adds_up or lines.words[line] == "total" or (says_so and not aside)
            kinds[line] = "subtotal" if is_sum else "other"
        else:
            kinds[line] = "other"
    return kinds


def _name_inputs(lines: Lines, kinds: np.ndarray, paid_by_final_users: Mask) -> None:
    """Let printed value added, and who pays, name the rows that their headings leave open."""
    printed = [
        k
        for k in np.flatnonzero(lines.words == "value-added").tolist()
        if lines.signs[k] or k in lines.sums
    ]
    inside = np.zeros(len(kinds), dtype=bool)
    for line in printed:
        inside[[k for k in lines.sums.get(line, ()) if k != lines.block]] = True
    named = set(kinds[lines.signs != 0])
    for line in np.flatnonzero(kinds == "tax").tolist():
        if inside[line] or paid_by_final_users[line] or printed:
            on_production = bool(inside[line])
        elif kinds[line - 1] in _TAXES:
            on_production = kinds[line - 1] == "input-production-tax"
        else:
            among = kinds[line - 1] in _EARNED and "input-production-tax" not in named
            on_production = among and "input-product-tax" in named
        kinds[line] = _TAXES[on_production]


def mixed_taxes(sam: SAM) -> list[str]:
    """Warn where one row may hold both kinds of tax, and no printed value added settles it."""
    rows = sam.accounts[sam.accounts["in_rows"]]
    kinds = rows["kind"]
    taxes = rows.loc[kinds.isin(_TAXES), "label"]
    if kinds[taxes.index].nunique() != 1 or not kinds.isin(_EARNED).any():
        return []
    heads = {str(code): label for code, label in rows.loc[kinds != "sector", "label"].items()}
    words = {code: lone_kind("row", code, label) for code, label in heads.items()}
    open_ = [c for c in taxes.index if words[c] == "tax" or names_both_taxes(c, heads[c])]
    if "value-added" in words.values() or len(open_) < len(taxes):
        return []
    on, error = ("products", "low") if _TAXES[0] in set(kinds) else ("production", "high")
    return [
        f"All of {listing(open_)} is counted as taxes on {on}, and no row holds the other kind. If "
        f"it mixes taxes on products and on production, value added is too {error}."
    ]

"""What the heading of a line of an input-output table suggests that it is."""

from __future__ import annotations

from functools import lru_cache

from nexus_validate.standards.lines.words import meaning, patterns, plain

# `total` stands for the line that closes the table, and `tax` for a tax that may be of either kind.
_OF_BOTH = {"memo": "other", "total": "subtotal", "output": "total", "maybe-output": "total"}
_KINDS = {
    "row": {
        **_OF_BOTH,
        "value-added": "value-added",
        "wages": "input-wages",
        "product-tax": "input-product-tax",
        "primary": "primary-input",
        **dict.fromkeys(("tax", "subsidy"), "tax"),
        **dict.fromkeys(("production-tax", "production-subsidy"), "input-production-tax"),
        **dict.fromkeys(("surplus", "mixed-income", "depreciation"), "input-surplus"),
        **dict.fromkeys(("imports", "rest-of-world", "cif-fob"), "input-imports"),
        **dict.fromkeys(("purchases-abroad", "purchases-by-non-residents"), "input-imports"),
    },
    "column": {**_OF_BOTH, "households": "final-consumption"},
}
PLAIN_KIND = {"row": "primary-input", "column": "final-demand"}


def says_total(code: str, label: str) -> bool:
    """Whether a heading begins or ends with the word total."""
    ends = (
        word
        for text in (label, code)
        for words in [plain(text).split()]
        for word in words[:1] + words[-1:]
    )
    return any(meaning("supply-use", "total", word) for word in ends)


@lru_cache(maxsize=65536)
def heading_kind(side: str, code: str, label: str) -> str | None:
    """Return the kind that a heading suggests for a row or column that is not a sector.

    The label is tried before the code.
    """
    for text in filter(None, (label, code)):
        shared = meaning("supply-use", side, text)
        loose = _own(f"last-{side}", text)
        # In `Total imports`, the word that tells is not the first.
        found = _own(side, text) or (loose if shared == "total" and loose == "imports" else shared)
        if found := found or loose:
            return _KINDS[side].get(found, PLAIN_KIND[side])
    return None


def lone_kind(side: str, code: str, label: str) -> str | None:
    """Return the kind of a line that is known to be no sector, so that `Government` is a tax."""
    found = heading_kind(side, code, label)
    return found or _KINDS[side].get(_own(f"lone-{side}", label or code) or "")


def reads_as_input(code: str, label: str) -> bool:
    """Whether a row's heading suggests a primary input, or output."""
    return heading_kind("row", code, label) not in (None, "other", "subtotal")


def mentions_wages(code: str, label: str) -> bool:
    """Whether a row's heading names wages, even after `of which`."""
    own = (words for words, name in patterns("supply-use", "row") if name == "wages")
    return heading_kind("row", code, label) == "input-wages" or any(
        words.search(plain(label or code)) for words in own
    )


def names_both_taxes(code: str, label: str) -> bool:
    """Whether a row's heading names taxes on products and taxes on production."""
    text = plain(label or code)
    named = {name for words, name in patterns("supply-use", "row") if words.search(text)}
    return {"product-tax", "production-tax"} <= named


def _own(place: str, text: str) -> str | None:
    if any(map(str.isalpha, plain(text))) and (found := meaning("input-output", place, text)):
        return found
    if text.isascii():
        return None
    # Other scripts have no plain form.
    folded = " ".join(text.casefold().split())
    names = (name for words, name in patterns("input-output", place) if words.search(folded))
    return next(names, None)

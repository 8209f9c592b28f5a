"""Giving a SAM its inferred kinds, where those that a command needs are certain."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
import pandas as pd

from nexus_validate.model.accounts import KINDS, kinds_under
from nexus_validate.model.errors import listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted
from nexus_validate.standards.detection import with_standard
from nexus_validate.standards.inference.record import with_record

Need = Literal["gdp", "closure", "macro", "every"]

_TAXES = {kind for kind in KINDS if kind.endswith("tax")}
_FACTORS = kinds_under("factor")
_PRODUCERS = {"activity", "commodity", "margin"}
_SAME_MACRO = [{"commodity", "margin"}, _TAXES]
_SAME_SIDE = [*_SAME_MACRO, {"household", "enterprise", "transfer"}, {"government", *_TAXES}]
# For each need, the sets of kinds among which a doubt does not stop the command.
_HARMLESS = {"gdp": _SAME_SIDE, "closure": _SAME_SIDE, "macro": _SAME_MACRO, "every": []}
_PLURALS = {"activity": "activities", "commodity": "commodities", "tax": "taxes"}
_NAMED = ("government", "savings", "stocks", "world")


def with_inferred_kinds(sam: SAM, need: Need) -> SAM:
    """Return the SAM under its standard, and with a kind for every account if they are certain.

    A doubt may remain that cannot change the `gdp`, the `closure` of a multiplier model, or the
    `macro` SAM. The lineage records what was inferred. A SAM in more doubt gets no kind at all.
    """
    sam = with_standard(sam)
    draft = _unknown(sam)
    if draft.empty:
        return sam
    doubtful = draft[~draft["certain"] & ~draft["idle"]]
    if draft["idle"].all() or not all(_harmless(line, need) for line in doubtful.itertuples()):
        return sam
    kinds = draft["kind"].reindex(sam.codes).fillna(sam.accounts["kind"])
    # Which tax it is matters to few commands, and the kind `tax` claims nothing.
    settled = [
        kind == "tax" and {*rivals} <= _TAXES
        for kind, rivals in zip(doubtful["kind"], doubtful["rivals"], strict=True)
    ]
    doubtful = doubtful[~np.array(settled, dtype=bool)]
    known = sam.with_accounts(sam.accounts.assign(kind=kinds))
    return with_record(known, list(draft.index), _description(draft), _named(doubtful))


def doubtful_accounts(sam: SAM) -> list[str]:
    """Name the accounts whose kinds cannot be inferred, with the kinds that each may have.

    Those on which GDP depends come first.
    """
    draft = _unknown(sam)
    if draft.empty:
        return []
    doubtful = draft[~draft["certain"] & ~draft["idle"]]
    slight = [_harmless(line, "gdp") for line in doubtful.itertuples()]
    return _named(doubtful.iloc[np.argsort(slight, kind="stable")])


def _unknown(sam: SAM) -> pd.DataFrame:
    if sam.metadata.kind != "sam" or not (sam.accounts["kind"] == "other").any():
        return pd.DataFrame()
    from nexus_validate.standards.inference.draft import draft_kinds

    draft = draft_kinds(sam)
    return draft[draft["inferred"]]


def _harmless(line: Any, need: Need) -> bool:
    options = {line.kind, *line.rivals}
    if need == "gdp" and not line.trades and not options & {"activity", "commodity"}:
        return True
    if need == "gdp" and line.buys and options <= {*_PRODUCERS, "government", "savings", "stocks"}:
        return True
    slight = line.tiny and not options & {"other", *_FACTORS}
    if need in ("gdp", "closure") and not line.hires and (options <= _PRODUCERS or slight):
        return True
    return any(options <= kinds for kinds in _HARMLESS[need])


def _named(doubtful: pd.DataFrame) -> list[str]:
    return [
        code if "other" in rivals else f"{code} ({' or '.join((kind, *rivals[:2]))})"
        for code, kind, rivals in doubtful[["kind", "rivals"]].itertuples()
    ]


def _description(draft: pd.DataFrame) -> str:
    wide = {kind: next((w for w in KINDS[kind] if w in KINDS), kind) for kind in KINDS}
    members = draft.groupby(draft["kind"].map(wide)).groups
    parts = [
        f"{kind} {members[kind][0]}"
        if len(members[kind]) == 1 and kind in _NAMED
        else counted(len(members[kind]), *_nouns(kind))
        for kind in KINDS
        if kind in members
    ]
    return f"Inferred the kinds of {counted(len(draft), 'account')}: {listing(parts, len(parts))}"


def _nouns(kind: str) -> tuple[str, str | None]:
    plain = kind in (*_PLURALS, "margin", "factor", "enterprise", "household")
    return (kind, _PLURALS.get(kind)) if plain else (f"{kind} account", None)

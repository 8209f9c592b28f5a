"""What speaks for each role, apart from the flows: the file's own sets, names, and namesakes."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from itertools import count, takewhile

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.sam import SAM
from nexus_validate.standards.inference.names import Clue, clues_in, words_of
from nexus_validate.standards.inference.roles import ROLES, Floats, Roles, role_of

WORD, CODE = 5.0, 3.0
_STRENGTH = {"word": WORD, "code": CODE, "heading": CODE, "detail": 0.25}
_OF_SET, _OF_NAMESAKES = 2.5, 1.5
# The share of a family's clear members that must agree, before the others follow them.
_AGREEING = 0.9


@dataclass(frozen=True, eq=False)
class Evidence:
    """How strongly each account's `name` and its `sets` speak for each role, and with what clues.

    `families` are the positions of accounts that share a set, or the beginning of their codes.
    """

    name: Floats
    sets: Floats
    clues: list[list[Clue]]
    set_clues: list[list[Clue]]
    families: list[list[int]]

    @property
    def support(self) -> Floats:
        """All that speaks for each role."""
        return self.name + self.sets

    def from_namesakes(self, roles: Roles, clear: NDArray[np.bool_]) -> Floats:
        """Return support for the role that nearly all the clear members of a family have."""
        support = np.zeros_like(self.name)
        for members in self.families:
            votes = np.bincount(roles[members][clear[members]], minlength=len(ROLES))
            if votes.max() >= max(2, _AGREEING * votes.sum(), len(members) / 2):
                support[members, votes.argmax()] = _OF_NAMESAKES
        return np.asarray(support * (self.name.max(axis=1, keepdims=True) < CODE))


def evidence_of(sam: SAM) -> Evidence:
    """Read the accounts' codes and labels, and the sets and headings that they stand under."""
    codes, labels = sam.codes.tolist(), sam.accounts["label"].tolist()
    sets, families = defaultdict(list), defaultdict(list)
    for name, members in sam.lineage.origin.sets.items():
        found = sam.codes.get_indexer(pd.Index(members))
        sets[name] = found[found >= 0].tolist()
    own = []
    for at, code in enumerate(codes):
        level, dot, rest = code.partition(".")
        # The readers join two levels of headings with a dot, as in AG.GVT.
        nested = bool(dot and rest[:1].strip() and not rest[:1].isdigit())
        own.append(rest if nested else code)
        if nested:
            sets[level].append(at)
        words = words_of(code) or [""]
        for key in {words[0], words[0][:1] * (" " not in code)} - {""}:
            families[key].append(at)
    clues = [[*clues_in(label), *clues_in(code)] for code, label in zip(own, labels, strict=True)]
    clues = _without_regions(_without_numbering(own, clues))
    set_clues: list[list[Clue]] = [[] for _ in codes]
    for name, places in sets.items():
        said = [clue._replace(text=name) for clue in clues_in(name, heading=True)]
        # A set of all the accounts says nothing of any.
        for at in places if len(places) < len(codes) - 1 else ():
            set_clues[at] += said
    of_sets = np.minimum(_strengths(set_clues), _OF_SET)
    of_names = _strengths(clues)
    # `Wood products` and `Real estate activities` name an activity and a commodity alike.
    of_names[:, :2] = np.minimum(of_names[:, :2], _OF_NAMESAKES)
    # Under a heading such as Institutions, `capital` names the tax on capital, and no factor.
    of_names[of_sets.any(axis=1, keepdims=True) & (of_sets == 0)] /= 2
    large = [group for group in (*families.values(), *sets.values()) if len(group) > 2]
    return Evidence(of_names, of_sets, clues, set_clues, large)


def _without_numbering(codes: list[str], clues: list[list[Clue]]) -> list[list[Clue]]:
    """Drop the clues in codes that only count: among `S1`, `S2` and `S3`, none is the world."""
    words = [tuple(words_of(code)) for code in codes]
    places = {own: at for at, own in enumerate(words)}
    counting = set()
    for own, first in places.items():
        if len(own) == 2 and own[1] == "1" and not clues[first]:
            run = list(takewhile(places.__contains__, ((own[0], str(k)) for k in count(1))))
            counting |= {" ".join(member) for member in run if len(run) > 2}
    return [[clue for clue in found if clue.text not in counting] for found in clues]


def _without_regions(clues: list[list[Clue]]) -> list[list[Clue]]:
    """Drop an abbreviation that accounts of many roles share, as SK is Slovakia in `GOV_SK`."""
    beside: dict[Clue, set[int]] = defaultdict(set)
    for found in clues:
        for clue in found:
            if clue.use == "code" and not clue.kind.endswith("tax"):
                beside[clue] |= {role_of(c.kind) for c in found if c.text != clue.text}
    # Each institution may have its own savings, as in `cap-hhd` and `cap-gov`.
    owned = {clue.text for clue in beside if clue.kind == "savings"}
    regions = {clue for clue, roles in beside.items() if len(roles) > 2 and clue.text not in owned}
    return [[clue for clue in found if clue not in regions] for found in clues]


def _strengths(clues: list[list[Clue]]) -> Floats:
    strengths = np.zeros((len(clues), len(ROLES)))
    for at, found in enumerate(clues):
        for clue in found:
            role = role_of(clue.kind)
            strengths[at, role] = max(strengths[at, role], _STRENGTH[clue.use])
    return strengths

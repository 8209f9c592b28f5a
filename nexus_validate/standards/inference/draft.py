"""Each account's likeliest kind, with the reason, and whether it is certain.

A kind is certain if the account's flows fit it, no other kind fits nearly as well, and no word in
its name speaks against it. Flows alone are never enough: some names must agree with them.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.sam import SAM
from nexus_validate.standards.inference.evidence import CODE, WORD, Evidence, evidence_of
from nexus_validate.standards.inference.narrowing import narrow_kind
from nexus_validate.standards.inference.roles import (
    ALIKE,
    PRODUCERS,
    ROLES,
    RULED_OUT,
    Floats,
    Network,
    Roles,
    among,
    role_of,
)

Mask = NDArray[np.bool_]

# What a role costs an account that nothing is known of. Sectors have names of their own, so an
# unknown name is a little more likely to be a producer's.
_UNNAMED = {"margin": 1.0, "transfer": 1.5, "pool": 3.5} | dict.fromkeys(PRODUCERS[:2], 0.0)
_OTHERWISE = 1.0
# How much more every other role must cost, and how badly the flows may fit, in a certain account.
_LEAD, _MISFIT = 1.5, 3.0
# How many roles outside production must have an account whose name agrees with its flows.
_ANCHORS = 3
# The share of all flows below which an account is tiny.
_TINY = 1e-4
# The misfit of a role that cannot be, and the share of its payments from which an account hires.
_IMPOSSIBLE, _HIRING = 6.0, 0.1

_drafts: WeakKeyDictionary[SAM, pd.DataFrame] = WeakKeyDictionary()


def draft_kinds(sam: SAM) -> pd.DataFrame:
    """Return each account's `kind`, whether it is `certain`, and the `reason`, by code.

    `rivals` holds the other kinds that a doubtful account may have. `inferred` is false where the
    kind was known. `idle` marks an account with no flows, `trades` one that pays or is paid by a
    producer, `hires` one that pays a factor, `buys` one that only spends on goods what institutions
    hand it, and `tiny` one that is next to nothing.
    """
    if sam not in _drafts:
        _drafts[sam] = _fitted(sam).table()
    return _drafts[sam].copy()


def _fitted(sam: SAM) -> _Fit:
    network, evidence = Network.of(sam), evidence_of(sam)
    prior = np.array([_UNNAMED.get(role, _OTHERWISE) for role in ROLES]) - evidence.support
    kinds = sam.accounts["kind"].to_numpy()
    known = kinds != "other"
    given = [role_of(kind) for kind in kinds[known]]
    for role in map(ROLES.index, ALIKE):
        # Most SAMs have one of each, so a second needs more to speak for it.
        prior[evidence.name[:, role] == 0, role] += _LEAD
    prior[known] = RULED_OUT
    prior[known, given] = 0
    first = _Fit(sam, network, evidence, prior, np.zeros_like(prior))
    if first.misnamed.any():
        prior = prior + evidence.name * np.outer(first.misnamed, np.isin(ROLES, ALIKE))
        first = _Fit(sam, network, evidence, prior, np.zeros_like(prior))
    clear = (first.rivals.sum(axis=1) == 0) & network.sides.any(axis=1)
    if clear.all():
        return first
    return _Fit(sam, network, evidence, prior, evidence.from_namesakes(first.roles, clear))


@dataclass(frozen=True, eq=False)
class _Fit:
    sam: SAM
    network: Network
    evidence: Evidence
    prior: Floats
    namesakes: Floats

    @cached_property
    def solutions(self) -> list[tuple[float, Roles]]:
        return self.network.solutions(self.prior - self.namesakes)

    @cached_property
    def roles(self) -> Roles:
        return self.solutions[0][1]

    @cached_property
    def chosen(self) -> Mask:
        return np.eye(len(ROLES), dtype=bool)[self.roles]

    @cached_property
    def known(self) -> Mask:
        return (self.sam.accounts["kind"] != "other").to_numpy()

    @cached_property
    def misfits(self) -> Floats:
        return self.network.misfits(self.roles)

    @cached_property
    def rivals(self) -> Mask:
        """The roles that fit nearly as well, alone or along with a change in other accounts."""
        costs = self.network.costs(self.prior - self.namesakes, self.roles)
        close = costs < costs[self.chosen][:, None] + _LEAD - 1e-9
        for cost, roles in self.solutions[1:]:
            if cost < self.solutions[0][0] + _LEAD - 1e-9:
                close[np.arange(len(roles)), roles] = True
        return np.asarray(close & ~self.chosen)

    @cached_property
    def misnamed(self) -> Mask:
        """The sectors, such as `Foreign trade`, whose names suggest another account's role."""
        network, roles = self.network, self.roles
        sector = (self.misfits[:, ROLES.index("activity")] < _LEAD) & ~self.known
        sector &= network.pays @ among(roles, "factor") > _HIRING
        sector &= network.receives @ among(roles, *PRODUCERS) > 0
        taken = [role for role in map(ROLES.index, ALIKE) if ((roles == role) & ~sector).any()]
        return np.asarray(sector & (self.evidence.name[:, taken] >= CODE).any(axis=1))

    @cached_property
    def objections(self) -> list[tuple[Mask, str]]:
        """The accounts that are doubtful whatever their rivals, and why."""
        name, roles = self.evidence.name, self.roles
        named = (self.evidence.support[self.chosen] > 0) | self.known
        outside = ~among(roles, *PRODUCERS)
        anchored = set(roles[named & outside & self.network.sides.any(axis=1)].tolist())
        present = set(roles[outside].tolist())
        adrift = len(anchored) < max(2, min(_ANCHORS, len(present)))
        # By its flows alone, only the last of these three can be told, and no second one.
        nameless = among(roles, *ALIKE) & ~named
        stocks = np.array([any(c.kind == "stocks" for c in found) for found in self.evidence.clues])
        stocks |= (self.sam.accounts["kind"] == "stocks").to_numpy()
        taken = roles[named & ~stocks & self.network.sides.any(axis=1)]
        nameless &= (nameless.sum() > 1) | np.isin(roles, taken)
        # A sector may be called Government or Land transport, but then its flows leave no doubt.
        strained = self.misfits[self.chosen] >= _LEAD
        against = ~named & (name.max(axis=1) >= CODE) & (outside | strained)
        # In a tax on producers, an abbreviation is chance if its role cannot fit at all.
        possible = (name >= WORD) | ((name >= CODE) & (self.misfits < _IMPOSSIBLE))
        on_producers = self.network.receives @ ~outside > 1 - 1e-9
        against &= possible.any(axis=1) | ~(among(roles, "tax") & on_producers)
        return [
            (self.misnamed & among(roles, *ALIKE), "it hires factors as an activity does"),
            (
                self.misfits[self.chosen] > _MISFIT + name[self.chosen] / 2 + 1e-9,
                "its flows fit no kind well",
            ),
            (against, "its name and its flows disagree"),
            (np.full(len(roles), adrift), "too few accounts have names that say what they are"),
            (nameless | (among(roles, "pool") & ~named), "only its flows say so"),
        ]

    @cached_property
    def has_tariff(self) -> bool:
        named = (
            clue.kind
            for at in np.flatnonzero(among(self.roles, "tax"))
            for clue in self.evidence.clues[at]
        )
        return "import-tax" in (*named, *self.sam.accounts["kind"])

    def table(self) -> pd.DataFrame:
        accounts, count = self.sam.accounts, len(ROLES)
        shares = self.network.shares(self.roles)
        idle = np.asarray(~self.network.sides.any(axis=1))
        lines = [
            (kind, (), "known", True) if kind != "other" else self._line(at, shares, idle[at])
            for at, kind in enumerate(accounts["kind"].tolist())
        ]
        table = pd.DataFrame(lines, accounts.index, ["kind", "rivals", "reason", "certain"])
        trade = shares[:, : len(PRODUCERS)] + shares[:, count : count + len(PRODUCERS)]
        sizes = self.network.sizes
        hires = shares[:, ROLES.index("factor")] > 0
        return table.assign(
            inferred=~self.known,
            idle=idle,
            trades=np.asarray(trade.any(axis=1)),
            hires=hires,
            buys=(shares[:, : len(PRODUCERS)].sum(axis=1) > 1 - 1e-9)
            & ~shares[:, count : count + len(PRODUCERS)].any(axis=1),
            tiny=sizes < _TINY * sizes.sum(),
        )

    def _line(self, at: int, shares: Floats, idle: bool) -> tuple[str, tuple[str, ...], str, bool]:
        role, evidence = self.roles[at], self.evidence
        clues, of_sets = (
            [clue for clue in found[at] if role_of(clue.kind) == role]
            for found in (evidence.clues, evidence.set_clues)
        )
        kind, narrower = narrow_kind(at, [*clues, *of_sets], self.roles, shares, self.network)
        said = [f"it is listed under '{clue.text}'" for clue in of_sets[:1]]
        said += [f"its name has '{clue.text}'" for clue in clues if clue.use != "detail"][:1]
        if not said and self.namesakes[at, role]:
            said.append("its code is like those of others of this kind")
        said += ["it has no flows"] if idle else _flow_words(shares[at])
        rivals = (*(ROLES[k] for k in np.flatnonzero(self.rivals[at]) if k < len(ROLES) - 1),)
        if narrower and self.has_tariff:
            kind, narrower = "sales-tax", ()
        rivals += narrower
        objection = next((why for accounts, why in self.objections if accounts[at]), None)
        if objection is not None:
            rivals, said = ("other",), [*said, f"but {objection}"]
        elif rivals:
            said.append(f"but it could be {' or '.join(rivals[:3])}")
        return kind, rivals, ", ".join(said), not rivals


def _flow_words(shares: Floats) -> list[str]:
    paid, received = shares[: len(ROLES)], shares[len(ROLES) :]
    return [
        f"{side.max():.0%} of its {words} {ROLES[side.argmax()].replace('pool', 'household')}"
        for side, words in ((received, "receipts come from"), (paid, "payments go to"))
        if side.any()
    ]

"""The Nexus account that each of a publisher's accounts goes to, as the mapping says."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from nexus_validate.building.flows import Flows, summed
from nexus_validate.building.formulas import ONE, Term
from nexus_validate.building.official.production import account_codes
from nexus_validate.building.recipe.tables import Inputs, Line
from nexus_validate.formats.official.supply_use import SupplyUse
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.lineage import Source
from nexus_validate.model.wording import counted
from nexus_validate.standards.loading import load_standard
from nexus_validate.standards.standard import Standard

_PREFIXES = {"activity": "a", "commodity": "c"}
_BY_KIND = {
    "margin": "trc",
    "labour": "flab",
    "capital": "fcap",
    "enterprise": "ent",
    "household": "hhd",
    "government": "gov",
    "activity-tax": "atax",
    "direct-tax": "dtax",
    "export-tax": "etax",
    "import-tax": "mtax",
    "sales-tax": "stax",
    "savings": "s-i",
    "stocks": "dstk",
    "world": "row",
}
_FARMING = {"crops", "livestock", "forestry and fishing"}
_MIXED = (
    "mixed-income-as-capital",
    "Mixed income counts as the income of capital",
    "The source does not divide it between labour and capital. Weights in the mapping can.",
)
_WEIGHTS = Source(id="mapping-weights", title="Weights in the recipe's mapping", kind="assumption")


class Targets:
    """Reads the mapping. `mapped` are the accounts that have a line in it."""

    def __init__(self, inputs: Inputs, flows: Flows, tables: SupplyUse, standard: Standard) -> None:
        self._inputs, self._flows, self._standard = inputs, flows, standard
        self._listed = {one.code: one for one in load_standard("nexus").accounts}
        self._listed |= {one.code: one for one in standard.accounts}
        # Under a list of 42 sectors, a line may still name one of the 58.
        self._merges = {old: one.code for one in standard.accounts for old in one.merges}
        self._merges = {o: new for o, new in self._merges.items() if o not in standard.suggested}
        self._open = bool(standard.classify(["azzzz"])["known"].iloc[0])
        self._merges = {} if self._open else self._merges
        self._lines: dict[str, dict[str, list[Line]]] = {}
        self._read(tables)
        self.mapped = set(self._lines)

    def regrouped(self) -> Flows:
        """Return the flows between the Nexus accounts, or list what the mapping leaves open."""
        flows, problems = self._flows, self._inputs.problems
        active = [code for code in flows.kinds if flows.receipts(code) or flows.payments(code)]
        merged = self._merged(active) if self._open else {}
        targets = {code: self._shares(code, merged) for code in active}
        if lacking := [code for code in active if not targets[code] and code not in self.mapped]:
            problems.add(
                self._inputs.spot("mapping"),
                f"A Nexus SAM needs a line, with `code` and `to`, for "
                f"{counted(len(lacking), 'account')}: {listing(lacking, 30)}.",
            )
        problems.raise_any(f"The recipe {self._inputs.recipe.folder}")
        nexus, parts = Flows(flows.ledger), dict[str, list[str]]()
        for code, shares in targets.items():
            for to in shares:
                parts.setdefault(to, []).append(flows.labels[code])
        order = {code: number for number, code in enumerate(self._listed)}
        for old, new in merged.items():
            order[new] = min(order.get(new, len(order)), order.get(old, len(order)))
        kinds = self._standard.classify(list(parts))["kind"]
        for to in sorted(parts, key=lambda code: order.get(code, len(order))):
            own = listing(dict.fromkeys(parts[to]), 3)
            if known := self._listed.get(to):
                is_joined = to in merged.values()
                nexus.account(to, known.kind, own if is_joined else known.label)
            else:
                nexus.account(to, kinds[to], own)
        return flows.into(nexus, targets)

    def _read(self, tables: SupplyUse) -> None:
        problems, flows = self._inputs.problems, self._flows
        names: dict[str, list[str]] = {}
        for prefix, labels in (("a", tables.industries), ("c", tables.products)):
            for code, account in account_codes(prefix, labels).items():
                for name in dict.fromkeys([code, code.lstrip("0")]):
                    names.setdefault(name.casefold(), []).append(account)
        names |= {code.casefold(): [code] for code in flows.kinds}
        for line in (line for line in self._inputs.tables["mapping"] if line["to"]):
            if not (accounts := names.get(line["code"].casefold())):
                hint = did_you_mean(line["code"], flows.kinds)
                problems.add(line.spot, f"'{line['code']}' is no code of the tables.{hint}")
            # Where a product and an industry share a code, `amaiz` or `cmaiz` says which is meant.
            meant = self._listed.get(line["to"])
            fitting = [c for c in accounts or () if meant and flows.kinds[c] == meant.kind]
            for code in fitting or accounts or ():
                try:
                    to = self._target(code, line["to"])
                except InputError as error:
                    problems.add(line.spot, str(error))
                else:
                    self._lines.setdefault(code, {}).setdefault(to, []).append(line)
        problems.raise_any(f"The recipe {self._inputs.recipe.folder}")

    def _target(self, code: str, text: str) -> str:
        kind = self._flows.kinds[code]
        prefix = _PREFIXES.get(kind, "")
        options = [prefix + text, text, *([prefix + text[1:]] if text[0] in "ac" else [])]
        options = [self._merges.get(one, one) for one in dict.fromkeys(options)]
        own = [text] if prefix and len(text) > 4 and text[0] == prefix else []
        ranked = list(dict.fromkeys([*(o for o in options if o in self._listed), *own, *options]))
        found = self._standard.classify(ranked)
        for to, fits in zip(ranked, self._fit(kind, found), strict=True):
            if fits:
                return to
        codes = [one.sector or one.code for one in self._standard.accounts]
        raise InputError(
            f"{self._standard.name} has no account '{text}' that can take {code}, which is of the "
            f"kind {kind}.{did_you_mean(text, codes)}"
        )

    def _fit(self, kind: str, found: pd.DataFrame) -> pd.Series[bool]:
        factors = ["labour", "land", "capital", "factor"]
        return found["known"] & found["kind"].isin(factors if kind in factors else [kind])

    def _undivided(self, code: str) -> bool:
        lines = self._lines.get(code, {})
        return len(lines) > 1 and all(line.blank for some in lines.values() for line in some)

    def _merged(self, active: Iterable[str]) -> dict[str, str]:
        """Join the sectors that one line of the source covers, where no weights divide it."""
        groups: list[set[str]] = []
        for code in active:
            if self._flows.kinds[code] in _PREFIXES and self._undivided(code):
                own = {to[1:] for to in self._lines[code]}
                touching = [group for group in groups if group & own]
                groups = [group for group in groups if not group & own] + [own.union(*touching)]
        merged, joined = dict[str, str](), []
        for group in groups:
            name = self._name(group, set(merged.values()))
            merged |= {p + sector: p + name for sector in sorted(group) for p in "ac"}
            joined.append(f"{name} ({listing(sorted(group), 4)})")
        if joined:
            self._inputs.problems.notes.append(
                f"Sectors that the source does not divide were joined: {'; '.join(joined)}."
            )
        return merged

    def _name(self, sectors: set[str], taken: set[str]) -> str:
        known = [self._listed[f"a{one}"] for one in sectors if f"a{one}" in self._listed]
        for account in load_standard("nexus-42").accounts:
            if set(account.merges) == {one.code for one in known} and account.sector:
                return account.sector
        if known and {one.group for one in known} <= _FARMING and "aagri" not in taken:
            return "agri"
        order = [code[1:] for code in load_standard("nexus-58").suggested if code[0] == "a"]
        ranked = sorted(sectors, key=lambda one: (order.index(one) if one in order else 99, one))
        return f"{ranked[0]}_{ranked[-1]}"

    def _shares(self, code: str, merged: dict[str, str]) -> dict[str, Term]:
        inputs, ledger = self._inputs, self._flows.ledger
        if code not in self._lines:
            to = _BY_KIND.get(self._flows.kinds[code])
            return {to: ledger.assuming(ONE, *_MIXED) if code == "fmix" else ONE} if to else {}
        lines: dict[str, list[Line]] = {}
        for to, some in self._lines[code].items():
            lines.setdefault(merged.get(to, to), []).extend(some)
        if len(lines) == 1:
            return dict.fromkeys(lines, ONE)
        every = [line for some in lines.values() for line in some]
        if not all(line.value >= 0 for line in every) or not any(line.value for line in every):
            way = "" if self._open else ', or choose standard = "nexus", which joins them'
            inputs.problems.add(
                every[0].spot,
                f"{code} ({self._flows.labels[code]}) goes to {listing(lines, 5)}. Give each "
                f"line a weight, or keep one line{way}.",
            )
            return {}
        weights = {to: summed(self._weight(code, n) for n in some) for to, some in lines.items()}
        whole = ledger.named(f"weight:{code}", f"All weights of {code}", summed(weights.values()))
        return {
            to: ledger.named(f"part:{code}:{to}", f"Share of {to} in {code}", weight / whole)
            for to, weight in weights.items()
        }

    def _weight(self, code: str, line: Line) -> Term:
        inputs = self._inputs
        if not line["source"]:
            inputs.sources.setdefault(_WEIGHTS.id, _WEIGHTS)
            line = Line({**line.texts, "source": _WEIGHTS.id}, line.value, line.spot)
        return inputs.figure(
            line, f"weight:{code}:{line['to']}", f"Weight of {line['to']} in {code}"
        )

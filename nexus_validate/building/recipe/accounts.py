"""The accounts of the detailed SAM, and what a code in a table means among them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from nexus_validate.building.formulas import ONE, Term, total
from nexus_validate.building.macro_accounts import ACCOUNTS, CONSUMPTION, MACRO_OF, VALUE_ADDED
from nexus_validate.building.problems import Spot
from nexus_validate.building.recipe.tables import Inputs, Line
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.selectors import select
from nexus_validate.standards.concordances import CONCORDANCES, concordance
from nexus_validate.standards.industry_codes import REVISIONS, items_of, other_revision, sectors_of
from nexus_validate.standards.standard import Standard

_CODED = re.compile(r"(?:(act|com)\s+)?(isic[34]?|faostat|cpc)\s*:\s*(.*)", re.IGNORECASE)
_ABROAD, _TRAVEL = "cabroad", "hotl"
_FARM_ITEMS = ("faostat", "cpc")


@dataclass(frozen=True)
class Scope:
    """The accounts that a row or column code names, all within one `macro` account.

    A code of another classification also has the `items` that it covers there, and any `weights`
    that the mapping gives its accounts.
    """

    text: str
    macro: str
    accounts: frozenset[str]
    classification: str = ""
    items: frozenset[int] = frozenset()
    weights: Mapping[str, Term] = field(default_factory=dict, compare=False)

    def inside(self, other: Scope) -> bool:
        """Whether it is a part of the other, and not the whole."""
        if self.classification and self.classification == other.classification:
            return self.items < other.items
        finer = self.classification in _FARM_ITEMS and other.classification in REVISIONS.values()
        return self.accounts <= other.accounts if finer else self.accounts < other.accounts

    def apart(self, other: Scope) -> bool:
        """Whether they count different things, as millet and sorghum do within one account."""
        if self.classification and self.classification == other.classification:
            return self.items.isdisjoint(other.items)
        return self.accounts.isdisjoint(other.accounts)


class RecipeAccounts:
    """The accounts by code, with `label`, `kind`, `macro`, `sector` and `group`."""

    def __init__(self, inputs: Inputs, standard: Standard) -> None:
        self._inputs, self._standard = inputs, standard
        self.accounts = self._read()
        by_macro = self.accounts.groupby("macro", sort=False).groups
        self.members = {code: tuple(map(str, by_macro.get(code, ()))) for code in ACCOUNTS}
        self.members |= {name: (name,) for name in (VALUE_ADDED[0], CONSUMPTION[1])}
        self.sector = dict(zip(self.accounts.index, self.accounts["sector"], strict=True))
        self.group = dict(zip(self.accounts.index, self.accounts["group"], strict=True))
        self.mapping: dict[str, list[Line]] = {}
        for line in inputs.tables["mapping"]:
            self.mapping.setdefault(_plain(line["code"]), []).append(line)
            self.check_revision(line["to"], line["code"], line.spot)
        self._weights: dict[str, list[tuple[Line, Term]]] = {}
        self._scopes: dict[tuple[str, str], Scope] = {}

    def of_sector(self, macro: str, sector: str) -> list[str]:
        """Return a sector's activities or commodities."""
        return [code for code in self.members[macro] if self.sector[code] == sector]

    def sector_for_purchases_abroad(self) -> str:
        """Open a commodity for them, or where the standard allows none, return that of travel."""
        notes = self._inputs.problems.notes
        is_open = self._standard.classify([_ABROAD])["known"].all()
        if not is_open and self.of_sector("com", _TRAVEL):
            notes.append(
                f"{self._standard.name} has no commodity for purchases abroad. They are put in "
                f"{self.of_sector('com', _TRAVEL)[0]}, where the Nexus method has travel."
            )
            return _TRAVEL
        if _ABROAD not in self.sector:
            row = ["Purchases abroad", "commodity", "com", _ABROAD[1:], "services"]
            order, last = list(self.accounts.index), self.members["com"][-1]
            order.insert(order.index(last) + 1, _ABROAD)
            self.accounts.loc[_ABROAD] = row
            self.accounts = self.accounts.loc[order]
            self.members["com"] += (_ABROAD,)
            self.sector[_ABROAD], self.group[_ABROAD] = row[3:]
            notes.append(f"Purchases abroad have a commodity of their own, {_ABROAD}.")
        return str(self.sector[_ABROAD])

    def in_order(self, accounts: frozenset[str]) -> list[str]:
        """Return accounts in the order of the SAM."""
        return [code for code in self.sector if code in accounts]

    def scope(self, text: str, side: str) -> Scope:
        """Read a macro account, a selector, or an ISIC or FAOSTAT code of `act` or `com`."""
        if (text, side) not in self._scopes:
            self._scopes[text, side] = self._scope(text, side)
        return self._scopes[text, side]

    def mapped(self, code: str) -> list[tuple[Line, Term]]:
        """Return the mapping's lines for a code, each with its share of the code."""
        key = _plain(code)
        if key not in self._weights:
            self._weights[key] = self._weigh(code, self.mapping.get(key, []))
        return self._weights[key]

    def _weigh(self, code: str, lines: list[Line]) -> list[tuple[Line, Term]]:
        inputs = self._inputs
        if len(lines) < 2:
            return [(line, ONE) for line in lines]
        lacking = [line for line in lines if not line.value >= 0]
        if lacking or not any(line.value for line in lines):
            for line in lacking or lines[:1]:
                message = f"'{code}' goes to {len(lines)} places, so each needs a positive weight."
                inputs.problems.add(line.spot, message)
            return [(line, ONE) for line in lines]
        terms = [
            inputs.figure(line, f"weight:{code}:{line['to']}", f"Weight of {line['to']} in {code}")
            for line in lines
        ]
        whole = inputs.ledger.named(f"weight:{code}", f"Sum of the weights in {code}", total(terms))
        return [
            (
                line,
                inputs.ledger.named(
                    f"part:{code}:{line['to']}", f"Share of {line['to']} in {code}", term / whole
                ),
            )
            for line, term in zip(lines, terms, strict=True)
        ]

    def _scope(self, text: str, side: str) -> Scope:
        if text in self.members:
            if not self.members[text]:
                raise InputError(f"The SAM has no account of the kind {ACCOUNTS[text][0]}.")
            return Scope(text, text, frozenset(self.members[text]))
        if coded := _CODED.fullmatch(text):
            return self._coded(text, (coded[1] or side).lower(), coded[2].lower(), coded[3])
        named = self.accounts[select(self.accounts, text)]
        if named["macro"].nunique() > 1:
            raise InputError(
                f"'{text}' names accounts of {listing(named['macro'].unique())}. A line lies "
                "within one macro cell."
            )
        return Scope(text, named["macro"].iloc[0], frozenset(named.index))

    def _classification(self, prefix: str) -> str:
        if prefix in _FARM_ITEMS:
            return prefix
        return REVISIONS[int(prefix[4:] or self._inputs.recipe.choices.isic_revision)]

    def check_revision(self, text: str, label: str, spot: Spot) -> None:
        """Warn of an ISIC code whose label is that of the other revision."""
        coded = _CODED.fullmatch(text)
        if not coded or coded[2].lower() in _FARM_ITEMS:
            return
        classification, code = self._classification(coded[2].lower()), coded[3].split(",")[0]
        if revision := other_revision(classification, code, label):
            self._inputs.problems.warnings.append(
                f"{spot}: {text} is read as {CONCORDANCES[classification]}, but '{label}' is of "
                f"Revision {revision}. Write isic{revision}:{coded[3]}, or isic-revision = "
                f"{revision} at the top of {self._inputs.recipe.file}."
            )

    def _coded(self, text: str, macro: str, prefix: str, codes: str) -> Scope:
        classification, each = self._classification(prefix), [c.strip() for c in codes.split(",")]
        listed = [items_of(classification, code) for code in each]
        weights: dict[str, Term] = {}
        for line, weight in self.mapped(f"{prefix}:{codes}"):
            weights |= dict.fromkeys(self.of_sector(macro, self.sector_named(line)), weight)
        sectors = [{self._ours[s] for s in sectors_of(classification, code)} for code in each]
        accounts = set(weights) or {
            code for code in self.members[macro] if any(self.sector[code] in s for s in sectors)
        }
        if not weights and not (all(sectors) and accounts):
            raise InputError(
                f"'{text}' is the code of no sector of this SAM. Correct it, or give it a sector "
                "in the mapping."
            )
        items = frozenset(item for some in listed for item in some)
        return Scope(text, macro, frozenset(accounts), classification, items, weights)

    def sector_named(self, line: Line) -> str:
        """Return the sector that a line of the mapping leads to, by its name or an account's."""
        sector = self.sector.get(line["to"]) or line["to"]
        if not sector or sector not in self.sector.values():
            hint = did_you_mean(sector, filter(None, self.sector.values()))
            self._inputs.problems.add(line.spot, f"No sector is called '{line['to']}'.{hint}")
        return str(sector)

    @cached_property
    def _ours(self) -> dict[str, str]:
        """Each of the 58 sectors, or where the SAM lacks it, the one of the 42 that takes it in."""
        ours, is_58 = set(self.sector.values()), self._standard.name == "nexus-58"
        pairs = concordance("isic")[["sector", "sector_42"]].values
        return {fine: fine if fine in ours or is_58 else coarse for fine, coarse in pairs}

    def _read(self) -> pd.DataFrame:
        lines = self._inputs.tables["accounts"]
        spots: dict[str, Spot] = {}
        for line in lines:
            if line["code"] in spots or not line["code"]:
                self._inputs.problems.add(line.spot, "Each account needs a code of its own.")
            spots[line["code"]] = line.spot
        own = {line["code"]: line for line in lines}
        listed = () if self._standard.name == "nexus" else self._standard.suggested
        found = self._standard.classify(own or listed)
        for column in ("label", "kind") if own else ():
            given = pd.Series({code: line[column] for code, line in own.items()})
            found[column] = given.where(given != "", found[column])
        found["macro"] = found["kind"].map(MACRO_OF)
        for code, kind in found.loc[found["macro"].isna(), "kind"].items():
            self._inputs.problems.add(
                spots.get(str(code), self._inputs.recipe.spot("standard")),
                f"{code} is of the kind '{kind}', and must be one of {listing(MACRO_OF, 99)}.",
            )
        if found.empty:
            message = f"{self._standard.name} leaves the accounts open. List them in accounts.csv."
            self._inputs.problems.add(self._inputs.recipe.spot("standard"), message)
            # Every line that names an account would fail too, and hide this.
            self._inputs.problems.raise_any(f"The recipe {self._inputs.recipe.folder}")
        unpaired = found["macro"].isin(["act", "com"]) & (found["sector"] == "")
        found.loc[unpaired, "sector"] = found.index[unpaired].str[1:]
        return found.loc[found["macro"].notna(), ["label", "kind", "macro", "sector", "group"]]


def _plain(code: str) -> str:
    return "".join(code.split()).casefold()


def is_coded(text: str) -> bool:
    """Whether a text is a code of ISIC, FAOSTAT or the CPC."""
    return _CODED.fullmatch(text) is not None

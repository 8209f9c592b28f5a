"""Who gets the income from production, and what the institutions pay each other and save."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from nexus_validate.building.direct_flows import GAP
from nexus_validate.building.flows import Flows, summed
from nexus_validate.building.formulas import ZERO, Term
from nexus_validate.building.official.production import listed
from nexus_validate.formats.sector_accounts.read import SectorAccounts
from nexus_validate.model.wording import ascii_words

_ACCOUNTS = {"government": "gov", "households": "hhd", "npish": "npish", "world": "row"}
_CORPORATIONS = {"S11": "Non-financial corporations", "S12": "Financial corporations"}
_ONE_SECTOR = (
    "one-private-sector",
    "One private sector gets all factor income, and government gets the taxes",
    "There are no sector accounts, so there are no direct taxes or transfers, and each saving is "
    "what is left. It is not the saving that the office publishes.",
)
_OUTRANKED = (
    "supply-and-use-outrank",
    "Where the sector accounts differ from the supply and use tables, the tables hold",
    "Each resident sector keeps its share of a factor's income, and its saving is what is left.",
)
_BY_TABLES = "the supply and use tables outrank it"


@dataclass(frozen=True, kw_only=True)
class Compared:
    """A figure of the sector accounts beside the SAM's. `why` is empty where they agree."""

    label: str
    account: str
    role: str
    published: float
    value: float
    place: str
    why: str


def one_private_sector(flows: Flows) -> None:
    """Close the SAM without sector accounts."""
    homes, state, savings = (listed(flows, code) for code in ("hhd", "gov", "s-i"))
    payers = [
        (flows.of_kind("factor"), homes),
        (flows.of_kind("tax"), state),
        ([homes, state, listed(flows, "row")], savings),
    ]
    for codes, receiver in payers:
        for code in codes:
            flows.add(receiver, code, flows.ledger.assuming(flows.surplus(code), *_ONE_SECTOR))
    _close_savings(flows)


def _close_savings(flows: Flows) -> None:
    for code in flows.of_kind("stocks"):
        flows.receive_rest(code, "s-i")


class Institutions:
    """Enters the sector accounts. `terms` line up with their figures.

    A difference from the supply and use tables of up to `rounding` goes to the account for gaps,
    so that the published figure stands. A larger one is in `compared`, with its reason.
    """

    def __init__(
        self,
        flows: Flows,
        accounts: SectorAccounts,
        terms: Sequence[Term],
        rounding: float,
        faulty: Iterable[str] = (),
    ) -> None:
        self._flows, self._labels, self._rounding = flows, accounts.labels, rounding
        self.compared: list[Compared] = []
        codes = self._open(accounts)
        self._faulty = {codes[code] for code in faulty}
        self._figures = accounts.figures.assign(
            account=accounts.figures["sector"].map(codes),
            term=pd.Series(terms, accounts.figures.index, object),
        )

    def enter(self) -> None:
        """Fill the cells, and balance every account."""
        flows = self._flows
        self._compare_spending()
        self._factors()
        self._production_taxes()
        self._transactions()
        for code in flows.of_kind("institution"):
            role = "external-balance" if code == "row" else "saving"
            rest, printed = flows.surplus(code), self._given(role, "paid").get(code)
            why = "it is what is left, once the supply and use tables hold"
            label = f"Saving: {flows.labels[code]}"
            # A sector whose own accounts do not add up keeps its saving, and its gap is shown.
            own = printed.value if printed and code in self._faulty else rest.value
            if printed is None or not self._agrees(label, code, role, printed, own, why):
                outranked = rest if printed is None else flows.ledger.assuming(rest, *_OUTRANKED)
                flows.add("s-i", code, outranked)
            else:
                flows.add("s-i", code, printed)
                flows.pay_rest(code, GAP)
        _close_savings(flows)

    def _open(self, accounts: SectorAccounts) -> dict[str, str]:
        flows, codes = self._flows, {}
        several = sum(sector.role == "enterprises" for sector in accounts.sectors) > 1
        for sector in accounts.sectors:
            code = _ACCOUNTS.get(sector.role, "ent")
            if code == "ent" and several:
                label = _CORPORATIONS.get(sector.code, sector.label)
                code = flows.account(f"ent-{_plain(sector.code)}", "enterprise", label)
            # Without a column of their own in the use table, they consume with the households.
            elif code == "npish" and code not in flows.kinds:
                code = "hhd"
            codes[sector.code] = listed(flows, code)
        for code in ("hhd", "gov", "s-i", "row"):
            listed(flows, code)
        return codes

    def _given(self, role: str, side: str, line: str | None = None) -> dict[str, Term]:
        figures = self._figures
        own = figures[(figures["role"] == role) & (figures["side"] == side)]
        own = own if line is None else own[own["line"] == line]
        return {
            str(code): summed(part["term"]) for code, part in own.groupby("account", sort=False)
        }

    def _agrees(
        self, label: str, account: str, role: str, published: Term, value: float, why: str
    ) -> bool:
        agrees = abs(published.value - value) <= self._rounding
        own = self._figures[(self._figures["account"] == account) & (self._figures["role"] == role)]
        self.compared.append(
            Compared(
                label=label,
                account=account,
                role=role,
                published=published.value,
                value=published.value if agrees else value,
                place="; ".join(own["address"]),
                why="" if agrees else why,
            )
        )
        return agrees

    def _compare_spending(self) -> None:
        flows = self._flows
        for role, side in (("consumption", "paid"), ("exports", "paid"), ("imports", "received")):
            for code, printed in self._given(role, side).items():
                ours = flows.payments(code) if side == "paid" else flows.receipts(code)
                label = f"{role.capitalize()}: {flows.labels[code]}"
                self._agrees(label, code, role, printed, sum(ours.values()), _BY_TABLES)

    def _factors(self) -> None:
        flows = self._flows
        have = [code for code in ("fac", "fcap", "flab", "fmix") if code in flows.kinds]
        labour, capital = (code if code in have else have[0] for code in ("flab", "fcap"))
        wages = self._given("wages", "received")
        flows.add("row", labour, wages.pop("row", ZERO))
        flows.add(labour, "row", self._given("wages", "paid").get("row", ZERO))
        surplus, mixed = (self._given(role, "received") for role in ("surplus", "mixed-income"))
        if "fmix" in have and not mixed:
            # Only households have mixed income, so theirs is within the surplus that is printed.
            mixed = {"hhd": flows.surplus("fmix")}
            surplus["hhd"] = surplus.get("hhd", ZERO) - mixed["hhd"]
        claims: dict[str, list[tuple[str, str, Term]]] = {code: [] for code in have}
        for factor, role, given in (
            (labour, "wages", wages),
            (capital, "surplus", surplus),
            ("fmix" if "fmix" in have else capital, "mixed-income", mixed),
        ):
            claims[factor] += [(code, role, term) for code, term in given.items()]
        for account, owners in claims.items():
            self._divide(account, owners)

    def _divide(self, factor: str, owners: list[tuple[str, str, Term]]) -> None:
        flows, ledger = self._flows, self._flows.ledger
        name = flows.labels[factor]
        income = ledger.named(f"income:{factor}", f"{name} of residents", flows.surplus(factor))
        claimed = summed(term for _, _, term in owners)
        if abs(income.value - claimed.value) <= self._rounding:
            for code, _, term in owners:
                flows.add(code, factor, term)
            flows.pay_rest(factor, GAP)
            return
        if not claimed.value:
            flows.add("hhd", factor, ledger.assuming(income, *_OUTRANKED))
            return
        claimed = ledger.named(f"claimed:{factor}", f"{name} in the sector accounts", claimed)
        for code, role, term in owners:
            part = ledger.assuming(
                income if len(owners) == 1 else term * income / claimed, *_OUTRANKED
            )
            flows.add(code, factor, part)
            label = f"{role.replace('-', ' ').capitalize()}: {flows.labels[code]}"
            self._agrees(label, code, role, term, part.value, "scaled to the use table's total")

    def _production_taxes(self) -> None:
        flows = self._flows
        taxes = flows.of_kind("tax")
        got, given = (self._given("production-tax", side) for side in ("received", "paid"))
        receiver = "gov"
        if "row" in got or "row" in given:
            # No source says which of the taxes goes abroad, so they are pooled first.
            label = "Taxes less subsidies on production and imports"
            receiver = flows.account("tax-d2", "tax", label)
            flows.add("row", receiver, got.get("row", ZERO))
            flows.add(receiver, "row", given.get("row", ZERO))
        for code in taxes:
            flows.pay_rest(code, receiver)
        if receiver != "gov":
            flows.pay_rest(receiver, "gov")
        if "gov" in got:
            revenue = sum(v for c, v in flows.receipts("gov").items() if c in (*taxes, receiver))
            label = f"Taxes less subsidies on production and imports: {flows.labels['gov']}"
            printed = got["gov"] - given.get("gov", ZERO)
            self._agrees(label, "gov", "production-tax", printed, revenue, _BY_TABLES)

    def _transactions(self) -> None:
        flows, figures = self._flows, self._figures
        pooled = figures[figures["role"].isin(["transfer", "income-tax"])]
        for line, role in dict.fromkeys(zip(pooled["line"], pooled["role"], strict=True)):
            if role == "income-tax":
                code = listed(flows, "dtax")
            else:
                code = flows.account(f"trf-{_plain(line)}", "transfer", self._labels[line])
            for payer, term in self._given(role, "paid", line).items():
                flows.add(code, payer, term)
            for receiver, term in self._given(role, "received", line).items():
                flows.add(receiver, code, term)
            flows.pay_rest(code, GAP)


def _plain(code: str) -> str:
    return "".join(ascii_words(code))

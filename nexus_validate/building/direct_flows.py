"""Takes out the accounts that a model lacks: those for transactions, and for the sources' gaps."""

from __future__ import annotations

from collections.abc import Mapping

from nexus_validate.building.flows import Flows, summed
from nexus_validate.building.formulas import DUST, ZERO
from nexus_validate.model.errors import DataError

GAP = "gap"

_IN_PROPORTION = (
    "transfers-in-proportion",
    "Each sector's payments under a transaction go to its receivers in proportion",
    "Sector accounts say what each sector pays and receives, but not who pays whom.",
)
_GAPS_CLOSED = (
    "gaps-closed",
    "The gaps in the sources go to stocks and savings",
    "An industry's gap goes to its largest input first, so supply and value added do not move.",
)
_THROUGH = (
    "flows-through-a-third-account",
    "A flow that has no entry passes through an account that has",
    "Taxes paid by or to the rest of the world pass through government. In a Nexus SAM, "
    "government's operating surplus passes through enterprises, and what households pay "
    "enterprises is set against what they receive from them.",
)


def to_direct_flows(flows: Flows) -> None:
    """Have institutions pay each other directly, and government alone receive taxes."""
    if GAP in flows.kinds and (flows.receipts(GAP) or flows.payments(GAP)):
        empty(flows, GAP)
        with flows.assuming(*_GAPS_CLOSED):
            rebalance(flows)
    for code in flows.of_kind("transfer"):
        _dissolve(flows, code)
    for state in flows.of_kind("government")[:1]:
        for tax in flows.of_kind("tax"):
            for receiver in flows.payments(tax):
                if flows.kinds[receiver] != "government":
                    route(flows, receiver, tax, state)
        for tax in flows.of_kind("tax"):
            for world in flows.of_kind("world"):
                route(flows, tax, world, state)
            set_against(flows, tax, state)
    for code in flows.of_kind("institution"):
        flows.take(code, code)


def empty(flows: Flows, code: str) -> None:
    """Take out every cell of an account."""
    for payer in flows.receipts(code):
        flows.take(code, payer)
    for receiver in flows.payments(code):
        flows.take(receiver, code)


def route(flows: Flows, row: str, column: str, via: str) -> None:
    """Pass a payment through a third account."""
    term = flows.ledger.assuming(flows.take(row, column), *_THROUGH)
    flows.add(via, column, term)
    flows.add(row, via, term)


def set_against(flows: Flows, row: str, column: str) -> None:
    """Take a payment off the one in the other direction."""
    flows.add(column, row, ZERO - flows.ledger.assuming(flows.take(row, column), *_THROUGH))


def rebalance(flows: Flows) -> None:
    """Close every gap with no solver, each account handing its own to the next.

    An activity's goes to its largest input, a commodity's to stocks, and an institution's to
    savings. So supply and value added stay as they are.
    """
    savings = _first(flows, "savings", "s-i", "Savings and investment")
    stocks = _first(flows, "stocks", "dstk", "Changes in inventories")
    for code in flows.of_kind("margin"):
        flows.pay_rest(code, _largest(flows, flows.payments(code), "commodity") or stocks)
    for code in flows.of_kind("activity"):
        paid = flows.payments(code)
        cost = _largest(flows, paid, "commodity") or _largest(flows, paid, "factor")
        flows.pay_rest(code, cost or _first(flows, "capital", "fcap", "Operating surplus"))
    for code in flows.of_kind("commodity"):
        flows.receive_rest(code, stocks)
    for code in (code for kind in ("factor", "transfer", "tax") for code in flows.of_kind(kind)):
        owner = _largest(flows, flows.payments(code), "institution")
        usual = flows.of_kind("government" if code in flows.of_kind("tax") else "household")
        flows.pay_rest(code, owner or next(iter(usual), savings))
    for code in flows.of_kind("institution"):
        flows.pay_rest(code, savings)
    flows.receive_rest(stocks, savings)


def _first(flows: Flows, kind: str, code: str, label: str) -> str:
    found = (one for one in flows.of_kind(kind) if one != GAP)
    return next(found, None) or flows.account(code, kind, label)


def _largest(flows: Flows, amounts: Mapping[str, float], kind: str) -> str | None:
    among = [code for code in flows.of_kind(kind) if code in amounts]
    return max(among, key=amounts.__getitem__, default=None)


def _dissolve(flows: Flows, code: str) -> None:
    paid = {payer: flows.take(code, payer) for payer in flows.receipts(code)}
    got = {receiver: flows.take(receiver, code) for receiver in flows.payments(code)}
    label = flows.labels[code]
    whole = flows.ledger.named(f"total:{code}", f"{label}: all receipts", summed(got.values()))
    if (paid or got) and abs(whole.value) <= DUST * sum(abs(t.value) for t in paid.values()):
        raise DataError(f"{label} ({code}) adds up to zero, so it has no proportions to go by.")
    for payer, payment in paid.items():
        for receiver, receipt in got.items():
            term = payment if len(got) == 1 else payment * receipt / whole
            flows.add(receiver, payer, flows.ledger.assuming(term, *_IN_PROPORTION))

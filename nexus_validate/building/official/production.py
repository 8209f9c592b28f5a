"""Supply and use figures to the cells of activities, commodities and margins."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence

from nexus_validate.building.direct_flows import GAP
from nexus_validate.building.flows import Flows, summed
from nexus_validate.building.formulas import DUST, ZERO, Term
from nexus_validate.building.official.identities import has_value_added
from nexus_validate.formats.official.supply_use import SupplyUse
from nexus_validate.standards.loading import load_standard

# The account of each role. Each printed line of a tax or a margin has its own, with a suffix.
_ACCOUNTS = {
    "wages": "flab",
    "mixed-income": "fmix",
    "surplus": "fcap",
    "depreciation": "fcap",
    "value-added": "fac",
    "production-tax": "atax",
    "imports": "row",
    "cif-fob": "row",
    "exports": "row",
    "margin": "trc",
    "import-duty": "mtax",
    "export-tax": "etax",
    "product-tax": "stax",
    "product-subsidy": "stax",
    "households": "hhd",
    "npish": "npish",
    "government": "gov",
    "investment": "s-i",
    "inventories": "dstk",
    "valuables": "dstk",
    "discrepancy": GAP,
}
_ABSORBING = ("fcap", "fac", "fmix", "flab")
_BY_LINE = ("atax", "trc", "mtax", "etax", "stax")
_TRAVEL = ("c-travel", "Purchases abroad by residents, less those at home by non-residents")
# A row that crosses the columns as a product does is a commodity of its own.
_ADJUSTMENTS = {
    "cif-fob": ("c-cif-fob", "Adjustment from cif to fob"),
    "purchases-abroad": _TRAVEL,
    "purchases-by-non-residents": _TRAVEL,
    "imports": ("c-imports", "Imports, not divided by product"),
    "product-tax": ("c-taxes", "Taxes less subsidies on products, not divided by product"),
}
ADJUSTMENTS = {code for code, _ in _ADJUSTMENTS.values()}
_LONGEST = 32

_MAKE = (
    "make-matrix-assumed",
    "Each industry makes as much of its own product as it can",
    "The source has no make matrix. What an industry makes beyond its own product's output is "
    "divided in proportion among the products that are left short.",
)
_VALUE_ADDED = (
    "value-added-as-residual",
    "Value added is output less intermediate use",
    "The source has no table of value added, so it is not divided among factors.",
)


def listed(flows: Flows, code: str) -> str:
    """Open one of the accounts that the standard `sna` lists."""
    if code not in flows.kinds:
        account = next(one for one in load_standard("sna").accounts if one.code == code)
        flows.account(code, account.kind, account.label)
    return code


def account_codes(prefix: str, codes: Mapping[str, str]) -> dict[str, str]:
    """Return an account code for each of a publisher's codes, safe in selectors and in models."""
    taken, found = set(ADJUSTMENTS), {}
    for code in codes:
        stem = name = prefix + "-" + re.sub(r"[^\w.-]+", "_", code)[:_LONGEST].strip("-_")
        count = 1
        while name.casefold() in taken:
            name = f"{stem}-{(count := count + 1)}"
        taken.add(name.casefold())
        found[code] = name
    return found


class Production:
    """Enters the tables' figures, and fills a block that they lack.

    `terms` line up with the figures. Without `npish`, non-profit institutions count as households.
    """

    def __init__(self, flows: Flows, tables: SupplyUse, *, npish: bool) -> None:
        self._flows, self._tables, self._npish = flows, tables, npish
        self.industries = account_codes("a", tables.industries)
        self.products = account_codes("c", tables.products)
        for code, label in tables.industries.items():
            flows.account(self.industries[code], "activity", label or code)
        for code, label in tables.products.items():
            flows.account(self.products[code], "commodity", label or code)
        self._lines = self._line_accounts()

    def enter(self, terms: Sequence[Term], absorbed: Collection[str] = ()) -> None:
        """Fill the cells, and balance each activity, commodity and margin.

        The industries in `absorbed` have gaps so small that their incomes take them.
        """
        flows, figures = self._flows, self._tables.figures
        output: dict[str, list[Term]] = {}
        names = ["table", "row_role", "row", "column_role", "column"]
        lines = zip(*(figures[name].tolist() for name in names), terms, strict=True)
        for table, row_role, row, column_role, column, term in lines:
            own = self._row(row_role, row)
            if column_role == "output":
                output.setdefault(own, []).append(term)
            elif table == "use":
                flows.add(own, self._column(column_role, column), term)
            elif column_role == "margin" and term.value < 0:
                flows.add(own, self._column(column_role, column), ZERO - term)
            else:
                flows.add(self._column(column_role, column), own, term)
        for code, receiver in (("c-imports", "row"), ("c-taxes", "stax")):
            if code in flows.kinds:
                flows.pay_rest(code, listed(flows, receiver))
        if output:
            self._fill_make({code: summed(parts) for code, parts in output.items()})
        if not has_value_added(figures):
            for code in self.industries.values():
                rest = flows.ledger.assuming(flows.surplus(code), *_VALUE_ADDED)
                flows.add(listed(flows, "fac"), code, rest)
        self._close(absorbed)

    def _close(self, absorbed: Collection[str]) -> None:
        flows = self._flows
        for code in absorbed:
            self._absorb(self.industries[code])
        listed(flows, GAP)
        for code in flows.of_kind("activity", "margin"):
            flows.pay_rest(code, GAP)
        for code in flows.of_kind("commodity"):
            flows.receive_rest(code, GAP)

    def _absorb(self, activity: str) -> None:
        """The surplus is a balancing item, so value added stays output less intermediate use."""
        flows = self._flows
        gap, paid = flows.surplus(activity), flows.payments(activity)
        takers = (code for code in _ABSORBING if abs(paid.get(code, 0)) > abs(gap.value))
        if taker := next(takers, None):
            label = f"{flows.labels[activity]}: the source's gap between output and costs"
            flows.add(taker, activity, flows.ledger.named(f"gap:{activity}", label, gap))

    def _line_accounts(self) -> dict[tuple[str, str], str]:
        figures = self._tables.figures
        supply = figures[figures["table"] == "supply"]
        costs = figures[figures["row_role"] == "production-tax"]
        lines = dict.fromkeys(zip(supply["column_role"], supply["column"], strict=True))
        lines |= dict.fromkeys(zip(costs["row_role"], costs["row"], strict=True))
        found = {}
        for stem in _BY_LINE:
            own = [line for line in lines if _ACCOUNTS.get(line[0]) == stem]
            codes = account_codes(stem, {key: "" for _, key in own})
            for line in own if len(own) > 1 else ():
                kind = self._flows.kinds[listed(self._flows, stem)]
                label = self._tables.labels.get(line, line[1])
                found[line] = self._flows.account(codes[line[1]], kind, label)
        return found

    def _row(self, role: str, key: str) -> str:
        if role == "product":
            return self.products[key]
        if role in _ADJUSTMENTS:
            code, label = _ADJUSTMENTS[role]
            return self._flows.account(code, "commodity", label)
        return self._column(role, key)

    def _column(self, role: str, key: str) -> str:
        if role == "industry":
            return self.industries[key]
        role = "households" if role == "npish" and not self._npish else role
        return self._lines.get((role, key)) or listed(self._flows, _ACCOUNTS[role])

    def _fill_make(self, output: dict[str, Term]) -> None:
        flows, ledger = self._flows, self._flows.ledger
        spare = {code: ZERO - flows.surplus(code) for code in self.industries.values()}
        for industry, product in self._tables.principal.items():
            activity, commodity = self.industries[industry], self.products[product]
            own = min(spare[activity], output.get(commodity, ZERO), key=lambda term: term.value)
            flows.add(activity, commodity, ledger.assuming(own, *_MAKE))
            spare[activity] = spare[activity] - own
            output[commodity] = output.get(commodity, ZERO) - own
        least = DUST * sum(abs(value) for code in spare for value in flows.payments(code).values())
        spare, short = (
            {
                code: ledger.named(f"{word}:{code}", f"{flows.labels[code]}: {words}", term)
                for code, term in side.items()
                if abs(term.value) > least
            }
            for word, words, side in (
                ("spare", "output of other products", spare),
                ("short", "output by other industries", output),
            )
        )
        whole = ledger.named("secondary-output", "All secondary output", summed(spare.values()))
        for activity, made in spare.items() if whole.value else ():
            for commodity, lacking in short.items():
                flows.add(activity, commodity, ledger.assuming(made * lacking / whole, *_MAKE))

"""The model's equations, with the paper's numbers, and each reading that had to be chosen."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from nexus_validate.analysis.hodd.equation import Equation
from nexus_validate.analysis.hodd.supply import final_supply, gross_output, technology
from nexus_validate.model.shipped import shipped
from nexus_validate.packages.reading import read_package

SECTORS = "TAISG"
ASSETS = {"A": ("AS", "AE", "AL"), "I": ("IS", "IE"), "S": ("SS", "SE")}
_EXPORTS = {"A": ("COF", "TEA", "SIS", "OAG"), "I": ("PET", "SOD", "OMF")}
_EARNINGS = {"A": "EA", "I": "EN", "S": "EN", "G": "EG"}
# Each sector's percentage of private consumption and stock changes, as the paper prints them.
_DEMAND = dict(zip(SECTORS, (32.9, 5.4, 28.7, 26.7, 6.2), strict=True))
_SHARE = {s: f"{percent}/{sum(_DEMAND.values()):.1f}" for s, percent in _DEMAND.items()}

READINGS = (
    "Rainfall R is a ratio to its mean. The paper speaks of deviations, which have no logarithm.",
    "Equation 18 is K = I + (1 - δ)K[-1]; the paper prints a minus. Each asset's δ is taken year "
    "by year from the data on its stock and investment, unless it is given, and stays at its last "
    "value after they end.",
    "Equation 27 divides value added by r, as equation 26 requires; the paper multiplies.",
    "Supply uses the total coefficients of 1967 (Table I). Their columns sum to between 99.99 and "
    "100.01, so GDP and imports meet final demand to 0.01%.",
    "The demand shares sum to 99.9, and are scaled to 100. Traditional dwellings are demand for "
    "the traditional sector, and government investment for industry. Demand and value added are "
    "both at factor cost, as the model has no indirect taxes.",
    "Equation 30 is linear in the gap and the relative price. The gaps of the traditional sector "
    "and of government count in total imports as they are, by equation 29.",
    "The scan lacks equation 9. It is taken as equations 7 and 8 with a free coefficient on each "
    "year's population.",
    "Expected profits are gross profits at constant prices, extrapolated as income is (16).",
    "The employment models have no numbers. They are like equations 19 and 21, with earnings "
    "as the factor's price. Government employment is estimated too, but a simulation takes it as "
    "given, as the paper does.",
    "Equation 24 is as printed, with no constant. Producer prices are given, and stand for export "
    "prices.",
    "The price of government's output is in proportion to its earnings. Consumer prices have no "
    "equation in the paper: they are the sectors' prices, weighted by the demand shares.",
    "The earnings equation is given in words, and taken as linear. Government has no profit term.",
    "The experiments that the paper only suggests are left out: other lags, political dummies, a "
    "trend in the capital-output ratio, and a speed of adjustment that varies with finance.",
)


@cache
def equations() -> tuple[Equation, ...]:
    """Return every equation. Among the rival forms for a series, the paper's first comes first."""
    blocks = (
        _production,
        _spending,
        _investment,
        _trade,
        _employment,
        _prices,
        _earnings,
        _incomes,
    )
    return tuple(equation for block in blocks for equation in block())


def depreciation_rates() -> dict[str, str]:
    """Return, for each asset's depreciation rate, the term that equation 18 implies."""
    return {f"D{x}": f"1 - (K{x} - I{x})/K{x}[-1]" for assets in ASSETS.values() for x in assets}


def _estimated(series: str, block: str, number: str, *terms: str, **more: Any) -> Equation:
    return Equation(series=series, block=block, number=number, terms=terms, **more)


def _identity(series: str, block: str, term: str, number: str = "") -> Equation:
    return Equation(series=series, block=block, number=number, terms=(term,), kind="identity")


def _sum(prefix: str, suffixes: Any) -> str:
    return " + ".join(f"{prefix}{suffix}" for suffix in suffixes)


def _expected(series: str) -> str:
    """Equation 16: last year's level, plus last year's change."""
    return f"2*{series}[-1] - {series}[-2]"


def _production() -> Iterator[Equation]:
    inputs = {"T": ("NT", "R"), "A": ("LA", "KA", "R"), "I": ("LI", "KI"), "S": ("LS", "KS")}
    for number, (s, names) in enumerate(inputs.items(), start=1):
        logs = (f"log({name})" for name in names)
        yield _estimated(f"V{s}", "production", str(number), "1", "t", *logs, left="log")
    yield _identity("V", "production", _sum("V", SECTORS))


def _spending() -> Iterator[Equation]:
    yield _estimated("C", "consumption", "5", "1", "V", "W/(V - VT)", form="gdp")
    yield _estimated("C", "consumption", "6", "1", "V - T", "W/(V - VT)", form="disposable-income")
    for number, form, terms in (
        ("9", "population", ["NT", "NT[-1]"]),
        ("10", "given-depreciation", ["NT - (1 - DEPT)*NT[-1]"]),
        ("13", "rainfall", ["NT", "NT[-1]", "R*NT[-1]"]),
        ("14", "rainfall-only", ["NT - NT[-1]", "R*NT[-1]"]),
    ):
        yield _estimated("IT", "dwellings", number, *terms, form=form)
    yield _estimated("DS", "stocks", "22", "V - V[-1]")


def _investment() -> Iterator[Equation]:
    for s, assets in ASSETS.items():
        for x in assets:
            for number, form, desired in (
                ("19", "stock-adjustment", _expected(f"V{s}")),
                ("19", "expected-profits", f"2*GP{s}[-1]/P[-1] - GP{s}[-2]/P[-2]"),
                ("21", "neoclassical", f"P{s}*({_expected(f'V{s}')})/(PK*RI)"),
            ):
                yield _estimated(f"I{x}", "investment", number, desired, f"K{x}[-1]", form=form)
    for s, assets in ASSETS.items():
        for x in assets:
            yield _identity(f"K{x}", "capital", f"I{x} + (1 - D{x})*K{x}[-1]", "18")
        yield _identity(f"K{s}", "capital", _sum("K", assets))


def _trade() -> Iterator[Equation]:
    for s, goods in _EXPORTS.items():
        for x in goods:
            yield _estimated(f"X{x}", "exports", "24", f"V{s}", f"P{x}/P{s}", f"X{x}[-1]")
    yield _identity("X", "exports", _sum("X", [x for goods in _EXPORTS.values() for x in goods]))
    built = [x for assets in ASSETS.values() for x in assets if x != "AL"]
    own_demand = {
        "T": " + IT",
        "A": f" + IAL + {_sum('X', _EXPORTS['A'])}",
        "I": f" + {_sum('I', built)} + IG + {_sum('X', _EXPORTS['I'])}",
        "S": "",
        "G": " + G",
    }
    for s, supply in _supplies().items():
        gap = f"{_SHARE[s]}*(C + DS){own_demand[s]} - ({supply})"
        yield _identity(f"GAP{s}", "imports", gap, "27 to 29")
    for s in "AIS":
        yield _estimated(f"M{s}", "imports", "29", f"GAP{s}", form="gap", kind="fixed")
        price = f"PM{s}*(1 + MD{s})/P{s}"
        yield _estimated(f"M{s}", "imports", "30", "1", f"GAP{s}", price, form="gap-and-price")
    yield _identity("M", "imports", "GAPT + MA + MI + MS + GAPG")


def _supplies() -> dict[str, str]:
    """Write each sector's supply to final users as a sum over the sectors' value added."""
    inputs = technology(read_package(shipped("datapackages") / "kenya-1967-io"))
    # Line j is the supply that one unit of value added in sector j brings.
    weights = final_supply(gross_output(np.eye(len(SECTORS)), inputs.value_added), inputs.total)
    return {
        s: " + ".join(
            f"{weight:.10g}*V{j}" for j, weight in zip(SECTORS, column, strict=True) if weight
        ).replace("+ -", "- ")
        for s, column in zip(SECTORS, weights.T, strict=True)
    }


def _employment() -> Iterator[Equation]:
    for s, earnings in _EARNINGS.items():
        output = _expected(f"V{s}")
        forms = (
            ("like 19", "labour-output", output),
            ("like 21", "neoclassical", f"P{s}*({output})/{earnings}"),
        )
        for number, form, desired in forms[: 1 if s == "G" else 2]:
            terms = (desired, f"L{s}[-1]")
            yield _estimated(f"L{s}", "employment", number, *terms, form=form, simulated=s != "G")


def _prices() -> Iterator[Equation]:
    duty_paid = "PMI*(1 + MDI)"
    for s in "AIS":
        series, earnings = f"P{s}", _EARNINGS[s]
        yield _estimated(series, "prices", "35", "1", "P", duty_paid, earnings, form="mark-up")
        terms = ("1", "P/M", f"MI*{duty_paid}", earnings)
        yield _estimated(series, "prices", "36", *terms, form="import-volume")
    yield _estimated("PT", "prices", "37", "1", "NT", "VT")
    yield _estimated("PG", "prices", "none", "EG")
    yield _identity("P", "prices", f"({' + '.join(f'P{s}*V{s}' for s in SECTORS)})/V")
    yield _identity("CPI", "prices", " + ".join(f"{_SHARE[s]}*P{s}" for s in SECTORS))


def _earnings() -> Iterator[Equation]:
    urban = "NU/(LI + LS + LG)"
    for group, workers, profit_rate, jobs in (
        ("A", "LA", ["GPA[-1]/KA[-1]"], "NT/LA"),
        ("N", "(LI + LS)", ["(GPI[-1] + GPS[-1])/(KI[-1] + KS[-1])"], urban),
        ("G", "LG", [], urban),
    ):
        unions = (f"TUM{group}/{workers}", f"STR{group}/{workers}")
        terms = ("1", "CPI/CPI[-1] - 1", *profit_rate, *unions, jobs)
        yield _estimated(f"E{group}", "earnings", "none", *terms, left="growth")


def _incomes() -> Iterator[Equation]:
    for s, earnings in _EARNINGS.items():
        yield _identity(f"WB{s}", "incomes", f"L{s}*{earnings}")
    yield _identity("W", "incomes", f"({_sum('WB', _EARNINGS)})/P")
    for s, assets in ASSETS.items():
        yield _identity(f"GP{s}", "incomes", f"P{s}*V{s} - WB{s}")
        worn = " + ".join(f"D{x}*K{x}[-1]" for x in assets)
        yield _identity(f"NP{s}", "incomes", f"GP{s} - PK*({worn})")

"""Write datapackages/fictivia-series: synthetic series from Hodd's model with known parameters.

The equations are written out here by hand, apart from the product's own, so that the tests can
hold each against the other. Run it as `python -m scripts.make_synthetic_series`.
"""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import nexus_validate as nv
from nexus_validate.standards.series import known_series

# Table I of Hodd (1974), in percent: traditional, agriculture, industry, services, government.
INPUTS = np.array(
    [
        [2.52, 0, 0, 0, 0],
        [0.52, 1.01, 18.35, 0.28, 0.44],
        [2.17, 10.29, 33.00, 15.40, 11.66],
        [0.47, 7.03, 11.33, 18.99, 12.03],
        [0, 0.24, 0.02, 0.27, 0],
    ]
)
VALUE_ADDED = np.array([94.31, 81.43, 37.30, 65.07, 75.87])
SHARES = np.array([32.9, 5.4, 28.7, 26.7, 6.2]) / 99.9

# The coefficients of each true equation, in the order of its terms.
PARAMETERS = {
    "VT": [0.6, 0.004, 0.7, 0.2],
    "VA": [-0.07, 0.004, 0.45, 0.4, 0.3],
    "VI": [-0.16, 0.008, 0.5, 0.4],
    "VS": [-0.01, 0.001, 0.55, 0.35],
    "C disposable-income": [30, 0.76, -25],
    "IT rainfall-only": [0.1, 0.006],
    "DS": [0.35],
    "IAS stock-adjustment": [0.2, -0.12],
    "IAE stock-adjustment": [0.18, -0.13],
    "IAL stock-adjustment": [0.08, -0.1],
    "IIS expected-profits": [0.5, -0.08],
    "IIE expected-profits": [0.55, -0.05],
    "ISS neoclassical": [0.012, -0.03],
    "ISE neoclassical": [0.008, 0.02],
    "XCOF": [0.1, 3, 0.4],
    "XTEA": [0.05, 2, 0.5],
    "XSIS": [0.02, 1.5, 0.3],
    "XOAG": [0.06, 2, 0.4],
    "XPET": [0.08, 2, 0.4],
    "XSOD": [0.02, 0.8, 0.5],
    "XOMF": [0.1, 3, 0.45],
    "MA gap-and-price": [12, 0.1, -2],
    "MI gap-and-price": [70, 0.9, -60],
    "MS gap-and-price": [30, 0.1, -4],
    "LA labour-output": [0.9, 0.65],
    "LI neoclassical": [0.16, 0.68],
    "LS labour-output": [0.5, 0.65],
    "PA mark-up": [0.2, 0.3, 0.1, 2.5],
    "PI mark-up": [0.1, 0.25, 0.25, 1.0],
    "PS mark-up": [0.15, 0.35, 0.1, 1.1],
    "PT": [0.6, 0.003, -0.0065],
    "PG": [2.5],
    "EA": [0.0, 0.4, 0.06, 0.05, 0.02, -0.004],
    "EN": [0.005, 0.5, 0.05, 0.04, 0.03, -0.03],
    "EG": [0.02, 0.5, 0.03, 0.02, -0.04],
}
DEPRECIATION = {"AS": 0.03, "AE": 0.1, "AL": 0.05, "IS": 0.03, "IE": 0.1, "SS": 0.03, "SE": 0.1}
EXPORTS = {"COF": "A", "TEA": "A", "SIS": "A", "OAG": "A", "PET": "I", "SOD": "I", "OMF": "I"}
FIRST = {"VT": 120, "VA": 75, "VI": 65, "VS": 130, "LA": 190, "LI": 90, "LS": 180, "GPI": 32}
FIRST |= {"KAS": 80, "KAE": 50, "KAL": 35, "KIS": 110, "KIE": 100, "KSS": 200, "KSE": 110}
FIRST |= {"EA": 0.15, "EN": 0.33, "EG": 0.4, "GPA": 45, "GPS": 70, "V": 440, "P": 1, "CPI": 1}
FIRST |= {"XCOF": 17, "XTEA": 11, "XSIS": 4, "XOAG": 11, "XPET": 12, "XSOD": 4, "XOMF": 17}
FIRST |= {"PA": 1, "PI": 1, "PS": 1, "KA": 165, "KI": 210, "KS": 310}
SETTLING = 4
UNITS = {
    "volume": "million at constant prices",
    "employment": "thousand workers",
    "earnings": "thousand a year",
    "population": "ten thousand people",
    "members": "thousand members",
    "days": "thousand days",
    "price": "index",
}


def exogenous(count, random):
    def path(level, growth, spread):
        return level * np.exp(growth * np.arange(count) + random.normal(0, spread, count))

    given = {
        "NT": 400 * np.exp(np.cumsum(random.normal(0.02, 0.008, count))),
        "R": path(1, 0, 0.15),
    }
    given |= {"NU": path(90, 0.035, 0.03), "VG": path(50, 0.03, 0.02), "LG": path(120, 0.03, 0.02)}
    given |= {"G": path(45, 0.03, 0.04), "IG": path(12, 0.03, 0.1), "T": path(25, 0.035, 0.15)}
    given |= {"PK": path(1, 0.02, 0.03), "RI": path(0.08, 0, 0.12), "DEPT": path(0.05, 0, 0.05)}
    given |= {f"P{good}": path(1, 0.015, 0.15) for good in EXPORTS}
    for sector in "AIS":
        given |= {f"PM{sector}": path(0.85, 0.015, 0.08), f"MD{sector}": path(0.15, 0, 0.2)}
    for group, members in {"A": 30, "N": 90, "G": 40}.items():
        given |= {f"TUM{group}": path(members, 0.025, 0.2), f"STR{group}": path(30, 0.02, 0.5)}
    return pd.DataFrame(given)


def one_pass(x, a, b, t, line):
    """Update this year `x` once, from last year `a` and the year before, `b`."""
    log = np.log
    expected = {s: 2 * a[f"V{s}"] - b[f"V{s}"] for s in "AIS"}
    x["LA"] = line("LA labour-output", expected["A"], a["LA"])
    x["LI"] = line("LI neoclassical", x["PI"] * expected["I"] / x["EN"], a["LI"])
    x["LS"] = line("LS labour-output", expected["S"], a["LS"])
    drivers = {
        "A": ("stock-adjustment", expected["A"]),
        "I": ("expected-profits", 2 * a["GPI"] / a["P"] - b["GPI"] / b["P"]),
        "S": ("neoclassical", x["PS"] * expected["S"] / (x["PK"] * x["RI"])),
    }
    for asset, rate in DEPRECIATION.items():
        form, driver = drivers[asset[0]]
        x[f"I{asset}"] = line(f"I{asset} {form}", driver, a[f"K{asset}"])
        x[f"K{asset}"] = x[f"I{asset}"] + (1 - rate) * a[f"K{asset}"]
    for s in "AIS":
        x[f"K{s}"] = sum(x[f"K{asset}"] for asset in DEPRECIATION if asset[0] == s)
    x["VT"] = np.exp(line("VT", 1, t, log(x["NT"]), log(x["R"])))
    x["VA"] = np.exp(line("VA", 1, t, log(x["LA"]), log(x["KA"]), log(x["R"])))
    x["VI"] = np.exp(line("VI", 1, t, log(x["LI"]), log(x["KI"])))
    x["VS"] = np.exp(line("VS", 1, t, log(x["LS"]), log(x["KS"])))
    added = np.array([x[f"V{s}"] for s in "TAISG"])
    x["V"] = added.sum()

    for s, earnings in {"A": "EA", "I": "EN", "S": "EN"}.items():
        x[f"P{s}"] = line(f"P{s} mark-up", 1, x["P"], x["PMI"] * (1 + x["MDI"]), x[earnings])
        x[f"GP{s}"] = x[f"P{s}"] * x[f"V{s}"] - x[f"L{s}"] * x[earnings]
    x["PT"], x["PG"] = line("PT", 1, x["NT"], x["VT"]), line("PG", x["EG"])
    prices = np.array([x[f"P{s}"] for s in "TAISG"])
    x["P"], x["CPI"] = prices @ added / x["V"], prices @ SHARES
    inflation, others = x["CPI"] / a["CPI"] - 1, x["LI"] + x["LS"]
    urban = x["NU"] / (others + x["LG"])
    for group, workers, profits, jobs in [
        ("A", x["LA"], [a["GPA"] / a["KA"]], x["NT"] / x["LA"]),
        ("N", others, [(a["GPI"] + a["GPS"]) / (a["KI"] + a["KS"])], urban),
        ("G", x["LG"], [], urban),
    ]:
        unions = x[f"TUM{group}"] / workers, x[f"STR{group}"] / workers
        rise = line(f"E{group}", 1, inflation, *profits, *unions, jobs)
        x[f"E{group}"] = a[f"E{group}"] * (1 + rise)
    x["W"] = (x["LA"] * x["EA"] + others * x["EN"] + x["LG"] * x["EG"]) / x["P"]

    x["C"] = line("C disposable-income", 1, x["V"] - x["T"], x["W"] / (x["V"] - x["VT"]))
    x["IT"] = line("IT rainfall-only", x["NT"] - a["NT"], x["R"] * a["NT"])
    x["DS"] = line("DS", x["V"] - a["V"])
    demand = dict(zip("TAISG", SHARES * (x["C"] + x["DS"]), strict=True))
    for good, s in EXPORTS.items():
        x[f"X{good}"] = line(f"X{good}", x[f"V{s}"], x[f"P{good}"] / x[f"P{s}"], a[f"X{good}"])
        demand[s] += x[f"X{good}"]
    demand["A"] += x["IAL"]
    demand["I"] += x["IG"] + sum(x[f"I{asset}"] for asset in DEPRECIATION if asset != "AL")
    output = added / VALUE_ADDED * 100
    supply = dict(zip("TAISG", output - INPUTS @ output / 100, strict=True))
    for s in "AIS":
        price = x[f"PM{s}"] * (1 + x[f"MD{s}"]) / x[f"P{s}"]
        x[f"M{s}"] = line(f"M{s} gap-and-price", 1, demand[s] - supply[s], price)


def generate(years=range(1981, 2021), noise=0.0, seed=1, change=None):
    """Return every series by year. `change` may alter the exogenous ones before they are used."""
    random = np.random.default_rng(seed)
    given = exogenous(len(years) + SETTLING, random).set_axis(
        range(years[0] - SETTLING, years.stop)
    )
    if change:
        change(given)
    past = [FIRST | {"NT": 400}] * 2
    for year, known in given.iterrows():
        shocks = dict(zip(PARAMETERS, random.normal(0, noise, len(PARAMETERS)), strict=True))

        def line(name, *terms, shocks=shocks):
            size = {"V": 1, "E": 0.5}.get(name[0]) or abs(FIRST.get(name.split()[0], 0)) or 1
            return np.dot(PARAMETERS[name], terms) + shocks[name] * size

        x = past[-1] | known.to_dict()
        for _ in range(80):
            one_pass(x, past[-1], past[-2], year - years[0], line)
        past.append(x)
    return pd.DataFrame(past[-len(years) :], index=pd.Index(years, name="year"))


def observed(table):
    """Leave out what a statistics office would not publish, which the identities derive."""
    return table.drop(columns=["V", "P", "CPI", "W", "KA", "KI", "KS", "GPA", "GPI", "GPS"])


def main():
    lines = observed(generate(noise=0.005)).reset_index().melt("year", var_name="series")
    lines["unit"] = lines["series"].map(known_series()["measure"]).map(UNITS).fillna("fraction")
    lines["value"] = lines["value"].map("{:.6g}".format)
    lines["source"] = "Synthetic series"
    with TemporaryDirectory() as folder:
        lines.to_csv(Path(folder) / "series.csv", index=False)
        series = nv.read_series(Path(folder) / "series.csv")
    note = "Generated from the model's own equations, with made-up parameters and seeded noise."
    source = replace(series.lineage.sources[0], kind="assumption", note=note)
    series = replace(series, lineage=replace(series.lineage, sources=(source,))).described(
        name="fictivia-series",
        title="Fictivia (a fictitious country): synthetic annual series, 1981 to 2020",
        description="Series on which to try the macro model. They describe no real economy.",
        country="Fictivia",
        licence="MIT",
        publisher="The nexus-validate contributors",
        synthetic=True,
    )
    nv.write(series, Path(__file__).parents[1] / "datapackages" / "fictivia-series")


if __name__ == "__main__":
    main()

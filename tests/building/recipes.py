"""Recipes for tests: a small synthetic one, and one made by taking any Nexus SAM apart."""

import numpy as np
import pandas as pd
import pytest

import nexus_validate as nv

SOURCES = "id,title\nna,National accounts\ngfs,Finance\nbop,Payments\nsurvey,Survey\n"
HEADINGS = """
currency = "LCU"
unit = "millions"
synthetic = true
[national-accounts]
source = "na"
[macro-cells]
source = "na"
[shares]
source = "survey"
[mapping]
source = "survey"
"""
# GDP is 1,000 + 100 from production, and 800 + 150 + 200 + 250 - 300 from expenditure.
ITEMS = {
    "value-added": 1000,
    "labour-value-added": 600,
    "intermediate-demand": 900,
    "private-consumption": 800,
    "government-consumption": 150,
    "fixed-investment": 200,
    "exports": 250,
    "imports": 300,
}
GFS = {"1111": 40, "1112": 30, "114": 80, "1151": 20, "27": 25}
BOP = {"BXISOPT": 35, "BMIPI": 10}


def write(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def _lines(header, figures):
    return "".join([f"{header}\n", *(f"{k},{v!r}\n" for k, v in figures.items() if v is not None)])


def recipe(folder, *, items=(), gfs=(), bop=(), cells=(), top="", finance="", payments="", **more):
    """Write the small recipe with some figures changed, or taken out with None.

    `cells` is keyed by `"row,column"`. `standard` and `end` go into recipe.toml, and any other
    keyword is the text of a CSV file.
    """
    text = f'standard = "{more.pop("standard", "macro")}"\n{top}{HEADINGS}'
    text += f'[government-finance]\nsource = "gfs"\n{finance}\n'
    text += f'[balance-of-payments]\nsource = "bop"\n{payments}\n{more.pop("end", "")}'
    files = {
        "recipe.toml": text,
        "sources.csv": SOURCES,
        "national-accounts.csv": _lines("item,value", ITEMS | dict(items)),
        "government-finance.csv": _lines("code,value", GFS | dict(gfs)),
        "balance-of-payments.csv": _lines("code,value", BOP | dict(bop)),
        "macro-cells.csv": _lines("row,column,value", dict(cells)),
    }
    return write(folder, files | {f"{name}.csv": text for name, text in more.items()})


def faults(call, *arguments, **options):
    """Return each fault that a call reports, as `file:line: message`."""
    with pytest.raises(nv.NexusError) as caught:
        call(*arguments, **options)
    return [f"{f.file}:{f.line or ''}: {f.message}" for f in caught.value.findings]


def assert_same_cells(sam, expected, tolerance=1e-9):
    ours, theirs = sam.to_frame().align(expected.to_frame(), fill_value=0)
    dust = 1e-15 * np.abs(expected.values).sum()
    np.testing.assert_allclose(ours, theirs, rtol=tolerance, atol=dust)


def assert_balances(sam):
    np.testing.assert_allclose(sam.receipts, sam.payments, rtol=1e-9, atol=1e-9)


def complaints(sam):
    return [(f.rule, f.message) for f in nv.check(sam).findings if f.severity != "note"]


_MACRO = {"activity": "act", "commodity": "com", "labour": "flab", "land": "flnd", "margin": "trc"}
_MACRO |= {"capital": "fcap", "household": "hhd", "enterprise": "ent"}
_ITEM_CELLS = {
    "value-added": ["flab,act", "flnd,act", "fcap,act"],
    "labour-value-added": ["flab,act"],
    "land-value-added": ["flnd,act"],
    "intermediate-demand": ["com,act"],
    "margins": ["trc,com"],
    "private-consumption": ["com,hhd", "act,hhd"],
    "home-consumption": ["act,hhd"],
    "government-consumption": ["com,gov"],
    "fixed-investment": ["com,s-i"],
    "stock-changes": ["com,dstk"],
    "exports": ["com,row"],
    "imports": ["row,com"],
}
# From Tables A3 and A4 of Randriamamonjy and Thurlow (2017).
_GFS_CELLS = {"1111": "dtax,hhd", "1112": "dtax,ent", "112": "atax,act", "113": "ftax,fcap"}
_GFS_CELLS |= {"114": "stax,com", "1151": "mtax,com", "1152": "etax,com", "141": "gov,ent"}
_GFS_CELLS |= {"1211": "gov,hhd", "242": "ent,gov", "27": "hhd,gov"}
_BOP_CELLS = {"BXIPCE": "flab,row", "BXIPI": "fcap,row", "BMIPCE": "row,flab", "BMIPI": "row,fcap"}
_BOP_CELLS |= {"BXISG": "gov,row", "BXISOPT": "hhd,row", "BXISOOT": "ent,row"}
_BOP_CELLS |= {"BMISG": "row,gov", "BMISOPT": "row,hhd", "BMISOOT": "row,ent"}


def macro_cells(sam):
    """Return the SAM's cells, each with the `block` that it lies in."""
    macro = sam.accounts["kind"].map(_MACRO).fillna(sam.codes.to_series())
    cells = sam.cells.astype({"row": "str", "column": "str"})
    return cells.assign(block=cells["row"].map(macro) + "," + cells["column"].map(macro))


def taken_apart(sam, folder, noise=0.0):
    """Write a SAM as national accounts, GFS in thousands, BOP in dollars, and shares.

    No residual is given, and marketed output has no shares either.
    """
    cells = macro_cells(sam)
    sums = cells.groupby("block")["value"].sum()

    def total(*blocks):
        return float(sums.reindex(blocks).sum())

    spread = cells[(cells.groupby("block")["value"].transform("size") > 1)]
    spread = spread[spread["block"] != "act,com"]
    values = spread["value"] * np.exp(np.random.default_rng(0).normal(0, noise, len(spread)))
    shares = spread[["row", "column"]].assign(
        value=values / values.groupby(spread["block"]).transform("sum"), measure="share"
    )
    # A block of one cell may still have a choice of accounts, on either side.
    single = cells[~cells.index.isin(spread.index) & (cells["block"] != "act,com")]
    single = single[single["row"] + "," + single["column"] != single["block"]]
    shares = pd.concat([shares, single[["row", "column"]].assign(value=1.0, measure="amount")])
    return recipe(
        folder,
        standard=sam.metadata.standard,
        items={name: total(*blocks) for name, blocks in _ITEM_CELLS.items()}
        | {"exchange-rate": 102},
        gfs={code: total(block) * 1000 for code, block in _GFS_CELLS.items()},
        finance='unit = "thousands"',
        bop={code: total(block) / 102 for code, block in _BOP_CELLS.items()},
        payments='currency = "USD"',
        cells={block: total(block) for block in ("hhd,fcap", "s-i,ent")},
        accounts=sam.accounts[["label", "kind"]].to_csv(),
        shares=shares.to_csv(index=False),
    )

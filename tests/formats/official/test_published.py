"""Nine sets of published tables come to the figures that their cells add up to."""

import pytest

from nexus_validate.formats.official.draft import draft_blocks
from nexus_validate.formats.official.read import read_supply_use
from nexus_validate.formats.official.roles import FINAL_USES
from nexus_validate.model.errors import InputError


def files(start, end, *middles):
    return [f"{start}-{middle}.{end}" for middle in middles or ("supply", "use")]


SETS = [
    (files("brazil-2019", "xls"), 2019, 128, 68, 12_741_791, 6_356_684, 7_389_131),
    (files("brazil-2015", "xls"), 2015, 128, 68, 10_226_869, 5_155_601, 5_995_787),
    (["south-africa-2018-2019.xlsx"], 2019, 108, 124, 11_036_678.2, 5_044_926.1, 5_613_665.1),
    (files("netherlands-2019", "json"), 2019, 65, 65, 1_569_815, 724_960, 813_055),
    (["india-2021.xlsx"], 2021, 140, 66, 44_814_548.5, 21_635_585.6, 23_597_399.6),
    (["uk-1997-2019.xlsx"], 2019, 10, 10, 3_842_886, 2_017_344, 2_255_283),
    (["spain-2018.xlsx"], 2018, 110, 81, 2_156_513, 1_088_820, 1_203_259),
    (["costa-rica-2018.xlsx"], 2018, 184, 149, 58_040_548.4, 33_390_175.7, 36_014_718.7),
    (files("usa-2017", "xlsx"), 2017, 402, 402, 33_772_482, 18_916_814, 19_612_103),
]


@pytest.mark.parametrize("case", SETS, ids=lambda case: case[0][0])
def test_the_figures_of_a_published_set(real, case):
    names, year, products, industries, output, value_added, gdp = case
    paths = [real(f"official/{name}") for name in names]
    tables = read_supply_use(draft_blocks(paths).blocks, paths[0].parent)
    assert (tables.year, len(tables.products), len(tables.industries)) == (
        year,
        products,
        industries,
    )

    def total(table, *columns):
        figures = tables.figures
        chosen = figures["column_role"].isin(columns) & (figures["table"] == table)
        return figures["value"][chosen & (figures["row_role"] == "product")].sum()

    made = total("supply", "industry", "output")
    assert (made, made - total("use", "industry")) == pytest.approx((output, value_added), abs=0.1)
    sums = tables.figures.groupby("column_role")["value"].sum()
    spent = sums.filter(FINAL_USES).sum() - sums.filter(["imports", "cif-fob"]).sum()
    assert spent == pytest.approx(gdp, rel=2e-7)


def test_the_tables_at_purchasers_prices_among_eight_on_one_sheet(real):
    draft = draft_blocks([real("io/croatia-2010.xlsx")])
    assert [(block.table, block.range) for block in draft.blocks] == [
        ("supply", "C6:BY78"),
        ("use", "C88:CF165"),
    ]


def test_sector_accounts_are_not_taken_for_the_tables(real):
    with pytest.raises(InputError, match="Found no supply and use tables"):
        draft_blocks([real("official/brazil-2019-sectors.xls")])

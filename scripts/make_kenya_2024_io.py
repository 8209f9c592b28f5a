"""Make datapackages/kenya-2024-io from the production accounts that it is estimated from."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

import nexus_validate as nv
from nexus_validate.model.findings import Waiver
from nexus_validate.model.lineage import Lineage, Source, attribution_table
from nexus_validate.model.metadata import Attachment

PACKAGE = Path(__file__).resolve().parents[1] / "datapackages" / "kenya-2024-io"

ACCOUNTS = pd.DataFrame(
    [
        ("agriculture", "Agriculture", 4_476_418, 830_316, 3_646_102),
        ("manufacturing", "Manufacturing", 4_435_186, 2_831_010, 1_285_363),
        ("construction", "Construction", 2_171_266, 1_144_143, 1_027_123),
        ("trade", "Trade", 2_412_339, 1_192_628, 1_219_711),
        ("transport", "Transport", 3_484_863, 1_423_903, 2_060_960),
        ("financial", "Financial", 1_614_214, 329_373, 1_284_840),
        ("ict", "ICT", 701_267, 336_724, 364_542),
        ("public-services", "Public Services", 5_758_435, 1_784_770, 3_973_894),
    ],
    columns=["code", "label", "output", "intermediate", "final_demand"],
)
GROWTH = {
    "Agriculture": 4.6,
    "Manufacturing": 2.8,
    "Construction": -0.7,
    "Wholesale & Retail": 3.8,
    "Transport & Storage": 4.4,
    "Financial & Insurance": 7.6,
    "ICT": 7.0,
    "Accommodation & Food": 25.7,
    "Real Estate": 5.3,
    "Public Admin": 8.2,
    "Education": 3.9,
    "Health": 6.3,
}

METADATA = nv.Metadata(
    name="kenya-2024-io",
    title="Kenya 2024: an estimated input-output table",
    description="Eight sectors at current prices, estimated by proportionality from provisional "
    "production accounts, as in a 2026 report on a prototype input-output model for Kenya. "
    "Manufacturing takes in mining, electricity and water; Public Services takes in all the "
    "services that are not named. The rows do not add up to output. The report's summary gives "
    "0.68 for manufacturing's ratio of inputs to output, where its figures give 0.638.",
    country="Kenya",
    year=2024,
    currency="KES",
    unit="million",
    publisher="The nexus-validate contributors",
    citation="Estimated from Kenya National Bureau of Statistics (2025), Economic Survey 2025, "
    "Tables 2.1, 2.4 and 2.6, as quoted in a report of 18 April 2026 on a prototype input-output "
    "model for Kenya.",
)
SURVEY = Source(
    id="economic-survey-2025",
    title="Economic Survey 2025",
    producer="Kenya National Bureau of Statistics",
    kind="publication",
    year=2024,
    citation="Kenya National Bureau of Statistics (2025). Economic Survey 2025. Nairobi.",
    note="The figures are taken as the report on the prototype model quotes and groups them. They "
    "have not been compared with the Survey itself.",
)
REPORT = Source(
    id="prototype-model-report",
    title="Report on a prototype input-output model for Kenya",
    kind="publication",
    year=2024,
    note="Dated 18 April 2026. The copy used bears no title or author, so this one describes it. "
    "Its sum for manufacturing's intermediate consumption has the term 109,501 twice.",
)
DEMAND = Source(
    id="gdp-as-final-demand",
    title="A sector's contribution to GDP stands in for its final demand",
    kind="assumption",
    note="The report has no figures for final demand by product.",
)
ROW_GAPS = Waiver(
    rule="io-balance",
    rows="@sector",
    columns="@sector",
    reason="The gaps are in the published model: it spreads inputs by output and takes final "
    "demand from GDP by activity, and never reconciles the two. They are kept so that its results "
    "can be reproduced.",
)


def cited(lineage: Lineage) -> Lineage:
    """Tie each figure and block to its table in the Survey, and to its section in the report."""
    figures = lineage.figures
    demand, quoted = figures["id"].str.startswith("final_demand"), figures["source"] != ""
    figures = figures.assign(
        unit="KES million",
        source=figures["source"].mask(quoted, SURVEY.id),
        place=figures["place"].mask(quoted, "Table 2.6").mask(demand, "Table 2.1"),
    )
    blocks = [
        ("@sector", "@sector", "derived", "total", SURVEY.id, "Table 2.6"),
        ("@sector", "@sector", "derived", "total", REPORT.id, "Section 4.1"),
        ("@sector", "@sector", "derived", "shares", "proportionality", "Section 5.1 of the report"),
        ("value-added", "@sector", "derived", "", SURVEY.id, "Table 2.6"),
        ("value-added", "@sector", "derived", "", REPORT.id, "Table 1"),
        ("output", "@sector", "figure", "", SURVEY.id, "Table 2.6"),
        ("output", "@sector", "figure", "", REPORT.id, "Table 1"),
        ("@sector", "final-demand", "figure", "", SURVEY.id, "Table 2.1"),
        ("@sector", "final-demand", "figure", "", REPORT.id, "Section 4.1"),
        ("@sector", "final-demand", "figure", "", DEMAND.id, "Section 4.1 of the report"),
    ]
    rules = pd.DataFrame(blocks, columns=["rows", "columns", "level", "role", "source", "place"])
    assumptions = [source for source in lineage.sources if source.kind == "assumption"]
    return replace(
        lineage,
        figures=figures,
        sources=(SURVEY, REPORT, *assumptions, DEMAND),
        attributions=attribution_table(rules),
    )


def kenya_2024() -> nv.SAM:
    """Return the table with its sources, its waiver and the growth rates."""
    table = nv.estimate_io(ACCOUNTS, metadata=METADATA)
    growth = Attachment(
        name="growth",
        title="Real growth in 2024, per cent (Economic Survey 2025, Table 2.4)",
        table=pd.DataFrame({"sector": list(GROWTH), "growth": list(GROWTH.values())}),
        source=SURVEY.id,
    )
    return replace(table, lineage=cited(table.lineage), waivers=(ROW_GAPS,), attachments=(growth,))


if __name__ == "__main__":
    nv.write(kenya_2024(), PACKAGE)

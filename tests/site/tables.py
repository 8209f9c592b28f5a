"""The synthetic tables that the site's tests publish."""

from dataclasses import replace

import pandas as pd
import xlsxwriter

import nexus_validate as nv
from nexus_validate.model.lineage import Origin, Source, figure_table
from nexus_validate.model.metadata import Attachment, Satellite
from nexus_validate.standards.detection import with_standard
from tests.examples import CODES, small_cells, small_sam

SURVEY = Source(
    id="survey",
    title="Synthetic budget survey",
    producer="A made-up office",
    kind="survey",
    year=2014,
    url="https://example.org/survey",
    doi="10.5555/12345678",
)


def documented():
    """Return a SAM of 2020 whose rural households' maize was read as 111, and then balanced.

    Households' purchases rest on the survey. Every other cell has the standard's defaults.
    """
    cells = small_cells(**{"hhd-r1": {"cmaiz": 111}})
    place = {code: at + 2 for at, code in enumerate(CODES)}
    cells = cells.assign(line=cells["row"].map(place), place=cells["column"].map(place))
    sam = nv.SAM.from_cells(cells, CODES, origin=Origin(file="small.csv"))
    sam = with_standard(sam).described(
        name="small",
        title="A small SAM",
        country="Nowhere",
        year=2020,
        currency="NWD",
        unit="million",
        licence="CC-BY-4.0",
        citation="Nobody (2020). A small SAM.",
        synthetic=True,
    )
    rule = {"rows": "@commodity", "columns": "@household", "source": "survey"}
    rules = [{**rule, "level": "documented", "place": "Table 7"}]
    return nv.balance(replace(sam, lineage=sam.lineage.with_sources([SURVEY], rules))).sam


def from_a_workbook(folder):
    """Return a SAM whose sheet is computed from an income of 100 and spending of 80."""
    with xlsxwriter.Workbook(folder / "village.xlsx") as book:
        sam, data = book.add_worksheet("SAM"), book.add_worksheet("Data")
        sam.write_row("B1", ["firms", "hhd", "s-i"])
        sam.write_column("A2", ["firms", "hhd", "s-i"])
        sam.write_formula("C2", "=Data!B3", value=80)
        sam.write_formula("D2", "=C4", value=20)
        sam.write_formula("B3", "=Data!B2", value=100)
        sam.write_formula("C4", "=Data!B2-Data!B3", value=20)
        data.write_column("A2", ["Income", "Spending", "<b>Unused</b>"])
        data.write_column("B1", ["Amount", 100, 80, 7777])
    nv.pack(folder / "village.xlsx", folder / "village", formulas=True, synthetic=True)
    return nv.read(folder / "village")


# HTML, the end of a script, Markdown, a template, a link that Plotly would draw, and our marker.
TRAP = (
    '"><img src=x onerror="window.ran=1"></script></title><script>window.ran=1</script> **bold** '
    "[a](javascript:window.ran=1) {{ 6 * 7 }} {% if %} <a href='x'>b</a> <!-- /nexus-validate -->"
)
ODD_CODES = {
    "amaiz": "../up",
    "afood": "A",
    "atrad": "a",
    "cmaiz": "index",
    "cfood": "CON",
    "ctrad": "a&b=c#d?e %41+",
    "trc": "<i>é</i>",
    "flab-n": "玉米",
    "flnd": "小麦",
    "fcap": "__proto__",
    "ent": "x" * 300,
    "hhd-r1": "a.2",
    "hhd-u1": 'it\'s "q"\\',
}


def hostile():
    """Return the small SAM under odd codes, with the trap in every text that a package holds."""
    accounts = with_standard(small_sam()).accounts.assign(label=TRAP).rename(index=ODD_CODES)
    cells = small_cells().replace({"row": ODD_CODES, "column": ODD_CODES})
    texts = ("title", "description", "country", "currency", "unit", "licence", "citation")
    about = nv.Metadata(name="hostile", standard="generic", **dict.fromkeys(texts, TRAP))
    sam = nv.SAM.from_cells(cells, accounts, metadata=about)
    script = "javascript:window.ran=1"
    words = dict.fromkeys(("title", "producer", "citation", "note"), TRAP)
    source = Source(id="../A source", url=script, doi=script, **words)
    rule = {"rows": "*", "columns": "*", "source": source.id, "level": "documented"}
    figure = {"id": "f", "label": TRAP, "value": 125, "unit": TRAP, "place": TRAP}
    lineage = sam.lineage.with_sources([source], [{**rule, "place": TRAP, "note": TRAP}])
    lineage = replace(lineage, figures=figure_table([{**figure, "source": source.id}]))
    sam = replace(
        sam,
        lineage=lineage,
        satellites=(Satellite(name="jobs", unit=TRAP, values=pd.Series({"A": 3.0})),),
        attachments=(
            Attachment(name="growth", title=TRAP, table=pd.DataFrame({TRAP: [TRAP], "r": [1.5]})),
        ),
    )
    change = {"row": "gov", "column": "dtax", "value": 125.0, "formula": "{f}", "note": TRAP}
    return sam.revised(pd.DataFrame([{**change, "source": source.id}]), "patch", TRAP)

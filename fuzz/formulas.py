"""Fuzz the reading of formulas for a bounded time: `python -m fuzz.formulas [SECONDS]`.

Each line of the input is the formula of one cell in a small workbook. Whatever they are, following
them gives a lineage that replays, or a `NexusError`.
"""

import contextlib
import io
import sys
import tempfile
import warnings
import zipfile
from dataclasses import replace
from pathlib import Path
from xml.sax.saxutils import escape

import atheris

with atheris.instrument_imports(include=["nexus_validate.formats.formulas"]):
    import nexus_validate as nv
    from nexus_validate.formats.formulas.lineage import followed
    from nexus_validate.model.replay import mismatch

from tests.formats.formulas.workbooks import economy, workbook

SEEDS = [
    "Data!B3\nSUM(Data!B:B)-160\nIF(C2>1,Data!$B$2,0)\nincome-C2*100%",
    'VLOOKUP("Spending",Data!A2:B3,2,FALSE)\nINDEX(Data!B2:B3,MATCH(80,Data!B2:B3,0))/4',
    'SUMPRODUCT(--(Data!A2:A3="Spending"),Data!B2:B3)\nSUMIFS(Data!B2:B3,Data!A2:A3,"<>x*")',
    "[1]Other!A1^2\nROUND(C2,0)&D2\nSUM(SAM:Data!B2,{1,2;3,4})\nIFERROR(1/0,CHOOSE(1,-C4))",
]
OWN = (b"Data!B3", b"C4", b"Data!B2", b"Data!B2-Data!B3")
SHEET = "xl/worksheets/sheet1.xml"


def with_formulas(parts, formulas):
    """Return the workbook with other formulas in its table, and the same saved values."""
    sheet, out = parts[SHEET], io.BytesIO()
    for old, new in zip(OWN, formulas, strict=False):
        sheet = sheet.replace(b"<f>%s</f>" % old, f"<f>{escape(new)}</f>".encode())
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in (parts | {SHEET: sheet}).items():
            archive.writestr(name, content)
    return out.getvalue()


def main(seconds="60"):
    """Fuzz from the seeds."""
    with tempfile.TemporaryDirectory() as folder:
        path = workbook(Path(folder, "given.xlsx"), economy(), {"income": "=Data!$B$2"})
        sam, corpus = nv.read(path), Path(folder, "corpus")
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        corpus.mkdir()
        for k, seed in enumerate(SEEDS):
            (corpus / str(k)).write_text(seed)
        warnings.simplefilter("error", RuntimeWarning)

        def attempt(text):
            content = with_formulas(parts, text.decode(errors="replace").split("\n"))
            origin = replace(sam.lineage.origin, content=content)
            with contextlib.suppress(nv.NexusError):
                found = followed(replace(sam, lineage=replace(sam.lineage, origin=origin))).sam
                figures = found.lineage.figures
                values = dict(zip(figures["id"], figures["value"], strict=True))
                for line in found.lineage.steps[0].changes.itertuples():
                    assert not (line.formula and mismatch(line.formula, line.after, values))

        bounds = [f"-max_total_time={seconds}", "-timeout=10", "-max_len=300", "-len_control=0"]
        atheris.Setup([sys.argv[0], str(corpus), *bounds], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Fuzz one of our own readers for a bounded time: `python -m fuzz.readers TARGET [SECONDS]`.

Whatever the bytes, a reader gives a table of finite values or a `NexusError`. An input that does
anything else, or takes over 10 seconds, is saved in the current folder as `crash-*` or `timeout-*`.
Mend its whole kind, and keep it as a test in tests/formats/.
"""

import contextlib
import io
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["nexus_validate"]):
    import nexus_validate as nv
    from nexus_validate.formats.modelling import (
        gams,  # noqa: F401
        har,  # noqa: F401
        read,  # noqa: F401
    )
    from nexus_validate.formats.native.faults import TooLargeError, fault_finder
    from nexus_validate.formats.read import read_file
    from nexus_validate.formats.side_tables import read_table

SEEDS = {
    "matrix": [
        ",a,b,c,Total\na,,1.5,2,3.5\nb,3.5,,,3.5\nc,,2,,2\nTotal,3.5,3.5,2,\n",
        "SAM 2019\n;;G;;H\n;;a;b;c\nG;a;-;1.200,5;(2)\n;b;3;;1\nH;c;;2;\n\nSource: x\n",
        ",,1,2,3,\n1,Farms,0,4,1,5\n2,Mills,2,0,3,5\n3,Homes,3,1,0,4\n,,5,5,4,14\n",
        ",a,b\na,1,2\nb,2,\nc,1,1\nd,,1\n\n,c,d\na,1,\nb,1,1\nc,,1\nd,1,\n",
        "c\tb\ta\t\n1\t2\t\ta\n\t\t3\tb\n\t1\t\tc\n",
    ],
    "long": [
        "row,column,value,unit\na,b,1.5,mn\nb,a,1.5,mn\na,total,1.5,mn\n",
        'Year,From,From (Code),To,To (Code),Value (mn)\n2019,A,a,B,b,"1,200"\n2019,B,b,A,a,-\n',
        "i;j;2019;2020\na;b;1;2\nb;a;1;2\n",
        "a,b,1\nb,c,1\nc,a,1\n",
    ],
    "gams": [
        "Set i / a 'A', b /;\nTable sam(i,i) x\n    a  b\na      1\nb   1\n+   c\na eps\n;\n",
        "$eolCom #\nParameter sam(t,i,j) / x.a.b 1, x.'b'.a = 1e0 /; # y\nsam(t,i,j) = 2;\n",
        "Table s(*,*)\n$onDelim\n,a,b\na,,1\nb,1,\n$offDelim\n;\n$onText\n$offText\n",
    ],
    "table": ["Shares\nold,new,share (%)\na,b,0.5\n# x\na,c,\nSource: y\n"],
    "sheet": [
        '<row r="1"><c r="A1" t="e"><v>#REF!</v></c><c><f>1</f><v/></c></row><row><c t="s"/></row>'
    ],
    "har": [],
}
SUFFIXES = {"gams": ".inc", "har": ".har"}


def scan_sheet(xml):
    """Run our scan for error values. The libraries around it are kept in a process of their own."""
    with zipfile.ZipFile(io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", '<w xmlns:r="r"><sheet name="S" r:id="1"/></w>')
        archive.writestr("xl/_rels/workbook.xml.rels", '<r><l Id="1" Target="s.xml"/></r>')
        archive.writestr("xl/s.xml", xml)
        with contextlib.suppress(TooLargeError):
            fault_finder(archive, b"", 10**6)("S")


def main(target, seconds="60"):
    """Fuzz a target from its seeds."""
    with tempfile.TemporaryDirectory() as folder:
        corpus, path = Path(folder, "corpus"), Path(folder, "given" + SUFFIXES.get(target, ".csv"))
        corpus.mkdir()
        for k, seed in enumerate(SEEDS[target]):
            (corpus / str(k)).write_text(seed)
        if target == "har":
            (corpus / "seed.csv").write_text(SEEDS["matrix"][0])
            nv.write(nv.read(corpus / "seed.csv"), corpus / "seed.har")
        warnings.simplefilter("ignore", nv.NexusWarning)
        warnings.simplefilter("error", RuntimeWarning)

        def attempt(content):
            path.write_bytes(content)
            with contextlib.suppress(nv.NexusError):
                if target == "sheet":
                    scan_sheet(content)
                elif target == "table":
                    read_table(path, required=["old"], optional=["new"], numbers="rest")
                else:
                    assert np.isfinite(read_file(path).values).all()

        bounds = [f"-max_total_time={seconds}", "-timeout=10", "-max_len=2000", "-len_control=0"]
        atheris.Setup([sys.argv[0], str(corpus), *bounds], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or sys.argv[1] not in SEEDS:
        sys.exit(f"Usage: python -m fuzz.readers {'|'.join(SEEDS)} [SECONDS]")
    main(*sys.argv[1:])

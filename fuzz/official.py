"""Fuzz the readers of official tables for a time: `python -m fuzz.official TARGET [SECONDS]`.

Whatever the bytes, drafting gives blocks, nothing or a `NexusError`, and reading the blocks gives
finite figures or a `NexusError`. An input that does anything else, or takes over 10 seconds, is
saved in the current folder as `crash-*` or `timeout-*`. Mend its whole kind, and keep it as a test
in tests/formats/official/.
"""

import contextlib
import json
import sys
import tempfile
import tomllib
import warnings
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["nexus_validate"]):
    from nexus_validate.formats.official.description import Block, blocks_toml
    from nexus_validate.formats.official.draft import draft_blocks
    from nexus_validate.formats.official.read import read_supply_use
    from nexus_validate.model.errors import NexusError

SUPPLY = "Supply 2020\n,,F,M,Imports,VAT,Total\nA,Corn,90,-1,11,5,105\nB,Flour,10,201,39,25,275\n"
USE = (
    "Use (millions)\n,,F,M,Households,Exports\nA,Corn,12,70,15,8\nB,Flour,18,40,185,32\n"
    ",Wages,30,55\n,Surplus,40,35\n"
)
DIMENSIONS = {
    "table": {"category": {"index": ["supply", "use"]}},
    "product": {"category": {"index": {"A": 0, "B": 1, "B1G": 2}, "label": {"A": "Corn"}}},
    "industry": {"category": {"index": ["F", "M", "P7", "P6"]}},
    "time": {"category": {"label": {"2020": "2020"}}},
}
VALUES = [90, 0, 10, None, 10, 200, 40, *[None] * 5, 10, 70, 0, 20, 20, 40, 0, 190, 70, 90, 0, ".."]
SEEDS = {
    "supply-use": [
        f"{SUPPLY}\n{USE}",
        f"{USE}\n{SUPPLY}".replace(",", ";"),
        ",F,M,P7,F,M,P6\nCorn,90,0,10,10,70,20\nFlour,10,200,40,20,40,190\nB1G,,,,70,90,\n",
        "time,product,industry,value\n2020,A,F,1\n2020,A,M,2\n2020,B,F,3\n2020,B,P7,4\n",
    ],
    "json-stat": [
        json.dumps({"id": list(DIMENSIONS), "dimension": DIMENSIONS, "value": VALUES}),
        json.dumps(
            {
                "first": {
                    "dimension": {"id": list(DIMENSIONS), **DIMENSIONS},
                    "value": {str(k): value for k, value in enumerate(VALUES) if value},
                }
            }
        ),
    ],
}


def main(target, seconds="60"):
    """Fuzz a target from its seeds."""
    with tempfile.TemporaryDirectory() as folder:
        corpus, path = Path(folder, "corpus"), Path(folder, "given.csv")
        corpus.mkdir()
        for k, seed in enumerate(SEEDS[target]):
            (corpus / str(k)).write_text(seed)
        warnings.simplefilter("error", RuntimeWarning)

        def attempt(content):
            path.write_bytes(content)
            with contextlib.suppress(NexusError):
                if draft := draft_blocks([path]):
                    described = tomllib.loads(blocks_toml(draft.blocks))["blocks"]
                    tables = read_supply_use([*map(Block.model_validate, described)], path.parent)
                    assert np.isfinite(tables.figures["value"]).all()

        bounds = [f"-max_total_time={seconds}", "-timeout=10", "-max_len=2000", "-len_control=0"]
        atheris.Setup([sys.argv[0], str(corpus), *bounds], attempt)
        atheris.Fuzz()


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or sys.argv[1] not in SEEDS:
        sys.exit(f"Usage: python -m fuzz.official {'|'.join(SEEDS)} [SECONDS]")
    main(*sys.argv[1:])

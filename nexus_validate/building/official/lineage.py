"""Ties each figure to its publisher's cell, and makes the SAM that carries them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, replace
from pathlib import Path

import pandas as pd

from nexus_validate.building.flows import Cell, Flows
from nexus_validate.building.formulas import Term
from nexus_validate.building.official.reading import Published, described_parts
from nexus_validate.building.recipe.tables import Inputs
from nexus_validate.formats.files.detect import file_bytes
from nexus_validate.model.lineage import Lineage, Source, SourceFile
from nexus_validate.model.metadata import Metadata
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_text
from nexus_validate.model.sources import as_synthetic, saying_synthetic
from nexus_validate.standards.detection import with_standard

TITLES = {"supply-use": "Supply and use tables", "sector-accounts": "Institutional sector accounts"}
_ORDER = (
    *("activity", "commodity", "margin", "factor", "enterprise", "household", "government"),
    *("transfer", "tax", "savings", "stocks", "world"),
)
_SIDES = {"paid": "uses", "received": "resources"}
_Claim = tuple[str, frozenset[str]]


class Figures:
    """The published figures in a build's ledger, with their sources and their files.

    A figure's id says what it is, and not where it lies, so it is the same in every year.
    """

    def __init__(self, inputs: Inputs, published: Published) -> None:
        self._inputs = inputs
        self._kept, self._read = Lineage(), set[str]()
        self._about = _metadata(inputs, published)
        self._unit = " of ".join(filter(None, [self._about.unit, self._about.currency]))
        own = published.tables.figures
        names = own["table"] + ":" + own["row"] + ":" + own["column"]
        self.supply_use = self._enter("supply-use", own, names, own["table"] + " table")
        self.sectors: list[Term] = []
        if published.sectors:
            own = published.sectors.figures
            names = own["side"] + ":" + own["line"] + ":" + own["sector"]
            self.sectors = self._enter("sector-accounts", own, names, own["side"].map(_SIDES))

    def sam(self, flows: Flows, standard: str, kept: Iterable[str] = ()) -> SAM:
        """Return the SAM of some flows. Accounts that have none are left out, unless `kept`."""
        inputs, terms = self._inputs, flows.cells()
        cells = pd.DataFrame(
            [(*cell, term.value, term.formula) for cell, term in terms.items()],
            columns=["row", "column", "value", "formula"],
        )
        used = {*cells["row"], *cells["column"], *kept}
        accounts = pd.DataFrame(
            [(c, flows.labels[c], flows.kinds[c]) for k in _ORDER for c in flows.of_kind(k)],
            columns=["code", "label", "kind"],
        )
        sam = SAM.from_cells(
            cells.assign(bound=0.0),
            accounts[accounts["code"].isin(used)],
            metadata=replace(self._about, standard=standard),
        )
        step = replace(
            sam.lineage.steps[0],
            operation="compile",
            description=f"Compiled from {inputs.recipe.file}",
        )
        figures = inputs.ledger.table(cells["formula"])
        rules = list(self._rules(flows, terms))
        lineage = replace(sam.lineage, figures=figures, steps=(step,), files=self._kept.files)
        sources = self._sources({*figures["source"], *(rule["source"] for rule in rules)})
        return with_standard(replace(sam, lineage=lineage.with_sources(sources, rules)))

    def _enter(
        self, source: str, figures: pd.DataFrame, names: pd.Series[str], words: pd.Series[str]
    ) -> list[Term]:
        files = {file: self._keep(file, source) for file in figures["file"].unique()}
        wanted = ["value", "factor", "file", "address", "row_heading", "column_heading"]
        columns = [names.tolist(), words.tolist(), *(figures[name].tolist() for name in wanted)]
        given, cites, terms = self._inputs.ledger.given, frozenset({(source, "")}), []
        for name, word, value, factor, file, cell, row, column in zip(*columns, strict=True):
            term = given(
                name,
                f"{row}; {column} ({word})",
                value,
                source=source,
                place=cell,
                unit=self._unit,
                file=files[file],
                cell=cell,
                row_heading=row,
                column_heading=column,
                scale="" if factor == 1 else repr(factor),
            )
            # The figure has its cell. A sum of hundreds need not carry every one of them.
            terms.append(Term(value, term.formula, cites))
        self._read.update(term.formula for term in terms)
        return terms

    def _keep(self, name: str, source: str) -> str:
        recipe = self._inputs.recipe
        marks = (part.decimal for part in described_parts(recipe) if part.file == name)
        path = recipe.folder / name
        file = SourceFile(
            name=path.name,
            content=file_bytes(path),
            source=source,
            decimal={"point": ".", "comma": ","}.get(next(filter(None, marks), "")),
        )
        if path.name in (Path(out).name for out in recipe.choices.leave_out):
            file = replace(file, content=None)
        self._kept, kept = self._kept.with_file(file)
        return kept

    def _sources(self, cited: set[str]) -> list[Source]:
        inputs = self._inputs
        known = {name: Source(id=name, title=title) for name, title in TITLES.items()}
        known |= inputs.sources
        known |= {n: replace(known[n], year=known[n].year or self._about.year) for n in TITLES}
        sources = [one for one in (known | inputs.ledger.assumptions).values() if one.id in cited]
        return [as_synthetic(one) for one in sources] if self._about.synthetic else sources

    def _rules(self, flows: Flows, terms: Mapping[Cell, Term]) -> Iterator[dict[str, str]]:
        """Yield a rule for what is usual between two kinds of account, and rules for the rest."""
        blocks: dict[Cell, dict[Cell, _Claim]] = {}
        for (row, column), term in terms.items():
            level = "figure" if term.formula.lstrip("-") in self._read else "derived"
            claim = level, frozenset(source for source, _ in term.cites)
            blocks.setdefault((flows.kinds[row], flows.kinds[column]), {})[row, column] = claim
        for claims in blocks.values():
            usual = Counter(claims.values()).most_common(1)[0][0]
            rows, columns = (tuple(dict.fromkeys(side)) for side in zip(*claims, strict=True))
            strips: dict[tuple[_Claim, str], list[str]] = {}
            for (row, column), claim in claims.items():
                if claim != usual:
                    strips.setdefault((claim, row), []).append(column)
            found = {(usual, columns): list(rows)}
            for (claim, row), own in strips.items():
                found.setdefault((claim, tuple(own)), []).append(row)
            for ((level, sources), across), down in found.items():
                block = {"rows": selector_text(down), "columns": selector_text(across)}
                yield from ({**block, "source": one, "level": level} for one in sorted(sources))


def _metadata(inputs: Inputs, published: Published) -> Metadata:
    """What the recipe says of the SAM, and otherwise what the tables' titles do."""
    choices, tables = inputs.recipe.choices, published.tables
    given = {f.name: getattr(choices, f.name) for f in fields(Metadata) if hasattr(choices, f.name)}
    read = {
        "year": tables.year,
        "country": tables.country,
        "currency": tables.currency,
        "unit": tables.scale_name,
    }
    given |= {key: given[key] or value for key, value in read.items()}
    about = " ".join(str(given[key]) for key in ("country", "year") if given[key])
    title = choices.title or ", ".join(filter(None, ["Social accounting matrix", about]))
    given["title"] = saying_synthetic(title) if choices.synthetic else title
    given["unit"] = None if given["unit"] == "units" else given["unit"]
    return Metadata(**given)

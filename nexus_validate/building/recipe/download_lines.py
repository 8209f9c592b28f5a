"""The downloads' figures as lines of a recipe's tables. Two sources for one figure are compared."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from nexus_validate.building.formulas import MISSING, Term, constant, total, written
from nexus_validate.building.macro_accounts import ITEMS
from nexus_validate.building.recipe.download_file import DownloadFile
from nexus_validate.building.recipe.gfs_bop import CLASSIFICATIONS, plain_code, root_of
from nexus_validate.building.recipe.settings import UNITS
from nexus_validate.building.recipe.tables import Inputs, Line
from nexus_validate.formats.official.downloads.read import Download, Figure
from nexus_validate.formats.official.downloads.vocabulary import shipped_table
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.formulas import evaluate, references
from nexus_validate.model.precision import rounding_units
from nexus_validate.model.wording import amount, counted
from nexus_validate.standards.concordances import concordance
from nexus_validate.standards.industry_codes import sectors_of

ACCOUNTS, RATE, SHARES = "national-accounts", "exchange-rate", "shares"
_TABLE_OF = {name: table for table, name in CLASSIFICATIONS.items()}
# Databases convert and revise their lines one by one, so sums hold only to about this share.
_NOISE = 1e-5
# Two sources that differ by more than this are of another coverage or vintage.
_AGREEMENT = 0.01
_LARGE = 0.1


@dataclass(frozen=True)
class Offer:
    """What a download gives for the item or code `key` of a table: a formula over its figures."""

    file: DownloadFile
    table: str
    key: str
    formula: str
    assumes: str = ""

    @property
    def figures(self) -> list[Figure]:
        """The figures that the formula names."""
        return [self.file.figures[name] for name in references(self.formula)]


def offers_of(file: DownloadFile, moved: Mapping[str, Any] = {}) -> list[Offer]:
    """Return all that a download gives. `moved` are codes that the recipe gives a cell."""
    found: dict[tuple[str, str], Offer] = {}
    for offer in (*_named(file), *_mapped(file), *_coded(file, moved)):
        found.setdefault((offer.table, offer.key), offer)
    return list(found.values())


def _named(file: DownloadFile) -> Iterator[Offer]:
    tables = dict.fromkeys(ITEMS, ACCOUNTS) | {
        code: table for table, name in CLASSIFICATIONS.items() for code in concordance(name)["code"]
    }
    names = {t: name for name, f in file.figures.items() for t in (f.series.code, name)}
    for key, code in file.settings.series.items():
        if key not in tables:
            raise InputError(f"'{key}' is no item and no known code.{did_you_mean(key, tables)}")
        if code in names:
            yield Offer(file, tables[key], key, f"{{{names[code]}}}")


def _mapped(file: DownloadFile) -> Iterator[Offer]:
    for table, key, formula, assumes in shipped_table("items").to_numpy():
        wanted = table != SHARES or file.settings.spread
        if wanted and file.figures.keys() >= set(references(formula)):
            yield Offer(file, table, key, formula, assumes)


def _coded(file: DownloadFile, moved: Mapping[str, Any]) -> Iterator[Offer]:
    """A finer code than the concordance's adds nothing to its heading, and nor does a balance."""
    known = {name: {*concordance(name)["code"], *moved} for name in _TABLE_OF}
    known["bpm6"] -= {"BGS", "BG", "BS", "BIP", "BIS"}
    for name in file.figures:
        prefix, _, code = name.partition(":")
        if code in known.get(prefix, ()):
            yield Offer(file, _TABLE_OF[prefix], code, f"{{{name}}}")
        elif prefix in ("cpc", "faostat") and sectors_of(prefix, code):
            yield Offer(file, SHARES, name, f"{{{name}}}")


class DownloadLines:
    """Adds the downloads' lines to the tables. A typed line prevails, then the earlier download.

    `compared` has a record for each figure that a later source gives too.
    """

    def __init__(self, inputs: Inputs, opened: Mapping[Path, Download] = {}) -> None:
        self._inputs = inputs
        self.compared: list[dict[str, Any]] = []
        self.offers = list(self._offers(opened))
        inputs.problems.raise_any(f"The recipe {inputs.recipe.folder}", InputError)
        self._rate: Term | None = None
        self._rate_buys: str | None = None

    def add_rate(self) -> None:
        """Add the exchange rate, which every other line may need."""
        offers = [offer for offer in self.offers if offer.key == RATE]
        typed = RATE in self._lines(ACCOUNTS)
        tables = (*CLASSIFICATIONS, ACCOUNTS, "macro-cells")
        foreign = [c.upper() for table in tables if (c := self._inputs.foreign_currency(table))]
        # The World Bank's rate is that of the dollar. A typed one is for the recipe's currency.
        self._rate_buys = next(iter(foreign), None)
        if offers and not typed and self._rate_buys in (None, "USD"):
            self._rate_buys = "USD"
        for offer in offers if self._rate_buys in (None, "USD") else ():
            self._add([offer])

    def add_rest(self, rate: Term | None) -> None:
        """Add every other line, in the money of its table."""
        self._rate = rate
        groups: dict[tuple[DownloadFile, str, str], list[Offer]] = {}
        for offer in (offer for offer in self.offers if offer.key != RATE):
            tree = root_of(offer.table, offer.key) if offer.table in CLASSIFICATIONS else ""
            groups.setdefault((offer.file, offer.table, tree), []).append(offer)
        for (_, table, _), offers in groups.items():
            if table == SHARES:
                self._inputs.tables[SHARES] += map(self._share, offers)
            else:
                self._add(offers)
        self._refuse_farms_alone()

    def _refuse_farms_alone(self) -> None:
        """An account that no line names gets nothing, so farms would get all value added."""
        farms = [offer for offer in self.offers if offer.key.startswith(("cpc:", "faostat:"))]
        lines = [line for line in self._inputs.tables[SHARES] if line["row"] == "value-added"]
        if farms and len(lines) == len(farms):
            self._inputs.problems.add(
                farms[0].file.spot,
                f"{farms[0].file.name} divides value added among farm products only. Give value "
                "added by broad sector too: in shares, or with spread = true under the download "
                "of the national accounts.",
            )

    @property
    def converts(self) -> bool:
        """Whether the exchange rate came from a download, or served one."""
        return self._rate_buys is not None

    def _offers(self, opened: Mapping[Path, Download]) -> Iterator[Offer]:
        inputs, recipe = self._inputs, self._inputs.recipe
        for number, given in enumerate(recipe.choices.download):
            try:
                file = DownloadFile(inputs, number, opened.get(recipe.folder / given.file))
                offers = offers_of(file, recipe.choices.government_finance.cells)
                _refuse_constant(file, offers)
            except InputError as error:
                inputs.problems.add(recipe.spot("download", number, "file"), str(error))
                continue
            self._warn_of_unused(file, offers)
            yield from offers

    def _warn_of_unused(self, file: DownloadFile, offers: list[Offer]) -> None:
        used, warnings = {o.key for o in offers}, self._inputs.problems.warnings
        farm = {n: f.series for n, f in file.figures.items() if f.series.dataset == "faostat"}
        if idle := [one.label or one.code for name, one in farm.items() if name not in used]:
            many = counted(len(idle), "item")
            warnings.append(f"{file.name}: no sector is known for {many}: {listing(idle)}.")
        elif not offers:
            warnings.append(f"{file.name} has no series for {file.year} that a SAM is built from.")

    def _lines(self, table: str) -> dict[str, Line]:
        filled = [line for line in self._inputs.tables[table] if not line.blank]
        if table == ACCOUNTS:
            return {line["item"]: line for line in filled}
        return {plain_code(table, line["code"]): line for line in filled}

    def _add(self, offers: list[Offer]) -> None:
        """Add one download's items, or its lines under one heading, where they are lacking."""
        table, file = offers[0].table, offers[0].file
        known = self._lines(table)
        lines = {offer.key: self._line(offer) for offer in offers}
        shared = [(key, known[key], line) for key, line in lines.items() if key in known]
        for key, used, other in shared:
            self._compare(table, key, used, other)
        fresh = {key: line for key, line in lines.items() if key not in known}
        # Lines of another vintage or level of government would not add up with those at hand.
        apart = [k for k, used, other in shared if used.term and _apart(used, other, _AGREEMENT)]
        if apart and fresh and table != ACCOUNTS:
            self._inputs.problems.notes.append(
                f"{file.name} differs from an earlier download on {listing(apart)}, so its "
                f"{listing(fresh, 12)} are not used. Put it first to use it in the other's place."
            )
        else:
            self._inputs.tables[table] += fresh.values()

    def _compare(self, table: str, key: str, used: Line, other: Line) -> None:
        if other.blank:
            return
        name = key if table == ACCOUNTS else f"{CLASSIFICATIONS[table].upper()} {key}"
        self.compared.append(
            {
                "item": name,
                "value": used.value,
                "used": str(used.spot),
                "figure": other.value,
                "against": str(other.spot),
                "difference": used.value - other.value,
            }
        )
        minor = key in ("stock-changes", "statistical-discrepancy")
        if _apart(used, other, _LARGE) and not minor:
            self._inputs.problems.warnings.append(
                f"{name} is {amount(used.value)} in {used.spot}, but {amount(other.value)} in "
                f"{other.spot}. The first is used. Check the units and the coverage of both."
            )

    def _line(self, offer: Offer) -> Line:
        figures, file = offer.figures, offer.file
        term = self._summed(offer)
        rounding = float(rounding_units(np.array([f.value for f in figures])).sum()) / 2
        if offer.key != RATE:
            unit = self._converted(constant(1), offer).value
            term, rounding = self._converted(term, offer), rounding * unit
        if offer.assumes:
            name = f"assumed-{offer.key}"
            term = self._inputs.ledger.assuming(term, name, offer.assumes)
        texts = {"item" if offer.table == ACCOUNTS else "code": offer.key}
        rounding += _NOISE * abs(term.value) * (offer.table != ACCOUNTS)
        return Line(texts, term.value, file.spot_of(figures[0]), term, rounding)

    def _share(self, offer: Offer) -> Line:
        term = self._summed(offer)
        texts = {"row": "value-added", "column": offer.key, "measure": "amount"}
        return Line(texts, term.value, offer.file.spot_of(offer.figures[0]), term)

    def _summed(self, offer: Offer) -> Term:
        is_money = offer.key != RATE
        terms = {f.series.name: offer.file.term(f, is_money=is_money) for f in offer.figures}
        value = evaluate(offer.formula, {name: term.value for name, term in terms.items()})
        formula = re.sub(r"\{(.+?)\}", lambda found: terms[found[1]].formula, offer.formula)
        return replace(written(value, formula), cites=total(terms.values()).cites)

    def _converted(self, term: Term, offer: Offer) -> Term:
        """Return a sum of figures in the currency and unit of its table."""
        choices, own = self._inputs.recipe.choices, self._inputs.settings(offer.table)
        figure = offer.figures[0]
        ours = (choices.currency or "").upper()
        has, wanted = offer.file.currency(figure).upper(), (own.currency or ours).upper()
        if has != wanted:
            rate = self._rate_for({has, wanted} - {ours}, offer)
            term = term * rate if wanted == ours else term / rate
        ratio = offer.file.scale(figure) / UNITS[own.unit or choices.unit or "units"]
        if ratio == 1:
            return term
        return term * constant(ratio) if ratio > 1 else term / constant(round(1 / ratio))

    def _rate_for(self, foreign: set[str], offer: Offer) -> Term:
        inputs, name = self._inputs, offer.file.name
        ours, other = inputs.recipe.choices.currency, min(foreign)
        self._rate_buys = self._rate_buys or other
        if not ours:
            message = f"{name} is in {other}, so the SAM needs its own 'currency' at the top."
        elif foreign != {self._rate_buys}:
            message = (
                f"There is one exchange rate, for {self._rate_buys} in {ours}, but {name} has "
                f"figures in {other}. Download it in one of those, or state the SAM in {other}."
            )
        elif self._rate is None:
            message = (
                f"exchange-rate has no figure, and {name} is in {other}. Add the World Development "
                f"Indicators, or give the {ours} that one {other} buys in {ACCOUNTS}."
            )
        else:
            return self._rate
        inputs.problems.add(offer.file.spot, message)
        return MISSING


def _refuse_constant(file: DownloadFile, offers: list[Offer]) -> None:
    if any(f.series.constant for o in offers if o.table != SHARES for f in o.figures):
        raise InputError(f"{file.name} is at constant prices. A SAM needs current prices.")


def _apart(one: Line, other: Line, share: float) -> bool:
    return abs(one.value - other.value) > share * max(abs(one.value), abs(other.value))

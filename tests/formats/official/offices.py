"""A synthetic economy, and the ways in which statistics offices print its tables."""

import csv
import json
from dataclasses import dataclass, replace

import numpy as np
import openpyxl

# A heading in English, French, Spanish and Portuguese, and in a language that has no word list.
_WORDS = """
supply|Supply table|Tableau des ressources|Cuadro de oferta|Tabela de recursos|Aufkommenstabelle
use|Use table|Tableau des emplois|Cuadro de utilización|Tabela de usos|Verwendungstabelle
unit|Millions of pesos|Millions de pesos|Millones de pesos|Milhões de pesos|Pesos
output|Total output|Production totale|Producción total|Produção total|Erzeugung
imports|Imports|Importations|Importaciones|Importações|Einfuhr
basic|Total supply at basic prices|Offre au prix de base|Oferta a precios básicos|Oferta a preço básico|Aufkommen
margin|Trade margins|Marges commerciales|Márgenes de comercio|Margem de comércio|Handelsspannen
import-duty|Import duties|Droits de douane|Derechos de importación|Imposto de importação|Zölle
product-tax|VAT|TVA non déductible|IVA|Impostos sobre produtos|Gütersteuern
product-subsidy|Subsidies on products|Subventions sur les produits|Subvenciones|Subsídios|Beihilfen
total-supply|Total supply|Total des ressources|Oferta total|Oferta total|Insgesamt
intermediate|Intermediate use|Consommation intermédiaire|Consumo intermedio|Consumo intermediário|Vorleistungen
households|Households|Ménages|Hogares|Famílias|Haushalte
government|Government|Administrations publiques|Gobierno|Governo|Staat
investment|Gross fixed capital formation|FBCF|Formación bruta de capital fijo|Formação bruta de capital fixo|Anlagen
inventories|Changes in inventories|Variation des stocks|Variación de existencias|Variação de estoque|Vorräte
exports|Exports|Exportations|Exportaciones|Exportações|Ausfuhr
total-use|Total use|Total des emplois|Utilización total|Demanda total|Insgesamt
total|Total|Total|Total|Total|Zusammen
cif-fob|Cif/fob adjustment|Correction CAF/FAB|Ajuste CIF/FOB|Ajuste CIF/FOB|Berichtigung
purchases-abroad|Purchases abroad|Achats à l'étranger|Compras en el exterior|Compras no exterior|Reisen
value-added|Value added|Valeur ajoutée|Valor agregado|Valor adicionado|Wertschöpfung
wages|Compensation of employees|Rémunération des salariés|Remuneraciones|Remunerações|Löhne
production-tax|Other taxes on production|Autres impôts sur la production|Otros impuestos sobre la producción|Outros impostos sobre a produção|Abgaben
surplus|Operating surplus|Excédent brut d'exploitation|Excedente de explotación|Excedente operacional|Überschuss
jobs|Jobs|Effectifs|Personal ocupado|Ocupações|Erwerbstätige
"""  # noqa: E501
LANGUAGES = ("en", "fr", "es", "pt", "de")
WORDS = {
    language: {line.split("|")[0]: line.split("|")[k + 1] for line in _WORDS.strip().splitlines()}
    for k, language in enumerate(LANGUAGES)
}
_SYLLABLES = ("ba", "ke", "mi", "lo", "zu", "fa", "ne", "gi", "ho", "wu", "ja", "qe", "xi")


@dataclass
class Sheet:
    """A table: a (key, code, label) for each row and column, and NaN for a blank."""

    title: list
    rows: list
    columns: list
    values: np.ndarray

    def pick(self, rows=None, columns=None):
        """Keep the lines whose keys pass a test, or those at some positions."""
        i, j = _chosen(self.rows, rows), _chosen(self.columns, columns)
        rows, columns = [self.rows[k] for k in i], [self.columns[k] for k in j]
        return Sheet(self.title, rows, columns, self.values[np.ix_(i, j)])

    def turned(self):
        return Sheet(self.title, self.columns, self.rows, self.values.T)

    def times(self, factor, unit=None):
        return replace(self, values=self.values * factor, title=[self.title[0], unit])

    def at(self, row, column):
        return [r[0] for r in self.rows].index(row), [c[0] for c in self.columns].index(column)

    def cells(self, codes=True, labels=True):
        def head(line):
            return [line[1] or None] * codes + [line[2] if labels or not line[1] else None]

        depth = codes + 1
        top = [[None] * depth + [head(c)[k] for c in self.columns] for k in range(depth)]
        body = [
            head(row) + [None if np.isnan(value) else float(value) for value in values]
            for row, values in zip(self.rows, self.values, strict=True)
        ]
        return [*([text] for text in self.title), [], *top, *body]


def _chosen(lines, how):
    if callable(how):
        return [k for k, line in enumerate(lines) if how(line[0])]
    return list(range(len(lines)) if how is None else how)


def _name(number, start):
    digits = (number * 7 + 3, number * 5 + number // 13, number // 13 + number * 3, number // 169)
    return start + "".join(_SYLLABLES[digit % 13] for digit in digits)


def economy(products=6, industries=4, seed=0, language="en", year=2020, adjustments=True):
    """Return a balanced supply table and use table. Keys are `p0`, `i0`, or the keys of WORDS."""
    rng, words = np.random.default_rng(seed), WORDS[language]
    make = rng.integers(-2, 40, (products, industries)) * (rng.random((products, industries)) < 0.2)
    for k in range(max(products, industries)):
        make[k % products, k % industries] += rng.integers(6000, 12000)
    inputs = rng.random(make.shape) + 0.2
    inputs = np.rint(inputs / inputs.sum(axis=0) * make.sum(axis=0) * 0.3)

    def some(low, high):
        return rng.integers(low, high, products).astype(float)

    margin = some(50, 300)
    margin[-1] -= margin.sum()
    supply = {f"i{k}": make[:, k] for k in range(industries)}
    supply |= {"output": make.sum(axis=1), "imports": some(200, 2000)}
    supply["basic"] = supply["output"] + supply["imports"]
    added = {"margin": margin, "import-duty": some(10, 150), "product-tax": some(100, 700)}
    added["product-subsidy"] = -some(0, 60)
    supply |= added | {"total-supply": supply["basic"] + sum(added.values())}
    final = {"government": some(0, 800), "investment": some(0, 900)}
    final |= {"inventories": some(-90, 150), "exports": some(100, 1500)}
    rest = supply["total-supply"] - inputs.sum(axis=1) - sum(final.values())
    use = {f"i{k}": inputs[:, k] for k in range(industries)}
    use |= {"intermediate": inputs.sum(axis=1), "households": rest, **final}
    use["total-use"] = supply["total-supply"]

    def line(key):
        if key in words:
            return key, "", words[key]
        number = int(key[1:])
        letter, start = ("G", "Good ") if key[0] == "p" else ("K", "Maker of ")
        return key, f"{letter}{10 + 3 * number}", _name(number, start)

    def sheet(name, columns, crossed):
        rows = [f"p{k}" for k in range(products)]
        values = np.array(list(columns.values()), dtype=float).T
        for key, size in (("cif-fob", -70), ("purchases-abroad", 230)) if adjustments else ():
            rows.append(key)
            values = np.vstack([values, [size * (c in crossed[key]) for c in columns]])
        values = np.vstack([values, values.sum(axis=0)])
        title = [f"{words[name]} {year} (synthetic)", words["unit"]]
        return Sheet(title, [*map(line, [*rows, "total"])], [*map(line, columns)], values)

    imported = ("imports", "basic", "total-supply")
    first = sheet("supply", supply, {"cif-fob": imported, "purchases-abroad": imported})
    spent = {"cif-fob": ("exports", "total-use"), "purchases-abroad": ("households", "total-use")}
    second = sheet("use", use, spent)
    value_added = make.sum(axis=0) - inputs.sum(axis=0)
    wages = np.rint(value_added * rng.uniform(0.3, 0.7, industries))
    taxes = rng.integers(-20, 200, industries)
    below = {"wages": wages, "production-tax": taxes, "surplus": value_added - wages - taxes}
    below |= {"value-added": value_added, "output": make.sum(axis=0)}
    below["jobs"] = rng.integers(500, 90000, industries)
    for key, figures in below.items():
        row = [*figures, figures.sum(), *[np.nan] * (len(use) - industries - 1)]
        second.rows.append(line(key))
        second.values = np.vstack([second.values, row])
    return first, second


def write(path, sheets):
    """Write a workbook from the cells, or the Sheet, of each of its sheets."""
    book = openpyxl.Workbook(write_only=True)
    for name, cells in sheets.items():
        page = book.create_sheet(name)
        for row in cells.cells() if isinstance(cells, Sheet) else cells:
            page.append(row)
    book.save(path)
    return path


def beside(*tables):
    """Return the cells of several tables, side by side with a blank column between."""
    widths = [max(map(len, cells)) + 1 for cells in tables]
    rows = [[] for _ in range(max(map(len, tables)))]
    for cells, width in zip(tables, widths, strict=True):
        for k, row in enumerate(rows):
            own = cells[k] if k < len(cells) else []
            row += [*own, *[None] * (width - len(own))]
    return rows


def json_stat(path, sheets):
    """Write a data set from the Sheet of each (country, year)."""
    first = next(iter(sheets.values()))
    countries, years = (list(dict.fromkeys(key[k] for key in sheets)) for k in (0, 1))
    labels = {
        "unit": {"MIO": "Million pesos"},
        "industry": {code or key.upper(): label for key, code, label in first.columns},
        "product": {code or key.upper(): label for key, code, label in first.rows},
        "geo": {code: f"Land of {code}" for code in countries},
        "time": {str(year): str(year) for year in years},
    }
    values = np.full([len(each) for each in labels.values()], np.nan)
    for (country, year), sheet in sheets.items():
        values[0, :, :, countries.index(country), years.index(year)] = sheet.values.T
    data = {
        "version": "2.0",
        "class": "dataset",
        "label": first.title[0].rsplit(" ", 2)[0],
        "id": list(labels),
        "size": list(values.shape),
        "dimension": {d: {"category": {"index": list(c), "label": c}} for d, c in labels.items()},
        "value": {str(k): v for k, v in enumerate(values.ravel().tolist()) if not np.isnan(v)},
    }
    path.write_text(json.dumps(data))
    return path


def expected_sums(supply, use):
    """Return the sum of the figures that count, by table, row role and column role."""
    skipped = {"output", "basic", "total-supply", "intermediate", "total-use", "total", "jobs"}
    skipped.add("value-added")
    found = {}
    for table, sheet in (("supply", supply), ("use", use)):
        for (i, j), value in np.ndenumerate(np.nan_to_num(sheet.values)):
            keys = [
                key if key in WORDS["en"] else None for key, *_ in (sheet.rows[i], sheet.columns[j])
            ]
            if value and skipped.isdisjoint(keys):
                key = table, keys[0] or "product", keys[1] or "industry"
                found[key] = found.get(key, 0) + value
    return found


def write_csv(folder, sheets):
    """Write each sheet as a file of its own, which opens faster than a workbook."""
    paths = []
    for name, cells in sheets.items():
        rows = cells.cells() if isinstance(cells, Sheet) else cells
        width = max(map(len, rows))
        paths.append(folder / f"{name}.csv")
        with paths[-1].open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([*row, *[None] * (width - len(row))] for row in rows)
    return paths


def sums_of(tables):
    """Return what was read, in the form of `expected_sums`."""
    return tables.figures.groupby(["table", "row_role", "column_role"])["value"].sum().to_dict()

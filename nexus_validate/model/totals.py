"""The words under which a table prints its totals, which are never accounts."""

from __future__ import annotations

import re
import unicodedata

_TOTAL = r"(tot|totals?|totale|totales|totaux|totais|sum|somme|suma|soma)"
_QUALIFIER = (
    r"(grand|general|geral|rows?|col|cols|columns?|lignes?|colonnes?|filas?|columnas?|linhas?"
    r"|colunas?|of|des?|d[ao]s?|receipts|payments|incomes?|expenditures?|spending|recettes"
    r"|depenses|ingresos|gastos|receitas|despesas)"
)
_PATTERN = re.compile(rf"({_QUALIFIER} ?)*{_TOTAL}( ?{_QUALIFIER})*")


def is_total(label: str) -> bool:
    """Whether a label says "total", in English, French, Spanish or Portuguese."""
    plain = unicodedata.normalize("NFKD", label[:60]).encode("ascii", "ignore").decode().lower()
    return _PATTERN.fullmatch(" ".join(re.findall(r"[a-z0-9]+", plain))) is not None

"""The words under which a table prints its totals and checks, which are never accounts."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_TOTAL = r"(tot|totl|totals?|totale|totales|totaux|totais|sums?|somme|suma|soma)"
_QUALIFIER = (
    r"(grand|gran|general|generale|geral|rows?|col|cols|columns?|lignes?|colonnes?|filas?|columnas?"
    r"|linhas?|colunas?|of|the|by|all|en|par|por|des?|del|las?|los|d[ao]s?|accounts?|receipts"
    r"|payments|incomes?|revenues?|expenditures?|expenses|spending|outlays|uses|resources|recettes"
    r"|depenses|revenus|emplois|ressources|ingresos?|gastos?|egresos|pagos|receitas?|despesas?)"
)
_PATTERN = re.compile(rf"({_QUALIFIER} ?){{0,3}}{_TOTAL}( ?{_QUALIFIER}){{0,4}}")
_MENTION = re.compile(rf"\b(sub|sous)?{_TOTAL}\b|^(sub)?total|total$")
_CHECK = (
    r"(check|checks|checksum|chk|diffs?|differences?|diferencias?|diferencas?|ecarts?|controle?s?"
    r"|verif|verification|verificacion|verificacao|comprobacion|imbalance|desequilibre)"
)
_GAP = (
    r"(balance|bal|errors?|erreurs?|erros?|gaps?|solde|saldo|residuals?|discrepancy|test|dif|delta"
    r"|equilibre|r c|rows? col\w*|ok)"
)


@lru_cache(maxsize=65536)
def _words(label: str) -> str:
    plain = unicodedata.normalize("NFKD", label[:60]).lower()
    return " ".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", plain)))


def is_total(label: str) -> bool:
    """Whether a label says "total", in English, French, Spanish or Portuguese."""
    return _PATTERN.fullmatch(_words(label)) is not None


def mentions_total(label: str) -> bool:
    """Whether a label such as "Total activities" may head a subtotal. Only its figures can tell."""
    return _MENTION.search(_words(label)) is not None


def is_check(label: str) -> bool:
    """Whether a label says that its line checks the totals."""
    extra = rf"({_QUALIFIER}|{_TOTAL}|{_GAP})"
    return re.fullmatch(rf"({extra} ){{0,3}}{_CHECK}( {extra}){{0,3}}", _words(label)) is not None


def may_be_check(label: str) -> bool:
    """Whether a label such as "Balance" may head a check, though an account could bear it too."""
    return re.match(rf"({_CHECK}|{_GAP})\b", _words(label)) is not None

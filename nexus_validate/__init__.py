"""Check, balance, build, analyse and publish social accounting matrices.

    import nexus_validate as nv

    sam = nv.read("kenya-2019.csv")
    report = nv.check(sam)
    nv.write(nv.balance(sam).sam, "kenya-2019.xlsx")

The names in `__all__` are the public interface. Each is imported on first use, so that the
command line starts without pandas.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_PUBLIC = {
    "SAM": "model.sam",
    "Metadata": "model.metadata",
    "Finding": "model.findings",
    "Report": "model.findings",
    "NexusError": "model.errors",
    "InputError": "model.errors",
    "DataError": "model.errors",
    "InfeasibleError": "model.errors",
    "NexusWarning": "model.errors",
    "read": "api.files",
    "write": "api.files",
    "check": "api.check",
    "pandera_schema": "checks.schema",
    "trace": "api.trace",
    "trace_source": "api.trace",
    "aggregate": "api.aggregate",
    "balance": "balancing.balance",
    "BalanceResult": "balancing.balance",
    "gras": "balancing.gras",
    "patch": "building.patching",
    "diff": "aggregates.comparison",
    "Comparison": "aggregates.comparison",
}

__all__ = sorted(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_PUBLIC[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

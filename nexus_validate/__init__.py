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
    "pack": "api.pack",
    "check": "api.check",
    "pandera_schema": "checks.schema",
    "trace": "api.trace",
    "build_site": "api.site",
    "read_series": "analysis.hodd.reading",
    "estimate_model": "analysis.hodd.estimation",
    "simulate_model": "analysis.hodd.simulation",
    "trace_source": "api.trace",
    "aggregate": "api.aggregate",
    "balance": "balancing.balance",
    "BalanceResult": "balancing.balance",
    "gras": "balancing.gras",
    "prepare": "building.preparing",
    "PrepareResult": "building.preparing",
    "patch": "building.patching",
    "init": "building.scaffolding",
    "build": "building.compiling",
    "BuildResult": "building.compiling",
    "split": "building.splitting",
    "update": "building.updating",
    "diff": "aggregates.comparison",
    "Comparison": "aggregates.comparison",
    "summary": "analysis.summary",
    "rates": "aggregates.rates",
    "multipliers": "analysis.multipliers",
    "multiplier_matrix": "analysis.decomposition",
    "decompose": "analysis.decomposition",
    "price_multipliers": "analysis.prices",
    "price_shock": "analysis.prices",
    "shock": "analysis.shocks",
    "paths": "analysis.paths",
    "Closure": "analysis.closure",
    "supply_balance": "analysis.supply_balance",
    "derive_io": "analysis.deriving",
    "estimate_io": "analysis.estimating",
    "Satellite": "model.metadata",
    "read_satellites": "formats.satellites",
}

__all__ = sorted(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_PUBLIC[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

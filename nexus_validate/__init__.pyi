# The public interface. Type checkers read this file, and so does __init__.py.

from .aggregates.comparison import Comparison
from .analysis.closure import Closure
from .analysis.hodd.estimation import Estimates
from .analysis.hodd.simulation import Simulation
from .analysis.shock_result import ShockResult
from .api.aggregate import aggregate
from .api.analysis import paths, summary
from .api.balancing import balance, gras
from .api.checking import check, check_all, pandera_schema, rules
from .api.compare import compare
from .api.compiling import build, init, shares
from .api.diff import diff
from .api.editing import patch, prepare, split, update
from .api.files import convert, read, write
from .api.input_output import derive_io, estimate_io, supply_balance
from .api.inputs import side_table_options
from .api.kinds import kinds
from .api.macro_model import estimate_model, pack_series, read_series, simulate_model
from .api.multipliers import decompose, multiplier_matrix, multipliers, price_multipliers
from .api.pack import pack
from .api.plot import plot
from .api.rates import rates
from .api.results import render
from .api.satellites import read_satellites
from .api.shocks import price_shock, shock
from .api.site import build_site
from .api.trace import trace, trace_source
from .balancing.balance import BalanceResult
from .building.build import BuildResult
from .building.survey.run import SharesResult
from .cli.python_demo import demo
from .editing.cge.prepare import PrepareResult
from .model.errors import (
    ArgumentError,
    DataError,
    InfeasibleError,
    InputError,
    NexusError,
    NexusWarning,
)
from .model.findings import Finding, Report, Verdicts
from .model.lineage import Source
from .model.metadata import Metadata, Satellite
from .model.sam import SAM
from .model.trace import Trace

__version__: str
__all__ = [
    "SAM",
    "ArgumentError",
    "BalanceResult",
    "BuildResult",
    "Closure",
    "Comparison",
    "DataError",
    "Estimates",
    "Finding",
    "InfeasibleError",
    "InputError",
    "Metadata",
    "NexusError",
    "NexusWarning",
    "PrepareResult",
    "Report",
    "Satellite",
    "SharesResult",
    "ShockResult",
    "Simulation",
    "Source",
    "Trace",
    "Verdicts",
    "aggregate",
    "balance",
    "build",
    "build_site",
    "check",
    "check_all",
    "compare",
    "convert",
    "decompose",
    "demo",
    "derive_io",
    "diff",
    "estimate_io",
    "estimate_model",
    "gras",
    "init",
    "kinds",
    "multiplier_matrix",
    "multipliers",
    "pack",
    "pack_series",
    "pandera_schema",
    "patch",
    "paths",
    "plot",
    "prepare",
    "price_multipliers",
    "price_shock",
    "rates",
    "read",
    "read_satellites",
    "read_series",
    "render",
    "rules",
    "shares",
    "shock",
    "side_table_options",
    "simulate_model",
    "split",
    "summary",
    "supply_balance",
    "trace",
    "trace_source",
    "update",
    "write",
]

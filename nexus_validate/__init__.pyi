# The public interface. Type checkers read this file, and so does __init__.py.

from .aggregates.comparison import Comparison, diff
from .aggregates.rates import rates
from .analysis.closure import Closure
from .analysis.hodd.estimation import estimate_model
from .analysis.hodd.reading import read_series
from .analysis.hodd.simulation import simulate_model
from .analysis.hodd.supply_balance import supply_balance
from .analysis.io_from_accounts import estimate_io
from .analysis.io_from_sam import derive_io
from .api.aggregate import aggregate
from .api.analysis import (
    decompose,
    multiplier_matrix,
    multipliers,
    paths,
    price_multipliers,
    price_shock,
    shock,
    summary,
)
from .api.check import check
from .api.files import convert, read, write
from .api.kinds import kinds
from .api.pack import pack
from .api.results import render
from .api.site import build_site
from .api.trace import trace, trace_source
from .balancing.balance import BalanceResult, balance
from .balancing.gras import gras
from .building.build import BuildResult, build
from .building.init import init
from .building.survey.run import SharesResult, shares
from .checks.pandera_schema import pandera_schema
from .editing.cge.prepare import PrepareResult, prepare
from .editing.patch import patch
from .editing.split.run import split
from .editing.update.run import update
from .formats.satellites import read_satellites
from .formats.side_tables import side_table_options
from .model.errors import (
    ArgumentError,
    DataError,
    InfeasibleError,
    InputError,
    NexusError,
    NexusWarning,
)
from .model.findings import Finding, Report
from .model.metadata import Metadata, Satellite
from .model.sam import SAM

__version__: str
__all__ = [
    "SAM",
    "ArgumentError",
    "BalanceResult",
    "BuildResult",
    "Closure",
    "Comparison",
    "DataError",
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
    "aggregate",
    "balance",
    "build",
    "build_site",
    "check",
    "convert",
    "decompose",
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
    "pandera_schema",
    "patch",
    "paths",
    "prepare",
    "price_multipliers",
    "price_shock",
    "rates",
    "read",
    "read_satellites",
    "read_series",
    "render",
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

"""The coevo-cp engine. It takes and returns the messages of `coevo.v1`, and knows no gRPC."""

from coevo_cp.checks.faults import InvalidRequest
from coevo_cp.engine import evaluate, list_configurations, precompile, solve, validate, warm_up
from coevo_cp.search.cores import available_cores

__all__ = [
    "InvalidRequest",
    "available_cores",
    "evaluate",
    "list_configurations",
    "precompile",
    "solve",
    "validate",
    "warm_up",
]

"""Robust minimum-cost integer flow: one plan for many cost scenarios.

instance = rmcif.read("lanes.csv", source="Depot", sink="Port", flow_value=40)
result = rmcif.solve(instance, criterion="regret")
"""

from rmcif import flows, generate, plot
from rmcif._core import __version__
from rmcif.classic import min_cost_flow, scenario_optima
from rmcif.compare import compare
from rmcif.errors import InfeasibleError, InputError, Interrupted, RmcifError
from rmcif.evaluate import evaluate
from rmcif.export import export
from rmcif.instance import Instance
from rmcif.io import read
from rmcif.parameters import Parameters
from rmcif.result import Result
from rmcif.solve import solve
from rmcif.study import study, summarize

__all__ = [
    "InfeasibleError",
    "InputError",
    "Instance",
    "Interrupted",
    "Parameters",
    "Result",
    "RmcifError",
    "__version__",
    "compare",
    "evaluate",
    "export",
    "flows",
    "generate",
    "min_cost_flow",
    "plot",
    "read",
    "scenario_optima",
    "solve",
    "study",
    "summarize",
]

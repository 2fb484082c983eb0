"""Robust minimum-cost integer flow: one plan that holds up in every scenario.

instance = rmcif.read("lanes.csv", source="Depot", sink="Port", flow_value=40)
result = rmcif.solve(instance, criterion="regret")
"""

from rmcif import startup as _startup  # noqa: F401 - first, since it guards the other imports

# isort: split
from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from rmcif import old_paths as _old_paths  # noqa: F401
from rmcif._core import __version__
from rmcif.errors import InfeasibleError, InputError, InputWarning, Interrupted, RmcifError
from rmcif.instance import Instance
from rmcif.io import describe, read
from rmcif.results.result import Result
from rmcif.solving.classic import min_cost_flow, scenario_optima
from rmcif.solving.evaluate import evaluate
from rmcif.solving.parameters import Parameters
from rmcif.solving.solve import solve

# These are imported when first used, since most programs need none of them.
_LATER_MODULES = ("flows", "generate", "plot")
_LATER_FUNCTIONS = {
    "compare": "analysis.compare",
    "export": "solving.export",
    "sensitivity": "analysis.sensitivity",
    "study": "analysis.study",
    "summarize": "analysis.study",
}

if TYPE_CHECKING:
    from rmcif import flows, generate, plot
    from rmcif.analysis.compare import compare
    from rmcif.analysis.sensitivity import sensitivity
    from rmcif.analysis.study import study, summarize
    from rmcif.solving.export import export
else:

    def __getattr__(name: str) -> object:
        if name in _LATER_MODULES:
            return _import_module(f"rmcif.{name}")
        if name in _LATER_FUNCTIONS:
            return getattr(_import_module(f"rmcif.{_LATER_FUNCTIONS[name]}"), name)
        raise AttributeError(f"module 'rmcif' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "Parameters",
    "Result",
    "RmcifError",
    "__version__",
    "compare",
    "describe",
    "evaluate",
    "export",
    "flows",
    "generate",
    "min_cost_flow",
    "plot",
    "read",
    "scenario_optima",
    "sensitivity",
    "solve",
    "study",
    "summarize",
]

"""What a solve returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from rmcif.instance import Instance, model_of
from rmcif.model.criteria import Criterion
from rmcif.model.numbers import Array, Floats, Ints
from rmcif.model.vertices import Label, label_column
from rmcif.results import summary, tables
from rmcif.results.plan import plan_behind
from rmcif.results.routes import routes

if TYPE_CHECKING:
    from os import PathLike
    from pathlib import Path

    import polars as pl

    from rmcif.plot.layout import Positions


class Milestone(NamedTuple):
    seconds: float
    objective: float
    lower_bound: float | None


class Route(NamedTuple):
    vertices: list[Label]
    amount: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A flow, what it costs, and how far from the best it can be. Printing it gives a summary in plain words."""

    criterion: str
    """What was made least. "regret" reads back as "deviation", and "min-max" as "absolute"."""
    method: str
    """What found the flow."""
    status: str
    """Why the run ended: "optimal", "gap", "stalled", "limit" or "interrupted". `evaluate` gives "feasible"."""
    objective: float | None
    """An int for whole costs under "absolute" and "deviation". None if the run stopped before regret was known."""
    lower_bound: float | None
    """Proven: no flow has a lower objective. None from a method that proves nothing."""
    gap: float | None
    """(objective - lower_bound) / max(|objective|, |lower_bound|), and 0 when they meet."""
    worst_scenario: str | None
    """The name of the scenario that sets the objective; the costliest one under "expected" and "cvar"."""
    seconds: float
    """How long the call took."""
    scenario_costs: Array
    """The flow's cost in each scenario, penalties included."""
    scenario_optima: Array | None
    """Each scenario's optimum, if the run needed them or was given them."""
    scenario_weights: Floats | None
    """From "auto": weights that sum to 1, show which scenarios matter, and certify the LP bound."""
    flow: Array
    """The amount on each arc, in the order of the arcs: int64, or float64 if the instance has a `step`."""
    history: list[Milestone]
    """(seconds, objective, lower_bound) at each improvement."""
    potentials: Array | None = None
    """From `min_cost_flow`: a number for each of `instance.vertices`, which proves the flow optimal."""
    _instance: Instance
    _alpha: float = 0.0
    _steps: Ints | None = None
    _files: tuple[Path, ...] = ()  # those that the call itself read, such as a plan

    def paths(self) -> list[Route]:
        """The flow as (vertices, amount) routes, largest first. A cycle ends where it starts."""
        model = model_of(self._instance)
        labels = model.shown_labels.tolist()
        found = routes(model.graph, plan_behind(self))
        return [Route([labels[v] for v in route], model.amount(steps)) for route, steps in found]

    def to_frame(self) -> pl.DataFrame:
        """A row for each arc, in order, with `tail`, `head` and `flow`."""
        import polars as pl

        model = model_of(self._instance)
        column, graph = label_column(model.shown_labels, "vertex"), model.graph
        return pl.DataFrame({"tail": column.gather(graph.tails), "head": column.gather(graph.heads), "flow": self.flow})

    def arcs(self) -> pl.DataFrame:
        """A row for each arc that this plan or today's uses.

        Returns:
            `arc` (its position), `tail`, `head`, the input's other columns, `flow`, `capacity` and `utilization` (null
            if unlimited), `mean_cost` and `worst_cost`; the mean `overflow` where that has a price; and with a current
            plan, `current` and `change`. The costs are for the whole flow, overflow and change included: on average,
            and in the plan's costliest scenario. With those of `vertices()` they add up to the plan's.
        """
        return tables.arcs(self, model_of(self._instance))

    def vertices(self) -> pl.DataFrame:
        """A row for each vertex. What differs by scenario is given as its mean.

        Returns:
            `vertex`, any `name` and other columns that a job shows, its `supply` and `demand`, what it `sends`,
            `handles`, `gets`, `lacks`, `lacks_at_most` and `keeps`, its `throughput` and `utilization`, and the
            `mean_cost` and `worst_cost` of its handling, shortage and leftover.
        """
        return tables.vertices(self, model_of(self._instance))

    def scenarios(self) -> pl.DataFrame:
        """A row for each scenario. It finds the scenarios' optima if the solve did not need them.

        Returns:
            `scenario`, `probability`, `cost`, its parts (`transport`, and whichever of `handling`, `shortage`,
            `leftover`, `overflow` and `change` have a price), `optimum`, `regret`, `weight` and `demand_met`; with a
            current plan, `current_cost` too.
        """
        from rmcif.solving.classic import optima_of

        return tables.scenarios(self, model_of(self._instance), optima_of(self))

    def routes(self) -> pl.DataFrame:
        """A row for each route, largest first. Unlike `paths()`, it keeps parallel arcs apart.

        Returns:
            Lists of the `stops`, of the `arcs` and of their values in the input's other columns; the `amount`; and the
            `mean_cost` and `worst_cost` of its transport and handling. Penalties belong to no route.
        """
        return tables.routes(self, model_of(self._instance))

    def report(self, path: str | PathLike[str], positions: Positions | None = None) -> None:
        """Write the answer in plain words and the four tables, as one file to send.

        Args:
            path: Ends in `.html` for a page with a map and charts, which works offline, or `.xlsx` for a workbook.
            positions: Where the map draws the vertices, if the input did not say: a mapping from labels to (x, y), or
                the path of a table of `vertex,x,y` or `vertex,longitude,latitude`.
        """
        from rmcif.report import write_reports

        write_reports(self, [path], positions)

    def write(self, path: str | PathLike[str]) -> None:
        """Save `to_frame()` as CSV, TSV, xlsx or Parquet, or everything as JSON. The suffix picks the format."""
        from rmcif.io.write.result import write_result

        write_result(self, path)

    def __str__(self) -> str:
        return summary.text(self, model_of(self._instance), self._alpha)

    def __repr__(self) -> str:
        shown = ("criterion", "method", "status", "objective", "lower_bound", "worst_scenario")
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    def _repr_html_(self) -> str:
        return summary.html(self, model_of(self._instance), self._alpha)


def instance_behind(result: Result) -> Instance:
    """The instance that a result is a plan for."""
    return result._instance


def files_behind(result: Result) -> tuple[Path, ...]:
    """Every file that went into a result, none of which it may be written over."""
    return (*model_of(result._instance).origin.files, *result._files)


def criterion_behind(result: Result) -> Criterion:
    return Criterion(result.criterion, result._alpha)

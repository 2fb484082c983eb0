"""What a report is made from: a result, its tables, and where its vertices are."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Final

import numpy as np

from rmcif.instance import model_of
from rmcif.model.model import Model
from rmcif.model.numbers import Floats, Ints, Mask
from rmcif.plot.layout import Positions, placed
from rmcif.results import tables
from rmcif.results.plan import plan_behind
from rmcif.results.result import Result, instance_behind
from rmcif.solving.classic import optima_of

if TYPE_CHECKING:
    import polars as pl

FORESIGHT_SECONDS: Final = 3.0  # the scenarios' optima can take far longer than the solve did


@dataclass(frozen=True, eq=False)
class Facts:
    result: Result
    model: Model
    arcs: pl.DataFrame
    vertices: pl.DataFrame
    scenarios: pl.DataFrame
    routes: pl.DataFrame
    points: Floats | None
    is_assignment: bool

    @property
    def plan(self) -> Ints:
        """The flow in whole steps. The tables are in the user's units."""
        return plan_behind(self.result)

    @property
    def lane(self) -> str:
        """The reader's word for an arc."""
        return "pair" if self.is_assignment else "lane"

    @property
    def costliest(self) -> str:
        return self.model.scenario_names[self.result.scenario_costs.argmax()]

    @property
    def is_full(self) -> Mask:
        """The vertices that handle all they can, or that send all they have though they were free to keep some."""
        least, most = self.model.bounds.least, self.model.bounds.most
        is_drained = (least < most) & (most > 0) & (self.vertices["sends"].to_numpy() >= self.model.amount(most))
        return np.asarray(is_drained | (self.vertices["utilization"].fill_null(0).to_numpy() >= 1))

    @property
    def has_foresight(self) -> bool:
        return not self.scenarios["optimum"].has_nulls()

    @property
    def title(self) -> str:
        files = self.model.origin.files
        return f"Plan for {files[0].name}" if files else "Plan"

    def left_out(self) -> list[str]:
        """What neither kind of report holds."""
        unused = self.model.arcs - len(self.arcs)
        slow = (
            f"The cost with foresight, which takes more than {FORESIGHT_SECONDS:g} seconds to find here. "
            "A plan for the least regret comes with it."
        )
        idle = f"What is not used: {unused:,} of the {self.model.arcs:,} possible {self.lane}s."
        return [idle] * bool(unused) + [slow] * (not self.has_foresight)


def facts_of(result: Result, positions: Positions | None) -> Facts:
    instance = instance_behind(result)
    model, points = model_of(instance), placed(instance, positions)
    scenarios = tables.scenarios(result, model, optima_of(result, FORESIGHT_SECONDS))
    return Facts(
        result, model, result.arcs(), result.vertices(), scenarios, result.routes(), points, tables.is_assignment(model)
    )

"""A plan beside the one that runs today, which may break limits."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Final, NamedTuple

import numpy as np

from rmcif.model.criteria import Criterion
from rmcif.model.model import Model
from rmcif.model.numbers import Array, Ints, total
from rmcif.results.count import faults, scenario_costs
from rmcif.results.words import count

if TYPE_CHECKING:
    from rmcif.results.result import Result

_FAULTS_SHOWN: Final = 3  # of each kind, so that many full lanes hide no overloaded hub


class Changes(NamedTuple):
    """How many arcs differ from today's, by kind, and by how many units in all."""

    started: int
    stopped: int
    raised: int
    lowered: int
    units: float

    @property
    def arcs(self) -> int:
        return self.started + self.stopped + self.raised + self.lowered

    def words(self, thing: str) -> str:
        if not self.arcs:
            return "none"
        kinds = ", ".join(f"{number:,} {kind}" for kind, number in zip(self._fields, self[:4], strict=False) if number)
        return f"{count(self.arcs, thing)}, by {count(self.units, 'unit')} in all: {kinds}"


def changes(model: Model, current: Ints, plan: Ints) -> Changes:
    was, is_ = current != 0, plan != 0
    kinds = is_ & ~was, was & ~is_, was & is_ & (plan > current), was & is_ & (plan < current)
    started, stopped, raised, lowered = (int(kind.sum()) for kind in kinds)
    return Changes(started, stopped, raised, lowered, model.amount(total(np.abs(plan - current))))


def current_costs(model: Model) -> Array | None:
    return None if model.current is None else plan_costs(model, model.current)


def plan_costs(model: Model, plan: Ints) -> Array:
    """What any plan costs in each scenario, in the user's numbers: inf where it uses an arc that is closed."""
    costs = np.asarray(model.money(scenario_costs(model, plan)))
    if model.costs.barred is not None and (closed := model.costs.barred[:, plan != 0].any(axis=1)).any():
        return np.where(closed, np.inf, costs.astype(float))
    return costs


def current_faults(model: Model) -> list[str]:
    """A sentence for each of the first few limits that today's plan breaks."""
    if model.current is None:
        return []
    shown, more = (faults(model, model.current, "current flow", most) for most in (_FAULTS_SHOWN, _FAULTS_SHOWN + 1))
    return shown if shown == more else [*shown, "It breaks more limits than these."]


def beside(result: Result, model: Model, criterion: Criterion) -> list[tuple[str, float, float]]:
    """A criterion's name, today's figure and the plan's: for the result's own criterion, the mean and the worst cost.

    One is left out if it is not finite. With one scenario there is only the cost, as "expected".
    """
    costs, optima, found = current_costs(model), result.scenario_optima, []
    own = [] if criterion.name == "single" or (criterion.needs_optima and optima is None) else [criterion]
    criteria = [*own, Criterion("expected"), Criterion("absolute")] if model.scenarios > 1 else [Criterion("expected")]
    for each in dict.fromkeys(criteria) if costs is not None else ():
        before, after = (measured(model, each, plan, optima) for plan in (costs, result.scenario_costs))
        found += [(each.name, before, after)] * math.isfinite(before - after)
    return found


def measured(model: Model, criterion: Criterion, costs: Any, optima: Array | None) -> float:
    """What a criterion makes of a plan's costs, all in the user's numbers."""
    values = criterion.values(costs, optima)
    tail, weights = criterion.tail(values, model.probabilities)
    worst: float = values.item(tail[0])
    return worst if values[tail[-1]] == worst else float(weights @ values[tail].astype(float))

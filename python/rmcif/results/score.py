"""A plan's objective, and how a bound stands to it. The one home of "optimal" and of the gap."""

from __future__ import annotations

from typing import Final, NamedTuple

import numpy as np

from rmcif.model.criteria import Criterion
from rmcif.model.model import Model
from rmcif.model.numbers import Array, Ints
from rmcif.model.prices import SHORT_DECIMAL, largest
from rmcif.results.count import scenario_costs

PRECISION: Final = 1e-9  # floats meet within this share of the plan's cost
NOISE: Final = 1e-12  # the share of a float cost that rounding the prices for a solver may hide
_LAST_BITS: Final = 2.0**-50  # the share by which two float counts of one cost may differ


class Score(NamedTuple):
    """In ticks. `objective` is None without the optima that regret needs."""

    costs: Array
    optima: Array | None
    objective: float | None = None
    worst: int | None = None
    tolerance: float = 0
    """A bound this close to the objective meets it."""
    error: float = 0
    """A bound this far above the objective may be the floats' error in another scenario, whose cost is far larger."""

    def meets(self, bound: float) -> bool:
        return self.objective is not None and self.objective - bound <= self.tolerance and not self.contradicts(bound)

    def contradicts(self, bound: float) -> bool:
        return self.objective is not None and bound - self.objective > max(self.tolerance, self.error)

    def gap(self, bound: float) -> float:
        assert self.objective is not None
        return 0.0 if self.meets(bound) else gap_between(self.objective, bound)


def gap_between(objective: float, bound: float) -> float:
    return 0.0 if bound >= objective else (objective - bound) / max(abs(objective), abs(bound))


def score(model: Model, criterion: Criterion, plan: Ints, optima: Array | None) -> Score:
    costs = scenario_costs(model, plan)
    if optima is not None and model.places is None:
        # These optima are of rounded costs, and must not leave a trace of regret where there is none.
        regrets, sizes = costs - optima, np.abs(costs)
        optima = np.where((-NOISE * sizes <= regrets) & (regrets <= _LAST_BITS * sizes), costs, optima)
    if criterion.needs_optima and optima is None:
        return Score(costs, optima)
    values = criterion.values(costs, optima)
    tail, weights = criterion.tail(values, model.probabilities)
    worst = int(tail[0])
    objective = values.item(worst)
    if criterion.is_mean:
        # Equal costs give exactly that cost.
        objective = float(objective if values[tail[-1]] == objective else weights @ values[tail].astype(float))
    if criterion.is_whole and model.places is not None and model.places <= SHORT_DECIMAL:
        return Score(costs, optima, objective, worst)
    size = float(weights @ np.abs(costs[tail]).astype(float))
    size = max(size, 1) if model.places is not None else max(size, _cancelled(model, plan, worst)) or _cheapest(model)
    if criterion.name == "relative" and optima is not None:
        size /= abs(optima.item(worst))
    error = NOISE * largest(costs) if criterion.name == "deviation" else 0
    return Score(costs, optima, objective, worst, PRECISION * size, error)


def _cancelled(model: Model, plan: Ints, scenario: int) -> float:
    """What stands in for a plan's cost in floats, where costs of both signs cancel."""
    costs, used = model.by_scenario(model.costs.values)[scenario], np.flatnonzero(plan)
    return float(np.abs(costs[used]) @ np.abs(plan[used])) * NOISE / PRECISION


def _cheapest(model: Model) -> float:
    """What stands in for the cost of a plan that pays nothing: the least size of any price, or 1 if that is less."""
    return min(float(np.abs(values[values != 0]).min(initial=1)) for values, _ in model.prices.values())


def in_user_numbers(model: Model, criterion: Criterion, value: float) -> float:
    """An objective or a bound: an int for whole costs under "absolute" and "deviation", and else a float."""
    if criterion.name == "relative":
        return float(value)
    value = model.money(value)
    return value if criterion.is_whole and model.money_places == 0 else float(value)

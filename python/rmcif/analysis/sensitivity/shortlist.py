"""Which limits are likeliest to matter, at a fraction of the cost of solving again for each.

Under a plan's scenario weights, the robust problem's LP is an ordinary cheapest flow: the *blend*. Its duals put every
limit in order. A dual only prices the first unit, and often is not unique, so the blend is solved again for each of the
first few, and that picks the shortlist.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Final

import numpy as np

from rmcif.analysis.sensitivity.limit import CAPACITY, SUPPLY, THROUGHPUT, Limit, closed, limits_where, raisable, raised
from rmcif.analysis.sensitivity.workers import Workers
from rmcif.errors import InfeasibleError
from rmcif.instance import instance_of
from rmcif.model.model import Model
from rmcif.model.numbers import Array, Floats, Ints, Mask
from rmcif.model.prices import Prices
from rmcif.model.what_if import on_average
from rmcif.results.count import traffic
from rmcif.results.plan import plan_behind
from rmcif.results.result import Result
from rmcif.solving.classic import min_cost_flow
from rmcif.solving.solve import solve

# How many candidates are tried on the blend for each place on the shortlist. A small network gets more: as many as
# keep the arcs of all those solves within `_ARCS_SOLVED`, which takes about two seconds.
_FEWEST_TRIES, _MOST_TRIES = 3, 20
_ARCS_SOLVED: Final = 2_000_000


def shortlist(model: Model, base: Result, extra: int, top: int, pool: Workers) -> list[Limit]:
    """The `top` likeliest limits to save, and the `top` likeliest places to be missed."""
    blend, can_rise, loads = _blend(model, base), raisable(model), _loads(model, plan_behind(base))
    rising = limits_where(can_rise)
    in_use = limits_where({kind: (load > 0) & (can_rise[kind] | (kind == CAPACITY)) for kind, load in loads.items()})
    if len(rising) <= top and len(in_use) <= top:
        return [*rising, *in_use]
    gains, detours = _duals(blend)
    # A limit may have a dual and still be of no use, as where a lane's capacity is all that its store can take.
    is_passed = _beyond(model, _loads(model, plan_behind(_cheapest(raised(blend, rising, extra)))), 0)
    is_full = _beyond(model, loads, -1)
    tries = int(np.clip(_ARCS_SOLVED // (_size(blend) * top), _FEWEST_TRIES, _MOST_TRIES))

    def best(title: str, limits: list[Limit], count: int, effect: Callable[..., float]) -> list[Limit]:
        if len(limits) <= count:
            return limits
        effects = np.array(pool.map(title, blend, [partial(effect, limit) for limit in limits[: tries * count]]))
        return [limits[place] for place in np.argsort(-effects, kind="stable")[:count]]

    def promise(limit: Limit) -> tuple[bool, bool, float]:
        return is_passed[limit.kind][limit.place], is_full[limit.kind][limit.place], gains[limit.kind][limit.place]

    def reliance(limit: Limit) -> float:
        return float(loads[limit.kind][limit.place] * (detours[limit.place] if limit.kind == CAPACITY else 1))

    vertices = sorted((limit for limit in in_use if limit.kind != CAPACITY), key=reliance, reverse=True)
    arcs = sorted((limit for limit in in_use if limit.kind == CAPACITY), key=reliance, reverse=True)
    rising.sort(key=promise, reverse=True)
    # A vertex is missed more than any one of its arcs, so vertices get only a share of the list.
    vertices = best(
        "Looking for vertices that would be missed", vertices, max(top // 3, top - len(arcs)), _cost_without
    )
    arcs = best("Looking for arcs that would be missed", arcs, top - len(vertices), _cost_without)
    return [*best("Looking for savings", rising, top, partial(_gain, extra)), *vertices, *arcs]


def _blend(model: Model, base: Result) -> Model:
    """With the prices averaged under the plan's weights, and one scenario unless demand or overflow needs more."""
    weights = model.probabilities if base.scenario_weights is None else base.scenario_weights
    if base.criterion == "relative" and base.scenario_optima is not None:
        weights = weights / base.scenario_optima.astype(float)
    weights = weights / weights.sum()

    def mean(prices: Prices) -> Prices:
        if prices.values.ndim == 1 or len(prices.values) == 1:
            return prices._replace(values=prices.values.astype(float))
        barred = None if prices.barred is None else np.atleast_2d(prices.barred.any(axis=0))
        return Prices(np.einsum("s,si->i", weights, prices.values)[np.newaxis], barred)

    means: dict[str, Any] = {name: mean(prices) for name, prices in model.prices.items()}
    blend = replace(model, probabilities=weights, places=None, **means)
    if model.demand.supplies.ndim == 2 or model.overflow is not None:
        return blend
    tightest = np.atleast_2d(model.capacities).min(axis=0)
    return replace(blend, scenario_names=("blend",), probabilities=np.ones(1), capacities=tightest)


def _size(blend: Model) -> int:
    """About how many arcs a solve has, where each scenario's demand or capacity is one."""
    return blend.capacities.size + blend.demand.supplies.size


def _duals(blend: Model) -> tuple[dict[str, Floats], Floats]:
    """What a unit more of each limit would gain, and about what it would cost to take a unit off each arc."""
    tails, heads, count = blend.graph.tails, blend.graph.heads, blend.vertices
    mean = on_average(blend)
    found = min_cost_flow(instance_of(replace(mean.alone(0), inherited_bounds=mean.bounds)))
    assert found.potentials is not None
    arrival, costs = found.potentials.astype(float), blend.costs.values[0]
    # A vertex with a limit or a price has a second potential, which the arcs that leave it show.
    departure, carries = np.full(count, np.inf), found.flow > 0
    np.minimum.at(departure, tails[carries], (arrival[heads] - costs)[carries])
    is_split = raisable(blend)[THROUGHPUT] | (blend.vertex_costs is not None)
    departure = np.where(is_split & (departure < np.inf), departure, arrival)
    reduced = costs + departure[tails] - arrival[heads]
    # A unit that leaves an arc must reach its head by another, or else be taken off the arcs that go on from there.
    spare, entry = (found.flow == 0) & (blend.bounds.upper > 0), np.full(count, np.abs(costs).max(initial=0))
    np.minimum.at(entry, heads[spare], np.maximum(reduced[spare], 0))
    gains = {CAPACITY: np.maximum(-reduced, 0), THROUGHPUT: departure - arrival}
    gains[SUPPLY] = arrival - arrival[blend.bounds.most > 0].min(initial=arrival.max(initial=0))
    return gains, gains[CAPACITY] + entry[heads]


def _loads(model: Model, plan: Ints) -> dict[str, Array]:
    moved = traffic(model, plan)
    return {CAPACITY: np.abs(plan), THROUGHPUT: moved.handled, SUPPLY: moved.sent}


def _beyond(model: Model, loads: dict[str, Array], margin: int) -> dict[str, Mask]:
    """Where a load is more than `margin` above the limit in some scenario."""
    limits = {CAPACITY: model.capacities, THROUGHPUT: model.throughput, SUPPLY: model.demand.supplies}
    return {
        kind: loads[kind] - margin > np.atleast_2d(rows).min(axis=0)
        for kind, rows in limits.items()
        if rows is not None
    }


def _cheapest(blend: Model) -> Result:
    return solve(instance_of(blend), "expected", threads=1)


def _gain(extra: int, limit: Limit, blend: Model) -> float:
    return -(_cheapest(raised(blend, [limit], extra)).objective or 0)


def _cost_without(limit: Limit, blend: Model) -> float:
    try:
        return _cheapest(closed(blend, limit)).objective or 0
    except InfeasibleError:
        return math.inf

"""The ordinary problem: one scenario at a time."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, Final

import numpy as np

from rmcif.instance import Instance, lowering_of
from rmcif.lowering.lowered import Lowering
from rmcif.model.arguments import check_executor
from rmcif.model.criteria import Criterion
from rmcif.model.model import Model
from rmcif.model.numbers import Array
from rmcif.model.scenarios import position
from rmcif.results.outcome import Outcome, result_of
from rmcif.results.result import Result, instance_behind
from rmcif.solving import foresight
from rmcif.solving.native import DEFAULT_GAP
from rmcif.solving.running import Budget, despite_lost_workers

_BATCH_COSTS: Final = 20_000_000  # in one task: 160 MB to send, and enough scenarios for warm starts to pay
_FEWEST_BATCHES: Final = 16  # so that a small history still keeps the workers busy


def min_cost_flow(instance: Instance, scenario: int | str = 0) -> Result:
    """The cheapest flow in one scenario, given by position or by name, within that scenario's own capacities.

    The result has the criterion "single", and its `potentials` prove it: cost + potentials[tail] - potentials[head] is
    at least 0 on an arc that is below its capacity, and at most 0 on one that is above its lower bound. That holds for
    arcs with no penalty whose tail has no throughput or cost; a vertex that has one gets its potential on arrival.
    """
    budget, lowering = Budget(threads=1), lowering_of(instance)
    criterion = Criterion("single", scenario=position(scenario, instance.scenario_names))
    plan, cost, bound, potentials = budget.completed(foresight.cheapest(lowering, criterion.scenario or 0, budget.run))
    history, potentials = [(budget.run.seconds, cost, bound)], potentials[: lowering.model.vertices]
    outcome = Outcome(plan, "optimal", bound=bound, target=DEFAULT_GAP, history=history, potentials=potentials)
    return result_of(instance, criterion, "network-simplex", outcome, budget.run.seconds)


def scenario_optima(instance: Instance, threads: int | None = None, *, executor: Any = None) -> Array:
    """What foresight would pay in each scenario, with its own capacities and demand, penalties included.

    Args:
        instance: The network and its scenarios.
        threads: All cores unless given; with an `executor`, one for each task unless given.
        executor: A Dask `Client` or a `concurrent.futures` executor, to spread the scenarios over. Each task is sent
            only its own scenarios.

    Returns:
        A number for each scenario: int64 for whole prices and amounts, else float64.
    """
    lowering = lowering_of(instance)
    if executor is None:
        ticks = completed_optima(lowering, threads)
    else:
        ticks = despite_lost_workers(lambda: _spread(lowering, threads, executor))
    return np.asarray(lowering.model.money(ticks))


def optima_of(result: Result, time_limit: float | None = None) -> Array | None:
    """The optima that a result's regret is against, found now if its solve had no use for them; None if time is up."""
    if result.scenario_optima is not None:
        return result.scenario_optima
    lowering, budget = lowering_of(instance_behind(result)), Budget(time_limit=time_limit)
    ticks = foresight.optima(lowering, budget)
    if (raised := budget.run.take_raised()) is not None:
        raise raised
    return None if ticks is None else np.asarray(lowering.model.money(ticks))


def completed_optima(lowering: Lowering, threads: int | None = None) -> Array:
    """In ticks."""
    budget = Budget(threads)
    return budget.completed(foresight.optima(lowering, budget))


def _spread(lowering: Lowering, threads: int | None, executor: Any) -> Array:
    check_executor(executor)
    model = lowering.model
    count = max(_FEWEST_BATCHES, -(-model.scenarios * model.arcs // _BATCH_COSTS))
    edges = np.linspace(0, model.scenarios, min(count, model.scenarios) + 1).round().astype(int).tolist()
    futures = []
    try:
        for start, stop in pairwise(edges):
            part: Any = model.part(start, stop)
            if hasattr(executor, "scatter"):  # Dask sends data this way without its scheduler holding it
                part = executor.scatter(part, hash=False)
            futures.append(executor.submit(_part_optima, part, lowering.may_round, threads or 1))
        return np.concatenate([future.result() for future in futures])
    finally:
        for future in futures:
            future.cancel()


def _part_optima(model: Model, may_round: bool, threads: int) -> Array:
    return completed_optima(Lowering(model, may_round=may_round), threads)

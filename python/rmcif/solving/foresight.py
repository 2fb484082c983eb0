"""The ordinary problem of each scenario: what a planner would pay who knew that it was coming.

Foresight uses that scenario's own capacities, open arcs and demand. Costs are in ticks here.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from rmcif import _core
from rmcif.errors import InfeasibleError, InputError, quote
from rmcif.lowering.lowered import Lowered, Lowering
from rmcif.model import limits
from rmcif.model.criteria import Criterion, no_ratio
from rmcif.model.labelled import by_name
from rmcif.model.model import Model
from rmcif.model.numbers import Array, Ints, as_array, first, real_numbers, whole_numbers
from rmcif.model.steps import spelling
from rmcif.results.count import scenario_costs
from rmcif.solving.running import Budget


class Cheapest(NamedTuple):
    plan: Ints
    cost: float
    bound: float
    potentials: Array
    """For every vertex of the lowered network."""


def cheapest(lowering: Lowering, scenario: int, run: _core.Run) -> Cheapest | None:
    """The cheapest plan in one scenario; None if the run is stopped."""
    model = lowering.model
    if model.scenarios == 1 or (model.differs_only_in_costs and not lowering.ceilings and lowering.at(0).is_exact):
        return _cheapest(lowering, scenario, run)
    try:
        return _cheapest(Lowering(model.alone(scenario), may_round=lowering.may_round), 0, run)
    except InfeasibleError as error:
        if model.differs_only_in_costs:
            raise
        words = f"Even with foresight, {model.within(scenario)}: {error}"
        raise InfeasibleError(words, error.max_flow, error.cut) from None


def _cheapest(lowering: Lowering, row: int, run: _core.Run) -> Cheapest | None:
    best: Cheapest | None = None
    for level in range(len(lowering.ceilings) + 1):
        lowered = lowering.at(level)
        with lowered.translating():
            solved = _core.min_cost_flow(lowered.core, run, row)
        if solved is None:
            return None
        plan, bound = lowered.plan(solved[0]), lowered.ticks(solved[1].item(row))
        potentials = solved[2] if lowered.is_exact else solved[2] * float(1 / lowered.scale)
        is_true = lowered.is_exact and not lowering.is_clipped(level)
        cost = bound if is_true else scenario_costs(lowering.model, plan).item(row)
        # Coarser units prove more of a huge price, but may see less of the small ones.
        if best is None or cost < best.cost:
            best = Cheapest(plan, cost, bound if best is None else max(bound, best.bound), potentials)
        else:
            best = best._replace(bound=max(bound, best.bound), potentials=potentials)
        if not lowering.is_clipped(level) or cost == scenario_costs(lowered.network.model, plan).item(row):
            break
    return best


def optima(lowering: Lowering, budget: Budget) -> Array | None:
    """The least cost in each scenario; None if the run is stopped."""
    model = lowering.model
    found: list[Any] | None = [None] * model.scenarios
    if model.differs_only_in_costs and not lowering.is_sampled:
        lowered = lowering.at(0)
        if lowered.is_exact and not lowering.ceilings:
            with lowered.translating():
                return _core.scenario_optima(lowered.core, budget.run)
        found = _recounted(lowering, lowered, budget.run)
    if found is None:
        return None
    unknown = [scenario for scenario, cost in enumerate(found) if cost is None]
    for scenario, cost in zip(unknown, _one_by_one(lowering, unknown, budget), strict=True):
        found[scenario] = cost
    if None in found:
        return None
    return np.array(
        found, dtype=float if model.places is None else np.int64 if max(map(abs, found)) < 2**61 else object
    )


def _recounted(lowering: Lowering, lowered: Lowered, run: _core.Run) -> list[float | None] | None:
    """The true cost of each scenario's cheapest plan under lowered costs; None for one that pays a clipped price."""
    with lowered.translating():
        flows = _core.scenario_flows(lowered.core, run)
    if flows is None:
        return None
    costs: list[float | None] = []
    for scenario, (arcs, amounts) in enumerate(flows):
        flow = np.zeros(len(lowered.stretches.tails), dtype=np.int64)
        flow[arcs] = amounts
        models = [lowering.model, lowered.network.model][: 1 + lowering.is_clipped(0)]
        counts = [scenario_costs(model.alone(scenario), lowered.plan(flow)).item() for model in models]
        costs.append(counts[0] if counts[0] == counts[-1] else None)
    return costs


def _one_by_one(lowering: Lowering, scenarios: Sequence[int], budget: Budget) -> list[float | None]:
    """Each scenario as a network of its own, on threads."""
    from concurrent.futures import ThreadPoolExecutor

    def cost(scenario: int) -> float | None:
        with budget.part(threads=1) as run:
            found = None if run.stop_reason() else cheapest(lowering, scenario, run)
        return found and found.cost

    pool = ThreadPoolExecutor(budget.threads or os.cpu_count())
    try:
        return list(pool.map(cost, scenarios))
    except KeyboardInterrupt as interrupt:
        budget.run.interrupt(interrupt)
        return [None] * len(scenarios)
    finally:
        pool.shutdown(cancel_futures=True)


def given_optima(model: Model, given: Any) -> Array:
    """The caller's scenario optima, in ticks."""
    names = model.scenario_names
    found = as_array(by_name(given, "scenario_optima", names), "scenario_optima")
    if found.shape != (len(names),):
        raise InputError(f"scenario_optima must have one number for each of the {len(names):,} scenarios.")

    def place(scenario: int) -> str:
        return f"The optimum given for scenario {quote(names[scenario])}"

    if model.places == 0 and model.step is None and found.dtype != object:
        return whole_numbers(found, place)
    digits, places = spelling(model.step)
    ticks = real_numbers(found, place) * 10 ** ((model.places or 0) + places)
    wrong = ~(np.abs(ticks.astype(float)) <= float(limits.AMOUNT) * limits.COST)
    if wrong.any():
        raise InputError(f"{place(*first(wrong))} is {quote(found[first(wrong)])}, which no flow can cost.")
    if model.places is None:
        return np.asarray(ticks.astype(float) / digits)
    return np.array([round(Fraction(tick) / digits) for tick in ticks])


def check_ratio(model: Model, criterion: Criterion, known: Array | None) -> None:
    """Relative regret divides by the optima."""
    if criterion.name == "relative" and known is not None and known.min() <= 0:
        (scenario,) = first(known <= 0)
        raise no_ratio(model, scenario, known.item(scenario))

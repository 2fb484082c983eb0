"""From what a method claims to a `Result`: the plan is checked and counted afresh, and the status follows from that."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rmcif.errors import RmcifError
from rmcif.instance import Instance, model_of
from rmcif.model.criteria import Criterion
from rmcif.model.model import Model
from rmcif.model.numbers import Array, Floats, Ints
from rmcif.model.prices import from_ticks
from rmcif.results.count import faults
from rmcif.results.result import Milestone, Result
from rmcif.results.score import PRECISION, Score, in_user_numbers, score


class Outcome(NamedTuple):
    """What a method found, in steps and ticks."""

    plan: Ints
    ending: str
    """Why it stopped. Its word for "optimal" or "gap" is not taken."""
    optima: Array | None = None
    bound: float | None = None
    target: float = 0
    """The gap that it was to stop at."""
    weights: Floats | None = None
    history: Sequence[tuple[float, float, float | None]] = ()
    potentials: Array | None = None


def result_of(
    instance: Instance,
    criterion: Criterion,
    method: str,
    outcome: Outcome,
    seconds: float,
    files: tuple[Path, ...] = (),
) -> Result:
    """`files` are those that the call read, beside the instance's own."""
    model, plan, bound = model_of(instance), outcome.plan, outcome.bound
    single = criterion.scenario is not None and not model.differs_only_in_costs
    for fault in faults(model.alone(criterion.scenario or 0) if single else model, plan, "plan"):
        raise _internal(method, f"gave a plan that is not feasible. {fault}")
    found = score(model, criterion, plan, outcome.optima)
    objective = found.objective
    if objective is None:
        bound = None
    elif bound is not None and found.contradicts(bound):
        raise _internal(method, f"gave the lower bound {bound!r} and a plan that is better, at {objective!r}.")
    costs = model.money(found.costs)
    if single and model.costs.barred is not None:
        costs = np.where(model.by_scenario(model.costs.barred)[:, plan != 0].any(axis=1), np.inf, costs)
    last = None if objective is None else milestone(model, criterion, seconds, objective, bound)
    return Result(
        criterion=criterion.name,
        method=method,
        status=_status(found, bound, outcome),
        objective=last and last.objective,
        lower_bound=last and last.lower_bound,
        gap=None if bound is None else found.gap(bound),
        worst_scenario=None if found.worst is None else model.scenario_names[found.worst],
        seconds=seconds,
        scenario_costs=costs,
        scenario_optima=None if found.optima is None else model.money(found.optima),
        scenario_weights=outcome.weights,
        flow=model.amount(plan),
        history=[milestone(model, criterion, *moment) for moment in outcome.history],
        potentials=None if outcome.potentials is None else from_ticks(outcome.potentials, model.places),
        _instance=instance,
        _alpha=criterion.alpha,
        _steps=None if model.step is None else plan,
        _files=files,
    )


def milestone(model: Model, criterion: Criterion, seconds: float, objective: float, bound: float | None) -> Milestone:
    """In the user's numbers. A bound that is above the objective only by the floats' error is shown equal to it."""
    below = None if bound is None else in_user_numbers(model, criterion, min(bound, objective))
    return Milestone(seconds, in_user_numbers(model, criterion, objective), below)


def _status(found: Score, bound: float | None, outcome: Outcome) -> str:
    if bound is not None and found.meets(bound):
        return "optimal"
    if outcome.ending == "interrupted":
        return outcome.ending
    if bound is not None and outcome.target and found.gap(bound) <= outcome.target + PRECISION:
        return "gap"
    return "stalled" if outcome.ending in ("optimal", "gap") else outcome.ending


def _internal(method: str, fault: str) -> RmcifError:
    return RmcifError(f"Internal error, which is not your input's fault: the method {method!r} {fault}")

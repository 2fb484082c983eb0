"""`compare`: a plan for each criterion, all scored the same way, to show what safety costs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any, Final

import numpy as np

from rmcif.errors import InputError, quote
from rmcif.instance import Instance, instance_of, lowering_of, model_of
from rmcif.model.criteria import Criterion
from rmcif.model.model import Model
from rmcif.model.numbers import Array, Ints
from rmcif.model.what_if import on_average
from rmcif.results.count import demand_met, faults, traffic
from rmcif.results.plan import plan_behind
from rmcif.results.result import Result
from rmcif.results.score import gap_between, in_user_numbers, score
from rmcif.results.today import plan_costs
from rmcif.solving.classic import completed_optima
from rmcif.solving.defaults import SEARCHING, takes_defaults
from rmcif.solving.evaluate import evaluate
from rmcif.solving.solve import solve

if TYPE_CHECKING:
    import polars as pl

CURRENT, MEAN_DEMAND, MEAN_CAPACITY = "current", "mean demand", "mean capacity"
_CRITERIA: Final = ("expected", "cvar", "absolute", "deviation", "relative")
_COLUMNS: Final = {"mean": "expected", "cvar": "cvar", "worst_cost": "absolute", "worst_regret": "deviation"}


@takes_defaults("alpha", *SEARCHING)
def compare(
    instance: Instance,
    criteria: Iterable[str] | None = None,
    *,
    holdout: float | None = None,
    alpha: float | None = None,
    **options: Any,
) -> pl.DataFrame:
    """Solve under each criterion, and score all the plans in the same way.

    Args:
        instance: The network, its scenarios and what to send.
        criteria: All five unless given, less "relative" where that is undefined.
        holdout: This last fraction of the scenarios is kept out of the planning, with its costs, demand and
            capacities, and the plans are scored on it alone. A limit that has no price still binds the plans.
        alpha: As in `solve`.
        **options: Keywords of `solve`. A `time_limit` is for each plan.

    Returns:
        A row for each `criterion`, with the plan's `mean`, `cvar`, `worst_cost` and `worst_regret`, its
        `price_of_robustness` (how much its mean exceeds the expected-cost plan's, as a fraction of it), and the `gap`
        and `status` of its solve; where a shortage has a price, the mean share of `demand_met` too. Where demand is
        uncertain, the row "mean demand" is the plan that takes it to be its mean, and "mean capacity" is the like for
        overflow alone. The row "current" is today's plan, whose status is "feasible" or "infeasible".
    """
    return comparison(instance, criteria, holdout, alpha, options).table


@dataclass(frozen=True)
class Comparison:
    table: pl.DataFrame
    costs: dict[str, Array]
    """What each row's plan costs in the scenarios that scored it."""
    optima: Array
    planning: Instance
    scoring: Instance


def comparison(
    instance: Instance,
    criteria: Iterable[str] | None,
    holdout: float | None,
    alpha: float | None,
    options: dict[str, Any],
) -> Comparison:
    import polars as pl

    current = model_of(instance).current
    Criterion.parse("cvar", alpha)
    if unfit := options.keys() & {"criterion", "scenario_optima"}:
        raise InputError(f"compare sets {min(unfit)} itself, for each of its criteria.")
    if criteria is not None:
        criteria = [Criterion.parse(name).name for name in ([criteria] if isinstance(criteria, str) else criteria)]
        if not criteria:
            raise InputError("compare needs at least one criterion.")
    planning, scoring = _split(instance, holdout)
    model, threads = model_of(scoring), options.get("threads")
    seen = completed_optima(lowering_of(planning), threads)
    optima = seen if scoring is planning else completed_optima(lowering_of(scoring), threads)
    if criteria is None:
        criteria = [name for name in _CRITERIA if name != "relative" or seen.min() > 0]

    solved = _plans(planning, ["expected", *criteria], alpha, model.money(seen), options)
    extra = _plan_for_the_mean(planning, options)
    plans = {name: (plan_behind(plan), plan.gap, plan.status) for name, plan in (solved | extra).items()}
    shown = [*dict.fromkeys(criteria), *extra]
    if current is not None:
        plans[CURRENT] = current, None, "infeasible" if faults(model, current) else "feasible"
        shown.append(CURRENT)

    def row(name: str) -> dict[str, Any]:
        flow, gap, status = plans[name]
        found = {"criterion": name, **_scores(model, flow, alpha, optima), "price_of_robustness": None}
        if model.shortage is not None:
            found["demand_met"] = float(model.probabilities @ demand_met(model, traffic(model, flow).sent))
        return found | {"gap": gap, "status": status}

    mean, cheapest = pl.col("mean"), pl.lit(row("expected")["mean"])
    price = pl.when(mean == cheapest).then(0.0).when(cheapest != 0).then((mean - cheapest) / cheapest.abs())
    table = pl.DataFrame(list(map(row, shown)), schema_overrides={"gap": pl.Float64})
    costs = {name: plan_costs(model, plans[name][0]) for name in shown}
    table = table.with_columns(price_of_robustness=price)
    return Comparison(table, costs, model.money(optima), planning, scoring)


def _scores(model: Model, plan: Ints, alpha: float | None, optima: Array) -> dict[str, float | None]:
    """Today's plan may use an arc that is closed in some scenario, and then has no score."""
    if (plan_costs(model, plan) == np.inf).any():
        return dict.fromkeys(_COLUMNS)
    criteria = {column: Criterion.parse(name, alpha if name == "cvar" else None) for column, name in _COLUMNS.items()}
    return {
        column: in_user_numbers(model, criterion, score(model, criterion, plan, optima).objective or 0)
        for column, criterion in criteria.items()
    }


def _plans(
    instance: Instance, criteria: list[str], alpha: float | None, optima: Array, options: dict[str, Any]
) -> dict[str, Result]:
    """A solve may stop short of its optimum, so each criterion then takes the best of all the plans."""

    def needs(criterion: str) -> dict[str, Any]:
        known = optima if Criterion(criterion).needs_optima else None
        return {"alpha": alpha if criterion == "cvar" else None, "scenario_optima": known}

    def best(criterion: str, own: Result) -> Result:
        if own.status == "optimal":
            return own
        scored = [evaluate(instance, plan, criterion, **needs(criterion)) for plan in (own, *solved.values())]
        winner = min(scored, key=lambda plan: plan.objective or 0)
        gap = None if own.lower_bound is None else gap_between(winner.objective or 0, own.lower_bound)
        return replace(winner, gap=gap, status="optimal" if gap == 0 else own.status)

    solved = {name: solve(instance, name, **needs(name), **options) for name in dict.fromkeys(criteria)}
    return {criterion: best(criterion, own) for criterion, own in solved.items()}


def _plan_for_the_mean(instance: Instance, options: dict[str, Any]) -> dict[str, Result]:
    """What a planner would do who saw no spread in demand or capacity, under its row's name."""
    model = model_of(instance)
    spreads = {MEAN_DEMAND: model.demand.supplies, MEAN_CAPACITY: model.capacities if model.overflow else None}
    for name, rows in spreads.items():
        if rows is not None and rows.ndim == 2:
            return {name: solve(instance_of(on_average(model)), "expected", **options)}
    return {}


def _split(instance: Instance, holdout: float | None) -> tuple[Instance, Instance]:
    """The scenarios to plan on, and those to score on."""
    if holdout is not None and not (isinstance(holdout, Real) and 0 <= holdout < 1):
        raise InputError(f"holdout is {quote(holdout)}, but must be a fraction from 0 up to 1, such as 0.5.")
    if not holdout:
        return instance, instance
    count = len(instance.scenario_names)
    held = int(holdout * count + 0.5)
    if not 0 < held < count:
        use = "plan" if held else "score"
        raise InputError(f"A holdout of {holdout:g} leaves none of the {count:,} scenarios to {use} on.")
    model, seen = model_of(instance), count - held
    for use, probabilities in ("plan", model.probabilities[:seen]), ("score", model.probabilities[seen:]):
        if not probabilities.any():
            raise InputError(f"The scenarios that the holdout leaves to {use} on all have probability 0.")
    planning, scoring = replace(model.part(0, seen), inherited_reach=None), model.part(seen, count)
    if model.overflow is not None:  # which may go up to an arc's largest capacity, held out or not
        planning = replace(planning, inherited_reach=planning.reach._replace(upper=model.reach.upper))
    if not model.differs_only_in_costs:
        # The plan knows nothing of the held demand, but can be scored only if it keeps the limits that have no price.
        planning = replace(planning, inherited_bounds=planning.bounds.within(model.bounds))
    return instance_of(planning), instance_of(scoring)

"""Checking and scoring a flow from anywhere, in exact arithmetic."""

from __future__ import annotations

from dataclasses import replace
from time import perf_counter
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from rmcif.errors import InputError, quote
from rmcif.files import paths_among
from rmcif.instance import Instance, instance_of, lowering_of, model_of
from rmcif.model import given
from rmcif.model.attributes import names_where
from rmcif.model.building import model_from
from rmcif.model.criteria import Criterion
from rmcif.model.labelled import by_arc_label
from rmcif.model.model import Model
from rmcif.model.numbers import Array, Ints, as_array
from rmcif.model.steps import exact_steps
from rmcif.results.count import check
from rmcif.results.outcome import Outcome, result_of
from rmcif.results.result import Result, files_behind
from rmcif.solving import foresight
from rmcif.solving.classic import completed_optima
from rmcif.solving.defaults import SCORING, takes_defaults

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from rmcif.files import PathLike
    from rmcif.instance import ByVertex


@takes_defaults(*SCORING)
def evaluate(
    instance: Instance,
    flow: ArrayLike | Result | PathLike,
    criterion: str = "absolute",
    *,
    costs: ArrayLike | PathLike | None = None,
    alpha: float | None = None,
    scenario_optima: ArrayLike | None = None,
    supplies: ByVertex | None = None,
    capacities: ArrayLike | None = None,
) -> Result:
    """Check a flow and score it exactly.

    Args:
        instance: The network, its scenarios and what to send.
        flow: An amount for each arc, a `Result`, or a table of the arcs in use, or its path.
        criterion: As in `solve`.
        costs: Scenarios x arcs, or a table of arcs or its path, to score it on other scenarios. They are equally
            likely, and named `s0`, `s1`, .... But if the instance's demand or another price still differs by
            scenario, they are its own scenarios, with their names and probabilities.
        alpha: As in `solve`.
        scenario_optima: As in `solve`.
        supplies: Other scenarios' supplies, in the same way as `costs`.
        capacities: Other scenarios' capacities, in the same way as `costs`.

    Raises:
        InputError: The flow is not feasible. The message names the arc or the vertex.
    """
    started, model, goal = perf_counter(), model_of(instance), Criterion.parse(criterion, alpha)
    others = {"costs": _doors().as_costs(model, costs), "supplies": supplies, "capacities": capacities}
    if others := {name: value for name, value in others.items() if value is not None}:
        instance = instance_of(_in_other_scenarios(model, others))
        model = model_of(instance)
    plan, optima = feasible_plan(model, flow), None
    if scenario_optima is not None:
        optima = foresight.given_optima(model, scenario_optima)
    elif goal.needs_optima:
        optima = completed_optima(lowering_of(instance))
    foresight.check_ratio(model, goal, optima)
    files = files_behind(flow) if isinstance(flow, Result) else ()  # a plan may be saved over itself
    outcome = Outcome(plan, "feasible", optima)
    return result_of(instance, goal, "evaluate", outcome, perf_counter() - started, files + paths_among(costs))


def _doors() -> ModuleType:
    from rmcif.io import doors

    return doors


def amounts_on_arcs(model: Model, flow: Any, what: str) -> Array:
    """`flow` as an array, if it has an amount for each arc."""
    flow = flow.flow if isinstance(flow, Result) else _doors().as_amounts(model, flow)
    labelled, _ = by_arc_label({f"The {what}": flow}, model.graph, model.origin.arc_labels)
    amounts = as_array(labelled[f"The {what}"], f"The {what}")
    if amounts.shape != (model.arcs,):
        found = " x ".join(f"{length:,}" for length in amounts.shape) or quote(flow)
        raise InputError(f"The {what} must have an amount for each of the {model.arcs:,} arcs, not {found}.")
    return amounts


def whole_on_arcs(model: Model, flow: Any, what: str) -> Ints:
    """`flow`, which is in the user's units, in whole steps."""
    amounts = amounts_on_arcs(model, flow, what)
    return exact_steps(amounts, model.step, lambda arc: f"The {what} on {model.graph.arc_name(arc)}").copy()


def feasible_plan(model: Model, flow: Any, what: str = "flow") -> Ints:
    """`flow` in whole steps, if it keeps every limit and meets every supply."""
    plan = whole_on_arcs(model, flow, what)
    check(model, plan, what)
    return plan


def _in_other_scenarios(model: Model, others: dict[str, Any]) -> Model:
    """What is the same in all the model's scenarios holds in the others too. The rest must match their number."""
    kept, origin = given.arguments(model), model.origin
    if not given.keeps_scenarios(model, {*others, *["capacities"] * (model.overflow is None)}):
        kept, origin = kept | {"scenario_names": None, "probabilities": None}, replace(origin, scenario_labels=())
    if model.overflow is None:
        kept["capacities"] = np.atleast_2d(kept["capacities"]).min(axis=0)
    for name in names_where(by_scenario=True):
        rows = kept[name]
        if name != "supplies" and isinstance(rows, np.ndarray) and rows.ndim == 2 and (rows == rows[0]).all():
            kept[name] = rows[0]
    if "supplies" in others and model.demand.source is not None:
        kept |= dict.fromkeys(("source", "sink", "flow_value"))
    other = model_from(model.graph, kept | others, origin)
    if other.demand.is_max and "supplies" not in others:
        other = replace(other, demand=model.demand)
    if other.vertices != model.vertices:
        raise InputError("The other supplies name a vertex that the instance does not have.")
    # A plan that was made for the model's scenarios may bring more than any of the others needs.
    wider = other.reach.union(model.reach)
    if model.shortage is None:
        wider = wider._replace(least=other.reach.least, most=other.reach.most)
    return replace(other, inherited_reach=wider if model.overflow else wider._replace(upper=other.reach.upper))

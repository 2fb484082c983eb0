"""The paper's eleven procedures with flows (its Table 1), as building blocks for other heuristics.

A flow is an amount for each arc, in the order of the arcs given, or a `Result`. Where the instance has a source and
a sink, a flow may have any value; where it has supplies, a flow must meet them. No procedure changes its arguments.
The paper has no limits or prices at vertices and no penalties, so those that move flow refuse an instance with any.
Its flows are whole, so all of them refuse an instance with a `step`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from rmcif import _core
from rmcif.errors import InputError, quote
from rmcif.instance import Instance, instance_of, lowering_of, model_of
from rmcif.model import limits
from rmcif.model.arguments import whole
from rmcif.model.given import features
from rmcif.model.numbers import Array, Floats, Ints, first, real_numbers, whole_numbers
from rmcif.model.scenarios import position
from rmcif.results.result import Result
from rmcif.solving.classic import min_cost_flow
from rmcif.solving.evaluate import amounts_on_arcs, feasible_plan, whole_on_arcs
from rmcif.solving.native import any_plan
from rmcif.solving.running import Budget

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    _Flow: TypeAlias = ArrayLike | Result

__all__ = [
    "UnitFlow",
    "add",
    "augment",
    "center",
    "cheapest",
    "compose",
    "decompose",
    "harmonize",
    "perturb",
    "reduce_cost",
    "round",
    "with_value",
]


class UnitFlow(NamedTuple):
    """A path or a cycle that one unit can take, and how many do."""

    arcs: tuple[int, ...]
    """The arcs' positions, in order."""
    amount: int
    is_cycle: bool


def add(instance: Instance, flows: Iterable[_Flow | UnitFlow]) -> Ints:
    """The sum of integer flows: a pseudo-flow, which may break the capacities."""
    return whole_numbers(
        _total(instance, _listed(flows)), lambda arc: f"The sum on {model_of(instance).graph.arc_name(arc)}"
    ).copy()


def decompose(instance: Instance, flow: _Flow) -> list[UnitFlow]:
    """The paths and cycles whose sum is the flow, less the lower bounds if there are any."""
    instance, flow = _checked(instance, flow)
    with _in_core(instance) as core:
        found = _core.decompose(core, flow)
    return [UnitFlow(tuple(arcs), amount, is_cycle) for arcs, amount, is_cycle in found]


def center(instance: Instance, flows: Iterable[_Flow]) -> Floats:
    """The arithmetic mean of integer flows."""
    listed = _listed(flows)
    if not listed:
        raise InputError("There is no centre of no flows.")
    return (_total(instance, listed) / len(listed)).astype(np.float64)


def augment(instance: Instance, flow: _Flow) -> Ints | None:
    """The flow with all that fits along one more path from the source to the sink, or None if it is a maximum flow.

    A path of unlimited arcs takes one unit.
    """
    _check_terminals(instance, "augment")
    instance, flow = _checked(instance, flow)
    with _in_core(instance) as core:
        return _core.augment(core, flow)


def round(instance: Instance, flow: ArrayLike) -> Ints:
    """An integer flow near a fractional one. Its value is that one's, rounded to the nearest integer."""
    _refuse_step(instance)
    amounts = amounts_on_arcs(model_of(instance), flow, "flow")
    if amounts.dtype == object:
        amounts = real_numbers(amounts, lambda arc: f"The flow on {model_of(instance).graph.arc_name(arc)}")
    amounts = amounts.astype(np.float64)
    # Half a unit outside a bound still rounds to it, which forgives a solver's tolerance.
    lower, upper, _, _ = model_of(instance).bounds
    wrong = ~((lower - 0.5 <= amounts) & (amounts <= np.minimum(upper, limits.AMOUNT) + 0.5))
    if wrong.any():
        (arc,) = first(wrong)
        raise InputError(
            f"The flow on {model_of(instance).graph.arc_name(arc)} is {quote(amounts[arc])}, outside the arc's bounds."
        )
    if instance.source is not None and instance.flow_value is not None:
        value = _value(instance, amounts)
        if not math.isclose(value, instance.flow_value, rel_tol=1e-14):
            instance = _with_demand(instance, math.floor(value + 0.5))
    with _in_core(instance) as core:
        return _core.round_flow(core, amounts)


def compose(instance: Instance, first: Iterable[UnitFlow], second: Iterable[UnitFlow], *, seed: int = 0) -> Ints:
    """A flow of unit flows drawn in turn from the decompositions of two flows of one value, then augmented."""
    lists = [_unit_flows(instance, first), _unit_flows(instance, second)]
    instance, flows = _checked_pair(
        instance, *(add(instance, units) + model_of(instance).bounds.lower for units in lists)
    )
    with _in_core(instance) as core:
        composed = _core.compose(core, flows, lists, _seed(seed))
    return feasible_plan(model_of(instance), composed, "composition of these unit flows")


def reduce_cost(instance: Instance, flow: _Flow, scenario: int | str = 0, *, seed: int = 0) -> Ints | None:
    """The flow with all that fits round a cycle of negative cost in the scenario, or None if it is the cheapest."""
    instance, flow = _checked(instance, flow)
    with _in_core(instance) as core:
        return _core.reduce_cost(core, flow, position(scenario, instance.scenario_names), _seed(seed))


def perturb(instance: Instance, flow: _Flow, *, seed: int = 0) -> Ints:
    """The flow with all that fits round a random cycle. It is unchanged if no other flow has its value."""
    instance, flow = _checked(instance, flow)
    with _in_core(instance) as core:
        changed = _core.perturb(core, flow, _seed(seed))
    return flow if changed is None else changed


def harmonize(instance: Instance, flow: _Flow, other: _Flow, *, seed: int = 0) -> Ints:
    """The flow perturbed by adding only to arcs that `other` uses and taking only from the rest, if it can be."""
    instance, flows = _checked_pair(instance, flow, other)
    with _in_core(instance) as core:
        changed = _core.harmonize(core, flows, _seed(seed))
    return flows[0] if changed is None else changed


def with_value(instance: Instance, value: int | None = None) -> Ints:
    """Some flow of the value, which is the instance's own unless given."""
    budget = Budget(threads=1)
    return budget.completed(any_plan(lowering_of(_asked(instance, value, "with_value")), budget))


def cheapest(instance: Instance, scenario: int | str = 0, *, value: int | None = None) -> Ints:
    """A minimum-cost flow in the scenario, of the instance's own value unless one is given."""
    instance = _asked(instance, value, "cheapest")
    if not (model := model_of(instance)).differs_only_in_costs:  # like every flow here, it must fit all the scenarios
        alone = model.alone(position(scenario, model.scenario_names))
        instance, scenario = instance_of(replace(alone, inherited_bounds=model.bounds)), 0
    return min_cost_flow(instance, scenario).flow.copy()


@contextmanager
def _in_core(instance: Instance) -> Iterator[_core.Network]:
    """The core's network, which must have the user's own arcs, and the true costs."""
    lowering = lowering_of(instance)
    model, network = lowering.model, lowering.network
    if network.penalties or len(network.tails) > model.arcs:
        words = " and ".join(features(model))
        raise InputError(f"This procedure of rmcif.flows does not take an instance with {words}. solve does.")
    lowered = lowering.at(len(lowering.ceilings))
    with lowered.translating():
        yield lowered.core


def _refuse_step(instance: Instance) -> None:
    if model_of(instance).step is not None:
        raise InputError("rmcif.flows works in whole units, and does not take an instance with a step. solve does.")


def _seed(seed: Any) -> int:
    return whole(seed, "seed", 0, 2**64 - 1)


def _listed(flows: Any) -> list[Any]:
    if not isinstance(flows, Iterable) or isinstance(flows, UnitFlow):
        raise InputError(f"Expected a list of flows, not {quote(flows)}.")
    return list(flows)


def _total(instance: Instance, flows: list[Any]) -> Array:
    """In Python's integers, which do not overflow."""
    _refuse_step(instance)
    total = np.zeros(model_of(instance).arcs, dtype=object)
    for flow in flows:
        if isinstance(flow, UnitFlow):
            (unit,) = _unit_flows(instance, [flow])
            total[list(unit.arcs)] += unit.amount
        else:
            amounts = whole_on_arcs(model_of(instance), flow, "flow")
            used = np.flatnonzero(amounts)
            total[used] += amounts[used].astype(object)
    return total


def _unit_flows(instance: Instance, given: Any) -> list[UnitFlow]:
    graph, units = model_of(instance).graph, []
    for unit in _listed(given):
        if not isinstance(unit, UnitFlow):
            raise InputError(f"Expected a UnitFlow, as decompose gives them, not {quote(unit)}.")
        arcs = [whole(arc, "An arc of a unit flow", 0, len(graph.tails) - 1) for arc in unit.arcs]
        tails, heads = graph.tails[arcs], graph.heads[arcs]
        joined = arcs and len(set(arcs)) == len(arcs) and (heads[:-1] == tails[1:]).all()
        if not joined or unit.is_cycle != (heads[-1] == tails[0]):
            raise InputError(f"The arcs {quote(unit.arcs)} do not form a {'cycle' if unit.is_cycle else 'path'}.")
        units.append(UnitFlow(tuple(arcs), whole(unit.amount, "The amount of a unit flow", 1), bool(unit.is_cycle)))
    return units


def _value(instance: Instance, amounts: Array) -> Any:
    """What leaves the source, less what enters it."""
    graph, source = model_of(instance).graph, model_of(instance).demand.source
    return sum(amounts[graph.tails == source].tolist()) - sum(amounts[graph.heads == source].tolist())


def _with_demand(instance: Instance, value: int) -> Instance:
    if value < 0:
        raise InputError(f"The flow's value is {value:,}: more enters the source than leaves it.")
    return instance if value == instance.flow_value else instance.replace(flow_value=value)


def _check_terminals(instance: Instance, procedure: str) -> None:
    if model_of(instance).demand.source is None:
        raise InputError(f"{procedure} can set a flow's value only between a source and a sink, not under supplies.")


def _asked(instance: Instance, value: int | None, procedure: str) -> Instance:
    _refuse_step(instance)
    if value is None:
        return instance
    _check_terminals(instance, procedure)
    return _with_demand(instance, whole(value, "value", 0))


def _checked(instance: Instance, flow: Any, what: str = "flow") -> tuple[Instance, Ints]:
    """The instance with the flow's value as its demand, and the flow."""
    _refuse_step(instance)
    amounts = whole_on_arcs(model_of(instance), flow, what)
    if instance.source is not None and instance.shortage is None:
        instance = _with_demand(instance, _value(instance, amounts))
    return instance, feasible_plan(model_of(instance), amounts, what)


def _checked_pair(instance: Instance, flow: Any, other: Any) -> tuple[Instance, list[Ints]]:
    instance, flow = _checked(instance, flow, "first flow")
    second, other = _checked(instance, other, "second flow")
    if second is not instance:
        raise InputError(f"The flows must have one value, not {instance.flow_value:,} and {second.flow_value:,}.")
    return instance, [flow, other]

"""Checking and counting a plan at the user's own prices. Every result of every method passes through here.

This reads only the model, and nothing that the lowering or the core made of it, so it is a check on both.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from rmcif.errors import InputError
from rmcif.model.model import Model
from rmcif.model.numbers import UNLIMITED, Array, Ints, dot, total
from rmcif.model.prices import Prices
from rmcif.results.words import which_arc

_BLOCK = 2**17  # costs gathered at a time


class Traffic(NamedTuple):
    """What a plan brings to each vertex, and takes from it."""

    arriving: Array
    leaving: Array

    @property
    def sent(self) -> Array:
        return np.asarray(self.leaving - self.arriving)

    @property
    def handled(self) -> Array:
        """What arrives, plus what the vertex supplies."""
        return np.asarray(np.maximum(self.arriving, self.leaving))


def traffic(model: Model, plan: Ints) -> Traffic:
    used = np.flatnonzero(plan)
    amounts = plan[used] if np.abs(plan[used], dtype=float).sum() < 2.0**61 else plan[used].astype(object)
    arriving, leaving = np.zeros((2, model.vertices), dtype=amounts.dtype)
    np.add.at(arriving, model.graph.heads[used], amounts)
    np.add.at(leaving, model.graph.tails[used], amounts)
    return Traffic(arriving, leaving)


def faults(model: Model, plan: Ints, what: str = "flow", most: int = 1) -> list[str]:
    """A sentence for each limit that a plan breaks, but for at `most` so many of one kind."""
    graph, (lower, upper, least, greatest) = model.graph, model.bounds
    found, text = [], model.amount_text

    def name(arc: int) -> str:
        return graph.arc_name(arc) + which_arc(model, arc, or_position=False)

    for arc in np.flatnonzero(plan < lower)[:most].tolist():
        found.append(f"The {what} on {name(arc)} is {text(plan[arc])}, below its lower bound of {text(lower[arc])}.")
    for arc in np.flatnonzero(plan > upper)[:most].tolist():
        capacity = "".join(model.capacity_words(arc))
        found.append(f"The {what} on {name(arc)} is {text(plan[arc])}, above its capacity of {capacity}.")
    moved = traffic(model, plan)
    sent = moved.sent
    for vertex in np.flatnonzero((sent < least) | (sent > greatest))[:most].tolist():
        low, high = text(least[vertex]), text(greatest[vertex])
        is_open_ended = greatest[vertex] == UNLIMITED
        wanted = low if low == high else f"at least {low}" if is_open_ended else f"from {low} to {high}"
        found.append(
            f"The {what} does not balance at the {graph.vertex_name(vertex)}: "
            f"what leaves less what arrives is {text(sent[vertex])}, but must be {wanted}."
        )
    if model.throughput is not None:
        for vertex in np.flatnonzero(moved.handled > model.throughput)[:most].tolist():
            found.append(
                f"The {what} has the {graph.vertex_name(vertex)} handle {text(moved.handled[vertex])} units, "
                f"above its throughput of {text(model.throughput[vertex])}."
            )
    if model.demand.is_max and not found and (amount := total(sent[sent > 0])) != (due := model.demand.amount or 0):
        found.append(f"The {what} sends {text(amount)} units, but must send the most that can be: {text(due)}.")
    return found


def check(model: Model, plan: Ints, what: str = "flow") -> None:
    """Refuse a plan that breaks a limit, by naming the arc or the vertex."""
    for fault in faults(model, plan, what):
        raise InputError(fault)


def lacking(model: Model, sent: Array) -> Array:
    """The units that each vertex is short of, with a row for each scenario or one for all."""
    supplies = np.atleast_2d(model.demand.supplies)
    return np.asarray(sent - np.minimum(sent, supplies))


def left_over(model: Model, sent: Array) -> Array:
    """The units that each vertex is left with, with a row for each scenario or one for all."""
    return np.asarray(np.maximum(sent, np.atleast_2d(model.demand.supplies)) - sent)


def demand_met(model: Model, sent: Array) -> Array:
    """The share of each scenario's demand that is met; 1 where there is none."""
    wanted = -np.minimum(model.by_scenario(model.demand.supplies), 0)
    demand, met = wanted.sum(axis=1, dtype=float), np.clip(-sent, 0, wanted).sum(axis=1, dtype=float)
    return np.asarray(np.divide(met, demand, out=np.ones(model.scenarios), where=demand > 0))


def cost_parts(model: Model, plan: Ints) -> dict[str, Array]:
    """What a plan pays in each scenario, in ticks: for transport, and for each other thing that has a price."""
    parts = {"transport": _paid(model.costs, plan)}
    if model.vertex_costs or model.shortage or model.leftover:
        moved = traffic(model, plan)
        if model.vertex_costs:
            parts["handling"] = _paid(model.vertex_costs, moved.handled)
        if model.shortage:
            parts["shortage"] = dot(lacking(model, moved.sent), model.shortage.values)
        if model.leftover:
            parts["leftover"] = dot(left_over(model, moved.sent), model.leftover.values)
    if model.overflow:
        used = np.flatnonzero(plan)
        above = plan[used] - np.minimum(plan[used], np.atleast_2d(model.capacities)[:, used])
        parts["overflow"] = dot(above, model.overflow.values[used])
    if model.change_cost and model.current is not None:
        parts["change"] = _paid(model.change_cost, np.abs(plan - model.current))
    return {name: np.broadcast_to(part, model.scenarios) for name, part in parts.items()}


def scenario_costs(model: Model, plan: Ints) -> Array:
    """In ticks: floats, or else int64 where that is safe, and Python's integers where it is not."""
    costs: Any = sum(cost_parts(model, plan).values())
    return np.asarray(costs)


def _paid(prices: Prices, amounts: Array) -> Array:
    values, used = np.atleast_2d(prices.values), np.flatnonzero(amounts)
    step = max(1, _BLOCK // max(1, len(used)))
    return np.concatenate([dot(values[row : row + step, used], amounts[used]) for row in range(0, len(values), step)])

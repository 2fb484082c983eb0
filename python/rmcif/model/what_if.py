"""A model with something changed: places closed, or demand scaled or averaged.

A change that the user asked for leaves a note, so that no summary or report passes for the real thing.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, Final

import numpy as np

from rmcif.errors import InputError, listing, quote
from rmcif.model import given
from rmcif.model.arguments import real
from rmcif.model.building import model_from
from rmcif.model.model import Model
from rmcif.model.numbers import UNLIMITED, Array, Ints, Mask, apportioned, frozen

WHAT_IF: Final = "What if: "  # how those notes begin


def without(model: Model, places: Sequence[Any]) -> Model:
    """With each of `places` closed: a vertex, every arc from a tail to a head, or the arcs with an id."""
    graph, arcs, vertices = model.graph, np.zeros(model.arcs, dtype=bool), np.zeros(model.vertices, dtype=bool)
    names = []
    for place in places:
        if not isinstance(place, tuple | list):
            if (found := _with_id(model, place)).any():
                arcs |= found
            else:
                vertices |= _named(model, place, "vertex to close")
            names.append(str(place))
            continue
        if len(place) != 2:
            raise InputError(f"Close a vertex or a pair (tail, head), not {quote(place)}.")
        tails, heads = _named(model, place[0], "tail"), _named(model, place[1], "head")
        if not (found := tails[graph.tails] & heads[graph.heads]).any():
            hint = " There is one the other way." * bool((heads[graph.tails] & tails[graph.heads]).any())
            raise InputError(f"There is no arc from {quote(place[0])} to {quote(place[1])} to close.{hint}")
        arcs |= found
        names.append(f"{place[0]} → {place[1]}")
    note = f"{listing(names, len(names), 20)} {'is' if len(names) == 1 else 'are'} closed."
    limits = {name: model.amount(steps) for name, steps in closing(model, arcs, vertices).items()}
    return _rebuilt(model, limits, note) if names else model


def closing(model: Model, arcs: Mask, vertices: Mask) -> dict[str, Any]:
    """The limits with these closed. What is closed is no longer held to a least amount, but its demand remains."""
    arcs = arcs | vertices[model.graph.tails] | vertices[model.graph.heads]
    limits = {"capacities": (arcs, model.capacities), "lower": (arcs, model.lower)}
    if model.min_supplies is not None:
        limits["min_supplies"] = vertices, model.min_supplies
    return {name: frozen(np.where(closed, 0, values)) for name, (closed, values) in limits.items()}


def with_scaled_demand(model: Model, factor: float) -> Model:
    """Supplies that must all be sent grow with the demand. Those that are only limits stay as they are."""
    demand, exact = model.demand, Fraction(str(real(factor, "The factor for the demand", 1e9)))
    note = f"demand is {factor:g} times as large."
    if demand.source is not None:
        if demand.is_max or demand.amount is None:
            raise InputError("There is no demand to scale: as much as can be is sent from the source to the sink.")
        return _rebuilt(model, {"flow_value": model.amount(math.floor(demand.amount * exact + Fraction(1, 2)))}, note)
    is_balanced = not (model.surplus or demand.is_max or model.shortage is not None)

    def scaled(amounts: Ints) -> Array:
        return apportioned(amounts.astype(object) * exact.numerator, exact.denominator)

    def row(supplies: Ints) -> Array:
        offered = np.maximum(supplies, 0)
        return np.asarray((scaled(offered) if is_balanced else offered) - scaled(-np.minimum(supplies, 0)))

    rows = np.array([row(supplies) for supplies in np.atleast_2d(demand.supplies)]).reshape(demand.supplies.shape)
    supplies = replace(model, demand=demand._replace(supplies=np.clip(rows, -UNLIMITED, UNLIMITED).astype(np.int64)))
    note += " So are the supplies, which must match it." * is_balanced
    return _rebuilt(model, {"supplies": given.argument(supplies, "supplies")}, note)


def on_average(model: Model) -> Model:
    """With each supply and capacity at its mean, in whole steps. A plan for it keeps the model's unpriced limits."""

    def mean(rows: Ints) -> Ints:
        if rows.ndim == 1:
            return rows
        most = rows.max(axis=0)
        is_fixed = (most == UNLIMITED) | (most == rows.min(axis=0))
        means = np.rint(np.where(is_fixed, 0, np.einsum("s,si->i", model.probabilities, rows)))
        return frozen(np.where(is_fixed, most, means.astype(np.int64)))

    demand, capacities = model.demand._replace(supplies=mean(model.demand.supplies)), mean(model.capacities)
    return replace(
        model, demand=demand, capacities=capacities, inherited_reach=model.reach, inherited_bounds=model.bounds
    )


def _with_id(model: Model, name: Any) -> Mask:
    """The arcs that have this id. A vertex of the same name comes first."""
    if model.origin.id_column is None or model.graph.position(name) is not None:
        return np.zeros(model.arcs, dtype=bool)
    return np.asarray(model.origin.columns[model.origin.id_column].astype(str) == str(name))


def _named(model: Model, label: Any, role: str) -> Mask:
    """The vertices that results show under a name: two, for a name on both sides of a matrix."""
    graph, found = model.graph, np.zeros(model.vertices, dtype=bool)
    twins = [own for own, shown in model.origin.shown.items() if str(shown) == str(label)]
    is_own = graph.position(label) is not None or not twins
    found[[graph.find(name, role) for name in twins + [label] * is_own]] = True
    return found


def _rebuilt(model: Model, changes: dict[str, Any], note: str) -> Model:
    origin = replace(model.origin, notes=(*model.origin.notes, WHAT_IF + note))
    return model_from(model.graph, given.replaced(model, changes), origin)

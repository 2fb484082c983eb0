"""The limits that could be raised, and the model with one of them raised or its place closed.

Changes are made to the model and not to its arguments, so a flow value of "max" keeps the amount that it had.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rmcif.model.model import Model
from rmcif.model.numbers import UNLIMITED, Ints, Mask, frozen
from rmcif.model.what_if import closing

CAPACITY, THROUGHPUT, SUPPLY = "capacity", "throughput", "supply"


class Limit(NamedTuple):
    kind: str
    place: int
    """The position of an arc, for a capacity, and else of a vertex."""


def raisable(model: Model) -> dict[str, Mask]:
    """For each kind, the places that have such a limit. A supply is one where the source is free to keep some."""
    supplies, barred = np.atleast_2d(model.demand.supplies), model.costs.barred
    is_open = True if barred is None else ~barred.any(axis=0)
    is_spare = (supplies.min(axis=0) > 0) & (supplies.max(axis=0) < UNLIMITED)
    is_spare &= (model.bounds.least < model.bounds.most) & (model.demand.source is None)
    if model.leftover is not None:
        is_spare &= model.leftover.values == 0
    return {
        CAPACITY: is_open & (np.atleast_2d(model.capacities).min(axis=0) < UNLIMITED),
        THROUGHPUT: np.zeros(model.vertices, dtype=bool) if model.throughput is None else model.throughput < UNLIMITED,
        SUPPLY: is_spare,
    }


def limits_where(chosen: dict[str, Mask]) -> list[Limit]:
    return [Limit(kind, place) for kind, places in chosen.items() for place in np.flatnonzero(places).tolist()]


def raised(model: Model, limits: Iterable[Limit], extra: int) -> Model:
    """With `extra` more steps of each of these limits, in every scenario."""
    places: dict[str, list[int]] = {kind: [] for kind in (CAPACITY, THROUGHPUT, SUPPLY)}
    for kind, place in limits:
        places[kind].append(place)

    def more(amounts: Ints, kind: str) -> Ints:
        if not places[kind]:
            return amounts
        amounts = amounts.copy()
        amounts[..., places[kind]] = np.minimum(amounts[..., places[kind]], UNLIMITED - extra) + extra
        return frozen(amounts)

    return replace(
        model,
        capacities=more(model.capacities, CAPACITY),
        throughput=None if model.throughput is None else more(model.throughput, THROUGHPUT),
        demand=model.demand._replace(supplies=more(model.demand.supplies, SUPPLY)),
    )


def closed(model: Model, limit: Limit) -> Model:
    arcs, vertices = np.zeros(model.arcs, dtype=bool), np.zeros(model.vertices, dtype=bool)
    (arcs if limit.kind == CAPACITY else vertices)[limit.place] = True
    return replace(model, **closing(model, arcs, vertices))


def arcs_of(model: Model, limit: Limit) -> Ints:
    """The arcs that close with a limit's place."""
    if limit.kind == CAPACITY:
        return np.array([limit.place])
    return np.flatnonzero((model.graph.tails == limit.place) | (model.graph.heads == limit.place))


def has_floor(model: Model, limit: Limit) -> bool:
    """Whether closing the place lifts a least amount, which may make the plan cheaper."""
    arcs, (lower, upper, least, _) = arcs_of(model, limit), model.bounds
    is_held = limit.kind != CAPACITY and model.min_supplies is not None and least[limit.place] > 0
    return bool(is_held or (lower[arcs] > 0).any() or (upper[arcs] < 0).any())

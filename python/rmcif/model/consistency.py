"""Checks that the parts of a model agree with each other."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from rmcif.errors import InputError, option
from rmcif.model.demand import check_balance
from rmcif.model.model import Model
from rmcif.model.numbers import UNLIMITED, Mask, first


def check_model(model: Model, arc_name: Callable[[int], str]) -> None:
    _check_arcs(model, arc_name)
    _check_demand(model)
    _check_handling(model, arc_name)
    if model.change_cost is not None and model.current is None:
        raise InputError(
            f"{option('change_cost')} prices a change from today's plan, so give that plan as {option('current')}."
        )


def counts_handling(model: Model) -> Mask:
    """The vertices where what is handled has a limit or a price."""
    counted = np.zeros(model.vertices, dtype=bool)
    if model.throughput is not None:
        counted |= model.throughput != UNLIMITED
    if model.vertex_costs is not None:
        counted |= np.atleast_2d(model.vertex_costs.values).any(axis=0)
    return counted


def _check_arcs(model: Model, arc_name: Callable[[int], str]) -> None:
    lower, capacities = model.lower, model.capacities
    if (wrong := capacities < np.minimum(lower, 0)).any():
        *scenario, arc = first(wrong)
        words = " ".join([arc_name(arc), *map(model.within, scenario)])
        fault = f"is below its lower bound, {model.amount_text(lower[arc])}" if lower[arc] else "is negative"
        raise InputError(
            f"The capacity of {words} is {model.amount_text(capacities[(*scenario, arc)])}, which {fault}."
        )
    if (wrong := lower > model.bounds.upper).any():
        (arc,) = first(wrong)
        upper, where = model.capacity_words(arc)
        raise InputError(
            f"The capacity of {arc_name(arc)}{where} is {upper}, which is below its lower bound, "
            f"{model.amount_text(lower[arc])}."
        )


def _check_demand(model: Model) -> None:
    demand, name, text = model.demand, model.graph.vertex_name, model.amount_text
    if demand.is_max and model.shortage is not None:
        raise InputError(
            f"{option('flow_value', 'max')} sends all that it can, and {option('shortage')} what pays. Give only one."
        )
    if model.shortage is None and not demand.is_max:
        check_balance(np.atleast_2d(demand.supplies)[0], model.surplus, model.step)
    if model.min_supplies is not None:
        if demand.source is not None or not (model.surplus or demand.is_max or model.shortage is not None):
            raise InputError(f"A least supply needs {option('supplies')} and {option('surplus', True)}.")
        if (wrong := (model.min_supplies < 0) | (model.min_supplies > np.maximum(model.reach.most, 0))).any():
            (vertex,) = first(wrong)
            raise InputError(
                f"The least supply of {name(vertex)} is {text(model.min_supplies[vertex])}, but must be from 0 to "
                f"its supply, {text(max(model.reach.most[vertex], 0))}."
            )
    if (wrong := model.bounds.least > model.bounds.most).any():
        (vertex,) = first(wrong)
        raise InputError(
            f"No amount suits {name(vertex)} in every scenario: it must send at least "
            f"{text(model.bounds.least[vertex])} and at most {text(model.bounds.most[vertex])}. Give it a finite price "
            "for a shortage or a leftover."
        )
    endless = model.reach.most == UNLIMITED
    keeps = model.reach.least < 0
    if model.leftover is not None:
        keeps |= (model.leftover.values > 0) | (model.bounds.least == UNLIMITED)
    if (endless & keeps).any():
        raise InputError(
            f"The supply of {name(*first(endless & keeps))} is unlimited, so it can have no demand and no price for "
            "a leftover."
        )


def _check_handling(model: Model, arc_name: Callable[[int], str]) -> None:
    if model.throughput is None and model.vertex_costs is None:
        return
    graph, counted = model.graph, counts_handling(model)
    if model.throughput is not None and (model.throughput < 0).any():
        (vertex,) = first(model.throughput < 0)
        raise InputError(
            f"The throughput of {graph.vertex_name(vertex)} is {model.amount_text(model.throughput[vertex])}, which "
            "is negative."
        )
    if (wrong := (model.lower < 0) & (counted[graph.tails] | counted[graph.heads])).any():
        raise InputError(
            f"The lower bound of {arc_name(*first(wrong))} is negative, which throughput and vertex_costs do not allow "
            "at its ends. Give the way back as an arc of its own."
        )
    if model.vertex_costs is not None:
        gains = (np.atleast_2d(model.vertex_costs.values) < 0).any(axis=0)
        if (wrong := gains & (model.reach.least < 0) & (model.reach.most > 0)).any():
            raise InputError(
                f"The cost of {graph.vertex_name(*first(wrong))} is negative, which vertex_costs does not allow where "
                "there is supply in one scenario and demand in another."
            )

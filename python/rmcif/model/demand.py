"""What must be sent: a flow value from a source to a sink, or a supply at each vertex."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rmcif.errors import InputError, nearest, option, quote
from rmcif.model import limits
from rmcif.model.by_vertex import Listed, listed
from rmcif.model.numbers import UNLIMITED, Array, Ints, as_array, first, frozen, number, total
from rmcif.model.rounding import Rounding
from rmcif.model.steps import amount_text, from_steps
from rmcif.model.vertices import Graph, Label, as_label, key


class Demand(NamedTuple):
    """A source and a sink have `supplies` too, which are `amount` and its negative."""

    supplies: Ints
    """By vertex, or scenarios x vertices. A supply may be UNLIMITED."""
    source: int | None = None
    sink: int | None = None
    is_max: bool = False
    amount: int | None = None
    """What is sent in all, if a flow value says so. For "max" it is None until `sending` fills it in."""
    listed: tuple[int, ...] | None = None
    """The vertices named, if supplies came as a mapping."""

    def sending(self, amount: int) -> Demand:
        """This demand with its flow value set."""
        if self.source is None:
            return self._replace(amount=amount)
        supplies = np.zeros_like(self.supplies)
        supplies[self.source], supplies[self.sink] = amount, -amount
        return self._replace(supplies=frozen(supplies), amount=amount)


def demand_of(
    graph: Graph,
    source: Any,
    sink: Any,
    flow_value: Any,
    supplies: Any,
    *,
    spare: bool,
    rows: Callable[[Any], Any],
    rounding: Rounding,
) -> tuple[Graph, Demand]:
    """The checked demand, and the graph with any vertex that only the supplies name.

    With `spare`, sources may keep what is not needed. `rows` orders what has a row for each scenario.
    """
    trio = {"source": source, "sink": sink, "flow_value": flow_value}
    missing = [name for name, value in trio.items() if value is None]
    is_max = isinstance(flow_value, str) and flow_value.strip().lower() == "max"
    if supplies is None and not missing:
        return graph, _between(graph, source, sink, None if is_max else flow_value, rounding)
    ends = f"{option('source')}, {option('sink')} and {option('flow_value')}"
    if supplies is None:
        pairing = f" To pair off tails with heads, read the arcs with {option('assign', True)}."
        raise InputError(
            f"Say what to send: give {ends} (a number or 'max'), or else {option('supplies')}. "
            f"Missing: {', '.join(map(option, missing))}.{pairing if len(missing) == len(trio) else ''}"
        )
    if len(missing) + is_max < len(trio):
        raise InputError(
            f"Give either {ends}, or {option('supplies')}, but not both. "
            f"With supplies, the only {option('flow_value')} is 'max'."
        )
    if (mapping := listed(supplies, "supplies", rows)) is not None:
        graph, amounts, named = _by_label(graph, mapping, spare or is_max, rounding)
    else:
        graph, amounts, named = *_by_position(graph, as_array(supplies, "supplies"), spare or is_max, rounding), None
    return graph, Demand(amounts[0] if amounts.shape[:-1] == (1,) else amounts, is_max=is_max, listed=named)


def _between(graph: Graph, source: Any, sink: Any, flow_value: Any, rounding: Rounding) -> Demand:
    start, end = graph.find(source, "source"), graph.find(sink, "sink")
    if start == end:
        raise InputError(f"The source and the sink are the same vertex, {quote(source)}.")
    demand = Demand(np.zeros(len(graph.labels), dtype=np.int64), start, end, flow_value is None)
    if demand.is_max:
        return demand
    label = as_label(flow_value)
    value = number(None if isinstance(flow_value, bool | np.bool_) else flow_value if label is None else key(label))
    if value is None or not 0 <= value < math.inf:
        raise InputError(f"{option('flow_value')} is {quote(flow_value)}, but must be a number from 0 up, or 'max'.")
    limits.check(int(value), limits.AMOUNT, "units in flow_value")
    steps = rounding.steps("flow_value", np.array([value]), lambda _: option("flow_value"))
    return demand.sending(int(steps[0]))


def _amounts(array: Array, label: Callable[[int], Label], spare: bool, rounding: Rounding) -> Ints:
    """Supplies in steps. Where sources keep what is not needed, one past the limit stands for "enough"."""

    def place(*at: int) -> str:
        return f"The supply of vertex {quote(label(at[-1]))}" + (f" in row {at[0]}" if len(at) > 1 else "")

    def steps(amounts: Array) -> Ints:
        return rounding.steps("supplies", amounts, place, balanced=not spare, label=label)

    if not spare:
        return steps(array)
    most = min(limits.AMOUNT, from_steps(limits.AMOUNT, rounding.step))
    if array.dtype == object:
        enough = np.vectorize(lambda x: isinstance(x, int | float) and x > most, otypes=[bool])(array)
    else:
        enough = array.astype(np.float64) > most
    if not enough.any():
        return steps(array)
    return frozen(np.where(enough, UNLIMITED, steps(np.where(enough, 0, array))))


def _by_position(graph: Graph, array: Array, spare: bool, rounding: Rounding) -> tuple[Graph, Ints]:
    if array.ndim not in (1, 2) or (array.ndim == 2 and not len(array)):
        raise InputError(
            "supplies must be a sequence indexed by vertex, scenarios x vertices, or a mapping from label to amount."
        )
    count = array.shape[-1]
    limits.check_size(vertices=count)
    if array.ndim == 1 or count != len(graph.labels):
        graph = graph.numbered(count)
    return graph, _amounts(array, graph.label, spare, rounding)


def _by_label(graph: Graph, mapping: Listed, spare: bool, rounding: Rounding) -> tuple[Graph, Ints, tuple[int, ...]]:
    amounts = _amounts(mapping.values, mapping.labels.__getitem__, spare, rounding)
    isolated = {}
    for i, name in enumerate(mapping.labels):
        if graph.position(name) is None and (label := as_label(name)) is not None:
            # A vertex on no arc that must send or receive is far more often a misspelling.
            own = amounts[..., i]
            if not own.any() or (spare and own.min() >= 0 and nearest(name, graph.labels.tolist()) is None):
                isolated[key(label)] = label
    if isolated:
        graph = graph.with_vertices(list(isolated.values()))
    named = mapping.positions(graph, "supplies")
    return graph, frozen(Listed(mapping.labels, amounts).spread(named, len(graph.labels), 0)), named


def check_balance(supplies: Ints, surplus: bool, step: float | None = None) -> None:
    """Supplies that are the same in every scenario, and must be met in full."""
    offered, needed = total(supplies[supplies > 0]), -total(supplies[supplies < 0])
    if offered == needed or (surplus and offered > needed):
        return
    advice = (
        f"With {option('surplus', True)}, sources keep what is not needed."
        if offered > needed
        else f"With {option('flow_value', 'max')}, as much as can be is sent; or give {option('shortage')}."
    )
    offers, needs, excess = (amount_text(from_steps(steps, step)) for steps in (offered, needed, offered - needed))
    raise InputError(
        f"The supplies are unbalanced: sources offer {offers} and sinks need {needs}, so they sum to {excess}, not 0. "
        f"{advice}"
    )


def check_priced(graph: Graph, supplies: Ints, priced: Any) -> None:
    """A supply may differ by scenario only at the vertices where a shortage is `priced`."""
    if supplies.ndim == 2 and (unpriced := (supplies != supplies[0]).any(axis=0) & ~np.asarray(priced)).any():
        raise InputError(
            f"The supply or demand of {graph.vertex_name(*first(unpriced))} differs by scenario, so one plan cannot "
            f"always meet it. Give {option('shortage')}, the price of each unit that a vertex lacks; inf means never."
        )

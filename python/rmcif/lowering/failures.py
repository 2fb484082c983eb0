"""The core's failures, retold with the user's own vertices and arcs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rmcif._core import Error
from rmcif.errors import InfeasibleError, InputError, RmcifError, listing, option
from rmcif.lowering.network import Network
from rmcif.lowering.sample import Sample
from rmcif.lowering.stretches import Stretches
from rmcif.model.criteria import no_ratio
from rmcif.model.numbers import UNLIMITED
from rmcif.model.rounding import ROUNDED, SMALLER_STEP


class NegativeCycle(InputError):
    """Unlimited arcs form a cycle that gains in some scenario."""


@contextmanager
def translating(network: Network, stretches: Stretches, sample: Sample) -> Iterator[None]:
    """Raise the core's errors as the package's."""
    try:
        yield
    except Error as error:
        raise _translated(network, stretches, sample, *error.args) from None


def _translated(
    network: Network, stretches: Stretches, sample: Sample, kind: str, message: str, details: dict[str, Any]
) -> RmcifError:
    model = network.model
    if kind == "infeasible":
        cut = sorted({stretches.network_arc(stretch) for stretch in details["cut"]})
        return _infeasible(network, details["max_flow"], details["required"], cut)
    if kind == "unbounded":
        cycle = [arc for arc in map(stretches.network_arc, details["cycle"]) if arc < model.arcs]
        row = details["scenario"]
        where = model.within(sample.singles[row]) if row < len(sample.singles) else "in some scenario"
        return NegativeCycle(
            f"One scenario's cost is unbounded: {where}, the cycle of "
            f"{listing(map(model.graph.arc_name, cycle), len(cycle), shown=20)} has a negative cost and unlimited "
            "capacity. Give one of its arcs a capacity."
        )
    if kind == "range":
        return InputError(
            f"The numbers are too large for exact arithmetic: {message}. "
            + ("Measure the costs or the amounts in a larger unit." if model.step is None else "Use a larger step.")
        )
    if kind == "no_ratio":
        return no_ratio(model, sample.singles[details["scenario"]], details["optimum"])
    return RmcifError(message) if kind == "internal" else InputError(message)


def _infeasible(network: Network, sent: int, required: int, cut: list[int]) -> InfeasibleError:
    model = network.model
    # Closing one vertex closes many arcs, which must not crowd out the limits that could be raised.
    closed = {arc for arc in cut if arc < model.arcs and network.capacities[arc] == network.lower[arc] == 0}
    places = [words for arc in sorted(cut, key=closed.__contains__) if (words := _bottleneck(network, arc))]
    has_floor = (network.lower[network.supply_arcs] > 0).any() or model.demand.is_max
    if 0 <= sent < required and not has_floor:
        some, every = model.amount_text(sent), model.amount_text(required)
        message = f"The demand cannot be met: only {some} of {every} units can be sent."
    else:
        message = f"No flow keeps to all the {'least supplies, ' * bool(has_floor)}lower bounds and capacities."
    if places:
        message += f" The bottleneck is {listing(places, len(places))}."
    else:
        message += (
            " No arc leads from the supply that is left to the demand that is left."
            f" An arc runs one way, unless it is read with {option('two_way', True)}."
        )
    if roundings := [note for note in model.origin.notes if note.startswith(ROUNDED)]:
        message = " ".join([message, *roundings, SMALLER_STEP])
    return InfeasibleError(message, model.amount(sent), (arc for arc in cut if arc < model.arcs))


def _bottleneck(network: Network, arc: int) -> str | None:
    model, capacity, lower = network.model, network.capacities[arc], network.lower[arc]
    text = model.amount_text
    if arc < model.arcs:
        bounds = [f"lower bound {text(lower)}"] if lower else []
        if capacity != UNLIMITED:
            bounds.append("".join(["capacity ", *model.capacity_words(arc)]))
        return model.graph.arc_name(arc) + (f" with {' and '.join(bounds)}" if bounds else "")
    if arc < network.handling_arcs.stop:
        vertex = network.split[arc - model.arcs]
        return None if capacity == UNLIMITED else f"{model.graph.vertex_name(vertex)} with throughput {text(capacity)}"
    if arc < network.supply_arcs.stop:
        vertex = network.supplied[arc - network.supply_arcs.start]
        if lower > 0 and model.reach.least[vertex] < lower:
            return f"{model.graph.vertex_name(vertex)}, which may be left with none of its supply of {text(lower)}"
        if lower > 0:
            return f"{model.graph.vertex_name(vertex)} with least supply {text(lower)}"
        if model.bounds.most[vertex] == capacity > 0:
            return f"{model.graph.vertex_name(vertex)} with supply {text(capacity)}"
    return None

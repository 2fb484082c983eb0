"""A plan's routes on the terminal, where they are few enough to read there."""

import numpy as np

from rmcif.instance import model_of
from rmcif.results.plan import plan_behind
from rmcif.results.result import Result, instance_behind
from rmcif.results.routes import trips
from rmcif.results.words import printable, which_arc

_MOST_ROUTES, _MOST_ARCS = 20, 300


def few_routes(result: Result) -> list[str]:
    """A line for each route, or none."""
    model = model_of(instance_behind(result))
    found = trips(model.graph, plan_behind(result)) if np.count_nonzero(result.flow) <= _MOST_ARCS else []
    if not 0 < len(found) <= _MOST_ROUTES:
        return []

    def leg(arc: int, stop: int) -> str:
        return f" -> {model.shown_labels[stop]}{which_arc(model, arc)}"

    width = max(len(model.amount_text(trip.amount)) for trip in found)
    lines = [
        f"  {model.amount_text(amount):>{width}}  {model.shown_labels[stops[0]]}{''.join(map(leg, arcs, stops[1:]))}"
        for stops, arcs, amount in found
    ]
    return ["Routes", *map(printable, lines)]

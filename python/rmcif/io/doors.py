"""Tables that are passed where the lower floors take arrays. Anything else goes through as it is, and at once."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from rmcif.errors import InputError
from rmcif.files import as_path
from rmcif.io.draft import Draft
from rmcif.io.guess.choices import Choices, is_table, tables_among
from rmcif.io.remarks import announce, naming
from rmcif.model.attributes import ATTRIBUTES
from rmcif.model.model import Model
from rmcif.model.numbers import first
from rmcif.model.origin import Origin
from rmcif.model.vertices import Graph
from rmcif.results.result import Result

if TYPE_CHECKING:
    from rmcif.io.guess.sketch import Sketch


def _sketch(graph: Graph, origin: Origin, model: dict[str, Any]) -> tuple[Sketch, Draft]:
    from rmcif.io.reading import new_sketch

    words = {name: dict(getattr(origin, name)) for name in ("headers", "columns", "shown")}
    words["headers"].pop("cost", None)
    return new_sketch(model, ["capacities"]), Draft(graph, {}, id_column=origin.id_column, **words)  # type: ignore[arg-type]


def as_amounts(model: Model, flow: Any) -> Any:
    """A plan in the user's units, with a table or its path matched to the arcs."""
    if not is_table(flow):
        return flow
    from rmcif.io.guess.whole import add_plan

    sketch, network = _sketch(model.graph, model.origin, {})
    add_plan(sketch, flow, network)
    amounts = sketch.loader().plan(network) if sketch.job.current else sketch.job.model["current"]
    if model.step is None and sketch.job.current and (cell := network.fractions.get("current")):
        raise InputError(f"{cell}, but must be a whole number.")
    announce(sketch.remarks.warnings)
    return amounts


def as_costs(model: Model, costs: Any) -> Any:
    """Scenarios x arcs, with a table of arcs or its path matched to the model's. It may list other arcs too."""
    if not is_table(costs):
        return costs
    from rmcif.io.guess.files import read_files
    from rmcif.io.guess.plans import names_ends
    from rmcif.io.guess.reading import shared_ids
    from rmcif.io.job.parts import as_list
    from rmcif.io.load.matching import matched
    from rmcif.io.reading import read_frame

    sketch, network = _sketch(model.graph, model.origin, {})
    own = {role: network.headers.get(role, role) for role in ("tail", "head")}
    if is_frame := hasattr(type(costs), "columns"):
        names = [*map(str, costs.collect_schema() if hasattr(costs, "collect_schema") else costs.columns)]
        sketch.choices = Choices(columns=own if set(own.values()) <= set(names) else None)
        if not sketch.choices.columns and not names_ends(names, costs):
            return costs
    reading = read_frame(costs, sketch) if is_frame else read_files([as_path(costs)], sketch)
    other, (ours, theirs) = reading.draft, shared_ids([network, reading.draft])
    other.tags = {name: other.columns[own] for name, own in zip(as_list(ours), as_list(theirs), strict=True)}
    with naming(other.place):
        found, rows = matched(other, network), np.full(model.arcs, -1)
        rows[found[found >= 0]] = np.flatnonzero(found >= 0)
        if (rows < 0).any():
            raise InputError(f"The costs have no row for {model.graph.arc_name(*first(rows < 0))}.")
        other.take(rows)
        if other.gap and other.costs.dtype.kind == "f" and np.isnan(other.costs).any():
            raise InputError(f"{other.gap(*first(np.isnan(other.costs)))}: the cost is missing.")
    announce(reading.remarks.warnings)
    return other.costs


def with_tables(graph: Graph, arguments: dict[str, Any], origin: Origin) -> tuple[Graph, dict[str, Any], Origin]:
    """The arguments of `Instance`, with what any tables of supplies and of today's plan hold."""
    if isinstance(arguments.get("current"), Result):
        arguments = arguments | {"current": arguments["current"].flow}
    if not any(tables_among(arguments.get(name), graph) for name in ("supplies", "current")):
        return graph, arguments, origin
    from rmcif.io.reading import given_arcs, load_guess

    own = {name: arguments.get(name) for name in ("costs", "scenario_names")}
    given = {
        name: x
        for name, x in arguments.items()
        if x is not None and x is not False and name in ATTRIBUTES and name not in own
    }
    sketch, network = _sketch(graph, origin, given)
    loader, draft = load_guess(sketch, lambda: given_arcs(replace(network, arguments=own), sketch))
    announce((remarks := sketch.remarks).warnings)
    said = {"files": (*origin.files, *sketch.library.paths), "notes": (*origin.notes, *remarks.notes)}
    origin = replace(origin, **said, warnings=(*origin.warnings, *remarks.warnings), **loader.origin)  # type: ignore[arg-type]
    return draft.graph, arguments | draft.arguments | {"costs": arguments["costs"]}, origin

"""networkx graphs, by networkx's conventions."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from contextlib import suppress
from datetime import timedelta
from typing import Any

import numpy as np

from rmcif.errors import InputError, nearest, quote, suggest
from rmcif.instance import Instance
from rmcif.io.draft import Draft
from rmcif.io.guess.choices import as_names
from rmcif.io.reading import given_arcs, guessed, new_sketch
from rmcif.model import limits
from rmcif.model.numbers import number
from rmcif.model.vertices import Graph, as_label, listed_graph


def from_networkx(
    graph: Any,
    scenarios: Any,
    *,
    demand: str | None = None,
    capacity: str | None = None,
    **keywords: Any,
) -> Instance:
    """See `Instance.from_networkx`. A node that is no string or integer, such as a tuple, is labelled by its text."""
    sketch = new_sketch(keywords, ["demand", "capacity"])
    given, choices = sketch.job.model, sketch.choices
    if not hasattr(graph, "is_directed"):
        raise InputError(f"Expected a networkx graph, not a {type(graph).__name__}.")
    names = as_names(scenarios) or ["weight"]
    edges = list(graph.edges(data=True))
    limits.check_size(vertices=len(graph), arcs=len(edges), scenarios=len(names))
    position = {node: i for i, node in enumerate(graph)}
    labels = listed_graph(list(map(_label, graph))).labels
    tails, heads = (np.array([position[edge[end]] for edge in edges], dtype=np.int64) for end in (0, 1))

    attributes = {name: None for _, _, data in edges for name in data}
    for name in names:
        if edges and name not in attributes:
            raise InputError(f"No edge has the attribute {quote(name)}.{suggest(name, attributes)}")
    capacity = _attribute("capacity", capacity, [name for name in attributes if name not in names], "edge")
    arguments: dict[str, Any] = {
        "costs": [[_value(data.get(name)) for _, _, data in edges] for name in names],
        "capacities": [_value(data.get(capacity)) for _, _, data in edges],
        "lower": None if "lower" in names else [_value(data.get("lower", 0)) for _, _, data in edges],
        "scenario_names": names,
    }
    if capacity in names:
        raise InputError(f"{quote(capacity)} holds the edges' capacities, and is no scenario.")
    if not graph.is_directed() and any(x != 0 for x in arguments["lower"] or ()):
        raise InputError("An undirected edge has a lower bound, but no direction in which to send it. Use a DiGraph.")
    # A node is found as networkx finds it, however it prints.
    label_of = dict(zip(graph, labels.tolist(), strict=True))
    for name, value in given.items():
        if name in ("source", "sink") and isinstance(value, Hashable):
            given[name] = label_of.get(value, value)
        elif isinstance(value, Mapping) and name != "probabilities":
            given[name] = {label_of.get(node, node): own for node, own in value.items()}
    if given.keys().isdisjoint({"source", "sink", "supplies", "demands"}):
        arguments["supplies"] = _supplies(graph.nodes, demand)
    choices.two_way |= not graph.is_directed()
    return guessed(sketch, lambda: given_arcs(Draft(Graph(labels, tails, heads), arguments), sketch))


def _label(node: Any) -> Any:
    return as_label(node) if as_label(node) is not None else str(_plain(node))


def _plain(node: Any) -> Any:
    """A node without NumPy's scalars, which print with their type."""
    if type(node) is tuple:
        return tuple(map(_plain, node))
    return node.item() if isinstance(node, np.number | np.str_) else node


def _value(value: Any) -> Any:
    """A number that is held as text, as DOT and untyped GraphML files give them, or as a duration in seconds."""
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, np.timedelta64):
        with suppress(TypeError):  # months and years have no one length
            return float(value / np.timedelta64(1, "s"))
        return str(value)
    if isinstance(value, str):
        for kind in (int, float):
            with suppress(ValueError):
                return kind(value.strip('"'))
    return value


def _attribute(role: str, given: str | None, present: list[Any], kind: str) -> str:
    """The attribute for a role. One that is absent has a default, so a misspelling would go unnoticed."""
    name = given or role
    if given is None and role not in present and (match := nearest(role, present, cutoff=0.82)) is not None:
        raise InputError(f"No {kind} has the attribute {quote(name)}. Did you mean {role}={quote(match)}?")
    if name not in present and name != role:
        raise InputError(f"No {kind} has the attribute {quote(name)}.{suggest(name, present)}")
    return name


def _supplies(nodes: Mapping[Any, Mapping[str, Any]], name: str | None) -> dict[Any, Any] | None:
    name = _attribute("demand", name, list({key for data in nodes.values() for key in data}), "node")
    supplies = {}
    for node, data in nodes.items():
        if name in data:
            if (demand := number(_value(data[name]))) is None:
                raise InputError(f"The demand of node {quote(node)} is {quote(data[name])}, not a number.")
            supplies[_label(node)] = -demand
    return supplies or None

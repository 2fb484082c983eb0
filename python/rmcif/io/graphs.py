"""networkx graphs, by networkx's conventions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from rmcif.errors import InputError, nearest, quote, suggest
from rmcif.instance import Instance, limits
from rmcif.instance.numbers import number
from rmcif.instance.vertices import Graph, as_label, listed_graph
from rmcif.io.draft import DEMAND, Draft, as_names, check_keywords


def from_networkx(graph: Any, scenarios: Any, *, two_way: bool = False, **keywords: Any) -> Instance:
    """See `Instance.from_networkx`. A node that is no string or integer, such as a tuple, is labelled by its text."""
    check_keywords(keywords, ["scenarios", "two_way"])
    if not hasattr(graph, "is_directed"):
        raise InputError(f"Expected a networkx graph, not a {type(graph).__name__}.")
    names = as_names(scenarios) or ["weight"]
    edges = list(graph.edges(data=True))
    limits.check_size(vertices=len(graph), arcs=len(edges), scenarios=len(names))
    position = {node: i for i, node in enumerate(graph)}
    labels = listed_graph([str(node) if as_label(node) is None else node for node in graph]).labels
    tails, heads = (np.array([position[edge[end]] for edge in edges], dtype=np.int64) for end in (0, 1))

    attributes = {name: None for _, _, data in edges for name in data}
    for name in names:
        if edges and name not in attributes:
            raise InputError(f"No edge has the attribute {quote(name)}.{suggest(name, attributes)}")
    _refuse_misspelt("capacity", [name for name in attributes if name not in names], "edge")
    arguments = {
        "costs": [[data.get(name) for _, _, data in edges] for name in names],
        "capacities": [data.get("capacity") for _, _, data in edges],
        "lower": None if "lower" in names else [data.get("lower", 0) for _, _, data in edges],
        "scenario_names": names,
    }
    if "capacity" in names:
        raise InputError("'capacity' holds the edges' capacities, and is no scenario.")
    if all(keywords.get(name) is None for name in DEMAND):
        arguments["supplies"] = _supplies(graph.nodes)
    draft = Draft(Graph(labels, tails, heads), arguments)
    return draft.build(keywords, two_way=two_way or not graph.is_directed())


def _refuse_misspelt(wanted: str, present: list[Any], kind: str) -> None:
    """An attribute that is absent has a default, so one that is misspelt would go unnoticed."""
    if wanted not in present and (match := nearest(wanted, present, cutoff=0.8)) is not None:
        raise InputError(f"No {kind} has the attribute {wanted!r}. Did you mean that by {quote(match)}? Rename it.")


def _supplies(nodes: Mapping[Any, Mapping[str, Any]]) -> dict[Any, Any] | None:
    _refuse_misspelt("demand", list({name for data in nodes.values() for name in data}), "node")
    supplies = {}
    for node, data in nodes.items():
        if "demand" in data:
            if (demand := number(data["demand"])) is None:
                raise InputError(f"The demand of node {quote(node)} is {quote(data['demand'])}, not a number.")
            supplies[node] = -demand
    return supplies or None

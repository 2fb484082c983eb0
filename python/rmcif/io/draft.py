"""A network on its way to an `Instance`: its arcs, and the constructor's arguments so far."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from rmcif.io.names import positions
from rmcif.model.attributes import names_where
from rmcif.model.numbers import Array, Ints
from rmcif.model.prices import price_array
from rmcif.model.scenarios import checked_names, checked_probabilities
from rmcif.model.shapes import by_arc, by_scenario
from rmcif.model.vertices import Graph, Label, key, label_array


@dataclass
class Draft:
    """`arguments` are the constructor's, but a cost that the input lacks is NaN. The rest goes to the `Origin`."""

    graph: Graph
    arguments: dict[str, Any]
    row: Callable[[int], str] | None = None
    """Where an arc came from, such as "row 7"."""
    gap: Callable[[int, int], str] | None = None
    """The start of a message on the cost of an arc, in a scenario where it has none. Only tables have gaps."""
    place: str = ""
    """The file, and perhaps the sheet."""
    headers: dict[str, str] = field(default_factory=dict)
    columns: dict[str, Array] = field(default_factory=dict)
    id_column: str | None = None
    shown: dict[Label, Label] = field(default_factory=dict)
    tags: dict[str, Array] = field(default_factory=dict)
    """What tells parallel arcs apart, by header. An id is under ""."""
    origins: int = 0
    """How many of the first vertices of a matrix are its origins."""
    fractions: dict[str, str] = field(default_factory=dict)
    """For each attribute, the first cell that holds a fraction, in case the model must refuse it."""
    is_selection: bool = False
    """Whether the scenarios were picked by name, so that their probabilities need not add up."""
    notes: list[str] = field(default_factory=list)

    def copy(self) -> Draft:
        return replace(self, arguments={**self.arguments}, headers={**self.headers}, shown={**self.shown})

    def arrivals(self) -> dict[Label, Label]:
        """For each name on both sides of a matrix, by its key: the vertex at which its arcs arrive."""
        return {key(name): label for label, name in self.shown.items()}

    def arc_name(self, arc: int) -> str:
        return f"the arc {self.graph.ends(arc)} in {self.row(arc)}" if self.row else self.graph.arc_name(arc)

    @property
    def costs(self) -> Array:
        """Scenarios x arcs."""
        self.arguments["costs"] = price_array(self.arguments["costs"], "costs")
        return by_scenario(self.arguments["costs"], "costs", len(self.graph.tails))

    @property
    def names(self) -> tuple[str, ...]:
        """What the input calls its scenarios."""
        names = self.arguments.get("scenario_names")
        if names is None and "cost" in self.headers:
            return (self.headers["cost"],)
        return checked_names(names, len(self.costs) if names is None else None)

    def on_arcs(self, name: str) -> Array:
        """An argument with a value for each arc, or a row of them for each scenario."""
        given = self.costs if name == "costs" else self.arguments.get(name)
        return by_arc(given, name, len(self.graph.tails), rows=True)

    def select(self, scenarios: Sequence[object] | None) -> None:
        """Keep only these scenarios, in this order."""
        if scenarios is None:
            return
        self.is_selection = True
        names, arguments, gap = self.names, self.arguments, self.gap
        if (kept := positions(scenarios, names, "scenario")) == list(range(len(names))):
            return

        def rows(value: Any, dimensions: int) -> Any:
            if isinstance(value, Mapping):
                return {label: rows(own, 1) for label, own in value.items()}
            array = price_array(value, "A value by scenario") if hasattr(value, "__len__") else np.empty(())
            return array[kept] if array.ndim == dimensions and len(array) == len(names) else value

        if arguments.get("probabilities") is not None:
            arguments["probabilities"] = checked_probabilities(arguments["probabilities"], names)[kept]
        arguments |= {name: rows(arguments[name], 2) for name in names_where(by_scenario=True) if name in arguments}
        arguments["scenario_names"] = [names[scenario] for scenario in kept]
        self.gap = gap and (lambda scenario, arc: gap(kept[scenario], arc))

    def take(self, arcs: Ints) -> None:
        """Keep these arcs, in this order."""
        given = [name for name in names_where(of="arc") if not isinstance(self.arguments.get(name), int | float | None)]
        self.arguments |= {name: self.on_arcs(name)[..., arcs] for name in given}
        self.columns = {name: values[arcs] for name, values in self.columns.items()}
        self.graph = Graph(self.graph.labels, self.graph.tails[arcs], self.graph.heads[arcs])
        self.tags = {name: values[arcs] for name, values in self.tags.items()}
        row, gap = self.row, self.gap
        self.row = row and (lambda arc: row(arcs[arc]))
        self.gap = gap and (lambda scenario, arc: gap(scenario, arcs[arc]))

    def run_both_ways(self) -> None:
        """Follow each arc by its reverse."""
        ends = np.column_stack([self.graph.tails, self.graph.heads])
        self.take(np.arange(len(ends)).repeat(2))
        self.graph = Graph(self.graph.labels, ends.ravel(), ends[:, ::-1].ravel())

    def part_sides(self) -> None:
        """Make two vertices of each that is both a tail and a head, so that nothing passes through it."""
        labels, tails, heads = self.graph.labels, self.graph.tails, self.graph.heads
        sides = np.zeros((2, len(labels)), dtype=bool)
        sides[0, tails] = sides[1, heads] = True
        if len(both := np.flatnonzero(sides.all(axis=0))):
            self.shown |= (copies := _copies(labels[both].tolist(), labels.tolist()))
            moved = np.arange(len(labels))
            moved[both] = len(labels) + np.arange(len(both))
            self.graph = Graph(label_array([*labels.tolist(), *copies]), tails, moved[heads])


def _copies(names: Sequence[Label], taken: Sequence[Label]) -> dict[Label, Label]:
    """For each of `names`, a new label for the vertex at which its arcs arrive."""
    used, mark = set(map(key, taken)), " (to)"
    while any(f"{name}{mark}" in used for name in names):
        mark += "'"
    return {f"{name}{mark}": name for name in names}


def two_sided(origins: Sequence[Label], destinations: Sequence[Label], rows: Ints, columns: Ints) -> Draft:
    """The arcs in these cells of a matrix. A name on both sides is two vertices."""
    known = set(map(key, origins))
    shown = _copies([name for name in destinations if key(name) in known], [*origins, *destinations])
    copies = {name: label for label, name in shown.items()}
    labels = label_array([*origins, *(copies.get(name, name) for name in destinations)])
    return Draft(Graph(labels, rows, columns + len(origins)), {}, shown=shown, origins=len(origins))

"""The arcs of several blocks as one network.

Blocks add arcs, unless they have scenarios of their own and none in common: then they give the same arcs' costs.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Final

import numpy as np

from rmcif.errors import InputError, quote
from rmcif.io.draft import Draft
from rmcif.io.formats.labels import combined, numbered, turns
from rmcif.io.load.matching import arc_keys
from rmcif.io.remarks import at, joint_place, naming
from rmcif.model import limits
from rmcif.model.attributes import ATTRIBUTES, names_where
from rmcif.model.numbers import UNLIMITED, Array, real_numbers
from rmcif.model.vertices import Graph, Label, key, label_array

_OWN: Final = (*names_where(of="arc"), *names_where(of="scenario"))  # parts may differ in these


class Union:
    """The arcs of several parts, each once. `arcs` has, for each part, where its own are among them."""

    def __init__(self, parts: Sequence[Draft], layers: Sequence[int]) -> None:
        """Parts in one layer add arcs, and those in different layers share them. The layer -1 shares with none."""
        limits.check(
            sum(part.costs.size for part in parts), limits.CELLS, "costs (scenarios x arcs) in the files together"
        )
        known: dict[Label, tuple[int, Label]] = {}
        self.ends = []
        for graph in (part.graph for part in parts):
            moved = np.array([known.setdefault(key(x), (len(known), x))[0] for x in graph.labels.tolist()], np.int64)
            self.ends.append((moved[graph.tails], moved[graph.heads]))
        sizes = [len(tails) for tails, _ in self.ends]
        self._starts, layer = np.cumsum([0, *sizes]), np.repeat(layers, sizes)
        self.went_by_order, numbers = False, np.arange(self._starts[-1])
        self._firsts = numbers
        if len(set(layers) - {-1}) > 1:
            tagged = [list(part.tags.values()) for part in parts]
            tags = list(zip(*tagged, strict=True)) if len(set(map(len, tagged))) == 1 else []
            keys = arc_keys([tails * len(known) + heads for tails, heads in self.ends], tags)
            if (
                len(set(layers)) == len(parts)
                and -1 not in layers
                and all(np.array_equal(own, keys[0]) for own in keys)
            ):
                numbers, self._firsts = np.tile(numbers[: sizes[0]], len(parts)), numbers[: sizes[0]]
            else:
                counts = turns(combined(joined := np.concatenate(keys), [layer]))
                numbers, self._firsts = numbered(combined(joined, [counts, (layer < 0).astype(np.int64)]))
                self.went_by_order = bool(counts.any())
        self.arcs = np.split(numbers, self._starts[1:-1])
        tails, heads = (np.concatenate(side)[self._firsts] for side in zip(*self.ends, strict=True))
        self.graph = Graph(label_array([label for _, label in known.values()]), tails, heads)

    def first(self, arc: int) -> tuple[int, int]:
        """The first part that has an arc, and its position there."""
        part = int(self._starts.searchsorted(self._firsts[arc], "right")) - 1
        return part, int(self._firsts[arc] - self._starts[part])


def merged(parts: Sequence[Draft]) -> tuple[Draft, list[Any]]:
    """The network, and where each part's arcs are in it. A part with no scenario names holds in all scenarios."""
    if len(parts) == 1:
        return parts[0].copy(), [slice(None)]
    named = [part.arguments.get("scenario_names") or part.names * (len(part.names) > 1) for part in parts]
    number = {name: i for i, name in enumerate(dict.fromkeys(name for own in named for name in own))}
    rows = [[number[name] for name in own] or list(range(len(number) or 1)) for own in named]
    layer_of = np.arange(len(number))
    for own in (own for own, names in zip(rows, named, strict=True) if names):
        layer_of[np.isin(layer_of, layer_of[own])] = layer_of[own].min()
    union = Union(parts, [layer_of[own[0]] if names else -1 for own, names in zip(rows, named, strict=True)])
    arguments = _beside_arcs(parts) | _numbers(parts, union, rows) | {"scenario_names": list(number) or None}
    draft = Draft(union.graph, arguments, place=joint_place([part.place for part in parts]), origins=parts[0].origins)
    for part in reversed(parts):  # so that the first to say anything wins
        draft.headers |= part.headers
        draft.shown |= part.shown
        draft.fractions |= part.fractions
        draft.notes[:0] = part.notes
        draft.id_column = part.id_column or draft.id_column
    for part, arcs in zip(reversed(parts), reversed(union.arcs), strict=True):
        ids = {str(draft.id_column): part.columns[part.id_column]} if part.id_column else {}
        for ours, theirs in (draft.columns, part.columns | ids), (draft.tags, part.tags):
            for name, values in theirs.items():
                ours.setdefault(name, np.full(len(union.graph.tails), None))[arcs] = values
    draft.columns = {name: _narrowed(values) for name, values in draft.columns.items()}

    def row(arc: int) -> str:
        part, own = union.first(arc)
        place = Path(parts[part].place).name.replace(": Sheet", ", sheet") or f"block {part + 1}"
        return f"{words(own)} of {place}" if (words := parts[part].row) else place

    def gap(scenario: int, arc: int) -> str:
        for part, own, arcs in zip(parts, rows, union.arcs, strict=True):
            if scenario in own and arc in arcs and part.gap:
                return part.gap(own.index(scenario) % len(part.costs), int((arcs == arc).argmax()))
        name = quote(list(number)[scenario])
        return at(draft.place, f"The arc {union.graph.ends(arc)} is in {row(arc)}, but not in {name}")

    draft.row, draft.gap = row, gap
    return draft, list(union.arcs)


def _numbers(parts: Sequence[Draft], union: Union, rows: list[list[int]]) -> dict[str, Any]:
    """The attributes of the arcs. A scenario that states no capacity for an arc has the least of the others'."""
    shape = max(map(max, rows)) + 1, len(union.graph.tails)
    limits.check_table(
        rows=shape[1], columns=shape[0], filled=sum(len(own) * len(a) for own, a in zip(rows, union.arcs, strict=True))
    )
    found = {}
    for name, rule in ATTRIBUTES.items():
        given = [
            (i, _plain(part, name))
            for i, part in enumerate(parts)
            if rule.of == "arc" and part.arguments.get(name) is not None
        ]
        given = [
            (i, own)
            for i, own in given
            if name != "capacities" or "capacity" in parts[i].headers or (own < UNLIMITED).any()
        ]
        if not given:
            continue
        dtype = np.result_type(np.int64 if rule.kind == "amount" else float, *(own for _, own in given))
        default = (
            np.nan if rule.default is None else min(rule.default, UNLIMITED) if dtype.kind == "i" else rule.default
        )
        values, stated = (
            np.full(shape[1 - rule.by_scenario :], x, kind) for x, kind in ((default, dtype), (False, bool))
        )
        for i, own in reversed(given):
            at: Any = (np.array(rows[i])[:, np.newaxis], union.arcs[i]) if rule.by_scenario else union.arcs[i]
            values[at] = np.where(stated[at], np.maximum(values[at], own), own) if name == "lower" else own
            stated[at] = True
        if name == "capacities":
            values = np.where(stated, values, values.min(axis=0))
        found[name] = values[0] if name == "capacities" and (values == values[0]).all() else values
    return found


def _plain(part: Draft, name: str) -> Array:
    """JSON may hold anything."""
    with naming(part.place):
        if (values := part.on_arcs(name)).dtype != object:
            return values
        numbers = real_numbers(values, lambda *at: f"A number of {part.arc_name(at[-1])}", ATTRIBUTES[name].default)
        return np.array(np.clip(numbers, -UNLIMITED, UNLIMITED).tolist()) if name != "costs" else numbers.astype(float)


def _narrowed(values: Array) -> Array:
    return np.array(values.tolist()) if set(map(type, values.tolist())) in ({int}, {float}) else values


def _beside_arcs(parts: Sequence[Draft]) -> dict[str, Any]:
    """What DIMACS and JSON files say beside their arcs, which must be the same in all."""
    said = [{name: x for name, x in part.arguments.items() if name not in _OWN and x is not None} for part in parts]
    for part, other in zip(parts, said, strict=True):
        for name in other.keys() | said[0].keys():
            if not np.array_equal(np.array(other.get(name), dtype=object), np.array(said[0].get(name), dtype=object)):
                raise InputError(f"{parts[0].place} and {part.place} differ in {name}. Only their arcs may differ.")
    return said[0]

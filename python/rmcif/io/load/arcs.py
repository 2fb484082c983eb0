"""From one block to its arcs: an arc for each row, or for each set of rows that differ only in their scenario."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rmcif.errors import InputError, option, quote
from rmcif.io.draft import Draft, two_sided
from rmcif.io.formats.labels import combined, first_repeat, numbered
from rmcif.io.job import parts
from rmcif.io.load import columns
from rmcif.io.load.choosing import ROW
from rmcif.io.load.columns import Column, graph_between
from rmcif.io.load.entries import Entries, Values
from rmcif.io.load.slips import repeated_arcs
from rmcif.io.remarks import at, joint_place
from rmcif.model import limits
from rmcif.model.attributes import ATTRIBUTES, Attribute
from rmcif.model.numbers import UNLIMITED, Array, Ints, first
from rmcif.model.vertices import Graph


def arcs_in(entries: Entries) -> Draft:
    """The arcs of an [[arcs]], [[limits]] or [[current]] block, with each attribute that it gives."""
    block = entries.block
    draft = _matrix(entries) if getattr(block, "two_sided", False) else Draft(_graph(entries), {})
    rows, scenario = entries.rows, entries.scenario
    draft.place, draft.row = _row_words(entries)
    ids = _ids(entries)
    arc = firsts = np.arange(rows.size)
    spread = _Spread(entries, draft, ids) if scenario is not None else None
    if spread:
        arc, firsts = spread.arc, spread.firsts
    keys = {"flow": ATTRIBUTES["current"]} if isinstance(block, parts.Current) else parts.keys_of("arc")
    found = {key: _values(entries, key, rule) for key, rule in keys.items() if getattr(block, key, None) is not None}
    numbers = {key: values.filled(_default(keys[key], values)) for key, values in found.items()}
    with entries.naming("capacity"):
        _check_bounds(found, numbers)
    for key, array in numbers.items():
        with entries.naming(key):
            if spread:
                array = spread.by_scenario(keys[key], found[key], array)
            draft.arguments[keys[key].name] = array if key == "cost" or array.ndim == 1 or len(array) > 1 else array[0]
    draft.arguments["scenario_names"] = entries.names
    draft.tags = {name: column.take(firsts).shown() for name, column in ids.items()}
    _carry_columns(entries, draft, arc, firsts)
    if spread:
        graph, row = draft.graph, draft.row
        draft.graph, draft.row = Graph(graph.labels, graph.tails[firsts], graph.heads[firsts]), lambda a: row(firsts[a])
    if "cost" in found and draft.costs.dtype.kind == "f" and np.isnan(draft.costs).any():
        draft.gap = spread.gap(found["cost"]) if spread else lambda s, arc: _lacking(found["cost"], s, arc)
    if entries.names and "cost" in found and len(draft.costs) != len(entries.names):
        draft.arguments["costs"] = draft.costs.repeat(len(entries.names), axis=0)
    if entries.context.file and isinstance(block, parts.Arcs) and "capacity" in found and not ids:
        stated = [draft.arguments[keys[key].name] for key in found]
        for slip in repeated_arcs(draft, stated):
            entries.context.remarks.note(f"In {entries.label}, {slip}")
    headers = {key: entries.header(key) for key in ("tail", "head", "capacity", "scenario", "cost", "flow")}
    headers |= {"tail": "from", "head": "to"} if entries.header("ends") else {}
    draft.headers = {"cost": "cost"} | {key: header for key, header in headers.items() if header}
    draft.fractions = entries.fractions
    return draft


def _graph(entries: Entries) -> Graph:
    ends = entries.ends(entries.rows)
    with entries.naming("tail and head"):
        graph = graph_between(*ends)
    if (back := entries.own_picks("way_back")) is None:
        return graph
    return Graph(graph.labels, np.where(back, graph.heads, graph.tails), np.where(back, graph.tails, graph.heads))


def _matrix(entries: Entries) -> Draft:
    """An arc for each filled cell, in the order of the tails. A row or a column with none is still a vertex."""
    ends = entries.ends(entries.rows)
    with entries.naming("tail and head"):
        (origins, tails), (destinations, heads) = (end.labels() for end in ends)
    kept = np.flatnonzero(entries.is_filled(entries.rows))
    if entries.scenario is None and (np.diff(tails[kept]) < 0).any():
        kept = kept[tails[kept].argsort(kind="stable")]
    limits.check_size(vertices=len(origins) + len(destinations), arcs=len(kept))
    if len(kept) < len(tails) or (kept[1:] < kept[:-1]).any():
        entries.take(kept)
        tails, heads = tails[kept], heads[kept]
    return two_sided(origins, destinations, tails, heads)


def _row_words(entries: Entries) -> tuple[str, Callable[[int], str]]:
    """The block's file, and words for each row. They hold on to no table."""
    sources, which, numbers = entries.rows.numbers()
    if entries.block.pairs:
        last = [part for part in entries.rows.parts if part.tables][-1]
        others, sheet, lines = replace(entries.rows, parts=[last]).numbers()
        return joint_place(sources), lambda i: f"row {numbers[i]} with row {lines[i]} of {Path(others[sheet[i]]).name}"
    if len(sources) == 1:
        return sources[0], lambda row: f"row {numbers[row]}"
    return joint_place(sources), lambda row: f"row {numbers[row]} of {Path(sources[which[row]]).name}"


def _ids(entries: Entries) -> dict[str, Column]:
    given = getattr(entries.block, "id", None)
    with entries.naming("id"):
        named = {text: text for text in given} if isinstance(given, list) else {"": given} if given else {}
        named |= {"\0position": position} if (position := getattr(entries.block, "position", None)) else {}
        return {name: entries.rows.value(text).check() for name, text in named.items()}


def _values(entries: Entries, key: str, rule: Attribute) -> Values:
    spelling = columns.BOUND if key in ("capacity", "lower") else columns.FLOW if key == "flow" else columns.PRICE
    values = entries.values(
        key, rule, spelling, may_lack=key == "cost" and bool(getattr(entries.block, "missing", None))
    )
    if key == "cost" and entries.scenario is not None:
        with entries.naming(key):
            sizes = np.abs(values.numbers)
            values.refuse((sizes > limits.COST) & (sizes != np.inf), f"a cost must be within ±{limits.COST:,}")
    return values


def _default(rule: Attribute, values: Values) -> float:
    if rule.default is None:
        return np.nan
    return (
        UNLIMITED
        if rule.default == np.inf and rule.kind == "amount" and values.numbers.dtype.kind == "i"
        else rule.default
    )


def _lacking(costs: Values, line: int, row: int) -> str:
    return costs.cell(min(line, len(costs.columns) - 1), row)


def _check_bounds(found: Mapping[str, Values], numbers: Mapping[str, Array]) -> None:
    if "capacity" in found:
        lower = np.broadcast_to(numbers.get("lower", 0), numbers["capacity"].shape)
        if (wrong := numbers["capacity"] < lower).any():
            least = lower[first(wrong)]
            fault = f"cannot be below the lower bound, {least:g}" if least else "cannot be negative"
            found["capacity"].refuse(wrong, f"a capacity {fault}")


def _carry_columns(entries: Entries, draft: Draft, arc: Ints, firsts: Ints) -> None:
    """Keep the id and the columns to show, but for any in which the rows of one arc differ."""
    given = getattr(entries.block, "id", None)
    shown = entries.shown()
    if isinstance(given, str):
        draft.id_column = given if entries.rows.has(given) else "id"
        shown.setdefault(draft.id_column, entries.column("id"))
    for name, column in shown.items():
        if len(firsts) == len(arc) or ((codes := column.coded()[1]) == codes[firsts[arc]]).all():
            draft.columns[name] = (column if len(firsts) == len(arc) else column.take(firsts)).shown()


class _Spread:
    """Rows that each give one arc in one scenario. `row_of` is scenarios x arcs, with -1 where there is no row."""

    def __init__(self, entries: Entries, draft: Draft, ids: Mapping[str, Column]) -> None:
        graph, scenario, self._draft = draft.graph, entries.scenario, replace(draft)
        assert scenario is not None and entries.names is not None and draft.row is not None
        self._names, self._row = entries.names, draft.row
        copies = [picks for name in (ROW, "way_back") if (picks := entries.own_picks(name)) is not None]
        keys = combined(graph.tails * len(graph.labels) + graph.heads, [*(c.coded()[1] for c in ids.values()), *copies])
        self.arc, self.firsts = numbered(keys)
        count, is_filled = len(self._names), getattr(entries.block, "missing", "closed")
        with entries.naming("scenario"):
            if twice := first_repeat(self.arc * count + scenario):
                one, other = (self._row(row).removeprefix("row ") for row in twice)
                cure = "with the key id" if entries.context.file else f"with {option('columns', {'arc': ...})}"
                arc, name = graph.ends(twice[0]), quote(self._names[scenario[twice[0]]])
                text = f"Rows {one} and {other} both give the arc {arc} in scenario {name}."
                raise InputError(at(draft.place, f"{text} Keep one of them, or tell parallel arcs apart {cure}."))
            if count * len(self.firsts) > 2 * len(keys) and not is_filled:  # the gaps might not fit in memory
                sparsest = int(np.bincount(self.arc).argmin())
                lacking = np.setdiff1d(np.arange(count), scenario[self.arc == sparsest])[0]
                raise no_cost(self._absent(lacking, sparsest), in_job=bool(entries.context.file))
            limits.check_table(rows=len(self.firsts), columns=count, filled=len(keys))
        self.row_of = np.full((count, len(self.firsts)), -1)
        self.row_of[scenario, self.arc] = np.arange(len(keys))

    def _absent(self, scenario: int, arc: int) -> str:
        row, name = self.firsts[arc], quote(self._names[scenario])
        text = f"The arc {self._draft.graph.ends(row)} of {self._row(row)} has no row for scenario {name}"
        return at(self._draft.place, text)

    def gap(self, costs: Values) -> Callable[[int, int], str]:
        return lambda s, arc: costs.cell(0, self.row_of[s, arc]) if self.row_of[s, arc] >= 0 else self._absent(s, arc)

    def by_scenario(self, rule: Attribute, values: Values, numbers: Array) -> Any:
        """The one plan must fit every scenario, so where an arc has no row it has its strictest limits."""
        there = self.row_of >= 0
        spread = numbers[0][np.where(there, self.row_of, self.firsts)]
        if rule.name == "costs":
            return spread if there.all() else np.where(there, spread, np.nan)
        if rule.by_scenario:
            spread = np.where(there, spread, spread.min(axis=0))
            return spread[0] if (spread == spread[0]).all() else spread
        if rule.name != "lower" and (differs := numbers[0] != numbers[0][self.firsts[self.arc]]).any():
            leader = self.firsts[self.arc[differs.argmax()]]
            values.refuse(differs[np.newaxis], f"{self._row(leader)} has {quote(numbers[0][leader])} for the same arc")
        return spread.max(axis=0)


def no_cost(where: str, *, in_job: bool) -> InputError:
    """The error for a gap."""
    closed, highest = (f'missing = "{way}"' if in_job else option("missing", way) for way in ("closed", "highest"))
    return InputError(
        f"{where}: the cost is missing. Fill it in, or set {closed} to close the arc there, or {highest} to take its "
        "highest known cost."
    )

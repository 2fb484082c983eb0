"""Matching the arcs of one table to those of another: by their ends, and where arcs are parallel, by their tags."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import polars as pl

from rmcif.errors import InputError, quote, suggest
from rmcif.io.draft import Draft
from rmcif.io.formats.labels import as_labels, combined, count_distinct, turns
from rmcif.io.formats.saved import saved_flow
from rmcif.io.names import loose
from rmcif.model.numbers import Array, Ints, Mask, first
from rmcif.model.vertices import Label, key


def arc_keys(pairs: Sequence[Ints], tags: Sequence[Sequence[Array]]) -> list[Ints]:
    """For each table, a number for each arc, which is the same for the same arc. `pairs` are that for their ends.

    Each of `tags` has a column from every table. Parallel arcs that none tells apart share a number.
    """
    if not tags or all(count_distinct(own) == len(own) for own in pairs):
        return list(pairs)
    joined = np.concatenate(pairs)
    parallel = np.isin(joined, np.concatenate([own[pl.Series(own).is_duplicated().to_numpy()] for own in pairs]))
    texts = [pl.concat(map(_text, columns)).set(pl.Series(~parallel), None) for columns in tags]
    return np.split(combined(joined, texts), np.cumsum([len(own) for own in pairs])[:-1])


def _text(values: Array) -> pl.Series:
    return pl.Series(list(map(_tag, values.tolist())), dtype=pl.String)


def _tag(value: object) -> str | None:
    """A value as it compares. A float is cut to what a worksheet keeps of it, and NaN is an empty cell."""
    if isinstance(value, float):
        return None if math.isnan(value) else str(int(value)) if value.is_integer() else f"{value:.12g}"
    return None if value is None else loose(value)


def finder(network: Draft) -> Callable[[Label], int]:
    """Gives the position of a label, or -1. One such as " a" or "7.0" is found as it reads back from a table."""
    as_read: dict[Label, int] = {}

    def find(label: Label) -> int:
        if (position := network.graph.position(label)) is not None:
            return position
        if not as_read:
            as_read.update({key(as_labels([own])[0]): i for i, own in enumerate(network.graph.labels.tolist())})
        return as_read.get(key(label), -1)

    return find


def _vertices(rows: Draft, network: Draft) -> tuple[Ints, Ints]:
    """The network's vertex for each tail and head in `rows`; -1 where it has none."""
    names = [rows.shown.get(label, label) for label in rows.graph.labels.tolist()]
    found = list(map(finder(network), names))
    arrivals = {name: network.graph.position(label) for name, label in network.arrivals().items()}
    heads = [arrivals.get(key(name), at) for name, at in zip(names, found, strict=True)]
    return np.array(found, dtype=np.int64)[rows.graph.tails], np.array(heads, dtype=np.int64)[rows.graph.heads]


def _tags(rows: Draft, network: Draft) -> list[Sequence[Array]]:
    """The network's column for each tag of the rows: its id, or the one that it shows under the same header."""
    shown = {loose(name): values for name, values in (network.columns | network.tags).items()}
    shown[""] = network.columns.get(network.id_column or "", shown.get(loose(rows.id_column)))  # type: ignore[assignment]
    for name in (name for name in rows.tags if name != "\0position" and shown.get(loose(name)) is None):
        raise InputError(
            f"The arcs have no {quote(name) if name else 'id'}. Give [[arcs]] that key, or show the column."
        )
    return [(shown[loose(name)], values) for name, values in rows.tags.items() if name != "\0position"]


def saved_plan(data: bytes, network: Draft) -> Array:
    """The plan in a result's JSON. It follows its arcs if they have been reordered, and else goes by position."""
    flow, rows = saved_flow(data, len(network.graph.tails))
    if rows is not None:
        rows.tags = {name: values for name, values in rows.columns.items() if name in network.columns}
        # The id alone is tried first, since another column may have changed.
        for tags in [{name: x for name, x in rows.tags.items() if name == network.id_column} or rows.tags, {}]:
            with suppress(InputError):
                arcs = matched(replace(rows, tags=tags), replace(network, shown={}))
                if (arcs >= 0).all():
                    return flow[arcs.argsort()]
    return flow


def matched(rows: Draft, network: Draft, needed: Mask | None = None, *, may_repeat: bool = False) -> Ints:
    """The arc of each row; -1 for a row that matches none and is not `needed`. Parallel arcs go by their order."""
    graph, size = network.graph, len(network.graph.labels)
    tails, heads = _vertices(rows, network)
    pairs, wanted = graph.tails * size + graph.heads, np.where(np.minimum(tails, heads) < 0, -1, tails * size + heads)
    numbers = rows.tags.get("\0position", wanted[:0])
    in_range = len(numbers) and numbers.dtype.kind == "i" and 0 <= numbers.min() <= numbers.max() < len(pairs)
    ours, theirs = arc_keys([pairs, wanted], tags := _tags(rows, network))
    # Positions go stale when the arcs are reordered, so they count only while the ends and the tags bear them out.
    if in_range and (ours[numbers] == theirs).all() and not turns(numbers).any():
        return numbers
    sequence = numbers.argsort(kind="stable") if len(numbers) and numbers.dtype.kind == "i" else np.arange(len(wanted))
    turn = np.empty_like(sequence)
    turn[sequence] = turns(theirs[sequence])
    order = ours.argsort(kind="stable")
    start = ours[order].searchsorted(theirs)
    there = ours[order].searchsorted(theirs, "right") - start
    listed = np.sort(theirs).searchsorted(theirs, "right") - np.sort(theirs).searchsorted(theirs)
    found = order[np.minimum(start + turn * (there > 1), len(order) - 1)]
    if may_repeat and "" in rows.tags:  # an id that a job states must be the arc's, whether or not it is needed
        own, given = _text(tags[0][0])[found], _text(tags[0][1])
        there[(own != given).fill_null(False).to_numpy()] = 0
    is_due = (there > 0) if needed is None else needed | (there > 0)
    if (wrong := is_due & (there != listed) & ((there != 1) | (not may_repeat))).any():
        (row,) = first(wrong)
        name = rows.row or (lambda arc: f"arc {arc}")
        where, ends = name(row)[0].upper() + name(row)[1:], rows.graph.ends(row)
        for vertices, end in (tails, rows.graph.tails), (heads, rows.graph.heads):
            if vertices[row] < 0:
                label = rows.graph.label(end[row])
                hint = suggest(label, graph.labels.tolist())
                raise InputError(f"{where}: the vertex {quote(label)} is not in the network.{hint}")
        if not there[row] and wanted[row] in pairs:
            raise InputError(f"{where}: none of the network's arcs {ends} has this row's id or carrier.")
        if not there[row]:
            raise InputError(f"{where}: the network has no arc {ends}.")
        if there[row] == 1:
            again = np.flatnonzero(theirs == theirs[row])[1]
            raise InputError(f"{where} and {name(again)} both give the arc {ends}. Make them one.")
        raise InputError(
            f"{where}: the network has {there[row]} arcs {ends}, but the plan has {listed[row]}. Tell parallel arcs "
            "apart by an id or a carrier, or list them all in order."
        )
    return np.where(there > 0, found, -1)

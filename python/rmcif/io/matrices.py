"""Matrices from Python: arrays, sparse arrays and frames of origins x destinations."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from msgspec.structs import replace as with_keys

from rmcif.errors import InputError, quote
from rmcif.instance import Instance
from rmcif.io.draft import Draft, two_sided
from rmcif.io.formats.frames import is_frame
from rmcif.io.guess.choices import tables_among
from rmcif.io.guess.files import read_network, selected
from rmcif.io.guess.matrix.header import Labelled
from rmcif.io.guess.matrix.table import read_matrix
from rmcif.io.guess.reading import Reading, together
from rmcif.io.guess.sketch import Sketch
from rmcif.io.reading import guessed, new_sketch
from rmcif.model import limits
from rmcif.model.attributes import names_where
from rmcif.model.numbers import Array, as_array, real_numbers
from rmcif.model.vertices import Label, as_label, key, listed_graph


def from_matrix(costs: Any, supplies: Any, demands: Any, **keywords: Any) -> Instance:
    """See `Instance.from_matrix`."""
    sketch = new_sketch(keywords, ["capacities", "origins", "destinations"])
    return guessed(sketch, lambda: _matrices(costs, supplies, demands, sketch))


def _matrices(costs: Any, supplies: Any, demands: Any, sketch: Sketch) -> Reading:
    """The arcs. What is given by cell or by side goes into the job's [model], by arc or by label."""
    given, layers, is_bare = sketch.job.model, _layers(costs), supplies is not None and demands is not None
    names = [given.pop(side, None) for side in ("origins", "destinations")]
    readings = [
        replace(_read(layer, title, names, sketch, is_bare=is_bare), title=title) for title, layer in layers.items()
    ]
    reading = together(readings, sketch, stages=False) if readings[1:] else replace(readings[0], names=tuple(layers))
    reading.remarks.notes = [note for note in reading.remarks.notes if is_frame(next(iter(layers.values())))]
    draft, margins, sides = reading.draft, reading.margins or {}, _sides(readings[0].draft)
    by_cell = [name for name in names_where(of="arc") if name in given and not isinstance(given[name], str)]
    for name in (name for name in by_cell if name == "capacities" or _is_matrix(given[name], sides)):
        given[name] = _on_arcs(given[name], name, sketch.loader(arcs=reading.blocks, model={}).shaped(), sides)
        given[name] = (
            np.repeat(given[name], 2, axis=-1)
            if sketch.choices.two_way and name != "lower" and np.ndim(given[name])
            else given[name]
        )
    for name, role, amounts, side in (
        ("supplies", "supply", supplies, sides[0]),
        ("demands", "demand", demands, sides[1]),
    ):
        if amounts is not None:
            given[name] = amounts if tables_among(amounts) else _by_label(amounts, role, side, draft)
    if demands is not None and "supplies" not in given and margins.keys().isdisjoint({"supply", "max_supply"}):
        given["supplies"] = dict.fromkeys(sides[0], np.inf)
    if isinstance(given.get("supplies"), dict) and supplies is not None:
        given.setdefault("demands", {})  # so that the supplies are set against those in a margin
    for name in given.keys() & {"shortage", "leftover"}:
        if not np.isscalar(given[name]) and (hasattr(given[name], "items") or len(given[name]) == len(sides[1])):
            given[name] = _by_label(given[name], name, sides[1], draft)
    sketch.choices.assign |= not margins and not given.keys() & {"supplies", "demands", "source", "sink"}
    listed = [x for name in ("supplies", "demands") if isinstance(given.get(name), dict) for x in given[name].values()]
    if not readings[1:] and (count := max(map(np.size, listed), default=1)) > 1:
        given.setdefault("scenario_names", [f"s{i}" for i in range(count)])
    return selected(replace(reading, margins=margins), sketch.choices)


def _layers(costs: Any) -> dict[str, Any]:
    """A matrix for each scenario, by its name."""
    if isinstance(costs, Mapping):
        layers = {str(name): layer for name, layer in costs.items()}
    elif isinstance(costs, list | tuple) and costs and all(is_frame(x) or getattr(x, "ndim", 0) == 2 for x in costs):
        layers = {f"s{i}": layer for i, layer in enumerate(costs)}
    else:
        whole = costs if is_frame(costs) or hasattr(costs, "tocoo") or np.ma.isMA(costs) else as_array(costs, "costs")
        layers = {f"s{i}": whole[i] for i in range(whole.shape[0])} if len(whole.shape) == 3 else {"s0": whole}
    if not layers:
        raise InputError("costs has no scenarios.")
    return layers


def _read(layer: Any, title: str, names: list[Any], sketch: Sketch, *, is_bare: bool) -> Reading:
    if is_frame(layer):
        if hasattr(layer, "iloc") and (layer.dtypes.iloc[:1].map(lambda dtype: dtype.kind) != "O").all():
            layer = layer.rename_axis(index=" ")
        if hasattr(layer, "iloc") or not layer.dtypes[0].is_numeric():
            return read_matrix(sketch.areas(layer)[0].table(Labelled()), sketch, is_bare=is_bare)
        layer, names = layer.to_numpy(), [names[0], names[1] or layer.columns]
    if not hasattr(layer, "tocoo"):
        layer = _floats(layer, "costs")
    if len(layer.shape) != 2 or not all(layer.shape):
        raise InputError(
            f"costs must be origins x destinations, or scenarios x those, but has the shape {layer.shape}."
        )
    if hasattr(layer, "tocoo"):
        cells = layer.tocsr(copy=True)
        cells.sum_duplicates()
        rows, columns, values = (cells := cells.tocoo()).row.astype(np.int64), cells.col.astype(np.int64), cells.data
    else:
        rows, columns = np.nonzero(layer == layer)
        values = layer[rows, columns]
    sides = [
        list(range(size)) if own is None else listed_graph(own).labels.tolist()
        for size, own in zip(layer.shape, names, strict=True)
    ]
    if tuple(map(len, sides)) != layer.shape:
        raise InputError(
            f"There are {len(sides[0]):,} origins and {len(sides[1]):,} destinations, but the shape is {layer.shape}."
        )
    limits.check_size(vertices=sum(layer.shape), arcs=len(rows))
    sketch.library.networks[title] = draft = two_sided(sides[0], sides[1], rows, columns)
    draft.arguments = {"costs": values[np.newaxis], "scenario_names": [title]}
    reading = read_network(title, sketch)
    return replace(reading, blocks=[with_keys(reading.blocks[0], omit_closed=True)])


def _floats(values: Any, what: str) -> Array:
    """A plain array of numbers, with inf for what is masked and NaN for None."""
    array = np.where(np.ma.getmaskarray(values), np.inf, values.data) if np.ma.isMA(values) else as_array(values, what)
    if array.dtype != object:
        return array
    return real_numbers(array, lambda *at: f"{what}{list(at)}", np.nan).astype(float)


def _sides(draft: Draft) -> tuple[list[Label], list[Label]]:
    labels = draft.graph.labels.tolist()
    return labels[: draft.origins], labels[draft.origins :]


def _is_matrix(values: Any, sides: tuple[list[Label], list[Label]]) -> bool:
    return bool(np.shape(values)[-2:] == tuple(map(len, sides)))


def _on_arcs(values: Any, what: str, draft: Draft, sides: tuple[list[Label], list[Label]]) -> Any:
    """A value for each arc, from one for each cell."""
    if np.isscalar(values):
        return values
    if not _is_matrix(values, sides):
        raise InputError(f"{what} must be one number, or {len(sides[0]):,} origins x {len(sides[1]):,} destinations.")
    if hasattr(values, "iloc"):
        rows, columns = (_order(list(axis), what, side, draft) for axis, side in zip(values.axes, sides, strict=True))
        values = values.iloc[rows, columns]
    array = _floats(values.toarray() if hasattr(values, "toarray") else values, what)
    found = array[..., draft.graph.tails, draft.graph.heads - len(sides[0])]
    return np.where(found == found, found, np.inf if what in ("capacities", "overflow") else 0)


def _order(labels: list[Any], what: str, side: list[Label], draft: Draft) -> list[int]:
    """Where each vertex of a side is among `labels`."""
    at = {key(as_label(label) if as_label(label) is not None else str(label)): i for i, label in enumerate(labels)}  # type: ignore[arg-type]
    names = [key(draft.shown.get(label, label)) for label in side]
    for label in at.keys() - set(names):
        raise InputError(f"{what} has the label {quote(label)}, which is not on that side of the matrix.")
    return [at.get(name, -1) for name in names]


def _by_label(amounts: Any, role: str, side: list[Label], draft: Draft) -> dict[Label, Any]:
    """Amounts for one side: one for all, a sequence, scenarios x that side, or a mapping from its labels."""
    what = {"supply": "supplies", "demand": "demands"}.get(role, role)
    if hasattr(amounts, "items"):
        labels, given = zip(*amounts.items(), strict=True) if len(amounts) else ((), ())
        order = _order(list(labels), what, side, draft)
        found = {label: _floats(given[i], what) for label, i in zip(side, order, strict=True) if i >= 0}
    else:
        array = _floats(amounts, what)
        if array.ndim > 2 or array.shape[-1:] not in ((), (len(side),)):
            raise InputError(f"There are {len(side):,} vertices on that side, but {what} has the shape {array.shape}.")
        found = {label: array[..., i] if array.ndim else array for i, label in enumerate(side)}
    for label, value in found.items():
        if not np.all(value >= 0):
            raise InputError(
                f"In {what}, {quote(draft.shown.get(label, label))} has {quote(value)}, but must have 0 or more."
            )
    return {label: value.astype(float) if value.ndim else value.item() for label, value in found.items()}

"""JSON and npz: the whole instance, under the constructor's names, with a format version and no pickle."""

from __future__ import annotations

import json
import math
import re
import zipfile
from collections import Counter
from contextlib import suppress
from typing import IO, Any, Final

import numpy as np

from rmcif.errors import InputError, nearest, quote, quote_all
from rmcif.instance import Instance, model_of
from rmcif.io.draft import Draft
from rmcif.model import given, limits
from rmcif.model.attributes import ATTRIBUTES, names_where
from rmcif.model.numbers import UNLIMITED, Array, Ints, as_array
from rmcif.model.origin import Origin
from rmcif.model.vertices import Graph, graph_of, listed_graph

FORMAT: Final = "rmcif-instance"
VERSION: Final = max(attribute.version for attribute in ATTRIBUTES.values())
_NEEDED: Final = ("tails", "heads", "costs")
_KNOWN: Final = ("format", "version", "vertices", "tails", "heads", *ATTRIBUTES, "arc_columns", "arc_id", "shown_as")
_NUMBERS: Final = (*names_where(kind="price"), *names_where(kind="amount"))


def parse_json(data: bytes) -> Any:
    """The value in UTF-8 text, refused if it nests too deeply or repeats a key."""
    unquoted = re.sub(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', b"", data, flags=re.DOTALL)
    brackets = np.frombuffer(unquoted.translate(None, bytes(set(range(256)) - set(b"[]{}"))), dtype=np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    limits.check(int(steps.cumsum(dtype=np.int32).max(initial=0)), limits.NESTING, "levels of nesting")
    try:
        return json.loads(data.decode(), object_pairs_hook=_distinct)
    except json.JSONDecodeError as error:
        raise InputError(f"The JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}.") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"The JSON cannot be read: {error}") from None


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise InputError(f"The key {quote(Counter(key for key, _ in pairs).most_common(1)[0][0])} appears twice.")
    return fields


def read_json(data: bytes) -> Draft:
    """The instance in a JSON object."""
    fields = parse_json(data)
    if not isinstance(fields, dict):
        raise InputError(f"The JSON must be an object with {quote_all(_NEEDED)}, not a {type(fields).__name__}.")
    return _draft(_distinct([(key.strip().lower(), value) for key, value in fields.items()]))


def read_npz(archive: zipfile.ZipFile) -> Draft:
    """The instance in an archive of arrays. Its `header` is JSON, for what NumPy could hold only by pickling."""
    members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
    _check_version({key: _array(archive, members[key]) for key in ("format", "version") if key in members})
    fields = {key: _array(archive, member) for key, member in members.items()}
    if "header" not in fields:
        return _draft(fields)
    fields |= parse_json(fields.pop("header").tobytes())
    graph = listed_graph(fields.pop("vertices"))
    tails, heads = (_positions(fields[key], key, len(graph.labels)) for key in ("tails", "heads"))
    if len(tails) != len(heads):
        raise InputError(f"There are {len(tails):,} tails but {len(heads):,} heads.")
    return _draft(fields, Graph(graph.labels, tails, heads))


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Any:
    npy = np.lib.format
    with archive.open(member) as file:
        read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = read_header(file)
        if dtype.hasobject:
            raise InputError(
                f"{quote(member.filename)} is pickled, and reading a pickle can run code. Save plain arrays."
            )
        limits.check(math.prod(shape), limits.CELLS, f"values in {quote(member.filename)}")
        if math.prod(shape) * max(dtype.itemsize, 1) > member.file_size:
            raise InputError(f"{quote(member.filename)} is cut short: it states the shape {shape}.")
        file.seek(0)
        array = npy.read_array(file, allow_pickle=False)
    return array.item() if array.ndim == 0 else array


def _positions(array: Any, key: str, vertices: int) -> Ints:
    positions = np.asarray(array)
    if positions.ndim != 1 or positions.dtype.kind not in "iu" or ((positions < 0) | (positions >= vertices)).any():
        raise InputError(f"{key} must be positions among the {vertices:,} vertices.")
    return positions.astype(np.int64, copy=False)


def _check_version(fields: dict[str, Any]) -> None:
    kind, version = fields.get("format", FORMAT), fields.get("version", VERSION)
    if not isinstance(kind, str) or kind != FORMAT:
        raise InputError(f"The format is {quote(kind)}, not {FORMAT!r}.")
    if not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"The format version is {quote(version)}, but must be a number from 1 up.")
    if version > VERSION:
        raise InputError(
            f"The file has format version {quote(version)}, from a newer rmcif; this one reads up to version "
            f"{VERSION}. Upgrade rmcif to read it."
        )


def _draft(fields: dict[str, Any], graph: Graph | None = None) -> Draft:
    _check_version(fields)
    unknown = [key for key in fields if key not in _KNOWN]
    for key in unknown:
        if (match := nearest(key, [known for known in _KNOWN[2:] if known not in fields], cutoff=0.7)) is not None:
            raise InputError(f"The key {quote(key)} is unknown. Did you mean {quote(match)}?")
    if missing := [key for key in _NEEDED if fields.get(key) is None]:
        raise InputError(
            f"This is no instance: it has no {quote_all(missing)}. Found {quote_all(list(fields)) or 'no keys'}."
        )
    if graph is None:
        graph = graph_of(fields["tails"], fields["heads"])
        if fields.get("vertices") is not None:
            graph = graph.among(listed_graph(fields["vertices"]))
    arguments: dict[str, Any] = {key: fields[key] for key in ATTRIBUTES if key in fields}
    arguments |= {key: _decoded(fields[key]) for key in _NUMBERS if key in fields}
    columns, id_column = _read_columns(fields.get("arc_columns", {}), len(graph.tails)), fields.get("arc_id")
    if id_column not in (None, *columns):
        raise InputError(f"arc_id is {quote(id_column)}, but must be one of the headers in arc_columns.")
    notes = [f"Keys left out: {quote_all(unknown)}."] if unknown else []
    shown = fields.get("shown_as", {})
    if not isinstance(shown, dict) or any(graph.position(x) is None for pair in shown.items() for x in pair):
        raise InputError(f"shown_as must map vertices to other vertices, but is {quote(shown)}.")
    return Draft(graph, arguments, columns=columns, id_column=id_column, shown=shown, notes=notes)


def _read_columns(columns: Any, arcs: int) -> dict[str, Array]:
    if not isinstance(columns, dict):
        raise InputError(f"arc_columns must map headers to lists, but is {quote(columns)}.")
    for header, values in columns.items():
        if not isinstance(values, list) or len(values) != arcs or any(isinstance(x, list | dict) for x in values):
            raise InputError(f"{quote(header)} in arc_columns must list one value for each of the {arcs:,} arcs.")
    return {
        header: np.array(values, dtype=None if {*map(type, values)} in ({int}, {float}) else object)
        for header, values in columns.items()
    }


def arc_columns(origin: Origin) -> dict[str, Any]:
    """The keys for the input's other columns, such as a carrier, if it has any. JSON has no NaN, so that is null."""

    def cell(value: Any) -> Any:
        if isinstance(value, float) and not math.isfinite(value):
            return None if math.isnan(value) else str(value)
        return value if isinstance(value, str | int | float | None) else str(value)

    columns = {header: list(map(cell, values.tolist())) for header, values in origin.columns.items()}
    return {"arc_columns": columns, "arc_id": origin.id_column} if columns else {}


def _decoded(value: Any) -> Any:
    """JSON has no infinity, so a number that is infinite is saved as the text "inf"."""
    if isinstance(value, dict):
        return {label: _decoded(entry) for label, entry in value.items()}
    if isinstance(value, list) and ("inf" in value or (value and isinstance(value[0], list))):
        return [_decoded(entry) for entry in value]
    return math.inf if isinstance(value, str) and value == "inf" else value


def _encoded(value: Any) -> Any:
    """With "inf" for an infinite number."""
    if isinstance(value, dict):
        return {label: _encoded(entry) for label, entry in value.items()}
    if isinstance(value, tuple) and math.inf in value:
        return [_encoded(entry) for entry in value]
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "f" and (value == math.inf).any():
            value = np.where(value == math.inf, np.array("inf", dtype=object), value)
        return value.tolist()
    return "inf" if isinstance(value, float) and value == math.inf else value


def _fields(instance: Instance) -> dict[str, Any]:
    """The version is the lowest that holds the instance, so that an older rmcif reads all that it can solve."""
    model = model_of(instance)
    fields = {"version": given.format_version(model), "vertices": instance.vertices} | given.arguments(model)
    if fields["version"] == 1:
        fields["costs"] = instance.costs
    fields["shown_as"] = dict(model.origin.shown) or None
    last = {key: fields.pop(key) for key in ("lower", "capacities", "costs")}
    return {key: value for key, value in (fields | arc_columns(model.origin) | last).items() if value is not None}


def write_json(instance: Instance, file: IO[bytes]) -> None:
    """Write an object with a key on each line."""
    fields = {"format": FORMAT, "version": None, "tails": instance.tails, "heads": instance.heads} | _fields(instance)
    for key in names_where(kind="amount", default=math.inf):
        if isinstance(limit := fields.get(key), np.ndarray):
            fields[key] = np.where(limit >= UNLIMITED, np.array(None), limit)
    for i, (key, value) in enumerate(fields.items()):
        text = json.dumps(_encoded(value), ensure_ascii=False)
        file.write(f'{"," if i else "{"}\n "{key}": {text}'.encode(errors="backslashreplace"))
    file.write(b"\n}\n")


def write_npz(instance: Instance, file: IO[bytes]) -> None:
    """Write the arrays unpacked, which is the fastest to read."""
    fields, graph = _fields(instance), model_of(instance).graph
    arrays = {key: fields.pop(key) for key in list(fields) if key == "version" or isinstance(fields[key], np.ndarray)}
    header = np.frombuffer(json.dumps(_encoded(fields)).encode(), dtype=np.uint8)
    np.savez(file, format=FORMAT, header=header, tails=graph.tails, heads=graph.heads, **arrays)


def saved_flow(data: bytes, arcs: int) -> tuple[Array, Draft | None]:
    """The plan in a result's JSON, and the arcs that it was made for, if it lists them."""
    fields = parse_json(data)
    flow = as_array(fields.get("flow") if isinstance(fields, dict) else fields, "flow")
    if flow.shape != (arcs,):
        raise InputError(f"The JSON must have a list 'flow' with an amount for each of the {arcs:,} arcs.")
    with suppress(InputError, KeyError, TypeError):
        columns = _read_columns(fields.get("arc_columns", {}), arcs) if isinstance(fields, dict) else {}
        if len(fields["tails"]) == arcs:
            return flow, Draft(graph_of(fields["tails"], fields["heads"]), {}, columns=columns)
    return flow, None

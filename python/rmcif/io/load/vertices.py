"""What the [[vertices]] blocks say together, and the keywords of `Instance` that it comes to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Final, NamedTuple

import numpy as np

from rmcif.errors import InputError, quote, quote_all, suggest
from rmcif.io.draft import Draft
from rmcif.io.job import parts
from rmcif.io.load.columns import AT_VERTEX
from rmcif.io.load.entries import Entries
from rmcif.io.load.matching import finder
from rmcif.io.lookalikes import fold, similar
from rmcif.io.remarks import Remarks, at
from rmcif.model import limits
from rmcif.model.attributes import ATTRIBUTES, Attribute
from rmcif.model.numbers import Array, Ints, Mask, as_array, first
from rmcif.model.vertices import Label, key

AXES: Final = ("x", "y", "longitude", "latitude")
_SUPPLY: Final = ATTRIBUTES["supplies"]
RULES: Final[dict[str, Attribute]] = {
    **parts.keys_of("vertex"),
    "demand": replace(_SUPPLY, key="demand", words="demand", signed=False, infinite=False),
    "max_supply": replace(_SUPPLY, key="max_supply", words="limit on supply", signed=False),
    "max_demand": replace(_SUPPLY, key="max_demand", words="limit on demand", signed=False, by_scenario=False),
    **{axis: Attribute(axis, "vertex", "number", "coordinate", "", axis, signed=True) for axis in AXES},
}
_AMOUNTS: Final = ("supply", "demand", "min_supply", "max_supply", "max_demand")  # which `sum` adds up
_ON_ARRIVAL: Final = ("demand", "max_demand", "shortage", "leftover")  # for a name on both sides of a matrix


class _Said(NamedTuple):
    """One key's values, with a line for each scenario or one for all, and a column for each vertex."""

    numbers: Array
    given: Mask
    settled: Mask  # given, or known to be empty


class Vertices:
    """`values` has, for each key and label, a number or an array by scenario."""

    def __init__(self, blocks: Sequence[Entries]) -> None:
        self.labels: list[Label] = []
        self.blocks: dict[Entries, Ints] = {}  # and the vertex of each of their rows
        self.values: dict[str, dict[Label, Any]] = {name: {} for name in RULES}
        self.blanks: list[Label] = []  # whose supply is empty
        self._numbers: dict[Label, int] = {}
        for entries in blocks:
            with entries.naming("vertex"):
                labels, codes = entries.column("vertex").labels()
            self.labels += [label for label in labels if key(label) not in self._numbers]
            numbers = [self._numbers.setdefault(key(label), len(self._numbers)) for label in labels]
            self.blocks[entries] = np.array(numbers, dtype=np.int64)[codes]

    def read(self, name: str, scenarios: Sequence[str] = ()) -> None:
        """Fill `values` for a key. Blocks that add up come last, so that the others have only to agree."""
        blocks = [entries for entries in self.blocks if entries.has(name) and entries.rows.size]
        said = _Said(np.zeros((1, len(self.labels)), np.int64), *np.zeros((2, 1, len(self.labels)), bool))
        for entries in sorted(blocks, key=lambda entries: entries.has("sum")):
            with entries.naming(name):
                said = self._with(said, entries, name, scenarios)
        if (gaps := ~said.settled & said.given.any(axis=0)).any():
            line, vertex = first(gaps)
            raise InputError(
                f"{self.place(self.labels[vertex], blocks)}, which has no {RULES[name].words} in scenario "
                f"{quote(scenarios[line])}. Add a row, or set sum = true to count none as 0."
            )
        is_series = name == "demand" or any(entries.has_list(name) for entries in blocks)
        is_same = len(said.numbers) == 1 or (not is_series and (said.numbers == said.numbers[0]).all())
        listed = np.flatnonzero(said.given.any(axis=0))
        numbers = said.numbers[0, listed].tolist() if is_same else said.numbers[:, listed].T
        self.values[name] = dict(zip((self.labels[vertex] for vertex in listed.tolist()), numbers, strict=True))
        if name == "supply":
            self.blanks = [self.labels[vertex] for vertex in np.flatnonzero(said.settled[0] & ~said.given[0]).tolist()]

    def _with(self, said: _Said, entries: Entries, name: str, scenarios: Sequence[str]) -> _Said:
        """What has been said, and what one more block says."""
        rule, count, vertex = RULES[name], len(self.labels), self.blocks[entries]
        adds = name in _AMOUNTS and entries.has("sum")
        values = entries.values(name, replace(rule, signed=True) if adds else rule, AT_VERTEX)  # a return is negative
        if name in ("latitude", "longitude"):
            values.refuse(np.abs(values.numbers) > (90 if name == "latitude" else 360), f"a {name} must be in degrees")
        line, lines = np.zeros((1, 1), dtype=np.int64), 1
        if rule.by_scenario and entries.varies(name):
            position = {scenario: i for i, scenario in enumerate(scenarios)}
            order, lines = np.array([position[own] for own in entries.names or ()]), len(scenarios)
            line = order[:, np.newaxis] if entries.scenario is None else order[entries.scenario][np.newaxis]
        elif adds and entries.scenario is not None:
            raise InputError(f"A {rule.words} cannot differ by scenario, so it cannot be added up for each.")
        limits.check_table(rows=count, columns=lines, filled=values.numbers.size)
        cells, filled = (
            line * count + vertex,
            np.ones(values.numbers.shape, bool) if values.given is None else values.given,
        )
        is_vast = adds and np.abs(np.nan_to_num(values.numbers, posinf=0), dtype=float).sum() > 2.0**62
        numbers = np.zeros(lines * count, float if is_vast else np.result_type(values.numbers, np.int64))
        given, settled = np.zeros((2, lines, count), dtype=bool)
        given.flat[cells[filled]], settled.flat[cells] = True, True
        if adds and not filled.all() and entries.context.file and not entries.has_list(name):
            entries.context.remarks.warn(
                f"{entries.where(name)}: {values.cell(*first(~filled))}, and was counted as 0. Fill it in, or say what "
                "it means with COALESCE."
            )
        if adds:
            np.add.at(numbers, cells.ravel(), values.numbers.ravel().astype(numbers.dtype))
            values.refuse(
                (numbers[cells] < 0) & (values.numbers < 0) & (not rule.signed), f"a {rule.words} cannot be negative"
            )
            return _Said(
                said.numbers + numbers.reshape(lines, count), said.given | given, said.settled | settled.any(axis=0)
            )
        numbers[cells[filled][::-1]] = values.numbers[filled][::-1]  # so that the first row stands
        clashes = (
            (said.given & given & (said.numbers != numbers.reshape(lines, count)))
            .reshape(-1, lines * count)
            .any(axis=0)
        )
        if (wrong := filled & ((numbers[cells] != values.numbers) | clashes[cells])).any():
            fault = f"an earlier row or table gives {quote(self.labels[vertex[first(wrong)[1]]])} another {rule.words}"
            fault += ", which cannot differ by scenario" * bool(entries.names and not rule.by_scenario)
            values.refuse(
                wrong, fault + ". To add them up, set sum = true" * bool(name in _AMOUNTS and entries.context.file)
            )
        return _Said(
            np.where(given, numbers.reshape(lines, count), said.numbers), said.given | given, said.settled | settled
        )

    def places(self) -> tuple[dict[Label, tuple[float, float]], bool]:
        """The vertices' positions, and whether they are longitudes and latitudes."""
        is_map = bool(self.values["longitude"])
        x, y = (self.values[axis] for axis in (AXES[2:] if is_map else AXES[:2]))
        return {label: (float(x[label]), float(y[label])) for label in x if label in y}, is_map

    def shown(self) -> dict[str, dict[Label, Any]]:
        """Each vertex's name, and the columns to show."""
        found: dict[str, dict[Label, Any]] = {}
        for entries, vertex in self.blocks.items():
            with entries.naming("name"):
                columns = {"name": entries.column("name").check()} if entries.has("name") else {}
            for name, column in (columns | entries.shown()).items():
                listed, rows = np.unique(vertex, return_index=True)
                pairs = zip(listed.tolist(), column.take(rows).shown().tolist(), strict=True)
                found[name] = {self.labels[at]: x for at, x in pairs if x is not None} | found.get(name, {})
        return found

    def place(self, label: Label, blocks: Sequence[Entries] = ()) -> str:
        """The first cell that names a vertex, with its block."""
        number = self._numbers[key(label)]
        entries = next(entries for entries in blocks or self.blocks if number in self.blocks[entries])
        return at(
            entries.where("vertex"), entries.column("vertex").cell(int((self.blocks[entries] == number).argmax()))
        )

    def _has(self, label: Label, names: Sequence[str]) -> bool:
        return any(np.any(self.values[name].get(label, 0)) for name in names)

    def check_strays(self, draft: Draft, remarks: Remarks, *, may_lack: bool) -> None:
        """A vertex on no arc cannot get what it needs. If its name is nearly that of another, it may be misspelt."""
        find, names = finder(draft), (*_AMOUNTS, "throughput", "cost")
        if not (strays := [label for label in self.labels if find(label) < 0 and self._has(label, names)]):
            return
        labels = draft.graph.labels.tolist()
        for label in strays:
            needs = self._has(label, ("demand", "min_supply")) or np.min(self.values["supply"].get(label, 0)) < 0
            if needs and not (may_lack or label in self.values["shortage"]):
                raise InputError(f"{self.place(label)}, which is not in the network.{suggest(label, labels)}")
        unlisted = [str(label) for label in labels if key(label) not in self._numbers]
        folded = {fold(name): name for name in unlisted}
        alike = dict(similar([str(label) for label in strays[:2000]], unlisted))
        for label in strays[:2000]:
            if other := folded.get(fold(str(label))) or alike.get(str(label)):
                remarks.warn(f"{self.place(label)}, which is on no arc. Is it {quote(other)}?")
                break
        remarks.note(f"On no arc: {quote_all(strays)}.")

    def move_to(self, draft: Draft) -> None:
        """Put the network's own labels in `values`. A vertex that is on no arc joins it if it has an amount."""
        find, arrivals, values = finder(draft), draft.arrivals(), self.values
        for label in [x for x, amount in values["supply"].items() if arrivals and np.max(amount) <= 0 > np.min(amount)]:
            values["demand"][label] = values["demand"].get(label, 0) - values["supply"].pop(label)
        own = {label: draft.graph.label(position) for label in self.labels if (position := find(label)) >= 0}
        listed = {*values["supply"], *self.blanks}
        if kept := [x for x in self.labels if x not in own and (x in listed or self._has(x, _AMOUNTS))]:
            draft.graph, own = draft.graph.with_vertices(kept), own | {label: label for label in kept}
        for name, said in values.items():
            side = arrivals if name in _ON_ARRIVAL else {}
            values[name] = {
                side.get(key(x), own[x]) if side else own[x]: value for x, value in said.items() if x in own
            }
        self.blanks = [own[label] for label in self.blanks]

    def add_mapping(self, name: str, given: Any, draft: Draft, scenarios: Sequence[str]) -> None:
        """Add the `supplies` or `demands` that came as a mapping from labels, to an amount or one for each scenario."""
        if not hasattr(given, "items"):
            raise InputError(f"With demands, {name} must be a table, its path, or a mapping from labels.")
        graph, is_demand = draft.graph, name == "demands"
        arrivals = draft.arrivals() if is_demand else {}
        for label, amount in given.items():
            if hasattr(amount, "items"):
                amount = list(map({str(own): x for own, x in amount.items()}.get, scenarios))
            if (numbers := as_array(amount, name)).dtype.kind not in "iuf" or (is_demand and not (numbers >= 0).all()):
                raise InputError(f"In {name}, {quote(label)} has {quote(amount)}, but must have 0 or more.")
            if is_demand or graph.position(label) is not None:
                label = arrivals.get(key(own := graph.label(graph.find(label, "demands' vertex"))), own)
            self.values["demand" if is_demand else "supply"][label] = (
                numbers.astype(float) if numbers.ndim else numbers.item()
            )

    def keywords(self) -> dict[str, Any]:
        """A vertex's supply is what it has, less what it needs."""
        values = self.values
        for label, most in values["max_supply"].items():
            if label in values["supply"] and self._has(label, ["supply"]) and np.any(values["supply"][label] != most):
                raise InputError(f"{quote(label)} has both a supply and a most supply. Give it one of them.")
        supplies = dict.fromkeys(self.blanks, 0) | dict.fromkeys(values["min_supply"], np.inf)
        supplies |= values["supply"] | values["max_supply"]
        found: dict[str, Any] = {rule.name: values[name] or None for name, rule in parts.keys_of("vertex").items()}
        is_endless = any(np.max(x) == np.inf for x in values["supply"].values() if type(x) is not int)
        found["surplus"] = bool(values["max_supply"] or values["min_supply"] or is_endless) or None
        for label, least in values["min_supply"].items():
            if least > (most := np.max(supplies[label])):
                raise InputError(f"The least supply of {quote(label)}, {least:,}, is above its most, {most:,}.")
        if values["max_demand"]:
            found["flow_value"], total = "max", sum(max(np.max(x), 0) for x in supplies.values())
            values["demand"] = {label: min(x, total) for label, x in values["max_demand"].items()} | values["demand"]
        for label, amount in values["demand"].items():
            supplies[label] = supplies.get(label, 0) - amount
        net = {label: x - np.min(values["demand"].get(label, 0)) for label, x in values["min_supply"].items()}
        found |= {"min_supplies": {label: x for label, x in net.items() if x > 0} or None, "supplies": supplies or None}
        return {name: value for name, value in found.items() if value is not None}

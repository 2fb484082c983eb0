"""What the [[vertices]] blocks say together, and the keywords of `Instance` that it comes to."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Final

import numpy as np

from rmcif.errors import InputError, option, quote, quote_all, suggest
from rmcif.io.draft import Draft
from rmcif.io.job import parts
from rmcif.io.job.parts import as_list
from rmcif.io.load.columns import AT_VERTEX
from rmcif.io.load.entries import Entries, Values
from rmcif.io.load.matching import finder
from rmcif.io.lookalikes import fold, similar
from rmcif.model import limits
from rmcif.model.attributes import ATTRIBUTES, Attribute
from rmcif.model.numbers import Array, Ints, Mask, as_array, first
from rmcif.model.vertices import Label, key

_SUPPLY: Final = ATTRIBUTES["supplies"]
RULES: Final[dict[str, Attribute]] = {
    **parts.keys_of("vertex"),
    "demand": replace(_SUPPLY, key="demand", words="demand", signed=False, infinite=False),
    "max_supply": replace(_SUPPLY, key="max_supply", words="most supply", signed=False),
    "max_demand": replace(_SUPPLY, key="max_demand", words="capacity", signed=False, by_scenario=False),
    **{
        axis: Attribute(axis, "vertex", "number", "coordinate", "", axis, signed=True)
        for axis in ("x", "y", "longitude", "latitude")
    },
}
_ADDED: Final = ("supply", "demand", "min_supply", "max_supply", "max_demand")
_ON_ARRIVAL: Final = ("demand", "max_demand", "shortage", "leftover")


@dataclass
class _Said:
    """One key's values, with a line for each scenario or one for all, and a column for each vertex."""

    numbers: Array
    given: Mask
    settled: Mask  # given, or known to be empty
    is_series: bool = False

    def widen(self, lines: int, dtype: np.dtype[Any]) -> None:
        self.numbers = self.numbers.astype(np.result_type(self.numbers, dtype), copy=False)
        if lines > len(self.numbers):
            self.numbers, self.given, self.settled = (
                x.repeat(lines, axis=0) for x in (self.numbers, self.given, self.settled)
            )


class Vertices:
    """`values` has, for each key and label, a number or an array by scenario."""

    def __init__(self, blocks: Sequence[Entries]) -> None:
        self.blocks, self._numbers, self._rows = blocks, dict[Label, int](), list[Ints]()
        self.labels: list[Label] = []
        for entries in blocks:
            column = entries.column("vertex")
            with entries.naming("vertex"):
                labels, codes = column.labels()
            self.labels += [label for label in labels if key(label) not in self._numbers]
            moved = [self._numbers.setdefault(key(label), len(self._numbers)) for label in labels]
            self._rows.append(np.array(moved, dtype=np.int64)[codes])
        self.values: dict[str, dict[Label, Any]] = {name: {} for name in RULES}
        self.blanks: list[Label] = []  # whose supply is empty

    def read(self, names: Sequence[str], scenarios: Sequence[str] = ()) -> None:
        """Fill `values` for these keys."""
        for name in names:
            shape = 1, len(self.labels)
            said = _Said(np.zeros(shape, np.int64), np.zeros(shape, bool), np.zeros(shape, bool))
            blocks = [
                pair for pair in zip(self.blocks, self._rows, strict=True) if getattr(pair[0].block, name) is not None
            ]
            for entries, vertex in sorted(blocks, key=lambda pair: pair[0].block.sum):  # type: ignore[attr-defined]
                with entries.naming(name):
                    self._add(said, entries, name, vertex, scenarios)
            if (gaps := ~said.settled & said.given.any(axis=0)).any():
                line, at = first(gaps)
                entries, vertex = next(pair for pair in blocks if at in pair[1])
                with entries.naming(name):
                    raise InputError(
                        f"{entries.rows.place(int((vertex == at).argmax()))} gives {quote(self.labels[at])} a "
                        f"{RULES[name].words}, but no row does in scenario {quote(scenarios[line])}. Add one, or set "
                        "sum = true to count none as 0."
                    )
            is_same = not said.is_series and (said.numbers == said.numbers[0]).all()
            listed = np.flatnonzero(said.given.any(axis=0))
            numbers = (
                said.numbers[0, listed].tolist() if is_same or len(said.numbers) == 1 else said.numbers[:, listed].T
            )
            self.values[name] = dict(zip((self.labels[at] for at in listed.tolist()), numbers, strict=True))
            if name == "supply":
                self.blanks = [self.labels[at] for at in np.flatnonzero(said.settled[0] & ~said.given[0]).tolist()]

    def _add(self, said: _Said, entries: Entries, name: str, vertex: Ints, scenarios: Sequence[str]) -> None:
        rule, count = RULES[name], len(self.labels)
        adds = name in _ADDED and getattr(entries.block, "sum", False)
        values = entries.values(name, replace(rule, signed=True) if adds else rule, AT_VERTEX)
        if name in ("latitude", "longitude"):
            values.refuse(np.abs(values.numbers) > (90 if name == "latitude" else 360), f"a {name} must be in degrees")
        by_scenario = (
            bool(entries.names)
            and rule.by_scenario
            and (entries.scenario is not None or entries.has_list(name) or len(entries.names or ()) == 1)
        )
        line: Any = np.zeros((1, 1), dtype=np.int64)
        if by_scenario:
            position = {scenario: i for i, scenario in enumerate(scenarios)}
            order = np.array([position[own] for own in entries.names or ()])
            line = order[:, np.newaxis] if entries.scenario is None else order[entries.scenario][np.newaxis]
            said.is_series |= name == "demand" or entries.has_list(name)
        elif adds and entries.scenario is not None:
            raise InputError(f"A {rule.words} cannot differ by scenario, so it cannot be added up for each.")
        lines = len(scenarios) if by_scenario else 1
        limits.check_table(rows=count, columns=lines, filled=values.numbers.size)
        cells, numbers = (line * count + vertex).ravel(), values.numbers.ravel()
        own = _Said(np.zeros(lines * count, np.result_type(numbers, np.int64)), *np.zeros((2, lines * count), bool))
        own.settled[cells] = True
        given = np.arange(len(cells)) if values.given is None else np.flatnonzero(values.given.ravel())
        cells, numbers = cells[given], numbers[given]
        own.given[cells] = True
        if adds:
            if np.abs(numbers[np.abs(numbers) < np.inf], dtype=float).sum() > 2.0**62:  # an integer would wrap round
                own.numbers = own.numbers.astype(float)
            np.add.at(own.numbers, cells, numbers.astype(own.numbers.dtype))
        else:
            own.numbers[cells[::-1]] = numbers[::-1]
        own = _Said(*(x.reshape(lines, count) for x in (own.numbers, own.given, own.settled)))
        said.widen(lines, own.numbers.dtype)
        clashes = (said.given & own.given & (said.numbers != own.numbers)).reshape(-1, lines * count).any(axis=0)
        if adds:
            own.settled |= own.settled.any(axis=0)
            wrong = np.zeros(len(cells), bool) if rule.signed else (own.numbers.ravel() < 0)[cells] & (numbers < 0)
            _refuse(values, given[wrong], f"a {rule.words} cannot be negative")
        elif (wrong := (own.numbers.ravel()[cells] != numbers) | clashes[cells]).any():
            at = int(vertex[given[wrong.argmax()] % len(vertex)])
            fault = f"an earlier row or table gives {quote(self.labels[at])} another {rule.words}"
            cure = ". To add them up, set sum = true" if name in _ADDED and entries.context.file else ""
            _refuse(
                values,
                given[wrong],
                fault + (cure if rule.by_scenario else ", which cannot differ by scenario" * bool(entries.names)),
            )
        said.numbers = said.numbers + own.numbers if adds else np.where(own.given, own.numbers, said.numbers)
        said.given |= own.given
        said.settled |= own.settled

    def places(self) -> tuple[dict[Label, tuple[float, float]], bool]:
        """The vertices' positions, and whether they are longitudes and latitudes."""
        is_map = bool(self.values["longitude"])
        x, y = (self.values[axis] for axis in (("longitude", "latitude") if is_map else "xy"))
        return {label: (float(x[label]), float(y[label])) for label in x if label in y}, is_map

    def shown(self) -> dict[str, dict[Label, Any]]:
        """Each vertex's name, and the columns to show."""
        found: dict[str, dict[Label, Any]] = {}
        for entries, vertex in zip(self.blocks, self._rows, strict=True):
            with entries.naming("show"):
                columns = {name: entries.rows.column(name) for name in as_list(entries.block.show)}  # type: ignore[attr-defined]
            columns = ({"name": entries.column("name")} if getattr(entries.block, "name", None) else {}) | columns
            listed, rows = np.unique(vertex, return_index=True) if columns else (vertex, vertex)
            for name, column in columns.items():
                with entries.naming(name if name == "name" else "show"):
                    pairs = zip(listed.tolist(), column.check().take(rows).shown().tolist(), strict=True)
                found[name] = {self.labels[at]: value for at, value in pairs if value is not None} | found.get(name, {})
        return found

    def place(self, label: Label) -> str:
        """The first cell that names a vertex, with its block."""
        at = self._numbers[key(label)]
        entries, vertex = next(pair for pair in zip(self.blocks, self._rows, strict=True) if at in pair[1])
        where = entries.context.file and f"{entries.context.file}: {entries.label}, vertex: "
        return where + entries.column("vertex").cell(int((vertex == at).argmax()))

    def on_network(self, draft: Draft, *, may_lack: bool) -> Iterator[tuple[bool, str]]:
        """Put the network's own labels in `values`. Yields a remark on the vertices that are on no arc, and if it is a warning."""
        find, arrivals, values = finder(draft), {key(name): label for label, name in draft.shown.items()}, self.values
        for label in (
            [x for x, amount in values["supply"].items() if np.max(amount) <= 0 > np.min(amount)] if arrivals else ()
        ):
            values["demand"][label] = values["demand"].get(label, 0) - values["supply"].pop(label)
        positions = {label: find(label) for label in self.labels}
        strays = [label for label, at in positions.items() if at < 0]
        offers, needs = (
            [x for x in strays if any(np.any(values[name].get(x, 0)) for name in names)]
            for names in (
                RULES.keys() - {"x", "y", "latitude", "longitude", "shortage", "leftover"},
                ("demand", "min_supply"),
            )
        )
        names = [label for label in draft.graph.labels.tolist() if isinstance(label, str)] if offers else []
        for label in [x for x in strays if x in needs or np.min(values["supply"].get(x, 0)) < 0][:1]:
            if not (may_lack or label in values["shortage"]):
                raise InputError(
                    f"{self.place(label)}, which is not in the network.{suggest(label, draft.graph.labels.tolist())}"
                )
        folded = {fold(name): name for name in names}
        alike = {x: folded[fold(str(x))] for x in offers if fold(str(x)) in folded}
        alike |= dict(
            similar([str(x) for x in offers[:2000]], [name for name in names if key(name) not in self._numbers])
        )
        for label in [label for label in offers if label in alike][:5]:
            yield True, f"{self.place(label)}, which is on no arc. Is it {quote(alike[label])}?"
        if offers:
            yield False, f"On no arc: {quote_all(offers)}."
        kept = [
            x
            for x in strays
            if x in values["supply"] or x in self.blanks or any(np.any(values[name].get(x, 0)) for name in _ADDED)
        ]
        own = {label: draft.graph.label(at) for label, at in positions.items() if at >= 0} | {x: x for x in kept}
        draft.graph = draft.graph.with_vertices(kept) if kept else draft.graph
        for name, said in values.items():
            side = arrivals if name in _ON_ARRIVAL else {}
            values[name] = {side.get(key(x), own[x]): value for x, value in said.items() if x in own}
        self.blanks = [own[label] for label in self.blanks]

    def add_mapping(self, name: str, given: Any, draft: Draft, scenarios: Sequence[str]) -> None:
        """Supplies or demands that came as a mapping from labels, to an amount or to one for each scenario."""
        if not hasattr(given, "items"):
            raise InputError(
                f"With demands, {name} must be a table, its path, or a mapping from labels, not {quote(given)}."
            )
        arrivals = {key(own): label for label, own in draft.shown.items()} if name == "demands" else {}
        for text, amount in given.items():
            is_known = name == "demands" or draft.graph.position(text) is not None
            label = draft.graph.label(draft.graph.find(text, "demands' vertex")) if is_known else text
            if hasattr(amount, "items"):
                by_name = {str(own): value for own, value in amount.items()}
                for own in (own for own in scenarios if own not in by_name):
                    raise InputError(f"The demand of {quote(text)} has no value for the scenario {quote(own)}.")
                amount = [by_name[own] for own in scenarios]
            if (numbers := as_array(amount, name)).dtype.kind not in "iuf" or (
                name == "demands" and not (numbers >= 0).all()
            ):
                raise InputError(f"In {name}, {quote(text)} has {quote(amount)}, but must have a number, 0 or more.")
            self.values["demand" if name == "demands" else "supply"][
                arrivals.get(key(label), label) if is_known else label
            ] = numbers.astype(float) if numbers.ndim else numbers.item()

    def keywords(self) -> dict[str, Any]:
        """A vertex's supply is what it has, less what it needs."""
        values = self.values
        for label, most in values["max_supply"].items():
            if np.any(values["supply"].get(label, 0)) and np.any(values["supply"][label] != most):
                raise InputError(f"{quote(label)} has both a supply and a most supply. Give it one of them.")
        supplies = (
            dict.fromkeys(self.blanks, 0)
            | dict.fromkeys(values["min_supply"], np.inf)
            | values["supply"]
            | values["max_supply"]
        )
        found = {rule.name: values[name] for name, rule in parts.keys_of("vertex").items() if values[name]}
        if (
            values["max_supply"]
            or values["min_supply"]
            or any(np.max(x) == np.inf for x in values["supply"].values() if type(x) is not int)
        ):
            found["surplus"] = True
        for label, least in values["min_supply"].items():
            if least > np.max(supplies[label]):
                raise InputError(
                    f"The least supply of {quote(label)}, {least:,}, is above its most, {np.max(supplies[label]):,}."
                )
        if values["max_demand"]:
            found["flow_value"], total = "max", sum(max(np.max(x), 0) for x in supplies.values())
            if total == np.inf in values["max_demand"].values():
                raise InputError(
                    f"An unlimited supply and an unlimited max_demand have no most. Limit one, or give {option('flow_value')}."
                )
            values["demand"] = {label: min(x, total) for label, x in values["max_demand"].items()} | values["demand"]
        for label, amount in values["demand"].items():
            supplies[label] = supplies.get(label, 0) - amount
        least = {label: x - np.min(values["demand"].get(label, 0)) for label, x in values["min_supply"].items()}
        found["min_supplies"] = {label: amount for label, amount in least.items() if amount > 0} or None
        return {name: value for name, value in (found | {"supplies": supplies or None}).items() if value is not None}


def _refuse(values: Values, cells: Ints, fault: str) -> None:
    if len(cells):
        raise InputError(f"{values.cell(*divmod(int(cells[0]), values.numbers.shape[1]))}, but {fault}.")


def scenarios_of(blocks: Sequence[Entries], demands: Mapping[Any, Any] | None) -> list[str]:
    """The scenarios that the blocks name, or that a mapping of demands does."""
    series = [amount for amount in demands.values() if hasattr(amount, "items")] if hasattr(demands, "items") else []  # type: ignore[union-attr]
    names = [name for entries in blocks for name in entries.names or ()]
    return list(dict.fromkeys(names or [str(name) for amount in series[:1] for name, _ in amount.items()]))

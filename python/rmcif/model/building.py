"""From the arguments of `Instance` to a checked `Model`. Each error names the arc, vertex or scenario at fault."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from dataclasses import replace
from typing import Any, Final

import numpy as np

from rmcif.errors import InputError, quote
from rmcif.model import by_vertex, limits, prices
from rmcif.model.attributes import ATTRIBUTES, Attribute, names_where
from rmcif.model.consistency import check_model
from rmcif.model.demand import check_priced, demand_of
from rmcif.model.labelled import ROWS, as_matrix, by_arc_label, by_name, has_labels, index_of
from rmcif.model.model import Model
from rmcif.model.numbers import Array, Place, frozen, number
from rmcif.model.origin import Origin
from rmcif.model.prices import Prices, price_array
from rmcif.model.rounding import SMALLER_STEP, Rounding
from rmcif.model.scenarios import checked_names, checked_probabilities
from rmcif.model.shapes import by_arc, by_scenario
from rmcif.model.steps import checked_step, from_steps
from rmcif.model.vertices import Graph

DEMAND: Final = ("source", "sink", "flow_value", "supplies")
"""The keywords that together say what to send. `demand_of` checks them."""
BY_ARC: Final = names_where(of="arc")


def model_from(
    graph: Graph, arguments: Mapping[str, Any], origin: Origin, arc_name: Callable[[int], str] | None = None
) -> Model:
    """A reader's `arc_name` names its rows. The model's costs may still be the caller's own array."""
    given = dict.fromkeys(ATTRIBUTES) | dict(arguments)
    names = None if given["scenario_names"] is None else checked_names(given["scenario_names"])
    given["scenario_names"] = names
    given |= {name: as_matrix(given[name], name, names) for name in names_where(by_scenario=True)}
    by_arc_given: dict[str, Any] = {name: given[name] for name in ("tails", "heads", *BY_ARC) if name in given}
    aligned, arc_labels = by_arc_label(by_arc_given, graph, origin.arc_labels)
    given |= aligned
    flags: dict[str, Any] = {name: _flag(given[name], name) for name in names_where(of="model", kind="flag")}
    rounding = Rounding(checked_step(given["step"]))

    # The costs come first, as their rows may name the scenarios; then the supplies, which may add vertices.
    read = _Reader(graph, given, origin, arc_name or graph.arc_name)
    costs = by_scenario(price_array(read.rows(given["costs"], "costs"), "costs"), "costs", len(graph.tails))
    spare = flags["surplus"] or given["shortage"] is not None
    read.graph, demand = demand_of(
        graph, *map(given.get, DEMAND), spare=spare, rows=lambda x: read.rows(x, "supplies"), rounding=rounding
    )
    arrays = {"costs": costs} | read.arrays(skip=("costs", "supplies"))
    read.name_scenarios(**arrays, supplies=demand.supplies)
    amounts = _amounts(arrays, read, rounding)
    rounding.refuse_fractions()

    if "leftover" in arrays and isinstance(read.forms.get("leftover"), int | float):
        arrays["leftover"] = np.where(np.atleast_2d(demand.supplies).min(axis=0) < 0, arrays["leftover"], 0)
    named = read.forms.get("shortage")
    priced = np.isin(range(len(read.graph.labels)), named) if isinstance(named, tuple) else "shortage" in arrays
    check_priced(read.graph, demand.supplies, priced)
    places, ticks = _prices(arrays, read)
    row_labels = read.row_labels if len(read.row_labels) == len(read.names) else ()
    model = Model(
        graph=read.graph,
        demand=demand,
        scenario_names=read.names,
        probabilities=checked_probabilities(read.rows(given["probabilities"], "probabilities", flat=True), read.names),
        places=places,
        step=rounding.step,
        forms=read.forms,
        origin=replace(
            origin, arc_labels=arc_labels, scenario_labels=row_labels, notes=(*origin.notes, *rounding.notes)
        ),
        **flags,
        **ticks,
        **amounts,
    )
    try:
        check_model(model, read.arc_name)
    except InputError as error:
        if not rounding.notes:
            raise
        raise InputError(" ".join([str(error), *rounding.notes, SMALLER_STEP])) from None
    return model


def _flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_ | None):
        raise InputError(f"{name} is {quote(value)}, but must be True or False.")
    return bool(value)


def _amounts(arrays: Mapping[str, Array], read: _Reader, rounding: Rounding) -> dict[str, Any]:
    """The amounts among `arrays`, checked and in steps."""
    amounts = {}
    for name, array in arrays.items():
        attribute = ATTRIBUTES[name]
        if attribute.kind != "amount":
            continue
        label = read.graph.label if attribute.of == "vertex" else None
        amounts[name] = rounding.steps(name, array, read.place(name, array), unlimited=attribute.infinite, label=label)
        if rounding.step is not None and isinstance(read.forms.get(name), int | float) and array.size:
            read.forms[name] = from_steps(amounts[name].item(0), rounding.step)  # so it reads back as it was rounded
    return amounts


def _prices(arrays: Mapping[str, Array], read: _Reader) -> tuple[int | None, dict[str, Any]]:
    """The decimal places that the prices among `arrays` share, and those prices, checked and in ticks."""
    checked = {}
    for name, array in arrays.items():
        attribute = ATTRIBUTES[name]
        if attribute.kind == "price":
            place = read.place(name, array)
            checked[name] = prices.checked(array, place, signed=attribute.signed, infinite=attribute.infinite)
    places = prices.decimal_places(price.values for price in checked.values())
    return places, {name: _in_ticks(price, places, name) for name, price in checked.items()}


def _in_ticks(given: Prices, places: int | None, name: str) -> Prices:
    ticks = prices.in_ticks(given.values, places)
    if name != "costs":  # those are large, and are copied only once the core has been seen not to hold them
        ticks = frozen(ticks.astype(np.float64 if places is None else np.int64))
    return Prices(ticks, given.barred)


class _Reader:
    """Brings the arguments into shape, and words the places in them."""

    def __init__(self, graph: Graph, given: dict[str, Any], origin: Origin, arc_name: Callable[[int], str]) -> None:
        self.graph, self.given, self.arc_name = graph, given, arc_name
        self.forms: dict[str, tuple[int, ...] | float] = {}
        self.names: tuple[str, ...] = ()
        # Scenarios are known by the names given, and by the labels of the first frame that has any.
        self.namings: list[tuple[str, ...]] = [
            each for each in (given["scenario_names"], origin.scenario_labels) if each
        ]
        self.row_labels = origin.scenario_labels

    def rows(self, value: Any, what: str, *, flat: bool = False) -> Any:
        """`value` with its rows in the order of the scenarios. A Series has such rows only if it is `flat`."""
        index = index_of(value, ROWS)
        if index is None or (value.ndim == 1 and what in BY_ARC):
            return value
        labels = tuple(map(str, index))
        if has_labels(index) and not flat and (what == "costs" or not self.namings):
            known = {name.casefold() for names in self.namings for name in names}
            if known.isdisjoint(map(str.casefold, labels)):
                self.namings.append(labels)
                self.row_labels = labels
            if what == "supplies" and self.given["scenario_names"] is None:
                self.given["scenario_names"] = labels
        namings = [*self.namings, self.names] if self.names else self.namings
        return by_name(value, what, *namings) if namings else value

    def name_scenarios(self, **arrays: Array) -> None:
        """The arguments that have a row for each scenario must agree on how many there are."""
        counts = {name: len(array) for name, array in arrays.items() if array.ndim == 2}
        count = next((rows for rows in counts.values() if rows > 1), 1)
        for name, rows in counts.items():
            if rows != count and (name, rows) != ("costs", 1):
                leader = next(name for name in counts if counts[name] == count)
                raise InputError(f"{name} has {rows:,} rows for {count:,} scenarios, which is how many {leader} has.")
        limits.check_size(arcs=len(self.graph.tails), scenarios=count)
        self.names = checked_names(self.given["scenario_names"], count)

    def arrays(self, skip: Container[str]) -> dict[str, Array]:
        """Each argument by arc or by vertex, in its shape but with its values not yet checked.

        One that was not given is left out, unless every model has it: that one gets its default.
        """
        arrays = {}
        for name, attribute in ATTRIBUTES.items():
            if name in skip or attribute.of not in ("arc", "vertex"):
                continue
            if self.given[name] is not None:
                arrays[name] = self._on_arcs(attribute) if attribute.of == "arc" else self._at_vertices(attribute)
            elif attribute.version == 1:
                arrays[name] = np.full(len(self.graph.tails), attribute.default)
        return arrays

    def _on_arcs(self, attribute: Attribute) -> Array:
        name, given = attribute.name, self.given[attribute.name]
        if attribute.single:
            self._note_single(name)
        if attribute.by_scenario:
            given = self.rows(given, name)
        what = "lower bounds" if name == "lower" else name
        return by_arc(given, what, len(self.graph.tails), rows=attribute.by_scenario)

    def _at_vertices(self, attribute: Attribute) -> Array:
        name, default = attribute.name, attribute.default
        assert default is not None
        given, vertices = self.given[name], len(self.graph.labels)
        if (mapping := by_vertex.listed(given, name, lambda value: self.rows(value, name))) is not None:
            self.forms[name] = named = mapping.positions(self.graph, name)
            array = mapping.spread(named, vertices, default)
        elif (array := price_array(given, name)).ndim == 0:
            self._note_single(name)
            array = np.full(vertices, array)
        if attribute.by_scenario and array.shape[:-1] == (1,):
            array = array[0]  # as with costs, one row holds in every scenario
        return by_vertex.shaped(by_vertex.filled(array, default), name, vertices, by_scenario=attribute.by_scenario)

    def _note_single(self, name: str) -> None:
        given = self.given[name]
        if (value := number(given.item() if getattr(given, "ndim", 1) == 0 else given)) is not None:
            self.forms[name] = value

    def place(self, name: str, array: Array) -> Place:
        """Words for a value in the array of an attribute. A scenario is named only if each has a row."""
        attribute, has_rows = ATTRIBUTES[name], array.shape[:-1] == (len(self.names),)
        owner = self.arc_name if attribute.of == "arc" else self.graph.vertex_name

        def words(*at: int) -> str:
            within = f" in scenario {quote(self.names[at[0]])}" if has_rows else ""
            return f"The {attribute.words} of {owner(at[-1])}{within}"

        return words

"""`Instance`: the public face of a model and its lowering.

It is checked once, when built, and never changes. It keeps no array of the caller's. The rest of the package reaches
its parts through `model_of` and `lowering_of`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, NoReturn, TypeAlias

from rmcif.errors import InputError, quote, suggest
from rmcif.lowering.lowered import Lowering
from rmcif.model import given, what_if
from rmcif.model.attributes import ATTRIBUTES
from rmcif.model.building import model_from
from rmcif.model.labelled import by_arc_label
from rmcif.model.model import Model
from rmcif.model.numbers import Array, Floats, frozen
from rmcif.model.origin import Origin
from rmcif.model.vertices import Graph, Label, graph_of

if TYPE_CHECKING:
    from os import PathLike
    from pathlib import Path

    from numpy.typing import ArrayLike

    ByVertex: TypeAlias = ArrayLike | Mapping[Any, Any]

__all__ = ["Instance"]


class Instance:
    """A network, its scenarios and what must be sent. It is checked when built, immutable and picklable.

    "By vertex" is a sequence in the order of `vertices`, or a mapping or Series from labels. An input that has labels
    is matched by them, or refused. Each argument can be read back as an attribute. There, a whole amount with no limit
    is the largest int64, and `probabilities` are normalised.

    Args:
        tails: The vertex that each arc leaves: a string, or an integer of any size.
        heads: The vertex that each arc enters. Parallel arcs, opposite arcs and self-loops are ordinary.
        capacities: By arc, or scenarios x arcs. None or inf is unlimited.
        costs: Scenarios x arcs; one row holds in every scenario. They may be negative or fractional. A cost of inf, or
            a masked one, closes the arc in that scenario.
        source: Where `flow_value` units start.
        sink: Where they end.
        flow_value: An amount, or "max" for as much as can be sent. "max" also goes with `supplies`, which then
            need not balance.
        supplies: In place of a source and a sink: positive at sources and negative at sinks, by vertex, or scenarios x
            vertices. A flat sequence is indexed by integer label. They sum to zero, unless sources may keep some.
        surplus: Let sources keep what is not needed. A supply of inf then means "enough".
        lower: Each arc's least flow, 0 unless given. It may be negative.
        scenario_names: `s0`, `s1`, ... unless given.
        probabilities: Weights for "expected" and "cvar", by position or by name. They are normalised.
        throughput: By vertex: the most that it handles, which is what arrives on its arcs plus what it supplies.
        vertex_costs: By vertex, or scenarios x vertices: the price of each unit handled.
        min_supplies: By vertex, with `surplus`: the least that a source must send.
        shortage: The price of each unit that a vertex lacks in a scenario: a number, or by vertex. Each vertex whose
            supply or demand differs by scenario needs one. A vertex with inf, or with none, must never lack a unit.
            With it, supplies need not balance, and sources may keep what is not needed.
        leftover: The price of each unit that a vertex is left with, 0 unless given. One number applies to the vertices
            that ever have demand.
        overflow: The price of each unit on an arc above that scenario's capacity, up to the arc's largest: a number,
            or by arc. Without it, the plan must fit every scenario. An arc that is closed by its cost stays closed.
        current: The plan that runs today: by arc, a `Result`, or a table or its path. It need not be feasible.
        change_cost: The price of each unit by which an arc's flow differs from `current`: a number, or by arc.
        step: The amount in which things move, such as 0.5 or 0.001. Without it, every amount must be whole. Amounts and
            prices stay in your units, and amounts come back as floats, with inf for no limit. One that is no multiple
            of the step is rounded to the safe side, with a note, and reads back as it was rounded.
    """

    _lowering: Lowering

    def __init__(
        self,
        tails: ArrayLike | Sequence[Label],
        heads: ArrayLike | Sequence[Label],
        capacities: ArrayLike | Sequence[Any] | None,
        costs: ArrayLike,
        *,
        source: Label | None = None,
        sink: Label | None = None,
        flow_value: float | Literal["max"] | None = None,
        supplies: ByVertex | None = None,
        surplus: bool = False,
        lower: ArrayLike | None = None,
        scenario_names: Sequence[str] | None = None,
        probabilities: ArrayLike | Mapping[str, float] | None = None,
        throughput: ByVertex | None = None,
        vertex_costs: ByVertex | None = None,
        min_supplies: ByVertex | None = None,
        shortage: ByVertex | None = None,
        leftover: ByVertex | None = None,
        overflow: ArrayLike | None = None,
        current: ArrayLike | None = None,
        change_cost: ArrayLike | None = None,
        step: float | None = None,
    ) -> None:
        arguments = {name: value for name, value in locals().items() if name != "self"}
        ends, _ = by_arc_label({"tails": tails, "heads": heads})
        graph = graph_of(ends["tails"], ends["heads"])
        graph, arguments, origin = _with_tables(graph, arguments, Origin())
        self.__dict__["_lowering"] = Lowering.owning(model_from(graph, arguments, origin))

    # These give the arguments back. They are made from the table of attributes, below the class.
    capacities: Array
    lower: Array
    source: Label | None
    sink: Label | None
    supplies: Array | Mapping[Label, Any] | None
    surplus: bool
    scenario_names: tuple[str, ...]
    probabilities: Floats
    throughput: Any
    vertex_costs: Any
    min_supplies: Any
    shortage: Any
    leftover: Any
    overflow: Any
    current: Array | None
    change_cost: Any
    step: float | None

    @cached_property
    def vertices(self) -> tuple[Label, ...]:
        """The labels, in order: sorted if all are integers, and else as they first appear."""
        return tuple(model_of(self).graph.labels.tolist())

    @cached_property
    def tails(self) -> Array:
        """The label of the vertex that each arc leaves."""
        graph = model_of(self).graph
        return frozen(graph.labels[graph.tails])

    @cached_property
    def heads(self) -> Array:
        """The label of the vertex that each arc enters."""
        graph = model_of(self).graph
        return frozen(graph.labels[graph.heads])

    @cached_property
    def costs(self) -> Array:
        """Scenarios x arcs: int64 if all prices are whole, else float64, with inf where an arc is closed."""
        model = model_of(self)
        return model.by_scenario(given.user_prices(model, model.costs))

    @property
    def flow_value(self) -> float | None:
        """The amount to send, with "max" worked out; None where the supplies alone say it."""
        return given.flow_value(model_of(self))

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on how the input was read."""
        return model_of(self).origin.notes

    @classmethod
    def from_frame(cls, frame: Any, **keywords: Any) -> Instance:
        """An instance from a pandas or polars table, wide or long, with the keywords of `read`."""
        from rmcif.io import from_frame

        return from_frame(frame, **keywords)

    @classmethod
    def from_matrix(cls, costs: Any, supplies: Any = None, demands: Any = None, **keywords: Any) -> Instance:
        """An instance with an arc from each origin to each destination. With no amounts, it is an assignment.

        Args:
            costs: Origins x destinations, or scenarios x origins x destinations: an array, a sparse array, a frame, or
                a list or a mapping by name of them. NaN, or a cell that a sparse array does not store, is no arc.
            supplies: What each origin has: a sequence, or a mapping or Series from labels. Enough, unless given.
            demands: What each destination needs, likewise, and positive. It may be scenarios x destinations.
            **keywords: Those of `read`; `capacities`, as one number or a matrix; and `origins` and `destinations`,
                which label an array's rows and columns.
        """
        from rmcif.io.matrices import from_matrix

        return from_matrix(costs, supplies, demands, **keywords)

    @classmethod
    def from_networkx(cls, graph: Any, scenarios: Sequence[str] | str = "weight", **keywords: Any) -> Instance:
        """An instance from a networkx graph, whose edge attributes `scenarios` are the costs.

        As in networkx, a node's `demand` is negative at a source and an edge with no `capacity` is
        unlimited. An undirected edge becomes two arcs. The keywords `demand` and `capacity` name other
        attributes for those; the rest are the constructor's.
        """
        from rmcif.io.graphs import from_networkx

        return from_networkx(graph, scenarios, **keywords)

    def replace(self, **keywords: Any) -> Instance:
        """A new instance with these arguments changed. Supplies replace a source and a sink, and the reverse."""
        known = ("tails", "heads", *ATTRIBUTES)
        for name in keywords.keys() - known:
            raise InputError(f"There is no keyword {quote(name)}.{suggest(name, known)}")
        model = model_of(self)
        arguments, graph, origin = given.replaced(model, keywords), model.graph, model.origin
        if keywords.keys() & {"tails", "heads"}:
            graph = graph_of(arguments.pop("tails", self.tails), arguments.pop("heads", self.heads))
            origin = replace(origin, columns={}, id_column=None, arc_labels=())
        if origin.scenario_labels and not given.keeps_scenarios(model, keywords):
            origin = replace(origin, scenario_labels=())
        return build(graph, origin=origin, **arguments)

    def without(self, *places: Label | tuple[Label, Label]) -> Instance:
        """A new instance with these places closed. Arcs keep their positions.

        A closed place loses its lower bound or least supply. A closed vertex keeps its demand, which then goes short.

        Args:
            *places: Each is a vertex, `(tail, head)` for every arc from the one to the other, or an arc's id, such as
                "L02", if the input has ids and no vertex has that name.
        """
        return instance_of(what_if.without(model_of(self), places))

    def write(self, path: str | PathLike[str]) -> None:
        """Save in the format of the suffix. JSON and npz hold everything; tables hold the arcs."""
        from rmcif.io.write import write_instance

        write_instance(self, path)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"An Instance is immutable: use replace({name}=...) to get a changed one.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"An Instance is immutable: {name!r} cannot be deleted.")

    def __reduce__(self) -> tuple[Any, ...]:
        model = model_of(self)
        return _restore, (model.graph, given.arguments(model), (), (), vars(model.origin))

    def __repr__(self) -> str:
        model = model_of(self)
        units = None if model.required is None else model.amount_text(model.required)
        amount = "" if units is None else f", {units} unit{'s' * (units != '1')} to send"
        return f"<Instance: {model.vertices:,} vertices, {model.arcs:,} arcs, {model.scenarios:,} scenarios{amount}>"


def _add_attribute(name: str) -> None:
    """Give `Instance` a property that returns an argument in the form it came in, or None if it was not given."""

    def read(instance: Instance) -> Any:
        value = given.argument(model_of(instance), name)
        return MappingProxyType(value) if isinstance(value, dict) else value

    read.__doc__ = ATTRIBUTES[name].doc
    attribute = cached_property(read)
    attribute.__set_name__(Instance, name)
    setattr(Instance, name, attribute)


for _name in ATTRIBUTES.keys() - vars(Instance).keys():
    _add_attribute(_name)


def build(
    graph: Graph,
    capacities: Any,
    costs: Any,
    *,
    arc_name: Callable[[int], str] | None = None,
    origin: Origin | None = None,
    **keywords: Any,
) -> Instance:
    """An instance on a graph whose vertices are numbered already. A reader's `arc_name` names its rows."""
    arguments = keywords | {"capacities": capacities, "costs": costs}
    graph, arguments, origin = _with_tables(graph, arguments, origin or Origin())
    return instance_of(model_from(graph, arguments, origin, arc_name))


def _with_tables(graph: Graph, arguments: dict[str, Any], origin: Origin) -> tuple[Graph, dict[str, Any], Origin]:
    from rmcif.io.doors import with_tables

    return with_tables(graph, arguments, origin)


def instance_of(model: Model) -> Instance:
    instance = Instance.__new__(Instance)
    instance.__dict__["_lowering"] = Lowering.owning(model)
    return instance


def lowering_of(instance: Instance) -> Lowering:
    if not isinstance(instance, Instance):
        raise InputError(f"Expected an Instance, not {quote(instance)}. Make one with rmcif.read or rmcif.Instance.")
    return instance._lowering


def model_of(instance: Instance) -> Model:
    return lowering_of(instance).model


def _restore(
    graph: Graph,
    arguments: dict[str, Any],
    files: tuple[Path, ...],
    notes: tuple[str, ...],
    origin: Mapping[str, Any] = MappingProxyType({}),
) -> Instance:
    """Pickles name this function, so it keeps its name and its parameters."""
    fields: dict[str, Any] = {"files": files, "notes": notes, **origin}
    return build(graph, origin=Origin(**fields), **arguments)

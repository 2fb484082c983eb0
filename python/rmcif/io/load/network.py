"""Loading a whole job: its blocks in turn, and then the keywords under [model]."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from rmcif.errors import FractionError, InputError, option, quote, quote_all, suggest
from rmcif.instance import Instance, build
from rmcif.io.draft import Draft
from rmcif.io.job import parts
from rmcif.io.load.context import Context
from rmcif.io.remarks import at, joint_place, naming
from rmcif.model import limits
from rmcif.model.attributes import ATTRIBUTES, names_where
from rmcif.model.building import DEMAND
from rmcif.model.numbers import UNLIMITED, Mask, first, number
from rmcif.model.origin import Origin
from rmcif.model.scenarios import checked_names
from rmcif.model.vertices import key

if TYPE_CHECKING:
    from rmcif.io.load.entries import Entries
    from rmcif.io.load.vertices import Vertices


class Loader:
    """`arcs`, then `complete`, and then `instance`. Each step may be the last, for a caller who needs no more."""

    def __init__(self, context: Context) -> None:
        self.context, self.job = context, context.job
        self.model = {name: self._setting(name, value) for name, value in self.job.model.items() if value is not None}
        self.origin: dict[str, Any] = {}
        self._vertices: Vertices | None = None

    def _setting(self, name: str, value: Any) -> Any:
        """A number under [model] may be a formula of the parameters."""
        is_number = name in ATTRIBUTES and ATTRIBUTES[name].kind in ("amount", "price", "number")
        if (
            not (is_number and isinstance(value, str) and self.context.file)
            or name in self.context.flags
            or value == "max"
        ):
            return value
        from rmcif.io.load.formulas import constant

        with self.context.naming("[model]", name):
            return constant(value, self.job.parameters)

    def _listed(self) -> Vertices:
        """The vertex blocks come first, since arcs may use their positions."""
        from rmcif.io.load.vertices import AXES, Vertices

        if self._vertices is None:
            self._vertices = Vertices(
                [self.context.entries(*pair) for pair in _labelled("vertices", self.job.vertices)]
            )
            for axis in AXES:
                self._vertices.read(axis)
            places, is_map = self._vertices.places()
            self.context.places |= {key(label): place for label, place in places.items() if is_map}
        return self._vertices

    def part(self, block: parts.OnArcs, label: str = "") -> Draft:
        """The arcs of one block."""
        context, only = self.context, self.model.get("scenarios")
        if isinstance(block, parts.Arcs) and block.file is not None:
            with context.naming(label, "file"):
                for unfit in parts.given(block).keys() - {"file", "scenario", "missing", "id", "omit_closed"}:
                    raise InputError(f"A file holds all of its arcs, so the block can have no {unfit}.")
                draft = context.library.network(block.file, context.encoding)
                if block.scenario is not None:
                    draft.arguments["scenario_names"] = checked_names(block.scenario, len(draft.costs))
            return draft
        from rmcif.io.load.arcs import arcs_in

        name = repr((block, self.job.tables.get(block.table or ""), only))  # a guess has loaded its blocks already
        if context.file or name not in context.library.networks:
            with context.naming(label, "cost"):
                if isinstance(block, parts.Arcs) and block.cost is None:
                    raise InputError("This key is missing. For arcs that are free, write cost = 0.")
            context.library.networks[name] = arcs_in(context.entries(block, label))
        return context.library.networks[name].copy()

    def arcs(self) -> Draft:
        """The network with its limits. A cost that is missing is NaN."""
        job = self.job
        if job.vertices:
            self._listed()
        drafts = [self.part(*pair) for pair in _labelled("arcs", job.arcs)]
        with self.context.naming():
            if self.context.file and not any(
                len(part.graph.tails) or block.file for part, block in zip(drafts, job.arcs, strict=True)
            ):
                raise InputError("There is no arc. Add an [[arcs]] block, or one whose where keeps some rows.")
            draft, self._arcs = drafts[0], [slice(None)]
            if len(drafts) > 1:
                from rmcif.io.load.merge import merged

                draft, self._arcs = merged(drafts)
            if self._has_scenarios(draft) or not job.vertices:
                with naming(draft.place):
                    draft.select(
                        self.model.get("scenarios") if self._has_scenarios(draft) or job.arcs[0].file else None
                    )
        for block, label in _labelled("limits", job.limits):
            self.context.network = draft
            self._add_limits(draft, self.part(block, label), label)
        return draft

    @staticmethod
    def _has_scenarios(draft: Draft) -> bool:
        return len(draft.names) > 1 or ("cost" in draft.headers and draft.arguments.get("scenario_names") is not None)

    def _add_limits(self, draft: Draft, rows: Draft, label: str) -> None:
        from rmcif.io.load.matching import matched

        with self.context.naming(label), naming(rows.place):
            if rows.arguments["scenario_names"]:
                rows.arguments["costs"] = np.zeros((len(rows.arguments["scenario_names"]), len(rows.graph.tails)))
                rows.select(draft.names)
            known = (arcs := matched(rows, draft)) >= 0
        if not known.all() and self.context.file:  # which may be a misspelling, or a lane that has no price
            self.context.remarks.note(
                f"{label} names arcs that the network lacks, such as {rows.arc_name(*first(~known))}."
            )
        for name, unstated, stricter in ("capacities", UNLIMITED, np.minimum), ("lower", 0, np.maximum):
            if (own := rows.arguments.get(name)) is not None:
                spread = np.full((*own.shape[:-1], len(draft.graph.tails)), unstated, np.result_type(own, np.int64))
                spread[..., arcs[known]] = own[..., known]
                stated = draft.arguments.get(name)
                draft.arguments[name] = spread if stated is None else stricter(stated, spread)
        draft.fractions = rows.fractions | draft.fractions
        draft.headers |= {role: rows.headers[role] for role in ("capacity",) if role in rows.headers}

    def shaped(self) -> Draft:
        """The network with its gaps filled, and with the ways back and the two sides that [model] asks for."""
        draft, model = self.arcs(), self.model

        def of_blocks(key: str, value: object = True) -> Mask:
            found = np.zeros(len(draft.graph.tails), dtype=bool)
            for block, arcs in zip(self.job.arcs, self._arcs, strict=True):
                found[arcs] |= getattr(block, key) == value
            return found

        with self.context.naming("[[arcs]]", "cost"):
            self._fill_gaps(draft, of_blocks("missing", "closed"), of_blocks("missing", "highest"))
        if (omitted := of_blocks("omit_closed")).any() and (
            omitted := omitted & (draft.costs == np.inf).all(axis=0)
        ).any():
            draft.take(np.flatnonzero(~omitted))
        if model.get("two_way"):
            draft.arguments |= {"lower": model.pop("lower")} if "lower" in model else {}
            with naming(draft.place):
                draft.run_both_ways()
        if model.get("assign"):
            if model.keys() & {"source", "sink", "supplies", "demands"}:
                raise InputError(
                    f"{option('assign', True)} pairs tails with heads, and so takes no supplies or demands."
                )
            draft.part_sides()
        return draft

    def _fill_gaps(self, draft: Draft, closed: Mask, highest: Mask) -> None:
        gap, draft.gap = draft.gap, None
        if gap is None or (costs := draft.costs).dtype.kind != "f" or not (gaps := np.isnan(costs)).any():
            return
        from rmcif.io.load.arcs import no_cost

        if (wrong := gaps & ~closed & ~highest).any():
            raise no_cost(gap(*first(wrong.T)[::-1]), in_job=bool(self.context.file))
        fill = np.where(np.isfinite(costs), costs, -np.inf).max(axis=0)
        if (unknown := gaps & highest & (fill == -np.inf) & ~np.isinf(costs).any(axis=0)).any():
            raise InputError(f"{gap(*first(unknown))}, and the arc has a cost in no other scenario.")
        draft.arguments["costs"] = np.where(gaps, np.where(highest & (fill > -np.inf), fill, np.inf), costs)
        meaning = "the arc has its highest known cost there" if highest.any() else "the arc is closed there"
        self.context.remarks.note(f"Costs that are missing: {gaps.sum():,}. For each, {meaning}.")

    def complete(self) -> Draft:
        """The network with all the arguments of `Instance`."""
        draft, model, job = self.shaped(), self.model, self.job
        given = {name: value for name, value in model.items() if name in ATTRIBUTES}
        if model.get("assign"):
            graph = draft.graph
            given["supplies"] = dict.fromkeys(graph.labels[np.flatnonzero(np.bincount(graph.tails))].tolist(), 1)
            given["supplies"] |= dict.fromkeys(graph.labels[np.flatnonzero(np.bincount(graph.heads))].tolist(), -1)
            given["flow_value"] = "max"
        if job.vertices or job.scenarios or "demands" in model:
            given = self._with_vertices(draft, given)
        if "supplies" in given:
            draft.arguments |= dict.fromkeys(DEMAND)
        elif given.keys() & {"source", "sink"} or given.get("flow_value", "max") != "max":
            draft.arguments["supplies"] = None
        if draft.arguments.get("scenario_names") is None and "cost" in draft.headers:
            draft.arguments["scenario_names"] = draft.names
        for name in given.keys() - self.context.flags if self.context.file else ():
            if name in names_where(of="arc") and any(getattr(own, str(ATTRIBUTES[name].key)) for own in job.arcs):
                with self.context.naming("[model]", name):
                    raise InputError("The arcs give this too. For their empty cells, use COALESCE there.")
        draft.arguments |= given
        _follow_sides(draft)
        if zones := max(block.first_thru_node or 0 for block in job.arcs):
            _close_zones(draft, zones)
        if job.current and "current" not in given:
            draft.arguments["current"] = self.plan(draft)
        return draft

    def _with_vertices(self, draft: Draft, given: dict[str, Any]) -> dict[str, Any]:
        """The keywords: those that were `given`, over what the blocks say."""
        from rmcif.io.load.vertices import AXES, RULES

        vertices, context = self._listed(), self.context
        names = self._scenarios(draft, list(vertices.blocks))
        for name in (name for name in RULES if name not in AXES):
            vertices.read(name, names)
        vertices.check_strays(draft, context.remarks, may_lack="shortage" in given or given.get("flow_value") == "max")
        vertices.move_to(draft)
        self._describe_vertices(draft, vertices)
        with context.naming("[model]"):
            self._join_amounts(draft, vertices, given, names)
        with context.naming("[[vertices]]"), naming(self._vertex_files()):
            read = vertices.keywords()
        if context.file and given.keys() >= {"source", "sink"}:
            read = {name: value for name, value in read.items() if name not in ("supplies", "min_supplies", "surplus")}
        elif any(entries.has("demand") for entries in vertices.blocks) and not any(
            map(np.any, vertices.values["demand"].values())
        ):
            context.remarks.warn("No vertex has a demand, so there is nothing to send.")
        for name in read.keys() & given.keys() - {"surplus", "flow_value"}:
            if (
                context.file
                and name not in context.flags
                and ATTRIBUTES[name].single
                and number(given[name]) is not None
            ):
                takers = (label for label, x in read.get("supplies", {}).items() if name == "shortage" or np.min(x) < 0)
                given[name] = dict.fromkeys(takers, given[name]) | read[name]  # a vertex's own price comes first
            else:
                context.remarks.note(f"{option(name)} replaces what the tables say of it.")
        if not self._has_scenarios(draft) and names != list(draft.names):
            draft.arguments |= read | {"scenario_names": names}
            if not any(np.ndim(x) for own in read.values() if isinstance(own, dict) for x in own.values()):
                limits.check_size(arcs=len(draft.graph.tails), scenarios=len(names))
                draft.arguments["costs"] = draft.costs.repeat(len(names), axis=0)  # scenarios that happen to be alike
            with context.naming("[model]", "scenarios"):
                draft.select(self.model.get("scenarios"))
            read = {name: draft.arguments[name] for name in read}
        return read | given

    def _describe_vertices(self, draft: Draft, vertices: Vertices) -> None:
        """Keep the user's own words for them, and their positions."""
        places, is_map = vertices.places()
        copies = {copy: places[name] for copy, name in draft.shown.items() if name in places}
        self.origin = {"positions": places | copies, "geographic": is_map} if places else {}
        self.origin |= {"vertex_columns": shown} if (shown := vertices.shown()) else {}
        for entries in vertices.blocks:
            draft.fractions = entries.fractions | draft.fractions
            if header := entries.header("throughput"):
                draft.headers.setdefault("throughput", header)
            if (header := entries.header("vertex")) and draft.headers.setdefault("vertex", header) != header:
                draft.headers["vertex"] = "vertex"  # "Plant" is no header for stores too

    def _join_amounts(self, draft: Draft, vertices: Vertices, given: dict[str, Any], names: Sequence[str]) -> None:
        """Supplies or a source that were given are set against the demands, unless they have demands of their own."""
        values = vertices.values
        if "demands" in self.model:
            vertices.add_mapping("demands", self.model["demands"], draft, names)
        if not values["demand"] or self.model.get("assign"):
            return
        if "supplies" in given and ("demands" in self.model or not amounts(draft, given)[1].any()):
            values["supply"], values["max_supply"] = {}, {}
            vertices.add_mapping("supplies", given.pop("supplies"), draft, names)
        elif "source" in given and "sink" not in given:
            values["max_supply"][draft.graph.label(draft.graph.find(given.pop("source"), "source"))] = np.inf

    def _scenarios(self, draft: Draft, blocks: Sequence[Entries]) -> list[str]:
        """The names of the scenarios, on which all blocks that have any must agree. Sets their probabilities."""
        listed, names = self.context.scenarios, list(draft.names)
        blocks = [*blocks, *([listed] if listed else [])]
        if not self._has_scenarios(draft):
            demands = self.model["demands"].values() if isinstance(self.model.get("demands"), dict) else ()
            named = [*(entries.names or () for entries in blocks), *(x for x in demands if isinstance(x, dict))]
            names = list(dict.fromkeys(name for own in named for name in own)) or names
        elif self.model.get("scenarios"):
            for entries in blocks:
                entries.select(names)
        for entries, known in product(blocks, [set(names)]):
            for i, name in (pair for pair in enumerate(entries.names or ()) if pair[1] not in known):
                where = entries.rows.place(0 if entries.scenario is None else int((entries.scenario == i).argmax()))
                with entries.naming("scenario"), naming(where):
                    raise InputError(
                        f"The scenario {quote(name)} is here, but not among the costs'.{suggest(name, names)}"
                    )
        if listed and (lacking := sorted(set(names).difference(listed.names or ()))):
            with listed.naming("scenario"), naming(listed.rows.sources()[0]):
                raise InputError(f"No row is given for the scenario {quote_all(lacking)}.")
        if listed and listed.has("probability"):
            draft.arguments["probabilities"] = list(map(listed.probabilities().get, names))
        return names

    def _vertex_files(self) -> str:
        blocks = self._vertices.blocks if self._vertices else ()
        return joint_place([place for entries in blocks for place in entries.rows.sources()])

    def plan(self, network: Draft) -> Any:
        """The amount on each arc. One that is not listed has none."""
        from rmcif.io.load.matching import matched

        flow = np.zeros(len(network.graph.tails), dtype=np.int64)
        self.context.network = network
        for block, label in _labelled("current", self.job.current):
            with self.context.naming(label, "flow"):
                if block.flow is None or block.scenario is not None:
                    raise InputError("Today's plan needs a flow, and has no scenario.")
            rows = self.part(block, label)
            own, network.fractions = rows.arguments["current"], rows.fractions | network.fractions
            with self.context.naming(label), naming(rows.place):
                arcs = matched(rows, network, own != 0, may_repeat=True)
            np.add.at(flow := flow.astype(np.result_type(flow, own)), arcs[arcs >= 0], own[arcs >= 0])
            network.headers |= {"flow": rows.headers["flow"]} if "flow" in rows.headers else {}
        return flow

    def instance(self, draft: Draft, origin: Origin) -> Instance:
        """Let go of the tables, which may be large, and build the model."""
        job, arguments, context = self.job, dict(draft.arguments), self.context
        words = {name: getattr(job, name) for name in ("title", "unit", "currency")}
        words |= {name: getattr(draft, name) for name in ("headers", "columns", "id_column", "shown")}
        origin = replace(origin, **words, **self.origin, subtotals=tuple(job.subtotals or ()), solve=dict(job.solve))
        with context.naming("subtotals"):
            for name in (name for name in origin.subtotals if name not in {*draft.columns, *origin.vertex_columns}):
                raise InputError(f"No block shows the column {quote(name)}.{suggest(name, draft.columns)}")
        places = [context.file or (self._vertices and self._vertex_files()) or draft.place]

        def arc_name(arc: int) -> str:
            places.append(context.file or draft.place)  # a fault that names an arc is in the arcs' file
            return draft.arc_name(arc)

        self._vertices = None
        context.release()
        try:
            capacities, costs = arguments.pop("capacities", None), arguments.pop("costs")
            return build(draft.graph, capacities, costs, arc_name=arc_name, origin=origin, **arguments)
        except FractionError as error:
            cure = f"step = {error.step:g} under [model]" if context.file else option("step", error.step)
            if cell := draft.fractions.get(error.attribute):
                raise InputError(f"{cell}, but must be a whole number. To allow fractions, set {cure}.") from None
            raise InputError(at(places[-1], error)) from None
        except InputError as error:
            raise InputError(at(places[-1], error)) from None


def _labelled(name: str, blocks: Sequence[Any]) -> list[tuple[Any, str]]:
    return [(block, f"[[{name}]] {i}") for i, block in enumerate(blocks, start=1)]


def amounts(draft: Draft, arguments: Mapping[str, Any]) -> tuple[Mask, Mask]:
    """By vertex: whether it ever has a supply, and whether it ever has a demand. Faults are left for the model."""
    graph = draft.graph
    supplies: Any = arguments.get("supplies")
    signs = np.zeros((2, len(graph.labels)), dtype=bool)
    pairs: Any = [(arguments.get("source"), 1), (arguments.get("sink"), -1)]
    if hasattr(supplies, "items"):
        pairs = supplies.items()
    elif hasattr(supplies, "__len__") and np.ndim(supplies := np.array(supplies, dtype=object)) == 1:
        pairs = enumerate(supplies)
    for label, amount in pairs:
        if (at := graph.position(label)) is None:
            continue
        if type(amount) is int:  # NumPy is slow on one number
            signs[0, at], signs[1, at] = amount > 0, amount < 0
        else:
            own = np.asarray(amount if hasattr(amount, "__len__") else number(amount) or 0)
            if own.dtype.kind in "iuf" or (own.dtype == object and all(number(x) is not None for x in own.flat)):
                signs[:, at] = np.any(own > 0), np.any(own < 0)
    return signs[0], signs[1]


def _follow_sides(draft: Draft) -> None:
    """A name on both sides of a matrix means the destination, where the caller gives it a demand."""
    arrivals, arguments = draft.arrivals(), draft.arguments
    if arrivals and isinstance(sink := arguments.get("sink"), int | str):
        arguments["sink"] = arrivals.get(key(sink), sink)
    if arrivals and isinstance(supplies := arguments.get("supplies"), Mapping):
        arguments["supplies"] = {
            arrivals.get(key(name), name) if isinstance(name, int | str) and np.all(np.less(x, 0)) else name: x
            for name, x in supplies.items()
        }


def _close_zones(draft: Draft, first_thru_node: int) -> None:
    graph, (offers, needs) = draft.graph, amounts(draft, draft.arguments)
    zones = np.array([isinstance(key(label), int) and int(label) < first_thru_node for label in graph.labels.tolist()])
    closed = (zones & ~offers)[graph.tails] | (zones & ~needs)[graph.heads]
    draft.arguments["capacities"] = np.where(closed, 0, draft.on_arcs("capacities"))

"""A result as four tables. See the methods of `Result` for their columns."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import chain
from typing import TYPE_CHECKING, Any, Final

import numpy as np

from rmcif.model.model import Model
from rmcif.model.numbers import UNLIMITED, Array, Ints
from rmcif.model.vertices import key, label_column
from rmcif.results.bill import Bill
from rmcif.results.count import cost_parts, demand_met, lacking, left_over
from rmcif.results.plan import plan_behind
from rmcif.results.routes import trips
from rmcif.results.today import current_costs
from rmcif.results.words import encodable

if TYPE_CHECKING:
    import polars as pl

    from rmcif.results.result import Result

POSITION_HEADER: Final = "Position in input"
"""A workbook report's header for `arc`, by which it is read back."""
_OURS: Final = (
    *("arc", "tail", "head", "flow", "capacity", "utilization", "mean_cost", "worst_cost", "current", "change"),
    *("overflow", "stops", "arcs", "amount", "vertex", "limit", "saving", "loss", "saving_at_most", "loss_at_most"),
)
_OF_VERTICES: Final = (
    *("vertex", "supply", "demand", "sends", "handles", "gets", "lacks", "lacks_at_most", "keeps", "throughput"),
    *("utilization", "mean_cost", "worst_cost"),
)


def arcs(result: Result, model: Model) -> pl.DataFrame:
    plan, current, amount = plan_behind(result), model.current, model.amount
    listed = np.flatnonzero(plan if current is None else (plan != 0) | (current != 0))
    mean, worst = (bill := _bill(result, model)).on_arcs(listed)
    columns = {
        "flow": amount(plan[listed]),
        **_room(model, "capacity", plan[listed], capacities(result, model)[listed]),
    }
    if model.overflow is not None:
        columns["overflow"] = amount(bill.both(bill.overflow(listed))[0])
    columns |= {"mean_cost": mean, "worst_cost": worst}
    if current is not None:
        columns |= {"current": amount(current[listed]), "change": amount(plan[listed] - current[listed])}
    return arc_names(model, listed).hstack(_frame(columns))


def vertices(result: Result, model: Model) -> pl.DataFrame:
    bill, supplies = _bill(result, model), np.atleast_2d(model.demand.supplies)
    sent, handled, is_endless = bill.traffic.sent, bill.traffic.handled, (supplies == UNLIMITED).any(axis=0)

    def mean(steps: Array) -> Array:
        return np.asarray(model.amount(steps[0] if len(steps) == 1 else bill.both(steps)[0]))

    throughput = np.full(model.vertices, UNLIMITED) if model.throughput is None else model.throughput
    columns = {
        "vertex": label_column(model.shown_labels, "vertex"),
        **_vertex_columns(model),
        "supply": np.ma.array(mean(np.maximum(supplies, 0)), mask=is_endless),
        "demand": mean(-np.minimum(supplies, 0)),
        "sends": model.amount(np.maximum(sent, 0)),
        "handles": model.amount(handled),
        "gets": model.amount(np.maximum(-sent, 0)),
        "lacks": mean(lacks := lacking(model, sent)),
        "lacks_at_most": model.amount(lacks.max(axis=0)),
        "keeps": np.ma.array(mean(left_over(model, sent)), mask=is_endless),
        **_room(model, "throughput", handled, throughput),
    }
    return _frame(columns | dict(zip(("mean_cost", "worst_cost"), bill.at_vertices(), strict=True)))


def scenarios(result: Result, model: Model, optima: Array | None) -> pl.DataFrame:
    costs, unknown = result.scenario_costs, np.ma.array(np.zeros(model.scenarios), mask=True)
    parts = {name: model.money(part) for name, part in cost_parts(model, plan_behind(result)).items()}
    if (closed := costs == np.inf).any():
        parts["transport"] = np.where(closed, np.inf, parts["transport"])
    regret = unknown if optima is None else costs - optima
    columns = {
        "scenario": model.scenario_names,
        "probability": model.probabilities,
        "cost": costs,
        **parts,
        "optimum": unknown if optima is None else optima,
        "regret": np.round(regret, model.money_places) if model.money_places else regret,
        "weight": unknown if result.scenario_weights is None else result.scenario_weights,
        "demand_met": demand_met(model, _bill(result, model).traffic.sent),
    }
    return _frame(columns if (today := current_costs(model)) is None else columns | {"current_cost": today})


def routes(result: Result, model: Model) -> pl.DataFrame:
    import polars as pl

    bill, found = _bill(result, model), trips(model.graph, plan_behind(result))
    legs = np.fromiter(chain.from_iterable(trip.arcs for trip in found), np.int64)
    stops = np.fromiter(chain.from_iterable(trip.vertices for trip in found), np.int64)
    lengths = np.array([len(trip.arcs) for trip in found], dtype=np.int64)
    amounts = np.array([trip.amount for trip in found], dtype=np.int64)
    leg_route, stop_route = (np.repeat(np.arange(len(found)), lengths + more) for more in (0, 1))

    handling, starts = bill.handling()[:, stops], np.cumsum(lengths + 1) - lengths - 1
    handling[:, starts[stops[starts] == stops[starts + lengths]]] = 0  # a cycle passes its first vertex once
    mean, worst = (
        bill.money(
            amounts * (np.bincount(leg_route, moving, len(found)) + np.bincount(stop_route, staying, len(found)))
        )
        for moving, staying in zip(bill.transport(legs) * np.sign(result.flow[legs]), handling, strict=True)
    )

    def lists(table: pl.DataFrame, route: Ints) -> pl.DataFrame:
        return table.group_by(pl.Series("amount", route), maintain_order=True).agg(pl.all()).drop("amount")

    named = lists(label_column(model.shown_labels, "stops").gather(stops).to_frame(), stop_route)
    taken = lists(arc_names(model, legs).drop("tail", "head").rename({"arc": "arcs"}), leg_route)
    return named.hstack(taken).hstack(_frame({"amount": model.amount(amounts), "mean_cost": mean, "worst_cost": worst}))


def arc_names(model: Model, listed: Ints) -> pl.DataFrame:
    """The columns that say which arcs these are: position, ends, and the input's other columns."""
    labels, graph = label_column(model.shown_labels, "vertex"), model.graph
    ends = {"arc": listed, "tail": labels.gather(graph.tails[listed]), "head": labels.gather(graph.heads[listed])}
    return _frame(ends | {name: model.origin.columns[own][listed] for name, own in own_columns(model).items()})


def _vertex_columns(model: Model) -> dict[str, Array]:
    """A job's name for each vertex and the columns that it shows, each under a name that none of ours has."""
    keys, found = [key(label) for label in model.shown_labels.tolist()], dict[str, Array]()
    for header, values in model.origin.vertex_columns.items():
        by_key = {key(label): value for label, value in values.items()}
        found[unlike(header, [*_OF_VERTICES, *found], "input")] = np.array(
            [by_key.get(own) for own in keys], dtype=object
        )
    return found


def own_columns(model: Model) -> dict[str, str]:
    """The input's other columns, each under a name that none of ours has."""
    names: dict[str, str] = {}
    for header in model.origin.columns:
        names[unlike(header, [*_OURS, *names], "input")] = header
    return names


def unlike(name: str, taken: Collection[str], whose: str) -> str:
    return unlike(f"{name} ({whose})", taken, whose) if name in taken else name


def capacities(result: Result, model: Model) -> Ints:
    """The most that each arc may carry. The plan for one scenario keeps only that scenario's limits."""
    if result.criterion == "single" and result.worst_scenario is not None:
        model = model.alone(model.scenario_names.index(result.worst_scenario))
    return model.bounds.upper


def is_assignment(model: Model) -> bool:
    """Whether the arcs only pair one side with the other, and nothing has more than one unit."""
    if model.step not in (None, 1):
        return False
    graph, supplies = model.graph, model.demand.supplies
    is_single = supplies.ndim == 1 and np.abs(supplies).max(initial=0) == 1 and np.count_nonzero(supplies) > 2
    return bool(is_single and (supplies[graph.tails] >= 0).all() and not np.isin(graph.tails, graph.heads).any())


def _bill(result: Result, model: Model) -> Bill:
    return Bill(model, plan_behind(result), int(result.scenario_costs.argmax()))


def _room(model: Model, name: str, amounts: Array, limits: Ints) -> dict[str, Array]:
    """A limit and the share of it that is used; both are masked where there is none."""
    share = np.ma.array(amounts.astype(float) / np.maximum(limits, 1), mask=(limits == UNLIMITED) | (limits <= 0))
    return {name: np.ma.array(model.amount(limits), mask=limits == UNLIMITED), "utilization": share}


def _frame(columns: Mapping[str, Any]) -> pl.DataFrame:
    """A masked value is null, and an integer past 64 bits is a float."""
    import polars as pl

    def series(values: Any) -> pl.Series:
        if isinstance(values, tuple):
            return pl.Series(list(map(encodable, values)), dtype=pl.String)
        if not isinstance(values, np.ndarray):
            return pl.Series(values)
        plain = np.ma.getdata(values)
        if plain.dtype == object:
            listed = plain.tolist()
            is_huge = any(isinstance(value, int) and abs(value) > UNLIMITED for value in listed)
            column = pl.Series(plain.astype(float) if is_huge else listed, strict=False)
        else:
            column = pl.Series(plain)
        return column.scatter(np.flatnonzero(np.ma.getmask(values)), None) if np.ma.is_masked(values) else column

    return pl.DataFrame({name: series(values) for name, values in columns.items()})

"""A flow drawn on its network: with arrows, names and amounts if they fit, and as plain lines if not."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from rmcif.errors import InputError, quote
from rmcif.instance import model_of
from rmcif.model.numbers import UNLIMITED, Floats
from rmcif.plot import layout, style
from rmcif.plot.diagram import Arcs, draw_diagram
from rmcif.plot.style import BLUE, GREEN, GREY, INK, ORANGE, RED, axes, finish, legend_below, plain, plan_name
from rmcif.results.count import traffic
from rmcif.results.plan import plan_behind
from rmcif.results.result import Result, instance_behind
from rmcif.results.routes import directed
from rmcif.results.tables import capacities, is_assignment
from rmcif.results.words import count

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NAMED_VERTICES, _ARROWS, _IDLE_LINES, _PAIRS = 50, 300, 50_000, 30


def flow(result: Result, positions: layout.Positions | None = None, *, ax: Axes | None = None) -> Axes:
    """The flow on its network. An arc is as wide as its flow, red if it is full, and grey if unused.

    `positions` maps vertices to (x, y), or is the path of a table of `vertex,x,y` or `vertex,longitude,latitude`. It is
    the input's own coordinates unless given. With none, a small network stands in layers from its sources, a large
    one shows its routes side by side, and an assignment is a list of its pairs and their costs.
    """
    if not isinstance(result, Result):
        raise InputError(f"plot.flow takes a Result, not {quote(result)}. rmcif.evaluate makes one from any flow.")
    instance, plan = instance_behind(result), plan_behind(result)
    amounts = np.abs(plan)
    model, points, notes = model_of(instance), layout.placed(instance, positions), []
    ax = axes(ax, (8, 7))
    if points is None and is_assignment(model) and amounts.any():
        return _pairs(ax, result)
    # Where no arc carries more than one unit, being full says nothing.
    is_full = (plan > 0) & (plan >= capacities(result, model)) & (amounts.max(initial=0) > 1)
    arcs = Arcs(np.column_stack(directed(model.graph, plan, np.arange(model.arcs))), amounts, is_full, model.step)
    if points is not None:
        if missing := int(np.isnan(points[:, 0]).sum()):
            notes.append(f"{missing:,} of {len(points):,} vertices have no position and are left out")
    elif _fits(model.vertices, model.arcs):
        points = layout.layered(instance, arcs.ends[amounts > 0])
    else:
        points, arcs = layout.along_routes(model.graph, plan), arcs.where(amounts > 0)
        notes.append(f"only the {len(arcs.ends):,} arcs in use are drawn")
    placed = ~np.isnan(points[:, 0])
    arcs = arcs.where(np.asarray(placed[arcs.ends].all(axis=1)))
    # Counting only the drawn arcs marks where the flow enters and leaves the picture.
    leaving, arriving = (np.bincount(end, arcs.amounts, len(points)) for end in arcs.ends.T)
    throughput = UNLIMITED if model.throughput is None else np.maximum(model.throughput, 1)
    is_busy = placed & (traffic(model, plan).handled >= throughput)
    (x, y), size, detailed = points.T, 36.0, _fits(placed.sum(), len(arcs.ends))
    if detailed:
        size, unwritten = draw_diagram(ax, points, arcs, [plain(label, 20) for label in model.shown_labels.tolist()])
        notes += [f"there is no room for {count(unwritten, 'amount')}"] * bool(unwritten)
    else:
        _lines(ax, points, arcs)
    kinds = (
        ((leaving == arriving) & (detailed | is_busy), "o", "white", None),
        (leaving > arriving, "s", GREEN, "sends"),
        (leaving < arriving, "o", ORANGE, "receives"),
    )
    for chosen, marker, colour, label in kinds:
        if chosen.any():
            small = size if chosen.sum() <= _ARROWS else 6
            edges: dict[str, Any] = {
                "edgecolors": np.where(is_busy[chosen], RED, INK),
                "linewidths": small / size * (1 + is_busy[chosen]),
            }
            ax.scatter(x[chosen], y[chosen], s=small, marker=marker, color=colour, zorder=4, label=label, **edges)
    load = "used" if arcs.are_single else f"flow, up to {arcs.text(arcs.amounts.max(initial=0))}"
    ax.plot([], [], color=BLUE, linewidth=1.5 if arcs.are_single else 4, label=load)
    if arcs.is_full.any() or is_busy.any():
        ax.plot([], [], color=RED, linewidth=4, label="full")
    if not arcs.amounts.all():
        ax.plot([], [], color=GREY, linewidth=1, label="unused")
    legend_below(ax, 0.5, "; ".join(notes) or None, columns=5)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.1 if detailed else 0.02, 0.07 if detailed else 0.02)
    ax.set_axis_off()
    return finish(ax, f"The {plan_name(result)}")


def _fits(vertices: int, arcs: int) -> bool:
    return 0 < vertices <= _NAMED_VERTICES and arcs <= _ARROWS


def _lines(ax: Axes, points: Floats, arcs: Arcs) -> None:
    from matplotlib.collections import LineCollection

    idle, used = arcs.ends[arcs.amounts == 0], arcs.where(arcs.amounts > 0)
    idle = idle[:: 1 + len(idle) // _IDLE_LINES]  # more would only darken the background
    widest = float(np.clip(150 / np.sqrt(1 + len(used.ends)), 1, 4 if used.amounts.max(initial=0) > 1 else 1.5))
    widths, colours = (
        widest * (0.15 + 0.85 * used.amounts / used.amounts.max(initial=1)),
        np.where(used.is_full, RED, BLUE),
    )
    ax.add_collection(LineCollection(list(points[idle]), colors=GREY, linewidths=0.4))
    ax.add_collection(
        LineCollection(list(points[used.ends]), colors=list(colours), linewidths=widths, capstyle="round")
    )


def _pairs(ax: Axes, result: Result) -> Axes:
    table = result.arcs()
    table = table.filter(table["flow"] != 0).sort("mean_cost", descending=True, maintain_order=True)
    shown = table.head(_PAIRS)
    names = [f"{plain(tail, 20)} → {plain(head, 20)}" for tail, head in shown.select("tail", "head").rows()]
    ax.barh(range(len(shown)), shown["mean_cost"].to_numpy(), 0.6, color=BLUE)
    ax.set_yticks(range(len(shown)), names)
    ax.set_ylim(max(len(shown), 8) - 0.4, -0.6)
    ax.set_xlabel("average cost" + f" of the {_PAIRS} costliest of {len(table):,} pairs" * (len(table) > _PAIRS))
    ax.xaxis.set_major_formatter(style.number)
    ax.grid(axis="x", color=GREY, linewidth=0.5)
    return finish(ax, f"The pairs of the {plan_name(result)}")

"""The plan on a map. Lanes that look alike are one line with gaps, so that a browser draws tens of thousands."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Final

import numpy as np

from rmcif.model.numbers import Array, Floats
from rmcif.model.steps import amount_text
from rmcif.plot.labels import name_sides
from rmcif.plot.style import BLUE, GREEN, GREY, INK, ORANGE, RED, YELLOW
from rmcif.report.chart import Chart, figure, text
from rmcif.report.facts import Facts
from rmcif.report.sheets import arc_labels
from rmcif.results.routes import directed
from rmcif.results.words import count, rounded

_MOST_LANES, _MOST_SITES = 20_000, 5_000  # past these, zooming is no longer smooth
_FEW_LANES, _FEW_SITES = 150, 60  # up to these, lanes have arrows and sites have names
_STREETS_PER_SITE: Final = 4  # unused lanes make a backdrop if they are as sparse as streets, and else only a haze
_WIDTHS: Final = 5
_SIZE, _HEIGHT = 1000, 740  # of the map: in its own units, and in pixels
_POINT: Final = 1.2 * _SIZE / (_HEIGHT - 100)
_ROWS, _COLUMNS = ("middle", "top", "bottom"), ("center", "right", "left")  # by the sign of a direction
_Trace = dict[str, Any]


def network_map(facts: Facts, points: Floats) -> Chart:
    graph, flow = facts.model.graph, facts.result.flow
    corner = np.nanmin(points, axis=0)
    points = (points - corner) / (np.nanmax(points - corner) or 1) * _SIZE
    spots = points[:, 0] + 1j * points[:, 1]
    is_placed = ~np.isnan(spots[graph.tails] + spots[graph.heads])
    listed = facts.arcs["arc"].to_numpy()
    rows = np.flatnonzero(is_placed[listed])
    rows = rows[np.argsort(-np.abs(flow[listed[rows]]), kind="stable")]
    caption = "A lane is as wide as its load. Point at one for its figures, drag to zoom, and double-click to go back."
    if unplaced := len(listed) - len(rows):
        caption += f" Left out for lack of a position: {count(unplaced, 'lane')}."
    if len(rows) > _MOST_LANES:
        caption += f" Only the {_MOST_LANES:,} busiest of the {len(rows):,} lanes are drawn."
    is_placed[listed] = False
    traces, idle = [], np.flatnonzero(is_placed)
    if 0 < len(idle) <= min(_MOST_LANES, _STREETS_PER_SITE * len(points)):
        traces.append(_lines([spots[graph.tails[idle]], spots[graph.heads[idle]]], "Not used", GREY, 0.7))
    elif len(idle):
        caption += f" The {len(idle):,} lanes that are not used are not drawn."
    traces += _lanes(facts, spots, rows[:_MOST_LANES])
    sites, hidden = _sites(facts, spots, listed[rows])
    caption += f" The {hidden:,} smallest sites are not marked." * bool(hidden)
    hide = {"visible": False}
    drawn = figure(traces + sites, _HEIGHT, xaxis=hide, yaxis=hide | {"scaleanchor": "x"}, hovermode="closest")
    return Chart("map", "The plan on the map", caption, drawn)


def _lanes(facts: Facts, spots: Array, rows: Array) -> Iterator[_Trace]:
    table = facts.arcs[rows]
    arcs = table["arc"].to_numpy()
    amounts = np.abs(facts.plan[arcs])
    tails, heads = directed(facts.model.graph, facts.result.flow, arcs)
    start, end, is_few = spots[tails], spots[heads], len(arcs) <= _FEW_LANES
    middle = (start + end) / 2 + (end - start) * 0.09j * _turns(tails, heads)
    varies = amounts.max(initial=0) > 1  # where no lane carries more than one unit, width and being full say nothing
    is_full, widest = varies & (table["utilization"].fill_null(0).to_numpy() >= 1), 7 if is_few and varies else 3
    steps = np.ceil(_WIDTHS * (amounts / max(amounts.max(initial=0), 1))).astype(int)
    kinds = ("In use", BLUE, (amounts > 0) & ~is_full), ("Full", RED, is_full), ("Stopped", YELLOW, amounts == 0)
    for name, colour, chosen in kinds:
        for place, step in enumerate(np.unique(steps[chosen]).tolist()):
            same, width = chosen & (steps == step), max(widest * step / _WIDTHS, 0.7 if step else 1.5)
            line = _lines([start[same], middle[same], end[same]], name, colour, width)
            line["line"]["dash"] = "solid" if step else "dot"
            yield line | {"showlegend": not place}
        if is_few and name != "Stopped":
            angles = np.round(90 - np.angle((end - start)[chosen], deg=True)).tolist()
            sizes = (9 + 0.25 * widest * steps[chosen]).tolist()
            marker = {"symbol": "triangle-up", "angle": angles, "size": sizes, "color": colour, "opacity": 1}
            marker["line"] = {"width": 0}
            yield _at(middle[chosen], name) | {"mode": "markers", "marker": marker, "showlegend": False}
    tips = []
    for label, row in zip(arc_labels(facts, table), table.iter_rows(named=True), strict=True):
        room = "" if row["capacity"] is None else f" of at most {amount_text(row['capacity'])}"
        before = f"<br>Today: {amount_text(row['current'])}" if "current" in row else ""
        load = f"{amount_text(row['flow'])}{room}{before}"
        tips.append(f"{text(label, 120)}<br>{load}<br>Average cost: {rounded(row['mean_cost'])}")
    # A line of no width has points to hover over, and costs the browser nothing to draw.
    along = [(start + middle) / 2, middle, (middle + end) / 2] if len(arcs) <= 10 * _FEW_LANES else [middle]
    unseen = {"mode": "lines", "line": {"width": 0, "color": INK}, "showlegend": False}
    yield _at(np.concatenate(along), "Lanes") | unseen | {"hoverinfo": "text", "hovertext": tips * len(along)}


def _turns(tails: Array, heads: Array) -> Array:
    """How far each lane bends, so that those between the same two sites lie side by side."""
    seen: dict[tuple[int, int], int] = {}
    turns = []
    for pair in zip(tails.tolist(), heads.tolist(), strict=True):
        turns.append(seen.get(pair, int(pair[::-1] in seen)))
        seen[pair] = turns[-1] + 1
    return np.array(turns)


def _sites(facts: Facts, spots: Array, drawn: Array) -> tuple[list[_Trace], int]:
    """The markers, and how many there was no room for. A street corner that flow only passes gets none."""
    import polars as pl

    flow = facts.plan
    tails, heads = directed(facts.model.graph, flow, drawn)
    # Counting only the drawn lanes also marks where the flow enters and leaves the map.
    leaving, arriving = (np.bincount(ends, np.abs(flow[drawn]), len(spots)) for ends in (tails, heads))
    sites = facts.vertices.with_row_index("place").with_columns(net=leaving - arriving, is_full=facts.is_full)
    sites = sites.filter(~np.isnan(spots))
    has_role = pl.any_horizontal(pl.col("supply", "demand", "net").ne_missing(0), pl.col("throughput").is_not_null())
    if len(sites) > _FEW_SITES:
        is_passed = ~has_role & (pl.col("handles") > 0)
        sites = sites.filter(has_role | (is_passed & (is_passed.sum() <= _FEW_SITES)))
    hidden = max(len(sites) - _MOST_SITES, 0)
    sites = sites.sort("handles", descending=True, maintain_order=True).head(_MOST_SITES)
    is_named = len(sites) <= _FEW_SITES and len(drawn) <= _FEW_LANES
    if is_named:
        used = flow[drawn] != 0
        lines = np.linspace(spots[tails[used]], spots[heads[used]], 30).ravel()
        sides, _ = name_sides(spots[sites["place"].to_numpy()], [str(v)[:24] for v in sites["vertex"]], lines, _POINT)
        words = [f"{_ROWS[int(side.imag)]} {_COLUMNS[int(side.real)]}" for side in sides]
        sites = sites.with_columns(side=pl.Series(words, dtype=pl.String))
    sends = (pl.col("net") > 0) | ((pl.col("net") == 0) & (pl.col("supply").fill_null(1) > pl.col("demand")))
    gets = ~sends & ((pl.col("net") < 0) | (pl.col("demand") > 0))
    kinds = ("Receives", ORANGE, "circle", gets), ("Passes on", "white", "diamond", ~gets & ~sends)
    traces = []
    for name, colour, symbol, chosen in (*kinds, ("Sends", GREEN, "square", sends)):
        group = sites.filter(chosen)
        size = 11 if is_named else 8 if len(group) <= _FEW_SITES else 5
        marker = {"color": colour, "symbol": symbol, "size": size, "line": {"color": INK, "width": 0.8}}
        trace = _at(spots[group["place"].to_numpy()], name) | {"mode": "markers", "marker": marker}
        if is_named:
            trace |= {
                "mode": "markers+text",
                "text": [f"\xa0{text(v, 24)}\xa0" for v in group["vertex"]],
                "cliponaxis": False,
            }
            trace |= {"textposition": group["side"].to_list(), "textfont": {"size": 12, "shadow": "auto"}}
        traces.append(trace | {"hoverinfo": "text", "hovertext": list(map(_site_tip, group.iter_rows(named=True)))})
    if len(full := sites.filter("is_full")["place"].to_numpy()) and not facts.is_assignment:
        ring = {"color": RED, "symbol": "circle-open", "size": 17 if is_named else 11, "line": {"width": 2}}
        traces.insert(0, _at(spots[full], "Site at its limit") | {"mode": "markers", "marker": ring})
    return traces, hidden


def _site_tip(row: dict[str, Any]) -> str:
    words = {"sends": "Sends", "gets": "Gets", "handles": "Handles", "throughput": "Can handle"}
    lines = [f"{word}: {amount_text(row[key])}" for key, word in words.items() if row[key]]
    if row["lacks"]:  # a mean, which may never end
        lines.append(f"Short: {rounded(row['lacks'])}")
    return "<br>".join([text(row["vertex"]), *lines])


def _lines(stops: list[Array], name: str, colour: str, width: float) -> _Trace:
    spots = np.column_stack([*stops, np.full(len(stops[0]), complex(np.nan, np.nan))]).ravel()
    return _at(spots, name) | {"mode": "lines", "line": {"color": colour, "width": width, "simplify": False}}


def _at(spots: Array, name: str) -> _Trace:
    x, y = (np.where(np.isnan(axis), np.array(None), axis.round(2)).tolist() for axis in (spots.real, spots.imag))
    return {"x": x, "y": y, "name": name, "legendgroup": name, "hoverinfo": "skip"}

"""The plan as a Sankey diagram, for a network with no positions: lane by lane if that is legible, else in outline."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from rmcif.plot.style import BLUE, GREEN, GREY, ORANGE, RED
from rmcif.report.chart import Chart, figure, text
from rmcif.report.facts import Facts
from rmcif.report.sheets import arc_labels
from rmcif.results.routes import directed

if TYPE_CHECKING:
    import polars as pl

_Node = tuple[int, Hashable]  # a column and a site, or None for all its smaller sites
_MOST_SITES, _MOST_STOPS = 60, 8  # of a diagram that shows every lane
_COLUMNS, _PER_COLUMN = 4, 20  # of an outline


class _Link(NamedTuple):
    source: _Node
    target: _Node
    amount: float
    label: str = ""
    is_full: bool = False


def sankey(facts: Facts) -> Chart:
    caption = "Flow runs from left to right, and a band is as wide as its load. Point at one for its figures."
    stops = facts.routes["stops"].list.len().to_numpy()
    if (facts.vertices["handles"] > 0).sum() <= _MOST_SITES and stops.max() <= _MOST_STOPS:
        links, names = _every_lane(facts)
        caption += " Full lanes are red." * any(link.is_full for link in links)
    else:
        links, names = _outline(facts.routes)
        if any(site is not None for _, site in names):
            caption += " Smaller sites are grouped." * any(site is None for _, site in names)
        else:  # no site stands out
            links, names = _outline(facts.routes.head(_PER_COLUMN))
            caption += f" Only the {_PER_COLUMN} largest of the {len(facts.routes):,} routes are drawn."
        caption += " Long routes show only their ends." * bool(stops.max() > _COLUMNS)
    places = {node: place for place, node in enumerate(names)}
    sources, targets = {link.source for link in links}, {link.target for link in links}
    colours = [GREEN if node not in targets else ORANGE if node not in sources else GREY for node in names]
    trace = {
        "type": "sankey",
        "valueformat": ",",
        "node": {"label": list(names.values()), "color": colours, "pad": 12, "thickness": 16, "line": {"width": 0}},
        "link": {
            "source": [places[link.source] for link in links],
            "target": [places[link.target] for link in links],
            "value": [link.amount for link in links],
            "label": [link.label or f"{names[link.source]} → {names[link.target]}" for link in links],
            "color": [f"{RED if link.is_full else BLUE}55" for link in links],
            "hovertemplate": "%{label}<br>%{value}<extra></extra>",
        },
    }
    tallest = max(len(sources - targets), len(targets - sources), len(names) // 3)
    return Chart("map", "Where it all goes", caption, figure([trace], min(max(30 * tallest, 380), 900)))


def _every_lane(facts: Facts) -> tuple[list[_Link], dict[_Node, str]]:
    used = facts.arcs.filter(facts.arcs["flow"] != 0)
    ends = directed(facts.model.graph, facts.result.flow, used["arc"].to_numpy())
    tails, heads = ([(0, vertex) for vertex in side.tolist()] for side in ends)
    labels = (text(label, 120) for label in arc_labels(facts, used))
    links = list(map(_Link, tails, heads, used["flow"].abs(), labels, used["utilization"].fill_null(0) >= 1))
    return links, {node: text(facts.vertices["vertex"][node[1]], 30) for node in tails + heads}


def _outline(table: pl.DataFrame) -> tuple[list[_Link], dict[_Node, str]]:
    routes, total = table["stops"].to_list(), sum(table["amount"].to_list())
    # Where all routes share an end, the stop next to it says more.
    first, last = (1 + (len({stops[end] for stops in routes}) == 1) for end in (0, -1))
    is_long = max(map(len, routes)) > _MOST_STOPS  # as on streets, where a stop in the middle is no hub
    most = first + last if is_long else _COLUMNS
    routes = [stops if len(stops) <= most else stops[:first] + stops[-last:] for stops in routes]
    nodes = [[*enumerate(stops[:-1]), (_COLUMNS, stops[-1])] for stops in routes]
    loads: defaultdict[int, Counter[Hashable]] = defaultdict(Counter)
    for route, amount in zip(nodes, table["amount"], strict=True):
        for column, site in route:
            loads[column][site] += amount
    names: dict[_Node, str] = {}
    for column, load in loads.items():
        kept = load.most_common(len(load) if len(load) <= 1.5 * _PER_COLUMN else _PER_COLUMN)
        # Sites that are specks beside the whole flow would only crowd it.
        kept = kept if 4 * sum(amount for _, amount in kept) >= total else []
        names |= {(column, site): text(site, 30) for site, _ in kept}
        if rest := len(load) - len(kept):
            names[column, None] = f"{rest:,} {'others' if kept else 'sites'}"
    amounts: Counter[tuple[_Node, _Node]] = Counter()
    for route, amount in zip(nodes, table["amount"], strict=True):
        for step in pairwise(node if node in names else (node[0], None) for node in route):
            amounts[step] += amount
    return [_Link(source, target, amount) for (source, target), amount in amounts.items()], names

"""Made-up networks: the paper's layered ones, and the benchmark's.

The same arguments give the same network, bit for bit, on any machine and NumPy version. Vertex 0 is the source and
the highest vertex is the sink. The `PLANNING` networks have supplies instead, and may change with scipy's version.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from rmcif.errors import InputError, quote, suggest
from rmcif.generate import planning
from rmcif.generate.stream import Stream
from rmcif.instance import Instance
from rmcif.model.arguments import whole

__all__ = ["HARD", "LARGE", "PAPER", "PLANNING", "benchmark", "layered"]

_Ints = NDArray[np.int64]
_Arcs = tuple[_Ints, _Ints]
_Shape = tuple[str, tuple[int, int], int, int, int | None]

# The paper's Table 4. name: (layer widths, scenarios, flow value)
_PAPER: dict[str, tuple[list[int], int, int]] = {
    "I-01": ([8] * 2, 30, 243), "I-02": ([4] * 4, 30, 177), "I-03": ([2] * 8, 30, 93),
    "I-04": ([3, 2, 2, 2, 2, 2, 3], 30, 20), "I-05": ([5] * 3, 30, 177),
    "I-06": ([3] * 5, 30, 134), "I-07": ([11, 4], 30, 198), "I-08": ([11] * 2, 15, 456),
    "I-09": ([2] * 11, 15, 48), "I-10": ([10, 9, 3], 15, 104), "I-11": ([7] * 3, 15, 270),
    "I-12": ([3] * 7, 15, 52), "I-13": ([7, 3, 11], 15, 34), "I-14": ([5] * 5, 10, 216),
    "I-15": ([3, 8, 14], 10, 78), "I-16": ([12] * 2, 10, 506), "I-17": ([8] * 3, 10, 270),
    "I-18": ([6] * 4, 10, 228), "I-19": ([4] * 6, 10, 229), "I-20": ([3] * 8, 10, 112),
    "I-21": ([2] * 12, 10, 108), "I-22": ([2, 4, 6, 8, 4], 10, 16), "I-23": ([14] * 2, 5, 628),
    "I-24": ([7] * 4, 5, 247), "I-25": ([4] * 7, 5, 218), "I-26": ([2] * 14, 5, 63),
    "I-27": ([7, 10, 11], 5, 97), "I-28": ([9] * 3, 5, 356), "I-29": ([3] * 9, 5, 97),
    "I-30": ([2, 5, 3, 4, 6, 2, 5], 5, 30),
}  # fmt: skip

# name: (topology, its size, scenarios, largest capacity, flow value or None for 70% of the maximum)
_LARGE: dict[str, _Shape] = {
    "layered-10k": ("layered", (25, 17), 30, 99, None),
    "layered-100k": ("layered", (100, 11), 30, 99, None),
    "layered-1m": ("layered", (250, 17), 30, 99, None),
    "grid-40k": ("grid", (100, 100), 10, 99, None),
    "sparse-64k": ("sparse", (8192, 8), 20, 99, None),
    "scenarios-300": ("layered", (25, 9), 300, 99, None),
}
_HARD: dict[str, _Shape] = {
    "path-layered": ("layered", (10, 20), 10, 99, 1),
    "path-grid": ("grid", (20, 20), 20, 99, 1),
    "assignment-40": ("layered", (40, 2), 20, 1, 40),
    "few-units": ("layered", (12, 10), 30, 3, 8),
}

PAPER = tuple(_PAPER)
"""The names of the paper's 30 shapes."""
LARGE = tuple(_LARGE)
"""The names of the networks with up to a million arcs or 300 scenarios."""
HARD = tuple(_HARD)
"""The names of the networks on which so few units flow that the LP bound is weak."""
PLANNING = tuple(planning.NETWORKS)
"""The names of the networks like planners' own: transport, depots, time periods and roads. Making them needs scipy."""

_MOST_COSTS = 10**9


def layered(
    widths: Sequence[int],
    scenarios: int,
    *,
    flow_value: int | Literal["max"] | None = None,
    max_capacity: int = 99,
    max_cost: int = 99,
    seed: int = 0,
) -> Instance:
    """A source, layers of the given widths and a sink, each fully connected to the next.

    Capacities are drawn from 1 to `max_capacity` and costs from 0 to `max_cost`.
    `flow_value` is 70% of the maximum flow unless given.
    """
    if isinstance(widths, str) or not np.iterable(widths) or len(widths) == 0:
        raise InputError(f"widths must list the size of each layer, such as [8, 8], not {quote(widths)}.")
    widths = [whole(width, "A layer's width", 1) for width in widths]
    scenarios = whole(scenarios, "scenarios", 1)
    size = scenarios * sum(a * b for a, b in pairwise([1, *widths, 1]))
    if size > _MOST_COSTS:
        raise InputError(f"That network would have {size:,} costs (arcs x scenarios); the limit is {_MOST_COSTS:,}.")
    stream = Stream("layered", seed)
    arcs = _layers(widths)
    capacities = stream.integers(1, whole(max_capacity, "max_capacity", 1), len(arcs[0]))
    max_cost = whole(max_cost, "max_cost", 0)
    return _with_costs(arcs, capacities, scenarios, flow_value, stream, max_cost)


def benchmark(name: str, seed: int = 0) -> Instance:
    """The network called `name` in `PAPER`, `LARGE`, `HARD` or `PLANNING`; each seed is another draw."""
    names = {known.lower(): known for known in (*LARGE, *HARD, *PLANNING, *PAPER)}
    if str(name).lower() not in names:
        raise InputError(f"There is no benchmark network {quote(name)}.{suggest(name, names.values())}")
    name = names[name.lower()]
    stream = Stream(name, seed)
    if name in PLANNING:
        return planning.NETWORKS[name](stream)
    if name in _PAPER:
        widths, scenarios, units = _PAPER[name]
        arcs = _layers(widths)
        capacities = stream.integers(0, 99, len(arcs[0]))
        while _max_flow(arcs, capacities) < 1.15 * units:  # leave the flow a choice
            capacities = stream.integers(0, 99, len(arcs[0]))
        return _with_costs(arcs, capacities, scenarios, units, stream)
    topology, (a, b), scenarios, max_capacity, value = (_LARGE | _HARD)[name]
    if topology == "layered":
        arcs = _layers([a] * b)
    elif topology == "grid":
        arcs = _grid(a, b)
    else:
        arcs = _sparse(a, b, stream)
    capacities = stream.integers(1, max_capacity, len(arcs[0]))
    return _with_costs(arcs, capacities, scenarios, value, stream)


def _layers(widths: Sequence[int]) -> _Arcs:
    layers = [np.arange(a, b) for a, b in pairwise(np.cumsum([0, 1, *widths, 1]))]
    return (
        np.concatenate([np.repeat(a, len(b)) for a, b in pairwise(layers)]),
        np.concatenate([np.tile(b, len(a)) for a, b in pairwise(layers)]),
    )


def _grid(rows: int, columns: int) -> _Arcs:
    cell = np.arange(1, rows * columns + 1).reshape(rows, columns)
    a = np.concatenate([cell[:, :-1].ravel(), cell[:-1].ravel()])
    b = np.concatenate([cell[:, 1:].ravel(), cell[1:].ravel()])
    return _with_terminals((np.r_[a, b], np.r_[b, a]), cell[:, 0], cell[:, -1], cell.size + 1)


def _sparse(inner: int, degree: int, stream: Stream) -> _Arcs:
    tails = np.repeat(np.arange(inner), degree)
    heads = (tails + stream.integers(1, inner - 1, len(tails))) % inner
    ends = np.arange(1, inner // 16 + 1)
    return _with_terminals((tails + 1, heads + 1), ends, inner + 1 - ends, inner + 1)


def _with_terminals(arcs: _Arcs, first: _Ints, last: _Ints, sink: int) -> _Arcs:
    return (
        np.concatenate([np.zeros_like(first), arcs[0], last]),
        np.concatenate([first, arcs[1], np.full_like(last, sink)]),
    )


def _with_costs(
    arcs: _Arcs,
    capacities: _Ints,
    scenarios: int,
    flow_value: int | Literal["max"] | None,
    stream: Stream,
    max_cost: int = 99,
) -> Instance:
    if isinstance(flow_value, float) and not flow_value.is_integer():
        raise InputError(f"The flow value is {flow_value}, but must be a whole number or 'max'.")
    if flow_value is None:
        flow_value = max(1, _max_flow(arcs, capacities) * 7 // 10)
    costs = np.empty((scenarios, len(capacities)), dtype=np.int64)
    for row in costs:
        row[:] = stream.integers(0, max_cost, len(row))
    sink = int(arcs[1].max())
    return Instance(*arcs, capacities, costs, source=0, sink=sink, flow_value=flow_value)


def _max_flow(arcs: _Arcs, capacities: _Ints) -> int:
    free, sink = np.zeros_like(capacities), int(arcs[1].max())
    return int(Instance(*arcs, capacities, free, source=0, sink=sink, flow_value="max").flow_value or 0)

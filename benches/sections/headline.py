"""rmcif, HiGHS, CP-SAT and EC-9 on the same networks, as a table and a picture."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

from benches.bench import Bench, Case
from benches.ledger import Row
from benches.markdown import listed, outcome, table
from rmcif.plot.style import COLOURS, GREY, finish

_PEERS = ("HiGHS", "CP-SAT", "EC-9")
_FLOOR = 1e-3  # in percent: a logarithmic axis has no zero


def headline(bench: Bench) -> Iterator[str]:
    """rmcif, HiGHS, CP-SAT and the paper's EC-9 (deviation)"""
    runs = _runs(bench)
    yield f"Seed {bench.seeds[0]}. HiGHS and CP-SAT are given the scenario optima; our times include finding them."
    header = ["", *next(iter(runs.values()))]
    yield table(header, ([case.network, *map(outcome, row.values())] for case, row in runs.items()))
    lost = [
        f"{case.network} ({peer}, against {own})"
        for case, row in runs.items()
        for own in row.keys() - _PEERS
        for peer in _PEERS
        if row[own] and _objective(row[peer]) < _objective(row[own])
    ]
    yield listed("A peer ends with a better flow on", sorted(lost))


def plot_gaps(bench: Bench, path: Path) -> None:
    """Each solver's best flow against time, as its distance from the best bound that any of them proved."""
    from matplotlib.figure import Figure

    panels = {case: row for case, row in _runs(bench).items() if any(r and r["lower_bound"] for r in row.values())}
    if not panels:
        return
    columns = min(4, len(panels) + 1)
    rows = math.ceil((len(panels) + 1) / columns)
    figure = Figure(figsize=(3.3 * columns, 3 * rows), layout="constrained")
    for place, (case, row) in enumerate(panels.items(), 1):
        ax = figure.add_subplot(rows, columns, place, xscale="log", yscale="log")
        bound = max(run["lower_bound"] for run in row.values() if run and run["lower_bound"])
        for (name, run), colour in zip(list(row.items())[1:], COLOURS, strict=False):
            points = [*run["history"], (run["seconds"], run["objective"])] if _objective(run) < math.inf else []
            gaps = [max(_FLOOR, 100 * (1 - bound / value)) for _, value in points]
            ax.step(
                [p[0] for p in points], gaps, "o-", where="post", color=colour, label=name, markevery=slice(-1, None)
            )
        ax.set(xlim=(1e-4, 1.5 * bench.limit), ylim=(0.6 * _FLOOR, 150), xlabel="seconds")
        ax.set_yticks([_FLOOR, 0.01, 0.1, 1, 10, 100], [f"≤ {_FLOOR}%", "0.01%", "0.1%", "1%", "10%", "100%"])
        ax.grid(color=GREY, linewidth=0.5)
        finish(ax, case.network)
    key = figure.add_subplot(rows, columns, len(panels) + 1)
    key.set_axis_off()
    title = "Gap to the best proven bound.\nA solver with no line found no flow."
    key.legend(*ax.get_legend_handles_labels(), loc="center", frameon=False, title=title)
    figure.savefig(path, dpi=110)


def _runs(bench: Bench) -> dict[Case, dict[str, Row | None]]:
    return {
        case: {
            "rmcif, default": bench.solve(case),
            f"rmcif, up to {bench.limit / 10:g} s": bench.brief(case),
            "HiGHS": bench.mip(case),
            "CP-SAT": bench.mip(case, "cp-sat"),
            "EC-9": bench.solve(case, method="ec-9", time_limit=bench.limit),
        }
        for case in bench.cases(bench.suite.headline, bench.seeds[0], ["deviation"])
    }


def _objective(run: Row | None) -> float:
    return math.inf if run is None or run["objective"] is None else float(run["objective"])

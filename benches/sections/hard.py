"""Networks on which few units flow, and the cities."""

from __future__ import annotations

import math
from collections.abc import Iterator

from benches.bench import Bench, Case
from benches.ledger import Row
from benches.markdown import Figure, figures, listed, number, outcome, percent, proven, ratio, table, times


def hard(bench: Bench) -> Iterator[str]:
    """Few units and real cities, in a tenth of HiGHS's time"""
    items, lines, lost = [], [], []
    for seed in bench.seeds:
        behind, speedups = [], []
        for case in bench.cases(bench.suite.hard, seed):
            ours, highs = bench.brief(case), bench.mip(case)
            behind.append(_behind(ours, highs))
            if behind[-1] and behind[-1] > 0:
                lost.append(f"{case} by {percent(behind[-1])}")
            if not highs or proven(highs):
                speedups.append(_proof_speedup(bench, case, ours, highs))
                if speedups[-1] is not None and speedups[-1] < 3:
                    lost.append(f"{case}: not proven in a third of HiGHS's time")
            if seed == bench.seeds[0]:
                lines.append([case.network, case.criterion, outcome(ours), outcome(highs)])
        level = [None if excess is None else excess <= 0 for excess in behind]
        items += [
            Figure(f"seed {seed}: as good as HiGHS or better", level, sum, number, round(12 / 14 * len(level))),
            Figure(f"seed {seed}: furthest behind", behind, lambda known: max(0, *known), percent, at_most=0.01),
            Figure(f"seed {seed}: least speed-up where HiGHS proves", speedups, min, times, at_least=3),
        ]
    yield figures(items)
    yield table([f"seed {bench.seeds[0]}", "", f"rmcif, {bench.limit / 10:g} s", f"HiGHS, {bench.limit:g} s"], lines)
    yield listed("We lose", lost)


def many_scenarios(bench: Bench) -> Iterator[str]:
    """Thousands of scenarios, with default settings and the scenario optima given"""
    items, lines = [], []
    # Los Angeles has one depot, so nothing in it is drawn from the seed.
    for case in bench.cases([bench.suite.many_scenarios], bench.seeds[0]):
        ours, highs = bench.solve(case, optima_given=case.criterion == "deviation"), bench.mip(case)
        lines.append([case.network, case.criterion, outcome(ours), outcome(highs)])
        optimum = highs if proven(highs) else None
        items += [
            Figure(f"{case.criterion}: above the optimum", [_behind(ours, optimum)], max, percent, at_most=0.01),
            Figure(f"{case.criterion}: speed-up over HiGHS's proof", [ratio(optimum, ours)], min, times, at_least=10),
        ]
    yield figures(items)
    yield table(["", "", "rmcif", "HiGHS"], lines)


def _behind(ours: Row | None, highs: Row | None) -> float | None:
    if not ours or not highs:
        return None
    if ours["objective"] is None:
        return math.inf
    return 0.0 if highs["objective"] is None else float(ours["objective"] / highs["objective"] - 1)


def _proof_speedup(bench: Bench, case: Case, ours: Row | None, highs: Row | None) -> float | None:
    """0 where we have no proof. The brief run settles it, unless a third of HiGHS's time is longer."""
    if ours and highs and not proven(ours) and highs["seconds"] / 3 > ours["seconds"]:
        ours = bench.solve(case, gap=0, time_limit=highs["seconds"] / 3)
    return ratio(highs, ours) if not ours or not highs or proven(ours) else 0.0

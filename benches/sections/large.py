"""Networks of ten thousand to a million arcs."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import geometric_mean

from benches.bench import Bench, Case
from benches.markdown import Figure, duration, figures, number, outcome, percent, ratio, table, times
from benches.suite import CRITERIA

_GAPS = {"scenarios-300": 0.002, "layered-1m": 0.0001}


def large(bench: Bench) -> Iterator[str]:
    """Large networks, with default settings"""
    items, lines = [], []
    for network in bench.suite.large:
        runs = {c: [bench.solve(Case(network, seed, c)) for seed in bench.seeds] for c in CRITERIA}
        gaps = [run and run["gap"] for c in CRITERIA for run in runs[c]]
        items.append(Figure(f"{network}: largest proven gap", gaps, max, percent, at_most=_GAPS.get(network, 0.0005)))
        for c in CRITERIA:
            lines.append([network, c, *(f"{percent(run and run['gap'])}, {duration(run)}" for run in runs[c])])
    yield figures(items)
    yield table(["proven gap, time", "", *(f"seed {seed}" for seed in bench.seeds)], lines)


def lp(bench: Bench) -> Iterator[str]:
    """A proven flow against HiGHS on the LP alone (deviation, scenario optima given)"""
    items, lines = [], []
    for seed in bench.seeds:
        speedups, gaps = [], []
        for case in bench.cases(bench.suite.against_lp, seed, ["deviation"]):
            gap = 0.005 if case.network == "manhattan-fleet" else 0.001
            ours = bench.solve(case, optima_given=True, gap=gap, time_limit=bench.suite.proof_limit)
            speedups.append(ratio(highs := bench.lp(case), ours))
            gaps.append(ours and ours["gap"] / gap)
            lines.append([case.network, seed, outcome(ours), duration(highs), times(speedups[-1])])
        items += [
            Figure(f"seed {seed}: speed-up (geometric mean)", speedups, geometric_mean, times, at_least=20),
            Figure(f"seed {seed}: largest gap, over the gap asked for", gaps, max, times, at_most=1),
        ]
    yield figures(items)
    yield table(["", "seed", "rmcif", "HiGHS's LP", "speed-up"], lines)


def million(bench: Bench) -> Iterator[str]:
    """A million arcs (absolute; building the instance included)"""
    items = []
    for seed in bench.seeds:
        ours = bench.footprint(Case(bench.suite.million, seed, "absolute"))
        peer = bench.or_tools(Case(bench.suite.million, seed))
        memory = ours and ours["bytes"] / (8 * ours["arcs"] * ours["scenarios"])
        time = f"seed {seed}: {duration(ours)}, in OR-Tools solves of one scenario ({duration(peer)})"
        items += [
            Figure(time, [ratio(ours, peer)], max, number, at_most=10),
            Figure(f"seed {seed}: added peak memory, in int64 cost matrices", [memory], max, number, at_most=2.5),
        ]
    yield figures(items)


def scaling(bench: Bench) -> Iterator[str]:
    """Growth with arcs and with scenarios (absolute, default settings; building the instance included)"""
    for networks in (bench.suite.by_arcs, bench.suite.by_scenarios):
        runs = [bench.footprint(case) for case in bench.cases(networks, bench.seeds[0], ["absolute"])]
        yield table(
            ["arcs", "scenarios", "time", "added peak memory", "proven gap"],
            (
                [f"{r['arcs']:,}", r["scenarios"], duration(r), f"{number(r['bytes'] / 1e6)} MB", percent(r["gap"])]
                for r in runs
                if r
            ),
        )


def criteria(bench: Bench) -> Iterator[str]:
    """The other criteria, to a proven 0.1%"""
    items = []
    for criterion, more in (("relative", {}), ("cvar", {"alpha": 0.8})):
        slowdowns, gaps = [], []
        for seed in bench.seeds:
            case, stop = Case(bench.suite.criteria, seed), {"gap": 0.001, "time_limit": bench.suite.proof_limit}
            run = bench.solve(case._replace(criterion=criterion), **stop, **more)
            slowdowns.append(ratio(run, bench.solve(case, **stop)))
            gaps.append(run and run["gap"])
        items += [
            Figure(f"{criterion}: longest time, over deviation's", slowdowns, max, times, at_most=3),
            Figure(f"{criterion}: largest proven gap", gaps, max, percent, at_most=0.001),
        ]
    yield f"On {bench.suite.criteria}; cvar has alpha 0.8."
    yield figures(items)

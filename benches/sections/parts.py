"""The parts around the search: scenario optima, threads, the command line and reading."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import geometric_mean

from benches.bench import Bench, Case
from benches.markdown import Figure, duration, figures, ratio, table, times


def optima(bench: Bench) -> Iterator[str]:
    """One scenario's optimum, on one thread"""
    solvers, lines, speedups = ("rmcif", "LEMON", "OR-Tools"), [], []
    for network in bench.suite.large:
        row = bench.optima(Case(network, bench.seeds[0]))
        ours, *theirs = (row and row[solver] for solver in solvers)
        speedups.append(row and min(ratio(peer, ours) for peer in theirs))
        lines.append([network, duration(ours), *map(duration, theirs), times(speedups[-1])])
    yield figures(
        [
            Figure("speed-up over the faster peer (geometric mean)", speedups, geometric_mean, times, at_least=1.3),
            Figure("least speed-up", speedups, min, times, at_least=0.9),
        ]
    )
    yield table(["", *solvers, "speed-up"], lines)


def threads(bench: Bench) -> Iterator[str]:
    """Two threads against one"""
    case, items = Case(bench.suite.threads, bench.seeds[0], "absolute"), []
    for what, name in (("optima", "scenario optima, each"), ("ec-9", "EC-9, 200 generations of 16 offspring")):
        row = bench.threads(case, what)
        one, two = (row and row[count] for count in ("one", "two"))
        title = f"{case.network}, {name}: {duration(one)} and {duration(two)}"
        items.append(Figure(title, [ratio(one, two)], min, times, at_least=1.6))
    yield figures(items)


def command(bench: Bench) -> Iterator[str]:
    """`rmcif solve --criterion regret --method ec-9`, from CSV to CSV"""
    case = Case(bench.suite.city, bench.seeds[0])
    ours, highs = bench.command(case), bench.lp(case)
    name = f"{case.network}: {duration(ours)}, over HiGHS on the LP alone ({duration(highs)})"
    yield figures([Figure(name, [ratio(ours, highs)], max, times, at_most=3)])


def reading(bench: Bench) -> Iterator[str]:
    """Reading and importing"""
    row = bench.reading()
    yield row["text"].strip() if row else "Not measured."

"""The parts around the search: scenario optima, threads, the command line and reading."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import geometric_mean

from benches.bench import Bench, Case
from benches.markdown import Figure, duration, figures, ratio, table, times


def optima(bench: Bench) -> Iterator[str]:
    """One scenario's optimum, on one thread"""
    lines, speedups = [], []
    for network in bench.suite.large:
        case = Case(network, bench.seeds[0])
        ours, theirs = bench.optima(case, threads=1), [bench.one_scenario(case, p) for p in ("lemon", "or-tools")]
        ratios = [value for peer in theirs if (value := ratio(peer, ours))]
        speedups.append(min(ratios) if len(ratios) == len(theirs) else None)
        lines.append([network, duration(ours), *map(duration, theirs), times(speedups[-1])])
    yield figures(
        [
            Figure("speed-up over the faster peer (geometric mean)", speedups, geometric_mean, times, at_least=1.3),
            Figure("least speed-up", speedups, min, times, at_least=0.9),
        ]
    )
    yield table(["mean time", "rmcif, all scenarios", "LEMON, first 3", "OR-Tools, first 3", "speed-up"], lines)


def threads(bench: Bench) -> Iterator[str]:
    """Two threads against one"""
    case = Case(bench.suite.threads, bench.seeds[0], "absolute")
    parameters = {"offspring": 16, "generation_limit": 200}
    pairs = {
        "scenario optima, each": [bench.optima(case._replace(criterion="deviation"), count) for count in (1, 2)],
        "EC-9, 200 generations of 16 offspring": [
            bench.solve(case, method="ec-9", parameters=parameters, threads=count) for count in (1, 2)
        ],
    }
    yield figures(
        Figure(f"{case.network}, {name}: {duration(one)} and {duration(two)}", [ratio(one, two)], min, times, 1.6)
        for name, (one, two) in pairs.items()
    )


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

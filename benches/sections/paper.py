"""The paper's 30 shapes."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import fmean, geometric_mean, median

import polars as pl

import rmcif
from benches.bench import Bench, Case
from benches.ledger import Row
from benches.markdown import Figure, duration, figures, listed, number, outcome, percent, proven, ratio, table, times
from benches.suite import CRITERIA, TABLE_6


def table6(bench: Bench) -> Iterator[str]:
    """The paper's Table 6 again"""
    cases = bench.cases(bench.suite.paper, bench.seeds[0])
    runs = {(method, case): bench.solve(case, method=method) for method in TABLE_6 for case in cases}
    runs |= {("highs", case): bench.mip(case) for case in cases}
    best = {(case.network, case.criterion): value for case in cases if (value := bench.best(case)) is not None}
    rows = [
        (case.network, method, case.criterion, run["objective"], run["status"], run["seconds"])
        for (method, case), run in runs.items()
        if run
    ]
    if not rows:
        yield "Not measured."
        return
    names = ["instance", "method", "criterion", "objective", "status", "seconds"]
    summary = rmcif.summarize(pl.DataFrame(rows, names, orient="row"), best=best)
    means = summary.rows_by_key(["method", "criterion"], named=True, unique=True)
    lines, against_paper = [], []
    for method, published in TABLE_6.items():
        lines.append([method.upper()])
        for criterion, (error, speedup) in zip(CRITERIA, published, strict=True):
            ours = means.get((method, criterion), dict.fromkeys(summary.columns))
            against_paper.append(100 * ours["mean_error"] / error if ours["runs"] == len(bench.suite.paper) else None)
            lines[-1] += [percent(ours["mean_error"]), f"{error:.2f}%", times(ours["mean_speedup"]), times(speedup)]
    columns = ("error", "paper's", "speed-up", "paper's")
    yield f"Seed {bench.seeds[0]}. Our speed-ups are over HiGHS, and the paper's over CPLEX."
    yield table(["", *(f"{c} {name}" if name == "error" else name for c in CRITERIA for name in columns)], lines)
    speedups = {c: [ratio(runs["highs", k], runs["ec-9", k]) for k in cases if k.criterion == c] for c in CRITERIA}
    yield figures(
        [
            Figure("largest mean error, over the paper's", against_paper, max, times, at_most=4 / 3),
            *(Figure(f"EC-9's mean speed-up, {c}", speedups[c], fmean, times, at_least=100) for c in CRITERIA),
        ]
    )


def default(bench: Bench) -> Iterator[str]:
    """The paper's shapes, with default settings"""
    items, behind = [], []
    for seed in bench.seeds:
        runs = {case: bench.solve(case) for case in bench.cases(bench.suite.paper, seed)}
        errors = {case: _error(bench, case, run) for case, run in runs.items()}
        for criterion, target in zip(CRITERIA, (0.0003, 0.001), strict=True):
            own = [error for case, error in errors.items() if case.criterion == criterion]
            items.append(Figure(f"seed {seed}: mean error, {criterion}", own, fmean, percent, at_most=target))
        speedups = [ratio(bench.mip(case), run) for case, run in runs.items()]
        items += [
            Figure(f"seed {seed}: mean error, both", list(errors.values()), fmean, percent, at_most=0.0001),
            Figure(f"seed {seed}: speed-up over HiGHS (geometric mean)", speedups, geometric_mean, times, 200),
        ]
        for case, run in runs.items():
            if run and (highs := bench.mip(case)) and (highs["objective"] or run["objective"]) < run["objective"]:
                behind.append(f"{case} by {percent(run['objective'] / highs['objective'] - 1)}")
    yield "Errors are from the best value known for seed 0, and from our proven bound for any other seed."
    yield figures(items)
    yield listed("HiGHS ends with a better flow on", behind)


def proofs(bench: Bench) -> Iterator[str]:
    """The paper's shapes, proven with `gap=0`"""
    items, counts, slow, lost = [], [], [], []
    for seed in bench.seeds:
        pairs = {case: (bench.proof(case), bench.mip(case)) for case in bench.cases(bench.suite.paper, seed)}
        for within, share in ((bench.suite.proof_limit, 1), (0.8, 55 / 60)):
            done = [ours and proven(ours) and ours["seconds"] <= within for ours, _ in pairs.values()]
            items.append(Figure(f"seed {seed}: proven in {within:g} s", done, sum, number, round(share * len(pairs))))
        for within, target in ((bench.limit, 300), (min(4, bench.limit), 150)):
            speedups = [ratio(h, ours) for ours, h in pairs.values() if not h or (proven(h) and h["seconds"] <= within)]
            name = f"seed {seed}: speed-up where HiGHS proves in {within:g} s (geometric mean)"
            items.append(Figure(name, speedups, geometric_mean, times, target))
        for who, runs in zip(("rmcif", "HiGHS"), zip(*pairs.values(), strict=True), strict=True):
            if made := [run for run in runs if run]:
                middle = duration({"seconds": median(run["seconds"] for run in made)})
                counts.append([seed, who, f"{sum(map(proven, made))} of {len(made)}", middle])
        for case, (ours, highs) in pairs.items():
            if ours and ours["seconds"] > 0.8:
                slow.append(f"{case}: {outcome(ours)}")
            if ours and highs and proven(highs) and highs["seconds"] < ours["seconds"]:
                lost.append(f"{case}: {duration(highs)} against {duration(ours)}")
    yield figures(items)
    yield table(["seed", "solver", "proven", "median time"], counts)
    yield listed("Over 0.8 s", slow)
    yield listed("HiGHS is faster on", lost)


def _error(bench: Bench, case: Case, run: Row | None) -> float | None:
    best = bench.best(case)
    return max(0.0, run["objective"] / best - 1) if run and best else None

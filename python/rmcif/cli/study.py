"""`rmcif study`."""

from __future__ import annotations

import json
import sys
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import rmcif
from rmcif.analysis.study.design import Source
from rmcif.cli import cluster, options
from rmcif.cli.columns import aligned
from rmcif.cli.terminal import say, warn
from rmcif.model.arguments import choice
from rmcif.results.words import count, percent
from rmcif.solving.solve import HEURISTICS, METHODS

if TYPE_CHECKING:
    import polars as pl

_PAPER_LIMIT = 30
_FAILURES_SHOWN = 5


def _seeds(text: str) -> list[int]:
    spans = [part.split("-") for part in options.names(text)]
    if not all(len(span) <= 2 and all(end.isdecimal() for end in span) for span in spans):
        raise click.BadParameter(f"write seeds as 0,1,2 or 0-9, not {text!r}")
    return [seed for span in spans for seed in range(int(span[0]), int(span[-1]) + 1)]


@click.command()
@click.argument("files", nargs=-1, type=options.FILE)
@click.option("--paper", is_flag=True, help="The paper's experiment: its 30 shapes, 13 heuristics and 2 criteria.")
@click.option("--methods", type=options.names, metavar="NAMES", help="The methods, as a,b,c.  [default: auto]")
@click.option("--criteria", type=options.names, metavar="NAMES", help="The criteria, as a,b,c.  [default: absolute]")
@click.option("--seeds", type=_seeds, default="0", metavar="LIST", help="The seeds, as 0,1,2 or 0-9.  [default: 0]")
@click.option("--set", "sweep", multiple=True, metavar="PARAMETER=A,B", help="Values to try, for the paper's methods.")
@options.time_limit
@options.gap
@options.alpha
@click.option("--output", "-o", type=options.FILE, metavar="FILE", help="Keep the runs here (JSON Lines), and resume.")
@click.option("--workers", type=int, metavar="N", help="Runs at a time.  [default: one for each core]")
@click.option("--threads", type=int, metavar="N", help="Threads for each run.  [default: its share of the cores]")
@cluster.scheduler
@click.option("--baseline", metavar="METHOD", help="Measure speed-ups against this method.  [default: highs]")
@options.reading
@options.job
@options.as_json
def study(
    files: tuple[Path, ...],
    paper: bool,
    methods: list[str] | None,
    criteria: list[str] | None,
    sweep: tuple[str, ...],
    gap: float | None,
    scheduler: str | None,
    baseline: str | None,
    as_json: bool,
    **keywords: Any,
) -> None:
    """Solve every file with every method, criterion and seed, and compare the methods."""
    shared = {name: keywords.pop(name) for name in ("seeds", "time_limit", "alpha", "output", "workers", "threads")}
    instances: dict[str, Source] = {str(file): file for file in files}
    settings = _settings(methods or ([*HEURISTICS, "highs"] if paper else ["auto"]), sweep, gap)
    if paper:
        instances |= {name: rmcif.generate.benchmark(name) for name in rmcif.generate.PAPER}
        # HiGHS proves only some of them in any reasonable time, so errors are measured from our own proofs.
        limit = {"time_limit": shared["time_limit"] or _PAPER_LIMIT}
        settings["exact"] = {"gap": 0, **limit}
        if "highs" in settings:
            settings["highs"] |= limit
    if not instances:
        raise click.UsageError("Name some files, or --paper.")
    baseline = baseline and choice(baseline, "method in this study called", settings)
    with cluster.client_of(scheduler) as client:
        runs = rmcif.study(
            instances,
            methods=settings,
            criteria=criteria or (["absolute", "deviation"] if paper else ["absolute"]),
            executor=client and client.get_executor(pure=False),
            read_options=options.given(keywords),
            progress=sys.stderr.isatty(),
            **options.given(shared),
        )
    _report_failures(runs)
    summary = rmcif.summarize(runs, baseline=baseline)
    say(json.dumps(summary.fill_nan(None).to_dicts()) if as_json else _tables(summary))


def _settings(methods: list[str], sweep: tuple[str, ...], gap: float | None) -> dict[str, dict[str, Any]]:
    """Keywords for each label. `--set` and `--gap` go to the methods that can honour them."""
    methods = [choice(method, "method", METHODS) for method in methods]
    values = [[f"{name}={value}" for value in text.split(",")] for name, text in options.pairs(sweep).items()]
    settings: dict[str, dict[str, Any]] = {}
    for method in methods:
        if method in HEURISTICS and sweep:
            for point in product(*values):
                settings[" ".join([method, *point])] = {
                    "method": method,
                    "parameters": options.parameters(point),
                }
        else:
            settings[method] = {"method": method, "gap": gap if method in ("auto", "highs") else None}
    if sweep and not set(methods) & set(HEURISTICS):
        raise rmcif.InputError("--set is for the paper's methods, ls-1 to ec-9, and the study has none of them.")
    if gap is not None and not set(methods) & {"auto", "highs"}:
        raise rmcif.InputError("--gap is for the methods auto and highs, and the study has neither.")
    return settings


def _report_failures(runs: pl.DataFrame) -> None:
    failed = runs.filter(status="failed")
    for run in failed.unique("error", keep="first", maintain_order=True).head(_FAILURES_SHOWN).to_dicts():
        warn(f"{run['instance']} failed ({run['method']}, {run['criterion']}, seed {run['seed']}). {run['error']}")
    if len(failed) == len(runs):
        raise rmcif.InputError("Every run failed.")
    if len(failed):
        warn(f"{count(len(failed), 'run')} of {len(runs):,} failed.")


def _tables(summary: pl.DataFrame) -> str:
    def figure(value: float) -> str:
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"

    formats = dict.fromkeys(("runs", "failed", "optimal"), "{:,}".format)
    shows: dict[str, Any] = formats | {"mean_error": percent, "max_error": percent}
    shows |= {"mean_seconds": figure, "mean_speedup": figure}
    shows = {name: show for name, show in shows.items() if summary[name].count()}
    tables = []
    for (criterion,), part in summary.group_by("criterion", maintain_order=True):
        rows = [
            [row["method"], *("-" if row[name] is None else show(row[name]) for name, show in shows.items())]
            for row in part.to_dicts()
        ]
        tables.append(aligned([str(criterion), *(name.replace("_", " ") for name in shows)], rows))
    return "\n\n".join(tables)

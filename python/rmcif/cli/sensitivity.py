"""`rmcif sensitivity`."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from rmcif.analysis.sensitivity.limit import CAPACITY
from rmcif.analysis.sensitivity.ranking import Ranking, ranking
from rmcif.cli import cluster, deciding, options
from rmcif.cli.columns import aligned
from rmcif.cli.terminal import introduce, say
from rmcif.files import check_output
from rmcif.instance import model_of
from rmcif.io.write.tables import TABLE_SUFFIXES, write_table
from rmcif.results.result import instance_behind
from rmcif.results.words import MEASURES, count, percent, printable, rounded, which_arc
from rmcif.solving.defaults import SCORING, SEARCHING, with_defaults

_SOLVING = (*SCORING, *SEARCHING)


def _top(text: str) -> int | None:
    if not text.isdecimal() and text.lower() != "all":
        raise click.BadParameter(f"{text!r} is neither a whole number nor 'all'")
    return int(text) if text.isdecimal() else None


@click.command()
@options.files
@options.reading
@deciding.what_if
@options.criterion
@options.alpha
@click.option("--extra", type=options.number, metavar="N", help="Raise each limit by this many units.  [default: 1]")
@click.option("--top", type=_top, default="20", metavar="N|all", help="How many to try of each kind.  [default: 20]")
@click.option("--method", metavar="NAME", help="The method of every solve: auto (default) or highs.")
@options.time_limit
@options.gap
@options.seed
@options.threads
@cluster.scheduler
@click.option("--output", "-o", type=options.FILE, metavar="FILE", help="Save the table, as CSV, xlsx or Parquet.")
@click.option("--progress/--no-progress", "shown", default=None, help="Show progress.  [default: on a terminal]")
@options.as_json
def sensitivity(
    files: tuple[Path, ...],
    extra: float | None,
    top: int | None,
    scheduler: str | None,
    output: Path | None,
    shown: bool | None,
    as_json: bool,
    **keywords: Any,
) -> None:
    """Rank the limits that are worth raising, and the places that the plan cannot do without."""
    settings = {name: keywords.pop(name) for name in _SOLVING}
    instance = deciding.load(files, keywords, shown)
    settings = with_defaults(instance, settings, _SOLVING) | {
        "progress": sys.stderr.isatty() if shown is None else shown
    }
    criterion = settings.pop("criterion", "absolute")
    if output:
        check_output(output, TABLE_SUFFIXES, model_of(instance).origin.files)
    with cluster.client_of(scheduler) as executor:
        found = ranking(instance, criterion, extra, top, executor, settings)
    if output:
        write_table(found.table, output)
    if as_json:
        say(json.dumps(found.table.to_dicts(), default=str))
    else:
        introduce(instance)
        say("\n".join(_lines(found)) + f"\n\nWrote {output}" * bool(output))


def _lines(found: Ranking) -> Iterator[str]:
    base, rows = found.base, found.table.to_dicts()
    model, measure = model_of(instance_behind(base)), MEASURES[base.criterion]
    proof = "optimal" if base.status == "optimal" else f"within {percent(base.gap or 0)} of the best possible"
    objective = (percent if base.criterion == "relative" else rounded)(base.objective or 0)
    yield f"\nAs it is, the {measure} is {objective} ({proof})."

    def amount(value: float) -> str:
        return f"{100 * value:,.3g} points" if base.criterion == "relative" else rounded(value)

    def figure(row: dict[str, Any], name: str) -> str:
        if row[name] is None:
            return "no plan is left"
        return " to ".join(dict.fromkeys([amount(row[name]), amount(row[f"{name}_at_most"])]))

    def place(row: dict[str, Any]) -> str:
        if row["limit"] != CAPACITY:
            return printable(row["vertex"])
        return printable(f"{row['tail']} -> {row['head']}{which_arc(model, row['arc'])}")

    more = count(found.extra, "more unit")
    if savers := [row for row in rows if row["saving"] > 0]:
        yield f"\nWorth raising: how much {more} would take off the {measure}."
        yield aligned(["limit", "saving"], [[f"{r['limit']} of {place(r)}", figure(r, "saving")] for r in savers])
    else:
        yield f"\nNo limit that was tried is proven to save anything with {more}."
    if unsure := [row["saving_at_most"] for row in rows if not row["saving"] and row["saving_at_most"]]:
        yield (
            f"For {count(len(unsure), 'limit')}, a saving of up to {amount(max(unsure))} could hide in the "
            "solves' gaps. A larger --extra may show it."
        )
    missed = {(row["arc"], row["vertex"]): row for row in rows if row["loss"] is None or row["loss"] > 0}
    ranked = sorted(missed.values(), key=lambda row: (row["loss"] is not None, -(row["loss"] or 0)))
    if ranked:
        yield f"\nHard to do without: how much closing each would add to the {measure}."
        yield aligned(["place", "loss"], [[place(row), figure(row, "loss")] for row in ranked])
    else:
        yield "\nNo place that was tried is proven to be missed if it closes."

import sys
from pathlib import Path
from typing import Any

import click

import rmcif
from rmcif.cli import deciding, options
from rmcif.cli.terminal import progress, report, say
from rmcif.files import check_output
from rmcif.instance import model_of
from rmcif.io import read_plan
from rmcif.io.write.result import RESULT_SUFFIXES
from rmcif.plot import files as pictures
from rmcif.plot.layout import placed
from rmcif.report import write_reports

_SOLVING = ("criterion", "alpha", "method", "time_limit", "gap", "seed", "threads", "scenario_optima")


@click.command()
@options.files
@options.reading
@deciding.what_if
@options.criterion
@options.alpha
@click.option("--method", metavar="NAME", help="auto (default), ls-1..4, ec-1..9, highs or lp-round.")
@options.time_limit
@options.gap
@options.seed
@options.threads
@click.option("--set", "settings", multiple=True, metavar="PARAMETER=VALUE", help="A parameter of the paper's methods.")
@click.option("--initial", type=options.FILE, metavar="PLAN", help="A plan to start from.")
@options.scenario_optima
@click.option("--output", "-o", type=options.FILE, metavar="FILE", help="Save the plan: .csv, .xlsx or .json.")
@deciding.reports
@click.option("--plot", type=options.FILE, metavar="FILE", help="Draw the plan, its costs and the run.")
@deciding.positions
@click.option("--progress/--no-progress", "shown", default=None, help="Show progress.  [default: on a terminal]")
@options.as_json
def solve(
    files: tuple[Path, ...],
    settings: tuple[str, ...],
    initial: Path | None,
    output: Path | None,
    reports: tuple[Path, ...],
    plot: Path | None,
    positions: Path | None,
    shown: bool | None,
    as_json: bool,
    **keywords: Any,
) -> None:
    """Find one plan for all the scenarios in FILE: a job, or tables. Several tables are a scenario each."""
    shown = sys.stderr.isatty() if shown is None else shown
    parameters = options.parameters(settings) if settings else None
    solving = options.given({name: keywords.pop(name) for name in _SOLVING})
    if positions and not (plot or reports):
        raise click.UsageError("--positions is only for --plot and --report.")
    instance = deciding.load(files, keywords, shown)
    start = read_plan(initial, instance) if initial else None
    inputs = [*model_of(instance).origin.files, initial, positions]
    if output:
        check_output(output, RESULT_SUFFIXES, inputs)
    if plot:
        pictures.check(plot)
        check_output(plot, inputs=inputs)
    deciding.check_reports(reports, inputs, output)
    places = placed(instance, positions) if plot or reports else None

    interrupt = None
    try:
        result = rmcif.solve(instance, initial=start, parameters=parameters, progress=shown, **solving)
    except rmcif.Interrupted as stop:
        result, interrupt = stop.result, stop
    # Whether the files or the printing fail, as into a closed pipe, the other still gives the user the plan.
    try:
        if output:
            result.write(output)
        if reports:
            with progress("Writing the report", shown):
                write_reports(result, reports, places)
        if plot:
            pictures.save_overview(result, plot, places)
    finally:
        report(result, as_json)
    if not as_json:
        written = ", ".join(str(path) for path in (output, *reports, plot) if path)
        say(
            f"\nWrote {written}"
            if written
            else "\nSave the plan with --output plan.csv, or a report with --report plan.html"
        )
    if interrupt:
        raise interrupt

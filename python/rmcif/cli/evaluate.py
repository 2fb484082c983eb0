from pathlib import Path
from typing import Any

import click

import rmcif
from rmcif.cli import deciding, options
from rmcif.cli.terminal import report, say
from rmcif.instance import model_of
from rmcif.report import write_reports


@click.command()
@options.files
@click.argument("plan", type=options.FILE)
@options.reading
@deciding.what_if
@options.criterion
@options.alpha
@options.scenario_optima
@deciding.reports
@deciding.positions
@options.as_json
def evaluate(
    files: tuple[Path, ...],
    plan: Path,
    criterion: str | None,
    alpha: float | None,
    scenario_optima: list[float] | None,
    reports: tuple[Path, ...],
    positions: Path | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Check a PLAN, and score it on the scenarios in FILE.

    PLAN is a table of the arcs in use and their amounts, or what `rmcif solve --output` writes.
    """
    if positions and not reports:
        raise click.UsageError("--positions is only for --report.")
    instance = deciding.load(files, reading)
    deciding.check_reports(reports, [*model_of(instance).origin.files, plan, positions])
    result = rmcif.evaluate(
        instance, plan, alpha=alpha, scenario_optima=scenario_optima, **options.given({"criterion": criterion})
    )
    if reports:
        write_reports(result, reports, positions)
    report(result, as_json)
    if reports and not as_json:
        say(f"\nWrote {', '.join(map(str, reports))}")

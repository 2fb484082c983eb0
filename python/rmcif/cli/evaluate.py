from pathlib import Path
from typing import Any

import click

import rmcif
from rmcif.cli import options
from rmcif.cli.terminal import report
from rmcif.io import read_plan


@click.command()
@click.argument("file", type=options.FILE)
@click.argument("plan", type=options.FILE)
@options.reading
@options.criterion
@options.alpha
@options.scenario_optima
@options.as_json
def evaluate(
    file: Path,
    plan: Path,
    criterion: str,
    alpha: float | None,
    scenario_optima: list[float] | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Check a PLAN, and score it on the scenarios in FILE.

    PLAN is what `rmcif solve --output` writes: a tail,head,flow table, or JSON.
    """
    instance = options.load(file, reading)
    flow = read_plan(plan, instance)
    report(rmcif.evaluate(instance, flow, criterion, alpha=alpha, scenario_optima=scenario_optima), as_json)

"""The options that ask "what if", and those that write a report. Several commands share them."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import click

import rmcif
from rmcif.cli import options
from rmcif.files import check_output
from rmcif.instance import Instance
from rmcif.progress import progress
from rmcif.report import REPORT_SUFFIXES

_close = click.option(
    "--close", multiple=True, metavar="PLACE", help="Close a vertex, 'TAIL>HEAD' or a lane's id. Repeatable."
)
_scale = click.option("--scale-demand", type=float, metavar="FACTOR", help="Scale the demand: 1.1 is a tenth more.")
reports = click.option(
    "--report", "reports", type=options.FILE, multiple=True, metavar="FILE", help="Write a report: .html or .xlsx."
)
positions = click.option("--positions", type=options.FILE, metavar="FILE", help="A vertex,x,y table, for the map.")


def what_if(command: options.Command) -> options.Command:
    """Add --close, --scale-demand and a job's options. The command collects them with those of `read`, for `load`."""
    return options.job(_close(_scale(command)))


def load(files: Sequence[Path], keywords: dict[str, Any], shown: bool | None = None) -> Instance:
    """The instance, as read and then changed."""
    from rmcif.io.reading import changed

    reading = options.given(keywords)
    places, factor = reading.pop("close", ()), reading.pop("scale_demand", None)
    with progress("Reading", shown):
        return changed(rmcif.read(files, **reading), places, factor)


def check_reports(paths: Iterable[Path], inputs: Sequence[Path | None], output: Path | None = None) -> None:
    for path in paths:
        if output and check_output(path).resolve() == check_output(output).resolve():
            raise click.UsageError(f"--report and --output cannot both write {path}.")
        check_output(path, REPORT_SUFFIXES, inputs)

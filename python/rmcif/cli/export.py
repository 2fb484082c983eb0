from pathlib import Path
from typing import Any

import click

import rmcif
from rmcif.cli import options
from rmcif.cli.terminal import introduce, say


@click.command()
@click.argument("file", type=options.FILE)
@options.destination("MODEL")
@options.reading
@options.criterion
@options.alpha
def export(file: Path, output: Path, criterion: str, alpha: float | None, **reading: Any) -> None:
    """Write FILE as a MODEL for another solver: .mps or .lp."""
    instance = options.load(file, reading)
    rmcif.export(instance, output, criterion, alpha=alpha)
    introduce(instance)
    say(f"Wrote {output}")

from pathlib import Path
from typing import Any

import click

import rmcif
from rmcif.cli import deciding, options
from rmcif.cli.terminal import introduce, say


@click.command()
@click.argument("files", type=options.FILE, nargs=-1, required=True, metavar="FILE... MODEL")
@click.option("--output", "-o", type=options.FILE, metavar="MODEL", help="Another way to give MODEL.")
@options.reading
@deciding.what_if
@options.criterion
@options.alpha
def export(
    files: tuple[Path, ...], output: Path | None, criterion: str | None, alpha: float | None, **reading: Any
) -> None:
    """Write FILE as a MODEL for another solver: .mps or .lp."""
    if output is None:
        files, output = files[:-1], files[-1]
    if not files:
        raise click.UsageError("Give one MODEL to write.")
    instance = deciding.load(files, reading)
    rmcif.export(instance, output, alpha=alpha, **options.given({"criterion": criterion}))
    introduce(instance)
    say(f"Wrote {output}")

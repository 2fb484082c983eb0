"""`rmcif describe`."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import click

from rmcif.cli import options
from rmcif.cli.terminal import progress, say
from rmcif.errors import InputError
from rmcif.files import check_output, whole_file


@click.command()
@click.argument("files", type=options.FILE, nargs=-1, metavar="FILE...")
@options.reading
@click.option("--output", "-o", type=options.FILE, metavar="JOB", help="Save the job, as a .toml file.")
@click.option("--schema", "as_schema", is_flag=True, help="Print the JSON Schema of all jobs, for an editor.")
def describe(files: tuple[Path, ...], output: Path | None, as_schema: bool, **reading: Any) -> None:
    """Write down how FILEs are read, as a job that you can correct and run again."""
    from rmcif.io.describing import description
    from rmcif.io.job.writing import schema

    if as_schema:
        return say(json.dumps(schema(), indent=1))
    if not files:
        raise click.UsageError("Name the files to describe.")
    if output and check_output(output, (".toml",)).exists():
        raise InputError(f"{output} exists, and may hold your corrections. Remove it, or choose another name.")
    with progress("Reading"):
        text = description(files, options.given(reading), output and output.absolute().parent)
    if output is None:
        return say(text.rstrip())
    with whole_file(output) as file:
        file.write(text.encode(errors="replace"))
    doubts, is_unfinished = text.count("\n# Doubt: "), "\n# To settle: " in text
    todo = "Settle what its first comment says" if is_unfinished else f"Check it{' and its doubts' * bool(doubts)}"
    return say(f"Wrote {output}. {todo}, and then run: rmcif solve {output}")

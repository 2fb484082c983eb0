"""What commands print. Labels come from the user's files, so their control codes and markup stay text."""

import json
import os
import sys
from typing import TextIO

from rmcif.cli.routes import few_routes
from rmcif.instance import Instance, model_of
from rmcif.io.write.result import attributes
from rmcif.progress import progress
from rmcif.results.result import Result, instance_behind
from rmcif.results.words import count, printable

__all__ = ["introduce", "open_closed_streams", "progress", "report", "say", "warn"]


def open_closed_streams() -> None:
    """Python has None for a stream that the caller closed. What is printed there is dropped, and the work goes on."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115 - open until the program ends


def introduce(instance: Instance, *, notes: bool = True) -> None:
    """Say what was read, so that a column taken for the wrong thing is noticed."""
    model = model_of(instance)
    size = f"{model.vertices:,} vertices, {count(model.arcs, 'arc')}, {count(model.scenarios, 'scenario')}."
    say("\n".join([size, *(instance.notes if notes else ())]))


def report(result: Result, as_json: bool) -> None:
    if as_json:
        say(json.dumps(attributes(result)))
    else:
        introduce(instance_behind(result), notes=False)  # the summary ends with them
        say(f"\n{result}")
        if routes := few_routes(result):
            say("\n".join(["", *routes]))


def say(text: str) -> None:
    _print(text, sys.stdout)


def warn(text: str) -> None:
    _print(text, sys.stderr)


def _print(text: str, stream: TextIO) -> None:
    text = "\n".join(line if line.isprintable() else printable(line) for line in text.split("\n"))
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)

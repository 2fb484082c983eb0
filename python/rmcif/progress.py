"""A status line for long work."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TextIO

_show: ContextVar[Callable[[str], None] | None] = ContextVar("show", default=None)


def tell(text: str) -> None:
    """Replace the text of the status line, if one is shown."""
    if (show := _show.get()) is not None:
        show(text)


@contextmanager
def progress(text: str, shown: bool | None = None, steps: int | None = None) -> Iterator[Callable[[str], None]]:
    """A status line on standard error, by default only on a terminal. Yields a function that replaces its text.

    With `steps` it has a bar, which each call of that function moves on by one.
    """
    if not (_is_terminal(sys.stderr) if shown is None else shown):
        yield lambda text: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    spinner = SpinnerColumn("line" if console.options.ascii_only or console.legacy_windows else "dots")
    bar = () if steps is None else (BarColumn(), MofNCompleteColumn())
    columns = spinner, TimeElapsedColumn(), TextColumn("{task.description}", markup=False), *bar
    # What the caller prints is moved above the line only if it would land on it. Into a file or a pipe, it stays there.
    with Progress(*columns, console=console, transient=True, redirect_stdout=_is_terminal(sys.stdout)) as display:
        task = display.add_task(text, total=steps)
        token = _show.set(None if steps else lambda text: display.update(task, description=text))
        try:
            yield lambda text: display.update(task, description=text, advance=1)
        finally:
            _show.reset(token)


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()

"""The `rmcif` command: one module a subcommand. Commands raise, and `main` turns that into an exit code."""

import importlib
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

import rmcif
from rmcif import startup
from rmcif.cli.terminal import open_closed_streams, warn
from rmcif.cli.wildcards import with_wildcards
from rmcif.errors import on_command_line

COMMANDS = ["solve", "describe", "evaluate", "compare", "sensitivity", "generate", "study", "export"]
FAILED, BAD_INPUT, INFEASIBLE, INTERRUPTED = 1, 2, 3, startup.INTERRUPTED


def main(arguments: Sequence[str] | None = None) -> int:
    open_closed_streams()
    try:
        given = list(sys.argv[1:] if arguments is None else arguments)
        group = _group()
        startup.finish()
        with _speaking(), group.make_context("rmcif", given) as context:
            context.command.invoke(context)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except KeyboardInterrupt:
        return _fail(INTERRUPTED, "Interrupted.")
    except rmcif.InfeasibleError as error:
        return _fail(INFEASIBLE, f"Infeasible: {error}")
    except rmcif.InputError as error:
        return _fail(BAD_INPUT, f"Error: {error}")
    except BrokenPipeError:
        sys.stdout = None  # the reader has left, so the flush at exit would fail too
        return FAILED
    except MemoryError:
        return _fail(FAILED, "Error: out of memory.")
    except (rmcif.RmcifError, OSError) as error:
        return _fail(FAILED, f"Error: {error}")
    return 0


@contextmanager
def _speaking() -> Iterator[None]:
    """Messages name flags, and a doubt about the input is a plain line on standard error."""
    usual, token = warnings.showwarning, on_command_line.set(True)

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        warn(f"Warning: {message}") if category is rmcif.InputWarning else usual(message, category, *place, **more)

    try:
        with warnings.catch_warnings(action="always", category=rmcif.InputWarning):
            warnings.showwarning = show
            yield
    finally:
        on_command_line.reset(token)


def _group() -> click.Group:
    commands = [with_wildcards(getattr(importlib.import_module(f"rmcif.cli.{name}"), name)) for name in COMMANDS]
    for command in commands:
        command.short_help = command.get_short_help_str(limit=200)  # else it is cut off at the end of the line
    group = click.Group(
        commands=commands,
        help="Decide how much to send where, with one plan that holds up in every scenario.",
        epilog="Exit codes: 0 solved, 2 bad input, 3 infeasible, 130 interrupted.",
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    return click.version_option(rmcif.__version__, prog_name="rmcif")(group)


def _fail(code: int, message: str) -> int:
    warn(message)
    return code

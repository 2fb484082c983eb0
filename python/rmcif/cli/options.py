"""The options that several commands share. Each is the keyword of the same name in `read` or `solve`."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import click

import rmcif
from rmcif.errors import quote, suggest

Command = TypeVar("Command", bound=Callable[..., Any])
FILE = click.Path(path_type=Path)


def names(text: str) -> list[str]:
    """The items of a list written with commas."""
    return [name.strip() for name in text.split(",") if name.strip()]


def pairs(items: Iterable[str]) -> dict[str, str]:
    """Items written NAME=VALUE."""
    found = {}
    for item in items:
        name, equals, value = item.partition("=")
        if not equals:
            raise click.BadParameter(f"write NAME=VALUE, not {item!r}")
        found[name.strip()] = value.strip()
    return found


def number(text: str) -> float:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    raise click.BadParameter(f"{text!r} is not a number")


def numbers(text: str) -> list[float]:
    return [number(item) for item in names(text)]


def parameters(settings: Iterable[str]) -> rmcif.Parameters:
    """The paper's parameters, from items written PARAMETER=VALUE."""
    known = [field.name for field in fields(rmcif.Parameters)]
    values: dict[str, Any] = {}
    for written, text in pairs(settings).items():
        name = written.lower().replace("-", "_")
        if name not in known:
            raise rmcif.InputError(f"There is no parameter {quote(written)}.{suggest(name, known)}")
        values[name] = None if text.lower() == "none" else number(text)
    return rmcif.Parameters(**values)


def given(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The options that the user gave, so that the library's defaults stay the only ones."""
    return {name: value for name, value in keywords.items() if value is not None and value != ()}


def _flow_value(text: str) -> float | str:
    if text.lower() == "max":
        return "max"
    try:
        return number(text)
    except click.BadParameter:
        raise click.BadParameter(f"{text!r} is neither a number nor 'max'") from None


def _columns(text: str) -> dict[str, str]:
    return pairs(names(text))


flow_value = click.option(
    "--flow", "--flow-value", "flow_value", type=_flow_value, metavar="N|max", help="How much to send."
)
_READING = [
    click.option("--source", metavar="VERTEX", help="Where the flow starts."),
    click.option("--sink", metavar="VERTEX", help="Where the flow ends."),
    flow_value,
    click.option("--supplies", type=FILE, multiple=True, metavar="FILE", help="A table of vertices. Repeat for more."),
    click.option("--demands", type=FILE, multiple=True, metavar="FILE", help="A table of demand in each scenario."),
    click.option("--assign", is_flag=True, default=None, help="Pair tails with heads, each at most once."),
    click.option("--surplus", is_flag=True, default=None, help="Let sources keep what is not needed."),
    click.option("--shortage", type=number, metavar="PRICE", help="The price of each unit that a vertex lacks."),
    click.option("--leftover", type=number, metavar="PRICE", help="The price of each unit that a vertex is left with."),
    click.option("--overflow", type=number, metavar="PRICE", help="The price of each unit over a scenario's capacity."),
    click.option("--current", type=FILE, metavar="PLAN", help="The plan that runs today: its arcs and their amounts."),
    click.option("--change-cost", type=number, metavar="PRICE", help="The price of each unit of change from today."),
    click.option("--step", type=number, metavar="AMOUNT", help="The amount in which things move, such as 0.5."),
    click.option("--scenarios", type=names, metavar="COLUMNS", help="The cost columns to use, as a,b,c or Jan:Dec."),
    click.option("--missing", metavar="closed|highest", help="What a cost that is missing stands for."),
    click.option("--scenario-names", type=names, metavar="NAMES", help="New names for the scenarios, as a,b,c."),
    click.option("--probabilities", type=FILE, metavar="FILE", help="A scenario,probability table."),
    click.option("--columns", type=_columns, metavar="ROLE=NAME,...", help="Unusual headers, as tail=Von,head=Nach."),
    click.option("--two-way", is_flag=True, default=None, help="Each row is an arc in both directions."),
    click.option("--sheet", metavar="NAME", help="The sheet of an xlsx file, or '*' for a scenario on each."),
    click.option("--encoding", metavar="NAME", help="The text's encoding, such as cp1250."),
    click.option("--decimal", metavar="MARK", help="The decimal mark: . or ,"),
    click.option("--strict", is_flag=True, default=None, help="Stop at any warning about the input."),
]


def reading(command: Command) -> Command:
    """Add the options of `read`. The command collects them in `**reading`, and passes them to `load`."""
    for option in reversed(_READING):
        command = option(command)
    return command


def job(command: Command) -> Command:
    """Add the options of `read` that are for a job."""

    def by_name(context: click.Context, parameter: click.Parameter, items: Sequence[str]) -> dict[str, str] | None:
        return pairs(items) or None

    for flag, name, value, what in (
        ("--table", "tables", "FILE", "file for a table"),
        ("--param", "parameters", "VALUE", "value for a parameter"),
    ):
        about = f"Another {what} of a job. Repeatable."
        command = click.option(flag, name, multiple=True, callback=by_name, metavar=f"NAME={value}", help=about)(
            command
        )
    return click.option("--case", metavar="NAME", help="One of a job's cases.")(command)


def destination(metavar: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """The file that a command writes, as its last argument or as --output. The command gets `output`."""

    def add(command: Callable[..., None]) -> Callable[..., None]:
        @click.argument("last", type=FILE, required=False, metavar=metavar)
        @click.option("--output", "-o", type=FILE, metavar=metavar, help=f"Another way to give {metavar}.")
        @functools.wraps(command)
        def with_output(last: Path | None, output: Path | None, **others: Any) -> None:
            if (last is None) == (output is None):
                raise click.UsageError(f"Give one {metavar} to write.")
            command(output=last or output, **others)

        return with_output

    return add


files = click.argument("files", type=FILE, nargs=-1, required=True, metavar="FILE...")


criterion = click.option("--criterion", metavar="NAME", help="absolute (default), regret, relative, expected or cvar.")
alpha = click.option("--alpha", type=float, help="cvar is the mean of the worst 1 - ALPHA.  [default: 0.9]")
time_limit = click.option("--time-limit", type=float, metavar="SECONDS", help="Stop a solve after this long.")
gap = click.option("--gap", type=float, metavar="G", help="Stop at this proven gap: 0.01 is 1%, and 0 is a proof.")
seed = click.option("--seed", type=int, metavar="N", help="The same seed gives the same answer.")
threads = click.option("--threads", type=int, metavar="N", help="How many threads to use.  [default: all cores]")
scenario_optima = click.option(
    "--scenario-optima", type=numbers, metavar="Z,Z,...", help="Each scenario's optimum, if known. Not checked."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the summary.")

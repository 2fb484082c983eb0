"""The exceptions of the package, and helpers for wording their messages."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextvars import ContextVar
from itertools import islice
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rmcif.results.result import Result

on_command_line: ContextVar[bool] = ContextVar("on_command_line", default=False)


class RmcifError(Exception):
    """The base of every error that rmcif raises."""


class InputError(RmcifError, ValueError):
    """The input is wrong, ambiguous or past a limit. The message names the place."""


class FractionError(InputError):
    """An amount is a fraction, and the model has no `step`.

    `attribute` is the keyword of `Instance`, and `index` the place in its array or, for supplies given as a mapping,
    among that mapping's values. `label` is the vertex, for an amount by vertex. `step` is the one that the message
    suggests.
    """

    def __init__(
        self, message: str, attribute: str = "", index: tuple[int, ...] = (), label: object = None, step: float = 1
    ) -> None:
        super().__init__(message)
        self.attribute, self.index, self.label, self.step = attribute, index, label, step


class InputWarning(UserWarning):
    """The input was read, but may not mean what it was taken to. `strict=True` makes it an InputError."""


class InfeasibleError(RmcifError):
    """No flow meets the demand.

    `max_flow` is the amount that can be sent, and `cut` lists the positions of the arcs that stop
    the rest.
    """

    def __init__(self, message: str, max_flow: float = 0, cut: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.max_flow = max_flow
        self.cut = list(cut)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `result` is the best found so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "interrupted; the best flow so far is in .result"


def quote(value: object) -> str:
    """A user's value for a message: short, and with control codes escaped."""
    if getattr(value, "shape", None) == () and hasattr(value, "item"):
        value = value.item()
    if isinstance(value, int) and value.bit_length() > 200:
        return f"a number of about {value.bit_length() * 3 // 10} digits"
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def option(keyword: str, value: object = None) -> str:
    """An option as its user writes it: `surplus=True` in Python, and `--surplus` on the command line."""
    if not on_command_line.get():
        return keyword if value is None else f"{keyword}={value!r}".replace("Ellipsis", "...")
    from shlex import quote as for_shell

    flag = "--" + {"parameters": "param", "tables": "table"}.get(keyword, keyword).removesuffix("_value").replace(
        "_", "-"
    )
    if isinstance(value, Mapping):
        value = ",".join(f"{role}={'HEADER' if name is ... else name or ''}" for role, name in value.items())
    text = f"'{value}'" if str(value).endswith("=") else for_shell(str(value))  # or it would run into a full stop
    return flag if value is None or value is True else f"{flag} {text}"


def listing(items: Iterable[str], count: int, shown: int = 8) -> str:
    """The first few of `count` items, and how many more there are."""
    text = ", ".join(islice(items, shown))
    return text if count <= shown else f"{text} and {count - shown:,} more"


def quote_all(values: Sequence[object], shown: int = 8) -> str:
    """The first few values, quoted."""
    return listing(map(quote, values), len(values), shown)


def nearest(word: object, choices: Iterable[object], cutoff: float = 0.6) -> object | None:
    """The choice that `word` is most likely a misspelling of, if any is close."""
    from difflib import get_close_matches

    # The caps keep an error on a huge network prompt.
    spellings = {str(choice)[:80].casefold(): choice for choice in islice(choices, 100_000)}
    matches = get_close_matches(str(word)[:80].strip().casefold(), spellings, n=1, cutoff=cutoff)
    return spellings[matches[0]] if matches else None


def suggest(word: object, choices: Iterable[object]) -> str:
    """A sentence to append to a message: the nearest match, or else what there is to choose."""
    choices = list(choices)
    match = nearest(word, choices)
    if match is not None:
        return f" Did you mean {quote(match)}?"
    return f" Choose from {quote_all(choices)}." if choices else ""

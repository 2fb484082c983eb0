"""What a reader has to say beside what it read."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from rmcif.errors import InputError, InputWarning


@dataclass
class Remarks:
    """A note says how the input was read. A warning says that the reading is in doubt, and how to settle it."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, text: str) -> None:
        self.warnings.append(text)

    def add(self, other: Remarks, place: str = "") -> None:
        """Take over the remarks on another file or sheet."""
        self.notes += [at(place, text) for text in other.notes]
        self.warnings += [at(place, text) for text in other.warnings]


def at(place: object, text: object) -> str:
    """A message that starts with its file or sheet, if it has one."""
    return f"{place}: {text}" if place and not str(text).startswith(f"{place}: ") else str(text)


def joint_place(places: Iterable[str]) -> str:
    """Several files, for the start of a message."""
    places = list(dict.fromkeys(filter(None, places)))
    files = places if len(places) < 2 else list(dict.fromkeys(place.partition(": Sheet ")[0] for place in places))
    return ", ".join(files) if len(files) < 4 else f"{files[0]} and {len(files) - 1:,} more"


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Start the message of any fault in the block with the file or sheet."""
    try:
        yield
    except InputError as error:
        raise type(error)(at(place, error)) from None
    except MemoryError:
        raise InputError(at(place, "There is not enough memory to read this file.")) from None


def announce(doubts: Iterable[str], *, strict: bool = False) -> None:
    """Warn of each doubt at the caller's own line, or with `strict` refuse the first."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith("rmcif."):
        frame, level = frame.f_back, level + 1
    for text in doubts:
        if strict:
            raise InputError(text)
        warnings.warn(text, InputWarning, stacklevel=level)

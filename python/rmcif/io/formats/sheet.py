"""A file, a worksheet or a frame, and how a table is cut out of it: the format offers rows, and a layout picks one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TYPE_CHECKING, Final, NamedTuple, Protocol, TypeAlias

from rmcif.errors import InputError, quote

if TYPE_CHECKING:
    from rmcif.io.formats.table import Table
    from rmcif.model.numbers import Array

SEARCHED_ROWS: Final = 100  # the header is among the first rows that are not blank

Rows: TypeAlias = Sequence[Sequence[str]]
Fit: TypeAlias = tuple[int, ...]


class NoTable(InputError):
    """No row is a header of the kind that was sought."""


class Box(NamedTuple):
    """A range of cells, counted from 0. `bottom` and `right` are just outside it, and None has no end."""

    top: int = 0
    left: int = 0
    bottom: int | None = None
    right: int | None = None


class Cut(NamedTuple):
    """Where a table is in its sheet. What is None is found from the sheet."""

    separator: str | None = None
    header: tuple[int, ...] | None = None  # the numbers of its one or two rows, or none
    box: Box = Box()
    without: tuple[Box, ...] = ()
    decimal: str | None = None


class Layout(Protocol):
    """What a reader looks for in a sheet."""

    def find(self, rows: Rows) -> tuple[Fit, tuple[int, ...]] | None:
        """How well the best of these rows serve as the header, larger being better, and which one or two they are."""

    def texts(self, names: Sequence[str], sample: Rows) -> Collection[int]:
        """The columns whose cells must stay as they are written, so that 007 is not 7."""

    def no_header(self, rows: Rows) -> NoTable:
        """The error for rows among which `find` found nothing."""


@dataclass(frozen=True, eq=False)
class Sheet:
    """A source of tables. They are kept for the next reader, who must copy one in order to change it."""

    table: Callable[[Layout, Cut], Table]
    file: str = ""
    title: str = ""  # of a worksheet
    alone: bool = True  # the only one in its file
    hidden: bool = False
    grid: Callable[[], Array | None] = lambda: None  # a worksheet's cells from A1, if it is small
    is_typed: bool = False  # a frame or a Parquet file, whose header needs no finding

    @property
    def place(self) -> str:
        """Where this is, for the start of a message."""
        return self.file if self.alone else f"{self.file}: Sheet {quote(self.title)}"


def header_names(rows: Rows) -> list[str]:
    """The columns' names in a header of one row, or of two: "Cost" above "dry" and "wet"."""
    if len(rows) < 2:
        return list(rows[0]) if rows else []
    upper, lower = rows
    start = next((i for i, name in enumerate(lower) if name), 0)
    start = 0 if continues_below(upper, lower) or (start > 1 and all(upper[: start + 1])) else start
    if sum(map(bool, upper[start:])) < 2:  # a title, as is what stands above the unnamed first columns
        return list(lower)
    counts, names, group = Counter(lower[start:]), list(lower[:start]), ""
    for above, name in zip_longest(upper[start:], lower[start:], fillvalue=""):
        group = above or group
        names.append(f"{group} {name}".strip() if name and counts[name] > 1 else name or above)
    return names


def continues_below(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether the first columns are named in the upper row alone, and some later ones in the lower row alone."""
    named = [i for i, name in enumerate(upper) if name]
    gaps = [i for i, cell in enumerate(lower) if cell and not any(upper[i : i + 1])]
    return len(named) > 2 and bool(gaps) and named[2] < gaps[0] and not any(lower[: named[1] + 1])


def stated_header(header: Sequence[int], numbers: Sequence[int]) -> tuple[int, ...]:
    """Where the rows of a header are among the `numbers` of the rows that are not blank."""
    for number in header:
        if number not in numbers:
            raise NoTable(f"Row {number} is empty, and so is no header.")
    return tuple(map(numbers.index, header))

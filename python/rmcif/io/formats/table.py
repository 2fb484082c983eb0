"""A table from any source: its header, its cells, and the row numbers that its owner sees."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Final, Self

import numpy as np
import polars as pl

from rmcif.errors import quote
from rmcif.io.formats.sheet import Cut
from rmcif.io.remarks import Remarks
from rmcif.model.numbers import Ints, Mask

LOST_DIGITS: Final = "an id that has lost its digits. Store ids as text"
_NO_DATE: Final = ("1899-12-30", "1899-12-31")  # what a spreadsheet puts before a bare time


@dataclass(eq=False)
class Table:
    """A column of `cells` is Int32, Int64, Float64 or String. An empty cell is null."""

    names: list[str]
    cells: list[pl.Series]
    rows: Ints
    cut: Cut = field(default_factory=Cut)
    """Where it was found. The separator is "" in a workbook, and None in a frame."""
    decimal: str | None = None
    above: list[str] = field(default_factory=list)  # the row above the header
    left: int = 0  # the empty columns of the sheet before the first
    width: int | None = None  # the fields of a text file's header
    index: frozenset[int] = frozenset()  # the columns that a frame's index gave
    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # by row number and column: why it is no label
    unsure_zeros: dict[int, int] = field(default_factory=dict)  # by column: a formula's row, whose 0 may be stale
    percents: set[int] = field(default_factory=set)  # the columns that a workbook shows as percentages
    doubts: list[str] = field(default_factory=list)  # where the cells may not be those that the owner sees
    source: str = ""  # the file and the sheet
    remarks: Remarks = field(default_factory=Remarks)
    trimmed: set[int] = field(default_factory=set)
    numeric: dict[int, bool] = field(default_factory=dict)  # the columns read as numbers, and whether whole ones
    parsed: dict[int, pl.Series] = field(default_factory=dict)  # columns of text, as numbers

    def copy(self) -> Self:
        return replace(
            self, names=[*self.names], cells=[*self.cells], remarks=Remarks(), trimmed={*self.trimmed}, parsed={}
        )

    def header(self, column: int) -> str:
        """What a job calls a column: its name, or its place if it has none to itself."""
        name = self.names[column]
        return name if name and self.names.count(name) == 1 else f"column_{self.left + column + 1}"

    def place(self, row: int, column: int) -> str:
        """A cell's address, for the start of a message."""
        name = self.names[column]
        return f"Row {self.rows[row]}, column {quote(name) if name else self.left + column + 1}"

    def cell(self, row: int, column: int) -> str:
        """A cell's address and content, for the start of a message."""
        value = self.cells[column][int(row)]
        return f"{self.place(row, column)} is {'empty' if value is None else quote(value)}"

    def take(self, rows: Ints) -> None:
        """Keep these rows, in this order."""
        self.cells = pl.DataFrame({str(i): c for i, c in enumerate(self.cells)})[rows].get_columns()
        self.rows, self.parsed = self.rows[rows], {}

    def trim(self, columns: Iterable[int]) -> None:
        """Take the spaces off text. A column of plain integers becomes Int64, which loses nothing of how they look."""
        texts = {str(i): self.cells[i] for i in {*columns} - self.trimmed if self.cells[i].dtype == pl.String}
        if not texts:
            return
        self.trimmed.update(map(int, texts))
        plain = pl.when((pl.all() >= "1") | (pl.all() == "0")).then(pl.all().cast(pl.Int64, strict=False))
        starts = pl.DataFrame(texts).head(20)
        likely = {c.name: texts[c.name] for c in starts.select(plain) if c.count() == starts[c.name].count() > 0}
        for column in pl.DataFrame(likely).select(plain):
            if column.count() == texts[column.name].count():
                self.cells[int(column.name)] = column
                del texts[column.name]
        stripped = pl.DataFrame(texts).select(pl.all().str.strip_chars())
        for column in stripped.select(pl.when(pl.all() != "").then(pl.all())):
            self.cells[int(column.name)] = column

    def first_cells(self) -> pl.Series:
        """The first filled cell of each row, as text."""
        found, rows = pl.Series(dtype=pl.String).extend_constant(None, len(self.rows)), np.arange(len(self.rows))
        for column in self.cells:
            text = as_text(column[rows]).str.strip_chars().replace("", None)
            found, rows = found.scatter(rows, text), rows[text.is_null().to_numpy()]
            if not len(rows):
                break
        return found


def present(column: pl.Series) -> Mask:
    """Which cells are filled. A matrix has thousands of full columns, for which polars need not be asked."""
    return column.is_not_null().to_numpy() if column.has_nulls() else np.ones(len(column), dtype=bool)


def as_text(column: pl.Series) -> pl.Series:
    """Cells as a person reads them: 7.0 is "7"."""
    text = column.cast(pl.String)
    return text.str.strip_suffix(".0") if column.dtype.is_float() else text


def clean(text: str) -> str:
    """Text as it compares: trimmed, and with accents composed."""
    return unicodedata.normalize("NFC", text.strip().strip("\0\u200b\ufeff"))


def markless(value: float) -> str:
    """A number as text that reads the same under either decimal mark, for a column that also holds text."""
    if not np.isfinite(value):
        return str(value)
    sign, digits, exponent = Decimal(repr(value)).as_tuple()
    return str(int(value)) if value == int(value) else f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"


def short_times(texts: Sequence[str]) -> list[str]:
    """Dates and hours as people write them, where a spreadsheet or a frame holds full timestamps."""
    stamps = [re.fullmatch(r"(\d{4}-\d\d-\d\d) (\d\d:\d\d)(:\d\d)(?:\.0+)?", text) for text in texts]
    hourly = any(stamp[2] + stamp[3] != "00:00:00" for stamp in stamps if stamp and stamp[1] not in _NO_DATE)

    def short(stamp: re.Match[str]) -> str:
        time = stamp[2] + stamp[3].removesuffix(":00")
        return time if stamp[1] in _NO_DATE else f"{stamp[1]} {time}" if hourly else stamp[1]

    return [short(stamp) if stamp else text for text, stamp in zip(texts, stamps, strict=True)]

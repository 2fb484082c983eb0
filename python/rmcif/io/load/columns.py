"""A column of a block's rows, as text, labels or numbers. Each cell keeps its address, for messages."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, Final, NamedTuple

import numpy as np
import polars as pl

from rmcif.errors import InputError, option, quote
from rmcif.io.formats import numerals
from rmcif.io.formats.labels import as_labels, coded, numbered, split_ends
from rmcif.io.formats.table import LOST_DIGITS, Table, as_text, present, short_times
from rmcif.io.remarks import at
from rmcif.model.numbers import Array, Ints, Mask
from rmcif.model.vertices import Graph, Label, graph_of

_ABRIDGED: Final = re.compile(r"[1-9][.,][0-9]+E\+[0-9]{2}")
_DASH: Final = r"^[-–—]$"


class Spelling(NamedTuple):
    """Patterns for the words that may stand in a column of numbers: for an empty cell, for inf, and for 0."""

    empty: str
    endless: str = r"^\+?inf$"
    zero: str = "^0$"
    percent: bool = False


PRICE: Final = Spelling(numerals.NO_VALUE, numerals.CLOSED_WORDS)
BOUND: Final = Spelling(f"{numerals.UNLIMITED_WORDS}|{_DASH}", "^$", "(?i)^closed$")
AT_VERTEX: Final = Spelling(r"(?i)^(n/?a|nan|null|\p{Sc}?\s*[-–—]+\s*\p{Sc}?)$", numerals.UNLIMITED_WORDS)
FLOW: Final = Spelling(_DASH)
OPERAND: Final = Spelling(numerals.NO_VALUE, r"(?i)^(\+?inf|\+?infinity|∞|unlimited|no limit)$", percent=True)


class Cells:
    """Columns of one table or of several, end to end."""

    def __init__(self, pieces: Sequence[tuple[Table, int]]) -> None:
        self.pieces = pieces

    @classmethod
    def of(cls, cells: pl.Series) -> Cells:
        """Cells that are in no file."""
        return cls([(Table([""], [cells], np.empty(0, dtype=np.int64), decimal=".", trimmed={0}), 0)])

    @property
    def header(self) -> str:
        return self.pieces[0][0].names[self.pieces[0][1]]

    @cached_property
    def _raw(self) -> list[pl.Series]:
        for table, own in groupby(self.pieces, lambda piece: piece[0]):
            table.trim(column for _, column in own)
        return [table.cells[column] for table, column in self.pieces]

    @cached_property
    def series(self) -> pl.Series:
        """As they are typed, or as text if the pieces differ in that."""
        is_mixed = len({cells.dtype == pl.String for cells in self._raw}) > 1
        return _joined([as_text(cells) for cells in self._raw] if is_mixed else self._raw)

    @cached_property
    def present(self) -> Mask:
        return np.concatenate([present(cells) for cells in self._raw])

    @cached_property
    def text(self) -> pl.Series:
        """A workbook's and a frame's dates are as people write them."""
        text = as_text(self.series)
        if not self.pieces[0][0].cut.separator and text.str.contains(r"^\d{4}-\d\d-\d\d \d\d:").any():
            stamps = text.drop_nulls().unique().to_list()
            text = text.replace(stamps, short_times(stamps))
        return text

    @cached_property
    def coded(self) -> tuple[list[Any], Ints]:
        return coded(self.text if self.series.dtype == pl.String else self.series)

    @cached_property
    def numbers(self) -> pl.Series:
        """Null for a cell that is no number."""
        parse_together([self])
        pairs = zip(self.pieces, self._raw, strict=True)
        found = _joined([table.parsed[column] if raw.dtype == pl.String else raw for (table, column), raw in pairs])
        return found.fill_nan(None) if found.dtype.is_float() else found

    def locate(self, cell: int) -> tuple[Table, int, int]:
        """A cell's table, row and column."""
        starts = np.cumsum([0, *(len(table.cells[column]) for table, column in self.pieces)])
        piece = int(starts.searchsorted(cell, "right")) - 1
        return self.pieces[piece][0], int(cell - starts[piece]), self.pieces[piece][1]


def parse_together(columns: Sequence[Cells]) -> None:
    pieces = [piece for cells in columns for piece in cells.pieces]
    for table in dict.fromkeys(table for table, _ in pieces):
        own = [column for owner, column in pieces if owner is table]
        table.trim(own)
        try:
            numerals.parse(table, own)
        except InputError as error:
            raise InputError(at(table.source, error)) from None


def _joined(parts: Sequence[pl.Series]) -> pl.Series:
    if len({part.dtype for part in parts}) > 1:
        parts = [part.cast(pl.Float64 if any(own.dtype.is_float() for own in parts) else pl.Int64) for part in parts]
    return parts[0] if len(parts) == 1 else pl.concat(parts, rechunk=True)


@dataclass(frozen=True, eq=False)
class Column:
    """Some of `cells`, one for each row. A `broken` row has no value, which is an error only if the row is used."""

    cells: Cells
    picks: Ints | None = None
    broken: Mask | None = None
    why: Callable[[int], str] = str
    """The message for a broken row."""
    address: Callable[[int], str] | None = None
    """For what a formula gave: the words that stand for a cell's address."""
    empty: Mask | None = None
    """The rows of a formula's result that are broken only for want of a number."""

    @classmethod
    def of(cls, table: Table, column: int) -> Column:
        return cls(Cells([(table, column)]))

    def take(self, rows: Ints) -> Column:
        picks, broken = rows if self.picks is None else self.picks[rows], self.broken
        address = self.address and (lambda row: self.place(rows[row]))
        return Column(
            self.cells, picks, broken if broken is None else broken[rows], lambda i: self.why(rows[i]), address
        )

    def breaking(self, broken: Mask | None, why: Callable[[int], str]) -> Column:
        """With these rows broken too."""
        if broken is None or not broken.any():
            return self
        both = broken if self.broken is None else broken | self.broken
        return Column(self.cells, self.picks, both, lambda row: (why if broken[row] else self.why)(row), self.address)

    def lacking(self) -> Column:
        """With the rows that only lack a value empty, and not broken."""
        return self if self.broken is None or self.empty is None else replace(self, broken=self.broken & ~self.empty)

    def check(self) -> Column:
        if self.broken is not None and self.broken.any():
            raise InputError(self.why(int(self.broken.argmax())))
        return self

    def _picked(self, series: pl.Series) -> pl.Series:
        series = series if self.picks is None else series.gather(self.picks)
        return series if self.broken is None else series.set(pl.Series(self.broken), None)

    def _cell(self, row: int) -> int:
        return int(row if self.picks is None else self.picks[row])

    def place(self, row: int) -> str:
        """A cell's address, for the start of a message."""
        if self.address is not None:
            return self.address(row)
        table, own, column = self.cells.locate(self._cell(row))
        return at(table.source, table.place(own, column) if len(table.rows) else "The header")

    def cell(self, row: int) -> str:
        """A cell's address and content, for the start of a message."""
        table, own, column = self.cells.locate(self._cell(row))
        value = table.cells[column][own]
        return f"{self.place(row)} is {'empty' if value is None else quote(value)}"

    def present(self) -> Mask:
        return self.cells.present if self.picks is None else self.cells.present[self.picks]

    def text(self) -> pl.Series:
        return self._picked(self.cells.text)

    def coded(self) -> tuple[list[Any], Ints]:
        """The distinct values in order of first appearance, and each row's position among them."""
        distinct, codes = self.cells.coded
        if self.picks is None and None not in distinct[-1:]:
            return distinct, codes
        codes = codes if self.picks is None else codes[self.picks]
        numbers, firsts = numbered(codes)
        return [distinct[code] for code in codes[firsts].tolist()], numbers

    def labels(self) -> tuple[list[Label], Ints]:
        """The same for labels, of which every row must have one."""
        distinct, codes = self.check().coded()
        faults = {text: fault for table, column in self.cells.pieces for text, fault in _faults(table, column)}
        for i, value in enumerate(distinct):
            fault = faults.get(value, "") if faults else ""
            if (
                _ABRIDGED.fullmatch(value)
                if isinstance(value, str)
                else type(value) is float and not abs(value) < 2**53
            ):
                fault = LOST_DIGITS
            if fault or value is None:
                raise InputError(self.cell(int((codes == i).argmax())) + f", {fault}" * bool(fault) + ".")
        labels = as_labels(distinct)
        first = {label: i for i, label in enumerate(dict.fromkeys(labels))}  # "7" and "7.0" are one
        return list(first), codes if len(first) == len(labels) else np.array([first[x] for x in labels])[codes]

    def split(self) -> list[Column]:
        """The two ends in cells such as "Leeds -> York"."""
        distinct, codes = self.coded()
        pairs = [split_ends(str(text or "")) or (None, None) for text in distinct]
        whole = self.breaking(
            np.array([pair[0] is None for pair in pairs])[codes], lambda row: f"{self.cell(row)}, but needs two ends."
        )
        sides = (Cells.of(pl.Series(side, dtype=pl.String)) for side in zip(*pairs, strict=True))
        return [Column(side, codes, whole.broken, whole.why, self.place) for side in sides]

    def shown(self) -> Array:
        """The cells as results show them."""
        column = self._picked(self.cells.series)
        if column.dtype == pl.Float64 and ((column == column.round()) & (column.abs() < 2**53)).all():
            column = column.cast(pl.Int64)  # a workbook holds every number as a float
        plain = column.dtype == pl.Float64 or not column.has_nulls()
        return column.to_numpy() if plain else np.array(column.to_list(), dtype=object)

    def numbers(self, spelling: Spelling, words: str) -> tuple[pl.Series, Column]:
        """The numbers, which are null where there is none; and the column with each cell broken that is at fault."""
        values = self._picked(self.cells.numbers)
        if not values.has_nulls() or not (is_odd := self.present() & values.is_null().to_numpy()).any():
            return values, self
        odd = np.flatnonzero(is_odd if self.broken is None else is_odd & ~self.broken)
        text = as_text(self.cells.series.gather(odd if self.picks is None else self.picks[odd]))
        found = pl.Series(dtype=pl.Float64).extend_constant(None, len(odd))
        if numerals.is_duration(self._picked(self.cells.series)):
            found, bare = numerals.in_seconds(text), values.is_not_null().to_numpy()
            if bare.any():
                return values, self.breaking(bare, lambda row: f"{self.cell(row)}, but other cells are times as h:mm.")
        if spelling.percent and (is_share := text.str.ends_with("%")).any():
            shares = numerals.plain(text.str.strip_chars_end("% \xa0"), self.cells.pieces[0][0].decimal or ".")
            found = (shares.cast(pl.Float64, strict=False) / 100).zip_with(is_share, found)
        found = found.set(text.str.contains(spelling.endless), np.inf).set(text.str.contains(spelling.zero), 0)
        wrong = np.zeros(len(values), dtype=bool)
        wrong[odd] = (found.is_null() & ~text.str.contains(spelling.empty)).to_numpy()
        if found.count():
            is_whole = values.dtype.is_integer() and (found == 0).all()
            values = (values if is_whole else values.cast(pl.Float64)).clone().scatter(odd, found)
        return values, self.breaking(wrong, lambda row: self._no_number(row, words))

    def _no_number(self, row: int, words: str) -> str:
        table, own, column = self.cells.locate(self._cell(row))
        text = as_text(table.cells[column][own : own + 1])
        if text[0].startswith("="):
            return f"{self.cell(row)}, {numerals.UNWORKED}."
        if numerals.bare(text).str.contains("|".join(numerals.NUMBER.values()))[0]:
            mark = f"the decimal mark is {table.decimal!r} elsewhere"
            return f"{self.cell(row)}, but {mark}. Mend it, or set {option('decimal')}."
        return f"{self.cell(row)}, but {words} must be a number."

    def flags(self) -> tuple[pl.Series, Column]:
        """The same for yes and no."""
        if self.cells.series.dtype == pl.Boolean:
            return self._picked(self.cells.series), self
        text = self.text()
        yes = text.str.contains(numerals.YES)
        wrong = (~yes & ~text.str.contains(numerals.NO)).fill_null(False).to_numpy()
        return yes, self.breaking(wrong, lambda row: f"{self.cell(row)}, but must be true or false.")


def _faults(table: Table, column: int) -> list[tuple[Any, str]]:
    """The cells that cannot be labels, such as a spreadsheet's errors, and why."""
    rows = [
        (np.flatnonzero(table.rows == number), fault) for (number, own), fault in table.faults.items() if own == column
    ]
    return [(table.cells[column][int(row[0])], fault) for row, fault in rows if len(row)]


def one_currency(columns: Sequence[Column]) -> None:
    """Refuse prices in two currencies, which are read as plain numbers."""
    texts = [column for column in columns if column.cells.series.dtype == pl.String]
    text = pl.concat([column.text() for column in texts]) if texts else pl.Series(dtype=pl.String)
    signs = text.filter(text.str.contains(r"\d") & text.str.contains(r"\p{Sc}")).str.extract(r"(\p{Sc})")
    if len(signs := signs.unique(maintain_order=True)) > 1:
        column, row = divmod(text.str.contains(signs[1], literal=True).arg_true()[0], len(text) // len(texts))
        raise InputError(f"{texts[column].cell(row)}, but other cells are in {signs[0]}.")


def graph_between(tail: Column, head: Column) -> Graph:
    """An arc for each row. The labels are integers only if both columns hold nothing else."""
    plain = [end.cells.series for end in (tail, head)]
    if (
        all(cells.dtype.is_integer() and not cells.has_nulls() for cells in plain)
        and not tail.cells.pieces[0][0].faults
    ):
        return graph_of(*(end.check().shown().astype(np.int64, copy=False) for end in (tail, head)))
    (tails, from_codes), (heads, to_codes) = tail.labels(), head.labels()
    labels: list[Any] = tails + heads
    labels = labels if all(isinstance(label, int) for label in labels) else list(map(str, labels))
    numbers, firsts = numbered(ends := np.column_stack([from_codes, to_codes + len(tails)]).ravel())
    order = [labels[code] for code in ends[firsts].tolist()]
    vertices = graph_of(order, order)
    return Graph(vertices.labels, vertices.tails[numbers[::2]], vertices.tails[numbers[1::2]])

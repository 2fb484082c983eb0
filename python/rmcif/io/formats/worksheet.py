"""One sheet of a workbook as a table. A merged cell counts for each row that it spans."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Final

import numpy as np
import polars as pl

from rmcif.errors import InputError, listing, quote
from rmcif.io.formats.numerals import UNWORKED
from rmcif.io.formats.sheet import SEARCHED_ROWS, Box, Cut, Layout, header_names, stated_header
from rmcif.io.formats.survey import Cell, Survey
from rmcif.io.formats.table import LOST_DIGITS, Table, clean, markless, present, short_times
from rmcif.model import limits
from rmcif.model.numbers import Array

_BY_HAND: Final = 50_000  # cells; a larger sheet was exported, and holds one table


class Worksheet:
    """The cells as text, and as numbers where they are true ones. Column 0 is the first that is used."""

    def __init__(self, views: Sequence[pl.DataFrame], left: int, found: Survey) -> None:
        broken = found.errors | found.unworked
        start = min([left, *(column for _, column in broken)]) if views[0].width else 0
        height = max([views[0].height, *(row + 1 for row, _ in broken)])
        width = max([left + views[0].width, *(column + 1 for _, column in broken)]) - start
        self.text = [pl.Series(dtype=pl.String).extend_constant(None, height)] * width
        self.numbers = [pl.Series(dtype=pl.Float64).extend_constant(None, height)] * width
        for at, (text, floats, booleans) in enumerate(zip(*views, strict=True), start=left - start):
            # Text such as "1.250" also converts to a float, but only a true number converts to a boolean.
            is_number = booleans.is_not_null() & text.cast(pl.Float64, strict=False).is_not_null()
            self.text[at] = text.extend_constant(None, height - len(text))
            self.numbers[at] = floats.set(~is_number, None).extend_constant(None, height - len(text))

        def moved(cells: Mapping[Cell, str]) -> dict[Cell, str]:
            return {(row, column - start): text for (row, column), text in cells.items() if column >= start}

        self.broken, self.zeros = moved(broken), moved(found.zeros)
        self._put({cell: (text, None) for cell, text in (moved(found.times) | self.broken).items()})
        self.merged = [
            (top, min(bottom + 1, height), first - start, min(last + 1 - start, width))
            for (top, first), (bottom, last) in found.merged
            if 0 <= top < height and 0 <= first - start < width
        ]
        spanned = sum(max(bottom - top, 0) * max(end - first, 0) for top, bottom, first, end in self.merged)
        limits.check(spanned, min(height * width, 10_000_000), "merged cells")
        self._spread([(top, bottom, first, first + 1) for top, bottom, first, _ in self.merged])
        self.start, self._survey = start, found

    def _put(self, values: Mapping[Cell, tuple[str | None, float | None]]) -> None:
        by_column = defaultdict(list)
        for (row, column), (text, number) in sorted(values.items()):
            by_column[column].append((row, text, number))
        for column, changes in by_column.items():
            rows, texts, numbers = map(list, zip(*changes, strict=True))
            self.text[column] = self.text[column].clone().scatter(rows, pl.Series(texts, dtype=pl.String))
            self.numbers[column] = self.numbers[column].clone().scatter(rows, pl.Series(numbers, dtype=pl.Float64))

    def _spread(self, spans: Sequence[tuple[int, int, int, int]]) -> None:
        sources = {
            (row, column): (top, first)
            for top, bottom, first, end in spans
            for row in range(top, bottom)
            for column in range(first, end)
        }
        self._put({cell: (self.text[at][row], self.numbers[at][row]) for cell, (row, at) in sources.items()})
        self.broken |= {cell: self.broken[source] for cell, source in sources.items() if source in self.broken}

    def grid(self) -> Array | None:
        """The cells from A1, unless there are more than a sheet that was laid out by hand has."""
        if not 0 < sum(map(len, self.text)) <= _BY_HAND:
            return None
        columns = [column.fill_null("").str.strip_chars().to_list() for column in self.text]
        return np.array([[""] * len(columns[0])] * self.start + columns, dtype=object).T

    def _only(self, cut: Cut) -> Worksheet:
        """The part that a cut keeps. Cells keep their rows."""
        part, (_, left, _, right) = copy(self), cut.box
        part.start, height = self.start if right is None else left, max(map(len, self.text), default=0)
        kept = np.zeros((height, self.start + len(self.text)), dtype=bool)
        for box, is_kept in [(cut.box, True), *((box, False) for box in cut.without)]:
            kept[box.top : box.bottom, box.left : box.right] = is_kept
        part.text, part.numbers = (
            [
                columns[at - self.start].set(pl.Series(~kept[:, at]), None) if at >= self.start else empty
                for empty in [column.clear(height) for column in columns[:1]]
                for at in range(kept.shape[1])[part.start : right]
            ]
            for columns in (self.text, self.numbers)
        )
        moved = self.start - part.start

        def has(row: int, column: int) -> bool:
            return bool(kept[row : row + 1, self.start + column :][:, :1].any())

        part.broken, part.zeros = (
            {(row, column + moved): text for (row, column), text in cells.items() if has(row, column)}
            for cells in (self.broken, self.zeros)
        )
        part.merged = [
            (top, end, first + moved, min(last + moved, len(part.text)))
            for top, end, first, last in self.merged
            if has(top, first)
        ]
        return part

    def table(self, layout: Layout, cut: Cut) -> Table:
        """The table under the header that the cut states, or else that the layout finds."""
        part = copy(self) if cut.box == Box() and not cut.without else self._only(cut)
        part.text, part.numbers, part.broken = [*part.text], [*part.numbers], dict(part.broken)
        return part._table(layout, cut)  # noqa: SLF001

    def _table(self, layout: Layout, cut: Cut) -> Table:
        grid = pl.DataFrame({str(i): column for i, column in enumerate(self.text)}).with_row_index(offset=1)
        is_filled = pl.any_horizontal(False, pl.exclude("index").is_not_null())
        top = grid.filter(is_filled, pl.col("index") >= min(cut.header or [0])).head(SEARCHED_ROWS)
        rows, numbers = [[clean(cell or "") for cell in row[1:]] for row in top.iter_rows()], top["index"].to_list()
        if cut.header is not None:
            at = stated_header(cut.header, numbers)
        elif (found := layout.find(rows)) is not None:
            at = found[1]
        else:
            raise layout.no_header(rows[:10])
        names = header_names([short_times(rows[i]) for i in at]) or [""] * len(self.text)
        start, last = numbers[at[-1]] if at else 0, max([-1, *at])
        texts = layout.texts(names, rows[last + 1 :])
        # What is merged across a row is a value for each column, unless it starts the row, as a heading does.
        self._spread([s for s in self.merged if s[0] >= start and any(c[s[0]] for c in self.text[: s[2]])])
        cells = [self._column(column, start, is_label=column in texts) for column in range(len(names))]
        cut = cut._replace(separator="", header=tuple(numbers[i] for i in at))
        table = Table(names, cells, np.arange(start, len(grid)) + 1, cut, cut.decimal, left=self.start - cut.box.left)
        table.above = rows[last - 1] if last > 0 else []
        for (row, column), text in self.broken.items():
            fault = UNWORKED if text.startswith("=") else "an error that the workbook must be rid of"
            if row == start - 1:
                raise InputError(f"Row {start}, column {column + 1} is {quote(text)}, {fault}.")
            table.faults[row + 1, column] = fault
        for column in texts:
            for row in (self.numbers[column].abs() >= 2**53).arg_true():
                table.faults[row + 1, column] = LOST_DIGITS
        table.unsure_zeros = {column: row + 1 for row, column in reversed(self.zeros) if row >= start}
        table.percents = {column - self.start for column, row in self._survey.percents.items() if row >= start}
        table.doubts = self._hidden(table)
        return table

    def _hidden(self, table: Table) -> list[str]:
        """Doubts for the table's rows and columns that its owner has hidden or struck through."""
        rows = np.flatnonzero(np.isin(table.rows - 1, self._survey.hidden_rows))
        is_filled = np.any([present(cells[rows]) for cells in table.cells], axis=0) if len(rows) else []
        columns = [
            quote(table.header(i))
            for i, cells in enumerate(table.cells)
            if any(self.start + i in span for span in self._survey.hidden_columns) and cells.count()
        ]
        struck = table.rows[np.isin(table.rows - 1, list(self._survey.struck_rows))]
        return [
            f"{kind} were read like the others: {listing(map(str, own), len(own))}. {cure}, or delete them."
            for kind, own, cure in (
                ("Hidden rows", table.rows[rows[is_filled]].tolist(), "Unhide them"),
                ("Hidden columns", columns, "Unhide them"),
                ("Rows that are struck through", struck.tolist(), "Restore them"),
            )
            if own
        ]

    def _column(self, column: int, start: int, *, is_label: bool) -> pl.Series:
        """Floats if the cells are all numbers, else text. fastexcel's own text for a number is cut to 9 places."""
        text, numbers = self.text[column][start:], self.numbers[column][start:]
        if numbers.count() == text.count():
            return numbers
        if is_label or not numbers.count():
            return text
        exact = pl.Series([None if value is None else markless(value) for value in numbers], dtype=pl.String)
        return exact.zip_with(numbers.is_not_null(), text)

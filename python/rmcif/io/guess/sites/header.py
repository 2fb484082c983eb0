"""Finding a table of vertices. Its labels are in the column that holds the network's own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
import polars as pl

from rmcif.errors import option, quote, quote_all
from rmcif.io.formats.numerals import is_number
from rmcif.io.formats.sheet import Fit, NoTable, Rows
from rmcif.io.formats.table import as_text, markless
from rmcif.io.guess import words as v
from rmcif.io.guess.choices import VERTEX_ROLES
from rmcif.io.guess.judging.columns import numeric
from rmcif.io.guess.sites.words import names_places, site_role
from rmcif.io.guess.sketch import Sketch
from rmcif.io.guess.tables import Guessed, among
from rmcif.io.job import parts
from rmcif.io.job.formula import quoted
from rmcif.io.lookalikes import fold
from rmcif.io.names import find_name, is_unnamed, tokens
from rmcif.model.vertices import Graph


@dataclass(frozen=True)
class SiteTable:
    """A row for each vertex. One with a column for each has the role `scenario` and no `vertex`: see `turned`."""

    graph: Graph | None = None
    chosen: Mapping[str, str] = field(default_factory=dict)

    def knows(self, cell: str) -> bool:
        return self.graph is not None and self.graph.position(cell.removesuffix(".0")) is not None

    @cached_property
    def _folded(self) -> set[str]:
        labels = () if self.graph is None else self.graph.labels.tolist()
        return {fold(label) for label in labels if isinstance(label, str)}

    def nearly_knows(self, cell: str) -> bool:
        """Whether a cell names a vertex, perhaps in other capitals or without its accents."""
        return self.knows(cell) or (not (is_number(cell) or site_role(cell)) and fold(cell) in self._folded)

    def dates(self, row: Sequence[str]) -> list[int]:
        """The columns whose headers say that they name scenarios."""
        return [i for i, cell in enumerate(row) if v.PERIODS.intersection(tokens(cell)) and not self.knows(cell)]

    def _is_across(self, row: Sequence[str]) -> bool:
        known, dates = [cell for cell in row[1:] if self.nearly_knows(cell)], self.dates(row)
        count = len(known) + self.knows(row[0])
        if count < 2 or 2 * count < sum(map(bool, row[1:])):
            return False
        if self.knows(row[0]):  # which is a row of data, unless the dates come later
            return bool(dates) and not any(map(is_number, row))
        return 0 in dates or not any(map(is_number, known))

    def find(self, rows: Rows) -> tuple[Fit, int] | None:
        fits = []
        for at, (row, below) in enumerate(pairwise(rows[:30])):
            across = len(row) > 2 and self._is_across(row)
            texts = [cell for cell in row if cell and not is_number(cell)]
            if _width(row) > 1 and (across or not any(map(self.knows, texts))) and (texts or not row[0]):
                said = 2 * across + sum(bool(site_role(cell)) or names_places(cell) for cell in texts[:20])
                is_text = len(texts) == sum(map(bool, row))
                fits.append(
                    ((min(_width(row) - _width(below), 0) >= -1 + (_width(row) < 3), min(said, 2), is_text), -at)
                )
        return (max(fits)[0], -max(fits)[1]) if fits else None

    def roles(self, names: Sequence[str], sample: Rows) -> dict[str, int]:
        def cells_of(column: int) -> list[str]:
            return [row[column] for row in sample if len(row) > column and row[column]]

        if (name := self.chosen.get("vertex")) and (column := find_name(name, names)) is not None:
            return {"vertex": column}
        if self._is_across(names):
            dates = self.dates(names) or [0]
            return {"scenario": max(dates, key=lambda column: len(set(cells_of(column))))}

        def fit(column: int) -> tuple[bool, ...]:
            cells = cells_of(column)
            known = 2 * sum(map(self.knows, cells)) >= len(cells) > 0
            free = not site_role(names[column]) and names[column] not in map(self.chosen.get, VERTEX_ROLES)
            free |= known and not any(map(is_number, cells))  # the table's title may stand over the names
            return free, known, names_places(names[column]), len(set(cells)) == len(cells) > 0, bool(names[column])

        return {"vertex": max(range(min(len(names), 12)), key=fit)}

    def no_header(self, rows: Rows) -> NoTable:
        found = quote_all([cell for cell in max(rows[:3], key=len, default=[]) if cell]) or "nothing"
        return NoTable(
            f"No header row names a vertex and what it has, as 'vertex' and 'supply' do. Found {found}. Name other "
            f"headers with {option('columns', {'vertex': ..., 'supply': ...})}."
        )


def _width(row: Sequence[str]) -> int:
    return max((column + 1 for column, cell in enumerate(row) if cell), default=0)


class Turned(Guessed):
    """A table with a column for each vertex, as one with a row for each. Its `whole` is the table as it stands."""

    whole: Guessed

    @classmethod
    def of(cls, table: Guessed, kind: SiteTable) -> Turned:
        table.tidy(("scenario",))
        key = table.roles["scenario"]
        columns = [i for i, name in enumerate(table.names) if i != key and not is_unnamed(name)]
        others = [column for column in columns if not kind.nearly_knows(table.names[column])]
        if aside := sorted({*others}.difference(numeric(table, others)) | {*kind.dates(table.names)} - {key}):
            table.remarks.note(f"Columns left out: {quote_all([table.names[column] for column in aside])}.")
            columns = [column for column in columns if column not in aside]

        def text(cells: pl.Series) -> pl.Series:
            if cells.dtype != pl.Float64:
                return cells.cast(pl.String)
            return pl.Series([None if value is None else markless(value) for value in cells], dtype=pl.String)

        body = pl.DataFrame({str(column): text(table.cells[column]) for column in columns}).transpose()
        names, cells = (
            ["vertex", *table.column(key).text()],
            [pl.Series([table.names[column] for column in columns]), *body],
        )
        rest = {"remarks": table.remarks, "area": table.area, "whole": table, "roles": {"vertex": 0}}
        return cls(names, cells, np.array(columns) + 1, table.cut, table.decimal, **rest)  # type: ignore[arg-type]

    def place(self, row: int, column: int) -> str:
        return f"The row {quote(self.names[column])}, column {quote(self.cells[0][int(row)])}"

    def header(self, column: int) -> str:
        return self.names[column]

    def stated(
        self, sketch: Sketch, rows: list[int], changes: dict[str, str] | None, *, is_negated: bool
    ) -> tuple[parts.Vertices, str]:
        """The block and the value for these of the sheet's rows, which with `changes` to their names are scenarios."""
        table, key = self.whole.copy(), self.whole.header(column := self.whole.roles["scenario"])
        name, value = (word + "_" * (word == key) for word in ("vertex", "amount"))
        table.decimal, cells = self.decimal, dict(zip(self.names[1:], as_text(table.cells[column]), strict=True))
        table.read_as(key, {cells[old]: new for old, new in (changes or {}).items()})
        table.read_as(name, self.replaced.get("vertex", {}))
        names = [(changes or {}).get(own, own) for own in self.names]
        where = among(
            quoted(key), [names[i] for i in rows], [own for i, own in enumerate(names) if i and i not in {*rows}]
        )
        named = sketch.add(
            table, unpivot=parts.Unpivot(table.headers((self.rows - 1).tolist(), is_open=True), name, value)
        )
        block = parts.Vertices(table=named, where=where, vertex=name, scenario=None if changes is None else key)
        return block, f"-{value}" if is_negated else value

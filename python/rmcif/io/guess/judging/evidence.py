"""What a column's values say about it. All of it is worked out on a sample of the rows."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Final

import numpy as np
import polars as pl

from rmcif.io.guess.judging.columns import rough
from rmcif.io.guess.tables import Guessed
from rmcif.model.numbers import Floats

_PEERS: Final = 12  # columns to compare with
_FEWEST_ROWS: Final = 4  # in fewer, sizes say nothing
_FEW_ROWS: Final = 8  # in fewer, columns rise and fall together by chance
_ROWS_BY_END: Final = 2000
_OFF: Final = 3  # times the typical size of any other, which a scenario is only if it rises and falls with one
_FAR_OFF: Final = 20  # times, which is remarkable even then
_SUMMARIES: Final[dict[str, Any]] = {
    "mean": np.mean,
    "total": np.sum,
    "median": np.median,
    "largest": np.max,
    "least": np.min,
}


class Evidence:
    """Compares one column of a table with others."""

    def __init__(self, table: Guessed, columns: Sequence[int]) -> None:
        self._table, self._at = table, {column: i for i, column in enumerate(columns)}
        self.is_telling = len(table.rows) >= _FEWEST_ROWS

    @cached_property
    def _sample(self) -> Floats:
        return rough(self._table, list(self._at))

    def _rows(self, columns: Sequence[int]) -> Floats:
        """Columns x the rows in which each has a number."""
        values = self._sample[[self._at[column] for column in columns]]
        return values[:, ~np.isnan(values).any(axis=0)]

    def are_amounts(self, column: int) -> bool:
        """Whether all are whole, as a bound's are."""
        values = self._rows([column])
        return bool((values == np.rint(values)).all() and (values >= -1).all())

    def counts_rows(self, column: int) -> bool:
        """Whether it runs 1, 2, 3 and so on."""
        (values,) = self._rows([column])
        if len(values) < _FEW_ROWS or values[0] not in (0, 1):
            return False
        return bool(values[-1] - values[0] == len(self._table.rows) - 1 and (np.diff(values) > 0).all())

    def summary(self, column: int, others: Sequence[int]) -> str | None:
        """What it is of the others in every row, such as their "mean", to the digits that it has."""
        if len(others) < 2 or (values := self._rows([column, *others])).shape[1] < 2:
            return None
        own, rest = values[0], values[1:]
        if (rest == own).all(axis=1).any():  # it is a copy of one
            return None
        places = next((n for n in range(7) if np.allclose(own.round(n), own, rtol=1e-12, atol=0)), 7)
        slack = 0.51 * 10.0**-places
        if 4 * slack > np.ptp(rest, axis=0).mean() or (len(own) < _FEWEST_ROWS and not places):
            slack = 1e-9  # rounding would hide any difference
        return next((word for word, of in _SUMMARIES.items() if np.abs(of(rest, axis=0) - own).max() <= slack), None)

    def are_scaled(self, columns: Sequence[int]) -> bool:
        """Whether all are multiples of one."""
        values = self._rows(columns[:_PEERS])
        totals = np.abs(values).sum(axis=1, keepdims=True)
        return bool(totals.all() and np.allclose(values / totals, values[0] / totals[0], rtol=0.01))

    def is_like(self, column: int, others: Sequence[int]) -> bool:
        """Whether it rises and falls with another, at about its size, as scenarios of one cost do."""
        return self._likeness(column, others)[0] > 0.8 and self._size_ratio(column, others) < _OFF

    def is_cost(self, column: int, others: Sequence[int]) -> bool:
        """Whether it is too like the others to be a bound, whatever its header says."""
        if not self.are_amounts(column):
            return bool(others) and self._size_ratio(column, others) < _OFF
        return (
            len(self._table.rows) >= _FEW_ROWS and self.is_like(column, others) and not self.is_unlike(column, others)
        )

    def is_unlike(self, column: int, others: Sequence[int]) -> bool:
        """Whether it differs from all in size, in going its own way, in being round, or in going by an arc's end."""
        if not (self.is_telling and others):
            return False
        (own, among), ratio = self._likeness(column, others), self._size_ratio(column, others)
        if ratio > (_FAR_OFF if own > 0.7 else _OFF) or (among > 0.9 and own < 0.4):
            return True
        if ratio > _OFF - 1 and self.are_amounts(column) and not any(map(self.are_amounts, others[:_PEERS])):
            return True  # as a distance is, though costs rise with it
        return any(has(column) and not any(map(has, others[:_PEERS])) for has in (self._is_round, self._goes_by_an_end))

    def is_far_off(self, column: int, others: Sequence[int]) -> bool:
        """Whether its size is remarkable, however few the rows are."""
        return self._size_ratio(column, others) > _FAR_OFF

    def is_other_kind(self, column: int, others: Sequence[int]) -> bool:
        """Whether it goes its own way, and is far smaller than all, or whole or round where none is."""
        if not (self.is_telling and others) or self._likeness(column, others)[0] > 0.9:
            return False
        if _OFF * self._size(column) < min(map(self._size, others[:_PEERS])):
            return True
        return any(has(column) and not any(map(has, others[:_PEERS])) for has in (self._is_round, self.are_amounts))

    def _size(self, column: int) -> float:
        return float(np.median(np.abs(values))) if (values := self._rows([column])).size else 0.0

    def _size_ratio(self, column: int, others: Sequence[int]) -> float:
        """How many times larger or smaller its typical value is than that of the nearest other."""
        own, *rest = map(self._size, (column, *others[:_PEERS]))
        return min((float(max(own / size, size / own)) for size in rest if size and own), default=1.0)

    def _likeness(self, column: int, others: Sequence[int]) -> tuple[float, float]:
        """Its best rank correlation with another, and the worst among the others. NaN where there is no telling."""
        values = self._rows([column, *others[:_PEERS]])
        if values.shape[1] < _FEWEST_ROWS or len(values) < 2 or not np.ptp(values[1:], axis=1).all():
            return np.nan, np.nan
        ranks = np.array([np.sort(row).searchsorted(row) for row in values], dtype=float)
        among = float(np.corrcoef(ranks[1:]).min()) if len(values) > 2 and values.shape[1] >= _FEW_ROWS else np.nan
        return float(np.corrcoef(ranks)[0, 1:].max()) if ranks[0].any() else 0.0, among

    def _is_round(self, column: int) -> bool:
        values = self._rows([column])
        return bool(values.size >= _FEW_ROWS and not (values % 5).any())

    def _goes_by_an_end(self, column: int) -> bool:
        """Whether it is the same for all the arcs of each tail, or of each head, as a vertex's own number is."""
        table = self._table
        values = table.cells[column][:_ROWS_BY_END].alias("value")
        for end in (table.cells[table.roles[role]][:_ROWS_BY_END] for role in ("tail", "head") if role in table.roles):
            ends = end.n_unique()
            if len(end) - ends >= _FEW_ROWS - 2 and pl.DataFrame([end.alias("end"), values]).n_unique() == ends:
                return True
        return False

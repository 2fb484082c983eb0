"""Which of a table's columns hold numbers, and which rows share their ends."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, Final

import numpy as np
import polars as pl

from rmcif.io.formats.numerals import (
    CLOSED_WORDS,
    ERROR,
    NO_VALUE,
    NUMBER,
    UNLIMITED_WORDS,
    bare,
    is_duration,
    proven_mark,
    stacked,
)
from rmcif.io.formats.numerals import plain as plain_numbers
from rmcif.io.formats.table import Table
from rmcif.io.guess import words as v
from rmcif.io.guess.judging.families import series
from rmcif.io.guess.judging.headers import attributes
from rmcif.io.load.columns import graph_between
from rmcif.io.names import is_unnamed, tokens, words
from rmcif.model.numbers import Floats, Ints
from rmcif.model.vertices import Graph

if TYPE_CHECKING:
    from rmcif.io.guess.tables import Guessed

_BROKEN: Final = rf"^({ERROR}|=.*|[-+]?(?i:inf|infinity)|NaN)$"
_ROLES: Final = ("tail", "head", "capacity", "lower", "overflow", "change_cost", "current")


def numeric(table: Table, columns: Sequence[int]) -> list[int]:
    """The columns that are meant to hold numbers: at least half of what they hold are numbers."""
    texts = [column for column in columns if table.cells[column].dtype == pl.String]
    found = {c for c in columns if table.cells[c].dtype != pl.String and table.cells[c].count()}
    if texts:
        text = stacked(table, texts)

        def count(cells: pl.Series, pattern: str) -> np.ndarray:
            counts: np.ndarray = cells.str.contains(pattern).fill_null(False).to_numpy().reshape(len(texts), -1).sum(1)
            return counts

        numbers = count(bare(text), "|".join(NUMBER.values())) + count(text, _BROKEN)
        filled = count(text, "") - count(text, f"{NO_VALUE}|{CLOSED_WORDS}|{UNLIMITED_WORDS}")
        found.update(np.array(texts)[(numbers > 0) & (2 * numbers >= filled)].tolist())
    return sorted(found)


def sampled(table: Table, most: int = 500) -> Ints:
    """Rows from all over the table."""
    return np.unique(np.linspace(0, len(table.rows) - 1, most).astype(np.int64))


def rough(table: Table, columns: Sequence[int], most: int = 500) -> Floats:
    """Columns x a sample of the rows, with NaN for whatever is no number: enough to judge a column by."""
    rows = sampled(table, most)
    sample = pl.DataFrame({str(i): table.cells[column] for i, column in enumerate(columns)})[rows]
    is_text = np.array([dtype == pl.String for dtype in sample.dtypes])
    found = np.empty((len(columns), len(rows)))
    if is_text.any():
        text = bare(pl.concat([column for column in sample if column.dtype == pl.String], rechunk=True))
        fits = {mark: text.str.contains(pattern) for mark, pattern in NUMBER.items()}
        text = plain_numbers(text, table.decimal or proven_mark(fits) or ("," if table.cut.separator == ";" else "."))
        found[is_text] = text.cast(pl.Float64, strict=False).to_numpy().reshape(-1, len(rows))
    if not is_text.all():
        found[~is_text] = sample.select(pl.exclude(pl.String).cast(pl.Float64)).to_numpy().T
    return np.where(np.abs(found) < 1e100, found, np.nan)


def candidates(table: Guessed, besides: Collection[int] = ()) -> list[int]:
    """The columns of numbers or durations that have no role and are no well-known attribute."""
    # "Active" is a status if it holds 0 and 1, and otherwise may name a scenario.
    aside = {i for i in attributes(table.names) if words(table.names[i]) not in v.STATES or is_flag(table, i)}
    taken = {*besides, *map(table.roles.get, _ROLES), *aside, *table.index}
    free = [i for i, name in enumerate(table.names) if i not in taken and not is_unnamed(name)]
    found = set(numeric(table, free))
    found |= {i for i in free if i not in found and is_duration(table.cells[i])}
    found = found - table.percents or found  # as in a text file, where 12% is no number
    # Beside s1 and s3, an s2 without numbers is a scenario whose costs are at fault, and no remark.
    known = {series(table.names[i]) for i in found}
    return [i for i in free if i in found or series(table.names[i]) in known]


def is_flag(table: Table, column: int) -> bool:
    """Whether a column has no number but 0 and 1."""
    values = rough(table, [column])
    return bool(np.isin(values[~np.isnan(values)], (0, 1)).all())


def services_in(table: Guessed) -> list[int]:
    """The columns that name a carrier, a mode or the like."""
    return [column for column, name in enumerate(table.names) if v.singular(tokens(name)) & v.SERVICES]


def graph_in(table: Guessed) -> Graph:
    return graph_between(*(table.column(table.roles[end]) for end in ("tail", "head")))


def pairs_in(table: Guessed) -> Ints:
    """A number for each row, which rows with the same ends share."""
    graph = graph_in(table)
    return graph.tails * len(graph.labels) + graph.heads

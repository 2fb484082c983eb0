"""Warnings on a table of arcs as a whole: totals, closed or repeated rows, and prices that were left out."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl

from rmcif.errors import option, quote
from rmcif.io.draft import Draft
from rmcif.io.formats.labels import coded, combined, count_distinct, first_repeat, numbered
from rmcif.io.guess import words as v
from rmcif.io.guess.judging.accounting import (
    numeric_or_shares,
)
from rmcif.io.guess.judging.columns import graph_in, numeric
from rmcif.io.guess.judging.headers import attributes
from rmcif.io.guess.tables import Guessed
from rmcif.io.names import is_unnamed, tokens, words


def is_as_written(table: Guessed) -> bool:
    """Whether the table starts as `Instance.write` starts one, and has nothing but numbers after that."""
    start = 4 if table.names[2:3] == ["lower"] else 3
    rest = list(range(start, len(table.names)))
    return (
        table.names[:2] + table.names[start - 1 : start] == ["tail", "head", "capacity"]
        and numeric(table, rest) == rest
    )


def warn_of_lost_scenarios(table: Guessed, costs: Sequence[int]) -> None:
    """The first release saved scenarios under headers that now mean something else."""
    if table.remarks.warnings or not is_as_written(table):
        return
    taken = set(costs)
    rest = [name for i, name in enumerate(table.names) if i > table.names.index("capacity") and i not in taken]
    if lost := [name for name in rest if (v.ATTRIBUTE_WORDS | v.ATTRIBUTE_ENDINGS).isdisjoint(tokens(name))]:
        table.remarks.warn(
            f"{quote(lost[0])} was taken for no scenario. To say which columns are the scenarios, set "
            f"{option('scenarios')}."
        )


def warn_of_prices(table: Guessed, columns: Sequence[int], used: Sequence[int], cure: str) -> None:
    """Of these columns, which were left out without being weighed as scenarios, one may be a part of the cost."""
    known = attributes(table.names)
    taken = {*used, *table.index, *(column for role, column in table.roles.items() if role != "cost")}
    for column in [column for column in columns if column not in taken][:100]:
        said = set(tokens(name := table.names[column]))
        is_price = (column not in known or "per" in said) and said & (v.MONEY | v.PARTS) and not said & v.LOSSES
        if is_price and numeric_or_shares(table, column):
            table.remarks.warn(
                f"{quote(name)} was left out of the costs. If it is a part of them, add it in. To confirm the costs, "
                f"set {cure}."
            )
            return


def warn_of_totals(table: Guessed, columns: Sequence[int]) -> None:
    """A pivot table's subtotals may fill the columns that name an arc or a scenario."""
    for column in (column for column in columns if table.cells[column].dtype == pl.String):
        for row in table.cells[column].str.contains(f"{v.ALL}|(?i)^(grand |sub-?)?total$").arg_true()[:1]:
            table.remarks.warn(
                f"{table.cell(row, column)}, which was taken for a name. If it is a total, remove the row."
            )
            return


def warn_of_closed_rows(table: Guessed, unused: Sequence[int]) -> None:
    for column in unused:
        name = table.names[column]
        if words(name).removeprefix("is ").removeprefix("lane ") in v.STATES or "status" in tokens(name):
            shut = table.cells[column].cast(pl.String).str.contains(v.PATTERNS["shut"])
            if shut.any() and (words(name) != "available" or table.cells[column].dtype == pl.String):
                table.remarks.warn(
                    f"{table.cell(shut.arg_true()[0], column)}, but the arc was taken to be open. To close it, remove "
                    "the row, or write 'closed' as its cost."
                )


def repeated_rows(table: Guessed, draft: Draft) -> str | None:
    """A row that was pasted twice doubles its arc's capacity, and one whose id is taken may replace another."""
    graph = draft.graph if len(draft.graph.tails) == len(table.rows) else graph_in(table)
    pairs, name = graph.tails * len(graph.labels) + graph.heads, draft.id_column
    ids = None if name is None else next(cells for i, cells in enumerate(table.cells) if table.header(i) == name)
    if count_distinct(pairs) < len(pairs):
        rows = np.flatnonzero(pl.Series(pairs).is_duplicated().to_numpy())
        named = [cells[rows] for own, cells in zip(table.names[:200], table.cells, strict=False) if not is_unnamed(own)]
        if twice := first_repeat(keys := combined(pairs[rows], named)):
            (one, other), extra = rows[list(twice)], len(rows) - count_distinct(keys)
            which = "" if ids is None else f" ({quote(ids[int(one)])})"
            return (
                f"Rows {table.rows[one]} and {table.rows[other]} are the same{which}, and were taken for two arcs "
                f"{graph.ends(one)}. If one is meant, remove the other."
                + f" {extra:,} rows repeat another."
                * (extra > 1)
            )
    if (
        ids is None
        or words(str(name)) == "key"
        or not len(rows := (ids.is_duplicated() & ids.is_not_null()).arg_true().to_numpy())
    ):
        return None
    # An id may serve both ways of a road. One that most rows share with others is a group's, and no arc's.
    tails, heads, keys = graph.tails[rows], graph.heads[rows], coded(ids[rows])[1]
    ways = numbered(combined(keys, [np.minimum(tails, heads), np.maximum(tails, heads)]))[0]
    is_road = (np.bincount(ways)[ways] == 2) & (np.bincount(ways, np.sign(tails - heads))[ways] == 0)
    rows, keys = rows[~is_road], keys[~is_road]
    if not (twice := first_repeat(keys)) or len(rows) - count_distinct(keys) > max(2, len(ids) // 5):
        return None
    one, other = rows[list(twice)]
    return (
        f"Rows {table.rows[one]} and {table.rows[other]} have the same {quote(name)}, {quote(ids[int(one)])}, "
        "and were taken for two arcs. If one replaces the other, remove the old one."
    )

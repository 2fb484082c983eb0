"""Signs of a slip in a job's data. The job is followed all the same, so these only remark."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from rmcif.errors import quote
from rmcif.io.draft import Draft
from rmcif.io.formats.labels import combined, first_repeat
from rmcif.io.job import formula
from rmcif.io.load.rows import Rows
from rmcif.model.numbers import Array


def other_cases(rows: Rows, condition: str) -> Iterator[str]:
    """Cells that a condition would have matched, but for their letter case."""
    if rows.has(condition) or re.search(r"(?i)\b(UPPER|LOWER|INITCAP|ILIKE)\b", condition):
        return
    parsed = formula.parse(condition)
    texts = [*re.findall("'([^']*)'", parsed.sql), *parsed.texts]
    texts += [value for use in parsed.uses if isinstance(value := rows.parameters.get(use.name), str)]
    wanted = {text.lower(): text for text in texts}
    for name in dict.fromkeys(use.name for use in parsed.uses if wanted and rows.has(use.name)):
        if (column := rows.column(name)).cells.series.dtype == pl.String:
            held = column.cells.series.unique().sort()
            for text in held.filter(held.str.to_lowercase().is_in(list(wanted)) & ~held.is_in(texts))[:1]:
                for row in (column.text() == text).arg_true()[:1]:
                    yield (
                        f"{column.cell(row)}, which does not match {quote(wanted.get(text.lower()))}. "
                        f"To match any case, compare UPPER({formula.quoted(name)})."
                    )


def totals(scenarios: Iterable[str]) -> Iterator[str]:
    """A row of sums under next month's export would be the worst scenario by far."""
    for name in (name for name in scenarios if re.fullmatch(r"(?i)(grand |sub)?totals?:?", name)):
        yield f"{quote(name)} is a scenario. If it is a sum, leave it out with skip = [{quote(name)}] in its table."


def repeated_arcs(draft: Draft, values: Iterable[Array]) -> Iterator[str]:
    """A row that was pasted twice doubles its arc's capacity."""
    graph = draft.graph
    pairs = graph.tails * len(graph.labels) + graph.heads
    rows = np.flatnonzero(pl.Series(pairs).is_duplicated().to_numpy())
    lines = [pl.Series(line[rows]) for array in values for line in np.atleast_2d(array)[:20]]
    if len(rows) and draft.row and (twice := first_repeat(combined(pairs[rows], lines))):
        one, other = rows[list(twice)]
        yield (
            f"the arc {graph.ends(one)} is the same in {draft.row(one)} and {draft.row(other)}, so it has its "
            "capacity twice. If that is meant, tell them apart with id."
        )

"""A matrix of costs, as in every textbook's transport problem, or several, a scenario each.

They stand one under another: under a title each, or with the scenario in a column before them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Final

import numpy as np
import polars as pl
from msgspec.structs import replace as with_keys

from rmcif.errors import InputError, quote, quote_all
from rmcif.io.formats.labels import as_labels
from rmcif.io.formats.numerals import CLOSED_WORDS, stacked
from rmcif.io.formats.sheet import Box
from rmcif.io.formats.table import as_text, present
from rmcif.io.guess import words as v
from rmcif.io.guess.judging.columns import rough
from rmcif.io.guess.judging.headers import subject
from rmcif.io.guess.matrix.header import Labelled
from rmcif.io.guess.matrix.margins import Margins
from rmcif.io.guess.reading import Reading, together
from rmcif.io.guess.sketch import Sketch
from rmcif.io.guess.tables import Guessed, all_of, among
from rmcif.io.job import parts
from rmcif.io.job.formula import literal, quoted
from rmcif.io.names import positions, tokens
from rmcif.model.numbers import Floats, Ints, Mask
from rmcif.model.vertices import Label, key

_NO_NUMBER: Final = r"^[^\d#=]*$"  # but an error or a slip of the pen is not passed over
_MOST_BY_HAND: Final = 500  # rows of a matrix whose sums a person may have added
_MEASURES: Final = v.PHYSICAL | v.LEAD | v.QUALITY | v.UNITS | v.MATRIX_MEASURES


def read_blocks(table: Guessed, sketch: Sketch) -> Reading:
    """The arcs of one matrix, or of several."""
    is_stacked = "scenario" in table.roles
    if len(blocks := _by_column(table) if is_stacked else _by_header(table)) < 2:
        return read_matrix(table, sketch)
    readings = []
    for title, part, where in blocks:
        said = v.singular(tokens(title))
        if subject(title) not in ("costs", None) or (not is_stacked and said & _MEASURES and not said & v.MONEY):
            raise InputError(
                f"The matrix {quote(title)} may be no scenario of the others. Give each matrix a sheet of its own."
            )
        readings.append(replace(read_matrix(part, sketch, where), title=title))
    if chosen := sketch.choices.scenarios:
        readings = [readings[i] for i in positions(chosen, [own.title for own in readings], "scenario")]
    reading = together(readings, sketch, stages=False)
    reading.remarks.add(table.remarks)
    return replace(reading, title=table.area.sheet.title)


def read_matrix(table: Guessed, sketch: Sketch, where: str | None = None, *, is_bare: bool = False) -> Reading:
    """The arcs, and what the margins say. One that `is_bare` has margins only under plain names."""
    label = table.roles["tail"]
    _tidy(table, label)
    columns = [column for column in range(label + 1, len(table.names)) if table.names[column]]
    if remarks := [c for c in columns[-3:] if v.singular(tokens(table.names[c])) & v.REMARKS]:
        table.remarks.note(f"Columns left out: {quote_all([table.names[column] for column in remarks])}.")
        columns = [column for column in columns if column not in remarks]
    if not columns:
        raise InputError("The matrix has no column for a destination.")
    margins = Margins(table, columns, is_bare=is_bare)
    down, across = margins.inner()
    if not down or not across:
        raise InputError("The matrix has margins, and nothing between them.")
    _refuse_twice([margins.names[0][i] for i in down], "Rows", table.rows[down])
    _refuse_twice([margins.names[1][i] for i in across], "Columns", np.array(columns)[across] + 1)
    columns = [columns[i] for i in across]
    corner = [word in v.TO for word in tokens(table.names[label]) if word in v.FROM | v.TO]
    is_turned = margins.is_turned() if any(margins.roles) else corner == [True, False]
    name, cost = (
        next(x for x in (word, f"{word}_", f"{word}__") if x != table.header(label))
        for word in ("from" if is_turned else "to", "cost")
    )
    cells = table.copy()
    if texts := [column for column in columns if table.cells[column].dtype == pl.String]:
        found = (
            stacked(table, texts)
            .filter(np.tile(np.isin(np.arange(len(table.rows)), down), len(texts)))
            .drop_nulls()
            .unique()
            .sort()
        )
        cells.read_as(
            cost, dict.fromkeys(found.filter(found.str.contains(_NO_NUMBER) & ~found.str.contains(CLOSED_WORDS)), "")
        )
    named = sketch.add(cells, unpivot=parts.Unpivot(table.headers(columns, is_open=True), name, cost))
    own = as_text(table.cells[label])
    inner = among(quoted(table.header(label)), own, [own[i] for i in margins.roles[0]])
    ends: dict[str, Any] = dict(
        zip(("head", "tail") if is_turned else ("tail", "head"), (table.header(label), name), strict=True)
    )
    block = parts.Arcs(
        table=named, where=all_of(where, inner), **ends, cost=cost, two_sided=True, missing=sketch.choices.missing
    )
    reading = replace(Reading.of(table, sketch, [block]), names=("cost",))
    draft, labels = reading.draft, reading.draft.graph.labels.tolist()
    reading.blocks = (
        [with_keys(block, omit_closed=True)] if sketch.choices.missing or (draft.costs == np.inf).any() else [block]
    )
    reading.check_costs(table, [f"{table.title} {table.names[label]}".strip()], columns[:1])
    sides = labels[: draft.origins], labels[draft.origins :]
    said = f"Read as a matrix of {len(sides[0]):,} origins{' across' * is_turned} and {len(sides[1]):,} destinations."
    reading.remarks.notes.insert(0, said)
    reading.margins = margins.claims(
        sketch, parts.Vertices(table=named, where=where, vertex=name), cost, sides, is_turned=is_turned
    )
    return reading


def _tidy(table: Guessed, label: int) -> None:
    """Leave the rows and columns that have a name, but for remarks."""
    table.cells[:label] = [table.cells[label].clear(len(table.rows))] * label
    filled = np.sum([present(column) for column in table.cells], axis=0)
    text = table.cells[label].cast(pl.String)
    # A name with no costs is an origin with no arc, unless it is a sentence or stands below the rest.
    is_below = np.arange(len(text)) > np.flatnonzero(filled > 1).max(initial=0)
    is_sentence = text.str.contains(r": |\S \S+ \S").fill_null(False).to_numpy()
    if (remarks := (filled == 1) & text.is_not_null().to_numpy() & (is_below | is_sentence)).any():
        table.remarks.note(f"Rows left out as remarks: {quote_all(text.filter(remarks).to_list())}.")
        table.skip(np.flatnonzero(remarks))
    _drop_bare_sums(table, label)
    table.tidy(("tail",))
    table.names[label] = table.names[label] or "origin"
    table.refuse_unnamed()


def _drop_bare_sums(table: Guessed, label: int) -> None:
    """Leave out a row or a column without a name, if it only adds up a margin."""
    is_named = [present(table.cells[label]), np.array([bool(name) for name in table.names[label + 1 :]])]
    if all(own.all() for own in is_named) or not 0 < len(table.rows) <= _MOST_BY_HAND or not len(is_named[1]):
        return
    cells = rough(table, range(label + 1, len(table.names)), _MOST_BY_HAND)

    def sums(lines: Floats, named: Mask) -> list[int]:
        before = np.nancumsum(lines, axis=0) - lines
        fits = np.isclose(lines, before) | np.isnan(lines)
        return np.flatnonzero(~named & fits.all(axis=1) & ~np.isnan(lines).all(axis=1)).tolist()

    for column in sums(cells, is_named[1]):
        table.cells[label + 1 + column] = table.cells[label].clear(len(table.rows))
    if rows := sums(cells.T, is_named[0]):
        table.remarks.note(f"Rows left out as totals: {quote_all(table.rows[rows].tolist())}.")
        table.skip(rows)


def _refuse_twice(names: Sequence[str], lines: str, numbers: Ints) -> None:
    seen: dict[Label, int] = {}
    for i, label in enumerate(as_labels(names)):
        if (earlier := seen.setdefault(key(label), i)) != i:
            raise InputError(
                f"{lines} {numbers[earlier]} and {numbers[i]} are both named {quote(label)}. A matrix names each place "
                "once, and has a sheet or a file to itself."
            )


def _by_column(table: Guessed) -> list[tuple[str, Guessed, str | None]]:
    """Each matrix's title, its rows, and the condition for those."""
    column, blocks = table.roles["scenario"], []
    table.fill_down(column, table.roles["tail"])
    table.tidy(("scenario", "tail"))
    _, names, scenario = table.scenarios_in([column])
    for name, rows in zip(
        names, np.split(scenario.argsort(kind="stable"), np.bincount(scenario).cumsum()[:-1]), strict=True
    ):
        (part := table.copy()).take(rows)
        blocks.append(
            (name, part, f"{quoted(table.header(column))} = {literal(table.column(column).text()[int(rows[0])])}")
        )
    return blocks  # type: ignore[return-value]


def _by_header(table: Guessed) -> list[tuple[str, Guessed, str | None]]:
    """Each block starts with the header again. Its title stands alone in the row above, or in its corner."""
    label = table.roles["tail"]
    across = [column for column in range(label + 1, len(table.names)) if table.names[column]]
    if not across or any(table.cells[column].dtype != pl.String for column in across[:2]):
        return []
    texts = [column.cast(pl.String) for column in table.cells[: across[-1] + 1]]
    is_header = np.all([(texts[c] == table.names[c]).fill_null(False).to_numpy() for c in across[:2]], axis=0)
    if not is_header.any():
        return []
    filled = np.sum([column.is_not_null().to_numpy() for column in texts], axis=0)
    lines = np.flatnonzero(filled)
    headers = np.flatnonzero(is_header)
    for row in headers.tolist():
        if (found := [texts[column][row] for column in across]) != [table.names[column] for column in across]:
            raise InputError(
                f"Row {table.rows[row]} starts a matrix with other columns than the first, from {quote(found[0])} to "
                f"{quote(found[-1])}. Give each matrix a sheet of its own."
            )
    above = lines[np.maximum(lines.searchsorted(headers) - 1, 0)]
    alone = ["".join(filter(None, (column[row] for column in texts))) for row in above.tolist()]
    titles = [table.title, *(text if filled[row] == 1 else "" for text, row in zip(alone, above, strict=True))]
    corners = [table.names[label], *(texts[label][row] or "" for row in headers.tolist())]
    names = next((own for own in (titles, corners) if all(own) and len(set(own)) == len(own)), None)
    if names is None:
        raise InputError(f"Row {table.rows[headers[0]]} starts another matrix. Give each a title of its own, above it.")
    ends = [*np.where(filled[above] == 1, above, headers), len(table.rows)]
    area, left = table.area, table.cut.box.left
    starts, blocks = [table.cut.header, *((int(table.rows[row]),) for row in headers)], []
    for name, header, end in zip(names, starts, ends, strict=True):
        bottom = int(table.rows[end]) - 1 if end < len(table.rows) else table.cut.box.bottom
        box = Box(min(header or [1]) - 1, left, bottom, left + table.left + len(table.names))
        part = replace(area, cut=table.cut._replace(header=header, box=box, decimal=table.decimal), caption=name).table(
            Labelled(table.left + label)
        )
        part.above = table.above
        blocks.append((name, part, None))
    return blocks  # type: ignore[return-value]

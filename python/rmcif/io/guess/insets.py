"""Small tables that share a sheet, as in a model that was laid out by hand: lanes here, plants and stores there."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Final, NamedTuple, TypeAlias

import numpy as np

from rmcif.errors import InputError
from rmcif.io.formats.numerals import is_number
from rmcif.io.formats.sheet import Box
from rmcif.io.guess.judging.columns import numeric
from rmcif.io.guess.sites.header import SiteTable
from rmcif.io.guess.sites.kinds import kind_of
from rmcif.io.guess.sites.words import AMOUNTS, site_role
from rmcif.io.guess.tables import Area
from rmcif.model.numbers import Array

_Cells: TypeAlias = tuple[slice, slice]  # rows and columns
_OF_A_SITE: Final = {*AMOUNTS, "throughput"}
_MOST_BOXES: Final = 30  # a sheet with more is no model of a few tables


class Inset(NamedTuple):
    box: _Cells
    caption: str
    header: list[str]
    names: list[str]


def split(area: Area) -> list[Area]:
    """The sheet without its insets, and then each of those with its caption."""
    with suppress(InputError):  # a fault is met again if the sheet is needed
        if (grid := area.sheet.grid()) is not None and (found := _insets(grid)):
            rest = grid.copy()
            for inset in found:
                rest[inset.box] = ""
            boxes = [_box(grid, *inset.box) for inset in found]
            rows, columns = (np.flatnonzero((rest != "").any(axis=axis)) for axis in (1, 0))
            main = (slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)) if len(rows) else None
            is_apart = main and (rest[main] == grid[main]).all()
            cut = (
                area.cut._replace(box=_box(grid, *main))
                if main and is_apart
                else area.cut._replace(without=tuple(boxes))
            )
            parts = [
                replace(area, cut=area.cut._replace(box=box), caption=own.caption)
                for box, own in zip(boxes, found, strict=True)
            ]
            return [replace(area, cut=cut)] * bool(main) + parts
        if grid is not None:
            return side_by_side(area)
    return [area]


def side_by_side(area: Area) -> list[Area]:
    """The lists in a table such as "Plant, Capacity, Store, Demand": each has names of its own, and then amounts."""
    with suppress(InputError):
        table = area.table(SiteTable())
        named = [i for i, name in enumerate(table.names) if name]
        numbers = numeric(table, named)
        starts = [i for before, i in pairwise([-1, *named]) if i not in numbers and before in (-1, *numbers)]
        spans = list(pairwise([*starts, len(table.names)]))
        roles = ({site_role(table.names[i]) for i in numbers if start < i < end} for start, end in spans)
        if len(spans) < 2 or area.sheet.is_typed or not all(own & _OF_A_SITE for own in roles):
            return [area]
        # One list may have a town or a remark in its middle, so a second needs some further sign.
        names = [name for start in starts for name in table.cells[start].drop_nulls()]
        headers = [table.names[start] for start in starts]
        is_set_apart = not any(table.names[start - 1] for start in starts[1:])
        are_kinds = len(set(map(kind_of, headers)) - {None}) == len(starts)
        is_ragged = (table.cells[starts[0]].is_null() & table.cells[starts[1]].is_not_null()).any()
        if len(set(names)) == len(names) and (is_set_apart or are_kinds or is_ragged or len(set(headers)) == 1):
            top, left = min(table.cut.header or [1]) - 1, table.left
            boxes = (Box(top, left + start, None, left + end) for start, end in spans)
            return [replace(area, cut=area.cut._replace(box=box, separator=table.cut.separator)) for box in boxes]
    return [area]


def _box(grid: Array, rows: slice, columns: slice) -> Box:
    """With no end if nothing is under it, so that it takes the rows that are added later."""
    is_last = (grid[rows.stop :, columns] == "").all()
    return Box(int(rows.start), int(columns.start), None if is_last else int(rows.stop), int(columns.stop))


def _insets(grid: Array) -> list[Inset]:
    """The tables, set apart by empty rows or columns, that have a header of their own and list names from the rest."""
    boxes = list(_boxes(grid, 0, 0))
    if not 1 < len(boxes) <= _MOST_BOXES:
        return []
    tables = [table for box in boxes if (table := _table(grid, box))]
    counts = Counter(grid.ravel().tolist())

    def is_inset(table: Inset) -> bool:
        own, names = Counter(grid[table.box].ravel().tolist()), table.names
        is_list = len(set(names)) == len(names) < 2 * sum(own[name] < counts[name] for name in names if name)
        return is_list and not any(_continues(table, other) for other in tables if other is not table)

    return list(filter(is_inset, tables))


def _table(grid: Array, box: _Cells) -> Inset | None:
    rows = [row for row in grid[box].tolist() if any(row)]
    caption = "" if any(rows[0][1:]) else rows.pop(0)[0]
    if not rows or any(map(is_number, rows[0])) or not any(is_number(cell) for row in rows for cell in row[1:]):
        return None
    return Inset(box, caption, rows[0], [row[0] for row in rows[1:]])


def _continues(one: Inset, other: Inset) -> bool:
    """Whether two are one table under a repeated header, or one matrix in two scenarios."""
    return one.header == other.header or (one.header[1:] == other.header[1:] and one.names == other.names)


def _boxes(grid: Array, top: int, left: int, depth: int = 6) -> Iterator[_Cells]:
    """Cut along empty columns, and along empty rows that a header follows, for as long as there are any."""
    for axis in 1, 0:
        used = (grid != "").any(axis=1 - axis)
        runs = np.flatnonzero(np.diff(used, prepend=False, append=False)).reshape(-1, 2).tolist()
        for i in reversed(range(1, len(runs))) if axis == 0 else ():
            first = next((row for row in grid[slice(*runs[i])] if any(row[1:])), ())
            if any(map(is_number, first)):
                runs[i - 1][1] = runs.pop(i)[1]
        if runs != [[0, grid.shape[axis]]] and depth:
            for start, end in runs:
                part = grid[:, start:end] if axis else grid[start:end]
                yield from _boxes(part, top + start * (1 - axis), left + start * axis, depth - 1)
            return
    yield slice(top, top + grid.shape[0]), slice(left, left + grid.shape[1])

"""A block's rows, and the columns that they have: their own, those that they look up, and what formulas give.

No table is copied or joined. Rows are positions in their tables, so a column is gathered only when it is asked for,
and a message can always name the cell.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Final, NamedTuple

import numpy as np
import polars as pl

from rmcif.errors import InputError, nearest, quote, suggest
from rmcif.io.formats.labels import combined, numbered
from rmcif.io.job import formula
from rmcif.io.load.columns import Cells, Column
from rmcif.io.load.formulas import worked_out
from rmcif.io.load.tables import Part
from rmcif.io.remarks import at, joint_place
from rmcif.model.numbers import Ints, Mask
from rmcif.model.vertices import Label, key

_RADIUS: Final = {"km": 6371.0088, "miles": 6371.0088 / 1.609344}
_ELSEWHERE: Final = (
    " Another table's column needs a lookup or [scenarios]. In a formula, text needs single quotes, and a header with "
    "spaces double ones."
)


class Lookup(NamedTuple):
    """Another table, and the keys that find a row of it: own values, and its columns."""

    rows: Rows
    keys: Sequence[tuple[str, str]]


@dataclass(frozen=True, eq=False)
class Rows:
    parts: Sequence[Part]
    size: int
    lookups: Sequence[Lookup] = ()
    parameters: Mapping[str, Any] = field(default_factory=dict)
    ends: Callable[[Rows], Sequence[Column]] | None = None
    """Gives the tail and the head, and with `places` the distance between them."""
    places: Mapping[Label, tuple[float, float]] = field(default_factory=dict)
    found: dict[int, tuple[Ints, Ints, Column]] = field(default_factory=dict, init=False)

    def take(self, rows: Ints) -> Rows:
        parts = [part._replace(picks=rows if part.picks is None else part.picks[rows]) for part in self.parts]
        return replace(self, parts=parts, size=len(rows))

    def only(self, kept: Mask) -> Rows:
        return self if kept.all() else self.take(np.flatnonzero(kept))

    def with_column(self, name: str, values: pl.Series, picks: Ints | None) -> Rows:
        return replace(self, parts=[*self.parts, Part("", {name: Cells.of(values)}, picks)])

    def numbers(self) -> tuple[list[str], Ints, Ints]:
        """The files and sheets, and for each row which of them it is in and its number there."""
        tables, picks = next((part.tables, part.picks) for part in self.parts if part.tables)
        which = np.arange(len(tables)).repeat([len(table.rows) for table in tables])
        numbers = np.concatenate([table.rows for table in tables])
        return [table.source for table in tables], *(
            (which, numbers) if picks is None else (which[picks], numbers[picks])
        )

    def place(self, row: int) -> str:
        sources, (which,), (number,) = self.take(np.array([row])).numbers()
        return at(sources[which], f"Row {number}")

    def headers(self) -> list[str]:
        """The names of the columns, in order, less those that only stand for a named one's place."""
        own = [name for part in self.parts for name, cells in part.columns.items() if not _is_alias(name, cells)]
        own = [name for name in own if name[:1] != "\0"]
        return [*dict.fromkeys([*own, *(name for lookup in self.lookups for name in lookup.rows.headers())])]

    def _own(self, name: str) -> tuple[Part, str] | None:
        for part in self.parts:
            if name in part.columns:
                return part, name
        for part in self.parts:
            if name.startswith(f"{part.table}.") and (plain := name[len(part.table) + 1 :]) in part.columns:
                return part, plain
        return None

    def has(self, name: str) -> bool:
        return self._own(name) is not None or any(lookup.rows.has(name) for lookup in self.lookups)

    def column(self, name: str) -> Column:
        """The column with this name: the row's own, or else that of the first table that it looks up."""
        if own := self._own(name):
            if isinstance(cells := own[0].columns[own[1]], str):
                raise InputError(cells)
            return Column(cells, own[0].picks)
        for i, lookup in enumerate(self.lookups):
            if lookup.rows.has(name):
                return self._looked_up(i, lookup.rows.column(name))
        if name in _RADIUS and self.ends is not None:
            return self._distances(_RADIUS[name])
        known = [*self.headers(), *self.parameters]
        hint = suggest(name, known) + _ELSEWHERE * (nearest(name, known) is None)
        raise InputError(at(joint_place(self.sources()), f"There is no column {quote(name)}.{hint}"))

    def sources(self) -> list[str]:
        return [table.source for part in self.parts for table in part.tables]

    def value(self, given: str | float) -> Column:
        """What a key of a block gives: a number, a header, or else a formula."""
        if not isinstance(given, str):
            return Column(Cells.of(pl.Series([given])), np.zeros(self.size, np.int64), address=lambda _: "The value")
        given = unicodedata.normalize("NFC", given)
        if self.has(given) or formula.is_header(given):
            return self.column(given)

        def column_of(name: str) -> Column | None:
            return None if name.lower() == "inf" and not self.has(name) else self.column(name)

        return worked_out(formula.parse(given), column_of, self.parameters, self.size, self.place)

    def matches(self) -> Iterator[Column]:
        """For each lookup, a column whose broken rows find nothing."""
        return (self._match(i)[2] for i in range(len(self.lookups)))

    def _match(self, index: int) -> tuple[Ints, Ints, Column]:
        """The first of the other table's rows with the same keys: for each of its rows, and for each of ours."""
        if index not in self.found:
            other, keys = self.lookups[index]
            ours = [replace(self, lookups=self.lookups[:index]).value(own) for own, _ in keys]
            theirs = [other.value(name) for _, name in keys]
            codes = list(map(_key_codes, theirs, ours))
            groups, firsts = numbered(combined(codes[0], codes[1:]))
            leaders, rows = np.split(firsts[groups], [other.size])

            def no_row(row: int) -> str:
                where, table = self.place(row) if keys[1:] else ours[0].place(row), quote(other.parts[0].table)
                hint = "" if keys[1:] else suggest(ours[0].text()[row], filter(None, theirs[0].coded()[0]))
                return f"{where}: the table {table} has no row for {_keys_in(ours, row)}.{hint}"

            match = Column(ours[0].cells).breaking(rows >= other.size, no_row)
            for own in ours:
                match = match.breaking(own.broken, own.why)
            self.found[index] = leaders, np.where(rows >= other.size, 0, rows), match
        return self.found[index]

    def _looked_up(self, index: int, theirs: Column) -> Column:
        (leaders, rows, match), (other, keys) = self._match(index), self.lookups[index]
        rivals = np.full(len(leaders), -1)  # for the first row with some keys, a later one that differs from it
        if (leaders != np.arange(len(leaders))).any():
            differing = np.flatnonzero((codes := theirs.coded()[1]) != codes[leaders])
            rivals[leaders[differing]] = differing

        def differ(row: int) -> str:
            sought = _keys_in([other.value(name) for _, name in keys], int(rows[row]))
            return (
                f"Two rows for {sought} differ. {theirs.cell(rows[row])}. {theirs.cell(rivals[rows[row]])}. Remove one "
                "or look up by more keys. If each row is a scenario, list those under [scenarios], and make that a key."
            )

        return theirs.take(rows).breaking(rivals[rows] >= 0, differ).breaking(match.broken, match.why)

    def _distances(self, radius: float) -> Column:
        """By the haversine formula."""
        assert self.ends is not None
        angles, ends = [], self.ends(replace(self, ends=None))
        for names, codes in (end.coded() for end in ends):
            known = np.radians([self.places.get(_key(name), (np.nan, np.nan)) for name in names]).reshape(-1, 2)
            angles.append((known[:, 0][codes], known[:, 1][codes], np.cos(known[:, 1])[codes]))
        (east, north, narrowing), (to_east, to_north, to_narrowing) = angles
        half = np.sin((north - to_north) / 2) ** 2 + narrowing * to_narrowing * np.sin((east - to_east) / 2) ** 2
        distances = pl.Series(2 * radius * np.arcsin(np.sqrt(np.minimum(half, 1))), nan_to_null=True)
        column = Column(Cells.of(distances), address=lambda row: f"{self.place(row)}: the distance")
        return column.breaking(np.isnan(to_east), partial(_nowhere, ends[1])).breaking(
            np.isnan(east), partial(_nowhere, ends[0])
        )


def _nowhere(end: Column, row: int) -> str:
    return f"{end.cell(row)}, which has no latitude and longitude in any [[vertices]], so there is no distance."


def _keys_in(columns: Sequence[Column], row: int) -> str:
    return " and ".join(quote(column.text()[row] or "") for column in columns)


def _key(value: Any) -> Label:
    """What the spellings of one key share: 7, 7.0 and "7" do."""
    text = "" if value is None else unicodedata.normalize("NFC", str(value))
    return key(re.sub(r"^(-?\d+)\.0+$", r"\1", text) if text[-1:] == "0" else text)


def _key_codes(*columns: Column) -> Ints:
    """A number for each row of these columns, end to end, which is the same for the same key."""
    numbers: dict[Label, int] = {}
    coded = [column.coded() for column in columns]
    moved = [np.array([numbers.setdefault(_key(x), len(numbers)) for x in names], np.int64) for names, _ in coded]
    return np.concatenate([own[codes] for own, (_, codes) in zip(moved, coded, strict=True)])


def _is_alias(name: str, cells: Cells | str) -> bool:
    return (
        isinstance(cells, Cells)
        and name.startswith("column_")
        and cells.pieces[0][0].header(cells.pieces[0][1]) != name
    )

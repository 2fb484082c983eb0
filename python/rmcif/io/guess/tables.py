"""A table as the guess sees it: its columns' roles, and the tidying that a job will have to state."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, Final, Protocol

import numpy as np
import polars as pl
from msgspec.structs import replace as with_keys

from rmcif.errors import InputError, listing, quote
from rmcif.io.formats.labels import combined, numbered
from rmcif.io.formats.sheet import Box, Cut, Fit, NoTable, Rows, Sheet, continues_below, header_names
from rmcif.io.formats.table import Table
from rmcif.io.guess import words as v
from rmcif.io.guess.judging.columns import numeric
from rmcif.io.job import parts
from rmcif.io.job.formula import literal, quoted
from rmcif.io.load.columns import Column
from rmcif.io.load.tables import no_header, range_text, unsure_zero
from rmcif.io.names import is_unnamed, span_of
from rmcif.io.remarks import naming
from rmcif.model.numbers import Ints

LABEL_ROLES: Final = ("tail", "head", "vertex", "scenario", "arc")  # their cells stay text, so that 007 is not 7


class Kind(Protocol):
    """A kind of table."""

    def find(self, rows: Rows) -> tuple[Fit, int] | None:
        """How well the best of these rows serves as the header, larger being better, and which it is."""

    def roles(self, names: Sequence[str], sample: Rows) -> dict[str, int]:
        """The column of each role, given the header and some rows under it."""

    def no_header(self, rows: Rows) -> NoTable:
        """The error for rows among which `find` found nothing."""


class _Layout:
    """What a format asks of a kind of table. It keeps the roles that were found."""

    def __init__(self, kind: Kind) -> None:
        self._kind, self.no_header, self.roles = kind, kind.no_header, dict[str, int]()

    def find(self, rows: Rows) -> tuple[Fit, tuple[int, ...]] | None:
        if (found := self._kind.find(rows)) is None:
            return None
        fit, at = found
        if at + 1 < len(rows) and continues_below(rows[at], rows[at + 1]):
            return fit, (at, at + 1)
        return fit, (at - 1, at) if at and header_names(rows[at - 1 : at + 1])[: len(rows[at])] != list(rows[at]) else (
            at,
        )

    def texts(self, names: Sequence[str], sample: Rows) -> set[int]:
        self.roles = self._kind.roles(names, sample)
        return {self.roles[role] for role in LABEL_ROLES if role in self.roles}


@dataclass(frozen=True, eq=False)
class Area:
    """A sheet, or one of several tables on it."""

    sheet: Sheet
    spec: parts.Table  # the file, the sheet and the encoding
    cut: Cut
    caption: str = ""

    @property
    def place(self) -> str:
        return self.sheet.place

    @property
    def name(self) -> str:
        """What its owner calls it: a worksheet's title, or a file's name without the suffix."""
        return self.caption or (PurePath(self.sheet.file).stem if self.sheet.alone else self.sheet.title)

    def table(self, kind: Kind) -> Guessed:
        """Raises NoTable if there is none of this kind."""
        with naming(self.place):
            whole = self.sheet.table(layout := _Layout(kind), self.cut)
        whole.trim(range(len(whole.names)))
        table = Guessed(**vars(whole.copy()), area=self, whole=whole, roles=layout.roles)
        table.decimal = self.cut.decimal or whole.decimal
        table.remarks.warnings += whole.doubts
        for column in list(table.unsure_zeros)[:1]:
            table.remarks.warn(unsure_zero(table, column))
        return table


def tables(areas: Sequence[Area], kind: Kind) -> Iterator[Guessed]:
    """The tables of this kind."""
    for area in areas:
        with suppress(NoTable):
            yield area.table(kind)


def no_table(areas: Sequence[Area], kind: Kind) -> InputError:
    """Why none of these holds a table of this kind."""
    try:
        for area in areas[:1]:
            area.table(kind)
    except NoTable as error:
        return error
    return InputError("There is no sheet that is not hidden.")


@dataclass(eq=False, kw_only=True)
class Guessed(Table):
    area: Area
    whole: Table
    roles: dict[str, int]
    skipped: tuple[int, ...] = ()  # the numbers of rows
    filled_down: tuple[str, ...] = ()
    replaced: Mapping[str, dict[str, str]] = field(default_factory=dict)

    @property
    def title(self) -> str:
        """What stands alone in the row above the header."""
        cells = [cell for cell in self.above if cell]
        return cells[0] if len(cells) == 1 else ""

    def column(self, column: int) -> Column:
        return Column.of(self, column)

    def header(self, column: int) -> str:
        return self.whole.header(column)

    def headers(self, columns: Sequence[int], *, is_open: bool = False) -> str | list[str]:
        """As a range where that is shorter. One that `is_open` also takes the columns that are added later."""
        names, listed = self.whole.names, [self.header(column) for column in columns]
        is_last = is_open and not any(names[columns[-1] + 1 :])
        text = f"{listed[0]}:{'' if is_last else listed[-1]}"
        is_plain = (
            listed == [names[column] for column in columns] and text not in names and not re.search("['\"]|::", text)
        )
        with suppress(InputError):
            if (
                len(listed) > 3 - 2 * is_last
                and is_plain
                and [i for i in span_of(text, names) if not is_unnamed(names[i])] == list(columns)
            ):
                return text
        return listed

    def read_as(self, header: str, changes: Mapping[str, str]) -> None:
        """Have the job read some cells as others."""
        self.replaced = (
            {**self.replaced, header: self.replaced.get(header, {}) | dict(changes)} if changes else self.replaced
        )

    def skip(self, rows: Sequence[int] | Ints) -> None:
        self.skipped += tuple(self.rows[rows].tolist())
        self.take(np.setdiff1d(np.arange(len(self.rows)), rows))

    def spec(self, **keys: Any) -> parts.Table:
        """The table as a job states it."""
        cut, header, (top, left, bottom, right) = self.cut, self.cut.header or (), self.cut.box
        right = (
            self.width
            if right is None and numeric(self.whole, range(self.width or 10**9, len(self.whole.names)))
            else right
        )
        found: dict[str, Any] = {
            "separator": cut.separator or None,
            "decimal": self.decimal,
            "skip": self._skip() or None,
        }
        is_usual = cut.separator == "," and self.whole.decimal == "." and not self.area.cut.decimal
        found |= {"decimal": None} if is_usual else {}
        found["header"] = (
            None if not header or (len(header) == 1 and right) else header[0] if len(header) == 1 else list(header)
        )
        found["range"] = right and range_text(Box(header[0] - 1 if header else top, left, bottom, right))
        found |= {"without": list(map(range_text, cut.without)) or None, "fill_down": list(self.filled_down) or None}
        return with_keys(
            self.area.spec, **found, replace=dict(self.replaced) or None, trust_zeros=bool(self.unsure_zeros), **keys
        )

    def _skip(self) -> list[str | int]:
        """Rows go by their first cell, which holds when rows are added, unless a row that is kept has the same."""
        if not self.skipped:
            return []
        cells, is_skipped = self.whole.first_cells(), np.isin(self.whole.rows, self.skipped)
        kept = set(cells.filter(~is_skipped & cells.is_in(cells.filter(is_skipped).implode()).to_numpy().astype(bool)))
        pairs = zip(cells.filter(is_skipped), self.whole.rows[is_skipped].tolist(), strict=True)
        return list(dict.fromkeys(number if text in kept or "*" in text else text for text, number in pairs if text))

    def fill_down(self, column: int, beside: int) -> None:
        """A pivot table names each group only in its first row. Any other empty cell stays empty."""
        if not (cells := self.cells[column]).has_nulls():
            return
        others = (c.is_not_null() for i, c in enumerate(self.cells) if i not in (column, beside))
        is_row = (~self.cells[beside].cast(pl.String).str.contains(v.TOTAL)).fill_null(False)
        own = cells.filter(is_row := is_row & pl.select(pl.any_horizontal(False, *others)).to_series())
        if 3 * own.null_count() >= max(len(own), 4) and own[0] is not None and own.drop_nulls().is_unique().all():
            self.cells[column] = cells.set(~is_row, None).forward_fill().zip_with(is_row, cells)
            self.filled_down += (self.header(column),)
            self.remarks.note(f"An empty cell of {quote(self.names[column])} was taken to repeat the one above.")

    def tidy(self, keys: Sequence[str]) -> None:
        """Drop the blank rows, remarks and totals. Any other row must have its `keys`."""
        columns = [self.roles[key] for key in keys]
        others = [column for i, column in enumerate(self.cells) if i not in columns]
        if any(self.cells[column].has_nulls() for column in columns) or all(column.has_nulls() for column in others):
            self._drop_remarks(columns)
        # A last row "Total" or "Average" may fill every column, where ends are numbers or where rows are scenarios.
        first, count = self.cells[0], len(self.rows)
        is_end = 0 in (self.roles.get("tail"), self.roles.get("head"), self.roles.get("vertex"))
        while not is_end and first.dtype == pl.String and count > max(2, len(first) - 3):
            if (
                not re.fullmatch(rf"{v.TOTAL}:?|{v.ALL}", first[count - 1] or "")
                or (first == first[count - 1]).sum() > 1
            ):
                break
            count -= 1
            self.remarks.note(f"Row {self.rows[count]} ({quote(first[count])}) was left out as a total.")
        if count < len(first):
            self.skip(np.arange(count, len(first)))
        if not len(self.rows):
            raise InputError("The table has a header but no rows.")

    def _drop_remarks(self, keys: list[int]) -> None:
        frame = pl.DataFrame({str(i): column for i, column in enumerate(self.cells)})
        # A sentence with a separator in it fills both keys, and nothing else.
        sentence = pl.nth(keys[:1] or 0).cast(pl.String).str.contains(r"^#|: |\S \S+ \S") & (len(keys) > 1)
        sentence &= pl.all_horizontal(True, pl.exclude(list(map(str, keys))).is_null())
        keyed = frame.select(pl.all_horizontal(True, pl.nth(keys).is_not_null()) & ~sentence).to_series()
        rest = frame.with_row_index().filter(~keyed & ~pl.all_horizontal(pl.exclude("index").is_null()))
        named = {value for key in keys for value in self.cells[key].filter(keyed).unique()} if len(rest) else set()
        skipped = []
        for row, *values in rest.iter_rows():
            texts = [str(value) for value in values if value is not None]
            is_total = re.match(f"{v.TOTAL}|{v.ALL}", texts[0]) or texts[0].endswith(" Total")
            has_number = any(re.fullmatch(r"\W*\d[\d\W]*([eE][-+]?\d+)?", text) for text in texts)
            is_total = is_total and sum(values[key] is not None for key in keys) < 2
            if (has_number and not is_total) or any(values[key] in named for key in keys):
                empty = [column for column in (*keys, *range(len(values))) if values[column] is None]
                raise InputError(f"{self.place(row, (empty or keys)[0])} is empty.")
            skipped.append(f"{self.rows[row]} ({quote(texts[0])})")
            if not is_total and states_terms(" ".join(texts)):
                self.remarks.warn(f"Row {skipped[-1]} gives a figure that may count, but was left out as a remark.")
        if skipped:
            self.remarks.note(f"Rows left out as remarks or totals: {listing(skipped, len(skipped))}.")
        if not keyed.all():
            self.skip(np.flatnonzero(~keyed.to_numpy()))

    def refuse_unnamed(self) -> None:
        """Numbers under no header are an index if they come first, and otherwise a sign that cells have shifted."""
        start = next((i for i, name in enumerate(self.names) if not is_unnamed(name)), 0)
        for column in numeric(self, [i for i in range(start, len(self.names)) if not self.names[i]]):
            raise no_header(self, self.cells[column].is_not_null().arg_true()[0], column)

    def scenarios_in(self, periods: Sequence[int]) -> tuple[str, list[str], Ints]:
        """The job's value for the scenario that these columns name, the scenarios' names, and each row's among them."""
        labels, codes = zip(*(self.column(column).labels() for column in periods), strict=True)
        scenario, firsts = numbered(combined(codes[0], codes[1:]))
        names = [" ".join(str(own[at[row]]) for own, at in zip(labels, codes, strict=True)) for row in firsts]
        headers = [self.header(column) for column in periods]
        return headers[0] if len(periods) == 1 else " || ' ' || ".join(map(quoted, headers)), names, scenario

    def operand(self, value: str) -> str:
        """A header or a formula, as part of a formula."""
        return quoted(value) if value in self.whole.names or re.fullmatch(r"column_\d+", value) else f"({value})"


def states_terms(remark: str) -> bool:
    """Whether a remark is a sentence with a figure in it, and no stamp such as "Printed on 3 May 2026"."""
    has_figure = re.search(r"(?<![\w/:.-])\d[\d.,]*(?![\w/:-])", remark) and not re.search(r"\b(19|20)\d\d\b", remark)
    return bool(re.search(v.PATTERNS["term"], remark) or (has_figure and len(remark.split()) > 4))


def among(operand: str, kept: Collection[str], others: Collection[str]) -> str | None:
    """A condition that holds for the `kept` and not for the `others`, which lists the fewer."""
    listed = others if len(others) <= len(kept) else kept
    texts, is_not = ", ".join(map(literal, listed)), listed is others
    if len(listed) == 1:
        return f"{operand} {'<>' if is_not else '='} {texts}"
    return f"{operand} {'NOT ' * is_not}IN ({texts})" if others else None


def all_of(*conditions: str | None) -> str | None:
    return " AND ".join(filter(None, conditions)) or None


def first_rows(rows: Rows) -> Iterator[int]:
    """The rows that may be a header whose words are unknown. One that is no fuller than a row above it is data."""
    fullest = {False: 0, True: 0}  # among the rows without numbers, and those with
    for at, row in enumerate(rows[:20]):
        filled, has_numbers = sum(map(bool, row)), any(cell[:1].isdigit() for cell in row[1:])
        if filled > max(fullest[True], fullest[False] * has_numbers):
            yield at
        if filled > 1:
            fullest[has_numbers] = max(fullest[has_numbers], filled + (has_numbers and not row[0]))

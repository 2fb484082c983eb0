"""From a job's [tables] to columns of cells. Only the columns that the job names have a say in how a file is read."""

from __future__ import annotations

import glob
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Final, NamedTuple

import numpy as np
import polars as pl

from rmcif.errors import InputError, quote, suggest
from rmcif.io.formats.library import Library, chosen_sheet
from rmcif.io.formats.numerals import is_number
from rmcif.io.formats.sheet import Box, Cut, Fit, NoTable, Rows, Sheet
from rmcif.io.formats.table import Table, as_text, markless
from rmcif.io.job import formula, parts
from rmcif.io.job.parts import as_list
from rmcif.io.load.columns import Cells
from rmcif.io.names import is_unnamed, span_of
from rmcif.io.remarks import Remarks, naming
from rmcif.model import limits
from rmcif.model.numbers import Ints

_RANGE: Final = re.compile(r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,8}):\$?([A-Z]{1,3})\$?([1-9][0-9]{0,8})?")
_MOST_FILES: Final = 100_000


class Part(NamedTuple):
    """Columns of a table, and the cell of them that each row has. With no `picks`, the rows are the table's."""

    table: str
    columns: Mapping[str, Cells | str]  # in place of a column that cannot be used, the reason
    picks: Ints | None = None
    tables: Sequence[Table] = ()  # whose rows those are, end to end; none for columns that the loader made


@dataclass(frozen=True)
class Named:
    """The layout that a job looks for. `kinds` has each header, range or formula, and what it is read as."""

    kinds: Sequence[tuple[str, str]]
    is_lenient: bool = False

    def among(self, names: Sequence[str], left: int = 0) -> dict[int, set[str]]:
        """The columns that are named, and what each is read as."""
        places = [f"column_{left + i + 1}" for i in range(len(names))]
        at = {name: i for listed in (places, names) for i, name in enumerate(listed)}
        found: dict[int, set[str]] = {}
        for text, kind in self.kinds:
            span: Sequence[int] = [at[text]] if text in at else []
            with suppress(InputError):  # a fault is named where the value is used
                span = span or (
                    span_of(text, [name or places[i] for i, name in enumerate(names)]) if ":" in text else []
                )
            for column in span:
                found.setdefault(column, set()).add(kind)
            for name, use in () if span else _uses(text):
                if (name := name if name in at else name.partition(".")[2]) and name in at:
                    found.setdefault(at[name], set()).add(use)
        return found

    @cached_property
    def words(self) -> set[str]:
        found = {text for text, _ in self.kinds} | {name for text, _ in self.kinds for name, _ in _uses(text)}
        return found.union(*(re.split("[:.]", text, maxsplit=1) for text in found)) - {""}

    def find(self, rows: Rows) -> tuple[Fit, tuple[int, ...]] | None:
        """The first row that has the most of the names, or with `is_lenient` the first that is no title."""
        hits = [min(sum(map(bool, row)), 2) if self.is_lenient else len(self.words.intersection(row)) for row in rows]
        return ((max(hits), len(rows[at := hits.index(max(hits))])), (at,)) if any(hits) else None

    def texts(self, names: Sequence[str], sample: Rows) -> set[int]:
        return {column for column, kinds in self.among(names).items() if kinds & {"text", "any", "flag"}}

    def no_header(self, rows: Rows) -> NoTable:
        return NoTable("The table is empty.")


def _uses(text: str) -> list[tuple[str, str]]:
    with suppress(InputError):
        return [(text, "any"), *((use.name, use.kind) for use in formula.parse(text).uses)]
    return [(text, "any")]


def box_of(text: str) -> Box:
    """The cells of a range such as "B4:H90" or "B4:H"."""
    if match := _RANGE.fullmatch(text.strip().upper()):
        left, right = (sum((ord(c) - 64) * 26**i for i, c in enumerate(reversed(match[at]))) for at in (1, 3))
        if left <= right and int(match[2]) <= int(match[4] or match[2]):
            return Box(int(match[2]) - 1, left - 1, match[4] and int(match[4]), right)  # type: ignore[arg-type]
    raise InputError(f"{quote(text)} is no range of cells, such as 'B4:H90' or 'B4:H'.")


def range_text(box: Box) -> str:
    from xlsxwriter.utility import xl_col_to_name

    return f"{xl_col_to_name(box.left)}{box.top + 1}:{xl_col_to_name((box.right or 1) - 1)}{box.bottom or ''}"


class Source:
    """A job's table: one sheet, or several that are stacked."""

    def __init__(self, name: str, spec: parts.Table, named: Named, library: Library, remarks: Remarks) -> None:
        self.name, self.spec, self._wide = name, spec, spec.unpivot
        if wide := spec.unpivot:
            kinds = {kind for own in named.among([wide.value]).values() for kind in own} or {"number"}
            kinds = {"number" if kind == "any" else kind for kind in kinds}
            named = Named([*named.kinds, *((text, kind) for text in as_list(wide.columns) for kind in kinds)])
        self._named, self.sheets = named, list(_sheets(name, spec, library, remarks))
        limits.check_size(scenarios=len(self.sheets))
        self.tables = []
        for sheet in self.sheets:
            with naming(sheet.place):
                self.tables.append(self._table(sheet))
        limits.check(sum(len(table.rows) for table in self.tables), limits.ARCS, "rows")
        self._cells = self._columns()

    def _table(self, sheet: Sheet) -> Table:
        spec, box = self.spec, box_of(self.spec.range) if self.spec.range else Box()
        header = tuple(filter(None, as_list(spec.header))) if spec.header is not None else None
        if header is None and spec.range:
            header = (box.top + 1,)
        if len(header or ()) > 2 or sorted(header or ()) != list(header or ()):
            raise InputError(f"header is {quote(spec.header)}, but must be one row, or two in order.")
        if spec.without and not sheet.title:
            raise InputError("without is for worksheets. In a text file, use range or skip.")
        if spec.separator is not None and not re.fullmatch(r"[\t -!#-~]", spec.separator):
            raise InputError(f'separator is {quote(spec.separator)}, but must be one character, such as ";" or "\\t".')
        cut = Cut(spec.separator, header, box, tuple(map(box_of, spec.without or ())), spec.decimal)
        try:
            table = sheet.table(self._named, cut._replace(header=()) if sheet.is_typed else cut)
        except NoTable:  # then the error is that a column is missing, and lists those that are there
            table = sheet.table(replace(self._named, is_lenient=True), cut)
        kinds = self._named.among(table.names, table.left)
        table.trim(kinds)
        table = table.copy()
        table.source, table.decimal = sheet.place, spec.decimal or table.decimal
        table.numeric = {column: "whole" in own for column, own in kinds.items() if own - {"text", "shown", "flag"}}
        if spec.skip:
            texts, numbers = [x for x in spec.skip if isinstance(x, str)], [x for x in spec.skip if isinstance(x, int)]
            patterns = "|".join(".*".join(map(pl.escape_regex, text.split("*"))) for text in texts)
            skipped = table.first_cells().str.contains(f"(?s)^(?:{patterns})$").fill_null(False).to_numpy()
            table.take(np.flatnonzero(~skipped & ~np.isin(table.rows, numbers)))
            table.trimmed.clear()  # a column may be all integers without those rows
        for column in range(table.width or len(table.names), len(table.names)):
            for row in [row for row in table.cells[column].is_not_null().arg_true()[:99] if column not in kinds]:
                if is_number(str(table.cells[column][row])):
                    raise no_header(table, row, column)
        for column in (_column_at(table, name) for name in spec.fill_down or ()):
            table.trim([column])
            is_row = pl.any_horizontal(table.cells[i].is_not_null().alias(str(i)) for i in {column, *kinds})
            table.cells[column] = pl.select(pl.when(is_row).then(table.cells[column].forward_fill())).to_series()
        for name, changes in (spec.replace or {}).items():
            is_wide = self._wide and name in (self._wide.name, self._wide.value)
            columns = [_column_at(table, name)] if not is_wide else self._unpivoted(table)
            table.trim(columns)
            for column in columns if not self._wide or name != self._wide.name else ():
                table.cells[column] = _replaced(table.cells[column], changes)
        for column in [column for column in table.unsure_zeros if column in kinds and not spec.trust_zeros][:1]:
            table.remarks.warn(unsure_zero(table, column))
        return table

    def _unpivoted(self, table: Table) -> list[int]:
        found: list[int] = []
        for text in as_list(self._wide.columns) if self._wide else ():
            span = [] if text in table.names else span_of(text, table.names)
            found += [i for i in span if not is_unnamed(table.names[i])] or [_column_at(table, text)]
        return list(dict.fromkeys(found))

    def _columns(self) -> dict[str, Cells | str]:
        """The columns that every table has, in the order of the first."""
        places = []
        for table in self.tables:
            wide, own = set(self._unpivoted(table)), dict[str, int | None]()
            for i, name in enumerate(table.names):
                own[name or f"column_{table.left + i + 1}"] = None if name in own else i
            own |= {f"column_{table.left + i + 1}": i for i in range(len(table.names))} | own
            places.append({name: i for name, i in own.items() if i not in wide})
        found: dict[str, Cells | str] = {}
        for name in dict.fromkeys(name for own in places for name in own):
            pieces = [(table, own.get(name, -1)) for table, own in zip(self.tables, places, strict=True)]
            found[name] = Cells(pieces)  # type: ignore[arg-type]
            for table, column in pieces:
                if column is None:
                    found[name] = f"{table.source}: {_twice(table, name)}"
                elif column < 0:
                    found[name] = f"{table.source}: There is no column {quote(name)}.{suggest(name, table.names)}"
        return found

    def parts(self, named: Named) -> tuple[list[Part], int]:
        """The rows in which a block finds anything, and how many they are."""
        wides, heights = [self._unpivoted(table) for table in self.tables], [len(table.rows) for table in self.tables]
        filled = []
        for table, wide in zip(self.tables, wides, strict=True):
            table.trim(used := [*named.among(table.names, table.left), *wide] or range(len(table.names)))
            is_full = any(not table.cells[column].has_nulls() for column in used)
            present = (table.cells[column].is_not_null().to_numpy() for column in used)
            filled.append(np.arange(len(table.rows)) if is_full else np.flatnonzero(sum(present, 0 * table.rows)))
        starts, wanted = np.cumsum([0, *heights]), self._named.words
        counts = [len(rows) * max(len(wide), 1) for rows, wide in zip(filled, wides, strict=True)]
        if not (size := sum(counts)):
            raise InputError(f"{self.sheets[0].place}: The table has a header but no rows.".removeprefix(": "))
        limits.check(size * bool(self._wide), limits.JOB_ROWS, "cells to unpivot")
        picks = [(start + rows).repeat(max(len(w), 1)) for start, rows, w in zip(starts, filled, wides, strict=False)]
        own = dict(self._cells)
        if "row" in wanted:
            own.setdefault("row", Cells.of(pl.Series(np.concatenate([table.rows for table in self.tables]))))
        found = [
            Part(self.name, own, None if size == starts[-1] and not self._wide else np.concatenate(picks), self.tables)
        ]
        if unpivot := self._wide:
            headers = pl.Series([table.names[i] for table, own in zip(self.tables, wides, strict=True) for i in own])
            headers = _replaced(headers, (self.spec.replace or {}).get(unpivot.name, {}))
            cells = Cells([(table, column) for table, own in zip(self.tables, wides, strict=True) for column in own])
            across, down, columns, offset = [], [], 0, 0
            for rows, own_wide, height in zip(filled, wides, heights, strict=True):
                across.append(np.tile(columns + np.arange(len(own_wide)), len(rows)))
                down.append((offset + np.arange(len(own_wide)) * height + rows[:, np.newaxis]).ravel())
                columns, offset = columns + len(own_wide), offset + len(own_wide) * height
            places = Cells.of(pl.Series(np.concatenate(wides) + 1))
            made = {unpivot.name: Cells.of(headers), **({"column": places} if "column" not in own else {})}
            found = [Part(self.name, {unpivot.value: cells}, np.concatenate(down)), *found]
            found.insert(1, Part(self.name, made, np.concatenate(across)))
        if wanted & {"file", "sheet"}:
            files = [Path(Path(sheet.file).name.removesuffix(".gz")).stem for sheet in self.sheets]
            names = {"file": files, "sheet": [sheet.title for sheet in self.sheets]}
            made = {name: Cells.of(pl.Series(texts)) for name, texts in names.items()}
            found.append(Part(self.name, made, np.arange(len(counts)).repeat(counts)))
        return found, size


def _sheets(name: str, spec: parts.Table, library: Library, remarks: Remarks) -> Iterator[Sheet]:
    if name in library.frames:
        yield library.frames[name]
    elif (spec.rows is None) == (not spec.file):
        raise InputError("Give either a file or rows.")
    elif spec.rows is not None:
        yield Sheet(lambda layout, cut: _written(spec.rows or []), f"[tables.{name}]")
    for path in (
        () if name in library.frames else (path for text in as_list(spec.file) for path in _paths(text, library))
    ):
        file = library.open(path, spec.encoding)
        remarks.notes += [f"{path.name}: {note}" for note in file.notes]
        shown = [sheet for sheet in file.sheets if not sheet.hidden]
        with naming(path):
            if not file.sheets or (spec.sheet is not None and file.kind != "xlsx"):
                raise InputError(f"This is {file.kind}, but {'a workbook' if file.sheets else 'a table'} is needed.")
            found = shown[:1] if spec.sheet is None else []
            for title in as_list(spec.sheet):
                pattern = re.compile(".*?".join(map(re.escape, title.split("*", 4))))
                matches = [sheet for sheet in shown if "*" in title and pattern.fullmatch(sheet.title)]
                found += matches or [chosen_sheet(file.sheets, title)]
            if not found:
                raise InputError("There is no sheet that is not hidden.")
        yield from dict.fromkeys(found)


def _paths(text: str, library: Library) -> list[Path]:
    """The files that a path or a pattern stands for, with 2 before 10."""
    if (path := library.path(text)).absolute() in library.paths or "*" not in text:
        return [path]
    matches = glob.iglob("*".join(map(glob.escape, text.split("*"))), root_dir=library.folder)
    # Beside an open workbook, Excel keeps a lock file whose name starts with ~$.
    found = [library.path(name) for name in islice(matches, _MOST_FILES + 1) if not Path(name).name.startswith("~$")]
    limits.check(len(found), _MOST_FILES, "files")
    if not found:
        raise InputError(f"{path}: No file has such a name.")
    return sorted(found, key=lambda match: re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(match)))


def _written(rows: Sequence[Mapping[str, parts.Scalar]]) -> Table:
    names = list(dict.fromkeys(name for row in rows for name in row))
    limits.check_table(rows=len(rows), columns=len(names), filled=sum(map(len, rows)))
    cells = []
    for values in ([row.get(name) for row in rows] for name in names):
        kinds = set(map(type, values)) - {type(None)}
        texts = [
            None if value is None else str(value).lower() if type(value) is bool else str(value) for value in values
        ]
        dtype = pl.Int64 if kinds == {int} else pl.Float64 if kinds <= {int, float} else pl.String
        cells.append(pl.Series(texts if dtype == pl.String else values, dtype=dtype, strict=False))
    return Table(names, cells, np.arange(len(rows)) + 1, decimal=".")


def _column_at(table: Table, name: str) -> int:
    if table.names.count(name) > 1:
        raise InputError(_twice(table, name))
    places = [f"column_{table.left + i + 1}" for i in range(len(table.names))]
    for names in (names for names in (table.names, places) if name in names):
        return names.index(name)
    lacking = next((end for end in name.split(":") if end and end not in table.names), name)
    raise InputError(f"There is no column {quote(lacking)}.{suggest(lacking, filter(None, table.names))}")


def _twice(table: Table, name: str) -> str:
    places = [table.header(i) for i, own in enumerate(table.names) if own == name]
    return f"There are {len(places)} columns named {quote(name)}. Name one by its place: {' or '.join(places[:5])}."


def _replaced(cells: pl.Series, changes: Mapping[str, str]) -> pl.Series:
    text = as_text(cells)
    if not (is_changed := text.is_in(list(changes)).fill_null(False)).any():
        return cells
    new = text.replace({old: new or None for old, new in changes.items()})
    if cells.dtype != pl.Float64:
        return new
    if (numbers := new.cast(pl.Float64, strict=False)).count() == new.count():
        return numbers
    return new.zip_with(
        is_changed, pl.Series([value and markless(value) for value in cells], dtype=pl.String, strict=False)
    )


def no_header(table: Table, row: int, column: int) -> InputError:
    """The error for a number under no header, which is a sign that cells have shifted."""
    return InputError(
        f"{table.place(row, column)} holds {quote(table.cells[column][row])} but has no header. Name the column, or "
        "put quotes around any cell of that row that has the separator in it."
    )


def unsure_zero(table: Table, column: int) -> str:
    return (
        f"Row {table.unsure_zeros[column]}, column {quote(table.header(column))} is a formula saved with the result 0, "
        "as if nothing had worked it out. If that is wrong, recalculate the workbook in a spreadsheet, and save it. "
        "If it is right, a job says so with trust_zeros = true."
    )

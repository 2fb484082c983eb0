"""CSV and other delimited text. Only the header and the separator are found here; polars parses the rest."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from io import BytesIO
from itertools import dropwhile, islice, takewhile, zip_longest
from typing import Final, NamedTuple, TypeAlias

import numpy as np
import polars as pl

from rmcif.errors import InputError
from rmcif.io.formats.sheet import SEARCHED_ROWS, Cut, Fit, Layout, header_names, stated_header
from rmcif.io.formats.table import Table, clean
from rmcif.model import limits

# Text that a spreadsheet would run as a formula is written with an apostrophe first, which reading takes off.
GUARD: Final = r"""(^|;)'('*[=+\-@\t\r])"""
_SEPARATORS: Final = ",;\t| "
_SAMPLE_BYTES: Final = 1 << 18
_INTEGER: Final = re.compile(r"(-?[0-9]{1,18})?")
_FRACTION: Final = re.compile(r"-?(?:0([.,])[0-9]+|[0-9]+([.,])(?:[0-9]{1,2}|[0-9]{4,}))")  # and surely no thousands
_CODE: Final = re.compile(r"0[0-9]")  # such as a postcode, whose zeros are part of it
_Type: TypeAlias = type[pl.DataType]


class _Record(NamedTuple):
    fields: list[str]
    number: int  # as a spreadsheet counts rows
    line: int  # on which it ends
    end: int  # the offset after it


class Delimited:
    """The tables in UTF-8 text. Each is parsed once, unless a later reader needs more of its columns as text."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._parsed: dict[Cut, tuple[Table, Collection[int]]] = {}

    def table(self, layout: Layout, cut: Cut) -> Table:
        separator, records, at = _find_header(self._data, layout, cut)
        top = [[clean(cell) for cell in record.fields[cut.box.left : cut.box.right]] for record in records]
        names, start = [re.sub(GUARD, r"\1\2", name) for name in header_names([top[i] for i in at])], max([-1, *at]) + 1
        if separator == " " and names[:1] == ["#"] and top[start:] and len(top[start]) < len(names):
            del names[0]  # the mark of a comment, as numpy.savetxt writes a header
        names = names or [""] * max(map(len, top), default=0)
        texts = layout.texts(names, top[start:])
        decimal, cut = cut.decimal, Cut(separator, tuple(records[i].number for i in at), cut.box)
        table, typed = self._parsed.get(cut, (None, ()))
        if table is None or any(column in typed for column in texts) or {decimal, table.decimal} == {".", ","}:
            header = records[start - 1] if at else _Record([], 0, 0, 0)
            table = _parse(self._data, header, records[start:], names, texts, cut._replace(decimal=decimal))
            table.above = top[start - 2] if start > 1 else []
            self._parsed[cut] = table, {i for i, column in enumerate(table.cells) if column.dtype != pl.String}
        return table


def _parse(
    data: bytes, header: _Record, sample: list[_Record], names: list[str], texts: Collection[int], cut: Cut
) -> Table:
    separator, (top, left, bottom, right) = str(cut.separator), cut.box
    width = left + len(names) if right is None else max(right, *(len(record.fields) for record in [header, *sample]))
    limits.check_table(rows=_count_lines(data, header.end), columns=width, filled=len(data))
    by_column = list(islice(zip_longest(*(record.fields for record in sample), fillvalue=""), width))
    samples = {i: cells for i, cells in enumerate(by_column[:right]) if i >= left and i - left not in texts}
    mark = _evident_mark(data, header, samples, separator)
    mark = mark if cut.decimal in (None, mark) else None
    cells = _by_polars(data, header, separator, mark, _guesses(samples, width, mark))
    if cells is None:
        cells, rows = _by_csv_module(data, header, separator, width)
    else:
        rows = np.arange(len(cells[0])) + header.number + 1
    start, stop = rows.searchsorted([top, np.inf if bottom is None else bottom], "right")
    cells, rows = [column[start:stop] for column in cells[left:right]], rows[start:stop]
    if b"'" in data and re.search(rb"'[=+\-@\t\r]", data):
        cells = [c.str.replace_all(GUARD, "${1}${2}") if c.dtype == pl.String else c for c in cells]
    decimal = cut.decimal or (mark if any(column.dtype == pl.Float64 for column in cells) else None)
    width = len(names) if cut.header and right is None else len(cells)
    table = Table(names + [""] * (len(cells) - len(names)), cells, rows, cut, decimal, width=width)
    table.doubts = list(islice(_swallowed_rows(table, separator), 1)) if b'"' in data else []
    return table


def _swallowed_rows(table: Table, separator: str) -> Iterator[str]:
    """Two stray quotes, such as ditto marks, make one cell of all that is between them."""
    for column, cells in enumerate(table.cells):
        if cells.dtype != pl.String or not (breaks := cells.str.count_matches("\n", literal=True)).sum():
            continue
        has_rows = cells.str.count_matches(separator, literal=True) >= breaks * max(len(table.names) - 1, 1)
        is_ditto = cells.str.contains(rf"^(\r?\n|{pl.escape_regex(separator)})") & cells.str.ends_with(separator)
        for row in ((breaks > 0) & (has_rows | is_ditto)).arg_true():
            yield (
                f"{table.place(row, column)} starts with a quote, so the lines up to the next quote were read as that "
                "one cell. If they are rows, replace the quotes with what they stand for."
            )


def _count_lines(data: bytes, start: int) -> int:
    """Several times as fast as `bytes.count`."""
    codes, step = np.frombuffer(data, dtype=np.uint8), 1 << 16
    return 1 + sum(int(np.count_nonzero(codes[at : at + step] == ord("\n"))) for at in range(start, len(data), step))


def _records(data: bytes, separator: str, *, end: float = np.inf, strict: bool = False) -> Iterator[_Record]:
    """The rows that are not blank, up to an offset."""
    stream = BytesIO(data)
    lines = (line.decode() for line in takewhile(lambda _: stream.tell() <= end, stream))
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    for number, fields in enumerate(reader, start=1):
        if any(fields):
            yield _Record(fields, number, reader.line_num, stream.tell())


def _find_header(data: bytes, layout: Layout, cut: Cut) -> tuple[str, list[_Record], tuple[int, ...]]:
    """The separator under which some row is a header, the first rows, and which of them are the header."""
    if data.find(b"\n", 0, end := limits.HEADER_BYTES) < 0:
        limits.check(len(data.partition(b"\n")[0]), limits.HEADER_BYTES - 1, "bytes in the first line")
    declared = re.match(rb'"?sep=([\t -~])"?[,;\t]*\r?\n', data, re.IGNORECASE)
    seen: list[list[str]] = []
    found: list[tuple[Fit, int, str, list[_Record], tuple[int, ...]]] = []
    first = cut.header[0] if cut.header else cut.box.top + 1
    for separator in cut.separator or (declared[1].decode().replace('"', ",") if declared else _SEPARATORS):
        if separator == " " and found:
            break
        records: list[_Record] = []
        with suppress(csv.Error):
            searched = dropwhile(lambda record: record.number < first, _records(data, separator, end=end))
            for record in islice(searched, SEARCHED_ROWS):
                records.append(record)
                if len(records) > 10 and record.end > _SAMPLE_BYTES:
                    break
        # A title such as "Lanes from depots to ports" is no header of a table that has other separators.
        if separator == " " and any(len(row) > 2 for row in seen[1:]):
            break
        rows = [[cell.strip() for cell in record.fields[cut.box.left : cut.box.right]] for record in records]
        seen += rows[:10] if separator != " " else []
        if cut.header is not None:
            at = stated_header(cut.header, [record.number for record in records])
            best = layout.find([header_names([rows[i] for i in at])])
            fit = (1, *best[0]) if best else (0, min(map(len, rows[:5]), default=0) * (separator != " "))
            found += [(fit, -len(found), separator, records, at)] * bool(best or cut.separator or fit[1] > 1)
        elif (best := layout.find(rows)) is not None and not _has_other_separator(rows[best[1][0] :][:10]):
            found.append((best[0], -len(found), separator, records, best[1]))
    if not found and cut.header is not None:  # one column
        return _find_header(data, layout, cut._replace(separator=","))
    if not found:
        raise layout.no_header(seen)
    return max(found)[2:]


def _has_other_separator(rows: list[list[str]]) -> bool:
    """Whether these rows were split at their decimal commas or spaces, and truly have semicolons or tabs."""
    counts = ({"".join(row).count(separator) for row in rows[:5]} for separator in ";\t")
    return any(len(own) == 1 and min(own) > 1 for own in counts) or any(_is_title(rows, own) for own in ";\t|")


def _is_title(rows: list[list[str]], separator: str) -> bool:
    """Whether the first row is a title with a comma in it: the table under it has this separator, and was not split."""
    table = list(dropwhile(lambda row: len(row) == 1 and separator not in row[0], rows[1:]))[:3]
    return len(table) > 1 and len(table[0]) == 1 and all(separator in "".join(row) for row in table)


def _evident_mark(data: bytes, header: _Record, samples: dict[int, tuple[str, ...]], separator: str) -> str | None:
    """A decimal mark with which polars can parse any plain number of this file and never misread one."""
    marks = {match[1] or match[2] for cells in samples.values() for match in map(_FRACTION.fullmatch, cells) if match}
    if separator == "," or marks == {"."}:
        return "."
    return "," if marks == {","} and data.find(b".", header.end) < 0 else None


def _guesses(samples: dict[int, tuple[str, ...]], width: int, mark: str | None) -> Iterator[list[_Type]]:
    """Types for the columns, from the fastest to parse, which their first cells suggest, to plain text."""
    fraction = re.compile(rf"(-?[0-9]+([{mark}][0-9]*)?([eE][-+]?[0-9]+)?)?") if mark else _INTEGER
    types: list[_Type] = [pl.String] * width
    for i, cells in samples.items():
        if any(cells) and all(map(fraction.fullmatch, cells)) and not any(map(_CODE.match, cells)):
            integer = pl.Int64 if max(map(len, cells)) > 7 else pl.Int32  # half the memory
            types[i] = integer if all(map(_INTEGER.fullmatch, cells)) else pl.Float64
    yield types
    yield [pl.Int64 if dtype == pl.Int32 else dtype for dtype in types]
    if mark:
        yield [pl.String if dtype == pl.String else pl.Float64 for dtype in types]
    yield [pl.String] * width


def _by_polars(
    data: bytes, header: _Record, separator: str, mark: str | None, guesses: Iterator[list[_Type]]
) -> list[pl.Series] | None:
    """The columns with the first types that fit; None if the quoting or the rows are irregular."""
    if separator == " " or (b'"' in data and b' "' in data and re.search(rb'(?m)(^|[,;\t|]) +"', data)):
        return None
    for types in guesses:
        with suppress(pl.exceptions.PolarsError):
            return pl.read_csv(
                data,
                has_header=False,
                skip_lines=header.line,
                separator=separator,
                decimal_comma=mark == ",",
                schema={str(i): dtype for i, dtype in enumerate(types)},
                missing_columns="insert",
                extra_columns="raise",
                truncate_ragged_lines=False,
            ).get_columns()
    return None


def _by_csv_module(data: bytes, header: _Record, separator: str, width: int) -> tuple[list[pl.Series], np.ndarray]:
    """The columns as text, for hand-typed files: a stray quote, spaces around quotes, rows of any length."""
    records: list[_Record] = []
    # Strict parsing finds a quote that is never closed, but would refuse a space after one that is.
    body = re.sub(rb'(?m)" +(?=%b|\r?$)' % re.escape(separator.encode()), b'"', data[header.end :])
    try:
        for record in _records(body, separator, strict=True):
            records.append(record)
    except csv.Error as error:
        line = header.number + (records[-1].number if records else 0) + 1
        raise InputError(f"Row {line} has a quote that is not closed, or text after one ({error}).") from None
    width = max([width, *(len(record.fields) for record in records)])
    limits.check_table(rows=len(records), columns=width, filled=len(data))
    columns = zip_longest([None] * width, *(record.fields for record in records))
    rows = np.array([header.number + record.number for record in records], dtype=np.int64)
    return [pl.Series(column[1:], dtype=pl.String) for column in columns], rows

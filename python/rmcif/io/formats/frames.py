"""Tables that are typed already: polars and pandas frames, and Parquet files."""

from __future__ import annotations

import json
from collections.abc import Collection
from functools import cache
from io import BytesIO
from typing import Any, Final

import numpy as np
import polars as pl

from rmcif.errors import InputError, quote
from rmcif.io.formats.sheet import Cut, Layout
from rmcif.io.formats.table import LOST_DIGITS, Table, clean, markless, short_times
from rmcif.model import limits

_SAMPLE_CELLS: Final = 2000


def read_parquet(data: bytes) -> tuple[pl.DataFrame, list[object]]:
    """The frame in a Parquet file, whose size is checked before it is unpacked, and the columns of its index."""
    try:
        scan = pl.scan_parquet(BytesIO(data))
        rows, columns = scan.select(pl.len()).collect().item(), len(scan.collect_schema())
        limits.check_table(rows=rows, columns=columns, filled=rows * columns)
        limits.check(8 * rows * columns, max(limits.UNPACKED_BYTES, 20 * len(data)), "bytes unpacked")
        return scan.collect(), _pandas_index(pl.read_parquet_metadata(BytesIO(data)).get("pandas", ""))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(f"The Parquet file is damaged or cut short: {quote(str(error))}.") from None


def _pandas_index(metadata: str) -> list[object]:
    """The columns that pandas saved from an index."""
    try:
        return list(json.loads(metadata)["index_columns"])
    except (ValueError, KeyError, TypeError, RecursionError):
        return []


def is_frame(value: object) -> bool:
    """Whether `value` is a table of pandas or polars."""
    return hasattr(type(value), "columns")


class Frame:
    """The table in a frame. Its rows are counted from 0."""

    def __init__(self, frame: Any, saved_index: Collection[object] = ()) -> None:
        frame, index = frame.collect() if isinstance(frame, pl.LazyFrame) else frame, []
        if hasattr(frame, "iloc") and hasattr(frame, "columns"):
            levels = [(name, frame.index.get_level_values(i)) for i, name in enumerate(frame.index.names)]
            # An index with no name counts the rows, unless it holds text.
            index = [
                (x or "", own)
                for x, own in levels
                if x not in frame.columns and (x is not None or own.dtype.kind not in "iuf")
            ]
        elif not isinstance(frame, pl.DataFrame):
            raise InputError(f"Expected a pandas or polars DataFrame, not a {type(frame).__name__}.")
        self._given = [*index, *(frame.to_dict() if isinstance(frame, pl.DataFrame) else frame).items()]
        limits.check_table(rows=len(frame), columns=len(self._given), filled=len(frame) * len(self._given))
        self._column = cache(lambda at, is_label: _column(self._given[at][1], is_label=is_label))
        self._rows = np.arange(len(frame))
        self._index = frozenset(i for i, (name, _) in enumerate(self._given) if i < len(index) or name in saved_index)

    def table(self, layout: Layout, cut: Cut) -> Table:
        names = short_times([_header(name) for name, _ in self._given])
        cells = [self._column(at, False) for at in range(len(names))]
        shown = max(3, _SAMPLE_CELLS // max(len(cells), 1))
        sample = [[_text(value) for value in row] for row in zip(*(column[:shown] for column in cells), strict=True)]
        if cut.header is None and ((found := layout.find([names, *sample])) is None or found[1][0]):
            raise layout.no_header([names])
        table = Table(names, cells, self._rows, decimal=cut.decimal, index=self._index)
        for at in layout.texts(names, sample):
            cells[at] = self._column(at, cells[at].dtype == pl.String)
            if str(self._given[at][1].dtype).lower() == "float32" and (inexact := cells[at].abs() >= 2**24).any():
                table.faults[inexact.arg_true()[0], at] = LOST_DIGITS
        return table


def _text(value: object) -> str:
    return "" if value is None else str(value).strip()


def _column(column: Any, *, is_label: bool) -> pl.Series:
    return _from_polars(column) if isinstance(column, pl.Series) else _from_pandas(column, is_label=is_label)


def _header(name: object) -> str:
    return clean(" ".join(map(str, name)) if isinstance(name, tuple) else str(name))


def _from_polars(column: pl.Series) -> pl.Series:
    dtype = column.dtype
    if dtype.is_integer():
        narrow = column.cast(pl.Int64, strict=False)
        return narrow if narrow.count() == column.count() else column.cast(pl.String)
    if dtype in (pl.Float64, pl.String):
        return column
    if dtype.is_numeric():  # through text, so that a 32-bit 0.1 stays one tenth
        return column.cast(pl.String).cast(pl.Float64)
    if dtype in (pl.Categorical, pl.Enum, pl.Boolean, pl.Date, pl.Datetime, pl.Time, pl.Null):
        return column.cast(pl.String)
    return pl.Series([None if value is None else str(value)[:200] for value in column.to_list()], dtype=pl.String)


def _from_pandas(column: Any, *, is_label: bool) -> pl.Series:
    """By way of NumPy, since polars's own conversion needs pyarrow. In pandas, NaN is an empty cell."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
        return _from_polars(pl.Series(column.to_numpy(), nan_to_null=True))
    if column.dtype.kind == "f" and hasattr(column.dtype, "numpy_dtype"):
        return _from_polars(pl.Series(column.to_numpy(column.dtype.numpy_dtype, na_value=np.nan), nan_to_null=True))

    def text(value: object) -> str:
        if isinstance(value, float | np.floating) and not (is_label and value % 1):
            return markless(float(value))
        return str(value)

    cells = zip(column.tolist(), column.isna().tolist(), strict=True)
    return pl.Series([None if missing else text(value) for value, missing in cells], dtype=pl.String)

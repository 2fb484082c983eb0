"""Writing a table, in the format of the file's suffix."""

from __future__ import annotations

import math
from io import BytesIO
from typing import TYPE_CHECKING, Final

from rmcif.errors import InputError, quote
from rmcif.files import PathLike, check_output, suffix_of, whole_file
from rmcif.io.forks import check_fork

if TYPE_CHECKING:
    import polars as pl

SEPARATORS: Final = {".csv": ",", ".tsv": "\t", ".txt": "\t"}
TABLE_SUFFIXES: Final = (*SEPARATORS, ".xlsx", ".parquet")

# Text that a spreadsheet would run as a formula gets an apostrophe first, which `read` takes off.
# Text that already looks guarded gets one more, so that every label comes back as it was.
# A cell also starts after a semicolon, for the spreadsheets that split a file there.
_FORMULA: Final = r"""(^|;)('*[=+\-@\t\r])"""
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_576, 16_384, 32_767


def write_table(frame: pl.DataFrame, path: PathLike) -> None:
    """Write a table in the format of the suffix. Labels that look like formulas stay text."""
    check_fork()
    suffix = suffix_of(check_output(path, TABLE_SUFFIXES))
    with whole_file(path) as file:
        if suffix == ".parquet":
            frame.write_parquet(content := BytesIO())  # polars would turn a full disk into an error of its own
            file.write(content.getbuffer())
        elif suffix == ".xlsx":
            file.write(_workbook(frame))
        else:
            guarded = _guarded(frame)
            for start in range(0, max(len(frame), 1), 100_000):
                part = guarded.slice(start, 100_000)
                text = part.write_csv(separator=SEPARATORS[suffix], include_header=start == 0)
                file.write(text.encode())


def _guarded(frame: pl.DataFrame) -> pl.DataFrame:
    import polars as pl

    def guard(text: pl.Series) -> pl.Series:
        return text.zip_with(text.str.contains(r"^-[0-9]+$"), text.str.replace_all(_FORMULA, "${1}'${2}"))

    names = guard(pl.Series(frame.columns, dtype=pl.String))
    columns = (guard(column) if column.dtype == pl.String else column for column in frame)
    return pl.DataFrame(dict(zip(names, columns, strict=True)))


def _workbook(frame: pl.DataFrame) -> bytes:
    from xlsxwriter.exceptions import FileCreateError

    if frame.height >= _SHEET_ROWS or frame.width > _SHEET_COLUMNS:
        raise InputError(
            f"The table has {frame.height:,} rows and {frame.width:,} columns, but a worksheet "
            f"holds {_SHEET_ROWS - 1:,} and {_SHEET_COLUMNS:,}. Write CSV or Parquet instead."
        )
    try:
        return _cells(frame)
    except FileCreateError as error:  # it wraps the OSError from its scratch files
        raise error.args[0] from None


def _cells(frame: pl.DataFrame) -> bytes:
    from xlsxwriter import Workbook

    content = BytesIO()
    with Workbook(content, {"constant_memory": True, "nan_inf_to_errors": True}) as book:
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        for row, values in enumerate([frame.columns, *frame.iter_rows()]):
            for column, value in enumerate(values):
                # A cell keeps 15 digits, so a longer integer is safe only as text. So is a closed arc's cost.
                if isinstance(value, str) or (isinstance(value, int) and abs(value) >= 10**15) or value == math.inf:
                    if len(str(value)) > _CELL_CHARACTERS:
                        raise InputError(f"{quote(value)} is too long for a worksheet's cell.")
                    sheet.write_string(row, column, str(value))
                elif value is not None:
                    sheet.write(row, column, value)
    return content.getvalue()

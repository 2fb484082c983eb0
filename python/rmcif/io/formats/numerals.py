"""Numbers as people write them: either decimal mark, thousands separators, currency signs, brackets, h:mm."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Final

import numpy as np
import polars as pl

from rmcif.errors import InputError, option
from rmcif.io.formats.table import Table

UNLIMITED_WORDS: Final = r"(?i)^(\+?inf|\+?infinity|infinite|∞|unlimited|unbounded|no limit|no max|none|any|enough)$"
CLOSED_WORDS: Final = (
    r"(?i)^(\+?inf|\+?infinity|∞|closed|shut|blocked|unavailable|suspended|gesperrt|fermée?|cerrad[oa])$"
)
NO_VALUE: Final = (
    r"(?i)^(n/?a|n\.a\.|nan|null|none|tb[dc]|x|no (rate|quote|bid|data|service)|\p{Sc}?\s*[-–—?.]+\s*\p{Sc}?)$"
)
YES: Final = r"(?i)^(true|t|yes|y|x|1(\.0)?|ja|oui|si|wahr)$"
NO: Final = r"(?i)^(false|f|no|n|0(\.0)?|nein|non|falsch)$"
ERROR: Final = r"#[A-Z/0_]+[!?]|#N/A|#NV"
UNWORKED: Final = "a formula that nothing has worked out. Recalculate the workbook in a spreadsheet, and save it"
_CURRENCY: Final = r"(?:US|[ACR])?\p{Sc}|\b(?:EUR|USD|GBP|CHF|kr|zł|Kč)\b"
_CODES: Final = r"(?:EUR|USD|GBP|CHF|US\$|[ACR]\$|kr|zł|Kč)?"
_ANY_NUMBER: Final = re.compile(rf"[^\w#]*{_CODES} ?\d[\d.,\s'\u2019]*(?:[eE][-+]?\d+)?\W*{_CODES}")
_OTHER: Final = {".": ",", ",": "."}
# A spreadsheet holds a length of time as a moment soon after the end of 1899.
_DURATION: Final = (
    r"^(?:(?<days>\d{1,6}) days?,? |1899-12-3[01] |1900-01-(?<date>\d\d) )?"
    r"(?<hours>\d{1,6}):(?<minutes>[0-5]\d)(?::(?<seconds>[0-5]\d(?:\.\d+)?))?$"
)
_SECONDS: Final = {"days": 86_400, "date": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}


def _pattern(mark: str) -> str:
    group = f"[{_OTHER[mark]}\\s'\u2019]"
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}({group}[0-9]{{3}})+|[1-9][0-9]?(,[0-9]{{2}})+{group}[0-9]{{3}}"
    return rf"^[-+]?(({whole})([{mark}][0-9]*)?|[{mark}][0-9]+)([eE][-+]?[0-9]+)?$"


NUMBER: Final = {mark: _pattern(mark) for mark in ".,"}


def bare(text: pl.Series) -> pl.Series:
    """Text without its currency sign, and with any way of writing a minus made the plain one."""
    if not text.str.contains(r"[^0-9.,+-]|.-").any():
        return text
    text = text.str.replace(rf"^([-−(]?)\s*(?:{_CURRENCY})\s*|\s*(?:{_CURRENCY})(\)?)$", "${1}${2}")
    return text.str.replace(r"^(?:\((.*)\)|(.*)-|[−–](.*))$", "-${1}${2}${3}")


def is_number(text: str) -> bool:
    """Whether one cell looks like a number. It is for telling a header from the rows, and is lenient."""
    return _ANY_NUMBER.fullmatch(text[:99]) is not None


def stacked(table: Table, columns: Sequence[int]) -> pl.Series:
    """Columns of text end to end, since thousands of short ones are slow to treat one by one."""
    return pl.concat([table.cells[column] for column in columns], rechunk=True)


def plain(text: pl.Series, mark: str) -> pl.Series:
    """The cells that are numbers under this mark, as Python would write them; null for any other."""
    if mark == "." and not text.str.contains(r"[^0-9.-]|.-").any() and not text.str.contains(r"\..*\.").any():
        return text
    text = bare(text)
    text = text.set(~text.str.contains(NUMBER[mark]), None)
    return text.str.replace_all(f"[{_OTHER[mark]}\\s'\u2019]", "").str.replace(",", ".", literal=True)


def parse(table: Table, columns: Collection[int]) -> None:
    """Fill `table.parsed` for these columns, with one decimal mark. A cell that is no number is null."""
    texts = [column for column in columns if table.cells[column].dtype == pl.String and column not in table.parsed]
    if texts:
        settle_mark(table, dict.fromkeys(texts, False) | table.numeric)
        text, height = plain(stacked(table, texts), table.decimal or "."), len(table.cells[texts[0]])
        integers = text.str.strip_suffix(".0").cast(pl.Int64, strict=False)
        floats = text.cast(pl.Float64, strict=False)
        for i, column in enumerate(texts):
            exact, nearest = integers.slice(i * height, height), floats.slice(i * height, height)
            table.parsed[column] = exact if exact.count() == nearest.count() else nearest


def settle_mark(table: Table, columns: Mapping[int, bool]) -> None:
    """Find the table's decimal mark from these columns, if it is unknown and matters. True marks whole numbers."""
    texts = [column for column in columns if table.cells[column].dtype == pl.String]
    if table.decimal or not texts or not (given := stacked(table, texts)).str.contains_any([".", ","]).any():
        return
    text, height = bare(given.str.strip_chars_end("% \xa0")), len(table.rows)
    fits = {mark: text.str.contains(pattern) for mark, pattern in NUMBER.items()}
    text, table.decimal = text.set(~(fits["."] | fits[","]), None), proven_mark(fits)
    if table.decimal is None and (unsure := text.str.contains("[.,]")).any():
        cell = table.cell((at := unsure.arg_true()[0]) % height, texts[at // height])
        table.decimal = _likely_mark(table.cut.separator, text, height, [columns[column] for column in texts])
        if table.decimal is None:
            raise InputError(
                f"{cell}, whose mark may separate thousands or decimals. Set {option('decimal')} to '.' or ','."
            )
        say = table.remarks.warn if table.cut.separator == "" else table.remarks.note  # a workbook gives no hint
        say(f"{cell}, read with {table.decimal!r} as the decimal mark. To change that, set {option('decimal')}.")


def proven_mark(fits: Mapping[str, pl.Series]) -> str | None:
    """The mark that most of the cells which can be read only one way have."""
    votes = {mark: int((fits[mark] & ~fits[_OTHER[mark]]).sum()) for mark in ".,"}
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def _likely_mark(separator: str | None, text: pl.Series, height: int, whole: Sequence[bool]) -> str | None:
    """The decimal mark where every mark has three digits after it, as in 1,250; None if it is in real doubt."""

    def columns_with(pattern: str) -> np.ndarray:
        return np.asarray(text.str.contains(pattern).fill_null(False).to_numpy().reshape(-1, height).any(axis=1))

    seen = [mark for mark in ".," if text.str.contains(mark, literal=True).any()]
    if len(seen) > 1:
        return "." if separator == "," else None
    (mark,) = seen
    marked, unmarked = columns_with("[.,]"), columns_with("^[^.,]*$")
    if (separator, mark) in ((",", "."), (";", ","), (None, ".")):
        return mark
    if (columns_with("[.,]([1-9]|0[1-9]|00[1-9])") & whole).any():  # a capacity has no decimals
        return _OTHER[mark]
    if separator == "," and ((marked & whole).any() or unmarked.any() or text.str.contains("0$").all()):
        return "."
    # Programs write every number of a column with the same decimals.
    return "." if mark == "." and separator != ";" and not (marked & (unmarked | whole)).any() else None


def is_duration(column: pl.Series) -> bool:
    """Whether most of a column's first cells are lengths of time: 1:30, or 0 days 01:30:00."""
    return column.dtype == pl.String and 2 * (top := column.drop_nulls()[:50]).str.contains(_DURATION).sum() > len(top)


def in_seconds(column: pl.Series) -> pl.Series:
    """Lengths of time as numbers. A bare number among them has no known unit, and so is null like any other cell."""
    parts = column.str.extract_groups(_DURATION).struct.unnest().cast(pl.Float64)
    total = pl.sum_horizontal(pl.col(part) * size for part, size in _SECONDS.items()).round(6)
    return parts.select(pl.when(pl.col("hours").is_not_null()).then(total)).to_series()

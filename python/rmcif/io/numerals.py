"""Numbers as people write them: either decimal mark, thousands separators, currency signs, brackets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Final

import numpy as np
import polars as pl

from rmcif.errors import InputError, quote
from rmcif.io.table import Table

UNLIMITED_WORDS: Final = r"(?i)^(\+?inf|\+?infinity|infinite|∞|unlimited|unbounded|no limit|none)$"
_NO_VALUE: Final = r"(?i)^(n/?a|n\.a\.|nan|null|none|tb[dc]|[-–—?.]+)$"
_BROKEN: Final = r"^(#[A-Z/0]+[!?]|#N/A|=.*|[-+]?(?i:inf|infinity)|NaN)$"
_CURRENCY: Final = r"(?:US|[ACR])?\p{Sc}|\b(?:EUR|USD|GBP|CHF|kr|zł|Kč)\b"
_OTHER: Final = {".": ",", ",": "."}


def _pattern(mark: str) -> str:
    group = f"[{_OTHER[mark]}\\s'\u2019]"
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}({group}[0-9]{{3}})+|[1-9][0-9]?(,[0-9]{{2}})+{group}[0-9]{{3}}"
    return rf"^[-+]?(({whole})([{mark}][0-9]*)?|[{mark}][0-9]+)([eE][-+]?[0-9]+)?$"


_NUMBER: Final = {mark: _pattern(mark) for mark in ".,"}


def _bare(text: pl.Series) -> pl.Series:
    """Text without its currency sign, and with any way of writing a minus made the plain one."""
    if not text.str.contains(r"[^0-9.,+-]|.-").any():
        return text
    text = text.str.replace(rf"^([-−(]?)\s*(?:{_CURRENCY})\s*|\s*(?:{_CURRENCY})(\)?)$", "${1}${2}")
    return text.str.replace(r"^(?:\((.*)\)|(.*)-|[−–](.*))$", "-${1}${2}${3}")


def _stacked(table: Table, columns: Sequence[int]) -> pl.Series:
    """Columns of text end to end, since thousands of short ones are slow to treat one by one."""
    return pl.concat([table.cells[column] for column in columns], rechunk=True)


def numeric(table: Table, columns: Sequence[int]) -> list[int]:
    """The columns that are meant to hold numbers: at least half of what they hold are numbers."""
    texts = [column for column in columns if table.cells[column].dtype == pl.String]
    found = {c for c in columns if table.cells[c].dtype != pl.String and table.cells[c].count()}
    if texts:
        text = _stacked(table, texts)

        def count(cells: pl.Series, pattern: str) -> np.ndarray:
            counts: np.ndarray = cells.str.contains(pattern).fill_null(False).to_numpy().reshape(len(texts), -1).sum(1)
            return counts

        numbers = count(_bare(text), "|".join(_NUMBER.values())) + count(text, _BROKEN)
        filled = count(text, "") - count(text, _NO_VALUE)
        found.update(np.array(texts)[(numbers > 0) & (2 * numbers >= filled)].tolist())
    return sorted(found)


def numbers(table: Table, wanted: Mapping[int, str], wholes: Sequence[int] = ()) -> dict[int, pl.Series]:
    """The `wanted` columns as numbers, null where empty. Each maps to the word for what it holds."""
    found = {column: table.cells[column] for column in wanted}
    texts = [column for column in wanted if found[column].dtype == pl.String]
    if not texts:
        return found
    height = len(table.rows)
    given = _stacked(table, texts)
    text = _bare(given)

    def cell(mask: pl.Series) -> str:
        at = mask.arg_true()[0]
        return f"{table.place(at % height, texts[at // height])} is {quote(given[at])}"

    fits = {mark: text.str.contains(pattern) for mark, pattern in _NUMBER.items()}
    if (wrong := ~(fits["."] | fits[","])).any():
        raise InputError(f"{cell(wrong)}, but a {wanted[texts[wrong.arg_true()[0] // height]]} must be a number.")
    if text is not given and len(signs := given.str.extract(r"(\p{Sc})").drop_nulls().unique(maintain_order=True)) > 1:
        raise InputError(f"{cell(given.str.contains(signs[1], literal=True))}, but other cells are in {signs[0]}.")

    mark = table.decimal or _proven_mark(fits)
    if mark is None and (unsure := text.str.contains("[.,]")).any():
        mark = _likely_mark(table.separator, text, height, [column in wholes for column in texts])
        if mark is None:
            raise InputError(
                f"{cell(unsure)}, whose mark may separate thousands or decimals. Set decimal to '.' or ','."
            )
        table.notes.append(f"{cell(unsure)}, read with {mark!r} as the decimal mark. To change that, set decimal.")
    mark = mark or "."
    if (wrong := ~fits[mark]).any():
        raise InputError(f"{cell(wrong)}, but the decimal mark is {mark!r} elsewhere. Mend it, or set decimal.")

    text = text.str.replace_all(f"[{_OTHER[mark]}\\s'\u2019]", "").str.replace(",", ".", literal=True)
    integers, floats = text.str.replace(r"\.0*$", "").cast(pl.Int64, strict=False), text.cast(pl.Float64)
    for i, column in enumerate(texts):
        exact = integers.slice(i * height, height)
        found[column] = exact if exact.count() == found[column].count() else floats.slice(i * height, height)
    return found


def _proven_mark(fits: Mapping[str, pl.Series]) -> str | None:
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


def filled(table: Table, column: int, values: pl.Series, what: str) -> pl.Series:
    """`values`, after checking that each is there and finite."""
    if values.has_nulls():
        raise InputError(f"{table.place(values.is_null().arg_true()[0], column)} is empty: the {what} is missing.")
    if values.dtype == pl.Float64 and not (finite := values.is_finite()).all():
        row = (~finite).arg_true()[0]
        raise InputError(f"{table.place(row, column)} is {quote(values[row])}, but a {what} must be a finite number.")
    return values


def column_of(table: Table, role: str, *, whole: bool) -> np.ndarray:
    """The numbers in a column that may have no empty cell."""
    column = table.roles[role]
    values = numbers(table, {column: role}, [column] if whole else [])[column]
    return filled(table, column, values, role).to_numpy()

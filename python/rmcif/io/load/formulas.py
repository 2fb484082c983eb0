"""Working a formula out for every row. polars does the arithmetic, and this finds the cells that spoil a result."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Final

import numpy as np
import polars as pl

from rmcif.errors import InputError, quote, suggest
from rmcif.io.job.formula import Formula, Use, parse
from rmcif.io.load.columns import OPERAND, Cells, Column, one_currency

_TRIALS: Final = (1, 10**6)  # values for an empty cell, which show whether a formula's result depends on it
_TEXT: Final = r"^0\d|^\d+[-/]\d|^\d+\.\d+\.\d{4}"  # a code with a leading zero, or a date


def worked_out(
    parsed: Formula,
    column_of: Callable[[str], Column | None],
    parameters: Mapping[str, Any],
    size: int,
    place: Callable[[int], str],
) -> Column:
    """The results. A row is broken if its result depends on a cell that is at fault, or is empty for want of a number.

    `column_of` gives None for a name that is no column, and `place` words a row.
    """
    columns = [None if use.name in parameters else column_of(use.name) for use in parsed.uses]
    kinds = [_kind(use, column, parameters) for use, column in zip(parsed.uses, columns, strict=True)]
    texts = {use.name for use, kind in zip(parsed.uses, kinds, strict=True) if kind == "text"}
    inputs = []
    for i, (use, column) in enumerate(zip(parsed.uses, columns, strict=True)):
        values = pl.Series([parameters.get(use.name, math.inf)])
        if column is not None:
            values, columns[i] = _typed(column, "text" if use.beside in texts else kinds[i])
        inputs.append(values)
    inputs = _without_overflow(parsed.sql, inputs) + [pl.Series([text]) for text in parsed.texts]
    result = _evaluated(parsed.sql, inputs, size)
    found = Column(Cells.of(result), address=lambda row: f"{place(row)}: the formula's result")
    if result.dtype.is_float() and (is_endless := (~result.is_finite()).fill_null(False).to_numpy()).any():
        for values in (values for values in inputs if values.dtype.is_float()):  # "inf" going in is meant
            is_endless = is_endless & ~values.is_infinite().fill_null(False).to_numpy()
        wrong = result.is_nan().fill_null(False).to_numpy() | is_endless
        found = found.breaking(
            wrong, lambda row: f"{place(row)}: the formula's result is no number, as after dividing by 0."
        )
    holes = [(values, column) for values, column in zip(inputs, columns, strict=False) if column and values.has_nulls()]
    if not holes:
        return found
    trials = ([own.fill_null(pl.Series([trial]).cast(own.dtype)[0]) for own in inputs] for trial in _TRIALS)
    depends = np.any([result.ne_missing(_evaluated(parsed.sql, filled, size)).to_numpy() for filled in trials], axis=0)
    is_empty = result.is_null().to_numpy()
    only_lacks = is_empty.copy()
    for values, column in reversed(holes):
        found = found.breaking(is_empty & depends & values.is_null().to_numpy(), partial(_needed, column))
    for column in (column for _, column in reversed(holes)):
        if column.broken is not None:
            found, only_lacks = (
                found.breaking(column.broken & (is_empty | depends), column.why),
                only_lacks & ~column.broken,
            )
    return replace(found, empty=only_lacks)


def constant(text: str, parameters: Mapping[str, Any]) -> Any:
    """The value of a formula over the parameters alone."""

    def no_column(name: str) -> None:
        if name.lower() != "inf":
            raise InputError(f"There is no parameter {quote(name)}.{suggest(name, parameters)}")

    return worked_out(parse(text), no_column, parameters, 1, lambda _: quote(text)).check().cells.series[0]


def _needed(column: Column, row: int) -> str:
    return f"{column.cell(row)}, but is needed by the formula. Fill it in, or give it a default with COALESCE."


def _kind(use: Use, column: Column | None, parameters: Mapping[str, Any]) -> str:
    """What a column is read as: what its neighbours in the formula need, or else what its cells look like."""
    if use.kind != "any" or column is None:
        return use.kind if column else ""
    if use.beside in parameters:
        return {str: "text", bool: "flag"}.get(type(parameters[str(use.beside)]), "number")
    if column.cells.series.dtype.is_numeric() or not len(text := column.cells.text.drop_nulls().unique()):
        return "number"
    if text.str.contains("(?i)^(true|false)$").all():
        return "flag"
    has_letters = 2 * text.str.contains(r"^[^\pL]*\d[^\pL]*$|^inf$").sum() < len(text)
    return "text" if has_letters or text.str.contains(_TEXT).any() else "number"


def _typed(column: Column, kind: str) -> tuple[pl.Series, Column]:
    """The values, and the column with each cell broken that is not of this kind. An empty cell of text is ''."""
    if kind == "text":
        values = column.text().fill_null("")
    elif kind == "flag":
        values, column = column.flags()
        values = values.fill_null(False)
    else:
        one_currency([column])
        values, column = column.numbers(OPERAND, "what a formula counts with")
        is_whole = values.dtype.is_integer() or ((values == values.round()) & (values.abs() < 2**53)).all()
        values = values.cast(pl.Int64) if is_whole else values
    return values if column.broken is None else values.set(pl.Series(column.broken), None), column


def _without_overflow(sql: str, inputs: list[pl.Series]) -> list[pl.Series]:
    """Integers as floats, where a power or a product of them might not be an integer of 64 bits."""
    sizes: list[Any] = [values.abs().max() or 1 for values in inputs if values.dtype.is_integer()]
    sizes += re.findall(r'(?<![\d"])\d+', sql)
    if "POW" not in sql and ("*" not in sql or math.prod(max(float(size), 1) for size in sizes) < 2**62):
        return inputs
    return [values.cast(pl.Float64) if values.dtype.is_integer() else values for values in inputs]


def _evaluated(sql: str, inputs: Sequence[pl.Series], size: int) -> pl.Series:
    """The result, with a value for each row: as text, a flag, an integer or a float."""
    named = {str(i): pl.lit(own[0], own.dtype) if len(own) == 1 else own for i, own in enumerate(inputs)}
    frame = pl.DataFrame({"": pl.repeat(False, size, eager=True)}).with_columns(**named)
    try:
        expression = pl.sql_expr(sql)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise InputError(
            "The formula is not well formed. A header with spaces or signs needs double quotes, text needs single "
            "ones, and a function needs the right arguments."
        ) from None
    try:
        result = frame.with_columns(result=expression)["result"]
        if result.dtype.is_decimal():  # by way of text, which gives the nearest float
            return result.cast(pl.String).cast(pl.Float64)
        if result.dtype.is_numeric():
            return result.cast(pl.Int64) if result.dtype.is_integer() else _denoised(result.cast(pl.Float64))
        return result if result.dtype == pl.Boolean else result.cast(pl.String).str.strip_chars().replace("", None)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        raise InputError(
            "The formula cannot be worked out. It may set text beside a number, or convert a cell that does not fit. "
            "Join texts with ||, and change a kind with CAST(x AS TEXT), CAST(x AS DOUBLE) or DATE(x)."
        ) from None


def _denoised(result: pl.Series) -> pl.Series:
    """Decimals that the error of floats has blurred, such as 0.1 + 0.2, made exact again if all of them are so."""
    finite = (values := result.to_numpy())[np.abs(values) < 1e9]
    slack = np.maximum(min(1e-9, 1e-11 * np.abs(finite).max(initial=0)), 4e-15 * np.abs(finite))
    is_decimal = (np.abs(finite - finite.round(6)) <= slack).all()
    return result.round(6).zip_with(result.abs() < 1e9, result) if is_decimal else result

"""A block's rows, and the columns that they have: their own, those that they look up, and what formulas give.

No table is copied or joined. Rows are positions in their tables, so a column is gathered only when it is asked for,
and a message can always name the cell.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Final, NamedTuple

import numpy as np
import polars as pl

from rmcif.errors import InputError, quote, suggest
from rmcif.io.formats.labels import combined, numbered
from rmcif.io.job import formula
from rmcif.io.load.columns import OPERAND, Cells, Column, one_currency
from rmcif.io.load.tables import Part
from rmcif.io.remarks import at
from rmcif.model.numbers import Floats, Ints
from rmcif.model.vertices import Label, key

_RADIUS: Final = {"km": 6371.0088, "miles": 6371.0088 / 1.609344}
_TRIALS: Final = (1, 10**6)  # values for an empty cell, which show whether a formula's result depends on it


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

    def with_column(self, name: str, values: pl.Series, picks: Ints) -> Rows:
        return replace(self, parts=[*self.parts, Part("", {name: Cells.of(values)}, picks)])

    def numbers(self) -> tuple[list[str], Ints, Ints]:
        """The files and sheets, and for each row which of them it is in and its number there."""
        part = self.parts[0]
        tables = [table for table, _ in next(c for c in part.columns.values() if isinstance(c, Cells)).pieces]
        picks = slice(None) if part.picks is None else part.picks
        which = np.arange(len(tables), dtype=np.int32).repeat([len(table.rows) for table in tables])
        return [table.source for table in tables], which[picks], np.concatenate([t.rows for t in tables])[picks]

    def place(self, row: int) -> str:
        sources, (which,), (number,) = self.take(np.array([row])).numbers()
        return at(sources[which], f"Row {number}")

    def headers(self) -> list[str]:
        """The names of the columns, less those that only stand for a named one's place."""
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
        sources = ", ".join(filter(None, dict.fromkeys(self.take(np.arange(0)).numbers()[0][:3])))
        raise InputError(
            at(sources, f"There is no column {quote(name)}.{suggest(name, [*self.headers(), *self.parameters])}")
        )

    def value(self, given: str | float, kind: formula.Kind = "any") -> Column:
        """What a key of a block gives: a number, a header, or else a formula."""
        if not isinstance(given, str):
            return Column(
                Cells.of(pl.Series([given])), np.zeros(self.size, dtype=np.int64), address=lambda _: "The value"
            )
        if self.has(given := unicodedata.normalize("NFC", given)):
            return self.column(given)
        is_plain = not re.search(r"""['"]|\s[-+*/<>=]\s|\|\|""", given)  # and so more likely a header that is missing
        if re.fullmatch(r"[\d.:/-]*", given.strip()):
            return self.column(given)
        try:
            return self._formula(formula.parse(given), kind)
        except InputError as error:
            if not is_plain or str(error).startswith(("Too many", "A formula sees")) or given.isidentifier():
                raise
            try:
                return self.column(given)
            except InputError as missing:
                is_call = re.match(r"[A-Z_]+\(|.*[*+]", given)
                raise (error if is_call else missing) from None

    def matches(self) -> Iterator[Column]:
        """For each lookup, a column whose broken rows find nothing."""
        return (self._match(i)[2] for i in range(len(self.lookups)))

    def _match(self, index: int) -> tuple[Ints, Ints, Column]:
        """The first of the other table's rows with the same keys: for each of its rows, and for each of ours."""
        if index not in self.found:
            other, keys = self.lookups[index]
            earlier = replace(self, lookups=self.lookups[:index])
            ours = [earlier.value(own, "text") for own, _ in keys]
            codes = [_key_codes(other.value(name, "text"), own) for own, (_, name) in zip(ours, keys, strict=True)]
            groups, firsts = numbered(combined(codes[0], codes[1:]))
            rows = firsts[groups]

            def no_row(row: int) -> str:
                sought = " and ".join(quote(own.text()[row] or "") for own in ours)
                known = (
                    []
                    if len(keys) > 1
                    else other.value(keys[0][1], "text").text().drop_nulls().unique(maintain_order=True)
                )
                where = ours[0].place(row) if len(keys) == 1 else self.place(row)
                return f"{where}: the table {quote(other.parts[0].table)} has no row for {sought}.{suggest(ours[0].text()[row], known)}"

            is_lost = rows[other.size :] >= other.size
            match = Column(ours[0].cells).breaking(is_lost, no_row)
            for own in (own for own in ours if own.broken is not None):
                match = match.breaking(own.broken, own.why)  # type: ignore[arg-type]
            self.found[index] = rows[: other.size], np.where(is_lost, 0, rows[other.size :]), match
        return self.found[index]

    def _looked_up(self, index: int, theirs: Column) -> Column:
        leaders, rows, match = self._match(index)
        column = theirs.take(rows)
        if (leaders != np.arange(len(leaders))).any():
            codes, rivals = theirs.coded()[1], np.full(len(leaders), -1)
            differing = np.flatnonzero(codes != codes[leaders])
            rivals[leaders[differing]] = differing

            def differ(row: int) -> str:
                other, keys = self.lookups[index]
                sought = " and ".join(quote(other.value(name, "text").text()[int(rows[row])]) for _, name in keys)
                both = f"{theirs.cell(rows[row])}, but {theirs.cell(rivals[rows[row]]).rpartition(': Row')[2].strip()}"
                return f"Two rows for {sought} differ. {both.replace(', but ', ', but row ', 1)}."

            column = column.breaking(rivals[rows] >= 0, differ)
        return column if match.broken is None else column.breaking(match.broken, match.why)

    def _distances(self, radius: float) -> Column:
        assert self.ends is not None
        angles, ends = [], self.ends(replace(self, ends=None))
        for end in ends:
            names, codes = end.coded()
            known = np.radians([self.places.get(_key(name), (np.nan, np.nan)) for name in names]).reshape(-1, 2)
            angles.append((known[:, 0][codes], known[:, 1][codes], np.cos(known[:, 1])[codes]))
        (east, north, narrowing), (to_east, to_north, to_narrowing) = angles
        half = np.sin((north - to_north) / 2) ** 2 + narrowing * to_narrowing * np.sin((east - to_east) / 2) ** 2
        column = self._computed(pl.Series(2 * radius * np.arcsin(np.sqrt(np.minimum(half, 1))), nan_to_null=True))
        for end, (own, _, _) in zip(ends, angles, strict=True):
            text = "which has no latitude and longitude in any [[vertices]], so there is no distance."
            column = column.breaking(np.isnan(own), lambda row, end=end: f"{end.cell(row)}, {text}")  # type: ignore[misc]
        return column

    def _computed(self, values: pl.Series) -> Column:
        return Column(Cells.of(values), address=lambda row: f"{self.place(row)}: the formula's result")

    def _formula(self, parsed: formula.Formula, kind: formula.Kind) -> Column:
        """A row is broken if its result depends on a cell that is at fault, or is empty for want of a number."""
        operands = [self._operand(use) for use in parsed.uses]
        operands = [
            _as_partner(use, own, parsed.uses, operands) for use, own in zip(parsed.uses, operands, strict=True)
        ]
        inputs = [values for values, _ in operands] + [pl.Series([text]) for text in parsed.texts]
        if "*" in parsed.sql and kind != "text":
            sizes = [abs(own).max() or 1 for own in inputs if own.dtype.is_integer()] + re.findall(
                r"(?<![\d\"])\d+", parsed.sql
            )
            if math.prod(max(float(size), 1) for size in sizes) > 2**62:  # integers would wrap round
                inputs = [own.cast(pl.Float64) if own.dtype.is_integer() else own for own in inputs]
        result = _evaluated(parsed.sql, inputs, self.size)
        column = self._computed(result)
        holes = [(i, own) for i, (values, own) in enumerate(operands) if own is not None and values.has_nulls()]
        for trial in _TRIALS if holes else ():
            filled = [own.fill_null(pl.Series([trial]).cast(own.dtype)[0]) for own in inputs]
            changes = result.ne_missing(_evaluated(parsed.sql, filled, self.size)).to_numpy()
            is_empty = result.is_null().to_numpy()
            for i, own in reversed(holes):
                text = "is needed by the formula. Fill it in, or give it a default with COALESCE"
                lacks = is_empty & changes & inputs[i].is_null().to_numpy()
                column = column.breaking(lacks, lambda row, own=own, text=text: f"{own.cell(row)}, but {text}.")  # type: ignore[misc]
            for _, own in (hole for hole in reversed(holes) if hole[1].broken is not None):
                column = column.breaking(own.broken & (is_empty | changes), own.why)  # type: ignore[operator]
        faulty = [own.broken for _, own in holes if own.broken is not None]
        return replace(column, empty=~np.any(faulty, axis=0) if faulty else np.ones(self.size, dtype=bool))

    def _operand(self, use: formula.Use) -> tuple[pl.Series, Column | None]:
        """A name's values, typed by how the formula uses it, or else by what they look like."""
        name, kind = use.name, use.kind
        if name in self.parameters or (name.lower() == "inf" and not self.has(name)):
            return pl.Series([self.parameters.get(name, math.inf)]), None
        column = self.column(name)
        if kind == "any" and use.beside in self.parameters:
            kind = {str: "text", bool: "flag"}.get(type(self.parameters[use.beside]), "number")  # type: ignore[assignment]
        if kind == "any" and column.cells.series.dtype in (pl.String, pl.Boolean):
            text = column.cells.text.drop_nulls().unique()
            if len(text) and text.str.contains("(?i)^(true|false)$").all():
                kind = "flag"
            elif text.str.contains(r"^0\d").any() or 2 * text.str.contains(r"^[^\pL]*\d[^\pL]*$|^inf$").sum() < len(
                text
            ):
                kind = "text"
            elif text.str.contains(r"^\d+[-/]\d|^\d+\.\d+\.\d{4}").any():  # dates
                kind = "text"
        if kind == "text":
            return _text_of(column), column
        if kind == "flag":
            values, column = column.flags()
        else:
            one_currency([column])
            values, column = column.numbers(OPERAND, "what a formula counts with")
            if values.dtype.is_integer() or ((values == values.round()) & (values.abs() < 2**53)).all():
                values = values.cast(pl.Int64)
        return values if column.broken is None else values.set(pl.Series(column.broken), None), column


def constant(text: str, parameters: Mapping[str, Any]) -> Any:
    """The value of a formula over the parameters alone."""
    parsed = formula.parse(text)
    for name in (use.name for use in parsed.uses if use.name not in {*parameters, "inf"}):
        raise InputError(f"There is no parameter {quote(name)}.{suggest(name, parameters)}")
    values = [*(parameters.get(use.name, math.inf) for use in parsed.uses), *parsed.texts]
    return _evaluated(parsed.sql, [pl.Series([value]) for value in values], 1)[0]


def _text_of(column: Column) -> pl.Series:
    """An empty cell is '', and only a broken row is null."""
    text = column.text().fill_null("")
    return text if column.broken is None else text.set(pl.Series(column.broken), None)


def _as_partner(
    use: formula.Use, own: tuple[pl.Series, Column | None], uses: Sequence[formula.Use], others: Sequence[Any]
) -> tuple[pl.Series, Column | None]:
    """Two columns that are compared with each other are both text if one is."""
    partners = (values for other, (values, _) in zip(uses, others, strict=True) if other.name == use.beside)
    is_text = own[1] is not None and any(values.dtype == pl.String for values in partners)
    return (
        (_text_of(plain := replace(own[1], broken=None)), plain)
        if own[1] and is_text and own[0].dtype != pl.String
        else own
    )


def _evaluated(sql: str, inputs: Sequence[pl.Series], size: int) -> pl.Series:
    """The result, with a value for each row: as text, a flag, an integer or a float."""
    frame = pl.DataFrame({"": pl.repeat(False, size, eager=True)})
    frame = frame.with_columns(
        pl.lit(own[0]).cast(own.dtype).alias(str(i)) if len(own) == 1 else own.alias(str(i))
        for i, own in enumerate(inputs)
    )
    try:
        expression = pl.sql_expr(sql)
    except pl.exceptions.PolarsError:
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
            "To join texts, use ||, and to change a kind, CAST(x AS TEXT) or CAST(x AS DOUBLE)."
        ) from None


def _denoised(result: pl.Series) -> pl.Series:
    """Decimals that the error of floats has blurred, such as 0.1 + 0.2, made exact again if all of them are so."""
    values: Floats = result.to_numpy()
    finite = values[np.abs(values) < 1e9]
    slack = np.maximum(min(1e-9, 1e-11 * np.abs(finite).max(initial=0)), 4e-15 * np.abs(finite))
    is_decimal = (np.abs(finite - finite.round(6)) <= slack).all()
    return result.round(6).zip_with(result.abs() < 1e9, result) if is_decimal else result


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

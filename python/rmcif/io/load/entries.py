"""What a block says of the rows that it has chosen: the scenario of each, and their values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from rmcif.errors import InputError, quote
from rmcif.io.formats.labels import numbered
from rmcif.io.job import parts
from rmcif.io.job.parts import as_list
from rmcif.io.load.choosing import KINDS, SCENARIO, SETTINGS, Chosen
from rmcif.io.load.columns import OPERAND, Column, Spelling, one_currency, parse_together
from rmcif.io.load.context import Context
from rmcif.io.load.slips import totals
from rmcif.io.names import find_name, is_unnamed, span_of
from rmcif.io.remarks import at
from rmcif.model import limits
from rmcif.model.attributes import ATTRIBUTES, Attribute
from rmcif.model.numbers import Array, Ints, Mask, first
from rmcif.model.scenarios import checked_names


class Values(NamedTuple):
    """Numbers for each row: one line of them, or one for each header of a list. What is not `given` is 0."""

    numbers: Array
    given: Mask | None
    """None if all are."""
    columns: Sequence[Column]

    def cell(self, line: int, row: int) -> str:
        return self.columns[line].cell(row)

    def refuse(self, wrong: Mask, fault: str) -> None:
        if wrong.any():
            raise InputError(f"{self.cell(*first(wrong))}, but {fault}.")

    def filled(self, default: float) -> Array:
        return self.numbers if self.given is None else np.where(self.given, self.numbers, np.array(default))


class Entries(Chosen):
    """`names` are the block's scenarios, if any. Either each row has its `scenario`, or lists have a line each."""

    def __init__(self, block: parts.Block, label: str, context: Context) -> None:
        super().__init__(block, label, context)
        self.names: list[str] | None = None
        self.scenario: Ints | None = None
        self.fractions: dict[str, str] = {}
        self._lists: dict[str, list[str]] = {}
        self._name_scenarios()

    def header(self, key: str) -> str | None:
        """A key's value, if it is a header of the user's own."""
        value = getattr(self.block, key, None)
        is_own = isinstance(value, str) and self.rows.has(value) and self.rows.column(value).cells.header == value
        return value if is_own and not (self.is_unpivoted and key in ("tail", "head", "ends")) else None

    def has(self, key: str) -> bool:
        return key in parts.given(self.block)

    def varies(self, key: str) -> bool:
        """Whether a key's values are for the block's own scenarios, and not for all."""
        return self.scenario is not None or key in self._lists or len(self.names or ()) == 1

    def shown(self) -> dict[str, Column]:
        with self.naming("show"):
            return {name: self.rows.column(name).check() for name in as_list(getattr(self.block, "show", None))}

    def has_list(self, key: str) -> bool:
        return key in self._lists

    def _name_scenarios(self) -> None:
        block, rows = self.block, self.rows
        for key, value in parts.given(block).items():
            if key not in SETTINGS and KINDS.get(key, "whole") == "whole" and isinstance(value, str | list):
                with self.naming(key):
                    if headers := self._listed(value):
                        self._lists[key] = headers
        named = block.scenario if isinstance(block.scenario, list) else None
        self.names = named or self._lists.get("cost") or next(iter(self._lists.values()), None)
        with self.naming("scenario"):
            for key, headers in self._lists.items():
                if len(headers) != len(self.names or ()) or isinstance(block.scenario, str):
                    count = (
                        "a scenario in each row"
                        if isinstance(block.scenario, str)
                        else f"{len(self.names or ())} scenarios"
                    )
                    raise InputError(f"{key} lists {len(headers)} columns, but the block has {count}.")
            checked_names(self.names)
            self._lines = list(self.names or ())
            if isinstance(block.scenario, str) or rows.has(SCENARIO):
                key = block.scenario if isinstance(block.scenario, str) else SCENARIO
                labels, self.scenario = rows.value(key).labels()
                self.names = list(map(str, labels))
                limits.check_size(scenarios=len(labels))
                for slip in totals(self.names) if self.context.file else ():
                    self.context.remarks.note(f"In {self.label}, {slip}")
                if self._lines and set(self.names) - set(self._lines):
                    lacking = next(name for name in self.names if name not in self._lines)
                    raise InputError(f"The scenario {quote(lacking)} has no column in the block's lists.")

    def select(self, scenarios: Sequence[object]) -> None:
        """Keep only these scenarios, if the block has any of them."""
        if self.names and (kept := _among(scenarios, self.names)):
            if self.scenario is not None:
                self.take(np.flatnonzero(np.isin(self.scenario, kept)))
            else:
                self._lists = {key: [headers[i] for i in kept] for key, headers in self._lists.items()}
                self.names = [self.names[i] for i in kept]

    def _listed(self, value: str | list[str]) -> list[str]:
        """The headers of a list or of a range. A single value has none."""
        found, rows = [], self.rows
        if value == []:
            raise InputError("The list is empty.")
        for text in as_list(value):
            if ":" not in text or re.search("::|['\"]", text) or rows.has(text):
                found += [text] * isinstance(value, list)
                continue
            headers = rows.headers()
            if not (span := [headers[i] for i in span_of(text, headers)]):
                rows.column(next((end for end in text.split(":") if end and not rows.has(end)), text))
            # A range leaves out the columns that the loader made, and those with no header unless it starts with one.
            pieces = {header: rows.column(header).cells.pieces[0] for header in span}
            is_own = {
                header: len(table.rows) and not is_unnamed(table.names[at]) for header, (table, at) in pieces.items()
            }
            found += [
                header for header in span if is_own[header] or (header.startswith("column_") and not is_own[span[0]])
            ]
        limits.check_size(scenarios=len(found), arcs=rows.size)
        return found

    def take(self, rows: Ints) -> None:
        """Keep these rows, in this order, and only the scenarios that they have."""
        self.rows = self.rows.take(rows)
        if self.scenario is not None and self.names:
            numbers, firsts = numbered(own := self.scenario[rows])
            self.scenario, self.names = numbers, [self.names[i] for i in own[firsts]]

    def probabilities(self) -> dict[str, float]:
        """Of the block [scenarios], whose rows for one scenario must agree."""
        assert self.scenario is not None and self.names is not None
        values = self.values("probability", ATTRIBUTES["probabilities"], OPERAND)
        weights = values.filled(np.nan)[0][numbered(self.scenario)[1]]
        with self.naming("probability"):
            values.refuse(np.isnan(values.filled(np.nan)), "a probability must be a number")
            values.refuse(values.numbers != weights[self.scenario], "an earlier row gives that scenario another")
        return dict(zip(self.names, weights.tolist(), strict=True))

    def own_picks(self, name: str) -> Ints | None:
        """For a column that the loader added, such as way_back: each row's position among its values."""
        return next((part.picks for part in self.rows.parts if name in part.columns and not part.table), None)

    def values(self, key: str, rule: Attribute, spelling: Spelling, *, may_lack: bool = False) -> Values:
        """The numbers of a key, checked against its attribute. A fraction is left for the model to refuse."""
        with self.naming(key):
            if key in self._lists and not rule.by_scenario:
                raise InputError(f"A {rule.words} cannot differ by scenario, so give one column.")
            columns = [self.rows.value(text) for text in self._lists.get(key, [getattr(self.block, key)])]
            parse_together([column.cells for column in columns])
            one_currency(columns)
            pairs = [
                (column.lacking() if may_lack else column).check().numbers(spelling, f"a {rule.words}")
                for column in columns
            ]
            lines = [
                line if column.check() and line.dtype.is_numeric() else line.cast(pl.Int64) for line, column in pairs
            ]
            given = (
                np.array([line.is_not_null().to_numpy() for line in lines])
                if any(line.has_nulls() for line in lines)
                else None
            )
            numbers = np.empty(
                (len(lines), self.rows.size), np.result_type(*{line[:0].to_numpy().dtype for line in lines})
            )
            for own, line in zip(numbers, lines, strict=True):
                own[:] = (line.fill_null(0) if given is not None else line).to_numpy()
            found = Values(numbers, given, columns)
            if key in self._lists and self.scenario is not None:  # each row takes its own scenario's column
                at = (
                    np.array([self._lines.index(name) for name in self.names or ()])[self.scenario],
                    np.arange(self.rows.size),
                )
                own = replace(columns[0], address=lambda row: columns[at[0][row]].place(row))
                found = Values(numbers[at][np.newaxis], None if given is None else given[at][np.newaxis], [own])
            self._check(found, rule)
            return found

    def _check(self, values: Values, rule: Attribute) -> None:
        numbers = values.numbers
        if not rule.signed and numbers.min(initial=0) < 0:
            values.refuse(numbers < 0, f"a {rule.words} cannot be negative")
        if numbers.dtype.kind == "f":
            values.refuse(
                ~(numbers > -np.inf) | ((numbers == np.inf) & (not rule.infinite)),
                f"a {rule.words} must be a finite number",
            )
            if (
                rule.kind == "amount"
                and (is_fraction := np.abs(np.nan_to_num(numbers, posinf=0) % 1 - 0.5) < 0.5 - 1e-6).any()
            ):
                self.fractions.setdefault(rule.name, at(self.where(str(rule.key)), values.cell(*first(is_fraction))))


def _among(wanted: Sequence[object], names: Sequence[str]) -> list[int]:
    """Where those of the `wanted` scenarios are that a block has."""
    exact = {name: i for i, name in enumerate(names)}
    at = [exact[str(name)] if str(name) in exact else find_name(name, names) for name in wanted]
    spans = (span_of(str(name), names) if own is None else [own] for name, own in zip(wanted, at, strict=True))
    return list(dict.fromkeys(i for span in spans for i in span))

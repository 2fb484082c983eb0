"""A block of a job with its rows chosen: those that `where` keeps, each with its scenario, and their values."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import Any, Final, NamedTuple

import numpy as np
import polars as pl

from rmcif.errors import InputError, quote, suggest
from rmcif.io.draft import Draft
from rmcif.io.formats.labels import numbered
from rmcif.io.job import formula, parts
from rmcif.io.job.parts import as_list
from rmcif.io.load.columns import OPERAND, Cells, Column, Spelling, one_currency, parse_together
from rmcif.io.load.context import Context
from rmcif.io.load.rows import Lookup, Rows
from rmcif.io.load.slips import other_cases
from rmcif.io.load.tables import Named, Source
from rmcif.io.names import find_name, is_unnamed, loose, span_of
from rmcif.io.remarks import at
from rmcif.model import limits
from rmcif.model.attributes import ATTRIBUTES, Attribute
from rmcif.model.numbers import Array, Ints, Mask, first
from rmcif.model.scenarios import checked_names
from rmcif.model.vertices import label_column
from rmcif.progress import tell

_SETTINGS: Final = ("table", "pairs", "lookup", "file", "missing")  # keys whose text names no column
_KINDS: Final = {  # any other key is read as a number
    **dict.fromkeys(("tail", "head", "ends", "id", "vertex", "name", "scenario"), "text"),
    **{row.key: "whole" for row in ATTRIBUTES.values() if row.kind == "amount" and row.key},
    **dict.fromkeys(("flow", "demand", "max_supply", "max_demand"), "whole"),
    **{"show": "shown", "where": "flag", "two_way": "flag"},
}
_PAIRS_AT_A_TIME: Final = 2**21
_SCENARIO, ROW = "\0scenario", "\0row"  # names that no column has


def _rows_of(context: Context, name: str, block: parts.Block, label: str, key: str) -> Rows:
    """The rows of a table in which a block finds anything."""
    job = context.job
    if name not in job.tables:
        with context.naming(label, key):
            raise InputError(f"There is no table {quote(name)}.{suggest(name, job.tables)}")
    with context.naming(f"[tables.{name}]"):
        if name not in context.sources:
            named = named_in(job, name)
            context.sources[name] = Source(name, job.tables[name], named, context.library, context.remarks)
        return Rows(*context.sources[name].parts(Named(list(_kinds(block)))), parameters=job.parameters)


def named_in(job: parts.Job, table: str) -> Named:
    """What all the blocks that use a table may look for in it."""
    is_shared = job.scenarios is not None and table in tables_of(job.scenarios)
    kinds = [pair for block in parts.blocks_of(job) if is_shared or table in tables_of(block) for pair in _kinds(block)]
    return Named([(text, "number" if kind == "whole" and "step" in job.model else kind) for text, kind in kinds])


def _kinds(block: parts.Block) -> Iterator[tuple[str, str]]:
    """Each header, range or formula of a block, and what it is read as."""
    for key, value in parts.given(block).items():
        if key not in _SETTINGS and not (key == "scenario" and isinstance(value, list)):
            yield from ((text, _KINDS.get(key, "number")) for text in as_list(value) if isinstance(text, str))
    yield from ((text, "text") for keys in (block.lookup or {}).values() for pair in _keys(keys) for text in pair)


def tables_of(block: parts.Block) -> list[str]:
    return [*as_list(block.table), *(block.pairs or ()), *(block.lookup or ())]


def _keys(keys: str | Mapping[str, str]) -> list[tuple[str, str]]:
    return [(keys, keys)] if isinstance(keys, str) else list(keys.items())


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


class Entries:
    """`names` are the block's scenarios, if any. Either each row has its `scenario`, or lists have a line each."""

    def __init__(self, block: parts.Block, label: str, context: Context) -> None:
        self.block, self.label, self.context = block, label, context
        self.names: list[str] | None = None
        self.scenario: Ints | None = None
        self.fractions: dict[str, str] = {}
        self._lists: dict[str, list[str]] = {}
        self._passed_over = 0
        tell(f"Working out {label}")
        self.rows = self._chosen_rows()
        self._name_scenarios()

    def checked(self) -> Entries:
        with self.naming("lookup"):
            for match in self.rows.matches():
                match.check()
        if self.block.where and not self.rows.size:
            self.context.remarks.note(f"In {self.label}, where keeps no row.")
        elif self._passed_over and self.context.file:
            kept = f"{self.rows.size:,} of {self.rows.size + self._passed_over:,}"
            what = ("pairs" if self.block.pairs else "rows") + " in all the scenarios" * self.rows.has(_SCENARIO)
            self.context.remarks.note(f"In {self.label}, where keeps {kept} {what}.")
        return self

    def header(self, key: str) -> str | None:
        """A key's value, if it is a header of the user's own."""
        value = getattr(self.block, key, None)
        is_own = isinstance(value, str) and self.rows.has(value) and self.rows.column(value).cells.header == value
        return value if is_own and not (self.is_unpivoted and key in ("tail", "head", "ends")) else None

    def where(self, key: str) -> str:
        """The job's file, this block and a key, for the start of a message."""
        return self.context.file and f"{self.context.file}: {self.label}, {key}"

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

    @property
    def is_unpivoted(self) -> bool:
        return bool(self._unpivoted)

    def naming(self, key: str = "") -> AbstractContextManager[None]:
        return self.context.naming(self.label, key)

    def _chosen_rows(self) -> Rows:
        block, context = self.block, self.context
        names = block.pairs or as_list(block.table)
        if (block.table is None) == (block.pairs is None) or len(set(names)) != 1 + (block.table is None) or names[2:]:
            with self.naming():
                raise InputError("Give either a table, or pairs of two tables with different names.")
        rows, *others = (
            _rows_of(context, name, block, self.label, "pairs" if block.pairs else "table") for name in names
        )
        self._unpivoted = [wide.value for name in names[:1] if (wide := context.job.tables[name].unpivot)]
        lookups = []
        for name, keys in (block.lookup or {}).items():
            lookups.append(
                Lookup(self._filled(_rows_of(context, name, block, self.label, "lookup"), name), _keys(keys))
            )
            if not keys:
                with self.naming("lookup"):
                    raise InputError(f"Name the keys that find a row of {quote(name)}.")
        is_sparse = getattr(block, "two_sided", False) or getattr(block, "ends", None)  # where empty cells matter too
        rows, self._where = self._sifted(rows) if self._unpivoted and not others else (rows, block.where)
        rows = replace(rows if is_sparse and not others else self._filled(rows, names[0]), lookups=lookups)
        if isinstance(block, parts.OnArcs):
            rows = replace(rows, ends=self.ends, places=context.places)
        if not others:
            return self._kept(rows)
        other, kept = self._filled(others[0], names[1]), list[Rows]()
        with self.naming("pairs"):
            limits.check(rows.size * other.size, limits.JOB_PAIRS if block.where else limits.JOB_ROWS, "pairs")
        for start in range(0, max(rows.size, 1), step := max(1, _PAIRS_AT_A_TIME // max(other.size, 1))):
            tell(f"Working out {self.label}: {start / max(rows.size, 1):.0%} of {rows.size * other.size:,} pairs")
            own = np.arange(start, min(start + step, rows.size))
            left, right = rows.take(own.repeat(other.size)), other.take(np.tile(np.arange(other.size), len(own)))
            kept.append(self._kept(replace(left, parts=[*left.parts, *right.parts]), start * other.size))
            with self.naming("pairs"):
                limits.check(size := sum(own.size for own in kept), limits.JOB_ROWS, "pairs that where keeps")
        picks = (np.concatenate([own.parts[i].picks for own in kept]) for i in range(len(kept[0].parts)))
        joined = [part._replace(picks=own) for part, own in zip(kept[0].parts, picks, strict=True)]
        return replace(kept[0], parts=joined, size=size)

    def _sifted(self, cells: Rows) -> tuple[Rows, str | None]:
        """A `where` that needs only a wide table's own columns is worked out once a row, and not once a cell.

        Returns the cells that are left, and the condition that they still have to meet.
        """
        wide = next(part for part in cells.parts if part.tables)
        if self.block.where and wide.picks is not None:
            starts = np.flatnonzero(np.diff(wide.picks, prepend=-1))
            with suppress(InputError):  # it needs another column, or has a fault that only a filled cell makes count
                flags, column = replace(cells, parts=[wide]).take(starts).value(self.block.where).flags()
                column.check()
                kept = flags.fill_null(False).to_numpy().repeat(np.diff(starts, append=cells.size))
                return cells.only(kept), None
        return cells, self.block.where

    def _filled(self, rows: Rows, table: str) -> Rows:
        wide = self.context.job.tables[table].unpivot
        return rows if wide is None else rows.only(rows.column(wide.value).present())

    def is_filled(self, rows: Rows) -> Mask:
        """False for the rows that are empty cells of a matrix or a history."""
        return rows.column(self._unpivoted[0]).present() if self._unpivoted else np.ones(rows.size, dtype=bool)

    def _kept(self, rows: Rows, start: int = 0) -> Rows:
        """These rows in each direction and each scenario, less those that `where` rules out."""
        block = self.block
        if two_way := getattr(block, "two_way", False):
            with self.naming("two_way"):
                both = np.ones(rows.size, dtype=bool) if two_way is True else self._holds(rows, two_way)
            each, back = np.nonzero(np.column_stack([np.ones_like(both), both]))
            rows = rows.take(each).with_column("way_back", pl.Series([False, True]), back)
        if scenarios := self._scenarios_for(rows):
            count, size = len(scenarios.names or ()), rows.size
            table = scenarios.rows.with_column(_SCENARIO, pl.Series(scenarios.names), scenarios.scenario)
            key = block.scenario if isinstance(block.scenario, str) else _SCENARIO
            lookups = list(rows.lookups)
            # A lookup by a column of the scenarios must come after them, and one that gives the scenario before.
            turn = len(lookups) if key != _SCENARIO and not replace(rows, lookups=()).has(key) else 0
            rows = replace(rows, lookups=[*lookups[:turn], Lookup(table, [(key, _SCENARIO)]), *lookups[turn:]])
            if key == _SCENARIO:
                with self.naming():
                    limits.check(size * count, limits.JOB_ROWS, "rows in all the scenarios")
                rows = rows.take(np.arange(size).repeat(count))
                rows = rows.with_column(_SCENARIO, pl.Series(scenarios.names), np.tile(np.arange(count), size))
                rows = rows.with_column(ROW, pl.Series([0]), 2 * start + np.arange(size).repeat(count))
        if self._where is None:
            return rows
        with self.naming("where"):
            kept = self._holds(rows, self._where)
            for slip in other_cases(rows, self._where) if self.context.file and not start else ():
                self.context.remarks.warn(at(self.where("where"), slip))
        self._passed_over += int(np.count_nonzero(~kept))
        return rows.only(kept)

    def _holds(self, rows: Rows, condition: str) -> Mask:
        flags, column = rows.value(condition).flags()
        if column.broken is not None:
            replace(column, broken=column.broken & self.is_filled(rows)).check()
        return flags.fill_null(False).to_numpy()

    def _scenarios_for(self, rows: Rows) -> Entries | None:
        """The job's [scenarios], if the block uses any of their columns."""
        if self.context.job.scenarios in (None, self.block) or (scenarios := self.context.scenarios) is None:
            return None
        own = replace(rows, lookups=())
        for text, _ in _kinds(self.block):
            names = [text]
            with suppress(InputError):
                names += [
                    use.name
                    for use in formula.parse(text).uses
                    if not rows.has(text) and use.name not in rows.parameters
                ]
            if any(scenarios.rows.has(name) and not own.has(name) for name in names):
                return scenarios
        return None

    def _name_scenarios(self) -> None:
        block, rows = self.block, self.rows
        for key, value in parts.given(block).items():
            if key not in _SETTINGS and _KINDS.get(key, "whole") == "whole" and isinstance(value, str | list):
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
            if isinstance(block.scenario, str) or rows.has(_SCENARIO):
                key = block.scenario if isinstance(block.scenario, str) else _SCENARIO
                labels, self.scenario = rows.value(key).labels()
                self.names = list(map(str, labels))
                limits.check_size(scenarios=len(labels))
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

    def column(self, key: str, rows: Rows | None = None) -> Column:
        """A key that gives each row a label or a text."""
        with self.naming(key):
            if (value := getattr(self.block, key)) is None:
                raise InputError("This key is missing.")
            try:
                return (rows or self.rows).value(value)
            except InputError as error:
                hint = f" For a fixed label, write \"'{value}'\"." if "Did you mean" not in str(error) else ""
                raise InputError(str(error) + hint * value.isidentifier()) from None

    def ends(self, rows: Rows) -> Sequence[Column]:
        """The tail and the head."""
        if (
            (network := self.context.network)
            and not isinstance(self.block, parts.Arcs)
            and not parts.given(self.block).keys() & {"tail", "head", "ends"}
        ):
            with self.naming("id"):
                return _ends_by_id(self.column("id", rows), network)
        if getattr(self.block, "ends", None) is None:
            return self.column("tail", rows), self.column("head", rows)
        with self.naming("ends"):
            return self.column("ends", rows).split()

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


def _ends_by_id(ids: Column, network: Draft) -> list[Column]:
    """A plan may name its arcs by their ids alone."""
    if network.id_column is None:
        raise InputError("The arcs have no id, so give tail and head.")
    known = list(map(loose, network.columns[network.id_column].tolist()))
    by_id, counts, (listed, codes) = {own: arc for arc, own in enumerate(known)}, Counter(known), ids.labels()
    for i in (i for i, own in enumerate(listed) if counts[loose(own)] != 1):
        raise InputError(
            f"{ids.cell(int((codes == i).argmax()))}, which is the id of {counts[loose(listed[i])] or 'no'} arcs."
        )
    arcs, graph = [by_id[loose(own)] for own in listed], network.graph
    return [
        Column(Cells.of(label_column(graph.labels[ends[arcs]], "")), codes, address=ids.place)
        for ends in (graph.tails, graph.heads)
    ]


def _among(wanted: Sequence[Any], names: Sequence[str]) -> list[int]:
    """Where those of the `wanted` scenarios are that a block has."""
    exact = {name: i for i, name in enumerate(names)}
    at = [exact[str(name)] if str(name) in exact else find_name(name, names) for name in wanted]
    spans = (span_of(str(name), names) if own is None else [own] for name, own in zip(wanted, at, strict=True))
    return list(dict.fromkeys(i for span in spans for i in span))

"""The rows of a block: those of its table or its pairs, in each direction and scenario, that `where` keeps."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Final, Self

import numpy as np
import polars as pl

from rmcif.errors import InputError, quote, suggest
from rmcif.io.draft import Draft
from rmcif.io.job import formula, parts
from rmcif.io.job.parts import as_list
from rmcif.io.load.columns import Cells, Column
from rmcif.io.load.context import Context
from rmcif.io.load.rows import Lookup, Rows
from rmcif.io.load.slips import other_cases
from rmcif.io.load.tables import Named, Source
from rmcif.io.names import loose
from rmcif.io.remarks import at
from rmcif.model import limits
from rmcif.model.attributes import ATTRIBUTES
from rmcif.model.numbers import Mask
from rmcif.model.vertices import label_column
from rmcif.progress import tell

if TYPE_CHECKING:
    from rmcif.io.load.entries import Entries

SETTINGS: Final = ("table", "pairs", "lookup", "file", "missing")  # keys whose text names no column
KINDS: Final = {  # any other key is read as a number
    **dict.fromkeys(("tail", "head", "ends", "id", "vertex", "name", "scenario"), "text"),
    **{row.key: "whole" for row in ATTRIBUTES.values() if row.kind == "amount" and row.key},
    **dict.fromkeys(("flow", "demand", "max_supply", "max_demand"), "whole"),
    **{"show": "shown", "where": "flag", "two_way": "flag"},
}
_PAIRS_AT_A_TIME: Final = 2**21
SCENARIO, ROW = "\0scenario", "\0row"  # names that no column has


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
        if key not in SETTINGS and not (key == "scenario" and isinstance(value, list)):
            yield from ((text, KINDS.get(key, "number")) for text in as_list(value) if isinstance(text, str))
    yield from ((text, "text") for keys in (block.lookup or {}).values() for pair in _keys(keys) for text in pair)


def tables_of(block: parts.Block) -> list[str]:
    return [*as_list(block.table), *(block.pairs or ()), *(block.lookup or ())]


def _keys(keys: str | Mapping[str, str]) -> list[tuple[str, str]]:
    return [(keys, keys)] if isinstance(keys, str) else list(keys.items())


class Chosen:
    def __init__(self, block: parts.Block, label: str, context: Context) -> None:
        self.block, self.label, self.context = block, label, context
        self._passed_over = 0
        tell(f"Working out {label}")
        self.rows = self._chosen_rows()

    def checked(self) -> Self:
        with self.naming("lookup"):
            for match in self.rows.matches():
                match.check()
        if self.block.where and not self.rows.size:
            self.context.remarks.note(f"In {self.label}, where keeps no row.")
        elif self._passed_over and self.context.file:
            kept = f"{self.rows.size:,} of {self.rows.size + self._passed_over:,}"
            what = ("pairs" if self.block.pairs else "rows") + " in all the scenarios" * self.rows.has(SCENARIO)
            self.context.remarks.note(f"In {self.label}, where keeps {kept} {what}.")
        return self

    def where(self, key: str) -> str:
        """The job's file, this block and a key, for the start of a message."""
        return self.context.file and f"{self.context.file}: {self.label}, {key}"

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
            table = scenarios.rows.with_column(SCENARIO, pl.Series(scenarios.names), scenarios.scenario)
            key = block.scenario if isinstance(block.scenario, str) else SCENARIO
            lookups = list(rows.lookups)
            # A lookup by a column of the scenarios must come after them, and one that gives the scenario before.
            turn = len(lookups) if key != SCENARIO and not replace(rows, lookups=()).has(key) else 0
            rows = replace(rows, lookups=[*lookups[:turn], Lookup(table, [(key, SCENARIO)]), *lookups[turn:]])
            if key == SCENARIO:
                with self.naming():
                    limits.check(size * count, limits.JOB_ROWS, "rows in all the scenarios")
                rows = rows.take(np.arange(size).repeat(count))
                rows = rows.with_column(SCENARIO, pl.Series(scenarios.names), np.tile(np.arange(count), size))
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

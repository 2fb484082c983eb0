"""The conventions of road tables, as formulas: links that run both ways, and capacities of lanes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Final

import numpy as np
import polars as pl

from rmcif.errors import InputError, option, quote
from rmcif.io.formats.numerals import NO, YES
from rmcif.io.formats.table import as_text
from rmcif.io.guess import words as v
from rmcif.io.guess.choices import Choices
from rmcif.io.guess.judging.columns import candidates, graph_in, is_flag, pairs_in
from rmcif.io.guess.tables import Guessed, all_of, among
from rmcif.io.job.formula import literal, quoted
from rmcif.io.load.columns import BOUND
from rmcif.io.names import tokens, words
from rmcif.model.numbers import Mask

_MOST_LISTED: Final = 200  # links that a formula may name


class Roads:
    """`keys` are for the block, `formulas` stand in for columns, and `choices` has a convention's own costs."""

    def __init__(self, table: Guessed, choices: Choices) -> None:
        self.table, self.choices = table, choices
        self.keys: dict[str, Any] = {}
        self.formulas: dict[int, str] = {}
        self._header = header = {words(name): column for column, name in enumerate(table.names)}
        if {"link id", "from node id", "to node id"} <= header.keys():
            self._gmns()
        back = {
            header[name[8:]]: at for name, at in header.items() if name.startswith("reverse ") and name[8:] in header
        }
        if back and back.keys() & {*candidates(table), table.roles.get("capacity")}:
            self._reverse_columns(back)
        elif (
            names := sorted(header.keys() & (v.ONE_WAY | v.TWO_WAY), key=lambda x: (x in v.TWO_WAY, x))
        ) and not choices.two_way:
            self._both_ways(header[names[0]], names[0])

    def value(self, columns: Sequence[int]) -> str | list[str]:
        """The job's value for these columns, of which several are a scenario each."""
        if len(columns) > 1 and self.formulas.keys().isdisjoint(columns):
            return self.table.headers(columns)
        values = [self.formulas.get(column) or self.table.header(column) for column in columns]
        return values if len(values) > 1 else values[0]

    def _name(self, column: int) -> str:
        return quoted(self.table.header(column))

    def whole_capacities(self, lanes: int | None = None) -> None:
        """A road's capacity is a rate, under which whole units must fit."""
        table, column = self.table, self.table.roles["capacity"]
        rates = table.column(column).numbers(BOUND, "")[0].cast(pl.Float64)
        counts = None if lanes is None else table.column(lanes).numbers(BOUND, "")[0]
        times = ""
        if lanes is not None and counts is not None and (counts > 1).any():
            times, rates = f" * GREATEST({self._name(lanes)}, 1)", rates * counts.fill_null(1).clip(1)
            table.remarks.note("As in GMNS, the capacity is that of one lane, and was multiplied by 'lanes'.")
        if is_rounded := (rates > (rates + 1e-9).floor() + 1e-9).any():
            table.remarks.note("Capacities were rounded down to whole units.")
        if times or is_rounded:
            self.formulas[column] = f"FLOOR(COALESCE({self._name(column)}, inf){times} + 1e-9)"
        if lanes is not None and counts is not None and (is_shut := (counts == 0) & (rates > 0)).any():
            limit = self.formulas.get(column, f"COALESCE({self._name(column)}, inf)")
            is_stated = f"COALESCE({self._name(column)}, inf) < inf"
            self.formulas[column] = f"IF(COALESCE({self._name(lanes)}, 1) = 0 AND {is_stated}, 0, {limit})"
            table.remarks.warn(
                f"{table.cell(is_shut.arg_true()[0], lanes)}, so the link carries nothing, as in GMNS. If it is open, "
                "leave that cell empty."
            )

    def _gmns(self) -> None:
        """In GMNS, a capacity is that of one lane, a toll is no scenario, and a link has no travel time of its own."""
        table, header, choices = self.table, self._header, self.choices
        if "capacity" in table.roles:
            self.whole_capacities(header.get("lanes"))
        if choices.scenarios or choices.columns.get("cost") or not {"length", "free speed"} <= header.keys():
            return
        others = candidates(table, [header.get("toll", -1)])
        named = [column for column in others if not (v.MONEY | v.TIME).isdisjoint(tokens(table.names[column]))]
        flags = [column for column in others if column not in named and is_flag(table, column)]
        table.index |= {header.get("toll", -1), *flags}
        if costs := [column for column in others if column not in flags]:
            if not named and len(costs) == 1:
                table.remarks.warn(
                    f"{quote(table.names[costs[0]])} was taken for the cost, in place of length / free_speed. To "
                    f"confirm it, set {option('scenarios')}."
                )
            return
        length, speed = (self._name(header[name]) for name in ("length", "free speed"))
        self.formulas[len(table.names)] = f"CASE WHEN {speed} <= 0 THEN inf ELSE {length} / {speed} END"
        table.names.append("length/free_speed")
        table.cells.append(table.cells[header["length"]])
        table.remarks.note(f"The cost is the time at free speed. For another, set {option('scenarios')}.")
        self.choices = replace(choices, scenarios=table.names[-1:])

    def _reverse_columns(self, back: dict[int, int]) -> None:
        """As in pgRouting: `reverse_cost` is for the way back, and a negative cost or capacity means no such way."""
        table, capacity = self.table, self.table.roles.get("capacity")
        costs = [column for column in candidates(table) if column in back]
        if table.roles.get("cost") in costs and not self.choices.scenarios:
            self.choices = replace(self.choices, scenarios=[table.names[table.roles["cost"]]])
        costs = [column for column in costs if table.names[column] in (self.choices.scenarios or table.names)] or costs
        back, exists = {column: back[column] for column in back if column in costs or column == capacity}, []
        for side, empty in (back, -1), ({column: column for column in back}, 0):  # an empty cost forwards is a fault
            priced = " OR ".join(f"COALESCE({self._name(side[column])}, {empty}) >= 0" for column in costs)
            limited = [f"COALESCE({self._name(side[column])}, 0) >= 0" for column in back if column == capacity]
            exists.append(" AND ".join([f"({priced})" if len(costs) > 1 else priced] * bool(costs) + limited))
        self.keys = {"two_way": True, "where": f"IF(way_back, {exists[0]}, {exists[1]})"}
        for column, other in back.items():
            value = f"IF(way_back, {self._name(other)}, {self._name(column)})"
            closed = f"IF({value} < 0, inf, {value})" if len(costs) > 1 else value
            self.formulas[column] = f"COALESCE({value}, inf)" if column == capacity else closed
            table.remarks.note(f"{quote(table.names[other])} is for the way back, and a negative value means no arc.")
        table.index |= {at for at, name in enumerate(table.names) if words(name).startswith("reverse ")}
        for column in back.values():
            table.names[column], table.cells[column] = "", table.cells[column].clear(len(table.rows))

    def _both_ways(self, column: int, name: str) -> None:
        """Add the way back of each row that runs both ways, unless it has a row of its own, as in OSMnx's tables."""
        table, answers = self.table, as_text(self.table.cells[column])
        unclear = ~answers.str.contains(f"{YES}|{NO}")
        if unclear.any() and name == "directed":
            raise InputError(f"{table.cell(unclear.arg_true()[0], column)}, but must be true or false.")
        if unclear.any() and column in candidates(table):  # a scenario of that name
            return
        graph = graph_in(table)
        pairs, reverses = pairs_in(table), graph.heads * len(graph.labels) + graph.tails
        listed = np.isin(reverses, pairs) & (name != "directed")
        # Under "Two way" an empty cell is a plain no. Under "oneway" OpenStreetMap has it mean both ways.
        doubtful = np.where(answers.is_null().to_numpy(), ~listed & (name in v.ONE_WAY), unclear.fill_null(False))
        if doubtful.any():
            table.remarks.warn(
                f"{table.cell(int(doubtful.argmax()), column)}, so the row was taken to run one way, from "
                f"{quote(table.names[table.roles['tail']])} to {quote(table.names[table.roles['head']])}. Write yes or "
                "no there, and swap the ends of a row that runs backwards."
            )
        both = answers.str.contains(YES if name in v.TWO_WAY else NO).fill_null(False).to_numpy()
        if (is_odd := both & listed & ~np.isin(reverses, pairs[both])).any():
            table.remarks.warn(
                f"{table.cell(int(is_odd.argmax()), column)}, but its way back has a row, so none was added. If that "
                "row is another road, give each way a row."
            )
        if (added := both & ~listed).any():
            says_so = f"{self._name(column)} IN ({', '.join(map(literal, answers.filter(both).unique().sort()))})"
            self.keys["two_way"] = all_of(says_so, self._only(added, both & listed, column))
            table.remarks.note(f"By the column {quote(table.names[column])}, {both.sum():,} of the rows run both ways.")

    def _only(self, kept: Mask, others: Mask, column: int) -> str | None:
        """A condition on the ends that holds for the `kept` rows, and not for the `others`."""
        table = self.table
        if not others.any():
            return None
        ends = [table.roles["ends"]] if "ends" in table.roles else [table.roles["tail"], table.roles["head"]]
        texts = pl.select(pl.concat_str([table.column(end).text() for end in ends], separator=" > ")).to_series()
        links = [texts.filter(rows).unique(maintain_order=True).to_list() for rows in (kept, others)]
        if min(map(len, links)) <= _MOST_LISTED:
            joined = " || ' > ' || ".join(map(self._name, ends))
            return among(f"({joined})" if len(ends) > 1 else joined, *links)
        is_added = kept.sum() > others.sum()
        table.remarks.warn(
            f"Of the rows that run both ways by {quote(table.names[column])}, {others.sum():,} have a row for the way "
            f"back and {kept.sum():,} have none. A way back was added to {'all' if is_added else 'none'}. List every "
            "way back, or none."
        )
        return None if is_added else "FALSE"

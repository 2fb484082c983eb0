"""The numbers in a vertex table, wide or long: enough of them to tell what they mean, and how a job names them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

import numpy as np
import polars as pl
from msgspec.structs import replace as with_keys

from rmcif.errors import InputError, quote, quote_all
from rmcif.io.formats.labels import first_repeat, numbered
from rmcif.io.formats.numerals import is_number, settle_mark
from rmcif.io.guess import words as v
from rmcif.io.guess.judging.families import is_moment
from rmcif.io.guess.sites.gathered import Claim, Origin, Sites
from rmcif.io.guess.sites.header import Turned
from rmcif.io.guess.sites.words import AMOUNTS, MEANING, VARYING, gist, is_scenario_name, site_role
from rmcif.io.guess.sketch import Sketch
from rmcif.io.guess.tables import Guessed
from rmcif.io.job import parts
from rmcif.io.job.formula import literal, quoted
from rmcif.io.load.columns import AT_VERTEX, parse_together
from rmcif.io.load.vertices import AXES
from rmcif.io.names import tokens
from rmcif.model import limits
from rmcif.model.numbers import Floats, first, whole_numbers

_CURE: Final = "Keep one row for it. If the rows are its scenarios, name them in a column 'scenario' or 'date'."


def period_columns(table: Guessed) -> list[int]:
    """The columns that name each row's scenario, in a table whose vertices repeat."""
    vertex = table.roles["vertex"]
    said = {i: set(tokens(name)) for i, name in enumerate(table.names) if i != vertex}
    named = [i for i, own in said.items() if own & v.PERIODS and own <= v.PERIODS | {"of", "name", "id", "no"}]
    if not table.cells[vertex].is_duplicated().any():
        return [column for column in named if said[column] == {"scenario"}]
    return named or [column for column, own in said.items() if _may_be_period(table, column, own)][:1]


def _may_be_period(table: Guessed, column: int, said: set[str]) -> bool:
    """Whether a column such as "Delivery date" or "w/c" tells the rows of each vertex apart."""
    cells, labels = table.cells[column].cast(str), table.cells[table.roles["vertex"]]
    is_dated = all(cell and is_moment(cell) and not is_number(cell) for cell in cells[:20])
    is_named = bool(said & v.PERIODS) and not site_role(table.names[column])
    repeated = labels.to_frame("label").with_columns(period=cells).is_duplicated().any()
    return (is_dated or is_named) and cells.is_duplicated().any() and not repeated


def numbers_in(table: Guessed, columns: Sequence[int], role: str, *, whole: bool = False) -> Floats:
    """Columns x rows, with NaN for an empty cell."""
    found, cells = np.empty((len(columns), len(table.rows))), [table.column(column) for column in columns]
    parse_together([column.cells for column in cells])
    for line, column in zip(found, cells, strict=True):
        values, column = column.numbers(AT_VERTEX, f"a {MEANING[role]}")
        line[:] = values.cast(pl.Float64).to_numpy() if column.check() else 0
        if role not in (*AXES, "supply", "demand", "amount", "vertex_cost") and (line < 0).any():
            raise InputError(f"{column.cell(int((line < 0).argmax()))}, but a {MEANING[role]} cannot be negative.")
        if whole:
            whole_numbers(np.nan_to_num(line, posinf=0), column.place)
    return found


class SiteValues:
    """For each role, `numbers` is scenarios x vertices, or one line for all, with NaN where there is none."""

    def __init__(self, table: Guessed, columns: dict[str, list[int]], periods: list[int]) -> None:
        self._table, self.columns, self._periods = table, dict(columns), periods
        column = table.column(table.roles["vertex"])
        self.labels, vertex = column.labels()
        vertex, self.rows = numbered(vertex)
        self.labels = [self.labels[code] for code in column.labels()[1][self.rows]]
        self._texts = column.text().gather(self.rows).to_list()
        self._scenario, names, scenario = table.scenarios_in(periods) if periods else ("", [], 0 * vertex)
        if twice := first_repeat(vertex * max(len(names), 1) + scenario):
            one, other = table.rows[list(twice)]
            both = f"Rows {one} and {other} both give the vertex {quote(self.labels[vertex[twice[1]]])}"
            raise InputError(f"{both} in scenario {quote(names[scenario[twice[1]]])}." if names else f"{both}. {_CURE}")
        settle_mark(
            table,
            {column: role in (*AMOUNTS, "min_supply", "throughput") for role, own in columns.items() for column in own},
        )
        limits.check_table(rows=len(self.labels), columns=len(names), filled=len(vertex))
        self._by_row = {role: numbers_in(table, own, role) for role, own in columns.items()}
        self.numbers, self._names, self.is_negated = dict(self._by_row), dict[str, list[str]](), False
        for role, own in columns.items():
            if len(own) > 1 and (periods or (~np.isnan(self.numbers[role])).sum(axis=0).max() < 2):
                self._add_up(role)  # each vertex has its own column
            elif len(own) > 1:
                self._names[role] = [table.names[column] for column in own]
            if periods:
                spread = np.full((len(names), len(self.labels)), np.nan)
                spread[scenario, vertex] = self.numbers[role][0]
                low, high = np.fmin.reduce(spread), np.fmax.reduce(spread)
                is_series = role in ("demand", "amount") or (role in VARYING and (low < high).any())
                self.numbers[role] = spread if is_series else high[np.newaxis]
                self._names |= {role: names} if is_series else {}

    def _add_up(self, role: str) -> None:
        numbers = self.numbers[role]
        self.numbers[role] = np.where(np.isnan(numbers).all(axis=0), np.nan, np.nansum(numbers, axis=0))[np.newaxis]
        self._names.pop(role, None)

    def settle_signs(self, *, positive: bool) -> None:
        """The one amount of a table may have both signs: a supply if it is plain, and a demand as in networkx."""
        for role in [role for role in ("demand", "amount") if (self._by_row.get(role, np.empty(0)) < 0).any()]:
            is_alone = self.numbers.keys() & AMOUNTS <= {role, "capacity"} and (self.numbers[role] > 0).any()
            if positive or (role == "demand" and not is_alone):
                i, row = first(self._by_row[role] < 0)
                raise InputError(
                    f"{self._table.place(row, self.columns[role][i])} is negative, but a demand must not be."
                )
            self.is_negated = role == "demand"
            self.numbers["supply"], self.columns["supply"] = (
                self.numbers.pop(role) * (1 - 2 * self.is_negated),
                self.columns.pop(role),
            )
            self._names |= {"supply": self._names.pop(role)} if role in self._names else {}
            self._table.remarks.notes += ["A negative demand is a supply."] * self.is_negated

    def claims(self, sites: Sites, sketch: Sketch) -> dict[str, list[Claim | None]]:
        """For each role, what each vertex has. What differs by scenario is matched to the scenarios of the costs."""
        table, found = self._table, {}
        for role, columns in self.columns.items():
            listed, names, has_gaps = self._names.get(role, []), None, False
            if (
                role == "vertex_cost"
                and listed
                and not self._periods
                and {*map(gist, listed)}.isdisjoint(map(gist, sites.names))
            ):
                self._add_up(role)  # costs that are named after no scenario are parts of one
            elif listed:
                if len(sites.names) == 1 < len(listed) and not (self._periods or "probabilities" in sketch.job.model):
                    self._doubt_scenarios(listed, role)
                order = sites.order(listed)
                self.numbers[role] = numbers = self.numbers[role][order]
                columns = columns if self._periods else [columns[i] for i in order]
                names = dict(zip((listed[i] for i in order), sites.names, strict=True)) if len(order) > 1 else None
                if has_gaps := bool((gaps := np.isnan(numbers) & ~np.isnan(numbers).all(axis=0)).any()):
                    scenario, vertex = first(gaps)
                    more = f", as were {gaps.sum() - 1:,} more such gaps" if gaps.sum() > 1 else ""
                    table.remarks.warn(
                        f"{quote(self.labels[vertex])} has no {MEANING[role]} in scenario "
                        f"{quote(sites.names[scenario])}. That was taken for 0{more}. To confirm it, write 0."
                    )
            given = np.asarray(~np.isnan(self.numbers[role]).all(axis=0))
            block, value = self._stated(sketch, columns, names, is_negated=self.is_negated and role == "supply")
            is_formula = "COALESCE(" in str(value)
            covers = [
                text for text, own in zip(self._texts, given, strict=True) if own or is_formula or role == "supply"
            ]
            origin = Origin(
                with_keys(block, sum=bool(has_gaps and isinstance(block.scenario, str))),
                value,
                covers,
                role == "supply",
            )
            numbers = np.nan_to_num(self.numbers[role], posinf=np.inf)
            lows, highs = (
                [int(x) if x.is_integer() else x for x in line.tolist()]
                for line in (numbers.min(axis=0), numbers.max(axis=0))
            )
            pairs = zip(lows, highs, self._texts, given.tolist(), strict=True)
            found[role] = [
                Claim(low, high, ((origin, text),)) if own or role == "supply" else None
                for low, high, text, own in pairs
            ]
        return found

    def _doubt_scenarios(self, listed: list[str], role: str) -> None:
        """Where the costs have no scenarios to match, these may as well be products."""
        table = self._table
        corner = [table.whole.names[table.whole.roles["scenario"]]] if isinstance(table, Turned) else []
        if not any(map(is_scenario_name, [*corner, *listed[:20]])):
            table.remarks.warn(
                f"{quote_all(listed, 4)} were taken for scenarios of one {MEANING[role]}, and not added up. To confirm "
                "it, put the word 'scenario' in their names."
            )

    def _stated(
        self, sketch: Sketch, columns: list[int], names: dict[str, str] | None, *, is_negated: bool
    ) -> tuple[parts.Vertices, str | list[str]]:
        """The block and the value for these columns. `names` has the job's scenario for each of the table's."""
        table, changes = self._table.copy(), {old: new for old, new in (names or {}).items() if old != new}
        if isinstance(table, Turned):
            return table.stated(sketch, columns, changes if names else None, is_negated=is_negated)
        terms = [f"{'-' * is_negated}COALESCE({quoted(table.header(column))}, 0)" for column in columns]
        value: str | list[str] = table.header(columns[0]) if len(terms) == 1 and not is_negated else " + ".join(terms)
        scenario: str | list[str] | None = None
        if names and self._periods:
            scenario = self._scenario
            if changes and len(self._periods) > 1:
                cases = " ".join(f"WHEN {literal(old)} THEN {literal(new)}" for old, new in changes.items())
                scenario = f"CASE {scenario} {cases} ELSE {scenario} END"
            table.read_as(self._scenario, changes if len(self._periods) == 1 else {})
        elif names:
            value = terms if is_negated else table.headers(columns)
            scenario = (
                None if not is_negated and [*names.values()] == [*map(table.header, columns)] else [*names.values()]
            )
        return parts.Vertices(
            table=sketch.add(table), vertex=table.header(table.roles["vertex"]), scenario=scenario
        ), value

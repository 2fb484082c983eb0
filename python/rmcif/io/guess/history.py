"""A history: a row for each scenario, and a column for each arc, under a header such as "Leeds -> York"."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from msgspec.structs import replace as with_keys

from rmcif.errors import quote_all
from rmcif.io.formats.labels import ARROW, SPELT_OUT
from rmcif.io.formats.numerals import settle_mark
from rmcif.io.formats.sheet import Fit, NoTable, Rows
from rmcif.io.guess import words as v
from rmcif.io.guess.judging.families import is_moment
from rmcif.io.guess.reading import Reading
from rmcif.io.guess.sketch import Sketch
from rmcif.io.guess.tables import Guessed, among
from rmcif.io.job import parts
from rmcif.io.names import is_unnamed, positions, tokens


def _arcs(names: Sequence[str]) -> dict[int, Sequence[str]]:
    """The ends that each header names. A bare hyphen joins two only beside a column of dates or the like."""
    is_dated = bool(names) and not v.PERIODS.isdisjoint(tokens(names[0]))
    found: dict[int, Sequence[str]] = {}
    for column, name in enumerate(names):
        spelt = SPELT_OUT.search(name := name[:200])
        ends = spelt.groups() if spelt else re.split(ARROW, name)
        ends = name.split("-") if len(ends) == 1 and is_dated and not is_moment(name) else ends
        if len(ends) == 2 and all(ends) and (is_dated or spelt or not re.search(r"\s[-–—]\s", name)):
            found[column] = ends
    return found


class History:
    """Most headers name an arc. The first other column, if there is one, names the scenarios."""

    def find(self, rows: Rows) -> tuple[Fit, int] | None:
        for at, row in enumerate(rows[:10]):
            if (count := len(_arcs(row))) > 1 and count >= sum(map(bool, row)) - 3:
                return (count,), at
        return None

    def roles(self, names: Sequence[str], sample: Rows) -> dict[str, int]:
        return {} if 0 in _arcs(names) else {"scenario": 0}

    def no_header(self, rows: Rows) -> NoTable:
        return NoTable("No header names arcs.")


def read_history(table: Guessed, sketch: Sketch) -> Reading:
    columns = list(_arcs(table.names))
    table.skip(np.flatnonzero(~np.any([table.cells[column].is_not_null().to_numpy() for column in columns], axis=0)))
    table.tidy(list(table.roles))
    scenario, names = "'row ' || row", [f"row {row}" for row in table.rows]
    if table.roles:
        periods = [i for i in range(columns[0]) if not i or not v.PERIODS.isdisjoint(tokens(table.names[i]))]
        value, distinct, _ = table.scenarios_in(periods)
        scenario, names = (value, distinct) if len(distinct) == len(names) else (scenario, names)
    chosen = sketch.choices.scenarios
    kept = [names[i] for i in positions(chosen, names, "scenario")] if chosen else names
    where = among(table.operand(scenario), kept, sorted({*names} - {*kept}))
    settle_mark(table, dict.fromkeys(columns, False))
    unpivot = parts.Unpivot(table.headers(columns, is_open=True), "arc", "cost")
    has_twins = len({table.names[column] for column in columns}) < len(columns)
    block = parts.Arcs(
        table=sketch.add(table, unpivot=unpivot), where=where, ends="arc", scenario=scenario, cost="cost"
    )
    block = with_keys(block, id=["column"] if has_twins else None, missing=sketch.choices.missing)
    reading = replace(Reading.of(table, sketch, [block]), names=tuple(kept))
    reading.check_costs(table, (), columns)
    reading.remarks.notes.insert(
        0, f"Each row is a scenario, and each column an unlimited arc: {quote_all(names, shown=3)}."
    )
    if unused := [x for i, x in enumerate(table.names) if i > columns[0] and i not in {*columns} and not is_unnamed(x)]:
        reading.remarks.note(f"Columns left out: {quote_all(unused)}.")
    return reading

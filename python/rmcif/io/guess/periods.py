"""Telling a log, whose rows for one arc are its scenarios, from a table whose rows are parallel arcs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

import polars as pl

from rmcif.errors import InputError, nearest, option, quote
from rmcif.io.formats.labels import combined, count_distinct
from rmcif.io.guess import words as v
from rmcif.io.guess.choices import Choices
from rmcif.io.guess.judging.accounting import names_a_scenario
from rmcif.io.guess.judging.columns import candidates, pairs_in, services_in
from rmcif.io.guess.judging.families import is_moment
from rmcif.io.guess.judging.headers import hint, is_id
from rmcif.io.guess.tables import Guessed
from rmcif.io.names import is_unnamed, tokens, words
from rmcif.model.numbers import Ints

_FEWEST_ARCS: Final = 4  # fewer may share their values by chance


def scenario_columns(table: Guessed, choices: Choices) -> list[int]:
    """The columns that name each row's scenario, such as a date and an hour. A wide table has none."""
    if "scenario" in table.roles:
        besides = [table.roles[role] for role in ("scenario", "arc", "probability") if role in table.roles]
        return [table.roles["scenario"]] if "cost" in table.roles or candidates(table, besides) else []
    taken = {table.roles.get(role) for role in ("tail", "head", "capacity", "lower", "cost", "arc")}
    free = [i for i, name in enumerate(table.names) if i not in taken and not is_unnamed(name)]
    periods = [column for column in free if _is_period(table, column)][:4]
    keys = [column for column in free[:8] if column not in periods and len(free) < 20]
    if "scenario" in choices.columns or not (periods or keys):
        return []
    pairs, rows = pairs_in(table), len(table.rows)
    if (arcs := count_distinct(pairs)) == rows:
        return []

    telling: list[int] = []
    told = arcs
    for column in periods:
        if (count := count_distinct(combined(pairs, [table.cells[c] for c in (*telling, column)]))) > told:
            telling, told = [*telling, column], count
    costs = candidates(table, periods)
    named = choices.scenarios and all(str(name) in table.names for name in choices.scenarios)
    if telling and not named:
        is_wide = _are_scenarios(table, costs) or ("cost" not in choices.columns and _has_named_case(table, costs))
        is_log = 4 * rows >= 5 * arcs and not is_wide and not _are_quotes(table, pairs, telling)
        # Beside a capacity, a year may as well be when each of several pipes was laid.
        may_be_age = [words(table.names[column]) for column in telling] == ["year"] and "capacity" in table.roles
        if is_log and not may_be_age:
            return telling
        if is_log and (choices.missing or choices.scenarios or told == arcs * table.cells[telling[0]].n_unique()):
            return _taken(table, telling[0])
        _warn(table, telling[0])
    elif not named and 2 * arcs <= rows:
        return _unknown_period(table, pairs, keys, costs)
    return []


def _unknown_period(table: Guessed, pairs: Ints, columns: Sequence[int], costs: Sequence[int]) -> list[int]:
    """A column under any header in which each arc has each value once. Without limits, parallel arcs are pointless."""
    arcs = count_distinct(pairs)
    for column in columns:
        name, cells, others = table.names[column], table.cells[column], [own for own in costs if own != column]
        if column not in costs and nearest(words(name), ["scenario"], cutoff=0.8):
            raise InputError(
                f"The arcs repeat, so the column {quote(name)} may name the scenarios. If it does, set "
                f"{_cure(table, column)}. If not, name the cost columns with {option('scenarios')}."
            )
        if v.singular(tokens(name)) & (v.SERVICES | v.MONEY) or is_id(name) or hint(name) or not others:
            continue
        if (column in costs and arcs < _FEWEST_ARCS) or cells.n_unique() * arcs > 1.25 * len(pairs):
            continue
        if count_distinct(combined(pairs, [cells])) < len(pairs) or _are_scenarios(table, others):
            continue
        if len(others) > 1 or "capacity" in table.roles or arcs < _FEWEST_ARCS or cells.has_nulls():
            if v.VALIDITY.isdisjoint(tokens(name)):  # an old rate beside a new one has a doubt of its own
                _warn(table, column)
            break
        return _taken(table, column)
    return []


def _taken(table: Guessed, column: int) -> list[int]:
    table.remarks.warn(
        f"The arcs repeat, so the column {quote(table.names[column])} was taken to name the scenarios. To confirm it, "
        f"set {_cure(table, column)}. For parallel arcs, set {option('columns', {'scenario': None})}."
    )
    return [column]


def _has_named_case(table: Guessed, costs: Sequence[int]) -> bool:
    """Whether there are several prices, of which one is a scenario's, as in "cost" and "winter cost"."""
    prices = [table.names[column] for column in costs if not v.MONEY.isdisjoint(tokens(table.names[column]))]
    return len(prices) > 1 and any(map(names_a_scenario, prices))


def _is_period(table: Guessed, column: int) -> bool:
    said, cells = set(tokens(table.names[column])), table.cells[column]
    if said & v.VALIDITY:
        return False
    if said & v.PERIODS and said <= v.PERIODS | v.FROM | v.PERIOD_FILLER:
        return True
    # A time of day and a travel time look alike, so only the header can tell them apart.
    if cells.dtype != pl.String or said & (v.TIME - {"time"} | v.LEAD | v.MONEY | v.JOURNEYS):
        return False
    top = cells.drop_nulls()[:20]
    is_fraction = top.str.contains(r"^[0-9]+[.,][0-9]+$").any()
    return len(top) > 0 and not is_fraction and all(map(is_moment, top)) and len(candidates(table, [column])) > 0


def _are_scenarios(table: Guessed, costs: Sequence[int]) -> bool:
    """Whether several columns are costs, with nothing to single one out."""
    said = [set(tokens(table.names[column])) for column in costs]
    if sum(is_moment(table.names[column]) for column in costs) > 1:
        return True
    plain = [words for words in said if not words & (v.MONEY | v.TIME | v.UNITS | v.MOST | v.LEAST | v.LIMIT)]
    return len(plain) > 1 and not any(words & (v.MONEY | v.TIME) for words in said)


def _are_quotes(table: Guessed, pairs: Ints, periods: Sequence[int]) -> bool:
    """Whether each row is another carrier's offer for its lane, and the dates are only those of the offers."""
    carriers = [table.cells[column] for column in services_in(table)]
    if not carriers or count_distinct(combined(pairs, carriers)) < len(pairs):
        return False
    scenarios = count_distinct(combined(0 * pairs, [table.cells[column] for column in periods]))
    return 4 * len(pairs) < 3 * scenarios * count_distinct(pairs)


def _cure(table: Guessed, column: int) -> str:
    return option("columns", {"scenario": table.names[column]})


def _warn(table: Guessed, column: int) -> None:
    table.remarks.warn(
        f"Rows with the same ends were taken for parallel arcs. If the column {quote(table.names[column])} names "
        f"their scenarios, set {_cure(table, column)}."
    )

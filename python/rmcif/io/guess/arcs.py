"""A table with the ends of an arc in each row: wide, with a column for each scenario, or long, with a row for each."""

from __future__ import annotations

from collections.abc import Sequence, Sized
from dataclasses import replace
from itertools import islice, permutations
from typing import Any, Final

import polars as pl

from rmcif.errors import InputError, option, quote, quote_all
from rmcif.io.formats.labels import combined, count_distinct
from rmcif.io.formats.numerals import is_duration, settle_mark
from rmcif.io.formats.sheet import NoTable
from rmcif.io.formats.table import as_text
from rmcif.io.guess import words as v
from rmcif.io.guess.choices import Choices, is_table
from rmcif.io.guess.header import Named
from rmcif.io.guess.judging.accounting import (
    cost_doubts,
    superseded_rows,
    telling_columns,
    unused_doubts,
)
from rmcif.io.guess.judging.bounds import capacities_by_scenario, take_bounds
from rmcif.io.guess.judging.columns import candidates, pairs_in, services_in
from rmcif.io.guess.judging.evidence import Evidence
from rmcif.io.guess.judging.headers import is_id
from rmcif.io.guess.judging.lanes import (
    is_as_written,
    repeated_rows,
    warn_of_closed_rows,
    warn_of_lost_scenarios,
    warn_of_prices,
    warn_of_totals,
)
from rmcif.io.guess.judging.scenarios import scenarios_among
from rmcif.io.guess.periods import scenario_columns
from rmcif.io.guess.reading import Reading
from rmcif.io.guess.roads import Roads
from rmcif.io.guess.sketch import Sketch
from rmcif.io.guess.tables import Guessed, all_of, among, tables
from rmcif.io.job import parts
from rmcif.io.job.formula import literal, quoted
from rmcif.io.load.columns import BOUND
from rmcif.io.names import is_unnamed, positions, tokens, words
from rmcif.model.scenarios import checked_names

_OWN: Final = ("capacity", "lower", "overflow", "change_cost", "current")  # roles that are keys of a block too
NO_CAPACITY: Final = "There is no capacity column, so every arc is unlimited."


def tidy_ends(table: Guessed) -> dict[str, Any]:
    """Leave a table whose every row has both ends, each in a column of its own. Returns the block's keys for them."""
    if (column := table.roles["tail"]) == table.roles["head"]:
        table.tidy(("tail",))
        table.roles["ends"] = column
        table.roles["tail"], table.roles["head"] = len(table.names), len(table.names) + 1
        table.cells += [end.text() for end in table.column(column).split()]
        table.names += ["from", "to"]
        table.tidy(("tail", "head"))
        return {"ends": table.header(column)}
    for end, other in permutations((table.roles["tail"], table.roles["head"])):
        table.fill_down(end, other)
    table.tidy(("tail", "head"))
    return {end: table.header(table.roles[end]) for end in ("tail", "head")}


def read_arcs(table: Guessed, sketch: Sketch) -> Reading:
    weights = _weights_row(table)
    keys = tidy_ends(table)
    table.refuse_unnamed()
    roads = Roads(table, sketch.choices)
    warn_of_totals(table, [table.roles["tail"], table.roles["head"]])
    _settle_later_roles(table, sketch)
    keys |= roads.keys
    periods = scenario_columns(table, roads.choices)
    count = _count_weights(weights, sketch)
    reading = _long(table, sketch, keys, roads, periods) if periods else wide(table, sketch, keys, roads, count)
    if weights is not None and not periods:
        for name in (name for name in reading.names if not weights.cells[table.names.index(name)].count()):
            raise InputError(f"{quote(name)} has no probability. If it is no scenario, set {option('scenarios')}.")
        end = next(table.roles[role] for role in ("tail", "head") if weights.cells[table.roles[role]].count())
        unpivot = parts.Unpivot(list(reading.names), "scenario", "probability")
        where = f"{quoted(table.header(end))} = {literal(weights.cells[end][0])}"
        name = sketch.add(weights, unpivot=unpivot)
        reading.scenarios = parts.Scenarios(table=name, where=where, scenario="scenario", probability="probability")
        reading.remarks.note(f"The scenarios' probabilities are in row {weights.rows[0]}.")
    if not periods and (warning := repeated_rows(table, reading.draft)):
        reading.remarks.warn(warning)
    return reading


def read_guessed(table: Guessed, sketch: Sketch) -> Reading:
    """The same, for ends that were picked for their kinds or their place alone."""
    ends = {role: table.names[table.roles[role]] for role in ("tail", "head")}
    guess = (
        f"Arcs were taken to run from {quote(ends['tail'])} to {quote(ends['head'])}. To confirm it, set "
        f"{option('columns', ends)}."
    )
    try:
        reading = read_arcs(table, sketch)
    except InputError as error:
        raise type(error)(f"{error} ({guess})") from None
    reading.guesses, reading.is_backwards = [guess], table.roles["tail"] > table.roles["head"]
    return reading


def wide(table: Guessed, sketch: Sketch, keys: dict[str, Any], roads: Roads, weights: int | None = None) -> Reading:
    """A table with a column for each scenario. `weights` is how many probabilities were given, if any."""
    choices = roads.choices
    if "overflow" not in choices.columns and words(table.names[table.roles.get("overflow", 0)]) == "overflow":
        is_price = capacities_by_scenario(table, candidates(table))  # and else it may name a scenario
        table.roles = {role: column for role, column in table.roles.items() if role != "overflow" or is_price}
    named = choices.scenarios or [name for name in [choices.columns.get("cost")] if name]
    chosen = [column for column in positions(named, table.names, "column") if not is_unnamed(table.names[column])]
    for role in (role for role in ("tail", "head", "capacity", "lower") if table.roles.get(role) in chosen):
        raise InputError(f"{quote(table.names[table.roles[role]])} is the {role} column, and no scenario.")
    free = candidates(table)
    own = {} if "capacity" in table.roles | choices.columns else capacities_by_scenario(table, free)
    evidence = Evidence(table, free)
    # Bounds are sought even where the scenarios are named, since one that goes unnoticed leaves every arc unlimited.
    rest = take_bounds(table, [c for c in free if c not in {*chosen, *own.values()}], choices, evidence)
    if not (costs := chosen or list(own) or scenarios_among(table, _one_unit(table, rest), evidence, weights)):
        raise NoTable(
            f"No column of costs was found among {quote_all(table.names, shown=30)}. Text, ids, distances and the "
            f"like are left out: name the cost columns with {option('scenarios')}."
        )
    if own and (lacking := [table.names[column] for column in costs if column not in own]):
        raise InputError(f"Other scenarios have a column of capacities, but {quote(lacking[0])} has none.")
    names, limits = checked_names([table.names[column] for column in costs]), [own[column] for column in costs if own]
    keys |= {"cost": roads.value(costs), **({"capacity": roads.value(limits)} if limits else {})}
    if len(costs) > 1 and (roads.formulas or names != tuple(map(table.header, costs))):
        keys["scenario"] = list(names)
    if limits:
        table.remarks.note(f"Their capacities: {quote_all([table.names[column] for column in limits], shown=30)}.")
    if not chosen:
        warn_of_prices(
            table,
            [c for c in range(len(table.names)) if c not in free or "%" in table.names[c]],
            costs,
            option("scenarios"),
        )
    if not (chosen or choices.columns or sketch.job.model.keys() & {"current", "change_cost"}):
        warn_of_lost_scenarios(table, [*costs, *limits])
    sentence = f"Columns taken as scenarios: {quote_all(names, shown=30)}."
    return replace(_reading(table, sketch, keys, roads, costs, limits, sentence), names=names)


def _long(table: Guessed, sketch: Sketch, keys: dict[str, Any], roads: Roads, periods: list[int]) -> Reading:
    cost, roles = _cost_column(table, periods, roads.choices), table.roles
    keys["scenario"], names, scenario = table.scenarios_in(periods)
    warn_of_totals(table, periods)
    if "cost" not in roads.choices.columns and v.TOTALS.isdisjoint(tokens(table.names[cost])):
        warn_of_prices(table, range(len(table.names)), [cost, *periods], option("columns", {"cost": table.names[cost]}))
    if roads.choices.scenarios is not None:
        kept = [names[i] for i in positions(roads.choices.scenarios, names, "scenario")]
        where = among(table.operand(keys["scenario"]), kept, [name for name in names if name not in {*kept}])
        keys["where"], names = all_of(keys.get("where"), where), kept
    for column, name in enumerate(table.names):
        # A plain id may as well number the rows, so it counts only if it repeats.
        if is_id(name) and table.cells[column].is_duplicated().any():
            roles.setdefault("arc", column)
    services = [column for column in services_in(table) if table.cells[column].dtype == pl.String]
    if "arc" not in roles and services and count_distinct(combined(pairs_in(table), [scenario])) < len(scenario):
        keys["id"] = list(map(table.header, services))
    elif "arc" not in roles:
        keys["id"] = None
    where = " and ".join(quote(table.names[column]) for column in periods)
    sentence = f"Scenarios in the column {where}, with costs in {quote(table.names[cost])}: {quote_all(names, 30)}."
    used = [*periods, *(roles[role] for role in ("probability",) if role in roles)]
    reading = _reading(table, sketch, keys | {"cost": roads.value([cost])}, roads, [cost], [], sentence, used)
    if "probability" in roles:
        block, header = reading.blocks[0], table.header(roles["probability"])
        reading.scenarios = parts.Scenarios(table=block.table, scenario=block.scenario, probability=header)
    return replace(reading, names=tuple(names))


def _cost_column(table: Guessed, periods: Sequence[int], choices: Choices) -> int:
    roles = table.roles
    free = candidates(table, [*periods, *(roles[role] for role in ("arc", "probability") if role in roles)])
    found = take_bounds(table, free, choices, Evidence(table, free))
    if "cost" in roles:
        return roles["cost"]
    said = {column: set(tokens(table.names[column])) for column in found}
    found = [column for column in found if not said[column] & v.QUALITY] or found
    money, times = ([column for column in found if said[column] & kind] for kind in (v.MONEY, v.TIME))
    if len(best := money or times or found) > 1:
        raise InputError(
            f"Any of {quote_all([table.names[column] for column in best])} may be the cost in this long table. "
            f"Choose with {option('columns', {'cost': ...})}."
        )
    if not best:
        raise InputError(f"No column of costs was found. Name it with {option('columns', {'cost': ...})}.")
    return best[0]


def _reading(
    table: Guessed,
    sketch: Sketch,
    keys: dict[str, Any],
    roads: Roads,
    costs: list[int],
    limits: list[int],
    sentence: str,
    used: Sequence[int] = (),
) -> Reading:
    """Give the block its bounds and the user's other columns, load it, and say how the columns were read."""
    names, own = table.names, {role: table.roles[role] for role in _OWN if role in table.roles}
    if "where" not in roads.keys:  # in pgRouting, -1 is no arc
        settle_bounds(table, [*costs, *own.values()], limits)
    taken = {*costs, *limits, *used, *own.values(), table.roles["tail"], table.roles["head"]}
    unused = [i for i, name in enumerate(names) if i not in taken and (name or table.cells[i].count())]
    is_named = bool(roads.choices.columns.get("cost") or (roads.choices.scenarios and not used))
    warn_of_closed_rows(table, unused)
    table.remarks.warnings += [
        *islice(cost_doubts(table, [] if is_named else costs), 1),
        *islice(unused_doubts(table, unused, are_costs_named=is_named), 3),
        *islice(telling_columns(table, unused, costs), 1),
        *islice(superseded_rows(table, [] if used else unused), 1),
    ]
    keys = {role: roads.value([column]) for role, column in own.items()} | shown(table, unused) | keys
    reading = Reading.of(table, sketch, [parts.Arcs(table=sketch.add(table), missing=sketch.choices.missing, **keys)])
    notes = [sentence] + [
        f"The column {quote(names[column])} is the {role.replace('_', ' ').replace('lower', 'lower bound')}."
        for role, column in own.items()
        if words(names[column]) != role
    ]
    if unused:
        listed = quote_all([names[i] or "(unnamed)" for i in unused], shown=30)
        notes.append(f"Columns shown in results, but otherwise left out: {listed}.")
    reading.remarks.notes[:0] = notes + [NO_CAPACITY] * ("capacity" not in keys)
    reading.check_costs(table, [names[column] for column in costs], costs)
    return reading


def shown(table: Guessed, unused: Sequence[int]) -> dict[str, Any]:
    """The keys that carry the user's other columns along, of which one may be the arcs' id."""
    carried = [i for i in unused if not is_unnamed(table.names[i]) and table.cells[i].count()][:50]
    ids = [i for i in carried if i == table.roles.get("arc")] or [i for i in carried if is_id(table.names[i])]
    return {"show": list(map(table.header, carried)) or None, "id": table.header(ids[0]) if ids else None}


def settle_bounds(table: Guessed, others: Sequence[int], capacities: Sequence[int]) -> None:
    """Settle the decimal mark, and -1. Many programs write that for no bound, but a lower bound may truly be -1."""
    lowers, uppers = ([table.roles[role]] if role in table.roles else [] for role in ("lower", "capacity"))
    bounds = [*lowers, *(uppers := list(capacities) or uppers)]
    settle_mark(table, dict.fromkeys(others, False) | dict.fromkeys(bounds, True))
    values = {column: table.column(column).numbers(BOUND, "")[0] for column in bounds}
    least = {column: own.min() for column, own in values.items() if own.count()}
    if min(least.values(), default=0) != -1:  # type: ignore[type-var]
        return
    if -1 in map(least.get, uppers):
        names = quote_all([table.names[column] for column in bounds])
        table.remarks.warn(f"-1 in {names} was taken for no bound. To say so plainly, leave those cells empty.")
        for column, own in values.items():
            table.read_as(
                table.header(column), dict.fromkeys(as_text(table.cells[column].filter(own == -1).unique()), "")
            )
    else:
        table.remarks.warn(
            f"{table.cell((values[lowers[0]] == -1).arg_true()[0], lowers[0])}, which lets one unit run backwards. If "
            "-1 stands for no bound, leave those cells empty."
        )


def _one_unit(table: Guessed, columns: Sequence[int]) -> list[int]:
    """Durations cannot be set beside plain numbers, whose unit is unknown, and so are left out beside them."""
    durations = [column for column in columns if is_duration(table.cells[column])]
    if len(durations) in (0, len(columns)):
        return list(columns)
    for name in (table.names[column] for column in durations):
        if not set(tokens(name)) & (v.LEAD | v.FROM | v.TO):
            table.remarks.warn(f"{quote(name)} holds times, and was left out. To use it, give it as plain numbers.")
    return [column for column in columns if column not in durations]


def _weights_row(table: Guessed) -> Guessed | None:
    """Take a row "Probability" out of a table of arcs. It has no ends, and a weight under each scenario."""
    ends = [table.cells[table.roles[role]] for role in ("tail", "head")]
    if not any(end.has_nulls() for end in ends):
        return None
    texts = pl.select(pl.concat_str([end.cast(pl.String) for end in ends], ignore_nulls=True)).to_series()
    if len(rows := texts.str.contains(v.PATTERNS["weights"]).arg_true().to_numpy()) != 1:
        return None
    (row := table.copy()).take(rows)
    table.skip(rows)
    return row


def _count_weights(row: Guessed | None, sketch: Sketch) -> int | None:
    """How many scenarios have a probability: by the caller's keyword, or else in the table's own `row`."""
    given = sketch.job.model.get("probabilities")
    if given is None:
        return None if row is None else sum(cells.count() for cells in row.cells) - 1
    if not is_table(given):
        return len(given) if isinstance(given, Sized) else None
    for table in tables(sketch.areas(given), Named(("weight",), [(name,) for name in v.SPELLINGS["weights"]])):
        is_total = table.first_cells().str.contains("(?i)^(total|sum)$").fill_null(False)
        return table.cells[table.roles["weight"]].filter(~is_total).count()
    return None


def _settle_later_roles(table: Guessed, sketch: Sketch) -> None:
    """The first release knew no price of change or overflow, and no plan of today. Its readings stand, with a doubt."""
    choices, roles = sketch.choices, table.roles
    if {"current", "change_cost"} & (sketch.job.model.keys() | choices.columns.keys()) or "overflow" in choices.columns:
        return
    has_change = {"current", "change_cost"} <= roles.keys()
    if choices.scenarios and all(str(name) in table.names for name in choices.scenarios):
        for role in ("change_cost",) * has_change + ("overflow",) * ("overflow" in roles):
            table.index |= {roles[role]}
            name = table.names[roles.pop(role)]
            table.remarks.warn(
                f"{quote(name)} was left out, since the costs are named. To charge it, set "
                f"{option('columns', {role: name})}."
            )
    elif "current" in roles and not has_change and words(name := table.names[roles["current"]]) == "current plan":
        if is_scenario := is_as_written(table):
            del roles["current"]
        table.remarks.warn(
            f"{quote(name)} was taken for {'a scenario' if is_scenario else 'the flow of today'}. For today's flow, "
            f"set {option('columns', {'current': name})}. For a scenario, set {option('columns', {'current': None})}."
        )

"""What a reading of a table of arcs has not accounted for. These checks change no reading: each yields doubts."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import Final

import polars as pl

from rmcif.errors import option, quote, quote_all
from rmcif.io.formats.labels import combined, count_distinct, first_repeat
from rmcif.io.formats.numerals import is_duration, is_number
from rmcif.io.formats.table import as_text
from rmcif.io.guess import words as v
from rmcif.io.guess.judging.columns import is_flag, numeric, pairs_in, rough, sampled, services_in
from rmcif.io.guess.judging.evidence import Evidence
from rmcif.io.guess.judging.families import is_moment, members
from rmcif.io.guess.judging.headers import attributes
from rmcif.io.guess.tables import Guessed, states_terms
from rmcif.io.names import tokens

_CHECKED: Final = 100  # columns, and distinct cells of each
_FEW_ROWS: Final = 8  # in fewer, columns go together by chance
_TIMES: Final = 4  # by which the typical costs of two kinds of row may differ without remark
_OF_SCENARIOS: Final = v.USUAL | v.EVENTS | v.LEVELS | v.CONDITIONS
_OTHER_QUANTITIES: Final = v.PARTS | v.GAINS | v.SUPERSEDED
_NOT_GOODS: Final = v.DISTANCES | v.TIME | v.YEARLY | {"hour", "hr", "h", "day", "week", "month", "year", "yr"}


def cost_doubts(table: Guessed, costs: Sequence[int]) -> Iterator[str]:
    """Whether each guessed cost is a price for one unit of what the capacity counts."""
    capacity = table.names[table.roles["capacity"]] if "capacity" in table.roles else ""
    counted, cure = _goods(tokens(capacity)), "Give the cost of one unit in a column, or as a formula in a job."
    for name in (table.names[column] for column in costs[:_CHECKED]):
        said = tokens(name)
        if _is_not_by_unit(said) or (len(costs) == 1 and said[:1] in (("fixed",), ("setup",)) and "rate" not in said):
            yield f"{quote(name)} was taken for the whole cost of each unit sent. {cure}"
        elif counted and _goods(_after_per(said)) and counted.isdisjoint(_goods(_after_per(said))):
            yield f"{quote(name)} and {quote(capacity)} were taken to count the same unit. If they don't, convert one."
    if costs and not v.MONEY.isdisjoint(title := tokens(table.title)) and not v.DISTANCES.isdisjoint(title):
        yield f"The title is {quote(table.title)}, but the costs were taken for those of a whole arc. {cure}"
    if len(costs) > 1 and (word := _unknown_quantity([table.names[column] for column in costs[:_CHECKED]])):
        yield (
            f"Nothing is known of {quote(word)}, which was taken for the cost of each unit sent, to be made small. "
            f"To confirm it, set {option('scenarios')}."
        )


def _unknown_quantity(headers: Sequence[str]) -> str | None:
    """The word that all the headers share, as in "Spring RPM" and "Fall RPM", if it is not known to mean a cost."""
    said = [tokens(header) for header in headers]
    shared = [word for word in said[0] if word.isalpha() and all(word in own for own in said)]
    rest = {word for own in said for word in own if word not in shared}
    is_in_names = all(x.isdigit() or len(x) == 1 for x in rest) or "upper" in rest  # "Future 2", "Upper Rhine"
    if not shared or is_in_names or any(len(word) < 3 or v.singular((word,)) & v.KNOWN for word in shared):
        return None
    return next((own for own in re.findall(r"\w+", headers[0]) if tokens(own) == (shared[0],)), shared[0])


def mixed_quantities(table: Guessed, costs: Sequence[int], evidence: Evidence) -> Iterator[str]:
    """Whether the scenarios look like one quantity, by their headers and their sizes."""
    said = {column: set(tokens(table.names[column])) for column in costs[:_CHECKED]}
    family = {c for c, member in zip(said, members([table.names[c] for c in said]), strict=True) if member}
    plain = [column for column in said if not names_a_scenario(table.names[column])]
    priced = [column for column in plain if said[column] & v.MONEY]
    units = {column: _unit(table.names[column]) for column in said}
    for column, own in said.items():
        others = [other for other in said if other != column]
        unlike = [c for c in others if any(a and b and a != b for a, b in zip(units[column], units[c], strict=True))]
        if own & v.TIME - {"days", "hours"} and not own & (v.MONEY | v.EXTRAS):
            unlike += [other for other in others if said[other] & (v.MONEY | v.EXTRAS)]
        if own & v.INCREMENTS and not evidence.is_like(column, others):
            unlike += [other for other in others if not said[other] & v.INCREMENTS]
        if column in plain:
            if column in priced or own <= _OTHER_QUANTITIES | v.UNITS | v.FILLER:  # "Carbon tax" may be an event
                unlike += [other for other in others if own & _OTHER_QUANTITIES - said[other]]
            if column not in priced and column not in family:
                unlike += priced
            if len(priced) == len(said) == 2 and not evidence.is_like(column, others):
                unlike += others  # two prices, and nothing to say that they are one
            if column not in family and (evidence.is_far_off(column, others) or _is_lone_flag(table, column, others)):
                unlike += others
            if column not in family and len(others) > 1 and evidence.is_other_kind(column, others):
                unlike += others
        if unlike:
            yield (
                f"{quote(table.names[column])} and {quote(table.names[unlike[0]])} may be different quantities, but "
                f"were taken for scenarios of one cost. To say which columns are the scenarios, set "
                f"{option('scenarios')}."
            )


def names_a_scenario(header: str) -> bool:
    """Whether a header has a sign of being one case among several: "Peak rate", "No toll", "Cost 2", "Plan B"."""
    said = tokens(header)
    is_numbered = any(map(str.isdigit, said)) or (len(said) > 1 and said[-1] in ("a", "b", "c"))
    return is_numbered or is_moment(header) or said[:1] == ("no",) or not _OF_SCENARIOS.isdisjoint(said)


def _is_lone_flag(table: Guessed, column: int, others: Sequence[int]) -> bool:
    return len(table.rows) > 2 and is_flag(table, column) and not any(is_flag(table, other) for other in others)


def _after_per(said: Sequence[str]) -> list[str]:
    return [after for word, after in pairwise(said) if word in ("per", "pro", "par", "por")]


def _is_not_by_unit(said: Sequence[str]) -> bool:
    """Such as "Rate per mile", "EUR/t km" or "Cost per year"."""
    is_money = not (v.MONEY | v.EXTRAS).isdisjoint(said)
    has_rate = bool(_after_per(said)) and not v.DISTANCES.isdisjoint(said)
    return has_rate or (is_money and not _NOT_GOODS.isdisjoint(_after_per(said)))


def _goods(said: Collection[str]) -> set[str]:
    """The units of goods among these words, each in one spelling."""
    singular = (word.removesuffix("s") for word in said if v.are_units([word]) and word not in v.VAGUE_UNITS)
    return {v.SAME_UNIT.get(word, word) for word in singular}


def _unit(header: str) -> tuple[set[str], set[str], set[str]]:
    """The currency, the goods and the unit of time that a header states."""
    said = tokens(header)
    codes = {word for word in said if word in v.CURRENCY_CODES}
    signs = {code for sign, code in {"$": "usd", "€": "eur", "£": "gbp"}.items() if sign in header}
    return codes or signs, _goods(_after_per(said)), {word[0] for word in said[-1:] if word in v.TIME_UNITS}


def unused_doubts(table: Guessed, unused: Sequence[int], *, are_costs_named: bool) -> Iterator[str]:
    """Columns that were left out, and yet may change what the costs mean."""
    known = attributes(table.names) | {*services_in(table)}
    for column in unused[:_CHECKED]:
        name, said = table.names[column], v.singular(tokens(table.names[column]))
        cells = as_text(table.cells[column].drop_nulls().unique(maintain_order=True)[:_CHECKED]).to_list()
        kinds = list({tuple(x.removesuffix("s") for x in tokens(cell) if x != "per"): cell for cell in cells}.values())
        are_units = bool(kinds) and all(_is_unit(tokens(cell)) for cell in kinds) and column not in known
        if len(kinds) > 1 and (are_units or (said & v.UNIFORM and not any(map(is_number, kinds)))):
            yield (
                f"{quote(name)} has {quote_all(kinds, 3)}, but was left out, so all rows were taken to be alike in "
                "that. Convert them to one, or keep the rows of one."
            )
        elif are_units and _is_not_by_unit(("cost", "per", *tokens(kinds[0]))) and "per" in tokens(kinds[0]):
            yield f"{quote(name)} is {quote(kinds[0])}, but the costs were taken to be for each unit sent."
        elif _may_be_status(table, column, kinds, is_known=column in known):
            yield f"{quote(name)} has {quote_all(kinds, 3)}, but every arc was taken to be open, and in one unit."
        elif terms := _terms_in(table, column, cells):
            yield f"{quote(name)} says {quote(terms[0])}, but was left out, so it changes no cost."
        elif said & v.LOSSES and numeric_or_shares(table, column):
            yield f"{quote(name)} was left out: all that enters an arc was taken to arrive."
        elif not are_costs_named and column not in known and (row := _spoilt_number(table, column)) is not None:
            yield f"{table.cell(row, column)}, so the column was left out. If it holds costs, write them as numbers."


def _terms_in(table: Guessed, column: int, cells: Sequence[str]) -> list[str]:
    """Cells such as "less 20%". A bare "15%" counts only where few rows have one, since many tables have a score."""
    is_sparse = 2 * table.cells[column].count() < len(table.rows)
    return [cell for cell in cells if states_terms(cell) and (is_sparse or re.search(r"[^\W\d]{3}", cell))]


def _may_be_status(table: Guessed, column: int, kinds: Sequence[str], *, is_known: bool) -> bool:
    """Whether a column is called a status, or is unknown and sets a few arcs apart from all the others."""
    said = v.singular(tokens(table.names[column]))
    if "status" in said:  # one that says "closed" has a doubt of its own
        return len(kinds) > 1 and not any(re.match(v.PATTERNS["shut"], cell) for cell in kinds)
    is_described = is_known or bool(said & (v.DESCRIPTIVE | v.PERIODS)) or all(map(is_moment, kinds))
    if is_described or not 1 < len(kinds) <= 3 or any(map(is_number, kinds)):
        return False
    cells = table.cells[column].drop_nulls()
    return bool(3 * cells.unique_counts().to_numpy().max() > 2 * len(cells))


def telling_columns(table: Guessed, unused: Sequence[int], costs: Sequence[int]) -> Iterator[str]:
    """Columns that were left out, though the size of the costs goes by them: a currency, or a count on an invoice."""
    if not costs or len(table.rows) < _FEW_ROWS:
        return
    known, cost = attributes(table.names) | {*services_in(table)}, table.names[costs[0]]
    (prices,) = rough(table, costs[:1])
    for column in unused[:_CHECKED]:
        name, said = table.names[column], tokens(table.names[column])
        sample = pl.DataFrame({"own": table.cells[column][sampled(table)], "cost": prices}).drop_nans("cost")
        sample = sample.drop_nulls()
        if sample["own"].dtype.is_numeric():
            is_whole_cost = set(tokens(cost)) <= v.MONEY - {"rate", "price", "tariff"} | v.TOTALS
            if (
                said
                and v.are_units(said)
                and is_whole_cost
                and sample.select(pl.corr("own", "cost")).fill_nan(0).item() > 0.3
            ):
                yield (
                    f"{quote(cost)} rises with {quote(name)}, but was taken for the cost of each unit. If it is for "
                    "them all, divide it in a job. If not, call it a rate."
                )
        elif column not in known and 1 < sample["own"].n_unique() <= min(5, len(sample) // 2):
            sizes = sample.group_by("own").agg(pl.col("cost").abs().median()).sort("cost", "own").rows()
            if sizes[-1][1] > _TIMES * sizes[0][1] > 0:
                yield (
                    f"Costs are far higher where {quote(name)} is {quote(sizes[-1][0])} than {quote(sizes[0][0])}, but "
                    "were taken to be in one unit and currency. If they are not, convert them."
                )


def _is_unit(said: Sequence[str]) -> bool:
    words = [word for word in said if word != "per"]
    return bool(words) and all(word in v.CURRENCY_CODES | v.DISTANCES | {"$"} or v.are_units([word]) for word in words)


def numeric_or_shares(table: Guessed, column: int) -> bool:
    """Whether a column holds numbers or percentages, not all of which are 0."""
    cells = table.cells[column]
    if cells.dtype == pl.String and cells.str.contains(r"[1-9].*%$").any():
        return True
    return bool(numeric(table, [column])) and bool((abs(rough(table, [column])) > 0).any())


def _spoilt_number(table: Guessed, column: int) -> int | None:
    """A row in which a column that seems meant for costs has a date, as a spreadsheet makes of 12.5, or "4 a ton"."""
    cells, said = table.cells[column][:_CHECKED], set(tokens(table.names[column]))
    is_other = v.singular(tuple(said)) & (v.PERIODS | v.VALIDITY | v.REMARKS | v.FROM | v.TO)
    if cells.dtype != pl.String or is_other or is_duration(cells):
        return None
    texts = {row: cell for row, cell in enumerate(cells) if cell and not is_number(cell)}
    dates = [row for row, cell in texts.items() if cell[0].isdigit() and is_moment(cell)]
    if dates and len(texts) < cells.count():
        return dates[0]
    worded = [row for row, cell in texts.items() if cell.lstrip("$€£")[:1].isdigit()]
    is_cost = said & (v.MONEY | _OF_SCENARIOS) or is_moment(table.names[column])
    return worded[0] if is_cost and 2 * len(worded) > cells.count() else None


def superseded_rows(table: Guessed, unused: Sequence[int]) -> Iterator[str]:
    """Rows for one lane and carrier that differ in a date are more likely an old rate and a new one than two arcs."""
    dated = [column for column in unused[:_CHECKED] if _is_dated(table, column)]
    if not dated:
        return
    lanes = combined(pairs_in(table), [table.cells[column] for column in services_in(table) if column not in dated])
    for column in dated:
        dates = combined(lanes, [table.cells[column]])
        if count_distinct(dates) > count_distinct(lanes) and (twice := first_repeat(lanes)):
            yield (
                f"Rows {table.rows[twice[0]]} and {table.rows[twice[1]]} have the same ends, and were taken for two "
                f"arcs, whatever {quote(table.names[column])} says. If one replaces the other, remove the old one."
            )


def _is_dated(table: Guessed, column: int) -> bool:
    """Any other column of dates may name scenarios, and `periods` has its own doubt for that."""
    return not (v.VALIDITY | v.VERSIONS).isdisjoint(tokens(table.names[column]))

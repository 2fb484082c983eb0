"""Which columns limit an arc, by their headers and their values."""

from __future__ import annotations

from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Final

from rmcif.errors import InputError, option, quote, quote_all
from rmcif.io.guess import words as v
from rmcif.io.guess.choices import Choices
from rmcif.io.guess.judging.evidence import Evidence
from rmcif.io.guess.judging.families import members
from rmcif.io.guess.judging.headers import Hint, hint
from rmcif.io.guess.tables import Guessed
from rmcif.io.names import tokens, words

_WORD: Final = {"capacity": "capacity", "lower": "lower bound"}


def take_bounds(table: Guessed, free: Sequence[int], choices: Choices, evidence: Evidence) -> list[int]:
    """Give the roles `capacity` and `lower` to columns among `free`. Returns those that may still be costs."""
    hints, others = _hints(table, free, choices, evidence)
    costs = [column for column in free if column not in hints]
    for role in ("capacity", "lower"):
        sure, unsure = ([c for c in hints if hints[c] == (role, certain)] for certain in (True, False))
        if role in choices.columns:
            costs += unsure + sure * (not choices.columns[role])
            continue
        _refuse_misspelt(table, role, others)
        for column in sure if role not in table.roles and len(sure) == 1 else ():
            # One word, such as "Committed" beside "Spot", may name a scenario too.
            is_vague = words(table.names[column]) in v.LIMIT - {"limit"} | v.LEAST
            if is_vague and len(others) == 1 and not evidence.is_unlike(column, others):
                table.remarks.warn(_taken(table, column, role))
        costs += _take_sure(table, role, sure)
        costs += [column for column in unsure if not _take_unsure(table, role, column, others, evidence)]
    return sorted(costs)


def _hints(
    table: Guessed, free: Sequence[int], choices: Choices, evidence: Evidence
) -> tuple[dict[int, Hint], list[int]]:
    """The columns that may be bounds, and those whose headers speak of none."""
    hints = {column: found for column in free if (found := hint(table.names[column]))}
    for column in free if not table.title else ():  # as with "Allotment" above "Containers"
        if column not in hints and (found := hint("".join(table.above[column : column + 1]))) and found.sure:
            hints[column] = found._replace(sure=False)
    others = [column for column in free if column not in hints]
    hints |= {c: own._replace(sure=False) for c, own in hints.items() if own.sure and evidence.is_cost(c, others)}
    # The lowest and highest of an estimate are costs, as in "min, mode, max" or "Min rain, Max rain, Mean rain".
    levels = {c for c in hints if not hints[c].sure and tokens(table.names[c])[0] in v.LEVELS}
    has_middle = any(set(tokens(table.names[column])) & (v.SUMMARY | v.USUAL | {"mode"}) for column in others)
    said = {word for column in hints for word in tokens(table.names[column])}
    if len(hints) == len(free) > 1 and said.isdisjoint(v.UNITS | v.CAPACITY) and not choices.scenarios:
        levels = set(hints)  # such as "Limit 30" and "Limit 50", where nothing else is a cost
    if (has_middle and len({hints[column].role for column in levels}) == 2) or not (others or choices.scenarios):
        hints = {column: found for column, found in hints.items() if column not in levels}
    return hints, others


def _question(table: Guessed, column: int, role: str) -> InputError:
    name = table.names[column]
    return InputError(
        f"The column {quote(name)} may be a bound. If it is, set {option('columns', {role: name})}. If not, set "
        f"{option('columns', {role: None})}."
    )


def _taken(table: Guessed, column: int, role: str) -> str:
    cure = option("columns", {role: None})
    return f"{quote(table.names[column])} was taken for the {_WORD[role]}. If it is a scenario, set {cure}."


def _refuse_misspelt(table: Guessed, role: str, columns: Sequence[int]) -> None:
    plain = {column: words(table.names[column]) for column in columns if role not in table.roles}
    for column, name in plain.items():
        is_low = role == "lower" and name == "low" and "cost" in table.roles and "high" not in plain.values()
        near = (word for word in (role, _WORD[role]) if name[:1] == word[0] and abs(len(name) - len(word)) <= 2)
        if is_low or any(SequenceMatcher(None, name, word).ratio() >= 0.8 for word in near):
            raise _question(table, column, role)


def _take_sure(table: Guessed, role: str, columns: list[int]) -> list[int]:
    """Returns those that may be scenarios after all, such as "Reduced capacity" beside "Capacity"."""
    if role not in table.roles and len(columns) > 1:
        raise InputError(
            f"The columns {quote_all([table.names[column] for column in columns])} could each be the {_WORD[role]}. "
            f"Choose with {option('columns', {role: ...})}."
        )
    costs = []
    for column in (column for column in columns if table.roles.setdefault(role, column) != column):
        if words(name := table.names[column]).startswith(("capacity", "cap ")):
            raise _question(table, column, role)
        is_limit = v.are_units(set(tokens(name)) - v.FILLER - v.UPPER - v.LEAST)
        costs += [column] * (not is_limit)
        table.remarks.warn(
            f"{quote(name)} may be a {_WORD[role]} too, but was {'left out' if is_limit else 'taken for a scenario'}. "
            f"To use it as the {_WORD[role]}, set {option('columns', {role: name})}."
        )
    return costs


def _take_unsure(table: Guessed, role: str, column: int, others: list[int], evidence: Evidence) -> bool:
    """A header such as "Max gravel" is a bound if its values are whole, and unlike the costs."""
    name = table.names[column]
    if evidence.summary(column, others) or (v.EVENTS.intersection(tokens(name)) and evidence.is_like(column, others)):
        return False
    may_be = role not in table.roles and evidence.are_amounts(column)
    is_kin, *kin = members([table.names[own] for own in (column, *others)])
    is_unlike = evidence.is_unlike(column, others) or evidence.is_other_kind(column, others)
    said, beside = set(tokens(name)), {word for other in others for word in tokens(table.names[other])}
    may_be_scenario = bool(said & v.EVENTS or (said & v.LEVELS and beside & v.LEVELS) or len(said) == 1)
    is_outsider = len(others) > 1 and all(kin) and not is_kin
    is_likely = (is_outsider or not may_be_scenario) and evidence.is_telling and not evidence.is_like(column, others)
    if is_bound := may_be and (is_unlike or is_likely or not others):
        table.roles[role] = column
        if may_be_scenario or not (is_unlike or is_outsider):
            table.remarks.warn(_taken(table, column, role))
    elif may_be and len(said) == 1 and not evidence.is_like(column, others):
        raise _question(table, column, role)
    else:
        cure = option("columns", {role: name})
        table.remarks.warn(f"{quote(name)} was taken for a scenario. If it is the {_WORD[role]}, set {cure}.")
    return is_bound


def capacities_by_scenario(table: Guessed, free: Sequence[int]) -> dict[int, int]:
    """For each column of costs, its column of capacities, if every one has its own: "Cost dry", "Capacity dry"."""
    said = {column: tokens(table.names[column]) for column in free}
    limits = [
        c for c in free if not (v.CAPACITY | v.LIMIT).isdisjoint(said[c]) or hint(table.names[c]) == ("capacity", True)
    ]
    if len(limits) < 2:
        return {}
    common = v.UPPER | v.MONEY | v.TIME | v.UNITS
    rest = {column: tuple(word for word in said[column] if word not in common) for column in free}
    by_rest = {rest[column]: column for column in limits}
    pairs = {c: by_rest[rest[c]] for c in sorted({*free} - {*limits}) if rest[c] in by_rest}
    return pairs if len(limits) == len(pairs) == len(set(pairs.values())) else {}

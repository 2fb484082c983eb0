"""Which of a table's numeric columns are scenarios of one cost.

A column is judged by the words of its header, by the headers beside it, and by its values. Where two of those say that
it is no scenario, it is left out. Where one does, it is kept. Either way there is a warning, unless the header leaves
no doubt.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum, auto
from itertools import islice, takewhile
from typing import Final

from rmcif.errors import option, quote, quote_all
from rmcif.io.guess import words as v
from rmcif.io.guess.judging.accounting import mixed_quantities
from rmcif.io.guess.judging.evidence import Evidence
from rmcif.io.guess.judging.families import members
from rmcif.io.guess.tables import Guessed
from rmcif.io.names import tokens

_MEASURES: Final = v.EXTRAS | v.TIME | v.LEAD | v.QUALITY | v.PHYSICAL | v.UNITS | v.SUMMARY | {"weight"}
_QUALIFIERS: Final = v.FILLER | v.MOST | v.LEAST | v.LIMIT | v.USUAL | v.QUALIFIERS
_SUMMARY: Final = v.SUMMARY | v.MOST | v.EXTREMES
_OTHERWISE: Final = v.EXTRAS | v.LEAD | v.QUALITY | v.PHYSICAL
_JUDGED: Final = 100  # columns of no family; a table with more has nothing but scenarios


class _Measure(Enum):
    """A header that names some quantity other than a cost."""

    ASIDE = auto()  # and surely no scenario, such as a lead time
    OTHER = auto()  # such as a toll


class _Verdict(Enum):
    SCENARIO = auto()
    DOUBTED = auto()
    LEFT_OUT = auto()
    ASIDE = auto()


def scenarios_among(table: Guessed, columns: Sequence[int], evidence: Evidence, weights: int | None) -> list[int]:
    """The columns to use, given how many probabilities there are. The table's remarks say why any other is not."""
    if (total := total_of_parts(table, columns)) is not None:
        return [total]
    columns = list(columns)
    if weights != len(columns) or len(without_summaries(table.copy(), columns, evidence)) < 2:
        columns = without_summaries(table, columns, evidence, keep_middle=weights is None)
    said = {column: set(tokens(table.names[column])) for column in columns}
    family = [c for c, member in zip(columns, members([table.names[c] for c in columns]), strict=True) if member]
    rest = sorted({*columns} - {*family})[:_JUDGED]
    measures = {column: kind for column in rest if (kind := _measure(table.names[column]))}
    peers = [column for column in columns if column not in measures]
    if not peers:  # such as a toll and a time, with nothing to choose between them
        peers = [column for column in columns if measures[column] is _Measure.OTHER] or columns
        measures = {column: kind for column, kind in measures.items() if column not in peers}
    # A name is in doubt beside a family, and beside a plain "Cost" unless it is a cost too.
    kin, excused = family, v.USUAL | v.EVENTS
    if 2 * len(family) <= len(peers):
        kin = [column for column in peers if set() < said[column] - {"per", "unit"} - v.UNITS <= v.MONEY]
        excused |= v.MONEY

    verdicts = dict.fromkeys(columns, _Verdict.SCENARIO)
    for column in rest:
        outsider = bool(kin) and column not in kin and not said[column] & excused
        if others := [other for other in kin or peers if other != column]:
            verdicts[column] = _judge(table, column, others, measures.get(column), outsider, evidence)
    _warn(table, {verdict: [table.names[c] for c in columns if verdicts[c] is verdict] for verdict in _Verdict})
    sure = [column for column in columns if verdicts[column] is _Verdict.SCENARIO]
    table.remarks.warnings += islice(mixed_quantities(table, sure, evidence), 1)
    return [column for column in columns if verdicts[column] in (_Verdict.SCENARIO, _Verdict.DOUBTED)]


def _measure(header: str) -> _Measure | None:
    words = tokens(header)
    said = {word for word in takewhile("per".__ne__, words) if not word.isdigit()} - v.CURRENCIES
    said -= {word for word in said if len(word) == 1 and word != "%"}  # a unit, as in "Temp °C"
    if not said & _MEASURES or (said & v.MONEY and not said & (v.EXTRAS | v.SUMMARY)):
        return None
    if said & v.EVENTS or (words[0] == "no" and said & v.EXTRAS):
        return None
    if "%" in said and any(map(str.isdigit, words)):  # such as "Fuel +10%"
        return None
    if "%" in said:
        return _Measure.ASIDE
    if not said <= _MEASURES | _QUALIFIERS | v.MONEY:
        return _Measure.OTHER if said & v.QUALITY and not said & v.LEVELS else None
    is_lead_time = (said & v.LEAD and not said & v.MONEY) or said <= {"days", "weeks"}
    return _Measure.ASIDE if said & v.QUALITY or is_lead_time else _Measure.OTHER


def _judge(
    table: Guessed, column: int, others: list[int], measure: _Measure | None, outsider: bool, evidence: Evidence
) -> _Verdict:
    said = set(tokens(table.names[column]))
    beside = {word for other in others[:20] for word in tokens(table.names[other])}
    is_time = said & v.TIME and not beside & v.MONEY and (beside & v.TIME or evidence.is_like(column, others))
    if (is_time and not said & v.LEAD) or (said & v.SUMMARY and len(beside & v.LEVELS) > 1):
        measure = None
    if measure is _Measure.ASIDE and not evidence.is_like(column, others):
        return _Verdict.ASIDE
    is_unlike = bool(measure or outsider or len(others) > 1) and evidence.is_unlike(column, others)
    is_other_kind = evidence.is_other_kind(column, others)
    may_measure = said & (_MEASURES | v.FAINT_MEASURES) - beside and not said & (v.EVENTS | v.LEVELS)
    if (
        (measure and (outsider or is_unlike or is_other_kind))
        or (outsider and is_other_kind)
        or (may_measure and is_unlike)
    ):
        return _Verdict.LEFT_OUT
    has_own_unit = may_measure and said & v.UNITS - beside - {"flow"} and not said & v.MONEY
    is_odd = measure or outsider or is_unlike or has_own_unit or evidence.counts_rows(column)
    return _Verdict.DOUBTED if is_odd else _Verdict.SCENARIO


def _warn(table: Guessed, names: dict[_Verdict, list[str]]) -> None:
    sure, flag = names[_Verdict.SCENARIO], option("scenarios")
    for verdict, fate in (_Verdict.DOUBTED, "but taken for a scenario too"), (_Verdict.LEFT_OUT, "and left out"):
        if odd := names[verdict]:
            may_limit = "capacity" not in table.roles and v.UNITS.intersection(tokens(odd[0]))
            table.remarks.warn(
                f"{quote_all(odd)} {'is' if len(odd) == 1 else 'are each'} unlike {quote_all(sure, 3) or 'the rest'}, "
                f"{fate}. To say which columns are the scenarios, set {flag}."
                + f" For a limit, set {option('columns', {'capacity': odd[0]})}."
                * bool(may_limit)
            )


def is_part(header: str) -> bool:
    """Whether a header names a part of a cost, as "Fuel surcharge" does."""
    said = set(tokens(header))
    return bool(said & v.PARTS) and said <= v.PARTS | v.MONEY | v.UNITS | v.FILLER


def total_of_parts(table: Guessed, columns: Sequence[int]) -> int | None:
    """Where the other columns are the parts of one cost, and no scenarios, their total is the cost."""
    totals = [column for column, name in enumerate(table.names) if v.TOTALS & {*tokens(name)}]
    for total in totals[:5] if any(is_part(table.names[column]) for column in columns) else ():
        others = [column for column in columns if column != total]
        priced = [c for c in others if is_part(table.names[c]) or v.MONEY.intersection(tokens(table.names[c]))]
        for parts in others, priced:
            if Evidence(table, [total, *parts]).summary(total, parts) == "total":
                listed = quote_all([table.names[column] for column in parts])
                table.remarks.note(f"{quote(table.names[total])} is the cost, of which {listed} are parts.")
                return total
    return None


def without_summaries(
    table: Guessed, columns: Sequence[int], evidence: Evidence, *, keep_middle: bool = False
) -> list[int]:
    """Under a header that says so, that is only noted. A first or last column under any other gets a warning."""
    said = {column: set(tokens(table.names[column])) for column in columns}
    family = [c for c, member in zip(columns, members([table.names[c] for c in columns]), strict=True) if member]
    margins = [c for c in columns[1:] if re.match(f"{v.ALL}|(?i:grand total)$", table.names[c])]  # of a pivot table
    named = [column for column in columns if said[column] & _SUMMARY or column in margins][:20]
    plain = [column for column in columns if column not in named and not said[column] & _OTHERWISE]
    ends = [column for column in dict.fromkeys([*plain[-1:], *plain[:1]]) if column not in family]
    dropped: set[int] = set()
    for column in [*named, *ends]:
        at = columns.index(column)  # a summary may be of only the last few columns before it
        for group in (
            plain,
            family,
            *([columns[max(at - n, 0) : at] for n in range(2, 14)] if column in named else ()),
        ):
            others = [other for other in group if other != column and other not in dropped and other not in named]
            found = evidence.summary(column, others)
            if found and keep_middle and _is_between_levels(said, column, others):
                table.remarks.warn(
                    f"{quote(table.names[column])} is the {found} of the columns beside it, but was taken for a "
                    f"scenario too. To say which columns are the scenarios, set {option('scenarios')}."
                )
                break
            if found and (column in named or _is_no_estimate(said, column, others, evidence)):
                dropped.add(column)
                text = f"{quote(table.names[column])} is the {found} of other columns, and so is no scenario."
                if column in named or said[column] <= v.PERIODS | v.YEARLY:
                    table.remarks.note(text)
                else:
                    table.remarks.warn(f"{text} If it is one, name them all with {option('scenarios')}.")
                break
    for column in {*margins} - dropped:  # a pivot table's mean is of its records, and not of its columns
        dropped.add(column)
        table.remarks.warn(
            f"{quote(table.names[column])} was left out as a total. If it is a scenario, name them all with "
            f"{option('scenarios')}."
        )
    return [column for column in columns if column not in dropped]


def _is_between_levels(said: dict[int, set[str]], column: int, others: list[int]) -> bool:
    """As in "Low, Average, High"."""
    is_between = len(others) == 2 and others[0] < column < others[1]
    return is_between and bool(said[column] & v.SUMMARY) and all(said[other] & v.LEVELS for other in others)


def _is_no_estimate(said: dict[int, set[str]], column: int, others: list[int], evidence: Evidence) -> bool:
    """A base case may well lie midway between a low and a high one, or be scaled up and down to make the others."""
    is_middle = said[column] & v.USUAL and (len(others) == 2 or any(said[other] & v.LEVELS for other in others))
    return not is_middle and evidence.is_telling and not evidence.are_scaled(others)

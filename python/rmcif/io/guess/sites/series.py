"""Columns of a vertex table that hold the same thing: one amount in each scenario, or rivals for one role."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final

import polars as pl

from rmcif.errors import InputError, option, quote, quote_all
from rmcif.io.guess import words as v
from rmcif.io.guess.judging.evidence import Evidence
from rmcif.io.guess.judging.families import members
from rmcif.io.guess.sites.words import MEANING, ROLE_WORDS, SUMMARIES, VARYING, Gist, gist
from rmcif.io.guess.tables import Guessed
from rmcif.io.names import tokens

_NO_SCENARIO: Final = v.FACTS | v.LACKING | v.SPARE | v.LEAD | v.QUALITY | v.PHYSICAL | {"per"}


def unnamed_series(
    table: Guessed, unknown: list[int], known: set[Gist], wanted: str | None, found: Mapping[str, object]
) -> list[int]:
    """The columns under no known header that hold one amount, in each scenario."""
    names = table.names
    if len(unknown) > 1:
        unknown = [
            c for c in unknown if not set(tokens(names[c])) <= SUMMARIES | v.FILLER | v.UNITS or gist(names[c]) in known
        ]
    if "amount" in found or (not wanted and "demand" in found):
        return []
    family = [c for c, member in zip(unknown, members([names[c] for c in unknown]), strict=True) if member]
    if named := [column for column in unknown if gist(names[column]) in known]:
        # Any more of their family are scenarios that the costs lack, which is an error further on.
        return sorted({*named, *family}) if len(named) == len(known) and not (wanted and not family) else unknown
    if wanted:
        return _alike(table, family if len(family) > max(2, len(unknown) / 2) else unknown, family)
    return []


def _alike(table: Guessed, columns: list[int], family: list[int]) -> list[int]:
    """Of the columns that may be scenarios, those that name no other quantity and are no total of the rest."""
    evidence = Evidence(table, columns)
    plain = [c for c in columns if c in family or _NO_SCENARIO.isdisjoint(tokens(table.names[c]))] or columns
    if plain and plain[-1] not in family and evidence.summary(plain[-1], plain[:-1]) == "total":
        plain = plain[:-1]
    for column in (column for column in plain[:20] if column not in family and len(plain) > 2):
        if evidence.is_unlike(column, [other for other in plain if other != column]):
            name = quote(table.names[column])
            table.remarks.warn(
                f"{name} is unlike the other columns, but was taken for a scenario. If it is none, remove it."
            )
    return plain


def among(table: Guessed, role: str, columns: list[int], known: set[Gist]) -> list[int]:
    """Several columns with one role are for different vertices or scenarios, or else one of them is the plain one."""
    names = table.names
    columns = [c for c in columns if SUMMARIES.isdisjoint(tokens(names[c])) or gist(names[c]) in known] or columns
    if pl.select(pl.sum_horizontal(table.cells[c].is_not_null().alias(str(c)) for c in columns).max()).item() < 2:
        return columns
    plain = [column for column in columns if set(tokens(names[column])) <= ROLE_WORDS]
    exact = [column for column in plain if len(tokens(names[column])) == 1] or plain
    named = [column for column in columns if gist(names[column]) in known]
    if role in VARYING and (named or (not plain and role in ("supply", "demand", "amount"))):
        return named if len(named) == len(known) > 0 else columns
    listed = quote_all([names[column] for column in columns])
    if role == "vertex_cost" and not (len(exact) == 1 == len(tokens(names[exact[0]]))):
        table.remarks.warn(f"The costs {listed} were added up, for each unit.")
        return columns
    cure = option("columns", {role.replace("capacity", "max_supply").replace("amount", "supply"): ...})
    if len(exact) != 1:
        raise InputError(f"The columns {listed} could each be the {MEANING[role]}. Choose with {cure}.")
    table.remarks.warn(f"Of {listed}, {quote(names[exact[0]])} was taken for the {MEANING[role]}. Choose with {cure}.")
    return exact

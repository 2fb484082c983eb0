"""Limits on the arcs that stand apart from their costs, on another sheet or in another file: a list, or a matrix."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rmcif.errors import InputError, quote, quote_all
from rmcif.io.draft import Draft
from rmcif.io.guess import words as v
from rmcif.io.guess.arc_sheets import layouts
from rmcif.io.guess.arcs import NO_CAPACITY, settle_bounds, tidy_ends
from rmcif.io.guess.judging.bounds import take_bounds
from rmcif.io.guess.judging.columns import candidates
from rmcif.io.guess.judging.evidence import Evidence
from rmcif.io.guess.judging.headers import hint, subject
from rmcif.io.guess.matrix.table import read_matrix
from rmcif.io.guess.plans import told_apart
from rmcif.io.guess.reading import Reading
from rmcif.io.guess.sketch import Sketch
from rmcif.io.guess.tables import Area, Guessed, tables
from rmcif.io.job import parts
from rmcif.io.load.matching import matched
from rmcif.io.names import loose, tokens
from rmcif.io.remarks import at, naming
from rmcif.model.numbers import first


def add_limits(sketch: Sketch, reading: Reading) -> None:
    """Use the spare sheets that hold limits, unless the arcs have a column of their own."""
    choices, remarks, network = sketch.choices, sketch.remarks, sketch.arcs(sketch.job.arcs)
    for area in list(sketch.spare) if "capacity" not in {*network.headers, *choices.columns} else ():
        try:
            with naming(area.place):
                if (found := _limits_in(area, sketch, network, reading.names)) is None:
                    continue
                block, table = found
                rows = sketch.loader(limits=[block]).part(block)
                known = matched(rows, network) >= 0
        except InputError as error:
            if area.sheet.alone:  # the user named this file
                raise
            remarks.warn(f"{error} Until that is mended, the limits on this sheet are left out.")
            continue
        if 2 * known.sum() < len(known) and subject(area.name) != "limits":
            continue
        sketch.spare.remove(area)
        sketch.change(limits=[*sketch.job.limits, block])
        remarks.notes = [note for note in remarks.notes if not note.endswith(NO_CAPACITY)]
        say = remarks.note if choices.sheet in (None, "*") else remarks.warn
        say(f"The limits of {known.sum():,} arcs were taken from {quote(area.name)}.")
        remarks.warnings += [at(area.place, text) for text in table.remarks.warnings]
        has_limit = (np.atleast_2d(rows.arguments.get("capacities", 1)) > 0).any(axis=0)
        if "head" in table.roles and (stray := ~known & has_limit).any():
            remarks.warn(
                at(area.place, f"There is no cost for {rows.arc_name(*first(stray))}, so its limit plays no part.")
            )


def _limits_in(area: Area, sketch: Sketch, network: Draft, names: Sequence[str]) -> tuple[parts.Limits, Guessed] | None:
    is_titled = subject(area.name) == "limits"
    for kind, _ in layouts(replace(sketch.choices, scenarios=None)):
        try:
            listed = list(tables([area], kind))
        except InputError:  # a sheet that nothing asks for may hold anything
            return None
        for table in listed:
            if "head" in table.roles:
                block = _in_list(table, sketch, network, names, is_titled=is_titled)
                return None if block is None else (block, table)
            names_heads = any(network.graph.position(name) is not None for name in table.names[1:])
            if not ((is_titled or subject(table.title) == "limits") and names_heads and "tail" in table.roles):
                return None
            cells = read_matrix(table, sketch).blocks[0]
            return parts.Limits(
                table=cells.table, where=cells.where, tail=cells.tail, head=cells.head, capacity=cells.cost
            ), table
    return None


def _in_list(
    table: Guessed, sketch: Sketch, network: Draft, names: Sequence[str], *, is_titled: bool
) -> parts.Limits | None:
    """Under any other title, a list holds limits only if a header says so, and if it holds no costs."""
    is_priced = any(name in names or v.MONEY.intersection(tokens(name)) for name in table.names)
    if not is_titled and (is_priced or not ("capacity" in table.roles or any(map(hint, table.names)))):
        return None
    heads = table.cells[table.roles["head"]].drop_nulls()[:50]
    if table.roles["head"] != table.roles["tail"] and all(network.graph.position(x) is None for x in heads):
        return None
    keys, free, own = tidy_ends(table), candidates(table), list[int]()
    costs = take_bounds(table, free, replace(sketch.choices, scenarios=None), Evidence(table, free))
    if table.roles.keys().isdisjoint({"capacity", "lower"}):
        if not is_titled:
            return None
        rest = {loose(table.names[column]): column for column in costs}
        if -1 in (own := [rest.get(loose(name), -1) for name in names]) and len(own := list(rest.values())) != 1:
            raise InputError(f"Any of {quote_all(table.names)} may be the limit. Call that column 'capacity'.")
        keys |= (
            {"capacity": table.headers(own), "scenario": list(names)} if own[1:] else {"capacity": table.header(own[0])}
        )
    bounds = {role: table.roles[role] for role in ("capacity", "lower") if role in table.roles}
    settle_bounds(table, [], own)
    keys |= {role: table.header(column) for role, column in bounds.items()}
    block = parts.Limits(table=sketch.add(table), **keys)
    return told_apart(block, table, sketch, network, [*own, *bounds.values()])

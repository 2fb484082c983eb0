"""From a reading of the arcs to a whole job: their direction, their limits, the vertices and today's plan."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from msgspec.structs import replace as with_keys

from rmcif.errors import InputError, option, quote
from rmcif.files import as_path
from rmcif.io.draft import Draft
from rmcif.io.guess.choices import tables_among
from rmcif.io.guess.reading import Reading
from rmcif.io.guess.sketch import Sketch
from rmcif.io.load.network import amounts
from rmcif.io.remarks import Remarks, naming
from rmcif.model.attributes import names_where


def complete(sketch: Sketch, reading: Reading) -> None:
    """The sketch's [model] holds the caller's keywords, of which some may still be tables."""
    choices, model = sketch.choices, sketch.job.model
    sketch.remarks.add(reading.remarks)
    if not sketch.file:
        replaced = [name for name in names_where(of="arc") if name in model and name != "capacities"]
        if "current" not in model and not any(block.current for block in reading.blocks) and "change_cost" not in model:
            replaced.append("change_cost")
            for header in {block.change_cost for block in reading.blocks} - {None}:
                sketch.remarks.note(f"{quote(header)} plays no part without {option('current')}.")
        reading.blocks = [with_keys(block, **dict.fromkeys(replaced)) for block in reading.blocks]
    model = model | {name: True for name in ("two_way", "assign") if getattr(choices, name)}
    model |= {"scenarios": list(reading.names)} if choices.scenarios and not sketch.file else {}
    scenarios = sketch.job.scenarios or (None if "probabilities" in model else reading.scenarios)
    sketch.change(arcs=reading.blocks, scenarios=scenarios, model=model)
    if choices.assign and reading.margins:
        sketch.remarks.warn("In an assignment each row and column is used once, so the margins were left out.")
        reading.margins = {}
    if reading.guesses:
        _settle_direction(sketch, reading)
    _add_tables(sketch, reading)


def _add_tables(sketch: Sketch, reading: Reading) -> None:
    if sketch.spare:
        from rmcif.io.guess.limits import add_limits

        add_limits(sketch, reading)
    model, names = sketch.job.model, reading.names
    if sketch.file and tables_among(model.get("probabilities")):
        plain = {
            name: value for name, value in model.items() if name in names_where(single=True) or not tables_among(value)
        }
        reading.names = sketch.loader(model=plain, current=[]).complete().names
    has_tables = any(tables_among(model.get(name), reading.draft.graph) for name in ("supplies", "probabilities"))
    if has_tables or sketch.spare or reading.margins is not None or "demands" in model:
        from rmcif.io.guess.side_tables import add_side_tables

        names = tuple(add_side_tables(sketch, reading, _network(sketch)))
    model = dict(sketch.job.model)
    if len(reading.names) == 1 and not sketch.file:
        if len(names) > 1:  # the costs hold in all the scenarios of the vertices
            sketch.change(arcs=reading.renamed(None, sketch))
            model.pop("scenarios", None)
        elif names != sketch.arcs(sketch.job.arcs).names and not sketch.job.arcs[0].file:
            sketch.change(arcs=reading.renamed(names, sketch))
    plan = model.pop("current") if tables_among(model.get("current")) else None
    sketch.change(model=model)
    if plan is not None:
        add_plan(sketch, plan, _network(sketch))


def _network(sketch: Sketch) -> Draft:
    """The arcs as the model will have them."""
    return sketch.loader(vertices=sketch.job.vertices if sketch.file else []).shaped()


def add_plan(sketch: Sketch, given: Any, network: Draft) -> None:
    """Make today's plan of a table, a matrix or a result's JSON."""
    file = (
        None
        if hasattr(type(given), "columns")
        else sketch.library.open(as_path(given), sketch.choices.encoding, unless_utf8=True)
    )
    if file and file.kind == "JSON":
        from rmcif.io.load.matching import saved_plan

        with naming(given):
            sketch.change(current=[], model=sketch.job.model | {"current": saved_plan(file.data, network)})
    else:
        from rmcif.io.guess.plans import plan_block

        sketch.change(current=[plan_block(sketch, given, network)])


def _settle_direction(sketch: Sketch, reading: Reading) -> None:
    """Arcs must leave every source and reach every sink. If they do so in one direction only, that is theirs.

    What a vertex table means depends on the direction, so this reads it for a trial, and keeps nothing of it.
    """
    model, fits = (
        {name: x for name, x in sketch.job.model.items() if name != "current"} | {"surplus": True},
        [False, False],
    )
    trial = replace(
        sketch,
        job=with_keys(sketch.job, model=model),
        remarks=Remarks(),
        spare=list(sketch.spare),
        tables=dict(sketch.tables),
    )
    with suppress(InputError):
        _add_tables(trial, reading)
        draft = trial.loader().complete()
        offers, needs = amounts(draft, draft.arguments)
        sides = [np.bincount(ends, minlength=len(offers)) > 0 for ends in (draft.graph.tails, draft.graph.heads)]
        fits = [bool(one[offers].all() and other[needs].all()) for one, other in (sides, sides[::-1])]
    if fits[0] == fits[1]:
        sketch.remarks.warnings += reading.guesses
    elif fits[1]:
        reading.blocks = [with_keys(block, tail=block.head, head=block.tail) for block in reading.blocks]
        reading.is_backwards = not reading.is_backwards
        sketch.change(arcs=reading.blocks)
    sketch.remarks.note(f"Arcs run from {quote(reading.blocks[0].tail)} to {quote(reading.blocks[0].head)}.")

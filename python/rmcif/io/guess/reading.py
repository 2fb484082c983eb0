"""One way to read some arcs: the blocks of a job, and what they load. Several are scenarios, or stages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace as with_keys

from rmcif.errors import quote, quote_all
from rmcif.io.draft import Draft
from rmcif.io.guess import words as v
from rmcif.io.guess.sketch import Sketch
from rmcif.io.job import parts
from rmcif.io.job.formula import literal, quoted
from rmcif.io.names import loose, tokens
from rmcif.io.remarks import Remarks, at
from rmcif.model.scenarios import checked_names

if TYPE_CHECKING:
    from rmcif.io.guess.sites.gathered import Claims
    from rmcif.io.guess.tables import Guessed


@dataclass
class Reading:
    blocks: list[parts.Arcs]
    draft: Draft
    names: tuple[str, ...]
    """Of the scenarios."""
    remarks: Remarks = field(default_factory=Remarks)
    title: str = ""
    scenarios: parts.Scenarios | None = None
    margins: Claims | None = None
    """What a matrix says of its vertices. It is None for any other input."""
    guesses: list[str] = field(default_factory=list)
    """Warnings that the arcs' direction is a guess, which are dropped if the supplies bear it out."""
    is_backwards: bool = False
    """Whether that guess has them run from a later column to an earlier one."""

    @classmethod
    def of(cls, table: Guessed, sketch: Sketch, blocks: list[parts.Arcs]) -> Reading:
        sketch.tried[table.area.place] = blocks
        draft = sketch.arcs(blocks)
        return cls(blocks, draft, draft.names, table.remarks, table.area.sheet.title)

    def check_costs(self, table: Guessed, captions: Sequence[str], columns: Sequence[int]) -> None:
        """A planner who keeps profits or scores wants the most of them, and a solver finds the least."""
        from rmcif.io.formats.numerals import is_duration

        if durations := [table.names[column] for column in columns[:50] if is_duration(table.cells[column])]:
            self.remarks.note(f"Times were read as h:mm:ss, in seconds: {quote_all(durations)}.")
        said = [set(tokens(text)) for text in captions]
        is_gain = said and all(own & v.GAINS and own.isdisjoint({"cost", "costs", "lost"}) for own in said)
        if is_gain and not (self.draft.costs < 0).any():
            self.remarks.warn(
                f"{quote(captions[0])} may be a gain, but was taken for a cost, of which the plan has the least. For "
                "the most, make the numbers negative."
            )

    def renamed(self, names: Sequence[str] | None, sketch: Sketch) -> list[parts.Arcs]:
        """The blocks with other names for their scenarios, which are one, or start alike. With None they have none."""
        if names is None or len(self.names) == 1:
            return [with_keys(block, scenario=names and list(names)) for block in self.blocks]
        prefix, blocks = names[0].removesuffix(self.names[0]), []
        for block in self.blocks:
            scenario: str | list[str] = [prefix + name for name in sketch.arcs([block]).names]
            if isinstance(block.scenario, str):
                scenario = (
                    f"{literal(prefix)} || {block.scenario if '||' in block.scenario else quoted(block.scenario)}"
                )
            blocks.append(with_keys(block, scenario=scenario) if prefix else block)
        return blocks


def are_stages(readings: Sequence[Reading]) -> bool:
    """Whether they are the legs of one network, such as inbound and outbound lanes, with no arc in common."""
    from rmcif.io.load.merge import Union

    union, names = (
        Union([own.draft for own in readings], range(len(readings))),
        {frozenset(own.names) for own in readings},
    )
    if len(union.graph.tails) < sum(map(len, union.arcs)) or (len(names) > 1 and max(map(len, names)) > 1):
        return False
    return any(np.isin(one[1], other[0]).any() for one, other in permutations(union.ends[:20], 2))


def together(readings: Sequence[Reading], sketch: Sketch, *, stages: bool) -> Reading:
    """The arcs of all. Unless they are `stages`, a reading with one scenario gives it its title."""
    from rmcif.io.guess.sites.gathered import joint_margins
    from rmcif.io.load.merge import Union

    titles, first, remarks = [own.title for own in readings], readings[0], Remarks()
    remarks.note(f"Taken as {'parts of one network' if stages else 'the scenarios'}: {quote_all(titles, 30)}.")
    if stages:
        names, blocks = (
            first.names,
            [own.renamed(None, sketch) if len(own.names) == 1 else own.blocks for own in readings],
        )
    else:
        listed = [name for own in readings if len(own.names) > 1 for name in own.names]
        prefix = "{} " * (len(set(listed)) < len(listed))
        named = [
            [prefix.format(own.title) + x for x in own.names] if len(own.names) > 1 else [own.title] for own in readings
        ]
        names = checked_names([name for own in named for name in own])
        blocks = [own.renamed(new, sketch) for own, new in zip(readings, named, strict=True)]
        if any(has_parallel_arcs(own.draft) for own in readings):
            ids = shared_ids([own.draft for own in readings])
            blocks = [
                [with_keys(block, id=own or block.id) for block in some] for some, own in zip(blocks, ids, strict=True)
            ]
            if Union([sketch.arcs(some) for some in blocks], range(len(blocks))).went_by_order:
                remarks.warn(
                    "Parallel arcs have no id, and so were matched in the order of their rows. Give them an id."
                )
    whole = Reading(flat := [block for some in blocks for block in some], sketch.arcs(flat), names, remarks)
    for own in readings:
        for ours, theirs, known in (
            (remarks.notes, own.remarks.notes, first.remarks.notes),
            (remarks.warnings, own.remarks.warnings, first.remarks.warnings),
        ):
            ours += [at(own.draft.place, text) for text in theirs if own is first or text not in known]
        whole.guesses += [at(own.draft.place, guess) for guess in own.guesses]
    if any(own.margins is not None for own in readings):
        whole.margins = joint_margins(readings, None if stages else names)
    return whole


def has_parallel_arcs(draft: Draft) -> bool:
    graph = draft.graph
    return len(np.unique(graph.tails * len(graph.labels) + graph.heads)) < len(graph.tails)


def shared_ids(drafts: Sequence[Draft]) -> list[str | list[str] | None]:
    """For each, the `id` that may tell parallel arcs apart in all: their ids, or else their carriers and the like."""
    columns = [{loose(name): name for name in draft.columns} for draft in drafts]
    names = [name for name in columns[0] if all(name in own for own in columns)]
    ids = [name for name in names if any(name == loose(draft.id_column) for draft in drafts)][:1]
    if not ids and all(draft.id_column for draft in drafts):
        return [draft.id_column for draft in drafts]
    texts = [
        x for x in names if drafts[0].columns[columns[0][x]].dtype == object and not v.singular(tokens(x)) & v.REMARKS
    ]
    chosen = ids or [name for name in names if v.singular(tokens(name)) & v.SERVICES] or texts
    found = [[own[name] for name in chosen] for own in columns]
    return [
        draft.id_column if own == [draft.id_column] else own or None for own, draft in zip(found, drafts, strict=True)
    ]

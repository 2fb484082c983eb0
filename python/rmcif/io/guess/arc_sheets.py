"""Which sheets hold the arcs and their costs. Each is read by the first layout that fits it, and the likeliest win."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from rmcif.errors import InputError, quote
from rmcif.io.formats import tntp
from rmcif.io.formats.sheet import NoTable
from rmcif.io.guess import words as v
from rmcif.io.guess.arcs import read_arcs, read_guessed, tidy_ends, wide
from rmcif.io.guess.choices import Choices
from rmcif.io.guess.ends import Found, by_arrow, by_direction, by_kind, by_place, usual
from rmcif.io.guess.history import History, read_history
from rmcif.io.guess.judging.headers import subject
from rmcif.io.guess.matrix.header import Matrix
from rmcif.io.guess.matrix.table import read_blocks
from rmcif.io.guess.reading import Reading, are_stages
from rmcif.io.guess.roads import Roads
from rmcif.io.guess.sites.words import site_role
from rmcif.io.guess.sketch import Sketch
from rmcif.io.guess.tables import Area, Guessed, Kind, no_table, tables
from rmcif.io.names import tokens
from rmcif.io.remarks import naming

Reader: TypeAlias = Callable[[Guessed, Sketch], Reading]


def layouts(choices: Choices) -> list[tuple[Kind, Reader]]:
    """Every layout of arcs, from the surest to the least sure."""
    named = usual(choices)
    if choices.columns.keys() & {"tail", "head"}:
        return [(named, read_arcs)]
    return [
        (named, read_arcs),
        (History(), read_history),
        (Found(named, by_direction), read_arcs),
        (Found(named, by_arrow), read_arcs),
        (Matrix(), read_blocks),
        (Found(named, by_kind), read_guessed),
        (Found(named, by_place), read_guessed),
    ]


@dataclass
class _Trial:
    """A sheet under a layout, which has this `rank` among them. A fault matters only if the sheet is chosen."""

    area: Area
    rank: int
    outcome: Reading | InputError
    is_matrix: bool = False
    tails_repeat: bool = True  # as they do not in a table of vertices

    @property
    def reading(self) -> Reading:
        if isinstance(self.outcome, InputError):
            raise self.outcome
        return self.outcome

    @cached_property
    def has_costs(self) -> bool:
        """A plan has only amounts, such as "Pallets"."""
        if isinstance(self.outcome, InputError):
            return not isinstance(self.outcome, NoTable)
        return not all(site_role(name) in ("amount", "supply", "demand") for name in self.outcome.names)

    @property
    def is_aside(self) -> bool:
        return subject(self.area.name) not in ("costs", None)

    def likelihood(self) -> tuple[int, ...]:
        is_usual, is_titled = self.rank == 0, subject(self.area.name) == "costs"
        has_demand = isinstance(self.outcome, Reading) and "demand" in (self.outcome.margins or ())
        is_bare = self.is_matrix and not (has_demand and not self.reading.remarks.warnings)
        return self.has_costs, is_usual, not self.is_aside, is_titled, self.tails_repeat, not is_bare, -self.rank


def arcs_in(areas: Sequence[Area], sketch: Sketch) -> dict[Area, Reading]:
    """The likeliest sheet, those that are laid out like it, and any other that holds a further stage of its network."""
    choices, trials = sketch.choices, [trial for area in areas if (trial := _read(area, sketch))]
    if not trials:
        raise no_table(areas, usual(choices))
    trials = [one for one in trials if not any(_is_plan_for(one, other) for other in trials)]
    best = trials[0] if len(trials) == 1 else max(trials, key=_Trial.likelihood)
    chosen = [one for one in trials if one is best or _is_alike(one, best) or _is_stage(one, best)]
    for one in trials if choices.sheet == "*" and not best.is_aside else ():
        if one.rank == best.rank and one.has_costs and subject(one.area.name) in ("plan", "remarks"):
            best.reading.remarks.warn(
                f"The sheet {quote(one.area.sheet.title)} was left out for its title. If it is a scenario, rename it."
            )
    return {one.area: one.reading for one in chosen}


def _read(area: Area, sketch: Sketch) -> _Trial | None:
    for rank, (kind, reader) in enumerate(layouts(sketch.choices)):
        is_matrix, repeat = isinstance(kind, Matrix), rank == 0
        try:
            for table in tables([area], kind):
                repeat = repeat or _tails_repeat(table)
                with naming(area.place):
                    return _Trial(area, rank, reader(table, sketch), is_matrix, repeat)
        except InputError as error:
            return _Trial(area, rank, error, is_matrix, repeat)
    return None


def read_tntp_links(area: Area, first_thru_node: int, sketch: Sketch) -> Reading:
    """A TNTP network, whose cost is the free-flow time unless `scenarios` names other fields."""
    table = area.table(usual(sketch.choices))
    table.roles = {"tail": 0, "head": 1, "capacity": 2}
    with naming(area.place):
        keys = tidy_ends(table)
        roads = Roads(table, replace(sketch.choices, scenarios=sketch.choices.scenarios or [tntp.COST]))
        roads.whole_capacities()
        if first_thru_node > 1:
            keys["first_thru_node"] = first_thru_node
            table.remarks.note(f"The nodes below {first_thru_node} are zones, through which no route passes.")
        return wide(table, sketch, keys, roads)


def _tails_repeat(table: Guessed) -> bool:
    if table.roles.get("head") in (None, table.roles.get("tail")):  # a matrix, a history, or both ends in one cell
        return True
    return not table.cells[table.roles["tail"]].is_unique().all()


def _is_plan_for(one: _Trial, other: _Trial) -> bool:
    """Whether a sheet has one number that is no cost, for some of the arcs that have scenarios on another."""
    if isinstance(one.outcome, InputError) or isinstance(other.outcome, InputError) or other.is_aside:
        return False
    names = one.reading.names
    if not len(names) == 1 < len(other.reading.names) or (v.MONEY | v.TIME).intersection(tokens(names[0])):
        return False
    return {*one.reading.draft.graph.labels.tolist()} <= {*other.reading.draft.graph.labels.tolist()}


def _is_alike(one: _Trial, best: _Trial) -> bool:
    if (one.rank, one.has_costs, one.is_aside) != (best.rank, best.has_costs, best.is_aside):
        return False
    if one.rank == 0 or isinstance(one.outcome, InputError):
        return one.rank == 0 or one.tails_repeat
    if one.is_matrix and v.DEMAND.intersection(tokens(one.area.name)):  # a scenario of the costs, or the demand
        return not are_stages([best.reading, one.reading])
    shares_a_name = not {*one.reading.draft.graph.labels.tolist()}.isdisjoint(best.reading.draft.graph.labels.tolist())
    return shares_a_name and one.tails_repeat >= best.tails_repeat


def _is_stage(one: _Trial, best: _Trial) -> bool:
    if isinstance(one.outcome, InputError) or one.is_aside or not one.has_costs:
        return False
    if one.is_matrix:
        is_priced = subject(one.area.name) == "costs"
    else:
        is_priced = one.reading.names == best.reading.names or not v.MONEY.isdisjoint(tokens(one.reading.names[0]))
    return is_priced and are_stages([best.reading, one.reading])

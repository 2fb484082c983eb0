"""A plan as people keep it: the lanes in use, in any order, with the amount under any header."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from msgspec.structs import replace as with_keys

from rmcif.errors import InputError, option, quote, quote_all
from rmcif.io.draft import Draft
from rmcif.io.formats.numerals import settle_mark
from rmcif.io.formats.sheet import Fit, NoTable, Rows
from rmcif.io.guess import words as v
from rmcif.io.guess.arc_sheets import layouts
from rmcif.io.guess.arcs import shown, tidy_ends
from rmcif.io.guess.choices import Choices
from rmcif.io.guess.ends import by_direction, by_kind, usual
from rmcif.io.guess.header import Named, chosen_column
from rmcif.io.guess.judging.columns import numeric
from rmcif.io.guess.judging.headers import attributes, is_id
from rmcif.io.guess.matrix.table import read_matrix
from rmcif.io.guess.reading import has_parallel_arcs, shared_ids
from rmcif.io.guess.sketch import Sketch
from rmcif.io.guess.tables import Guessed, all_of, no_table, tables
from rmcif.io.job import parts
from rmcif.io.job.formula import quoted
from rmcif.io.load.matching import finder, matched
from rmcif.io.names import is_unnamed, loose, tokens, words
from rmcif.io.remarks import at, naming
from rmcif.results.tables import POSITION_HEADER

_OF_LANES, _OF_PAIRS = ("Summary", "Lanes"), ("Summary", "Pairs")  # the first sheets of a report


B = TypeVar("B", parts.Current, parts.Limits)


def plan_block(sketch: Sketch, given: Any, network: Draft) -> parts.Current:
    """The block for a table or a matrix of amounts on the arcs of `network`."""
    choices = replace(sketch.choices, columns=None, scenarios=None)
    own = {role: network.headers[role] for role in ("tail", "head") if role in network.headers}
    kinds = [usual(replace(choices, columns=own)), *(kind for kind, _ in layouts(choices))]
    kinds += [Named(("arc",), [(network.id_column,), ("lane",), ("id",)])] if network.id_column else []
    areas = sketch.areas(given)
    areas = [area for area in areas if area.place != network.place] or areas
    if (opening := tuple(area.sheet.title for area in areas[:2])) in (_OF_LANES, _OF_PAIRS):
        report = _Report(network, has_its_sheets=[area.sheet.title for area in areas[3:4]] == ["Scenarios"])
        areas = areas[1:2]  # its other sheets hold only parts of the plan
        with naming(areas[0].place), suppress(NoTable):
            return _report_block(areas[0].table(report), sketch, network, is_pairs=opening == _OF_PAIRS)
    titled = [area for area in areas if v.singular(tokens(area.sheet.title)) & (v.USUAL | v.PLANS)]
    for kind in kinds:
        listed = [table for table in tables(titled or areas, kind) if table.roles.keys() & {"tail", "arc"}]
        if len(listed) > 1:
            titles = quote_all([table.area.sheet.title for table in listed])
            raise InputError(f"{listed[0].area.sheet.file}: Any of {titles} may hold the plan. Call its sheet 'Plan'.")
        for table in listed:
            with naming(table.area.place):
                block = _block(table, sketch, network, is_pairs=opening == _OF_PAIRS)
            sketch.remarks.warnings += [at(table.area.place, text) for text in table.remarks.warnings]
            return block
    raise no_table(areas, usual(choices))


@dataclass(frozen=True)
class _Report:
    """A report's sheet of lanes: two ends, the input's other columns under any headers, and then the report's own."""

    network: Draft
    has_its_sheets: bool

    def find(self, rows: Rows) -> tuple[Fit, int] | None:
        """A sheet that only has a report's title, or that has been rearranged, is left to the usual guess."""
        is_ours = rows and (self.has_its_sheets or {POSITION_HEADER, "Average cost"} & set(rows[0]))
        ends = [cell for row in rows[1:2] for cell in row[:2]]
        return ((1,), 0) if is_ours and min(map(finder(self.network), ends), default=0) >= 0 else None

    def roles(self, names: Sequence[str], sample: Rows) -> dict[str, int]:
        return {"tail": 0, "head": 1}

    def no_header(self, rows: Rows) -> NoTable:
        return NoTable("This sheet is not from a report.")


def _as_written(header: str) -> str:
    """A report's header, without the mark that it gets where one of the input's has the same name."""
    return header.replace(" (plan)", "")


def _report_block(table: Guessed, sketch: Sketch, network: Draft, *, is_pairs: bool) -> parts.Current:
    """The block for a workbook that `Result.report` wrote. Its own columns come last, so the last that fits wins."""
    if not len(table.rows):  # nothing is sent, and a job's table needs a row
        ends = [network.graph.label(end[0]) for end in (network.graph.tails, network.graph.heads)]
        tail, head = (network.shown.get(end, end) for end in ends)
        sketch.tables["empty_plan"] = parts.Table(rows=[{"from": tail, "to": head, "arc": 0}])
        return parts.Current(table="empty_plan", tail="from", head="to", position="arc", flow=0)
    names = [*map(_as_written, table.names), ""]
    amounts = [
        i
        for i in range(2, len(table.names))
        if (names[i] == "Amount" or names[i - 1] == f"{names[i]} today") and names[i + 1] != "Capacity used"
    ]
    if sketch.choices.columns.get("flow") or not (amounts or is_pairs):
        amounts = [_amount_column(table, sketch.choices.columns.get("flow"))]
    column = None if is_pairs else amounts[-1]
    position = max((i for i, name in enumerate(names) if name == POSITION_HEADER), default=None)
    table.tidy(["tail", "head"])
    block = _with_amounts(table, sketch, column, tail=table.header(0), head=table.header(1))
    block = with_keys(block, position=position and table.header(position))
    block = told_apart(block, table, sketch, network, [column, position], is_plan=True)
    keys = [cells for i, cells in enumerate(table.cells) if i < 2 or table.header(i) in parts.as_list(block.id)]
    if position is None and len(set(zip(*keys, strict=True))) < len(table.rows):
        table.remarks.warn(
            "This report lists parallel lanes by their load and does not tell them apart, so their loads may be "
            "swapped. Give them an id, or write the report again."
        )
    sketch.remarks.warnings += [at(table.area.place, text) for text in table.remarks.warnings]
    return block


def _block(table: Guessed, sketch: Sketch, network: Draft, *, is_pairs: bool) -> parts.Current:
    roles = table.roles
    if "tail" in roles and "head" not in roles:
        cells = read_matrix(table, sketch).blocks[0]
        closed = f"{quoted(str(cells.cost))} <> 'closed'" if cells.omit_closed else None
        return parts.Current(
            table=cells.table, where=all_of(cells.where, closed), tail=cells.tail, head=cells.head, flow=cells.cost
        )
    is_units = "head" in roles and (len(table.names) == 2 or is_pairs)
    keys = tidy_ends(table) if "tail" in roles else {"id": table.header(roles["arc"])}
    table.tidy(["arc"] if "id" in keys else ["tail", "head"])
    table.roles = {role: roles[role] for role in ("tail", "head", "arc") if role in roles}
    column = None if is_units else _amount_column(table, sketch.choices.columns.get("flow"))
    block = _with_amounts(table, sketch, column, **keys)
    return told_apart(block, table, sketch, network, [column], is_plan=True)


def _with_amounts(table: Guessed, sketch: Sketch, column: int | None, **keys: Any) -> parts.Current:
    settle_mark(table, {} if column is None else {column: True})
    said = (
        "There are no amounts, so each row is one unit."
        if column is None
        else f"Took {quote(table.names[column])} as the plan's amounts."
    )
    sketch.remarks.note(at(Path(table.area.place).name, said))
    return parts.Current(table=sketch.add(table), flow=1 if column is None else table.header(column), **keys)


def told_apart(
    block: B, table: Guessed, sketch: Sketch, network: Draft, used: Sequence[int | None], *, is_plan: bool = False
) -> B:
    """The block, with the columns that tell the network's parallel arcs apart. Refuses rows that fit no one arc."""
    taken = {*used, table.roles.get("tail"), table.roles.get("head")}
    others = shown(table, [i for i in range(len(table.whole.names)) if i not in taken])
    if block.id is None and has_parallel_arcs(network):
        columns = {
            table.header(i): table.column(i).shown()
            for i in range(len(table.whole.names))
            if table.header(i) in (others["show"] or ())
        }
        ours, own = shared_ids([network, Draft(network.graph, {}, columns=columns, id_column=others["id"])])
        is_same = isinstance(own, str) and loose(own) in map(loose, [ours] if isinstance(ours, str) else ours or ())
        block = with_keys(block, id=[own] if is_same else own)
        if (
            is_plan and not getattr(block, "position", None) and "arc" in columns and "arc" not in network.columns
        ):  # as `Result.arcs` has it
            block = with_keys(block, position="arc")
    loader = sketch.loader(current=[block]) if is_plan else sketch.loader(limits=[block])
    loader.context.network = network
    rows = loader.part(block)
    matched(rows, network, rows.arguments["current"] != 0 if is_plan else None)
    return block


def _amount_column(table: Guessed, chosen: str | None) -> int:
    names = table.names
    if chosen:
        return chosen_column(chosen, names)
    free = [
        i for i, name in enumerate(names) if i not in table.roles.values() and not is_unnamed(name) and not is_id(name)
    ]
    if exact := [column for column in free if words(names[column]) == "flow"]:
        return exact[0]
    if not free:
        raise InputError("The plan has no column of amounts. Add one, such as 'flow'.")
    if new := [column for column in free if f"{names[column]} today" in names]:  # a report has the old plan too
        return new[0]
    found, known = numeric(table, free), attributes(names)
    said = {column: set(tokens(names[column])) for column in found}
    limits = v.MONEY | v.TIME | v.CAPACITY | v.LIMIT | v.MOST | v.LEAST | v.QUALITY
    plausible = [column for column in found if not said[column] & limits]
    goods = [column for column in plausible if said[column] & v.UNITS]
    today = [column for column in plausible if said[column] & v.TODAY]
    for best in (today, goods, [column for column in plausible if column not in known], found):
        if len(best) == 1 and not (best is found and said[best[0]] & v.MONEY):
            return best[0]
    raise InputError(
        f"It is not clear which of {quote_all([names[column] for column in free])} is the amount. Call that column "
        f"'flow', or choose with {option('columns', {'flow': ...})}."
    )


def names_ends(names: Sequence[str], frame: Any) -> bool:
    """Whether a frame with these columns has tails and heads, and so is no plain array of numbers."""
    index = [*map(str, frame.index.names)] if hasattr(frame, "iloc") else []
    return bool(usual(Choices()).find([[*index, *names]]) or by_direction(names, []) or by_kind(names, []))

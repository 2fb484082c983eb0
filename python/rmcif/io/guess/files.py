"""From paths to one reading of the arcs: a file by its format, and several files or sheets together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Final

import numpy as np

from rmcif.errors import InputError, option, quote, quote_all
from rmcif.io.formats.library import chosen_sheet
from rmcif.io.formats.sheet import NoTable
from rmcif.io.guess import words as v
from rmcif.io.guess.choices import Choices
from rmcif.io.guess.judging.headers import hint, subject
from rmcif.io.guess.reading import Reading, are_stages, together
from rmcif.io.guess.sketch import Sketch
from rmcif.io.job import parts
from rmcif.io.names import positions, tokens
from rmcif.io.remarks import Remarks, naming
from rmcif.model import limits

_QUANTITIES: Final = v.PARTS | v.TIME | v.QUALITY | v.UNITS | v.UPPER - v.MOST | v.ATTRIBUTE_WORDS | v.PLAN_TITLES
_OTHER_QUANTITY: Final = 5  # times as large or as small: few scenarios move the median cost so far


def read_files(paths: Sequence[Path], sketch: Sketch) -> Reading:
    """Several files are a scenario each, as are a workbook's sheets under `sheet="*"`."""
    choices, stems = sketch.choices, _stems(paths)
    if len(paths) == 1 and choices.sheet != "*":
        return _together(_read_file(paths[0], sketch), sketch, are_scenarios=False)
    beside = [path for path, stem in zip(paths, stems, strict=True) if subject(stem) in ("limits", "sites")]
    if 0 < len(beside) < len(paths):  # such as "capacities.csv" and "stores.csv"
        return _with_spare(paths, beside, sketch)
    limits.check_size(scenarios=len(paths))
    # `scenarios` names the files or sheets to use, if any is called so, and otherwise the columns in each.
    first = str((choices.scenarios or [""])[0]).casefold().partition(":")[0]
    if names_parts := choices.sheet == "*" or any(first == stem.casefold() for stem in stems):
        sketch.choices = replace(choices, scenarios=None)
    readings: list[Reading] = []
    for path, stem in zip(paths, stems, strict=True):
        spare = list(sketch.spare)
        try:
            own = _read_file(path, sketch)
        except NoTable as error:
            if len(paths) == 1:
                raise
            if not _has_only_limits(path, sketch):
                raise NoTable(f"{error} If it is today's plan, give it as {option('current')}.") from None
            sketch.choices, sketch.spare = choices, []
            return _with_spare(paths, [path], sketch)
        sketch.spare = spare if readings else sketch.spare  # only the first file's other sheets are read
        for reading in own if len(paths) > 1 else ():
            reading.title = f"{stem} {reading.title}" if len(own) > 1 else stem
        readings += own if choices.sheet == "*" else [replace(_together(own, sketch, are_scenarios=False), title=stem)]
        limits.check(
            sum(own.draft.costs.size for own in readings),
            limits.CELLS,
            "costs (scenarios x arcs) in the files together",
        )
    sketch.choices, reading = choices, _together(readings, sketch, are_scenarios=True)
    return selected(reading, choices) if names_parts or any(block.file for block in reading.blocks) else reading


def _with_spare(paths: Sequence[Path], beside: Sequence[Path], sketch: Sketch) -> Reading:
    """The arcs of the other files. Those `beside` them are like a workbook's other sheets."""
    from rmcif.io.guess.insets import side_by_side

    reading = read_files([path for path in paths if path not in beside], sketch)
    sketch.spare += [part for path in beside for area in sketch.areas(path) for part in side_by_side(area)]
    return reading


def _has_only_limits(path: Path, sketch: Sketch) -> bool:
    """Whether a file that has no costs lists arcs with a bound on each."""
    from rmcif.io.guess.arc_sheets import layouts
    from rmcif.io.guess.tables import tables

    listed = (table for kind, _ in layouts(sketch.choices) for table in tables(sketch.areas(path), kind))
    return any("head" in table.roles and any(map(hint, table.names)) for table in listed)


def selected(reading: Reading, choices: Choices) -> Reading:
    with naming(reading.draft.place):
        kept = positions(choices.scenarios or (), reading.names, "scenario")
    return replace(reading, names=tuple(reading.names[i] for i in kept) or reading.names)


def read_network(name: str, sketch: Sketch) -> Reading:
    """Arcs that are in no table, and so need no guess."""
    draft = sketch.arcs(blocks := [parts.Arcs(file=name, missing=sketch.choices.missing)])
    with naming(draft.place):
        return Reading(blocks, draft, draft.names, Remarks(list(draft.notes)))


def _stems(paths: Sequence[Path]) -> list[str]:
    """The files' names without their suffixes, or their folders' where those are alike."""
    stems = [Path(path.name.removesuffix(".gz")).stem for path in paths]
    choices = stems, [path.absolute().parent.name for path in paths], list(map(str, paths))
    return next((names for names in choices if len(set(names)) == len(paths)), stems)


def _read_file(path: Path, sketch: Sketch) -> list[Reading]:
    """A reading for each sheet of arcs."""
    choices = sketch.choices
    file = sketch.library.open(path, choices.encoding)
    with naming(path):
        if choices.sheet is not None and file.kind != "xlsx":
            raise InputError(f"{option('sheet')} is for xlsx files, but this is {file.kind}.")
        if not file.sheets and choices.columns.keys() & {
            "tail",
            "head",
            "capacity",
            "lower",
            "cost",
            "scenario",
            "arc",
        }:
            raise InputError(f"{option('columns')} is for tables, but this is {file.kind}.")
        chosen = None if choices.sheet in (None, "*") else chosen_sheet(file.sheets, choices.sheet)
    if not file.sheets:
        return [read_network(str(path), sketch)]
    from rmcif.io.formats.tntp import first_thru_node
    from rmcif.io.guess.arc_sheets import arcs_in, read_tntp_links
    from rmcif.io.guess.insets import split

    areas = [part for area in sketch.areas(path, is_main=True) for part in split(area)]
    if file.kind == "TNTP":
        return [read_tntp_links(areas[0], first_thru_node(file.data), sketch)]
    found = arcs_in([area for area in areas if chosen in (None, area.sheet)], sketch)
    sketch.spare = [area for area in areas if area not in found]
    for area, reading in found.items():
        reading.remarks.notes += [f"Read the sheet {quote(area.sheet.title)}."] * (
            len(found) == 1 and not area.sheet.alone
        )
    return list(found.values())


def _together(readings: list[Reading], sketch: Sketch, *, are_scenarios: bool) -> Reading:
    if len(readings) == 1:
        is_named = are_scenarios and len(readings[0].names) == 1
        return (
            replace(readings[0], names=(readings[0].title,))
            if is_named
            else readings[0]
            if are_scenarios or not readings[0].blocks[0].file
            else selected(readings[0], sketch.choices)
        )
    stages = are_stages(readings) and not (are_scenarios and sketch.choices.missing)
    if not (stages or are_scenarios):
        file, titles = readings[0].draft.place.partition(": Sheet ")[0], quote_all([own.title for own in readings])
        raise InputError(
            f"{file}: The sheets {titles} each hold such a table. "
            f"Choose one with {option('sheet')}, or take each for a scenario with {option('sheet', '*')}."
        )
    whole = together(readings, sketch, stages=stages)
    if not stages and (odd := _unlike_scenarios(readings)):
        whole.remarks.warn(
            f"{quote_all(odd)} may hold something else than the others, but each was taken for a scenario of one "
            f"cost. Give today's plan as {option('current')}, call limits 'capacities', and add up parts in a job."
        )
    return whole


def _unlike_scenarios(readings: Sequence[Reading]) -> list[str]:
    """The titles of the tables whose title, header or size sets them apart from the rest."""
    from rmcif.io.guess.sites.words import is_scenario_name

    if any(block.file for own in readings for block in own.blocks):  # a saved network has nothing but costs
        return []
    titles = [own.title for own in readings]
    # A plain scenario's name, such as "High fuel", explains its other words. A header has no such excuse.
    said = [_measures(own.title) for own in readings], [_measures(" ".join(own.names[:20])) for own in readings]
    shared = [set.intersection(*own) for own in said]
    odd = [
        title
        for title, in_title, in_header in zip(titles, *said, strict=True)
        if in_header - shared[1] or (in_title - shared[0] and not is_scenario_name(title))
    ]
    priced = [title for title in titles if v.MONEY.intersection(tokens(title))]
    if priced:  # beside "costs", "today" may be the plan
        odd = odd or [title for title in titles if title not in priced and v.TODAY.intersection(tokens(title))]
    if priced == titles and not any(map(is_scenario_name, titles)):
        odd = odd or titles[1:]  # such as "freight costs" and "making costs"
    costs = (np.abs(own.draft.costs[:, :1000]) for own in readings)
    sizes = [np.median(usual) if (usual := own[np.isfinite(own) & (own > 0)]).size else np.nan for own in costs]
    ratios = np.array(sizes) / sizes[0]
    return odd or [title for title, x in zip(titles, ratios, strict=True) if max(x, 1 / x) > _OTHER_QUANTITY]


def _measures(text: str) -> set[str]:
    """The words that name a quantity other than a cost. Beside a word for money, they are only its unit."""
    said = v.singular(tokens(text))
    return said & (v.PARTS if said & v.MONEY else _QUANTITIES)

"""The tables that go with the arcs: vertices, demands and probabilities, in files or on a workbook's sheets."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Final

import numpy as np
import polars as pl
from msgspec.structs import replace as with_keys

from rmcif.errors import InputError, option, quote, quote_all, suggest
from rmcif.io.draft import Draft
from rmcif.io.formats.labels import first_repeat
from rmcif.io.formats.numerals import settle_mark
from rmcif.io.formats.sheet import Box
from rmcif.io.formats.table import as_text
from rmcif.io.guess import words as v
from rmcif.io.guess.choices import Choices, tables_among
from rmcif.io.guess.ends import Found, by_direction, usual
from rmcif.io.guess.header import Named
from rmcif.io.guess.insets import side_by_side
from rmcif.io.guess.reading import Reading
from rmcif.io.guess.sites import doubts
from rmcif.io.guess.sites.gathered import OFFERS, Claim, Claims, Sites
from rmcif.io.guess.sites.header import SiteTable
from rmcif.io.guess.sites.table import read_sites, settle_unknown
from rmcif.io.guess.sites.values import SiteValues
from rmcif.io.guess.sites.words import site_role
from rmcif.io.guess.sketch import Sketch
from rmcif.io.guess.tables import Area, Guessed, no_table, tables
from rmcif.io.job import parts
from rmcif.io.load.network import amounts
from rmcif.io.names import loose, tokens
from rmcif.io.remarks import at, naming
from rmcif.model.numbers import as_array, first
from rmcif.model.scenarios import checked_names
from rmcif.model.vertices import Label, as_label

_PROBABILITIES: Final = Named(
    ("scenario", "probability"),
    [(name, weight) for weight in v.SPELLINGS["weights"] for name in v.SPELLINGS["scenario_names"]],
)
_ENDS_GIVEN: Final = {"supplies", "source", "sink"}


def add_side_tables(sketch: Sketch, reading: Reading, draft: Draft) -> Sequence[str]:
    """Put blocks in place of the keywords that are tables, and find any demand. Returns the scenarios."""
    given, choices, remarks = dict(sketch.job.model), sketch.choices, sketch.remarks
    renamed = checked_names(given["scenario_names"]) if "scenario_names" in given else ()
    sites = Sites(draft, reading.names, remarks, renamed, subset=choices.scenarios is not None)
    ends = given.keys() & _ENDS_GIVEN | ({"supplies"} if choices.assign or sketch.file else set())
    is_own = not ends
    ends = _gather(sketch, sites, given, ends, reading.margins or {})
    settle_unknown(sites, may_guess=not ends, is_backwards=reading.is_backwards)
    claims, is_max = sites.claims, given.get("flow_value") == "max"
    sites.settle_strays(
        spare=bool(given.keys() & {"surplus", "shortage"} or is_max or claims["max_supply"] or claims["shortage"])
    )
    sites.settle_limits(may_fill=not ends and not given.keys() & {"flow_value", "shortage"})
    places = ", ".join(filter(None, dict.fromkeys(sites.places)))
    remarks.warnings += [at(places, text) for text in doubts.unlike_units(sites.headers, draft.headers.get("capacity"))]
    if not ends:
        remarks.warnings += [*doubts.idle_ends(sites), *(at(places, text) for text in doubts.turned_signs(sites))]
    if draft.shown and not (choices.assign or sketch.file or "source" in given):
        stated = draft.graph.labels[np.logical_or(*amounts(draft, given))].tolist()
        remarks.warnings += doubts.blocked_hubs(sites, set(stated))
    for name, rule in parts.keys_of("vertex").items():
        if rule.name in given and name != "supply" and claims.pop("vertex_cost" if name == "cost" else name, {}):
            remarks.note(f"{option(rule.name)} replaces what the tables say of it.")
    if any(claims["supply"].get(label) for label in claims["max_supply"]):  # the supply stands, but may be kept
        given.setdefault("surplus", True)
    must_balance = not (ends or sketch.file or given.keys() & {"surplus", "shortage", "flow_value"})
    has_no_need = not any(
        claim for role in ("demand", "max_demand", "shortage", "max_supply") for claim in claims[role].values()
    )
    if must_balance and has_no_need and 0 < sites.total("supply") < np.inf:
        with naming(places):
            raise InputError("No vertex has a demand. Give it as a negative supply, or in a column 'demand'.")
    may_lack = ends or sketch.file or claims["shortage"] or given.keys() & {"shortage", "flow_value", "supplies"}
    if sites.total("demand") and not (may_lack or sites.total(*OFFERS, "min_supply")):
        with naming(places):
            raise InputError(
                f"No vertex has a supply. Add a table of what each source has to {option('supplies')}, or name one "
                f"{option('source')} that has enough."
            )
    if tables_among(given.get("probabilities")):
        areas = sketch.areas(given.pop("probabilities"))
        stated = sketch.job.scenarios
        if not _add_probabilities(sketch, areas, sites):
            raise no_table(areas, _PROBABILITIES)
        if stated and (weights := sketch.loader().context.scenarios):  # a job's formulas may need its own [scenarios]
            given["probabilities"] = weights.probabilities()
            sketch.change(scenarios=stated)
    elif is_own and len(sites.names) > 1:
        sketch.spare = [area for area in sketch.spare if not _add_probabilities(sketch, [area], sites)]
    for sheet in (area.sheet for area in sketch.spare if area.sheet.file not in draft.place and area.sheet.alone):
        remarks.warn(f"{sheet.file}: This file was left out. If it holds a scenario's costs, rename it.")
    if titles := [
        area.sheet.title
        for area in sketch.spare
        if not area.sheet.alone and area.cut.box == Box() and not area.cut.without
    ]:
        remarks.note(f"Sheets left out: {quote_all(titles)}.")
    if is_own and reading.margins is not None and not sites.places:
        raise InputError(
            f"{draft.place}: This matrix has no 'Supply' column and 'Demand' row. Add them, or give "
            f"{option('supplies')}, or pair its rows with its columns by {option('assign', True)}.".removeprefix(": ")
        )
    if (
        sites.places
        and not (ends or sketch.file)
        and not any(claims[role] for role in (*OFFERS, "demand", "min_supply", "idle"))
    ):
        given.setdefault("supplies", {})
    # What the caller gives beside a job replaces the same in its blocks.
    stale = [*OFFERS, "min_supply"] * ("supplies" in sketch.flags) + ["demand"] * bool(claims["demand"])
    own = [with_keys(block, **dict.fromkeys(stale)) for block in sketch.job.vertices]
    sketch.change(vertices=own + sites.blocks(), model=given)
    return sites.names


def _gather(sketch: Sketch, sites: Sites, given: dict[str, Any], ends: set[str], margins: Claims) -> set[str]:
    """Read whatever says who has and needs how much. Returns the keywords that still say what to send."""
    demands, is_own, claims = given.get("demands"), not ends, sites.claims
    if listed := tables_among(given.get("supplies"), sites.graph):
        _add_tables(sketch, sites, listed, demands=False)
        del given["supplies"]
        ends, is_own = ends - {"supplies"}, not sites.places and ends == {"supplies"}
    elif demands is not None and "supplies" in given:
        for label, amount in given["supplies"].items() if hasattr(given["supplies"], "items") else ():
            claims["supply"][sites.spelling(label) or label if as_label(label) is not None else label] = _claim(amount)
        ends = ends - {"supplies"}
    elif demands is not None and ends == {"source"}:
        claims["max_supply"][sites.graph.label(sites.graph.find(given["source"], "source"))], ends = (
            _claim(np.inf),
            set(),
        )
    if demands is not None and claims.pop("demand", {}):
        sketch.remarks.note(f"{option('demands')} replaces the demand in the other tables.")
    if listed := tables_among(demands, sites.graph):
        _add_tables(sketch, sites, listed, demands=True)
        del given["demands"]
        given |= (
            {"demands": {}} if any(claim.low < 0 and not claim.origins for claim in claims["supply"].values()) else {}
        )
    elif demands is not None and hasattr(demands, "items"):
        sites.places.append("")
        given["demands"] = dict(demands.items())
        for name, amount in demands.items():
            if hasattr(amount, "items"):
                values = [value for _, value in amount.items()]
                amount = [values[i] for i in sites.order(list(map(str, amount.keys())))]
                given["demands"][name] = dict(zip(sites.names, amount, strict=True))
            claims["demand"][sites.arrival(sites.graph.label(sites.graph.find(name, "demands' vertex")))] = _claim(
                amount
            )
    if is_own:  # the vertex sheets of the workbook that holds the arcs. Demands that were given replace its own
        kept = claims.pop("demand", None)
        for table in _vertex_tables(sketch.spare, sites, sketch.choices):
            sketch.spare.remove(table.area)
            _add(sketch, table, sites, demands=False, optional=True)
        claims |= {"demand": kept} if kept else {}
    if not ends:
        sites.fall_back_on(margins)
    return ends


def _claim(amount: Any) -> Claim:
    """For an amount that the caller gave. The loader names any fault in it."""
    numbers = as_array(amount, "An amount")
    return (
        Claim(numbers.min().item(), numbers.max().item())
        if numbers.dtype.kind in "iuf" and numbers.size
        else Claim(0, 0)
    )


def _add_tables(sketch: Sketch, sites: Sites, given: Sequence[Any], *, demands: bool) -> None:
    """Read frames and paths. Of a workbook, every sheet that lists vertices is read."""
    kind = SiteTable(sites.graph, sketch.choices.columns)
    for each in given:
        areas = [part for area in sketch.areas(each) for part in side_by_side(area)]
        listed = list(tables(areas, kind)) if len(areas) == 1 else _vertex_tables(areas, sites, sketch.choices)
        if demands and len(listed) > 1:
            listed = [own for own in listed if "demand" in map(site_role, [own.area.sheet.title, *own.names])] or listed
        if not listed:
            raise no_table(areas, kind) if len(areas) == 1 else InputError(f"{each}: No sheet lists the vertices.")
        for table in listed:
            _add(sketch, table, sites, demands=demands)


def _add(sketch: Sketch, table: Guessed, sites: Sites, *, demands: bool, optional: bool = False) -> None:
    with naming(table.area.place):
        if not read_sites(table, sites, sketch, demands=demands) and not optional:
            raise InputError(
                f"No column of supplies, demands or limits was found among {quote_all(table.names)}. Name one, as "
                f"with {option('columns', {'demand' if demands else 'supply': ...})}."
            )


def _vertex_tables(areas: Sequence[Area], sites: Sites, choices: Choices) -> list[Guessed]:
    """The tables that name the network's vertices, or speak of supply and demand, and hold no arcs."""
    named, kind, found = usual(choices), SiteTable(sites.graph, choices.columns), []
    of_arcs = [table.area for other in (named, Found(named, by_direction)) for table in tables(areas, other)]
    for table in tables([area for area in areas if area not in of_arcs], kind):
        cells = table.cells[table.roles["vertex"]].drop_nulls()[:50] if "vertex" in table.roles else table.names
        known = sum(kind.nearly_knows(str(cell)) for cell in cells)
        keys = table.cells[table.roles.get("scenario", 0)][:50]
        is_matrix = "vertex" not in table.roles and any(kind.knows(str(cell)) for cell in keys)
        ends = [
            own for own in table.cells[:20] if own.dtype == pl.String and any(map(kind.knows, own.drop_nulls()[:5]))
        ]
        is_of_arcs = is_matrix or (len(set(cells)) < len(cells) and len(ends) > 1)
        if not is_of_arcs and (2 * known >= len(cells) > 0 or {"supply", "demand"} & {*map(site_role, table.names)}):
            found.append(table)
    return found


def _add_probabilities(sketch: Sketch, areas: Sequence[Area], sites: Sites) -> bool:
    """Use the first of these that holds weights, if any does."""
    for table in tables(areas, _PROBABILITIES):
        sheet, column, names = table.area.sheet, table.roles["scenario"], sites.renamed or sites.names
        spelling = {spell(name): own for spell in (loose, str) for name, own in zip(names, sites.names, strict=False)}
        with naming(sheet.place):
            table.tidy(("scenario",))
            settle_mark(table, {table.roles["probability"]: False})
            labels, codes = table.column(column).labels()
            known = [spelling.get(str(label)) or spelling.get(loose(label)) for label in labels]
            if twice := first_repeat(
                np.array([sites.names.index(known[x]) if known[x] else -1 - i for i, x in enumerate(codes)])
            ):
                rows = " and ".join(str(table.rows[row]) for row in twice)
                raise InputError(f"Rows {rows} both give the scenario {quote(known[codes[twice[0]]])}.")
            for row in (row for row, code in enumerate(codes) if not known[code] and not sites.subset):
                if loose(text := str(labels[codes[row]])) not in ("total", "sum"):
                    raise InputError(f"{table.cell(row, column)}, which is not a scenario.{suggest(text, names)}")
            if lacking := [name for name, own in zip(names, sites.names, strict=False) if own not in known]:
                raise InputError(f"No probability is given for {quote_all(lacking)}.")
        pairs = zip(
            as_text(table.cells[column]),
            (known[code] for code in codes),
            map(str, (labels[code] for code in codes)),
            strict=True,
        )
        table.read_as(table.header(column), {text: name for text, name, label in pairs if name not in (None, label)})
        table.skip([row for row, code in enumerate(codes) if not known[code]])
        keys: dict[str, Any] = {role: table.header(table.roles[role]) for role in ("scenario", "probability")}
        sketch.change(scenarios=parts.Scenarios(table=sketch.add(table), **keys))
        table.remarks.notes += ["Took the scenarios' probabilities."] * (not sheet.alone)
        sketch.remarks.add(table.remarks, Path(sheet.file).name if sheet.alone else f"Sheet {quote(sheet.title)}")
        return True
    return False


def positions_in(sketch: Sketch, path: Any) -> dict[Label, tuple[float, float]]:
    """The coordinates on all of a file's sheets. Longitudes are narrowed as they are on a map of that latitude."""
    areas, found = sketch.areas(path), dict[Label, tuple[float, float]]()
    listed = list(tables(areas, SiteTable()))
    for table in [table for table in listed if {"x", "y"} <= set(map(site_role, table.names))] or listed[:1]:
        with naming(table.area.place):
            if not {"x", "y"} <= set(roles := list(map(site_role, table.names))):
                raise InputError(
                    f"There are no columns x and y, or longitude and latitude, among {quote_all(table.names)}."
                )
            table.tidy(("vertex",))
            values = SiteValues(table, {axis: [roles.index(axis)] for axis in "xy"}, [])
            for axis in (axis for axis in "xy" if np.isnan(values.numbers[axis]).any()):
                raise InputError(f"{table.cell(first(np.isnan(values.numbers[axis]))[1], roles.index(axis))}.")
        (x,), (y,) = values.numbers["x"], values.numbers["y"]
        x = x if v.LONGITUDE.isdisjoint(tokens(table.names[roles.index("x")])) else x * np.cos(np.radians(y.mean()))
        found |= dict(zip(values.labels, zip(x.tolist(), y.tolist(), strict=True), strict=True))
    if not found:
        raise no_table(areas, SiteTable())
    return found

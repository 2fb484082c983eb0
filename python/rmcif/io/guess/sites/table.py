"""A vertex table: a label, and any of supply, demand, limits, prices and coordinates."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from itertools import groupby
from pathlib import Path

import numpy as np
import polars as pl

from rmcif.errors import InputError, listing, option, quote, quote_all
from rmcif.io.formats.table import clean
from rmcif.io.guess import words as v
from rmcif.io.guess.judging.columns import rough
from rmcif.io.guess.sites.columns import site_columns
from rmcif.io.guess.sites.doubts import odd_price, unused_labels
from rmcif.io.guess.sites.gathered import OFFERS, Claim, Sites, Unknown
from rmcif.io.guess.sites.header import SiteTable, Turned
from rmcif.io.guess.sites.kinds import Kinds
from rmcif.io.guess.sites.values import SiteValues, numbers_in, period_columns
from rmcif.io.guess.sites.words import AMOUNTS, MEANING, period_in, site_role
from rmcif.io.guess.sketch import Sketch
from rmcif.io.guess.tables import Guessed
from rmcif.io.load.vertices import AXES
from rmcif.io.names import tokens
from rmcif.io.remarks import at
from rmcif.model.vertices import Label


def read_sites(table: Guessed, sites: Sites, sketch: Sketch, *, demands: bool) -> bool:
    """Add a table to `sites`, if it has anything to add. With `demands`, or such a title, amounts are demands."""
    table = table if "vertex" in table.roles else Turned.of(table, SiteTable(sites.graph))
    sheet, title = table.area.sheet, table.area.name
    place = Path(sheet.file).name if sheet.alone else at(Path(sheet.file).name, f"Sheet {quote(sheet.title)}")
    _tidy(table, sites)
    _respell(table, sites)
    periods, said = period_columns(table), v.singular(tokens(title))
    wanted = "demand" if demands or (said & v.DEMAND and "supply" not in said) else None
    columns, unknown = site_columns(table, periods, sites.names, sketch.choices.columns, wanted, title)
    if "x" in columns and not v.LONGITUDE.isdisjoint(tokens(table.names[columns["x"][0]])) and "y" in columns:
        in_degrees = not (np.abs(rough(table, [columns["x"][0], columns["y"][0]])) > [[360], [90]]).any()
        columns |= {"longitude": columns.pop("x"), "latitude": columns.pop("y")} if in_degrees else {}
    if columns:
        values = SiteValues(table, columns, periods)
        values.settle_signs(positive=demands)
        claims = values.claims(sites, sketch)
        meanings = _add(table, values, claims, sites, Kinds(table, sites, claims, values.labels, title, demands), place)
        _keep_evidence(table, values, sites, place)
        for column in columns.get("vertex_cost", [])[:1] if "vertex_cost" not in sketch.choices.columns else ():
            has_demands = (bool(wanted) or "shortage" in columns) and "shortage" not in sketch.choices.columns
            table.remarks.warnings += odd_price(table, column, sites, has_demands=has_demands)
        headers = {role: quote_all([table.names[column] for column in own], 4) for role, own in values.columns.items()}
        parts = (f"{own} as {' or '.join(sorted(meanings[role])) or MEANING[role]}" for role, own in headers.items())
        table.remarks.notes.insert(0, f"Took {', '.join(parts)}.")
        sites.places += [place] * (not claims.keys().isdisjoint({*AMOUNTS, "min_supply"}))
    sites.unknown += [
        Unknown(place, table.names[c], {} if periods else _amounts(table, c, sites, sketch)) for c in unknown
    ]
    used = {table.roles["vertex"], *periods, *unknown, *(column for own in columns.values() for column in own)}
    table.remarks.warnings += unused_labels(table, used)
    sites.remarks.add(table.remarks, place)
    return bool(columns or unknown)


def _keep_evidence(table: Guessed, values: SiteValues, sites: Sites, place: str) -> None:
    """Keep what can be judged only once all tables are read: units, signs and empty cells."""
    if isinstance(table, Turned):  # a row for each "Week" has a week's demand
        sites.headers += filter(period_in, [table.whole.names[table.whole.roles["scenario"]]])
    for role, (column, *others) in values.columns.items():
        name, numbers = table.names[column], values.numbers[role]
        if role in (*AMOUNTS, "min_supply", "throughput") and not (others or isinstance(table, Turned)):
            sites.headers.append(name)
        is_signed = role == "supply" and (numbers < 0).any()
        if is_signed and not others:
            sites.signed = name, "supply" if values.is_negated else "demand"
        is_offer = role in OFFERS or (role == "capacity" and values.columns.keys().isdisjoint(OFFERS))
        if role == "demand" or (is_offer and not is_signed):
            for i in np.flatnonzero(np.isnan(numbers).all(axis=0)).tolist():
                if (label := sites.spelling(values.labels[i])) is not None:
                    side, label = ("demand", sites.arrival(label)) if role == "demand" else ("max_supply", label)
                    sites.blanks[side][label] = at(place, table.place(values.rows[i], column))


def _amounts(table: Guessed, column: int, sites: Sites, sketch: Sketch) -> dict[Label, Claim]:
    """The column's amounts by vertex, but for zeros. It has none unless it holds nothing else."""
    with suppress(InputError):
        numbers_in(table := table.copy(), [column], "min_supply", whole=True)
        values = SiteValues(table, {"min_supply": [column]}, [])
        claims = zip(map(sites.spelling, values.labels), values.claims(sites, sketch)["min_supply"], strict=True)
        found = {label: claim for label, claim in claims if claim}
        return {label: claim for label, claim in found.items() if label is not None} if None not in found else {}
    return {}


def _tidy(table: Guessed, sites: Sites) -> None:
    """Leave out totals and footnotes, which stand where a label does."""
    table.tidy(("vertex",))
    column = table.roles["vertex"]
    texts = table.cells[column].cast(pl.String)
    others = (cells.is_null() for i, cells in enumerate(table.cells) if i != column)
    doubtful = (
        texts.str.contains(f"{v.TOTAL}|^all$")
        | pl.select(pl.all_horizontal(texts.str.contains(" "), *others)).to_series()
    )
    dropped = [row for row in doubtful.arg_true() if sites.spelling(texts[row]) is None]
    dropped = [row for row in dropped if not re.match(v.TOTAL, texts[row]) or len(tokens(texts[row])) < 4]
    if 0 < len(dropped) < len(texts):
        table.remarks.note(f"Rows left out as remarks or totals: {quote_all([texts[row] for row in dropped])}.")
        table.skip(dropped)


def _respell(table: Guessed, sites: Sites) -> None:
    """Names that differ from the network's only in accents, case, spaces or punctuation are taken for those."""
    cells = table.cells[column := table.roles["vertex"]]
    names = cells.unique(maintain_order=True).to_list() if cells.dtype == pl.String else []
    strange = [name for name in names if sites.graph.position(clean(name).removesuffix(".0")) is None]
    if known := {name: str(label) for name in strange if (label := sites.spelling(name)) is not None}:
        table.cells[column] = cells.replace(known)
        table.read_as(table.header(column), known)
        pairs = listing((f"{quote(name)} for {quote(label)}" for name, label in known.items()), len(known), 5)
        table.remarks.warn(f"Names were taken for those in the network: {pairs}. Spell them alike.")


def _add(
    table: Guessed, values: SiteValues, claims: Mapping[str, list[Claim | None]], sites: Sites, kinds: Kinds, place: str
) -> dict[str, set[str]]:
    """Returns words for what each role turned out to mean."""
    meanings: dict[str, set[str]] = defaultdict(set)
    for i, (name, row) in enumerate(zip(values.labels, values.rows.tolist(), strict=True)):
        if (label := sites.spelling(name)) is None:
            sites.strays[label := name] = at(place, table.place(row, table.roles["vertex"]))
        own = {role: claim for role, listed in claims.items() if (claim := listed[i]) is not None}
        is_taker = {role for role in own if role in AMOUNTS and (role != "supply" or own[role])} == {"demand"}
        for role, claim in own.items():
            if (meaning := kinds.meaning(role, label, row, claim)) is None:
                raise InputError(
                    f"{table.cell(row, values.columns[role][0])}, which may be a supply or a demand. Say which with "
                    f"{option('columns', {'supply': ...})} or {option('columns', {'demand': ...})}."
                )
            if meaning == "nothing":
                continue
            meanings[role].add(MEANING[meaning.replace("depot", "throughput")])
            if meaning == "supply" and claim.high <= 0 > claim.low:
                meaning, claim = "demand", Claim(-claim.high, -claim.low, claim.origins)
            takes = meaning in ("demand", "shortage", "leftover") or (
                meaning in ("throughput", "vertex_cost") and is_taker
            )
            known, vertex = sites.claims[meaning], sites.arrival(label) if takes else label
            # Two tables may list one vertex, if they agree on it or only one gives it an amount.
            if not known.get(vertex) or meaning in AXES:
                known[vertex] = claim
            elif claim and (known[vertex][:2] != claim[:2] or (meaning in AMOUNTS and claim.low != claim.high)):
                said = MEANING.get(meaning, "capacity")
                raise InputError(
                    f"Row {table.rows[row]} gives {quote(vertex)} a {said}, and so does an earlier row or table."
                )
    kinds.warn()
    return meanings


def settle_unknown(sites: Sites, *, may_guess: bool, is_backwards: bool) -> None:
    """If no supply was found, it is the one column that is filled only where no arc arrives. Likewise the demand."""
    totals = {"supply": sites.total(*OFFERS), "demand": sites.total("demand")}
    if may_guess and not any(totals.values()):
        sites.unknown = [part for column in sites.unknown for part in _by_side(column, sites)]
    options = {
        role: [column for column in sites.unknown if may_guess and not total and _may_hold(role, column, sites)]
        for role, total in totals.items()
    }
    sums = {role: {column.total for column in options[role]} or {totals[role]} for role in totals}
    balanced = sums["supply"] & sums["demand"]
    for role, columns in options.items():
        sure = [column for column in columns if column.total in balanced]
        in_units = [column for column in columns if v.UNITS.intersection(tokens(column.header))]
        if len(best := sure or in_units or columns) == 1:
            _take(sites, best[0], role, balances=bool(sure), is_backwards=is_backwards)
    for place, own in groupby(sites.unknown, lambda column: column.place):
        names = list(dict.fromkeys(column.header for column in own))
        text = (
            f"Nothing is known of the column{'s' * (len(names) > 1)} {quote_all(names)}, left out. To use one, give "
            f"it a role such as supply, demand or throughput, as with {option('columns', {'throughput': names[0]})}."
        )
        sites.remarks.warn(at(place, text))


def _by_side(column: Unknown, sites: Sites) -> list[Unknown]:
    """One column may hold both the supplies and the demands."""
    sends = {label: x for label, x in column.amounts.items() if sites.sends[sites.graph.find(label, "vertex")]}
    rest = {label: x for label, x in column.amounts.items() if label not in sends}
    parts = [column._replace(amounts=sends), column._replace(amounts=rest)]
    return parts if rest and _may_hold("supply", parts[0], sites) else [column]


def _may_hold(role: str, column: Unknown, sites: Sites) -> bool:
    labels = column.amounts if role == "supply" else map(sites.arrival, column.amounts)
    vertices = [sites.graph.find(label, "vertex") for label in labels]
    return bool(vertices) and not (sites.receives if role == "supply" else sites.sends)[vertices].any()


def _take(sites: Sites, column: Unknown, role: str, *, balances: bool, is_backwards: bool) -> None:
    """Amounts that balance need no confirming. Supplies that do not are the most that can be sent."""
    sites.unknown.remove(column)
    sites.places.append(column.place)
    role = "max_supply" if role == "supply" and not balances else role
    sites.claims[role] |= {sites.arrival(x) if role == "demand" else x: n for x, n in column.amounts.items()}
    text = f"The column {quote(column.header)} was taken for the {role.replace('max_', 'most ')}"
    if (balances or site_role(column.header) == "amount") and not is_backwards:
        sites.remarks.note(at(column.place, f"{text}."))
    else:
        cure = option("columns", {role: column.header})
        sites.remarks.warn(at(column.place, f"{text}. To confirm it, set {cure}."))

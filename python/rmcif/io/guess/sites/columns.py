"""The role of each column of a vertex table. A numeric one is used or named, and never dropped unmentioned."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TypeAlias

import numpy as np

from rmcif.errors import InputError, option, quote, quote_all
from rmcif.io.guess import words as v
from rmcif.io.guess.choices import VERTEX_ROLES
from rmcif.io.guess.judging.columns import numeric, rough
from rmcif.io.guess.judging.headers import attributes
from rmcif.io.guess.sites.series import among, unnamed_series
from rmcif.io.guess.sites.values import numbers_in
from rmcif.io.guess.sites.words import AMOUNTS, MEANING, SUMMARIES, gist, site_role
from rmcif.io.guess.tables import Guessed
from rmcif.io.names import find_name, is_unnamed, loose, tokens, words

Roles: TypeAlias = dict[str, list[int]]


def site_columns(
    table: Guessed,
    periods: Sequence[int],
    scenarios: Sequence[str],
    chosen: Mapping[str, str],
    wanted: str | None,
    title: str,
) -> tuple[Roles, list[int]]:
    """The columns of each role, and the unknown ones. Those that are named after scenarios hold the `wanted`."""
    names = table.names
    found: Roles = defaultdict(list)
    for role in VERTEX_ROLES[1:]:
        if chosen.get(role) and (column := find_name(chosen[role], names)) is not None:
            found[role] = [column]
    taken = {table.roles["vertex"], *periods, *(own[0] for own in found.values())}
    free = [i for i, name in enumerate(names) if i not in taken and not is_unnamed(name)]
    filled, scenarios = set(numeric(table, free)), scenarios if len(scenarios) > 1 else ()
    spelt, known = set(map(loose, scenarios)), set(map(gist, scenarios))
    for column in (column for column in free if loose(names[column]) not in spelt):
        # A plain "Supply" that holds text is at fault, and no remark.
        is_plain = tokens(names[column]) in (("supply",), ("demand",), ("capacity",), ("throughput",))
        if (said := site_role(names[column])) and said not in chosen and (column in filled or is_plain):
            found[said].append(column)
    if (len(found["x"]), len(found["y"])) != (1, 1) or not _are_numbers(table, found["x"] + found["y"]):
        del found["x"], found["y"]
    is_complete = not (wanted or chosen.keys() & AMOUNTS) and _keep_to_plain_amounts(table, found)
    has_named = found.keys() & {"supply", "demand", "max_supply", "capacity", "throughput"}
    vague = found.pop("amount", []) if has_named else []  # such as "Quantity" beside "Supply"
    if chosen.keys().isdisjoint({"vertex_cost", "shortage"}):
        _settle_prices(table, found, title, has_demands=bool(wanted))
    if not is_complete and "min_supply" not in {*found, *chosen}:
        found |= _least_beside_most(table, found, filled.difference(*found.values()))

    settled = {*attributes(names).difference(vague), *(column for own in found.values() for column in own)}
    unknown = [column for column in free if column in filled and column not in settled]
    found = {role: among(table, role, own, known) if len(own) > 1 else own for role, own in found.items()}
    wanted = None if found.keys() & {wanted, "amount"} else wanted
    if not is_complete and (series := unnamed_series(table, unknown, known, wanted, found)):
        found[wanted or "amount"] = series
    unusable = _drop_unusable(table, found, chosen) if is_complete else []
    if is_complete and words(names[table.roles["vertex"]]) in v.PLAIN_VERTEX:
        unusable += _drop_bare_prices(table, found, chosen)
    unused = sorted(filled.difference(unusable, *found.values()))
    if prices := [c for c in unused if (v.MONEY | v.EXTRAS | {"investment"}).intersection(tokens(names[c]))]:
        listed = quote_all([names[column] for column in prices])
        table.remarks.warn(f"The plan's cost leaves out {listed}, since a site's only cost is one for each unit.")
        unused = [column for column in unused if column not in prices]
    unknown = [c for c in unused if c in unknown and (SUMMARIES | v.FACTS).isdisjoint(tokens(names[c]))]
    if plain := [names[column] for column in unused if column not in unknown]:
        table.remarks.note(f"Columns left out: {quote_all(plain, shown=30)}.")
    return found, unknown


def _drop_unusable(table: Guessed, found: Roles, chosen: Mapping[str, str]) -> list[int]:
    """Beside plain supplies, a "capacity" or a "min" that is no amount may be another thing. Returns those columns."""
    dropped = []
    for role in sorted(found.keys() & {"capacity", "min_supply"} - chosen.keys()):
        try:
            numbers_in(table, found[role], role, whole=True)
        except InputError as error:
            dropped += found.pop(role)
            table.remarks.warn(f"{error} So that column was left out.")
    return dropped


def _drop_bare_prices(table: Guessed, found: Roles, chosen: Mapping[str, str]) -> list[int]:
    """Leave out a bare "price" or "penalty" beside plain supplies, which may be anything. Returns those columns.

    A bare "cost" stays, unless only the places that have a demand have one.
    """
    dropped = []
    for role in sorted(found.keys() & {"vertex_cost", "shortage", "leftover"} - chosen.keys()):
        name, supply = table.names[found[role][0]], found.get("supply", found[role])[0]
        said = set(tokens(name)) - v.FILLER - v.UNITS - v.CURRENCIES
        has, prices = rough(table, [supply, found[role][0]])
        is_cost = said <= {"cost", "costs"} and np.nan_to_num(prices[~(has < 0)]).any()
        if len(found[role]) == 1 and said <= v.MONEY | {"penalty"} and not is_cost:
            dropped += found.pop(role)
            cure = option("columns", {role: name})
            table.remarks.warn(f"{quote(name)} was left out. If it is the {MEANING[role]}, set {cure}.")
    return dropped


def _are_numbers(table: Guessed, columns: list[int]) -> bool:
    with suppress(InputError):
        return numbers_in(table.copy(), columns, "x").size > 0
    return False


def _keep_to_plain_amounts(table: Guessed, found: Roles) -> bool:
    """A signed "supply", or "supply" and "demand", say it all. "Stock" or "Orders" beside them is another thing."""
    columns = [column for role in ("supply", "demand") for column in found.get(role, ())]
    plain = {words(table.names[column]): column for column in columns}
    if len(plain) < len(columns):  # such as "Demand (dry)" and "Demand (wet)"
        return False
    if "supply" not in plain or not ("demand" in plain or (rough(table, [plain["supply"]]) < 0).any()):
        return False
    mosts = [column for column in found.get("max_supply", ()) if v.SUPPLY.intersection(tokens(table.names[column]))]
    for role in "supply", "demand", "max_supply":
        found.pop(role, None)
    found |= {role: [plain[role]] for role in ("supply", "demand") if role in plain}
    found |= {"max_supply": mosts} if mosts else {}
    return True


def _settle_prices(table: Guessed, found: Roles, title: str, *, has_demands: bool) -> None:
    """A shortage or a cost may be another thing, by what stands beside it."""
    names = table.names
    if "shortage" not in found and "vertex_cost" in found and site_role(title.replace("ies", "y")) == "shortage":
        found["shortage"] = found.pop("vertex_cost")  # on a sheet "Penalties"
    is_bare = any(len(tokens(names[column])) == 1 for column in found.get("shortage", ()))
    if is_bare and not (has_demands or "demand" in found) and any(v.SURPLUS.intersection(tokens(x)) for x in names):
        found["demand"] = found.pop("shortage")  # beside a surplus, it is an amount


def _least_beside_most(table: Guessed, found: Roles, spare: set[int]) -> Roles:
    """Such as "Min run" beside "Max run"."""
    mosts = {gist(table.names[column]) for role in ("capacity", "max_supply") for column in found.get(role, ())}
    for column in sorted(spare):
        said = gist(table.names[column])
        if v.LEAST.intersection(said) and tuple(word for word in said if word not in v.LEAST) in mosts:
            return {"min_supply": [column]}
    return {}

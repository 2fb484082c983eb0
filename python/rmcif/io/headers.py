"""What a table's headers mean: which column has which role, and which columns are no costs."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Final

from rmcif.errors import InputError, nearest, quote, quote_all, suggest

SEARCHED_ROWS: Final = 100  # the header is among the first rows that are not blank


def _list(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


_ENDS: Final = [
    (form.format(tail), form.format(head))
    for form in _list("{}, {} node, {} vertex, {} id, {} node id, node {}, {} name, {} city, {} location")
    for tail, head in map(
        str.split,
        _list(
            "tail head, tails heads, from to, origin destination, source target, u v, source destination, "
            "source sink, origin dest, orig dest, source dest, src dst, src dest, start end, init term"
        ),
    )
]
_UNITS: Final = frozenset(_list("t, kg, tons, tonnes, units, teu, pallets, trucks, vehicles, mw, per, day, week, hour"))
_ATTRIBUTE_WORDS: Final = frozenset(
    _list(
        "id, ids, uid, uuid, fid, gid, osmid, objectid, index, idx, distance, distances, dist, length, len, km, "
        "kms, kilometers, kilometres, miles, mileage, meters, metres, lat, latitude, lon, lng, longitude, zip, "
        "zipcode, postcode, postal, geometry, maxspeed, kph, kmh, mph, bearing, elevation, altitude, easting, "
        "northing, arcid, edgeid, laneid, linkid, routeid, rowid, sku, "
        "coord, coordinate, entfernung, distanz, länge, distancia"
    )
)
_ATTRIBUTE_ENDINGS: Final = frozenset(_list("code, number, no, nr, num, key, ref, name, type, class"))
_ATTRIBUTE_NAMES: Final = frozenset(
    _list(
        "arc, edge, lane, link, route, row, line, level 0, lanes, oneway, one way, two way, reversed, speed, speed "
        "limit, width, grade, slope, highway, mode, carrier, note, notes, comment, comments, remark, remarks, "
        "description, label, flow, total, sum, year, month, date, timestamp, phone, probability, shape leng, "
        "pos, seq, sequence, rank, serial, item, order, volume, quantity, qty, population, supply, demand"
    )
)
_COST_WORDS: Final = frozenset(_list("cost, costs, price, rate, time, scenario, toll, tariff"))
_PERIODS: Final = frozenset(
    _list("hour, day, date, week, month, quarter, year, period, season, case, sample, timestamp, variable, weekday")
)
_COORDINATE: Final = re.compile(
    r"((from|to|tail|head|start|end|origin|source|target|dest\w*|u|v) ?(x|y|z|long))|[xy] ?[12]"
)


@lru_cache(maxsize=1 << 16)
def words(header: str) -> str:
    """A header as plain lower-case words, without punctuation or a unit in brackets."""
    text = unicodedata.normalize("NFKC", header[:200])
    text = re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$", "", text)
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold()))


def _squeezed(header: str) -> str:
    parts = words(header).split()
    while len(parts) > 1 and parts[0] == "capacity" and parts[-1] in _UNITS:
        parts.pop()
    return "".join(parts)


def loose(name: object) -> str:
    """What is left of a name when letter case, spaces and a midnight after a date are set aside."""
    return " ".join(unicodedata.normalize("NFC", str(name)).casefold().split()).removesuffix(" 00:00:00")


def find_name(name: object, names: Sequence[str]) -> int | None:
    """The position of `name`: spelt exactly, or else loosely where that is unambiguous."""
    for spell in (str, loose):
        wanted = spell(name)
        found = [i for i, other in enumerate(names) if spell(other) == wanted]
        if len(found) > 1:
            raise InputError(f"There are {len(found)} columns or scenarios named {quote(name)}.")
        if found:
            return found[0]
    return None


@dataclass(frozen=True)
class Layout:
    """A kind of table: the roles that it needs, their spellings from best to worst, and its optional roles."""

    needed: tuple[str, ...]
    spellings: Sequence[tuple[str, ...]]
    optional: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    chosen: Mapping[str, str] = field(default_factory=dict)  # the user's `columns`; empty where there is none
    costs: Sequence[object] = ()  # the user's `scenarios`, which no optional role may claim

    def choosing(self, columns: Mapping[str, object] | None, scenarios: Sequence[object] | None) -> Layout:
        """This layout with the user's own headers for some roles."""
        if not isinstance(columns, Mapping | None):
            raise InputError(f"columns must map roles to headers, as {{'tail': 'Von'}}, but is {quote(columns)}.")
        chosen = {loose(role): "" if header is None else str(header) for role, header in (columns or {}).items()}
        roles = [*self.needed, *self.optional]
        for role in chosen:
            if role not in roles:
                raise InputError(f"{quote(role)} in columns is not a role.{suggest(role, roles)}")
        if any(chosen.get(role) == "" for role in self.needed):
            raise InputError(f"columns cannot leave out {' or '.join(self.needed)}.")
        if len(set(headers := list(filter(None, chosen.values())))) < len(headers):
            raise InputError("columns gives one header two roles.")
        return replace(self, chosen=chosen, costs=scenarios or ())

    def fit(self, names: Sequence[str]) -> tuple[int, ...] | None:
        """How well a row serves as the header, larger being better; None if it lacks a needed role."""
        present = {_squeezed(name) for name in names if not name[:1].isdigit()}
        rank = self._rank(present)
        chosen = {loose(self.chosen[role]) for role in self.needed if role in self.chosen}
        if rank is None or (chosen and not chosen.issubset(map(loose, names))):
            return None
        optional = sum(any(_squeezed(name) in present for name in usual) for usual in self.optional.values())
        return not any(name.endswith(":") for name in names), optional, -rank

    def _rank(self, present: set[str]) -> int | None:
        return next((rank for rank, names in enumerate(self._sought) if names <= present), None)

    @cached_property
    def _sought(self) -> list[set[str]]:
        """Each spelling's headers for the needed roles that the user has not chosen."""
        return [
            {_squeezed(name) for role, name in zip(self.needed, spelling, strict=True) if role not in self.chosen}
            for spelling in self.spellings
        ]

    def roles(self, names: Sequence[str]) -> dict[str, int]:
        """The column of each role that the header `names` has."""
        if self.fit(names) is None:
            raise self.no_header([names])
        roles = {}
        for role, header in self.chosen.items():
            if not header:
                continue
            if (column := find_name(header, names)) is None:
                raise InputError(f"There is no column {quote(header)}.{suggest(header, filter(None, names))}")
            roles[role] = column
        free = {i: _squeezed(name) for i, name in enumerate(names) if i not in roles.values()}
        if (rank := self._rank(set(free.values()))) is None:
            raise self.no_header([[names[i] for i in free]])
        costs = set(map(loose, self.costs))
        usual = {role: (name,) for role, name in zip(self.needed, self.spellings[rank], strict=True)}
        for role, spellings in (usual | dict(self.optional)).items():
            for spelling in () if role in self.chosen else map(_squeezed, spellings):
                found = [i for i in free if free[i] == spelling and (role in usual or loose(names[i]) not in costs)]
                if len(found) > 1 and role != "cost":
                    raise InputError(
                        f"The columns {quote_all([names[i] for i in found])} could each be the {role}. "
                        f"Rename one, or choose with columns={{{role!r}: ...}}."
                    )
                if len(found) == 1:
                    roles[role] = found[0]
                    break
        return roles

    def header_among(self, rows: Sequence[Sequence[str]]) -> int | None:
        """Which of these rows is the header."""
        fits = [(fit, -i) for i, row in enumerate(rows) if (fit := self.fit(row)) is not None]
        return -max(fits)[1] if fits else None

    def no_header(self, rows: Iterable[Sequence[str]]) -> InputError:
        """The error for a table in which no row has the needed roles."""
        known = {_squeezed(name) for spelling in self.spellings for name in spelling}
        filled = ([name for name in row if name] for row in rows)
        names: list[str] = max(filled, key=lambda row: (any(_squeezed(n) in known for n in row), len(row)), default=[])
        wanted = [self.chosen.get(role, role) for role in self.needed]
        message = (
            f"No header row has the columns {' and '.join(map(quote, wanted))}. Found {quote_all(names) or 'none'}."
        )
        for name in wanted:
            if (match := nearest(name, names)) is not None and loose(match) != loose(name):
                message += f" Did you mean {quote(match)} for {quote(name)}?"
        if "capacity" in self.optional:
            message += " Name other headers with columns={'tail': ..., 'head': ...}."
        return InputError(message)


def _pairs(firsts: str, seconds: str) -> list[tuple[str, ...]]:
    return [(first, second) for second in _list(seconds) for first in _list(firsts)]


_VERTEX: Final = "vertex, node, vertex id, node id, location, site, place, city, name, label, id, osmid"
ARCS: Final = Layout(
    ("tail", "head"),
    _ENDS,
    {
        "capacity": _list(
            "capacity, capacities, cap, upper, upper bound, ub, max capacity, maximum capacity, max flow, "
            "kapazität, capacité, capacidad, capacidade, capacità, capaciteit"
        ),
        "lower": _list("lower, lower bound, lb, min flow, minimum flow, min capacity, lower limit"),
        "scenario": _list("scenario, scenarios, scenario name, scenario id, szenario, scénario, escenario"),
        "cost": _list("cost, costs, unit cost"),
        "arc": _list("arc, arc id, edge id, edge, lane id, link id, key"),
        "probability": _list("probability, prob"),
    },
)
PLAN: Final = Layout(("tail", "head"), _ENDS, {"flow": ("flow",)})
SUPPLIES: Final = Layout(("vertex", "supply"), _pairs(_VERTEX, "supply, supplies, net supply"), {"demand": ("demand",)})
PROBABILITIES: Final = Layout(
    ("scenario", "probability"), _pairs("scenario, scenario name, name", "probability, probabilities, prob, weight, p")
)
POSITIONS: Final = Layout(
    ("vertex", "x", "y"),
    [(v, *xy.split()) for v, xy in _pairs(_VERTEX, "x y, longitude latitude, lon lat, lng lat, long lat")],
)
LABEL_ROLES: Final = ("tail", "head", "vertex", "scenario", "arc")


def is_unnamed(header: str) -> bool:
    """Whether a header is empty, or what pandas or R put for an empty one."""
    return re.fullmatch(r"(Unnamed: [\d.]+|__index_level_\d+__|\.\.\.\d+)?", header, re.IGNORECASE) is not None


def attributes(names: Sequence[str]) -> set[int]:
    """The columns that are well known to hold something other than a cost."""
    plain = [words(name) for name in names]
    present = set(plain)
    other_ends = {name for pair in _ENDS if present.issuperset(pair) for name in pair}
    found = {i for i, name in enumerate(plain) if name in other_ends or names[i] == "#" or _is_attribute(name)}
    if "lat" in present:
        found |= {i for i, name in enumerate(plain) if name == "long"}
    if {"min", "max"} <= present or {"low", "high"} <= present:
        found -= {i for i, name in enumerate(plain) if name == "mode"}
    # x and y are coordinates, unless the scenarios are called by letters.
    letters = {name for name in present - other_ends if len(name) == 1 and name.isalpha()}
    if letters == {"x", "y"} and len(names) > len(found) + 2 + ("capacity" in present):
        found |= {i for i, name in enumerate(plain) if name in letters}
    return found


def _is_attribute(name: str) -> bool:
    parts = [part.rstrip("0123456789") for part in name.split()]
    if not parts or _COST_WORDS.intersection(parts):
        return False
    return bool(
        name in _ATTRIBUTE_NAMES
        or parts[0] in ("is", "has")
        or parts[-1] in _ATTRIBUTE_ENDINGS
        or _ATTRIBUTE_WORDS.intersection(parts)
        or _COORDINATE.fullmatch(name)
    )


def _misspells(name: str, word: str) -> bool:
    from difflib import SequenceMatcher

    return abs(len(name) - len(word)) <= 2 and SequenceMatcher(None, name, word).ratio() >= 0.8


def doubtful_role(header: str, names: Sequence[str], roles: Mapping[str, int]) -> str | None:
    """The bound that a numeric column may hold, where it cannot safely be taken for a scenario."""
    name = words(header)
    if name.startswith(("capacity", "cap ")) or name in ARCS.optional["capacity"]:
        return "capacity"
    if "capacity" not in roles and (
        "capacity" in name or name in ("max", "maximum", "limit", "upper limit") or _misspells(name, "capacity")
    ):
        return "capacity"
    if name in ("min", "minimum") and not {"max", "maximum"} & set(map(words, names)):
        return "lower"
    if name == "low" and "cost" in roles and "high" not in map(words, names):
        return "lower"
    return "lower" if name.startswith("l") and (_misspells(name, "lower") or _misspells(name, "lower bound")) else None


def series(header: str) -> str:
    """What the headers of a numbered series, such as s1 and s2, have in common."""
    return re.sub(r"\d+", "0", header.casefold())


def may_name_scenarios(header: str) -> bool:
    """Whether a column could be the scenario column of a long table, under another name."""
    name = words(header)
    return name in _PERIODS or _misspells(name, "scenario")

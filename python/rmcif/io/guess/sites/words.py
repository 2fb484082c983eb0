"""What a header says of a vertex: "Weekly demand", "Max output", "Handling fee"."""

from __future__ import annotations

from typing import Final, TypeAlias

from rmcif.io.guess import words as v
from rmcif.io.guess.judging.families import is_moment
from rmcif.io.load.vertices import AXES
from rmcif.io.names import tokens, words

ROLE_WORDS: Final = v.DEMAND | v.SUPPLY | v.STOCK | v.HANDLING | v.UPPER | v.MONEY | v.TIME | v.UNITS | v.FILLER
MEANING: Final = {
    "supply": "supply",
    "demand": "demand",
    "min_supply": "least supply",
    "max_supply": "most supply",
    "throughput": "throughput",
    "vertex_cost": "cost of a unit",
    "shortage": "price of a shortage",
    "leftover": "price of a leftover",
    "capacity": "capacity",
    "amount": "amount",
    **dict.fromkeys(AXES, "coordinate"),
}
AMOUNTS: Final = ("supply", "demand", "max_supply", "capacity", "amount")
VARYING: Final = (*AMOUNTS, "vertex_cost")  # the roles that may have a column for each scenario

SUMMARIES: Final = v.SUMMARY | {"all", "grand"}  # a pivot table's margins are "All" or "Grand Total"
_SCENARIO_WORDS: Final = v.LEVELS | v.USUAL | v.EVENTS | v.OUTLOOKS | v.PERIODS - {"variable"}
_PERIOD_OF: Final = {
    word: own.split()[0]
    for own in (
        "hour hourly hr h",
        "day daily",
        "week weekly wk",
        "month monthly mo mth",
        "quarter quarterly qtr",
        "year yearly annual annum yr pa",
    )
    for word in own.split()
}

Gist: TypeAlias = tuple[str, ...]


def gist(name: str) -> Gist:
    """What "Demand dry" and "Cost (dry)" have in common."""
    return tuple(word for word in tokens(name) if word not in ROLE_WORDS) or tokens(name)


def period_in(header: str) -> set[str]:
    """The period that a header's number is for: "Weekly demand", "t/wk". "Week 3" names none."""
    said = tokens(header)
    return set() if said[-1:] and said[-1].isdigit() else {_PERIOD_OF[word] for word in said if word in _PERIOD_OF}


def is_scenario_name(name: str) -> bool:
    """Whether a name is plainly a scenario's, such as "Peak", "March", "2025" or "s1"."""
    said = [word for word in tokens(name) if word in _SCENARIO_WORDS or word not in ROLE_WORDS]
    is_numbered = any(map(str.isdigit, said)) and all(word.isdigit() or len(word) < 3 for word in said)
    return is_numbered or is_moment(name) or not _SCENARIO_WORDS.isdisjoint(v.singular(tuple(said)))


def site_role(header: str) -> str | None:
    """A key of MEANING. What a "capacity" or an "amount" is depends on the vertex."""
    said = set(tokens(header))
    if len(said) > 7 or said & v.NO_ROLE - ({"no"} if said & {"of", "required", "needed"} else set()):
        return None
    if len(said) < 3 and (words(header) in v.X | v.Y or said & (v.LONGITUDE | v.LATITUDE)) and not said & v.TIME:
        return "x" if words(header) in v.X or said & v.LONGITUDE else "y"
    is_per_unit = "per" in said and tokens(header)[-1] not in v.FILLER - {"unit"}
    is_price = bool(said & (v.MONEY | v.EXTRAS | {"penalty"})) or is_per_unit
    if said & v.LEFTOVER or said == {"over"} or {"left", "over"} <= said or (said & v.SPARE and is_price):
        return "leftover"
    if said & v.SHORTAGE or said == {"short"} or {"stock", "out"} <= said or (said & v.LACKING and is_price):
        return "shortage"
    if said & v.LACKING:  # "Lost sales" may be a price, but "Cars short" is none
        return "demand" if said - v.LACKING <= v.UNITS and said & {"short", "shortfall"} else None
    if (said & (v.MONEY | v.EXTRAS) or (is_per_unit and said & v.PARTS)) and not (
        said & (v.MONEY | v.EXTRAS) == {"rate"} and said & (v.DEMAND | v.SUPPLY)
    ):
        by_other = "per" in said and tokens(header)[-1] in {*_PERIOD_OF, "km", "mile"}
        return None if said & (v.NOT_BY_UNIT | {"revenue", "margin", "profit"}) or by_other else "vertex_cost"
    if said & (v.LEAD - {"delivery", "shipping"} | v.QUALITY) or (said & v.TIME and not said & (v.UPPER | v.DEMAND)):
        return None
    return _amount_role(said)


def _amount_role(said: set[str]) -> str | None:
    if said in ({"handling"}, {"processing"}) or (said & v.LEAST and "order" in said):  # each may mean two things
        return None
    if said & v.DEMAND:
        return "amount" if said & v.SUPPLY else "demand"
    if said & v.HANDLING:
        return None if said & v.LEAST else "throughput"
    if said & v.LEAST:
        return (
            "min_supply"
            if said & v.SUPPLY or said <= v.LEAST | v.UNITS | v.FILLER | v.CAPACITY | {"run", "ship", "send"}
            else None
        )
    if said & v.SUPPLY or "excess" in said:
        return "max_supply" if said & v.UPPER or "can" in said else "supply"
    if said & v.STOCK:
        return None if said & v.MOST else "max_supply"
    if said & v.UPPER:
        return None if said & v.PHYSICAL else "capacity"
    if said & {"balance", "net"}:
        return "supply"
    return "amount" if said & v.UNITS and said <= v.UNITS | v.FILLER else None


def names_places(header: str) -> bool:
    """Whether a header may stand over the vertices' labels."""
    said = v.singular(tokens(header))
    return len(tokens(header)) < 4 and not site_role(header) and bool(said & (v.PLACES | v.LABELS))

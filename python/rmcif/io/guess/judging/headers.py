"""What a header or a title says: of an id or another attribute, of a bound, of a sheet's subject."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Final, NamedTuple

from rmcif.io.guess import words as v
from rmcif.io.names import tokens, words

_NO_AMOUNT: Final = v.MONEY | v.EXTRAS | v.TIME | v.LEAD | v.QUALITY | v.PHYSICAL | v.NO_AMOUNT
_GOODS: Final = frozenset(word for word in v.UNITS if word.endswith("s"))
_COSTS: Final = v.MONEY | v.TIME | v.ARCS | v.COST_TITLES
_NEUTRAL: Final = v.FILLER | v.UNITS | v.MOST | v.ARCS | v.PERIODS | v.NEUTRAL_TITLES
_SUBJECTS: Final = {
    "sites": v.PLACES | v.DEMAND | v.SUPPLY | v.STOCK,
    "limits": v.CAPACITY | v.LIMIT,
    "plan": v.PLAN_TITLES,
    "remarks": v.SUMMARY | v.REMARK_TITLES,
}


def attributes(names: Sequence[str]) -> set[int]:
    """The columns that are well known to hold something other than a cost: ids, distances, coordinates."""
    plain = [words(name) for name in names]
    present = set(plain)
    other_ends = {name for pair in v.ENDS if present.issuperset(pair) for name in pair}
    found = {i for i, name in enumerate(plain) if name in other_ends or names[i].endswith("#") or _is_attribute(name)}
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
    if not parts or (v.PLAIN_COSTS.intersection(parts) and parts[-1] not in ("id", "centre", "center")):
        return False
    if name in ("cost centre", "cost center") or parts[-1] == "account":
        return True
    return bool(
        name in v.ATTRIBUTE_HEADERS
        or parts[0] in ("is", "has")
        or parts[-1] in v.ATTRIBUTE_ENDINGS
        or v.ATTRIBUTE_WORDS.intersection(parts)
        or re.fullmatch(v.PATTERNS["coordinate"], name)
    )


def is_id(header: str) -> bool:
    """Whether a header names the id of an arc."""
    said = set(tokens(header))
    return bool(said) and said <= v.ARCS | v.ID_MARKS and said not in ({"line"}, {"route"}, {"code"})


class Hint(NamedTuple):
    """What a header says of a bound. It is `sure` if it could name no scenario."""

    role: str
    sure: bool


def hint(header: str) -> Hint | None:
    """The bound that a header speaks of, if any."""
    said = tokens(header)
    own = set(said) - ({"rate"} if "flow" in said else set())
    if "rating" in own and own & v.UNITS:  # as in "Line rating MW"
        own = own - {"rating"} | {"limit"}
    if own & _NO_AMOUNT and not (own & v.CAPACITY and not own & (v.MONEY | v.QUALITY | {"used"})):
        return None
    rest = {
        word for word in own - v.UPPER - v.LEAST - v.FILLER - v.BOUND_FILLER if len(word) > 1 and not word.isdigit()
    }
    others = [word for word in rest if not word.endswith("s") or word in v.NO_GOODS]
    goods = bool(rest) and (v.are_units(others) or (bool(rest & _GOODS) and rest.isdisjoint(v.EVENTS)))
    if rest and not goods:  # as in "Lower Rhine"
        own -= {"lower", "upper", "most", "least"}
    sure = goods or (not rest and (len(said) > 1 or said[:1] not in (("min",), ("minimum",), ("max",), ("maximum",))))
    # "min" that does not come first is minutes, unless the goods are named.
    if own & v.LEAST - {"min"} or ("min" in own and (said[0] == "min" or (goods and v.are_units(rest)))):
        return Hint("lower", sure)
    if own & v.UPPER or said[:2] == ("up", "to") or said[1:3] == ("more", "than"):
        return Hint("capacity", sure or (bool(own & v.CAPACITY) and not own & (v.LEVELS | v.EVENTS)))
    return None


def subject(title: str) -> str | None:
    """What a title says that a sheet holds. All its words must be known, since "Port strike" names a scenario."""
    said = [v.singular((word,)) for word in tokens(title) if not word.isdigit()]
    if sum(bool(word & v.PLACES) for word in said) == len(said) == 2:  # such as "Plant-Store"
        return "costs"
    if all(word & _NEUTRAL or any(word & own for own in _SUBJECTS.values()) for word in said):
        for name, own in _SUBJECTS.items():
            if any(word & own for word in said):
                return name
        if any(word & v.MOST for word in said) and any(word & v.UNITS for word in said):
            return "limits"
    return "costs" if any(word & _COSTS for word in said) else None

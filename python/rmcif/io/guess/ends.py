"""Finding the two columns that hold an arc's ends: by their usual names, by their words, or at last by their place."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Final, TypeAlias

from rmcif.errors import nearest
from rmcif.io.formats.labels import ARROW
from rmcif.io.formats.numerals import is_number
from rmcif.io.formats.sheet import Fit, NoTable, Rows
from rmcif.io.guess import words as v
from rmcif.io.guess.choices import Choices
from rmcif.io.guess.header import Named
from rmcif.io.guess.judging.families import is_moment
from rmcif.io.guess.tables import first_rows
from rmcif.io.names import tokens

_NO_PLACE: Final = v.MONEY | v.TIME | v.PERIODS | v.NO_PLACE

Pair: TypeAlias = tuple[int, int]
Finder: TypeAlias = Callable[[Sequence[str], Rows], Pair | None]


def usual(choices: Choices) -> Named:
    """Ends under their usual headers, or under those that the user gave."""
    return Named(("tail", "head"), v.ENDS, v.ROLES, choices.columns, choices.scenarios or ())


@dataclass(frozen=True)
class Found:
    """Ends that `finder` picks, given a row and those under it. The other roles are as in `named`."""

    named: Named
    finder: Finder

    def find(self, rows: Rows) -> tuple[Fit, int] | None:
        for at in first_rows(rows):
            row, below = rows[at], rows[at + 1 : at + 11]
            if any(is_number(cell) for cells in below[:3] for cell in cells) and self.finder(row, below):
                return (len(row),), at
        return None

    def roles(self, names: Sequence[str], sample: Rows) -> dict[str, int]:
        if (ends := self.finder(names, sample[:10])) is None:
            raise self.no_header([names])
        others = ["" if i in ends else name for i, name in enumerate(names)]
        return replace(self.named, needed=(), spellings=[()]).roles(others) | {"tail": ends[0], "head": ends[1]}

    def no_header(self, rows: Rows) -> NoTable:
        return self.named.no_header(rows)


def by_direction(names: Sequence[str], sample: Rows) -> Pair | None:
    """Such as "Ship from" and "Destination DC"."""

    def column(side: frozenset[str], other: frozenset[str]) -> int | None:
        said = {i: set(tokens(name)) for i, name in enumerate(names) if not name.endswith(":")}
        found = [i for i, own in said.items() if own & side and not own & (other | _NO_PLACE) and len(own) < 5]
        return min(found, key=lambda i: bool(said[i] & v.REGIONS)) if 0 < len(found) < 6 else None

    tail, head = column(v.FROM, v.TO - {"de"}), column(v.TO, v.FROM - {"de"})
    return None if tail is None or head is None or tail == head else (tail, head)


def by_arrow(names: Sequence[str], sample: Rows) -> Pair | None:
    """One column that holds both ends, as "Leeds -> York"."""
    for i, name in enumerate(names):
        cells = [row[i] for row in sample if len(row) > max(i, 1)]
        is_lane = not v.singular(tokens(name)).isdisjoint(v.LANES)
        if is_lane and len(cells) < 2 * sum(len(re.split(ARROW, cell[:200])) == 2 for cell in cells):
            return i, i
    return None


def by_kind(names: Sequence[str], sample: Rows) -> Pair | None:
    """Two kinds of place, such as "Plant" and "Store". Goods go from makers, through hubs, to takers."""
    firsts: dict[int, int] = {}
    for i, name in enumerate(names):
        said = v.singular(tokens(name))
        for stage, kind in enumerate((v.MAKERS, v.HUBS, v.TAKERS)):
            if said & kind and not said & (_NO_PLACE | v.CAPACITY) and len(tokens(name)) < 3:
                firsts.setdefault(stage, i)
    ends = [firsts[stage] for stage in sorted(firsts)]
    return (ends[0], ends[1]) if len(ends) == len(set(ends)) == 2 else None


def by_place(names: Sequence[str], sample: Rows) -> Pair | None:
    """Two columns of names: those that have names in common, or else the first two."""
    rows = [row for row in sample if len(row) >= len(names) - 1]
    if not rows or sum(map(bool, names)) < 3 or any(map(is_number, names[:3])):
        return None
    if all(nearest(end, names[:4], cutoff=0.75) for end in ("tail", "head")):  # a misspelling, to be pointed out
        return None
    texts = {}
    for column, name in enumerate(names[: min(8, len(names) - 1)]):
        cells, said = {row[column] for row in rows}, set(tokens(name))
        is_text = all(cells) and not any(is_number(cell) or is_moment(cell) for cell in cells)
        if name and is_text and name not in cells and not said & (v.SERVICES | v.PERIODS | v.REGIONS | {"id", "ref"}):
            texts[column] = cells
    pairs = list(combinations(texts, 2))
    return max(pairs, key=lambda pair: bool(texts[pair[0]] & texts[pair[1]]), default=None)

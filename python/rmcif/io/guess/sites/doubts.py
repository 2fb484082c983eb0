"""What a reading of the vertices has not accounted for. Each function gives warnings, and changes no reading."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Final

import numpy as np

from rmcif.errors import option, quote, quote_all
from rmcif.io.formats.table import as_text
from rmcif.io.guess import words as v
from rmcif.io.guess.judging.columns import numeric, rough
from rmcif.io.guess.judging.families import is_moment
from rmcif.io.guess.sites.gathered import Sites
from rmcif.io.guess.sites.words import ROLE_WORDS, gist, period_in
from rmcif.io.guess.tables import Guessed
from rmcif.io.names import is_unnamed, tokens, words

_NO_GOODS: Final = v.ATTRIBUTE_WORDS | v.TIME | v.PHYSICAL | v.FACTS | v.DEMAND | v.LEAD  # to count a price by
_THOUSANDS: Final = frozenset({"000", "1000", "k", "thousand", "thousands", "million", "millions"})
_LUMP_SUM: Final = 200  # times the mean cost of an arc, above which a site's cost is hardly that of one unit


def unused_labels(table: Guessed, used: Collection[int]) -> Iterator[str]:
    """Left-out columns that sort the sites into groups, such as a status, a product or a unit."""
    numbers = numeric(table, free := [i for i in range(len(table.names)) if i not in used])
    for column in (column for column in free[:200] if not is_unnamed(table.names[column])):
        name, cells = table.names[column], as_text(table.cells[column]).drop_nulls()
        values, said = cells.unique(maintain_order=True), tokens(name)
        is_state = bool(v.STATES & {*said, words(name)} or re.match(v.PATTERNS["shut"], name))
        if said == ("capacity",) or (column in numbers and not (is_state and len(values) < 3)):
            continue  # numbers that are left out have a remark of their own
        # A short word, such as "N" or "No", means "closed" only under a header that asks.
        starts = values if is_state else values.str.extract(r"^(\w{4,})").drop_nulls()
        is_shut = starts.str.contains(v.PATTERNS["shut"]).any()
        is_ticked = is_state and 0 < len(cells) < len(table.rows)
        has_groups = len(values) > 1 and (is_state or len(values) < max(len(cells), 3))
        are_kinds = all(v.singular(tokens(value)) & (v.PLACES | v.SUPPLY | v.DEMAND) for value in values[:20])
        is_described = are_kinds or all(v.singular((word,)) & v.DESCRIPTIVE for word in said if word != "of")
        if is_shut or ((is_ticked or has_groups) and not is_described):
            yield (
                f"The column {quote(name)} ({quote_all(values.to_list(), 3)}) was left out, so every site is open, "
                "and all have the same goods in the same unit."
            )


def odd_price(table: Guessed, column: int, sites: Sites, *, has_demands: bool) -> Iterator[str]:
    """A site's cost is that of one unit only if neither its header nor its size says otherwise."""
    name, costs = table.names[column], np.abs(sites.draft.costs[:, :1000])
    said, usual = tokens(name), costs[np.isfinite(costs) & (costs > 0)]
    per = v.singular(said[said.index("per") :]) if "per" in said else set()
    is_large = usual.size and (rough(table, [column]) > _LUMP_SUM * usual.mean()).any()
    if period_in(name) or per & _NO_GOODS or (is_large and not per):
        yield f"{quote(name)} was taken for the cost of each unit handled. If it is no such price, remove the column."
    elif has_demands and not set(said) <= ROLE_WORDS | v.EXTRAS and gist(name) not in map(gist, sites.names):
        yield (
            f"{quote(name)} was taken for the cost of each unit that arrives. If it is the price of a shortage or "
            f"a leftover, say so, as with {option('columns', {'leftover': name})}."
        )


def _unit(header: str) -> frozenset[str]:
    """The unit that a header states: a word for goods, what is in brackets, or a short last word such as "kt"."""
    said = tokens(header)
    marked = {*tokens(" ".join(re.findall(r"[(\[](.*?)[)\]]", header))), *(x for x in said[1:][-1:] if len(x) < 4)}
    marked -= ROLE_WORDS | v.LEAST | v.PERIODS | v.LEVELS | v.USUAL | v.OUTLOOKS
    found = {x.removesuffix("s") for x in said if v.are_units([x]) or (x in marked and x.isalpha())}
    found -= set() if "(units" in header.lower() else {"unit"}  # which is else a word for any goods
    found |= _THOUSANDS.intersection(said) | v.TIME.intersection(said)
    return frozenset(v.SAME_UNIT.get(x, x) for x in found - v.ANY_UNIT if not (is_moment(x) or period_in(f"per {x}")))


def unlike_units(headers: Sequence[str], capacity: str | None = None) -> Iterator[str]:
    """Amounts are set against each other as they stand, so their headers must agree on the unit and the period."""
    listed = [*headers, capacity] if capacity else headers
    for aspect in _unit, period_in:
        if len(kinds := {frozenset(own): name for name in listed if (own := aspect(name))}) > 1:
            yield f"{quote_all([*kinds.values()])} were taken to be in one unit, for one period. If not, convert them."
            return


def idle_ends(sites: Sites) -> Iterator[str]:
    """An empty cell is 0, where a planner may mean "no limit" or "not known"."""
    for role, through, meaning in (
        ("max_supply", sites.receives, "sends nothing. Write 0 to confirm it, or 'unlimited'"),
        ("demand", sites.sends, "needs nothing. Write 0 to confirm it"),
    ):
        idle = {
            label: cell
            for label, cell in sites.blanks[role].items()
            if not through[sites.graph.find(label, "vertex")] and not sites.has_amount(label)
        }
        for label, cell in list(idle.items())[:1]:
            more = f" The same goes for {quote_all([*idle][1:])}." if len(idle) > 1 else ""
            yield f"{cell} has no number, so {quote(label)} {meaning}.{more}"


def turned_signs(sites: Sites) -> Iterator[str]:
    """Supplies that no arc leaves, with demands that none reaches, are likely each other."""
    supplies, demands = (
        [at for label, x in sites.claims[role].items() if x and (at := sites.graph.position(label)) is not None]
        for role in ("supply", "demand")
    )
    if sites.signed and supplies and demands and not (sites.sends[supplies].any() or sites.receives[demands].any()):
        header, other = sites.signed
        yield (
            f"By the signs in {quote(header)}, no arc leaves a supply or reaches a demand. To turn the signs round, "
            f"set {option('columns', {other: header})}."
        )


def blocked_hubs(sites: Sites, stated: Collection[object]) -> Iterator[str]:
    """A name on both sides of a matrix that neither has nor needs anything can only be meant as a hub."""
    sides = ((name, label) for label, name in sites.draft.shown.items())
    if hubs := [own[0] for own in sides if not any(x in stated or sites.has_amount(x) for x in own)]:
        yield (
            f"Nothing passes through a name on both sides of a matrix, such as {quote_all(hubs, 3)}. For a hub, give "
            "a row for each arc."
        )

"""Whether a network that was read from a table makes sense. Each check takes linear time, and only warns."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Final

import numpy as np

from rmcif.errors import listing, quote
from rmcif.io.draft import Draft
from rmcif.io.formats.numerals import ERROR
from rmcif.io.load.network import amounts
from rmcif.io.lookalikes import fold, respelt, similar
from rmcif.model.numbers import Mask, first

_SUSPECTS: Final = 2000  # dead ends to look at; a network with more is a map, where they are normal
_COSTS: Final = 100_000  # to look at, in whole scenarios, for some that stand for something else
_ROUNDING: Final = 0.021  # by which probabilities of two digits, such as 0.17 six times, may miss 1


def doubts(draft: Draft) -> Iterator[str]:
    """What a user should look at before trusting a plan."""
    offers, needs = amounts(draft, arguments := draft.arguments)
    if isinstance(supplies := arguments.get("supplies"), Mapping) and supplies and not needs.any():
        if not np.any(arguments.get("lower", 0)):
            yield "No vertex has a demand, so there is nothing to send. A demand is a negative supply."
    elif needs.any() and not offers.any() and arguments.get("supplies") is not None:
        yield "No vertex has a supply, so there is nothing to send."
    yield from _stand_ins(draft)
    yield from _odd_probabilities(draft)
    if draft.shown and arguments.get("source") is not None:
        yield "Nothing passes through a name on both sides of a matrix. For routes, give a row for each arc."
    if draft.graph.labels.dtype == object:
        yield from _names(draft, offers, needs)


def _stand_ins(draft: Draft) -> Iterator[str]:
    """A cost of -1, -999 or 0 that stands apart from all the others may have been written for no arc."""
    costs = draft.costs
    if not costs.size or (least := (lowest := costs.min(axis=1)).min()) > 0:
        return
    costs = costs[np.sort(lowest.argsort(kind="stable")[: 1 + _COSTS // costs.shape[1]])]
    odd, others = costs == least, costs[(costs > 0) & (costs < np.inf)]
    if not others.size or np.count_nonzero((costs < 0) & ~odd) > (least < -1) * others.size:
        return
    typical = np.median(others[:: 1 + others.size // 10_000])
    is_nines = re.fullmatch(r"-99+(\.9+)?", f"{least:.12g}") is not None
    neighbours = np.count_nonzero(others <= (typical / 4 if least == 0 else 1)) + (least < 0) * np.sum(costs == 0)
    if least == 0 and np.count_nonzero(odd) > 3 * neighbours:
        odd &= ~_are_free(draft, odd)
    is_apart = least in (0, -1) and typical > 3 and np.count_nonzero(odd) > 3 * neighbours
    if odd.any() and (is_nines or is_apart or -least > 10 * others.max()):
        yield (
            f"The cost of {draft.arc_name(first(odd)[1])} is {least:g}, which was taken for "
            f"{'a gain' if least else 'free'}. If it means that there is no such arc, write 'closed'."
        )


def _are_free(draft: Draft, zeros: Mask) -> Mask:
    """The zeros that have a reason: on a matrix's diagonal, or on all the arcs of a vertex, as with a dummy source."""
    graph, labels = draft.graph, draft.graph.labels.tolist()
    own = np.arange(len(labels))
    if draft.shown:
        own = np.unique([str(draft.shown.get(label, label)) for label in labels], return_inverse=True)[1]
    free = np.tile(own[graph.tails] == own[graph.heads], (len(zeros), 1))
    for row, is_zero in zip(free, zeros, strict=True):
        for ends in graph.tails, graph.heads:
            row |= (np.bincount(ends, ~is_zero) == 0)[ends]
    return free


def _odd_probabilities(draft: Draft) -> Iterator[str]:
    """Any weights will do, but fractions or percentages that miss their whole suggest a slip."""
    given = draft.arguments.get("probabilities")
    if given is None or draft.is_selection:
        return
    with suppress(TypeError, ValueError):  # the model names the fault
        weights = np.array([x for _, x in given.items()] if hasattr(given, "items") else given, dtype=float).ravel()
        total = weights.sum()
        whole = 1 if weights.max() < 1 else 100 if 75 < total < 125 else total
        if total > 0 and len(weights) > 1 and abs(total - whole) > _ROUNDING * whole:
            yield f"The probabilities add up to {total:g}, not {whole:g}, and were scaled to fit. Make them add up."


def respellings(draft: Draft) -> Iterator[str]:
    """Names that differ only in accents, case, spaces or punctuation."""
    names = [label for label in draft.graph.labels.tolist() if isinstance(label, str) and label not in draft.shown]
    if pairs := [f"{quote(one)} and {quote(other)}" for one, other in respelt(names)]:
        listed = listing(pairs, len(pairs), 5)
        yield f"These were taken for different vertices: {listed}. If they are one, spell them alike."


def _names(draft: Draft, offers: Mask, needs: Mask) -> Iterator[str]:
    graph = draft.graph
    at = {
        label: i for i, label in enumerate(graph.labels.tolist()) if isinstance(label, str) and label not in draft.shown
    }
    yield from respellings(draft)
    for label in islice((label for label in at if label[:1] == "#" and re.fullmatch(ERROR, label)), 1):
        yield f"{quote(label)} is a spreadsheet's error, but was taken for a vertex."

    count = len(graph.labels)
    no_way_on = (np.bincount(graph.tails, minlength=count) == 0) & ~needs
    no_way_in = (np.bincount(graph.heads, minlength=count) == 0) & ~offers
    idle = no_way_on | no_way_in
    if not needs.any() or not 0 < np.count_nonzero(idle) <= _SUSPECTS:
        return
    suspects = [label for label, i in at.items() if idle[i] and not (no_way_on[i] and no_way_in[i])]
    found: dict[frozenset[str], str] = {}
    for suspect, other in similar(suspects, at):
        i, j = at[suspect], at[other]
        # Two idle ends of one kind are two places. One of each kind may be the halves of a hub.
        if fold(suspect) != fold(other) and not (idle[j] and no_way_on[i] == no_way_on[j]) and len(found) < 5:
            arc = int(((graph.tails == i) | (graph.heads == i)).argmax())
            fault = "no arc out and no demand" if no_way_on[i] else "no arc in and no supply"
            where = f" ({draft.row(arc)})" if draft.row else ""
            text = f"{quote(suspect)}{where} has {fault}, so nothing can pass it. Is it {quote(other)}?"
            found.setdefault(frozenset((suspect, other)), text)
    yield from found.values()

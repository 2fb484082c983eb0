"""Whether a network that was read from a table makes sense. Each check takes linear time, and only warns."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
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


def doubts(draft: Draft) -> Iterator[str]:
    """What a user should look at before trusting a plan."""
    offers, needs = amounts(draft, arguments := draft.arguments)
    if isinstance(supplies := arguments.get("supplies"), Mapping) and supplies and not needs.any():
        if not np.any(arguments.get("lower", 0)):
            yield "No vertex has a demand, so there is nothing to send. A demand is a negative supply."
    elif needs.any() and not offers.any() and arguments.get("supplies") is not None:
        yield "No vertex has a supply, so there is nothing to send."
    yield from _minus_one(draft)
    if draft.shown and arguments.get("source") is not None:
        yield "Nothing passes through a name on both sides of a matrix. For routes, give a row for each arc."
    if draft.graph.labels.dtype == object:
        yield from _names(draft, offers, needs)


def _minus_one(draft: Draft) -> Iterator[str]:
    costs = draft.costs
    if costs.size and costs.min() == -1 and np.median(costs[:, :1000]) > 3:
        sure = np.count_nonzero(costs == -1) > 3 * np.count_nonzero((costs == 0) | (costs == 1))
        if sure and np.count_nonzero(costs < 0) == np.count_nonzero(costs == -1):
            yield (
                f"The cost of {draft.arc_name(first(costs == -1)[1])} is -1, which was taken for a gain. If it means "
                "that there is no such arc, write 'closed'."
            )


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

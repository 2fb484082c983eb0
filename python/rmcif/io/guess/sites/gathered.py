"""What the vertex tables say together, and the [[vertices]] blocks that say it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
from msgspec.structs import replace as with_keys

from rmcif.errors import InputError, nearest, quote, quote_all, suggest
from rmcif.io.draft import Draft
from rmcif.io.guess.reading import Reading
from rmcif.io.guess.sites.words import MEANING, gist
from rmcif.io.guess.tables import all_of, among
from rmcif.io.job import parts
from rmcif.io.job.formula import literal, quoted
from rmcif.io.load.vertices import AXES, RULES
from rmcif.io.lookalikes import fold
from rmcif.io.names import loose
from rmcif.io.remarks import Remarks
from rmcif.model.vertices import Label, key

OFFERS: Final = ("supply", "max_supply")
_KEYS: Final = {"vertex_cost": "cost", "depot": "throughput"}  # where a role has another name in a job


@dataclass(frozen=True, eq=False)
class Origin:
    """One value of a block, such as a column, and the cells that name the vertices for which it says anything."""

    block: parts.Vertices
    value: str | list[str]
    covers: Sequence[str]
    is_signed: bool = False  # a supply, of which a demand is the negative


class Claim(NamedTuple):
    """The least and the most that a vertex has of something, and each origin with its cell for the vertex."""

    low: float
    high: float
    origins: tuple[tuple[Origin, str], ...] = ()

    def __bool__(self) -> bool:
        return bool(self.low or self.high)


Claims: TypeAlias = dict[str, dict[Label, Claim]]  # by role


class Unknown(NamedTuple):
    """A numeric column whose header says nothing, and the amounts that it holds, if that is what they are."""

    place: str
    header: str
    amounts: dict[Label, Claim]

    @property
    def total(self) -> float:
        return sum(claim.high for claim in self.amounts.values())


class Sites:
    def __init__(
        self, draft: Draft, names: Sequence[str], remarks: Remarks, renamed: Sequence[str] = (), *, subset: bool = False
    ) -> None:
        self.draft, self.graph, self.names, self.remarks, self.renamed, self.subset = (
            draft,
            draft.graph,
            names,
            remarks,
            renamed,
            subset,
        )
        self.claims: Claims = defaultdict(dict)
        self.places: list[str] = []  # the files and sheets that gave amounts
        self.strays: dict[Label, str] = {}  # the cell that names each vertex that is on no arc
        self.unknown: list[Unknown] = []
        self.headers: list[str] = []  # of the amounts, which must agree in their units
        self.blanks: dict[str, dict[Label, str]] = defaultdict(dict)  # by role, the cell that is empty for a vertex
        self.signed: tuple[str, str] | None = None  # a header over both signs, and the role that would turn them
        self.sends, self.receives = (
            np.bincount(ends, minlength=len(self.graph.labels)) > 0 for ends in (self.graph.tails, self.graph.heads)
        )
        self._arrivals = draft.arrivals()

    @cached_property
    def _folded(self) -> dict[str, Label | None]:
        found: dict[str, Label | None] = {}
        for label in self.graph.labels.tolist():
            found[fold(str(label))] = None if fold(str(label)) in found else label
        return found

    def spelling(self, name: Label) -> Label | None:
        """The network's own label for a name, which may differ in accents, case, spaces or punctuation."""
        if (position := self.graph.position(name)) is not None:
            return self.graph.label(position)
        return self._folded.get(fold(str(name)))

    def arrival(self, label: Label) -> Label:
        """The vertex that has a name's demand: another one, if the name is on both sides of a matrix."""
        return self._arrivals.get(key(label), label)

    def order(self, listed: Sequence[str]) -> list[int]:
        """Where each scenario is among those `listed`. Costs that have one scenario hold in all that are listed."""
        if len(self.names) == 1 and len(listed) > 1:
            self.names, self.renamed = _without_common_words(listed), ()
            return list(range(len(listed)))
        for spell in (str, loose, gist):
            at = {spell(name): i for i, name in enumerate(listed)}
            for names in (self.names, self.renamed):
                fits = names and len(at) == len(listed) and all(spell(name) in at for name in names)
                if fits and (self.subset or len(names) == len(listed)):
                    return [at[spell(name)] for name in names]
        if len(self.names) == 1:
            return [0]
        ours, theirs = set(map(gist, self.names)), set(map(gist, listed))
        for name in listed if not self.subset else ():
            if gist(name) not in ours:
                raise InputError(
                    f"The scenario {quote(name)} is here, but not among the costs'.{suggest(name, self.names)}"
                )
        lacking = [name for name in self.names if gist(name) not in theirs] or self.names
        raise InputError(f"The costs have the scenario {quote_all(lacking)}, but this table has {quote_all(listed)}.")

    def total(self, *roles: str) -> float:
        return sum(claim.high for role in roles for claim in self.claims[role].values())

    def has_amount(self, label: Label) -> bool:
        """Whether a vertex has or needs anything."""
        return any(self.claims.get(role, {}).get(label) for role in (*OFFERS, "min_supply", "demand", "max_demand"))

    def fall_back_on(self, margins: Claims) -> None:
        """Take from a matrix's margins whatever no vertex table has said."""
        said = {role for role, claims in self.claims.items() if claims}
        said |= {*OFFERS, "min_supply"} if said.intersection(OFFERS) else set()
        if taken := {role: dict(claims) for role, claims in margins.items() if role not in said}:
            self.claims |= taken
            self.places.append(self.draft.place)

    def settle_strays(self, *, spare: bool) -> None:
        """A vertex that is on no arc may have no demand, and may have a supply only if it can keep it."""
        claims, labels, idle = self.claims, self.graph.labels.tolist(), []
        for i, (label, cell) in enumerate(self.strays.items()):
            offers, needs = (
                any(claims[role].get(label) for role in roles)
                for roles in ((*OFFERS, "depot"), ("demand", "min_supply"))
            )
            # A near name is slow to find, so it is sought only for the first few.
            if needs or (offers and (not spare or (i < 20 and nearest(label, labels, cutoff=0.75) is not None))):
                raise InputError(f"{cell} is {quote(label)}, which is not in the network.{suggest(label, labels)}")
            if offers or any(label in claims[role] for role in ("throughput", "vertex_cost")):
                idle.append(label)
            for role in [role for role in claims if role not in AXES and (role != "supply" or offers)]:
                if (claim := claims[role].pop(label, None)) and role in (*OFFERS, "depot"):  # it stays a vertex
                    claims["idle"][label] = Claim(0, 0, claim.origins[:1])
        for label in idle[:1]:
            hint = "" if (near := nearest(label, labels)) is None else f" Is it {quote(near)}?"
            more = f" The same goes for {quote_all(idle[1:])}." * (len(idle) > 1)
            self.remarks.warn(
                f"{self.strays[label]} is {quote(label)}, which is on no arc, and so plays no part.{hint}{more}"
            )

    def settle_limits(self, *, may_fill: bool) -> None:
        """Where nothing has a demand, as with waste or a harvest, places that only receive take what they can."""
        claims, supply = self.claims, self.total("supply")
        room = {
            label: x for label, x in claims["throughput"].items() if not self.sends[self.graph.find(label, "vertex")]
        }
        total = sum(claim.high for claim in room.values())
        if may_fill and total and 0 < supply < np.inf and not (any(claims["demand"].values()) or claims["shortage"]):
            claims["demand"], claims["max_demand"] = {}, room
            claims["throughput"] = {label: x for label, x in claims["throughput"].items() if label not in room}
            say = self.remarks.note if total >= supply else self.remarks.warn
            say(
                f"No vertex has a demand, so as much as can be of the {supply:,} units is sent to {quote_all([*room])}."
            )
        # A depot's capacity limits what passes through it, unless there is nothing else to send.
        has_sources = any(claim for role in OFFERS for claim in claims[role].values())
        claims["throughput" if has_sources else "max_supply"] |= claims.pop("depot", {})
        if tight := [
            x for x, most in claims["throughput"].items() if most.high < claims["demand"].get(x, Claim(0, 0)).low
        ]:
            self.remarks.warn(f"The throughput of {quote_all(tight)} is below the demand there, which it limits.")

    def _yields(self, role: str, label: Label) -> bool:
        """A vertex has a supply or a most supply, and not both."""
        return role == "max_supply" and bool(self.claims["supply"].get(label))

    def blocks(self) -> list[parts.Vertices]:
        """A block for each table, or several where a column means different things for different vertices."""
        cells: dict[tuple[Origin, str, str], list[str]] = defaultdict(list)
        for role, claims in list(self.claims.items()):
            for label, claim in claims.items():
                # The loader gives a demand to the side where arcs arrive. Anything else must name that side.
                is_moved = label in self.draft.shown and role not in ("demand", "max_demand", "shortage", "leftover")
                mark = str(label).removeprefix(str(self.draft.shown[label])) if is_moved else ""
                for origin, text in () if self._yields(role, label) else claim.origins:
                    cells[origin, "supply" if origin.is_signed and role == "demand" else role, mark].append(text)
        found: list[dict[str, Any]] = []
        for (origin, role, mark), texts in cells.items():
            block, kept = origin.block, set(texts)
            vertex = quoted(str(block.vertex))
            where = all_of(block.where, among(vertex, texts, [text for text in origin.covers if text not in kept]))
            shape = parts.given(
                with_keys(block, where=where, vertex=f"{vertex} || {literal(mark)}" if mark else block.vertex)
            )
            name, value = ("supply", 0) if role == "idle" else (_KEYS.get(role, role), origin.value)
            same = next(
                (own for own in found if name not in own and shape == {k: x for k, x in own.items() if k not in RULES}),
                None,
            )
            found += [shape] * (same is None)
            (same or shape)[name] = value
        return [parts.Vertices(**keys) for keys in found]


def joint_margins(readings: Sequence[Reading], scenarios: Sequence[str] | None) -> Claims:
    """An amount that differs between `scenarios` is one by scenario. Stages have none of their own."""
    listed: dict[tuple[str, Label], list[Claim]] = defaultdict(list)
    for role, claims in (pair for reading in readings for pair in (reading.margins or {}).items()):
        for label, claim in claims.items():
            listed[role, label].append(claim)
    found: Claims = defaultdict(dict)
    in_scenario = cache(lambda origin, name: replace(origin, block=with_keys(origin.block, scenario=[name])))
    for (role, label), own in listed.items():
        found[role][label] = own[0]
        if len(values := {claim.low for claim in own}) > 1:
            if len(own) != len(scenarios or ()) or role in ("min_supply", "throughput"):
                raise InputError(f"The matrices differ in the {MEANING[role]} of {quote(label)}, which must be one.")
            origins = (
                (in_scenario(claim.origins[0][0], name), claim.origins[0][1])
                for claim, name in zip(own, scenarios or (), strict=True)
            )
            found[role][label] = Claim(min(values), max(values), tuple(origins))
    # What a later stage says that a hub can send is what the hub can handle.
    hubs = {
        key(label) for own in readings for label in own.draft.graph.labels[np.unique(own.draft.graph.heads)].tolist()
    }
    for role in OFFERS if scenarios is None else ():
        for label in [label for label in found.get(role, ()) if key(label) in hubs]:
            found["throughput"][label] = found[role].pop(label)
            found.get("demand", {}).pop(label, None)
    return dict(found)


def _without_common_words(names: Sequence[str]) -> list[str]:
    """ "Demand low" and "Demand high" are the scenarios "low" and "high"."""
    short = [" ".join(word for word in name.replace("_", " ").split() if word.lower() != "demand") for name in names]
    is_common = all("demand" in name.lower() for name in names)
    return (
        [name.strip("()") for name in short]
        if is_common and all(short) and len(set(short)) == len(short)
        else list(names)
    )

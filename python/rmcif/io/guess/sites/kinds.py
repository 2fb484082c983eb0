"""A "Capacity" or a plain "Quantity" depends on the vertex: a plant has it, a hub passes it, a store needs it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final

from rmcif.errors import option, quote_all
from rmcif.io.guess import words as v
from rmcif.io.guess.sites.gathered import Claim, Sites
from rmcif.io.guess.tables import Guessed
from rmcif.io.names import tokens
from rmcif.model.vertices import Label

_KINDS: Final = {"maker": v.MAKERS | {"supply"}, "taker": v.TAKERS | v.DEMAND, "hub": v.HUBS}


def kind_of(text: object) -> str | None:
    said = v.singular(tokens(str(text)))
    found = [kind for kind, words in _KINDS.items() if said & words]
    return found[0] if len(found) == 1 else None


class Kinds:
    """A vertex's kind is in a column of types, the labels' header or the table's title. Its arcs say the rest."""

    def __init__(
        self,
        table: Guessed,
        sites: Sites,
        claims: Mapping[str, list[Claim | None]],
        labels: list[Label],
        title: str,
        are_takers: bool,
    ) -> None:
        labels = [label for label, claim in zip(labels, claims.get("capacity", ()), strict=False) if claim is not None]
        self._table, self._sites, self._are_takers = table, sites, are_takers
        self._has_supply = not claims.keys().isdisjoint({"supply", "max_supply"})
        self._usual = kind_of(table.names[table.roles["vertex"]]) or kind_of(title)
        types = [i for i, name in enumerate(table.names) if v.KINDS & {*tokens(name)}]
        self._types = table.cells[types[0]] if types else None
        known = [at for label in labels if (at := sites.graph.position(label)) is not None]
        self._all_receive = bool(sites.receives[known].all() and not sites.receives.all())
        self._not_sources: list[Label] = []  # that have a least amount all the same
        self._between: list[Label] = []  # sources of no known kind, which may as well be hubs

    def meaning(self, role: str, label: Label, row: int, value: Claim) -> str | None:
        """The role that a value plays at a vertex; None if there is no telling."""
        if role not in ("capacity", "amount", "min_supply"):
            return role
        sites, at = self._sites, self._sites.graph.position(label)
        sends, receives = (True, False) if at is None else (sites.sends[at], sites.receives[at])
        if role == "min_supply":
            self._not_sources += [label] * (not sends and bool(value))
            return role if sends else "nothing"
        kind = (self._types is not None and kind_of(self._types[row])) or self._usual
        if role == "capacity":
            if self._has_supply or not sends:
                return "throughput"
            if receives and (kind in ("hub", "taker") or self._all_receive):
                return "depot"
            self._between += [label] * bool(receives and kind is None and not sites.receives.all())
            return "max_supply"
        if self._are_takers:
            return "demand"
        if sites.arrival(label) == label and not (sends and receives):
            return "supply" if sends else "demand"
        if kind in ("maker", "taker"):
            return "supply" if kind == "maker" else "demand"
        return "depot" if kind == "hub" and self._types is not None else None if value else "supply"

    def warn(self) -> None:
        if self._not_sources:
            self._table.remarks.warn(
                f"No arc leaves {quote_all(self._not_sources)}, so a least amount there was left out. If it is a "
                f"demand, set {option('columns', {'demand': ...})}."
            )
        if self._between:
            self._table.remarks.warn(
                f"Arcs lead to {quote_all(self._between)}, but its capacity was taken for the most that it supplies. "
                f"If it limits what passes through, set {option('columns', {'throughput': ...})}."
            )

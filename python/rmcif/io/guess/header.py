"""Finding a header by the usual names of its columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from rmcif.errors import InputError, nearest, option, quote, quote_all, suggest
from rmcif.io.formats.sheet import Fit, NoTable, Rows
from rmcif.io.guess import words as v
from rmcif.io.names import find_name, loose, words


def _squeezed(header: str) -> str:
    parts = words(header).split()
    while len(parts) > 1 and parts[0] == "capacity" and parts[-1] in v.CAPACITY_UNITS:
        parts.pop()
    return "".join(parts)


def chosen_column(header: str, names: Sequence[str]) -> int:
    """The column that the user named."""
    if (column := find_name(header, names)) is None:
        raise InputError(f"There is no column {quote(header)}.{suggest(header, filter(None, names))}")
    return column


@dataclass(frozen=True)
class Named:
    """A kind of table: the roles that it needs, their spellings from best to worst, and its optional roles."""

    needed: tuple[str, ...]
    spellings: Sequence[tuple[str, ...]]
    optional: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    chosen: Mapping[str, str] = field(default_factory=dict)  # the user's `columns`; empty where there is none
    costs: Sequence[object] = ()  # the user's `scenarios`, which no optional role may claim

    def find(self, rows: Rows) -> tuple[Fit, int] | None:
        fits = [(fit, -i) for i, row in enumerate(rows) if (fit := self._fit(row)) is not None]
        if not fits:
            return None
        fit, at = max(fits)[0], -max(fits)[1]
        # Headers that are merged downwards stand in two rows, and the lower one has the rest.
        below = next((other for other, i in fits if -i == at + 1), None)
        return fit, at + (below is not None and below[-1] == fit[-1])

    def _fit(self, names: Sequence[str]) -> Fit | None:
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

    def roles(self, names: Sequence[str], sample: Rows = ()) -> dict[str, int]:
        known = {*self.needed, *self.optional}
        roles = {role: chosen_column(name, names) for role, name in self.chosen.items() if name and role in known}
        free = {i: _squeezed(name) for i, name in enumerate(names) if i not in roles.values()}
        if (rank := self._rank(set(free.values()))) is None:
            raise self.no_header([[names[i] for i in free]])
        costs = set(map(loose, self.costs))
        usual = {role: (name,) for role, name in zip(self.needed, self.spellings[rank], strict=True)}
        for role, spellings in (usual | dict(self.optional)).items():
            for spelling in () if role in self.chosen else map(_squeezed, spellings):
                found = [i for i in free if free[i] == spelling and (role in usual or loose(names[i]) not in costs)]
                if len({loose(names[i]) for i in found}) > 1 and role in ("cost", "capacity"):
                    break  # such as "Cost (dry)" and "Cost (wet)", which are judged with the other columns
                if len(found) > 1 and role != "cost":
                    raise InputError(
                        f"The columns {quote_all([names[i] for i in found])} could each be the {role}. "
                        f"Rename one, or choose with {option('columns', {role: ...})}."
                    )
                if len(found) == 1:
                    roles[role] = found[0]
                    break
        return roles

    def no_header(self, rows: Rows) -> NoTable:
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
        if "tail" in self.needed:
            message += f" Name other headers with {option('columns', {'tail': ..., 'head': ...})}."
        return NoTable(message)

"""The margins of a matrix: the rows and columns at its edges that hold supplies, demands or totals."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Final

import numpy as np
import polars as pl
from msgspec.structs import replace as with_keys

from rmcif.errors import InputError, quote
from rmcif.io.formats.numerals import settle_mark
from rmcif.io.formats.table import as_text
from rmcif.io.guess import words as v
from rmcif.io.guess.sites.doubts import unlike_units
from rmcif.io.guess.sites.gathered import Claim, Claims, Origin
from rmcif.io.guess.sites.values import numbers_in
from rmcif.io.guess.sites.words import AMOUNTS, MEANING, site_role
from rmcif.io.guess.sketch import Sketch
from rmcif.io.guess.tables import Guessed, all_of, among
from rmcif.io.job import parts
from rmcif.io.job.formula import literal, quoted
from rmcif.io.load.columns import Cells
from rmcif.io.names import tokens, words
from rmcif.model.numbers import Mask
from rmcif.model.vertices import Label

_LINES: Final = ("row", "column")
_LEFT_OUT: Final = ("total", "lump sum")
_SERIAL: Final = re.compile(r"[ _-]([A-Z]|\d{1,3})$|[a-z]\d{1,3}$")  # as in "Supply 2", which is a place


def _is_code(name: str, names: Sequence[str]) -> bool:
    """Whether a name is a short code among others like it, as "MIN" is beside "PIT" and "TUC"."""
    alike = sum(other.isupper() and len(other) == len(name) for other in names[:20])
    return name.isupper() and len(name) < 5 and alike > 1 and 2 * alike >= len(names[:20])


def margin_roles(names: Sequence[str]) -> dict[int, str]:
    """The role of each name at either end that is no place, such as "Supply" or "Total"."""
    roles = {}
    for i in {*range(min(3, len(names))), *range(max(len(names) - 5, 0), len(names))}:
        role = site_role(names[i]) or ("total" if re.match(f"{v.TOTAL}|^all$", names[i]) else None)
        if not role and v.MONEY & (said := set(tokens(names[i]))) and said & (v.NOT_BY_UNIT | {"per"}):
            role = "lump sum"  # such as "Fixed cost"
        is_place = _SERIAL.search(names[i]) or (i < len(names) - 1 and _is_code(names[i], names))
        if role and role not in ("x", "y", "amount") and not is_place:
            roles[i] = role
    counts, found = Counter(roles.values()), {}
    for run in (range(len(names)), reversed(range(len(names)))):
        for i in run:
            if i not in roles or (counts[roles[i]] > 1 and roles[i] != "total"):
                break
            found[i] = roles[i]
    return found


class Margins:
    """Axis 0 is the rows and axis 1 the columns. `roles` has, for each, the lines that are margins."""

    def __init__(self, table: Guessed, columns: Sequence[int], *, is_bare: bool) -> None:
        self._table, self._columns = table, columns
        labels, codes = table.column(table.roles["tail"]).labels()
        self.names = [str(labels[code]) for code in codes], [table.names[column] for column in columns]
        self.roles = [
            {i: role for i, role in margin_roles(names).items() if not is_bare or words(names[i]) == role}
            for names in self.names
        ]
        settle_mark(
            table, {c: self.roles[1].get(i, "total") not in (*_LEFT_OUT, "vertex_cost") for i, c in enumerate(columns)}
        )
        numbers = Cells([(table, column) for column in columns]).numbers
        self._cells = numbers.cast(pl.Float64).to_numpy().reshape(len(columns), -1).T  # with NaN for a word
        if not is_bare:
            self._keep_places()
            self._find_unnamed()

    def inner(self) -> list[list[int]]:
        """The rows and the columns that hold costs."""
        return [
            [i for i in range(len(names)) if i not in own] for names, own in zip(self.names, self.roles, strict=True)
        ]

    def is_turned(self) -> bool:
        """Whether the destinations are down and the origins across."""
        return "demand" in self.roles[1].values() or not {"supply", "max_supply"}.isdisjoint(self.roles[0].values())

    def _keep_places(self) -> None:
        """A line such as "Min" that has a supply or a demand of its own, in the other margin, is a place."""
        for axis, own in enumerate(self.roles):
            lines = self._cells.T if axis else self._cells
            across = [i for i, role in self.roles[1 - axis].items() if role in AMOUNTS]
            for line in [i for i, role in own.items() if role not in (*AMOUNTS, *_LEFT_OUT)] if across else ():
                if (lines[line, across] > 0).all():
                    del own[line]

    def _find_unnamed(self) -> None:
        """Margins under other names: a "Total" that is not the costs', or a last row and column that meet in a sum."""
        if min((cells := self._cells).shape) < 2:
            return
        lines = [np.nan_to_num(line.astype(float), posinf=0) for line in (cells[-1, :-1], cells[:-1, -1])]
        sums, corner, is_turned = [line.sum() for line in lines], cells[-1, -1], self.is_turned()
        body = np.nan_to_num(cells[:-1, :-1].astype(float), posinf=0)
        meets = (corner in sums or corner != corner) and all((line == np.rint(line)).all() for line in lines)
        may_pair = min(cells.shape) > 2 and not {*self.names[1][-2:]} <= {*self.names[0]}  # unlike a table of distances
        balance = may_pair and sums[0] == sums[1] > 0
        # Amounts that do not balance may still be larger than any cost, or whole where the costs have decimals.
        least = min(line.min() for line in lines)
        stand_out = may_pair and least > 0 and (least > body.max() or 2 * np.count_nonzero(body % 1) > body.size)
        named = [size - 1 in own for size, own in zip(cells.shape, self.roles, strict=True)]
        for axis, (own, names) in enumerate(zip(self.roles, self.names, strict=True)):
            if list(own.items()) == [(len(names) - 1, "total")]:
                is_sum = np.allclose(body.sum(axis=axis), lines[axis], rtol=0, atol=0.51)
                means = body.sum(axis=axis) / np.isfinite(cells[:-1, :-1]).sum(axis=axis).clip(1)
                is_mean = np.allclose(means, lines[axis], rtol=0, atol=0.051)
                is_margin = not (is_sum or is_mean) and {"average", "mean", "all"}.isdisjoint(tokens(names[-1]))
            else:
                # One plant may have as much as all the others, so a corner that is their sum proves little.
                is_beside = named[1 - axis] and (corner != sums[1 - axis] or lines[axis].min() > body.max())
                is_margin = not own and meets and (balance or stand_out or is_beside)
            if is_margin:
                role = "supply" if axis != is_turned else "demand"
                own[len(names) - 1] = "max_supply" if role == "supply" and sums[axis] > sums[1 - axis] else role
                if not (balance and meets):
                    self._table.remarks.warn(
                        f"The {_LINES[axis]} {quote(names[-1])} was taken for the {role}. To confirm it, call it "
                        f"{role.title()!r}."
                    )

    def claims(
        self, sketch: Sketch, cells: parts.Vertices, value: str, sides: Sequence[list[Label]], *, is_turned: bool
    ) -> Claims:
        """What the margins say of the origins and the destinations. `cells` is a block on the unpivoted matrix."""
        table, inner, said, headers = self._table, self.inner(), [], list[str]()
        label, found = table.roles["tail"], dict[str, dict[Label, Claim]]()
        texts = as_text(table.cells[label]).to_list(), self.names[1]
        for axis, line, role in (
            (axis, line, role) for axis, own in enumerate(self.roles) for line, role in own.items()
        ):
            takes, own = axis == is_turned, self.roles[axis]
            if role == "capacity":
                role = "throughput" if {"supply", "demand"} & {*own.values()} else "demand" if takes else "max_supply"
            meaning = "left out" if role in _LEFT_OUT else f"the {MEANING[role]}"
            said.append(f"The {_LINES[axis]} {quote(self.names[axis][line])} is {meaning}.")
            if _is_code(self.names[axis][line], self.names[axis]):
                table.remarks.warn(f"{said[-1]} If it is a place, give it a longer name.")
            if role == "lump sum":
                table.remarks.warn(f"{said[-1]} A site's only cost is one for each unit.")
            if role in _LEFT_OUT:
                continue
            headers += [self.names[axis][line]] * (role in (*AMOUNTS, "min_supply", "throughput"))
            columns = [self._columns[line]] if axis else [self._columns[i] for i in inner[1]]
            (part := table.copy()).take(np.array(inner[0] if axis else [line]))
            numbers = numbers_in(part, columns, role).ravel()

            def place(wrong: Mask, part: Guessed = part, columns: list[int] = columns) -> str:
                return part.place(int(wrong.argmax()) // len(columns), columns[int(wrong.argmax()) % len(columns)])

            if (is_empty := np.isnan(numbers)).any() and role in ("supply", "max_supply", "demand"):
                table.remarks.warn(f"{place(is_empty)} is empty, and was taken for 0. To confirm it, write 0.")
            is_signed = role == "demand" and (numbers < 0).any() and not (numbers > 0).any()
            if role in ("supply", "demand") and not is_signed and (numbers < 0).any():
                raise InputError(f"{place(numbers < 0)} is negative, but a {role} in a margin must not be.")
            header, names = quoted(table.header(label)), [texts[1 - axis][i] for i in inner[1 - axis]]
            if axis:
                where = all_of(cells.where, among(header, texts[0], [texts[0][i] for i in self.roles[0]]))
                block = parts.Vertices(table=sketch.add(table), where=where, vertex=table.header(label))
            else:
                unpivot = sketch.tables[str(cells.table)].unpivot
                where = all_of(cells.where, f"{header} = {literal(texts[0][line])}")
                is_plain = not sketch.tables[str(cells.table)].replace or np.isfinite(numbers).all()
                block = with_keys(
                    cells, where=where, table=cells.table if is_plain else sketch.add(table, unpivot=unpivot)
                )
            covers = [name for name, empty in zip(names, is_empty, strict=True) if not empty]
            origin = Origin(block, table.header(columns[0]) if axis else value, covers, bool(is_signed))
            for vertex, name, x in zip(sides[takes], names, np.abs(numbers) if is_signed else numbers, strict=True):
                if x == x:
                    found.setdefault(role, {})[vertex] = Claim(
                        x := int(x) if x.is_integer() else float(x), x, ((origin, name),)
                    )
        table.remarks.warnings += unlike_units(headers)
        table.remarks.notes += [" ".join(said)] * bool(said)
        return found

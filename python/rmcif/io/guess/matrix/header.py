"""Finding a matrix: origins down, destinations across, and perhaps amounts in its margins."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from rmcif.io.formats.numerals import is_number
from rmcif.io.formats.sheet import Fit, NoTable, Rows
from rmcif.io.guess import words as v
from rmcif.io.guess.judging.headers import attributes
from rmcif.io.guess.matrix.margins import margin_roles
from rmcif.io.guess.tables import first_rows
from rmcif.io.names import is_unnamed, tokens

_OF_ARCS: Final = v.MONEY | v.TIME - {"weeks"} | {"id", "scenario"}  # no destination is called so
_UNITS: Final = v.UNITS - {"t", "m", "mt"} | {"per", "%"}


def _is_word(cell: str) -> bool:
    return len(cell) > 1 and not is_number(cell) and re.search(r"[^\W\d_]", cell) is not None and cell[0] not in "#="


def _is_measure(header: str) -> bool:
    """Whether a header names a quantity, as "Harvest (t)" does, and no place."""
    said = set(tokens(header))
    has_unit = re.search(r"\([^A-Z()]{1,8}\)$", header) or (len(said) > 1 and said & _UNITS)
    return bool(has_unit or attributes([header]))


def _label_column(names: Sequence[str], body: Rows) -> int | None:
    """The first column that names every row. A count of the rows, before their names, is passed over."""
    found = []
    for column in range(min(4, len(names))):
        cells = [row[column] for row in body if len(row) > column and row[column]]
        if len(body) - 1 <= len(set(cells)) == len(cells) > 0:
            found.append((column, all(map(is_number, cells))))
        elif found or (len(set(cells)) > 1 and not is_unnamed(names[column])):
            break
    if len(found) > 1 and found[0][1] and is_unnamed(names[found[0][0]]) and not found[1][1]:
        words = [row[found[1][0]] for row in body if len(row) > found[1][0]]
        return found[1][0] if all(map(_is_word, words)) else found[0][0]
    return found[0][0] if found else None


class Matrix:
    """The role `tail` is the column of the origins."""

    def find(self, rows: Rows) -> tuple[Fit, int] | None:
        for at in first_rows(rows):
            names = rows[at]
            body = [row for row in rows[at + 1 : at + 9] if sum(map(bool, row)) > 1]
            body = body[: next((i for i, row in enumerate(body) if row[-2:] == names[-2:]), len(body))]
            if _is_stacked(names, body):
                return (len(names),), at
            if body and (column := _label_column(names, body)) is not None and _fits(names, body, column):
                return (len(names),), at
        return None

    def roles(self, names: Sequence[str], sample: Rows) -> dict[str, int]:
        if _is_stacked(names, sample[:8]):
            return {"scenario": 0, "tail": 1}
        return {"tail": _label_column(names, [row for row in sample[:8] if sum(map(bool, row)) > 1]) or 0}

    def no_header(self, rows: Rows) -> NoTable:
        return NoTable("This is no matrix, with a name for each row and for each column.")


@dataclass(frozen=True)
class Labelled(Matrix):
    """What is known to be a matrix, with the origins in this column."""

    column: int = 0

    def find(self, rows: Rows) -> tuple[Fit, int] | None:
        return (), 0

    def roles(self, names: Sequence[str], sample: Rows) -> dict[str, int]:
        return {"tail": self.column}


def _is_stacked(names: Sequence[str], body: Rows) -> bool:
    """Whether the first column names the scenario, and the second the origin."""
    said, rows = set(tokens(names[0])), [row for row in body if len(row) > 2 and row[1]]
    return bool(said and said <= v.PERIODS and len(names) > 3 and rows) and _fits(names, rows, 1)


def _fits(names: Sequence[str], body: Rows, label: int) -> bool:
    corner, across = names[label], [name for name in names[label + 1 :] if name]
    cells = [row[label + 1 : label + 60] for row in body]
    used = {column for row in cells for column, cell in enumerate(row) if is_number(cell)}
    unnamed = [column for column in used if not any(names[label + 1 + column :][:1])]
    across = [name for name in across if not v.singular(tokens(name)) & v.REMARKS]
    edges = margin_roles(across)
    places = [name for i, name in enumerate(across[:60]) if i not in edges]
    if used <= edges.keys() or len(unnamed) > (len(across) > 1) or len(places) < 2 - bool(edges) or is_number(corner):
        return False
    if any(
        v.singular(tokens(name)) & _OF_ARCS or set(tokens(name)) <= v.TO | v.FROM | {"head"}
        for name in places
        if tokens(name)
    ):
        return False
    if 2 * sum(map(_is_measure, places)) >= len(places):  # a table of vertices
        return False
    # A second column of names is the heads of a table of arcs, and a row of them is the true header.
    if (
        0 not in used
        and any(_is_word(row[0]) for row in cells if row)
        and len({row[0] for row in cells if row}) > (len(cells) > 1)
    ):
        return False
    if sum(map(_is_word, set(cells[0]))) > max(1, len(used) // 2):
        return False
    if all(map(is_number, places)) and corner:  # then this may be a row of a table that has no header
        said = v.singular(tokens(corner))
        return bool(said & (v.PLACES | v.FROM | v.TO | v.MONEY | {"per", "id"})) and not any(map(str.isdigit, said))
    return True

"""The limits on input. Each is checked before the memory for that input is taken."""

from typing import Final

from rmcif.errors import InputError

VERTICES: Final = 50_000_000
ARCS: Final = 100_000_000
SCENARIOS: Final = 1_000_000
CELLS: Final = 1_000_000_000  # scenarios x arcs, or the cells of a table
STRETCH_CELLS: Final = 100_000_000  # scenarios x arcs, once the penalties are arcs too
COST: Final = 2**50
AMOUNT: Final = 2**60  # a supply, a lower bound or the flow value
FILE_BYTES: Final = 2**33
UNPACKED_BYTES: Final = 2**31
HEADER_BYTES: Final = 2**24  # the start of a text file, in which its header must end
NESTING: Final = 32
JOB_BYTES: Final = 2**24
JOB_PAIRS: Final = 400_000_000  # that a block looks at
JOB_ROWS: Final = 50_000_000  # that `pairs` keeps, that `unpivot` makes, or that a block has in all its scenarios
FORMULA_NESTING: Final = 20
FORMULA_OPERATIONS: Final = 250
FORMULA_CHARACTERS: Final = 10_000_000


def check(found: int, limit: int, what: str) -> None:
    """Refuse `found` of `what` if that is past the limit."""
    if found > limit:
        raise InputError(f"Too many {what}: found {found:,}, and the limit is {limit:,}.")


def check_size(*, vertices: int = 0, arcs: int = 0, scenarios: int = 0) -> None:
    """Refuse a network that is too large in any dimension."""
    check(vertices, VERTICES, "vertices")
    check(arcs, ARCS, "arcs")
    check(scenarios, SCENARIOS, "scenarios")
    check(arcs * scenarios, CELLS, "costs (scenarios x arcs)")


def check_table(*, rows: int, columns: int, filled: int) -> None:
    """Refuse a table that is too large, or that spans far more cells than the most that can be `filled`."""
    check(rows, ARCS, "rows")
    check(columns, SCENARIOS, "columns")
    check(rows * columns, CELLS, "cells (rows x columns)")
    check(rows * columns, 10_000_000 + 20 * filled, "cells (rows x columns) for a table so empty")

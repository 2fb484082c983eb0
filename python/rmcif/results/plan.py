"""A result's flow as the model counts it. `Result.flow` is in the user's units, and the *plan* is in whole steps."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rmcif.model.numbers import Ints

if TYPE_CHECKING:
    from rmcif.results.result import Result


def plan_behind(result: Result) -> Ints:
    """The flow in whole steps, to set beside the amounts of the result's model."""
    steps = result._steps  # noqa: SLF001 - result.py imports the tables, which need this, so it cannot be there
    return result.flow if steps is None else steps

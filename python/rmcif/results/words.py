"""Numbers and names as the summary, the report and the plots write them."""

from __future__ import annotations

import math

import numpy as np

from rmcif.model.model import Model
from rmcif.model.steps import amount_text

MEASURES = {
    "absolute": "worst cost",
    "deviation": "worst regret",
    "relative": "worst relative regret",
    "expected": "expected cost",
    "cvar": "CVaR",
    "single": "cost",
}
PLAN_NAMES = {
    "absolute": "least worst cost",
    "deviation": "least regret",
    "relative": "least relative regret",
    "expected": "least average cost",
    "cvar": "least cost in bad cases",
    "single": "least cost in one scenario",
    "current": "today's plan",
    "mean demand": "plan for the mean demand",
    "mean capacity": "plan for the mean capacity",
}
"""What a plan was made for, to a reader who knows no criterion."""
_NO_CENTS = 100_000


def number(value: float) -> str:
    if isinstance(value, int | np.integer) or 1e10 <= abs(value) < 1e18:
        return f"{round(value):,}"
    is_endless = not math.isclose(value, round(value, 4), rel_tol=1e-12)  # as a mean often is
    has_one_place = not float(round(value, 4)).is_integer() and round(value, 4) == round(value, 1)
    return f"{value:,.2f}" if (is_endless or has_one_place) and abs(value) >= 100 else f"{value:,.10g}"


def percent(share: float) -> str:
    if 0.9995 <= share < 1 - 1e-9:  # which is not all
        return "over 99.9%"
    if abs(share) >= 9.99:
        return f"{100 * share:,.0f}%"
    return f"{np.format_float_positional(100 * share, precision=3, fractional=False, trim='-')}%"


def objective_text(criterion: str, value: float) -> str:
    return f"{100 * value:,.6g}%" if criterion == "relative" else number(value)


def count(amount: float, thing: str) -> str:
    return f"{amount_text(amount)} {thing}{'s' * (amount != 1)}"


def printable(text: object) -> str:
    """`text` with its control codes spelt out, so that a terminal shows them and obeys none."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def encodable(text: str) -> str:
    """`text` with any lone surrogate spelt out. Python has those in the name of a file that is not UTF-8."""
    return text.encode(errors="backslashreplace").decode()


def decimals(size: float) -> int:
    """The places worth showing of amounts up to this size: none for a large one, else cents, or three digits."""
    return 0 if not 0 < size < _NO_CENTS else max(2, 2 - math.floor(math.log10(size)))


def rounded(value: float, whole: float = 0) -> str:
    """An amount for a sentence. A part has no more places than the `whole` that it is of, unless it is tiny."""
    if value == math.inf:  # the cost of using an arc that is closed
        return "closed"
    if isinstance(value, int | np.integer) or math.isclose(value, round(value), rel_tol=1e-12):
        return number(round(value))
    return f"{value:,.{decimals(abs(value) if abs(value) < 10 else max(abs(value), abs(whole)))}f}"


def saving(before: float, after: float, *, is_share: bool = False) -> str:
    """What going from one figure to another does, such as "saves 12 (3%)"."""
    if math.isclose(before, after, rel_tol=1e-12):
        return "saves nothing"
    verb, difference = "saves" if after < before else "adds", abs(before - after)
    if is_share:
        return f"{verb} {100 * difference:.3g} points"
    return f"{verb} {rounded(difference, before)}" + (f" ({percent(difference / abs(before))})" if before else "")


def which_arc(model: Model, arc: int, *, or_position: bool = True) -> str:
    """Words from the input's other columns that tell an arc from its parallel ones, if it has any."""
    graph, columns = model.graph, model.origin.columns.values()
    twins = np.flatnonzero(graph.tails == graph.tails[arc])
    twins = twins[graph.heads[twins] == graph.heads[arc]]
    telling = [str(column[arc]) for column in columns if (column[twins] != column[arc]).any()]
    words = ", ".join(telling[:2]) or f"arc {arc}" * or_position
    return f" ({words})" if words and len(twins) > 1 else ""

"""Solving again with one limit changed, and what that proves about the change."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Final, NamedTuple

from rmcif.analysis.sensitivity.limit import Limit, closed, raised
from rmcif.errors import InfeasibleError, InputError, quote
from rmcif.instance import Instance, instance_of
from rmcif.model.criteria import Criterion
from rmcif.model.model import Model
from rmcif.model.numbers import Array
from rmcif.results.result import Result
from rmcif.solving.classic import scenario_optima
from rmcif.solving.solve import solve

# A saving may be smaller than a default solve's gap, so a second solve narrows the gap. Its time limit is this many
# times what the first took, and at least this many seconds.
_PATIENCE, _LEAST_SECONDS = 3, 1.0
_CLEAR: Final = 0.02  # no second solve is needed where the gap is at most this share of the saving or loss


class Span(NamedTuple):
    """The true value lies between these."""

    least: float
    most: float

    def minus(self, other: Span) -> Span:
        return Span(self.least - other.most, self.most - other.least)


@dataclass(frozen=True, eq=False)
class Trial:
    """How each changed model is solved. Regret is always against the unchanged network's `optima`."""

    criterion: Criterion
    options: dict[str, Any]
    optima: Array | None = None
    aim: float | None = None
    """The gap that a solve goes on towards; None if the user has said where to stop."""
    before: float = 0
    """The unchanged network's objective."""

    def solved(self, instance: Instance, initial: Array | Result | None = None) -> Result:
        options: dict[str, Any] = self.options | {"scenario_optima": self.optima, "initial": initial}
        if str(options.get("method")).lower() == "lp-round":
            del options["initial"]
        found = solve(instance, self.criterion.name, **options)
        least, most = span(found)
        if self.aim is None or (found.gap or 0) <= self.aim:
            return found
        if self.aim and most - least <= _CLEAR * abs(most - self.before):
            return found
        seconds = max(_PATIENCE * found.seconds, _LEAST_SECONDS)
        options |= {"initial": found, "scenario_optima": found.scenario_optima, "gap": self.aim, "time_limit": seconds}
        again = solve(instance, self.criterion.name, **options)
        return again if (again.gap is not None and again.gap <= (found.gap or 0)) else found

    def with_more(self, limit: Limit, extra: int, flow: Array, model: Model) -> Span:
        """With `extra` more steps of the limit, starting from a `flow` in the user's units."""
        return span(self.solved(instance_of(raised(model, [limit], extra)), flow))

    def without(self, limit: Limit, model: Model) -> Span | None:
        """None if no plan is left."""
        try:
            return span(self.solved(instance_of(closed(model, limit))))
        except InfeasibleError:
            return None


def first_solve(instance: Instance, criterion: Criterion, options: dict[str, Any]) -> tuple[Result, Trial]:
    """The unchanged network's plan, and a trial that aims for a gap as small as that plan's."""
    options = dict(options)
    initial, optima = options.pop("initial", None), options.pop("scenario_optima", None)
    if optima is None and criterion.needs_optima:
        optima = scenario_optima(instance, options.get("threads"))
    is_default = all(options.get(name) is None for name in ("gap", "time_limit"))
    goes_on = is_default and str(options.get("method", "auto")).lower() == "auto"
    base = Trial(criterion, options, optima, 0 if goes_on else None).solved(instance, initial)
    optima = base.scenario_optima if criterion.needs_optima else None
    return base, Trial(criterion, options | {"threads": 1}, optima, base.gap if goes_on else None, span(base).most)


def span(result: Result) -> Span:
    """Where the least objective lies."""
    if result.objective is None or result.lower_bound is None:
        cure = "Give it more time." if result.method in ("auto", "highs") else "Use 'auto' or 'highs'."
        raise InputError(f"sensitivity needs a proven bound, but the method {quote(result.method)} gave none. {cure}")
    return Span(result.objective if result.status == "optimal" else result.lower_bound, result.objective)

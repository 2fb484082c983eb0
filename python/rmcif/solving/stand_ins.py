"""The models that a solver is shown in place of one with huge prices, and how its bounds carry over.

For each ceiling, the prices above it are first *clipped*. If the plan then pays one, they are *closed* instead: that is
what most huge prices mean. The true model comes last.

Sometimes every plan pays a huge price: a store has only barred lanes, or a dummy plant stands for unmet demand. The
least that is paid above the ceiling is then a constant of each scenario. Taking it out leaves the solver the small
costs that plans do differ by, and putting it back keeps the bound tight.

Relative regret cannot have a constant taken out, since it divides by the optima. But it is the same in any unit of
money, so the core is shown each scenario in a unit of its own: see `ratio_stand_ins`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

import numpy as np

from rmcif.lowering import ceilings
from rmcif.lowering.lowered import Lowering, has_plan
from rmcif.model.model import Model
from rmcif.model.numbers import Array, Ints
from rmcif.results.count import faults
from rmcif.results.score import Score, score
from rmcif.solving.best import Best
from rmcif.solving.foresight import cheapest

RATIO_CEILINGS: Final = (2.0**4, 2.0**14, 2.0**24, 2.0**34, 2.0**44)  # each blurs the costs more than the last


class StandIn(NamedTuple):
    model: Model
    optima: Array | None
    """What regret is measured against in this model."""
    constant: float = 0
    """Every plan's true objective is at least this much more than it is here."""
    is_forced: bool = False
    """Whether every plan pays a clipped price, in some scenario."""
    least_outside: float = math.inf
    """No plan that this model forbids has a lower true objective."""
    ratio_ceiling: float | None = None
    """If given, each scenario is shown in units of its optimum, with no price above this many of them."""

    def true_bound(self, bound: float) -> float:
        return min(bound + self.constant, self.least_outside)

    def allowed(self, plan: Ints | None) -> Ints | None:
        """The plan, unless it needs what is closed here."""
        return None if plan is None or faults(self.model, plan) else plan

    def underrates(self, best: Best, plan: Ints, judged: Score) -> bool:
        """Whether the plan's true objective is more than this model says."""
        if self.model is best.model:
            return False
        seen = score(self.model, best.criterion, plan, self.optima).objective
        assert seen is not None
        return not judged.meets(seen + self.constant)

    def is_enough(self, best: Best, plan: Ints, judged: Score) -> bool:
        """Whether, with this as its last plan, a later stand-in would have nothing to add."""
        assert judged.objective is not None
        if self.ratio_ceiling is not None:
            return 1 + judged.objective < self.ratio_ceiling  # a plan that pays a clipped price costs more than that
        return judged.objective <= self.least_outside and not self.underrates(best, plan, judged)


def ratio_stand_ins(best: Best) -> list[StandIn]:
    """Those that only the core can be shown, and only for relative regret."""
    tops = RATIO_CEILINGS if best.criterion.name == "relative" else ()
    return [StandIn(best.model, best.optima, ratio_ceiling=ceiling) for ceiling in tops]


def stand_ins(
    best: Best, tops: list[float], first: Model | None = None, last_resorts: Sequence[StandIn] = ()
) -> Iterator[StandIn]:
    """In the order to try them.

    `first` is the model under the lowest ceiling, if the caller has made it already. The `last_resorts` come just
    before the true model.
    """
    for ceiling in tops:
        shown, first = first or ceilings.clipped(best.model, ceiling), None
        if shown is best.model:
            break
        if (forced := _forced(best, ceiling)) is None:
            yield StandIn(shown, best.optima)
            if has_plan(closed := ceilings.closed(best.model, ceiling), best.run):
                yield StandIn(closed, best.optima, least_outside=_least_paying(best, ceiling))
        elif best.optima is None or not best.criterion.needs_optima:
            yield StandIn(shown, best.optima, min(forced), is_forced=True)
        elif best.criterion.name != "relative":  # its denominators would change
            yield StandIn(shown, np.array((best.optima.astype(object) - forced).tolist()), is_forced=True)
    yield from last_resorts
    yield StandIn(best.model, best.optima)


def _forced(best: Best, ceiling: float) -> list[float] | None:
    """The least that a plan pays above the ceiling in each scenario; None if that is nothing in a likely one."""
    excess, unit = ceilings.above(best.model, ceiling)

    def least(scenario: int) -> float:
        found = cheapest(Lowering(excess.alone(scenario), may_round=True), 0, best.run)
        return 0 if found is None else max(found.bound, 0) * unit

    if not least(0 if best.optima is None else int(best.optima.argmax())):
        return None
    return [least(scenario) for scenario in range(best.model.scenarios)]


def _least_paying(best: Best, ceiling: float) -> float:
    """A bound on the objective of every plan that pays a price above the ceiling, in any scenario."""
    model, criterion = best.model, best.criterion
    if model.can_gain:
        return -math.inf
    price = ceilings.least_above(model, ceiling)
    if criterion.is_mean:
        return price * min(1.0, float(model.probabilities.min()) / (1 - criterion.alpha)) * (1 - 1e-12)
    optimum = None if best.optima is None else best.optima.max(keepdims=True)
    least: float = criterion.values(np.array([price]), optimum).item()
    return least

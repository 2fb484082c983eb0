"""A model's network in the core, and the way back from the core's flows and numbers."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Final

import numpy as np

from rmcif._core import Error, Run, feasible_flow
from rmcif._core import Network as Core
from rmcif.errors import InfeasibleError, InputError
from rmcif.lowering import units
from rmcif.lowering.ceilings import ceilings, clipped
from rmcif.lowering.failures import NegativeCycle, translating
from rmcif.lowering.network import Network, network_of
from rmcif.lowering.sample import Sample
from rmcif.lowering.stretches import Stretches, linear, most_stretches, uncut
from rmcif.model import limits
from rmcif.model.model import Model
from rmcif.model.numbers import Array, Ints, frozen
from rmcif.model.prices import SHORT_DECIMAL

EASY_TICKS: Final = 2**34  # the core's floats still tell whole costs of this size apart
SMALL: Final = 200_000  # costs: below this, showing the core every scenario is quicker than sampling them
_LARGEST_POWER: Final = 800  # of two: times any cost and any amount, it is still a float


@dataclass(frozen=True, eq=False)
class Lowered:
    """No flow costs more here than in the model. If it `is_exact`, the costs are those of `network`, in ticks."""

    network: Network
    stretches: Stretches
    sample: Sample
    core: Core
    scale: Fraction = Fraction(1)
    """The core's units in a tick."""
    is_exact: bool = True
    row_powers: Ints | None = None
    """If given, each row of costs was also multiplied by 2 to this power, so that only ratios within a row hold."""

    def translating(self) -> AbstractContextManager[None]:
        return translating(self.network, self.stretches, self.sample)

    def plan(self, flow: Ints) -> Ints:
        """A flow of the core's, on the user's arcs."""
        return self.stretches.joined(flow)[: self.network.model.arcs]

    def flow(self, plan: Ints) -> Ints:
        """A feasible plan, on the core's arcs."""
        return self.stretches.filled(self.network.extended(plan))

    def ticks(self, cost: float) -> float:
        """A cost of the core's. One that is whole stays so if the model's are, and is then rounded up."""
        if self.is_exact:
            return cost
        is_whole = isinstance(cost, int) and self.network.model.places is not None
        return math.ceil(cost / self.scale) if is_whole else float(Fraction(cost) / self.scale)

    def offsets(self, optima: Array) -> Ints:
        """Scenario optima in ticks, for the core. Rounding them up can only lower a regret."""
        scaled = self._scaled(optima)
        limits.check(max(map(abs, scaled)), limits.AMOUNT, "units of cost in a scenario's optimum")
        return np.array(scaled, dtype=np.int64)

    def can_hold(self, optima: Array) -> bool:
        """Whether these scenario optima are within the core's range, in its units."""
        return max(map(abs, self._scaled(optima))) <= limits.AMOUNT

    def _scaled(self, optima: Array) -> list[int]:
        rows = self.sample.rows(optima).tolist()
        if self.row_powers is not None:
            rows = [Fraction(z) * Fraction(2) ** power for z, power in zip(rows, self.row_powers.tolist(), strict=True)]
        return [math.ceil(Fraction(optimum) * self.scale) for optimum in rows]


class Lowering:
    """The ways to lower one model: a *level* for each of its ceilings, and a last one with its true prices."""

    def __init__(self, model: Model, *, may_round: bool = False) -> None:
        """Lower it at once unless it `is_sampled`, so that what the core refuses is refused now.

        Ordinary whole and decimal costs are exact or refused. Beside a huge one they may be rounded, and a part of such
        a model is told so by `may_round`.
        """
        self.network = network = network_of(model)
        arcs = uncut(network)
        amount = units.volume(network.supplies, arcs, np.zeros(len(arcs.tails), dtype=bool))
        room = np.minimum(network.capacities, amount).sum(dtype=float) + len(network.supplies)
        self.ceilings = ceilings(model, min(EASY_TICKS, limits.AMOUNT / 4 / max(float(room), 1)))
        is_long = bool(model.places and (model.places > SHORT_DECIMAL or model.dearest > limits.COST))
        self.may_round = may_round or bool(self.ceilings) or is_long
        varies = any(len(hinge.kinks) > 1 for penalty in network.penalties for hinge in penalty.hinges)
        self.is_sampled = varies and model.scenarios * most_stretches(network) > SMALL
        self._first: Lowered | None = None
        if not self.is_sampled:
            self._first = self.at(0)

    @classmethod
    def owning(cls, model: Model) -> Lowering:
        """For a new model, whose costs may be the caller's own array. Where it can, the core holds the one copy."""
        if model.demand.is_max and model.demand.amount is None:
            model = replace(model, demand=model.demand.sending(costless(network_of(model)).core.flow_value))
        lowering, costs = cls(model), model.costs.values
        first = lowering._first
        if first and first.is_exact and first.network.model is model and len(costs) == model.scenarios:
            is_shared = all(penalty.arcs[0] >= model.arcs for penalty in first.network.penalties)
        else:
            is_shared = False
        if first and is_shared:
            costs = first.core.costs[:, : model.arcs]
        else:
            costs = frozen(costs.astype(np.float64 if model.places is None else np.int64))
        lowering.network = replace(lowering.network, model=replace(model, costs=model.costs._replace(values=costs)))
        if first and first.network.model is model:
            lowering._first = replace(first, network=lowering.network)
        return lowering

    @property
    def model(self) -> Model:
        return self.network.model

    def is_clipped(self, level: int) -> bool:
        return level < len(self.ceilings)

    def at(self, level: int, sample: Sample | None = None) -> Lowered:
        """The core's network at a level, with all the scenarios unless a sample is given."""
        if self._first is not None and level == 0 and sample is None:
            return self._first
        if self.is_clipped(level):
            with suppress(NegativeCycle):  # clipping may be what made it negative
                return self.showing(clipped(self.model, self.ceilings[level]), sample)
        return self.showing(self.model, sample)

    def showing(self, model: Model, sample: Sample | None) -> Lowered:
        """The core's network for this lowering's model, or for one that stands in for it."""
        network = self.network if model is self.model else network_of(model)
        sample = sample or Sample.everything(model.probabilities)
        is_whole = model.places is not None and not len(sample.pooled)
        if is_whole and self.may_round:
            is_whole = model.dearest <= limits.COST
        stretches, costs, fixed = linear(network, sample, np.int64 if is_whole else np.float64)
        with translating(network, stretches, sample):
            if is_whole:
                try:
                    return Lowered(network, stretches, sample, units.exact(network, stretches, costs, fixed))
                except Error as error:
                    if error.args[0] != "range" or not self.may_round:
                        raise
            return Lowered(network, stretches, sample, *units.rounded(network, stretches, costs, fixed), is_exact=False)

    def showing_ratios(self, sample: Sample, optima: Array, most: float) -> Lowered:
        """The core's network for relative regret, with each scenario's costs in units of about its own optimum.

        A scenario that must pay a huge price then does not blur the others. A price of more than `most` such units is
        clipped, which can only lower a cost.
        """
        stretches, costs, fixed = linear(self.network, sample, np.float64)
        powers = -np.frexp(sample.rows(optima).astype(np.float64))[1].astype(np.int64)
        # Scaling up stops short of overflow, which only an optimum of next to nothing could cause.
        powers = np.minimum(powers, _LARGEST_POWER)
        costs = np.minimum(np.ldexp(costs, powers[:, None]), most)
        fixed = np.ldexp(fixed.astype(np.float64), powers)
        with translating(self.network, stretches, sample):
            core, scale = units.rounded(self.network, stretches, costs, fixed)
        return Lowered(self.network, stretches, sample, core, scale, is_exact=False, row_powers=powers)


def has_plan(model: Model, run: Run) -> bool:
    """For a model that has not been checked, whose limits may contradict each other."""
    lower, upper, least, most = model.bounds
    if (lower > upper).any() or (least > most).any():
        return False
    try:
        with (lowered := costless(network_of(model))).translating():
            feasible_flow(lowered.core, run)
    except (InfeasibleError, InputError):
        return False
    return True


def costless(network: Network) -> Lowered:
    """For finding or rounding a feasible flow."""
    arcs, sample = uncut(network), Sample.everything(np.ones(1))
    with translating(network, arcs, sample):
        return Lowered(network, arcs, sample, units.core_of(network, arcs, np.zeros((1, len(arcs.tails)), np.int64)))

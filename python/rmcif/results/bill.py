"""A plan's cost, itemized by arc and by vertex, in the user's numbers.

An arc pays for transport, overflow and change, and a vertex for handling, shortage and leftover. Together they pay
what `count` finds for the whole plan.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rmcif.model.model import Model
from rmcif.model.numbers import Array, Floats, Ints
from rmcif.model.prices import Prices
from rmcif.results.count import Traffic, lacking, left_over, traffic


@dataclass(frozen=True, eq=False)
class Bill:
    """Each amount of money comes in two rows: the mean over the scenarios, and that in the scenario `worst`."""

    model: Model
    plan: Ints
    worst: int

    @cached_property
    def traffic(self) -> Traffic:
        return traffic(self.model, self.plan)

    def both(self, values: Array) -> Floats:
        """The mean row and the worst, of an array with a row for each scenario or one for all."""
        rows = np.atleast_2d(values)
        if len(rows) == 1:
            return np.repeat(rows.astype(float), 2, axis=0)
        mean = np.einsum("s,si->i", self.model.probabilities, rows)  # which, unlike @, makes no copy in floats
        mean = np.where((rows == rows[0]).all(axis=0), rows[0], mean)  # so that 7 is not 7.000000000000001
        return np.stack([mean, rows[self.worst]]).astype(float)

    def transport(self, arcs: Ints) -> Floats:
        """The price of a unit on each of these arcs, in ticks. It is infinite where the arc is closed."""
        prices, closed = self.both(self.model.costs.values[:, arcs]), self.model.costs.barred
        return prices if closed is None else np.where(self.both(closed[:, arcs]) > 0, np.inf, prices)

    def handling(self) -> Floats:
        """The price of a unit at each vertex, in ticks."""
        prices = self.model.vertex_costs
        return np.zeros((2, self.model.vertices)) if prices is None else self.both(prices.values)

    def overflow(self, arcs: Ints) -> Ints:
        """The units above each scenario's capacity."""
        return self.plan[arcs] - np.minimum(self.plan[arcs], self.model.capacities[..., arcs])

    def on_arcs(self, arcs: Ints) -> Floats:
        model, flow = self.model, self.plan[arcs]
        paid: Floats = np.where(flow == 0, 0.0, self.transport(arcs)) * flow
        if model.overflow is not None:
            paid += self.both(self.overflow(arcs)) * model.overflow.values[arcs]
        if model.change_cost is not None and model.current is not None:
            paid += np.abs(flow - model.current[arcs], dtype=float) * model.change_cost.values[arcs]
        return self.money(paid)

    def at_vertices(self) -> Floats:
        model, sent = self.model, self.traffic.sent

        def penalty(units: Array, prices: Prices | None) -> Floats | int:
            return 0 if prices is None else self.both(units) * prices.values

        paid = self.handling() * self.traffic.handled.astype(float)
        paid += penalty(lacking(model, sent), model.shortage) + penalty(left_over(model, sent), model.leftover)
        return self.money(paid)

    def money(self, ticks: Array) -> Floats:
        return np.asarray(self.model.money(ticks.astype(float)) + 0.0)  # which leaves no "-0"

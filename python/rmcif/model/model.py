"""The problem as the user stated it, once it has been checked. It never changes, and knows no solver."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Final, NamedTuple

import numpy as np

from rmcif.errors import quote, quote_all
from rmcif.model.attributes import names_where
from rmcif.model.demand import Demand
from rmcif.model.numbers import Array, Floats, Ints, frozen, total, varies
from rmcif.model.origin import Origin
from rmcif.model.prices import Prices, largest
from rmcif.model.steps import amount_text, from_steps, spelling, times_step
from rmcif.model.vertices import Graph, label_array

PRICES: Final = names_where(kind="price")
_BY_SCENARIO: Final = names_where(by_scenario=True)


class Bounds(NamedTuple):
    """The least and the most flow on each arc, and that each vertex sends: what leaves it, less what arrives."""

    lower: Ints
    upper: Ints
    least: Ints
    most: Ints

    def union(self, other: Bounds) -> Bounds:
        wider = np.minimum, np.maximum, np.minimum, np.maximum
        return Bounds(*(pick(ours, theirs) for pick, ours, theirs in zip(wider, self, other, strict=True)))

    def within(self, other: Bounds) -> Bounds:
        """These bounds, moved as far as it takes to lie within the other's."""
        return Bounds(*np.clip(self[:2], other.lower, other.upper), *np.clip(self[2:], other.least, other.most))


@dataclass(frozen=True, eq=False)
class Model:
    """Amounts are whole steps, and prices are ticks of 10^-places for each of the user's units.

    What a plan pays is counted as steps x ticks, and is said to be in ticks too: `money` converts that, and `amount`
    converts steps. What may differ by scenario has a row for each, or else one dimension less.

    Only `costs` always has two dimensions, and its one row may stand for every scenario.
    """

    graph: Graph
    demand: Demand
    scenario_names: tuple[str, ...]
    probabilities: Floats
    lower: Ints
    capacities: Ints
    places: int | None
    costs: Prices
    surplus: bool = False
    throughput: Ints | None = None
    min_supplies: Ints | None = None
    current: Ints | None = None
    vertex_costs: Prices | None = None
    shortage: Prices | None = None
    leftover: Prices | None = None
    overflow: Prices | None = None
    change_cost: Prices | None = None
    step: float | None = None
    forms: Mapping[str, tuple[int, ...] | float] = field(default_factory=dict)
    """For a keyword that came as a mapping, the vertices named; for one that came as one number, that number."""
    origin: Origin = field(default_factory=Origin)
    inherited_reach: Bounds | None = None
    inherited_bounds: Bounds | None = None
    """These two replace `reach` and `bounds`, where scenarios other than the model's own have a say in them."""

    @property
    def scenarios(self) -> int:
        return len(self.scenario_names)

    @property
    def arcs(self) -> int:
        return len(self.graph.tails)

    @property
    def vertices(self) -> int:
        return len(self.graph.labels)

    @property
    def prices(self) -> dict[str, Prices]:
        """The prices that were given, by keyword."""
        return {name: prices for name in PRICES if (prices := getattr(self, name)) is not None}

    @property
    def supplies(self) -> Ints:
        return self.demand.supplies

    def amount(self, steps: Any) -> Any:
        """A number or an array of steps, in the user's units."""
        return from_steps(steps, self.step)

    def amount_text(self, steps: int) -> str:
        """A number of steps as a message gives it, in the user's units."""
        return amount_text(self.amount(steps))

    def money(self, ticks: Any) -> Any:
        """What is paid, as a number or an array of ticks, in the user's numbers."""
        return times_step(ticks, self.step, self.places or 0)

    @property
    def money_places(self) -> int | None:
        """The decimal places that spell what any plan pays; None if the prices are not decimals."""
        return None if self.places is None else self.places + spelling(self.step).places

    @cached_property
    def dearest(self) -> float:
        """The greatest size of any price."""
        return max(largest(prices.values) for prices in self.prices.values())

    @cached_property
    def can_gain(self) -> bool:
        """Whether some unit may cost less than nothing: at a negative price, or as a negative flow."""
        return any(array.min(initial=0) < 0 for array in (self.lower, *(each.values for each in self.prices.values())))

    @cached_property
    def shown_labels(self) -> Array:
        """The vertices' labels, as results show them."""
        shown, labels = self.origin.shown, self.graph.labels
        return label_array([shown.get(label, label) for label in labels.tolist()]) if shown else labels

    @property
    def required(self) -> int | None:
        """What every plan sends in all; None where the price of a shortage decides that."""
        if self.shortage is not None:
            return None
        return -total(np.minimum(self.bounds.most, 0)) if self.demand.amount is None else self.demand.amount

    @cached_property
    def reach(self) -> Bounds:
        """The widest bounds of any scenario. Foresight keeps to them too."""
        if self.inherited_reach is not None:
            return self.inherited_reach
        least, most = _over_rows(np.min, self.demand.supplies), _over_rows(np.max, self.demand.supplies)
        if self.shortage is not None or self.demand.is_max:
            most = np.maximum(most, 0)
        if self.shortage is not None or self.demand.is_max or self.surplus:
            least = np.minimum(least, 0)
        if self.demand.source is not None and self.shortage is None:
            least = most = self.demand.supplies
        if self.min_supplies is not None:
            least = np.where(self.min_supplies > 0, self.min_supplies, least)
        return Bounds(self.lower, _over_rows(np.max, self.capacities), least, most)

    @cached_property
    def bounds(self) -> Bounds:
        """What the one plan must keep to: `reach`, and each limit of each scenario that no price lifts."""
        if self.inherited_bounds is not None:
            return self.inherited_bounds
        lower, upper, least, most = self.reach
        tightest = _over_rows(np.min, self.capacities)
        if self.overflow is None:
            upper = tightest
        elif self.overflow.barred is not None:
            upper = np.where(self.overflow.barred, tightest, upper)
        if self.costs.barred is not None:
            closed = self.costs.barred.any(axis=0)
            lower, upper = np.where(closed, np.maximum(lower, 0), lower), np.where(closed, np.minimum(upper, 0), upper)
        if self.shortage is not None and self.shortage.barred is not None:
            most = np.where(self.shortage.barred, _over_rows(np.min, self.demand.supplies), most)
        if self.leftover is not None and self.leftover.barred is not None:
            least = np.where(self.leftover.barred, _over_rows(np.max, self.demand.supplies), least)
        return Bounds(lower, upper, least, most)

    @cached_property
    def differs_only_in_costs(self) -> bool:
        """Whether every scenario has the plan's own bounds, supplies and capacities."""
        arrays = self.capacities, self.demand.supplies, self.costs.barred
        return self.scenarios == 1 or not (any(map(varies, arrays)) or self.inherited_bounds is not None)

    def part(self, start: int, stop: int) -> Model:
        """The model with only a run of its scenarios and their limits, and the same reach. No array is copied."""

        def rows(array: Array) -> Array:
            return array if array.ndim == 1 or len(array) == 1 else array[start:stop]

        weights = self.probabilities[start:stop] if self.probabilities[start:stop].any() else np.ones(stop - start)
        parts: dict[str, Any] = {
            name: value.mapped(rows) if isinstance(value, Prices) else rows(value)
            for name in _BY_SCENARIO
            if (value := getattr(self, name)) is not None
        }
        demand = self.demand._replace(supplies=parts.pop("supplies"))
        return replace(
            self,
            scenario_names=self.scenario_names[start:stop],
            probabilities=frozen(weights / weights.sum()),
            demand=demand,
            inherited_reach=self.reach,
            inherited_bounds=None,
            **parts,
        )

    def alone(self, scenario: int) -> Model:
        """The model that foresight of one scenario would solve."""
        return self.part(scenario, scenario + 1)

    def by_scenario(self, array: Array) -> Array:
        """A view of `array` with a row for each scenario."""
        return np.broadcast_to(array, (self.scenarios, array.shape[-1]))

    def capacity_words(self, arc: int) -> tuple[str, str]:
        """The most that the plan may send on an arc; and " in" the scenarios that set it, unless all do."""
        upper = int(self.bounds.upper[arc])
        setting = self.by_scenario(self.capacities)[:, arc] == upper
        words = self.amount_text(upper)
        if self.costs.barred is not None and self.costs.barred[:, arc].any():
            setting, words = self.by_scenario(self.costs.barred)[:, arc], "0, as it is closed"
        names = [self.scenario_names[scenario] for scenario in np.flatnonzero(setting)]
        is_some = 0 < len(names) < self.scenarios
        return words, f" in scenario{'s' * (len(names) > 1)} {quote_all(names)}" if is_some else ""

    def within(self, scenario: int) -> str:
        """Words that name a scenario."""
        return f"in scenario {quote(self.scenario_names[scenario])}"


def _over_rows(extreme: Any, array: Ints) -> Ints:
    return array if array.ndim == 1 else extreme(array, axis=0)

"""The five criteria: their names, and what each makes of a flow's costs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rmcif.errors import InputError, quote
from rmcif.model.arguments import choice, real
from rmcif.model.model import Model
from rmcif.model.numbers import Array, Floats, Ints

NAMES = {
    "absolute": "absolute",
    "min-max": "absolute",
    "deviation": "deviation",
    "regret": "deviation",
    "relative": "relative",
    "expected": "expected",
    "cvar": "cvar",
}
DEFAULT_ALPHA = 0.9


@dataclass(frozen=True)
class Criterion:
    name: str
    """One of the five, or "single" for the ordinary problem of one `scenario`."""
    alpha: float = 0.0
    scenario: int | None = None

    @classmethod
    def parse(cls, name: Any, alpha: Any = None) -> "Criterion":
        name = NAMES[choice(name, "criterion", NAMES)]
        if name != "cvar":
            if alpha is not None:
                raise InputError(f"alpha is only for the criterion 'cvar', not for {name!r}.")
            return cls(name)
        alpha = DEFAULT_ALPHA if alpha is None else real(alpha, "alpha", 1)
        if alpha == 1:
            raise InputError("alpha must be below 1. The worst case alone is the criterion 'absolute'.")
        return cls(name, alpha)

    @property
    def needs_optima(self) -> bool:
        return self.name in ("deviation", "relative")

    @property
    def is_whole(self) -> bool:
        """Whether whole costs give a whole objective."""
        return self.name in ("absolute", "deviation", "single")

    @property
    def is_mean(self) -> bool:
        """Whether the objective is a mean over scenarios, and not the worst of them."""
        return self.name in ("expected", "cvar")

    def values(self, costs: Array, optima: Array | None) -> Array:
        """What the criterion sees of a flow in each scenario: its cost, its regret or its relative regret."""
        if not self.needs_optima:
            return costs
        assert optima is not None
        return np.asarray(costs - optima if self.name == "deviation" else (costs - optima) / optima)

    def tail(self, values: Array, probabilities: Floats) -> tuple[Ints, Floats]:
        """The scenarios that the objective is a mean of, worst first, and their weights in it."""
        if not self.is_mean:
            return np.array([values.argmax() if self.scenario is None else self.scenario]), np.ones(1)
        order = np.argsort(-values, kind="stable")
        caps = probabilities[order] / (1 - self.alpha)
        weights = np.clip(1 - (caps.cumsum() - caps), 0, caps) if self.alpha else caps
        return order[weights > 0], weights[weights > 0]


def no_ratio(model: Model, scenario: int, optimum: float) -> InputError:
    """The error for relative regret in a scenario whose optimum, in ticks, is not positive."""
    return InputError(
        "The criterion 'relative' divides by each scenario's optimum, which must be positive, but that of scenario "
        f"{quote(model.scenario_names[scenario])} is {model.money(optimum):g}. Use 'regret' instead."
    )

"""The amounts of a model that is being built, made whole steps.

With a step, an amount that is no multiple of it is rounded to the side that the table of attributes names, and a note
says so. With none, a fraction is refused, but only once all the amounts are seen, so that the error can name a step
that fits them all.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Final

import numpy as np

from rmcif.errors import FractionError, option
from rmcif.model.attributes import ATTRIBUTES
from rmcif.model.numbers import (
    Array,
    Floats,
    Ints,
    NotWhole,
    Place,
    apportioned,
    first,
    frozen,
    total,
    whole_numbers,
)
from rmcif.model.steps import Quotient, amount_text, divided, from_steps
from rmcif.model.vertices import Label

ROUNDED: Final = "Rounded to steps of "  # how those notes begin
SMALLER_STEP: Final = "A smaller step rounds less."
_MOST_PLACES: Final = 6  # of a step that is suggested
_USUAL_STEP: Final = 0.001  # suggested where no step fits
_SHARE_BITS: Final = 2**40  # parts of a step, in the weights by which supplies are made to balance


class Rounding:
    """Converts each amount of one model, and remembers those that were no multiple of the step."""

    def __init__(self, step: float | None) -> None:
        self.step = step
        self.notes: list[str] = []
        self._refused: list[Floats] = []
        self._first_refusal: FractionError | None = None

    def steps(
        self,
        name: str,
        amounts: Array,
        place: Place,
        *,
        unlimited: bool = False,
        balanced: bool = False,
        label: Callable[[int], Label] | None = None,
    ) -> Ints:
        """The amounts of an attribute as read-only counts of steps. Call `refuse_fractions` before relying on them.

        Args:
            name: The attribute.
            amounts: Its values, in the user's units.
            place: Words for the value at an index.
            unlimited: Whether None and inf are allowed, and mean no limit.
            balanced: Whether these are supplies that must sum to zero.
            label: For values by vertex, the label at a position.
        """
        if self.step is None:
            try:
                return whole_numbers(amounts, place, unlimited=unlimited)
            except NotWhole as error:
                if self._first_refusal is None:
                    index = () if ATTRIBUTES[name].of == "model" else error.index
                    vertex = label(index[-1]) if label else None
                    self._first_refusal = FractionError(str(error), name, index, vertex)
                self._refused.append(error.fractions)
                return np.zeros(amounts.shape, dtype=np.int64)
        quotient, side = divided(amounts, self.step, place, unlimited=unlimited), ATTRIBUTES[name].rounded
        floor, remainder = quotient
        if not remainder.any():
            return frozen(floor)
        steps = floor if side == "down" else floor + (remainder > 0 if side == "up" else remainder >= 0.5)
        is_raised = False
        if balanced:
            rows = zip(np.atleast_2d(floor), np.atleast_2d(remainder), strict=True)
            steps = np.array([_balanced(Quotient(*row)) for row in rows]).reshape(floor.shape)
            is_raised = bool((steps > floor).any())
        self._note(name, amounts, steps, (remainder > 0) | (steps != floor), place)
        if is_raised:
            self.notes[-1] += " Supplies must equal the demand, so they are raised to match it."
        return frozen(steps)

    def _note(self, name: str, amounts: Array, steps: Ints, is_changed: Array, place: Place) -> None:
        assert self.step is not None
        index, others = first(is_changed), np.count_nonzero(is_changed) - 1
        words = place(*index).replace("The ", "the ", 1)
        before, after = amount_text(float(amounts[index])), amount_text(from_steps(steps[index], self.step))
        more = f", and {others:,} more of {name}" if others else ""
        self.notes.append(f"{ROUNDED}{amount_text(self.step)}: {words} from {before} to {after}{more}.")

    def refuse_fractions(self) -> None:
        """Raise a FractionError if there is no step, and some amount was a fraction."""
        if (error := self._first_refusal) is None:
            return
        if (step := _fitting_step(np.concatenate(self._refused))) is not None:
            cure = f"With {option('step', step)}, things move in steps that fit all the amounts."
        else:
            step = _USUAL_STEP
            cure = f"No step fits all the amounts, but with {option('step', step)} they are rounded to the safe side."
        raise FractionError(f"{error} {cure}", error.attribute, error.index, error.label, step)


def _fitting_step(fractions: Floats) -> float | None:
    """The largest short decimal of which 1 and all these are multiples; None if there is none."""
    for places in range(1, _MOST_PLACES + 1):
        counts, remainder = divided(fractions, 1 / 10**places, lambda *_: "An amount", unlimited=True)
        if not remainder.any():
            return float(math.gcd(10**places, int(np.gcd.reduce(counts))) / 10**places)
    return None


def _balanced(supplies: Quotient) -> Ints:
    """One scenario's supplies in steps. Demands are rounded up, and supplies that matched them grow in proportion.

    Supplies that did not balance before the rounding are only rounded down, and are left for the check to refuse.
    """
    floor, remainder = supplies
    excess = total(floor) + math.fsum(remainder)
    noise = 1e-9 + 1e-12 * float(np.abs(floor).sum(dtype=float))
    if abs(excess) > noise or not remainder.any():
        return floor
    sources, steps = np.flatnonzero(floor >= 0), floor.copy()
    weights = floor[sources].astype(object) * _SHARE_BITS + (remainder[sources] * _SHARE_BITS).astype(np.int64).astype(
        object
    )
    if weights.any():
        steps[sources] = apportioned(weights * -total(floor[floor < 0]), weights.sum())
    return steps

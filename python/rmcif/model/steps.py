"""Amounts, counted in whole *steps*.

A model's `step` is the amount in which things move, such as 0.5 tonnes. The model, the solvers and the count hold every
amount as a whole number of steps, and it is converted only where it comes from the user or is shown to them. With no
step, which is None here, a step is one unit and nothing is converted.
"""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, Final, NamedTuple

import numpy as np

from rmcif.errors import InputError, option, quote
from rmcif.model import limits
from rmcif.model.numbers import (
    UNLIMITED,
    Array,
    Floats,
    Ints,
    Place,
    first,
    frozen,
    number,
    real_numbers,
    rounding_noise,
    whole_numbers,
)
from rmcif.model.prices import from_ticks, largest

MOST_PLACES: Final = 9  # of a step; a float with more is likely a fraction that no decimal spells, such as 1/3
LARGEST_STEP: Final = 10**9
_FLOAT_DIGITS: Final = 15  # a decimal of this many digits survives being a float; any further ones are noise
_MANY_STEPS: Final = 2.0**40  # beyond this, dividing floats no longer tells a whole count from a fractional one


def checked_step(given: Any) -> float | None:
    """The step as an int if it is whole, and else as the float nearest to its decimal."""
    if given is None:
        return None
    value = None if isinstance(given, bool | np.bool_) else number(given)
    if value is None or not 0 < value <= LARGEST_STEP:
        raise InputError(
            f"{option('step')} is {quote(given)}, but must be a number above 0 and up to {LARGEST_STEP:,}, such as 0.5."
        )
    # A float32 holds 0.1 as 0.100000001, but prints the decimal that it was made from.
    step = number(_decimal(float(str(given)) if isinstance(given, np.floating) else value))
    if spelling(step).places > MOST_PLACES:
        raise InputError(
            f"{option('step')} is {quote(given)}, but must be a decimal of at most {MOST_PLACES} places. To move "
            "things in thirds or the like, measure the amounts in those."
        )
    return step


class Spelling(NamedTuple):
    """A step is exactly `digits` / 10^`places`, so 0.25 is (25, 2)."""

    digits: int
    places: int


@lru_cache
def spelling(step: float | None) -> Spelling:
    exact = _decimal(step or 1)
    places = max(0, -int(exact.as_tuple().exponent))
    return Spelling(int(Fraction(exact) * 10**places), places)


def _decimal(value: float) -> Decimal:
    return Decimal(f"{value:.{_FLOAT_DIGITS}g}")


def amount_text(amount: float) -> str:
    """An amount in the user's units, in full and with no exponent: 1,200 or 0.00025."""
    return f"{amount:,}" if isinstance(amount, int | np.integer) else f"{_decimal(amount + 0.0):,f}"


def times_step(values: Any, step: float | None, places: int = 0) -> Any:
    """`values` x `step` / 10^`places`, for a number or an array.

    Integers are multiplied exactly and then divided once, so that 3 steps of 0.1 are 0.3 and not 0.30000000000000004.
    They stay integers if there is nothing to divide by.
    """
    digits, step_places = spelling(step)
    if digits != 1:
        if not isinstance(values, np.ndarray):
            values = values.item() if isinstance(values, np.generic) else values
        elif values.dtype.kind == "i" and largest(values) * digits >= 2.0**62:
            values = values.astype(object)
        values = values * digits
    return from_ticks(values, places + step_places)


def from_steps(steps: Any, step: float | None) -> Any:
    """A number or an array in the user's units. With a step they are floats, and what is UNLIMITED is inf."""
    if step is None:
        return steps
    if not isinstance(steps, np.ndarray):
        return math.inf if steps == UNLIMITED else float(times_step(steps, step))
    endless = steps == UNLIMITED
    return np.where(endless, np.inf, times_step(np.where(endless, 0, steps), step).astype(np.float64))


class Quotient(NamedTuple):
    """Amounts divided by a step."""

    floor: Ints
    """The whole steps in each amount, rounded down."""
    remainder: Floats
    """The share of a step that is left, from 0 up to 1. It is 0 for a multiple of the step."""


def divided(amounts: Array, step: float | None, place: Place, *, unlimited: bool = False) -> Quotient:
    """Check amounts in the user's units, and divide them by the step.

    What differs from a multiple only by the error of floats is that multiple. With `unlimited`, None, inf and
    whatever is too large to count become UNLIMITED.
    """
    if amounts.dtype == object:
        amounts = real_numbers(amounts, place, math.inf if unlimited else None)
    (digits, places), floats = spelling(step), amounts.astype(np.float64)
    with np.errstate(over="ignore"):
        counts = floats * 10.0**places / digits
    endless = ((floats >= UNLIMITED) | (counts >= UNLIMITED)) & unlimited
    counts = np.where(endless, 0, counts)
    if (wrong := ~(np.abs(counts) < UNLIMITED if unlimited else np.abs(counts) <= limits.AMOUNT)).any():
        index, most = first(wrong), amount_text(times_step(limits.AMOUNT, step))
        wanted = "a number" if np.isnan(counts[index]) else f"within ±{most}, the most that steps of {step} can count"
        raise InputError(f"{place(*index)} is {quote(amounts[index])}, but must be {wanted}.")

    precision = np.finfo(np.float32).eps / 2 if amounts.dtype == np.float32 else 2 * np.finfo(np.float64).eps
    noise, nearest = np.maximum(rounding_noise(counts), precision * np.abs(counts)), np.rint(counts)
    counts = np.where(np.abs(counts - nearest) <= noise, nearest, counts)
    floor, remainder = np.floor(counts).astype(np.int64), counts - np.floor(counts)
    if (many := np.abs(counts) > _MANY_STEPS).any():
        distinct, which = np.unique(floats[many], return_inverse=True)
        exact = [divmod(Fraction(repr(amount)) * 10**places / digits, 1) for amount in distinct.tolist()]
        floor[many] = np.array([max(-UNLIMITED, min(whole, UNLIMITED)) for whole, _ in exact])[which]
        remainder[many] = np.array([float(share) for _, share in exact])[which]
    return Quotient(np.where(endless, UNLIMITED, floor), remainder)


def exact_steps(amounts: Array, step: float | None, place: Place) -> Ints:
    """Amounts as read-only counts of steps. One that is no multiple of the step is refused."""
    if step is None:
        return whole_numbers(amounts, place)
    steps, remainder = divided(amounts, step, place)
    if remainder.any():
        index = first(remainder > 0)
        raise InputError(
            f"{place(*index)} is {quote(amounts[index])}, but must be a multiple of the step, {amount_text(step)}."
        )
    return frozen(steps)

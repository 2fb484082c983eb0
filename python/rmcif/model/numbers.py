"""Turning what a caller passes into checked arrays of numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Set
from numbers import Integral, Number
from typing import Any, Final, TypeAlias

import numpy as np
from numpy.typing import NDArray

from rmcif.errors import InputError, quote
from rmcif.model import limits

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Array: TypeAlias = NDArray[Any]
Place: TypeAlias = Callable[..., str]
"""Words for the value at an index, such as "The capacity of arc 3 ('A' -> 'B')"."""

UNLIMITED: Final = 2**63 - 1
_SAFE_SUM: Final = 2.0**60  # a few sums of this size add up in an int64
_IN_RANGE: Final = f"within ±{limits.AMOUNT:,}"


class NotWhole(InputError):
    """The value at `index` is a fraction. `fractions` has every such value of its array."""

    def __init__(self, message: str, index: tuple[int, ...] = (), fractions: Any = ()) -> None:
        super().__init__(message)
        self.index, self.fractions = index, np.asarray(fractions, dtype=np.float64)


def frozen(array: Array) -> Array:
    """`array`, made read-only."""
    array.setflags(write=False)
    return array


def first(mask: Mask) -> tuple[int, ...]:
    """The index of the first true entry."""
    return tuple(int(i) for i in np.unravel_index(mask.argmax(), mask.shape))


def total(amounts: Ints) -> int:
    """The sum, which does not overflow."""
    safe = np.abs(amounts, dtype=float).sum() < _SAFE_SUM
    return int(amounts.sum()) if safe else sum(amounts.tolist())


def varies(array: Array | None) -> bool:
    """Whether there is a row for each scenario, and they are not all the same."""
    return array is not None and array.ndim == 2 and bool((array != array[0]).any())


def dot(matrix: Array, vector: Array) -> Array:
    """The product of a matrix and a vector. Integers stay exact: int64 where that is safe, else Python's."""
    whole = matrix.dtype.kind != "f" and vector.dtype.kind != "f"
    sizes = [max(-float(array.min(initial=0)), float(array.max(initial=0))) for array in (matrix, vector)]
    if whole and sizes[0] * sizes[1] * len(vector) >= _SAFE_SUM:
        exceeds = np.abs(matrix.astype(float)) @ np.abs(vector.astype(float)) >= _SAFE_SUM
        if exceeds.any():
            matrix, vector = matrix.astype(object), vector.astype(object)
    return np.asarray(matrix @ vector)


def as_array(values: Any, what: str) -> Array:
    """`values` as an array of numbers, or else of the objects given. An ordinary array is not copied."""
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.array(None), values.data.astype(object))
    if isinstance(values, Mapping | Set):
        raise InputError(f"{what} must be a sequence, not a {type(values).__name__}.")
    if isinstance(values, Iterator):
        values = list(values)
    if isinstance(values, range):
        limits.check(len(values), limits.ARCS, what)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(_ragged(values, what)) from None
    limits.check(array.size, limits.CELLS, what)
    if array.dtype.kind in "iuf" and not _is_ordinary(array):
        array = array.astype(array.dtype.newbyteorder("="))
    if array.dtype.kind in "iubO":
        return array
    if hasattr(values, "to_list") and array.dtype.kind == "f" and np.isnan(array).any():
        return np.array(values.to_list(), dtype=object)  # a Series gives NumPy NaN for a null
    # NumPy turns a list with one text into all text, and one with a float into all floats.
    listed = isinstance(values, list | tuple)
    if array.dtype.kind == "f" and not (listed and (np.abs(array[array < np.inf]) >= 2.0**53).any()):
        return array
    return np.array(values, dtype=object)


def _is_ordinary(array: Array) -> bool:
    """Whether the core can read the array in place. A column of a record array is one that it cannot."""
    return array.dtype.isnative and array.flags.aligned and not any(step % array.itemsize for step in array.strides)


def _ragged(rows: Any, what: str) -> str:
    lengths = [len(row) if hasattr(row, "__len__") else 1 for row in rows]
    for row, length in enumerate(lengths):
        if length != lengths[0]:
            return f"Row {row} of {what} has {length} values, but row 0 has {lengths[0]}."
    return f"{what} must hold plain numbers, not nested sequences."


def is_missing(value: object) -> bool:
    """Whether `value` is None, or pandas's NA."""
    return value is None or type(value).__name__ == "NAType"


def number(value: Any) -> int | float | None:
    """`value` as a Python number, exactly if it is whole; None if it is no real number."""
    if isinstance(value, Integral | np.bool_):
        return int(value)
    if not isinstance(value, Number) or isinstance(value, complex):
        return None
    real: Any = value
    try:
        return int(real) if math.isfinite(real) and real == int(real) else float(real)
    except (TypeError, ValueError, OverflowError):
        return None


def real_numbers(array: Array, place: Place, missing: float | None = None) -> Array:
    """An array of objects with each made a Python number. `missing` stands in for None."""
    numbers = np.empty(array.shape, dtype=object)
    for index, value in np.ndenumerate(array):
        found = missing if is_missing(value) else number(value)
        if found is None:
            fault = "is missing" if is_missing(value) else f"is {quote(value)}, not a number"
            raise InputError(f"{place(*index)} {fault}.")
        # Anything this large is past every limit, and a float cannot hold all that is larger.
        numbers[index] = max(-(10**300), min(found, 10**300)) if isinstance(found, int) else found
    return numbers


def whole_numbers(array: Array, place: Place, *, unlimited: bool = False) -> Ints:
    """A read-only int64 copy. With `unlimited`, None and all from 2^63 - 1 up become UNLIMITED."""
    if array.dtype.kind == "O":
        array = real_numbers(array, place, math.inf if unlimited else None)
    if array.dtype.kind in "ib":
        wholes = array.astype(np.int64)
    else:
        if array.dtype.kind == "f":
            array = array.astype(np.float64, copy=False)
        with np.errstate(invalid="ignore"):
            endless = np.asarray(array >= UNLIMITED) & unlimited
            finite = np.where(endless, 0, array)
            _refuse(finite != finite, array, place, "a number")
            _refuse(abs(finite) >= UNLIMITED, array, place, _IN_RANGE)
        finite = _without_noise(finite)
        wholes = finite.astype(np.int64)
        if (is_fraction := wholes != finite).any():
            index = first(is_fraction)
            message = f"{place(*index)} is {quote(array[index])}, but must be a whole number."
            raise NotWhole(message, index, finite[is_fraction])
        wholes[endless] = UNLIMITED
    if not unlimited:
        _refuse((wholes < -limits.AMOUNT) | (wholes > limits.AMOUNT), array, place, _IN_RANGE)
    return frozen(wholes)


def _without_noise(amounts: Array) -> Array:
    """Amounts that were worked out in floats, such as 0.07 * 100, made whole."""
    floats = amounts.astype(np.float64, copy=False)
    nearest = np.rint(floats)
    noisy = (floats != nearest) & (np.abs(floats - nearest) <= rounding_noise(floats))
    return np.where(noisy, nearest.astype(np.int64), amounts) if noisy.any() else amounts


def rounding_noise(floats: Floats) -> Floats:
    """How far from a whole number each of these may lie, and still be taken for it."""
    return np.clip(1e-12 * np.abs(floats), 1e-9, 1e-6)


def apportioned(amounts: Array, divisor: int = 1) -> Array:
    """`amounts / divisor` in whole units that add up to the rounded total. The largest remainders are rounded up."""
    wholes, remainders = amounts // divisor, amounts % divisor
    short = int((2 * remainders.sum() + divisor) // (2 * divisor))
    wholes[np.argsort(-remainders, kind="stable")[:short]] += 1
    return np.asarray(wholes)


def _refuse(wrong: Mask, array: Array, place: Place, wanted: str) -> None:
    if np.count_nonzero(wrong):
        index = first(wrong)
        raise InputError(f"{place(*index)} is {quote(array[index])}, but must be {wanted}.")

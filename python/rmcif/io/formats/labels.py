"""Cells as the labels of vertices and scenarios, and numbering the rows that are alike."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, Final

import numpy as np
import polars as pl

from rmcif.io.formats.table import clean
from rmcif.model.numbers import Ints
from rmcif.model.vertices import PLAIN_INTEGER, Label

_WHOLE: Final = re.compile(rf"({PLAIN_INTEGER})(\.0+)?")
_SAVETXT: Final = re.compile(r"[0-9]\.[0-9]{18}e\+[01][0-9]")  # how numpy.savetxt writes any number
ARROW: Final = r"\s*(?:-+>|=>|→|>)\s*|\s+(?:to|[-–—])\s+"
SPELT_OUT: Final = re.compile(r"(?:origin|from)[ _]?(.+?)[ _](?:destination|to)[ _]?(.+)", re.IGNORECASE)


def split_ends(text: str) -> Sequence[str] | None:
    """The ends in "Leeds -> York", "Leeds to York", "origin1_destination2" or "LDS-YRK"."""
    spelt = SPELT_OUT.search(text := text[:400])
    ends = spelt.groups() if spelt else re.split(ARROW, text, maxsplit=1)
    ends = text.split("-") if len(ends) == 1 else ends
    return ends if len(ends) == 2 and all(ends) else None


def as_labels(values: Sequence[Any]) -> list[Label]:
    """Integers if every value is a plain integer, perhaps written as 3.0; otherwise text."""
    if all(type(value) is int for value in values):
        return list(values)
    texts = [clean(v) if isinstance(v, str) else str(int(v) if v == int(v) else v) for v in values]
    if all(map(_SAVETXT.fullmatch, texts)):
        texts = [f"{Decimal(text):f}" for text in texts]
    wholes = [_WHOLE.fullmatch(text) for text in texts]
    return [int(whole[1]) for whole in wholes if whole] if all(wholes) else list(texts)


def numbered(keys: Ints) -> tuple[Ints, Ints]:
    """Each key's number in order of first appearance, and where each first appears."""
    if not len(keys) or keys.min() < 0 or keys.max() > 4 * len(keys):
        keys = np.unique(keys, return_inverse=True)[1]
    firsts = np.full(keys.max(initial=-1) + 1, len(keys))
    np.minimum.at(firsts, keys, np.arange(len(keys)))
    numbers, firsts = np.empty_like(firsts), np.sort(firsts[firsts < len(keys)])
    numbers[keys[firsts]] = np.arange(len(firsts))
    return numbers[keys], firsts


def coded(column: pl.Series) -> tuple[list[Any], Ints]:
    """A column's distinct values, None included, and each row's position among them."""
    if column.dtype != pl.String:
        codes, firsts = numbered(column.rank("dense").fill_null(0).to_numpy().astype(np.int64))
        return column[firsts].to_list(), codes
    distinct = column.drop_nulls().unique(maintain_order=True)
    codes = column.cast(pl.Enum(distinct)).to_physical().cast(pl.Int64).fill_null(len(distinct)).to_numpy()
    return distinct.to_list() + [None] * column.has_nulls(), codes


def combined(keys: Ints, others: Sequence[Ints | pl.Series]) -> Ints:
    """A number for each row, which rows share if they agree in `keys` and in all the `others`."""
    for other in others:
        codes = coded(other)[1] if isinstance(other, pl.Series) else numbered(other)[0]
        keys = numbered(keys)[0] * (codes.max(initial=0) + 1) + codes
    return keys


def count_distinct(keys: Ints) -> int:
    ordered = keys if (keys[1:] >= keys[:-1]).all() else np.sort(keys)
    return min(len(keys), 1) + int(np.count_nonzero(ordered[1:] != ordered[:-1]))


def turns(keys: Ints) -> Ints:
    """For each key, how many of the same come before it."""
    order = keys.argsort(kind="stable")
    found = np.empty_like(order)
    found[order] = np.arange(len(keys)) - keys[order].searchsorted(keys[order])
    return found


def first_repeat(keys: Ints) -> tuple[int, int] | None:
    """The first row whose key an earlier row has, after that earlier row."""
    numbers, firsts = numbered(keys)
    if len(firsts) == len(keys):
        return None
    row = int((firsts[numbers] != np.arange(len(keys))).argmax())
    return int(firsts[numbers[row]]), row

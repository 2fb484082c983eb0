"""An instance's arcs as a table that reads back the same."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from rmcif.errors import InputError, quote
from rmcif.instance import Instance, model_of
from rmcif.io.formats.labels import as_labels
from rmcif.io.formats.table import clean
from rmcif.io.guess.judging.families import members
from rmcif.io.reading import new_sketch, read_frame
from rmcif.model import limits
from rmcif.model.given import features
from rmcif.model.numbers import UNLIMITED, Ints
from rmcif.model.vertices import label_column
from rmcif.results.words import encodable


def arc_table(instance: Instance) -> pl.DataFrame:
    """A table that reads back as the same arcs: wide where it can be, and otherwise long."""
    if unfit := [feature for feature in features(model_of(instance)) if feature != "closed arcs"]:
        raise InputError(f"A table of arcs cannot hold {' or '.join(unfit)}. Write JSON or npz.")
    _refuse_blurred(instance.vertices, "vertices")
    names = instance.scenario_names
    for name in (name for name in names if encodable(name) != name):
        raise InputError(f"The scenario name {quote(name)} is not valid Unicode. Rename it, or write JSON or npz.")
    columns: dict[str, Any] = {"tail": label_column(instance.tails, ""), "head": label_column(instance.heads, "")}
    if instance.lower.any():
        columns["lower"] = instance.lower

    def capacity(values: Ints) -> pl.Series:
        return pl.Series(values).replace(UNLIMITED, None)

    if instance.capacities.ndim == 1 and {*columns, "capacity"}.isdisjoint(names):
        costs = dict(zip(names, instance.costs, strict=True))
        wide = pl.DataFrame(columns | {"capacity": capacity(instance.capacities)} | costs)
        if _reads_back(wide, names):
            return wide
    _refuse_blurred(names, "scenarios")
    arcs = len(instance.tails)
    limits.check_size(arcs=arcs * len(names))
    return pl.DataFrame({"arc": np.arange(arcs)} | columns)[np.tile(np.arange(arcs), len(names))].with_columns(
        capacity=capacity(np.broadcast_to(instance.capacities, instance.costs.shape).ravel()),
        scenario=pl.Series(names).gather(np.arange(len(names)).repeat(arcs)),
        cost=pl.Series(instance.costs.ravel()),
    )


def _reads_back(wide: pl.DataFrame, names: Sequence[str]) -> bool:
    """Whether the reader takes just these columns for the scenarios, and doubts none of them."""
    if any(name != clean(name) for name in names):
        return False
    sample = wide.head(1) if all(members(names)) else wide  # the values of a family's members are not judged
    try:
        reading = read_frame(sample, new_sketch({})) if len(wide) else None
    except InputError:
        return False
    return reading is None or (
        reading.names == tuple(names) and not any("scenario" in text for text in reading.remarks.warnings)
    )


def _refuse_blurred(labels: Sequence[object], what: str) -> None:
    """A table's cells are trimmed when read, so labels that differ only in that would become one."""
    seen: dict[object, object] = {"": ""}
    texts = [label for label in labels if isinstance(label, str)]
    for text in texts:
        (label,) = as_labels([text])
        if (other := seen.setdefault(label, text)) != text or not text:
            raise InputError(
                f"A table cannot tell the {what} {quote(text)} and {quote(other)} apart. Write JSON or npz."
            )

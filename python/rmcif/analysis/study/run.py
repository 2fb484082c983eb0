"""One run of a study: what identifies it, and how a worker turns it into a row."""

from __future__ import annotations

import dataclasses
import json
import time
from collections.abc import Callable, Mapping
from inspect import unwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from rmcif._core import __version__
from rmcif.analysis.study.journal import Row
from rmcif.errors import InputError, RmcifError
from rmcif.instance import Instance, model_of
from rmcif.model.given import additions, user_prices
from rmcif.model.numbers import varies
from rmcif.model.prices import Prices
from rmcif.results.result import Result
from rmcif.results.words import encodable
from rmcif.solving.solve import solve

if TYPE_CHECKING:
    from _hashlib import HASH

    import polars as pl

Metrics = Callable[[Instance, Result], Mapping[str, Any]]

COLUMNS = (
    *("instance", "method", "criterion", "seed", "objective", "lower_bound", "status", "seconds"),
    *("gap", "alpha", "error"),
)
_BOOKKEEPING = ("settings", "rmcif", "fingerprint", "retry")


@dataclasses.dataclass(frozen=True)
class Run:
    instance: str
    method: str
    criterion: str
    seed: int
    keywords: Mapping[str, Any]
    metrics: Metrics | None

    def fingerprint(self, content: str) -> str:
        """Changes with anything that could change the row; `content` is the instance's digest."""
        parts = [self.instance, content, self.method, self.criterion, self.seed, self.keywords, self.metrics]
        return _sha256(json.dumps(parts, sort_keys=True, default=_describe).encode()).hexdigest()[:32]

    def execute(self, instance: Instance, threads: int | None) -> Row:
        """Solve, on whichever machine this is. A failure is a row too."""
        keywords = {"threads": threads, **self.keywords}
        try:
            start = time.perf_counter()
            # A job's [solve] has no say in a study, whose file records all that a run depends on.
            result = unwrap(solve)(instance, self.criterion, seed=self.seed, **keywords)
            seconds = time.perf_counter() - start
            outcome = {name: getattr(result, name) for name in ("objective", "lower_bound", "status", "gap")}
            return self._row() | outcome | {"seconds": seconds} | self._measure(instance, result)
        except Exception as error:
            return self.failure(error)

    def failure(self, error: BaseException) -> Row:
        """Our own errors would only happen again. Any other, such as a lost worker, is tried again next time."""
        text = f"{type(error).__name__}: {error}"
        return self._row() | {"status": "failed", "error": text, "retry": not isinstance(error, RmcifError)}

    def _row(self) -> Row:
        return dict.fromkeys(COLUMNS) | {
            "instance": self.instance,
            "method": self.method,
            "criterion": self.criterion,
            "seed": self.seed,
            "alpha": json.loads(json.dumps(self.keywords.get("alpha"), default=_describe)),
            "settings": json.loads(json.dumps(self.keywords, default=_describe)),
            "rmcif": __version__,
        }

    def _measure(self, instance: Instance, result: Result) -> Row:
        values = dict(self.metrics(instance, result)) if self.metrics else {}
        if taken := values.keys() & {*COLUMNS, *_BOOKKEEPING, "format", "version"}:
            raise ValueError(f"metrics returned {min(taken)!r}, a name that the study uses itself")
        plain: Row = json.loads(json.dumps(values, default=lambda value: value.tolist()))
        return plain


def digest(instance: Instance | InputError) -> str:
    """A hash of everything in an instance that a solver sees, or of why it could not be read."""
    if not isinstance(instance, Instance):
        return str(instance)
    state = _sha256(repr((instance.costs.shape, instance.surplus)).encode())
    model = model_of(instance)
    network = model.graph.tails, model.graph.heads, model.lower, model.bounds.upper, model.demand.supplies
    for array in (*network, instance.costs.T):
        state.update(np.ascontiguousarray(array).data)
    terminals = instance.source, instance.sink, instance.flow_value
    state.update(json.dumps([terminals, instance.probabilities], default=_describe).encode())
    # What is hashed from here on is left out where it is not given, so that earlier studies still resume.
    for name in additions(model):
        value = getattr(model, name)
        array = user_prices(model, value) if isinstance(value, Prices) else value
        state.update(name.encode() + np.ascontiguousarray(array).tobytes())
    if varies(model.capacities):
        state.update(np.ascontiguousarray(model.capacities).data)
    return state.hexdigest()


def table(rows: list[Row]) -> pl.DataFrame:
    """The rows as a table. Whole objectives stay integers, since a float may not hold them."""
    import polars as pl

    types: dict[str, Any] = dict.fromkeys(("instance", "method", "criterion", "status", "error"), pl.String)
    types |= dict.fromkeys(("seconds", "gap", "alpha"), pl.Float64)
    names = dict.fromkeys([*COLUMNS, *(name for row in rows for name in row if name not in _BOOKKEEPING)])
    columns = {name: [row.get(name) for row in rows] for name in names}
    for name in ("instance", "method", "error"):
        columns[name] = [text and encodable(text) for text in columns[name]]
    for name in ("objective", "lower_bound"):
        types[name] = pl.Float64 if any(isinstance(value, float) for value in columns[name]) else pl.Int64
    return pl.DataFrame([pl.Series(name, values, types.get(name), strict=False) for name, values in columns.items()])


def _describe(value: Any) -> Any:
    """A setting as JSON that is the same in every process: no addresses, and arrays in full."""
    if isinstance(value, np.ndarray) and value.size > 100:
        return _sha256(json.dumps(value.tolist()).encode()).hexdigest()
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Result):
        return _describe(value.flow)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return dataclasses.asdict(value)
    if callable(value):
        return getattr(value, "__qualname__", type(value).__qualname__)
    return _describe(np.asarray(value)) if hasattr(value, "__array__") else repr(value)


def _sha256(data: bytes) -> HASH:
    import hashlib

    return hashlib.sha256(data)

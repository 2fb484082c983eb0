"""`sensitivity`: the limits that are worth raising, and the places that the plan cannot do without."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Final

import numpy as np

from rmcif.analysis.sensitivity.limit import CAPACITY, Limit, arcs_of, has_floor, limits_where, raisable
from rmcif.analysis.sensitivity.shortlist import shortlist
from rmcif.analysis.sensitivity.trial import Span, first_solve, span
from rmcif.analysis.sensitivity.workers import workers
from rmcif.errors import InputError, quote
from rmcif.instance import Instance, model_of
from rmcif.model import limits as sizes
from rmcif.model.arguments import real, thread_count, whole
from rmcif.model.criteria import Criterion
from rmcif.model.model import Model
from rmcif.model.steps import exact_steps, spelling
from rmcif.model.vertices import label_column
from rmcif.progress import progress
from rmcif.results.result import Result
from rmcif.results.score import NOISE, PRECISION
from rmcif.results.tables import arc_names
from rmcif.solving.defaults import SCORING, SEARCHING, takes_defaults

if TYPE_CHECKING:
    import polars as pl

_FIGURES: Final = "saving", "loss", "saving_at_most", "loss_at_most"


@takes_defaults(*SCORING, *SEARCHING)
def sensitivity(
    instance: Instance,
    criterion: str = "absolute",
    *,
    extra: float | None = None,
    top: int | None = 20,
    executor: Any = None,
    **options: Any,
) -> pl.DataFrame:
    """Rank the limits that are worth raising, and the places that the plan cannot do without.

    Each figure comes from solving again with that one change. Regret keeps the unchanged network's optima, and a flow
    value of "max" its amount, so that like is compared with like.

    Args:
        instance: The network, its scenarios and what to send.
        criterion: As in `solve`. Savings and losses are in its objective.
        extra: By how many units a limit is raised: 1 unless given. With a `step`, it must be a multiple of that, and
            is the least one from 1 up unless given.
        top: Try this many of the likeliest to save, and as many of the likeliest to be missed. None tries all.
        executor: A Dask `Client` or a `concurrent.futures` executor for the solves; this machine's cores unless given.
        **options: Keywords of `solve`. A `time_limit` is for each solve, and `progress` shows a bar.

    Returns:
        A row for each limit tried, the largest saving first. `limit` is "capacity" for an `arc`, which has its `tail`,
        `head` and the input's other columns, and "throughput" or "supply" for a `vertex`. `saving` is what the extra
        units are proven to save. `loss` is what closing the place is proven to cost, and null if no plan is left.
        `saving_at_most` and `loss_at_most` are the same unless a solve stopped short of its proof.
    """
    return ranking(instance, criterion, extra, top, executor, options).table


@dataclass(frozen=True)
class Ranking:
    base: Result
    table: pl.DataFrame
    extra: float
    """By how much each limit was raised, in the user's units."""


def ranking(
    instance: Instance, name: str, extra: float | None, top: int | None, executor: Any, given: dict[str, Any]
) -> Ranking:
    model, criterion, options = model_of(instance), Criterion.parse(name, given.get("alpha")), dict(given)
    steps, top = _extra_steps(model, extra), None if top is None else whole(top, "top", 1)
    if options.get("callback") is not None:
        raise InputError("sensitivity makes many solves, and cannot honour a callback.")
    shown, can_rise = bool(options.pop("progress", False)), raisable(model)
    with workers(executor, thread_count(options.get("threads")), shown=shown) as pool:
        with progress("Solving the network as it is", shown):
            base, trial = first_solve(instance, criterion, options)
        if top is None:
            limits = limits_where(can_rise | {CAPACITY: np.ones(model.arcs, dtype=bool)})
        else:
            limits = list(dict.fromkeys(shortlist(model, base, steps, top, pool)))
        rising = [limit for limit in limits if can_rise[limit.kind][limit.place]]
        in_use = [limit for limit in limits if base.flow[arcs_of(model, limit)].any()]
        tasks: list[Callable[[Model], Span | None]] = []
        tasks += (partial(trial.with_more, limit, steps, base.flow) for limit in rising)
        tasks += (partial(trial.without, limit) for limit in in_use)
        spans = pool.map("Solving again", model, tasks)
    with_more, without = dict(zip(rising, spans, strict=False)), dict(zip(in_use, spans[len(rising) :], strict=True))
    before, tidy = span(base), partial(_tidy, model, base)
    rows = []
    for limit in limits:
        saving = before.minus(after) if (after := with_more.get(limit)) else Span(0, 0)
        loss = after.minus(before) if (after := without.get(limit, before)) else None
        # More room never costs more, and less never saves, so what says otherwise is the noise of two gaps.
        savings = [tidy(max(end, 0)) for end in saving]
        losses = [tidy(end if has_floor(model, limit) else max(end, 0)) for end in loss] if loss else [None, None]
        rows.append((savings[0], losses[0], savings[1], losses[1]))
    return Ranking(base, _table(model, limits, rows, is_whole=isinstance(base.objective, int)), model.amount(steps))


def _extra_steps(model: Model, extra: float | None) -> int:
    if extra is None:
        digits, places = spelling(model.step)
        return int(-(-(10**places) // digits))
    if model.step is None:
        return whole(extra, "extra", 1, sizes.AMOUNT)
    steps = int(exact_steps(np.array([real(extra, "extra")]), model.step, lambda _: "extra")[0])
    if not steps:
        raise InputError(f"extra is {quote(extra)}, but must be at least the step, {model.amount_text(1)}.")
    return steps


def _tidy(model: Model, base: Result, difference: float) -> float:
    """Without what is only the error of subtracting floats."""
    if isinstance(difference, int):
        return difference
    if model.money_places is not None and Criterion(base.criterion).is_whole:
        return round(difference, model.money_places) + 0.0
    if base.criterion == "relative":
        noise = PRECISION * (1 + abs(base.objective or 0))
    else:
        noise = (PRECISION if model.places is None else NOISE) * np.abs(base.scenario_costs).max()
    return difference if abs(difference) > noise else 0.0


def _table(model: Model, limits: list[Limit], rows: list[tuple[Any, ...]], *, is_whole: bool) -> pl.DataFrame:
    import polars as pl

    is_whole = is_whole and all(abs(figure or 0) < 2**63 for row in rows for figure in row)
    figures = pl.DataFrame(rows, dict.fromkeys(_FIGURES, pl.Int64 if is_whole else pl.Float64), orient="row")
    arcs, vertices = (
        pl.Series([place if (kind == CAPACITY) == is_arc else None for kind, place in limits], dtype=pl.Int64)
        for is_arc in (True, False)
    )
    named = arc_names(model, np.arange(model.arcs)).select(pl.all().gather(arcs))
    kinds = pl.Series("limit", [limit.kind for limit in limits], dtype=pl.String)
    table = named.hstack([label_column(model.shown_labels, "vertex").gather(vertices), kinds, *figures])
    return table.sort("saving", "loss", descending=True, nulls_last=False, maintain_order=True)

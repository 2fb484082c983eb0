"""A result in plain words, as text and for a notebook."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from rmcif.errors import listing, quote
from rmcif.model.criteria import Criterion
from rmcif.model.model import Model
from rmcif.model.numbers import Array, total
from rmcif.model.steps import amount_text
from rmcif.model.what_if import WHAT_IF
from rmcif.results import today
from rmcif.results.count import cost_parts, demand_met, traffic
from rmcif.results.plan import plan_behind
from rmcif.results.words import MEASURES, count, number, objective_text, percent, printable, rounded, saving

if TYPE_CHECKING:
    from rmcif.results.result import Result

_ENDINGS = {
    "optimal": "",
    "gap": "; stopped at its target gap",
    "stalled": "; stopped when it found nothing better",
    "limit": "; stopped at its limit",
    "interrupted": "; interrupted",
}
_SHOWN = 10  # arcs in a notebook


def text(result: Result, model: Model, alpha: float) -> str:
    rows = list(_rows(result, model, alpha))
    width = max(len(label) for label, _ in rows)
    return "\n".join(f"{label:<{width}}  {words}" for label, words in rows)


def html(result: Result, model: Model, alpha: float) -> str:
    from html import escape

    def table(rows: list[tuple[str, str]]) -> str:
        row = '<tr><th style="text-align:left">{}</th><td style="text-align:left">{}</td></tr>'
        return f"<table>{''.join(row.format(escape(label), escape(words)) for label, words in rows)}</table>"

    busiest = np.argsort(-np.abs(result.flow), kind="stable")[:_SHOWN]
    ends = model.shown_labels[np.c_[model.graph.tails[busiest], model.graph.heads[busiest]]].tolist()
    arcs = [
        (f"{printable(tail)} → {printable(head)}", amount_text(amount))
        for (tail, head), amount in zip(ends, result.flow[busiest], strict=True)
        if amount
    ]
    # The class keeps MathJax from reading a label with dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{table(list(_rows(result, model, alpha)))}'
        f"<details><summary>Busiest arcs</summary>{table(arcs)}</details></div>"
    )


def _rows(result: Result, model: Model, alpha: float) -> Iterator[tuple[str, str]]:
    names, measure = model.scenario_names, MEASURES[result.criterion]
    changes = [note for note in model.origin.notes if note.startswith(WHAT_IF)]
    yield from _labelled("What if", (note.removeprefix(WHAT_IF) for note in changes))
    yield measure[0].upper() + measure[1:], _headline(result, model, alpha)
    if result.criterion not in ("absolute", "single"):
        worst = int(result.scenario_costs.argmax())
        yield "Worst cost", f"{number(result.scenario_costs[worst])}, in scenario {quote(names[worst])}"
    if result.status != "feasible":
        yield "Quality", _quality(result, measure)
    if (key := key_scenarios(result)).size and result.scenario_weights is not None:
        shares = (f"{quote(names[s])} ({percent(result.scenario_weights[s])})" for s in key)
        yield "Guards most", f"against {listing(shares, len(key), 5)}"
    used = f"{np.count_nonzero(result.flow):,} of {count(len(result.flow), 'arc')}"
    sent = traffic(model, plan_behind(result)).sent
    yield "Plan", f"feasible; sends {count(model.amount(total(sent[sent > 0])), 'unit')} over {used}"
    if len(parts := cost_parts(model, plan_behind(result))) > 1:
        yield from _labelled("Cost split", _split(model, parts))
    if model.shortage is not None or (model.demand.is_max and model.demand.source is None):
        yield "Demand met", _service(model, sent)
    if model.current is not None:
        yield from _labelled("Today", _against_today(result, model, alpha))
        yield "Changes", today.changes(model, model.current, plan_behind(result)).words("arc")
    if result.status != "feasible":
        yield "Method", f"{result.method}, {result.seconds:,.3f} s{_ENDINGS[result.status]}"
    yield from _labelled("Input", (note for note in model.origin.notes if note not in changes))


def key_scenarios(result: Result) -> Array:
    """Those that the plan is a compromise between, weightiest first. An average has none."""
    weights = result.scenario_weights
    if weights is None or len(weights) == 1 or result.criterion == "expected":
        return np.empty(0, dtype=np.int64)
    return np.argsort(-weights, kind="stable")[: np.count_nonzero(weights > 1e-6)]


def _labelled(label: str, lines: Iterable[str]) -> Iterator[tuple[str, str]]:
    return (("" if row else label, printable(line)) for row, line in enumerate(lines))


def _split(model: Model, parts: dict[str, Array]) -> Iterator[str]:
    amounts = np.array([model.money(part.astype(float)) for part in parts.values()])
    views = {" on average": amounts @ model.probabilities, " at worst": amounts[:, amounts.sum(axis=0).argmax()]}
    for when, shares in views.items() if model.scenarios > 1 else [("", amounts[:, 0])]:
        listed = " + ".join(f"{name} {rounded(share, shares.sum())}" for name, share in zip(parts, shares, strict=True))
        yield f"{rounded(shares.sum())}{when}: {listed}"


def _against_today(result: Result, model: Model, alpha: float) -> Iterator[str]:
    for name, before, after in today.beside(result, model, Criterion(result.criterion, alpha)):
        value = objective_text(name, before) if name == "relative" else rounded(before)
        measure = MEASURES[name if model.scenarios > 1 else "single"]
        yield f"{measure} {value}; this plan {saving(before, after, is_share=name == 'relative')}"
    if faults := today.current_faults(model):
        yield "Today's plan is not feasible, so the two are not like for like."
        yield from faults


def _service(model: Model, sent: Array) -> str:
    shares = demand_met(model, sent)
    mean, worst = percent(float(model.probabilities @ shares)), int(shares.argmin())
    if shares.min() == shares.max():
        return mean
    return f"{mean} on average, and {percent(shares[worst])} at worst, {model.within(worst)}"


def _headline(result: Result, model: Model, alpha: float) -> str:
    if result.objective is None or result.worst_scenario is None:
        return "unknown: the run stopped before it knew each scenario's own optimum"
    value = objective_text(result.criterion, result.objective)
    if result.criterion == "expected":
        return f"{value}, over {count(len(result.scenario_costs), 'scenario')}"
    if result.criterion == "cvar":
        return f"{value}, the mean cost over the worst {percent(1 - alpha)} of outcomes"
    words = f"{value}, in scenario {quote(result.worst_scenario)}"
    if result.criterion in ("deviation", "relative") and result.scenario_optima is not None:
        worst = model.scenario_names.index(result.worst_scenario)
        cost, best = number(result.scenario_costs[worst]), number(result.scenario_optima[worst])
        words += f" (the plan costs {cost} there; with foresight, {best})"
    return words


def _quality(result: Result, measure: str) -> str:
    if result.status == "optimal":
        return f"optimal: no plan has a lower {measure}"
    if result.lower_bound is None or result.gap is None:
        return "unknown: this run proved no bound"
    bound = objective_text(result.criterion, result.lower_bound)
    return f"within {percent(result.gap)} of the best possible: no plan's {measure} is below {bound}"

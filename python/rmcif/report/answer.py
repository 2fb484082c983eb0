"""The opening of a report, in words that need no manual: what to do, what it costs, and how sure that is."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Final, NamedTuple

import numpy as np

from rmcif.model.criteria import Criterion
from rmcif.model.numbers import Ints, total
from rmcif.model.steps import amount_text
from rmcif.model.what_if import WHAT_IF
from rmcif.report.facts import Facts
from rmcif.report.sheets import PARTS, arc_labels, changed, unpaired
from rmcif.results import today
from rmcif.results.count import traffic
from rmcif.results.result import criterion_behind
from rmcif.results.summary import key_scenarios
from rmcif.results.tables import arc_names
from rmcif.results.words import MEASURES, count, percent, rounded, saving

if TYPE_CHECKING:
    import polars as pl

_MEASURES: Final = MEASURES | {"expected": "average cost", "cvar": "cost in bad cases"}
_WHEN: Final = {"expected": " on average", "absolute": " at worst"}
_LONG_ROUTE: Final = 8  # lanes: on a street map, the busiest ones say nothing


class Figure(NamedTuple):
    label: str
    value: float
    remark: str
    is_share: bool = False

    @property
    def text(self) -> str:
        return percent(self.value) if self.is_share else rounded(self.value)


def headline(facts: Facts) -> str:
    if (current := facts.model.current) is not None:
        if not (changes := today.changes(facts.model, current, facts.plan)).arcs:
            return "Keep today's plan"
        if facts.is_assignment and changes.started:
            return f"Make {count(changes.started, 'new pair')}{_purpose(facts)}"
        return f"Change {count(changes.arcs, facts.lane)}{_purpose(facts)}"
    lanes = int((facts.arcs["flow"] != 0).sum())
    if facts.is_assignment:
        return f"Make {count(lanes, 'pair')}"
    return f"Send {_units(facts)} over {count(lanes, 'lane')}" if lanes else "Send nothing"


def _purpose(facts: Facts) -> str:
    """What the changes are for: the limits, or else the plainest figure that they improve."""
    if today.current_faults(facts.model):
        return " to keep every limit"
    compared = today.beside(facts.result, facts.model, criterion_behind(facts.result))
    for name, before, after in sorted(compared, key=lambda figure: figure[0] != "expected"):
        if after < before and not math.isclose(before, after, rel_tol=1e-12):
            if name == "expected":
                return f" to save {rounded(before - after, before)}" + _WHEN[name] * (facts.model.scenarios > 1)
            if name == "relative":
                return f" to cut the worst regret from {percent(before)} to {percent(after)}"
            return f" to cut the {_MEASURES[name]} by {rounded(before - after, before)}"
    return ""


def alerts(facts: Facts) -> list[str]:
    """What a reader must know before believing any figure."""
    found = [note for note in facts.model.origin.notes if note.startswith(WHAT_IF)]
    if warnings := facts.model.origin.warnings:
        found.append(f"The input raised {count(len(warnings), 'warning')}. See how it was read, at the end.")
    return found


def figures(facts: Facts) -> list[Figure]:
    result, model, criterion = facts.result, facts.model, criterion_behind(facts.result)
    found = {"expected": Figure("Cost", _mean(facts), "in the one scenario given")}
    if model.scenarios > 1:
        found["expected"] = Figure("Average cost", _mean(facts), f"over {model.scenarios:,} scenarios")
        found["absolute"] = Figure("Worst cost", result.scenario_costs.max(), f"in “{facts.costliest}”")
        if criterion.name not in found and result.objective is not None:
            label = "Cost as planned" if criterion.name == "single" else _MEASURES[criterion.name].capitalize()
            tail = f"the average of the worst {percent(1 - criterion.alpha)}"
            remark = tail if criterion.name == "cvar" else f"in “{result.worst_scenario}”"
            found[criterion.name] = Figure(label, result.objective, remark, criterion.name == "relative")
    for name, before, after in today.beside(result, model, criterion):
        against = f"{saving(before, after, is_share=name == 'relative')} against today"
        found[name] = found[name]._replace(remark=f"{found[name].remark}\n{against}")
    if (met := facts.scenarios["demand_met"].to_numpy()).min() < 1:
        remark = f"on average; {percent(met.min())} at worst" if met.min() < met.max() else "of all that is asked for"
        found["met"] = Figure("Demand met", float(model.probabilities @ met), remark, is_share=True)
    return list(found.values())


def paragraphs(facts: Facts) -> list[tuple[str, str]]:
    parts = {"What to do": _what, "Why this plan": _why, "What it costs": _cost, "Against today": _today}
    texts = {label: " ".join(part(facts)) for label, part in (parts | {"How sure": _sure}).items()}
    return [(label, text) for label, text in texts.items() if text]


def _what(facts: Facts) -> Iterator[str]:
    used = facts.arcs.filter(facts.arcs["flow"] != 0)
    if used.is_empty():
        yield "Move nothing."
        return
    if facts.is_assignment:
        yield f"Make the {count(len(used), 'pair')} listed under “Pairs”."
        if len(alone := unpaired(facts)["vertex"]):
            yield f"That leaves {_some([*map(str, alone)])} with no partner."
        return
    first, last = (_sites(facts.vertices, role) for role in ("sends", "gets"))
    between = f"{_units(facts)} from {first} to {last}" if first else "units in a circle"
    yield f"Send {between}, along {count(len(facts.routes), 'route')}."
    if len(short := facts.vertices.filter(facts.vertices["lacks"] > 0).sort("lacks", descending=True)["vertex"]):
        varies = facts.model.demand.supplies.ndim == 2
        yield f"In a bad scenario, {_named(short)} can go short." if varies else f"That leaves {_named(short)} short."
    if "change" in used.columns and len(largest := changed(facts).head(3)):
        steps = zip(arc_labels(facts, largest), largest["current"], largest["flow"], strict=True)
        moves = (f"{lane} goes from {amount_text(before)} to {amount_text(after)}" for lane, before, after in steps)
        yield f"The largest {'changes' if len(largest) > 1 else 'change'}: {'; '.join(moves)}."
    elif len(legs := facts.routes["arcs"][0]) > _LONG_ROUTE:
        busiest_carries = f"The busiest carries {count(facts.routes['amount'][0], 'unit')}"
        yield f"{busiest_carries if len(facts.routes) > 1 else 'It runs'} over {len(legs):,} lanes."
    elif len(facts.routes) == 1 and len(legs) > 1:
        yield f"It runs {' → '.join(map(str, facts.routes['stops'][0]))}."
    else:
        busiest = used.sort("flow", descending=True, maintain_order=True).head(3)
        loads = zip(arc_labels(facts, busiest), busiest["flow"], strict=True)
        listed = _and([f"{lane} with {count(flow, 'unit')}" for lane, flow in loads])
        yield f"The busiest {'lanes are' if len(busiest) > 1 else 'lane is'} {listed}."


def _sites(sites: pl.DataFrame, role: str) -> str:
    return _named(sites.filter(sites[role] > 0).sort(role, descending=True, maintain_order=True)["vertex"])


def _named(names: pl.Series) -> str:
    if len(names) > 4:
        return count(len(names), "site")
    return _and([f"site {name}" if str(name).isdecimal() else str(name) for name in names])


def _why(facts: Facts) -> Iterator[str]:
    result, model = facts.result, facts.model
    aims = {
        "absolute": "to keep its worst cost as low as possible.",
        "deviation": "to keep its worst regret as low as possible.",
        "relative": "to keep its worst regret as low as possible, as a share of the best cost.",
        "expected": "to cost the least on average.",
        "cvar": f"to cost the least on average over the worst {percent(1 - criterion_behind(result).alpha)} of cases.",
    }
    if result.status == "feasible":
        yield "This plan was given. It was checked and priced, and not searched for."
    elif result.criterion == "single" or model.scenarios == 1:
        yield f"It was chosen to cost the least in the scenario “{result.worst_scenario}”."
    else:
        yield f"One plan must serve in all {model.scenarios:,} scenarios. This one was chosen {aims[result.criterion]}"
    if criterion_behind(result).needs_optima and model.scenarios > 1:
        yield "Regret is how much more it costs than the plan that we would pick if we knew which scenario was coming."
    if key := [f"“{model.scenario_names[scenario]}”" for scenario in key_scenarios(result)]:
        yield f"It guards most against {_some(key)}."


def _cost(facts: Facts) -> Iterator[str]:
    costs, weights, mean = facts.result.scenario_costs, facts.model.probabilities, _mean(facts)
    if not math.isfinite(costs.max()):
        yield "In some scenarios it cannot run, since it uses a lane that is closed there."
        return
    varies = bool(costs.min() < costs.max())
    spread = f" on average, {rounded(costs.min())} at best and {rounded(costs.max())} at worst"
    yield f"It costs {rounded(mean)}{spread * varies}."
    means = {name: weights @ facts.scenarios[name].to_numpy() for name in PARTS if name in facts.scenarios.columns}
    if len(parts := [f"{rounded(part, mean)} for {PARTS[name].meaning}" for name, part in means.items() if part]) > 1:
        yield f"{'The average' if varies else 'That'} is made of {_and(parts)}."


def _today(facts: Facts) -> Iterator[str]:
    if (current := facts.model.current) is None:
        return
    changes = today.changes(facts.model, current, facts.plan)
    if not changes.arcs:
        yield "It is the plan that runs today."
    elif facts.is_assignment:
        yield f"It ends {changes.stopped:,} of today's pairs, and makes {count(changes.started, 'new one')}."
    else:
        yield f"It changes {changes.words('lane')}."
    if changes.arcs and (both := today.beside(facts.result, facts.model, Criterion("expected"))):
        when = _WHEN if facts.model.scenarios > 1 else dict.fromkeys(_WHEN, "")
        yield f"Today's plan costs {_and([rounded(before) + when[name] for name, before, _ in both])}."
        yield f"This one {_and([saving(before, after) + when[name] for name, before, after in both])}."
    if today.current_faults(facts.model):
        yield "But today's plan does not keep every limit, so the two are not like for like."
        yield from _faults(facts, current)


def _faults(facts: Facts, current: Ints) -> Iterator[str]:
    model, names = facts.model, facts.vertices["vertex"].cast(str)
    (lower, upper, least, most), moved = model.bounds, traffic(model, current)
    for words, is_wrong in ("more than is allowed", current > upper), ("less than it must", current < lower):
        if is_wrong.any():
            yield f"It sends {words} on {_some(arc_labels(facts, arc_names(model, np.flatnonzero(is_wrong))))}."
    if (is_wrong := (moved.sent < least) | (moved.sent > most)).any():
        yield f"What arrives and leaves does not match the supply or demand at {_some(list(names.filter(is_wrong)))}."
    if model.throughput is not None and (is_wrong := moved.handled > model.throughput).any():
        yield f"It overloads {_some(list(names.filter(is_wrong)))}."


def _sure(facts: Facts) -> Iterator[str]:
    result = facts.result
    measure = _MEASURES[result.criterion if facts.model.scenarios > 1 or result.gap else "single"]
    if result.status == "optimal":
        yield f"It is proven that no plan has a lower {measure}."
    elif result.gap is not None and result.objective is not None and result.lower_bound is not None:
        room = result.objective - result.lower_bound
        most = f"{100 * room:.3g} points" if result.criterion == "relative" else rounded(room)
        yield f"It is proven that no plan could lower the {measure} by more than {most} ({percent(result.gap)})."
    else:
        yield "It keeps every limit, but nothing is proven about how much better another plan could be."
    if result.status in ("limit", "interrupted"):
        yield "The search was cut short."
    yield "The figures hold for the scenarios given: one that is not among them could cost more."


def _units(facts: Facts) -> str:
    sent = traffic(facts.model, facts.plan).sent
    return count(facts.model.amount(total(sent[sent > 0])), "unit")


def _mean(facts: Facts) -> float:
    return today.measured(facts.model, Criterion("expected"), facts.result.scenario_costs, None)


def _some(items: list[str]) -> str:
    return _and(items if len(items) <= 4 else [*items[:3], f"{len(items) - 3:,} more"])


def _and(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))

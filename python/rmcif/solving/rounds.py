"""Solving in rounds, where the core is shown less than the model: clipped prices, or a sample of the scenarios.

Each round's bound holds for the model. Each of its plans is counted in the model, and if that shows the plan to be
worse than the core thinks, the next round is shown what was missed.
"""

from __future__ import annotations

import math
from typing import Final

from rmcif import _core
from rmcif.lowering.failures import NegativeCycle
from rmcif.lowering.lowered import Lowered, Lowering
from rmcif.lowering.sample import Sample
from rmcif.lowering.stretches import TooManyStretches
from rmcif.model.numbers import Ints
from rmcif.results.outcome import Outcome
from rmcif.results.score import Score
from rmcif.solving.best import Best
from rmcif.solving.native import Request, run_core
from rmcif.solving.stand_ins import StandIn, ratio_stand_ins, stand_ins

PILOT_SCENARIOS: Final = 12  # the plan for their mean shows which scenarios are likely to decide
MISJUDGED: Final = 1.0  # a round ends early once it misjudges its plan by this multiple of its own remaining gap
NEGLIGIBLE: Final = 0.2  # after a stall, misjudging by less than this share of the true gap is not worth a round


def solve_in_rounds(request: Request, lowering: Lowering, first: Lowered | None, best: Best) -> Outcome:
    """`first` is the first round's network, unless a sample is still to be chosen."""
    lowered, ending = first or _first_sample(request, lowering, best), "stalled"

    def is_over() -> bool:
        return bool(request.budget.run.stop_reason()) or best.is_within(request.target)

    last_resorts = ratio_stand_ins(best) if lowering.ceilings else []
    for stand_in in stand_ins(best, lowering.ceilings, lowered.network.model, last_resorts):
        is_true = stand_in.model is best.model and stand_in.ratio_ceiling is None
        sample: Sample | None = lowered.sample
        while sample is not None:
            try:
                lowered = _showing(lowering, stand_in, sample, lowered)
            except NegativeCycle:
                if is_true:
                    raise
                break  # the clipping may be what made it negative
            except TooManyStretches:
                return best.outcome(ending, request.target)
            optima = stand_in.optima if best.criterion.needs_optima else None
            if not is_true and optima is not None and not lowered.can_hold(optima):
                break  # the prices were clipped to a tiny fraction of what is paid, as beside a residue of floats
            found, judged = _round(request, lowered, best, stand_in, may_end_early=True)
            is_cut_short = found.ending == "interrupted" and not is_over()
            if is_cut_short and not _sees_too_little(lowered, best, stand_in, found.plan, judged):
                # It mended its plan as it stopped, so there is nothing new to show it.
                found, judged = _round(request, lowered, best, stand_in, may_end_early=False)
            ending = "stalled" if found.ending == "interrupted" else found.ending
            if is_over():
                return best.outcome(ending, request.target)
            if request.stops_by_itself and found.ending == "stalled" and _is_nearly_right(found, judged, stand_in):
                return best.outcome(ending, request.target)
            sample = _grown(lowered, best, judged)
            if sample is None and stand_in.is_enough(best, found.plan, judged):
                return best.outcome(ending, request.target)
    return best.outcome(ending, request.target)


def _showing(lowering: Lowering, stand_in: StandIn, sample: Sample, last: Lowered) -> Lowered:
    """The core's network for a round: the `last` one again, if that shows the same."""
    if stand_in.ratio_ceiling is not None:
        assert stand_in.optima is not None
        return lowering.showing_ratios(sample, stand_in.optima, stand_in.ratio_ceiling)
    is_same = stand_in.model is last.network.model and sample is last.sample and last.row_powers is None
    return last if is_same else lowering.showing(stand_in.model, sample)


def _grown(lowered: Lowered, best: Best, judged: Score) -> Sample | None:
    return lowered.sample.grown(best.criterion, best.criterion.values(judged.costs, judged.optima))


def _sees_too_little(lowered: Lowered, best: Best, stand_in: StandIn, plan: Ints, judged: Score) -> bool:
    return _grown(lowered, best, judged) is not None or stand_in.underrates(best, plan, judged)


def _first_sample(request: Request, lowering: Lowering, best: Best) -> Lowered:
    criterion, probabilities = request.criterion, lowering.model.probabilities
    if criterion.name == "expected" or (criterion.name == "cvar" and criterion.alpha == 0):
        return lowering.at(0, Sample.mean(probabilities))
    pilot = lowering.at(0, Sample.mean(probabilities, PILOT_SCENARIOS))
    with pilot.translating():
        solved = _core.min_cost_flow(pilot.core, request.budget.run, 0)
        flow = _core.feasible_flow(pilot.core, request.budget.run) if solved is None else solved[0]
    best.offer(pilot.plan(flow))
    assert best.score is not None
    values = criterion.values(best.score.costs, best.score.optima)
    return lowering.at(0, Sample.near(criterion, values, probabilities))


def _round(
    request: Request, lowered: Lowered, best: Best, stand_in: StandIn, *, may_end_early: bool
) -> tuple[Outcome, Score]:
    """One run of the core, and its last plan's true score."""
    last: tuple[float, Score] | None = None
    is_partial = stand_in.model is not best.model or not lowered.sample.is_everything

    def raise_bound(bound: float) -> None:
        if (true := stand_in.true_bound(bound)) > -math.inf:
            best.raise_bound(true)

    def is_misjudged(objective: float, bound: float, plan: Ints, judged: Score) -> bool:
        """Whether the core's objective is so far from the truth that the next round should start now."""
        assert judged.objective is not None
        missed = judged.objective - stand_in.constant - objective
        is_far = missed > max(MISJUDGED * (objective - bound), judged.tolerance)
        return may_end_early and is_far and _sees_too_little(lowered, best, stand_in, plan, judged)

    def should_stop(_: float, objective: float, bound: float | None, plan: Ints) -> bool:
        nonlocal last
        if last is None or last[0] != objective:
            last = objective, best.offer(plan)
        if bound is None:
            return False
        raise_bound(bound)
        if request.budget.run.stop_reason() == "interrupted":
            return True
        # Beside a huge price that must be paid, any plan at all is within the gap.
        is_done = best.is_within(request.target) and not stand_in.is_forced
        return is_partial and (is_done or is_misjudged(objective, bound, plan, last[1]))

    with request.budget.part() as run:
        found = run_core(request, lowered, run, stand_in.optima, stand_in.allowed(best.plan), should_stop)
    # The core's last plan is its tidiest. But the true model's coarse units may see less of the small prices.
    judged = best.offer(found.plan, wins_ties=lowered.is_exact or stand_in.model is not best.model)
    if found.bound is not None:
        raise_bound(found.bound)
        best.weights = found.weights
    return found, judged


def _is_nearly_right(found: Outcome, judged: Score, stand_in: StandIn) -> bool:
    if not found.history or found.bound is None or judged.objective is None:
        return False
    objective = judged.objective - stand_in.constant
    is_seen = objective - found.history[-1][1] <= NEGLIGIBLE * (objective - found.bound)
    return is_seen and judged.objective <= stand_in.least_outside

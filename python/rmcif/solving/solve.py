"""The robust problem, by any method."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from rmcif.errors import InputError, Interrupted, quote
from rmcif.files import PathLike
from rmcif.instance import Instance, lowering_of
from rmcif.lowering.lowered import Lowering
from rmcif.model.arguments import choice, real, whole
from rmcif.model.criteria import Criterion
from rmcif.model.numbers import Array, Ints
from rmcif.progress import progress as status_line
from rmcif.results.outcome import Outcome, milestone, result_of
from rmcif.results.result import Result
from rmcif.results.score import gap_between
from rmcif.results.words import MEASURES, objective_text, percent
from rmcif.solving import foresight
from rmcif.solving.best import Best, Observer
from rmcif.solving.defaults import SCORING, SEARCHING, takes_defaults
from rmcif.solving.evaluate import feasible_plan
from rmcif.solving.native import Request, any_plan, run_core
from rmcif.solving.parameters import Parameters
from rmcif.solving.rounds import solve_in_rounds
from rmcif.solving.running import Budget

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

HEURISTICS = (*(f"ls-{n}" for n in range(1, 5)), *(f"ec-{n}" for n in range(1, 10)))
BASELINES = ("highs", "lp-round")
METHODS = ("auto", *BASELINES, *HEURISTICS)
# The arguments that only some methods honour: those methods, and words for them.
_ONLY_FOR = {
    "gap": (("auto", "highs"), "'auto' and 'highs', which prove a gap"),
    "initial": (("auto", "highs", *HEURISTICS), "every other method"),
    "parameters": (HEURISTICS, "the paper's methods, 'ls-1' to 'ec-9'"),
}
_DEFAULTS = Parameters()


@dataclass(frozen=True, eq=False)
class Update:
    """A better flow or bound, as a callback sees it."""

    seconds: float
    objective: float
    lower_bound: float | None
    flow: Array


@takes_defaults(*SCORING, *SEARCHING)
def solve(
    instance: Instance,
    criterion: str = "absolute",
    method: str = "auto",
    *,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    initial: ArrayLike | Result | PathLike | None = None,
    scenario_optima: ArrayLike | None = None,
    alpha: float | None = None,
    parameters: Parameters | None = None,
    callback: Callable[[Update], bool | None] | None = None,
    progress: bool = False,
) -> Result:
    """Find one integer flow that does well under every scenario.

    An instance that was read from a job takes the arguments that are left out from the job's [solve].

    Args:
        instance: The network, its scenarios and what to send.
        criterion: "absolute" (or "min-max"), "deviation" (or "regret"), "relative", "expected" or "cvar".
        method: "auto", the paper's "ls-1" to "ls-4" and "ec-1" to "ec-9", "highs" or "lp-round".
        time_limit: Seconds for the whole call. There is a flow however short it is.
        gap: Stop at this proven gap: 0.01 is 1%, and 0 asks for the proof. With neither this nor `time_limit`,
            "auto" stops at 0.01% or when more work has stopped paying.
        seed: The same seed gives the same flow on any number of threads, unless the clock or the user stops the run.
        threads: All cores unless given.
        initial: A feasible flow to start from, in any form that `evaluate` takes.
        scenario_optima: Each scenario's optimum, if known. They are trusted, not checked.
        alpha: "cvar" is the mean cost over the worst 1 - alpha of the probability. 0.9 unless given.
        parameters: The settings of the paper's methods.
        callback: Sees each better flow or bound, as an object with `seconds`, `objective`, `lower_bound` and `flow`. It
            runs on the calling thread. Returning True stops the run, and so does an exception, which reaches you.
        progress: Show a status line on standard error.

    Raises:
        InputError: An argument is wrong, or the method or criterion cannot honour it.
        InfeasibleError: No flow meets the demand.
        Interrupted: Ctrl-C was pressed. Its `result` is the best so far.
    """
    budget, lowering = Budget(threads, time_limit), lowering_of(instance)
    model, goal, method = lowering.model, Criterion.parse(criterion, alpha), choice(method, "method", METHODS)
    _check(method, callback, gap=gap, initial=initial, parameters=parameters)
    gap = None if gap is None else real(gap, "gap")
    seed = whole(seed, "seed", 0, 2**64 - 1)
    request = Request(goal, method, budget, gap, seed, parameters or _DEFAULTS, scenario_optima is not None)
    start = None if initial is None else feasible_plan(model, initial, "initial flow")
    optima = None if scenario_optima is None else foresight.given_optima(model, scenario_optima)

    with status_line("Looking for a first plan", bool(progress)) as show:

        def observe(seconds: float, objective: float, bound: float | None, plan: Ints) -> bool:
            update = Update(*milestone(model, goal, seconds, objective, bound), model.amount(plan))
            if progress:
                show(_status(goal, update))
            answer = callback(update) if callback else None
            return isinstance(answer, bool | np.bool_) and bool(answer)

        outcome = _run(request, lowering, optima, start, observe if callback or progress else None)

    raised = budget.run.take_raised()
    if raised is not None and not isinstance(raised, KeyboardInterrupt):
        raise raised
    if raised is not None:
        outcome = outcome._replace(ending="interrupted")
    result = result_of(instance, goal, method, outcome, budget.run.seconds)
    if raised is not None:
        raise Interrupted(result)
    return result


def _run(
    request: Request, lowering: Lowering, optima: Array | None, start: Ints | None, observer: Observer | None
) -> Outcome:
    model, criterion, budget = lowering.model, request.criterion, request.budget
    is_baseline, is_sampled = request.method in BASELINES, lowering.is_sampled and request.method == "auto"
    first = None if is_baseline or is_sampled else lowering.at(0)
    needs_no_rounds = not (lowering.ceilings or lowering.network.penalties)
    # Where it can, the core finds the optima itself, and goes on from what it learns by that.
    core_has_optima = first is not None and needs_no_rounds and first.is_exact and model.differs_only_in_costs
    best = None
    try:
        if criterion.needs_optima and optima is None and not core_has_optima:
            optima = foresight.optima(lowering, budget)
        if optima is not None or core_has_optima or not criterion.needs_optima:
            foresight.check_ratio(model, criterion, optima)
            if first is not None and needs_no_rounds:
                return run_core(request, first, budget.run, optima, start, observer)
            best = Best(model, criterion, optima, budget, observer)
            if start is not None:
                best.offer(start)
            if not is_baseline:
                return solve_in_rounds(request, lowering, first, best)
            from rmcif.solving.highs import solve_with_highs

            return solve_with_highs(request, lowering, best)
    except KeyboardInterrupt as interrupt:
        budget.run.interrupt(interrupt)
    if best is not None and best.plan is not None:
        return best.outcome("interrupted", request.target)
    plan = any_plan(lowering, budget) if start is None else start
    return Outcome(plan, budget.run.stop_reason() or "limit", optima)


def _check(method: str, callback: Any, **optional: Any) -> None:
    for name, (methods, words) in _ONLY_FOR.items():
        if optional[name] is not None and method not in methods:
            raise InputError(f"The method {method!r} cannot honour {name}. That is for {words}.")
    if not isinstance(optional["parameters"], Parameters | None):
        raise InputError(f"parameters must be an rmcif.Parameters, not {quote(optional['parameters'])}.")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {quote(callback)}.")


def _status(criterion: Criterion, update: Update) -> str:
    text = f"{MEASURES[criterion.name]} {objective_text(criterion.name, update.objective)}"
    if update.lower_bound is None:
        return text
    return f"{text}, within {percent(gap_between(update.objective, update.lower_bound))} of the best possible"

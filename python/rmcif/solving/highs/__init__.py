"""The baselines: "highs" solves the linearised MIP, and "lp-round" rounds its LP as the paper does.

HiGHS only makes proposals. The core decides feasibility, every flow is checked and recounted in the user's numbers, and
a bound that a flow contradicts is thrown away with all the others.
"""

import math
import queue
import warnings
from contextlib import suppress

import numpy as np

from rmcif import _core
from rmcif.errors import InputError, RmcifError
from rmcif.lowering.ceilings import ceilings
from rmcif.lowering.lowered import Lowering, costless
from rmcif.lowering.network import Network, network_of
from rmcif.model.numbers import Floats, Ints, whole_numbers
from rmcif.model.prices import largest
from rmcif.results.count import check, scenario_costs
from rmcif.results.outcome import Outcome
from rmcif.results.score import Score
from rmcif.solving.best import Best
from rmcif.solving.highs.process import running
from rmcif.solving.highs.worker import LARGEST_COST, Job
from rmcif.solving.native import Request, any_plan
from rmcif.solving.stand_ins import StandIn, stand_ins

POLL = 0.02
_DWARFS = 2.0**30  # optima this many times a plan's cost leave HiGHS no digits for that cost
_CALLER = 6  # frames up to the call of `solve`


def solve_with_highs(request: Request, lowering: Lowering, best: Best) -> Outcome:
    """HiGHS too is shown huge prices clipped at first, since its tolerances would blur the others."""
    initial, listener = best.plan, _Listener(request, best)
    if initial is None:
        best.offer(any_plan(lowering, request.budget))
    for stand_in in stand_ins(best, ceilings(best.model, LARGEST_COST)):
        if request.budget.run.stop_reason():
            break
        network = lowering.network if stand_in.model is best.model else network_of(stand_in.model)
        size, optima = _size(network, best), stand_in.optima if best.criterion.needs_optima else None
        if stand_in.model is not best.model and optima is not None and largest(optima) > _DWARFS * size:
            continue  # the prices were clipped to a tiny fraction of what is paid, as beside a residue of floats
        settings = request.method == "highs", request.target, request.seed, request.budget.threads
        job = Job(network, best.criterion, stand_in.optima, *settings, stand_in.allowed(initial), size)
        last = listener.listen(job, stand_in)
        if last is None or best.is_within(request.target) or stand_in.is_enough(best, *last):
            break
    return best.outcome("stalled", request.target)


def _size(network: Network, best: Best) -> float:
    """The largest cost of the best plan so far, or of one unit if that is more."""
    assert best.plan is not None
    return max(largest(scenario_costs(network.model, best.plan)), network.model.dearest)


class _Listener:
    def __init__(self, request: Request, best: Best) -> None:
        self.run, self.best = request.budget.run, best
        self.is_trusted = True
        self.is_never_negative = request.is_regret_at_least_0 or not (
            best.criterion.needs_optima or best.model.can_gain
        )

    def listen(self, job: Job, stand_in: StandIn) -> tuple[Ints, Score] | None:
        """Run HiGHS to its end or the run's, and give its last plan."""
        last = None
        with running(job) as messages:
            while not self.run.stop_reason():
                try:
                    kind, value = messages.get(timeout=POLL)
                except queue.Empty:
                    continue
                if kind == "flow":
                    with suppress(InputError):  # HiGHS's tolerances let through what is no flow
                        plan = _plan(job.network, value, job.integer)
                        judged = self.best.judge(plan)
                        self._check_bound(judged, self.best.bound)
                        last = plan, self.best.offer(plan, judged)
                elif kind == "bound":
                    bound = stand_in.true_bound(value)
                    bound = max(bound, 0) if self.is_never_negative else bound
                    self._check_bound(self.best.score, bound)
                    if self.is_trusted and bound > -math.inf:
                        self.best.raise_bound(bound)
                elif kind == "error":
                    raise RmcifError(f"HiGHS failed: {value}")
                else:
                    if kind != "done":
                        warnings.warn(
                            f"HiGHS {kind}, so this is the best flow before that: {value}", stacklevel=_CALLER
                        )
                    break
        return last

    def _check_bound(self, judged: Score | None, bound: float | None) -> None:
        if self.is_trusted and judged is not None and bound is not None and judged.contradicts(bound):
            self.is_trusted = False
            self.best.withdraw_bounds()
            warnings.warn(
                "HiGHS claimed a bound that a plan beats, so none of its bounds is given.", stacklevel=_CALLER
            )


def _plan(network: Network, proposal: Floats, integer: bool) -> Ints:
    """HiGHS's flow, which counts steps as the model does, made whole and checked."""
    if integer:
        plan = whole_numbers(np.rint(proposal[: network.model.arcs]), lambda arc: f"HiGHS's flow on arc {arc}").copy()
    else:
        with (lowered := costless(network)).translating():
            plan = lowered.plan(_core.round_flow(lowered.core, np.clip(proposal, network.lower, network.capacities)))
    check(network.model, plan)
    return plan

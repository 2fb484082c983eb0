"""The child process: reads one job, runs HiGHS, and sends back its flows and as much of its bounds as can be trusted.

HiGHS works to absolute tolerances. It is reliable with a whole objective of modest unit costs. Any other objective is
scaled so that a plan costs about a million, and then its bound is lowered by more than the tolerance.
"""

from __future__ import annotations

import math
import os
import pickle
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from rmcif.errors import RmcifError
from rmcif.lowering.network import Network
from rmcif.model.criteria import Criterion
from rmcif.model.model import Model
from rmcif.model.numbers import Array, Ints
from rmcif.model.prices import largest
from rmcif.solving.program import Program, program_of

if TYPE_CHECKING:
    import highspy

LARGEST_COST = 2**20
TOLERANCE = 1e-5  # ten times HiGHS's own, in the program's numbers
ROUNDING = 1e-12  # of the sums that HiGHS forms
PLAN_COST = 2**20  # far above the tolerance, and far below where HiGHS starts to call worse flows optimal


@dataclass
class Job:
    network: Network
    criterion: Criterion
    optima: Array | None
    integer: bool
    gap: float
    seed: int
    threads: int | None
    initial: Ints | None
    size: float
    """About what a plan costs, in ticks."""


def work(job: Job, send: Callable[[str, Any], None]) -> None:
    model, criterion, arcs = job.network.model, job.criterion, len(job.network.tails)
    optima = job.optima if criterion.needs_optima else None
    tick = _whole_unit(model, optima) if criterion.is_whole else None
    unit = tick or 2.0 ** round(math.log2(max((job.size or 1) / PLAN_COST, sys.float_info.min)))
    span = float(optima.min()) / unit if criterion.name == "relative" and optima is not None else 1
    program = program_of(job.network, criterion, optima, whole=tick is not None, unit=unit, span=span)
    highs = _loaded(program, job.integer)
    _configure(highs, mip_rel_gap=job.gap, mip_abs_gap=0.0, random_seed=job.seed % 2**31, threads=job.threads or 0)
    offset = largest(program.row_upper[program.rows["v"] :][: program.rows["s"]])
    sent = -math.inf

    def send_bound(claim: float) -> None:
        nonlocal sent
        if sent < claim < math.inf:
            sent = claim
            bound = claim - TOLERANCE - ROUNDING * (offset + abs(claim))
            if criterion.is_whole and model.places is not None:
                send("bound", math.ceil(bound) * tick if tick else math.ceil(bound * unit))
            else:
                send("bound", bound / span if criterion.name == "relative" else bound * unit)

    if job.integer:
        highs.cbMipImprovingSolution.subscribe(lambda event: send("flow", np.array(event.data_out.mip_solution[:arcs])))
        highs.cbMipInterrupt.subscribe(lambda event: send_bound(event.data_out.mip_dual_bound))
        if job.initial is not None:
            # Given the flow alone, HiGHS works out the other columns.
            columns = np.arange(model.arcs, dtype=np.int32)
            _check(highs.setSolution(model.arcs, columns, job.initial.astype(float)), "take the start")
    highs.run()
    if highs.getSolution().value_valid:
        send("flow", np.array(highs.getSolution().col_value[:arcs]))
    if (status := highs.getModelStatus()).name != "kOptimal":
        send("failed", f"it ended with the status {highs.modelStatusToString(status)!r}.")
        return
    info = highs.getInfo()
    send_bound(info.mip_dual_bound if job.integer and program.is_integer.any() else info.objective_function_value)
    send("done", None)


def _whole_unit(model: Model, optima: Array | None) -> int | None:
    """The common factor of the prices, if they are whole ticks and HiGHS can tell one such unit from the next."""
    if model.places is None:
        return None
    prices = [prices.values for prices in model.prices.values()]
    numbers = prices if optima is None else [*prices, optima]
    factor = math.gcd(*(int(np.gcd.reduce(array.ravel("K"))) for array in numbers)) or 1
    return factor if max(map(largest, prices)) <= LARGEST_COST * factor else None


def _loaded(program: Program, integer: bool) -> highspy.Highs:
    import highspy

    if len(program.values) > np.iinfo(np.int32).max:
        raise RmcifError(f"The model has {len(program.values):,} coefficients, more than HiGHS can hold.")
    highs = highspy.Highs()
    _configure(highs, output_flag=False, large_matrix_value=np.inf, small_matrix_value=1e-12)
    status = highs.passModel(
        *(len(program.objective), len(program.row_lower), len(program.values)),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
        *(program.objective, program.lower, program.upper, program.row_lower, program.row_upper),
        *(program.starts[:-1].astype(np.int32), program.indices.astype(np.int32), program.values),
        (program.is_integer & integer).astype(np.int32),
    )
    _check(status, "take the model")
    return highs


def _configure(highs: highspy.Highs, **options: Any) -> None:
    for name, value in options.items():
        _check(highs.setOptionValue(name, value), f"set {name} to {value}")


def _check(status: highspy.HighsStatus, action: str) -> None:
    """HiGHS reports failure in return codes."""
    if status.name == "kError":
        raise RmcifError(f"HiGHS could not {action}.")


def main() -> None:
    # Only messages go down the pipe; what HiGHS prints joins standard error.
    pipe, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)
    # On Windows, loading a library hangs while a thread waits on standard input. So the thread waits on a copy.
    parent = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def send(kind: str, value: Any) -> None:
        with lock:
            pickle.dump((kind, value), pipe)
            pipe.flush()

    def follow_parent() -> None:
        os.read(parent.fileno(), 1)  # returns when the parent's end closes, however the parent died
        os._exit(1)

    job = pickle.load(parent)
    threading.Thread(target=follow_parent, daemon=True).start()
    work(job, send)

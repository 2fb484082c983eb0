"""Bounds and proofs against the reference values of seed 0, and all runs against each other."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

from benches.bench import Bench, Case
from benches.ledger import Row, describe
from benches.markdown import Figure, figures, listed, number, outcome, proven
from benches.suite import CRITERIA, REFERENCE


def bounds(bench: Bench) -> Iterator[str]:
    """The default bound against the LP bound, rounded up (seed 0)"""
    runs = {case: bench.solve(case) for case in _known(bench)}
    # The reference has three decimals.
    weak = {case: run and run["lower_bound"] < math.ceil(_facts(case)["lp_bound"] - 5e-4) for case, run in runs.items()}
    yield figures([Figure("weaker bounds", list(weak.values()), sum, number, at_most=0)])
    yield listed("Weaker", (str(case) for case in weak if weak[case]))


def reference(bench: Bench) -> Iterator[str]:
    """`gap=0` against every proven reference value (seed 0)"""
    runs = {case: bench.proof(case) for case in _known(bench) if _facts(case)["proven"]}
    wrong = [run and not run["lower_bound"] <= _facts(case)["best"] <= run["objective"] for case, run in runs.items()]
    yield figures([Figure("disagreements", wrong, sum, number, at_most=0)])
    unproven = (f"{case}: {outcome(run)}" for case, run in runs.items() if run and not proven(run))
    yield listed(f"Not proven in {bench.suite.proof_limit:g} s", unproven)


def faults(bench: Bench) -> list[str]:
    """Measurements that failed, and bounds of ours that exceed the objective of a checked flow."""
    rows = bench.ledger.rows.values()
    found = [f"{describe(row)}: {row['error']}" for row in rows if row.get("error")]
    by_case = defaultdict(list)
    for row in rows:
        if row.get("objective") is not None and row["identity"]["criterion"] in CRITERIA:
            by_case[Case(*(row["identity"][field] for field in Case._fields))].append(row)
    for case, runs in by_case.items():
        known = [_facts(case)["best"]] if case.seed == 0 and case.network in REFERENCE else []
        least = min(known + [run["objective"] for run in runs])
        for run in runs:
            bound = run["objective"] if run.get("status") == "optimal" else run.get("lower_bound")
            if run["identity"]["who"] == "rmcif" and bound is not None and bound > least:
                found.append(f"{describe(run)}: the bound {bound} exceeds a flow of {least}")
    return found


def _known(bench: Bench) -> list[Case]:
    networks = (*bench.suite.paper, *bench.suite.hard, *bench.suite.large)
    return bench.cases((name for name in networks if name in REFERENCE), seed=0)


def _facts(case: Case) -> Row:
    return dict(REFERENCE[case.network][case.criterion])

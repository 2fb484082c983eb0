"""Prices that are next to nothing, or huge and unavoidable, checked against a list of every plan."""

from fractions import Fraction

import numpy as np
import pytest

import rmcif
from planner_oracle import Truth, draw

RESIDUE = 0.1 + 0.2 - 0.3
HUGE = 10**15


def assert_best(given, criterion):
    """The plan is the best and the bound holds, both to the precision that the manual promises."""
    truth = Truth(given)
    if not len(truth.plans) or (criterion == "relative" and min(truth.optima) <= 0):
        return False
    result = rmcif.solve(rmcif.Instance(**given), criterion, gap=0, threads=1)
    objectives = truth.objectives(criterion, 0)
    least = min(objectives.values())
    worst = int(result.worst_scenario[1:])
    size = 1 + least if criterion == "relative" else Fraction(abs(result.scenario_costs.item(worst)))
    assert objectives[tuple(result.flow.tolist())] <= least + size / 10**9
    assert result.lower_bound <= least + size / 10**9
    return True


@pytest.mark.parametrize("criterion", ["absolute", "deviation", "relative"])
@pytest.mark.parametrize("price", [RESIDUE, -RESIDUE, 1e-300, HUGE])
def test_an_extreme_price_among_ordinary_ones_leaves_the_best_plan(price, criterion):
    solved = 0
    for seed in range(12):
        given = draw(seed, ["vertex_costs"] * (seed % 2))
        is_extreme = np.random.default_rng(seed).random(given["costs"].shape) < 0.2
        solved += assert_best(given | {"costs": np.where(is_extreme, price, given["costs"])}, criterion)
    assert solved > 6


@pytest.mark.parametrize(("price", "dear"), [(RESIDUE, 1000), (1e-300, 10), (5e-324, 10)])
@pytest.mark.parametrize("method", ["auto", "highs"])
@pytest.mark.usefixtures("in_process")
def test_regret_treats_a_residue_of_floats_as_zero(price, dear, method):
    def solved(free):
        costs = np.array([[0.35, 0, 1.025], [1.25, 0, 0.975]]) * dear + [0, free, 0]
        instance = rmcif.Instance(["S", "H", "S"], ["H", "T", "T"], None, costs, supplies={"S": 5, "T": -5})
        return rmcif.solve(instance, "regret", method=method, gap=0, threads=1)

    assert (solved(price).flow.tolist(), solved(price).status) == ([4, 4, 1], "optimal")
    assert solved(price).objective == pytest.approx(solved(0).objective)


@pytest.mark.parametrize("seed", range(8))
def test_a_huge_price_that_one_scenario_must_pay_does_not_blur_relative_regret_in_the_others(seed):
    """A toll on every unit in one scenario makes its relative regret next to nothing, so the other two decide."""
    costs = np.random.default_rng(seed).integers(1, 99, size=(3, 4))
    costs[:, 0] = HUGE, 1, 1
    ends = {"tails": np.array([0, 1, 1, 1]), "heads": np.array([1, 2, 2, 2]), "lower": np.zeros(4, dtype=int)}
    given = ends | {"capacities": [9, 7, 7, 7], "costs": costs, "supplies": np.array([9, 0, -9])}
    assert assert_best(given, "relative")

    many = given | {"capacities": [900, 700, 700, 700], "supplies": given["supplies"] * 100}
    without_toll = rmcif.solve(rmcif.Instance(**many | {"costs": costs[1:]}), "relative", gap=0, threads=1)
    with_toll = rmcif.solve(rmcif.Instance(**many), "relative", gap=0, threads=1)
    assert with_toll.objective == pytest.approx(without_toll.objective, abs=1e-9)

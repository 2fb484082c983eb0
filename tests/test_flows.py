"""The contracts of Table 1 in the user's own arcs, against a list of every flow."""

import numpy as np
import pytest

import rmcif
from oracle import all_flows, tiny
from rmcif import flows

SEEDS = range(120)


def drawn(seed):
    instance = tiny(seed)
    every = all_flows(instance)
    first, second = np.random.default_rng(seed).choice(every, size=2)
    return instance, {tuple(flow) for flow in every}, first, second


@pytest.fixture
def diamond():
    """Two routes of two arcs, with room for 3 and 4."""
    costs = [[1, 1, 5, 5], [5, 5, 1, 1]]
    return rmcif.Instance(list("sasb"), list("atbt"), [3, 5, 4, 4], costs, source="s", sink="t", flow_value=4)


def test_unit_flows_sum_to_the_flow():
    for seed in SEEDS:
        instance, _, flow, _ = drawn(seed)
        assert np.array_equal(flows.add(instance, flows.decompose(instance, flow)) + instance.lower, flow)


def test_every_procedure_gives_a_feasible_flow():
    for seed in SEEDS:
        instance, feasible, first, second = drawn(seed)
        lists = flows.decompose(instance, first), flows.decompose(instance, second)
        assert tuple(flows.compose(instance, *lists, seed=seed)) in feasible
        assert tuple(flows.round(instance, flows.center(instance, [first, second]))) in feasible
        assert tuple(flows.harmonize(instance, first, second, seed=seed)) in feasible
        assert tuple(flows.with_value(instance)) in feasible
        perturbed = flows.perturb(instance, first, seed=seed)
        assert tuple(perturbed) in feasible
        assert np.array_equal(perturbed, first) == (len(feasible) == 1)


def test_cost_reduction_ends_at_the_cheapest_flow():
    for seed in SEEDS:
        instance, feasible, flow, _ = drawn(seed)
        costs = instance.costs[-1]
        while (cheaper := flows.reduce_cost(instance, flow, -1, seed=seed)) is not None:
            assert tuple(cheaper) in feasible
            assert costs @ cheaper < costs @ flow
            flow = cheaper
        best = flows.cheapest(instance, -1)
        assert costs @ flow == costs @ best == min(costs @ other for other in feasible)
        assert np.array_equal(flows.round(instance, best + 0.2), best)


def test_flows_of_other_values(diamond):
    values, flow = [], flows.with_value(diamond, 0)
    while (flow := flows.augment(diamond, flow)) is not None:
        values.append(flow[0] + flow[2])
    assert values == [3, 7]
    assert flows.cheapest(diamond, "s1", value=5).tolist() == [1, 1, 4, 4]
    assert flows.round(diamond, [0.4, 0.4, 2.3, 2.3]).tolist() == [1, 1, 2, 2]
    with pytest.raises(rmcif.InfeasibleError):
        flows.with_value(diamond, 8)


def test_sum_centre_and_harmony(diamond):
    first, second = [3, 3, 1, 1], [0, 0, 4, 4]
    assert flows.add(diamond, [first, second]).tolist() == [3, 3, 5, 5]
    assert flows.center(diamond, [first, second]).tolist() == [1.5, 1.5, 2.5, 2.5]
    assert flows.harmonize(diamond, first, second).tolist() == second
    assert flows.decompose(diamond, first) == [((0, 1), 3, False), ((2, 3), 1, False)]


def test_a_billion_units_on_unlimited_arcs():
    units = 10**9
    instance = rmcif.Instance([0, 0, 1], [1, 1, 1], None, [1, 2, 3], source=0, sink=1, flow_value=units)
    lists = [flows.decompose(instance, flow) for flow in ([units, 0, 0], [0, units, 0])]
    assert flows.compose(instance, *lists) == pytest.approx([units / 2, units / 2, 0], rel=1e-3)
    assert flows.augment(instance, [units, 0, 0]).tolist() == [units + 1, 0, 0]
    changed = {tuple(flows.perturb(instance, [units, 0, 0], seed=seed)) for seed in range(30)}
    assert changed == {(0, units, 0), (units, 0, 1)}


@pytest.mark.parametrize(
    ("procedure", "arguments", "message"),
    [
        (flows.decompose, [[1, 1, 1]], "each of the 4 arcs"),
        (flows.decompose, [[1.5, 1.5, 0, 0]], "arc 0 .* whole number"),
        (flows.perturb, [[4, 4, 0, 0]], "arc 0 .* above its capacity"),
        (flows.augment, [[1, 0, 0, 0]], "does not balance at the vertex 'a'"),
        (flows.harmonize, [[1, 1, 0, 0], [2, 2, 0, 0]], "one value, not 1 and 2"),
        (flows.round, [[np.nan, 0, 0, 0]], "arc 0 .* nan"),
        (flows.center, [[]], "no flows"),
        (flows.add, [[[2**60] * 4] * 9], "sum on arc 0"),
        (flows.reduce_cost, [[3, 3, 1, 1], "s2"], "no scenario 's2'"),
        (flows.compose, [[3, 3, 1, 1], [3, 3, 1, 1]], "Expected a UnitFlow"),
        (flows.compose, [[flows.UnitFlow((0, 3), 1, False)], []], "do not form a path"),
    ],
)
def test_bad_input_is_named(diamond, procedure, arguments, message):
    with pytest.raises(rmcif.InputError, match=message):
        procedure(diamond, *arguments)


def test_supplies_fix_the_value():
    with pytest.raises(rmcif.InputError, match="between a source and a sink"):
        flows.with_value(tiny(0), 3)

import importlib.util
import sys

import numpy as np
import pytest

import rmcif
from rmcif import generate


@pytest.fixture
def suite(shared, monkeypatch):
    spec = importlib.util.spec_from_file_location("suite", shared / "suite" / "networks.py")
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, "suite", module)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize("seed", [0, 7])
def test_benchmarks_equal_the_suite_bit_for_bit(suite, seed):
    assert (*generate.PAPER, *generate.LARGE, *generate.HARD) == (
        *suite.PAPER,
        *suite.LARGE,
        *suite.HARD,
    )
    for name in (*generate.PAPER, *generate.HARD, "layered-10k", "sparse-64k"):
        ours, theirs = generate.benchmark(name, seed), suite.build(name, seed)
        assert (ours.source, ours.sink) == (0, theirs.vertices - 1)
        for part in ("tails", "heads", "capacities", "costs", "flow_value"):
            assert np.array_equal(getattr(ours, part), getattr(theirs, part)), (name, part)


def test_a_benchmark_has_its_reference_optima():
    assert list(rmcif.scenario_optima(generate.benchmark("i-01"))[:3]) == [20861, 20461, 30820]


def test_layered_follows_its_arguments():
    instance = generate.layered([3, 4], 5, max_capacity=6, max_cost=7, seed=1)
    widest = generate.layered([3, 4], 5, max_capacity=6, max_cost=7, seed=1, flow_value="max")
    assert instance.costs.shape == (5, 3 + 12 + 4)
    assert (instance.costs.min(), instance.costs.max()) == (0, 7)
    assert 1 <= min(instance.capacities) <= max(instance.capacities) <= 6
    assert np.array_equal(instance.costs, widest.costs)
    sent = rmcif.min_cost_flow(widest).flow[:3].sum()
    assert instance.flow_value == sent * 7 // 10
    assert not np.array_equal(instance.costs, generate.layered([3, 4], 5, max_cost=7).costs)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: generate.benchmark("layered10k"), "Did you mean 'layered-10k'"),
        (lambda: generate.benchmark("I-01", -1), "seed"),
        (lambda: generate.layered([], 3), "widths"),
        (lambda: generate.layered(4, 3), "widths"),
        (lambda: generate.layered([2, 0], 3), "width"),
        (lambda: generate.layered([2], 1.5), "scenarios"),
        (lambda: generate.layered([10**6] * 2, 1), "the limit is"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(rmcif.InputError, match=message):
        call()

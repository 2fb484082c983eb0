"""Vertex limits, closed arcs and uncertain demand: what is refused, what is saved, and the other commands.

test_features.py has their optima. All the data is made up.
"""

import json
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import rmcif
from oracle import CRITERIA
from planner_oracle import FEATURES, Truth, draw
from rmcif import Instance, solve
from rmcif.instance import lowering_of
from rmcif.model.attributes import ATTRIBUTES

SAMPLES = Path(__file__).with_name("samples")
CHAIN = {"tails": ["Mill", "Hub", "Mill"], "heads": ["Hub", "Shop", "Shop"], "capacities": [9, 9, 1]}
PLAIN = CHAIN | {"costs": [[1, 1, 5], [2, 2, 3]], "supplies": {"Mill": 5, "Shop": -5}}
EVERYTHING = {
    "tails": ["Köln", "Köln", "007", "007", "Ulm"],
    "heads": ["007", "Port", "Port", "Port", "007"],
    "capacities": [[4, 2, 3, 2, 3], [4, 1, 1, 2, 3]],
    "costs": [[1.25, 9, 3, 4, 2], [6, 7.5, 1, np.inf, 2]],
    "supplies": {"Köln": 6, "Ulm": 2, "Port": [-7, -4]},
    "scenario_names": ["dry", "wet"],
    "throughput": {"007": 3},
    "vertex_costs": {"Ulm": [0.5, 1]},
    "min_supplies": {"Ulm": 1},
    "shortage": {"Port": 20},
    "leftover": 2,
    "overflow": [0, np.inf, 1.5, 0, 0],
    "current": [2, 2, 3, 0, 1],
    "change_cost": 0.25,
}


def assert_same(found, wanted):
    for name in ("tails", "heads", "vertices", *ATTRIBUTES):
        ours, theirs = (getattr(instance, name) for instance in (found, wanted))
        np.testing.assert_equal(*(dict(x) if hasattr(x, "items") else x for x in (ours, theirs)), err_msg=name)


def with_plans(features, count):
    for seed in range(count):
        if len((truth := Truth(given := draw(seed, features))).plans):
            yield Instance(**given), truth


def stores(scenarios, count=60, seed=0):
    """Three depots, and stores whose demand differs by scenario."""
    random = np.random.default_rng(seed)
    tails, heads = np.divmod(np.arange(3 * count), count)
    supplies = np.c_[np.full((scenarios, 3), 20 * count), -random.integers(100, size=(scenarios, count))]
    costs = random.integers(10, 50, (scenarios, 3 * count))
    return Instance(tails, heads + 3, None, costs, supplies=supplies, shortage=90, leftover=8)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"throughput": {"Hub": 3}}, "only 4 of 5 units.*'Hub' with throughput 3"),
        ({"costs": [[1, 1, 5], [np.inf, 2, 3]]}, "only 1 of 5 units.*'Mill'.*'Hub'.*closed in scenario 's1'"),
        ({"supplies": {"Mill": 9, "Shop": -5}, "surplus": True, "min_supplies": {"Mill": 6}}, "'Mill' with least supp"),
        ({"supplies": {"Mill": 6, "Shop": -5}, "surplus": True, "min_supplies": {"Mill": 6}}, "'Mill' with least supp"),
        ({"supplies": {"Mill": 4, "Shop": [-5, -3]}, "shortage": np.inf}, "only 4 of 5 units.*'Mill' with supply 4"),
    ],
)
def test_an_infeasible_model_is_explained_by_its_own_vertices_and_arcs(keywords, words):
    with pytest.raises(rmcif.InfeasibleError, match=words) as raised:
        solve(Instance(**PLAIN | keywords))
    assert all(arc < 3 for arc in raised.value.cut)


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"supplies": {"Mill": 5, "Shop": [-5, -3]}}, "'Shop' differs by scenario.*shortage"),
        ({"supplies": {"Mill": 5, "Shop": [-5, -3, -1]}, "shortage": 1}, "supplies has 3 rows for 2 scenarios"),
        ({"shortage": {"Shop": -1}}, "shortage price of vertex 'Shop' is -1.* must be 0 or more"),
        ({"overflow": [0, -1, 0]}, "overflow price of arc.*'Hub'.*'Shop'.*must be 0 or more"),
        ({"throughput": {"Hub": -1}}, "throughput of vertex 'Hub' is -1"),
        ({"throughput": {"Hob": 1}}, "'Hob'.*Did you mean 'Hub'"),
        ({"throughput": [1, 2]}, "3 vertices, but throughput has 2"),
        ({"min_supplies": {"Mill": 1}}, "surplus=True"),
        ({"min_supplies": {"Mill": 6}, "surplus": True}, "least supply of vertex 'Mill' is 6"),
        ({"flow_value": "max", "shortage": 1}, "Give only one"),
        ({"change_cost": 1}, "give that plan as current"),
        ({"lower": [-1, 0, 0], "throughput": {"Hub": 4}}, "Give the way back as an arc of its own"),
    ],
)
def test_a_model_that_makes_no_sense_is_refused(keywords, words):
    with pytest.raises(rmcif.InputError, match=words):
        Instance(**PLAIN | keywords)


def test_foresight_uses_its_own_scenario_s_capacities():
    instance = Instance(**PLAIN | {"capacities": [[9, 9, 5], [2, 9, 5]]})
    assert rmcif.scenario_optima(instance).tolist() == [10, 15]
    assert solve(instance, "regret").objective == 2 * 2 + 3 * 5 - 10


@pytest.mark.parametrize("suffix", ["json", "npz"])
def test_the_sample_of_version_2_opens_whole(suffix):
    assert_same(rmcif.read(SAMPLES / f"version-2.{suffix}"), Instance(**EVERYTHING))


@pytest.mark.parametrize("features", [FEATURES[:3], FEATURES[3:6], FEATURES[4:11], ["demand", "floats"]], ids=str)
def test_every_feature_survives_saving(tmp_path, features):
    for instance, _ in with_plans(features, 4):
        assert_same(pickle.loads(pickle.dumps(instance)), instance)
        assert_same(instance.replace(), instance)
        for path in (tmp_path / "saved.json", tmp_path / "saved.npz"):
            instance.write(path)
            assert_same(rmcif.read(path), instance)


def test_a_file_is_of_version_1_unless_it_needs_more(tmp_path):
    for given, version in ((PLAIN, 1), (PLAIN | {"throughput": {"Hub": 4}}, 2)):
        Instance(**given).write(tmp_path / "saved.json")
        saved = json.loads((tmp_path / "saved.json").read_bytes())
        assert saved["version"] == version
    assert "shortage" not in saved


@pytest.mark.parametrize("name", ["lanes.csv", "lanes.min"])
def test_a_format_that_cannot_hold_a_feature_says_so(tmp_path, name):
    with pytest.raises(rmcif.InputError, match="throughput"):
        Instance(**PLAIN | {"costs": [1, 1, 5], "throughput": {"Hub": 4}}).write(tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("costs", [[[1, 1, 5], [2, 2, 3]], [[1.25, 1, 5], [2, 2, 3]]], ids=["whole", "decimal"])
def test_a_plain_instance_keeps_one_copy_of_its_costs(costs):
    lowering = lowering_of(Instance(**PLAIN | {"costs": costs}))
    assert np.shares_memory(lowering.model.costs.values, lowering.at(0).core.costs)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_demand_with_no_spread_gives_the_ordinary_answer(criterion):
    for seed in range(5):
        given = draw(seed, [])
        if min(Truth(given).optima) > 0:
            repeated = {"supplies": np.tile(given["supplies"], (len(given["costs"]), 1)), "shortage": 10**4}
            ordinary, found = (solve(Instance(**given | more), criterion, gap=0) for more in ({}, repeated))
            assert (found.objective, found.status) == (pytest.approx(ordinary.objective), "optimal")


def test_a_plan_is_scored_on_other_demand_and_capacities():
    given = {"supplies": {"Mill": 5, "Shop": [-5, -3]}, "shortage": 10, "leftover": 1, "overflow": 4}
    instance, plan = Instance(**PLAIN | given | {"costs": [1, 1, 5]}), [4, 4, 1]
    other = rmcif.evaluate(instance, plan, supplies={"Mill": 5, "Shop": [-2, -5, -8]})
    assert other.scenario_costs.tolist() == [13 + 3, 13, 13 + 30]
    other = rmcif.evaluate(instance, plan, capacities=[[1, 9, 1], [9, 2, 0]])
    assert other.scenario_costs.tolist() == [13 + 3 * 4, 13 + 2 + 3 * 4]


@pytest.mark.parametrize("criterion", ["absolute", "regret", "expected", "cvar"])
def test_a_sample_of_the_scenarios_proves_what_all_of_them_do(monkeypatch, criterion):
    instance = stores(70)
    assert lowering_of(instance).is_sampled
    sampled, again = (solve(instance, criterion, gap=1e-3, threads=threads) for threads in (1, 2))
    monkeypatch.setattr("rmcif.lowering.lowered.SMALL", 10**9)
    whole = solve(stores(70), criterion, gap=1e-3)
    assert max(sampled.lower_bound, whole.lower_bound) <= min(sampled.objective, whole.objective)
    assert sampled.gap <= 1e-3
    assert np.array_equal(sampled.flow, again.flow)


def test_a_method_that_needs_every_stretch_says_at_once_when_they_are_too_many(monkeypatch):
    monkeypatch.setattr("rmcif.model.limits.STRETCH_CELLS", 100_000)
    with pytest.raises(rmcif.InputError, match="'auto' needs only a few scenarios at a time"):
        solve(stores(70), method="ls-1")
    assert solve(stores(70), gap=0.01).gap <= 0.01


def test_rounds_stop_when_told_to():
    instance = stores(70)
    late = solve(instance, "regret", time_limit=0)
    assert late.status == "limit"
    stopped = solve(instance, "regret", gap=0, callback=lambda update: update.lower_bound is not None)
    assert stopped.status == "interrupted"

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(rmcif.Interrupted) as raised:
        solve(instance, gap=0, callback=interrupt)
    for result in (late, stopped, raised.value.result):
        assert np.array_equal(rmcif.evaluate(instance, result).scenario_costs, result.scenario_costs)


def test_a_study_tells_instances_apart_by_their_features(tmp_path):
    journal, options = tmp_path / "runs.jsonl", {"methods": ["auto", "ls-1"], "criteria": ["absolute"]}
    instance = Instance(**EVERYTHING)
    runs = rmcif.study({"lanes": instance}, output=journal, **options)
    assert runs["objective"].min() == solve(instance, gap=0).objective
    for same_or_other, lines in ((instance.replace(), 2), (instance.replace(leftover=3), 4)):
        rmcif.study({"lanes": same_or_other}, output=journal, **options)
        assert len(journal.read_bytes().splitlines()) == lines


@pytest.mark.parametrize("features", [[], ["floats"], ["capacities", "closed", "max"], FEATURES[4:11]], ids=str)
def test_an_executor_finds_the_same_optima(features):
    with ThreadPoolExecutor(2) as pool:
        for instance, truth in with_plans(features, 5):
            assert rmcif.scenario_optima(instance, executor=pool) == pytest.approx(truth.optima.astype(float))


def test_dask_finds_the_same_optima():
    from distributed import Client

    with Client(processes=False, n_workers=1, threads_per_worker=2, dashboard_address=None) as client:
        instance = stores(40)
        assert np.array_equal(rmcif.scenario_optima(instance, executor=client), rmcif.scenario_optima(instance))


def test_the_manual_s_bike_example_gives_its_table(shared, monkeypatch):
    page = (SAMPLES.parents[1] / "docs/uncertain.md").read_text(encoding="utf-8")
    monkeypatch.chdir(shared / "data/jersey-city")
    exec(re.search(r"```py\n(.*?)```", page, re.DOTALL)[1], names := {})
    shown = re.findall(r"^\| `(.*)` \|.*\| \$(\d+) \| \$(\d+) \|$", page, re.MULTILINE)
    scores = names["scores"].select("criterion", "mean", "worst_cost").rows()
    # Plans that tie on the days that they have seen differ a little on the others.
    assert scores == [(name, *(pytest.approx(int(cost), rel=0.02) for cost in costs)) for name, *costs in shown]


def test_a_holdout_keeps_each_arc_s_largest_capacity():
    instance = Instance([0], [1], [[3], [3], [5], [5]], [1], source=0, sink=1, flow_value=4, overflow=1)
    assert rmcif.compare(instance, ["expected"], holdout=0.5)["mean"][0] == 4


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "parquet"])
def test_a_table_holds_closed_arcs(tmp_path, suffix):
    instance = Instance(**PLAIN | {"costs": [[1, 1, 5], [2, 2, np.inf]]})
    instance.write(path := tmp_path / f"lanes.{suffix}")
    assert np.array_equal(rmcif.read(path, supplies=PLAIN["supplies"]).costs, instance.costs)


def test_a_result_can_be_today_s_plan():
    instance = Instance(**PLAIN)
    assert instance.replace(current=solve(instance)).current.tolist() == [4, 4, 1]

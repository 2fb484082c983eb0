"""DIMACS, JSON, npz and networkx; writing safely; and properties that hold in every format."""

import csv
import json
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rmcif
from oracle import tiny
from rmcif import InputError, Instance
from rmcif.files import check_output, whole_file

SAMPLES = Path(__file__).parent / "samples"
ARCS = ("tails", "heads", "capacities", "lower", "costs", "scenario_names")
EVERYTHING = (*ARCS, "vertices", "source", "sink", "flow_value", "supplies", "surplus", "probabilities")


def contents(instance, names):
    values = {name: getattr(instance, name) for name in names}
    return {name: value.tolist() if isinstance(value, np.ndarray) else value for name, value in values.items()}


@pytest.mark.parametrize("suffix", ["json", "npz"])
def test_version_1_still_reads(suffix):
    assert contents(rmcif.read(SAMPLES / f"version-1.{suffix}"), EVERYTHING) == {
        "vertices": ("Köln", 2**70, "007", "Port", "Spare"),
        "tails": ["Köln", "Köln", 2**70, "007"],
        "heads": [2**70, "007", "Port", "Port"],
        "capacities": [[4, 2**63 - 1, 5, 9], [3, 2**63 - 1, 5, 9]],
        "lower": [0, 1, -2, 0],
        "costs": [[1.25, 4, 1, -0.5], [6, 2, 1, 0]],
        "scenario_names": ("dry", "wet"),
        "probabilities": [0.75, 0.25],
        "supplies": {"Köln": 6, "Port": -5, "Spare": 0},
        "surplus": True,
        **dict.fromkeys(["source", "sink", "flow_value"]),
    }


def test_newer_version_is_refused(tmp_path):
    (tmp_path / "new.json").write_text('{"format": "rmcif-instance", "version": 4, "layers": []}')
    np.savez(tmp_path / "new.npz", **dict(np.load(SAMPLES / "version-1.npz")) | {"version": 4})
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="version 4, from a newer rmcif"):
            rmcif.read(path)


def test_keywords_replace_what_a_file_says():
    instance = rmcif.read(SAMPLES / "version-1.json", source="Köln", sink="Port", flow_value=2, scenarios=["wet"])
    assert (instance.supplies, instance.flow_value, instance.costs.tolist()) == (None, 2, [[6, 2, 1, 0]])
    assert instance.capacities.tolist() == [[3, 2**63 - 1, 5, 9]]


def test_plain_arrays_are_read_and_pickles_are_not(tmp_path):
    arrays = {"tails": ["a"], "heads": ["b"], "costs": [[3]], "source": "a", "sink": "b", "flow_value": 2}
    np.savez_compressed(tmp_path / "plain.npz", **arrays)
    assert rmcif.min_cost_flow(rmcif.read(tmp_path / "plain.npz")).objective == 6
    np.savez(tmp_path / "pickled.npz", **arrays | {"capacities": [None]})
    with pytest.raises(InputError, match="is pickled"):
        rmcif.read(tmp_path / "pickled.npz")


def test_a_dimacs_capacity_beyond_64_bits_is_unlimited(tmp_path):
    (path := tmp_path / "net.min").write_text(f"p min 2 1\nn 1 3\nn 2 -3\na 1 2 0 {10**20} 5\n")
    assert rmcif.read(path).capacities.tolist() == [2**63 - 1]


def test_dimacs_is_known_by_its_content(tmp_path):
    path = tmp_path / "network.txt"
    path.write_text("c two scenarios\n\np min 3 2\nn 1 4\nn 2 -4\na 1 2 1 3 5 0.5\na\t1 2 0 9 7 1\n")
    assert contents(rmcif.read(path), ["vertices", "supplies", "lower", "capacities", "costs"]) == {
        "vertices": (1, 2, 3),
        "supplies": {1: 4, 2: -4},
        "lower": [1, 0],
        "capacities": [3, 9],
        "costs": [[5, 7], [0.5, 1]],
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("p min 2 2\na 1 2 0 1 1\n", "announces 2 arcs, but the file has 1"),
        ("p min 2 1\na 1 3 0 1 1\n", "Line 2: the head 3 is not among 1 to 2"),
        ("p min 2 1\na 1 2 0 1 x\n", "Line 2: 'x' is not a number"),
        ("p min 2 1\na 1 2 4 1 1\n", "arc 1 -> 2 in line 2 is 1, which is below its lower bound, 4"),
        ("p min 2 2\na 1 2 0 1 1 1\na 1 2 0 1 1\n", "Line 3 has 5 numbers, but needs 6"),
        ("p min 2 0\nn 1 1\nn 1 -1\n", "Line 3: the vertex 1 is repeated"),
        ("p max 2 1\n", "must be 'p min"),
        ('{"tails": [0], "heads": [1], "costs": [1], "capacity": [1]}', "Did you mean 'capacities'"),
        ('{"tails": [0], "tails": [1]}', "'tails' appears twice"),
        ('{"tails": [0],\n}', "line 2"),
        ('{"flow": [1]}', "no instance"),
    ],
)
def test_refused(tmp_path, text, words):
    (tmp_path / "input").write_text(text)
    with pytest.raises(InputError, match=words):
        rmcif.read(tmp_path / "input")


def test_networkx_agrees_with_its_own_solver():
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([("lone", {}), ((0, 1), {"demand": -5}), (2**40, {"demand": 5})])
    graph.add_edges_from([((0, 1), 2**40, {"weight": 1, "capacity": 3}), ((0, 1), 2**40, {"weight": 4})])
    instance = Instance.from_networkx(graph, scenarios=["weight"])
    result = rmcif.min_cost_flow(instance)
    assert instance.vertices == ("lone", "(0, 1)", 2**40)
    assert (result.objective, result.flow.tolist()) == (nx.min_cost_flow_cost(graph), [3, 2])
    with pytest.raises(InputError, match="Did you mean 'weight'"):
        Instance.from_networkx(graph, scenarios=["wieght"])
    graph.add_edge("lone", 2**40)
    with pytest.raises(InputError, match=r"'lone' -> 1099511627776\) in scenario 'weight' is missing"):
        Instance.from_networkx(graph, scenarios=["weight"])


def test_undirected_edges_run_both_ways():
    graph = nx.Graph([("a", "b", {"time": 2}), ("b", "c", {"time": 3})])
    instance = Instance.from_networkx(graph, ["time"], source="c", sink="a", flow_value=2)
    assert rmcif.min_cost_flow(instance).flow.tolist() == [0, 2, 0, 2]
    graph.edges["a", "b"]["Capacity"] = 1
    with pytest.raises(InputError, match="capacity='Capacity'"):
        Instance.from_networkx(graph, ["time"], source="c", sink="a", flow_value=2)
    named = Instance.from_networkx(graph, ["time"], capacity="Capacity", source="c", sink="a", flow_value="max")
    assert named.flow_value == 1


AWKWARD = ["NA", "007", "=1+1", "'=x", "-x", "@a", 'a"b', "a,b;c", "a\nb", "Köln", "Total", "null", "#N/A", "1e5"]
HEADERS = [*AWKWARD, "distance", "capacity", "cost", "scenario", "tail", "8", "2024-01-31", "min", "x", "y"]


@st.composite
def instances(draw):
    labels = st.sampled_from(draw(st.sampled_from([AWKWARD, [0, 1, 2], [-3, 2**53 + 1, 2**70]])))
    arcs, names = draw(st.integers(1, 5)), draw(st.lists(st.sampled_from(HEADERS), min_size=1, max_size=3, unique=True))

    def row(values):
        return draw(st.lists(values, min_size=arcs, max_size=arcs))

    costs = draw(
        st.sampled_from([st.integers(0, 10**9), st.integers(0, 9999).map(lambda n: n / 1000), st.floats(0, 1e6)])
    )
    capacity = st.one_of(st.none(), st.integers(1, 2000))
    tails, heads = row(labels), row(labels)
    demands = [{"supplies": {tails[0]: 3}, "surplus": True}]
    demands += [{"source": tails[0], "sink": heads[0], "flow_value": 2}] if tails[0] != heads[0] else []
    return Instance(
        tails,
        heads,
        [row(capacity) for _ in names] if draw(st.booleans()) else row(capacity),
        [row(costs) for _ in names],
        lower=row(st.sampled_from([0, 0, 0, 1, -2])),
        scenario_names=names,
        probabilities=[draw(st.integers(1, 9)) for _ in names],
        **draw(st.sampled_from(demands)),
    )


@pytest.mark.parametrize("suffix", ["json", "json.gz", "npz", "csv", "tsv.gz", "xlsx", "parquet"])
@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(instance=instances())
def test_write_then_read(suffix, instance):
    whole = suffix.startswith(("json", "npz"))
    with tempfile.TemporaryDirectory() as folder:
        instance.write(path := Path(folder, f"saved.{suffix}"))
        copy = rmcif.read(path) if whole else rmcif.read(path, supplies={})
    found, wanted = (contents(each, EVERYTHING if whole else ARCS) for each in (copy, instance))
    if not whole:  # a table has no way to say that equal capacities were given by scenario
        for fields in (found, wanted):
            fields["capacities"] = np.broadcast_to(fields["capacities"], instance.costs.shape).tolist()
    if suffix == "xlsx":  # a cell keeps 16 digits
        assert np.allclose(found.pop("costs"), wanted.pop("costs"), rtol=1e-15, atol=0)
    assert found == wanted


@pytest.mark.parametrize("seed", range(40))
def test_order_names_scale_and_format_leave_the_optimum(seed, tmp_path):
    instance, random = tiny(seed), np.random.default_rng(seed)
    scenarios, arcs = map(random.permutation, instance.costs.shape)
    name = np.array([f"v{n}" for n in random.permutation(len(instance.vertices))])
    factor = random.choice([1, 1000, 0.01, 1 / 3])
    changed = Instance(
        name[instance.tails[arcs]],
        name[instance.heads[arcs]],
        instance.capacities[arcs],
        instance.costs[scenarios][:, arcs] * factor,
        lower=instance.lower[arcs],
        supplies={
            v: s for v, s in zip(name, instance.supplies, strict=True) if v in name[[instance.tails, instance.heads]]
        },
        surplus=instance.surplus,
    )
    changed.write(path := tmp_path / ("saved.json" if instance.surplus else "saved.min"))
    for criterion in ("absolute", "deviation"):
        wanted, found = (rmcif.solve(each, criterion, gap=0, time_limit=10) for each in (instance, rmcif.read(path)))
        assert wanted.status == found.status == "optimal"
        assert found.objective == pytest.approx(wanted.objective * factor, rel=1e-9, abs=1e-9)


def test_formulas_stay_text(tmp_path):
    instance = Instance(["=A1", "-5"], ["@x", "+y"], None, [-1, 2], supplies={}, scenario_names=["=B2"])
    instance.write(tmp_path / "a.csv")
    assert list(csv.reader((tmp_path / "a.csv").read_text().splitlines())) == [
        ["tail", "head", "capacity", "'=B2"],
        ["'=A1", "'@x", "", "-1"],
        ["-5", "'+y", "", "2"],
    ]
    instance.write(tmp_path / "a.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    assert [(sheet[at].value, sheet[at].data_type) for at in ("A2", "D1")] == [("=A1", "s"), ("=B2", "s")]


def test_a_failed_write_changes_nothing(tmp_path):
    (path := tmp_path / "plan.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), whole_file(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    with pytest.raises(InputError, match="cannot tell the vertices 'a ' and 'a' apart"):
        Instance(["a"], ["a "], None, [1], supplies={}).write(path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_output_path_is_checked(tmp_path):
    (path := tmp_path / "in.json").write_text(json.dumps({"tails": [0], "heads": [1], "costs": [1], "supplies": {}}))
    (tmp_path / "link.json").hardlink_to(path)
    for name, words in [("in.json", "input"), ("link.json", "input"), ("no/a.csv", "not exist"), ("a.doc", r"\.csv")]:
        with pytest.raises(InputError, match=words):
            rmcif.read(path).write(tmp_path / name)
    with pytest.raises(InputError, match="is a folder"):
        check_output(tmp_path)

import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import rmcif

ROOT = Path(__file__).parent.parent
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the benchmark needs fork and getrusage")


@pytest.fixture
def networks(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return importlib.import_module("benches.networks")


def test_the_miniature_measures_every_figure_and_resumes(tmp_path):
    def run(*more):
        command = [sys.executable, "-m", "benches", "--miniature", "--limit", "0.5", "--results", tmp_path, *more]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    report = run("--jobs", "2")
    assert "Measurements still to make: 0." in report
    assert "Not measured" not in report
    assert (tmp_path / "miniature.png").exists()

    before = (file := tmp_path / "miniature.jsonl").read_text().splitlines()
    file.write_text("\n".join(before) + '\n{"identity": {"wh')
    run("lp", "--redo", "rmcif")
    after = file.read_text().splitlines()
    assert len(after) == len(before)
    assert ['"who": "rmcif"' in line for line in set(before) - set(after)] == [True]


def test_the_check_refuses_a_wrong_flow(networks):
    instance = rmcif.generate.benchmark("I-01")
    network, flow = networks.Network.of(instance), rmcif.min_cost_flow(instance).flow
    assert networks.scenario_costs(network, flow)[0] == 20861
    for wrong, message in ((flow * 1.0, "integer"), (flow + 100, "capacity"), (flow // 2, "conserved")):
        with pytest.raises(ValueError, match=message):
            networks.scenario_costs(network, wrong)


@pytest.mark.parametrize(
    ("name", "shape"),
    [("manhattan-route", (72, 9454)), ("manhattan-fleet", (72, 9492)), ("los-angeles-fleet", (3640, 95))],
)
def test_the_cities_have_their_reference_optima(networks, shared, name, shape):
    instance = networks.build(name, 0, shared / "data")
    assert instance.costs.shape == shape
    reference = importlib.import_module("benches.suite").REFERENCE
    assert np.sum(rmcif.scenario_optima(instance)) == reference[name]["optima_sum"]

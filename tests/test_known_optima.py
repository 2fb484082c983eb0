"""The network simplex against published and recorded optima."""

import csv
import json

import pytest

import rmcif


def test_dimacs_optima(shared):
    folder = shared / "data" / "dimacs"
    rows = list(csv.DictReader((folder / "optima.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        instance = rmcif.read(folder / row["file"])
        if row["optimum"] == "infeasible":
            with pytest.raises(rmcif.InfeasibleError):
                rmcif.min_cost_flow(instance)
        else:
            assert rmcif.min_cost_flow(instance).objective == int(row["optimum"]), row["file"]


def test_scenario_optima_of_the_made_up_networks(shared):
    reference = json.loads((shared / "suite" / "reference.json").read_text())
    # The benchmark checks the largest network and the cities.
    for name in {*rmcif.generate.PAPER, *rmcif.generate.HARD, *rmcif.generate.LARGE} - {"layered-1m"}:
        optima = rmcif.scenario_optima(rmcif.generate.benchmark(name))
        assert optima.tolist() == reference[name]["scenario_optima"], name

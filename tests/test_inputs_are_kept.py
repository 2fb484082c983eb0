"""No command, and no result, is written over a file that went into it."""

import os
from pathlib import Path

import polars as pl
import pytest

import rmcif
from rmcif.cli import main

TABLES = {
    "lanes": {"from": ["A"], "to": ["B"], "dry": [3], "wet": [4]},
    "sites": {"vertex": ["A"], "supply": [5]},
    "demand": {"vertex": ["B"], "demand": [5]},
    "chances": {"scenario": ["dry", "wet"], "probability": [0.5, 0.5]},
    "today": {"from": ["A"], "to": ["B"], "flow": [5]},
    "plan": {"from": ["A"], "to": ["B"], "flow": [5]},
    "places": {"vertex": ["A", "B"], "x": [0, 1], "y": [0, 1]},
    "other": {"from": ["A"], "to": ["B"], "dry": [5], "wet": [6]},
}
FILES = "lanes.xlsx --supplies sites.xlsx --demands demand.xlsx --probabilities chances.xlsx --current today.xlsx"
READ = ["lanes", "sites", "demand", "chances", "today"]
JOB = """
[tables]
lanes = { file = "lanes.xlsx" }
[[arcs]]
table = "lanes"
tail = "from"
head = "to"
cost = ["dry", "wet"]
[model]
source = "A"
sink = "B"
flow_value = 5
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, columns in TABLES.items():
        pl.DataFrame(columns).write_excel(f"{name}.xlsx")
    Path("job.toml").write_text(JOB)


def assert_refused(command, name, capsys):
    before = Path(name).read_bytes()
    assert main(command.split()) == 2, command
    assert "it is an input file" in capsys.readouterr().err, command
    assert Path(name).read_bytes() == before


@pytest.mark.parametrize(
    ("command", "inputs"),
    [
        (f"solve {FILES} --initial plan.xlsx -o", [*READ, "plan"]),
        (f"solve {FILES} --initial plan.xlsx --positions places.xlsx --report", [*READ, "plan", "places"]),
        (f"evaluate {FILES} plan.xlsx --positions places.xlsx --report", [*READ, "plan", "places"]),
        (f"compare {FILES} --close A>B --shortage 9 -o", READ),
        (f"sensitivity {FILES} --scale-demand 1 -o", READ),
        (f"study {FILES} -o", READ),
        ("solve job.toml -o", ["lanes"]),
        ("solve job.toml --table lanes=other.xlsx -o", ["other", "lanes"]),
        ("study job.toml --table lanes=other.xlsx -o", ["other"]),
    ],
)
def test_a_command_refuses_to_write_over_any_input(command, inputs, capsys):
    for name in inputs:
        assert_refused(f"{command} {name}.xlsx", f"{name}.xlsx", capsys)


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_an_input_is_known_under_any_name(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("sub").mkdir()
    Path("here").symlink_to(".")
    os.link("lanes.xlsx", "hard.xlsx")
    for link in ("soft.xlsx", "soft.lp", "soft.html"):
        Path(link).symlink_to("lanes.xlsx")
    for name in ("sub/../lanes.xlsx", "here/lanes.xlsx", "~/lanes.xlsx", "hard.xlsx", "soft.xlsx"):
        assert_refused(f"solve job.toml -o {name}", "lanes.xlsx", capsys)
    assert_refused("export job.toml soft.lp", "lanes.xlsx", capsys)
    assert_refused("solve job.toml --report soft.html", "lanes.xlsx", capsys)


@pytest.mark.parametrize("save", [rmcif.Result.write, rmcif.Result.report])
def test_a_result_is_not_saved_over_a_file_that_its_call_read(save):
    instance = rmcif.read("job.toml")
    scored = rmcif.evaluate(instance, "plan.xlsx", costs="other.xlsx")
    for name in "lanes", "other":
        with pytest.raises(rmcif.InputError, match="it is an input file"):
            save(scored, f"{name}.xlsx")
    save(rmcif.solve(instance, initial="plan.xlsx", threads=1), "plan.xlsx")  # a program may improve a plan in place


def test_a_report_is_not_saved_over_its_positions():
    with pytest.raises(rmcif.InputError, match="it is an input file"):
        rmcif.solve(rmcif.read("job.toml"), threads=1).report("places.xlsx", positions="places.xlsx")

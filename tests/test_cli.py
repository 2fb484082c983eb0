"""The commands solve, evaluate, generate and export."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import rmcif
from rmcif.cli import main

LANES = "from,to,capacity,km,dry,wet\nDepot,Port,1,x,10,10\nDepot,Port,1,y,2,12\nDepot,Port,1,z,1,16\n"
DEMAND = "--source Depot --sink Port --flow 1"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds lanes.csv; gives the exit code and both streams."""
    monkeypatch.chdir(tmp_path)
    Path("lanes.csv").write_text(LANES)
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_the_summary(run):
    code, out, err = run(f"solve lanes.csv {DEMAND} --criterion regret")
    assert (code, err) == (0, "")
    assert "2 vertices, 3 arcs, 2 scenarios" in out
    assert "left out: 'km'" in out
    assert "Worst regret  2, in scenario 'wet'" in out


def test_json_holds_the_attributes_of_a_result(run):
    code, out, _ = run(f"solve lanes.csv {DEMAND} --method EC-9 --set population_size=4 --set iteration-limit=2 --json")
    found = json.loads(out)
    assert (code, found["objective"], found["flow"], found["method"]) == (0, 10, [1, 0, 0], "ec-9")
    assert set(found) == {
        *("flow", "objective", "lower_bound", "gap", "status", "criterion", "method", "seconds", "history"),
        *("scenario_costs", "scenario_optima", "scenario_weights", "worst_scenario", "arc_columns", "arc_id"),
    }


def test_supplies_probabilities_and_chosen_scenarios(run):
    Path("supplies.csv").write_text("vertex,supply\nDepot,5\nPort,-1\n")
    Path("odds.csv").write_text("scenario,probability\nwet,1\ndry,9\n")
    line = "solve lanes.csv --supplies supplies.csv --surplus --json"
    assert json.loads(run(f"{line} --probabilities odds.csv --criterion expected")[1])["objective"] == pytest.approx(
        2.5
    )
    assert json.loads(run(f"{line} --scenarios dry")[1])["objective"] == 1


@pytest.mark.parametrize("plan", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_written_plan_can_be_evaluated_and_started_from(run, plan):
    assert run(f"solve lanes.csv {DEMAND} --criterion regret --output {plan}")[0] == 0
    assert json.loads(run(f"evaluate lanes.csv {plan} {DEMAND} --json")[1])["objective"] == 12
    assert json.loads(run(f"solve lanes.csv {DEMAND} --initial {plan} --json")[1])["history"][0][1] == 12


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        (f"solve missing.csv {DEMAND}", 2, "missing.csv"),
        ("solve lanes.csv --source Depot --sink Prot --flow 1", 2, "Did you mean 'Port'"),
        ("solve lanes.csv --source Depot --sink Port --flow lots", 2, "neither a number nor 'max'"),
        ("solve lanes.csv --source Depot --sink Port --flow 4", 3, "only 3 of 4 units"),
        (f"solve lanes.csv {DEMAND} --critrion regret", 2, "--criterion"),
        (f"solve lanes.csv {DEMAND} --method ec-9 --set populaton_size=3", 2, "Did you mean 'population_size'"),
        (f"solve lanes.csv {DEMAND} --method ec-9 --set offspring", 2, "NAME=VALUE"),
        (f"solve lanes.csv {DEMAND} --method ec-9 --set offspring=many", 2, "'many' is not a number"),
        (f"solve lanes.csv {DEMAND} --set offspring=2", 2, "cannot honour parameters"),
        (f"solve lanes.csv {DEMAND} --positions places.csv", 2, "only for --plot"),
        (f"export lanes.csv {DEMAND}", 2, "Give one MODEL"),
        ("generate layered out.csv", 2, "needs --widths and --scenarios"),
        ("generate layered-10k out.csv --scenarios 3", 2, "only for the network 'layered'"),
    ],
)
def test_errors_have_a_code_and_a_message(run, line, code, words):
    found, out, err = run(line)
    assert (found, out) == (code, "")
    assert words in err


@pytest.mark.parametrize(
    "option", ["-o lanes.csv", "-o supplies.csv", "-o nowhere/plan.csv", "-o plan.doc", "-o .", "--plot no/plan.png"]
)
def test_an_output_is_checked_before_the_solve(run, monkeypatch, option):
    monkeypatch.setattr(rmcif, "solve", lambda *arguments, **keywords: pytest.fail("solved first"))
    Path("supplies.csv").write_text("vertex,supply\nDepot,1\nPort,-1\n")
    code, _, err = run(f"solve lanes.csv --supplies supplies.csv {option}")
    assert (code, "Cannot write" in err) == (2, True)
    assert (sorted(os.listdir()), Path("lanes.csv").read_text()) == (["lanes.csv", "supplies.csv"], LANES)


def test_control_codes_and_markup_stay_text(run):
    Path("lanes.csv").write_text("tail,head,[red]\x1b[2Jwet\n=A1,b,1\n")
    code, out, _ = run("solve lanes.csv --source =A1 --sink b --flow 1 --progress -o plan.csv")
    assert (code, "\x1b" in out, "[red]" in out) == (0, False, True)
    assert "\n'=A1,b,1" in Path("plan.csv").read_text()


def test_generate_says_how_to_solve_what_it_wrote(run):
    for name in ("net.csv", "net.json"):
        code, out, _ = run(f"generate layered {name} --widths 3,3 --scenarios 4 --seed 2")
        assert code == 0
        found = json.loads(run(out.split("with: rmcif ")[1] + " --gap 0 --json")[1])
        assert found["objective"] == rmcif.solve(rmcif.generate.layered([3, 3], 4, seed=2), gap=0).objective


def test_export(run):
    assert run(f"export lanes.csv --output model.lp {DEMAND} --criterion regret")[0] == 0
    assert "+10 x0 +12 x1 +16 x2 -1 y <= +10" in Path("model.lp").read_text()


def test_plot(run):
    assert run(f"solve lanes.csv {DEMAND} --plot plan.png")[0] == 0
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("method", ["auto", "highs"])
def test_ctrl_c_still_writes_the_best_plan(tmp_path, method):
    instance = rmcif.generate.layered([30, 30], 100)
    instance.write(tmp_path / "hard.npz")
    line = f"-m rmcif solve hard.npz --method {method} --gap 0 --output plan.json --json --progress"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    terminal = os.environ | {"TTY_COMPATIBLE": "1", "TERM": "xterm"}
    with subprocess.Popen([sys.executable, *line.split()], cwd=tmp_path, env=terminal, **pipes) as process:
        shown = b""
        while b"worst cost" not in shown:
            shown += process.stderr.read1() or pytest.fail(f"it ended by itself: {shown}")
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert (process.returncode, b"Traceback" in err) == (130, False)
    saved = json.loads((tmp_path / "plan.json").read_text())
    assert saved["status"] == json.loads(out)["status"] == "interrupted"
    assert rmcif.evaluate(instance, saved["flow"]).objective == saved["objective"]


@pytest.mark.parametrize(
    ("options", "cure"), [([], "--assign"), (["--source", "b", "--sink", "a", "--flow", "1"], "--two-way")]
)
def test_a_forgotten_flag_is_named(tmp_path, capsys, options, cure):
    (path := tmp_path / "arcs.csv").write_text("from,to,cost\na,b,1\n")
    assert main(["solve", str(path), *options]) != 0
    assert cure in capsys.readouterr().err
    assert main(["solve", str(path), *options, cure]) == 0

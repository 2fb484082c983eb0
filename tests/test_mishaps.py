"""Ctrl-C at start-up, a lost worker, and a name that is not Unicode."""

import os
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor

import pytest

import rmcif
from rmcif.cli import main

PRESS_CTRL_C_AT_IMPORT = """
import signal, sys

class Finder:
    def find_spec(self, name, *_):
        if name == {module!r}:
            signal.raise_signal(signal.SIGINT)

sys.meta_path.insert(0, Finder())
"""


def interrupted_at(module, arguments, folder):
    (folder / "sitecustomize.py").write_text(PRESS_CTRL_C_AT_IMPORT.format(module=module))
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": path}
    return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("module", ["numpy", "click", "rmcif.cli.study"])
@pytest.mark.parametrize("is_script", [False, True])
def test_ctrl_c_during_start_up_shows_no_traceback(module, is_script, tmp_path):
    script = tmp_path / "rmcif"
    script.write_text("import sys\nfrom rmcif.cli import main\nsys.exit(main())\n")
    run = interrupted_at(module, [*([script] if is_script else ["-m", "rmcif"]), "solve", "--help"], tmp_path)
    assert (run.returncode, run.stderr) == (130, "Interrupted.\n")


def test_a_program_that_imports_the_package_gets_its_own_ctrl_c(tmp_path):
    code = "try:\n import rmcif\nexcept KeyboardInterrupt:\n print('caught')"
    assert interrupted_at("numpy", ["-c", code, "rmcif"], tmp_path).stdout == "caught\n"


class Forgetful(ThreadPoolExecutor):
    """Like Dask when it loses a worker, this cancels the tasks on the first `losses` things that it was sent."""

    def __init__(self, losses):
        super().__init__(1)
        self.losses = losses

    def scatter(self, data, **_):
        self.losses -= 1
        return data if self.losses < 0 else None

    def submit(self, task, data, *others):
        if data is not None:
            return super().submit(task, data, *others)
        (lost := Future()).cancel()
        return lost


@pytest.mark.parametrize("spread", [rmcif.sensitivity, rmcif.scenario_optima])
def test_data_that_is_lost_with_a_worker_is_sent_again(spread, three_roads):
    with Forgetful(losses=1) as executor:
        assert repr(spread(three_roads, executor=executor)) == repr(spread(three_roads))
    with Forgetful(losses=100) as executor, pytest.raises(rmcif.RmcifError, match="loses a worker"):
        spread(three_roads, executor=executor)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems keep the names of files in Unicode")
@pytest.mark.parametrize(
    "command",
    [
        "solve --report out.html --report out.xlsx -o out.json",
        "solve --plot out.png -o out.csv",
        "compare --plot out.svg -o out.csv",
        "sensitivity -o out.csv",
        "study -o out.jsonl",
        "export -o out.lp",
    ],
)
def test_a_file_whose_name_is_not_unicode_names_a_scenario(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = ["M\udce4rz.csv", "April.csv"]
    for name, cost in zip(files, (9, 3), strict=True):
        (tmp_path / name).write_text(f"from,to,cost\nA,B,{cost}\n")
    assert main([*command.split(), *files, "--source", "A", "--sink", "B", "--flow", "5"]) == 0


def test_a_table_of_arcs_refuses_a_scenario_name_that_is_not_unicode(three_roads, tmp_path):
    instance = three_roads.replace(scenario_names=["dry", "M\udce4rz"])
    assert rmcif.solve(instance, threads=1).scenarios()["scenario"].to_list() == ["dry", "M\\udce4rz"]
    with pytest.raises(rmcif.InputError, match="not valid Unicode"):
        instance.write(tmp_path / "lanes.csv")


def test_the_summary_spells_one_figure_in_one_way():
    instance = rmcif.Instance(["A"], ["B"], None, [[84_774.0]], supplies={"A": 1, "B": -1}, vertex_costs={"A": 0.4})
    summary = str(rmcif.solve(instance, threads=1))
    assert summary.count("84,774.4") == summary.count("84,774.40") == 2

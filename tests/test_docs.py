"""The manual works as written: a page's blocks run in order, in a folder that holds examples/.

A `python` block is run, and so is each `rmcif` command of an `sh` block. Each line of an `output` block must be one
that the block before it printed, where `...` stands for any text. A block with a `title` is saved as
that file, or must be the same as the file if there is one. Other blocks are only shown.
"""

import json
import re
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import jsonschema
import nbclient
import nbformat
import pytest

import rmcif
from rmcif.cli import COMMANDS, main
from rmcif.io.job import formula

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("examples/**/*.md")])
BLOCK = re.compile(r'^```(python|sh|output|toml|csv)(?: title="(.+?)")?\n((?s:.*?))^```', re.MULTILINE)
JOBS = sorted(ROOT.glob("examples/**/*.toml"))
SCHEMA = json.loads((ROOT / "docs/job.schema.json").read_text(encoding="utf-8"))
# Each example's job, and the arguments of `solve` that say the same without it.
WITHOUT_A_JOB = {
    "distribution.toml": "distribution.csv --supplies supplies.csv --criterion regret",
    "transport.toml": "transport.csv",
    "demand/job.toml": "lanes.csv --supplies bakeries.csv --demands orders.csv --shortage 30 --leftover 8 "
    "--criterion expected",
    "drivers/job.toml": "log.csv --assign --columns tail=Driver,head=Route --missing highest",
    "route/job.toml": "streets.csv --two-way --source 180 --sink 195 --flow 1 --criterion regret",
    "workbook/job.toml": "network.xlsx --current today.csv --criterion regret",
    "workbook/job.toml --case few-changes": "network.xlsx --current today.csv --criterion expected --change-cost 3",
    "workbook/job.toml --case without-reading": "network.xlsx --criterion expected --close Reading --shortage 200",
}


def text_of(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def commands(block):
    lines = block.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if re.match(r"(\S*/)?rmcif ", line)]


def is_printed(line, printed):
    pattern = ".*".join(map(re.escape, " ".join(line.split()).split("...")))
    return any(re.fullmatch(pattern, " ".join(other.split())) for other in ["", *printed.splitlines()])


@pytest.fixture
def copy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    return shutil.copytree(ROOT / "examples", tmp_path / "examples")


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(text_of(page))], ids=name_of)
def test_examples(page, copy, monkeypatch, capsys):
    if page.parent.parent.name == "examples":
        monkeypatch.chdir(copy / page.parent.name)
    text, names, printed = text_of(page), {"__name__": "example"}, ""
    for block in BLOCK.finditer(text):
        kind, title, content = block.groups()
        if title:
            if not Path(title).exists():
                Path(title).write_text(content, encoding="utf-8")
            assert text_of(Path(title)) == content
            continue
        if kind == "output":
            assert [line for line in content.splitlines() if not is_printed(line, printed)] == [], printed
            continue
        if kind == "python":
            exec(compile("\n" * text.count("\n", 0, block.start(3)) + content, page, "exec"), names)
        else:
            for command in commands(content):
                assert main(command) == 0, command
        printed = "".join(capsys.readouterr())


@pytest.mark.parametrize("page", [page for page in PAGES if "```toml" in text_of(page)], ids=name_of)
def test_every_job_that_is_shown_is_used_and_fits_the_schema(page):
    blocks = BLOCK.findall(text_of(page))
    used = {word for kind, _, text in blocks if kind == "sh" for command in commands(text) for word in command}
    for title, content in [(title, content) for kind, title, content in blocks if kind == "toml"]:
        jsonschema.validate(tomllib.loads(content), SCHEMA)
        assert title in used or "# The data is not in this repository." in content


@pytest.mark.parametrize(("job", "arguments"), WITHOUT_A_JOB.items(), ids=list(WITHOUT_A_JOB))
def test_a_job_gives_the_answer_of_its_example(job, arguments, copy, monkeypatch, capsys):
    def answer(*words):
        assert main(["solve", *words, "--strict", "--json"]) == 0
        result = json.loads(capsys.readouterr().out)
        return [result[key] for key in ("criterion", "status", "objective", "scenario_costs", "flow")]

    path, *options = job.split()
    from_job = answer(str(copy / path), *options)
    monkeypatch.chdir((copy / path).parent)
    assert from_job == answer(*arguments.split())


def test_every_example_has_a_job():
    examples = ROOT / "examples"
    assert {examples / job.split()[0] for job in WITHOUT_A_JOB} == set(JOBS)
    assert {page.parent for page in examples.rglob("README.md")} == {job.parent for job in JOBS}


def test_the_schema_is_current(capsys):
    assert main(["describe", "--schema"]) == 0
    assert json.loads(capsys.readouterr().out) == SCHEMA, "Run: rmcif describe --schema > docs/job.schema.json"
    jsonschema.Draft202012Validator.check_schema(SCHEMA)


@pytest.mark.parametrize("job", JOBS, ids=name_of)
def test_a_job_fits_the_schema_that_it_names(job):
    text = text_of(job)
    assert (job.parent / text.splitlines()[0].removeprefix("#:schema ")).resolve() == ROOT / "docs/job.schema.json"
    jsonschema.validate(tomllib.loads(text), SCHEMA)


@pytest.mark.parametrize("key", ["sheet", "max_supply", "capacity", "flow", "criterion", "change_cost"])
def test_a_misspelt_key_does_not_fit_the_schema(key):
    text = text_of(ROOT / "examples/workbook/job.toml").replace(f"{key} = ", f"{key}z = ", 1)
    with pytest.raises(jsonschema.ValidationError, match=f"{key}z"):
        jsonschema.validate(tomllib.loads(text), SCHEMA)


def test_every_key_and_function_of_a_job_is_documented():
    named = set(re.findall(r"`\[*(\w+)", text_of(ROOT / "docs/jobs.md")))
    keys = {key for part in SCHEMA["$defs"].values() for key in part["properties"]}
    assert (keys | formula._FUNCTIONS) - named == set()  # noqa: SLF001


def test_the_notebook_prints_what_it_shows(copy, monkeypatch):
    def printed(notebook):
        return ["".join(output.get("text", "") for output in cell.get("outputs", [])) for cell in notebook.cells]

    monkeypatch.delenv("MPLBACKEND")
    saved, fresh = (nbformat.read(copy / "route/route.ipynb", as_version=4) for _ in range(2))
    client = nbclient.NotebookClient(fresh, timeout=120, resources={"metadata": {"path": copy / "route"}})
    client.km = client.create_kernel_manager()
    client.km.kernel_spec.argv[0] = sys.executable  # whichever Python the user's own kernel names
    client.execute()
    assert printed(fresh) == printed(saved)
    assert any(printed(fresh))


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^):#]+)[)#]", text_of(page))]
    assert links
    assert [(name_of(page), link) for page, link in links if not (page.parent / link).exists()] == []


def test_every_public_name_is_in_the_reference():
    listed = re.findall(r"^::: rmcif\.(\w+)$", text_of(ROOT / "docs/reference.md"), re.MULTILINE)
    assert sorted(listed) == sorted(set(rmcif.__all__) - {"__version__"})


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_documented(command, capsys):
    main([command, "--help"])
    options = set(re.findall(r"--[a-z-]{2,}", capsys.readouterr().out))
    documented = set(re.findall(r"--[a-z-]{2,}", " ".join(map(text_of, PAGES))))
    assert options - documented == set()

"""The docs' examples work as written: a page's blocks run in order, in a folder that holds examples/."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from rmcif.cli import COMMANDS, main

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted([*ROOT.glob("README.md"), *ROOT.glob("docs/*.md")])


def examples(page):
    """Each `python` block, and each `rmcif` command of an `sh` block. A `console` block is only shown."""
    text = page.read_text(encoding="utf-8")
    for block in re.finditer(r"^```(python|sh)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if block[1] == "python":
            yield compile("\n" * text.count("\n", 0, block.start(2)) + block[2], page, "exec")
        else:
            lines = block[2].replace("\\\n", " ").splitlines()
            yield from (shlex.split(line, comments=True)[1:] for line in lines if re.match(r"(\S*/)?rmcif ", line))


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {"__name__": "example"}
    for example in examples(page):
        if isinstance(example, list):
            assert main(example) == 0, example
        else:
            exec(example, names)


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^):#]+)[)#]", page.read_text("utf-8"))]
    assert links
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_documented(command, capsys):
    main([command, "--help"])
    options = set(re.findall(r"--[a-z-]{2,}", capsys.readouterr().out))
    documented = set(re.findall(r"--[a-z-]{2,}", " ".join(page.read_text("utf-8") for page in PAGES)))
    assert options - documented == set()

"""The examples, as files and as jobs, under the ways in which people save a table."""

import csv
import io
import shutil
from pathlib import Path

import pytest
from readings import state

import rmcif

EXAMPLES = Path(__file__).parents[2] / "examples"
CASES = {  # the job, the file of arcs, and what the files alone need
    "distribution.toml": ("distribution.csv", {"supplies": "supplies.csv"}),
    "transport.toml": ("transport.csv", {}),
    "demand/job.toml": ("lanes.csv", {"supplies": "bakeries.csv", "demands": "orders.csv", "shortage": 30}),
    "drivers/job.toml": (
        "log.csv",
        {"assign": True, "columns": {"tail": "Driver", "head": "Route"}, "missing": "highest"},
    ),
    "route/job.toml": ("streets.csv", {"two_way": True, "source": 180, "sink": 195, "flow_value": 1}),
}


def saved(rows, separator=",", encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **dialect).writerows(rows)
    return text.getvalue().encode(encoding)


WAYS = {
    "semicolons": lambda rows: saved([[cell.replace(".", ",") for cell in row] for row in rows], ";"),
    "tabs in UTF-16": lambda rows: saved(rows, "\t", "utf-16"),
    "quotes and a mark": lambda rows: saved(rows, encoding="utf-8-sig", quoting=csv.QUOTE_ALL),
    "spaces": lambda rows: saved([[f" {cell} " for cell in row] for row in rows]),
    "empty rows": lambda rows: saved([own for row in rows for own in (row, [""] * len(row))]),
    "a title": lambda rows: saved([["Export of 3 March, final"], [], *rows]),
}


@pytest.fixture(params=CASES)
def example(request, monkeypatch):
    """Gives the ways to read an example, as a job and as files, in a copy of its folder."""
    job, (arcs, keywords) = Path("copy", request.param), CASES[request.param]
    shutil.copytree(EXAMPLES, "copy")
    monkeypatch.chdir(job.parent)
    return [lambda: state(rmcif.read(job.name)), lambda: state(rmcif.read(arcs, **keywords))]


def save_all(way):
    for path in Path().glob("*.csv"):
        path.write_bytes(way(list(csv.reader(path.read_text(encoding="utf-8").splitlines()))))


@pytest.mark.parametrize("way", WAYS)
def test_the_model_is_the_same(example, way):
    before = [read() for read in example]
    save_all(WAYS[way])
    assert [read() for read in example] == before


def test_a_job_names_a_header_whose_case_has_changed(example):
    save_all(lambda rows: saved([[cell.upper() for cell in rows[0]], *rows[1:]]))
    with pytest.raises(rmcif.InputError, match=r"There is no column '\w+'. Did you mean '[A-Z]+'"):
        example[0]()

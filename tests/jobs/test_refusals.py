"""A job may be wrong, or come from a stranger. Each fault is named, and nothing outside its files is touched."""

import os
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import rmcif
from rmcif import InputError
from rmcif.model import limits


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('cost = "Rate"\ncapacty = 3', r"\[\[arcs\]\] 1 has no key 'capacty'\. Did you mean 'capacity'"),
        ("cost = true", r"\[\[arcs\]\] 1, cost is True, but must be a number"),
        ("cost = nan", "cost is nan, but must be a number"),
        ('cost = "?"', "cost is still '\\?'"),
        ("capacity = 3", r"cost: This key is missing"),
        ('cost = "Rates"', r"cost: lanes\.csv: There is no column 'Rates'\. Did you mean 'Rate'"),
        ('cost = "Rate (GBP)"', r"There is no column 'Rate \(GBP\)'"),
        ('cost = "2026"', "There is no column '2026'"),
        ('cost = "Miles:Dec"', "There is no column 'Dec'"),
        ('cost = "Rate * Mile"', "There is no column 'Mile'. Did you mean 'Miles'"),
        ('cost = "Rate * Max"', r"cost: lanes\.csv: Row 3, column 'Max' is empty, but is needed"),
        ('cost = 1\nwhere = "Max > 1"', r"where: lanes\.csv: Row 3, column 'Max' is empty"),
        ('cost = 1\nwhere = "Carrier"', "Row 2, column 'Carrier' is 'Acme', but must be true or false"),
        ('cost = "Rate * Carrier"', "Row 2, column 'Carrier' is 'Acme', but .* must be a number"),
        ('cost = "Carrier"', "Row 2, column 'Carrier' is 'Acme', but a cost must be a number"),
        ('cost = "Max"', r"Row 3, column 'Max' is empty: the cost is missing.*missing = \"closed\""),
        ('cost = "Rate / (Miles - 5)"', r"Row 4: the formula's result .*divi"),
        ('cost = "Rate + * 2"', "not well formed"),
        ('cost = "(Rate + 2"', "lacks a closing bracket"),
        ('cost = "SUM(Rate)"', "no function 'SUM'"),
        ('cost = "Rate ^ 2"', "cannot be read from '\\^ 2'"),
        ('cost = 1\ncapacity = "-Rate"', "Row 2: the formula's result is -4, but a capacity cannot be negative"),
        ('cost = 1\nlower = ["Miles", "Rate"]', "lower bound cannot differ by scenario"),
        ('cost = "Miles:Rate"\ncapacity = ["Max"]', "capacity lists 1 columns, but the block has 2 scenarios"),
        ('cost = 1\nlookup = { card = "Carrier" }', "lookup: There is no table 'card'"),
        ('cost = 1\nshow = ["Haulier"]', "show: lanes.csv: There is no column 'Haulier'"),
        ("cost = 1\npairs = ['plants', 'shops']", "either a table, or pairs"),
        ('cost = 1\nwhere = "Rate > 99"', "There is no arc"),
        ("cost = ", "not valid TOML.*line"),
    ],
)
def test_a_fault_names_its_block_key_and_cell(job, keys, message):
    with pytest.raises(InputError, match=rf"^job\.toml: .*{message}") as caught:
        rmcif.read(job(arcs=keys))
    assert not any(word in str(caught.value) for word in ("polars", "SQL", "dtype", "describe"))


@pytest.mark.parametrize(
    ("top", "keywords", "message"),
    [
        ("version = 2", {}, "version 2.*Upgrade"),
        ("subtotals = ['Mode']", {}, "subtotals: No block shows the column 'Mode'"),
        ("model.surplu = true", {}, r"\[model\] has no key 'surplu'"),
        ("model.current = 'lanes.csv'", {}, "listed under"),
        ("cases.A.close = ['Leeds']", {"case": "A"}, r"\[cases\.A\].*'Leeds' is not in the network"),
        ("cases.A.parameters.n = 2", {"case": "A"}, "no parameter 'n'"),
        ("cases.Dry = {}", {"case": "dry"}, "no case 'dry'. Did you mean 'Dry'"),
        ("parameters.n = 1", {"parameters": {"n": "many"}}, "'n' is 1 in the job"),
        ("", {"tables": {"lane": "x.csv"}}, "no table 'lane'"),
        ("", {"sheet": "A"}, "takes no sheet"),
    ],
)
def test_faults_outside_the_blocks(job, top, keywords, message):
    with pytest.raises(InputError, match=rf"^job\.toml: .*{message}"):
        rmcif.read(job(arcs="cost = 1", top=top), **keywords)


@pytest.mark.parametrize(
    "formula",
    [
        "(SELECT MAX(n) FROM read_csv('secret.csv'))",
        "Rate + (select n from read_csv('secret.csv'))",
        "IF(Rate IN (FROM read_csv('secret.csv')), 1, 2)",
        "IF(EXISTS (FROM secret), 1, 2)",
        "(WITH t AS (VALUES (1)) TABLE t)",
        "read_csv('secret.csv')",
        "1 /* ' */ + (SELECT 1) -- '",
        "$$ ' $$ || (SELECT 1) -- '",
        "LENGTH(E'\\'') + (SELECT 1) -- '",
        "`a'` + (SELECT 1) -- '",
    ],
)
def test_polars_never_sees_a_subquery(job, formula, monkeypatch):
    seen, parse = [], pl.sql_expr
    monkeypatch.setattr(pl, "sql_expr", lambda text: seen.append(text) or parse(text))
    with pytest.raises(InputError, match=r"\[\[arcs\]\] 1, cost: "):
        rmcif.read(job(arcs=f"cost = '''{formula} '''", secret="n\n7\n"))
    assert seen == []


@pytest.mark.parametrize(
    "path", ["https://127.0.0.1:9/a.csv", "s3://127.0.0.1/a.csv", "file:///a.csv", "//127.0.0.1/a/b.csv"]
)
def test_a_file_is_never_an_address(job, path):
    with pytest.raises(InputError, match="no local path"):
        rmcif.read(job(f'[tables.t]\nfile = "{path}"\n[[arcs]]\ntable = "t"\ntail = "a"\nhead = "b"\ncost = 1'))
    with pytest.raises(InputError, match="no local path"):
        rmcif.read(job(f'[[arcs]]\nfile = "{path}"'))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize(
    "block", ['[tables.t]\nfile = "pipe"\n[[arcs]]\ntable = "t"\ncost = 1', '[[arcs]]\nfile = "pipe"']
)
def test_a_pipe_is_not_waited_for(job, block):
    os.mkfifo("pipe")
    with pytest.raises(InputError, match="no regular file"):
        rmcif.read(job(block))


def nested(form, depth):
    return "Rate" if not depth else form.replace("@", nested(form, depth - 1))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (nested("(@)", 21), "levels of nesting"),
        (" + ".join(["Rate"] * 300), "operations"),
        (nested("NULLIF(@, 1)", 18), "operations"),
        ("Rate" + " BETWEEN 0 AND 1" * 40, "operations"),
        (nested("CASE @ WHEN 1 THEN 2 WHEN 2 THEN 3 END", 18), "operations"),
        ("LENGTH(LPAD(Carrier, 2000000000, 'x'))", "short"),
        (nested(f"REPLACE(@, '4', '{'4' * 99}')", 6), "short"),
    ],
    ids=range(7),
)
def test_a_formula_that_would_take_long_is_refused(job, formula, message):
    with pytest.raises(InputError, match=message):
        rmcif.read(job(arcs=f'cost = "{formula}"'))


PAIRS = '[[arcs]]\npairs = ["plants", "shops"]\ntail = "Plant"\nhead = "Shop"\n'
WIDE = '[tables.wide]\nfile = "lanes.csv"\nunpivot = { columns = "Miles:Rate" }\n[[arcs]]\ntable = "wide"\ncost = 1'
MANY = "[tables.s]\nrows = [{ n = 1 }, { n = 2 }, { n = 3 }]\n[scenarios]\ntable = 's'\nscenario = 'n'"


@pytest.mark.parametrize(
    ("limit", "size", "text", "message"),
    [
        ("JOB_PAIRS", 3, PAIRS + 'cost = 1\nwhere = "km < 9"', "pairs: Too many pairs: found 4"),
        ("JOB_ROWS", 3, PAIRS + "cost = 1", "pairs: Too many pairs: found 4"),
        ("JOB_ROWS", 3, PAIRS + 'cost = 1\nwhere = "km > 0"', "pairs that where keeps"),
        ("JOB_ROWS", 5, WIDE, "cells to unpivot: found 6"),
        ("JOB_ROWS", 11, PAIRS + 'cost = "n"\n' + MANY, "rows in all the scenarios: found 12"),
        ("SCENARIOS", 4, PAIRS + 'cost = "n"\n' + MANY.replace("[{", "[{ n = 4 }, { n = 5 }, {"), "scenarios: found 5"),
    ],
)
def test_limits(job, limit, size, text, message, monkeypatch):
    monkeypatch.setattr(limits, limit, size)
    with pytest.raises(InputError, match=message):
        rmcif.read(job(text, arcs=""))


def test_the_loader_cannot_import_the_guess(job):
    """Not by any path: a job loads in a process where importing the guess is an error."""
    program = """
import sys, pathlib
sys.modules["rmcif.io.guess"] = None
from rmcif.io.formats.library import Library
from rmcif.io.job.reading import read_job
from rmcif.io.load.context import Context
from rmcif.io.load.network import Loader
print(Loader(Context(read_job(pathlib.Path("job.toml").read_text()), Library(), "job.toml")).complete().costs)
"""
    job(PAIRS + "cost = 7", arcs='cost = "Rate"')
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == [
        "[[4.",
        "6.",
        "3.",
        "7.",
        "7.",
        "7.",
        "7.]]",
    ]
    sources = Path(rmcif.__file__).parent.glob("io/load/*.py")
    assert not [path.name for path in sources if "rmcif.io.guess" in path.read_text(encoding="utf-8")]


@pytest.mark.parametrize(
    ("formula", "message"), [("NULL", "the cost is missing"), ("Carrier || 'x'", "must be a number")]
)
def test_a_formula_that_gives_no_number(job, formula, message):
    with pytest.raises(InputError, match=message):
        rmcif.read(job(arcs=f'cost = "{formula}"'))

"""`describe`. That its job gives the same model is checked for every file that the tests in reading/ read."""

import json
import tomllib
from pathlib import Path

import pytest
import xlsxwriter

import rmcif
from rmcif import InputError, InputWarning
from rmcif.cli import main

SITES = "site,supply,Opened\nMill,9,1990\nYork,-9,2001\n"


def test_doubts_and_columns_left_out_are_comments(job):
    job(lanes="From,To,Jan,Feb,Mar,Toll,Driver\nMill,York,4,5,6,0.5,Ann\nTotal,,4,5,6,,\n", sites=SITES)
    with pytest.warns(InputWarning, match=r"'Toll'.*rmcif\.describe"):
        rmcif.read("lanes.csv", supplies="sites.csv")
    text = rmcif.describe("lanes.csv", supplies="sites.csv")
    above = text.partition("[tables.lanes]")[0].rpartition("\n\n")[2]
    assert "# Doubt: lanes.csv: 'Toll'" in above
    assert "# Only shown: 'Driver', such as 'Ann'" in above
    assert "# Left out: 'Opened', such as 1990" in text
    assert tomllib.loads(text)["tables"]["lanes"] == {"file": "lanes.csv", "skip": ["Total"]}


def test_the_job_runs_on_next_month_s_export(job):
    job(lanes="From,To,Rate\nMill,York,4\nTotal,,4\n", sites=SITES)
    Path("job.toml").write_text(rmcif.describe("lanes.csv", supplies="sites.csv"))
    Path("lanes.csv").write_text("Rate,To,From\n7,York,Mill\n1,Hub,Mill\n2,York,Hub\n")
    assert rmcif.solve(rmcif.read("job.toml")).objective == 27


def test_where_the_guess_fails_the_tables_are_still_written(job, capsys):
    job(a="Code,Text\nx,y\n", b="Report\n\nKey,Value,Unit\nk,1,t\n")
    assert main(["solve", "a.csv"]) == 2
    assert "rmcif describe" in capsys.readouterr().err
    Path("job.toml").unlink()
    assert main(["describe", "a.csv", "b.csv", "-o", "job.toml"]) == 0
    text = Path("job.toml").read_text()
    assert tomllib.loads(text)["tables"] == {"a": {"file": "a.csv"}, "b": {"file": "b.csv", "header": 3}}
    assert "# To settle: " in text
    assert "# Column: 'Unit', such as 't'" in text
    with pytest.raises(InputError, match=r"table is still '\?'"):
        rmcif.read("job.toml")


def test_a_fault_in_a_cell_leaves_the_job_that_met_it(job):
    job(lanes="From,To,Dry,Wet\nMill,York,4,5\nMill,Hull,3,2O\nHull,York,1,1\n")
    text = rmcif.describe("lanes.csv", source="Mill", sink="York", flow_value=1)
    assert "Row 3, column 'Wet' is '2O'" in text
    assert tomllib.loads(text)["arcs"] == [{"table": "lanes", "tail": "From", "head": "To", "cost": ["Dry", "Wet"]}]


def test_a_saved_job_finds_its_files_and_replaces_no_other(job, capsys):
    job(dry="from,to,cost\nMill,York,1\n", wet="from,to,cost\nMill,York,2\n", sites=SITES)
    Path("jobs").mkdir()
    command = ["describe", "dry.csv", "wet.csv", "--supplies", "sites.csv", "-o", "jobs/a.toml"]
    assert (main(command), main(command)) == (0, 2)
    assert "may hold your corrections" in capsys.readouterr().err
    assert tomllib.loads(Path("jobs/a.toml").read_text())["tables"]["dry"] == {"file": ["../dry.csv", "../wet.csv"]}
    assert rmcif.read("jobs/a.toml").costs.tolist() == [[1], [2]]


def test_the_shared_planners_cases(shared, capsys):
    cases = json.loads((shared / "suite/planner_cases.json").read_text(encoding="utf-8"))
    solving = ("--criterion", "--alpha", "--close", "--scale-demand")
    for name, case in cases.items():
        for path, content in case["files"].items():
            if isinstance(content, str):
                Path(path).write_text(content, encoding="utf-8")
                continue
            with xlsxwriter.Workbook(path) as book:
                for title, rows in content.items():
                    sheet = book.add_worksheet(title)
                    for number, row in enumerate(rows):
                        sheet.write_row(number, 0, row)
        words = case["command"]
        own = [i for i, word in enumerate(words) if word in solving or words[i - 1] in solving]
        if main(["solve", *words, "--gap", "0", "--json"]) == 0:
            objective = json.loads(capsys.readouterr().out)["objective"]
            assert (
                main(["describe", *(word for i, word in enumerate(words) if i not in own), "-o", f"{name}.toml"]) == 0
            )
            capsys.readouterr()
            assert main(["solve", f"{name}.toml", *(words[i] for i in own), "--gap", "0", "--json", "--strict"]) == 0
            assert json.loads(capsys.readouterr().out)["objective"] == objective, name
        capsys.readouterr()


def test_a_sheet_that_plays_no_part_is_listed():
    with xlsxwriter.Workbook("book.xlsx") as book:
        for title, rows in {"Lanes": ["from to cost", "a b 1"], "Prices": ["Case Diesel", "Low 2"]}.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, [int(cell) if cell.isdigit() else cell for cell in row.split()])
    text = rmcif.describe("book.xlsx", source="a", sink="b", flow_value=1)
    assert "# No block uses this table.\n# Column: 'Case', such as 'Low'\n# Column: 'Diesel', such as 2\n" in text
    assert list(tomllib.loads(text)["tables"]) == ["lanes", "prices"]

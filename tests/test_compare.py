import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import rmcif
from rmcif.cli import main

EXAMPLES = Path(__file__).parent.parent / "examples"
EXAMPLE = [str(EXAMPLES / "distribution.csv"), "--supplies", str(EXAMPLES / "supplies.csv")]

# One unit takes one of three lanes: cheap but risky, steady, or in between.
LANES = np.array([[1, 1, 1, 21], [10, 10, 10, 10], [5, 5, 5, 15]]).T


def lanes(costs=LANES, capacities=(1, 1, 1), **keywords):
    return rmcif.Instance(["a"] * 3, ["b"] * 3, capacities, costs, source="a", sink="b", flow_value=1, **keywords)


def test_each_plan_is_scored_the_same_way():
    table = rmcif.compare(lanes(), ["expected", "min-max", "regret"], alpha=0.5, gap=0)
    assert table.drop("gap").rows() == [
        ("expected", 6, 11, 21, 11, 0, "optimal"),
        ("absolute", 10, 10, 10, 9, pytest.approx(4 / 6), "optimal"),
        ("deviation", 7.5, 10, 15, 5, 0.25, "optimal"),
    ]


def test_the_price_needs_no_row_for_the_expected_plan():
    table = rmcif.compare(lanes(probabilities=[3, 3, 3, 1]), "absolute", gap=0)
    assert table.select("criterion", "price_of_robustness").rows() == [("absolute", pytest.approx(7 / 3))]


def test_a_holdout_is_not_seen_by_the_planning():
    table = rmcif.compare(lanes(), holdout=0.25, gap=0)
    assert table.select("mean", "worst_cost", "worst_regret").rows() == [(21, 21, 11)] * 5


def test_a_plan_fits_the_capacities_of_the_holdout():
    capacities = [[1, 1, 1]] * 3 + [[0, 1, 1]]
    assert rmcif.compare(lanes(capacities=capacities), ["absolute"], holdout=0.25, gap=0)["mean"][0] == 15


def test_relative_is_left_out_where_undefined_unless_asked_for():
    free = lanes(LANES - 1)
    assert rmcif.compare(free)["criterion"].to_list() == ["expected", "cvar", "absolute", "deviation"]
    with pytest.raises(rmcif.InputError):
        rmcif.compare(free, ["relative"])


def test_costs_that_were_rounded_are_scored_in_the_users_numbers():
    table = rmcif.compare(lanes(LANES * np.pi), ["regret", "relative"], gap=1e-6, time_limit=5)
    assert table["worst_regret"].to_list() == pytest.approx([5 * np.pi, 11 * np.pi])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"holdout": 1}, "fraction"),
        ({"holdout": "half"}, "fraction"),
        ({"holdout": 0.01}, "to score on"),
        ({"holdout": 0.99}, "to plan on"),
        ({"criteria": []}, "at least one"),
        ({"criteria": ["regrett"]}, "Did you mean 'regret'"),
        ({"criterion": "regret"}, "sets criterion itself"),
        ({"alpha": 2}, "alpha"),
    ],
)
def test_bad_arguments(keywords, message):
    with pytest.raises(rmcif.InputError, match=message):
        rmcif.compare(lanes(), **keywords)


def test_the_example_has_a_different_winner_under_each_criterion(capsys):
    assert main(["compare", *EXAMPLE, "--gap", "0", "--json"]) == 0
    table = pl.DataFrame(json.loads(capsys.readouterr().out))
    # The optima are HiGHS's.
    for column, criterion, optimum in [
        ("mean", "expected", 829175 / 6),
        ("worst_cost", "absolute", 161715),
        ("worst_regret", "deviation", 12790),
    ]:
        assert table.filter(criterion=criterion)[column][0] == pytest.approx(optimum)
        others = table.filter(pl.col("criterion").is_in([criterion, "cvar"]).not_())
        assert others[column].min() > optimum


def test_no_plan_loses_under_its_own_criterion():
    table = rmcif.compare(rmcif.generate.benchmark("I-03"), method="ls-1")
    for criterion, column in (
        ("expected", "mean"),
        ("cvar", "cvar"),
        ("absolute", "worst_cost"),
        ("deviation", "worst_regret"),
    ):
        assert table.filter(criterion=criterion)[column][0] == table[column].min()


def test_the_docs_report_what_happens_in_los_angeles(shared, monkeypatch):
    page = (EXAMPLES.parent / "docs" / "choosing.md").read_text(encoding="utf-8")
    monkeypatch.chdir(shared / "data" / "los-angeles")
    exec(page.split("```py\n")[1].split("```")[0], names := {})
    assert names["table"]["status"].to_list() == ["optimal"] * 5
    for name, *costs, price, _, _ in names["table"].rows():
        cells = [name, *(f"{cost:,.0f}" for cost in costs), f"{price:.2%}"]
        assert f"| {' | '.join(cells)} |" in page.replace("**", "")


def test_the_command_writes_its_table_and_picture(tmp_path, capsys):
    picture, table = tmp_path / "plans.png", tmp_path / "plans.csv"
    assert main(["compare", *EXAMPLE, "--holdout", "0.5", "--plot", str(picture), "-o", str(table)]) == 0
    assert "Planned on the first 3 scenarios, and scored on the other 3." in capsys.readouterr().out
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert len(pl.read_csv(table)) == 5


def test_the_command_never_writes_over_its_input(tmp_path):
    lanes().write(file := tmp_path / "lanes.csv")
    before = file.read_bytes()
    assert main(["compare", str(file), "--source", "a", "--sink", "b", "--flow", "1", "-o", str(file)]) == 2
    assert file.read_bytes() == before

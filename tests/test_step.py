"""`step`: amounts that are fractions. All the data is made up.

The optima come from listing every plan of the same network in whole units, which uses nothing of the package.
"""

import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np
import openpyxl
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import rmcif
from oracle import CRITERIA
from planner_oracle import FEATURES, Truth, draw
from rmcif import InputError, Instance, flows, solve
from rmcif.cli import main
from rmcif.errors import FractionError
from rmcif.instance import instance_of, model_of
from rmcif.model.attributes import ATTRIBUTES
from rmcif.model.what_if import with_scaled_demand

SAMPLES = Path(__file__).with_name("samples")
STEPS = ["0.1", "0.25", "0.001", "0.3", "24", "2.5"]
AMOUNTS = ("capacities", "lower", "supplies", "throughput", "min_supplies", "current")
MIXES = [[], *([feature] for feature in FEATURES), FEATURES[:3], FEATURES[3:6], FEATURES[4:11], ["demand", "floats"]]
ARCS = {"tails": ["Pit", "Yard", "Pit"], "heads": ["Yard", "Site", "Site"], "costs": [[1, 2, 7], [2, 2, 5]]}
GRAVEL = ARCS | {"capacities": [1.2, None, 0.7], "supplies": {"Pit": 1.5, "Site": -1.5}, "step": 0.1}
SAMPLE = GRAVEL | {
    "supplies": {"Pit": math.inf, "Site": [-1.5, -0.9]},
    "lower": [0.1, 0, 0],
    "throughput": {"Yard": 1.1, "Pit": None},
    "min_supplies": {"Pit": 0.3},
    "shortage": {"Site": 20.25},
    "current": [0.8, 0.8, 0.7],
    "change_cost": 0.5,
}


def times(values, step):
    """Each value times the step, as the float nearest to the exact decimal."""
    exact = np.vectorize(lambda x: x if x == math.inf else float(Fraction(str(x)) * Fraction(step)), otypes=[float])
    return exact(np.asarray(values).astype(object))


def in_steps(given, step):
    """The same network, in which each whole unit has become one step."""
    return Instance(**given | {name: times(given[name], step) for name in AMOUNTS if name in given}, step=float(step))


def cases(features, count):
    """Networks that have a plan: the arguments in whole units, their optima, and a step."""
    for seed in range(count):
        if len((truth := Truth(given := draw(seed, features))).plans):
            yield given, truth, STEPS[(seed + len(features)) % len(STEPS)]


@pytest.mark.parametrize("features", MIXES, ids=str)
def test_optima_are_those_of_enumeration_times_the_step(features):
    """The plan is a best one, in clean decimals, and the objective, bound and optima are in the user's units."""
    for given, truth, step in cases(features, 6):
        instance = in_steps(given, step)
        assert not instance.notes
        optima = rmcif.scenario_optima(instance)
        assert optima == pytest.approx(truth.optima.astype(float) * float(step))
        for criterion in CRITERIA:
            if criterion == "relative" and min(truth.optima) <= 0:
                continue
            objectives = truth.objectives(criterion, Fraction(9, 10))
            best = min(objectives.values()) * (1 if criterion == "relative" else Fraction(step))
            for known in (None, optima):
                result = solve(instance, criterion, gap=0, scenario_optima=known)
                plan = np.rint(result.flow / float(step)).astype(int)
                assert result.flow.dtype == np.float64
                assert result.flow.tolist() == times(plan, step).tolist()
                assert objectives[tuple(plan)] == pytest.approx(min(objectives.values()), abs=1e-9)
                assert (result.objective, result.lower_bound) == pytest.approx((best, best), rel=1e-8, abs=1e-6)
                if criterion in ("absolute", "deviation") and "floats" not in features:
                    assert (result.objective, result.status) == (float(best), "optimal")
            assert rmcif.evaluate(instance, result.flow, criterion).objective == pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("features", [[], FEATURES[:3], FEATURES[4:11], ["max", "decimals"]], ids=str)
def test_every_table_is_that_of_whole_units_times_the_step(features):
    """Amounts and money scale with the step. Shares, names and prices for one unit do not."""
    unscaled = {"arc", "tail", "head", "vertex", "utilization", "probability", "weight", "demand_met", "gap"}

    def assert_scaled(found, whole, step):
        names = [name for name, kind in whole.schema.items() if kind.is_numeric() and name not in unscaled]
        wanted = whole.with_columns(pl.col(name) * float(step) for name in names if name != "price_of_robustness")
        assert_frame_equal(found, wanted, check_dtypes=False)

    for given, _, step in cases(features, 6):
        instance, whole = in_steps(given, step), Instance(**given)
        ours, theirs = solve(instance, gap=0), solve(whole, gap=0)
        for table in ("arcs", "vertices", "scenarios", "routes", "to_frame"):
            assert_scaled(getattr(ours, table)(), getattr(theirs, table)(), step)
        assert ours.paths() == [(stops, times(amount, step)) for stops, amount in theirs.paths()]
        assert_scaled(rmcif.compare(instance, gap=0), rmcif.compare(whole, gap=0), step)
        for top in (None, 1):
            found = rmcif.sensitivity(instance, extra=times(2, step).item(), top=top, gap=0, threads=1)
            assert_scaled(found, rmcif.sensitivity(whole, extra=2, top=top, gap=0, threads=1), step)
        ours, theirs = rmcif.min_cost_flow(instance, 1), rmcif.min_cost_flow(whole, 1)
        assert ours.scenario_costs == pytest.approx(theirs.scenario_costs * float(step))
        assert ours.potentials.tolist() == theirs.potentials.tolist()


@pytest.mark.parametrize("method", ["ls-1", "ec-9", "highs", "lp-round"])
def test_every_method_answers_in_the_users_units(in_process, method):
    """The callback and the history do too."""
    updates = []
    result = solve(Instance(**GRAVEL), method=method, callback=updates.append)
    assert (result.flow.tolist(), result.objective) == ([1.2, 1.2, 0.3], 6.3)
    assert (updates[-1].flow.tolist(), updates[-1].objective, result.history[-1].objective) == (
        [1.2, 1.2, 0.3],
        6.3,
        6.3,
    )


@pytest.mark.parametrize("features", [[], FEATURES[:3], FEATURES[4:11]], ids=str)
def test_highs_finds_the_optima_of_enumeration(in_process, features):
    """Its flows count steps, and must not be taken for the user's units."""
    for given, truth, step in cases(features, 6):
        for criterion in ("absolute", "deviation", "cvar"):
            best = min(truth.objectives(criterion, Fraction(9, 10)).values()) * Fraction(step)
            assert solve(in_steps(given, step), criterion, "highs", gap=0).objective == pytest.approx(float(best))


@pytest.mark.parametrize("criterion", CRITERIA)
def test_an_exported_model_has_the_same_optimum_and_counts_steps(tmp_path, criterion):
    """HiGHS solves the file on its own."""
    instance = Instance(**SAMPLE)
    rmcif.export(instance, tmp_path / "model.lp", criterion)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    best = solve(instance, criterion, gap=0).objective
    assert highs.getObjectiveValue() == pytest.approx(best, abs=1e-6)
    steps = [highs.getSolution().col_value[highs.getColByName(f"x{arc}")[1]] for arc in range(3)]
    assert rmcif.evaluate(instance, np.rint(steps) / 10, criterion).objective == pytest.approx(best)


def test_a_study_and_an_executor_answer_in_the_users_units():
    instance = Instance(**GRAVEL)
    assert rmcif.study({"gravel": instance}, methods=["auto"], criteria=["absolute"])["objective"].to_list() == [6.3]
    with ThreadPoolExecutor(2) as pool:
        assert rmcif.scenario_optima(instance, executor=pool).tolist() == [5.7, 6.3]


def test_each_amount_is_rounded_to_its_safe_side_with_a_note():
    """Rounded amounts read back as they are used, so a copy has nothing more to round."""
    given = {"capacities": [2.9, None, 1], "lower": [0.1, 0, 0], "current": [0.7, 0.8, 1], "throughput": 9.9}
    given |= {"supplies": {"Pit": 3.4, "Site": -2.1}, "surplus": True, "min_supplies": {"Pit": 0.6}}
    instance = Instance(**ARCS | given, step=0.5)
    assert instance.capacities.tolist() == [2.5, math.inf, 1]
    assert (instance.lower.tolist(), instance.current.tolist()) == ([0.5, 0, 0], [0.5, 1, 1])
    assert (instance.supplies, instance.min_supplies, instance.throughput) == (
        {"Pit": 3, "Site": -2.5},
        {"Pit": 1},
        9.5,
    )
    assert len(instance.notes) == 6
    assert (
        "Rounded to steps of 0.5: the supply of vertex 'Pit' from 3.4 to 3, and 1 more of supplies." in instance.notes
    )
    assert instance.replace().notes == instance.notes
    between = Instance(**ARCS, capacities=None, lower=[-0.7, 0, 0], source="Pit", sink="Site", flow_value=2.1, step=0.5)
    assert (between.flow_value, between.lower[0]) == (2.5, -0.5)


@pytest.mark.parametrize("dtype", [np.float64, np.float32, object])
def test_the_error_of_floats_is_not_rounded(dtype):
    """0.1 + 0.2 is three steps of 0.1, not four, and 0.7 / 0.1 is seven, not six."""
    amounts = {"capacities": np.array([0.7, 1234.7, 0.1 * 3], dtype), "lower": np.array([0.1 + 0.2, 0, 0], dtype)}
    instance = Instance(**GRAVEL | amounts)
    assert (instance.capacities.tolist(), instance.lower[0], instance.notes) == ([0.7, 1234.7, 0.3], 0.3, ())


def test_huge_amounts_are_exact_or_unlimited_or_refused():
    instance = Instance(**GRAVEL | {"capacities": [123456789012.345, 1e15, 1e18], "step": 0.001})
    assert (instance.capacities.tolist(), instance.notes) == ([123456789012.345, 1e15, math.inf], ())
    assert Instance(**GRAVEL | {"capacities": [2**63 - 1] * 3, "step": 25}).capacities.tolist() == [math.inf] * 3
    for wrong, words in (
        (1e17, "the most that steps of 0.001 can count"),
        (math.nan, "a number"),
        ("x", "not a number"),
    ):
        with pytest.raises(InputError, match=f"The lower bound of arc 0 .*{words}"):
            instance.replace(lower=[wrong, 0, 0])


@pytest.mark.parametrize("seed", range(30))
def test_balanced_supplies_stay_balanced(seed):
    """Each demand goes up by less than a step, and each source sends about its share of that."""
    random, step = np.random.default_rng(seed), float(STEPS[seed % len(STEPS)])
    demands = random.integers(1, 90_000, random.integers(1, 40))
    cuts = np.sort(random.integers(demands.sum(), size=random.integers(4)))
    offers = np.diff([0, *cuts, demands.sum()])
    tails, heads = np.divmod(np.arange(len(offers) * len(demands)), len(demands))
    given = np.r_[offers, -demands] / 10_000
    instance = Instance(tails, heads + len(offers), None, np.ones(len(tails)), supplies=given, step=step)
    sends, needs = instance.supplies[: len(offers)], -instance.supplies[len(offers) :]
    assert ((needs >= demands / 10_000) & (needs < demands / 10_000 + step)).all()
    assert (np.abs(sends - offers / offers.sum() * needs.sum()) < step).all()
    assert solve(instance).objective == pytest.approx(needs.sum())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"supplies": {"Pit": 1.7, "Site": -1.5}}, r"offer 1\.7 and sinks need 1\.5, so they sum to 0\.2,"),
        ({"supplies": {"Pit": 1.77, "Site": -1.55}}, r"offer 1\.7 and sinks need 1\.6.*from 1\.77 to 1\.7"),
        ({"supplies": {"Pit": 1.55, "Site": -1.55}, "surplus": True}, "unbalanced.*A smaller step"),
        ({"lower": [1.3, 0, 0]}, r"is 1\.2, which is below its lower bound, 1\.3\.$"),
        ({"surplus": True, "min_supplies": {"Pit": 1.6}}, r"is 1\.6, but must be from 0 to its supply, 1\.5"),
        ({"throughput": {"Yard": -0.3}}, r"is -0\.3, which is negative"),
    ],
)
def test_a_contradiction_is_told_in_the_users_units(changes, words):
    with pytest.raises(InputError, match=words):
        Instance(**GRAVEL | changes)


def test_a_lack_of_room_is_told_in_the_users_units():
    words = r"only 1 of 1\.5 units.*capacity 0\.7.*throughput 0\.3.*from 0\.35 to 0\.3"
    with pytest.raises(rmcif.InfeasibleError, match=words) as raised:
        solve(Instance(**GRAVEL, throughput={"Yard": 0.35}))
    assert raised.value.max_flow == 1
    assert Instance(**GRAVEL | {"supplies": None}, source="Pit", sink="Site", flow_value="max").flow_value == 1.9


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ([1.15, 1.15, 0.35], r"arc 0 .* is 1\.15, but must be a multiple of the step, 0\.1\."),
        ([1.3, 1.3, 0.2], r"is 1\.3, above its capacity of 1\.2\."),
        ([1.2, 1.2, 0.1], r"is 1\.3, but must be 1\.5\."),
    ],
)
def test_a_wrong_plan_is_refused_in_the_users_units(plan, words):
    for call in (rmcif.evaluate, lambda instance, plan: solve(instance, initial=plan)):
        with pytest.raises(InputError, match=words):
            call(Instance(**GRAVEL), plan)


def test_a_result_serves_as_a_plan_under_another_step():
    result, finer = solve(Instance(**GRAVEL)), Instance(**GRAVEL).replace(step=0.05)
    assert rmcif.evaluate(finer, result).objective == solve(finer, initial=result).objective == 6.3
    assert finer.replace(current=result).current.tolist() == [1.2, 1.2, 0.3]
    assert rmcif.evaluate(finer, result, costs=[1, 1, 0.5]).objective == 2.55


@pytest.mark.parametrize(
    ("changes", "attribute", "index", "label", "step"),
    [
        ({"capacities": [9, 2.5, 7.5]}, "capacities", (1,), None, 0.5),
        ({"capacities": [[9, 9, 9], [9, 9, 2.5]], "current": [0.2, 0, 0]}, "capacities", (1, 2), None, 0.1),
        ({"supplies": {"Site": -1.5, "Pit": 1.5}, "lower": [0.25, 0, 0]}, "supplies", (0,), "Site", 0.25),
        ({"supplies": {"Pit": math.inf, "Site": [-1, -1.5]}, "shortage": 9}, "supplies", (1, 1), "Site", 0.5),
        ({"throughput": {"Yard": 1.125}}, "throughput", (1,), "Yard", 0.125),
        ({"supplies": None, "source": "Pit", "sink": "Site", "flow_value": 0.4}, "flow_value", (), None, 0.2),
    ],
)
def test_a_fraction_with_no_step_names_a_step_that_fits_all(changes, attribute, index, label, step):
    given = ARCS | {"capacities": None, "supplies": {"Pit": 2, "Site": -2}} | changes
    with pytest.raises(FractionError, match=f"must be a whole number. With step={step},") as raised:
        Instance(**given)
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.attribute, error.index, error.label, error.step) == (attribute, index, label, step)
    assert not Instance(**given, step=step).notes


def test_a_fraction_that_no_step_fits_is_offered_rounding():
    with pytest.raises(FractionError, match=r"No step fits all the amounts, but with step=0\.001 they are rounded"):
        Instance(**GRAVEL | {"capacities": [1 / 3, 2, 2], "step": None})


@pytest.mark.parametrize("step", [0, -0.5, math.nan, math.inf, "0.5", True, [0.5], 1 / 3, 1e-12, 5e-324, 10**400, 1j])
def test_a_bad_step_is_refused(step):
    with pytest.raises(InputError, match=r"^step is .*, but must be a (number above 0|decimal of at most 9 places)"):
        Instance(**GRAVEL | {"step": step})


@pytest.mark.parametrize("step", [Decimal("0.1"), Fraction(1, 10), np.float32(0.1), 0.3 / 3])
def test_a_step_may_be_any_kind_of_number(step):
    assert Instance(**GRAVEL | {"step": step}).step == 0.1


def test_what_ifs_keep_the_users_units():
    instance = Instance(**SAMPLE)
    closed = instance.without("Yard")
    assert (closed.capacities.tolist(), closed.min_supplies.tolist()) == ([0, 0, 0.7], [0.3, 0, 0])
    between = Instance(**GRAVEL).replace(source="Pit", sink="Site", flow_value=1.5)
    larger = [instance_of(with_scaled_demand(model_of(each), 1.2)) for each in (instance, between)]
    assert (larger[0].supplies, larger[1].flow_value) == ({"Pit": (math.inf,) * 2, "Site": (-1.8, -1.1)}, 1.8)


def test_extra_is_a_multiple_of_the_step():
    """Unless given, it is the least multiple from one unit up."""
    instance = Instance(**ARCS, capacities=[0.3, None, None], supplies={"Pit": 3, "Site": -3}, step=0.3)
    assert_frame_equal(rmcif.sensitivity(instance), rmcif.sensitivity(instance, extra=1.2))
    for extra, words in ((1, r"a multiple of the step, 0\.3"), (0, "at least the step"), ("1", "a number")):
        with pytest.raises(InputError, match=words):
            rmcif.sensitivity(instance, extra=extra)


@pytest.mark.parametrize("suffix", ["json", "npz"])
def test_version_3_opens_whole(tmp_path, suffix):
    """Both the sample and a file saved now do. JSON stays strict, with no bare Infinity."""
    instance = Instance(**SAMPLE)
    instance.write(tmp_path / f"saved.{suffix}")
    for copy in map(rmcif.read, (SAMPLES / f"version-3.{suffix}", tmp_path / f"saved.{suffix}")):
        for name in ATTRIBUTES:
            ours, theirs = getattr(copy, name), getattr(instance, name)
            np.testing.assert_equal(*(dict(x) if hasattr(x, "items") else x for x in (ours, theirs)), err_msg=name)
    if suffix == "json":
        assert json.loads((tmp_path / "saved.json").read_bytes(), parse_constant=pytest.fail)["version"] == 3


def test_what_works_in_whole_units_refuses_a_step_by_name(tmp_path):
    instance = Instance(**GRAVEL).replace(source="Pit", sink="Site", flow_value=1.5)
    plan = solve(instance).flow
    arguments = {"add": [[plan]], "center": [[plan]], "compose": [[], []], "harmonize": [plan, plan]}
    arguments |= {"cheapest": [], "with_value": []}
    for name in set(flows.__all__) - {"UnitFlow"}:
        with pytest.raises(InputError, match="does not take an instance with a step"):
            getattr(flows, name)(instance, *arguments.get(name, [plan]))
    for name in ("arcs.csv", "arcs.min"):
        with pytest.raises(InputError, match="cannot hold step"):
            instance.write(tmp_path / name)


def test_summaries_reports_and_plots_show_the_users_units(tmp_path):
    """With a step of 0.001, an amount in steps would read 1,125, and one cut short 1.1."""
    changes = {"capacities": [1.125, None, 0.7], "current": [0.8, 0.8, 0.7], "step": 0.001}
    result = solve(instance := Instance(**GRAVEL | changes))
    assert "1.5 units to send" in repr(instance)
    assert "sends 1.5 units" in str(result)
    assert "by 0.975 units in all" in str(result)
    assert ">1.125<" in result._repr_html_()

    result.report(tmp_path / "plan.html", {"Pit": (0, 0), "Yard": (1, 1), "Site": (2, 0)})
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    for words in (
        "Send 1.5 units from Pit to Site",
        "goes from 0.8 to 1.125",
        "1.125 of at most 1.125",
        "Handles: 1.125",
    ):
        assert words in page
    result.report(tmp_path / "plan.xlsx")
    header, busiest = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Lanes"].rows)[:2]
    cell = busiest[[each.value for each in header].index("Amount")]
    assert (cell.value, cell.number_format) == (1.125, "#,##0.000")

    axes = rmcif.plot.flow(result)
    assert {"1.125", "0.375"} <= {text.get_text() for text in axes.texts}
    assert "flow, up to 1.125" in axes.get_legend_handles_labels()[1]

    result.write(tmp_path / "plan.json")
    result.write(tmp_path / "plan.csv")
    saved = json.loads((tmp_path / "plan.json").read_bytes())["flow"]
    assert saved == pl.read_csv(tmp_path / "plan.csv")["flow"].to_list() == [1.125, 1.125, 0.375]


def test_the_command_line_takes_a_step(tmp_path, capsys):
    (tmp_path / "lanes.csv").write_text("tail,head,capacity,cost\nPit,Site,1,4\nPit,Site,9,7\n")
    reading = [str(tmp_path / "lanes.csv"), "--source", "Pit", "--sink", "Site", "--flow", "1.25"]
    assert main(["solve", *reading]) == 2
    assert "With --step 0.25," in capsys.readouterr().err
    assert main(["solve", *reading, "--step", "0.25"]) == 0
    assert "  0.25  Pit -> Site" in capsys.readouterr().out
    assert main(["sensitivity", *reading, "--step", "0.25", "--extra", "0.5"]) == 0
    assert "how much 0.5 more units would take off" in capsys.readouterr().out

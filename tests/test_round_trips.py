"""Whatever is saved reads back as what it was: instances, plans and workbook reports of seeded random models."""

import json
import random
import warnings

import numpy as np
import openpyxl
import polars as pl
import pytest

import rmcif

LABELS = [
    *("Leeds", "007", "7", "1.50", "1e3", "-4", "Total", "Average", "NA", "null", "None", "TRUE", "2024-01-05"),
    *("=A1", "+44", "'quoted", "@home", 'the "Hub"', "a,b", "a;b", "a\tb", "two\nlines", "A -> B", "# 3", "Köln"),
    *(
        "東京",
        "from",
        "to",
        "Amount",
        "closed",
        "inf",
        "<r>x</r>",
        "note: see the map",
        "12345678901234567890",
        "_x0041_",
    ),
]
HEADERS = [
    *("Carrier", "Mode", "Pallets", "Shipped last year", "Amount", "flow", "Flow", "Amount today", "Change", "Cost"),
    *("Average cost", "Capacity used", "Position in input", "arc", "tail", "To", "Notes", "^.*$", "Pallets today"),
]
ENDS = [("from", "to"), ("Von", "Nach"), ("Plant", "Store"), ("to", "from")]


def random_instance(seed, folder):
    """A feasible model with parallel lanes, and often ids, other columns, a step and a plan for today.

    A job states it, so that nothing here depends on how a table of lanes is guessed.
    """
    draw = random.Random(seed)
    names = draw.sample(LABELS if seed % 5 else ["1", "2", "3", "10", "20"], 4)
    is_assignment = seed % 7 == 0
    pairs = [(0, 2), (1, 3), (0, 3), (1, 2)] if is_assignment else [(0, 1), (1, 2), (2, 3), (0, 2), (1, 3)]
    pairs += draw.choices(pairs, k=draw.randint(1, 5))
    draw.shuffle(pairs)
    tail, head = draw.choice(ENDS)

    def numbers(most):
        return [draw.randint(1, most) for _ in pairs]

    lanes = {tail: [names[t] for t, _ in pairs], head: [names[h] for _, h in pairs]}
    lanes |= {"room": numbers(6), "dry": numbers(20), "wet": numbers(20)}
    shown = [header for header in draw.sample(HEADERS, draw.randint(0, 4)) if header.lower() not in (tail, head)]
    for header in shown:
        words = draw.choices([*draw.sample(LABELS, 3), None], k=len(pairs) - 1)
        lanes[header] = draw.choice([numbers(9), [n / 4 for n in numbers(9)], ["Acme", *words]])
    job = f'[tables]\nlanes = {{}}\n[[arcs]]\ntable = "lanes"\ntail = "{tail}"\nhead = "{head}"\n'
    job += 'capacity = "room"\ncost = ["dry", "wet"]\n'
    if draw.random() < 0.4:
        lanes["Lane id"] = draw.sample(draw.choice([LABELS, range(100), [f"{n:03}" for n in range(20)]]), len(pairs))
        job += 'id = "Lane id"\n'
        shown.append("Lane id")
    job += f"show = {json.dumps(shown)}\n" * bool(shown)
    (folder / "job.toml").write_text(job.replace("lanes = {}", 'lanes = { file = "lanes.parquet" }'))
    pl.DataFrame(lanes).write_parquet(folder / "lanes.parquet")
    if is_assignment:
        model = {"supplies": dict(zip(names, [1, 1, -1, -1], strict=True))}
    else:
        model = {"source": names[0], "sink": names[3], "flow_value": draw.choice(["max"] * 5 + [1, 1, 0])}
        model |= {"step": 0.5} if draw.random() < 0.3 else {}
    if draw.random() < 0.4:
        model["current"] = [n - 1 for n in numbers(2)]
    return rmcif.read(folder / "job.toml", **model)


@pytest.mark.filterwarnings("error::rmcif.InputWarning")
@pytest.mark.parametrize("seed", range(60))
def test_what_is_saved_reads_back_the_same(seed, tmp_path):
    instance = random_instance(seed, tmp_path)
    result = rmcif.solve(instance, "regret", threads=1)
    networks = [instance]
    for name in ("instance.json", "instance.npz"):
        instance.write(tmp_path / name)
        networks.append(again := rmcif.read(tmp_path / name))
        for attribute in ("tails", "heads", "capacities", "costs", "scenario_names", "supplies", "current", "step"):
            assert np.array_equal(getattr(again, attribute), getattr(instance, attribute)), (name, attribute)
        assert rmcif.evaluate(again, result.flow).arcs().rows() == result.arcs().rows(), name

    result.report(tmp_path / "report.xlsx")
    for network in networks:
        assert rmcif.evaluate(network, tmp_path / "report.xlsx").flow.tolist() == result.flow.tolist()
    assert instance.replace(current=tmp_path / "report.xlsx").current.tolist() == result.flow.tolist()
    for name in ("plan.csv", "plan.tsv", "plan.xlsx", "plan.parquet", "plan.json"):
        result.write(tmp_path / name)
        assert rmcif.evaluate(instance, tmp_path / name).flow.tolist() == result.flow.tolist(), name

    if instance.step is None and instance.current is None:
        demand = {name: getattr(instance, name) for name in ("supplies", "source", "sink", "flow_value")}
        demand = {"supplies": instance.supplies} if instance.source is None else demand
        for name in ("arcs.csv", "arcs.xlsx", "arcs.parquet"):
            instance.write(tmp_path / name)
            with warnings.catch_warnings(action="ignore"):  # labels such as 007 and 7 are rightly doubted
                again = rmcif.read(tmp_path / name, **demand)
            for attribute in ("tails", "heads", "capacities", "costs", "scenario_names"):
                assert np.array_equal(getattr(again, attribute), getattr(instance, attribute)), (name, attribute)


def twins(**columns):
    """Two lanes from A to B, of which the best plan loads the second more: 4 and 8."""
    lanes = pl.DataFrame({"from": ["A", "A"], "to": ["B", "B"], "dry": [1, 6], "wet": [9, 2]} | columns)
    return lanes, {"supplies": {"A": 12, "B": -12}, "scenarios": ["dry", "wet"]}


@pytest.mark.parametrize("header", ["Shipped last year", "Pallets", "Amount", "Flow"])
def test_a_column_of_the_input_is_not_taken_for_a_reports_plan(header, tmp_path):
    lanes, model = twins(**{header: [11, 1]})
    instance = rmcif.Instance.from_frame(lanes, **model)
    rmcif.solve(instance, threads=1).report(tmp_path / "report.xlsx")
    assert rmcif.evaluate(instance, tmp_path / "report.xlsx").flow.tolist() == [4, 8]


@pytest.mark.parametrize("header", ["id", "carrier"])
@pytest.mark.parametrize("values", [[1.5, None], [7, None], [0.1 + 0.2, 1 / 3], [10**17, 10**17 + 1], [True, False]])
def test_a_report_reads_back_whatever_tells_its_lanes_apart(header, values, tmp_path):
    lanes, model = twins(**{header: values})
    instance = rmcif.Instance.from_frame(lanes, **model)
    rmcif.solve(instance, threads=1).report(tmp_path / "report.xlsx")
    assert rmcif.evaluate(instance, tmp_path / "report.xlsx").flow.tolist() == [4, 8]


@pytest.mark.parametrize("name", ["matrix.json", "matrix.npz"])
@pytest.mark.parametrize("places", [["x", "y"], [1, 2]])
def test_a_saved_matrix_keeps_the_names_that_are_on_both_sides(name, places, tmp_path):
    matrix = rmcif.Instance.from_matrix([[1, 5], [4, 2]], [3, 4], [2, 5], origins=places, destinations=places)
    matrix.write(tmp_path / name)
    (result := rmcif.solve(matrix, threads=1)).report(tmp_path / "report.xlsx")
    assert rmcif.evaluate(rmcif.read(tmp_path / name), tmp_path / "report.xlsx").to_frame().equals(result.to_frame())


def test_a_report_follows_the_carriers_when_the_lanes_are_reordered(tmp_path):
    lanes, model = twins(carrier=["Acme", "Bolt"])
    rmcif.solve(rmcif.Instance.from_frame(lanes, **model), threads=1).report(tmp_path / "report.xlsx")
    reordered = rmcif.Instance.from_frame(lanes.reverse(), **model)
    assert rmcif.evaluate(reordered, tmp_path / "report.xlsx").flow.tolist() == [8, 4]


def test_a_plan_in_json_follows_its_lanes_when_they_are_reordered(tmp_path):
    lanes, model = twins(carrier=["Acme", "Bolt"])
    lanes = pl.concat([lanes, lanes.head(1).with_columns(to=pl.lit("C"))])
    rmcif.solve(rmcif.Instance.from_frame(lanes, **model), threads=1).write(tmp_path / "plan.json")
    reordered = rmcif.Instance.from_frame(lanes[[1, 2, 0]], **model)
    assert rmcif.evaluate(reordered, tmp_path / "plan.json").flow.tolist() == [8, 0, 4]


def test_a_report_keeps_the_order_of_parallel_lanes_when_another_lane_is_added(tmp_path):
    lanes, model = twins()
    rmcif.solve(rmcif.Instance.from_frame(lanes, **model), threads=1).report(tmp_path / "report.xlsx")
    back = pl.DataFrame({"from": ["B"], "to": ["A"], "dry": [1], "wet": [1]})
    wider = rmcif.Instance.from_frame(pl.concat([back, lanes]), **model)
    assert rmcif.evaluate(wider, tmp_path / "report.xlsx").flow.tolist() == [0, 4, 8]


def test_a_report_without_positions_opens_with_a_doubt_about_parallel_lanes(tmp_path):
    """Earlier releases wrote such reports."""
    lanes, model = twins()
    instance = rmcif.Instance.from_frame(lanes, **model)
    rmcif.solve(instance, threads=1).report(tmp_path / "report.xlsx")
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    book["Lanes"].delete_cols(book["Lanes"].max_column)
    book.save(tmp_path / "report.xlsx")
    with pytest.warns(rmcif.InputWarning, match="loads may be swapped"):
        assert sorted(rmcif.evaluate(instance, tmp_path / "report.xlsx").flow) == [4, 8]


def test_a_result_in_json_keeps_the_carriers_and_ids(tmp_path):
    lanes, model = twins(id=["L1", "L2"], carrier=["Acme", None])
    rmcif.solve(rmcif.Instance.from_frame(lanes, **model), threads=1).write(tmp_path / "plan.json")
    saved = json.loads((tmp_path / "plan.json").read_text())
    assert saved["arc_columns"] == {"id": ["L1", "L2"], "carrier": ["Acme", None]}
    assert (saved["arc_id"], saved["flow"]) == ("id", [4, 8])


@pytest.mark.parametrize(
    "keys", [{"arc_columns": []}, {"arc_columns": {"id": [1, 2]}}, {"arc_columns": {"id": [[1]]}}, {"arc_id": "id"}]
)
def test_saved_columns_that_do_not_fit_the_arcs_are_refused(keys, tmp_path):
    (tmp_path / "lanes.json").write_text(json.dumps({"tails": ["A"], "heads": ["B"], "costs": [1]} | keys))
    with pytest.raises(rmcif.InputError, match="arc_columns"):
        rmcif.read(tmp_path / "lanes.json", supplies={"A": 1, "B": -1})

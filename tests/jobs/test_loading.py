"""What each key of a job means. The data is made up, and the expected values are worked out by hand."""

import json
import math
import pickle
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import rmcif
from rmcif import InputError, InputWarning
from rmcif.cli import main

UNLIMITED = 2**63 - 1
OUTLOOK = """
[tables.outlook]
rows = [{ name = "low", odds = 3, diesel = 0.1 }, { name = "high", odds = 1, diesel = 0.35 }]
[scenarios]
table = "outlook"
scenario = "name"
probability = "odds"
"""


def arcs(instance):
    return list(zip(instance.tails.tolist(), instance.heads.tolist(), strict=True))


def test_headers_numbers_and_empty_cells(job):
    instance = rmcif.read(job(arcs='cost = "Rate"\ncapacity = "Max"\nlower = 1\nshow = ["Carrier"]'))
    assert (instance.costs.tolist(), instance.capacities.tolist()) == ([[4, 6, 3]], [8, UNLIMITED, 5])
    assert (dict(instance.supplies), instance.surplus) == ({"Mill": 20, "Works": 20, "York": -6, "Hull": -9}, True)
    result = rmcif.solve(instance)
    assert (result.objective, result.arcs()["Carrier"].to_list()) == (24 + 24 + 15, ["Acme", "Acme", "Brisk"])


def test_a_formula_is_worked_out_for_each_scenario_in_exact_decimals(job):
    instance = rmcif.read(job(OUTLOOK, arcs='cost = "Rate + Miles * diesel + 0.2"'))
    assert (instance.scenario_names, instance.probabilities.tolist()) == (("low", "high"), [0.75, 0.25])
    assert instance.costs.tolist() == [[5.2, 8.2, 3.7], [7.7, 13.2, 4.95]]


@pytest.mark.parametrize(
    ("formula", "costs"),
    [
        ("Miles / 4", [2.5, 5, 1.25]),
        ("GREATEST(5, Rate)", [5, 6, 5]),
        ("CASE Carrier WHEN 'Acme' THEN 1 ELSE Rate END", [1, 1, 3]),
        ("COALESCE(Max, 99)", [8, 99, 5]),
        ("CASE WHEN \\\"To\\\" = 'York' THEN Max ELSE 0 END", [8, 0, 0]),
        ("lanes.Rate * 2", [8, 12, 6]),
        ("IF(Carrier LIKE 'B%', inf, 1)", [1, 1, math.inf]),
        ("IF(Carrier = 'O''Neil', 0, row)", [2, 3, 4]),
        ("IF(Miles IN (5, 10), -1, 1) * Rate", [-4, 6, -3]),
        ("Miles * 1000000000000 * 1000000000000 / 1e24", [10, 20, 5]),
    ],
)
def test_formulas(job, formula, costs):
    assert rmcif.read(job(arcs=f'cost = "{formula}"')).costs.tolist() == [costs]


def test_a_list_of_headers_is_a_scenario_each_and_a_single_value_holds_in_all(job):
    more = '[[arcs]]\ntable = "plants"\ntail = "Plant"\nhead = "\'York\'"\ncost = 50'
    instance = rmcif.read(job(more, arcs='cost = "Miles:Rate"'))
    assert instance.scenario_names == ("Miles", "Rate")
    assert instance.costs.tolist() == [[10, 20, 5, 50, 50], [4, 6, 3, 50, 50]]


def test_pairs_within_reach(job):
    block = '[[arcs]]\npairs = ["plants", "shops"]\nwhere = "km < 50"\ntail = "Plant"\nhead = "Shop"\ncost = "miles"'
    instance = rmcif.read(job(block, arcs=""))
    assert arcs(instance) == [("Mill", "York"), ("Works", "York"), ("Works", "Hull")]
    # The spherical law of cosines, which the loader does not use.
    a, b, across = map(math.radians, (53.8, 53.96, 0.47))
    angle = math.acos(math.sin(a) * math.sin(b) + math.cos(a) * math.cos(b) * math.cos(across))
    assert instance.costs[0, 0] == pytest.approx(angle * 6371.0088 / 1.609344)


def test_pairs_are_the_same_in_any_number_of_parts(job, monkeypatch):
    block = '[[arcs]]\npairs = ["plants", "shops"]\ntail = "Plant"\nhead = "Shop"\ncost = "shops.Lat * diesel"\n'
    whole = rmcif.read(job(block + OUTLOOK, arcs=""))
    monkeypatch.setattr("rmcif.io.load.choosing._PAIRS_AT_A_TIME", 1)
    assert rmcif.read("job.toml").costs.tolist() == whole.costs.tolist()
    assert whole.costs.shape == (2, 4)


CARD = "Carrier,Band,Price\nAcme,near,1\nAcme,far,2\nBrisk,near,3\nBrisk,near,3\n"
BY_BAND = """cost = "Price"
lookup = { card = { Carrier = "Carrier", "IF(Miles > 15, 'far', 'near')" = "Band" } }"""


def test_a_lookup_takes_two_keys_and_rows_that_agree(job):
    instance = rmcif.read(job('[tables.card]\nfile = "card.csv"', arcs=BY_BAND, card=CARD))
    assert instance.costs.tolist() == [[1, 2, 3]]


@pytest.mark.parametrize(
    ("card", "message"),
    [
        (CARD.replace("Acme,far", "Acme,Far"), r"lanes\.csv: Row 3: the table 'card' has no row for 'Acme' and 'far'"),
        (
            CARD + "Acme,near,7\n",
            r"Two rows for 'Acme' and 'near' differ\. card\.csv: Row 2.* is 1\. card\.csv: Row 6.* is 7",
        ),
        (CARD.replace("far,2", "far,two"), r"cost: card\.csv: Row 3, column 'Price' is 'two'"),
    ],
)
def test_a_lookup_must_find_one_answer(job, card, message):
    with pytest.raises(InputError, match=rf"^job\.toml: \[\[arcs\]\] 1.*{message}"):
        rmcif.read(job('[tables.card]\nfile = "card.csv"', arcs=BY_BAND, card=card))


def test_a_row_that_is_ruled_out_needs_no_match_and_no_number(job):
    lanes = "From,To,Carrier,Miles,Status\nMill,York,Acme,9,\nMill,Hull,Nobody,far,Closed\nWorks,Hull,Brisk,1,Open\n"
    keys = f"{BY_BAND}\nwhere = \"Status <> 'Closed' AND Price > 0\""
    instance = rmcif.read(job('[tables.card]\nfile = "card.csv"', arcs=keys, card=CARD, lanes=lanes))
    assert instance.costs.tolist() == [[1, 3]]


def test_a_lookup_by_scenario(job):
    card = "Carrier,Case,Price\nAcme,low,1\nAcme,high,2\nBrisk,low,3\nBrisk,high,4\n"
    keys = 'cost = "Price"\nlookup = { card = { Carrier = "Carrier", name = "Case" } }'
    instance = rmcif.read(job(OUTLOOK + '[tables.card]\nfile = "card.csv"', arcs=keys, card=card))
    assert instance.costs.tolist() == [[1, 1, 3], [2, 2, 4]]


ORDERS = """
[parameters]
product = "Flour"
[tables]
lanes = { file = "lanes.csv" }
orders = { file = "orders_*.csv" }
[[vertices]]
table = "orders"
where = "Item = product"
vertex = "Shop"
scenario = "file"
demand = "Sacks"
sum = true
[[arcs]]
table = "lanes"
tail = "From"
head = "To"
cost = "Rate"
[model]
shortage = 50
supplies = { Mill = 99 }
[cases.Bran]
parameters = { product = "Bran" }
shortage = 60
close = ["Mill>York"]
criterion = "expected"
"""
MONTHS = {
    "orders_2": "Shop,Item,Sacks\nYork,Flour,2\nYork,Flour,3\nHull,Flour,4\nHull,Bran,1\n",
    "orders_10": "Sacks;Item;Shop\n6;Flour;York\n7;Bran;Hull\n",
}


def test_order_lines_are_stacked_filtered_and_summed(job):
    instance = rmcif.read(job(ORDERS, **MONTHS))
    assert instance.scenario_names == ("orders_2", "orders_10")
    assert dict(instance.supplies) == {"Mill": (99, 99), "York": (-5, -6), "Hull": (-4, 0)}


def test_a_case_a_parameter_and_a_flag_overrule_in_turn(job):
    bran = rmcif.read(job(ORDERS, **MONTHS), case="Bran")
    assert (bran.supplies["Hull"], bran.shortage, bran.capacities[0]) == ((-1, -7), 60, 0)
    assert (rmcif.solve(bran).criterion, rmcif.solve(bran, "regret").criterion) == ("expected", "deviation")
    assert rmcif.solve(pickle.loads(pickle.dumps(bran))).criterion == "expected"
    again = rmcif.read("job.toml", case="Bran", parameters={"product": "Flour"}, shortage=70)
    assert (again.supplies["Hull"], again.shortage) == ((-4, 0), 70)
    assert rmcif.read("job.toml", scenarios=["orders_10"]).supplies["York"] == -6


def test_without_sum_rows_must_agree_and_none_may_lack(job):
    with pytest.raises(InputError, match=r"demand: orders_2\.csv: Row 3, .*gives 'York' another demand.*sum = true"):
        rmcif.read(job(ORDERS.replace("sum = true", ""), **MONTHS))
    with pytest.raises(InputError, match=r"'Hull', which has no demand in scenario 'orders_10'"):
        rmcif.read(
            job(
                ORDERS.replace("sum = true", ""),
                **MONTHS | {"orders_2": "Shop,Item,Sacks\nHull,Flour,4\nYork,Flour,1\n"},
            )
        )


def test_a_stacked_file_that_lacks_a_column_is_named(job):
    with pytest.raises(InputError, match=r"orders_10\.csv: There is no column 'Sacks'"):
        rmcif.read(job(ORDERS, **MONTHS | {"orders_10": MONTHS["orders_10"].replace("Sacks", "Bags")}))


def test_tables_give_way_to_frames_and_other_files(job):
    Path("next.csv").write_text("Shop;Orders;Lat;Lon\nYork;1;53,9;-1\nHull;2;53,7;0\n")
    lanes = pd.DataFrame({"From": ["Mill", "Mill"], "To": ["York", "Hull"], "Rate": [7, 8]})
    instance = rmcif.read(job(arcs='cost = "Rate"'), tables={"lanes": lanes, "shops": "next.csv"})
    assert rmcif.solve(instance).objective == 23


def test_tables_given_beside_a_job_replace_its_own(job):
    job(OUTLOOK, arcs='cost = "Rate + diesel"', wanted="shop,demand\nYork,1\n", today="from,to,loads\nMill,York,3\n")
    Path("odds.csv").write_text("scenario,probability\nhigh,4\nlow,1\n")
    instance = rmcif.read("job.toml", demands="wanted.csv", current="today.csv", probabilities="odds.csv")
    assert dict(instance.supplies) == {"Mill": 20, "Works": 20, "York": -1}
    assert (instance.current.tolist(), instance.probabilities.tolist()) == ([3, 0, 0], [0.2, 0.8])
    assert rmcif.read("job.toml", source="Mill", sink="Hull", flow_value=2).supplies is None


def test_a_matrix_and_two_tables_on_one_sheet(job):
    book = openpyxl.Workbook()
    for row in [
        ["Tonnes"],
        [],
        [None, None, "York", "Hull", None, "Site", "t"],
        [None, "Mill", 2, None, None, "Mill", 4],
    ]:
        book.active.append(row)
    for row in [[None, "Works", 3, 1.5, None, "Works", 9], [*[None] * 5, "York", -5.5], [*[None] * 5, "Hull", -2]]:
        book.active.append(row)
    book.save("book.xlsx")
    text = """
    [tables]
    km = { file = "book.xlsx", range = "B3:D5", unpivot = { columns = "York:Hull", name = "To", value = "km" } }
    sites = { file = "book.xlsx", range = "F3:G" }
    [[vertices]]
    table = "sites"
    vertex = "Site"
    supply = "t"
    [[arcs]]
    table = "km"
    tail = "column_1"
    head = "To"
    cost = "km"
    [model]
    surplus = true
    """
    with pytest.raises(
        InputError, match=r"supply: book\.xlsx: Row 6, column 't' is -5\.5.*step = 0\.5 under \[model\]"
    ):
        rmcif.read(job(text))
    result = rmcif.solve(rmcif.read(job(text + "step = 0.5")))
    assert (result.flow.tolist(), result.objective) == ([4, 1.5, 2], 15.5)


def test_a_file_with_no_header_and_labels_with_zeros(job):
    text = '[tables]\nt = { file = "t.csv", header = 0 }\n[[arcs]]\ntable = "t"\ntail = "column_1"\nhead = "column_2"\n'
    instance = rmcif.read(job(text + 'cost = "column_3:"', t="007,7,1,2\n7,070,3,4\n"), supplies={})
    assert (instance.vertices, instance.costs.tolist()) == (("007", "7", "070"), [[1, 3], [2, 4]])


def test_todays_plan_adds_up_and_must_name_real_arcs(job):
    today = (
        '[tables.today]\nfile = "today.csv"\n[[current]]\ntable = "today"\ntail = "a"\nhead = "b"\nid = "c"\nflow = "n"'
    )
    rows = "a,b,c,n\nMill,York,Acme,2\nMill,York,Acme,4\nWorks,Hull,Brisk,9\n"
    assert rmcif.read(job(today, arcs='cost = 1\nid = "Carrier"', today=rows)).current.tolist() == [6, 0, 9]
    with pytest.raises(InputError, match=r"\[\[current\]\] 1: today\.csv: Row 4: none of .* this row's id"):
        rmcif.read(job(today, arcs='cost = 1\nid = "Carrier"', today=rows.replace("Brisk", "Acme")))


def test_a_vertex_on_no_arc(job):
    shops = "Shop,Orders,Lat,Lon\nYork,6,0,0\nHULL,9,0,0\n"
    with pytest.raises(InputError, match=r"Row 3, column 'Shop' is 'HULL', which is not in the network.*'Hull'"):
        rmcif.read(job(arcs="cost = 1", shops=shops))
    with pytest.warns(InputWarning, match="'HULL', which is on no arc. Is it 'Hull'"):
        assert rmcif.solve(rmcif.read("job.toml", shortage=10)).objective == 6 + 90


def test_a_vertex_s_own_price_comes_before_the_model_s(job):
    block = '[[vertices]]\ntable = "shops"\nwhere = "Shop = \'York\'"\nvertex = "Shop"\nshortage = 0.5\n'
    instance = rmcif.read(job(block + '[model]\nshortage = "2 * fine"', arcs="cost = 9", top="parameters.fine = 2"))
    assert rmcif.solve(instance).objective == 6 * 0.5 + 9 * 4


def test_a_filter_that_leaves_no_demand_is_not_passed_over(job):
    with pytest.warns(InputWarning, match="nothing to send"):
        rmcif.read(job(ORDERS, **MONTHS), parameters={"product": "Flor"})


def test_names_are_shown_beside_the_labels(job):
    block = '[[vertices]]\ntable = "shops"\nvertex = "Shop"\nname = "UPPER(Shop)"\nshow = ["Orders"]'
    table = rmcif.solve(rmcif.read(job(block, arcs="cost = 1"))).vertices()
    assert table.select("vertex", "name", "Orders").rows()[:2] == [("Mill", None, None), ("York", "YORK", 6)]


@pytest.mark.parametrize("command", ["solve", "compare", "sensitivity", "study", "evaluate plan.csv", "export m.lp"])
def test_every_command_takes_a_job_and_its_options(job, command, capsys):
    job(ORDERS + '[solve]\ncriterion = "cvar"\nalpha = 0.5\ngap = 0', plan="from,to,n\nMill,Hull,1\n", **MONTHS)
    name, *rest = command.split()
    options = ["--case", "Bran", "--param", "product=Flour", "--table", "orders=orders_2.csv"]
    assert main([name, "job.toml", *rest, *options]) == 0
    assert capsys.readouterr().err == ""


def test_a_flag_overrules_the_job_s_solve(job, capsys):
    job('[solve]\ncriterion = "cvar"\nalpha = 0.5\ngap = 0', arcs='cost = "Miles:Rate"')
    for flags, wanted in ([], ("cvar", "auto")), (["--criterion", "regret", "--method", "ls-1"], ("deviation", "ls-1")):
        assert main(["solve", "job.toml", "--json", *flags]) == 0
        found = json.loads(capsys.readouterr().out)
        assert (found["criterion"], found["method"]) == wanted


def test_no_output_replaces_a_job_s_table(job, capsys):
    assert main(["solve", job(arcs="cost = 1"), "-o", "shops.csv"]) == 2
    assert "input file" in capsys.readouterr().err


def test_the_shared_jobs(shared):
    answers = json.loads((shared / "jobs/answers.json").read_text(encoding="utf-8"))
    for name, answer in ((name, answer) for name, answer in answers.items() if "needs" not in answer):
        path = shared / "jobs" / name / "job.toml"
        if "refused" in answer:
            with pytest.raises(InputError, match=answer["refused"]):
                rmcif.read(path)
            continue
        for case, objective in {None: answer["objective"], **answer.get("cases", {})}.items():
            assert np.isclose(rmcif.solve(rmcif.read(path, case=case), gap=0).objective, objective, rtol=1e-8), name


LINES = '[tables.lines]\nfile = "lines.csv"\n[[vertices]]\ntable = "lines"\nvertex = "Shop"\nsum = true\n'


@pytest.mark.parametrize(
    ("keys", "mended", "message"),
    [
        (
            """demand = 1\nwhere = "State <> 'Off'" """,
            """demand = 1\nwhere = "UPPER(State) <> 'OFF'" """,
            "Row 3, column 'State' is 'off', which does not match 'Off'",
        ),
        ('demand = "Loads"', 'demand = "COALESCE(Loads, 0)"', "Row 4, column 'Loads' is 'n/a', and was counted as 0"),
    ],
)
def test_a_slip_in_order_lines_gets_a_warning_whose_advice_works(job, keys, mended, message):
    lines = "Shop,Loads,State\nHull,1,On\nHull,2,off\nHull,n/a,Off\n"
    with pytest.warns(InputWarning, match=message):
        rmcif.read(job(LINES + keys, arcs="cost = 1", lines=lines))
    rmcif.read(job(LINES + mended, arcs="cost = 1", lines=lines), strict=True)


def test_notes_tell_of_rows_left_out_and_of_a_row_pasted_twice(job):
    lanes = "From,To,Max\nMill,York,8\nMill,Hull,9\nWorks,Hull,1\nMill,York,8\n"
    text = " ".join(
        str(rmcif.read(job(arcs='cost = 1\ncapacity = "Max"\nwhere = "Max > 1"', lanes=lanes)).notes).split()
    )
    assert "where keeps 3 of 4 rows" in text
    assert "'Mill' -> 'York' is the same in row 2 and row 5" in text


def test_digits_that_a_formula_cuts_from_text_are_a_number(job):
    assert rmcif.read(job(arcs='cost = "LEFT(Miles, 1)"')).costs.tolist() == [[1, 2, 5]]


def test_a_row_of_sums_is_no_scenario_in_silence(job):
    text = """[[vertices]]\ntable = "days"\nvertex = "'Mill'"\nscenario = "Day"\ncost = "n"\n"""
    text += '[tables.days]\nfile = "days.csv"\n{}'
    days = "Day,n\nMon,1\nTue,1\nTotal,1\n"
    assert "skip = ['Total']" in " ".join(rmcif.read(job(text.format(""), arcs="cost = 1", days=days)).notes)
    assert rmcif.read(job(text.format("skip = ['Total']"), arcs="cost = 1", days=days)).scenario_names == ("Mon", "Tue")

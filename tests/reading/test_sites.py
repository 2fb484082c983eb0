"""Tables of vertices, of demand and of plans, and the checks on a network's sense."""

from pathlib import Path

import pandas as pd
import pytest

import rmcif
from rmcif import InputError, InputWarning

LANES = "Lane ID,From,To,Carrier,dry,wet\nL1,A,X,Acme,1,4\nL2,A,X,Brisk,3,2\nL3,A,Y,Acme,2,2\nL4,B,Y,Acme,5,1\n"
SUPPLIES = {"A": 8, "B": 2, "X": -6, "Y": -4}


@pytest.fixture
def read(file):
    def read(lanes=LANES, **keywords):
        tables = {name: file(f"{name}.csv", text) for name, text in keywords.items() if "\n" in str(text)}
        return rmcif.read(file("lanes.csv", lanes), **{"supplies": SUPPLIES} | keywords | tables)

    return read


@pytest.mark.parametrize(
    "table",
    [
        "site,Surplus,Shortage\nA,8,\nB,2,\nX,,6\nY,,4\n",
        "site,Pallets\nA,8\nB,2\nX,6\nY,4\n",
        "site,Zork,Grue\nA,8,\nB,2,\nX,,6\nY,,4\n",
        "Staff,site,Spare cars,Cars short\n3,A,8,\n5,B,2,\n1,X,,6\n9,Y,,4\n,Total,10,10\n",
    ],
)
def test_supply_and_demand_under_any_header(table, read):
    assert dict(read(supplies=table).supplies) == SUPPLIES


@pytest.mark.parametrize("header", ["stock", "orders", "production", "Zork"])
def test_a_signed_supply_says_it_all(header, read):
    with pytest.warns(InputWarning, match=f"'{header}', left out"):
        instance = read(supplies=f"site,supply,{header}\nA,8,50\nB,2,60\nX,-6,7\nY,-4,9\n")
    assert (dict(instance.supplies), instance.surplus) == (SUPPLIES, False)


def test_a_store_s_least_amount_is_no_supply(read):
    with pytest.warns(InputWarning, match="No arc leaves 'X', 'Y', so a least amount"):
        instance = read(supplies="site,min,max supply,demand\nA,1,8,\nB,1,2,\nX,2,,6\nY,2,,4\n")
    assert (dict(instance.supplies), dict(instance.min_supplies)) == (SUPPLIES, {"A": 1, "B": 1})


def test_a_guessed_direction_is_settled_before_a_capacity_is_read(read):
    instance = read("Store,Depot,cost\nX,A,1\nY,A,2\n", supplies="site,stock,capacity,demand\nX,4,,\nY,4,,\nA,,9,5\n")
    assert (instance.heads.tolist(), dict(instance.throughput)) == (["A", "A"], {"A": 9})


def test_places_that_only_have_room_take_what_there_is(read):
    result = rmcif.solve(read(supplies="site,supply,capacity\nA,8,\nB,2,\nX,,9\nY,,3\n"))
    assert (result.flow.sum(), result.flow[2:].sum() <= 3) == (10, True)
    with pytest.warns(InputWarning, match="as much as can be of the 10 units"):
        read(supplies="site,supply,capacity\nA,8,\nB,2,\nX,,5\nY,,3\n")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("site,supply\nA,8\nB,2\nX,-6\nYY,-4\n", "Row 5, column 'site' is 'YY'.*Did you mean 'Y'"),
        ("site,supply\nA,8\nB,two\nX,-6\nY,-4\n", "Row 3, column 'supply' is 'two'"),
        ("site,supply\nA,8\nB,2\nX,-6\nA,-4\n", "Rows 2 and 5 both give the vertex 'A'"),
        ("site,supply,throughput\nA,8,\nB,2,-3\nX,-6,\nY,-4,\n", "Row 3, column 'throughput' is -3"),
    ],
)
def test_a_fault_in_a_vertex_table_has_its_file_and_row(table, message, read):
    with pytest.raises(InputError, match=rf"^supplies\.csv: {message}"):
        read(supplies=table)


def test_a_supply_on_no_arc(read):
    with pytest.warns(InputWarning, match="Row 4, column 'site' is 'Quarry', which is on no arc"):
        read(supplies="site,stock,demand\nA,9,\nB,9,\nQuarry,9,\nX,,6\nY,,4\n")


@pytest.mark.parametrize(
    "table",
    [
        "store,wet,dry\nY,5,3\nX,7,6\n",
        "store,Demand (wet),Demand (dry),Average\nY,5,3,4\nX,7,6,6.5\n",
        "scenario,X,Y\nwet,7,5\ndry,6,3\n",
        "store,scenario,demand\nY,wet,5\nX,dry,6\nX,wet,7\nY,dry,3\n",
    ],
)
def test_demand_is_matched_to_the_costs_by_name(table, read):
    supplies = read(supplies="plant,capacity\nA,9\nB,9\n", demands=table, shortage=9).supplies
    assert (list(supplies["X"]), list(supplies["Y"])) == ([-6, -7], [-3, -5])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("store,dry,wet,snow,shortage\nX,1,2,3,9\n", "'snow' is here, but not among the costs'"),
        ("store,scenario,demand,shortage\nX,dry,1,9\n", "The costs have the scenario 'wet'"),
        ("store,dry,wet,shortage\nX,1,2,9\nY,1,2,-9\n", "Row 3, column 'shortage' is -9.*negative"),
        ("store,dry,wet\nX,1,2\n", "'X' differs by scenario.*shortage"),
        ("store,dry,wet,shortage\nX,1,-2,9\n", "Row 2, column 'wet' is negative"),
    ],
)
def test_faults_in_demand(table, message, read):
    with pytest.raises(InputError, match=rf"demands\.csv.*{message}"):
        read(supplies="plant,capacity\nA,9\nB,9\n", demands=table)


def test_a_price_of_unknown_kind_beside_demand(read):
    with pytest.warns(InputWarning, match="'Binning cost' was taken for the cost of each unit that arrives"):
        read(supplies="plant,capacity\nA,9\n", demands="store,dry,wet,Binning cost\nX,1,2,3\n", shortage=9)


@pytest.mark.parametrize(
    "table",
    [
        "Origin,Destination,Carrier,Whatever\nB,Y,Acme,2\nA,X,Brisk,6\n",
        "From,To,Carrier,Weekly loads,Rate,Spend\nB,Y,Acme,2,5,10\nA,X,Brisk,6,3,18\nTotal,,,8,,28\n",
        "Lane ID,Pallets\nL4,2\nL2,6\n",
        "tail,head,flow\nA,X,0\nA,X,6\nB,Y,2\n",
    ],
)
def test_today_s_plan_as_people_keep_it(table, read):
    assert read(current=table).current.tolist() == [0, 6, 0, 2]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,X,6", "Row 2: the network has 2 arcs 'A' -> 'X'.*carrier"),
        ("B,Y,2\nB,X,1", "Row 3: the network has no arc 'B' -> 'X'"),
        ("B,Y,2\nA,Y,1\nB,Y,1", "Row 2 and row 4 both give the arc 'B' -> 'Y'"),
        ("B,Y,2.5", "Row 2, column 'Pallets' is 2.5"),
    ],
)
def test_faults_in_a_plan(rows, message, read):
    with pytest.raises(InputError, match=rf"^current\.csv: {message}"):
        read(current=f"From,To,Pallets\n{rows}\n")


def test_tables_for_evaluate_and_initial(read, file):
    instance = read()
    plan = file("plan.csv", "Lane ID,Pallets\nL4,2\nL3,2\nL2,6\n")
    later = pd.DataFrame({"From": [*"BAAA"], "To": [*"YYXX"], "Carrier": ["Acme", "Acme", "Brisk", "Acme"]})
    assert rmcif.evaluate(instance, plan).scenario_costs.tolist() == [32, 18]
    assert rmcif.evaluate(instance, plan, costs=later.assign(cost=[1, 10, 100, 1000])).objective == 622
    best = rmcif.solve(instance, initial=plan)
    assert rmcif.evaluate(instance, best.arcs()).objective == best.objective == 26


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("s,St. Ives,1\nSt Ives,t,1", "'St. Ives' and 'St Ives'"),
        ("s,Orléans,1\nORLEANS,t,1", "'Orléans' and 'ORLEANS'"),
        ("s,Bristl,1\ns,Bristol,2\nBristol,t,1", r"'Bristl' \(row 3\) has no arc out.*'Bristol'"),
        ("s,t,9", "Rows 2 and 3 are the same"),
    ],
)
def test_a_network_that_makes_no_sense(rows, message, read):
    with pytest.warns(InputWarning, match=rf"^lanes\.csv: .*{message}") as caught:
        read(f"from,to,cost\ns,t,9\n{rows}\n", supplies={"s": 1, "t": -1})
    assert Path(caught[0].filename).parent == Path(__file__).parent


def test_dead_ends_and_numbered_names_are_normal(read):
    rows = "s,t,9\ns,Mill Lane,1\ns,Hub A,1\ns,Hub B,1\nHub B,t,1\ns,Store 11,1\ns,Store 1,1\nStore 1,t,1"
    assert len(read(f"from,to,cost\n{rows}\n", supplies={"s": 1, "t": -1}).tails) == 8


@pytest.mark.parametrize("cells", [("big", "small"), (10.5, 20.5)])
def test_a_capacity_that_is_no_amount_is_left_out_with_a_warning(cells, read):
    with pytest.warns(InputWarning, match="Row 2, column 'capacity' .* left out"):
        instance = read(supplies="site,supply,capacity\nA,8,{}\nB,2,{}\nX,-6,\nY,-4,\n".format(*cells))
    assert (dict(instance.supplies), instance.throughput) == (SUPPLIES, None)


def test_two_alike_headers_do_not_push_out_a_third_scenario_of_demand(read):
    lanes, demands = "From,To,Cost\nA,X,1\nA,Y,2\n", "store,Best case,Likely,Worst case\nX,1,2,4\nY,2,5,6\n"
    instance = read(lanes, supplies={"A": 9}, demands=demands, shortage=9)
    assert instance.scenario_names == ("Best case", "Likely", "Worst case")

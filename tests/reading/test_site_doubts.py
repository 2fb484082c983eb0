"""Tables of sites, matrices and several files: each is read rightly, or a warning names the part that is in doubt."""

import warnings

import pytest
import xlsxwriter

import rmcif
from rmcif import InputError, InputWarning

LANES = "from,to,cost\nOven,East,2\nOven,West,4\nEast,Cafe,3\nWest,Cafe,4\n"
MATRIX = ",Ayr,Rye,Wem\nOban,2,5,8\nDiss,6,3,4\n"
ENDS = {"Oban": 20, "Diss": 30, "Ayr": -15, "Rye": -10, "Wem": -25}
BEST = 170  # of MATRIX and ENDS: 15 x 2 + 5 x 5 + 5 x 3 + 25 x 4
PLANTS = "plant,capacity\nOban,40\nDiss,40\n"


@pytest.fixture
def read(file):
    """Reads texts as files. Those in a mapping have their own names."""

    def read(arcs, **keywords):
        texts = arcs if isinstance(arcs, dict) else {"arcs": arcs}
        for name, value in keywords.items():
            if isinstance(value, list):
                keywords[name] = [file(f"table{i}.csv", text) for i, text in enumerate(value)]
            elif isinstance(value, str) and "\n" in value:
                keywords[name] = file(f"{name}.csv", value)
        return rmcif.read(*(file(f"{name}.csv", text) for name, text in texts.items()), **keywords)

    return read


def book(**sheets):
    with xlsxwriter.Workbook("book.xlsx", {"strings_to_numbers": True}) as workbook:
        for title, text in sheets.items():
            sheet = workbook.add_worksheet(title)
            for number, row in enumerate(text.splitlines()):
                sheet.write_row(number, 0, row.split(","))
    return "book.xlsx"


def cost(instance, criterion="absolute"):
    return rmcif.solve(instance, criterion, gap=0).objective


def hubs(header, east, west):
    return f"site,supply,{header}\nOven,6,\nEast,,{east}\nWest,,{west}\nCafe,-6,\n"


# Columns of a table of sites


@pytest.mark.parametrize("header", ["Fixed cost", "Rent", "Running cost (EUR/yr)", "Cost per mile", "Setup fee"])
def test_a_cost_that_is_not_by_the_unit_is_left_out_and_named(header, read):
    with pytest.warns(InputWarning, match="The plan's cost leaves out") as caught:
        assert cost(read(LANES, supplies=hubs(header, 70, 9))) == 30
    assert header in str(caught[0].message)


@pytest.mark.parametrize(
    ("header", "price"), [("Daily handling cost", 7), ("Cost per order", 7), ("Running cost", 80_000)]
)
def test_a_cost_that_may_not_be_by_the_unit(header, price, read):
    with pytest.warns(InputWarning, match=f"'{header}' was taken for the cost of each unit"):
        read(LANES, supplies=hubs(header, price, price))


@pytest.mark.parametrize("header", ["Handling cost", "Cost per loaf", "Fee ($/pallet)", "cost"])
def test_a_cost_by_the_unit_is_quiet(header, read):
    assert cost(read(LANES, supplies=hubs(header, 5, 1))) == 54


@pytest.mark.parametrize(
    ("header", "role", "value"),
    [("penalty", "shortage", 6), ("Unit price", "vertex_cost", 36), ("cost", "vertex_cost", 36)],
)
def test_a_bare_price_beside_signed_supplies_counts_only_when_named(header, role, value, read):
    table = f"node,supply,{header}\nOven,6,\nCafe,-6,1\n"
    with pytest.warns(InputWarning, match=f"'{header}' was left out.*'{role}': '{header}'"):
        assert cost(read(LANES, supplies=table)) == 30
    assert cost(read(LANES, supplies=table, columns={role: header})) == value


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Status", "Open,Mothballed,Open,Open"),
        ("Active", "1,0,1,1"),
        ("In service", "yes,no,yes,yes"),
        ("Closed", ",x,,"),
        ("Notes", ",closed until May,,"),
        ("Product type", "Rolls,Rolls,Cakes,Cakes"),
        ("UoM", "kg,t,t,t"),
    ],
)
def test_a_column_that_sets_sites_apart(header, cells, read):
    rows = map(",".join, zip(["Oven,6", "East,0", "West,0", "Cafe,-6"], cells.split(","), strict=True))
    with pytest.warns(InputWarning, match=f"The column '{header}' .* was left out"):
        read(LANES, supplies="\n".join([f"site,supply,{header}", *rows]))


def test_two_sites_are_enough_to_differ(read):
    with pytest.warns(InputWarning, match="The column 'unit' \\('kt', 't'\\)"):
        read(LANES, supplies="site,supply,unit\nOven,6,kt\nCafe,-6,t\n")


def test_columns_that_only_describe_sites_are_quiet(read):
    rows = "Oven,6,N,plant,Open,Al,t\nEast,0,S,hub,Open,Bo,t\nWest,0,N,hub,Open,Cy,t\nCafe,-6,S,shop,Open,Di,t\n"
    assert cost(read(LANES, supplies=f"site,supply,Region,Echelon,Status,Contact,Unit\n{rows}")) == 30


@pytest.mark.parametrize(
    ("has", "needs", "agree"),
    [
        ("Capacity (kt)", "Demand (t)", False),
        ("capacity_kg", "demand_lbs", False),
        ("Capacity (000 cases)", "Demand (cases)", False),
        ("Capacity (hours)", "Demand (units)", False),
        ("Annual capacity", "Demand per week", False),
        ("Capacity (tonnes/wk)", "Weekly demand (t)", True),
        ("Max output (pallets)", "Demand (2025)", True),
    ],
)
def test_amounts_must_agree_in_unit_and_period(has, needs, agree, read):
    tables = [f"plant,{has}\nOven,9\n", f"shop,{needs}\nCafe,6\n"]
    matrix = f",Ayr,Rye,{has}\nOban,2,5,20\nDiss,6,3,30\n{needs},15,10,\n"
    for arcs, keywords in (LANES, {"supplies": tables}), (matrix, {}):
        with warnings.catch_warnings(record=True, action="always") as caught:
            read(arcs, **keywords)
        assert ["in one unit" in str(each.message) for each in caught] == ([] if agree else [True])


@pytest.mark.parametrize("header", ["Max output", "Capacity", "Production"])
def test_a_plant_with_an_empty_limit(header, read):
    stores = {"demands": {"Ayr": 15, "Rye": 10}, "surplus": True}
    with pytest.warns(InputWarning, match=f"Row 2, column '{header}' has no number, so 'Oban' sends nothing"):
        assert cost(read(MATRIX, supplies=f"plant,{header}\nOban,\nDiss,40\n", **stores)) == 120
    for cell, value in (0, 120), ("unlimited", 60):
        assert cost(read(MATRIX, supplies=f"plant,{header}\nOban,{cell}\nDiss,40\n", **stores)) == value


@pytest.mark.parametrize("table", ["Week,Ayr,Rye,Wem\n1,5,,7\n2,6,,8\n", "store,demand\nAyr,5\nRye,\n"])
def test_a_store_with_no_demand_at_all(table, read):
    with pytest.warns(InputWarning, match="'Rye' needs nothing"):
        read(MATRIX, supplies=PLANTS, demands=table, shortage=20)


@pytest.mark.parametrize(("header", "role", "sign"), [("Supply/Demand", "demand", -1), ("demand", "supply", 1)])
def test_signs_that_are_the_wrong_way_round(header, role, sign, read):
    table = f"site,{header}\nOven,{6 * sign}\nCafe,{-6 * sign}\n"
    with pytest.warns(InputWarning, match=f"turn the signs round.*'{role}': '{header}'"):
        read(LANES, supplies=table)
    assert cost(read(LANES, supplies=table, columns={role: header})) == 30


def test_demands_without_any_supply(read):
    stores = "store,demand\nCafe,6\n"
    with pytest.raises(InputError, match=r"No vertex has a supply.*supplies.*source"):
        read(LANES, supplies=stores)
    assert cost(read(LANES, supplies=[stores, "plant,capacity\nOven,9\n"])) == 30
    assert cost(read(LANES, supplies=stores, source="Oven")) == 30


def test_two_tables_may_give_one_demand_if_they_agree(read):
    sites = "site,supply\nOven,6\nCafe,-6\n"
    assert cost(read(LANES, supplies=[sites, "shop,demand\nCafe,6\n"])) == 30
    with pytest.raises(InputError, match="gives 'Cafe' a demand, and so does an earlier"):
        read(LANES, supplies=[sites, "shop,demand\nCafe,5\n"])


def test_the_header_of_the_lanes_ends_may_stand_over_sites_too(read):
    tables = ["Works,Town,Capacity\nOban,Perth,9\n", "Buyer,Town,Demand\nAyr,Troon,4\n"]
    assert (
        cost(read("Works,Buyer,Rate\nOban,Ayr,2\n", supplies=tables, columns={"tail": "Works", "head": "Buyer"})) == 8
    )


def test_a_title_over_the_names(read):
    tables = ["Supply by plant,Stock\nOban,20\nDiss,30\n", "Demand in May,Orders\nAyr,15\nRye,10\nWem,25\n"]
    assert cost(read(MATRIX, supplies=tables)) == BEST


@pytest.mark.parametrize(
    "table",
    [
        "Plant,Capacity,Store,Demand\nOban,20,Ayr,15\nDiss,30,Rye,10\n,,Wem,25\n",
        "Depot,Required,,Depot,Available\nAyr,15,,Oban,20\nRye,10,,Diss,30\nWem,25\n",
        "Amounts\n\n,Name,Supply,Name,Demand\n,Oban,20,Ayr,15\n,Diss,30,Rye,10\n,,,Wem,25\n",
    ],
)
def test_lists_side_by_side(table, read):
    assert cost(read(MATRIX, supplies=table)) == BEST
    assert cost(rmcif.read(book(Rates=MATRIX, Amounts=table))) == BEST


def test_a_town_in_the_middle_of_a_list_starts_no_other(read):
    table = "site,capacity,town,demand\nOven,9,Perth,\nCafe,,Troon,6\n"
    assert cost(read(LANES, supplies=table)) == 30


# Demand by scenario


@pytest.mark.parametrize(
    "table",
    [
        ",Day,Ayr,Rye\n0,2025-05-01,4,6\n1,2025-05-02,8,2\n",
        "Day,Ayr,Rye,Comment\n2025-05-01,4,6,fair\n2025-05-02,8,2,\n",
        "Ayr,Rye,Day\n4,6,2025-05-01\n8,2,2025-05-02\n",
        "Year,Week,Ayr,Rye\n2025,18,4,6\n2025,19,8,2\n",
        "Day,Ayr,Rye,All\nMon,4,6,10\nTue,8,2,10\nAll,12,8,20\n",
        "store,Mon,Tue,All\nAyr,4,8,6\nRye,6,2,4\nAll,5,5,5\n",
    ],
)
def test_a_history_of_demand_as_it_is_saved(table, read):
    supplies = read(MATRIX, supplies=PLANTS, demands=table, shortage=20).supplies
    assert (list(supplies["Ayr"]), list(supplies["Rye"])) == ([-4, -8], [-6, -2])


def test_a_history_with_its_stores_in_capitals(read):
    with pytest.warns(InputWarning, match="'AYR' for 'Ayr'"):
        instance = read(MATRIX, supplies=PLANTS, demands="CASE,AYR,RYE\none,4,6\ntwo,8,2\n", shortage=20)
    assert list(instance.supplies["Rye"]) == [-6, -2]


@pytest.mark.parametrize("table", ["store,{},{}\nAyr,4,8\nRye,6,2\n", "Item,Ayr,Rye\n{},4,6\n{},8,2\n"])
@pytest.mark.parametrize("names", [("Rolls", "Cakes"), ("Product 1", "Product 2")])
def test_products_may_be_no_scenarios(table, names, read):
    with pytest.warns(InputWarning, match=f"'{names[0]}', '{names[1]}' were taken for scenarios"):
        read(MATRIX, supplies=PLANTS, demands=table.format(*names), shortage=20)
    confirmed = table.format(*(f"{name} scenario" for name in names))
    assert len(read(MATRIX, supplies=PLANTS, demands=confirmed, shortage=20).scenario_names) == 2


@pytest.mark.parametrize(
    ("weights", "total"),
    [("0.5 0.3 0.1", "0.9"), ("50 30 2", "82"), ("0.6 0.6 0.1", "1.3"), ("0.33 0.33 0.33", None), ("1 2 1", None)],
)
def test_probabilities_that_miss_the_whole(weights, total, read):
    table = "scenario,probability\na,{}\nb,{}\nc,{}\n".format(*weights.split())
    with warnings.catch_warnings(record=True, action="always") as caught:
        read("from,to,a,b,c\nOven,Cafe,1,2,3\n", supplies={"Oven": 1, "Cafe": -1}, probabilities=table)
    assert [f"add up to {total}," in str(each.message) for each in caught] == ([True] if total else [])


# Matrices


@pytest.mark.parametrize("names", [("MIN", "DEN"), ("DEN", "MAX"), ("SUM", "NET"), ("Min", "Denver")])
def test_places_whose_codes_are_words(names, read):
    assert cost(read(",AYR,RYE,WEM,Supply\n{},2,5,8,20\n{},6,3,4,30\nDemand,15,10,25,\n".format(*names))) == BEST


def test_a_fixed_cost_in_a_margin(read):
    with pytest.warns(InputWarning, match="The column 'Fixed cost' is left out"):
        assert (
            cost(read(",Ayr,Rye,Wem,Fixed cost,Supply\nOban,2,5,8,90,20\nDiss,6,3,4,70,30\nDemand,15,10,25,,\n"))
            == BEST
        )


def test_a_last_code_may_be_a_margin(read):
    with pytest.warns(InputWarning, match="The column 'CAP' is the most supply. If it is a place"):
        assert cost(read(",AYR,RYE,WEM,CAP\nOban,2,5,8,20\nDiss,6,3,4,30\nDemand,15,10,25,\n")) == BEST


@pytest.mark.parametrize("margins", [(15, 13, "8,8,12,28"), (5, 4.33, "4,4,6,4.67")], ids=["sums", "means"])
@pytest.mark.parametrize("name", ["All", "Grand Total"])
def test_a_pivot_table_s_margins(name, margins, read):
    table = "from,Ayr,Rye,Wem,{0}\nOban,2,5,8,{1}\nDiss,6,3,4,{2}\n{0},{3}\n".format(name, *margins)
    instance = read(table, supplies=ENDS)
    assert (len(instance.tails), cost(instance)) == (6, BEST)


def test_a_last_plant_as_large_as_the_others_is_no_row_of_demands(read):
    table = ",Ayr,Rye,Wem,Capacity\nOban,2,5,8,25\nDiss,6,3,4,25\n"
    assert cost(read(table, demands={"Ayr": 15, "Rye": 10, "Wem": 25})) == 180


def test_sums_of_the_margins_under_no_name(read):
    table = ",Ayr,Rye,Wem,,Supply\nOban,2,5,8,,20\nDiss,6,3,4,,30\n,,,,,{}\nDemand,15,10,25,50\n"
    assert cost(read(table.format(50))) == cost(rmcif.read(book(Model=table.format(50)))) == BEST
    with pytest.raises(InputError, match="Row 4, column 1 is empty"):
        read(table.format(7))


@pytest.mark.parametrize("supplies", [{"Oven": 6, "Cafe": -6}, "site,supply\nOven,6\nEast,0\nCafe,-6\n"])
def test_a_hub_on_both_sides_of_a_matrix(supplies, read):
    with pytest.warns(InputWarning, match="Nothing passes through .* 'East'"):
        read(",East,Cafe,Kiosk\nOven,2,9,9\nEast,-,3,4\n", supplies=supplies)


# Several files


@pytest.mark.parametrize(
    ("first", "second", "cells"),
    [
        ("costs", "miles", (3, 6, 9, 7, 4, 5)),
        ("costs", "inbound_capacity", (9, 9, 9, 9, 9, 9)),
        ("haulage_cost", "baking_cost", (3, 3, 3, 4, 4, 4)),
        ("rates", "today", (9, 9, 2, 6, 1, 9)),
        ("rates", "tolls", (1, 2, 3, 3, 2, 1)),
        ("one", "other", (200, 500, 800, 600, 300, 400)),
    ],
)
def test_a_file_that_may_be_no_scenario(first, second, cells, read):
    with pytest.warns(InputWarning, match=f"'{second}' may hold something else"):
        read({first: MATRIX, second: ",Ayr,Rye,Wem\nOban,{},{},{}\nDiss,{},{},{}\n".format(*cells)}, supplies=ENDS)


@pytest.mark.parametrize("names", [("costs_dry", "costs_wet"), ("base", "high fuel"), ("rates_2024", "rates_2025")])
def test_files_that_are_plainly_scenarios(names, read):
    assert (
        read(dict(zip(names, (MATRIX, MATRIX.replace("2", "7")), strict=True)), supplies=ENDS).scenario_names == names
    )


@pytest.mark.parametrize("header", ["trays", "flow"])
def test_today_s_plan_as_a_second_file(header, read):
    plan, ends = f"from,to,{header}\nOven,West,6\nWest,Cafe,6\n", {"Oven": 6, "Cafe": -6}
    with warnings.catch_warnings(record=True, action="always") as caught, pytest.raises(InputError) as error:
        read({"lanes": LANES, "now": plan}, supplies=ends)
    assert "as current" in " ".join([str(error.value), *(str(each.message) for each in caught)])
    assert read(LANES, supplies=ends, current=plan).current.tolist() == [0, 6, 0, 6]


@pytest.mark.parametrize("header", ["Capacity", "Max trays"])
@pytest.mark.parametrize("order", [1, -1])
def test_a_list_of_limits_under_any_name(header, order, read):
    files = [("prices", LANES), ("roads", f"from,to,{header}\nOven,East,4\nOven,West,9\n")]
    assert cost(read(dict(files[::order]), supplies={"Oven": 6, "Cafe": -6})) == 36

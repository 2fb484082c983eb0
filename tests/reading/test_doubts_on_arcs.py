"""A table of arcs is read in silence only if all of it is accounted for. All the data is made up."""

import datetime as dt
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import rmcif
from rmcif import InputError, InputWarning

TRIP = {"source": "A", "sink": "C", "flow_value": 1}
ROAD = {"source": 1, "sink": 3, "flow_value": 1}
GMNS = "link_id,from_node_id,to_node_id,length,free_speed"


def text(*lines, name="lanes.csv"):
    Path(name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return name


def lanes(header, *cells):
    """The lanes A-B, B-C and A-C, with these cells after their ends."""
    return text(f"from,to,{header}", *(f"{ends},{x}" for ends, x in zip(("A,B", "B,C", "A,C"), cells, strict=True)))


def book(*rows):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    return workbook


def saved(workbook):
    workbook.save("book.xlsx")
    return "book.xlsx"


def doubted(pattern, *paths, **keywords):
    with pytest.warns(InputWarning, match=pattern):
        return rmcif.read(*paths, **keywords)


def ends(instance):
    return sorted(zip(instance.tails.tolist(), instance.heads.tolist(), strict=True))


# The costs


@pytest.mark.parametrize(
    "header",
    [
        *("Unit cost,Fixed cost", "variable_cost,setup_cost", "marginal_cost,p_nom", "New rate,Old rate"),
        *("Cost EUR,Cost SEK", "Rate per pallet,Rate per truck", "Linehaul,Fuel", "Peak cost,Peak time"),
        *("Buying price,Selling price", "Time (min),Time (h)"),
    ],
)
def test_two_quantities_are_doubted_until_the_scenarios_are_named(header):
    path, (cost, other) = lanes(header, "4,9", "3,5", "8,6"), header.split(",")
    assert len(doubted(r"may be different quantities.*set scenarios", path, **TRIP).scenario_names) == 2
    assert rmcif.read(path, scenarios=[cost], **TRIP).costs.tolist() == [[4, 3, 8]]
    assert rmcif.read(path, scenarios=[cost, other], **TRIP).costs.shape == (2, 3)


@pytest.mark.parametrize(
    "header",
    ["Cost dry,Cost wet", "Cost,Peak cost", "Rate 2024,Rate 2025", "Rate/t Jan,Rate/tonne Feb", "Suez,Cape"],
)
def test_one_quantity_is_quiet(header):
    assert rmcif.read(lanes(header, "4,9", "3,5", "8,6"), **TRIP).scenario_names == tuple(header.split(","))


@pytest.mark.parametrize(
    ("header", "cells", "doubt"),
    [
        ("Miles,Rate per mile", ("400,2", "50,3", "90,2"), "whole cost of each unit"),
        ("Cost EUR/km", ("2", "3", "2"), "whole cost of each unit"),
        ("Cost per year", ("2", "3", "2"), "whole cost of each unit"),
        ("Fixed cost", ("2", "3", "2"), "whole cost of each unit"),
        ("Max pallets,Rate per truck", ("40,2", "50,3", "90,2"), "count the same unit"),
        ("rate,currency", ("4,GBP", "3,SEK", "8,SEK"), "'GBP', 'SEK'"),
        ("rate,in", ("4,EUR", "3,PLN", "8,EUR"), "'EUR', 'PLN'"),
        ("rate,UOM", ("4,per kg", "3,per cwt", "8,per kg"), "'per kg', 'per cwt'"),
        ("rate,basis", ("4,per mile", "3,per mile", "8,per mile"), "'per mile'"),
        ("rate,product", ("4,Nuts", "3,Bolts", "8,Nuts"), "'Nuts', 'Bolts'"),
        ("rate,loss %", ("4,50", "3,1", "8,2"), "taken to arrive"),
        ("rate,Fuel surcharge", ("4,12%", "3,15%", "8,9%"), "left out of the costs"),
        ("dry,wet", ("4,5", "3,4", "-999,-999"), "is -999"),
        ("dry,wet", ("4,5", "3,-1", "8,-999"), "is -999"),
        ("rate,Route status", ("4,Open", "3,On hold", "8,Open"), "taken to be open"),
        ("rate,Unit", ("4,pallet", "3,Pallets", "8,per pallet"), None),
        ("dry,wet", ("40,50", "30,0", "35,45"), None),
        ("cost", ("40", "30", "0"), "is 0, which was taken for free"),
        ("rate,currency", ("4,EUR", "3,eur", "8,EUR"), None),
        ("Capacity (t),Cost per tonne", ("40,2", "50,3", "90,2"), None),
        ("cost", ("4", "-2", "8"), None),
    ],
)
def test_what_may_change_the_meaning_of_a_cost(header, cells, doubt):
    """The zero in the quiet case is on the only arc out of its vertex, as a dummy's are."""
    path = lanes(header, *cells)
    instance = doubted(doubt, path, **TRIP) if doubt else rmcif.read(path, **TRIP)
    assert len(instance.tails) == 3


def test_zeros_in_a_matrix_are_doubted_unless_they_are_a_dummys():
    rows = ",York,Hull,Supply", "Leeds,14,{},10", "Derby,{},18,10", "Demand,10,10,"
    doubted("is 0", text("\n".join(rows).format(0, 0)))
    assert rmcif.solve(rmcif.read(text("\n".join(rows).format("closed", "closed")))).objective == 320
    rmcif.read(text(",York,Dummy,Supply", "Leeds,14,0,10", "Derby,18,0,10", "Demand,10,10,"))


def test_a_log_names_a_price_that_it_leaves_out():
    path = text("date,from,to,cost,toll", "2025-01-01,A,C,4,1", "2025-01-02,A,C,5,1")
    doubted("'toll' was left out", path, **TRIP)
    assert rmcif.read(path, columns={"cost": "cost"}, **TRIP).costs.tolist() == [[4], [5]]


def test_an_old_rate_beside_its_successor():
    header, old, new = "from,to,carrier,valid until,rate", "A,C,Acme,2023-12-31,2", "A,C,{},2024-12-31,5"
    doubted("Rows 2 and 3.*'valid until'", text(header, old, new.format("Acme")), **TRIP)
    rmcif.read(text(header, old, new.format("Bolt")), **TRIP)


def test_a_name_that_lacks_a_word():
    doubted("'Ely'.*Is it 'DC Ely'", text("from,to,cost", "A,DC Ely,5", "A,Ely,1", "DC Ely,C,3"), **TRIP)


@pytest.mark.parametrize(("weights", "total"), [("0.3,0.07", "0.37"), ("30,60", "90"), ("0.33,0.66", ""), ("1,3", "")])
def test_probabilities_that_miss_their_whole(weights, total):
    path = text("from,to,dry,wet", "A,C,1,2", f"Probability,,{weights}")
    instance = doubted(f"add up to {total},", path, **TRIP) if total else rmcif.read(path, **TRIP)
    assert instance.probabilities.sum() == pytest.approx(1)


def test_the_margins_of_a_pivot_table():
    rows = "from,to,dry,wet,All", "A,B,4,6,{}", "B,C,3,5,4", "A,C,8,12,10", "All,,5,7.7,6.3"
    instance = rmcif.read(text("\n".join(rows).format(5)), **TRIP)
    assert (instance.scenario_names, len(instance.tails)) == (("dry", "wet"), 3)
    assert len(doubted("'All' was left out", text("\n".join(rows).format(5.7)), **TRIP).scenario_names) == 2
    doubted("If it is a total", text("from,to,dry,wet", "A,C,4,6", "A,All,4,6"), **TRIP)


# What the first release read


@pytest.mark.parametrize("name", ["Active", "Enabled"])
def test_a_status_that_holds_costs_is_a_scenario(name):
    assert rmcif.read(lanes(f"Quiet,{name}", "4,9", "3,0", "8,9"), **TRIP).scenario_names == ("Quiet", name)


def test_a_saved_scenario_that_sounds_like_todays_plan():
    path = text("tail,head,capacity,Quiet,Current plan", "A,C,10,4,1")
    assert len(doubted("'Current plan' was taken for a scenario", path, **TRIP).scenario_names) == 2
    assert len(rmcif.read(path, columns={"current": None}, **TRIP).scenario_names) == 2
    assert len(rmcif.read(path, columns={"current": "Current plan"}, **TRIP).scenario_names) == 1


@pytest.mark.parametrize("name", ["Lead time", "Overflow cost", "Category"])
def test_a_saved_scenario_is_not_lost_in_silence(name):
    path = text(f"tail,head,capacity,Quiet,{name}", "A,C,10,4,9")
    doubted(f"'{name}' was taken for no scenario", path, **TRIP)
    assert rmcif.read(path, scenarios=["Quiet", name], **TRIP).costs.tolist() == [[4], [9]]


def test_the_probabilities_say_whether_an_average_is_a_scenario():
    path = lanes("Low,Average,High", "4,5,6", "3,4,5", "8,10,12")
    table = text("scenario,probability", "Low,1", "Average,2", "High,1", name="odds.csv")
    for weights, count in ([1, 2, 1], 3), (table, 3), ([1, 1], 2):
        assert len(rmcif.read(path, probabilities=weights, **TRIP).scenario_names) == count
    assert len(doubted("'Average' is the mean", path, **TRIP).scenario_names) == 3


def test_named_scenarios_are_the_whole_cost():
    path, named = lanes("dry,Current flow,Change cost", "4,1,20", "4,1,20", "5,0,20"), {"scenarios": "dry", **TRIP}
    assert rmcif.solve(doubted("'Change cost' was left out", path, **named)).objective == 5
    assert rmcif.solve(rmcif.read(path, columns={"change_cost": "Change cost"}, **named)).objective == 8


@pytest.mark.parametrize(
    "rows",
    [
        ("from,to,year,cost,winter cost", "A,C,1990,4,9", "A,C,2005,6,7"),
        ("from,to,year,capacity,cost", "A,B,1990,3,4", "A,B,2005,3,6", "B,C,1972,3,5"),
    ],
)
def test_parallel_arcs_with_a_year(rows):
    assert len(doubted("parallel arcs.*'year'", text(*rows), **TRIP).tails) == len(rows) - 1
    assert len(rmcif.read(text(*rows), columns={"scenario": None}, **TRIP).tails) == len(rows) - 1


# Roads


def test_a_flag_is_not_the_cost_of_a_gmns_link():
    roads = rmcif.read(text(f"{GMNS},from_biway", "1,1,2,5,50,1", "2,2,3,10,50,0"), **ROAD)
    assert roads.costs.tolist() == [[0.1, 0.2]]
    doubted("'grade_sep' was taken for the cost", text(f"{GMNS},grade_sep", "1,1,2,5,50,4", "2,2,3,10,50,2"), **ROAD)


def test_a_gmns_link_with_no_lanes_carries_nothing():
    rows = f"{GMNS},lanes,capacity", "1,1,2,5,50,2,900", "2,2,3,5,50,,900"
    assert doubted("'lanes' is 0", text(*rows, "3,1,3,1,50,0,900"), **ROAD).capacities.tolist() == [1800, 900, 0]


def test_the_last_fields_of_tntp_go_by_their_header():
    header = "~ init_node term_node capacity length free_flow_time b power speed critical_speed lanes ;"
    path = text("<END OF METADATA>", header, "1 3 900 5 6 0.25 4 50 40.5 2 ;", name="net.tntp")
    assert rmcif.read(path, scenarios="critical_speed", **ROAD).costs.tolist() == [[40.5]]
    with pytest.raises(InputError, match="no column 'toll'"):
        rmcif.read(path, scenarios="toll", **ROAD)


def test_a_run_of_tabs_in_tntp_nodes_is_one_separator():
    nodes = text("Node \tX \tY \t;", "1 \t1.5 \t \t2.5 \t \t; ", "3 \t0.5 \t \t3.5 \t \t; ", name="node.tntp")
    job = rmcif.describe(text("from,to,time", "1,3,4"), supplies=nodes, **ROAD)
    assert 'x = "X"' in job
    assert 'y = "Y"' in job


@pytest.mark.parametrize("cell", ["-1", "", "reversible", "#N/A"])
def test_an_unclear_direction_is_doubted_and_spoils_no_other(cell):
    roads = doubted("Row 2, column 'oneway'", text("u,v,oneway,time", f"1,2,{cell},1", "3,2,no,1"), **ROAD)
    assert ends(roads) == [(1, 2), (2, 3), (3, 2)]


@pytest.mark.parametrize("lone", [1, 3])
@pytest.mark.parametrize(("header", "between"), [("from,to", ","), ("Lane", " -> ")])
def test_each_way_back_is_there_once(lone, header, between):
    links = [(1, 2), (2, 1), *((far, 2) for far in range(3, 3 + lone))]
    roads = rmcif.read(text(f"{header},Two way,time", *(f"{a}{between}{b},yes,1" for a, b in links)), **ROAD)
    assert ends(roads) == sorted({*links, *(link[::-1] for link in links)})


# Files as they are saved


def test_a_percent_format_is_no_scenario():
    workbook = book(["from", "to", "Normal", "On time"], ["A", "C", 1.4, 0.92])
    workbook.active["D2"].number_format = "0.0%"
    assert rmcif.read(saved(workbook), **TRIP).scenario_names == ("Normal",)


@pytest.mark.parametrize("is_1904", [False, True])
def test_lengths_of_time_in_either_date_system(is_1904):
    lengths = [dt.timedelta(minutes=90), *(dt.timedelta(days=days, hours=2) for days in (1, 31, 59, 60, 400))]
    workbook = book(["from", "to", "time"], *(["A", "C", length] for length in lengths))
    workbook.epoch = CALENDAR_MAC_1904 if is_1904 else workbook.epoch
    assert rmcif.read(saved(workbook), **TRIP).costs.tolist() == [[length.total_seconds() for length in lengths]]


def test_costs_that_became_dates():
    rows = ["A", "B", dt.date(2025, 5, 12), 9], ["B", "C", dt.date(2025, 3, 4), 4], ["A", "C", 14, 12]
    doubted("Row 2, column 'Suez'", saved(book(["from", "to", "Suez", "Cape"], *rows)), **TRIP)
    doubted("Row 2, column 'Normal'", lanes("Normal,Storm", "12. Mai,9", "3. Apr,4", "1. Feb,8"), **TRIP)


def test_whatever_is_hidden_is_named():
    workbook = book([], [None, "from", "to", "Jan", "Feb"], [None, "A", "C", 2, 3], [None, "A", "C", 5, 6])
    sheet, other = workbook.active, workbook.create_sheet("Hubs")
    sheet.row_dimensions[1].hidden = sheet.column_dimensions["A"].hidden = True  # there is nothing in them
    rmcif.read(saved(workbook), **TRIP)
    for part, doubt in (sheet.row_dimensions[3], "rows .*: 3"), (sheet.column_dimensions["D"], "columns .*: 'Jan'"):
        part.hidden = True
        doubted(f"Hidden {doubt}", saved(workbook), **TRIP)
        part.hidden = False
    other.sheet_state = "hidden"
    doubted("Hidden sheets .*'Hubs'", saved(workbook), **TRIP)


def test_a_hidden_row_of_sites_is_named():
    workbook = book(["site", "supply"], ["A", 1], ["C", -1])
    workbook.active.row_dimensions[2].hidden = True
    doubted("book.xlsx: Hidden rows", lanes("cost", 4, 3, 8), supplies=saved(workbook))


@pytest.mark.parametrize("separator", [",", "\t"])
def test_ditto_marks_that_join_rows(separator):
    rows = "from,to,cost,mode", "A,C,4,road", 'A,B,1,"', 'B,C,1,"'
    doubted("Row 3, column 'mode'", text(*(row.replace(",", separator) for row in rows)), **TRIP)


def test_a_remark_of_two_lines_is_quiet():
    assert len(rmcif.read(lanes("cost,note", '4,"By the bridge,\nnot the ford"', "3,", "8,"), **TRIP).tails) == 3


@pytest.mark.parametrize("separator", [";", "\t"])
def test_a_title_with_a_comma_is_no_header(separator):
    sites = text("Stock by site, tonnes\n\nsite;supply\nA;2\nC;-2".replace(";", separator), name="sites.csv")
    assert rmcif.solve(rmcif.read(lanes("cost", 4, 3, 8), supplies=sites)).objective == 14


def ten_lanes(header, cells):
    """A chain of lanes from A to C. `cells` gives what follows the ends of each."""
    stops = ["A", *(f"P{i}" for i in range(9)), "C"]
    return text(f"from,to,{header}", *(f"{stops[i]},{stops[i + 1]},{cells(i)}" for i in range(10)))


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("Spring CPM,Fall CPM", lambda i: f"{i + 2},{i + 3}", "Nothing is known of 'CPM'"),
        ("Calm,Fair,Gala,Claims", lambda i: f"{9.5 + i},{10.25 + i},{11.5 + i},{9 + i * 7 % 10}", "'Claims'"),
        ("Clearance,Cost", lambda i: f"{'lapsed' if i == 3 else 'yes'},5", "'Clearance' has 'yes', 'lapsed'"),
        ("Paid in,Jan,Feb", lambda i: f"zloty,{45 + i},{50 + i}" if i % 2 else "euro,9,10", "'Paid in' is 'zloty'"),
        ("Base,Uplift if iced", lambda i: f"{20 + i},{4 + i % 3}", "'Uplift if iced'"),
        ("Deal,Cost", lambda i: f"{i}% off,5", "'Deal' says '0% off'"),
        ("Notes,Cost", lambda i: "the bridge adds 3 a load,5" if i == 2 else ",5", "'Notes' says"),
        ("Back,Cost", lambda i: "8%,5" if i == 2 else ",5", "'Back' says '8%'"),
        ("Qty,Cost", lambda i: f"{i + 3},{4 * i + 13}", "'Cost' rises with 'Qty'"),
    ],
)
def test_what_the_values_betray(header, cells, message):
    doubted(message, ten_lanes(header, cells), **TRIP)


def test_a_cost_that_is_called_a_rate_may_rise_with_the_amount():
    rmcif.read(ten_lanes("Qty,Rate", lambda i: f"{i + 3},{4 * i + 13}"), strict=True, **TRIP)


def test_a_row_that_is_struck_through():
    workbook = book(["from", "to", "cost"], ["A", "C", 9], ["A", "C", 1])
    workbook.active["C3"].font = openpyxl.styles.Font(strike=True)
    doubted("struck through were read like the others: 3", saved(workbook), **TRIP)


def test_a_title_or_a_remark_that_changes_the_costs():
    rows = "from,to,cost", "Ayr,Rye,5"
    trip = {"source": "Ayr", "sink": "Rye", "flow_value": 1}
    doubted("The title is 'Rates by the km'", text("Rates by the km", *rows), **trip)
    doubted("gives a figure", text(*rows, "Add 4 for loading at Ayr"), **trip)


def test_lanes_and_sites_that_count_by_different_periods():
    sites = text("site,Weekly supply,Weekly demand", "A,5,", "C,,5", name="sites.csv")
    doubted("for one period", lanes("Max loads per day,cost", "9,1", "9,1", "9,3"), supplies=sites)

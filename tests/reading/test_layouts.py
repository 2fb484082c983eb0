"""Matrices, logs, histories, and several sheets or files."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from trades import Job, book, content, save

import rmcif
from rmcif import InputError, InputWarning, Instance
from rmcif.instance import model_of
from rmcif.model import limits

ONE = {"source": "a", "sink": "b", "flow_value": 1}
MATRIX = "Plant,York,Hull,Supply\nLeeds,4,6,30\nDerby,9,,20\nDemand,25,25,50\n"


@pytest.mark.parametrize("shape", [(5, 5), (4, 7), (7, 4)])
def test_an_assignment_agrees_with_scipy(shape):
    costs = np.random.default_rng(shape).integers(1, 99, shape)
    assert rmcif.solve(Instance.from_matrix(costs)).objective == costs[linear_sum_assignment(costs)].sum()


def test_every_form_of_a_matrix_says_the_same(file):
    sides, amounts = {"origins": ["Leeds", "Derby"], "destinations": ["York", "Hull"]}, ([30, 20], [25, 25])
    frame = pd.DataFrame([[4, 6], [9, None]], index=sides["origins"], columns=sides["destinations"])
    meant = content(rmcif.read(file("m.csv", MATRIX)))
    assert meant["costs"] == [("Derby", "York", 9), ("Leeds", "Hull", 6), ("Leeds", "York", 4)]
    assert meant["supplies"] == {"Leeds": 30, "Derby": 20, "York": -25, "Hull": -25}
    for instance in (
        Instance.from_matrix([[4, 6], [9, np.nan]], *amounts, **sides),
        Instance.from_matrix(csr_array([[4, 6], [9, 0]]), *amounts, **sides),
        Instance.from_matrix(frame, pd.Series({"Derby": 20, "Leeds": 30}), {"Hull": 25, "York": 25}),
        rmcif.read(file("turned.csv", "Store,Leeds,Derby,Demand\nYork,4,9,25\nHull,6,-,25\nSupply,30,20,\n")),
        rmcif.read(file("noted.csv", MATRIX.replace("Supply", "Supply,Notes").replace(",20", ",20,new"))),
    ):
        assert content(instance) == meant


def test_a_frame_with_its_amounts_given_has_no_margins():
    frame = pd.DataFrame([[1, 2], [3, 9]], index=["Supply North", "Total Foods"], columns=["Demand A", "Stock"])
    assert rmcif.solve(Instance.from_matrix(frame, [1, 1], [1, 1])).objective == 5


@pytest.mark.parametrize("cell", ["1O", "#REF!", "\uff16"])
def test_a_slip_in_a_matrix_is_not_a_missing_arc(cell, file):
    with pytest.raises(InputError, match=r"m\.csv: Row 2, column 'Hull'"):
        rmcif.read(file("m.csv", MATRIX.replace(",6,", f",{cell},")))


def test_a_matrix_with_no_destination():
    with pytest.raises(InputError, match="no column for a destination"):
        Instance.from_matrix(pd.DataFrame({"Plant": ["A"], "": [None]}))


def test_a_name_on_both_sides_is_shown_as_it_was(file):
    result = rmcif.solve(rmcif.read(file("m.csv", MATRIX.replace("York", "Leeds"))))
    assert set(result.arcs()["head"]) == {"Leeds", "Hull"}


def test_a_block_that_is_no_scenario_is_refused():
    job = Job("A, B > X, Y")
    with pytest.raises(InputError, match="'Shipments' may be no scenario"):
        book(Sheet1=[["Unit cost"], *job.matrix(), [], ["Shipments"], *job.matrix(scenario=1)])


def test_an_empty_row_does_not_cut_a_table_in_two():
    job = Job("A, B > H > X, Y")
    lanes = job.lanes("from=tail | to=head | dry | wet")
    instance = book(Lanes=[*lanes[:2], [], *lanes[2:]], Sites=job.sites("site=name | supply=supply | demand=demand"))
    assert content(instance) == job.meant()


def test_limits_by_scenario_on_their_own_sheet():
    job = Job("A, B > X, Y")
    sheets = {
        "Rates": job.lanes("from=tail | to=head | dry | wet"),
        "Capacity": job.lanes("from=tail | to=head | dry=capacities | wet=capacities"),
        "Sites": job.sites("site=name | supply=supply | demand=demand"),
    }
    job.scenarios, job.written["capacity"] = 2, job.capacities[:2]
    sheets["Capacity"][1:] = [[*arc, *own] for arc, own in zip(job.arcs, job.capacities[:2].T, strict=True)][::-1]
    assert content(book(**sheets)) == job.meant()
    sheets["Capacity"][1][2] = "lots"
    with pytest.warns(InputWarning, match="Sheet 'Capacity': Row 2, column 'dry'.*left out"):
        book(**sheets)


def test_two_sheets_of_arcs_are_a_question():
    lanes = Job("a > b").lanes("from=tail | to=head | cost")
    path = save("book.xlsx", {"Dry": lanes, "Wet": lanes, "Average": lanes})
    with pytest.raises(InputError, match=r"'Dry', 'Wet' each hold.*sheet='\*'"):
        rmcif.read(path, **ONE)
    with pytest.warns(InputWarning, match="'Average' was left out"):
        assert rmcif.read(path, sheet="*", **ONE).scenario_names == ("Dry", "Wet")


def test_a_history_leaves_out_its_total(file):
    history = file("h.csv", "Date,a -> b,b -> c\n2025-03-03,1,2\n2025-03-04,3,4\nTotal,4,6\n")
    instance = rmcif.read(history, **ONE)
    assert (instance.scenario_names, instance.costs.tolist()) == (("2025-03-03", "2025-03-04"), [[1, 2], [3, 4]])


def test_a_gap_in_a_log(file):
    log = file("log.csv", "week,from,to,rate\n1,a,b,4\n1,a,c,5\n2,a,b,6\n2,a,c,9\n3,a,b,7\n")
    with pytest.raises(InputError, match=r"'a' -> 'c' of row 3 has no row for scenario '3'.*missing='closed'"):
        rmcif.read(log, **ONE)
    assert rmcif.read(log, missing="highest", **ONE).costs[:, 1].tolist() == [5, 9, 9]
    assert rmcif.read(log, missing="closed", **ONE).costs[:, 1].tolist() == [5, 9, np.inf]


@pytest.mark.parametrize(("header", "when"), [("Shift", ["early", "late"]), ("t", [0, 1]), ("time", [7, 8])])
def test_a_log_under_an_unknown_header(header, when):
    job = Job("a, c > b, d")
    log = save("log.csv", job.lanes(f"from=tail | to=head | {header}=when | travel time", when=when))
    with pytest.warns(InputWarning, match=f"'{header}' was taken to name the scenarios"):
        assert content(rmcif.read(log, **ONE))["costs"] == job.meant()["costs"]
    assert len(rmcif.read(log, columns={"scenario": None}, scenarios="travel time", **ONE).tails) == 8


def test_dated_quotes_are_parallel_arcs(file):
    rows = "from,to,carrier,date,rate\na,b,Acme,2025-01-02,4\na,b,Brisk,2025-02-03,5\na,c,Acme,2025-03-04,6\n"
    with pytest.warns(InputWarning, match="taken for parallel arcs"):
        assert rmcif.read(file("quotes.csv", rows), **ONE).costs.tolist() == [[4, 5, 6]]


def test_one_empty_end_is_no_pivot_table(file):
    with pytest.raises(InputError, match="Row 3, column 'from' is empty"):
        rmcif.read(file("l.csv", "from,to,cost\na,b,1\n,c,2\nb,c,3\nc,d,4\n"), **ONE)


def test_a_misspelling_is_named_beside_the_gap_that_it_causes(file):
    files = file("dry.csv", "from,to,cost\na,b,1\n"), file("wet.csv", "from,to,cost\nA,b,2\n")
    with pytest.warns(InputWarning, match="'a' and 'A'"), pytest.raises(InputError, match="missing"):
        rmcif.read(*files, **ONE)


@pytest.mark.parametrize(("limit", "size"), [("FILE_BYTES", 1000), ("CELLS", 14)])
def test_limits_hold_for_the_files_together(limit, size, file, monkeypatch):
    files = [file(f"{name}.csv", "from,to,cost\na,b,1\nb,c,2\na,c,3\n" + " " * 300) for name in "vwxyz"]
    monkeypatch.setattr(limits, limit, size)
    rmcif.read(files[0], **ONE)
    with pytest.raises(InputError, match="together"):
        rmcif.read(files, **ONE)


@pytest.mark.parametrize("layout", ["wide", "log", "files", "stages"])
def test_the_user_s_own_words_are_kept(layout):
    job, columns = Job("A, B > H > X, Y"), "Lane ID=id | Ship from=tail | Ship to=head | Carrier=carrier | Rate"
    tables = {
        "wide": [job.lanes(f"{columns} dry | Rate wet")],
        "log": [job.lanes(f"{columns} | Week=when", when=[1, 2])],
        "files": [job.lanes(columns, start=start) for start in (0, 1)],
        "stages": [job.lanes(columns, stage=stage) for stage in (0, 1)],
    }[layout]
    sites = save("sites.csv", job.sites("Site=name | Supply=supply | Demand=demand | Lat=lat | Lon=lon"))
    origin = model_of(rmcif.read([save(f"{i}.csv", rows) for i, rows in enumerate(tables)], supplies=sites)).origin
    assert (origin.headers["tail"], origin.headers["head"], origin.id_column) == ("Ship from", "Ship to", "Lane ID")
    assert {name: own.tolist() for name, own in origin.columns.items()} == {
        "Lane ID": job.by_arc["id"],
        "Carrier": job.by_arc["carrier"].tolist(),
    }
    assert origin.geographic
    assert origin.positions["H"] == (job.by_place["lon"]["H"], job.by_place["lat"]["H"])
    assert len(origin.files) == len(tables) + 1

"""Tables as people save them: each is read as meant, or refused with the cause."""

import datetime
import gzip
import io
import unicodedata
import warnings

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest

import rmcif
from rmcif import InputError, Instance
from rmcif.io import read_plan, read_positions

UNLIMITED = 2**63 - 1
CLEAN = "tail,head,capacity,dry,wet\nKöln,NA,1200,1.5,2000\nNA,007,,-2,3.25\n"
SEMICOLONS = "tail;head;capacity;dry;wet\nKöln;NA;1.200;1,5;2.000\nNA;007;;-2;3,25\n"
ROWS = [["tail", "head", "capacity", "dry", "wet"], ["Köln", "NA", 1200, 1.5, 2000], ["NA", "007", None, -2, 3.25]]


@pytest.fixture(autouse=True)
def strictly_in_a_folder(tmp_path, monkeypatch):
    """These tables are too small to be free of doubts."""
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings(action="ignore", category=rmcif.InputWarning):
        yield


@pytest.fixture
def save(tmp_path):
    def save(content, name="lanes.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(save):
    return lambda content, **keywords: rmcif.read(save(content), **{"supplies": {}} | keywords)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def with_column(header, first, second):
    return "".join(f"{line},{cell}\n" for line, cell in zip(CLEAN.splitlines(), (header, first, second), strict=True))


def assert_clean(instance):
    assert (instance.tails.tolist(), instance.heads.tolist()) == (["Köln", "NA"], ["NA", "007"])
    assert instance.capacities.tolist() == [1200, UNLIMITED]
    assert instance.costs.tolist() == [[1.5, -2], [2000, 3.25]]
    assert [name.lower() for name in instance.scenario_names] == ["dry", "wet"]


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "semicolons": SEMICOLONS,
    "sep line": "sep=;\n" + SEMICOLONS,
    "pipes": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(",,", ",inf,").replace(",", "   "),
    "spaces": CLEAN.replace(",", " , "),
    "spaces and quotes": CLEAN.replace("NA", ' "NA" '),
    "thousands commas": CLEAN.replace("1200", '"1,200"').replace("2000", '"2,000.00"'),
    "thousands spaces": SEMICOLONS.replace(".", "\u202f"),
    "currency and brackets": CLEAN.replace("1.5", "$1.50").replace("-2", "($2.00)"),
    "whole numbers with a point": CLEAN.replace("1200", "1200.0"),
    "largest int64": CLEAN.replace(",,", f",{UNLIMITED},"),
    "unlimited": CLEAN.replace(",,", ",Unlimited,"),
    "titles": 'Lanes from "A" to B\nFrom:,May,To:,June\n\n' + CLEAN + "\n,,,,\nTotal,,1200,-0.5,2003.25\nDraft only\n",
    "comments": CLEAN.replace("wet\n", "wet\n# checked, twice\n") + "Source: our rates, in euros\n",
    "blank and units rows": CLEAN.replace("wet\n", "wet\n,,t,EUR,EUR\n  \n"),
    "synonyms": CLEAN.replace("tail,head,capacity,dry", " From ,TO,Capacity (t/day),DRY "),
    "other synonyms": CLEAN.replace("tail,head,capacity", "origin_id,destinationId,cap"),
    "index": "".join(f"{i},{line}\n" for i, line in zip(["", 0, 1], CLEAN.splitlines(), strict=True)),
    "index saved twice": "".join(
        f"{i},{x}\n" for i, x in zip([",Unnamed: 0", "0,0", "1,1"], CLEAN.split(), strict=True)
    ),
    "trailing separators": CLEAN.replace("25\n", "25,,\n"),
    "stray quote": with_column("pipe", '5" steel', "wood"),
    "line break in a cell": with_column("notes", '"a\nb"', ""),
    "xlsx": workbook(lanes=ROWS),
    "xlsx among others": workbook(about=[["Lanes"]], empty=[], lanes=[["Title"], [], *([None, *row] for row in ROWS)]),
    "xlsx with numbers as text": workbook(lanes=[*ROWS[:2], ["NA", "007", "inf", "-2", "3,25"]]),
    "long": "from,to,cap,scenario,cost\nKöln,NA,1200,dry,1.5\nNA,007,,wet,3.25\nNA,007,,dry,-2\nKöln,NA,1200,wet,2e3",
}


@pytest.mark.parametrize("way", SAVED)
def test_saved(read, way):
    assert_clean(read(SAVED[way]))


@pytest.mark.parametrize(
    "header",
    ["id", "Lane ID", "routeId", "arc", "distance_km", "Length (m)", "from_lat", "osmid", "Lane No.", "to_x", "key"],
)
def test_attribute_is_no_scenario(read, header):
    instance = read(with_column(header, 7, 8))
    assert_clean(instance)
    assert f"Columns shown in results, but otherwise left out: {header!r}." in instance.notes
    assert read(with_column(header, 7, 8), scenarios=[header, "DRY"]).costs.tolist() == [[7, 8], [1.5, -2]]


@pytest.mark.parametrize(
    "header", ["2024-01-31", "08:00", "7", "low", "High demand", "cost per km", "weight", "Scenario 3", "long", "x"]
)
def test_other_number_is_a_scenario(read, header):
    assert read(with_column(header, 7, 8)).scenario_names == ("dry", "wet", header)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("1.5", ""), "Row 2, column 'dry' is empty"),
        (CLEAN.replace("1.5", "NaN"), "Row 2, column 'dry' is 'NaN'"),
        ("Title\n\n" + CLEAN.replace("\nNA", "\n\nNA").replace("3.25", "3.2S"), "Row 6, column 'wet' is '3.2S'"),
        (CLEAN.replace("1.5", "#REF!").replace("-2", "#REF!"), "Row 2, column 'dry' is '#REF!'"),
        (CLEAN.replace("1.5", "1e300"), "the arc 'Köln' -> 'NA' in row 2 in scenario 'dry' is 1e+300"),
        (CLEAN.replace("1200", "-4"), "Row 2, column 'capacity' is -4"),
        (CLEAN.replace("1200", "2.5"), "Row 2, column 'capacity' is 2.5"),
        (CLEAN.replace("1200", "lots"), "Row 2, column 'capacity' is 'lots'"),
        (with_column("lower", 1201, ""), "cannot be below the lower bound, 1201"),
        (CLEAN.replace("007", ""), "Row 3, column 'head' is empty"),
        (CLEAN + "Köln", "Row 4, column 'head' is empty"),
        (CLEAN.replace("1.5", "1,5"), "Row 2, column 6 holds 2000 but has no header"),
        (CLEAN.replace("NA,007", '"NA,007'), "Row 3 has a quote that is not closed"),
        (CLEAN.replace("capacity", "capacty"), "columns={'capacity': 'capacty'}"),
        (CLEAN.replace("capacity", "max"), "columns={'capacity': 'max'}"),
        (with_column("capacity_wet", 1, 2), "'capacity_wet' may be a bound"),
        (CLEAN.replace("tail", "tial"), "Did you mean 'tial' for 'tail'?"),
        (CLEAN.replace("wet", "dry"), "Two scenarios are named 'dry'"),
        (CLEAN.replace("wet", "Head"), "could each be the head"),
        (CLEAN.replace("1.5", "$1.5").replace("3.25", "3.25 €"), "other cells are in $"),
        (CLEAN.replace("007", "1.23457E+11"), "lost its digits"),
        (SEMICOLONS.replace("3,25", "3.25").replace(".200", "").replace(".000", ""), "the decimal mark is"),
        (CLEAN.replace("Köln", "Москва").encode("cp1251"), "name its code page with encoding"),
        (CLEAN.replace("Köln", "Łódź").encode("cp1250"), "name its code page with encoding"),
        ("tail,head,s1,s2\na,b,3,\n", "Row 2, column 's2' is empty"),
        ("tail,head,low,cap,cost\na,b,1,2,3\n", "columns={'lower': 'low'}"),
        (CLEAN.replace("1.5", "inf").replace("-2", "NaN"), "Row 3, column 'dry' is 'NaN'"),
        (CLEAN + "Rio de Janeiro,NA", "Row 4, column 'capacity' is empty"),
        ("tail,head,length\na,b,3\n", "name the cost columns with scenarios"),
        ("tail,head,senario,cost\na,b,x,1\na,b,y,2\n", "columns={'scenario': 'senario'}"),
        ("tail,head,scenario,cost\na,b,x,1\nb,c,x,1\nb,c,y,2\n", "'a' -> 'b' of row 2 has no row for scenario 'y'"),
        ("tail,head,scenario,cost\na,b,x,1\na,b,x,2\n", "Rows 2 and 3 both give the arc 'a' -> 'b'"),
        ("tail,head,scenario,toll,fuel\na,b,x,1,2\n", "columns={'cost': ...}"),
        ("tail,head,cost\n", "no rows"),
        ("", "empty"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        (workbook(lanes=ROWS)[:-40], "cut short"),
        (b"PAR1 and no more", "cut short"),
        (workbook(a=ROWS, b=ROWS), "Choose one with sheet"),
        (workbook(a=[[None, *ROWS[0]], [None, "a", "b", "#DIV/0!", 1, 2]]), "Row 2, column 'capacity' is '#DIV/0!'"),
        (workbook(a=[*ROWS, ["a", "b", "=C2*2", 1, 2]]), "Row 4, column 'capacity' is '=C2*2'"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_refused(read, content, words):
    with pytest.raises(InputError, match=r"lanes\.csv: ") as error:
        read(content)
    assert words in str(error.value)


@pytest.mark.parametrize(
    ("separator", "cells", "costs"),
    [
        (",", ["1.250", "30"], [1.25, 30]),
        (",", ['"1,250"', "30"], [1250, 30]),
        (",", ['"1,125"', '"2,375"'], None),
        (";", ["1,250", "30"], [1.25, 30]),
        (";", ["1.250", "30"], None),
        (";", ["1.250", "0.5"], [1.25, 0.5]),
        (";", ["1.250", "1.000.000"], [1250, 10**6]),
        ("\t", ["1.250", "30.000"], [1.25, 30]),
        ("\t", ["1.250", "30"], None),
        ("\t", ["1,250", "30"], None),
    ],
)
def test_a_mark_before_three_digits(read, separator, cells, costs):
    text = "\n".join(separator.join(row) for row in [["u", "v", "c"], *(["a", "b", cell] for cell in cells)])
    if costs is None:
        with pytest.raises(InputError, match=r"Row 2, column 'c'.*Set decimal"):
            read(text)
        assert {read(text, decimal=mark).costs[0, 0] for mark in ".,"} in ({1.25, 1250}, {1.125, 1125})
    else:
        assert read(text).costs.tolist() == [costs]


def test_what_the_first_rows_suggest_does_not_bind_the_rest(read):
    instance = read("tail,head,capacity,cost\n" + "1,2,3,4\n" * 500 + "2,007,inf,0.5\n")
    assert instance.vertices == ("1", "2", "007")
    assert (instance.capacities[-1], instance.costs[0, -1]) == (UNLIMITED, 0.5)


@pytest.mark.parametrize(("last", "cost"), [("7", 7), ("1.200", 1200), ("1 200,5", 1200.5)])
def test_decimal_commas_hold_to_the_last_row(read, last, cost):
    costs = read("tail;head;cost\n" + "1;2;0,5\n" * 500 + f"1;2;{last}\n").costs
    assert (costs[0, 0], costs[0, -1]) == (0.5, cost)


@pytest.mark.parametrize("separator", ",;")
def test_a_late_cost_beyond_32_bits(read, separator):
    text = "tail,head,dry\n" + "1,2,3\n" * 500 + f"1,2,{2**49 + 1}\n"
    assert read(text.replace(",", separator)).costs[0, -1] == 2**49 + 1


def test_integer_labels(read):
    instance = read(f"u,v,cost\n7.0,{2**70},1\n8.0,9,1\n", supplies=None, source="7", sink=2**70, flow_value=1)
    assert (instance.vertices, instance.source) == ((7, 8, 9, 2**70), 7)


def test_numpy_savetxt(read):
    np.savetxt(text := io.StringIO(), [[0, 12, 5, 1.5, 2]], header="tail head capacity dry wet")
    instance = read(text.getvalue())
    assert (instance.vertices, instance.capacities.tolist(), instance.costs.tolist()) == ((0, 12), [5], [[1.5], [2]])


def test_options(read):
    assert_clean(
        read(
            CLEAN.replace("tail,head,capacity", "Von,Nach,Max"),
            columns={"tail": "von", "head": "Nach", "capacity": "Max"},
        )
    )
    assert_clean(read(workbook(old=[ROWS[0], ROWS[1]], new=ROWS), sheet="New"))
    assert read(CLEAN.replace("Köln", "Łódź").encode("cp1250"), encoding="cp1250").vertices[0] == "Łódź"
    both = read(CLEAN, two_way=True, scenarios="wet")
    assert (both.tails.tolist(), both.costs.tolist()) == (["Köln", "NA", "NA", "007"], [[2000, 2000, 3.25, 3.25]])
    for options, words in [
        ({"scenarios": ["wett"]}, "Did you mean 'wet'"),
        ({"columns": {"capacity": "capcity"}}, "Did you mean 'capacity'"),
        ({"columns": {"tial": "tail"}}, "Did you mean 'tail'"),
        ({"encoding": "latin-99"}, "unknown"),
        ({"sheet": "a"}, "is for xlsx"),
    ]:
        with pytest.raises(InputError, match=words):
            read(CLEAN, **options)


def test_naming_the_scenarios_does_not_hide_a_misspelt_capacity(read):
    text = CLEAN.replace("capacity", "capacty")
    with pytest.raises(InputError, match="may be a bound"):
        read(text, scenarios=["dry"])
    assert read(text, scenarios=["dry"], columns={"capacity": None}).capacities.tolist() == [UNLIMITED] * 2


def test_long_table_with_parallel_arcs_and_capacities_by_scenario(read):
    text = "arc,tail,head,capacity,scenario,cost,probability\n"
    text += "1,a,b,5,8,1,3\n2,a,b,6,8,2,3\n2,a,b,4,9,4,1\n1,a,b,5,9,3,1\n"
    instance = read(text)
    assert (instance.scenario_names, instance.probabilities.tolist()) == (("8", "9"), [0.75, 0.25])
    assert (instance.costs.tolist(), instance.capacities.tolist()) == ([[1, 2], [3, 4]], [[5, 6], [5, 4]])
    assert read(text.replace("arc,", "ID,")).costs.tolist() == [[1, 2], [3, 4]]
    assert read(text, scenarios=[8]).capacities.tolist() == [5, 6]


def test_workbook_keeps_digits_and_dates(read):
    rows = [["u", "v", datetime.date(2024, 1, 31), datetime.time(8), 9], [1, 2, 1 / 3, 1e-12, 5], [2, 3, "1", 1, 1]]
    instance = read(workbook(lanes=[rows[0][:3], rows[1][:3], rows[2][:3]]))
    assert (instance.scenario_names, instance.costs[0, 0]) == (("2024-01-31",), 1 / 3)
    instance = read(workbook(lanes=rows))
    assert (instance.scenario_names, instance.vertices) == (("2024-01-31", "08:00", "9"), (1, 2, 3))


def test_frames(read):
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    typed = pl.DataFrame(ROWS[1:], schema=ROWS[0], orient="row")
    for same in (
        frame,
        frame.convert_dtypes(),
        frame.astype(object),
        frame.astype({"tail": "category", "dry": "float32"}).rename_axis("n"),
        frame.assign(key=0, osmid=[[1, 2], 3], oneway=True).set_index(["tail", "head", "key"]),
        typed.lazy(),
        typed.cast({"tail": pl.Categorical, "dry": pl.Decimal(9, 2), "capacity": pl.UInt16}).with_columns(tags=[1]),
    ):
        assert_clean(Instance.from_frame(same, supplies={}))
    assert_clean(read(frame.set_axis([5, 9]).to_parquet()))
    assert_clean(read(frame.rename_axis("n").set_axis(pd.Index([5, 9], name="n")).to_parquet()))
    with pytest.raises(InputError, match="Row 1, column 'dry' is empty"):
        Instance.from_frame(frame.assign(dry=[1, np.nan]), supplies={})
    with pytest.raises(InputError, match="Did you mean 'flow_value'"):
        Instance.from_frame(frame, flow_valu=1)


def test_supplies_and_probabilities(read, save):
    supplies = save("Node;Supply\nKöln;1200,0\nNA;\n007;-1.200\nTotal;0\n".encode("cp1252"), "supplies.csv")
    chances = save("scenario,probability\nWET,25%\ndry,75%\n", "chances.csv")
    instance = read(CLEAN, supplies=supplies, probabilities=str(chances))
    assert instance.supplies == {"Köln": 1200, "NA": 0, "007": -1200}
    assert instance.probabilities.tolist() == [0.75, 0.25]
    assert read(CLEAN, probabilities=chances, scenarios=["wet"]).probabilities.tolist() == [1]
    split = pl.DataFrame({"vertex": ["Köln", "007"], "supply": [5, None], "demand": [1, 4]})
    assert read(CLEAN, supplies=split).supplies == {"Köln": 4, "007": -4}
    with pytest.raises(InputError, match=r"twice\.csv: Rows 2 and 3 both give the vertex 'NA'"):
        read(CLEAN, supplies=save("vertex,supply\nNA,1\nNA,-1\n", "twice.csv"))
    with pytest.raises(InputError, match=r"Row 2, column 'scenario' is 'wett'.*Did you mean 'wet'"):
        read(CLEAN, probabilities=save("scenario,probability\nwett,1\ndry,1\n", "typo.csv"))


def test_plan_is_matched_to_the_arcs(save):
    instance = Instance([1, 2, 1, 3], [2, 3, 2, 1], None, [1] * 4, supplies={})
    assert read_plan(save("tail,head,flow\n2,3,7\n1,2,5\n1,2,6.0\n"), instance).tolist() == [5, 7, 6, 0]
    assert read_plan(save('{"flow": [1, 2, 3, 4]}', "plan.json"), instance).tolist() == [1, 2, 3, 4]
    with pytest.raises(InputError, match="Row 2: the network has 2 arcs 1 -> 2, but the plan has 1"):
        read_plan(save("tail,head,flow\n1,2,5\n"), instance)


def test_positions_keep_a_map_in_shape(save):
    assert read_positions(save("vertex,x,y\na,10,60\n")) == {"a": (10, 60)}
    assert read_positions(save("node,lat,lon\n1,60,10\n"))[1] == pytest.approx((5, 60))


@pytest.mark.parametrize(
    ("header", "periods"),
    [("Week commencing", ["2026-01-05", "2026-01-12"]), ("w/c", ["5/1/26", "12/1/26"]), ("Fiscal week", ["1", "2"])],
)
def test_a_log_of_demand_under_any_header_for_its_dates(tmp_path, header, periods):
    (tmp_path / "lanes.csv").write_text("from,to,cost\nDepot,York,4\nDepot,Hull,6\n")
    first, second = periods
    rows = f"{first},York,20\n{first},Hull,30\n{second},York,45\n{second},Hull,35\n"
    (tmp_path / "log.csv").write_text(f"{header},Store,Units used\n{rows}")
    instance = rmcif.read(tmp_path / "lanes.csv", supplies={"Depot": 99}, demands=tmp_path / "log.csv", shortage=9)
    assert [list(instance.supplies[store]) for store in ("York", "Hull")] == [[-20, -45], [-30, -35]]

"""The workbook, read back, and the page in a real browser.

The browser's tests are skipped where there is no chromium, unless RMCIF_REQUIRE_TOOLS is set.
"""

import os
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import openpyxl
import polars as pl
import pytest

import rmcif
from planner_oracle import FEATURES, draw
from rmcif.cli import main

EXAMPLES = Path(__file__).parent.parent / "examples"
SCRIPT, FORMULA, IMAGE, BOLD = "</script>", "=1+1", "<img src=x onerror=alert(1)>", "<b>bold</b> &amp;"
POSITIONS = {SCRIPT: (0, 0), FORMULA: (4, 3), IMAGE: (8, 0)}


@pytest.fixture(scope="module")
def plan():
    """Four units go by the cheap carrier and two by the other. Today, all six fly."""
    lanes = {
        "Origin": [SCRIPT, SCRIPT, FORMULA, SCRIPT],
        "Destination": [FORMULA, FORMULA, IMAGE, IMAGE],
        "Carrier": [BOLD, "@SUM(A1)", "https://example.org", "<r>x</r>"],
        "Max pallets": [4, 9, 9, 9],
        "Dry": [1000, 3000, 1000, 9000],
        "Wet": [3000, 3000, 1000, 9000],
    }
    today = pl.DataFrame({"Origin": [SCRIPT], "Destination": [IMAGE], "Pallets": [6]})
    given = {"supplies": {SCRIPT: 6, IMAGE: -6}, "current": today, "scenario_names": ["<!--", "{{ 7 * 7 }}"]}
    return rmcif.solve(rmcif.Instance.from_frame(pl.DataFrame(lanes), scenarios=["Dry", "Wet"], **given), "regret")


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None and not os.environ.get("RMCIF_REQUIRE_TOOLS"):
        pytest.skip("needs the browser chromium")
    assert program, "RMCIF_REQUIRE_TOOLS is set, but there is no chromium"
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@contextmanager
def opened(browser, path):
    """The page once it is drawn. While it is open it may ask for no other file, and show no error or dialog."""
    page, trouble = browser.new_page(), []
    page.set_default_timeout(60_000)
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: trouble.append(dialog.message) or dialog.dismiss())
    page.goto(path.as_uri())
    page.wait_for_selector("body.drawn")
    yield page
    page.close()
    assert trouble == []


def table_of(page, title):
    return page.locator("section.table").filter(has=page.get_by_role("heading", name=f"{title} ("))


def column(table, place):
    return table.locator(f"tbody td:nth-child({place})").all_text_contents()


def hovered(page, target):
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    return page.locator("#map .hovertext").first.text_content()


def test_the_page_in_a_browser(plan, browser, tmp_path):
    plan.report(tmp_path / "plan.html", POSITIONS)
    with opened(browser, tmp_path / "plan.html") as page:
        assert page.locator("h1").text_content() == "Change 4 lanes to save 34,000 on average"
        assert page.locator(".figures strong").all_text_contents() == ["20,000", "24,000", "0"]
        words = page.locator("main").inner_text()
        assert "saves 34,000 (63%) against today" in words and "{{ 7 * 7 }}" in words
        assert not any(jargon in words.lower() for jargon in ("deviation", "tail", "decided by", "vertex"))
        assert page.locator("main img, main b, main a:not(.modebar-btn)").count() == 0
        assert page.evaluate("document.querySelector('#costs > div').data.map((trace) => trace.y)") == [
            [16_000, 24_000],
            [54_000, 54_000],
            [16_000, 24_000],
        ]

        lanes = table_of(page, "Changes from today")
        assert lanes.locator("th").all_text_contents()[:5] == [
            "Origin",
            "Destination",
            "Carrier",
            "Pallets today",
            "Pallets",
        ]
        lanes.locator("th").nth(4).click()
        assert column(lanes, 5) == ["6", "4", "2", "0"]
        assert column(lanes, 3) == ["https://example.org", BOLD, "@SUM(A1)", "<r>x</r>"]
        lanes.locator("th").nth(4).click()
        assert column(lanes, 5) == ["0", "2", "4", "6"]
        lanes.locator("input").fill("=1+1 SCRIPT")
        assert (column(lanes, 1), column(lanes, 2)) == ([SCRIPT] * 2, [FORMULA] * 2)

        names = page.locator("#map .textpoint").all_text_contents()
        assert sorted(name.strip() for name in names) == [SCRIPT, f"{IMAGE[:23]}…", FORMULA]
        assert hovered(page, page.locator("#map .scatterlayer .point").last).startswith(f"{SCRIPT}Sends: 6")
        width = "document.querySelector('#map > div').layout.xaxis.range.reduce((a, b) => b - a)"
        before = page.evaluate(width)
        page.locator("#map [data-title='Zoom in']").click()
        page.wait_for_function(f"() => {width} < {0.9 * before}")


def test_with_no_positions_the_page_has_a_sankey_diagram(plan, browser, tmp_path):
    plan.report(tmp_path / "plan.html")
    with opened(browser, tmp_path / "plan.html") as page:
        assert sorted(page.locator("#map .node-label").all_text_contents()) == [SCRIPT, IMAGE, FORMULA]
        assert page.locator("#map .sankey-link").count() == 3
        assert page.locator("main img, main b, main a:not(.modebar-btn)").count() == 0


def test_an_assignment_is_a_list(browser, tmp_path):
    instance = rmcif.Instance.from_matrix(
        [[1, 5], [4, 2], [9, 9]], origins=["Ann", "Bo", "Cy"], destinations=["x", "Ann"]
    )
    rmcif.solve(instance).report(tmp_path / "pairs.html")
    with opened(browser, tmp_path / "pairs.html") as page:
        pairs = table_of(page, "Pairs")
        assert (column(pairs, 1), column(pairs, 2), column(pairs, 3)) == (["Ann", "Bo"], ["x", "Ann"], ["1", "2"])
        assert "That leaves Cy with no partner." in page.locator("header").inner_text()
        assert page.locator("#map").count() == 0


def test_an_assignment_beside_todays_pairs(tmp_path):
    jobs, today, report = (tmp_path / name for name in ("jobs.csv", "today.csv", "plan.xlsx"))
    jobs.write_text("from,to,cost\nAnn,x,1\nBo,y,9\nCy,y,2\n")
    today.write_text("from,to\nAnn,x\nBo,y\n")
    instance = rmcif.read(jobs, assign=True, current=today)
    rmcif.solve(instance).report(report)
    book = openpyxl.load_workbook(report)
    assert book["Summary"]["A2"].value == "Make 1 new pair to save 7"
    assert list(book["Pairs"].values)[1:] == [("Ann", "x", "stays", 1), ("Cy", "y", "new", 2)]
    assert list(book["Changes from today"].values)[1:] == [("Bo", "y", "ends", 0), ("Cy", "y", "new", 2)]
    assert rmcif.evaluate(instance, today).objective == 10
    assert instance.replace(current=report).current.tolist() == [1, 0, 1]


def test_a_lane_is_named_by_what_tells_it_from_its_twin(tmp_path):
    lanes = pl.DataFrame({"from": "a", "to": "b", "mode": "road", "carrier": ["P", "Q"], "capacity": 2, "cost": [1, 2]})
    rmcif.solve(rmcif.Instance.from_frame(lanes, supplies={"a": 3, "b": -3})).report(tmp_path / "plan.xlsx")
    said = {label: words for label, words, _ in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values}
    assert said["What to do"].endswith("a → b (P) with 2 units and a → b (Q) with 1 unit.")


def test_a_single_route_is_spelt_out(tmp_path):
    instance = rmcif.Instance(["a", "b"], ["b", "c"], None, [1, 1], source="a", sink="c", flow_value=1)
    rmcif.solve(instance).report(tmp_path / "plan.xlsx")
    said = {label: words for label, words, _ in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values}
    assert said["What to do"].endswith("It runs a → b → c.")


@pytest.mark.parametrize(("headers", "shown"), [(["Plant", "Store"], "Site"), (["Town", "Town"], "Town")])
def test_sites_have_the_users_header_only_if_all_tables_share_it(headers, shown, tmp_path):
    tables = [pl.DataFrame({headers[0]: ["a"], "supply": [2]}), pl.DataFrame({headers[1]: ["b"], "demand": [2]})]
    instance = rmcif.Instance.from_frame(pl.DataFrame({"from": ["a"], "to": ["b"], "cost": [1]}), supplies=tables)
    rmcif.solve(instance).report(tmp_path / "plan.xlsx")
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Sites"]["A1"].value == shown


def test_a_page_says_what_it_left_out(monkeypatch, tmp_path):
    for limit in ("page._MOST_ROWS", "map._MOST_LANES"):
        monkeypatch.setattr(f"rmcif.report.{limit}", 10)
    monkeypatch.setattr("rmcif.report.facts.FORESIGHT_SECONDS", 0)
    instance = rmcif.read(EXAMPLES / "distribution.csv", supplies=EXAMPLES / "supplies.csv")
    result = rmcif.solve(instance, "expected")
    result.report(tmp_path / "plan.html", EXAMPLES / "positions.csv")
    words, used = (tmp_path / "plan.html").read_text(encoding="utf-8"), np.count_nonzero(result.flow)
    assert f"“Lanes” shows the first 10 of {used} rows" in words and f"Only the 10 busiest of the {used} lanes" in words
    assert "The cost with foresight, which takes" in words


def test_a_report_says_where_today_breaks_a_limit_and_who_goes_short(tmp_path):
    limits = {"supplies": {"Plant": 5, "Shop": -7}, "shortage": 9, "throughput": {"Hub": 6}, "lower": [0, 0, 1]}
    instance = rmcif.Instance(
        ["Plant", "Hub", "Plant"], ["Hub", "Shop", "Shop"], 6, [1, 1, 5], current=[8, 6, 0], **limits
    )
    rmcif.solve(instance).report(tmp_path / "plan.xlsx")
    said = {label: words for label, words, _ in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values}
    assert "That leaves Shop short." in said["What to do"]
    assert said["Against today"].endswith(
        "It sends more than is allowed on Plant → Hub. It sends less than it must on Plant → Shop. What arrives and "
        "leaves does not match the supply or demand at Plant and Hub. It overloads Hub."
    )


def test_the_workbook(plan, tmp_path):
    plan.report(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["Summary", "Lanes", "Sites", "Scenarios", "Routes", "Changes from today", "Full lanes"]
    figures = {label: value for label, value, _ in book["Summary"].values}
    assert (figures["Average cost"], figures["Worst cost"], figures["Worst regret"]) == (20_000, 24_000, 0)
    header, *rows = book["Lanes"].values
    assert header[:7] == ("Origin", "Destination", "Carrier", "Pallets today", "Pallets", "Change", "Max pallets")
    assert rows[1] == (SCRIPT, FORMULA, BOLD, 0, 4, 4, 4, 1, 8000, 12_000, 0)
    assert header[-1] == "Position in input"
    assert {row[2] for row in rows} == {BOLD, "@SUM(A1)", "https://example.org", "<r>x</r>"}
    assert [cell.number_format for cell in book["Lanes"][2][7:9]] == ["#,##0.0%", "#,##0"]
    for sheet in book.worksheets[1:]:
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


@pytest.mark.parametrize("header", ["amount", "flow", "Change", "*", "^.*$", "stops", "limit"])
def test_a_column_of_the_users_may_have_any_name(header, tmp_path):
    lanes = pl.DataFrame({"from": ["a"], "to": ["b"], header: ["own words"], "cost": [2]})
    instance = rmcif.Instance.from_frame(
        lanes, scenarios=["cost"], columns={"capacity": None}, supplies={"a": 1, "b": -1}
    )
    rmcif.solve(instance.replace(current=[3])).report(tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    for title in ("Lanes", "Routes"):
        headers, row = book[title].values
        assert len(set(headers)) == len(headers) and dict(zip(headers, row, strict=True))[header] == "own words"
    assert "own words" in rmcif.sensitivity(instance).row(0)


@pytest.mark.parametrize("feature", FEATURES)
def test_every_feature_has_its_reports(feature, tmp_path, monkeypatch):
    monkeypatch.setattr("plotly.offline.get_plotlyjs", str)
    criteria = ["absolute", "regret", "expected", "cvar"]
    for seed, criterion in enumerate(criteria):
        try:
            instance = rmcif.Instance(**draw(seed, [feature, "change_cost"][: 1 + seed % 2]))
            result = rmcif.solve(instance, criterion) if seed else rmcif.min_cost_flow(instance)
        except rmcif.InfeasibleError:
            criteria[seed] = None
            continue
        result.report(tmp_path / "plan.html", {0: (0, 0), 1: (1, 1), 2: (1, 1)} if seed < 2 else None)
        result.report(tmp_path / "plan.xlsx")
        header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Scenarios"].values
        costs = [np.inf if (cost := row[header.index("Cost")]) == "closed" else cost for row in rows]
        assert costs == pytest.approx(result.scenario_costs)
        assert "nan" not in (tmp_path / "plan.html").read_text(encoding="utf-8").partition("</header>")[0]
    assert any(criteria)


def test_a_plan_for_one_scenario_may_be_closed_in_another(tmp_path):
    instance = rmcif.Instance(["a", "a"], ["b", "b"], None, [[1, 2], [np.inf, 2]], supplies={"a": 3, "b": -3})
    rmcif.min_cost_flow(instance).report(tmp_path / "plan.html", {"a": (0, 0), "b": (1, 1)})
    words = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert "In some scenarios it cannot run" in words and "Average cost: closed" in words


def test_a_closed_pipe_does_not_cost_the_report(tmp_path, monkeypatch):
    def broken(*_):
        raise BrokenPipeError

    monkeypatch.setattr("rmcif.cli.terminal._print", broken)
    monkeypatch.setattr("sys.stdout", sys.stdout)  # which the command gives up on
    main(["solve", str(EXAMPLES / "workbook/network.xlsx"), "--report", str(tmp_path / "plan.xlsx")])
    assert (tmp_path / "plan.xlsx").exists()


def test_the_command_checks_its_paths_before_it_solves(tmp_path, capsys):
    sites = shutil.copy(EXAMPLES / "supplies.csv", tmp_path)
    pl.read_csv(EXAMPLES / "distribution.csv").write_excel(lanes := tmp_path / "lanes.xlsx")
    command, before = ["solve", str(lanes), "--supplies", sites], lanes.read_bytes()
    for wrong in ("plan.pdf", "lanes.xlsx", "no/plan.html"):
        assert main([*command, "--report", str(tmp_path / wrong)]) == 2
        assert not capsys.readouterr().out
    assert lanes.read_bytes() == before
    assert main([*command, "--report", str(tmp_path / "a.html"), "--report", str(tmp_path / "a.xlsx")]) == 0
    assert "161,715" in (tmp_path / "a.html").read_text(encoding="utf-8") and (tmp_path / "a.xlsx").exists()

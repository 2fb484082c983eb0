"""A job's model depends on what its files say, and on nothing else. Seeded, on made-up tables."""

import csv
import gzip
import io
import random
from pathlib import Path

import numpy as np
import polars as pl
import pytest
import xlsxwriter

import rmcif

JOB = """
[parameters]
item = "007"
[tables]
{tables}
outlook = {{ rows = [{{ name = "wet", fuel = 1.25 }}, {{ name = "dry", fuel = 0.5 }}] }}
[scenarios]
table = "outlook"
scenario = "name"
[[vertices]]
table = "plants"
vertex = "Plant"
max_supply = "Output"
cost = "Unit cost"
[[vertices]]
table = "orders"
where = "Item = item AND Status <> 'Cancelled'"
vertex = "Shop"
scenario = "Weather"
demand = "Tonnes"
sum = true
[[arcs]]
table = "lanes"
lookup = {{ card = "Zone" }}
tail = "Plant"
head = "Shop"
capacity = "Max"
cost = 'Base + "Per km" * Distance * fuel'
[model]
shortage = 900
step = 0.5
"""


def draw(random):
    plants, shops = ["Köln", "P 2", "NA", "0100"], ["01", "1", "St. Ives, Quay", 'The "Yard"', "É"]
    decimal = lambda most: random.randrange(1, 100 * most) / 100  # noqa: E731
    return {
        "plants": [{"Plant": p, "Output": random.randrange(900, 3000), "Unit cost": decimal(9)} for p in plants],
        "card": [{"Zone": zone, "Base": decimal(30), "Per km": decimal(2)} for zone in (1, 2, 3)],
        "lanes": [
            {"Plant": p, "Shop": s, "Zone": random.randint(1, 3), "Distance": random.randrange(1, 2000), "Max": most}
            for p in plants
            for s in shops
            for most in [random.choice([None, 40, 1250])]
        ],
        "orders": [
            {
                "Shop": random.choice(shops),
                "Item": random.choice(["007", "7"]),
                "Status": random.choice([None, "Open", "Cancelled"]),
                "Weather": random.choice(["wet", "dry"]),
                "Tonnes": random.randrange(1, 60) / 2,
            }
            for _ in range(120)
        ],
    }


def meant(tables):
    """The model, worked out from the rows in plain Python."""
    card, fuel = {row["Zone"]: row for row in tables["card"]}, {"wet": 1.25, "dry": 0.5}
    found = {}
    for name in fuel:
        for row in tables["lanes"]:
            rates = card[row["Zone"]]
            cost = rates["Base"] + rates["Per km"] * row["Distance"] * fuel[name]
            found[name, row["Plant"], row["Shop"]] = round(cost, 6), row["Max"] or np.inf
        for row in tables["plants"]:
            found[name, row["Plant"]] = row["Output"]
    for row in tables["orders"]:
        if row["Item"] == "007" and row["Status"] != "Cancelled":
            found[row["Weather"], row["Shop"]] = found.get((row["Weather"], row["Shop"]), 0) - row["Tonnes"]
    return found


def content(instance):
    found = {}
    for s, name in enumerate(instance.scenario_names):
        arcs = zip(instance.tails, instance.heads, instance.costs[s], instance.capacities, strict=True)
        found |= {(name, str(tail), str(head)): (cost, most) for tail, head, cost, most in arcs}
        found |= {(name, str(label)): own[s] for label, own in instance.supplies.items() if own[s]}
    return found


def shuffled(rows, random):
    order = random.sample(list(rows[0]), len(rows[0]))
    return [{name: row[name] for name in order} for row in random.sample(rows, len(rows))]


def with_other_columns(rows, random):
    """Under headers that a guess would take up, and with cells that would change its mind on the decimal mark."""
    cells = {
        "Capacity": [3, "lots"],
        "Demand": [-1, 0.25],
        "Jan": ["1,5", "2.5"],
        "Scenario": ["a"],
        "km": ["#N/A", None],
    }
    chosen = random.sample(list(cells), 3)
    return [row | {name: random.choice(cells[name]) for name in chosen} for row in rows]


def save(name, rows, random):
    """In one of the ways that people save a table. Returns the file's name."""
    way = random.choice(["plain", "german", "tabs", "quoted", "xlsx", "parquet", "gzip"])
    grid = [list(rows[0]), *(list(row.values()) for row in rows)]
    titles = random.choice([[], [["Export of March, final"], []]])
    if way == "parquet":
        pl.DataFrame(rows, strict=False, infer_schema_length=None).write_parquet(f"{name}.parquet")
        return f"{name}.parquet"
    if way == "xlsx":
        with xlsxwriter.Workbook(f"{name}.xlsx") as book:
            sheet, left = book.add_worksheet(), random.randint(0, 2)
            for number, row in enumerate(titles + grid):
                sheet.write_row(number, left, row)
        return f"{name}.xlsx"
    if way == "german":
        grid = [[str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row] for row in grid]
    if way == "tabs":
        grid = [[f" {cell} " if cell is not None and '"' not in str(cell) else cell for cell in row] for row in grid]
    quoting = csv.QUOTE_ALL if way == "quoted" else csv.QUOTE_MINIMAL
    separator, end = {"german": ";", "tabs": "\t"}.get(way, ","), random.choice(["\n", "\r\n"])
    csv.writer(text := io.StringIO(), delimiter=separator, quoting=quoting, lineterminator=end).writerows(
        titles + grid + [[]]
    )
    data = text.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    Path(f"{name}.csv").write_bytes(gzip.compress(data) if way == "gzip" else data)
    return f"{name}.csv"


@pytest.mark.parametrize("seed", range(40))
def test_order_other_columns_and_ways_of_saving_play_no_part(seed):
    draws = random.Random(seed)
    tables = draw(draws)
    files = {name: save(name, shuffled(with_other_columns(rows, draws), draws), draws) for name, rows in tables.items()}
    listed = "\n".join(f'{name} = {{ file = "{file}" }}' for name, file in files.items())
    Path("job.toml").write_text(JOB.format(tables=listed), encoding="utf-8")
    assert content(rmcif.read("job.toml")) == meant(tables)

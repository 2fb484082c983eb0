"""How long reading a CSV or a job takes beside polars, how that grows with its size, and the import's time.

Each reading runs in a fresh process, so that its peak memory is its own. Prints Markdown.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import rmcif

READ = """
import json, sys, time
import polars, rmcif

def kibibytes(field):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(field))

def read(path):
    if reader == "polars":
        return polars.read_csv(path)
    if reader == "polars-orders":
        orders = polars.read_csv(path.replace(".toml", ".csv")).filter(polars.col("Product") == "Flour")
        return orders.group_by("Shop").agg(polars.col("Pallets").sum())
    return rmcif.read(path, **json.loads(keywords))

reader, path, warm_up, keywords = sys.argv[1:]
read(warm_up)
before, start = kibibytes("VmRSS"), time.perf_counter()
kept = read(path)
print(time.perf_counter() - start, (kibibytes("VmHWM") - before) / 1024)
"""
ORDERS = """
tables.orders.file = "NAME.csv"
tables.lanes.file = "lanes.csv"
arcs = [{ table = "lanes", tail = "From", head = "To", cost = "Rate" }]
vertices = [
  { table = "orders", vertex = "Shop", demand = "Pallets", sum = true, where = "Product = 'Flour'" },
  { table = "lanes", vertex = "From", max_supply = inf },
]
"""
PAIRS = """
tables.plants.file = "NAME.csv"
tables.shops.file = "NAME.csv"
arcs = [{ pairs = ["plants", "shops"], tail = "'P' || Site", head = "shops.Site", cost = "km", where = "km < 50" }]
vertices = [
  { table = "plants", vertex = "'P' || Site", max_supply = 9, latitude = "Lat", longitude = "Lon" },
  { table = "shops", vertex = "Site", demand = 1, latitude = "Lat", longitude = "Lon" },
]
"""
IMPORT = "import time; start = time.perf_counter(); import {}; print(time.perf_counter() - start)"


def best(repeats: int, *commands: list[str]) -> list[list[float]]:
    """The least of each figure that each command prints. The commands take turns, so that noise hits all alike."""
    runs = [
        [subprocess.check_output([sys.executable, "-c", *command], text=True).split() for command in commands]
        for _ in range(repeats)
    ]
    return [[min(map(float, figure)) for figure in zip(*own, strict=True)] for own in zip(*runs, strict=True)]


def write_network(name: str, path: Path, warm_up: Path) -> tuple[int, dict[str, object]]:
    """Write a table of arcs and a tiny one like it. Returns the number of arcs, and the keywords of `read`."""
    instance = rmcif.generate.benchmark(name)
    instance.write(path)
    warm_up.write_text(f"tail,head,cost\n{instance.source},{instance.sink},1\n")
    return len(instance.tails), {"source": instance.source, "sink": instance.sink, "flow_value": 1}


def write_matrix(name: str, path: Path, warm_up: Path) -> tuple[int, dict[str, object]]:
    """The same for a square matrix, with supplies and demands in its margins."""
    side = int(name.removeprefix("matrix-"))
    for size, file in (side, path), (3, warm_up):
        cells = np.random.default_rng(0).integers(1, 1000, (size + 1, size + 1))
        cells[-1], cells[:, -1] = 10, 10
        frame = pl.DataFrame(cells, schema=[*(f"Store {i}" for i in range(size)), "Supply"], orient="row")
        frame.insert_column(0, pl.Series("Plant", [*(f"Plant {i}" for i in range(size)), "Demand"])).write_csv(file)
    return side**2, {}


def reading_row(name: str, folder: Path, repeats: int) -> str:
    path, warm_up = folder / "arcs.csv", folder / "small.csv"
    arcs, keywords = (write_matrix if name.startswith("matrix-") else write_network)(name, path, warm_up)
    arguments = [str(path), str(warm_up), json.dumps(keywords)]
    (ours, memory), (theirs, _) = best(repeats, [READ, "rmcif", *arguments], [READ, "polars", *arguments])
    return (
        f"| {name} | {arcs:,} | {ours:.3f} | {theirs:.3f} | {ours / theirs:.1f} "
        f"| {ours / arcs * 1e6:.2f} | {memory:,.0f} | {memory * 2**20 / arcs:,.0f} |"
    )


def write_jobs(job: str, table: pl.DataFrame, folder: Path) -> list[str]:
    """Write the job for the table, and for its first rows. Returns the arguments for READ."""
    for name, rows in ("large", table), ("small", table.head(50)):
        rows.write_csv(folder / f"{name}.csv")
        (folder / f"{name}.toml").write_text(job.replace("NAME", name))
    return [str(folder / "large.toml"), str(folder / "small.toml"), "{}"]


def orders_row(lines: int, folder: Path, repeats: int) -> str:
    draw, shops = np.random.default_rng(0), pl.Series([f"Shop {i}" for i in range(2000)])
    pl.DataFrame({"From": "Mill", "To": shops, "Rate": 5}).write_csv(folder / "lanes.csv")
    orders = {
        "Order": np.arange(lines),
        "Day": pl.Series([f"2026-03-{day:02}" for day in range(1, 32)]).gather(draw.integers(31, size=lines)),
        "Shop": shops.gather(draw.integers(len(shops), size=lines)),
        "Product": pl.Series(["Flour", "Bran", "Oats"]).gather(draw.integers(3, size=lines)),
        "Pallets": draw.integers(1, 20, lines),
        "Value": draw.uniform(10, 900, lines).round(2),
    }
    arguments = write_jobs(ORDERS, pl.DataFrame(orders), folder)
    (ours, memory), (theirs, _) = best(repeats, [READ, "rmcif", *arguments], [READ, "polars-orders", *arguments])
    return f"| {lines:,} | {ours:.3f} | {theirs:.3f} | {ours / theirs:.1f} | {memory:,.0f} |"


def pairs_row(side: int, folder: Path, repeats: int) -> str:
    draw = np.random.default_rng(0)
    sites = {"Site": np.arange(side), "Lat": draw.uniform(47, 55, side), "Lon": draw.uniform(6, 15, side)}
    ((ours, memory),) = best(repeats, [READ, "rmcif", *write_jobs(PAIRS, pl.DataFrame(sites), folder)])
    return f"| {side:,} x {side:,} | {ours:.3f} | {ours / side**2 * 1e9:.0f} | {memory:,.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--miniature", action="store_true", help="tiny inputs, to check that it runs")
    names, repeats = ["layered-100k", "layered-1m", "matrix-500", "matrix-1000", "matrix-2000"], 5
    lines, sides = 2_000_000, [500, 1000, 2000, 4000]
    if parser.parse_args().miniature:
        names, repeats, lines, sides = ["I-01", "matrix-5"], 1, 100, [10]

    print("| network | arcs | `rmcif.read` (s) | `polars.read_csv` (s) | ratio | µs an arc | peak MiB | bytes an arc |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            print(reading_row(name, Path(folder), repeats))
        print("\n| order lines | the job (s) | polars (s) | ratio | peak MiB |\n| ---: | ---: | ---: | ---: | ---: |")
        print(orders_row(lines, Path(folder), repeats))
        print("\n| pairs | the job (s) | ns a pair | peak MiB |\n| --- | ---: | ---: | ---: |")
        for side in sides:
            print(pairs_row(side, Path(folder), repeats))

    (ours,), (theirs,) = best(2 * repeats - 1, [IMPORT.format("rmcif")], [IMPORT.format("numpy")])
    print("\n| `import rmcif` (ms) | `import numpy` (ms) | ratio |\n| ---: | ---: | ---: |")
    print(f"| {ours * 1e3:.0f} | {theirs * 1e3:.0f} | {ours / theirs:.2f} |")


if __name__ == "__main__":
    main()

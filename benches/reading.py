"""How long reading a CSV takes beside polars, how it grows with the arcs, and how long the import takes.

Each reading runs in a fresh process, so that its peak memory is its own. Prints Markdown.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import rmcif

READ = """
import sys, time
import polars, rmcif

def kibibytes(field):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith(field))

def read(path):
    if reader == "polars":
        return polars.read_csv(path)
    return rmcif.read(path, source=source, sink=sink, flow_value=1)

reader, path, warm_up, source, sink = sys.argv[1:]
read(warm_up)
before, start = kibibytes("VmRSS"), time.perf_counter()
kept = read(path)
print(time.perf_counter() - start, (kibibytes("VmHWM") - before) / 1024)
"""
IMPORT = "import time; start = time.perf_counter(); import {}; print(time.perf_counter() - start)"


def best(repeats: int, *commands: list[str]) -> list[list[float]]:
    """The least of each figure that each command prints. The commands take turns, so that noise hits all alike."""
    runs = [
        [subprocess.check_output([sys.executable, "-c", *command], text=True).split() for command in commands]
        for _ in range(repeats)
    ]
    return [[min(map(float, figure)) for figure in zip(*own, strict=True)] for own in zip(*runs, strict=True)]


def reading_row(name: str, folder: Path, repeats: int) -> str:
    instance = rmcif.generate.benchmark(name)
    path, warm_up = folder / "arcs.csv", folder / "small.csv"
    instance.write(path)
    warm_up.write_text(f"tail,head,cost\n{instance.source},{instance.sink},1\n")
    arguments = [str(value) for value in (path, warm_up, instance.source, instance.sink)]
    (ours, memory), (theirs, _) = best(repeats, [READ, "rmcif", *arguments], [READ, "polars", *arguments])
    arcs = len(instance.tails)
    return (
        f"| {name} | {arcs:,} | {ours:.3f} | {theirs:.3f} | {ours / theirs:.1f} "
        f"| {ours / arcs * 1e6:.2f} | {memory:,.0f} | {memory * 2**20 / arcs:,.0f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--miniature", action="store_true", help="one tiny network, to check that it runs")
    names, repeats = (["I-01"], 1) if parser.parse_args().miniature else (["layered-100k", "layered-1m"], 5)

    print("| network | arcs | `rmcif.read` (s) | `polars.read_csv` (s) | ratio | µs an arc | peak MiB | bytes an arc |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for name in names:
            print(reading_row(name, Path(folder), repeats))

    (ours,), (theirs,) = best(2 * repeats - 1, [IMPORT.format("rmcif")], [IMPORT.format("numpy")])
    print("\n| `import rmcif` (ms) | `import numpy` (ms) | ratio |\n| ---: | ---: | ---: |")
    print(f"| {ours * 1e3:.0f} | {theirs * 1e3:.0f} | {ours / theirs:.2f} |")


if __name__ == "__main__":
    main()

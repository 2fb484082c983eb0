"""Input past a limit is refused with the size found and the limit, before memory is taken for it."""

import gzip
import io
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import polars as pl
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps memory with Linux's RLIMIT_DATA")

CAPPED = """
import resource, sys
import numpy as np, polars, rmcif
from pathlib import Path

resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
many = lambda *shape: np.broadcast_to(0, shape)
attempts = {path.name: lambda path=path: rmcif.read(path, supplies={}) for path in Path(sys.argv[1]).iterdir()}
attempts["arcs"] = lambda: rmcif.Instance(many(10**10), many(10**10), None, [1], supplies={})
attempts["scenarios"] = lambda: rmcif.Instance([0], [1], None, many(10**8, 1), supplies={})
attempts["costs"] = lambda: rmcif.Instance(many(10**5), many(10**5), None, many(10**5, 10**5), supplies={})
attempts["vertices"] = lambda: rmcif.Instance([0], [1], None, [1], supplies=many(5 * 10**8))
for name, attempt in attempts.items():
    try:
        attempt()
    except rmcif.InputError as error:
        print(name, error)
"""
WORDS = {
    "arcs": "found 10,000,000,000, and the limit is 100,000,000",
    "scenarios": "found 100,000,000, and the limit is 1,000,000",
    "costs": "found 10,000,000,000, and the limit is 1,000,000,000",
    "vertices": "found 500,000,000, and the limit is 50,000,000",
    "vertices.min": "found 4,000,000,000, and the limit is 50,000,000",
    "arcs.min": "found 4,000,000,000, and the limit is 100,000,000",
    "deep.json": "found 100,000, and the limit is 32",
    "bomb.csv.gz": "the limit is 2,147,483,648",
    "bomb.npz": "found 4,000,000,000, and the limit is 2,147,483,648",
    "shape.npz": "found 10,000,000,000, and the limit is 1,000,000,000",
    "huge.csv": "found 17,179,869,184, and the limit is 8,589,934,592",
    "hollow.csv": "found 500,025,000, and the limit is",
    "corner.xlsx": "found 17,179,869,184, and the limit is 1,000,000,000",
    "lower-case.xlsx": "found 17,179,869,184, and the limit is 1,000,000,000",
    "long.csv": "has no row for scenario",
    "rows.parquet": "found 200,000,000, and the limit is 100,000,000",
}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    (folder / "vertices.min").write_text("p min 4000000000 0\n")
    (folder / "arcs.min").write_text("p min 2 4000000000\n")
    (folder / "deep.json").write_text("[" * 100_000)
    (folder / "bomb.csv.gz").write_bytes(gzip.compress(b"0" * 2**24) * 200)
    (folder / "hollow.csv").write_text("tail,head," + ",".join(f"c{n}" for n in range(4998)) + "\n" * 100_005)
    (folder / "long.csv").write_text("tail,head,scenario,cost\n" + "".join(f"0,{n},{n},1\n" for n in range(50_000)))
    with (folder / "huge.csv").open("wb") as sparse:
        sparse.truncate(2**34)
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<i8", "fortran_order": False, "shape": (10**5, 10**5)})
    for name in ("shape.npz", "bomb.npz"):
        with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("costs.npy", header.getvalue())
            if name == "bomb.npz":
                archive.filelist[0].file_size = 4 * 10**9
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(folder / "corner.xlsx")
    with zipfile.ZipFile(folder / "corner.xlsx") as old, zipfile.ZipFile(folder / "lower-case.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"XFD", b"xfd"))
    pl.concat([pl.LazyFrame({"tail": np.zeros(10**7, dtype=bool)})] * 20).sink_parquet(folder / "rows.parquet")
    run = subprocess.run([sys.executable, "-c", CAPPED, folder], capture_output=True, text=True, timeout=300)
    (folder / "huge.csv").unlink()
    assert run.returncode == 0, run.stderr
    return dict(line.split(" ", 1) for line in run.stdout.splitlines())


@pytest.mark.parametrize("name", WORDS)
def test_refused_under_a_cap(refusals, name):
    assert WORDS[name] in refusals[name]

"""Fuzz a reader: `python fuzz/readers.py table|layouts|beside|dimacs|saved [libFuzzer options]`.

Any file must give an instance that can be saved and read back the same, or else an InputError.
"""

import io
import sys
import tempfile
import warnings
import zipfile
from pathlib import Path

import atheris
import xlsxwriter

with atheris.instrument_imports(include=["rmcif"]):
    import rmcif
    import rmcif.io.formats.workbook
    import rmcif.io.guess.checks
    import rmcif.io.guess.limits
    import rmcif.io.guess.side_tables
    import rmcif.io.load.merge
    import rmcif.io.reading

SAMPLES = Path(__file__).parents[1] / "tests" / "samples"
SEEDS = {
    "table": [
        b"tail,head,capacity,lower,dry,wet\n1,2,5,0,1.5,2\n2,3,,1,-3,4e2\n1,3,inf,,7,8\n",
        b'sep=;\r\nLanes\r\n\r\n;From;To;Cap;mode;8:00\r\n0;"A";1;1.200;road;(1.234,5)\r\n1;1;007;3;rail;$2\r\n;Total;;;;9',
        b"u\tv\tarc\tcapacity\tscenario\tcost\tprobability\n1\t2\ta\t3\tx\t1\t.5\n1\t2\ta\t4\ty\t1,250\t.5\n",
        "from to km cost\nKöln 1 3 4.0\n'=1 1 2 5\n".encode("utf-16"),
    ],
    "layouts": [
        b"Plant,1,b,Supply\na,4,6,30\n1,9,-,20\nDemand,25,25,50\n",
        b"Dry\n,x,y\na,1,2\nb,3,4\n\nWet\n,x,y\na,5,6\nb,7,\n",
        b"Season,From,x,y\nlow,a,1,2\n,b,3,4\nhigh,a,5,6\n,b,7,8\n",
        b"Date,Plant,Store,Mode,Max t,Rate\n2025-03-03,a,b,p,4,1.5\n2025-03-04,a,b,p,4,2\n2025-03-04,a,c,q,4,2\n",
        b"date,a -> b,b -> c\n8:00,1:30,0:45\n9:00,1:40,closed\nTotal,3:10,0:45\n",
        b"Lane,Min loads,Cost dry,Capacity dry,Cost wet,Capacity wet\na - b,1,2,3,4,5\nb - c,0,2,3,4,5\n",
        b"from,to,Jan,Feb,Mar,Mean,Toll\na,b,1,2,3,2,40\n,c,4,5,9,6,45\nb,c,2,2,5,3,50\n,d,7,1,1,3,5\nProbability,,1,2,1\n",
        b"link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity\n1,1,2,0,5,50,2,18.5\n",
        b"id,source,target,cost,reverse_cost,capacity,reverse_capacity\n1,1,2,1,-1,5,-1\n2,3,2,-1,2,-1,6\n",
        b"<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n~ x\n1 2 9.7 5 1 .15 4 0 0 1 ;\n2 3 9 5 1;\n",
    ],
    "beside": [
        b"site,min supply,max supply,demand,throughput,cost,lat,lon\na,1,9,,,2,50,1\nb,,,,7,1,51,2\nc,,,5\n",
        b"node,capacity,Zork,Pallets\na,9,4,\nb,5,,\nC,,,4\nTotal,14,4,4\n",
        b"store,dry,wet,shortage,leftover\nc,1,2,9,1\nb,3,,9,\n",
        b"store,scenario,demand\nc,dry,1\nc,wet,2\n",
        b"week,b,c\ndry,1,2\nwet,3,4\n",
        b"from,to,id,Max pallets\na,b,L1,3\nb,c,L3,3\n",
        b"id,Pallets\nL2,3\n",
        b",b,c\na,1,2\nb,,3\n",
    ],
    "dimacs": [
        b"p sp 3 2\na 1 2 4 5\na 2 3 1 1\n",
        b"p asn 3 2\nn 1\na 1 2 4\na 1 3 1\n",
        b"c x\np min 3 2\nn 1 2\nn 3 -2\na 1 2 0 5 1 2\na 2 3 -1 9 3 4\n",
        b"p min 2 1\r\na 1 2 0 inf 1.5e1\r\n",
    ],
    "saved": [
        (SAMPLES / "version-1.json").read_bytes(),
        b'{"tails":[0],"heads":[1],"costs":[1e3],"source":0,"sink":"1","flow_value":"max","capacities":3}',
        b'{"tails":[0],"heads":[1],"costs":[[1]],"supplies":[1,-1],"probabilities":{"s0":1}}',
    ],
}
ARCHIVE, NEXT = b"<zip>", b"<next>"


def unzipped(path: Path) -> bytes:
    """An archive's names and members, end to end. A checksum would stop every mutation of the file itself."""
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if not name.startswith(("docProps", "xl/theme"))]
        return ARCHIVE + NEXT.join(name.encode() + NEXT + archive.read(name) for name in names)


def content(data: bytes) -> bytes:
    if not data.startswith(ARCHIVE):
        return data
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        parts = data.removeprefix(ARCHIVE).split(NEXT)
        for name, member in dict(zip(parts[::2], parts[1::2], strict=False)).items():
            archive.writestr(zipfile.ZipInfo(name.decode("latin-1")[:99]), member)
    return packed.getvalue()


def read(path: Path, target: str, turn: int) -> rmcif.Instance:
    """Read the file in one of the ways that suit the target."""
    if target == "beside":
        lanes, amounts = path.with_name("lanes.csv"), {"supplies": {"a": 2, "c": -2}}
        limits = path.with_name("capacity.csv")
        limits.write_bytes(path.read_bytes())
        return [
            lambda: rmcif.read(lanes, supplies=path),
            lambda: rmcif.read(lanes, source="a", demands=path, shortage=9),
            lambda: rmcif.read(lanes, current=path, **amounts),
            lambda: rmcif.read(lanes, limits, **amounts),
            lambda: rmcif.read(lanes, path, missing="highest", **amounts),
        ][turn % 5]()
    if target == "layouts":
        ways = [{}, {"assign": True}, {"supplies": {}}, {"supplies": {}, "sheet": "*"}]
        return rmcif.read(path, missing="closed", **ways[turn % (4 if zipfile.is_zipfile(path) else 3)])
    return rmcif.read(path, supplies={} if target == "table" else None, two_way=turn % 8 == 0)


def write_workbook(path: Path) -> Path:
    """Lanes with a table of sites beside them, their limits on another sheet, and a formula and a merged cell."""
    with xlsxwriter.Workbook(path) as book:
        lanes, limits = book.add_worksheet("Lanes"), book.add_worksheet("Capacity")
        for row, text in enumerate(["from to dry wet  site supply", "a b 1 2  a 2", "a c 3 4  c -2", "b c 5 6"]):
            lanes.write_row(row, 0, [int(cell) if cell[-1:].isdigit() else cell for cell in text.split(" ")])
        lanes.merge_range("A2:A3", "a")
        lanes.write_formula("D2", "=C2*2", value=2)
        for row, cells in enumerate([["", "b", "c"], ["a", 5, 1]]):
            limits.write_row(row, 0, cells)
    return path


def check(data: bytes, path: Path, target: str) -> None:
    path.write_bytes(content(data))
    try:
        instance = read(path, target, len(data))
    except (rmcif.InputError, rmcif.InfeasibleError):
        return
    if len(instance.vertices) < 1000:
        instance.write(path.with_name("copy.json"))
        copy = rmcif.read(path.with_name("copy.json"))
        assert copy.vertices == instance.vertices
        assert (copy.costs == instance.costs).all() and (copy.capacities == instance.capacities).all()


def main() -> None:
    target = sys.argv.pop(1)
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as scratch:
        corpus = Path(scratch, "corpus")
        corpus.mkdir()
        rmcif.read(SAMPLES / "version-1.json").write(workbook := Path(scratch, "seed.xlsx"))
        Path(scratch, "lanes.csv").write_text("id,from,to,dry,wet\nL1,a,b,1,2\nL2,a,b,2,1\nL3,b,c,3,3\nL4,a,c,9,5\n")
        archives = {
            "table": [workbook],
            "layouts": [write_workbook(Path(scratch, "whole.xlsx"))],
            "saved": [SAMPLES / "version-1.npz"],
        }.get(target, [])
        for number, seed in enumerate([*SEEDS[target], *map(unzipped, archives)]):
            (corpus / str(number)).write_bytes(seed)
        path = Path(scratch, {"dimacs": "in.min", "saved": "in.json"}.get(target, "in.csv"))
        atheris.Setup(
            [*sys.argv, "-timeout=25", "-rss_limit_mb=6000", str(corpus)], lambda data: check(data, path, target)
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()

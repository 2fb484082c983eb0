"""Change jobs and their tables at random. Each must give a model that can be solved, or else a clear error."""

import argparse
import faulthandler
import itertools
import random
import re
import shutil
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

import rmcif

ROOT = Path(__file__).parents[1]
SCHEMA = (ROOT / "docs/job.schema.json").read_text(encoding="utf-8")
KEYS = sorted(set(re.findall(r'"([a-z_]+)": \{', SCHEMA)))
BLOCKS = ["[[arcs]]", "[[vertices]]", "[[limits]]", "[[current]]", "[model]", "[solve]", "[scenarios]", "[tables.t]"]
ODD = ["0", "-1", "0.5", "1e308", "inf", "-inf", "nan", "9223372036854775807", "true", '""', "[]", "{}", "[[]]", '"*"']
CELLS = ["", "n/a", "-1", "0", "1e308", "inf", "closed", "1,5", "$3", "12%", "2026-01-01", "1:30", '"', "é", "true"]
# fmt: off
FORMULAS = [
    "@ + @", "@ * 1e300", "@ / 0", "@ // @", "@ % 0", "-@", "@ || @", "@ < @", "@ = 'a'", "NOT @", "@ IN (1, 'a')",
    "IF(@, @, NULL)", "COALESCE(@, 0)", "LEAST(@, @)", "ROUND(@, 99)", "POW(@, @)", "LEFT(@, -1)", "DATE(@)", "NULL",
    "CAST(@ AS INT)", "@::TIME", "CASE @ WHEN 1 THEN @ END", "@ ~ '('", "STRFTIME(DATE(@), '%Q')", "@:@", "@:", "LN(@)",
    "SUBSTR(@, 0, @)", "EXTRACT(MONTH FROM @)", "@ BETWEEN @ AND 5", "@ IS NULL", "SPLIT_PART(@, '', 0)", "'a'",
]
# fmt: on


def changed_job(text: str, others: list[str], draw: random.Random) -> str:
    """One line is dropped, moved, borrowed from another job, or given another key or value."""
    lines = text.splitlines()
    at = draw.randrange(len(lines))
    names = re.findall(r'"([^"\n]+)"', text) or ["a"]
    formula = re.sub("@", lambda _: '"' + draw.choice(names) + '"', draw.choice(FORMULAS))
    a, b = (f'"{draw.choice(names)}"' for _ in range(2))
    values = [draw.choice(ODD), a, f"'''{formula} '''", f"[{a}, {b}]", f"{{ {a} = {draw.choice([b, *ODD])} }}"]
    key, _, value = lines[at].partition(" = ")
    lines[at] = draw.choice(
        [
            "",
            f"{lines[at]}\n{draw.choice([*draw.choice(others).splitlines(), *BLOCKS])}",
            f"{lines[at]}\n{draw.choice(KEYS)} = {draw.choice(values)}",
            f"{draw.choice(KEYS)} = {value}" if value else lines[at],
            *(f"{key} = {own}" if value else lines[at] for own in values),
        ]
    )
    return "\n".join(lines) + "\n"


def changed_table(text: str, draw: random.Random) -> str:
    """One cell is replaced, one row is given twice, or the end is cut off."""
    rows = [line.split(",") for line in text.splitlines()]
    row = draw.choice(rows)
    row[draw.randrange(len(row))] = draw.choice([*CELLS, *draw.choice(rows)])
    rows = draw.choice([rows, rows, [*rows, draw.choice(rows)], rows[: draw.randrange(3)]])
    return "".join(",".join(row) + "\n" for row in rows)


def outcome(seed: int, jobs: dict[Path, str]) -> str:
    draw = random.Random(seed)
    path, text = draw.choice(list(jobs.items()))
    for _ in range(draw.randrange(3)):
        text = changed_job(text, list(jobs.values()), draw)
    path.write_text(text, encoding="utf-8")
    tables = [table for table in sorted(path.parent.glob("*.csv")) if table.name in jobs[path]]
    kept = {table: table.read_bytes() for table in tables if draw.random() < 0.15}
    for table, content in kept.items():
        table.write_text(changed_table(content.decode(errors="replace"), draw), encoding="utf-8")
    try:
        instance = rmcif.read(path)
        if instance.costs.size < 500:
            str(rmcif.solve(instance, time_limit=0.2))
    except (rmcif.InputError, rmcif.InfeasibleError):
        return "refused"
    except KeyboardInterrupt:
        raise
    except BaseException:  # a panic is no Exception
        print(f"Seed {seed}, {path}:", text, traceback.format_exc(), sep="\n", file=sys.stderr)
        return "failed"
    else:
        return "read"
    finally:
        for table, content in kept.items():
            table.write_bytes(content)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="further jobs to start from, beside the examples")
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=0, help="of the first trial")
    options, outcomes = parser.parse_args(), Counter()
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as scratch:
        for number, folder in enumerate([ROOT / "examples", *options.folders]):
            shutil.copytree(folder, Path(scratch, str(number)), copy_function=shutil.copyfile)
        jobs = {path: path.read_text(encoding="utf-8") for path in sorted(Path(scratch).rglob("*.toml"))}
        end = time.monotonic() + options.seconds
        for seed in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count(options.seed)):
            faulthandler.dump_traceback_later(60, exit=True)
            outcomes[outcome(seed, jobs)] += 1
    print(dict(outcomes))
    sys.exit(outcomes["failed"] > 0)


if __name__ == "__main__":
    main()

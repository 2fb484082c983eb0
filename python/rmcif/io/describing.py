"""The job that `read` would guess for some files, as text with comments."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Final

import polars as pl
from msgspec.structs import replace as with_keys

from rmcif.errors import InputError, quote
from rmcif.files import as_path
from rmcif.instance import build
from rmcif.io.formats.library import Library
from rmcif.io.formats.sheet import Fit, NoTable, Rows
from rmcif.io.guess.choices import tables_among
from rmcif.io.guess.files import read_files
from rmcif.io.guess.insets import split
from rmcif.io.guess.reading import has_parallel_arcs
from rmcif.io.guess.sketch import Sketch
from rmcif.io.guess.tables import tables
from rmcif.io.job import parts
from rmcif.io.job.parts import as_list
from rmcif.io.job.writing import job_text
from rmcif.io.load.choosing import named_in
from rmcif.io.load.tables import Named, Source
from rmcif.io.reading import is_job, load_guess, new_sketch
from rmcif.io.remarks import Remarks

_OPENING: Final = "How rmcif reads these files. Correct what is wrong, and then solve this job."
_TABLES: Final = ("supplies", "demands", "probabilities", "current")  # the keywords that may be tables


def description(paths: Sequence[Path], keywords: Mapping[str, Any], folder: Path | None = None) -> str:
    """The files' paths are made relative to `folder`, if one is given."""
    sketch, fault = new_sketch(keywords), None
    given, choices = sketch.job.model, sketch.choices
    for path in filter(is_job, paths):
        raise InputError(f"{path} is a job already. Give the files of tables.")
    listed = [*paths, *(table for name in _TABLES for table in tables_among(given.get(name)))]
    for path in (path for path in listed if not hasattr(type(path), "columns")):  # one that cannot be opened has no job
        sketch.library.open(as_path(path), choices.encoding, unless_utf8=path not in paths)
    try:
        loader, draft = load_guess(sketch, lambda: read_files(paths, sketch))
        build(draft.graph, **{"capacities": None} | draft.arguments, arc_name=draft.arc_name)
        job = _stacked(_plainly(loader.job), has_parallel_arcs(draft))
        used = {(own.file, own.sheet) for own in loader.job.tables.values()}
        unused = {name: own for name, own in _all_tables(sketch, listed).items() if (own.file, own.sheet) not in used}
        job = _plainly(with_keys(job, tables=job.tables | unused)) if unused else job
    except InputError as error:
        job, fault = _unfinished(sketch, listed, str(error)), str(error)
    job = _renamed(job)
    comments = {f"tables.{name}": _columns(job, name, sketch.library) for name in job.tables}
    comments[""] = [_OPENING, *([f"To settle: {fault}"] if fault else [])]
    for doubt in sketch.remarks.warnings:
        names = [name for name, spec in job.tables.items() if _is_about(doubt, spec)]
        comments[f"tables.{names[0]}" if names else ""].append(f"Doubt: {doubt}")
    if folder is not None:
        tables = {name: with_keys(spec, file=_relative(spec.file, folder)) for name, spec in job.tables.items()}
        job = with_keys(job, tables=tables, arcs=[with_keys(own, file=_relative(own.file, folder)) for own in job.arcs])
    return job_text(job, comments)


def _relative(file: Any, folder: Path) -> Any:
    if not isinstance(file, str):
        return file and [_relative(own, folder) for own in file]
    try:
        return Path(os.path.relpath(os.path.realpath(file), os.path.realpath(folder))).as_posix()
    except ValueError:  # on another drive
        return os.path.abspath(file)


def _is_about(doubt: str, spec: parts.Table) -> bool:
    is_on_sheet = f"Sheet {quote(spec.sheet)}" in doubt or ": Sheet '" not in doubt
    return isinstance(spec.file, str) and f"{Path(spec.file).name}: " in doubt and is_on_sheet


def _plainly(job: parts.Job) -> parts.Job:
    """Without the keys that say what the loader finds anyway."""

    def plain(spec: parts.Table) -> parts.Table:
        usual = {"header": 1, "separator": ","}
        return with_keys(spec, **{key: None for key, value in usual.items() if getattr(spec, key) == value})

    is_chosen = (
        all(isinstance(block.scenario, list | None) and block.table for block in parts.blocks_of(job))
        and len(job.arcs) == 1
    )
    model = {name: value for name, value in job.model.items() if name != "scenarios" or not is_chosen}
    return with_keys(job, tables={name: plain(spec) for name, spec in job.tables.items()}, model=model)


def _stacked(job: parts.Job, has_parallel_arcs: bool) -> parts.Job:
    """With one table and one block, where many files or sheets are laid out alike and are a scenario each."""
    specs, first = [job.tables.get(block.table or "", parts.Table()) for block in job.arcs], job.arcs[0]
    for key in ("file", "sheet") if len(specs) > 1 and not (has_parallel_arcs or first.two_sided) else ():
        own = [getattr(spec, key) for spec in specs]
        titles = [[Path(str(x)).name.removesuffix(".gz").rpartition(".")[0] if key == "file" else x] for x in own]
        blocks = [
            with_keys(first, table=block.table, scenario=title) for block, title in zip(job.arcs, titles, strict=True)
        ]
        is_free = key not in (first.show or ()) and key not in map(str, parts.given(first).values())
        if blocks == job.arcs and is_free and all(with_keys(spec, **{key: own[0]}) == specs[0] for spec in specs):
            tables = {name: spec for name, spec in job.tables.items() if spec not in specs}
            tables = {str(first.table): with_keys(specs[0], **{key: own})} | tables
            return with_keys(job, tables=tables, arcs=[with_keys(first, scenario=key)])
    return job


def _unfinished(sketch: Sketch, given: Sequence[Any], fault: str) -> parts.Job:
    """What was made out before a fault, every other table, and blocks to fill in."""
    tried = [blocks for place, blocks in sketch.tried.items() if fault.startswith(f"{place}: ")]
    model = {name: value for name, value in sketch.job.model.items() if not (name in _TABLES and tables_among(value))}
    job = sketch.whole(arcs=sketch.job.arcs or (tried[-1] if tried else []), model=model)
    known = {(own.file, own.sheet, own.range) for own in job.tables.values()}
    others = {name: x for name, x in _all_tables(sketch, given).items() if (x.file, x.sheet, x.range) not in known}

    def blank(*keys: str) -> dict[str, Any]:
        return dict.fromkeys(("table", *keys), parts.TO_FILL_IN)

    needs_amounts = (
        not model.keys() & {"source", "supplies", "assign"} and not job.vertices and not (job.arcs and job.arcs[0].file)
    )
    vertices = [parts.Vertices(**blank("vertex", key)) for key in ("max_supply", "demand")]
    job = with_keys(job, tables=job.tables | others)
    return _plainly(
        with_keys(
            job,
            arcs=job.arcs or [parts.Arcs(**blank("tail", "head", "cost"))],
            vertices=vertices if needs_amounts else job.vertices,
        )
    )


def _all_tables(sketch: Sketch, given: Sequence[Any]) -> dict[str, parts.Table]:
    names = []
    for each in given:
        with suppress(InputError):
            areas = [part for area in sketch.areas(each) for part in split(area)]
            names += [sketch.add(table) for table in tables(areas, _Anything())]
    return {name: sketch.tables[name] for name in names}


def _renamed(job: parts.Job) -> parts.Job:
    """Without the 2 of "rates_2", if "rates" was only a reading that was tried."""
    names: dict[str | None, str] = {}
    for name, spec in job.tables.items():
        stem = re.sub(r"_\d$", "", name)
        is_own = spec.file is None or name.removeprefix(f"{stem}_") in f"{spec.sheet} {Path(str(spec.file)).name}"
        names[name] = name if is_own or stem in {*job.tables, *names.values()} else stem

    def own(block: Any) -> Any:
        return block and with_keys(block, table=names.get(block.table, block.table))

    blocks: dict[str, Any] = {key: [*map(own, getattr(job, key))] for key in ("vertices", "arcs", "limits", "current")}
    specs = {names[name]: spec for name, spec in job.tables.items()}
    return with_keys(job, tables=specs, scenarios=own(job.scenarios), **blocks)


class _Anything:
    """A table of any kind, whose header is the first of its fullest rows."""

    def find(self, rows: Rows) -> tuple[Fit, int] | None:
        widths = [sum(map(bool, row)) for row in rows[:20]]
        at = next((i for i, width in enumerate(widths) if width >= max(max(widths) - 1, min(max(widths), 2))), None)
        return None if at is None else ((widths[at],), at)

    def roles(self, names: Sequence[str], sample: Rows) -> dict[str, int]:
        return {}

    def no_header(self, rows: Rows) -> NoTable:
        return NoTable("The table is empty.")


def _sample(cells: pl.Series) -> str:
    return quote(cells.drop_nulls()[0]).removesuffix(".0")  # a workbook holds every number as a float


def _columns(job: parts.Job, name: str, library: Library) -> list[str]:
    """A comment for each column that the job leaves out."""
    spec = job.tables[name]
    if spec.file is None:
        return [f"This was a frame. Give it again, as tables={{{name!r}: frame}}."]
    blocks = [
        block
        for block in parts.blocks_of(job)
        if (own := job.tables.get(block.table or ""))
        and (own.file, own.sheet, own.range) == (spec.file, spec.sheet, spec.range)
    ]
    with suppress(InputError):
        table = Source(
            name, with_keys(spec, unpivot=None, replace=None), named_in(job, name), library, Remarks()
        ).tables[0]
        wides = [
            (text, "number")
            for own in blocks
            if (wide := job.tables[str(own.table)].unpivot)
            for text in as_list(wide.columns)
        ]
        kinds = Named([*wides, *(pair for own in blocks for pair in named_in(job, str(own.table)).kinds)]).among(
            table.names, table.left
        )
        unused = [i for i, cells in enumerate(table.cells) if kinds.get(i, {"shown"}) == {"shown"} and cells.count()]
        fates = ("Only shown" if i in kinds else "Left out" if blocks else "Column" for i in unused)
        samples = (f"{quote(table.header(i))}, such as {_sample(table.cells[i])}" for i in unused[:40])
        lines = [f"{fate}: {sample}" for fate, sample in zip(fates, samples, strict=False)]
        lines = ["No block uses this table."] * (not blocks) + lines
        return lines + [f"And {len(unused) - 40:,} more columns."] * (len(unused) > 40)
    return []

"""From what the caller gave to an instance: a job is read or guessed, and then loaded."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, Final

from msgspec.structs import replace as with_keys

from rmcif.errors import InputError, on_command_line, option, quote, suggest
from rmcif.files import as_path, suffix_of
from rmcif.instance import Instance, instance_of, model_of
from rmcif.io.draft import Draft
from rmcif.io.formats import source
from rmcif.io.formats.library import Library, frame_sheet
from rmcif.io.guess.choices import Choices, tables_among
from rmcif.io.guess.files import read_files, read_network, selected
from rmcif.io.guess.reading import Reading
from rmcif.io.guess.sketch import Sketch
from rmcif.io.guess.whole import complete
from rmcif.io.job import parts
from rmcif.io.load.network import Loader
from rmcif.io.remarks import announce, at, naming
from rmcif.model import limits
from rmcif.model.attributes import ATTRIBUTES, names_where
from rmcif.model.building import DEMAND
from rmcif.model.origin import Origin
from rmcif.model.what_if import with_scaled_demand

_JOB_KEYWORDS: Final = ("case", "parameters", "tables")


def is_job(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def new_sketch(keywords: Mapping[str, Any], others: Sequence[str] = ()) -> Sketch:
    """An empty job, whose [model] is the caller's keywords. Those that say how to read are its choices."""
    own = [field.name for field in fields(Choices)]
    known = [*(name for name in ATTRIBUTES if name not in ("costs", "capacities")), "demands", *others]
    for name in (name for name in keywords if name not in known and name not in own):
        raise InputError(f"There is no keyword {quote(name)}.{suggest(name, [*known, *own])}")
    given = {name: value for name, value in keywords.items() if value is not None}
    choices = Choices(**{name: given.pop(name) for name in own if name in given})
    return Sketch(Library(), choices, parts.Job(model=given))


def read_paths(paths: Sequence[Path], keywords: Mapping[str, Any]) -> Instance:
    own = {name: keywords[name] for name in _JOB_KEYWORDS if keywords.get(name) is not None}
    sketch = new_sketch({name: value for name, value in keywords.items() if name not in _JOB_KEYWORDS})
    if any(map(is_job, paths)):
        if len(paths) > 1:
            raise InputError("A job names all of its files, so give it alone.")
        return _read_job(paths[0], sketch.job.model, sketch.choices, **own)
    for name in own:
        raise InputError(f"{option(name)} is for a job file, which ends in .toml.")
    return guessed(sketch, lambda: read_files(paths, sketch))


def read_frame(frame: Any, sketch: Sketch) -> Reading:
    from rmcif.io.guess.arc_sheets import arcs_in

    if not hasattr(type(frame), "columns"):
        raise InputError(f"Expected a pandas or polars DataFrame, not a {type(frame).__name__}.")
    (reading,) = arcs_in(sketch.areas(frame), sketch).values()
    return reading


def given_arcs(draft: Draft, sketch: Sketch) -> Reading:
    """Arcs that came from Python."""
    sketch.library.networks[""] = draft
    return selected(read_network("", sketch), sketch.choices)


def load_guess(sketch: Sketch, find_arcs: Callable[[], Reading]) -> tuple[Loader, Draft]:
    """Guess the rest of the job and load it. The doubts go to the sketch's remarks, each under its file."""
    draft = None
    try:
        draft = (reading := find_arcs()).draft
        sketch.change(arcs=reading.blocks)
        complete(sketch, reading)
        draft = (loader := sketch.loader()).complete()
        if not all(block.file is not None for block in reading.blocks):
            from rmcif.io.guess.checks import doubts

            found = list(doubts(draft))
            (sketch.remarks.notes if sketch.file else sketch.remarks.warnings).extend(found)
        sketch.remarks.notes += loader.context.remarks.notes
        if sketch.file:
            sketch.remarks.warnings += loader.context.remarks.warnings
            sketch.remarks.add(loader.context.table_remarks())
        return loader, draft
    except InputError:  # a doubt may explain the fault
        if draft is not None and sketch.tables:
            from rmcif.io.guess.checks import respellings

            sketch.remarks.warnings += respellings(draft)
        raise
    finally:
        names = [f"{path.name}: " for path in sketch.library.paths]
        texts = dict.fromkeys(sketch.remarks.warnings)
        sketch.remarks.warnings = [
            x if any(name in x for name in names) else at(draft and draft.place, x) for x in texts
        ]


def guessed(sketch: Sketch, find_arcs: Callable[[], Reading], unread: Sequence[Path] = ()) -> Instance:
    """The instance. Each doubt and refusal about a file of tables says how to get a job that can be corrected."""

    def pointed(text: object) -> str:
        command = "rmcif describe" if on_command_line.get() else "rmcif.describe"
        return f"{text} ({command} writes this reading down as a job, to correct.)" if has_tables else str(text)

    try:
        try:
            loader, draft = load_guess(sketch, find_arcs)
        finally:
            has_tables = not sketch.file and any(file.sheets for file in sketch.library.opened.values())
            announce(map(pointed, sketch.remarks.warnings), strict=sketch.choices.strict)
        notes, files = tuple(dict.fromkeys(sketch.remarks.notes)), tuple(sketch.library.paths | dict.fromkeys(unread))
        sketch.spare, sketch.library.frames = [], {}
        return loader.instance(draft, Origin(files, notes, tuple(sketch.remarks.warnings)))
    except InputError as error:
        raise InputError(error if str(error).endswith("to correct.)") else pointed(error)) from None


def _read_job(
    path: Path, given: dict[str, Any], choices: Choices, case: Any = None, parameters: Any = None, tables: Any = None
) -> Instance:
    """The caller's keywords overrule the job's."""
    from rmcif.io.job.reading import in_case, read_job

    library = Library(path.parent, paths={path.absolute(): None})
    with naming(path):
        data = source.load(path, library.budget)
        limits.check(len(data), limits.JOB_BYTES, "bytes in a job")
        job, changes = in_case(read_job(source.as_utf8(data, None, []).decode()), case, parameters)
        if choices.sheet is not None or (choices.columns and not any(map(tables_among, given.values()))):
            unfit = option("columns" if choices.columns else "sheet")
            raise InputError(f"A job says which sheets and columns to read, so it takes no {unfit}.")
        saved = {name: value for name in ("encoding", "decimal") if (value := getattr(choices, name))}
        specs = {name: with_keys(spec, **saved) for name, spec in _with_tables(job.tables, tables, library).items()}
    model = job.model | ({"scenarios": choices.scenarios} if choices.scenarios else {})
    model = {name: x for name, x in model.items() if name not in DEMAND} if "supplies" in given else model
    arcs = [with_keys(block, missing=choices.missing or block.missing) for block in job.arcs]
    for name in (
        name for name, value in model.items() if name not in given and isinstance(value, str) and tables_among(value)
    ):
        if name not in names_where(single=True):
            raise InputError(f"{path}: [model], {name}: A job's tables are listed under [tables], and read by a block.")
    listed = []  # nothing is written over a job's table, even one that this run has no use for
    for text in (text for spec in (*job.tables.values(), *specs.values()) for text in parts.as_list(spec.file)):
        with suppress(InputError):
            listed.append(library.path(text).absolute())
    job = with_keys(job, tables=specs, arcs=arcs, model=model | given)
    sketch = Sketch(library, choices, job, file=str(path), flags=given.keys())
    sketch.remarks.note(f"Read the job {path.name}" + f", in the case {quote(case)}" * (case in job.cases) + ".")
    instance = guessed(sketch, lambda: Reading(arcs, draft := sketch.loader().arcs(), draft.names), listed)
    with naming(f"{path}: [cases.{case}]"):
        return changed(instance, changes.get("close", ()), changes.get("scale_demand"))


def _with_tables(specs: dict[str, parts.Table], tables: Any, library: Library) -> dict[str, parts.Table]:
    """The job's tables, with frames or other files in the place of some. A path is relative to the caller."""
    if not isinstance(tables, Mapping | None):
        raise InputError(f"tables must map names to frames or paths, but is {quote(tables)}.")
    specs = dict(specs)
    for name, given in (tables or {}).items():
        if name not in specs:
            raise InputError(f"The job has no table {quote(name)}.{suggest(name, specs)}")
        spec = specs[name]
        if is_frame := hasattr(type(given), "columns"):
            library.frames[name] = frame_sheet(given)
        files = (
            []
            if is_frame
            else [str(as_path(own).absolute()) for own in (given if isinstance(given, list | tuple) else [given])]
        )
        old = spec.file[0] if isinstance(spec.file, list) and spec.file else spec.file
        if not files or suffix_of(files[0]) != suffix_of(str(old)):  # then where the old table stood says nothing
            spec = with_keys(
                spec, **dict.fromkeys(("sheet", "header", "range", "without", "separator", "decimal", "encoding"))
            )
        specs[name] = with_keys(spec, file=files or None, rows=None)
    return specs


def changed(instance: Instance, close: Sequence[Any], scale_demand: float | None) -> Instance:
    """With the demand scaled, and then with these places closed. An arc may be written as 'TAIL>HEAD'."""
    if scale_demand is not None:
        instance = instance_of(with_scaled_demand(model_of(instance), scale_demand))
    graph = model_of(instance).graph

    def place(text: Any) -> Any:
        """A name may hold a > itself, so the reading that names real vertices wins."""
        if not isinstance(text, str) or ">" not in text or graph.position(text) is not None:
            return text
        pairs = [(text[:at].strip(), text[at + 1 :].strip()) for at, letter in enumerate(text) if letter == ">"]
        pairs += [(tail.removesuffix("-").strip(), head) for tail, head in pairs]  # as messages write an arc: A -> B
        return max(pairs, key=lambda pair: sum(graph.position(end) is not None for end in pair))

    return instance.without(*map(place, close)) if close else instance

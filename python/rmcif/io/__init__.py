"""Reading and writing instances.

A file goes: bytes -> `formats` -> table -> `layouts` -> `Draft` -> `assemble` -> `Instance`. A new layout is a file in
`layouts`, and a line in `arc_sheets.layouts`. The modules that need polars are imported only when a table is met, so
that `import rmcif` stays quick.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Final, Literal, TypeAlias

from rmcif.errors import InputError
from rmcif.files import PathLike, as_path, check_output, suffix_of, whole_file
from rmcif.instance import Instance, model_of
from rmcif.io.forks import check_fork
from rmcif.io.output import TABLE_SUFFIXES, write_table

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from rmcif.instance import ByVertex
    from rmcif.model.numbers import Ints
    from rmcif.model.vertices import Label

    Tables: TypeAlias = PathLike | Sequence[PathLike]

INSTANCE_SUFFIXES: Final = (*TABLE_SUFFIXES, ".json", ".npz", ".min", ".dimacs")


def read(
    path: Tables,
    *paths: PathLike,
    source: Label | None = None,
    sink: Label | None = None,
    flow_value: float | Literal["max"] | None = None,
    supplies: ByVertex | Tables | None = None,
    demands: Mapping[Any, Any] | Tables | None = None,
    surplus: bool | None = None,
    lower: ArrayLike | None = None,
    scenario_names: Sequence[str] | None = None,
    probabilities: ArrayLike | Mapping[str, float] | PathLike | None = None,
    throughput: ByVertex | None = None,
    vertex_costs: ByVertex | None = None,
    min_supplies: ByVertex | None = None,
    shortage: ByVertex | None = None,
    leftover: ByVertex | None = None,
    overflow: ArrayLike | None = None,
    current: ArrayLike | PathLike | None = None,
    change_cost: ArrayLike | None = None,
    step: float | None = None,
    scenarios: Sequence[object] | None = None,
    columns: Mapping[str, object] | None = None,
    two_way: bool = False,
    assign: bool = False,
    missing: Literal["closed", "highest"] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    strict: bool = False,
) -> Instance:
    """Read an instance from tables (CSV, TSV, xlsx, Parquet), TNTP, DIMACS, JSON or npz. Text may be gzipped.

    The keywords of `Instance` replace what the files say. `instance.notes` says how they were read, and a reading
    that is in doubt gives an `InputWarning`.

    Args:
        path: The arcs, as a table or a matrix. Several paths are a scenario each, named after their files.
        *paths: More of those.
        supplies: As in `Instance`, or a vertex table, or a list of them. A table is a path or a frame. With no demand
            given, a workbook's own vertex sheets and a matrix's margins are used.
        demands: Positive amounts: a table with a column for each scenario or a row for each vertex and scenario, or a
            mapping from labels.
        probabilities: As in `Instance`, or a table of scenarios and their probabilities.
        current: As in `Instance`, or a table of the arcs in use and their amounts.
        scenarios: The cost columns, or the scenarios, to use. "Jan:Dec" is a range of them.
        columns: Unusual headers by role, as `{"tail": "Von"}`. None says that no column has that role.
        two_way: Each row gives an arc and then its reverse.
        assign: With no supplies: use each tail and each head at most once, and make as many pairs as can be.
        missing: An arc with no cost in some scenario is "closed" there, or takes its "highest" known cost.
        sheet: A worksheet's name or position, or "*" for a scenario on each.
        encoding: The text's code page, such as "cp1250".
        decimal: The decimal mark, "." or ",".
        strict: Raise an `InputError` in place of any `InputWarning`.
    """
    keywords = {name: value for name, value in locals().items() if name not in ("path", "paths")}
    from rmcif.io.assemble import assemble, split_keywords
    from rmcif.io.reading import read_files

    given, choices = split_keywords(keywords)
    if not (files := [*(path if isinstance(path, list | tuple) else [path]), *paths]):
        raise InputError("There is no path to read.")
    return assemble(read_files(list(map(as_path, files)), choices), given, choices)


def from_frame(frame: Any, **keywords: Any) -> Instance:
    """See `Instance.from_frame`."""
    from rmcif.io.assemble import assemble, split_keywords
    from rmcif.io.reading import read_frame

    given, choices = split_keywords(keywords)
    return assemble(read_frame(frame, choices), given, choices)


def write(instance: Instance, path: PathLike) -> None:
    """See `Instance.write`."""
    suffix = suffix_of(check_output(path, INSTANCE_SUFFIXES, model_of(instance).origin.files))
    if suffix in TABLE_SUFFIXES:
        from rmcif.io.arc_table import arc_table

        check_fork()
        write_table(arc_table(instance), path)
        return
    from rmcif.io import saved
    from rmcif.io.formats import dimacs

    writer = {".json": saved.write_json, ".npz": saved.write_npz}.get(suffix, dimacs.write_dimacs)
    with whole_file(path) as file:
        writer(instance, file)


def read_plan(path: PathLike, instance: Instance) -> Ints:
    """The flow in a table of arcs and amounts, or in a result's JSON, in the order of the instance's arcs."""
    from rmcif.io.doors import as_amounts

    flow: Ints = as_amounts(model_of(instance), as_path(path))
    return flow


def read_positions(path: PathLike) -> dict[Label, tuple[float, float]]:
    """The coordinates in a vertex table."""
    from rmcif.io.side_tables import positions_in

    return positions_in(path)

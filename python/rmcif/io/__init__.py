"""Reading and writing instances.

    files  →  formats  →  guess  →  job  →  load  →  Instance

A job file skips the guess. Whatever needs polars is imported only when a table is met, so that `import rmcif` is quick.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from rmcif.errors import InputError
from rmcif.files import PathLike, as_path
from rmcif.instance import Instance, model_of
from rmcif.io import forks as _forks  # noqa: F401 - it must see every fork

if TYPE_CHECKING:
    from pathlib import Path

    from numpy.typing import ArrayLike

    from rmcif.instance import ByVertex
    from rmcif.model.vertices import Label

    Tables: TypeAlias = PathLike | Sequence[PathLike]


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
    case: str | None = None,
    parameters: Mapping[str, float | str] | None = None,
    tables: Mapping[str, Any] | None = None,
) -> Instance:
    """Read an instance from a job (`.toml`), from tables (CSV, TSV, xlsx, Parquet), or from TNTP, DIMACS, JSON or npz.

    A job says what its tables mean. Without one, that is guessed: `instance.notes` says how, a reading that is in doubt
    gives an `InputWarning`, and `describe` writes the guess down as a job. The keywords of `Instance` replace what the
    files say. Text may be gzipped.

    Args:
        path: A job; or the arcs, as a table or a matrix. Several paths are a scenario each, named after their files.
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
        case: One of a job's cases.
        parameters: Other values for a job's parameters.
        tables: Frames or paths, in the place of a job's tables with those names.
    """
    keywords = {name: value for name, value in locals().items() if name not in ("path", "paths")}
    from rmcif.io.reading import read_paths

    return read_paths(_paths(path, paths), keywords)


def describe(path: Tables, *paths: PathLike, **keywords: Any) -> str:
    """The job that `read` would guess for these files, as TOML with a comment on each doubt and each column left out.

    Where the guess fails, the text still has the tables and their columns, and a "?" for each key to fill in. Save it
    as a `.toml` file in the current folder, correct it, and `read` that.

    Args:
        path: As in `read`.
        *paths: As in `read`.
        **keywords: Those of `read`.
    """
    from rmcif.io.describing import description

    return description(_paths(path, paths), keywords)


def _paths(path: Tables, more: Sequence[PathLike]) -> list[Path]:
    if not (files := [*(path if isinstance(path, list | tuple) else [path]), *more]):
        raise InputError("There is no path to read.")
    return list(map(as_path, files))


def from_frame(frame: Any, **keywords: Any) -> Instance:
    """See `Instance.from_frame`."""
    from rmcif.io.reading import guessed, new_sketch, read_frame

    return guessed(sketch := new_sketch(keywords), lambda: read_frame(frame, sketch))


def read_plan(path: PathLike, instance: Instance) -> Any:
    """The flow in a table of arcs and amounts, or in a result's JSON, in the order of the instance's arcs."""
    from rmcif.io.doors import as_amounts

    return as_amounts(model_of(instance), as_path(path))


def read_positions(path: PathLike) -> dict[Label, tuple[float, float]]:
    """The coordinates in a vertex table."""
    from rmcif.io.guess.side_tables import positions_in
    from rmcif.io.reading import new_sketch

    return positions_in(new_sketch({}), path)

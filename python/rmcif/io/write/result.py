"""A result as a file: its flows as a table, or all of it as JSON."""

from __future__ import annotations

import json
import math
from dataclasses import fields
from typing import Any, Final

import numpy as np

from rmcif.files import PathLike, check_output, suffix_of, whole_file
from rmcif.instance import model_of
from rmcif.io.formats.saved import arc_columns
from rmcif.io.write.tables import TABLE_SUFFIXES, write_table
from rmcif.results.result import Result, criterion_behind, files_behind, instance_behind

VERSION: Final = 1
RESULT_SUFFIXES: Final = (*TABLE_SUFFIXES, ".json")


def write_result(result: Result, path: PathLike) -> None:
    """See `Result.write`."""
    instance = instance_behind(result)
    if suffix_of(check_output(path, RESULT_SUFFIXES, files_behind(result))) != ".json":
        write_table(result.to_frame(), path)
        return
    content = {
        "format": "rmcif-result",
        "version": VERSION,
        **attributes(result),
        **({"alpha": criterion_behind(result).alpha} if result.criterion == "cvar" else {}),
        "scenario_names": instance.scenario_names,
        "tails": instance.tails.tolist(),
        "heads": instance.heads.tolist(),
    }
    with whole_file(path) as file:
        file.write(json.dumps(content).encode() + b"\n")


def attributes(result: Result) -> dict[str, Any]:
    """The public attributes and the input's other columns, as values that JSON can hold."""
    values = {item.name: getattr(result, item.name) for item in fields(result) if not item.name.startswith("_")}
    if result.potentials is None:
        del values["potentials"]
    values["scenario_costs"] = [None if cost == math.inf else cost for cost in result.scenario_costs.tolist()]
    values |= arc_columns(model_of(instance_behind(result)).origin)
    return {name: value.tolist() if isinstance(value, np.ndarray) else value for name, value in values.items()}

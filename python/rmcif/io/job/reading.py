"""From TOML to a checked job. Each error names the block and the key."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from typing import Any, Final

import msgspec
from msgspec import inspect as types
from msgspec.structs import replace as with_keys

from rmcif.errors import InputError, quote, suggest
from rmcif.io.job.parts import MODEL_KEYS, SOLVE_KEYS, TO_FILL_IN, VERSION, Job, Scalar
from rmcif.io.remarks import naming
from rmcif.model.arguments import choice
from rmcif.model.criteria import NAMES

_WORDS: Final[dict[type, str]] = {
    types.StrType: "text in quotes",
    types.FloatType: "a number",
    types.IntType: "a whole number in range",
    types.BoolType: "true or false",
    types.ListType: "a list in [ ]",
}


def read_job(text: str) -> Job:
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        fault = "it nests too deeply" if isinstance(error, RecursionError) else error
        raise InputError(f"This is not valid TOML: {fault}. Put text in quotes, and a Windows path in '...'.") from None
    if isinstance(version := content.get("version", VERSION), int) and version != VERSION:
        raise InputError(f"The job has version {quote(version)}, and this rmcif reads {VERSION}. Upgrade rmcif.")
    _check(content, types.type_info(Job), ())
    for name, keys in {
        "[solve]": content.get("solve", {}),
        **{f"[cases.{k}]": x for k, x in content.get("cases", {}).items()},
    }.items():
        with naming(f"{name}, criterion"):
            choice(keys.get("criterion", "absolute"), "criterion", NAMES)
    return msgspec.convert(content, Job)


def _check(value: Any, kind: types.Type, path: tuple[str | int, ...]) -> None:
    """msgspec would refuse most of this too, but in its own words, and without the names of the tables."""
    while isinstance(kind, types.Metadata):
        kind = kind.type
    choices = [getattr(own, "type", own) for own in getattr(kind, "types", [kind])]
    if value == TO_FILL_IN and "replace" not in path and "skip" not in path and "rows" not in path:
        raise InputError(f"{_words(path)} is still {TO_FILL_IN!r}. Fill it in, or remove it.")
    for allowed in choices:
        if isinstance(value, dict) and isinstance(allowed, types.StructType | types.TypedDictType):
            fields = {field.name: field for field in allowed.fields}
            for key in (key for key in value if key not in fields):
                raise InputError(f"{_words(path) or 'The job'} has no key {quote(key)}.{suggest(key, fields)}")
            for key in (key for key in fields if fields[key].required and key not in value):
                raise InputError(f"{_words(path)} needs the key {key!r}.")
            inner = [(key, own, fields[key].type) for key, own in value.items()]
        elif isinstance(value, dict) and isinstance(allowed, types.DictType):
            inner = [(key, own, allowed.value_type) for key, own in value.items()]
        elif isinstance(value, list) and isinstance(allowed, types.ListType):
            inner = [(i + 1, own, allowed.item_type) for i, own in enumerate(value)]
        elif _is_plain(value, allowed):
            inner = []
        else:
            continue
        for key, own, own_kind in inner:
            _check(own, own_kind, (*path, key))
        return
    wanted = [
        " or ".join(map(repr, own.values)) if isinstance(own, types.LiteralType) else _WORDS.get(type(own), "a table")
        for own in choices
        if not isinstance(own, types.NoneType) and not (isinstance(own, types.IntType) and types.FloatType() in choices)
    ]
    shown = quote(value) if isinstance(value, str | int | float | list | dict) else f"the date or time {value}"
    hint = f" Write it as [[{path[0]}]]." if len(path) == 1 and isinstance(value, dict) else ""
    raise InputError(f"{_words(path)} is {shown}, but must be {' or '.join(wanted)}.{hint}")


def _is_plain(value: Any, kind: types.Type) -> bool:
    if isinstance(kind, types.LiteralType):
        return value in kind.values
    if isinstance(kind, types.IntType):
        return type(value) is int and (kind.ge or -(2**63) * (kind.ge is None)) <= value <= (kind.le or 2**63 - 1)
    if isinstance(kind, types.FloatType):
        return type(value) in (int, float) and (abs(value) < 2**63 or (type(value) is float and value == value))
    return isinstance(kind, types.AnyType) or {types.StrType: str, types.BoolType: bool}.get(type(kind)) is type(value)


def _words(path: tuple[str | int, ...]) -> str:
    """Such as "[[arcs]] 2, cost" or "[tables.lanes], header"."""
    if len(path) > 1 and isinstance(path[1], int) and path[0] != "subtotals":
        path = f"[[{path[0]}]] {path[1]}", *path[2:]
    elif len(path) > 1 and path[0] in ("tables", "cases"):
        path = f"[{path[0]}.{path[1]}]", *path[2:]
    elif path and path[0] in ("model", "solve", "scenarios", "parameters"):
        path = f"[{path[0]}]", *path[1:]
    return ", ".join(f"item {part}" if isinstance(part, int) else part for part in path)


def in_case(job: Job, name: str | None, parameters: Mapping[str, Any] | None) -> tuple[Job, dict[str, Any]]:
    """The job with a case's changes and then these parameters, and the case, for what it changes in the model."""
    if not isinstance(name, str | None) or (name not in (None, "Base") and name not in job.cases):
        raise InputError(f"There is no case {quote(name)}.{suggest(name, job.cases)}")
    if not isinstance(parameters, Mapping | None):
        raise InputError(f"parameters must map names to values, but is {quote(parameters)}.")
    case = job.cases.get(name, {}) if name is not None else {}
    values = dict(job.parameters)
    for key, value in [*case.get("parameters", {}).items(), *(parameters or {}).items()]:
        if key not in values:
            raise InputError(f"The job has no parameter {quote(key)}.{suggest(key, values)}")
        values[key] = _like(values[key], value.item() if hasattr(value, "item") else value, key)
    model, solve = ({key: case[key] for key in keys if key in case} for keys in (MODEL_KEYS, SOLVE_KEYS))
    return with_keys(job, parameters=values, model=job.model | model, solve=job.solve | solve), case


def _like(usual: Scalar, value: Any, name: str) -> Scalar:
    """A parameter keeps its kind. The command line gives text for any."""
    if isinstance(usual, bool) and str(value).lower() in ("true", "false"):
        return str(value).lower() == "true"
    if isinstance(usual, str) and type(value) in (str, int):
        return str(value)
    if type(usual) in (int, float) and re.fullmatch(r"[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|inf)", text := str(value)):
        return int(text) if re.fullmatch(r"[-+]?\d{1,18}", text) else float(text)
    raise InputError(f"The parameter {quote(name)} is {quote(usual)} in the job, and so cannot be {quote(value)}.")

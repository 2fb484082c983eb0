"""What the caller said about how to read the input."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Final, Literal

from rmcif.errors import InputError, option, quote, suggest
from rmcif.io.names import loose
from rmcif.model.vertices import Graph

ARC_ROLES: Final = (
    *("tail", "head", "capacity", "lower", "scenario", "cost", "arc", "probability"),
    *("overflow", "current", "change_cost"),
)
VERTEX_ROLES: Final = (
    *("vertex", "supply", "demand", "min_supply", "max_supply", "throughput"),
    *("vertex_cost", "shortage", "leftover", "x", "y"),
)
_ROLES: Final = (*ARC_ROLES, *VERTEX_ROLES, "flow")


@dataclass
class Choices:
    """The keywords of `read` that are not the constructor's, checked."""

    scenarios: Any = None
    columns: Any = None
    """The header of each role, which is empty where the user says that there is none."""
    two_way: bool = False
    assign: bool = False
    missing: Literal["closed", "highest"] | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    decimal: str | None = None
    strict: bool = False

    def __post_init__(self) -> None:
        for name, allowed in ("decimal", (".", ",")), ("missing", ("closed", "highest")):
            if (value := getattr(self, name)) is not None and value not in allowed:
                raise InputError(f"{option(name)} is {quote(value)}, but must be {allowed[0]!r} or {allowed[1]!r}.")
        self.scenarios, self.columns = as_names(self.scenarios), _as_roles(self.columns)


def as_names(scenarios: Any) -> list[Any] | None:
    """The `scenarios` keyword as a list."""
    if scenarios is None:
        return None
    names = [scenarios] if isinstance(scenarios, str) or not isinstance(scenarios, Iterable) else list(scenarios)
    if not names:
        raise InputError(f"{option('scenarios')} is empty: name at least one.")
    return names


def _as_roles(columns: object) -> dict[str, str]:
    flag = option("columns")
    if not isinstance(columns, Mapping | None):
        raise InputError(f"columns must map roles to headers, as {{'tail': 'Von'}}, but is {quote(columns)}.")
    chosen = {
        loose(role).replace(" ", "_").replace("-", "_"): "" if header is None else str(header)
        for role, header in (columns or {}).items()
    }
    for role in chosen:
        if role not in _ROLES:
            raise InputError(f"{quote(role)} in {flag} is not a role.{suggest(role, _ROLES)}")
    if "" in (chosen.get("tail"), chosen.get("head")):
        raise InputError(f"{flag} cannot leave out tail or head.")
    for roles in ARC_ROLES, VERTEX_ROLES:
        if len(set(headers := [chosen[role] for role in roles if chosen.get(role)])) < len(headers):
            raise InputError(f"{flag} gives one header two roles.")
    return chosen


def is_table(value: object) -> bool:
    """Whether `value` is a path or a frame."""
    return isinstance(value, str | os.PathLike) or hasattr(type(value), "columns")


def tables_among(value: Any, graph: Graph | None = None) -> list[Any]:
    """The paths and frames that a keyword gives. A frame whose columns are the vertices of `graph` is an array."""
    listed = list(value) if isinstance(value, list | tuple) and value and is_table(value[0]) else [value]
    if graph is not None and hasattr(value, "iloc") and is_table(value):
        from rmcif.io.guess.sites.words import site_role

        known = [graph.position(name) is not None for name in value.columns]
        if known[:1] == [True] or (2 * sum(known) > len(known) and not any(site_role(str(x)) for x in value.columns)):
            return listed if value.dtypes.iloc[0].kind not in "iuf" else []
    return listed if all(map(is_table, listed)) else []

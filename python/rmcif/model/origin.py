"""What the input said beside the problem itself."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rmcif.model.numbers import Array
from rmcif.model.vertices import Label


@dataclass(frozen=True, eq=False)
class Origin:
    """No solver reads any of this. It lets results speak in the user's own words."""

    files: tuple[Path, ...] = ()
    """What the instance was read from, which nothing may be written over."""
    notes: tuple[str, ...] = ()
    """Sentences on how the input was read."""
    warnings: tuple[str, ...] = ()
    """Readings that were doubtful."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The user's header for each role, such as "tail"."""
    columns: Mapping[str, Array] = field(default_factory=dict)
    """The user's other columns, such as an id or a carrier, by arc."""
    id_column: str | None = None
    """Which of `columns` tells parallel arcs apart."""
    positions: Mapping[Label, tuple[float, float]] = field(default_factory=dict)
    geographic: bool = False
    """Whether `positions` are longitudes and latitudes."""
    shown: Mapping[Label, Label] = field(default_factory=dict)
    """The name to show in place of a label. A name on both sides of a matrix is two vertices."""
    arc_labels: Sequence[Hashable] = ()
    scenario_labels: tuple[str, ...] = ()
    """The labels that pandas gave the arcs and the scenarios, by which later arguments are matched too."""
    title: str | None = None
    unit: str | None = None
    currency: str | None = None
    subtotals: Sequence[str] = ()
    """Those four are as a job states them."""
    vertex_columns: Mapping[str, Mapping[Label, Any]] = field(default_factory=dict)
    """A job's `name` for each vertex, and the columns that it shows."""
    solve: Mapping[str, Any] = field(default_factory=dict)
    """A job's defaults for the keywords of `solve`."""

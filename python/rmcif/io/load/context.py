"""A job, and what its blocks share as they are loaded. It needs polars only once a table is asked for."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from rmcif.errors import InputError, option
from rmcif.io.draft import Draft
from rmcif.io.formats.library import Library
from rmcif.io.job import parts
from rmcif.io.remarks import Remarks, at
from rmcif.model.vertices import Label

if TYPE_CHECKING:
    from rmcif.io.load.entries import Entries
    from rmcif.io.load.tables import Source


@dataclass
class Context:
    job: parts.Job
    library: Library
    file: str = ""
    """The job's own file. A job that was guessed has none, and its messages name no block."""
    flags: Collection[str] = ()
    """The keys of [model] that the caller gave, and not the file."""
    encoding: str | None = None
    """That of any JSON or DIMACS file."""
    remarks: Remarks = field(default_factory=Remarks)
    places: dict[Label, tuple[float, float]] = field(default_factory=dict)
    """Longitudes and latitudes, for `km`."""
    network: Draft | None = None
    """The arcs, for a plan that names them by their ids alone."""
    sources: dict[str, Source] = field(default_factory=dict)

    @contextmanager
    def naming(self, *path: str) -> Iterator[None]:
        """Start the message of a fault with the job's file, block and key, unless it has a nearer one."""
        try:
            yield
        except InputError as error:
            if not self.file or str(error).startswith(f"{self.file}: "):
                raise
            # The option would hold for all of the job's tables, and not only for the one at fault.
            text = str(error).replace(f"et {option('decimal')}", "et that table's decimal")
            text += " Fill it in, or leave the row out with skip or where." * text.endswith(" is empty.")
            raise InputError(at(self.file, at(", ".join(filter(None, path)), text))) from None

    def entries(self, block: parts.Block, label: str) -> Entries:
        from rmcif.io.load.entries import Entries

        entries = Entries(block, label, self)
        if isinstance(block, parts.Arcs):
            entries.select(self.job.model.get("scenarios") or ())
        return entries.checked()

    @cached_property
    def scenarios(self) -> Entries | None:
        if self.job.scenarios is None:
            return None
        with self.naming("[scenarios]", "scenario"):
            if not isinstance(self.job.scenarios.scenario, str):
                raise InputError("Name the column that holds the scenarios' names.")
        return self.entries(self.job.scenarios, "[scenarios]")

    def table_remarks(self) -> Remarks:
        found = Remarks()
        for table in (table for source in self.sources.values() for table in source.tables):
            found.add(table.remarks, table.source)
        return found

    def release(self) -> None:
        self.sources.clear()
        self.library.opened.clear()
        self.library.networks.clear()
        vars(self).pop("scenarios", None)

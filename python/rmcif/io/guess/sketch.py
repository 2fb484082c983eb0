"""The job so far, and what there is to say of it."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import count
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace as with_keys

from rmcif.errors import InputError, quote_all
from rmcif.files import as_path
from rmcif.io.draft import Draft
from rmcif.io.formats.library import Library, chosen_sheet, frame_sheet
from rmcif.io.formats.sheet import Cut
from rmcif.io.guess.choices import Choices
from rmcif.io.job import parts
from rmcif.io.load.context import Context
from rmcif.io.load.network import Loader
from rmcif.io.names import plain
from rmcif.io.remarks import Remarks, at, naming

if TYPE_CHECKING:
    from rmcif.io.guess.tables import Area, Guessed


@dataclass
class Sketch:
    library: Library
    choices: Choices
    job: parts.Job
    remarks: Remarks = field(default_factory=Remarks)
    file: str = ""
    """That of a job which the guess only adds to."""
    flags: Collection[str] = ()
    """The keywords that the caller gave beside that job."""
    spare: list[Area] = field(default_factory=list)
    """What else the files of the arcs hold."""
    tables: dict[str, parts.Table] = field(default_factory=dict)
    """Those of every reading that was tried."""
    tried: dict[str, list[parts.Arcs]] = field(default_factory=dict)
    """By file and sheet, the arcs that were last tried."""

    def add(self, table: Guessed, **keys: Any) -> str:
        """The name under which the job has this table."""
        spec, sheet = table.spec(**keys), table.area.sheet
        stem = "_".join(re.findall(r"[a-z0-9]+", plain(table.area.name)))[:30] or "table"
        stem += "_cells" * bool(spec.unpivot)
        for name in (f"{stem}_{i}" if i > 1 else stem for i in count(1)):
            is_free = name not in self.job.tables and self.tables.setdefault(name, spec) == spec
            if is_free and (sheet.file or self.library.frames.setdefault(name, sheet) is sheet):
                break
        return name

    def change(self, **keys: Any) -> None:
        self.job = with_keys(self.job, **keys)

    def whole(self, **keys: Any) -> parts.Job:
        """The job with these changes, and with the tables that it uses."""
        job = with_keys(self.job, **keys)
        used = (block.table for block in parts.blocks_of(job) if block.table in self.tables)
        return with_keys(job, tables=job.tables | {name: self.tables[name] for name in used if name})

    def loader(self, **keys: Any) -> Loader:
        return Loader(Context(self.whole(**keys), self.library, self.file, self.flags, self.choices.encoding))

    def arcs(self, blocks: list[parts.Arcs]) -> Draft:
        """What these blocks alone give."""
        return self.loader(arcs=blocks, vertices=self.job.vertices if self.file else [], limits=[], model={}).arcs()

    def areas(self, given: Any, *, is_main: bool = False) -> list[Area]:
        """What a frame or a file holds. The encoding is the main file's, so it holds elsewhere only if it must."""
        from rmcif.io.guess.tables import Area

        cut, wanted = Cut(decimal=self.choices.decimal), self.choices.sheet if is_main else None
        if hasattr(type(given), "columns"):
            return [Area(frame_sheet(given), parts.Table(), cut)]
        path = as_path(given).absolute() if self.file else as_path(given)
        file = self.library.open(path, self.choices.encoding, unless_utf8=not is_main)
        with naming(path):
            if not file.sheets:
                raise InputError(f"This is {file.kind}, but a table is needed.")
            chosen = None if wanted in (None, "*") else chosen_sheet(file.sheets, wanted)
        self.remarks.notes += [at(path.name * (not is_main), note) for note in file.notes]
        spec = parts.Table(file=str(path), encoding=file.encoding)
        sheets = [sheet for sheet in file.sheets if sheet is chosen or not sheet.hidden]
        if sheets and (hidden := [sheet.title for sheet in file.sheets if sheet not in sheets]):
            self.remarks.warn(f"{path}: Hidden sheets were left out: {quote_all(hidden)}. Unhide them, or delete them.")
        return [Area(sheet, with_keys(spec, sheet=sheet.title or None), cut) for sheet in sheets]

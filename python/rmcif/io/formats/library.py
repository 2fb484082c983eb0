"""The files and frames of one read. Each is opened once, however many readers ask for it."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from rmcif.errors import InputError, quote, suggest
from rmcif.io.draft import Draft
from rmcif.io.forks import check_fork
from rmcif.io.formats import dimacs, saved, source
from rmcif.io.formats.sheet import Sheet
from rmcif.io.names import find_name
from rmcif.io.remarks import naming
from rmcif.progress import tell


class File(NamedTuple):
    """`data` is UTF-8 if it is text. A format that is no table has no sheets."""

    kind: str
    data: bytes
    sheets: list[Sheet]
    notes: list[str]
    encoding: str | None


@dataclass
class Library:
    folder: Path = Path()
    """What paths are relative to."""
    frames: dict[str, Sheet] = field(default_factory=dict)
    """The frames that take the place of a job's tables, by name."""
    networks: dict[str, Draft] = field(default_factory=dict)
    """Arcs that have been read, or that came from Python, by the name that a job has for them."""
    budget: source.Budget = field(default_factory=source.Budget)
    paths: dict[Path, None] = field(default_factory=dict)
    opened: dict[tuple[Path, str | None], File] = field(default_factory=dict)

    def path(self, text: str) -> Path:
        """A path in a job, which must not be an address: on Windows, to open one is to connect to it."""
        is_local = not re.match(r"[A-Za-z][\w+.-]+://|[\\/]{2}", text) and text.isprintable()
        if (path := self.folder / text).absolute() in self.paths:  # the caller's own choice
            return path
        if not is_local:
            raise InputError(f"{quote(text)} is no local path. Download the file, and give its path.")
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe would be waited for
            raise InputError(f"{path}: This is no regular file.")
        return path

    def open(self, path: Path, encoding: str | None = None, *, unless_utf8: bool = False) -> File:
        """With `unless_utf8`, the encoding holds only if the file is not UTF-8."""
        if (path, encoding) not in self.opened:
            tell(f"Reading {path.name}")
            with naming(path):
                data, notes = source.load(path, self.budget), list[str]()
                encoding = None if unless_utf8 and data.decode(errors="ignore").encode() == data else encoding
                kind, data = source.identify(data, path, encoding, notes)
                self.opened[path, encoding] = File(kind, data, self._sheets(kind, data, str(path)), notes, encoding)
            self.paths[path.absolute()] = None
        return self.opened[path, encoding]

    def _sheets(self, kind: str, data: bytes, file: str) -> list[Sheet]:
        if kind in ("JSON", "npz", "DIMACS"):
            return []
        check_fork()
        if kind == "xlsx":
            from rmcif.io.formats.workbook import Workbook

            return Workbook(data, file, self.budget).sheets()
        from rmcif.io.formats import delimited, frames, tntp

        if kind == "Parquet":
            return [Sheet(frames.Frame(*frames.read_parquet(data)).table, file, is_typed=True)]
        if kind == "TNTP":
            links = tntp.read_tntp(data)
            return [Sheet(lambda layout, cut: links, file)]
        return [Sheet(delimited.Delimited(data).table, file)]

    def network(self, name: str, encoding: str | None = None) -> Draft:
        """The instance in a JSON, npz or DIMACS file."""
        if name not in self.networks:
            kind, data, *_, notes, _ = self.open(path := self.path(name), encoding)
            with naming(path):
                if kind == "npz":
                    with source.archive(data) as archive:
                        draft = saved.read_npz(archive)
                elif kind in ("JSON", "DIMACS"):
                    draft = saved.read_json(data) if kind == "JSON" else dimacs.read_dimacs(data)
                else:
                    raise InputError("This is a table. List it under [tables], and give its name as table.")
            self.networks[name] = replace(draft, place=str(path), notes=draft.notes + notes)
        return self.networks[name].copy()


def frame_sheet(frame: Any) -> Sheet:
    check_fork()
    from rmcif.io.formats.frames import Frame

    return Sheet(Frame(frame).table, is_typed=True)


def chosen_sheet(sheets: list[Sheet], wanted: object) -> Sheet:
    """The sheet with this title or position."""
    titles = [sheet.title for sheet in sheets]
    at = wanted if isinstance(wanted, int) and 0 <= wanted < len(titles) else find_name(wanted, titles)
    if at is None:
        raise InputError(f"There is no sheet {quote(wanted)}.{suggest(wanted, titles)}")
    return sheets[at]

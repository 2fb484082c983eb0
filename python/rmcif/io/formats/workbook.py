"""Excel workbooks. fastexcel reads the cells, and a survey of the XML adds what it leaves out."""

from __future__ import annotations

import zipfile
from datetime import datetime, timedelta
from functools import cached_property, partial
from io import BytesIO
from typing import Final, Literal, NamedTuple
from xml.etree import ElementTree

import fastexcel

from rmcif.io.formats.sheet import Cut, Layout, Sheet
from rmcif.io.formats.source import Budget, archive
from rmcif.io.formats.survey import Survey, styles_in, survey
from rmcif.io.formats.table import Table
from rmcif.io.formats.worksheet import Worksheet
from rmcif.model.numbers import Array

_OLD_ERRORS: Final = {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}  # all that fastexcel knows
_DAYS_AS_DATES: Final = 32  # below this, fastexcel gives a length of time as a date that `numerals` can read
_STYLES: Final = "xl/styles.xml"


class _Part(NamedTuple):
    member: str
    hidden: bool


class Workbook:
    """A sheet is loaded when its table is first asked for, and only once."""

    def __init__(self, data: bytes, file: str, budget: Budget) -> None:
        self._data, self._file = data, file
        self._loaded: dict[str, Worksheet] = {}
        with archive(data) as opened:
            budget.spend(unpacked=sum(member.file_size for member in opened.infolist()))
            book = ElementTree.fromstring(opened.read("xl/workbook.xml"))
            self._parts = _parts(book, ElementTree.fromstring(opened.read("xl/_rels/workbook.xml.rels")))
            has_styles = _STYLES in opened.namelist()
            self._styles = styles_in(ElementTree.fromstring(opened.read(_STYLES))) if has_styles else {}
        self._is_1904 = any(own.get("date1904") in ("1", "true") for own in book.iterfind("{*}workbookPr"))
        # A script that writes formulas asks for this, and saves 0 as each one's result.
        self._stale = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.iterfind("{*}calcPr"))

    def sheets(self) -> list[Sheet]:
        alone = len(self._parts) == 1
        return [
            Sheet(partial(self._table, name), self._file, name, alone, part.hidden, partial(self._grid, name))
            for name, part in self._parts.items()
        ]

    def _grid(self, name: str) -> Array | None:
        return self._worksheet(name).grid()

    def _table(self, name: str, layout: Layout, cut: Cut) -> Table:
        return self._worksheet(name).table(layout, cut)

    def _worksheet(self, name: str) -> Worksheet:
        if name not in self._loaded:
            with archive(self._data) as opened:
                self._loaded[name] = self._load(opened, name)
        return self._loaded[name]

    @cached_property
    def _reader(self) -> fastexcel.ExcelReader:
        return fastexcel.read_excel(self._data)

    def _load(self, opened: zipfile.ZipFile, name: str) -> Worksheet:
        with opened.open(member := self._parts[name].member) as xml:
            found = survey(xml, self._styles)
        least = 0 if self._is_1904 else _DAYS_AS_DATES
        # A moment of this century may be shown as a time too, and is no length of time.
        found.times = {cell: _as_time(float(x)) for cell, x in found.times.items() if least <= float(x) < 10_000}
        if self._stale and not found.worked:
            found.unworked |= found.zeros
        if self._stale == (not found.worked) or len(found.zeros) + found.worked < 2:
            found.zeros = {}  # those that are left are in doubt
        reader = fastexcel.read_excel(_mended(opened, member, found)) if _is_new(found) else self._reader
        kinds: tuple[Literal["string", "float", "boolean"], ...] = ("string", "float", "boolean")
        views = [reader.load_sheet(name, header_row=None, skip_rows=0, dtypes=kind) for kind in kinds]
        left = next((column.absolute_index for column in views[0].available_columns()), 0)
        return Worksheet([view.to_polars() for view in views], left, found)


def _parts(book: ElementTree.Element, links: ElementTree.Element) -> dict[str, _Part]:
    targets = {link.get("Id"): link.get("Target", "") for link in links if link.get("Type", "").endswith("worksheet")}
    parts = {}
    for sheet in book.iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        if link in targets:
            member = targets[link][1:] if targets[link].startswith("/") else f"xl/{targets[link]}"
            parts[sheet.attrib["name"]] = _Part(member, sheet.get("state", "visible") != "visible")
    return parts


def _as_time(days: float) -> str:
    """A length of time as text. Under a day it may be a time of day, and is written as fastexcel writes one."""
    length = timedelta(milliseconds=round(days * 86_400_000))
    return str(length) if length.days else f"1899-12-31 {(datetime.min + length).time()}"


def _is_new(found: Survey) -> bool:
    return not _OLD_ERRORS.issuperset(found.errors.values())


def _mended(opened: zipfile.ZipFile, member: str, found: Survey) -> bytes:
    """The workbook with #N/A for each newer error, such as #SPILL!, at which fastexcel would give up."""
    xml = opened.read(member)
    for error in list(set(found.errors.values()) - _OLD_ERRORS)[:20]:
        xml = xml.replace(f">{error}<".encode(), b">#N/A<")
    with zipfile.ZipFile(content := BytesIO(), "w") as mended:
        for name in set(opened.namelist()):
            mended.writestr(name, xml if name == member else opened.read(name))
    return content.getvalue()

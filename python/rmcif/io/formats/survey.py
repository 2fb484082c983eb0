"""What a worksheet's XML says that fastexcel does not pass on: errors, formulas, formats, merged and hidden cells."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import IO, Final, Literal, TypeAlias
from xml.etree import ElementTree
from xml.parsers import expat

from rmcif.errors import InputError
from rmcif.model import limits

Cell: TypeAlias = tuple[int, int]  # row and column, from 0
Style: TypeAlias = Literal["percent", "time", "struck"]
Styles: TypeAlias = Mapping[str, Style]  # by a cell's attribute s

_BUILT_IN: Final = {"9": "%", "10": "%", "46": "[h]"} | dict.fromkeys(("18", "19", "20", "21", "45", "47"), "h")


@dataclass
class Survey:
    errors: dict[Cell, str] = field(default_factory=dict)
    unworked: dict[Cell, str] = field(default_factory=dict)  # formulas with no saved result
    zeros: dict[Cell, str] = field(default_factory=dict)  # formulas whose saved result is 0
    worked: int = 0  # formulas with any other result
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    times: dict[Cell, str] = field(default_factory=dict)  # numbers of days that are shown as a time with no date
    percents: dict[int, int] = field(default_factory=dict)  # by column: the last row that is shown as a percentage
    hidden_rows: list[int] = field(default_factory=list)
    struck_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)


def styles_in(xml: ElementTree.Element) -> Styles:
    """The styles that show a number as a percentage or as a time with no date, and those that strike through."""
    codes = _BUILT_IN | {own.get("numFmtId", ""): own.get("formatCode", "") for own in xml.iterfind("{*}numFmts/*")}
    struck = [font.find("{*}strike") for font in xml.iterfind("{*}fonts/*")]
    fonts = {str(i) for i, own in enumerate(struck) if own is not None and own.get("val") not in ("0", "false")}
    found: dict[str, Style] = {}
    for index, style in enumerate(xml.iterfind("{*}cellXfs/*")):
        code = codes.get(style.get("numFmtId", ""), "")[:255].lower()
        code = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]', "", code)  # less its literal text and colours
        if "%" in code:
            found[str(index)] = "percent"
        elif re.search(r"[hs]|\[m", code) and not re.search("[yd]", code):
            found[str(index)] = "time"
        elif style.get("fontId") in fonts:
            found[str(index)] = "struck"
    return found


def survey(xml: IO[bytes], styles: Styles) -> Survey:
    """Also checks the extent of the sheet, all of which fastexcel holds in memory."""
    reader = _Reader(styles)
    reader.parser.ParseFile(xml)
    reader.close_cell()
    limits.check(reader.width, 16_384, "columns in a worksheet")
    limits.check_table(rows=reader.height, columns=reader.width, filled=reader.filled)
    return reader.found


@lru_cache(maxsize=1 << 15)
def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters[:8].upper()))) - 1


def _cell(address: str) -> Cell:
    letters = address.rstrip("0123456789")
    return int(address[len(letters) :]) - 1, _column(letters)


def _is_hidden(attributes: Mapping[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")


class _Reader:
    """Text is collected only in cells with a formula, an error or a time, which keeps a large plain sheet quick."""

    def __init__(self, styles: Styles) -> None:
        self.found, self.styles = Survey(), styles
        self.style: str | None = None
        self.row = self.column = -1
        self.height = self.width = self.filled = 0
        self.kind: str | None = None
        self.texts: dict[str, list[str]] = {}
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self.start
        self.parser.StartDoctypeDeclHandler = self.refuse

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if self.texts and tag not in ("f", "v", "is", "t"):
            self.close_cell()
        if tag == "c":  # a writer may leave an address out, and the cell then follows the last
            self.row, self.column = _cell(attributes["r"]) if "r" in attributes else (self.row, self.column + 1)
            self.kind, self.style = attributes.get("t"), self.styles.get(attributes.get("s", "0"))
        elif tag in ("v", "is", "f") and self.column >= 0:
            self.filled += 1
            if self.row >= self.height or self.column >= self.width:
                self.height, self.width = max(self.height, self.row + 1), max(self.width, self.column + 1)
            if self.style == "percent":
                self.found.percents[self.column] = self.row
            elif self.style == "struck":
                self.found.struck_rows.add(self.row)
            if tag == "f" or self.kind == "e" or self.texts or self.style == "time":
                self.parser.CharacterDataHandler = self.texts.setdefault("f" if tag == "f" else "v", []).append
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            if _is_hidden(attributes):
                self.found.hidden_rows.append(self.row)
        elif tag == "col" and _is_hidden(attributes):
            self.found.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag != "t":
            self.column = -1
            if tag == "mergeCell" and re.fullmatch(r"\w+:\w+", span := attributes.get("ref", "")):
                start, end = map(_cell, span.split(":"))
                self.found.merged.append((start, end))

    def close_cell(self) -> None:
        if not self.texts:
            return
        formula, value = ("".join(self.texts.get(tag, ())).strip() for tag in "fv")
        at = self.row, self.column
        if self.style == "time" and self.kind in (None, "n") and value:
            self.found.times[at] = value
        if self.kind == "e":
            self.found.errors[at] = value or "#N/A"
        elif "f" not in self.texts:
            pass
        elif not value and not (self.kind in ("str", "inlineStr") and "v" in self.texts):
            self.found.unworked[at] = f"={formula}"
        elif value == "0":
            self.found.zeros[at] = f"={formula}"
        else:
            self.found.worked += 1
        self.texts, self.parser.CharacterDataHandler = {}, None

    def refuse(self, *_: object) -> None:
        raise InputError("A worksheet declares a document type, which no spreadsheet writes.")

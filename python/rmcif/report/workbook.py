"""The report as a workbook: a summary, and a sheet for each table. A name is always a cell of text."""

from __future__ import annotations

import math
from io import BytesIO
from typing import Any, Final

import numpy as np

from rmcif.report import answer
from rmcif.report.facts import Facts
from rmcif.report.sheets import Column, Sheet, findings, tables
from rmcif.results.words import decimals, encodable

_SHEET_ROWS, _CELL_CHARACTERS, _CELL_DIGITS = 1_048_575, 32_767, 15
_WIDEST: Final = 70  # characters in a column of a table
_SUMMARY_WIDTHS: Final = 22, 16, 84
_LINE: Final = 15  # points
_INK, _FAINT, _ALERT = "#16324f", "#5d6b7a", "#9a3412"


def workbook_of(facts: Facts) -> bytes:
    from xlsxwriter import Workbook

    graph = facts.model.graph
    has_parallel_arcs = len(np.unique(graph.tails * len(graph.labels) + graph.heads)) < len(graph.tails)
    sheets, content = tables(facts, numbered=has_parallel_arcs) + findings(facts), BytesIO()
    cut = [
        f"The sheet {each.title} has only its first {_SHEET_ROWS:,} rows." for each in sheets if each.rows > _SHEET_ROWS
    ]
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": encodable(facts.title)})
        _summary(book, facts, sheets, facts.left_out() + cut)
        for sheet in sheets:
            _table(book, sheet.head(_SHEET_ROWS))
    return content.getvalue()


def _summary(book: Any, facts: Facts, sheets: list[Sheet], left_out: list[str]) -> None:
    page, row = book.add_worksheet("Summary"), 0
    page.hide_gridlines(2)
    page.fit_to_pages(1, 0)
    for column, width in enumerate(_SUMMARY_WIDTHS):
        page.set_column(column, column, width)

    def style(**settings: Any) -> Any:
        return book.add_format({"valign": "top", "text_wrap": True} | settings)

    def line(text: str, label: str | None = None, **settings: Any) -> None:
        """Text across the sheet. A merged cell does not grow by itself, so its height is worked out."""
        nonlocal row
        first, look = int(label is not None), style(**settings)
        if label:
            page.write_string(row, 0, label, bold)
        page.merge_range(row, first, row, 2, "", look)
        _text(page, row, first, text, look)
        lines = math.ceil(len(text) / sum(_SUMMARY_WIDTHS[first:])) or 1
        page.set_row(row, min(lines * _LINE * settings.get("font_size", 11) / 11 + 6, 409))
        row += 1

    bold = style(bold=True, font_color=_INK)
    line(facts.title, font_color=_FAINT)
    line(answer.headline(facts), bold=True, font_size=18, font_color=_INK)
    for alert in answer.alerts(facts):
        line(alert, bold=True, font_color=_ALERT)
    for figure in answer.figures(facts):
        places = 0 if float(figure.value).is_integer() else decimals(abs(figure.value))
        shape = _format("share", 1) if figure.is_share else _format("number", places)
        page.write_string(row, 0, figure.label, bold)
        _cell(page, row, 1, float(figure.value), style(bold=True, num_format=shape, align="left"))
        _text(page, row, 2, figure.remark.replace("\n", "; "), style(font_color=_FAINT))
        page.set_row(row, _LINE + 3)
        row += 1
    origin = facts.model.origin
    asides = {"Left out": left_out, "How it was read": origin.notes, "Warnings": origin.warnings}
    blocks = [
        answer.paragraphs(facts),
        [("" if place else "The other sheets", f"{s.title}: {s.caption}") for place, s in enumerate(sheets)],
        [("" if place else label, text) for label, texts in asides.items() for place, text in enumerate(texts)],
    ]
    for block in blocks:
        row += 1
        for label, text in block:
            line(text, label)


def _table(book: Any, sheet: Sheet) -> None:
    page, heading = book.add_worksheet(sheet.title), {"bold": True, "font_color": "white", "bg_color": _INK}
    for place, column in enumerate(sheet.columns):
        is_text = column.kind == "text"
        aligned = {"align": "left"} if is_text else {"align": "right", "indent": 2}  # clear of the filter's button
        look = book.add_format(aligned | ({} if is_text else {"num_format": _format(column.kind, column.places)}))
        _text(page, 0, place, column.header, book.add_format(heading | aligned))
        page.set_column(place, place, _width(column))
        for row, value in enumerate(column.values, 1):
            _cell(page, row, place, value, look)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, sheet.rows, len(sheet.columns) - 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)


def _cell(page: Any, row: int, column: int, value: object, look: Any) -> None:
    if isinstance(value, float) and not math.isfinite(value):
        _text(page, row, column, "closed" if value == math.inf else "", look)
    elif isinstance(value, float) or (type(value) is int and abs(value) < 10**_CELL_DIGITS):
        page.write_number(row, column, value, look)
    elif value is not None:
        _text(page, row, column, str(value), look)


def _text(page: Any, row: int, column: int, text: str, look: Any) -> None:
    text = encodable(text)
    text = text if len(text) <= _CELL_CHARACTERS else f"{text[: _CELL_CHARACTERS - 1]}…"
    if text.startswith("<r>") and text.endswith("</r>"):  # which xlsxwriter would take for XML, unless it is in pieces
        page.write_rich_string(row, column, text[0], text[1], text[2:], look)
    else:
        page.write_string(row, column, text, look)


def _format(kind: str, places: int) -> str:
    digits = f"#,##0{'.' * bool(places)}{'0' * places}"
    return {"share": f"{digits}%", "signed": f"+{digits};-{digits};0"}.get(kind, digits)


def _width(column: Column) -> int:
    sample = column.values.head(1000).drop_nulls()
    texts = map(str, sample) if column.kind == "text" else (f"{value:,.{column.places}f}" for value in sample)
    return min(max(len(column.header) + 5, *(len(text) + 5 for text in texts), 0), _WIDEST)

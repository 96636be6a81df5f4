"""Lays out titled tables as the sheets of a workbook, each ready to print."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from datetime import date
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import xlsxwriter

from ghhc_dist.exports.layout import HEADING_ROW, KEY_ROW
from instances.diagnosis.wording import time_of_day
from instances.io.sheets.formulas import write_text
from instances.model.records import MINUTES_A_DAY

WIDEST_COLUMN = 48
LINE_HEIGHT, TALLEST_ROW = 15, 409
"""In points. Excel allows no taller row."""
ROWS_ACROSS, ROWS_UPRIGHT = 32, 100
"""The most that are legible on one piece of paper, in landscape and in portrait."""
TAB_COLOURS = {"List": "#10343F", "Caregiver": "#0B7A75", "Patient": "#D9692A"}


@dataclass(frozen=True)
class Time:
    minutes: float


@dataclass(frozen=True)
class Link:
    sheet: str


@dataclass(frozen=True)
class Figure:
    value: float
    digits: int = 1


@dataclass(frozen=True)
class Flagged:
    """Text that must not be overlooked."""

    text: str


Cell = str | int | float | date | Time | Link | Figure | Flagged
Rows = list[list[Cell]]


@dataclass(frozen=True)
class Page:
    name: str
    kind: str
    title: str
    note: str
    headings: list[str]
    rows: Rows
    key: str = ""
    """Small print under the note, by which the workbook is read back."""
    bare: bool = False
    """The headings are in the first row, as a table for programs has them."""
    filtered: bool = True


def write_pages(pages: list[Page], path: Path) -> None:
    content = BytesIO()  # and in memory, so that no patient data passes through temporary files
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        style = cache(lambda **properties: book.add_format(properties))
        for page in pages:
            _write_page(book.add_worksheet(page.name), page, style)
    path.write_bytes(content.getvalue())


def _write_page(sheet: Any, page: Page, style: Any) -> None:
    top = 0 if page.bare else HEADING_ROW
    filtered = page.kind == "List" and page.filtered
    heading = style(bold=True, font_color="#FFFFFF", bg_color=TAB_COLOURS[page.kind])
    widths = []
    for column, name in enumerate(page.headings):
        sheet.write_string(top, column, name, heading)
        longest = max((_width(row[column]) for row in page.rows if column < len(row)), default=0)
        widths.append(min(WIDEST_COLUMN, 3 + max(len(name), longest)))
        sheet.set_column(column, column, widths[-1])
    if not page.bare:
        _write_top(sheet, page, style, sum(widths))
    for number, row in enumerate(page.rows):
        starts_group = number == 0 or row[0] != page.rows[number - 1][0]
        rule = "#17262E" if starts_group else "#D5DDE0"
        look = {"align": "left", "valign": "top", "top": 1, "top_color": rule}
        # LibreOffice prints a row at the height that the file gives, however much text it holds.
        if (lines := max(map(_lines, row, widths))) > 1:
            sheet.set_row(top + 1 + number, min(TALLEST_ROW, LINE_HEIGHT * lines))
        for column, cell in enumerate([*row, *[""] * (len(page.headings) - len(row))]):
            bold = starts_group and column == 0
            _write_cell(sheet, top + 1 + number, column, cell, style, look | {"bold": bold})

    if filtered:
        sheet.autofilter(top, 0, top + len(page.rows), len(page.headings) - 1)
    sheet.set_tab_color(TAB_COLOURS[page.kind])
    sheet.hide_gridlines(2)
    sheet.freeze_panes(top + 1, 0)
    _set_up_printing(sheet, page, top)


def _write_top(sheet: Any, page: Page, style: Any, width: int) -> None:
    write_text(sheet, 0, 0, page.title, style(bold=True, font_size=15))
    note = style(font_color="#5A6B74", text_wrap=True, valign="top")
    sheet.merge_range(1, 0, 1, len(page.headings) - 1, "", note)
    write_text(sheet, 1, 0, page.note, note)
    sheet.set_row(1, LINE_HEIGHT * _lines(page.note, width))
    write_text(sheet, KEY_ROW, 0, page.key, style(font_color="#9AA8AF", font_size=8))


def _set_up_printing(sheet: Any, page: Page, top: int) -> None:
    """A person's week goes on one piece of paper, unless it would be too small to read."""
    personal = page.kind != "List"
    if not personal or len(page.rows) <= ROWS_ACROSS:
        sheet.set_landscape()
    sheet.fit_to_pages(1, int(personal and len(page.rows) <= ROWS_UPRIGHT))
    sheet.set_margins(0.5, 0.5, 0.5, 0.7)
    sheet.repeat_rows(top)
    sheet.set_footer("&L&A&R&P / &N")


def _write_cell(
    sheet: Any, row: int, column: int, cell: Cell, style: Any, look: dict[str, Any]
) -> None:
    if isinstance(cell, Time) and round(cell.minutes) < 0:  # Excel shows no negative time
        eve = f"{time_of_day(cell.minutes % MINUTES_A_DAY)} the day before"
        _write_cell(sheet, row, column, eve, style, look)
    elif isinstance(cell, Time):
        share = round(cell.minutes) / MINUTES_A_DAY
        sheet.write_number(row, column, share, style(num_format="[hh]:mm", **look))
    elif isinstance(cell, date):
        sheet.write_datetime(row, column, cell, style(num_format="ddd d mmm", **look))
    elif isinstance(cell, int | float):
        sheet.write_number(row, column, cell, style(**look))
    elif isinstance(cell, Figure):
        form = f"#,##{0:.{cell.digits}f}"
        sheet.write_number(row, column, round(cell.value, 2), style(num_format=form, **look))
    elif isinstance(cell, Flagged):
        _write_cell(sheet, row, column, cell.text, style, look | {"bg_color": "#FFF0C9"})
    elif isinstance(cell, Link):
        link = style(font_color="#0B7A75", underline=1, **look)
        sheet.write_url(row, column, "internal:'{}'!A1".format(cell.sheet.replace("'", "''")), link)
        write_text(sheet, row, column, cell.sheet, link)
    else:
        # The prefix keeps such text from becoming a formula when someone edits the cell.
        risky = cell.startswith(("=", "+", "-", "@"))
        write_text(sheet, row, column, cell, style(text_wrap=True, quote_prefix=risky, **look))


def _width(cell: Cell) -> int:
    if isinstance(cell, Link):
        return len(cell.sheet)
    if isinstance(cell, Time):
        return 5
    if isinstance(cell, Figure):
        return max(5, len(f"{cell.value:,.{cell.digits}f}"))
    return max(map(len, _text(cell).split("\n")))


def _lines(cell: Cell, width: int) -> int:
    if not isinstance(cell, str | Flagged):
        return 1
    lines, room = _text(cell).split("\n"), width - 3
    return sum(len(textwrap.wrap(line, room)) or 1 if len(line) > room else 1 for line in lines)


def _text(cell: Cell) -> str:
    return cell.text if isinstance(cell, Flagged) else str(cell)

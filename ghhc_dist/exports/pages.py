"""Lays out titled tables as the sheets of a workbook, each ready to print."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

import xlsxwriter

from instances.model.records import MINUTES_A_DAY
from instances.storage.writing import write_text

HEADING_ROW = 3
WIDEST_COLUMN = 48
TAB_COLOURS = {"List": "#10343F", "Caregiver": "#0B7A75", "Patient": "#D9692A"}


@dataclass(frozen=True)
class Time:
    minutes: float


@dataclass(frozen=True)
class Link:
    sheet: str


Cell = str | int | date | Time | Link


@dataclass(frozen=True)
class Page:
    name: str
    kind: str
    title: str
    note: str
    headings: list[str]
    rows: list[list[Cell]]


def write_pages(pages: list[Page], path: Path) -> None:
    content = BytesIO()  # and in memory, so that no patient data passes through temporary files
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        style = cache(lambda **properties: book.add_format(properties))
        for page in pages:
            _write_page(book.add_worksheet(page.name), page, style)
    path.write_bytes(content.getvalue())


def _write_page(sheet: Any, page: Page, style: Any) -> None:
    write_text(sheet, 0, 0, page.title, style(bold=True, font_size=15))
    write_text(sheet, 1, 0, page.note, style(font_color="#5A6B74"))
    heading = style(bold=True, font_color="#FFFFFF", bg_color=TAB_COLOURS[page.kind])
    for column, name in enumerate(page.headings):
        sheet.write_string(HEADING_ROW, column, name, heading)
        longest = max((_width(row[column]) for row in page.rows if column < len(row)), default=0)
        sheet.set_column(column, column, min(WIDEST_COLUMN, 3 + max(len(name), longest)))
    for number, row in enumerate(page.rows):
        starts_group = number == 0 or row[0] != page.rows[number - 1][0]
        look = {"align": "left", "valign": "top", "top": 1 if starts_group else 7}
        for column, cell in enumerate([*row, *[""] * (len(page.headings) - len(row))]):
            bold = starts_group and column == 0
            _write_cell(sheet, HEADING_ROW + 1 + number, column, cell, style, look | {"bold": bold})

    if page.kind == "List":
        sheet.autofilter(HEADING_ROW, 0, HEADING_ROW + len(page.rows), len(page.headings) - 1)
    sheet.set_tab_color(TAB_COLOURS[page.kind])
    sheet.hide_gridlines(2)
    sheet.freeze_panes(HEADING_ROW + 1, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&L&A&R&P / &N")


def _write_cell(
    sheet: Any, row: int, column: int, cell: Cell, style: Any, look: dict[str, Any]
) -> None:
    if isinstance(cell, Time):
        share = round(cell.minutes) / MINUTES_A_DAY
        sheet.write_number(row, column, share, style(num_format="[hh]:mm", **look))
    elif isinstance(cell, date):
        sheet.write_datetime(row, column, cell, style(num_format="ddd d mmm", **look))
    elif isinstance(cell, int):
        sheet.write_number(row, column, cell, style(**look))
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
    return 5 if isinstance(cell, Time) else len(str(cell))

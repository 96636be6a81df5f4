"""Keeps users' text from running as a formula in any spreadsheet file that ghhc writes."""

from __future__ import annotations

import re
from typing import Any

# A spreadsheet may split a CSV file at another separator than ours, so a cell may start after any.
_CELL_START = r"""((?:^|[;\t\r\n])(?:[^\S\t\r\n]|")*)"""
_SIGN_AHEAD = r"(?='*[=+\-@\uff1d\uff0b\uff0d\uff20])"  # in their full-width forms too
_FORMULA = re.compile(_CELL_START + _SIGN_AHEAD)
_GUARDED_FORMULA = re.compile(_CELL_START + "'" + _SIGN_AHEAD)


def guarded(text: str) -> str:
    """Text for a CSV cell, with an apostrophe wherever a formula could begin."""
    return _FORMULA.sub(r"\1'", text)


def unguarded(text: str) -> str:
    """The text that `guarded` was given."""
    return _GUARDED_FORMULA.sub(r"\1", text) if "'" in text else text


def write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    """Write a workbook's cell as text, whatever it looks like."""
    if not text:
        sheet.write_blank(row, column, None, style)
    elif text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter takes that for its own XML
        sheet.write_rich_string(row, column, "<", "r", text[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)

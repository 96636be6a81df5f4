"""Text files: their encoding, their separator and their rows."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import pyarrow as pa
import pyarrow.csv
from charset_normalizer import from_bytes

from instances.errors import Fault, Findings, InputError, refusal
from instances.io.sheets.headings import HEADER_SEARCH_ROWS, find_header
from instances.io.sheets.limits import check_rows
from instances.io.sheets.schema import TABLES
from instances.io.sheets.sheet import Sheet, from_grid, match_header

SEPARATORS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_SAVE_AS_UTF8 = "Save it as CSV UTF-8."
_PRICE = re.compile(r'[\d."\xa0-]*(£[\d.-]+|€[\d.-]*)"?|\([£€]\)"?')
_HEAD = 100_000


def decode(file: str, data: bytes, findings: Findings) -> str:
    return _decoded(file, data, findings).rstrip("\x1a")  # how DOS ended a file


def _decoded(file: str, data: bytes, findings: Findings) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 3:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if encoding is None and b"\0" in data:
        raise refusal(file, "is not a text file", _SAVE_AS_UTF8)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise refusal(file, f"is not valid {encoding}", _SAVE_AS_UTF8) from None
        row = data.count(b"\n", 0, error.start) + 1
    if _mostly_utf8(data):
        cause, advice = "mixes UTF-8 with another encoding", "Retype the accents in that row."
        raise InputError([Fault(file, row, None, None, cause, advice)])

    foreign = (word for word in re.split(rb"[\s,;]", data) if not word.isascii())
    words = b" ".join(islice(foreign, 1000))
    page = _likeliest_code_page(words)
    try:
        content = data.decode(page)
    except UnicodeDecodeError:
        raise refusal(file, "is in an unknown encoding", _SAVE_AS_UTF8) from None
    cause = f"is not UTF-8, so the file was read as Windows-{page[2:]}"
    advice = "If those letters are wrong, save it as CSV UTF-8."
    findings.warnings.append(Fault(file, row, None, words.split()[0].decode(page), cause, advice))
    return content


def _mostly_utf8(data: bytes) -> bool:
    letters = re.sub(r"[\x00-\x7f]+", "", data.decode(errors="replace"))
    return letters.count("\ufffd") <= len(letters) / 2


def _likeliest_code_page(words: bytes) -> str:
    """A few names say little, so a near tie goes to the commonest page."""
    guesses = from_bytes(words, cp_isolation=_CODE_PAGES, threshold=1.0)
    chaos = {page: guess.chaos for guess in guesses for page in guess.could_be_from_charset}

    def doubt(page: str) -> tuple[int, float]:
        prices = any(map(_PRICE.fullmatch, words.decode(page, "replace").split()))
        symbols_in_words = re.findall(r"[£¥³¹¼¾¯¿×÷\ufffd][a-z]", words.decode(page, "replace"))
        return len(symbols_in_words) - prices, chaos.get(page, 1.0) - 0.1 * (page == "cp1252")

    return min(_CODE_PAGES, key=doubt)


def read_delimited(file: str, table: str, data: bytes, findings: Findings) -> Sheet:
    content = decode(file, data, findings)
    separator = max(SEPARATORS, key=lambda s: find_header(TABLES[table], head_of(content, s))[0])
    if table == "travel" and (head := head_of(content, separator)):
        with suppress(pa.ArrowInvalid):  # uneven rows, which the slower way can point to
            return _read_in_bulk(file, content, separator, head, findings)
    return from_grid(
        file, table, grid_of(file, table, content, separator), findings, separator == ";"
    )


def grid_of(file: str, table: str, content: str, separator: str) -> list[list[str]]:
    grid: list[list[str]] = []
    filled = 0
    try:
        for row in _rows(content, separator, strict=True):
            grid.append(row if any(row) else [])
            filled += any(row)
            check_rows(file, table, filled - HEADER_SEARCH_ROWS)
    except csv.Error:
        cause = "has a quotation mark that is not closed at the end of its cell"
        advice = 'Close it, and write a quotation mark inside a cell as "".'
        raise InputError([Fault(file, len(grid) + 1, None, None, cause, advice)]) from None
    return grid


def _rows(content: str, separator: str, strict: bool) -> Iterator[list[str]]:
    lines = io.StringIO(content, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def head_of(content: str, separator: str) -> list[list[str]]:
    return list(islice(_rows(content[:_HEAD], separator, strict=False), HEADER_SEARCH_ROWS))


def _read_in_bulk(
    file: str, content: str, separator: str, head: list[list[str]], findings: Findings
) -> Sheet:
    if f'{separator} "' in content:
        raise pa.ArrowInvalid("Arrow would keep the quotation marks that follow a space")
    top = find_header(TABLES["travel"], head)[1]
    names = [str(place) for place in range(len(head[top]))]
    data = pyarrow.csv.read_csv(
        pa.BufferReader(content.encode()),
        pyarrow.csv.ReadOptions(column_names=names, skip_rows=top + 1),
        pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()),
            null_values=[""],
            strings_can_be_null=True,
        ),
    )
    check_rows(file, "travel", data.num_rows)
    places = match_header(file, "travel", head[top], top + 1, findings)
    columns = {name: data.column(place) for name, place in places.items()}
    rows = range(top + 2, top + 2 + data.num_rows)
    return Sheet(file, "travel", columns, rows, semicolons=separator == ";")

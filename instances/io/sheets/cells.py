"""What one cell means: text, a number, a time, days or a list."""

from __future__ import annotations

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from instances.errors import did_you_mean
from instances.io.sheets.formulas import unguarded
from instances.model.records import DAYS, MINUTES_A_DAY, WORKING_WEEK

NO_LIMIT = {"inf", "infinity", "none", "no limit", "unlimited", "any", "any time"}
GROUPED_OR_DECIMAL = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"
"""Such as 1,234: a thousand and more to some, a little over one to others."""

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ ',.])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_CLOCK = re.compile(r"(\d{1,4}) ?(?::|h(?=\d| \d|$)) ?(?:(\d\d)(?::(\d\d(?:[.,]\d+)?))?)?")
_HALF_DAY = re.compile(r"(\d\d?)(?:[:.h](\d\d)(?::(\d\d))?)? ?([ap])\.? ?m\.?")
_UNITS = re.compile(r"(?:([\d.,]+) ?h(?:ours?|rs?)?)? ?(?:([\d.,]+) ?m(?:inutes?|ins?)?\.?)?")
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_SETS = {
    **dict.fromkeys(("daily", "everyday", "all"), tuple(range(7))),
    **dict.fromkeys(("weekday", "weekdays"), WORKING_WEEK),
    **dict.fromkeys(("weekend", "weekends"), (5, 6)),
}
_NO_DAY = ("none", "no days", "never", "off")
_TO = re.compile(r"\s*(?:[-\u2010-\u2015]|\bto\b|\.\.)\s*")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_LONGEST_DAYS = 7.5
"""No length of time in a week's tables is longer."""
_SPREADSHEET_DAY_ZERO = dt.datetime(1899, 12, 31)


class CellError(ValueError):
    def __init__(self, cause: str, suggestion: str | None = None) -> None:
        super().__init__(cause)
        self.cause, self.suggestion = cause, suggestion


class FailedFormula(str):
    """A workbook cell that shows an error, or whose formula was never worked out."""


def is_empty(cell: Any) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def shown(cell: Any) -> str:
    """The cell as a spreadsheet shows it: 7, not 7.0."""
    if isinstance(cell, list):
        return ";".join(map(shown, cell))
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    return "" if is_empty(cell) else str(cell)


def text(cell: Any) -> str:
    if isinstance(cell, dt.date | dt.time | dt.timedelta):
        raise CellError("is a date or time, not text", "Format the column as text and retype it.")
    written = shown(cell)
    if not written.isascii():
        written = unicodedata.normalize("NFC", written).translate(_INVISIBLE).replace("\xa0", " ")
    return unguarded(written.strip())


def items(cell: Any) -> list[str]:
    if isinstance(cell, list):
        return [item for item in map(shown, cell) if item]
    return [item.strip() for item in re.split(r"[;\r\n]", text(cell)) if item.strip()]


def tags(cell: Any) -> frozenset[str]:
    if isinstance(cell, list):
        return frozenset(items(cell))
    return frozenset(items(re.sub(r"[,|]", ";", text(cell))))


def is_plain_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(_PLAIN.fullmatch(folded(cell)))
    return isinstance(cell, int | float | Decimal) and not isinstance(cell, bool)


def number(cell: Any) -> float:
    if is_plain_number(cell):
        return float(folded(cell).replace(",", ".") if isinstance(cell, str) else str(cell))
    written = folded(cell)
    if written in NO_LIMIT:
        return math.inf
    if match := _GROUPED.fullmatch(written):
        return float(f"{match[1].replace(match[2], '')}.{match[3] or 0}")
    raise CellError("is not a number", "Write digits alone, such as 12 or 12.5.")


def whole(cell: Any) -> int:
    value = number(cell)
    if not value.is_integer():
        raise CellError("is not a whole number", "Write one such as 1 or 2.")
    return int(value)


def whole_or_no_limit(cell: Any) -> float:
    return math.inf if number(cell) == math.inf else whole(cell)


def share(cell: Any) -> float:
    written = folded(cell)
    return number(written[:-1]) / 100 if written.endswith("%") else number(cell)


def yes_or_no(cell: Any) -> bool:
    written = folded(cell)
    if written in ("yes", "y", "true", "on", "1"):
        return True
    if written in ("no", "n", "false", "off", "0"):
        return False
    raise CellError("is neither yes nor no", "Write yes or no.")


def clock(cell: Any) -> float:
    """Minutes after midnight."""
    written = folded(cell)
    if re.fullmatch(r"0\d{3}", written) and int(written):
        advice = f"Write {written[:2]}:{written[2:]}, or minutes after midnight with no leading 0."
        raise CellError("may be a clock time or a count of minutes", advice)
    if (match := _HALF_DAY.fullmatch(written)) and int(match[1]) <= 12:
        hours = int(match[1]) % 12 + (12 if match[4] == "p" else 0)
        return _from_parts(hours, match[2], match[3])
    if written in ("noon", "12 noon", "midday"):
        return MINUTES_A_DAY / 2
    if [end[:1].isdigit() for end in range_ends(cell)] == [True] * 2 and not is_plain_number(cell):
        advice = "Give the start and the end a column each, written as 07:00 and 14:00."
        raise CellError("is a range, not one time", advice)
    return _span(cell, CellError("is not a time", "Write it as 08:30, with no date."))


def as_typed(cell: Any, from_days: float = 3) -> Any:
    """A spreadsheet takes 600, typed into a time cell, for 600 days. This gives the 600 back."""
    if isinstance(cell, dt.timedelta):
        days = cell / dt.timedelta(days=1)
        if days >= from_days and round(days, 0 if days < _LONGEST_DAYS else 2) == round(days, 6):
            return round(days, 2)
    return cell


def clock_of_number(cell: Any) -> float | None:
    """What a bare number is if it was meant as a clock time: 730, 0730, 7.30, or 7 for the hour."""
    if not is_plain_number(cell) or not 0 <= (value := number(cell)) < 4800:
        return None
    if 0 < value < 2 and not re.fullmatch(r"\d?\d[.,][0-5]\d|1(\.0)?", folded(cell)):
        return float(round(value * MINUTES_A_DAY))  # a time cell that was saved as a number
    if re.search(r"[.,]\d{3,}$", folded(cell)):
        return None  # a program's count of minutes, as in an export
    is_hours = value < 48 and not re.fullmatch(r"00\d\d", folded(cell))
    hours, past = divmod(round(value * 100 if is_hours else value, 6), 100)
    return hours * 60 + past if past < 60 and past % 1 == 0 else None


def clock_text(minute: float) -> str:
    """What `clock` reads back, with seconds only where there are some."""
    if minute >= 1000 * 60:
        return shown(minute)
    whole_minutes, seconds = divmod(round(minute * 60, 8), 60)
    written = "{:02}:{:02}".format(*divmod(int(whole_minutes), 60))
    return f"{written}:{seconds:011.8f}".rstrip("0").rstrip(".") if seconds else written


def minutes(cell: Any) -> float:
    """A length of time."""
    written = folded(cell)
    if written.startswith("-"):
        return -minutes(written[1:]) if written[1:2].isdigit() else number(cell)
    if written and (match := _UNITS.fullmatch(written)):
        return 60 * number(match[1] or 0) + number(match[2] or 0)
    return _span(cell, CellError("is not a length of time", "Write minutes, such as 45."))


def days(cell: Any) -> tuple[int, ...]:
    written = "-".join(range_ends(cell))
    found: set[int] = set()
    for part in re.split(r"\band\b|[;,/|&+\s]", written.replace("every day", "daily")):
        if part in _DAY_SETS:
            found.update(_DAY_SETS[part])
        elif part.count("-") > 1:
            raise CellError("is neither a list nor a range of days", "Write Mon;Wed or Mon-Fri.")
        elif part:
            first, last = day(part.split("-")[0]), day(part.split("-")[-1])
            found.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    if not found:
        raise CellError("names no day", "Write Mon;Wed or Mon-Fri.")
    return tuple(sorted(found))


def days_or_none(cell: Any) -> tuple[int, ...]:
    if folded(cell) in _NO_DAY or (isinstance(cell, list) and not cell):
        return ()
    if not any(map(str.isalnum, folded(cell))):
        raise CellError("names no day", "Write Mon;Wed, Mon-Fri or none.")
    return days(cell)


def day_patterns(cell: Any) -> tuple[tuple[int, ...], ...]:
    """Sets of days to choose from, in order."""
    parts = cell if isinstance(cell, list) else re.split(r"\bor\b", folded(cell))
    found = sorted({days(part) for part in parts})
    if len({len(pattern) for pattern in found}) > 1:
        advice = "Give each as many days as the care is due in a week, as Mon;Thu or Tue;Fri."
        raise CellError("has patterns of different lengths", advice)
    return tuple(found)


def patterns_text(patterns: Iterable[Iterable[int]]) -> str:
    return " or ".join(map(days_text, patterns))


def days_text(days: Iterable[int]) -> str:
    ordered = sorted(days)
    if not ordered:
        return "none"
    if len(ordered) > 2 and ordered[-1] - ordered[0] == len(ordered) - 1:
        return f"{DAYS[ordered[0]]}-{DAYS[ordered[-1]]}"
    return ";".join(DAYS[day] for day in ordered)


def range_ends(cell: Any) -> list[str]:
    """The text on either side of each dash or "to"."""
    return _TO.split(folded(cell))


def day(word: str) -> int:
    stem = word.rstrip(".")
    for index, name in enumerate(_DAY_NAMES):
        if len(stem) >= 2 and name.startswith(stem.removesuffix("s") if stem[3:] else stem):
            return index
    advice = did_you_mean(word, DAYS) or "Write days in English, as Mon;Wed or Mon-Fri."
    raise CellError(f"has {word!r}, which is not a day", advice)


def folded(cell: Any) -> str:
    return " ".join(shown(cell).translate(_INVISIBLE).replace("−", "-").casefold().split())


def _span(cell: Any, failure: CellError) -> float:
    if isinstance(cell, dt.date) and cell.year <= 1900:  # a time cell of 24:00 or later
        moment = cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())
        cell = moment.replace(tzinfo=None) - _SPREADSHEET_DAY_ZERO
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell, tzinfo=None) - dt.datetime.min
    if isinstance(cell := as_typed(cell, _LONGEST_DAYS), dt.timedelta):
        return round(cell.total_seconds()) / 60  # time cells are fractions of a day, with noise
    if match := _CLOCK.fullmatch(folded(cell)):
        return _from_parts(int(match[1]), match[2], match[3])
    try:
        return number(cell)
    except CellError:
        raise failure from None


def _from_parts(hours: int, past: str | None, seconds: str | None) -> float:
    whole_minutes, rest = int(past or 0), number(seconds or 0)
    if whole_minutes >= 60 or rest >= 60:
        raise CellError("is not a time", "Minutes and seconds run from 00 to 59.")
    return hours * 60 + whole_minutes + rest / 60

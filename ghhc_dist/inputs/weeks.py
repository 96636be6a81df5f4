"""The `week` argument: the date of a Monday."""

from __future__ import annotations

from datetime import date, datetime, timedelta

from ghhc_dist.errors import OptionError
from instances.calendar.weeks import monday_of
from instances.io.sheets import dates
from instances.io.sheets.cells import CellError

Week = date | str


def monday_named(week: Week) -> date:
    """Another day is refused, since people differ on which week a Sunday belongs to."""
    try:
        day = week.date() if isinstance(week, datetime) else dates.date(week)
    except CellError as error:
        cause = f"week must be a date such as 2027-03-01, and {week!r} {error.cause}"
        raise OptionError(cause) from None
    if not 1970 <= day.year < 9700:
        raise OptionError(f"week must be in a year from 1970 to 9699, not {day.year}")
    if day.weekday():
        before = monday_of(day)
        raise OptionError(
            f"week must be a Monday, and {day} is a {day:%A}. "
            f"The nearest are {before} and {before + timedelta(weeks=1)}."
        )
    return day

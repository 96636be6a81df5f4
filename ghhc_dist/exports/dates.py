"""The date and time zone that place a plan's week in the calendar."""

from __future__ import annotations

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

from ghhc_dist.errors import OptionError
from instances.errors import did_you_mean
from instances.io.sheets import dates
from instances.io.sheets.cells import CellError


def monday_of(week: date | str) -> date:
    """Another day is refused, since people differ on which week a Sunday belongs to."""
    try:
        day = week.date() if isinstance(week, datetime) else dates.date(week)
    except CellError as error:
        cause = f"week must be a date such as 2027-03-01, and {week!r} {error.cause}"
        raise OptionError(cause) from None
    if not 1970 <= day.year < 9999:
        raise OptionError(f"week must be in a year from 1970 to 9998, not {day.year}")
    if day.weekday():
        before = day - timedelta(days=day.weekday())
        raise OptionError(
            f"week must be a Monday, and {day} is a {day:%A}. "
            f"The nearest are {before} and {before + timedelta(weeks=1)}."
        )
    return day


def zone_named(name: str) -> ZoneInfo:
    zones = available_timezones()
    if str(name) in zones:
        return ZoneInfo(str(name))
    cities = sorted(zone for zone in zones if zone.casefold().endswith(f"/{name}".casefold()))
    guess = f"Did you mean {cities[0]!r}?" if cities else did_you_mean(str(name), zones, 0.8)
    raise OptionError(
        f"timezone must be a name such as Europe/Rome, not {name!r}. {guess or ''}".rstrip()
    )

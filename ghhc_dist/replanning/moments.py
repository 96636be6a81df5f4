"""Moments of the week, as users write them."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator

from ghhc_dist.errors import OptionError
from instances.diagnosis.wording import moment_text
from instances.io.sheets import dates
from instances.io.sheets.cells import CellError
from instances.model.baseline import Moment
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY
from instances.rules.itinerary import itinerary

_LAST_MINUTE = 2 * MINUTES_A_DAY
"""On a day's clock: no shift runs on for longer."""


def read_moment(
    written: object, monday: dt.date | None, warnings: list[str], *, is_end: bool = False
) -> Moment:
    """A day with no time is its start, or with `is_end` its end. `monday` is a dated week's."""
    what = "until" if is_end else "the moment"
    try:
        day, date, minute, doubt = dates.when(written, monday=monday)
    except CellError as error:
        cause = f"{written!r} {error.cause}"
        raise OptionError(f'{what} must be a day and a time, as "Wed 11:30": {cause}') from None
    if minute is None:
        minute = MINUTES_A_DAY * is_end
    if not 0 <= minute <= _LAST_MINUTE:
        raise OptionError(f'{what} must be a day and a time, as "Wed 11:30", not {written!r}')
    if doubt:
        warnings.append(f"{written!r} {doubt}.")
    if not (date and monday):
        return Moment(day, minute)
    day = (date - monday).days
    if day < 0 or (day * MINUTES_A_DAY + minute > (len(DAYS) + 1) * MINUTES_A_DAY and not is_end):
        raise OptionError(f"{what}, {written!r}, is not in the run's week, which begins {monday}")
    return Moment(day, minute).on(min(day, len(DAYS) - 1))


def doubts_about(moment: Moment | None, problem: Problem, plan: Plan) -> Iterator[str]:
    """Someone who is up in the small hours of a Monday may mean the end of the week."""
    sunday = len(DAYS) - 1
    if moment and moment.day == 0 and moment.minute and not problem.settings.week:
        night = Moment(sunday, MINUTES_A_DAY + moment.minute)
        if any(r.day == sunday and itinerary(problem, r).back > night.minute for r in plan):
            yield (
                f"{moment_text(moment)} is the start of the week, so nearly all of it is open. "
                f'For the night after Sunday, write "{moment_text(night)}".'
            )

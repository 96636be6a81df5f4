"""The visits in calendars that ghhc wrote. An event that was moved counts at its new time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from pathlib import Path

from icalendar import Event

from ghhc_dist.exports.events import Entry, calendar_in, entry_of
from ghhc_dist.exports.reading.table import SOURCE, Table, table_of
from instances.calendar.weeks import monday_of
from instances.diagnosis.wording import time_of_day
from instances.errors import refusal
from instances.model.records import DAYS


def calendar_table(name: str, files: Sequence[Path]) -> Table:
    entries = [found for file in files for found in _entries(file)]
    weeks = sorted({monday_of(entry.date) for _, entry in entries})
    if len(weeks) > 1:
        cause = f"holds visits of the weeks of {weeks[0]} and {weeks[1]}"
        raise refusal(name, cause, "Keep the calendars of one week in a folder of their own.")
    breaks = {_duty(entry): time_of_day(entry.start) for _, entry in entries if not entry.care}
    return table_of(
        [
            {
                "day": DAYS[entry.date.weekday()],
                "caregiver_id": entry.caregiver,
                "care_id": entry.care,
                "starts_at": time_of_day(entry.start),
                "start": entry.start,
                "break_starts_at": breaks.get(_duty(entry), ""),
                "vehicle_id": entry.vehicle,
                "shift": entry.shift or "",
                SOURCE: source,
            }
            for source, entry in entries
            if entry.care
        ]
    )


def _duty(entry: Entry) -> tuple[object, ...]:
    return entry.date, entry.caregiver, entry.shift


def _entries(file: Path) -> Iterator[tuple[str, Entry]]:
    for number, event in enumerate(calendar_in(file).events, 1):
        source = f"{file.name}, event {number}"
        if str(event.get("status")).upper() == "CANCELLED":
            continue
        if (entry := entry_of(event)) is None:
            cause = f"({event.get('summary', 'untitled')}) does not say which visit it is"
            advice = "Export the calendars again, or give the plan as a table of visits."
            raise refusal(source, cause, advice)
        yield source, _as_it_stands(source, entry, event)


def _as_it_stands(source: str, entry: Entry, event: Event) -> Entry:
    try:
        begins = event.start
    except (AttributeError, ValueError):
        begins = None
    if not isinstance(begins, datetime):
        raise refusal(source, "has no time of day", "Give it a start.")
    if begins == entry.begins:
        return entry
    local = begins.astimezone(entry.zone).replace(tzinfo=None) if begins.tzinfo else begins
    was = (datetime.combine(entry.date, time()) + timedelta(minutes=round(entry.start))).date()
    day = entry.date if local.date() == was else local.date()  # a night's visit stays with it
    minutes = (local - datetime.combine(day, time())) / timedelta(minutes=1)
    return entry._replace(date=day, start=minutes, shift=0)

"""A visit or a break as an iCalendar event, and back."""

from __future__ import annotations

import json
import re
import uuid
from datetime import UTC, date, datetime, time, timedelta
from math import isfinite
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event, vGeo, vText

from instances.errors import refusal
from instances.io.sheets.limits import MAX_BENCHMARK_BYTES, check_limit

PRODUCT = "-//ghhc//ghhc"
ENTRY = "X-GHHC-ENTRY"
"""The property that says what an event stands for, so that a calendar reads back as a plan."""
_UID_SPACE = uuid.UUID("6d1f3a52-8c0e-4b7d-9a41-2f5e7c90b3d8")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f]")
_PERCENT_CODE = re.compile("%..")


class Entry(NamedTuple):
    date: date
    """Of the route's day, also where the entry is past midnight."""
    zone: ZoneInfo
    caregiver: str
    care: str | None
    """None for a break."""
    start: float
    vehicle: str = ""
    shift: int = 1
    agency: str = ""

    @property
    def begins(self) -> datetime:
        """By the local clock, also when the clocks change."""
        midnight = datetime.combine(self.date, time(), self.zone)
        return (midnight + timedelta(minutes=round(self.start))).astimezone(UTC)


def uid(day: date, caregiver: str, care: str | None, repeat: int = 0, agency: str = "") -> str:
    """It must stay as it is, or calendars would keep what they imported beside its update.

    `repeat` counts the day's earlier breaks, or the earlier visits of a care that is given twice.
    """
    identity = [str(day), caregiver, care, *([repeat] if repeat else [])]
    space = uuid.uuid5(_UID_SPACE, agency) if agency else _UID_SPACE
    return str(uuid.uuid5(space, json.dumps(identity)))


def event_of(entry: Entry, end: float, repeat: int = 0) -> Event:
    event = Event()
    event.add("uid", uid(entry.date, entry.caregiver, entry.care, repeat, entry.agency))
    event.add("dtstart", entry.begins)
    if minutes := round(end) - round(entry.start):  # an end must be later than its start
        event.add("dtend", entry.begins + timedelta(minutes=minutes))
    event.add("class", "PRIVATE")
    event.add("status", "CONFIRMED")
    fields = entry._asdict() | {"care": entry.care or "", "start": f"{entry.start:.4f}"}
    del fields["agency"]
    # The library decodes some percent codes as it reads, but only in upper case.
    event.add(ENTRY, _PERCENT_CODE.sub(lambda code: code[0].lower(), urlencode(fields, safe="/")))
    return event


def entry_of(event: Event) -> Entry | None:
    """None for an event that does not say, or not legibly."""
    fields = dict(parse_qsl(str(event.get(ENTRY, ""))))
    try:
        day, zone = date.fromisoformat(fields["date"]), ZoneInfo(fields["zone"])
        start, shift = float(fields["start"]), int(fields["shift"])
        who, care, vehicle = fields["caregiver"], fields.get("care"), fields.get("vehicle", "")
    except (KeyError, OSError, ValueError):
        return None
    return Entry(day, zone, who, care, start, vehicle, shift) if isfinite(start) else None


def calendar_in(file: Path) -> Calendar:
    try:
        check_limit(file.name, file.stat().st_size, MAX_BENCHMARK_BYTES, "bytes")
        content = file.read_bytes()
    except OSError as error:
        raise refusal(file.name, f"cannot be read: {error.strerror}") from None
    try:
        calendar: Calendar = Calendar.from_ical(content)
    except (IndexError, KeyError, ValueError):
        raise refusal(file.name, "is not an iCalendar file", "Export the plan again.") from None
    return calendar


class _Text(vText):
    def to_ical(self) -> bytes:
        """The library would turn a backslash before an N into a line break."""
        return b"\\\\".join(vText(part).to_ical() for part in self.split("\\"))


def text(words: str) -> vText:
    """The format has no way to write control characters."""
    return _Text(_CONTROL.sub(" ", words.replace("\r\n", "\n")))


class _Position(vGeo):
    def to_ical(self) -> str:
        """The library would write small numbers with an exponent, which the format forbids."""
        return f"{self.latitude:.6f};{self.longitude:.6f}"


def position(latitude: float, longitude: float) -> vGeo:
    return _Position((latitude, longitude))

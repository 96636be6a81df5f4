"""An iCalendar file (RFC 5545) for each caregiver."""

from __future__ import annotations

import json
import re
import uuid
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event, Timezone, vText

from ghhc_dist import __version__
from ghhc_dist.exports.names import file_names
from ghhc_dist.exports.roster import Round, Visit, date_of, label, labels, rounds_of
from ghhc_dist.runs.plans import problem_of
from ghhc_dist.runs.result import Result
from instances.diagnosis.wording import time_of_day
from instances.model.problem import Problem

_UID_SPACE = uuid.UUID("6d1f3a52-8c0e-4b7d-9a41-2f5e7c90b3d8")
_FIRST_REVISION = datetime(2020, 1, 1, tzinfo=UTC)
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f]")


def write(result: Result, solution_id: int, path: Path, week: date, timezone: ZoneInfo) -> None:
    problem, made = problem_of(result), result.run["created"][0].as_py().astimezone(UTC)
    events: dict[str, list[Event]] = defaultdict(list)
    for found in rounds_of(result, solution_id):
        midnight = datetime.combine(date_of(found.day, week), time(), timezone)
        events[found.caregiver.id] += _events(problem, found, midnight)
    names = file_names([person.id for person in problem.caregivers])
    for person, name in zip(problem.caregivers, names, strict=True):
        calendar = Calendar()
        calendar.add("version", "2.0")
        calendar.add("prodid", f"-//ghhc//ghhc {__version__}//EN")
        for event in events[person.id]:
            event.add("dtstamp", made)
            # Calendars take the higher number for the newer event, so it grows with each run.
            event.add("sequence", max(0, int((made - _FIRST_REVISION).total_seconds())))
            calendar.add_component(event)
        if not events[person.id]:  # a calendar may not be without components
            last = week + timedelta(weeks=1)
            calendar.add_component(Timezone.from_tzinfo(timezone, timezone.key, week, last))
        (path / f"{name}.ics").write_bytes(calendar.to_ical())


def _events(problem: Problem, found: Round, midnight: datetime) -> Iterator[Event]:
    for visit in found.visits:
        event = _event(found, midnight, visit.start, visit.end, visit.care.id)
        event.add("summary", _text(f"{label(visit.patient)}: {visit.care.id}"))
        if lines := list(_remarks(problem, found, visit)):
            event.add("description", _text("\n".join(lines)))
        if visit.patient.address:
            event.add("location", _text(visit.patient.address))
        if problem.geographic and visit.patient.position:
            event.add("geo", visit.patient.position)
        yield event
    if found.pause:
        event = _event(found, midnight, found.pause["start"], found.pause["end"], None)
        event.add("summary", "Break")
        yield event


def _event(found: Round, midnight: datetime, start: float, end: float, care: str | None) -> Event:
    """It starts by the local clock and keeps its length, also when the clocks change."""
    begins = (midnight + timedelta(minutes=round(start))).astimezone(UTC)
    identity = json.dumps([str(midnight.date()), found.caregiver.id, care])
    event = Event()
    event.add("uid", str(uuid.uuid5(_UID_SPACE, identity)))
    event.add("dtstart", begins)
    if minutes := round(end) - round(start):  # an end must be later than its start
        event.add("dtend", begins + timedelta(minutes=minutes))
    event.add("class", "PRIVATE")
    return event


def _remarks(problem: Problem, found: Round, visit: Visit) -> Iterator[str]:
    depot = problem.depots[found.caregiver.depot].id
    if visit is found.visits[0]:
        leaving = time_of_day(round(found.route["depart"]) % 1440)
        yield f"Leave {depot} at {leaving}, by {found.route['vehicle_id']}."
    if visit.others:
        yield f"Together with {labels(visit.others)}."
    yield from (f"{note.capitalize()}." for note in visit.notes)
    if visit is found.visits[-1]:
        yield f"Back at {depot} at {time_of_day(round(found.route['back']) % 1440)}."


class _Text(vText):
    def to_ical(self) -> bytes:
        """The library would turn a backslash before an N into a line break."""
        return b"\\\\".join(vText(part).to_ical() for part in self.split("\\"))


def _text(text: str) -> vText:
    """The format has no way to write control characters."""
    return _Text(_CONTROL.sub(" ", text.replace("\r\n", "\n")))

"""What a caregiver may have in their calendar from an earlier export, and how to call it off."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from icalendar import Event

from ghhc_dist.exports.events import (
    ENTRY,
    PRODUCT,
    Entry,
    calendar_in,
    entry_of,
    event_of,
    text,
    uid,
)
from ghhc_dist.exports.roster import date_of
from ghhc_dist.runs.plans import rows_of
from ghhc_dist.runs.result import Result
from instances.diagnosis.wording import label
from instances.errors import InputError
from instances.model.records import DAYS

CANCELLED = "Cancelled: "
"""Before the summary, since some calendar programs ignore an imported event's status."""


class Exported(NamedTuple):
    events: Sequence[Event] = ()
    revision: int = 0
    of_other_weeks: Sequence[Event] = ()


def exported(file: Path, caregiver: str, weeks: Sequence[date]) -> Exported:
    """Their events in a file that ghhc wrote. Cancelled ones too: an import can be missed."""
    try:
        calendar = calendar_in(file)
    except InputError:
        return Exported()
    if not str(calendar.get("prodid")).startswith(PRODUCT):
        return Exported()
    dates = [date_of(day, week) for week in weeks for day in DAYS]
    events = [event for event in calendar.events if _is_among(event, caregiver, dates)]
    revisions = (event.get("sequence") for event in events)
    others = [e for e in calendar.events if (entry := entry_of(e)) and entry.date not in dates]
    return Exported(events, max((n for n in revisions if isinstance(n, int)), default=0), others)


def _is_among(event: Event, caregiver: str, dates: list[date]) -> bool:
    if "uid" not in event or "dtstart" not in event:
        return False
    if entry := entry_of(event):
        return entry.date in dates
    care = str(event.get("summary")).rpartition(": ")[2]  # all that the first release's files say
    return any(event["uid"] == uid(day, caregiver, name) for day in dates for name in (care, None))


def taken_by_replanning(
    result: Result, solution_id: int, week: date, zone: ZoneInfo
) -> dict[str, list[Event]]:
    """By caregiver, the visits that they have lost, and the breaks that they may have had then."""
    if result.run["command"][0].as_py() == "roll":  # the master was in nobody's calendar
        return {}
    problem = result.instance.problem
    patients = {patient.id: label(patient) for patient in problem.patients}
    most = max((shift.turn + 1 for shift in problem.shifts), default=1)
    breaks = {person.id: most if person.takes_breaks else 0 for person in problem.caregivers}
    taken: dict[str, list[Event]] = defaultdict(list)
    for row in [] if result.changes is None else rows_of(result.changes, solution_id):
        if (who := row["old_caregiver_id"]) in (None, row["new_caregiver_id"]):
            continue
        entry = Entry(date_of(row["day"], week), zone, who, row["care_id"], row["old_start"])
        entry = entry._replace(agency=problem.settings.agency or "")
        taken[who].append(event := event_of(entry, entry.start))
        patient = patients.get(row["patient_id"], row["patient_id"])
        event.add("summary", f"{patient}: {row['care_id']}")
        # Of someone who has left the staff, the run no longer knows the shifts.
        for before in range(breaks.get(who, max(2, most))):
            taken[who].append(event := event_of(entry._replace(care=None), entry.start, before))
            event.add("summary", "Break")
    return dict(taken)


def cancellation(event: Event) -> Event:
    """It keeps the time, and drops the address and the remarks."""
    called_off = Event()
    for name in ("uid", "dtstart", "dtend", "class", ENTRY):
        if name in event:
            called_off[name] = event[name]
    called_off.add("summary", text(CANCELLED + str(event.get("summary")).removeprefix(CANCELLED)))
    called_off.add("status", "CANCELLED")
    called_off.add("transp", "TRANSPARENT")
    return called_off

"""An iCalendar file (RFC 5545) for each caregiver, whose import replaces any earlier one."""

from __future__ import annotations

import logging
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import count, pairwise
from math import floor
from pathlib import Path
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event, Timezone

from ghhc_dist import __version__
from ghhc_dist.exports.cancellations import Exported, cancellation, exported, taken_by_replanning
from ghhc_dist.exports.chosen import Chosen
from ghhc_dist.exports.events import PRODUCT, Entry, event_of, position, text
from ghhc_dist.exports.names import file_names
from ghhc_dist.exports.roster import Round, Visit, date_of, labels, rounds_of
from ghhc_dist.runs.plans import problem_of
from ghhc_dist.runs.result import Result
from instances.diagnosis.wording import clock_time, label
from instances.model.problem import Problem

_FIRST_REVISION = datetime(2020, 1, 1, tzinfo=UTC)

Repeats = dict[tuple[str, str, str | None], Iterator[int]]
"""A counter for each day, caregiver and care."""


def write(
    plans: Sequence[Chosen], path: Path, timezone: ZoneInfo, replaces: Path | None = None
) -> None:
    """`replaces` is the folder whose files these will take the place of."""
    now = datetime.fromtimestamp(floor(time.time()), UTC)
    weeks = [plan.week for plan in plans if plan.week]
    events: dict[str, list[Event]] = defaultdict(list)
    taken: dict[str, list[Event]] = defaultdict(list)
    for (result, solution_id, _), week in zip(plans, weeks, strict=True):
        for who, own in _week_of_events(result, solution_id, week, timezone).items():
            events[who] += own
        for who, own in taken_by_replanning(result, solution_id, week, timezone).items():
            taken[who] += own
    people = list(dict.fromkeys([*events, *taken]))
    # One real week is a part of a longer calendar, which it updates.
    is_part = len(plans) == 1 and plans[0].result.instance.week
    for who, name in zip(people, file_names(people), strict=True):
        before = exported(replaces / f"{name}.ics", who, weeks) if replaces else Exported()
        gone = {str(event["uid"]): event for event in [*taken[who], *before.events]}
        for event in events[who]:
            gone.pop(str(event["uid"]), None)
        # Calendars take the higher number for the newer event. The clock may have been set back.
        revision = max(int((now - _FIRST_REVISION).total_seconds()), before.revision + 1)
        calendar = _calendar([*events[who], *map(cancellation, gone.values())], now, revision)
        calendar.subcomponents += before.of_other_weeks if is_part else []
        if not calendar.subcomponents:  # a calendar may not be without components
            last = weeks[-1] + timedelta(weeks=1)
            calendar.add_component(Timezone.from_tzinfo(timezone, timezone.key, weeks[0], last))
        (path / f"{name}.ics").write_bytes(calendar.to_ical())
    # Let the second run out, so that the next export has a higher number wherever it goes.
    time.sleep(min(1.0, max(0.0, now.timestamp() + 1 - time.time())))


def _week_of_events(
    result: Result, solution_id: int, week: date, zone: ZoneInfo
) -> dict[str, list[Event]]:
    problem, rounds = problem_of(result), rounds_of(result, solution_id)
    for warning in _clock_changes(problem, rounds, week, zone):
        logging.getLogger("ghhc").warning("Warning: %s", warning)
    events: dict[str, list[Event]] = {person.id: [] for person in problem.caregivers}
    repeats: Repeats = defaultdict(count)
    agency = problem.settings.agency or ""
    for found in rounds:
        who = found.caregiver.id
        entry = Entry(date_of(found.day, week), zone, who, None, 0, found.route["vehicle_id"])
        events[who] += _events(problem, found, entry._replace(agency=agency), repeats)
    return events


def _clock_changes(
    problem: Problem, rounds: list[Round], week: date, zone: ZoneInfo
) -> Iterator[str]:
    """The visits that a change of the clocks upsets, since a plan gives every day 24 hours."""
    homes = {patient.id: len(problem.depots) + i for i, patient in enumerate(problem.patients)}
    speeds = {vehicle.id: vehicle.speed_factor for vehicle in problem.vehicles}

    def said(local: datetime, visit: Visit) -> tuple[str, str]:
        night = (local - timedelta(hours=12)).date()
        opening = f"the clocks change in the night after {night:%a} {night}, and"
        return opening, f"{visit.care.id} at {local:%H:%M}"

    diaries: dict[str, list[tuple[datetime, Round, Visit]]] = defaultdict(list)
    for found in rounds:
        midnight = datetime.combine(date_of(found.day, week), datetime.min.time(), zone)
        for visit in found.visits:
            local = midnight + timedelta(minutes=round(visit.start))
            diaries[found.caregiver.id].append((local, found, visit))
    for who, diary in diaries.items():
        for local, _, visit in diary:
            if local.utcoffset() != local.replace(fold=1).utcoffset():
                is_skipped = local.timestamp() > local.replace(fold=1).timestamp()
                outcome = (
                    "does not exist, so it is shown later"
                    if is_skipped
                    else "comes twice: the first counts"
                )
                opening, name = said(local, visit)
                yield f"{opening} {who} has {name}, a time that {outcome}."
        for (before, _, first), (local, found, second) in pairwise(diary):
            passed = (local.timestamp() - before.timestamp()) / 60
            drive = problem.travel.leg(homes[first.patient.id], homes[second.patient.id])[1]
            short = first.end - first.start + drive / speeds[found.route["vehicle_id"]] - passed
            if passed < (local - before) / timedelta(minutes=1) and short > 1:
                (_, one), (opening, other) = said(before, first), said(local, second)
                yield f"{opening} {who} lacks {short:.0f} minutes between {one} and {other}."


def _calendar(events: list[Event], now: datetime, revision: int) -> Calendar:
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", f"{PRODUCT} {__version__}//EN")
    for event in events:
        event.add("dtstamp", now)
        event.add("last-modified", now)
        event.add("sequence", revision)
        calendar.add_component(event)
    return calendar


def _events(problem: Problem, found: Round, entry: Entry, repeats: Repeats) -> Iterator[Event]:
    def event_for(care: str | None, start: float, end: float) -> Event:
        own = entry._replace(care=care, start=start, shift=found.route["shift"])
        return event_of(own, end, next(repeats[found.day, found.caregiver.id, care]))

    for visit in found.visits:
        event = event_for(visit.care.id, visit.start, visit.end)
        event.add("summary", text(f"{label(visit.patient)}: {visit.care.id}"))
        if lines := list(_remarks(found, visit)):
            event.add("description", text("\n".join(lines)))
        if visit.patient.address:
            event.add("location", text(visit.patient.address))
        if problem.geographic and visit.patient.position:
            event["geo"] = position(*visit.patient.position)
        yield event
    if pause := found.pause:
        event = event_for(None, pause["start"], pause["end"])
        event.add("summary", "Break")
        yield event


def _remarks(found: Round, visit: Visit) -> Iterator[str]:
    route = found.route
    if visit is found.visits[0]:
        yield f"{found.leaving} at {clock_time(route['depart'])}, by {route['vehicle_id']}."
    if visit.others:
        yield f"Together with {labels(visit.others)}."
    yield from (f"{note[0].upper()}{note[1:]}." for note in visit.notes)
    if visit is found.visits[-1]:
        yield f"{found.returning} at {clock_time(route['back'])}."

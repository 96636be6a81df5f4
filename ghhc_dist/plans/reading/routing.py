"""Strings entries into routes: by shift, in the order of their times."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ghhc_dist.plans.reading.entries import Entry
from instances.diagnosis.wording import time_of_day
from instances.errors import Findings
from instances.io.sheets.visit_times import NEAR, Time, likeliest
from instances.model.plan import Route
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY, Shift
from instances.rules.itinerary import itinerary


class Draft(NamedTuple):
    """A route at its written times, with no break yet."""

    route: Route
    roundings: tuple[float, ...]
    pause: Time | None
    """The break, if one is stated."""


def place_on_time_line(problem: Problem, entries: Sequence[Entry], findings: Findings) -> None:
    """Move the clock times that belong to a night past midnight, and say so once."""
    moved = []
    for entry in (entry for entry in entries if entry.cares):
        day, minute = likeliest(problem, entry.caregiver, entry.care, entry.day, entry.time)
        if minute != entry.time.minute:
            entry.day, entry.time = day, entry.time._replace(minute=minute)
            moved.append(entry)
    if moved:
        line, when = moved[0].line, f"{DAYS[moved[0].day]} {time_of_day(moved[0].time.minute)}"
        more = f", and likewise {len(moved) - 1} more" * (len(moved) > 1)
        cause = f"is read as {when}, in the night{more}"
        findings.warnings.append(line.fault(line.first_of("starts_at", "start"), cause))


def drafts_of(problem: Problem, entries: Sequence[Entry], findings: Findings) -> list[Draft]:
    """Of one plan's entries."""
    stops, pauses = defaultdict(list), defaultdict(list)
    for entry in sorted(entries, key=lambda entry: (entry.time.minute, entry.sequence)):
        if entry.cares:
            stops[entry.day, entry.caregiver, _turn(problem, entry)].append(entry)
    for entry in entries:
        if not entry.cares and (duty := _duty_of_break(stops, entry)):
            pauses[duty].append(entry.time)
    drafts = []
    for (day, caregiver, turn), own in sorted(stops.items()):
        cares, times = tuple(entry.care for entry in own), [entry.time for entry in own]
        starts, roundings = zip(*times, strict=True)
        route = Route(day, caregiver, _vehicle(problem, own), cares, starts, None, turn)
        pause = next(iter(pauses[route.duty]), None) or _stated_break(own, findings)
        if pause and problem.caregivers[caregiver].break_minutes > 0:
            drafts.append(Draft(route, roundings, _near_route(pause, starts)))
        else:
            drafts.append(Draft(route, roundings, None))
    return drafts


def _turn(problem: Problem, entry: Entry) -> int:
    """The stated shift if the visit starts within it, and else the one that it fits best."""
    shifts, minute = problem.shifts_on(entry.day, entry.caregiver), entry.time.minute
    if len(shifts) < 2:
        return 0

    def misfit(shift: Shift) -> tuple[bool, float, float]:
        vehicle = problem.caregivers[entry.caregiver].vehicle
        alone = Route(entry.day, entry.caregiver, vehicle, (entry.care,), (minute,))
        trip = itinerary(problem, alone._replace(shift=shift.turn))
        is_stated = shift.turn == entry.shift and shift.start <= minute <= shift.last_return
        outside = max(shift.start - trip.depart, trip.back - shift.last_return)
        return not is_stated, max(0.0, outside - entry.time.rounding), trip.back - shift.end

    return min(shifts, key=misfit).turn


def _vehicle(problem: Problem, entries: Sequence[Entry]) -> int:
    """A row that was given to a colleague may still name the first caregiver's vehicle."""
    own = problem.caregivers[entries[0].caregiver].vehicle
    named = Counter(entry.vehicle for entry in entries if entry.vehicle is not None)
    if (own in named or entries[0].line.is_exported) and not problem.settings.shared_vehicles:
        return own
    return max(named, key=lambda vehicle: (named[vehicle], vehicle == own), default=own)


def _stated_break(entries: Sequence[Entry], findings: Findings) -> Time | None:
    """An export repeats a route's break on each of its rows."""
    stated = Counter(entry.pause for entry in entries if entry.pause or entry.line.is_exported)
    usual = max(stated, key=stated.__getitem__, default=None)
    for entry in entries:
        if entry.pause and entry.pause != usual:
            theirs = time_of_day(usual.minute) if usual else "none"
            cause = f"is not used, since the route's other rows say {theirs}"
            advice = "To move a break, change it on all the rows of its route."
            findings.warnings.append(entry.line.fault("break_starts_at", cause, advice))
    return usual


def _duty_of_break(
    stops: dict[tuple[int, int, int], list[Entry]], entry: Entry
) -> tuple[int, int, int] | None:
    """The caregiver's route of that day that is nearest in time."""

    def distance(duty: tuple[int, int, int]) -> float:
        starts = [stop.time.minute for stop in stops[duty]]
        minute = _near_route(entry.time, starts).minute
        return max(starts[0] - minute, minute - starts[-1])

    duties = [duty for duty in stops if duty[:2] == (entry.day, entry.caregiver)]
    return min(duties, key=distance, default=None)


def _near_route(pause: Time, starts: Sequence[float]) -> Time:
    """Past midnight, if that is nearer to the route."""
    if pause.rounding and pause.minute < (starts[0] + starts[-1] - MINUTES_A_DAY) / 2 - NEAR:
        return pause._replace(minute=pause.minute + MINUTES_A_DAY)
    return pause

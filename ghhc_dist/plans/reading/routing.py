"""Strings entries into routes: by shift, in the order of their times."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from ghhc_dist.plans.reading.entries import Entry
from instances.checker import violations
from instances.checker.routes import route_violations
from instances.checker.timeline import caregiver_violations
from instances.diagnosis.wording import time_of_day
from instances.errors import Findings
from instances.io.sheets.visit_times import NEAR, Time
from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Shift
from instances.rules.breaks import with_break
from instances.rules.cost import caregiver_cost
from instances.rules.itinerary import itinerary
from instances.rules.lags import travel_lags

_MOST_CUTS = 50
Stops = dict[tuple[int, int, int], list[Entry]]
"""By day, caregiver and shift."""


class Draft(NamedTuple):
    """A route at its written times, with no break yet."""

    route: Route
    roundings: tuple[float, ...]
    pause: Time | None
    """The break, if one is stated."""


def drafts_of(problem: Problem, entries: Sequence[Entry], findings: Findings) -> list[Draft]:
    """Of one plan's entries."""
    weeks: dict[int, dict[int, list[Entry]]] = defaultdict(lambda: defaultdict(list))
    for entry in sorted(entries, key=lambda entry: (entry.day, entry.time.minute, entry.sequence)):
        if entry.cares:
            weeks[entry.caregiver][entry.day].append(entry)
    stops = {duty: own for week in weeks.values() for duty, own in _by_shift(problem, week).items()}
    pauses = defaultdict(list)
    for entry in entries:
        if not entry.cares and (duty := _duty_of_break(stops, entry)):
            pauses[duty].append(entry.time)
    drafts = []
    for (_, caregiver, turn), own in sorted(stops.items()):
        route, roundings = _route(problem, own, turn), tuple(entry.time.rounding for entry in own)
        pause = next(iter(pauses[route.duty]), None) or _stated_break(own, findings)
        if pause and problem.caregivers[caregiver].takes_breaks:
            drafts.append(Draft(route, roundings, _near_route(pause, route.starts)))
        else:
            drafts.append(Draft(route, roundings, None))
    return drafts


def no_later(problem: Problem, plan: Plan, drafts: Sequence[Draft]) -> Plan:
    """A late visit starts on arrival if that rounds to its printed time, so as to pay no more."""
    if not problem.settings.has_soft_windows or problem.step:
        return plan
    routes = []
    for route, draft in zip(plan, drafts, strict=True):
        trip, starts = itinerary(problem, route), list(route.starts)
        legs = zip(
            [problem.shift_of(route).start, *starts[:-1]],
            travel_lags(problem, route, trip.drives),
            strict=False,
        )
        soonest = [before + lag.least for before, lag in legs]
        for stop, (care, at) in enumerate(zip(route.cares, soonest, strict=True)):
            is_printed = draft.route.starts[stop] - draft.roundings[stop] <= at < starts[stop]
            if is_printed and problem.lateness(care, route.day, at):
                starts[stop] = at
        routes.append(route._replace(starts=tuple(starts)))
    found = tuple(routes)
    is_sound = found == plan or len(violations(problem, found)) <= len(violations(problem, plan))
    return found if is_sound else plan


def _by_shift(problem: Problem, week: dict[int, list[Entry]]) -> Stops:
    """One caregiver's visits. One in a shift's overtime may fit the next shift as well: then its
    day is cut where that keeps the rules and costs the least, as a planner would have meant it."""
    options = {day: _cuts(problem, own) for day, own in week.items()}
    chosen = {day: cuts[-1] for day, cuts in options.items()}
    for day, cuts in options.items():
        if len(cuts) > 1:
            trials = (chosen | {day: cut} for cut in reversed(cuts))
            chosen = min(trials, key=lambda trial: _demerit(problem, _joined(trial)))
    return _joined(chosen)


def _joined(days: dict[int, Stops]) -> Stops:
    return {duty: own for cut in days.values() for duty, own in cut.items()}


def _cuts(problem: Problem, day: list[Entry]) -> list[Stops]:
    """The ways to share out a day's visits, in their order, among its shifts."""
    ways: list[list[int]] = [[]]
    for turns in (_turns(problem, entry) for entry in day):
        onward = [[*way, turn] for way in ways for turn in turns if turn >= max(way, default=0)]
        ways = onward[:_MOST_CUTS] or [[*way, turns[0]] for way in ways]
    cuts: list[Stops] = [{} for _ in ways]
    for cut, way in zip(cuts, ways, strict=True):
        for entry, turn in zip(day, way, strict=True):
            cut.setdefault((entry.day, entry.caregiver, turn), []).append(entry)
    return cuts


def _turns(problem: Problem, entry: Entry) -> list[int]:
    """The stated shift if the visit starts within it, and else those that it fits best."""
    shifts, minute = problem.shifts_on(entry.day, entry.caregiver), entry.time.minute
    if len(shifts) < 2:
        return [0]

    def misfit(shift: Shift) -> tuple[bool, float]:
        trip = itinerary(problem, _route(problem, [entry], shift.turn))
        is_stated = shift.turn == entry.shift and shift.start <= minute <= shift.last_return
        outside = max(shift.start - trip.depart, trip.back - shift.last_return)
        return not is_stated, max(0.0, outside - entry.time.rounding)

    least = min(map(misfit, shifts))
    return [shift.turn for shift in shifts if misfit(shift) == least]


def _demerit(problem: Problem, cut: Stops) -> tuple[int, float]:
    """Breaches that rounding cannot explain, and then cost."""
    routes = [_route(problem, own, turn) for (_, _, turn), own in sorted(cut.items())]
    routes = [with_break(problem, route) or route for route in routes]
    trips, who = [(route, itinerary(problem, route)) for route in routes], routes[0].caregiver
    found = [breach for route in routes for breach in route_violations(problem, route)]
    found += caregiver_violations(problem, who, trips)
    rounding = 2 * max(entry.time.rounding for own in cut.values() for entry in own)
    cost = sum(caregiver_cost(problem, who, trips))
    return sum((breach.amount or inf) > rounding for breach in found), cost


def _route(problem: Problem, entries: Sequence[Entry], turn: int) -> Route:
    cares, starts = zip(*((entry.care, entry.time.minute) for entry in entries), strict=True)
    day, caregiver = entries[0].day, entries[0].caregiver
    return Route(day, caregiver, _vehicle(problem, entries), cares, starts, None, turn)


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


def _duty_of_break(stops: Stops, entry: Entry) -> tuple[int, int, int] | None:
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

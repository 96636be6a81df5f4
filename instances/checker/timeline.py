"""The rules on one caregiver's routes together, which lie on the one time line of the week."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import inf

from instances.checker.routes import is_timed
from instances.checker.violation import Violation, breach, clock
from instances.model.plan import TOLERANCE, Plan, Route, Visit
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY, Caregiver
from instances.rules.itinerary import Itinerary, itinerary

Trips = Sequence[tuple[Route, Itinerary]]
"""One caregiver's, by day and shift."""

Finding = tuple[str, str, int | None, Sequence[Visit], float]
"""Rule, message, day, visits and amount."""


def timeline_violations(problem: Problem, plan: Plan) -> Iterator[Violation]:
    weeks: dict[int, list[tuple[Route, Itinerary]]] = defaultdict(list)
    for route in sorted(filter(is_timed, plan), key=lambda route: route.duty):
        weeks[route.caregiver].append((route, itinerary(problem, route)))
    for caregiver, trips in sorted(weeks.items()):
        yield from caregiver_violations(problem, caregiver, trips)


def caregiver_violations(problem: Problem, caregiver: int, trips: Trips) -> Iterator[Violation]:
    person = problem.caregivers[caregiver]
    found = *_shifts(trips), *_overlaps(trips), *_days(person, trips), *_week(person, trips)
    found += *_seam(problem, person, trips), *_in_row(problem, person, trips)
    for rule, message, day, visits, amount in found:
        yield breach(problem, rule, message, day, caregiver, None, visits, amount)


def _visits(trips: Trips) -> list[Visit]:
    return [visit for route, _ in trips for visit in route.visits]


def _shifts(trips: Trips) -> Iterator[Finding]:
    for (day, _, _), pairs in groupby(trips, lambda pair: pair[0].duty):
        if (count := len(own := list(pairs))) > 1:
            yield "one_route", f"drives {count} routes in a shift", day, _visits(own), count - 1


def _overlaps(trips: Trips) -> Iterator[Finding]:
    for (before, earlier), (route, trip) in pairwise(trips):
        back = earlier.back - (route.day - before.day) * MINUTES_A_DAY
        if before.duty != route.duty and trip.depart < back - TOLERANCE:
            message = (
                f"must leave at {clock(trip.depart)}, and is out until {clock(back)} "
                f"on a route of {DAYS[before.day]}"
            )
            ends = before.visits[-1], route.visits[0]
            yield "route_overlap", message, route.day, ends, back - trip.depart


def _days(person: Caregiver, trips: Trips) -> Iterator[Finding]:
    outings = []
    for day, pairs in groupby(trips, lambda pair: pair[0].day):
        own = list(pairs)
        depart, back = min(trip.depart for _, trip in own), max(trip.back for _, trip in own)
        outings.append((day, depart, back, own))
        worked, limit = sum(trip.workload for _, trip in own), person.max_daily_minutes
        if worked > limit + TOLERANCE:
            message = f"works {worked:g} minutes, at most {limit:g} allowed"
            yield "daily_limit", message, day, _visits(own), worked - limit
        if back - depart > (most := person.max_span_minutes) + TOLERANCE:
            found = f"is out from {clock(depart)} to {clock(back)}, {back - depart:g} minutes"
            ends = _visits(own)[0], _visits(own)[-1]
            yield "span", f"{found}, at most {most:g} allowed", day, ends, back - depart - most
    for (before, _, back, earlier), (day, depart, _, later) in pairwise(outings):
        rest, least = (day - before) * MINUTES_A_DAY + depart - back, person.min_rest_minutes
        if least > 0 and rest < least - TOLERANCE:
            found = f"rests {max(0.0, rest):g} minutes after {DAYS[before]}"
            ends = _visits(earlier)[-1], _visits(later)[0]
            yield "rest", f"{found}, and needs {least:g}", day, ends, least - rest


def _week(person: Caregiver, trips: Trips) -> Iterator[Finding]:
    worked, limit = sum(trip.workload for _, trip in trips), person.max_weekly_minutes
    if worked > limit + TOLERANCE:
        message = f"works {worked:g} minutes in the week, at most {limit:g} allowed"
        yield "weekly_limit", message, None, _visits(trips), worked - limit
    if (days := len({route.day for route, _ in trips})) > person.max_days:
        message = f"works on {days} days, at most {person.max_days} allowed"
        yield "max_days", message, None, _visits(trips), days - person.max_days


def _seam(problem: Problem, person: Caregiver, trips: Trips) -> Iterator[Finding]:
    """The week's first departure follows the last return of the week before, or its own."""
    if not trips:
        return
    route, trip = min(trips, key=lambda pair: pair[0].day * MINUTES_A_DAY + pair[1].depart)
    back, ends = -inf if person.back_at is None else person.back_at, [route.visits[0]]
    if problem.settings.repeats:
        last, out = max(trips, key=lambda pair: pair[0].day * MINUTES_A_DAY + pair[1].back)
        back = max(back, (last.day - len(DAYS)) * MINUTES_A_DAY + out.back)
        ends.append(last.visits[-1])
    back -= route.day * MINUTES_A_DAY
    rest, least = trip.depart - back, person.min_rest_minutes
    if rest < -TOLERANCE:
        message = f"must leave at {clock(trip.depart)}, and is out until {clock(back)}"
        yield "route_overlap", f"{message} on a route of the week before", route.day, ends, -rest
    if least > 0 and rest < least - TOLERANCE:
        found = f"rests {max(0.0, rest):g} minutes after the week before"
        yield "rest", f"{found}, and needs {least:g}", route.day, ends, least - rest


def _in_row(problem: Problem, person: Caregiver, trips: Trips) -> Iterator[Finding]:
    if (most := person.max_days_in_row) is None:
        return
    worked, week = {route.day for route, _ in trips}, range(len(DAYS))
    in_row = person.days_in_row
    if problem.settings.repeats:
        last_off = max(set(week) - worked, default=None)
        in_row = max(in_row, most if last_off is None else week[-1] - last_off)
    for day in week:
        in_row = in_row + 1 if day in worked else 0
        if in_row > most and day + 1 not in worked:
            run = [(r, trip) for r, trip in trips if (day - r.day) % len(DAYS) < in_row]
            count = "all" if problem.settings.repeats and len(worked) == len(DAYS) else in_row
            message = f"works {count} days in a row, at most {most} allowed"
            yield "max_days_in_row", message, day, _visits(run), in_row - most

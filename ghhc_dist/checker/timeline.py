"""The rules on one caregiver's routes together, which lie on the one time line of the week."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise

from ghhc_dist.checker.routes import is_timed
from ghhc_dist.checker.violation import Violation, breach, clock
from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY, Caregiver
from instances.rules.itinerary import Itinerary, itinerary

Trips = list[tuple[Route, Itinerary]]
"""One caregiver's, by day and shift."""

Finding = tuple[str, str, int | None]
"""Rule, message and day."""


def timeline_violations(problem: Problem, plan: Plan) -> Iterator[Violation]:
    for (day, caregiver, _), count in Counter(route.duty for route in plan).items():
        if count > 1:
            yield breach(problem, "one_route", f"drives {count} routes in a shift", day, caregiver)
    weeks: dict[int, Trips] = defaultdict(list)
    for route in sorted(filter(is_timed, plan), key=lambda route: route.duty):
        weeks[route.caregiver].append((route, itinerary(problem, route)))
    for caregiver, trips in sorted(weeks.items()):
        person = problem.caregivers[caregiver]
        for rule, message, on in (*_overlaps(trips), *_days(person, trips), *_week(person, trips)):
            yield breach(problem, rule, message, on, caregiver)


def _overlaps(trips: Trips) -> Iterator[Finding]:
    for (before, earlier), (route, trip) in pairwise(trips):
        back = earlier.back - (route.day - before.day) * MINUTES_A_DAY
        if before.duty != route.duty and trip.depart < back - TOLERANCE:
            message = (
                f"must leave at {clock(trip.depart)}, and is out until {clock(back)} "
                f"on a route of {DAYS[before.day]}"
            )
            yield "route_overlap", message, route.day


def _days(person: Caregiver, trips: Trips) -> Iterator[Finding]:
    outings = []
    for day, pairs in groupby(trips, lambda pair: pair[0].day):
        own = [trip for _, trip in pairs]
        depart, back = min(trip.depart for trip in own), max(trip.back for trip in own)
        outings.append((day, depart, back))
        worked, limit = sum(trip.workload for trip in own), person.max_daily_minutes
        if worked > limit + TOLERANCE:
            yield "daily_limit", f"works {worked:g} minutes, at most {limit:g} allowed", day
        if back - depart > person.max_span_minutes + TOLERANCE:
            found = f"is out from {clock(depart)} to {clock(back)}, {back - depart:g} minutes"
            yield "span", f"{found}, at most {person.max_span_minutes:g} allowed", day
    for (before, _, back), (day, depart, _) in pairwise(outings):
        rest, least = (day - before) * MINUTES_A_DAY + depart - back, person.min_rest_minutes
        if least > 0 and rest < least - TOLERANCE:
            found = f"rests {max(0.0, rest):g} minutes after {DAYS[before]}"
            yield "rest", f"{found}, and needs {least:g}", day


def _week(person: Caregiver, trips: Trips) -> Iterator[Finding]:
    worked, limit = sum(trip.workload for _, trip in trips), person.max_weekly_minutes
    if worked > limit + TOLERANCE:
        message = f"works {worked:g} minutes in the week, at most {limit:g} allowed"
        yield "weekly_limit", message, None
    if (days := len({route.day for route, _ in trips})) > person.max_days:
        yield "max_days", f"works on {days} days, at most {person.max_days} allowed", None

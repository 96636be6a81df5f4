"""One caregiver's routes. A week never changes, so all that follows from it is worked out once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from functools import cached_property
from math import inf
from typing import Any

from instances.checker import Violation
from instances.checker.routes import route_violations
from instances.checker.timeline import caregiver_violations
from instances.model.baseline import Duty
from instances.model.plan import Route
from instances.model.problem import Problem
from instances.model.records import Window
from instances.rules.cost import Cost, caregiver_cost
from instances.rules.days import may_work_in_row
from instances.rules.events import Event, back_of, depart_of, hours_left, times_out
from instances.rules.itinerary import Itinerary, itinerary
from instances.rules.lags import duty_lags
from instances.rules.pay import WeekPay, week_pay


class Week:
    def __init__(self, problem: Problem, caregiver: int, routes: Iterable[Route] = ()) -> None:
        self.problem, self.caregiver = problem, caregiver
        self.routes = tuple(sorted(routes, key=lambda route: route.duty))
        self._trips: dict[Route, Itinerary] = {}
        self._broken: dict[Route, list[Violation]] = {}
        self.slacks: dict[Hashable, Any] = {}
        """Where the plan keeps the `Slack` of these routes."""

    def edited(self, removed: Iterable[Route], added: Iterable[Route]) -> Week:
        routes = list(self.routes)
        for route in removed:
            routes.remove(route)
        week = Week(self.problem, self.caregiver, [*routes, *added])
        week._trips = {route: self._trips[route] for route in routes if route in self._trips}
        week._broken = {route: self._broken[route] for route in routes if route in self._broken}
        return week

    def route(self, duty: Duty) -> Route | None:
        return next((route for route in self.routes if route.duty == duty), None)

    def trip(self, route: Route) -> Itinerary:
        if route not in self._trips:
            self._trips[route] = itinerary(self.problem, route)
        return self._trips[route]

    @cached_property
    def trips(self) -> list[tuple[Route, Itinerary]]:
        return [(route, self.trip(route)) for route in self.routes]

    @cached_property
    def cost(self) -> Cost:
        return caregiver_cost(self.problem, self.caregiver, self.trips)

    @cached_property
    def pay(self) -> WeekPay:
        return week_pay(self.problem, self.caregiver, self.trips)

    @cached_property
    def waiting(self) -> float:
        return sum(trip.waiting for _, trip in self.trips)

    @cached_property
    def breaches(self) -> list[Violation]:
        """As if the week had no past."""
        for route in self.routes:
            if route not in self._broken:
                self._broken[route] = list(route_violations(self.problem, route))
        together = caregiver_violations(self.problem, self.caregiver, self.trips)
        return [*(one for route in self.routes for one in self._broken[route]), *together]

    def hours_left(self, duty: Duty) -> dict[str, Window]:
        """By rule: the first departure and the last return that the week leaves to a shift."""
        by_rule = defaultdict(list)
        for lag in duty_lags(self.problem, duty, (route.duty for route in self.routes)):
            by_rule[lag.rule].append(lag)
        depart, back, times = depart_of(duty), back_of(duty), self._times
        hours = {
            rule: (hours_left(depart, lags, times)[0], hours_left(back, lags, times)[1])
            for rule, lags in by_rule.items()
        }
        days = {route.day for route in self.routes}
        person = self.problem.caregivers[self.caregiver]
        if duty[0] not in days and not person.may_work(len(days) + 1):
            hours["max_days"] = inf, -inf
        if not may_work_in_row(self.problem, self.caregiver, [duty[0]], days):
            hours["max_days_in_row"] = inf, -inf
        return hours

    def work_left(self, day: int) -> dict[str, float]:
        """By rule: the minutes of driving and caring that could be added on that day."""
        person = self.problem.caregivers[self.caregiver]
        today = sum(trip.workload for route, trip in self.trips if route.day == day)
        in_all = sum(trip.workload for _, trip in self.trips)
        return {
            "daily_limit": person.minutes_left(today),
            "weekly_limit": person.minutes_left(in_all, in_the_week=True),
        }

    @cached_property
    def _times(self) -> dict[Event, float]:
        return times_out(self.trips)

"""Takes what the past has used out of a model's routes, packages and visits.

The past has no nodes. A route that is under way starts at its last fixed stop, and every limit is
what the past has left of it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from math import inf
from typing import Any

import numpy as np

from instances.model.baseline import Baseline, Duty, Past
from instances.model.plan import Route
from instances.model.problem import Problem
from instances.rules.breaks import break_window
from instances.rules.days import fixed_days
from instances.rules.events import back_of, depart_of, hours_left, times_out
from instances.rules.itinerary import Itinerary, itinerary
from instances.rules.lags import duty_lags, return_buffer
from instances.rules.outset import Outset, begun_route, outset
from instances.rules.owed import given_days, open_windows
from instances.rules.pay import paid_wait, route_pay
from operators.encoding.layout import EPSILON
from operators.encoding.model import Model
from operators.encoding.places import place_order


def resume(problem: Problem, past: Past, baseline: Baseline, model: Model) -> None:
    _narrow_windows(problem, model)
    _count_chosen_days(problem, model)
    position, weeks = np.argsort(place_order(problem.travel)), defaultdict(list)
    for route in baseline.start:
        weeks[route.caregiver].append(route)
    for caregiver in range(len(problem.caregivers)):
        _Package(problem, past, model, caregiver, weeks[caregiver]).resume(baseline, position)
    rules = model.arrays["rules"]
    rules["deadlines"] = True
    rules["breaks"] = model.arrays["shifts"]["break_minutes"].any()
    rules["weekly_limits"] |= (model.arrays["packages"]["max_days"] < len(model.days)).any()
    rules["fair_share"] = 0.0  # evening out the rest would change visits that need no change


def _narrow_windows(problem: Problem, model: Model) -> None:
    for (day, care), (low, high) in open_windows(problem).items():
        if (lead := model.arrays["lead_of"][model.days.index(day), care]) >= 0:
            visits = model.arrays["visits"][lead : lead + problem.cares[care].caregivers]
            visits["open"] = np.maximum(visits["open"], low)
            visits["deadline"] = np.minimum(visits["deadline"], high)


def _count_chosen_days(problem: Problem, model: Model) -> None:
    """A pinned day counts as one of a care's days, even if it was missed."""
    for unit in model.arrays["units"]:
        for care in model.arrays["visits"]["care"][unit["first"] : unit["end"]].tolist():
            if problem.has_chosen_days(care):
                taken = len({*given_days(problem, care), *fixed_days(problem, care)})
                unit["times"] = min(unit["times"], max(0, problem.times_due(care) - taken))


class _Package:
    """One caregiver's week. `planned` is what it holds before the search."""

    def __init__(
        self, problem: Problem, past: Past, model: Model, caregiver: int, planned: list[Route]
    ) -> None:
        self.problem, self.past, self.model, self.planned = problem, past, model, planned
        self.person, self.record = (
            problem.caregivers[caregiver],
            model.arrays["packages"][caregiver],
        )
        duties = sorted(d for d in past.routes.keys() | past.stopovers if d[1] == caregiver)
        begun = (begun_route(problem, duty) for duty in duties)
        self.begun = {route.duty: route for route in begun if route}
        self.trips = {duty: itinerary(problem, route) for duty, route in self.begun.items()}
        self.times = times_out(zip(self.begun.values(), self.trips.values(), strict=True))
        indexes = range(self.record["first_route"], self.record["end_route"])
        self.indexes = {model.duties[index]: index for index in indexes}
        self.going: dict[Duty, Outset] = {}
        """The route that is under way and can take more, if there is one."""

    def resume(self, baseline: Baseline, position: Any) -> None:
        for duty, index in self.indexes.items():
            route, start = self.model.arrays["routes"][index], outset(self.problem, *duty)
            opens, closes = self._hours(duty, start, route["closes"])
            route["usable"] &= duty not in baseline.finished and opens <= closes and opens < inf
            route["usable"] &= min(self._minutes_left(duty[0]), self._minutes_left()) >= -EPSILON
            if route["usable"] and start.under_way:
                self._drive_home_from(duty, start.place, route["pace"])
                route["usable"] = self._can_go_on(duty, start, closes)
            if not route["usable"]:
                continue
            head, visits = int(route["head"]), self.model.arrays["visits"]
            route["opens"], visits["open"][head : head + 2] = opens, opens
            route["closes"], visits["deadline"][head : head + 2] = closes, closes
            if start.under_way:
                self._go_on(duty, start, position)
        self._charge_limits()

    def _drive_home_from(self, duty: Duty, place: int, pace: float) -> None:
        """Of someone on the way home, only the rest of that drive is open."""
        _, minutes = self.problem.travel.leg(place, self.problem.shift_at(*duty).end_depot)
        trip = self.trips[duty]
        self.trips[duty] = trip._replace(drives=[*trip.drives[:-1], minutes * float(pace)])

    def _hours(self, duty: Duty, start: Outset, closes: float) -> tuple[float, float]:
        """As the moment, the rest after routes that are over, and the day's span leave them."""
        over = [other for other in self.trips if other < duty and other not in self.going]
        lags = duty_lags(self.problem, duty, [] if start.under_way else over)
        rested, _ = hours_left(depart_of(duty), lags, self.times)
        return max(start.free, rested), min(closes, self._last_return(duty, self.begun.values()))

    def _last_return(self, duty: Duty, routes: Collection[Route]) -> float:
        """As the search counts it, with the buffer, if these routes leave as they do."""
        later = ((r, itinerary(self.problem, r)) for r in routes if r.duty not in self.begun)
        times = self.times | times_out(later)
        lags = duty_lags(self.problem, duty, (route.duty for route in routes))
        return hours_left(back_of(duty), lags, times)[1] + return_buffer(self.problem)

    def _minutes_left(self, day: int | None = None) -> float:
        """Of a day, or of the week. The drive home of a route that goes on is open again."""
        worked = sum(
            trip.workload - (trip.drives[-1] if duty in self.going else 0.0)
            for duty, trip in self.trips.items()
            if day in (None, duty[0])
        )
        return self.person.minutes_left(worked, in_the_week=day is None)

    def _can_go_on(self, duty: Duty, start: Outset, closes: float) -> bool:
        """The search has it drive home from the moment, which must break no rule by itself."""
        trip, person = self.trips[duty], self.person
        home = start.ready + trip.drives[-1]
        is_planned_on = any(self._has_open_stops(r) for r in self.planned if r.duty == duty)
        if is_planned_on or home > closes + EPSILON:
            return home <= closes + EPSILON
        closes = min(closes, self._last_return(duty, [r for r in self.planned if r.duty > duty]))
        first, last, back_by = self._break_limits(duty, trip)
        is_optional = self.problem.settings.missed_break_cost is not None
        if person.break_minutes and not (start.rested or is_optional or home <= back_by):
            if max(first, start.free) > last:
                return False
            at_visit = trip.drives[-1] * self.problem.settings.breaks_at_visits
            home = max(home, first + at_visit) + person.break_minutes
        return home <= closes + EPSILON

    def _has_open_stops(self, route: Route) -> bool:
        return self.past.fixed_stops(route) < len(route.cares)

    def _break_limits(self, duty: Duty, trip: Itinerary) -> tuple[float, float, float]:
        """A break's first and last start, and the return before which none is due."""
        person, after = self.person, self.person.break_after_minutes
        depart = trip.depart
        if after is None:
            back_by = float(self.model.arrays["shifts"]["back_by"][self.indexes[duty]])
        else:
            back_by = depart + after + return_buffer(self.problem)
        return *break_window(person, depart), back_by

    def _go_on(self, duty: Duty, start: Outset, position: Any) -> None:
        arrays, trip, index = self.model.arrays, self.trips[duty], self.indexes[duty]
        route, rule = arrays["routes"][index], arrays["shifts"][index]
        head = arrays["nodes"][route["head"]]
        head["place"], head["busy"] = position[start.place], start.ready - start.free
        route["under_way"], route["rested"] = True, start.rested
        route["capacity"] = max(0.0, route["capacity"] - trip.load)
        # With the departure known, a break after so many hours is a break with a window.
        first, last, rule["back_by"] = self._break_limits(duty, trip)
        rule["break_latest"] = last if first <= last else -inf
        rule["break_after"] = rule["leave_from"] = inf
        rule["break_minutes"] = 0.0 if start.rested else self.person.break_minutes
        self.going[duty] = start
        rule["unpaid_out"] = False
        rule["least_paid"] -= self._minutes_paid(duty)
        # The shift has had its price. But one more visit turns the time since the last into a wait.
        waited = paid_wait(self.problem.pay_rules[duty[1]], self._minutes_idle(duty))
        rule["price"] = self.record["wage"] * waited

    def _minutes_idle(self, duty: Duty) -> float:
        trip = self.trips[duty]
        return max(0.0, self.going[duty].free - (trip.back - trip.drives[-1]))

    def _minutes_paid(self, duty: Duty) -> float:
        """Of a route that goes on, those up to now, with no top-up yet."""
        trip = self.trips[duty]
        pay = route_pay(self.problem, self.begun[duty], trip)
        if duty not in self.going:
            return pay.minutes
        paid_home = trip.drives[-1] * self.problem.pay_rules[duty[1]].commute_paid
        return pay.minutes - pay.top_up - paid_home + self._minutes_idle(duty)

    def _charge_limits(self) -> None:
        record, days = self.record, self.model.days
        for (day, _, _), index in self.indexes.items():
            self.model.arrays["routes"]["max_work"][index] = max(0.0, self._minutes_left(day))
        record["max_work"] = max(0.0, self._minutes_left())
        paid = sum(map(self._minutes_paid, self.trips))
        record["guaranteed"] = max(0.0, record["guaranteed"] - paid)
        worked = {day for day, _, _ in self.trips}
        slots = [days.index(day) for day in worked if day in days]
        record["days_worked"] = sum(1 << slot for slot in slots)
        record["max_days"] = max(len(slots), record["max_days"] - len(worked) + len(slots))

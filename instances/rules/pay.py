"""What a route and a caregiver's week are paid."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from instances.model.plan import TOLERANCE, Route
from instances.model.problem import Problem
from instances.model.records import Caregiver, PayRules, Shift
from instances.rules.itinerary import Itinerary, break_leg, break_length

Trips = Sequence[tuple[Route, Itinerary]]


class RoutePay(NamedTuple):
    minutes: float
    """All that are paid: of care, travel and waiting, and the top-up to the least shift."""
    top_up: float
    unpaid_travel: float
    unpaid_waiting: float
    factor: float
    km: float
    """Those that are paid. The next four are money."""
    mileage: float
    premium: float
    """What the factor adds to the plain wage."""
    shift_price: float
    overtime: float

    @property
    def extras(self) -> float:
        """All but the plain wage, which takes the whole week to judge."""
        return self.mileage + self.premium + self.shift_price + self.overtime


class WeekPay(NamedTuple):
    """A caregiver's week. `routes` are in the order in which they were given."""

    person: Caregiver
    routes: tuple[RoutePay, ...]

    @property
    def minutes(self) -> float:
        return max(sum(pay.minutes for pay in self.routes), self.person.guaranteed_weekly_minutes)

    @property
    def top_up(self) -> float:
        """Minutes that are guaranteed, and that no route earns."""
        return self.minutes - sum(pay.minutes for pay in self.routes)

    @property
    def money(self) -> float:
        return plain_wages(self.person, self.minutes) + sum(pay.extras for pay in self.routes)


def route_pay(problem: Problem, route: Route, trip: Itinerary) -> RoutePay:
    person, rules = problem.caregivers[route.caregiver], problem.pay_rules[route.caregiver]
    shift = problem.shift_of(route)
    km, unpaid_travel, unpaid_waiting = trip.km, 0.0, 0.0
    if rules.paid_wait_minutes < inf or not rules.commute_paid:
        between = waits(problem, route, trip)
        unpaid_waiting = sum(wait - paid_wait(rules, wait) for wait in between)
        if not rules.commute_paid:
            km, unpaid_travel = max(0.0, km - trip.commute_km), trip.drives[0] + trip.drives[-1]
            unpaid_waiting += max(0.0, trip.waiting - sum(between))  # for a break on the way
    earned = trip.on_duty - unpaid_travel - unpaid_waiting
    minutes, factor = max(earned, rules.min_shift_minutes), rate_factor(problem, shift)
    return RoutePay(
        minutes=minutes,
        top_up=minutes - earned,
        unpaid_travel=unpaid_travel,
        unpaid_waiting=unpaid_waiting,
        factor=factor,
        km=km,
        mileage=km * problem.vehicles[route.vehicle].cost_per_km,
        premium=person.cost_per_hour / 60 * minutes * (factor - 1),
        shift_price=person.cost_per_shift,
        overtime=person.overtime_cost_per_hour / 60 * overtime_minutes(problem, route, trip),
    )


def week_pay(problem: Problem, caregiver: int, trips: Trips) -> WeekPay:
    """`trips` are that caregiver's alone."""
    routes = tuple(route_pay(problem, route, trip) for route, trip in trips)
    return WeekPay(problem.caregivers[caregiver], routes)


def payroll(problem: Problem, trips: Trips) -> list[WeekPay]:
    """For each caregiver."""
    weeks = enumerate(by_caregiver(problem, trips))
    return [week_pay(problem, caregiver, week) for caregiver, week in weeks]


def by_caregiver(problem: Problem, trips: Trips) -> Sequence[Trips]:
    weeks: list[list[tuple[Route, Itinerary]]] = [[] for _ in problem.caregivers]
    for route, trip in trips:
        weeks[route.caregiver].append((route, trip))
    return weeks


def plain_wages(person: Caregiver, minutes: float) -> float:
    """For a week whose routes are paid so many minutes."""
    return person.cost_per_hour / 60 * max(minutes, person.guaranteed_weekly_minutes)


def rate_factor(problem: Problem, shift: Shift) -> float:
    """A rate with a date has no days until a calendar gives it one."""
    return max(
        (
            rate.factor
            for rate in problem.rates_of(shift.caregiver)
            if shift.day in rate.days and rate.start <= shift.rostered_start + TOLERANCE
        ),
        default=1.0,
    )


def waits(problem: Problem, route: Route, trip: Itinerary) -> list[float]:
    """The minutes between each two visits that are neither driving nor the break."""
    legs = zip(trip.ends, trip.drives[1:], route.starts[1:], strict=False)
    gaps = [start - end - drive for end, drive, start in legs]
    for leg in trip.detours.keys() & range(1, len(route.cares)):
        gaps[leg - 1] -= trip.detours[leg]
    if route.break_start is not None and 0 < (leg := break_leg(route, trip.ends)) <= len(gaps):
        gaps[leg - 1] -= break_length(problem, route)
    return [max(0.0, gap) for gap in gaps]


def paid_wait(rules: PayRules, wait: float) -> float:
    if rules.long_waits_unpaid and wait > rules.paid_wait_minutes + TOLERANCE:
        return 0.0
    return min(wait, rules.paid_wait_minutes)


def overtime_minutes(problem: Problem, route: Route, trip: Itinerary) -> float:
    return max(0.0, trip.back - problem.shift_of(route).end)

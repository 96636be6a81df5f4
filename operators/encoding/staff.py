"""Caregivers as packages, and their shifts as routes."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf, isfinite
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Caregiver, Shift, Vehicle
from instances.rules.events import back_of, depart_of, hours_left
from instances.rules.lags import return_buffer, shift_lags
from instances.rules.pay import rate_factor
from operators.encoding import layout
from operators.encoding.model import Arrays, table_of

_CLEARANCE = 0.01  # minutes by which a route without a break stays inside the window


def route_shifts(problem: Problem) -> list[Shift]:
    """The shift of each route. A day off has a stand-in, so that every day has a route."""
    return [
        shift
        for caregiver in range(len(problem.caregivers))
        for day in problem.days
        for shift in problem.shifts_on(day, caregiver) or [problem.shift_at(day, caregiver)]
    ]


def staff_arrays(
    problem: Problem, shifts: Sequence[Shift], teams: NDArray[np.int64], visit_count: int
) -> Arrays:
    people, slots = problem.caregivers, {day: slot for slot, day in enumerate(problem.days)}
    horizons = _horizons(problem)
    hours = [_hours(problem, shift, horizons[shift.day]) for shift in shifts]
    routes = table_of(
        layout.Route,
        package=[shift.caregiver for shift in shifts],
        day=[slots[shift.day] for shift in shifts],
        usable=[
            bool(problem.shifts_on(shift.day, shift.caregiver)) and opens <= closes
            for shift, (opens, closes) in zip(shifts, hours, strict=True)
        ],
        max_work=[people[shift.caregiver].max_daily_minutes for shift in shifts],
        opens=[opens for opens, _ in hours],
        closes=[closes for _, closes in hours],
        head=visit_count + 2 * np.arange(len(shifts)),
        pause=layout.NO_BREAK,
    )
    duties = routes["package"] * len(slots) + routes["day"]
    spans = np.searchsorted(duties, np.arange(len(people) * len(slots) + 1)).astype(np.int32)
    weeks = np.searchsorted(routes["package"], np.arange(len(people) + 1))
    for index, person in enumerate(people):
        give_vehicle(routes[weeks[index] : weeks[index + 1]], problem.vehicles[person.vehicle])
    team_spans = np.append(0, np.cumsum(np.bincount(teams)))
    packages = table_of(
        layout.Package,
        max_work=[person.max_weekly_minutes for person in people],
        contract=problem.contract_minutes,
        wage=[person.cost_per_hour / 60 for person in people],
        overtime_price=[person.overtime_cost_per_hour / 60 for person in people],
        guaranteed=[person.guaranteed_weekly_minutes for person in people],
        max_days=[person.max_days for person in people],
        first_route=weeks[:-1],
        end_route=weeks[1:],
        team_first=team_spans[teams],
        team_end=team_spans[teams + 1],
    )
    terms = [
        _terms(problem, people[shift.caregiver], shift, usable)
        for shift, usable in zip(shifts, routes["usable"].tolist(), strict=True)
    ]
    return {
        "packages": packages,
        "routes": routes,
        "route_spans": spans,
        "shifts": np.array(terms, layout.Shift.dtype),
        "teammates": np.argsort(teams, kind="stable").astype(np.uint32),
    }


def give_vehicle(routes: Any, vehicle: Vehicle) -> None:
    routes["capacity"], routes["pace"] = vehicle.capacity, 1 / vehicle.speed_factor
    routes["co2_per_km"], routes["co2_per_load_km"] = vehicle.co2_per_km, vehicle.co2_per_load_km
    routes["km_price"] = vehicle.cost_per_km


def _hours(problem: Problem, shift: Shift, horizon: float) -> tuple[float, float]:
    """A route's first departure, and its last end, which is a buffer after the return."""
    lags = list(shift_lags(problem, shift.duty))
    closes = hours_left(back_of(shift.duty), lags, {})[1] + return_buffer(problem)
    return hours_left(depart_of(shift.duty), lags, {})[0], closes if isfinite(closes) else horizon


def _horizons(problem: Problem) -> dict[int, float]:
    """When a shift with no end is over: a day after the last time that the instance names.

    Without that, every visit would need a link to every visit of the days after it.
    """
    ends = (
        max(care.earliest, care.latest if isfinite(care.latest) else 0.0) + care.duration
        for care in problem.cares
    )
    pins = (pin.start + problem.cares[pin.care].duration for pin in problem.pins if pin.start)
    last = max([0.0, *ends, *pins, *(shift.start for shift in problem.shifts)])
    last += max([0.0, *(care.min_gap for care in problem.cares)])
    return {day: inf if day == problem.days[-1] else last + MINUTES_A_DAY for day in problem.days}


def _terms(problem: Problem, person: Caregiver, shift: Shift, usable: bool) -> tuple[float, ...]:
    """A `layout.Shift`."""
    first, last, after = person.break_earliest, person.break_latest, person.break_after_minutes
    if after is None:
        covers = shift.start <= first + _CLEARANCE and shift.last_return >= last - _CLEARANCE
        may_be_due = covers and isfinite(last)
        rule = inf, first + _CLEARANCE, last - _CLEARANCE
    else:
        may_be_due, rule = shift.last_return - shift.start > after, (after, inf, -inf)
    has_break = usable and (may_be_due or problem.settings.missed_break_cost is not None)
    length = shift.end - shift.start if usable and isfinite(shift.end) else -inf
    minutes = person.break_minutes if has_break else 0.0
    return (
        person.cost_per_shift,
        shift.end,
        length,
        minutes,
        first,
        last,
        *rule,
        *_pay(problem, shift),
    )


def _pay(problem: Problem, shift: Shift) -> tuple[float, ...]:
    person, rules = problem.caregivers[shift.caregiver], problem.pay_rules[shift.caregiver]
    premium = person.cost_per_hour / 60 * (rate_factor(problem, shift) - 1)
    unpaid = not rules.commute_paid
    return premium, rules.paid_wait_minutes, rules.min_shift_minutes, unpaid, unpaid

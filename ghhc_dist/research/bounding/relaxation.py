"""A week in which routes are only a flow, and shifts share out its work as they please.

Every plan is one of its solutions, at no more than the plan's cost. It knows nothing of skills,
faces, rests, links between cares or penalties, other than that for leaving optional care out.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

import numpy as np

from ghhc_dist.research.bounding.flow import Flow
from ghhc_dist.research.bounding.legs import BETWEEN, DRIVING, KM, Day, Floats
from ghhc_dist.research.bounding.linear import Columns, LinearProgramme
from instances.model.problem import Problem
from instances.model.records import Shift, Vehicle
from instances.model.travel import StraightLines
from instances.rules.pay import rate_factor

_MOST_LEGS = 90_000
_NEAR = (4, 30)
"""The fewest and the most legs that a task gets each way."""
_MOMENTS = 24
"""So many beginnings, and as many ends, of the stretches in which a day's peaks are sought."""


class Relaxation:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.lp = problem, LinearProgramme()
        self._km_a_minute = _km_a_minute(problem)
        days = [Day(problem, day) for day in problem.days]
        near = int(np.clip(_MOST_LEGS // max(1, sum(len(day.cares) for day in days)), *_NEAR))
        self._flows = [Flow(self.lp, day, near) for day in days]
        self._serve(days)
        shifts = [self._staff(day, flow) for day, flow in zip(days, self._flows, strict=True)]
        people = [shift.caregiver for day in days for shift in day.shifts]
        self._employ(people, *np.hstack([np.zeros((3, 0), np.intp), *shifts]))

    def cut_loops(self) -> int:
        return sum(flow.cut_loops() for flow in self._flows)

    def _serve(self, days: Sequence[Day]) -> None:
        cares, lp = self.problem.cares, self.lp
        prices = [care.unserved_cost for care in cares]
        may_lack = [0 if price is None else inf for price in prices]
        left_out = lp.columns(len(cares), [price or 0 for price in prices], high=may_lack)
        given = [(day.cares, flow.served, 1) for day, flow in zip(days, self._flows, strict=True)]
        due = [self.problem.times_due(care) for care in range(len(cares))]
        lp.rows(len(cares), (np.arange(len(cares)), left_out, 1), *given, low=due, high=due)

    def _staff(self, day: Day, flow: Flow) -> Columns:
        """Returns the columns of each shift's use, its minutes of work and its paid minutes."""
        problem, lp, shifts = self.problem, self.lp, day.shifts
        count, each = len(shifts), np.arange(len(shifts))
        people = [problem.caregivers[shift.caregiver] for shift in shifts]
        fleets = [self._vehicles(shift) for shift in shifts]
        premiums = [
            person.cost_per_hour / 60 * (rate_factor(problem, shift) - 1)
            for person, shift in zip(people, shifts, strict=True)
        ]
        used = lp.columns(count, [person.cost_per_shift for person in people], high=1)
        km = lp.columns(count, [min(car.cost_per_km for car in fleet) for fleet in fleets])
        caring, driving, work = lp.columns(count), lp.columns(count), lp.columns(count)
        paid = lp.columns(count, premiums)

        care = 0, flow.served, -day.heads * day.durations
        lp.rows(1, (0, used, 1), (0, flow.starts, -1), low=0, high=0)
        lp.rows(1, (0, caring, 1), care, low=0)
        lp.rows(1, (0, km, 1), (0, flow.legs, -flow.amounts[KM]), low=0)
        lp.rows(1, (0, driving, 1), (0, flow.legs, -flow.amounts[DRIVING]), low=0)
        lp.rows(1, (0, paid, 1), care, (0, flow.legs, -flow.amounts[BETWEEN]), low=0)

        pace = np.array([1 / max(car.speed_factor for car in fleet) for fleet in fleets])
        least = np.array([problem.pay_rules[shift.caregiver].min_shift_minutes for shift in shifts])
        hours = np.array([shift.last_return - shift.start for shift in shifts])
        lp.rows(count, (each, work, 1), (each, caring, -1), (each, driving, -pace), low=0)
        lp.rows(count, (each, paid, 1), (each, work, -1), low=0)
        lp.rows(count, (each, paid, 1), (each, used, -least), low=0)
        self._at_most(km, np.full(count, self._km_a_minute), driving)
        self._at_most(work, np.minimum(hours, [p.minutes_left(0.0) for p in people]), used)
        self._at_most(paid, np.maximum(hours, least), used)

        room = np.array([max(car.capacity for car in fleet) for fleet in fleets])
        if np.isfinite(room).all():
            loads = day.heads * [problem.cares[care].demand for care in day.cares]
            lp.rows(1, (0, used, room), (0, flow.served, -loads), low=0)
        self._cover_peaks(day, used)
        return np.array([used, work, paid])

    def _at_most(self, amounts: Columns, limits: Floats, units: Columns) -> None:
        finite = np.flatnonzero(np.isfinite(limits))
        each = np.arange(len(finite))
        bounds = each, units[finite], limits[finite]
        self.lp.rows(len(finite), bounds, (each, amounts[finite], -1), low=0)

    def _cover_peaks(self, day: Day, used: Columns) -> None:
        """The care that must fall within a stretch of the day needs shifts that are on then."""
        problem = self.problem
        sure = [
            problem.cares[care].unserved_cost is None and not problem.has_chosen_days(care)
            for care in day.cares
        ]
        heads, ends = day.heads * sure, day.last + day.durations
        hours, kinds = np.unique(
            np.reshape([(s.start, s.last_return) for s in day.shifts], (-1, 2)),
            axis=0,
            return_inverse=True,
        )
        on = self.lp.columns(len(hours))
        alike = np.arange(len(hours)), on, -1
        self.lp.rows(len(hours), (kinds.ravel(), used, 1), alike, low=0, high=0)
        closings = _some(ends)[:, None]
        for opening in _some(day.first):
            until = closings[closings[:, 0] > opening]
            early, late = (
                np.minimum(start + day.durations, until) - np.maximum(start, opening)
                for start in (day.first, day.last)
            )
            need = np.minimum(early, late).clip(0) @ heads
            cover = (np.minimum(hours[:, 1], until) - np.maximum(hours[:, 0], opening)).clip(0)
            self.lp.rows(len(until), (np.arange(len(until))[:, None], on, cover), low=need)

    def _employ(self, people: Sequence[int], used: Columns, work: Columns, paid: Columns) -> None:
        problem, lp, staff = self.problem, self.lp, self.problem.caregivers
        wages = lp.columns(
            len(staff),
            [person.cost_per_hour / 60 for person in staff],
            low=[person.guaranteed_weekly_minutes for person in staff],
        )
        lp.rows(len(staff), (np.arange(len(staff)), wages, 1), (people, paid, -1), low=0)
        weekly = [person.minutes_left(0.0, in_the_week=True) for person in staff]
        lp.rows(len(staff), (people, work, 1), high=weekly)
        # Someone who works all of a day's shifts has worked one day.
        shares = [
            1 / len(problem.shifts_on(shift.day, shift.caregiver))
            for day in problem.days
            for shift in problem.shifts
            if shift.day == day
        ]
        lp.rows(len(staff), (people, used, shares), high=[p.max_days for p in staff])

    def _vehicles(self, shift: Shift) -> Sequence[Vehicle]:
        problem = self.problem
        if problem.settings.shared_vehicles:
            return problem.vehicles
        return [problem.vehicles[problem.caregivers[shift.caregiver].vehicle]]


def _km_a_minute(problem: Problem) -> float:
    """On the quickest road."""
    travel = problem.travel
    if isinstance(travel, StraightLines):
        return travel.speed_kmh / 60
    with np.errstate(divide="ignore"):
        return float((travel.km[travel.km > 0] / travel.minutes[travel.km > 0]).max(initial=0))


def _some(times: Floats) -> Floats:
    times = np.unique(times[np.isfinite(times)])
    return times[np.unique(np.linspace(0, len(times) - 1, min(len(times), _MOMENTS)).astype(int))]

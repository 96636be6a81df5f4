"""The rules on the times of one route, and on those of one caregiver's routes together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from math import inf

from instances.model.plan import TOLERANCE, Route
from instances.model.problem import Problem
from instances.rules.breaks import break_on_leg
from instances.rules.events import Event
from instances.rules.itinerary import break_leg, itinerary
from instances.rules.lags import caregiver_lags, travel_lags
from instances.rules.outset import outset
from instances.timing.cares import Starts, keep_care_lags
from instances.timing.programme import MIDNIGHT, Programme, Sum, Time, constant


class Outing:
    """A route whose times are being chosen.

    Its break stays on its leg and needs no column: the visits leave room for it, and it is placed
    afterwards. On the way out it holds the departure to `leaves_by`, and on the way home it holds
    the return to `returns_from`.
    """

    def __init__(self, problem: Problem, route: Route, starts: Starts) -> None:
        self.problem, self.route = problem, route
        self.person, self.shift = problem.caregivers[route.caregiver], problem.shift_of(route)
        self.trip = itinerary(problem, route._replace(break_start=None))
        self.starts = [starts[route.day, care] for care in route.cares]
        self.ends = [
            start.plus(problem.duration(care, route.day))
            for care, start in zip(route.cares, self.starts, strict=True)
        ]
        self.leg = None if route.break_start is None else break_leg(route, self.trip.ends)
        past = problem.past
        begun = past.routes.get(route.duty) if past else None
        self._fixed_stops = len(begun.cares) if begun else 0
        self._past_break = begun.break_start if begun else None
        self._now = past.moment.on(route.day).minute if past else -inf
        self._opens = max(self.person.break_earliest, self._now)
        self._closes = self.person.break_latest
        if self._past_break is not None:
            self._opens = self._closes = self._past_break

        drives, length = self.trip.drives, self.person.break_minutes
        at_visit = problem.settings.breaks_at_visits
        self.leaves, self.leaves_by = self.starts[0].plus(-drives[0]), inf
        self.returns, self.returns_from = self.ends[-1].plus(drives[-1]), -inf
        if self.leg == 0:
            self.leaves = self.leaves.plus(-length)
            self.leaves_by = self._closes - at_visit * drives[0]
        elif self.leg == len(route.cares):
            self.returns = self.returns.plus(length)
            self.returns_from = self._opens + length + at_visit * drives[-1]

    def times_of(self, event: Event) -> list[Time]:
        """The departure is the earliest of its times, and the return the latest of its."""
        if event.kind == "depart":
            return [self.leaves] + [Time(self.leaves_by)] * (self.leaves_by < inf)
        return [self.returns] + [Time(self.returns_from)] * (self.returns_from > -inf)

    def keep_legs(self, programme: Programme) -> None:
        """The drives between visits, and the break."""
        length, due = self.person.break_minutes, [*self.starts, Time(self.shift.last_return)]
        lags = travel_lags(self.problem, self.route, self.trip.drives)
        for leg in range(1, len(self.starts)):
            programme.order(due[leg - 1], due[leg], lags[leg].least + length * (leg == self.leg))
        if self.problem.past and (leg := self._fixed_stops) < len(self.starts):
            ready = outset(self.problem, *self.route.duty).ready
            ready += length * (leg == self.leg and self._past_break is None)
            programme.order(Time(ready), due[leg], self.trip.drives[leg])
        if self.leg is not None:
            self._keep_room_for_break(programme, self.leg, due[self.leg])
        elif self.person.takes_breaks and self.problem.settings.missed_break_cost is None:
            self._keep_break_undue(programme)

    def back(self, programme: Programme) -> Sum:
        return self.returns.as_sum() + programme.short_of(self.returns, self.returns_from)

    def paid(self, programme: Programme) -> Sum:
        pause = 0.0 if self.leg is None else self.person.break_minutes
        early = programme.past(self.leaves, self.leaves_by)
        return self.back(programme) + self.leaves.plus(pause).as_sum(-1.0) + early

    def overtime(self, programme: Programme) -> Sum:
        from_then = max(self.shift.end, self.returns_from)
        sure = constant(from_then - self.shift.end) if from_then > self.shift.end else []
        return programme.past(self.returns, from_then) + sure

    def at(self, starts: tuple[float, ...]) -> Route:
        """The route with these starts, and with its break placed among them."""
        route = self.route._replace(starts=starts)
        if self.leg is None or self._past_break is not None or starts == self.route.starts:
            return route
        trip = itinerary(self.problem, route._replace(break_start=None))
        if self.leg == len(starts):
            return route._replace(break_start=max(self._opens, trip.ends[-1]))
        pause = break_on_leg(self.problem, route, trip, self.leg, self._now)
        return route._replace(break_start=pause.start)

    def _keep_room_for_break(self, programme: Programme, leg: int, due: Time) -> None:
        """Each time from which the break may start comes before each by which it must."""
        assert self.route.break_start is not None
        free, drive = self.ends[leg - 1] if leg else Time(self.shift.start), self.trip.drives[leg]
        if self.problem.settings.breaks_at_visits:
            arrives = programme.value(free) + drive
            if leg == 0 or (
                leg < len(self.starts) and self.route.break_start > arrives - TOLERANCE
            ):
                free = free.plus(drive)
            else:
                due = due.plus(-drive)
        lasts = [Time(self._closes), due.plus(-self.person.break_minutes)]
        if (after := self.person.break_after_minutes) is not None:
            lasts.append(self.starts[0].plus(after - self.trip.drives[0]))
        for first, last in product((Time(self._opens), free), lasts):
            programme.order(first, last)

    def _keep_break_undue(self, programme: Programme) -> None:
        person = self.person
        if person.break_after_minutes is not None:
            programme.order(self.returns, self.leaves, -person.break_after_minutes)
        elif self.trip.depart > person.break_earliest + TOLERANCE:
            programme.order(Time(person.break_earliest), self.leaves, programme.margin)
        else:
            programme.order(self.returns, Time(person.break_latest), programme.margin)


def by_caregiver(outings: Sequence[Outing]) -> dict[int, list[Outing]]:
    """In the order of the week."""
    weeks: dict[int, list[Outing]] = defaultdict(list)
    for outing in sorted(outings, key=lambda outing: outing.route.duty):
        weeks[outing.route.caregiver].append(outing)
    return weeks


def keep_rules(
    programme: Programme, problem: Problem, starts: Starts, outings: Sequence[Outing]
) -> dict[int, Sum]:
    """Every lag. It gives the spread of each care whose spread is limited."""
    closing: dict[int, float] = defaultdict(float)
    for outing in outings:
        day = outing.route.day
        closing[day] = max(closing[day], outing.shift.last_return, outing.trip.back)
    spreads = keep_care_lags(programme, problem, starts, closing)
    for week in by_caregiver(outings).values():
        own = {outing.route.duty: outing for outing in week}
        for lag in sorted(caregiver_lags(problem, own), key=lambda lag: lag.first is not None):
            firsts = own[lag.first.duty].times_of(lag.first) if lag.first else [MIDNIGHT]
            for first, second in product(firsts, own[lag.second.duty].times_of(lag.second)):
                programme.keep(lag, first, second)
        for outing in week:
            outing.keep_legs(programme)
    return spreads

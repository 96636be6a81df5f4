"""The choices that a linear programme cannot make: which window, and where or whether to break.

Each route is tried by itself, with the others held still. It changes only if it gains.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import inf

from instances.editing.state import PlanState
from instances.model.baseline import Task
from instances.model.plan import TOLERANCE, Plan, Route, Visit
from instances.model.problem import Problem
from instances.model.records import Window
from instances.rules.breaks import is_break_inside, long_stretch
from instances.rules.cost import idle_minutes_with, route_cost
from instances.rules.fit import fitted, may_follow, time_out
from instances.rules.itinerary import Itinerary
from instances.rules.lags import travel_lags
from instances.rules.pay import plain_wages, route_pay
from instances.timing.cares import is_settled
from instances.timing.programme import MARGIN

_NOISE = 1e-6


def revised(problem: Problem, plan: Plan, held: Mapping[Task, Window]) -> Plan:
    """Valid if the plan is. No route costs more or, at the same cost, waits longer."""
    if not (choosing := [route for route in plan if _has_choices(problem, route)]):
        return plan
    state, better = PlanState(problem, plan), dict[Route, Route]()
    for route in choosing:
        if (best := _best(state, route, held)) != route:
            state.replace([route], [better.setdefault(route, best)])
    return tuple(better.get(route, route) for route in plan)


def _has_choices(problem: Problem, route: Route) -> bool:
    if (past := problem.past) and (
        problem.shift_of(route).start < past.moment.on(route.day).minute or past.fixed_stops(route)
    ):
        return False
    return problem.caregivers[route.caregiver].takes_breaks or any(
        problem.cares[care].windows for care in route.cares
    )


def _best(state: PlanState, route: Route, held: Mapping[Task, Window]) -> Route:
    problem, week = state.problem, state.week(route.caregiver)
    person, settings, trip = problem.caregivers[route.caregiver], problem.settings, week.trip(route)
    others = [other for other in week.trips if other[0] != route]
    paid_elsewhere = sum(route_pay(problem, *other).minutes for other in others)
    # The search fills the first windows first, so days that differ can meet only in a later one.
    openings = [_latest_opening(state, care) for care in route.cares]

    def merit(option: Route, way: Itinerary) -> tuple[float, ...]:
        pay = route_pay(problem, option, way)
        cost = plain_wages(person, paid_elsewhere + pay.minutes)
        cost += route_cost(problem, option, way, pay)
        if weight := settings.lateness_weight:
            stops = zip(option.cares, option.starts, strict=True)
            cost += weight * sum(problem.lateness(care, route.day, start) for care, start in stops)
        astray = sum(
            at < opens - TOLERANCE for at, opens in zip(option.starts, openings, strict=True)
        )
        pauses = option.break_start is not None
        at_an_end = pauses and not is_break_inside(option, way)
        too_soon = long_stretch(person, option, way) > 0
        return round(cost, 6), round(way.waiting, 3), pauses, at_an_end, too_soon, astray

    def is_allowed(option: Route, way: Itinerary) -> bool:
        pairs = (sorted([time_out(option, way), time_out(*other)]) for other in others)
        return all(
            may_follow(problem, route.caregiver, earlier, later, _NOISE) for earlier, later in pairs
        ) and not (
            settings.worst_idle_weight
            and idle_minutes_with(problem, option, way)
            > idle_minutes_with(problem, route, trip) + _NOISE
        )

    best, least = route, merit(route, trip)
    spans = [_spans(state, route, visit, held) for visit in route.visits]
    for starts in dict.fromkeys(_Packing(problem, route, trip, spans).options()):
        found = fitted(problem, route._replace(starts=starts), _NOISE)
        if found and (value := merit(*found)) < least and is_allowed(*found):
            best, least = found[0], value
    return best


def _latest_opening(state: PlanState, care: int) -> float:
    """Of the windows that the care is in on its days, if it has several."""
    starts = state.home(care).starts[care] if state.problem.cares[care].windows else {}
    return max((state.problem.window_at(care, *at)[0] for at in starts.items()), default=-inf)


def _spans(
    state: PlanState, route: Route, visit: Visit, held: Mapping[Task, Window]
) -> list[Window]:
    """When it may start while other routes stay. In none is it later than it is now."""
    problem, (day, care, _, start) = state.problem, visit
    if problem.cares[care].caregivers > 1 or is_settled(problem, day, care, start):
        return [(start, start)]
    low, high = held.get((day, care), (-inf, inf))
    for rule, other, starts in state.home(care).limits((day, care)):
        if rule in ("pin", "with", "after", "partner"):
            return [(start, start)]
        if rule != "window" and not (other and other[0] == day and other[1] in route.cares):
            first, last = min(starts, key=lambda span: max(span[0] - start, start - span[1]))
            low, high = max(low, first), min(high, last)
    own, spans = problem.window_at(care, day, start), []
    for window in problem.windows(care, day):
        first, last = max(window[0], low), min(window[1], high)
        if window == own:
            spans.append((min(first, start), max(last, start)))
        elif first <= last:
            spans.append((first, last))
    return spans


class _Packing:
    """Proposes starts: each as early as it can be, and then all but the last as late."""

    def __init__(
        self, problem: Problem, route: Route, trip: Itinerary, spans: list[list[Window]]
    ) -> None:
        self._route, self._spans, self._step = route, spans, problem.step
        self._person, self._shift = problem.caregivers[route.caregiver], problem.shift_of(route)
        self._lengths = [0.0, *(problem.duration(care, route.day) for care in route.cares)]
        self._lags = [lag.least for lag in travel_lags(problem, route, trip.drives)]

    def options(self) -> Iterator[tuple[float, ...]]:
        """For each leg for the break, and none; and for each stop held back to a later window."""
        person, count = self._person, len(self._spans)
        holds = [(0, -inf), (count - 1, self._route.starts[-1])]
        holds += [(i, first) for i, spans in enumerate(self._spans) for first, _ in spans[1:]]
        legs: list[int | None] = [None]
        if person.takes_breaks:
            legs += range(count + 1)
            holds.append((0, person.break_earliest + self._lags[0] + MARGIN))
        for leg in legs:
            for stop, not_before in holds:
                if starts := self._packed(leg, stop, not_before):
                    yield starts

    def _packed(self, leg: int | None, held: int, not_before: float) -> tuple[float, ...] | None:
        person, starts = self._person, [self._shift.start]
        for stop in range(len(self._spans)):
            free = starts[-1] + self._lengths[stop]
            ready = starts[-1] + self._lags[stop]
            if stop == leg:
                if free > person.break_latest:
                    return None
                ready = max(ready, person.break_earliest) + person.break_minutes
            starts.append(self._first(stop, max(ready, not_before) if stop == held else ready))
            if starts[-1] == inf:
                return None
        del starts[0]
        for stop in reversed(range(len(starts) - 1)):
            last = starts[stop + 1] - self._lags[stop + 1]
            if stop + 1 == leg:
                ends_in_time = person.break_latest - self._lengths[stop + 1]
                last = min(last - person.break_minutes, ends_in_time)
            starts[stop] = max(starts[stop], self._last(stop, last))
        return tuple(starts)

    def _first(self, stop: int, ready: float) -> float:
        for first, last in self._spans[stop]:
            start = self._step.up(max(first, ready), _NOISE)
            if start <= last + _NOISE:
                return start
        return inf

    def _last(self, stop: int, due: float) -> float:
        for first, last in reversed(self._spans[stop]):
            start = self._step.down(min(last, due), _NOISE)
            if start >= first:
                return start
        return -inf

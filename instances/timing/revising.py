"""The choices that a linear programme cannot make: which window, and where or whether to break.

Each route is tried by itself, with the others held still. It changes only if it gains.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import ceil, floor, inf

from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Window
from instances.rules.breaks import is_break_inside, long_stretch, with_break
from instances.rules.cost import idle_minutes_with, route_cost
from instances.rules.fit import keeps_shift, may_follow, time_out
from instances.rules.itinerary import Itinerary, itinerary
from instances.rules.pay import plain_wages, route_pay
from instances.timing.leeway import Leeway
from instances.timing.programme import MARGIN

_NOISE = 1e-6


def revised(problem: Problem, plan: Plan) -> Plan:
    """Valid if the plan is. No route costs more or, at the same cost, waits longer."""
    choosing = [index for index, route in enumerate(plan) if _has_choices(problem, route)]
    if not choosing:
        return plan
    routes, leeway = list(plan), Leeway(problem, plan)
    weeks: dict[int, list[int]] = defaultdict(list)
    for index, route in enumerate(plan):
        weeks[route.caregiver].append(index)
    trips = {
        index: itinerary(problem, plan[index])
        for caregiver in {plan[index].caregiver for index in choosing}
        for index in weeks[caregiver]
    }
    for index in choosing:
        others = [(routes[i], trips[i]) for i in weeks[plan[index].caregiver] if i != index]
        routes[index], trips[index] = _best(problem, routes[index], trips[index], others, leeway)
        leeway.note(routes[index])
    return tuple(routes)


def _has_choices(problem: Problem, route: Route) -> bool:
    if past := problem.past:
        now = past.moment.minute + (past.moment.day - route.day) * MINUTES_A_DAY
        if problem.shift_of(route).start < now or past.fixed_stops(route):
            return False
    return problem.caregivers[route.caregiver].break_minutes > 0 or any(
        problem.cares[care].windows for care in route.cares
    )


def _best(
    problem: Problem,
    route: Route,
    trip: Itinerary,
    others: Sequence[tuple[Route, Itinerary]],
    leeway: Leeway,
) -> tuple[Route, Itinerary]:
    person, settings = problem.caregivers[route.caregiver], problem.settings
    paid_elsewhere = sum(route_pay(problem, *other).minutes for other in others)
    # The search fills the first windows first, so days that differ can meet only in a later one.
    openings = [leeway.latest_opening(c) if problem.cares[c].windows else -inf for c in route.cares]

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
        return (
            way.back - way.depart <= person.max_span_minutes
            and all(may_follow(person, earlier, later, _NOISE) for earlier, later in pairs)
            and not (
                settings.worst_idle_weight
                and idle_minutes_with(problem, option, way)
                > idle_minutes_with(problem, route, trip) + _NOISE
            )
        )

    best, least = (route, trip), merit(route, trip)
    spans = [leeway.spans(route, care) for care in route.cares]
    for starts in dict.fromkeys(_Packing(problem, route, trip, spans).options()):
        bare = route._replace(starts=starts, break_start=None)
        if keeps_shift(problem, problem.shift_of(route), itinerary(problem, bare), _NOISE) and (
            option := with_break(problem, bare)
        ):
            way = itinerary(problem, option)
            if (value := merit(option, way)) < least and is_allowed(option, way):
                best, least = (option, way), value
    return best


class _Packing:
    """Proposes starts: each as early as it can be, and then all but the last as late."""

    def __init__(
        self, problem: Problem, route: Route, trip: Itinerary, spans: list[list[Window]]
    ) -> None:
        self._route, self._spans, self._step = route, spans, problem.settings.start_step_minutes
        self._person, self._shift = problem.caregivers[route.caregiver], problem.shift_of(route)
        self._lengths = [0.0, *(problem.duration(care, route.day) for care in route.cares)]
        buffers = [0.0] + [problem.settings.buffer_minutes] * len(route.cares)
        self._drives = [sum(parts) for parts in zip(trip.drives, buffers, strict=True)]

    def options(self) -> Iterator[tuple[float, ...]]:
        """For each leg for the break, and none; and for each stop held back to a later window."""
        person, count = self._person, len(self._spans)
        holds = [(0, -inf), (count - 1, self._route.starts[-1])]
        holds += [(i, first) for i, spans in enumerate(self._spans) for first, _ in spans[1:]]
        legs: list[int | None] = [None]
        if person.break_minutes > 0:
            legs += range(count + 1)
            holds.append((0, person.break_earliest + self._drives[0] + MARGIN))
        for leg in legs:
            for stop, not_before in holds:
                if starts := self._packed(leg, stop, not_before):
                    yield starts

    def _packed(self, leg: int | None, held: int, not_before: float) -> tuple[float, ...] | None:
        person, starts = self._person, [self._shift.start]
        for stop in range(len(self._spans)):
            free = starts[-1] + self._lengths[stop]
            ready = free + self._drives[stop]
            if stop == leg:
                if free > person.break_latest:
                    return None
                ready = max(ready, person.break_earliest) + person.break_minutes
            starts.append(self._first(stop, max(ready, not_before) if stop == held else ready))
            if starts[-1] == inf:
                return None
        del starts[0]
        for stop in reversed(range(len(starts) - 1)):
            ends_by = starts[stop + 1] - self._drives[stop + 1]
            if stop + 1 == leg:
                ends_by = min(ends_by - person.break_minutes, person.break_latest)
            starts[stop] = max(starts[stop], self._last(stop, ends_by - self._lengths[stop + 1]))
        return tuple(starts)

    def _first(self, stop: int, ready: float) -> float:
        for first, last in self._spans[stop]:
            start = max(first, ready)
            if self._step:
                start = ceil(start / self._step - _NOISE) * self._step
            if start <= last + _NOISE:
                return start
        return inf

    def _last(self, stop: int, due: float) -> float:
        for first, last in reversed(self._spans[stop]):
            start = min(last, due)
            if self._step:
                start = floor(start / self._step + _NOISE) * self._step
            if start >= first:
                return start
        return -inf

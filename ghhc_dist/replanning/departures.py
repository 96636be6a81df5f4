"""Who is on the road, or home again, at the moment of replanning."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ghhc_dist.replanning.merging import Positions
from instances.model.baseline import Moment
from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.problem import Problem
from instances.rules.fit import minutes_over
from instances.rules.itinerary import break_leg, itinerary


def driven_to(old: Problem, plan: Plan, new: Problem, moment: Moment) -> set[int]:
    """The cares that stay because someone had to set off for them before the moment.

    Whatever must happen before such a care stays with it. If the new instance rules out any of
    these, none of them stays, and the caregiver starts again from their last stop.
    """
    routes = [route for route in plan if route.day == moment.day]
    coming = _Coming(old, routes, moment)
    kept: set[int] = set()
    at = Positions(new)

    def keep(care: int | None) -> bool:
        needed = set() if care is None else coming.up_to(care)
        stands = all(_still_stands(old, new, at, *s) for c in needed for s in coming.stops[c])
        kept.update(needed if stands else ())
        return stands and bool(needed)

    for route in routes:
        keep(_set_off_for(old, route, moment.minute))
    worked: dict[int, float] = defaultdict(float)
    for route in plan:
        worked[route.caregiver] += itinerary(old, route).workload * (route.day < moment.day)
    while any(keep(_only_way_home(old, r, moment, kept, worked[r.caregiver])) for r in routes):
        pass
    return kept


def home_again(old: Problem, plan: Plan, moment: Moment) -> set[str]:
    return {
        old.caregivers[route.caregiver].id
        for route in plan
        if route.day == moment.day and itinerary(old, route).back <= moment.minute
    }


def _set_off_for(problem: Problem, route: Route, now: float) -> int | None:
    leg = sum(start < now for start in route.starts)
    if leg == len(route.cares):
        return None
    trip, pause = itinerary(problem, route), route.break_start
    ready = now
    if pause is not None and break_leg(route, trip.ends) == leg:
        length = problem.caregivers[route.caregiver].break_minutes
        ready = max(now, min(now, pause) + length)
    too_late = ready + trip.drives[leg] > route.starts[leg] + TOLERANCE / 10
    return route.cares[leg] if too_late else None


def _only_way_home(
    problem: Problem, route: Route, moment: Moment, kept: set[int], worked: float
) -> int | None:
    """The next care, if a travel table makes the direct way home too long for the limits."""
    stops = zip(route.cares, route.starts, strict=True)
    fixed = sum(start < moment.minute or care in kept for care, start in stops)
    if not 0 < fixed < len(route.cares):
        return None
    person = problem.caregivers[route.caregiver]
    done = route._replace(cares=route.cares[:fixed], starts=route.starts[:fixed], break_start=None)
    trip = itinerary(problem, done)
    back = max(trip.ends[-1] + problem.settings.buffer_minutes, moment.minute) + trip.drives[-1]
    limit = min(person.max_daily_minutes, person.max_weekly_minutes - worked)
    late = minutes_over(problem.shift_of(route), back) > 0
    return route.cares[fixed] if late or trip.workload > limit else None


class _Coming:
    """The cares of the day that have not started."""

    def __init__(self, problem: Problem, routes: list[Route], moment: Moment) -> None:
        self.problem, self.day = problem, moment.day
        self.stops: dict[int, list[tuple[Route, int]]] = defaultdict(list)
        self.starts: dict[int, float] = {}
        for route in routes:
            for stop, (care, start) in enumerate(zip(route.cares, route.starts, strict=True)):
                if start >= moment.minute:
                    self.stops[care].append((route, stop))
                    self.starts[care] = start

    def up_to(self, care: int) -> set[int]:
        found = [care]
        for member in found:
            found += {other for other in self._just_before(member) if other not in found}
        return set(found)

    def _just_before(self, care: int) -> Iterator[int]:
        problem, patient = self.problem, self.problem.cares[care].patient
        for route, stop in self.stops[care]:
            if stop and route.cares[stop - 1] in self.starts:
                yield route.cares[stop - 1]
        for other, start in self.starts.items():
            if start <= self.starts[care] + TOLERANCE and (
                problem.cares[other].patient == patient or problem.linked(care, other, self.day)
            ):
                yield other


def _still_stands(old: Problem, new: Problem, at: Positions, route: Route, stop: int) -> bool:
    before = old.cares[route.cares[stop]]
    care = at.cares.get(before.id)
    caregiver = at.caregivers.get(old.caregivers[route.caregiver].id)
    if care is None or caregiver is None:
        return False
    need, shift, start = new.cares[care], new.shift_at(route.day, caregiver), route.starts[stop]
    duration = new.duration(care, route.day)
    home = new.travel.leg(new.place_of(care), shift.end_depot)[1] + new.settings.buffer_minutes
    old_end = old.shift_of(route).end
    in_time = start <= need.latest + TOLERANCE or new.settings.lateness_weight is not None
    return (
        route.day in need.days
        and shift in new.shifts_on(route.day, caregiver)
        and new.may_serve(caregiver, care)
        and new.patients[need.patient].id == old.patients[before.patient].id
        and need.caregivers == before.caregivers
        and abs(duration - old.duration(route.cares[stop], route.day)) <= TOLERANCE
        and start >= max(need.earliest, shift.start) - TOLERANCE
        and in_time
        and minutes_over(shift, min(start + duration + home, old_end)) <= TOLERANCE
    )

"""Who is on the road, or home again, at the moment of replanning."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from math import isfinite

from ghhc_dist.replanning.hours import shift_for
from ghhc_dist.replanning.merging import Positions
from instances.model.baseline import Duty, Moment, Task
from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY
from instances.rules.itinerary import break_leg, itinerary


def first_open_day(old: Problem, plan: Plan, new: Problem, moment: Moment) -> int:
    """The moment's day, or an earlier one with a route, a shift or a window that runs past it."""
    ends = [(route.day, itinerary(old, route).back) for route in plan]
    ends += [(shift.day, shift.last_return) for shift in new.shifts]
    ends += [(day, t) for c in new.cares for day in c.days for t in (c.earliest, c.latest)]
    running = (day for day, end in ends if isfinite(end) and end > moment.on(day).minute)
    return min([moment.day, *running])


def driven_to(old: Problem, plan: Plan, new: Problem, moment: Moment) -> set[Task]:
    """The cares that stay because someone had to set off for them before the moment.

    Whatever must happen before such a care stays with it. If the new instance rules out any of
    these, none of them stays, and the caregiver starts again from their last stop.
    """
    routes = [route for route in plan if route.day >= moment.day]
    coming, at = _Coming(old, routes, moment), Positions(new)
    # Only in a plan that breaks rules has a care begun for one of its caregivers and not the other.
    kept = {task for begun in coming.begun & coming.stops.keys() for task in coming.up_to(begun)}

    def keep(day: int, care: int | None) -> bool:
        needed = set() if care is None else coming.up_to((day, care))
        stands = all(_still_stands(old, new, at, *s) for t in needed for s in coming.stops[t])
        kept.update(needed if stands else ())
        return stands and bool(needed)

    for route in routes:
        keep(route.day, _set_off_for(old, route, moment.now(route.day)))
    while any(keep(r.day, _only_way_home(old, plan, r, moment, kept)) for r in routes):
        pass
    return kept


def finished_shifts(lived: Problem, new: Problem, old: Problem, plan: Plan) -> frozenset[Duty]:
    """Those whose route is home again or that only the past has, and all before a begun one."""
    past = lived.past
    assert past
    home = {
        (route.day, old.caregivers[route.caregiver].id, route.starts[0])
        for route in plan
        if itinerary(old, route).back <= past.moment.now(route.day)
    }
    finished = set()
    for route in past.plan:
        day, who, turn = route.duty
        shift = lived.shift_of(route)
        is_offered = any(
            s.start <= shift.start <= shift.end <= s.end for s in new.shifts_on(day, who)
        )
        if not is_offered or (day, lived.caregivers[who].id, route.starts[0]) in home:
            finished.add(route.duty)
        for then in range(past.moment.day, day + 1):
            earlier = (s.turn for s in lived.shifts_on(then, who) if (then, s.turn) < (day, turn))
            finished.update((then, who, before) for before in earlier)
    return frozenset(finished)


def _set_off_for(problem: Problem, route: Route, now: float) -> int | None:
    leg = sum(start < now for start in route.starts)
    if leg == len(route.cares) or route.starts[leg] < now:
        return None
    trip, pause = itinerary(problem, route), route.break_start
    ready = now
    if pause is not None and break_leg(route, trip.ends) == leg:
        length = problem.caregivers[route.caregiver].break_minutes
        ready = max(now, min(now, pause) + length)
    too_late = ready + trip.drives[leg] > route.starts[leg] + TOLERANCE / 10
    return route.cares[leg] if too_late else None


def _only_way_home(
    problem: Problem, plan: Plan, route: Route, moment: Moment, kept: set[Task]
) -> int | None:
    """The next care, if a travel table makes the direct way home too long for the limits."""
    now, stops = moment.now(route.day), zip(route.cares, route.starts, strict=True)
    stay = [start < now or (route.day, care) in kept for care, start in stops]
    if all(stay) or not (fixed := stay.index(False)):
        return None
    done = route._replace(cares=route.cares[:fixed], starts=route.starts[:fixed], break_start=None)
    trip, whole = itinerary(problem, done), itinerary(problem, route)
    back = max(trip.ends[-1] + problem.settings.buffer_minutes, now) + trip.drives[-1]
    if back <= whole.back + problem.settings.buffer_minutes and trip.workload <= whole.workload:
        return None
    person, more = problem.caregivers[route.caregiver], trip.workload - whole.workload
    own = [(r.day, itinerary(problem, r)) for r in plan if r.caregiver == route.caregiver]
    today = [other for day, other in own if day == route.day]
    dues = [
        problem.shift_of(route).last_return,
        min(t.depart for t in today) + person.max_span_minutes,
    ]
    for day, other in own:
        if (day, other.depart) > (route.day, whole.depart):
            rest = person.min_rest_minutes * (day > route.day)
            dues.append(other.depart + (day - route.day) * MINUTES_A_DAY - rest)
    too_long = (
        back > min(dues)
        or sum(other.workload for other in today) + more > person.max_daily_minutes
        or sum(other.workload for _, other in own) + more > person.max_weekly_minutes
    )
    return route.cares[fixed] if too_long else None


class _Coming:
    """The cares that have not started, with their starts in minutes of the week."""

    def __init__(self, problem: Problem, routes: list[Route], moment: Moment) -> None:
        self.problem, self.begun = problem, set[Task]()
        self.stops: dict[Task, list[tuple[Route, int]]] = defaultdict(list)
        self.starts: dict[Task, float] = {}
        for route in routes:
            for stop, (care, start) in enumerate(zip(route.cares, route.starts, strict=True)):
                if start < moment.now(route.day):
                    self.begun.add((route.day, care))
                else:
                    self.stops[route.day, care].append((route, stop))
                    self.starts[route.day, care] = route.day * MINUTES_A_DAY + start

    def up_to(self, task: Task) -> set[Task]:
        found = [task]
        for member in found:
            found += {other for other in self._just_before(member) if other not in found}
        return set(found)

    def _just_before(self, task: Task) -> Iterator[Task]:
        problem, (day, care) = self.problem, task
        for route, stop in self.stops[task]:
            if stop and (day, route.cares[stop - 1]) in self.starts:
                yield day, route.cares[stop - 1]
        patient, latest = problem.cares[care].patient, self.starts[task] + TOLERANCE
        for (then, other), start in self.starts.items():
            if start <= latest and (
                problem.cares[other].patient == patient
                or (then == day and day in problem.days and problem.linked(care, other, day))
            ):
                yield then, other


def _still_stands(old: Problem, new: Problem, at: Positions, route: Route, stop: int) -> bool:
    before, day, start = old.cares[route.cares[stop]], route.day, route.starts[stop]
    care = at.cares.get(before.id)
    caregiver = at.caregivers.get(old.caregivers[route.caregiver].id)
    if care is None or caregiver is None or not new.shifts_on(day, caregiver):
        return False
    need, duration, pin = new.cares[care], new.duration(care, day), new.pinned(care, day)
    shift = shift_for(new.shifts_on(day, caregiver), old.shift_of(route), start)
    drive = new.travel.leg(new.place_of(care), shift.end_depot)[1]
    home = drive / old.vehicles[route.vehicle].speed_factor + new.settings.buffer_minutes
    in_time = (
        new.lateness(care, day, start) <= TOLERANCE or new.settings.lateness_weight is not None
    )
    as_pinned = pin is None or (
        (pin.start is None or abs(pin.start - start) <= TOLERANCE)
        and len(pin.caregivers | {caregiver}) <= need.caregivers
    )
    return (
        day in need.days
        and new.may_serve(caregiver, care)
        and new.patients[need.patient].id == old.patients[before.patient].id
        and need.caregivers == before.caregivers
        and abs(duration - old.duration(route.cares[stop], day)) <= TOLERANCE
        and start >= max(need.earliest, shift.start) - TOLERANCE
        and in_time
        and as_pinned
        and min(start + duration + home, old.shift_of(route).last_return)
        <= shift.last_return + TOLERANCE
    )

"""Who is on the road, or home again, at the moment of replanning."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from math import inf, isfinite

from ghhc_dist.replanning.hours import is_offered, shift_for
from ghhc_dist.replanning.merging import Positions
from ghhc_dist.runs.replan_record import Away, cut
from instances.checker.timeline import timeline_violations
from instances.model.baseline import Duty, Moment, Past, Stopover, Task
from instances.model.plan import TOLERANCE, Plan, Route, without_tasks
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY
from instances.rules.events import all_hold, back_of, hours_left, start_of, times_out
from instances.rules.itinerary import break_leg, break_length, itinerary, stopovers_of
from instances.rules.lags import duty_lags, return_buffer, start_lags


def first_open_day(old: Problem, plan: Plan, new: Problem, moment: Moment) -> int:
    """The moment's day, or an earlier one with a route, a shift or a window that runs past it."""
    ends = [(route.day, itinerary(old, route).back) for route in plan]
    ends += [(shift.day, shift.last_return) for shift in new.shifts]
    ends += [(day, t) for c in new.cares for day in c.days for t in (c.earliest, c.latest)]
    running = (day for day, end in ends if isfinite(end) and end > moment.on(day).minute)
    return min([moment.day, *running])


def past_at(
    old: Problem, plan: Plan, new: Problem, moment: Moment, notice: float
) -> tuple[Past, set[Task]]:
    """What is fixed, in the terms of `old`, and which cares of it stay as people are on their way.

    Until the notice is over, all keep to the plan, except for what the new instance rules out.
    """
    told = moment.later(notice)
    called_off = _ruled_out(old, plan, new, moment) if notice else set()
    going = without(plan, called_off, moment)
    kept = _driven_to(old, going, new, told)
    durations = {(r.day, care): old.duration(care, r.day) for r in plan for care in r.cares}
    past, carried_on = cut(going, told, kept, durations), {route.duty: route for route in going}
    stopovers = {}
    for route in plan:
        now, then = moment.now(route.day), told.now(route.day)
        planned = [one for passed in stopovers_of(old, route).values() for one in passed]
        found = [one for one in planned if one.minute <= then]  # an earlier notice may run longer
        if route.day >= moment.day:
            begun, leaving = past.routes.get(route.duty), _setting_off(old, route, now)
            if leaving and (route.day, leaving[0]) not in past.starts:
                found.append(leaving[1])
            elif begun and (begun.cares[-1] == route.cares[-1] or found != planned):
                found.append(_way_home(old, begun, then))
            elif route.duty in carried_on:
                leaving = _setting_off(old, carried_on[route.duty], then)
                found += [leaving[1]] if leaving and (route.day, leaving[0]) not in kept else []
        if found := [stopover for stopover in found if stopover.share]:
            stopovers[route.duty] = tuple(found)
    return replace(past, stopovers=stopovers, notice=notice), kept


def _driven_to(old: Problem, plan: Plan, new: Problem, moment: Moment) -> set[Task]:
    """The cares that stay because someone had to set off for them before the moment.

    Whatever must happen before such a care stays with it. If the new instance rules out any of
    these, none of them stays, and the caregiver starts again from where they are.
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
        if leaving := _setting_off(old, route, moment.now(route.day)):
            keep(route.day, leaving[0])
    while any(keep(r.day, _only_way_home(old, plan, r, moment, kept)) for r in routes):
        pass
    return kept


def finished_shifts(lived: Problem, new: Problem, absences: Iterable[Away]) -> frozenset[Duty]:
    """Those that are over, that an absence ends, that only the past has, or before a begun one."""
    past, finished = lived.past, set[Duty]()
    assert past
    gone = {away.id: away.start + TOLERANCE for away in absences if away.role == "caregiver"}
    for shift in lived.shifts:
        left = gone.get(lived.caregivers[shift.caregiver].id, -inf) - shift.day * MINUTES_A_DAY
        if shift.last_return < max(past.moment.now(shift.day), left):
            finished.add((shift.day, shift.caregiver, shift.turn))
    for day, who, turn in past.routes.keys() | past.stopovers.keys():
        if not is_offered(lived.shift_at(day, who, turn), new.shifts_on(day, who)):
            finished.add((day, who, turn))
        for then in range(past.moment.day, day + 1):
            earlier = (s.turn for s in lived.shifts_on(then, who) if (then, s.turn) < (day, turn))
            finished.update((then, who, before) for before in earlier)
    return frozenset(finished)


def without(plan: Plan, tasks: Collection[Task], moment: Moment) -> Plan:
    """Less those visits, and less a break that is yet to come and that no visit follows."""
    routes = []
    for route in plan:
        kept, pause = without_tasks(route, tasks), route.break_start
        if kept.cares != route.cares and pause is not None:
            is_last = pause >= max([moment.now(route.day), *kept.starts])
            kept = kept._replace(break_start=None if is_last else pause)
        routes.append(kept)
    return tuple(route for route in routes if route.cares)


def _ruled_out(old: Problem, plan: Plan, new: Problem, moment: Moment) -> set[Task]:
    """The cares to come that the new instance does not allow as planned, and all that need them."""
    coming, at = _Coming(old, plan, moment), Positions(new)
    found = [
        task
        for task, stops in coming.stops.items()
        if task not in coming.begun and not all(_still_stands(old, new, at, *s) for s in stops)
    ]
    tied = [task for task in coming.stops if task[0] in old.days and task not in coming.begun]
    for day, care in found:
        found += [
            (then, other)
            for then, other in tied
            if then == day
            and old.linked(care, other, day)
            and old.cares[care].after != other
            and (day, other) not in found
        ]
    return set(found)


def _setting_off(problem: Problem, route: Route, now: float) -> tuple[int, Stopover] | None:
    """The care that someone is on the way to, and how far they are if they left at the last."""
    leg = sum(start < now for start in route.starts)
    if leg == len(route.cares) or route.starts[leg] < now:
        return None
    trip, pause = itinerary(problem, route), route.break_start
    ready, care, drive = now, route.cares[leg], trip.drives[leg]
    if pause is not None and break_leg(route, trip.ends) == leg:
        ready = max(now, min(now, pause) + break_length(problem, route))
    if (driven := ready + drive - route.starts[leg]) <= TOLERANCE / 10:
        return None
    driven = min(driven, now - trip.ends[leg - 1]) if leg else driven
    return care, Stopover(now, problem.place_of(care), _share(driven, drive))


def _way_home(problem: Problem, route: Route, now: float) -> Stopover:
    trip = itinerary(problem, route)
    driven = now - (trip.back - trip.drives[-1])
    return Stopover(now, problem.shift_of(route).end_depot, _share(driven, trip.drives[-1]))


def _share(driven: float, drive: float) -> float:
    return 0.0 if driven <= 0 else 1.0 if driven >= drive else driven / drive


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
    back = max(trip.ends[-1] + return_buffer(problem), now) + trip.drives[-1]
    if back <= whole.back + return_buffer(problem) and trip.workload <= whole.workload:
        return None
    others = [r for r in plan if r.caregiver == route.caregiver and r.duty != route.duty]
    times = times_out([(route, whole), *((other, itinerary(problem, other)) for other in others)])
    lags = duty_lags(problem, route.duty, (other.duty for other in others))
    is_late = back > hours_left(back_of(route.duty), lags, times)[1]
    too_long = is_late or any(timeline_violations(problem, (*others, done)))
    return route.cares[fixed] if too_long else None


class _Coming:
    """The cares that have not started, with their starts in minutes of the week."""

    def __init__(self, problem: Problem, routes: Iterable[Route], moment: Moment) -> None:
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
    home = drive / old.vehicles[route.vehicle].speed_factor + return_buffer(new)
    return (
        day in need.days
        and new.may_serve(caregiver, care)
        and new.patients[need.patient].id == old.patients[before.patient].id
        and need.caregivers == before.caregivers
        and abs(duration - old.duration(route.cares[stop], day)) <= TOLERANCE
        and all_hold(start_lags(new, (day, care)), {start_of((day, care)): start}, TOLERANCE)
        and (pin is None or len(pin.caregivers | {caregiver}) <= need.caregivers)
        and start >= shift.start - TOLERANCE
        and min(start + duration + home, old.shift_of(route).last_return)
        <= shift.last_return + TOLERANCE
    )

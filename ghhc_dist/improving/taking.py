"""Takes some of a better plan's changes, and leaves the other cares as they were.

A visit that changes gets exactly the time that the better plan has for it. The visits around it
make way, within the tolerance.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from instances.editing.state import PlanState
from instances.model.baseline import Duty, Task
from instances.model.plan import TOLERANCE, Plan, Route, Visit
from instances.model.problem import Problem
from instances.rules.changes import differences, held_starts, mended_cares
from instances.rules.guards import guards_of
from instances.rules.itinerary import itinerary
from instances.rules.lags import travel_lags
from instances.timing import timed_among

_MOST_RETIMED = 80  # routes, beyond those that are edited


class Taken(NamedTuple):
    state: PlanState
    saving: float
    """Of money."""


class Refused(NamedTuple):
    cause: str
    blockers: frozenset[int] = frozenset()
    """Cares that the better plan changes too, and of which one at least is in the way."""


class Changes:
    """From the starting plan, as the problem's remit has mended it, to a better one."""

    def __init__(self, problem: Problem, better: Plan) -> None:
        assert problem.start_plan is not None and problem.remit is not None
        self.problem, self.better = problem, better
        self.first = PlanState(problem, problem.remit.mended)
        self._held, self._guards = held_starts(problem), guards_of(problem)
        self._routes = {route.duty: route for route in better}
        self._visits: dict[Task, list[tuple[Duty, Visit]]] = defaultdict(list)
        for route in better:
            for visit in route.visits:
                self._visits[visit.day, visit.care].append((route.duty, visit))
        self.days: dict[int, set[int]] = defaultdict(set)
        """For each changed care, the days on which it differs."""
        self.people: dict[int, set[int]] = defaultdict(set)
        mends = mended_cares(problem)
        for one in differences(problem, problem.start_plan, better):
            if one.care not in mends:
                self.days[one.care].add(one.day)
                self.people[one.care].update(v.caregiver for v in (one.old, one.new) if v)
        self.days, self.people = dict(self.days), dict(self.people)

    def take(
        self, state: PlanState, taken: Collection[int], cares: Collection[int]
    ) -> Taken | Refused:
        """`state` has the changes of the cares `taken`, and is left as it is."""
        waiting = self.days.keys() - {*taken, *cares}
        old, new = self._edited(state, cares, waiting)
        moved = {(day, care) for care in (*taken, *cares) for day in self.days[care]}
        for route in new:
            if not self._has_time(route, moved):
                cause = f"{self.problem.caregivers[route.caregiver].id} would lack the time"
                return Refused(cause, frozenset(waiting.intersection(route.cares)))
        edited = state.copy()
        edited.replace(old, new)
        if refusal := self._refusal(edited, cares, waiting):
            return refusal
        days = [(day, care) for care in cares for day in self.problem.cares[care].days]
        kin = [(day, other) for day, care in days for other in self.problem.households[care]]
        for tasks in (days, kin):
            duties = {route.duty for route in new} | set(self._duties(edited, tasks))
            if retimed := self._retimed(edited, duties, moved):
                break
        else:
            return Refused("no start times would keep the rules")
        edited.replace(*retimed)
        people = {route.caregiver for route in (*old, *retimed[1])}
        before = [route for who in people for route in state.week(who).routes]
        after = [route for who in people for route in edited.week(who).routes]
        if broken := state.would_break(before, after):
            return Refused(str(broken[0]))
        return Taken(edited, -state.would_cost(before, after).money)

    def _edited(
        self, state: PlanState, cares: Collection[int], waiting: Collection[int]
    ) -> tuple[list[Route], list[Route]]:
        """The routes that lose or gain a visit, as they are and as they will be, untimed."""
        tasks = {(day, care) for care in cares for day in self.days[care]}
        coming: dict[Duty, list[Visit]] = {duty: [] for duty in self._duties(state, tasks)}
        for task in sorted(tasks):
            for duty, visit in self._visits.get(task, ()):
                coming.setdefault(duty, []).append(visit)
        old, new = [], []
        for duty, visits in sorted(coming.items()):
            now, then = state.week(duty[1]).route(duty), self._routes.get(duty)
            old += [now] if now else []
            stay = [v for v in now.visits if (v.day, v.care) not in tasks] if now else []
            if (like := now or then) and (stops := _merged(stay, visits, then, waiting)):
                order, starts = tuple(v.care for v in stops), tuple(v.start for v in stops)
                pause = like.break_start
                if then and (then.cares == order or pause is None):
                    like, pause = then, then.break_start
                new.append(like._replace(cares=order, starts=starts, break_start=pause))
        return old, new

    def _duties(self, state: PlanState, tasks: Iterable[Task]) -> Iterable[Duty]:
        for day, care in tasks:
            for visit in state.home(care).visits:
                if (visit.day, visit.care) == (day, care):
                    routes = state.week(visit.caregiver).routes
                    yield next(r.duty for r in routes if r.day == day and care in r.cares)

    def _has_time(self, route: Route, moved: Collection[Task]) -> bool:
        """A quick look at one route, which spares most of the linear programmes."""
        problem = self.problem
        lags = travel_lags(problem, route, itinerary(problem, route).drives)
        now = problem.shift_of(route).start
        for care, start, lag in zip(route.cares, route.starts, lags, strict=False):
            task = route.day, care
            first, last = (start, start) if task in moved else self._held[task]
            now = max(now + lag.least, first, problem.cares[care].earliest)
            if now > last + TOLERANCE:
                return False
        return True

    def _refusal(
        self, state: PlanState, cares: Collection[int], waiting: set[int]
    ) -> Refused | None:
        """By the rules that times cannot help. No part of a plan has more strangers or days."""
        problem = self.problem
        for care in sorted(cares):
            patient, home = problem.cares[care].patient, state.home(care)
            if len(home.faces.get(patient, ())) > problem.face_limit(patient):
                cause = f"{problem.patients[patient].id} would see too many caregivers"
                return Refused(cause, frozenset(waiting.intersection(home.cares)))
        for who in sorted({who for care in cares for who in self.people[care]}):
            if self._guards and self._guards.lacks_hours(who, state.week(who).routes):
                cause = f"{problem.caregivers[who].id} would keep fewer hours than keep_hours asks"
                return Refused(cause, frozenset(c for c in waiting if who in self.people[c]))
        return None

    def _retimed(
        self, state: PlanState, duties: set[Duty], moved: Collection[Task]
    ) -> tuple[list[Route], list[Route]] | None:
        """These routes, and those that share a start with them, before and after."""
        problem, queue = self.problem, sorted(duties)
        for duty in queue:
            route = state.week(duty[1]).route(duty)
            assert route is not None
            shared = [
                (route.day, other)
                for care in route.cares
                if problem.cares[care].caregivers > 1 or problem.starting_with(care, route.day)
                for other in (care, *problem.starting_with(care, route.day))
            ]
            more = set(self._duties(state, shared)).difference(queue)
            queue += sorted(more) if len(queue) < len(duties) + _MOST_RETIMED else ()
        routes = [r for who in sorted({d[1] for d in queue}) for r in state.week(who).routes]
        cares = {care for route in routes if route.duty in queue for care in route.cares}
        homes = {problem.households[care][0] for care in cares}
        visits = [visit for home in sorted(homes) for visit in state.home(home).visits]
        free = {visit for route in routes if route.duty in queue for visit in route.visits}
        visits += [visit for route in routes for visit in route.visits]
        fixed = {
            (visit.day, visit.care): visit.start
            for visit in visits
            if visit not in free or (visit.day, visit.care) in moved
        }
        timed = timed_among(problem, tuple(routes), fixed, self._held)
        return None if timed is None else (routes, list(timed))


def _merged(
    stay: list[Visit], coming: list[Visit], better: Route | None, waiting: Collection[int]
) -> list[Visit]:
    """In the better route's order. Visits that are yet to change keep their places, by time."""
    ranks = {care: rank for rank, care in enumerate(better.cares)} if better else {}
    ranks = {care: rank for care, rank in ranks.items() if care not in waiting}
    ranked = iter(sorted((v for v in stay if v.care in ranks), key=lambda v: ranks[v.care]))
    stops = [next(ranked) if visit.care in ranks else visit for visit in stay]

    def precedes(one: Visit, visit: Visit) -> bool:
        return ranks[one.care] < ranks[visit.care] if one.care in ranks else one.start < visit.start

    for visit in coming:
        earlier = [place for place, one in enumerate(stops) if precedes(one, visit)]
        stops.insert(earlier[-1] + 1 if earlier else 0, visit)
    return stops

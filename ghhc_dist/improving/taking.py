"""Takes some of a better plan's changes, and leaves the other cares as they were.

A visit that changes gets exactly the time that the better plan has for it. The visits around it
make way, within the tolerance.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from instances.editing.state import PlanState
from instances.model.baseline import Duty, Task
from instances.model.plan import TOLERANCE, Plan, Route, Visit
from instances.model.problem import Problem
from instances.rules.changes import differences, held_starts, mended_cares
from instances.rules.guards import guards_of
from instances.rules.itinerary import itinerary
from instances.rules.lags import travel_lags, window_lag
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
        self._outcomes: dict[tuple[frozenset[int], ...], Taken | Refused] = {}
        self._outcomes[()] = Taken(self.first, 0.0)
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
        moved = {(day, care) for care in (*taken, *cares) for day in self.days[care]}
        old, new = [], []
        for now, then in self._edits(state, cares, waiting):
            if then and (tight := self._too_tight(then, moved)):
                cause = f"{self.problem.caregivers[then.caregiver].id} would lack the time"
                return Refused(cause, frozenset(waiting.intersection(tight)))
            old += [now] if now else []
            new += [then] if then else []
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
        if broken := [one for one in edited.violations() if one not in state.violations()]:
            return Refused(str(broken[0]))
        return Taken(edited, state.price().money - edited.price().money)

    def take_in_turn(self, groups: Sequence[frozenset[int]]) -> Taken | Refused:
        """From the first plan on. The saving is that of the last group."""
        if (key := tuple(groups)) not in self._outcomes:
            outcome = self.take_in_turn(groups[:-1])
            if isinstance(outcome, Taken):
                outcome = self.take(outcome.state, frozenset().union(*groups[:-1]), groups[-1])
            self._outcomes[key] = outcome
        return self._outcomes[key]

    def _edits(
        self, state: PlanState, cares: Collection[int], waiting: Collection[int]
    ) -> Iterator[tuple[Route | None, Route | None]]:
        """Each route that loses or gains a visit, as it is and as it will be, untimed."""
        tasks = {(day, care) for care in cares for day in self.days[care]}
        coming: dict[Duty, list[Visit]] = {duty: [] for duty in self._duties(state, tasks)}
        for task in sorted(tasks):
            for duty, visit in self._visits.get(task, ()):
                coming.setdefault(duty, []).append(visit)
        for duty, visits in sorted(coming.items(), key=lambda item: (not item[1], item[0])):
            now, better = state.week(duty[1]).route(duty), self._routes.get(duty)
            stay = [v for v in now.visits if (v.day, v.care) not in tasks] if now else []
            stops, like = _merged(stay, visits, better, waiting), now or better
            order, starts = tuple(v.care for v in stops), tuple(v.start for v in stops)
            if like and better and (better.cares == order or like.break_start is None):
                like = better  # for its break
            yield now, like._replace(cares=order, starts=starts) if like and stops else None

    def _duties(self, state: PlanState, tasks: Iterable[Task]) -> Iterable[Duty]:
        for day, care in tasks:
            for visit in state.home(care).visits:
                if (visit.day, visit.care) == (day, care):
                    routes = state.week(visit.caregiver).routes
                    yield next(r.duty for r in routes if r.day == day and care in r.cares)

    def _too_tight(self, route: Route, moved: Collection[Task]) -> list[int]:
        """A run of stops that cannot all be made in time, if any. It spares most programmes."""
        problem, run = self.problem, list[int]()
        lags = travel_lags(problem, route, itinerary(problem, route).drives)
        now = problem.shift_of(route).start
        for care, start, lag in zip(route.cares, route.starts, lags, strict=False):
            task, now = (route.day, care), now + lag.least
            first, last = (start, start) if task in moved else self._held[task]
            first = max(first, problem.cares[care].earliest)
            run, now = ([care], first) if first > now else ([*run, care], now)
            if now > min(last, window_lag(problem, task).most) + TOLERANCE:
                return run
        return []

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

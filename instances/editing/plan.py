"""The editable plan: take visits out, put them in, and ask where they fit or why they do not."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from math import inf, isfinite
from typing import cast

from instances.checker import Violation
from instances.checker.repeats import ABSENT
from instances.editing.price import Price
from instances.editing.routes import fixed_stops, with_stops
from instances.editing.slack import Opening, Slack
from instances.editing.state import PlanState
from instances.model.baseline import Duty
from instances.model.plan import NOISE, Route, Visit
from instances.model.problem import Pinned
from instances.model.records import Window
from instances.rules.lags import busy_minutes, window_lag


@dataclass(frozen=True)
class Slot:
    """A place for one visit that breaks no rule of the plan as it stood. After an edit, ask again.

    Attributes:
        visit: The visit, at the cheapest start that was tried, or the one nearest to that wished.
        first: With `last`, the starts for which there is time. Some may leave none for a break.
        price: What it adds to the plan's figures.
        moved: The visits that make way for it, at their new starts.
    """

    visit: Visit
    first: float
    last: float
    price: Price
    moved: tuple[Visit, ...]
    old: Route = field(repr=False)
    new: Route = field(repr=False)


class EditablePlan(PlanState):
    """A week's plan, which may break rules while it is edited.

    Days, cares and caregivers are positions in the problem's lists, and times are minutes after
    the day's midnight. A care that takes two people has two visits, which are edited one by one.
    Breaks follow the visits. The past of a replanned week cannot be edited.
    """

    def visits(self, care: int, day: int | None = None) -> list[Visit]:
        """A care's visits, in the week or on one day."""
        return [v for v in self.home(care).visits if v.care == care and day in (None, v.day)]

    def routes(self, caregiver: int) -> tuple[Route, ...]:
        return self.week(caregiver).routes

    def faces(self, care: int) -> set[int]:
        """The caregivers that the care's patient sees."""
        return set(self.home(care).faces.get(self.problem.cares[care].patient, ()))

    def remove(self, visit: Visit) -> None:
        """Take a visit out. The others keep their times."""
        for route in self.routes(visit.caregiver):
            if visit in route.visits[fixed_stops(self.problem, route) :]:
                stay = route.visits
                stay.remove(visit)
                cares, starts = [v.care for v in stay], [v.start for v in stay]
                return self.replace([route], [with_stops(self.problem, route, cares, starts)])
        raise ValueError(f"the plan has no {visit} that is still to come")

    def insert(self, what: Slot | Visit) -> None:
        """Take a slot, or put a visit at exactly its start, even if that breaks rules."""
        if isinstance(what, Visit):
            old, new = self._forced(what)
        elif (old := self._route_in(what.old.duty)) == what.old:
            new = what.new
        else:
            raise ValueError("that shift has been edited since the slot was found")
        self.replace([old], [new])

    def slots(
        self,
        care: int,
        day: int,
        caregivers: Iterable[int] | None = None,
        *,
        give: float = 0.0,
        near: float | None = None,
    ) -> list[Slot]:
        """The places where one more visit of the care fits, cheapest first.

        The route's other visits may shift by up to `give` minutes. With `near`, each slot starts as
        near to that time as it can. A slot may leave the care short of its second caregiver, or of
        the care that it starts with.
        """
        problem, attending = self.problem, self.visits(care, day)
        if len(attending) >= problem.cares[care].caregivers or day not in problem.cares[care].days:
            return []
        left = self.starts_left(care, day)
        found = [
            slot
            for who in (range(len(problem.caregivers)) if caregivers is None else caregivers)
            if left and self.is_welcome(who, care) and all(v.caregiver != who for v in attending)
            for route in self.open_routes(who, day, (left[0][0], left[-1][1]))
            for slot in self._slots_in(self.slack(route, give), care, left, near)
        ]
        return sorted(found, key=lambda slot: (round(slot.price.cost, 6), len(slot.moved)))

    def why_not(
        self, care: int, day: int, caregiver: int, start: float | None = None
    ) -> list[Violation]:
        """What one more visit would break at that start, or else where it breaks least.

        No other visit moves. It is empty if the visit fits.
        """
        if start is None and self.slots(care, day, [caregiver]):
            return []
        starts = self._likely_starts(care, day, caregiver) if start is None else [start]
        visits = (Visit(day, care, caregiver, at) for at in starts)
        found = (self.obstacles(visit, *self._forced(visit)) for visit in visits)
        return min(found, key=lambda some: (len(some), sum(one.amount or 0.0 for one in some)))

    # The rest serves the project's own tools, which look at more places than `slots` could price.

    def starts_left(self, care: int, day: int) -> list[Window]:
        """When the care could start, whoever goes."""
        left = self.home(care).starts_left((day, care))
        for visit in self.visits(care, day)[:1]:
            left = [(max(first, visit.start), min(last, visit.start)) for first, last in left]
        return self.problem.step.within(left)

    def is_welcome(self, caregiver: int, care: int) -> bool:
        """Whether they may give the care, and the patient has met them or may meet one more."""
        seen, limit = self.faces(care), self.problem.face_limit(self.problem.cares[care].patient)
        return self.problem.may_serve(caregiver, care) and (caregiver in seen or len(seen) < limit)

    def open_routes(
        self, caregiver: int, day: int, starts: Window = (-inf, inf)
    ) -> Iterator[Route]:
        """The route, maybe with no stop, of each shift that is not over and holds such a start."""
        problem = self.problem
        if problem.past and day < problem.past.moment.day:
            return
        for shift in problem.shifts_on(day, caregiver):
            is_over = problem.baseline and shift.duty in problem.baseline.finished
            if (
                not is_over
                and max(shift.start, starts[0]) <= min(shift.last_return, starts[1]) + NOISE
            ):
                yield self._route_in(shift.duty)

    def leeway(self, visit: Visit) -> Window:
        return self.home(visit.care).leeway((visit.day, visit.care))

    def slack(self, route: Route, give: float = 0.0) -> Slack:
        leeways = []
        for visit in route.visits:
            first, last = self.leeway(visit) if give else (-inf, inf)
            leeways.append((max(first, visit.start - give), min(last, visit.start + give)))
        week = self.week(route.caregiver)
        if (key := (route, *leeways)) not in week.slacks:
            week.slacks[key] = Slack(week, route, leeways)
        return cast(Slack, week.slacks[key])

    def _slots_in(
        self, slack: Slack, care: int, left: list[Window], near: float | None
    ) -> Iterator[Slot]:
        places: dict[tuple[int, Window], list[Slot]] = {}
        for window in left:
            for opening in slack.openings(care, window, free_break=True):
                if slot := self._best_in(slack, opening, care, near):
                    places.setdefault((opening.leg, window), []).append(slot)
        for slots in places.values():  # they differ in where the break goes
            yield min(slots, key=lambda slot: _merit(slot, near))

    def _best_in(
        self, slack: Slack, opening: Opening, care: int, near: float | None
    ) -> Slot | None:
        problem, old, found = self.problem, slack.route, list[Slot]()
        for first, last in problem.step.within([(opening.first, opening.last)], NOISE):
            wishes = slack.quiet_starts(opening) if near is None else [problem.step.nearest(near)]
            likely = dict.fromkeys(min(max(first, wish), last) for wish in wishes or [first])
            spare = (at for at in (first, last) if isfinite(at) and at not in likely and not found)
            for starts in (likely, spare):
                for start in starts:
                    visit = Visit(old.day, care, old.caregiver, start)
                    new = slack.with_visit(opening, care, start)
                    edit = self._edited([old], [new])
                    if not self._blocking(visit, self._added_violations(edit)):
                        moved = tuple(sorted({*new.visits} - {*old.visits, visit}))
                        price = self._added_price(edit)
                        found.append(Slot(visit, first, last, price, moved, old, new))
        return min(found, key=lambda slot: _merit(slot, near), default=None)

    def obstacles(self, visit: Visit, old: Route, new: Route) -> list[Violation]:
        """What the edit that adds this visit would break."""
        return self._blocking(visit, self.would_break([old], [new]))

    def _blocking(self, visit: Visit, added: list[Violation]) -> list[Violation]:
        """Without those that the care's other visits, or its companions', are yet to mend."""
        people = [other.caregiver for other in self.visits(visit.care, visit.day)]
        seats = self.problem.cares[visit.care].caregivers - len(people) - 1
        pinned = (self.problem.pinned(visit.care, visit.day) or Pinned()).caregivers

        def waits(violation: Violation) -> bool:
            if violation.rule == "head_count":
                return seats >= 0 and visit.caregiver not in people
            if violation.message.endswith(ABSENT):
                return len(pinned - {*people, visit.caregiver}) <= seats
            is_alone = len({one.care_id for one in violation.visits}) == 1
            return violation.rule in ("with", "partner") and is_alone

        return [violation for violation in added if not waits(violation)]

    def _likely_starts(self, care: int, day: int, caregiver: int) -> list[float]:
        """The care's own edges, and the nearest that it can start to each gap in the day."""
        problem, place = self.problem, self.problem.place_of(care)
        windows = self.starts_left(care, day) or window_lag(problem, (day, care)).gaps
        wishes = [-inf, inf]
        for shift in problem.shifts_on(day, caregiver):
            route = self._route_in((day, caregiver, shift.turn))
            speed = problem.vehicles[route.vehicle].speed_factor
            wishes.append(shift.start + problem.travel.leg(shift.depot, place)[1] / speed)
            for visit in route.visits:
                free = visit.start + busy_minutes(problem, visit.care, day)
                drive = problem.travel.leg(problem.place_of(visit.care), place)[1] / speed
                wishes.append(free + drive)
        starts = (max(a, min(problem.step.up(wish), b)) for wish in wishes for a, b in windows)
        return sorted(set(filter(isfinite, starts)))

    def _forced(self, visit: Visit) -> tuple[Route, Route]:
        """The route of the nearest shift, without the visit and with it."""
        problem, (day, care, who, start) = self.problem, visit
        end = start + problem.duration(care, day)
        shifts = problem.shifts_on(day, who) or [problem.shift_at(day, who)]
        shift = min(shifts, key=lambda shift: max(shift.start - start, end - shift.end))
        old = self._route_in((day, who, shift.turn))
        cares, starts = list(old.cares), list(old.starts)
        stop = bisect_right(starts, start, fixed_stops(problem, old))
        cares.insert(stop, care)
        starts.insert(stop, start)
        return old, with_stops(problem, old, cares, starts)

    def _route_in(self, duty: Duty) -> Route:
        day, who, turn = duty
        return self.week(who).route(duty) or Route(
            day, who, self._vehicle(duty), (), (), None, turn
        )

    def _vehicle(self, duty: Duty) -> int:
        """For a new route. Where vehicles are shared, a colleague may have taken their own."""
        problem, (day, who, _) = self.problem, duty
        person = problem.caregivers[who]
        if problem.baseline:
            return problem.baseline.vehicles.get(duty, person.vehicle)
        if not problem.settings.shared_vehicles:
            return person.vehicle
        mates = [i for i, mate in enumerate(problem.caregivers) if mate.depot == person.depot]
        driven = {r.caregiver: r.vehicle for r in self._routes(mates) if r.day == day}
        parked = Counter(problem.caregivers[mate].vehicle for mate in mates)
        parked -= Counter(driven.values())
        free = person.vehicle if person.vehicle in parked else min(parked, default=person.vehicle)
        return driven.get(who, free)


def _merit(slot: Slot, near: float | None) -> tuple[float, float, int]:
    off = 0.0 if near is None else abs(slot.visit.start - near)
    return round(off, 3), round(slot.price.cost, 6), len(slot.moved)

"""What a new plan means for each caregiver and each patient."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from instances.diagnosis.wording import counted, hours_and_minutes, label
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.model.records import DAYS, Caregiver
from instances.rules.itinerary import itinerary
from instances.rules.pay import Trips, by_caregiver, waits, week_pay

SHORT_SHIFT_MINUTES = 120
SPLITTING_WAIT_MINUTES = 120
NOTICED_MINUTES = 30
"""Less than this, in a week or between two cares, is nothing to tell a person."""
_MUCH_CLOSER = 2 / 3


@dataclass(frozen=True)
class WorkingWeek:
    paid_minutes: float
    pay: float
    """As in the payroll: with mileage, shifts' prices and overtime."""
    days_off: list[str]
    split_days: int
    """With two routes, or with a wait of two hours."""
    short_shifts: int
    """Routes of under two hours."""
    unpaid_waiting_minutes: float
    commute_minutes: float
    unpaid_commute_minutes: float


@dataclass(frozen=True)
class CaregiverEffect:
    caregiver_id: str
    name: str
    """Or the id, where there is none."""
    before: WorkingWeek
    after: WorkingWeek
    days_off_lost: list[str]
    worse: list[str]
    """In phrases; none if nothing is."""


@dataclass(frozen=True)
class CloserCares:
    day: str
    care_ids: tuple[str, str]
    minutes_before: float
    minutes_after: float
    """From the end of one to the start of the other."""


@dataclass(frozen=True)
class PatientEffect:
    patient_id: str
    name: str
    faces_before: int
    faces_after: int
    strangers: list[str]
    """The names of those whom neither the starting plan nor `history` sent."""
    closer: list[CloserCares]
    worse: list[str]


def caregiver_effects(problem: Problem, before: Plan, after: Plan) -> list[CaregiverEffect]:
    def weeks(plan: Plan) -> Iterator[WorkingWeek]:
        trips = by_caregiver(problem, [(route, itinerary(problem, route)) for route in plan])
        return (_working_week(problem, caregiver, own) for caregiver, own in enumerate(trips))

    found = []
    for person, old, new in zip(problem.caregivers, weeks(before), weeks(after), strict=True):
        lost = [day for day in old.days_off if day not in new.days_off]
        worse = list(_worse_week(person, old, new, lost))
        found.append(CaregiverEffect(person.id, label(person), old, new, lost, worse))
    return found


def _working_week(problem: Problem, caregiver: int, trips: Trips) -> WorkingWeek:
    week, routes = week_pay(problem, caregiver, trips), Counter(route.day for route, _ in trips)
    split = {
        route.day
        for route, trip in trips
        if routes[route.day] > 1
        or max(waits(problem, route, trip), default=0.0) >= SPLITTING_WAIT_MINUTES
    }
    return WorkingWeek(
        paid_minutes=week.minutes,
        pay=week.money,
        days_off=[name for day, name in enumerate(DAYS) if day not in routes],
        split_days=len(split),
        short_shifts=sum(trip.on_duty < SHORT_SHIFT_MINUTES - TOLERANCE for _, trip in trips),
        unpaid_waiting_minutes=sum(pay.unpaid_waiting for pay in week.routes),
        commute_minutes=sum(trip.drives[0] + trip.drives[-1] for _, trip in trips),
        unpaid_commute_minutes=sum(pay.unpaid_travel for pay in week.routes),
    )


def _worse_week(
    person: Caregiver, old: WorkingWeek, new: WorkingWeek, lost: list[str]
) -> Iterator[str]:
    if len(new.days_off) == len(DAYS) > len(old.days_off):
        yield "no work at all"
    if (fewer := old.paid_minutes - new.paid_minutes) >= NOTICED_MINUTES:
        yield f"paid for {hours_and_minutes(fewer)} less"
    if person.cost_per_hour and old.pay - new.pay >= person.cost_per_hour * NOTICED_MINUTES / 60:
        yield f"earns {old.pay - new.pay:,.2f} less"
    if lost:
        yield f"no longer off on {', '.join(lost)}"
    if (more := new.split_days - old.split_days) > 0:
        yield counted(more, "more split day")
    if (more := new.short_shifts - old.short_shifts) > 0:
        yield counted(more, "more short shift")
    if (longer := new.unpaid_waiting_minutes - old.unpaid_waiting_minutes) >= NOTICED_MINUTES:
        yield f"{hours_and_minutes(longer)} more unpaid waiting"
    if (longer := new.commute_minutes - old.commute_minutes) >= NOTICED_MINUTES:
        unpaid = "unpaid " * (new.unpaid_commute_minutes > 0)
        yield f"{hours_and_minutes(longer)} more {unpaid}commuting"


def patient_effects(problem: Problem, before: Plan, after: Plan) -> list[PatientEffect]:
    knew, sees, closer = _faces(problem, before), _faces(problem, after), defaultdict(list)
    for index, pair in closer_cares(problem, before, after):
        closer[index].append(pair)
    found = []
    for index, patient in enumerate(problem.patients):
        unknown = (who for who in sees[index] - knew[index] if (index, who) not in problem.history)
        strangers = [label(problem.caregivers[who]) for who in sorted(unknown)]
        faces = len(knew[index]), len(sees[index])
        worse = list(_worse_care(*faces, strangers, closer[index]))
        own = *faces, strangers, closer[index], worse
        found.append(PatientEffect(patient.id, label(patient), *own))
    return found


def _faces(problem: Problem, plan: Plan) -> dict[int, set[int]]:
    faces: dict[int, set[int]] = defaultdict(set)
    for route in plan:
        for care in route.cares:
            faces[problem.cares[care].patient].add(route.caregiver)
    return faces


def closer_cares(problem: Problem, before: Plan, after: Plan) -> Iterator[tuple[int, CloserCares]]:
    """Those that follow each other, and have lost over a third of the time between them."""
    old, new = (
        {(r.day, care): start for r in plan for care, start in zip(r.cares, r.starts, strict=True)}
        for plan in (before, after)
    )
    days = defaultdict(list)
    for day, care in sorted(new.keys() & old.keys(), key=lambda task: (task[0], new[task])):
        days[problem.cares[care].patient, day].append(care)
    for (patient, day), cares in days.items():
        for pair in pairwise(cares):
            was, now = (_minutes_between(problem, starts, day, pair) for starts in (old, new))
            if now < min(was * _MUCH_CLOSER, was - NOTICED_MINUTES - TOLERANCE):
                ids = problem.cares[pair[0]].id, problem.cares[pair[1]].id
                yield patient, CloserCares(DAYS[day], ids, was, now)


def _minutes_between(
    problem: Problem, starts: dict[tuple[int, int], float], day: int, pair: tuple[int, int]
) -> float:
    first, second = sorted(pair, key=lambda care: starts[day, care])
    return max(0.0, starts[day, second] - starts[day, first] - problem.duration(first, day))


def _worse_care(
    knew: int, sees: int, strangers: list[str], closer: list[CloserCares]
) -> Iterator[str]:
    if knew and not sees:
        yield "no visits at all"
    if strangers:
        yield f"meets {counted(len(strangers), 'stranger')} ({', '.join(strangers)})"
    if sees > knew > 0:
        yield f"sees {sees} caregivers, not {knew}"
    for pair in dict.fromkeys(one.care_ids for one in closer):
        own = [one for one in closer if one.care_ids == pair]
        worst = min(own, key=lambda one: one.minutes_after - one.minutes_before)
        yield in_words(worst) + f" and {counted(len(own) - 1, 'more day')}" * (len(own) > 1)


def in_words(pair: CloserCares) -> str:
    was, now = map(hours_and_minutes, (pair.minutes_before, pair.minutes_after))
    return f"{' and '.join(pair.care_ids)} are {now} apart, not {was}, on {pair.day}"

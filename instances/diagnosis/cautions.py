"""What a plan does that breaks no rule, and that a coordinator would still want to be told."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import ceil, floor, inf
from typing import NamedTuple

from instances.diagnosis.wording import counted, hours_and_minutes, time_of_day
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY, Window
from instances.rules.breaks import long_stretch
from instances.rules.itinerary import itinerary

USUAL_REST_MINUTES = 660
USUAL_SPAN_MINUTES = 780

_KINDS = {
    "short_rest": (
        "rest",
        f"under {USUAL_REST_MINUTES // 60} hours",
        f"Set min_rest_minutes to {USUAL_REST_MINUTES} to prevent that.",
    ),
    "long_day": (
        "day",
        f"over {USUAL_SPAN_MINUTES // 60} hours",
        f"Set max_span_minutes to {USUAL_SPAN_MINUTES} to prevent that.",
    ),
    "early_break": (
        "break",
        "with more than break_after_minutes of work still to come",
        "A later break_earliest or break_latest, or wider windows, may give it a better place.",
    ),
    "follow_up_alone": (
        "follow-up visit",
        "without the care that comes first",
        "Set only_after to leave such visits out.",
    ),
}


class Caution(NamedTuple):
    kind: str
    day: int
    caregiver: int
    care: int | None
    message: str
    """It names neither the day nor the caregiver."""
    excess: float = 0.0
    """Minutes by which a rest is short, or a day or a stretch is long."""


def cautions(problem: Problem, plan: Plan) -> list[Caution]:
    """By day. A caregiver's rests and days are judged only where no limit is set for them."""
    found = [*_hours(problem, plan), *_early_breaks(problem, plan), *_follow_ups(problem, plan)]
    return sorted(found, key=lambda caution: (caution.day, caution.caregiver))


def caution_lines(problem: Problem, plan: Plan) -> list[str]:
    """For each kind that occurs: how often, its worst case, and what prevents it."""
    found, lines = cautions(problem, plan), []
    for kind, (noun, what, remedy) in _KINDS.items():
        if own := [caution for caution in found if caution.kind == kind]:
            worst = max(own, key=lambda caution: caution.excess)
            case = f"on {DAYS[worst.day]} {problem.caregivers[worst.caregiver].id} {worst.message}"
            lead = ":" if len(own) == 1 else ". At worst," if worst.excess else ". For one,"
            lines.append(f"{counted(len(own), noun)} {what}{lead} {case}. {remedy}")
    return lines


def rests_of(problem: Problem, plan: Plan) -> list[dict[int, float]]:
    """For each caregiver and day worked, the minutes of rest before it, where that is known."""
    return [_rests(problem, who, days) for who, days in enumerate(_days_out(problem, plan))]


def _days_out(problem: Problem, plan: Plan) -> list[dict[int, Window]]:
    """For each caregiver and day worked, the first departure and the last return."""
    weeks: list[dict[int, Window]] = [{} for _ in problem.caregivers]
    for route in plan:
        trip, days = itinerary(problem, route), weeks[route.caregiver]
        depart, back = days.get(route.day, (inf, -inf))
        days[route.day] = min(depart, trip.depart), max(back, trip.back)
    return weeks


def _rests(problem: Problem, caregiver: int, days: dict[int, Window]) -> dict[int, float]:
    if days and problem.settings.repeats:
        days = days | {max(days) - len(DAYS): days[max(days)]}
    elif (back := problem.caregivers[caregiver].back_at) is not None:
        days = days | {-1: (-inf, back + MINUTES_A_DAY)}
    return {
        day: max(0.0, (day - before) * MINUTES_A_DAY + days[day][0] - days[before][1])
        for before, day in pairwise(sorted(days))
    }


def _hours(problem: Problem, plan: Plan) -> Iterator[Caution]:
    for who, days in enumerate(_days_out(problem, plan)):
        person = problem.caregivers[who]
        for day, (depart, back) in days.items() if person.max_span_minutes == inf else ():
            if (excess := back - depart - USUAL_SPAN_MINUTES) > TOLERANCE:
                times = f"from {time_of_day(max(depart, 0.0))} to {time_of_day(back)}"
                message = (
                    f"is out for {hours_and_minutes(ceil(back - depart - TOLERANCE))}, {times}"
                )
                yield Caution("long_day", day, who, None, message, excess)
        for day, rest in _rests(problem, who, days).items() if not person.min_rest_minutes else ():
            if (excess := USUAL_REST_MINUTES - rest) > TOLERANCE:
                message = f"sets out after {hours_and_minutes(floor(rest + TOLERANCE))} of rest"
                yield Caution("short_rest", day, who, None, message, excess)


def _early_breaks(problem: Problem, plan: Plan) -> Iterator[Caution]:
    for route in plan:
        person = problem.caregivers[route.caregiver]
        if route.break_start is None or person.break_after_minutes is None:
            continue
        if stretch := long_stretch(person, route, itinerary(problem, route)):
            when = time_of_day(max(route.break_start, 0.0))
            when += ", before the first visit," * (route.break_start < route.starts[0])
            length = hours_and_minutes(ceil(stretch - TOLERANCE))
            message = f"has the break at {when} and then works {length} without one"
            excess = stretch - person.break_after_minutes
            yield Caution("early_break", route.day, route.caregiver, None, message, excess)


def _follow_ups(problem: Problem, plan: Plan) -> Iterator[Caution]:
    served = defaultdict(set)
    for route in plan:
        for care in route.cares:
            served[care].add(route.day)
    for route in plan:
        for care in route.cares:
            record = problem.cares[care]
            if (first := record.after) is None or route.day in served[first]:
                continue
            # A care that has all its chosen days is not missed by a follower that comes daily.
            is_missed = len(served[first]) < problem.times_due(first) or problem.has_chosen_days(
                care
            )
            if is_missed and route.day in problem.cares[first].days:
                message = f"gives {record.id}, though {problem.cares[first].id} is not served"
                yield Caution("follow_up_alone", route.day, route.caregiver, care, message)

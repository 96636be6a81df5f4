"""The figures by which a plan is judged, worked out in plain Python."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.itinerary import itinerary


@dataclass(frozen=True)
class Score:
    cost: float
    km: float
    co2: float
    lateness: float
    unserved: tuple[tuple[int, int], ...]
    """(day, care) pairs."""
    workloads: tuple[float, ...]
    utilisations: tuple[float, ...]
    mean_caregivers_per_patient: float


def score(problem: Problem, plan: Plan) -> Score:
    """Score a plan without judging its rules. A care's lateness counts once, however many go."""
    km = co2 = preferences = 0.0
    workloads = [0.0] * len(problem.caregivers)
    late: dict[tuple[int, int], float] = {}
    faces: dict[int, set[int]] = defaultdict(set)
    for route in plan:
        trip = itinerary(problem, route)
        km, co2 = km + trip.km, co2 + trip.co2
        workloads[route.caregiver] += trip.workload
        for care, start in zip(route.cares, route.starts, strict=True):
            late[route.day, care] = max(0.0, start - problem.cares[care].latest)
            faces[problem.cares[care].patient].add(route.caregiver)
            preferences += problem.preference_cost(route.caregiver, care)

    worst: dict[int, float] = defaultdict(float)
    for (day, _), minutes in late.items():
        worst[day] = max(worst[day], minutes)
    settings, lateness = problem.settings, sum(late.values())
    cost = km + preferences
    if settings.lateness_weight is None:
        lateness = round(lateness, 4)  # hard windows leave only rounding error
    else:
        cost += settings.lateness_weight * lateness
        cost += settings.worst_lateness_weight * sum(worst.values())
    due = ((day, index) for index, care in enumerate(problem.cares) for day in care.days)
    return Score(
        cost=cost,
        km=km,
        co2=co2,
        lateness=lateness,
        unserved=tuple(sorted(task for task in due if task not in late)),
        workloads=tuple(workloads),
        utilisations=utilisations(problem, workloads),
        mean_caregivers_per_patient=fmean(map(len, faces.values())) if faces else 0.0,
    )


def utilisations(problem: Problem, workloads: Sequence[float]) -> tuple[float, ...]:
    return tuple(
        minutes / person.contract_minutes if person.contract_minutes else 0.0
        for minutes, person in zip(workloads, problem.caregivers, strict=True)
    )


def fair_share_shortfalls(problem: Problem, used: Sequence[float]) -> list[float]:
    """By how much utilisation each caregiver falls short of the fair share; 0 where it is met."""
    floor = problem.settings.fair_share * fmean(used)
    return [max(0.0, floor - utilisation) for utilisation in used]

"""The figures by which a plan is judged, worked out in plain Python."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from instances.model.baseline import Task
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.changes import changed_cares
from instances.rules.cost import Cost, cost_of
from instances.rules.days import days_left_out
from instances.rules.itinerary import itinerary
from instances.rules.objectives import Axes, Point
from instances.rules.pay import WeekPay, payroll


@dataclass(frozen=True)
class Score:
    parts: Cost
    km: float
    co2: float
    lateness: float
    unserved: tuple[Task, ...]
    """Optional care-days too."""
    workloads: tuple[float, ...]
    utilisations: tuple[float, ...]
    pay: tuple[WeekPay, ...]
    waiting: tuple[float, ...]
    """These four have an entry for each caregiver."""
    mean_caregivers_per_patient: float
    mean_time_spread: float
    """From the earliest to the latest start, over the cares that are given more than once."""
    imbalance: float = 0.0
    changes: int | None = None
    """Cares that differ from the problem's starting plan, if it has one."""

    @property
    def cost(self) -> float:
        return float(sum(self.parts))

    @property
    def faces(self) -> float:
        return self.mean_caregivers_per_patient

    def point(self, axes: Axes) -> Point:
        return getattr(self, axes[0]), getattr(self, axes[1])

    @cached_property
    def paid(self) -> tuple[float, ...]:
        """Minutes, for each caregiver."""
        return tuple(week.minutes for week in self.pay)


def score(problem: Problem, plan: Plan) -> Score:
    """Score a plan without judging its rules. A care's lateness counts once, however many go."""
    trips = [(route, itinerary(problem, route)) for route in plan]
    workloads, waiting = [0.0] * len(problem.caregivers), [0.0] * len(problem.caregivers)
    starts: dict[int, dict[int, float]] = defaultdict(dict)
    faces: dict[int, set[int]] = defaultdict(set)
    for route, trip in trips:
        workloads[route.caregiver] += trip.workload
        waiting[route.caregiver] += trip.waiting
        for care, start in zip(route.cares, route.starts, strict=True):
            starts[care][route.day] = start
            faces[problem.cares[care].patient].add(route.caregiver)
    late = {
        (day, care): problem.lateness(care, day, start)
        for care, days in starts.items()
        for day, start in days.items()
    }
    lateness = sum(late.values())
    if not problem.settings.has_soft_windows:
        lateness = round(lateness, 4)  # hard windows leave only rounding error
    spreads = [max(days.values()) - min(days.values()) for days in starts.values() if len(days) > 1]
    unserved = unserved_tasks(problem, plan)
    used, earlier = utilisations(problem, workloads), problem.start_plan
    return Score(
        parts=cost_of(problem, trips, late, unserved),
        km=sum(trip.km for _, trip in trips),
        co2=sum(trip.co2 for _, trip in trips),
        lateness=lateness,
        unserved=unserved,
        workloads=tuple(workloads),
        utilisations=used,
        pay=tuple(payroll(problem, trips)),
        waiting=tuple(waiting),
        mean_caregivers_per_patient=fmean(map(len, faces.values())) if faces else 0.0,
        mean_time_spread=fmean(spreads) if spreads else 0.0,
        imbalance=imbalance(problem, used),
        changes=None if earlier is None else len(changed_cares(problem, earlier, plan)),
    )


def unserved_tasks(problem: Problem, plan: Plan) -> tuple[Task, ...]:
    served: dict[int, set[int]] = defaultdict(set)
    for route in plan:
        for care in route.cares:
            served[care].add(route.day)
    cares = range(len(problem.cares))
    return tuple(sorted((day, c) for c in cares for day in days_left_out(problem, c, served[c])))


def utilisations(problem: Problem, workloads: Sequence[float]) -> tuple[float, ...]:
    return tuple(
        minutes / contract if contract else 0.0
        for minutes, contract in zip(workloads, problem.contract_minutes, strict=True)
    )


def imbalance(problem: Problem, used: Sequence[float]) -> float:
    """The highest utilisation less the lowest, among the caregivers who have a shift."""
    counted = [used[caregiver] for caregiver in {shift.caregiver for shift in problem.shifts}]
    return max(counted, default=0.0) - min(counted, default=0.0)


def fair_share_shortfalls(problem: Problem, used: Sequence[float]) -> list[float]:
    """By how much utilisation each caregiver falls short of the fair share; 0 where it is met."""
    floor = problem.settings.fair_share * fmean(used)
    return [max(0.0, floor - utilisation) for utilisation in used]

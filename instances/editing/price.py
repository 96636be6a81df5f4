"""The figures of a plan, or what an edit adds to them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from operator import sub

from instances.editing.home import Home
from instances.editing.week import Week
from instances.model.problem import Problem
from instances.rules.cost import Cost, shared_cost, total


@dataclass(frozen=True)
class Price:
    """One less another gives the change between them.

    Attributes:
        parts: The cost, part by part.
        faces: The different caregivers that each patient sees, summed over the patients.
        unserved: Care-days that are left out, optional ones too.
    """

    parts: Cost
    km: float
    co2: float
    paid_minutes: float
    waiting_minutes: float
    faces: int
    unserved: int

    @property
    def cost(self) -> float:
        return float(sum(self.parts))

    @property
    def money(self) -> float:
        return self.parts.money

    def __sub__(self, other: Price) -> Price:
        (parts, *figures), (its_parts, *its_figures) = vars(self).values(), vars(other).values()
        return Price(Cost(*map(sub, parts, its_parts)), *map(sub, figures, its_figures))


def price_of(problem: Problem, weeks: Collection[Week], homes: Collection[Home]) -> Price:
    trips = [trip for week in weeks for trip in week.trips]
    late = {task: minutes for home in homes for task, minutes in home.late.items()}
    unserved = [task for home in homes for task in home.unserved]
    faces = [len(seen) for home in homes for seen in home.faces.values()]
    shared = shared_cost(problem, trips, late, unserved, sum(faces) - len(faces))
    return Price(
        total([shared, *(week.cost for week in weeks)]),
        km=sum(trip.km for _, trip in trips),
        co2=sum(trip.co2 for _, trip in trips),
        paid_minutes=sum(week.pay.minutes for week in weeks),
        waiting_minutes=sum(week.waiting for week in weeks),
        faces=sum(faces),
        unserved=len(unserved),
    )

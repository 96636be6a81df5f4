"""Which problems the MILP can take."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from instances.errors import refusal
from instances.model.problem import Problem

MAX_ARCS = 100_000
_ADVICE = "ghhc solve has no such limit."


class Package(NamedTuple):
    """A route that may be driven, and the cares that it may hold."""

    day: int
    caregiver: int
    vehicle: int
    cares: tuple[int, ...]

    @property
    def arcs(self) -> int:
        return len(self.cares) * (len(self.cares) + 1)


def packages_of(problem: Problem, source: str = "the instance") -> list[Package]:
    """Raises `InputError` for a rule that is not modelled, or a size that cannot be held."""
    if unmodelled := list(_unmodelled(problem)):
        cause = f"uses {' and '.join(unmodelled)}, which the exact model does not have"
        raise refusal(source, cause, _ADVICE)
    packages, arcs = [], 0
    for package in _packages(problem):
        arcs += package.arcs
        if arcs > MAX_ARCS:
            cause = (
                f"is too large for the exact model: it needs more than {MAX_ARCS:,} arcs, one for "
                "each day, caregiver and ordered pair of cares"
            )
            raise refusal(source, cause, _ADVICE)
        packages.append(package)
    return packages


def _unmodelled(problem: Problem) -> Iterator[str]:
    if any(person.break_minutes > 0 for person in problem.caregivers):
        yield "break_minutes"
    if problem.settings.fair_share > 0:
        yield "fair_share"


def _packages(problem: Problem) -> Iterator[Package]:
    staff = problem.caregivers
    for index, person in enumerate(staff):
        vehicles = {person.vehicle}
        if problem.settings.shared_vehicles:
            vehicles = {other.vehicle for other in staff if other.depot == person.depot}
        allowed = [(i, care) for i, care in enumerate(problem.cares) if problem.may_serve(index, i)]
        for day in (day for day in problem.days if problem.shifts_on(day, index)):
            for vehicle in sorted(vehicles):
                room = problem.vehicles[vehicle].capacity
                cares = tuple(i for i, care in allowed if day in care.days and care.demand <= room)
                if cares:
                    yield Package(day, index, vehicle, cares)

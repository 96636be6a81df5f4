"""Which problems the MILP can take."""

from __future__ import annotations

from collections.abc import Iterator
from math import isfinite
from typing import NamedTuple

from instances.errors import refusal
from instances.model.problem import Problem
from instances.rules.days import is_too_soon
from instances.rules.fit import allowed_starts, overlaps_shift

MAX_ARCS = 100_000
_ADVICE = "ghhc solve has no such limit."


class Package(NamedTuple):
    """A route that may be driven, and the cares that it may hold."""

    day: int
    caregiver: int
    shift: int
    vehicle: int
    cares: tuple[int, ...]

    @property
    def duty(self) -> tuple[int, int, int]:
        return self.day, self.caregiver, self.shift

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
                "each shift and ordered pair of cares"
            )
            raise refusal(source, cause, _ADVICE)
        packages.append(package)
    return packages


def _unmodelled(problem: Problem) -> Iterator[str]:
    if any(person.takes_breaks for person in problem.caregivers):
        yield "break_minutes"
    for setting in ("fair_share", "waiting_weight", "worst_idle_weight"):
        if getattr(problem.settings, setting) > 0:
            yield setting
    if any(isfinite(rules.paid_wait_minutes) for rules in problem.pay_rules):
        yield "paid_wait_minutes"
    if any(rate.factor < 1 for rate in problem.rates if rate.days):
        yield "rates with a factor below 1"


def _packages(problem: Problem) -> Iterator[Package]:
    staff = problem.caregivers
    for shift in problem.shifts:
        person, day = staff[shift.caregiver], shift.day
        vehicles = {person.vehicle}
        if problem.settings.shared_vehicles:
            vehicles = {other.vehicle for other in staff if other.depot == person.depot}
        allowed = [
            index
            for index, care in enumerate(problem.cares)
            if day in care.days
            and problem.may_serve(shift.caregiver, index)
            and overlaps_shift(problem, shift, index)
            and allowed_starts(problem, index, day)
            and not is_too_soon(care, day)
        ]
        for vehicle in sorted(vehicles):
            room = problem.vehicles[vehicle].capacity
            if cares := tuple(care for care in allowed if problem.cares[care].demand <= room):
                yield Package(day, shift.caregiver, shift.turn, vehicle, cares)

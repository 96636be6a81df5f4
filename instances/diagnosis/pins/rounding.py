"""Pins have the tolerance that rotas have: a start may be a rounded one, copied from an export."""

from __future__ import annotations

from dataclasses import replace

from instances.editing import EditablePlan, Visit
from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import Pin

_INCOMPLETE = ("head_count", "with", "partner", "only_after")
"""Rules that pinned visits break merely because others are not pinned."""


def rounded_pins(problem: Problem, loose: bool) -> tuple[Pin, ...]:
    """Each with its rounding. Unless they are `loose`, the search still holds them as written."""
    if all(pin.start is None for pin in problem.pins) or not _has_fractions(problem):
        return problem.pins
    pins = []
    for pin in problem.pins:
        start = pin.start or 0.0
        units = (unit for unit in (1.0, 1 / 60) if abs(start / unit - round(start / unit)) < 1e-6)
        rounding = next(units, 0.0) / 2
        give = max(rounding * loose, TOLERANCE / 2 * (start % 1 > 0))
        pins.append(replace(pin, rounding=rounding, give=give))
    return tuple(pins)


def clash_as_written(problem: Problem) -> bool:
    """Whether the visits whose caregiver and start are pinned break a rule among themselves."""
    visits = {
        Visit(day, pin.care, pin.caregiver, pin.start)
        for pin in problem.pins
        if pin.caregiver is not None and pin.start is not None
        for day in pin.days or problem.cares[pin.care].days
        if pin.days or not problem.has_chosen_days(pin.care)
    }
    if not visits:
        return False
    plan = EditablePlan(problem)
    for visit in sorted(visits):
        plan.insert(visit)
    return any(violation.rule not in _INCOMPLETE for violation in plan.violations())


def _has_fractions(problem: Problem) -> bool:
    """Whether a start can fall between two minutes. Each place is asked for a few drives."""
    places, minutes = range(len(problem.travel)), [problem.step, problem.settings.buffer_minutes]
    drives = {problem.travel.leg(b, a)[1] for a in places for b in (0, a // 2, max(0, a - 1))}
    minutes += [drive / vehicle.speed_factor for vehicle in problem.vehicles for drive in drives]
    minutes += [problem.duration(i, day) for i, c in enumerate(problem.cares) for day in c.days]
    minutes += [pin.start or 0.0 for pin in problem.pins]
    return any(value % 1 > 0 for value in minutes)

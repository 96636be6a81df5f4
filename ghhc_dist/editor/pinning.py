"""Pins for visits as they stand."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace

from instances.editing import EditablePlan
from instances.model.baseline import Task
from instances.model.records import Pin


def with_pins(plan: EditablePlan, tasks: Collection[Task]) -> tuple[Pin, ...]:
    """The plan's pins, and those care-days held to their people and time."""
    added = (
        Pin(care, (day,), visit.caregiver, visit.start)
        for day, care in sorted(tasks)
        for visit in plan.visits(care, day)
    )
    return (*without_pins(plan, tasks), *added)


def without_pins(plan: EditablePlan, tasks: Collection[Task]) -> tuple[Pin, ...]:
    """A pin of several days keeps its others."""
    cares = {care for _, care in tasks}
    pins = []
    for pin in plan.problem.pins:
        if pin.care not in cares:
            pins.append(pin)
        elif days := tuple(day for day in _days(plan, pin) if (day, pin.care) not in tasks):
            pins.append(replace(pin, days=days))
    return tuple(pins)


def _days(plan: EditablePlan, pin: Pin) -> Iterable[int]:
    """A pin with no days holds on those that the care is given."""
    if pin.days or not plan.problem.has_chosen_days(pin.care):
        return pin.days or plan.problem.cares[pin.care].days
    return sorted({visit.day for visit in plan.visits(pin.care)})

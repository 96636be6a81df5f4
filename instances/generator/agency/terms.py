"""What clients ask for and what caregivers offer, drawn such that the rota keeps it all."""

from __future__ import annotations

from dataclasses import replace
from math import ceil

import numpy as np

from instances.generator.agency.crews import MEDICATION, Worker
from instances.generator.agency.needs import (
    BATH,
    BED,
    EARLY,
    HALF_DAYS,
    LATE,
    MORNING,
    Client,
    pick,
)
from instances.generator.agency.rounds import Slot
from instances.model.problem import Problem
from instances.model.records import WORKING_WEEK, Care, Caregiver, Hours, Rate

_QUARTER = 15
_WINDOWS, _WINDOWS_WITH_MEDICATION = (60, 90, 120, 120), (30, 60, 60)
_BATH_WINDOWS = ((570.0, 720.0), (960.0, 1050.0))
_BATH_WEEK = tuple(range(6))
_WAGES, _MEDICATION_BONUS = (12.6, 12.6, 13.2, 13.8), 0.8
_SPARE_SHIFTS = 0.25
"""The chance that someone also offers a half-day that the rota does not use."""
_SPLIT_DAY_MINUTES, _LONG_DAY_MINUTES = 960.0, 780.0


def care_for(
    rng: np.random.Generator, name: str, slot: Slot, client: Client, skills: frozenset[str]
) -> Care:
    """`skills` are those that everyone has who gives it on the rota."""
    call, minutes = slot.call, float(client.minutes[slot.call])
    care = Care(f"{name}-{call.name}", slot.client, minutes, slot.days, caregivers=client.heads)
    if call is BATH:
        (earliest, _), (_, latest) = _BATH_WINDOWS
        care = replace(care, earliest=earliest, latest=latest, windows=_BATH_WINDOWS)
        return replace(care, days=_BATH_WEEK, times_per_week=len(slot.days), min_days_apart=2)
    needed = skills & {MEDICATION} if rng.random() < 0.3 else frozenset()
    width = pick(rng, _WINDOWS_WITH_MEDICATION if needed else _WINDOWS)
    earliest = _QUARTER * ceil((slot.start - width * rng.random()) / _QUARTER)
    earliest = min(earliest, slot.start - slot.start % _QUARTER, call.last + 2 * _QUARTER - width)
    earliest = max(earliest, call.first)
    return replace(
        care,
        earliest=float(earliest),
        latest=float(earliest + width),
        skills=needed,
        max_time_spread=30.0 if call in (MORNING, BED) else 45.0,
    )


def caregiver_for(
    rng: np.random.Generator, name: str, worker: Worker, depot: int, vehicle: int
) -> Caregiver:
    hours = []
    for half, (start, end) in enumerate(HALF_DAYS):
        spare = np.flatnonzero(rng.random(7) < _SPARE_SHIFTS).tolist()
        if days := tuple(sorted({*worker.days[half], *spare})):
            hours.append(Hours(days, start, end, depot, depot))
    works_split_days = set(worker.days[EARLY]) & set(worker.days[LATE])
    return Caregiver(
        name,
        skills=worker.skills,
        depot=depot,
        vehicle=vehicle,
        hours=tuple(hours),
        min_rest_minutes=660.0,
        max_span_minutes=_SPLIT_DAY_MINUTES if works_split_days else _LONG_DAY_MINUTES,
        max_days=5,
        cost_per_hour=round(
            pick(rng, _WAGES) + _MEDICATION_BONUS * (MEDICATION in worker.skills), 2
        ),
        cost_per_shift=3.0,
    )


def with_pay_rules(problem: Problem) -> Problem:
    evenings = Rate(1.08, WORKING_WEEK, start=HALF_DAYS[LATE][0])
    settings = replace(
        problem.settings, commute_paid=False, paid_wait_minutes=20.0, min_shift_minutes=90.0
    )
    return replace(problem, settings=settings, rates=(evenings, Rate(1.15, (5, 6))))


def with_contract(rng: np.random.Generator, person: Caregiver, daily: list[float]) -> Caregiver:
    """Limits above the minutes of work that the rota gives them, and a guarantee below those."""
    guaranteed = 240.0 * (0.8 * sum(daily) // 240) if rng.random() < 0.35 else 0.0
    return replace(
        person,
        max_daily_minutes=max(600.0, 60.0 * ceil(max(daily) / 60)),
        max_weekly_minutes=max(2400.0, 60.0 * ceil(sum(daily) / 60)),
        guaranteed_weekly_minutes=guaranteed,
    )

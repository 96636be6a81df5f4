"""The week as one typical day, on which each crew is one caregiver.

Cares that recur daily are cheapest where every day is alike: their times are steady, and a patient
meets one crew. Inserting them day by day spends each patient's faces at random, and annealing
does not find its way back from that.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean, median_low

import numpy as np

from instances.model.problem import Problem
from instances.model.records import Care, Caregiver, Hours, Patient, Rate
from instances.rules.pay import rate_factor
from operators.decomposition.crews import Crew, crews_for
from operators.encoding.encode import encode
from operators.encoding.model import Model, Rounds

_DAILY = (
    0.7  # of the days for a care to be on the typical one, and of the visits for there to be one
)
_FEWEST_VISITS = 100
_LARGEST_CREW = 6


def rounds_of(problem: Problem, model: Model) -> Rounds | None:
    """None unless most visits recur daily and it takes several people to make a daily one."""
    days = len(problem.days)
    daily = [i for i in range(len(problem.cares)) if problem.times_due(i) >= _DAILY * days]
    visits = sum(problem.times_due(care) for care in daily)
    if days < 3 or visits < max(_FEWEST_VISITS, _DAILY * model.tasks):
        return None
    cares = (problem.cares[care] for care in daily)
    faces = median_low(problem.face_limit(care.patient) // care.caregivers for care in cares)
    crews = crews_for(problem, min(faces, _LARGEST_CREW))
    sizes = [len({shift.caregiver for shift in crew.values()}) for crew in crews]
    if not crews or median_low(sizes) == 1:
        return None
    day = Problem(
        problem.depots,
        tuple(_patient(problem, i, crews, median_low(sizes)) for i in range(len(problem.patients))),
        _cares(problem, daily),
        tuple(_caregiver(problem, crew) for crew in crews),
        problem.vehicles,
        problem.travel,
        replace(problem.settings, fair_share=0.0, shared_vehicles=False, repeats=False),
        rates=tuple(rate for i, crew in enumerate(crews) for rate in _rates(problem, i, crew)),
        objectives=problem.objectives,
    )
    routes = [
        [model.route_index(d, crew[d, band].caregiver, crew[d, band].turn) for d in problem.days]
        for crew in crews
        for band in sorted({band for _, band in crew})
    ]
    return Rounds(encode(_with_enough_faces(day)), np.array(daily), np.array(routes))


def _cares(problem: Problem, daily: list[int]) -> tuple[Care, ...]:
    position: dict[int | None, int] = {care: index for index, care in enumerate(daily)}
    return tuple(
        replace(
            care.on_days((0,)),
            with_care=position.get(care.with_care),
            after=position.get(care.after),
            partner=position.get(care.partner),
        )
        for care in (problem.cares[index] for index in daily)
    )


def _patient(problem: Problem, index: int, crews: list[Crew], size: int) -> Patient:
    patient = problem.patients[index]

    def crews_with(people: frozenset[int]) -> frozenset[int]:
        found = enumerate(crews if people else ())
        return frozenset(i for i, crew in found if people & {s.caregiver for s in crew.values()})

    return replace(
        patient,
        away=(),
        excluded_caregivers=crews_with(patient.excluded_caregivers),
        preferred_caregivers=crews_with(patient.preferred_caregivers),
        max_caregivers=problem.face_limit(index) // size,
    )


def _with_enough_faces(day: Problem) -> Problem:
    least = [patient.max_caregivers or 1 for patient in day.patients]
    for care in day.cares:
        least[care.patient] = max(least[care.patient], care.caregivers)
    pairs = zip(day.patients, least, strict=True)
    return replace(day, patients=tuple(replace(p, max_caregivers=faces) for p, faces in pairs))


def _rates(problem: Problem, index: int, crew: Crew) -> Iterator[Rate]:
    """For each band of hours, the mean of the week's."""
    for band in {band for _, band in crew} if problem.rates else ():
        own = [shift for slot, shift in crew.items() if slot[1] == band]
        factor = fmean(rate_factor(problem, shift) for shift in own)
        yield Rate(factor, (0,), start=max(shift.start for shift in own), caregiver=index)


def _caregiver(problem: Problem, crew: Crew) -> Caregiver:
    """It can do what all of its members can, at their mean price."""
    shifts = Counter(shift.caregiver for shift in crew.values())
    in_a_day = Counter((shift.caregiver, shift.day) for shift in crew.values())
    people = [problem.caregivers[shift.caregiver] for shift in crew.values()]
    hours, minutes = list[Hours](), 0.0
    for band in sorted({band for _, band in crew}):
        own = [shift for slot, shift in crew.items() if slot[1] == band]
        usual = max(own, key=lambda shift: sum(s.caregiver == shift.caregiver for s in own))
        start, end = max(shift.start for shift in own), min(shift.end for shift in own)
        start = max(start, hours[-1].start) if hours else start
        hours.append(Hours((0,), start, max(start, end), usual.depot, usual.end_depot))
        minutes += min(
            min(
                problem.caregivers[shift.caregiver].max_weekly_minutes / shifts[shift.caregiver],
                problem.caregivers[shift.caregiver].max_daily_minutes
                / in_a_day[shift.caregiver, shift.day],
            )
            for shift in own
        )
    guaranteed = sum(problem.caregivers[member].guaranteed_weekly_minutes for member in shifts)
    return replace(
        min(people, key=lambda person: problem.vehicles[person.vehicle].speed_factor),
        hours=tuple(hours),
        skills=frozenset.intersection(*(person.skills for person in people)),
        skill_level=min(person.skill_level for person in people),
        max_daily_minutes=minutes,
        max_weekly_minutes=np.inf,
        max_span_minutes=np.inf,
        max_days_in_row=None,
        back_at=None,
        cost_per_hour=fmean(person.cost_per_hour for person in people),
        cost_per_shift=fmean(person.cost_per_shift for person in people),
        guaranteed_weekly_minutes=guaranteed / len(problem.days),
    )

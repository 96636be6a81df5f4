"""Proofs that every plan leaves something out, though each care could be served by itself."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import ceil, inf

import numpy as np

from instances.diagnosis.drives import Minutes, Places
from instances.diagnosis.faces import Faces
from instances.diagnosis.proofs import Proofs
from instances.diagnosis.reasons import conflicting_cares
from instances.diagnosis.rota import Rota
from instances.diagnosis.wording import counted, face_setting, some_of, time_of_day
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.days import fixed_days
from instances.rules.fit import allowed_starts

_MOST_MOMENTS = 32
"""So many beginnings and ends of a stretch of the day are tried."""
_MARGIN = 1.0
"""Minutes of shortage that rounding cannot explain."""

Demand = Counter[tuple[float, float, float]]
"""The number of visits with each first start, last start and duration."""


def shortages(proofs: Proofs) -> list[str]:
    """A sentence for each. In a replanned week the past may break rules, so fewer proofs hold."""
    problem, clashes = proofs.problem, defaultdict(list)
    for clash in conflicting_cares(problem, proofs):
        clashes[problem.cares[clash.care].id, clash.detail].append(DAYS[clash.day])
    lines = [f"{care} on {', '.join(days)}: {detail}" for (care, detail), days in clashes.items()]
    return lines if problem.past else [*lines, *_faces(proofs), *_hours(proofs)]


def _faces(proofs: Proofs) -> Iterator[str]:
    problem, faces = proofs.problem, Faces(proofs)
    groups: dict[str, dict[str, float]] = defaultdict(dict)
    for index, patient in enumerate(problem.patients):
        if (least := faces.needed_beyond_limit(index)) is not None:
            groups[face_setting(problem, index) if least < inf else ""][patient.id] = least
    for setting, needs in groups.items():
        lead = f"No plan serves all the cares of {counted(len(needs), 'patient')}"
        if not setting:
            yield (
                f"{lead} ({some_of(needs)}): those who may give them cannot cover all the days "
                "and times, however many faces are allowed. Add a caregiver."
            )
            continue
        ranked = sorted(needs, key=lambda name: -needs[name])
        cases = some_of(f"{name} needs {needs[name]}" for name in ranked)
        yield (
            f"{lead}, who must see more caregivers than is allowed: {cases}. "
            f"Raise {setting} to at least {needs[ranked[0]]}."
        )


def _hours(proofs: Proofs) -> Iterator[str]:
    """For all caregivers and for those with each skill: more care is due than they can give."""
    problem, rota = proofs.problem, proofs.screen.rota
    for skill, days in sorted(_demands(proofs).items()):
        staff = [who for who, p in enumerate(problem.caregivers) if not skill or skill in p.skills]
        rows = np.flatnonzero(np.isin(rota.people, staff))
        if skill and len(staff) == len(problem.caregivers):
            continue
        short = defaultdict(list)
        for day, demand in sorted(days.items()):
            if found := _worst_stretch(problem, rota, rows[rota.works_on(day, rows)], demand):
                short[found].append(DAYS[day])
        care = f"care that needs {skill}" if skill else "care"
        for (opens, closes, needed, supply), names in short.items():
            until = f"to {time_of_day(closes)}" if closes < inf else "on"
            yield (
                f"No plan serves all of {', '.join(names)}: from {time_of_day(opens)} {until} "
                f"there are {needed:,.0f} minutes of {care}, and the shifts hold {supply:,.0f}. "
                "Add a shift then, or widen windows."
            )
        needed = sum(key[-1] * count for demand in days.values() for key, count in demand.items())
        supply = sum(problem.caregivers[who].most_minutes for who in staff)
        if not short and needed > supply + _MARGIN:
            yield (
                f"No plan serves the whole week: there are {needed:,.0f} minutes of {care}, and "
                f"the limits on hours and days allow {supply:,.0f}. Add a caregiver."
            )


def _demands(proofs: Proofs) -> dict[str, dict[int, Demand]]:
    """By skill and day, what is required and not impossible. The empty skill has all of it."""
    problem = proofs.problem
    found: dict[str, dict[int, Demand]] = defaultdict(lambda: defaultdict(Counter))
    for index, care in enumerate(problem.cares):
        for day in fixed_days(problem, index):
            if not (problem.is_optional(index, day) or proofs.why_impossible(index, day)):
                starts = allowed_starts(problem, index, day)
                visit = starts[0][0], starts[-1][1], problem.duration(index, day)
                for skill in {"", *care.skills, *problem.patients[care.patient].requires}:
                    found[skill][day][visit] += care.caregivers
    return found


def _worst_stretch(
    problem: Problem, rota: Rota, rows: Places, demand: Demand
) -> tuple[float, float, float, float] | None:
    """Its ends, the care that must fall within it, and the less that those shifts could give."""
    (first, last, duration), count = np.array(list(demand)).T, np.array(list(demand.values()))
    daily = np.array([person.minutes_left(0.0) for person in problem.caregivers], float)
    owners, starts, ends = rota.people[rows], rota.starts[rows], rota.ends[rows]
    is_rigid = last < first + duration
    closings = _moments(last + duration, (first + duration)[is_rigid])[:, None]
    worst, most_short = None, _MARGIN
    for opens in _moments(first, last[is_rigid]):
        closes = closings[closings[:, 0] > opens]
        with np.errstate(invalid="ignore"):  # no end less no end, which `fmin` passes over
            inside = np.fmin(np.minimum(duration, first + duration - opens), closes - last)
        needed = np.minimum(inside, closes - opens).clip(min=0) @ count
        on_shift = (np.minimum(ends, closes) - np.maximum(starts, opens)).clip(min=0)
        for end, need, minutes in zip(closes[:, 0], needed, on_shift, strict=True):
            supply = np.minimum(np.bincount(owners, minutes, len(daily)), daily).sum()
            if need - supply > most_short + _MARGIN * (worst is not None):
                worst, most_short = (float(opens), float(end), need, supply), need - supply
    return worst


def _moments(*candidates: Minutes) -> Minutes:
    """Some of them, evenly, with the first and the last."""
    moments = np.unique(np.concatenate(candidates))
    return np.union1d(moments[:: ceil(len(moments) / _MOST_MOMENTS)], moments[-1:])

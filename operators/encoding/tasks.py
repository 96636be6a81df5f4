"""Cares as visits and units, with their windows, their weights and their choices of day."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.diagnosis.reasons import impossible_cares
from instances.model.baseline import Task
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY
from instances.rules.days import fixed_days
from instances.rules.lags import start_lags
from operators.encoding import layout
from operators.encoding.assignment import AssignmentCosts
from operators.encoding.day_sets import NONE_BARRED, BarredDays
from operators.encoding.grouping import (
    Job,
    Unit,
    is_chained,
    is_tight,
    is_whole,
    jobs_on,
    offsets_in,
)
from operators.encoding.layout import NOWHERE
from operators.encoding.model import Arrays, table_from_rows

_EXACT_SUMS = 2.0**50
_CLEARANCE = 0.01  # minutes by which a late start stays short of the next window
Limits = tuple[float, float, float]
"""A `layout.Window`."""


class Tasks:
    """Cares that are proven impossible are left out, so that no search time goes to them."""

    def __init__(
        self, problem: Problem, costs: AssignmentCosts, position: NDArray[np.int64]
    ) -> None:
        self._problem, self._costs, self._weights = problem, costs, _weights(problem)
        self._visits: list[dict[str, Any]] = []
        self._units: list[dict[str, Any]] = []
        self._windows: list[Limits] = []
        self._choices: dict[int, list[int]] = defaultdict(list)
        self._day_spans = [0]
        self.closes: list[float] = []
        """For each visit, the time from which lateness is paid."""
        self.leads: dict[Task, int] = {}
        left_out = _left_out(problem)
        by_place = sorted(range(len(problem.cares)), key=lambda c: position[problem.place_of(c)])
        for slot, day in enumerate(problem.days):
            due = [c for c in by_place if day in problem.cares[c].days and (day, c) not in left_out]
            for job in jobs_on(problem, day, due, costs):
                self._add_job(slot, day, job)
            self._day_spans.append(len(self._visits))

    def arrays(self, barred: BarredDays) -> Arrays:
        problem = self._problem
        choices = self._list_choices(barred)
        visits = table_from_rows(layout.Visit, self._visits)
        lead_of = np.full((len(problem.days), len(problem.cares)), NOWHERE, np.int32)
        lead_of[visits["day"], visits["care"]] = visits["lead"]
        return {
            "visits": visits,
            "units": table_from_rows(layout.Unit, self._units),
            "windows": np.array(self._windows, layout.Window.dtype),
            "choices": np.array(choices, np.uint32),
            "lead_of": lead_of,
            "day_spans": np.array(self._day_spans, np.int32),
        }

    def _add_job(self, slot: int, day: int, job: Job) -> None:
        problem, job_first = self._problem, len(self._units)
        shared = {"job_first": job_first, "job_end": job_first + len(job)}
        shared |= {"tight": is_tight(problem, job), "chained": is_chained(problem, job)}
        first_visit = len(self._visits)
        for unit in job:
            first, windows = len(self._visits), _windows_of(problem, day, unit)
            for member, care in enumerate(unit):
                self._add_task(slot, day, unit, care, [limits[member] for limits in windows])
            optional = all(problem.is_optional(care, day) for care in unit)
            chosen = problem.has_chosen_days(unit[0])
            if chosen:
                self._choices[min(unit)].append(len(self._units))
            record = {
                "first": first,
                "end": len(self._visits),
                "remoteness": problem.travel.leg(0, problem.place_of(unit[0]))[0],
                "plain": len(windows) == 1 and not (optional or chosen or shared["chained"]),
                "optional": optional,
                "whole": is_whole(problem, day, unit),
                "may_move": chosen and not any(day in fixed_days(problem, care) for care in unit),
                "windows": len(windows),
            }
            self._units.append(_NO_CHOICE | shared | record)
        for visit in self._visits[first_visit:] if shared["chained"] else ():
            follower = problem.cares[visit["care"]]
            if follower.only_after and follower.after is not None:
                needed = self.leads.get((day, follower.after), NOWHERE)
                if needed != NOWHERE and self._visits[needed]["unit"] != visit["unit"]:
                    visit["needs"] = needed

    def _add_task(self, slot: int, day: int, unit: Unit, index: int, windows: list[Limits]) -> None:
        problem, care = self._problem, self._problem.cares[index]
        lead = self.leads[day, index] = len(self._visits)
        pin, (least, most) = problem.pinned(index, day), offsets_in(problem, day, unit, index)
        low, high = windows[0][0], windows[-1][1]
        for lag in start_lags(problem, (day, index)):
            low, high = max(low, lag.least), min(high, lag.most)
        visit = {
            "open": low,
            "deadline": high,
            "duration": problem.duration(index, day),
            "late_price": (problem.settings.lateness_weight or 0.0) / care.caregivers,
            "promised": NOWHERE,
            "weight": 0.0,
            "least": least,
            "most": most,
            "care": index,
            "lead": lead,
            "copies": care.caregivers,
            "unit": len(self._units),
            "patient": care.patient,
            "day": slot,
            "first_window": len(self._windows) if len(windows) > 1 else NOWHERE,
            "needs": NOWHERE,
            "midnight": day * MINUTES_A_DAY,
            "refund": 0.0,
        }
        self._windows += windows if len(windows) > 1 else ()
        rows = [self._costs.only(index, who) for who in sorted(pin.caregivers if pin else ())]
        rows += [self._costs.of_care[index]] * (care.caregivers - len(rows))
        self._visits += [visit | {"row": row} for row in rows[: care.caregivers]]
        self.closes += [windows[0][2]] * care.caregivers
        self._visits[lead]["refund"] = care.unserved_cost or 0.0
        self._visits[lead]["weight"] = self._weights.get(_urgency(problem, index, day), 0.0)

    def _list_choices(self, barred: BarredDays) -> list[int]:
        problem, choices = self._problem, list[int]()
        for care, units in self._choices.items():
            days = problem.cares[care].days
            done = sum((day, care) in problem.past.durations for day in days) if problem.past else 0
            fixed = sum(not self._units[unit]["may_move"] for unit in units)
            for unit in units:
                self._units[unit] |= {
                    "choice_first": len(choices),
                    "choice_end": len(choices) + len(units),
                    "times": max(0, problem.times_due(care) - done - fixed),
                    "barred": barred.of_care(care),
                    "patterned": bool(problem.cares[care].day_patterns)
                    and problem.times_due(care) > 1,
                }
            choices += units
        return choices


_NO_CHOICE: dict[str, Any] = dict.fromkeys(("choice_first", "choice_end", "times", "patterned"), 0)
_NO_CHOICE["barred"] = NONE_BARRED


def _left_out(problem: Problem) -> set[Task]:
    """What is impossible or settled, and what cannot be served without that."""
    done = set(problem.past.durations if problem.past else ())
    out = {(task.day, task.care) for task in impossible_cares(problem)}
    out.update(problem.baseline.settled if problem.baseline else ())
    dependents: dict[int, list[int]] = defaultdict(list)
    for index, care in enumerate(problem.cares):
        for other in (care.with_care, care.partner):
            if other is not None:
                dependents[other].append(index)
                dependents[index].append(other)
        if care.only_after and care.after is not None:
            dependents[care.after].append(index)
    missing = [task for task in out - done if task[0] in problem.cares[task[1]].days]
    for day, index in missing:
        for other in dependents[index]:
            if day in problem.cares[other].days and (day, other) not in out:
                out.add((day, other))
                missing.append((day, other))
    return out


def _urgency(problem: Problem, care: int, day: int) -> tuple[bool, int] | None:
    """A pin outranks every priority, and an optional care has only its price."""
    if problem.is_optional(care, day):
        return None
    return problem.pinned(care, day) is not None, problem.cares[care].priority


def _weights(problem: Problem) -> dict[tuple[bool, int] | None, float]:
    """Each urgency outweighs all lower cares together, as far as exact sums allow."""
    levels = (
        _urgency(problem, i, day) for i, care in enumerate(problem.cares) for day in care.days
    )
    tasks = Counter(filter(None, levels))
    widest_step = int((_EXACT_SUMS / max(1, tasks.total())) ** (1 / max(1, len(tasks) - 1)))
    weights: dict[tuple[bool, int] | None, float] = {}
    weight, below = 1, 0
    for level in sorted(tasks):
        weights[level] = float(weight)
        below += weight * tasks[level]
        weight = min(below + 1, max(weight * widest_step, weight + 1))
    return weights


def _own_windows(problem: Problem, care: int, day: int) -> list[Limits]:
    windows = problem.windows(care, day)
    if problem.settings.lateness_weight is None:
        return [(first, last, inf) for first, last in windows]
    ends = [*(first - _CLEARANCE for first, _ in windows[1:]), inf]
    return [(first, end, last) for (first, last), end in zip(windows, ends, strict=True)]


def _windows_of(problem: Problem, day: int, unit: Unit) -> list[Sequence[Limits]]:
    """Each way to give every care of the unit one of its windows, in the order of the day."""
    own = [_own_windows(problem, care, day) for care in unit]
    groups = problem.start_groups[day]

    def agree(one: int, pick: int, other: int, other_pick: int) -> bool:
        (low, high, _), (other_low, other_high, _) = own[one][pick], own[other][other_pick]
        if groups[unit[one]] == groups[unit[other]] and max(low, other_low) > min(high, other_high):
            return False
        return problem.partners.get(unit[one]) != unit[other] or pick == other_pick

    ways: list[tuple[int, ...]] = [()]
    for member, windows in enumerate(own):
        ways = [
            (*way, pick)
            for way in ways
            for pick in range(len(windows))
            if all(agree(member, pick, *earlier) for earlier in enumerate(way))
        ]
    ways = ways or [(0,) * len(unit)]  # they cannot meet, as the search will find
    return [[windows[pick] for windows, pick in zip(own, way, strict=True)] for way in ways]

"""Pins that one care, two linked cares or one patient cannot all have."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product

from instances.diagnosis.pins.visits import (
    PinnedVisit,
    free_starts,
    grouped,
    is_certain,
    pinned_starts,
)
from instances.diagnosis.proofs import Proofs
from instances.diagnosis.wording import LIMITS
from instances.errors import Fault
from instances.io.sheets.cells import clock_text, days_text
from instances.model.baseline import Task
from instances.model.plan import TOLERANCE
from instances.model.problem import Pinned, Problem
from instances.model.records import DAYS, Window
from instances.rules.days import choice_rule, fixed_days, full_weeks, may_have
from instances.rules.events import Lag
from instances.rules.lags import care_lags, partner_starts

_MOVE_IT = "Move the pin, or change the other care's pin or window."

ByTask = Mapping[Task, list[PinnedVisit]]


def care_faults(problem: Problem, visits: list[PinnedVisit]) -> Iterator[Fault]:
    for of_care in grouped(visits, lambda visit: visit.care).values():
        yield from _chosen_days(problem, of_care)
    by_task = grouped(visits, lambda visit: visit.task)
    for of_task in by_task.values():
        yield from _one_visit(problem, of_task)
        yield from _companions(problem, of_task[0].task, by_task)
    for cares in dict.fromkeys(problem.households[care] for _, care in by_task):
        for lag in care_lags(problem, [(d, c) for c in cares for d in problem.cares[c].days]):
            yield from _lag_faults(problem, lag, by_task)
    for patient, at_home in grouped(visits, lambda v: problem.cares[v.care].patient).items():
        yield from _faces(problem, patient, at_home)


def _one_visit(problem: Problem, visits: list[PinnedVisit]) -> Iterator[Fault]:
    care = problem.cares[visits[0].care]
    timed = [(visit, visit.start) for visit in visits if visit.start is not None]
    for visit, start in timed:
        if abs(start - timed[0][1]) > max(visit.rounding, timed[0][0].rounding) + TOLERANCE:
            cause = f"differs from {clock_text(timed[0][1])}, the start of {timed[0][0].label}"
            yield visit.record.fault("start", cause, "Keep one of them.")
    people = grouped((v for v in visits if v.caregiver is not None), lambda v: v.caregiver)
    for visit, *_ in list(people.values())[care.caregivers :]:
        first = next(iter(people.values()))[0]
        cause = f"is one caregiver too many for {first.label}, which takes {care.caregivers}"
        yield visit.record.fault("caregiver_id", cause, "Delete a pin, or raise caregivers.")


def _chosen_days(problem: Problem, visits: list[PinnedVisit]) -> Iterator[Fault]:
    """Cares joined by `with` or `partner` share their days, and so their pinned days."""
    care, record = visits[0].care, problem.cares[visits[0].care]
    naming = [visit.record for visit in visits if "days" in visit.record.values]
    if not (naming and problem.has_chosen_days(care)):
        return
    joined = {care, *problem.starting_with(care, record.days[0])}
    joined |= {problem.partners.get(other, other) for other in joined}
    if any(other > care and fixed_days(problem, other) for other in joined):
        return  # that care's pins are judged with these
    fixed = {day for other in joined for day in fixed_days(problem, other) if day in record.days}
    if all(visit.is_whole for visit in visits):
        can_be_kept = len(fixed) <= problem.times_due(care) and may_have(problem, care, fixed)
    else:
        can_be_kept = any(fixed <= set(days) for days in full_weeks(problem, care))
    if not can_be_kept:
        rule = choice_rule(record)
        cause = f"holds {record.id!r} to {days_text(fixed)}, which cannot be kept with {rule}"
        yield naming[-1].fault("days", cause, "Pin fewer days, or other ones.")


def _companions(problem: Problem, task: Task, by_task: ByTask) -> Iterator[Fault]:
    """Cares that start together, and partners, share no caregiver. Partners share a window."""
    day, care = task
    partner, rounding = problem.partners.get(care), (problem.pinned(care, day) or Pinned()).rounding
    for other in problem.starting_with(care, day) + ([] if partner is None else [partner]):
        for one, two in product(by_task.get((day, other), ()), by_task[task]):
            if one.record.row > two.record.row or not (one.is_certain or two.is_certain):
                continue
            if one.caregiver is not None and one.caregiver == two.caregiver:
                cause = f"also has {one.label}, and the two cares need different caregivers"
                yield two.record.fault("caregiver_id", cause, "Change one of the pins.")
            if other == partner and one.start is not None and two.start is not None:
                first, last = partner_starts(problem, task, one.start + rounding, 2 * TOLERANCE)
                if not first - TOLERANCE - rounding <= two.start <= last + rounding:
                    cause = f"and {one.label} put two partners in different windows"
                    yield two.record.fault("start", cause, _MOVE_IT)


def _lag_faults(problem: Problem, lag: Lag, by_task: ByTask) -> Iterator[Fault]:
    """Where it is the pins that keep a lag from holding, and both of its cares are to be served."""
    assert lag.first
    tasks = lag.first.task, lag.second.task
    pinned = [visit for task in tasks for visit in by_task.get(task, ()) if visit.is_certain]
    timed = sorted((v for v in pinned if v.start is not None), key=lambda v: v.record.row)
    is_required = lag.rule == "with" or all(
        task in by_task and is_certain(problem, task) for task in tasks
    )

    def holds(starts: Callable[[Problem, Task], Sequence[Window]]) -> bool:
        ranges = product(*(starts(problem, task) for task in tasks))
        return any(lag.missed_by(*pair) <= TOLERANCE for pair in ranges)

    may_shut_out = all(visit.is_whole for visit in timed)
    if lag.rule == "after" and not (is_required or may_shut_out or holds(pinned_starts)):
        is_required = all(_would_be_served(problem, task) for task in tasks)
    if not (timed and is_required) or holds(pinned_starts) or not holds(free_starts):
        return
    blamed, (first, second) = timed[-1], (repr(problem.cares[care].id) for _, care in tasks)
    other = next((visit.label for visit in pinned if visit.task != blamed.task), "")
    day = DAYS[blamed.day]
    if lag.rule == "overlap":
        cause = f"on {day} overlaps {other}, a care of the same patient"
        yield blamed.record.fault("start", cause, "Move a pin, or link the cares by `with`.")
    elif lag.rule == "with":
        cause = f"keeps {first} and {second} on {day} from starting together, as `with` asks"
        yield blamed.record.fault("start", cause, _MOVE_IT)
    elif lag.rule == "after":
        cause = f"keeps {second} from following {first} on {day} at the gap that it asks for"
        yield blamed.record.fault("start", cause, _MOVE_IT)
    else:
        setting = LIMITS[lag.rule].setting
        cause = f"is over {setting}, {lag.most:g} minutes, from {other}"
        yield blamed.record.fault("start", cause, f"Change a pin, or raise {setting}.")


def _would_be_served(problem: Problem, task: Task) -> bool:
    """A pin is not at fault for shutting out what may be left out, or what nobody can give."""
    day, care = task
    is_due = is_certain(problem, task) and not problem.is_optional(care, day)
    return is_due and Proofs(problem).why_impossible(care, day) is None


def _faces(problem: Problem, patient: int, visits: list[PinnedVisit]) -> Iterator[Fault]:
    # A pin with no days holds on whichever are chosen, so its caregiver comes in any case.
    met: dict[int, PinnedVisit] = {}
    name, limit = problem.patients[patient].id, problem.face_limit(patient)
    for visit in visits:
        if visit.caregiver is None or visit.caregiver in met:
            continue
        met[visit.caregiver] = visit
        who, first = next(iter(met.items()))
        if len(met) > limit:
            cause = f"makes {len(met)} caregivers pinned to {name!r}, who may see {limit}"
            advice = "Pin fewer people, or raise the patient's max_caregivers."
            yield visit.record.fault("caregiver_id", cause, advice)
        staff = problem.caregivers
        if problem.has_teams and staff[who].team != staff[visit.caregiver].team:
            cause = f"is in another team than {staff[who].id!r}, who has {first.label}"
            yield visit.record.fault("caregiver_id", cause, "A patient stays with one team.")

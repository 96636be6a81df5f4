"""What gets better and what gets worse from one plan to another, as plain data."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ghhc_dist.plans.differences import START
from ghhc_dist.plans.effects import wording
from ghhc_dist.plans.effects.measures import Measure, measures
from ghhc_dist.plans.effects.people import (
    CaregiverEffect,
    PatientEffect,
    caregiver_effects,
    patient_effects,
)
from ghhc_dist.runs.plans import plan_of, problem_of, rows_of, start_plan_of
from ghhc_dist.runs.tables import RunTables
from instances.model.plan import Plan
from instances.model.problem import Problem


@dataclass(frozen=True)
class Effects:
    """`dataclasses.asdict` makes it ready for JSON."""

    verdict: str
    """It follows a subject, such as "This plan"."""
    measures: list[Measure]
    caregivers: list[CaregiverEffect]
    patients: list[PatientEffect]
    worse: list[str]
    """Sentences on who is worse off. What is worse for the whole team is in `measures`."""
    already: list[str]
    """Sentences on the faults of the starting plan."""


def effects(problem: Problem, before: Plan, after: Plan, *, simulated: bool = True) -> Effects:
    """Punctuality is `simulated` with the defaults of `simulate`, which takes most of the time."""
    staff = caregiver_effects(problem, before, after)
    patients = patient_effects(problem, before, after)
    found = measures(problem, (before, after), staff, simulated)
    by_key = {measure.key: measure for measure in found}
    worse = [*wording.worse_for_caregivers(problem, staff), *wording.worse_for_patients(patients)]
    already = list(wording.faults_before(problem, before, by_key))
    return Effects(wording.verdict(problem, by_key), found, staff, patients, worse, already)


def effects_of(result: RunTables, solution_id: int, *, simulated: bool = True) -> Effects | None:
    """Of one of a run's plans. None if the run holds no starting plan."""
    problem = problem_of(result)
    if result.comparison is None or (start := start_plan_of(result, problem)) is None:
        return None
    found = effects(problem, start, plan_of(result, problem, solution_id), simulated=simulated)
    if (then := rows_of(result.comparison, START)[0]["money_when_run"]) is None:
        return found
    caveat = wording.on_its_own_instance(problem, found.measures[0], then)
    return replace(found, verdict=f"{found.verdict} {caveat}")

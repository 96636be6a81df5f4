"""Who is idle or short of the fair share in a plan, and why."""

from __future__ import annotations

from dataclasses import dataclass

from ghhc_dist.runs.front import SAME
from ghhc_dist.runs.plans import problem_of, rows_of
from ghhc_dist.runs.tables import RunTables
from instances.model.problem import Problem
from instances.rules.fit import overlaps_shift


@dataclass(frozen=True)
class Underused:
    caregiver_id: str
    utilisation: float
    idle: bool
    cause: str


def underused(
    result: RunTables, solution_id: int, problem: Problem | None = None
) -> list[Underused]:
    problem = problem or problem_of(result)
    positions = {person.id: index for index, person in enumerate(problem.caregivers)}
    working = {row["caregiver_id"] for row in rows_of(result.routes, solution_id)}
    found = []
    for row in rows_of(result.workloads, solution_id):
        name, used, shortfall = row["caregiver_id"], row["utilisation"], row["fair_share_shortfall"]
        if name not in working or shortfall > SAME:
            cause = _cause(problem, positions[name], used + shortfall, result.ended != "adopted")
            found.append(Underused(name, used, name not in working, cause))
    return found


def _cause(problem: Problem, caregiver: int, share: float, searched: bool) -> str:
    if not problem.contract_minutes[caregiver]:
        return "they have no shift, or no hours, this week"
    qualified = [i for i in range(len(problem.cares)) if problem.may_serve(caregiver, i)]
    if not qualified:
        return "skills, level, team or patients' wishes rule out every care"
    needed, open_to_them = share * problem.contract_minutes[caregiver], list[float]()
    for care in qualified:
        open_to_them += _open(problem, caregiver, care)
        if open_to_them and sum(open_to_them) >= needed:
            break  # the rest cannot change the answer, and a large week has thousands
    if not open_to_them:
        return "no care that they may give falls within their days and shift" + (
            " without being pinned to others" if problem.pins else ""
        )
    if not searched:
        return "they could work more than the plan gives them"
    if problem.settings.fair_share == 0:
        return "the search found no gain in sending them out; set fair_share to spread the work"
    if sum(open_to_them) < needed:
        return (
            f"all the cares open to them last {sum(open_to_them):,.0f} minutes, "
            f"and the fair share is {needed:,.0f} minutes of work"
        )
    return (
        f"the search found no plan that gives them {share:.1%}, "
        "and it adds no driving only to look fair"
    )


def _open(problem: Problem, caregiver: int, care: int) -> list[float]:
    """The durations of as many of the care's days as could fall within their shifts."""
    days = [
        day
        for day in problem.cares[care].days
        if any(overlaps_shift(problem, shift, care) for shift in problem.shifts_on(day, caregiver))
        and not _is_pinned_to_others(problem, caregiver, care, day)
    ]
    return [problem.duration(care, day) for day in days[: problem.times_due(care)]]


def _is_pinned_to_others(problem: Problem, caregiver: int, care: int, day: int) -> bool:
    pin = problem.pinned(care, day)
    return pin is not None and len(pin.caregivers - {caregiver}) >= problem.cares[care].caregivers

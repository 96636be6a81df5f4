"""The one plan that a user gives, to adopt or to start from: a plan file, or a run's."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import groupby
from pathlib import Path

from ghhc_dist.checker import Violation, violations
from ghhc_dist.errors import OptionError
from ghhc_dist.inputs.instance import PathLike
from ghhc_dist.plans.reading import PlanFile, plan_of_run, read_plan_file
from ghhc_dist.plans.reading.entries import Entry
from ghhc_dist.plans.reading.lines import Line
from ghhc_dist.runs.plans import rows_of
from ghhc_dist.runs.result import Result, load_run
from ghhc_dist.runs.schemas import Row
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS


@dataclass(frozen=True)
class GivenPlan:
    plan: Plan
    breaches: list[Row]
    """As in the table of that name, in the order of the file."""
    warnings: tuple[str, ...]
    money_when_run: float | None = None
    """Of a plan from a run: what it cost on that run's instance."""


def given_plan(problem: Problem, source: Result | PathLike, solution: int | None) -> GivenPlan:
    """Of a run, the recommended plan unless `solution` names another. Warnings are logged too."""
    source = opened_if_run(source)
    if isinstance(source, Result):
        ids = source.front["solution_id"].to_pylist()
        chosen = _chosen(ids, source.recommended if solution is None else solution)
        read = plan_of_run(problem, source, chosen)
        (plan,), money = read.plans.values(), rows_of(source.front, chosen)[0]["money"]
    else:
        read = read_plan_file(problem, Path(source))
        chosen = _chosen(list(read.plans), solution)
        plan, money = read.plans[chosen], None
        read = replace(
            read,
            misstated=[found for found in read.misstated if found.solution_id == chosen],
            visits=[entry for entry in read.visits if entry.solution_id == chosen],
        )
    for warning in read.warnings:
        logging.getLogger("ghhc").warning("Warning: %s", warning)
    return GivenPlan(plan, _breaches(problem, plan, read), tuple(read.warnings), money)


def judged(problem: Problem, plan: Plan) -> GivenPlan:
    """A plan that came from no file."""
    return GivenPlan(
        plan, [asdict(one) | {"solution_id": 1} for one in violations(problem, plan)], ()
    )


def opened_if_run(source: Result | PathLike) -> Result | PathLike:
    """Any other folder that holds a plan is one of calendars."""
    if isinstance(source, Result) or not (folder := Path(source)).is_dir():
        return source
    holds_a_run = (folder / "run.parquet").exists() or not any(folder.glob("*.ics"))
    return load_run(source) if holds_a_run else source


def _chosen(ids: Sequence[int], solution: int | None) -> int:
    if solution is None and len(ids) == 1:
        return ids[0]
    if solution is None or solution not in ids:
        cause = (
            "the file holds several plans" if solution is None else f"there is no plan {solution!r}"
        )
        raise OptionError(f"{cause}; choose one from {ids[0]} to {ids[-1]}")
    return solution


def _breaches(problem: Problem, plan: Plan, read: PlanFile) -> list[Row]:
    found = [*violations(problem, plan), *read.misstated]
    about = _lines_by_subject(problem, read.visits) if found else {}
    rows = []
    for breach in found:
        lines = about.get(_subject(problem, breach), [])
        place = min((line.position for line in lines), default=len(read.visits))
        rows.append((place, asdict(breach) | {"solution_id": 1, "rows": _listed(lines)}))
    return [row for _, row in sorted(rows, key=lambda row: row[0])]


def _subject(problem: Problem, breach: Violation) -> object:
    if breach.day or breach.caregiver_id or breach.care_id:
        return breach.day, breach.caregiver_id, breach.care_id
    # A breach of continuity has no field for its patient, and opens with their id.
    named = (one.id for one in problem.patients if breach.message.startswith(f"{one.id} "))
    return max(named, key=len, default=None)


def _lines_by_subject(problem: Problem, visits: Sequence[Entry]) -> dict[object, list[Line]]:
    lines: dict[object, list[Line]] = defaultdict(list)
    for entry in visits:
        care, who = problem.cares[entry.care], problem.caregivers[entry.caregiver].id
        lines[problem.patients[care.patient].id].append(entry.line)
        for day in (DAYS[entry.day], None):
            for subject in ((who, care.id), (who, None), (None, care.id)):
                lines[day, *subject].append(entry.line)
    return lines


def _listed(lines: Sequence[Line]) -> str | None:
    """Such as "4-6, 9". Where the plan is more than one table, each part is named."""
    parts = []
    for part, own in groupby(lines, lambda line: line.part):
        numbers = sorted({line.number for line in own if line.number})
        spans = [list(run) for _, run in groupby(enumerate(numbers), lambda at: at[1] - at[0])]
        text = ", ".join(f"{s[0][1]}-{s[-1][1]}" if s[1:] else str(s[0][1]) for s in spans)
        parts.append(f"{part}, row {text}" if part and text else part or text)
    return "; ".join(parts) or None

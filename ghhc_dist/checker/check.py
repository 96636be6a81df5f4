"""`check`: an instance by itself, or plans against it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa

from ghhc_dist.checker import Violation, violations
from ghhc_dist.inputs.instance import Instance, PathLike, as_stored
from ghhc_dist.inputs.weeks import Week
from ghhc_dist.plans.given import opened_if_run
from ghhc_dist.plans.reading import read_plan_file
from ghhc_dist.replanning.situation import as_lived, instance_after
from ghhc_dist.runs.audit import misstatements
from ghhc_dist.runs.dating import instance_beside
from ghhc_dist.runs.plans import plans_of, with_start_of
from ghhc_dist.runs.replan_record import record_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.rows import figures
from ghhc_dist.runs.schemas import SCHEMAS
from instances.checker.routes import is_timed
from instances.diagnosis.cautions import caution_lines
from instances.diagnosis.proofs import Proofs
from instances.diagnosis.reasons import certainly_unserved
from instances.diagnosis.shortages import shortages
from instances.model.plan import Plan
from instances.model.records import DAYS
from instances.rules.guards import overstepped
from instances.rules.score import score

_FRONT = SCHEMAS["front"]
_PLANS = pa.schema(
    [
        *list(_FRONT)[: _FRONT.get_field_index("balance_status")],
        ("violations", pa.int64()),
        *map(_FRONT.field, ("paid_minutes", "waiting_minutes", "money", "penalties")),
    ]
)
_IMPOSSIBLE = pa.schema(list(SCHEMAS["unserved"])[1:])


@dataclass(frozen=True, eq=False)
class CheckReport:
    """What `check` found.

    Attributes:
        warnings: Doubts about the input, and proofs that no plan serves all of some cares.
        impossible: The care-days that no plan can serve: `day`, `care_id`, `reason`, `detail`.
        plans: Each plan's figures, worked out afresh, and its number of `violations`.
        cautions: Short rests, long days and follow-ups without their first care, which break no
            rule. They are those of a run's recommended plan, or of a file's first.
    """

    fingerprint: str
    counts: dict[str, int]
    warnings: tuple[str, ...]
    impossible: pa.Table
    plans: pa.Table
    violations: tuple[Violation, ...]
    cautions: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether no rule is broken. An unserved care breaks none."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok


def check(
    instance: Instance | PathLike,
    plans: Result | PathLike | None = None,
    *,
    continuity: bool = True,
    week: Week | None = None,
) -> CheckReport:
    """Check an instance, and with it a result, a run's folder, or a file of visits.

    A run is judged with or without continuity, as it was solved, and the figures in its tables
    are held to those that its visits give. Input that cannot be read raises `InputError`.
    """
    instance, plans = read_together(instance, plans, week=week)
    if isinstance(plans, Result):
        instance = as_stored(instance, plans.instance.fingerprint)
    problem = instance.problem if continuity else instance.problem.without_continuity()
    warnings = list(instance.warnings)

    found: dict[int, Plan] = {}
    misstated: list[Violation] = []
    if isinstance(plans, Result):
        if plans.run["continuity"][0].as_py() is False and problem.settings.continuity:
            problem = problem.without_continuity()
            warnings.append("The run was solved without continuity, and is judged that way.")
        given = instance
        if record_of(plans):
            problem = as_lived(problem, plans)
            given = Instance(replace(problem, settings=instance.problem.settings))
        if plans.instance.fingerprint != given.fingerprint:
            warnings.append("The run was solved for another instance: the fingerprints differ.")
        else:
            problem = with_start_of(plans, problem)
        found = plans_of(plans, problem)
    elif plans is not None:
        file = read_plan_file(problem, Path(plans))
        found, misstated = file.plans, file.misstated
        warnings.extend(file.warnings)

    proofs = Proofs(problem)
    warnings.extend(shortages(proofs))
    scores = {solution_id: score(problem, plan) for solution_id, plan in found.items()}
    broken = [
        replace(violation, solution_id=solution_id)
        for solution_id, plan in found.items()
        for violation in violations(problem, plan)
    ] + misstated
    for solution_id, plan in found.items():
        for one in overstepped(problem, plan):
            if problem.remit:  # elsewhere an absence may have forced it
                broken.append(Violation(one.guard, None, None, None, one.message, solution_id))
            else:
                warnings.append(f"In plan {solution_id}, {one.guard} gave way: {one.message}.")
    if isinstance(plans, Result):
        broken.extend(misstatements(problem, plans, found, scores))
    tally = Counter(violation.solution_id for violation in broken)
    rows = [{"solution_id": i, **figures(scores[i]), "violations": tally[i]} for i in scores]
    shown = found.get(plans.recommended if isinstance(plans, Result) else min(found, default=0), ())
    return CheckReport(
        instance.fingerprint,
        instance.counts,
        tuple(warnings),
        _impossible(proofs),
        pa.Table.from_pylist(rows, schema=_PLANS),
        tuple(broken),
        tuple(caution_lines(problem, tuple(filter(is_timed, shown)))),
    )


def read_together(
    instance: Instance | PathLike,
    plans: Result | PathLike | None,
    rounding: str | None = None,
    week: Week | None = None,
) -> tuple[Instance, Result | PathLike | None]:
    """A run is opened first, since it says which week is meant and which pins were released."""
    plans = None if plans is None else opened_if_run(plans)
    if isinstance(plans, Result):
        return instance_after(plans, instance, week, rounding=rounding), plans
    return instance_beside(None, instance, week, rounding), plans


def _impossible(proofs: Proofs) -> pa.Table:
    rows = [
        {
            "day": DAYS[entry.day],
            "care_id": proofs.problem.cares[entry.care].id,
            "reason": entry.reason,
            "detail": entry.detail,
        }
        for entry in certainly_unserved(proofs)
    ]
    return pa.Table.from_pylist(rows, schema=_IMPOSSIBLE)

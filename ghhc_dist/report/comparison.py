"""What the page is told about a plan beside the one that it started from."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ghhc_dist.plans.differences import START, moves, moves_in_words
from ghhc_dist.plans.effects import Effects, effects
from ghhc_dist.plans.effects.measures import between
from ghhc_dist.plans.effects.people import CaregiverEffect
from ghhc_dist.runs.plans import rows_of
from instances.model.plan import Plan
from instances.model.problem import Problem

if TYPE_CHECKING:
    from ghhc_dist.runs.schemas import Row
    from ghhc_dist.runs.tables import RunTables


def comparison(problem: Problem, start: Plan, plan: Plan, found: Effects | None = None) -> Row:
    """`found` are a stored plan's effects. Those of any other are not simulated."""
    if found is None:
        found = effects(problem, start, plan, simulated=False)
        found = replace(found, verdict=found.verdict.replace("yours", "that one"))
    moved = moves_in_words(problem, moves(problem, start, start), moves(problem, start, plan))
    return {
        "note": f"This plan {found.verdict} {moved}",
        "figures": [vars(measure) for measure in found.measures],
        "worse": found.worse,
        "already": found.already,
        "caregivers": [
            [index, _hours_and_pay(problem, one), one.worse]
            for index, one in enumerate(found.caregivers)
            if one.before != one.after
        ],
        "patients": [
            [index, [["faces", one.faces_before, one.faces_after, 0]], one.worse]
            for index, one in enumerate(found.patients)
            if one.worse or one.faces_before != one.faces_after
        ],
    }


def stored_comparison(result: RunTables, problem: Problem, solution_id: int) -> Row | None:
    """From the totals alone: all that an older run has of its starting plan."""
    if result.comparison is None:
        return None
    rows = [*rows_of(result.comparison, START), *rows_of(result.comparison, solution_id)]
    if len(rows) < 2:
        return None
    old, new = ({"money": r["cost"]} | {k: v for k, v in r.items() if v is not None} for r in rows)
    figures = [vars(measure) for measure in between(problem, old, new)]
    return {"note": moves_in_words(problem, *rows), "figures": figures, "worse": [], "already": []}


def _hours_and_pay(problem: Problem, effect: CaregiverEffect) -> list[list[object]]:
    """Label, before, after and digits."""
    old, new = effect.before, effect.after
    return [
        ["paid hours", old.paid_minutes / 60, new.paid_minutes / 60, 1],
        *([["pay", old.pay, new.pay, 2]] if problem.has_prices else []),
        ["days off", len(old.days_off), len(new.days_off), 0],
    ]

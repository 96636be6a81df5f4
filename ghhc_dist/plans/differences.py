"""How many of a starting plan's visits move in another plan, as figures and in words."""

from __future__ import annotations

from collections import defaultdict

from ghhc_dist.runs.schemas import Row
from instances.model.baseline import Task
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem

START = 0
"""The `solution_id` of the starting plan."""
SAME_TIME = 15.0
"""Minutes by which a visit may shift and not count as moved."""

Visitors = dict[Task, dict[int, float]]
"""For each care-day that is served, each caregiver's start."""


def visitors_of(plan: Plan) -> Visitors:
    visitors_by_task: Visitors = defaultdict(dict)
    for route in plan:
        for care, start in zip(route.cares, route.starts, strict=True):
            visitors_by_task[route.day, care][route.caregiver] = start
    return dict(visitors_by_task)


def moves(before: Visitors, after: Visitors) -> Row:
    kept = [(visitors, after[task]) for task, visitors in before.items() if task in after]
    reassigned = sum(old.keys() != new.keys() for old, new in kept)
    retimed = sum(
        old.keys() == new.keys()
        and any(abs(new[who] - old[who]) > SAME_TIME + TOLERANCE for who in old)
        for old, new in kept
    )
    return {
        "visits": len(after),
        "visits_moved": reassigned + retimed + len(before) - len(kept),
        "visits_reassigned": reassigned,
        "visits_retimed": retimed,
    }


def moves_in_words(problem: Problem, start: Row, plan: Row) -> str:
    """For two rows of the comparison."""
    moved, reassigned, retimed = (plan[f"visits_{n}"] for n in ("moved", "reassigned", "retimed"))
    ways = {
        "to other people": reassigned,
        f"by over {SAME_TIME:g} minutes with the same people": retimed,
        "to another day, or out of the plan": moved - reassigned - retimed,
    }
    text = f"Visits that move: {moved:,} of {start['visits']:,}"
    if any(care.caregivers > 1 for care in problem.cares):
        text += ", counting a double visit once"
    listed = "; ".join(f"{count:,} {way}" for way, count in ways.items() if count)
    return f"{text} ({listed})." if moved else f"{text}."

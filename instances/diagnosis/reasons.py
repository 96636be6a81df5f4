"""Why cares are unserved, telling what is impossible from what a search did not find."""

from __future__ import annotations

from typing import NamedTuple

from instances.diagnosis.conflicts import Conflicts
from instances.diagnosis.room import Room
from instances.diagnosis.screen import Screen
from instances.diagnosis.wording import UNPROVEN, Reason, Why
from instances.model.plan import Plan
from instances.model.problem import Problem


class Unserved(NamedTuple):
    day: int
    care: int
    reason: str
    detail: str

    @property
    def impossible(self) -> bool:
        """Whether it is proven that no plan serves this care on this day."""
        return self.reason not in (*UNPROVEN, Reason.CONFLICT)


def impossible_cares(problem: Problem) -> list[Unserved]:
    """The care-days that no plan can serve, even with nothing else to do."""
    screen = Screen(problem)
    return sorted(
        _unserved(day, index, why)
        for index, care in enumerate(problem.cares)
        if not screen.is_plainly_possible(index)
        for day in care.days
        if (why := screen.why_impossible(index, day))
    )


def conflicting_cares(problem: Problem) -> list[Unserved]:
    """One care of each pair of which every plan must leave out one, though not which."""
    screen = Screen(problem)
    conflicts = Conflicts(screen)
    return sorted(
        _unserved(day, index, why)
        for index, care in enumerate(problem.cares)
        for other in conflicts.rivals[index]
        for day in (care.days if other < index else ())
        if day in problem.cares[other].days
        and (why := _conflict(conflicts, index, other, day))
        and not (screen.why_impossible(index, day) or screen.why_impossible(other, day))
    )


def explain_unserved(problem: Problem, plan: Plan) -> list[Unserved]:
    """A reason for each care-day that the plan leaves out, by day and then by care."""
    served = {(route.day, care) for route in plan for care in route.cares}
    due = ((day, index) for index, care in enumerate(problem.cares) for day in care.days)
    left_out = [task for task in due if task not in served]
    if not left_out:
        return []
    screen = Screen(problem)
    conflicts, room = Conflicts(screen), Room(screen, plan)

    def why(day: int, care: int) -> Why:
        rivals = (other for other in conflicts.rivals[care] if (day, other) in served)
        clashes = filter(None, (_conflict(conflicts, care, other, day) for other in rivals))
        return (
            screen.why_impossible(care, day) or next(clashes, None) or room.why_left_out(care, day)
        )

    return sorted(_unserved(day, care, why(day, care)) for day, care in left_out)


def _conflict(conflicts: Conflicts, care: int, other: int, day: int) -> Why | None:
    cause = conflicts.between(care, other, day)
    name = conflicts.problem.cares[other].id
    return (
        Why(Reason.CONFLICT, f"Only one of this care and {name} can be served: {cause}")
        if cause
        else None
    )


def _unserved(day: int, care: int, why: Why) -> Unserved:
    verdict = "Not proven impossible: " if why.reason in UNPROVEN else "Impossible: "
    detail = why.detail if why.reason == Reason.CONFLICT else verdict + why.detail
    return Unserved(day, care, why.reason.value, detail)

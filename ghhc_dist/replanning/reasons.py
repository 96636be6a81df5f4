"""Why a replanned week leaves a care out: its time is over, or it needs one more face."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ghhc_dist.replanning.moments import moment_text
from ghhc_dist.runs.schemas import Row
from instances.diagnosis.room import Room
from instances.diagnosis.screen import Screen
from instances.diagnosis.wording import UNPROVEN, Reason, Why, staff_list
from instances.editing import EditablePlan
from instances.model.baseline import Baseline
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.days import fixed_days, may_have

_REMEDY = "Replan with --allow-extra-face, or raise the patient's max_caregivers."


def reworded(problem: Problem, baseline: Baseline, plan: Plan, rows: list[Row]) -> Iterator[Row]:
    """The rows of the unserved table, with the reasons that replanning adds or sharpens."""
    if not rows:
        return
    cares = {care.id: index for index, care in enumerate(problem.cares)}
    room, days = _RoomLeft(problem, baseline, plan), defaultdict[int, set[int]](set)
    for row in rows:
        day, care = DAYS.index(row["day"]), cares[row["care_id"]]
        if row["reason"] == Reason.OPTIONAL:
            yield row
            continue
        day = _day_to_explain(room, baseline, day, care, days[care])
        days[care].add(day)
        if (day, care) in baseline.settled:
            reason, detail = why_missed(problem, day, care)
            yield row | {"reason": reason.value, "detail": detail}
        elif row["reason"] in UNPROVEN:
            reason, detail = room.why_left_out(care, day)
            if reason == Reason.NOT_FOUND and row["reason"] == Reason.LINKED_UNSERVED:
                yield row
            else:
                yield row | {"reason": reason.value, "detail": f"Not proven impossible: {detail}"}
        else:
            yield row


def _day_to_explain(room: Room, baseline: Baseline, day: int, care: int, used: set[int]) -> int:
    """Of chosen days, a row stands for one time short. That is missed only if no day is left."""
    problem, record = room.problem, room.problem.cares[care]
    if day in fixed_days(problem, care):
        return day
    taken = {
        *room.plan.home(care).starts[care],
        *(d for d in used if (d, care) not in baseline.settled),
    }
    ahead = (
        other
        for other in (day, *record.days)
        if (other, care) not in baseline.settled and may_have(problem, care, [other], taken)
    )
    return next(ahead, day)


def why_missed(problem: Problem, day: int, care: int) -> Why:
    """For a care-day that the past has closed."""
    assert problem.past
    moment = problem.past.moment
    if moment.now(day) < 0 and not problem.has_chosen_days(care):
        detail = "The visits made so far this week leave it no start. See its max_time_spread."
        return Why(Reason.TIMES_TAKEN, detail)
    return Why(
        Reason.MISSED,
        f"Missed: its time was over when the week was replanned, from {moment_text(moment)}.",
    )


class _RoomLeft(Room):
    """The room in a plan after the moment of replanning."""

    def __init__(self, problem: Problem, baseline: Baseline, plan: Plan) -> None:
        problem = replace(problem, baseline=baseline)
        super().__init__(Screen(problem), EditablePlan(problem, plan))
        self.may_add_a_face = baseline.prices.extra_face is None

    def why_left_out(self, care: int, day: int) -> Why:
        problem, need = self.problem, self.problem.cares[care]
        why, seen = super().why_left_out(care, day), sorted(self.plan.faces(care))
        if not (self.may_add_a_face and seen) or len(seen) < problem.face_limit(need.patient):
            return why
        able = self.able(care, day)
        able = able[self.screen.teams.take(able) == self.screen.teams[seen[0]]]
        strangers = np.setdiff1d(able, seen)
        if not len(strangers) or len(able) - len(strangers) + 1 < need.caregivers:
            return why
        if why.reason != Reason.CONTINUITY_FULL:
            return Why(why.reason, f"{why.detail} One more face might help: --allow-extra-face.")
        free = self.with_time(care, day, strangers)
        offer = (
            f"One more face would let it be served: {staff_list(problem, free)} could fit it in."
            if len(free)
            else "Only one more face could serve it, if other visits make room."
        )
        detail = (
            f"the patient sees {staff_list(problem, seen)}, which is all that continuity allows, "
            f"and they cannot give it. {offer} {_REMEDY}"
        )
        return Why(Reason.NEEDS_EXTRA_FACE, detail)

"""Pinned care comes first, also where the search cannot see to it.

The search places linked cares together, so an unpinned one can take a pinned one's room. And it
holds pins as written, though one that is rounded may cost a visit by a few seconds.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from instances.diagnosis.proofs import Proofs
from instances.editing import EditablePlan
from instances.model.baseline import Task
from instances.model.plan import Plan
from instances.model.problem import Pinned, Problem
from instances.rules.score import unserved_tasks

_MOST_TASKS, _MOST_PEOPLE, _MOST_SLOTS = 40, 3, 3
"""So many are tried: care-days in a plan, caregivers who give way to one, and slots for a visit."""


def with_pins_served(problem: Problem, plans: Sequence[Plan]) -> list[Plan]:
    """Each valid plan, with the pinned care for which other care can give way."""
    if not problem.pins:
        return list(plans)
    pins = tuple(replace(pin, give=max(pin.give, pin.rounding)) for pin in problem.pins)
    proofs = Proofs(replace(problem, pins=pins))
    hopeless: set[Task] = set()  # a front's plans are alike, so what fails is tried only once
    return [
        _Mending(proofs, plan).mended(hopeless) if unserved_tasks(problem, plan) else plan
        for plan in plans
    ]


class _Mending:
    def __init__(self, proofs: Proofs, plan: Plan) -> None:
        self.proofs, self.problem, self.given = proofs, proofs.problem, plan
        self.plan = EditablePlan(self.problem, plan)

    def mended(self, hopeless: set[Task]) -> Plan:
        problem = self.problem
        pins = (pin for pin in problem.pins if pin.rounding and pin.start is not None)
        rounded = {day for pin in pins for day in pin.days or problem.cares[pin.care].days}
        wanted = [
            (day, care)
            for day, care in unserved_tasks(problem, self.given)
            if self._is_pinned((day, care))
            or (day in rounded and not problem.is_optional(care, day))
            if not (problem.baseline and (day, care) in problem.baseline.settled)
            if not self.proofs.why_impossible(care, day)
        ]
        for task in sorted(wanted, key=self._urgency, reverse=True)[:_MOST_TASKS]:
            if task in hopeless or self._serve(task):
                continue
            ways = self._who_gives_way(task) if self._is_pinned(task) else []
            if not any(self._make_room(task, people) for people in ways):
                hopeless.add(task)
        return self.plan.plan if self.plan.checkpoint() else self.given

    def _is_pinned(self, task: Task) -> bool:
        return self.problem.pinned(task[1], task[0]) is not None

    def _urgency(self, task: Task) -> tuple[bool, bool, int]:
        is_required = not self.problem.is_optional(task[1], task[0])
        return self._is_pinned(task), is_required, self.problem.cares[task[1]].priority

    def _serve(self, task: Task) -> bool:
        """With all that it needs, moving other visits but dropping none."""
        day, cares = task[0], self.problem.cares
        needed = [c for c in self.proofs.needed_with(task[1], day) if not self.plan.visits(c, day)]
        needed.sort(key=lambda care: cares[care].after in needed)
        return self._fill(day, [care for care in needed for _ in range(cares[care].caregivers)])

    def _fill(self, day: int, seats: list[int]) -> bool:
        if not seats:
            return True
        near = (self.problem.pinned(seats[0], day) or Pinned()).start
        for slot in self.plan.slots(seats[0], day, give=inf, near=near)[:_MOST_SLOTS]:
            self.plan.insert(slot)
            if self._fill(day, seats[1:]):
                return True
            self.plan.undo()
        return False

    def _who_gives_way(self, task: Task) -> list[list[int]]:
        """Those who are pinned to it, and others for the seats left: known faces first."""
        day, care = task
        pinned = sorted((self.problem.pinned(care, day) or Pinned()).caregivers)
        if not (seats := self.problem.cares[care].caregivers - len(pinned)):
            return [pinned]
        able = [who for who in self.proofs.screen.able(care, day).tolist() if who not in pinned]
        able.sort(key=lambda who: who not in self.plan.faces(care))
        return [pinned + able[at : at + seats] for at in range(min(len(able), _MOST_PEOPLE))]

    def _make_room(self, task: Task, people: list[int]) -> bool:
        """Take the unpinned out of these weeks and of its household, and put back what fits."""
        plan, before = self.plan, self.plan.checkpoint()
        near = [visit for who in people for route in plan.routes(who) for visit in route.visits]
        tasks = {visit[:2] for visit in (*near, *plan.home(task[1]).visits)}
        groups = {group for other in tasks if (group := self._leaving_with(other))}
        out = {other: plan.visits(other[1], other[0]) for group in groups for other in group}
        for visit in (visit for visits in out.values() for visit in visits):
            plan.remove(visit)
        if not self._serve(task) or plan.violations():
            plan.undo(before)
            return False
        in_order = sorted(sorted(out), key=self._urgency, reverse=True)
        for day, care in in_order:
            needed, before = self.proofs.needed_with(care, day), plan.checkpoint()
            for other in (other for other in needed if not plan.visits(other, day)):
                for visit in out[day, other]:
                    plan.insert(visit)
            if plan.violations():
                plan.undo(before)
        for day, care in in_order:
            if not self.problem.is_optional(care, day):
                self._serve((day, care))
        return True

    def _leaving_with(self, task: Task) -> tuple[Task, ...]:
        """It and all that are served only with it. None, if one of those is pinned or past."""
        day, care = task
        served = (c for c in self.problem.households[care] if self.plan.visits(c, day))
        group = tuple((day, c) for c in served if care in self.proofs.needed_with(c, day))
        past = self.problem.past.starts if self.problem.past else {}
        return () if any(self._is_pinned(one) or one in past for one in group) else group

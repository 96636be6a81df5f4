"""Reads what the page asks for, and refuses what it could not have meant."""

from __future__ import annotations

from typing import Any, cast, get_args

from ghhc_dist.editor.moves import Scope, Subject, is_past
from ghhc_dist.errors import OptionError
from instances.editing import EditablePlan, Visit
from instances.model.records import DAYS, MINUTES_A_DAY


class Ask:
    """An object of JSON. Days are by name, and cares and caregivers by position."""

    def __init__(self, given: Any) -> None:
        if not isinstance(given, dict):
            raise OptionError("The request must be an object of JSON.")
        self._given = given

    def __contains__(self, name: str) -> bool:
        return self._given.get(name) is not None

    def part(self, name: str) -> Ask:
        return Ask(self._given.get(name))

    def flag(self, name: str) -> bool:
        return self._given.get(name) is True

    def text(self, name: str) -> str | None:
        if name in self and not isinstance(self._given[name], str):
            raise OptionError(f"{name} must be text.")
        return self._given.get(name) or None

    def choice(self, name: str, known: Any) -> str:
        if (value := self.text(name)) not in known:
            raise OptionError(f"{name} must be one of {', '.join(known)}.")
        return cast(str, value)

    def number(self, name: str, least: float, most: float) -> float:
        value = self._given.get(name)
        if type(value) not in (int, float) or not least <= cast(float, value) <= most:
            raise OptionError(f"{name} must be a number from {least:g} to {most:g}.")
        return cast(float, value)

    def position(self, name: str, count: int) -> int:
        if type(value := self.number(name, 0, count - 1)) is not int:
            raise OptionError(f"{name} must be a whole number.")
        return value

    def day(self) -> int:
        return DAYS.index(self.choice("day", DAYS))

    def subject(self, plan: EditablePlan) -> Subject:
        """With no caregiver, the care must lack one on that day."""
        problem = plan.problem
        day, care = self.day(), self.position("care", len(problem.cares))
        scope = cast(Scope, self.choice("scope", get_args(Scope))) if "scope" in self else "day"
        if "caregiver" in self:
            return Subject(day, care, self.visit(plan).caregiver, scope)
        if len(plan.visits(care, day)) >= problem.cares[care].caregivers:
            raise OptionError(f"{problem.cares[care].id} is already served on {DAYS[day]}.")
        return Subject(day, care, None)

    def visit(self, plan: EditablePlan) -> Visit:
        """One that the plan has, and that is still to come."""
        day, care = self.day(), self.position("care", len(plan.problem.cares))
        who = self.position("caregiver", len(plan.problem.caregivers))
        visit = next((visit for visit in plan.visits(care, day) if visit.caregiver == who), None)
        if visit is None:
            raise OptionError("The plan has no such visit.")
        if is_past(plan, visit):
            raise OptionError("That visit had begun when the week was replanned, so it stays.")
        return visit

    def target(self, plan: EditablePlan, subject: Subject) -> Visit:
        """A visit keeps its time unless a start is given."""
        day, who = self.day(), self.position("caregiver", len(plan.problem.caregivers))
        own = [
            v for v in plan.visits(subject.care, subject.day) if v.caregiver == subject.caregiver
        ]
        others = [visit for visit in plan.visits(subject.care, day) if visit not in own[:1]]
        if any(visit.caregiver == who for visit in others) or (others and day != subject.day):
            cause = "They are already on that visit" if day == subject.day else "It has that day"
            raise OptionError(f"{cause}, so nothing was moved.")
        if day != subject.day and subject.scope != "day":
            raise OptionError("Only one visit at a time can go to another day.")
        if own and "start" not in self:
            return Visit(day, subject.care, who, own[0].start)
        return Visit(day, subject.care, who, float(self.number("start", 0, 3 * MINUTES_A_DAY)))

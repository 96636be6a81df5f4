"""What becomes of each week in turn: kept, left alone, or planned."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace

from ghhc_dist.checker import violations
from ghhc_dist.inputs.instance import Instance
from ghhc_dist.plans.differences import change_rows
from ghhc_dist.rolling.folder import Stamp, WeekFolder, stamp_for, stamp_of, stamped
from ghhc_dist.rolling.master import Covers, Master
from ghhc_dist.rolling.planning import planned_week, week_with
from ghhc_dist.runs.plans import plan_of, problem_of
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.schemas import table_of
from ghhc_dist.solving.options import Options
from instances.calendar.carry import following, leading_to, without_carry
from instances.calendar.weeks import ONE_WEEK, week_of
from instances.diagnosis.wording import counted, some_of
from instances.errors import InputError
from instances.model.plan import Plan
from instances.model.problem import Problem


class Rolling:
    """Takes the weeks in order, and remembers what each leaves to the next."""

    def __init__(
        self,
        tables: Instance,
        master: Master,
        folder: WeekFolder,
        options: Options,
        mondays: list[dt.date],
        overwrite: bool,
    ) -> None:
        self._tables, self._master, self._folder, self._options = tables, master, folder, options
        self._mondays, self._overwrite = mondays, overwrite
        self._before: tuple[Problem, Plan] | None = None
        self._covers: Covers = {}
        self._alike: dict[str, Result] = {}
        """By their inputs: so that alternate weeks, say, are the same every time."""
        self.warnings: list[str] = []

    def go_on_from(self, result: Result | None) -> None:
        self._before = _planned(result) if result else None
        if self._before:
            self._covers.update(self._master.covers_in(*self._before))
        if result and (stamp := stamp_of(result)) and not self._overwrite:
            self._alike[stamp.inputs] = result

    def week(self, monday: dt.date) -> tuple[Result | None, str]:
        """Its run, and what was done about it."""
        problem = week_of(self._tables.dated or self._tables.problem, monday)
        if self._before:
            problem = following(problem, *self._before)
        there = self._folder.week(monday)
        if there and not stamp_of(there):
            self._doubt(monday, there, problem)
            return there, "kept"
        if not problem.days:
            self._folder.remove(monday)
            return None, "empty"
        instance = replace(self._tables, problem=problem)
        stamp = stamp_for(instance, self._master, self._options.continuity)
        later = self._settled_week(monday + ONE_WEEK)
        if there and stamp_of(there) == stamp and not self._overwrite and _meet(there, later):
            return there, "unchanged"
        if there:
            self._covers.update(self._master.covers_in(*_planned(there)))
        result = self._plan(instance, stamp, there)
        if later and not _meet(result, later):
            problem = leading_to(problem, _planned(result)[1], *_planned(later))
            result = self._search(replace(instance, problem=problem))
        else:
            self._alike[stamp.inputs] = result
        result = stamped(self._with_changes(result), stamp)
        self._folder.save(monday, result)
        return result, "redone" if there else "new"

    def _plan(self, instance: Instance, stamp: Stamp, there: Result | None) -> Result:
        """A week with the same inputs has the answer already."""
        own = there and not self._overwrite and (stamp_of(there) or stamp).inputs == stamp.inputs
        if alike := there if own else self._alike.get(stamp.inputs):
            plan = plan_of(alike, instance.problem, alike.recommended)
            if not violations(self._judged(instance.problem), plan):
                return week_with(instance, plan, self._options)
        return self._search(instance)

    def _search(self, instance: Instance) -> Result:
        return planned_week(instance, self._master, self._covers, self._options)

    def _with_changes(self, result: Result) -> Result:
        master, (week, plan) = self._master, _planned(result)
        rows = change_rows(master.problem, master.plan, week, plan)
        front = [
            row | {"changes": len(master.departures(week, plan))}
            for row in result.front.to_pylist()
        ]
        changes = table_of("changes", [{"solution_id": 1, **row} for row in rows])
        return replace(result, changes=changes, front=table_of("front", front))

    def _settled_week(self, monday: dt.date) -> Result | None:
        """The run of that week, if this roll will leave it as it is."""
        there = self._folder.week(monday)
        return there if there and (monday not in self._mondays or not stamp_of(there)) else None

    def _doubt(self, monday: dt.date, kept: Result, problem: Problem) -> None:
        """A week that is never replaced may have fallen behind the tables."""
        if found := _behind(kept, self._judged(problem)):
            self.warnings.append(
                f"The week of {monday} was replanned or edited, so it is kept, but {found}. "
                "Replan it, or move its folder away and roll again."
            )

    def _judged(self, problem: Problem) -> Problem:
        return problem if self._options.continuity else problem.without_continuity()


def _planned(result: Result) -> tuple[Problem, Plan]:
    problem = problem_of(result)
    return problem, plan_of(result, problem, result.recommended)


def _meet(result: Result, later: Result | None) -> bool:
    """Whether the later week breaks no more rules for following this one."""
    if later is None:
        return True
    problem, plan = _planned(later)
    problem = replace(without_carry(problem), past=None)
    return len(violations(following(problem, *_planned(result)), plan)) <= len(
        violations(problem, plan)
    )


def _behind(kept: Result, problem: Problem) -> str | None:
    """What the run's plan gets wrong by this problem, and not by its own instance."""
    own = kept.instance.problem
    try:
        was, now = (plan_of(kept, each, kept.recommended) for each in (own, problem))
    except InputError:
        return "it has cares or people that the tables no longer have"
    known = violations(own, was)
    if broken := [v for v in violations(problem, now) if v not in known and v.rule != "continuity"]:
        return f"it breaks {counted(len(broken), 'rule')} of the tables, as in {broken[0]}"
    cares = {care.id for care in own.cares if care.days}
    new = [care.id for care in problem.cares if care.days and care.id not in cares]
    return f"it lacks {some_of(new)}" if new else None

"""A run knows its week, so an instance that is given beside it is read for that week."""

from __future__ import annotations

from pathlib import Path

from ghhc_dist.inputs.instance import Instance, PathLike, read
from ghhc_dist.inputs.weeks import Week, monday_named
from ghhc_dist.replanning.situation import instance_after
from ghhc_dist.runs.folder import is_run
from ghhc_dist.runs.result import Result, load_run


def instance_beside(
    plan: Result | PathLike | None,
    given: Instance | PathLike,
    week: Week | None = None,
    rounding: str | None = None,
) -> Instance:
    """In the week that is named, or else in that of the plan, if that is a run with dates."""
    if plan is not None and not isinstance(plan, Result) and is_run(Path(plan)):
        plan = load_run(plan)
    monday = None if week is None else monday_named(week)
    monday = monday or (given.week if isinstance(given, Instance) else None)
    if isinstance(plan, Result) and plan.instance.week and monday in (None, plan.instance.week):
        return instance_after(plan, given, rounding=rounding)
    if isinstance(given, Instance):
        return given.in_week(monday)
    return read(given, rounding=rounding, week=monday)

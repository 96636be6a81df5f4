"""Adopting an edit of a replanned week, whose past the instance may no longer allow."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ghhc_dist.runs.folder import is_run
from instances.diagnosis.wording import moment_text
from instances.errors import refusal
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.changes import differences

_ROUNDING = 1.0
"""Minutes by which a start may come back changed from a printed rota."""


def refuse_another_past(problem: Problem, plan: Plan, file: str) -> None:
    if (past := problem.past) is None:
        return
    for one in differences(problem, past.plan, plan, _ROUNDING):
        if one.old or one.first_start < past.moment.now(one.day):
            cause = (
                f"changes {problem.cares[one.care].id} on {DAYS[one.day]}, and the replanned week "
                f"is settled up to {moment_text(past.moment)}"
            )
            advice = "Undo that edit. For a visit that was not made, replan with --not-done."
            raise refusal(file, cause, advice)


def replanned_runs_near(plan: Path) -> Iterator[Path]:
    """Those from which a plan may have been exported, the newest first."""
    folders = {plan, plan.parent}
    with suppress(OSError):
        folders |= {*plan.parent.iterdir(), *Path().iterdir()}
    runs = (
        folder for folder in folders if is_run(folder) and (folder / "changes.parquet").exists()
    )
    yield from sorted(runs, key=lambda folder: -(folder / "run.parquet").stat().st_mtime)

"""The differences between two plans as users get them: counted, in words, and a row for each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection

from ghhc_dist.runs.schemas import Row
from instances.diagnosis.wording import time_of_day
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY
from instances.rules.changes import (
    ANY_MOVE,
    Difference,
    compared,
    differences,
    is_moved,
    visitors_by_id,
    visitors_of,
)
from instances.rules.score import unserved_tasks

START = 0
"""The `solution_id` of the starting plan."""

_CANCELLED = "cancelled", "the visit of {was} at {then} is cancelled"
_OTHER_DAY = "cancelled", "{was} no longer comes at {then}, as the care is given on other days"
_NO_ROOM = "unserved", "{was} no longer comes at {then}, and nobody else can"
_OPTIONAL = "unserved", "{was} no longer comes at {then}, and this optional care is left out"


def moves(problem: Problem, before: Plan, after: Plan) -> Row:
    """The columns of `comparison` that count visits. A double visit counts once."""
    old, new = visitors_of(before), visitors_of(after)
    moved = {(d.day, d.care) for d in differences(problem, before, after)} & old.keys()
    kept = moved & new.keys()
    reassigned = sum(old[task].keys() != new[task].keys() for task in kept)
    return {
        "visits": len(new),
        "visits_moved": len(moved),
        "visits_reassigned": reassigned,
        "visits_retimed": len(kept) - reassigned,
    }


def moves_in_words(problem: Problem, start: Row, plan: Row) -> str:
    """For two rows of the comparison."""
    moved, reassigned, retimed = (plan[f"visits_{n}"] for n in ("moved", "reassigned", "retimed"))
    tolerance = problem.settings.change_tolerance_minutes
    ways = {
        "to other people": reassigned,
        f"by over {tolerance:g} minutes with the same people": retimed,
        "to another day, or out of the plan": moved - reassigned - retimed,
    }
    text = f"Visits that move: {moved:,} of {start['visits']:,}"
    if any(care.caregivers > 1 for care in problem.cares):
        text += ", counting a double visit once"
    listed = "; ".join(f"{count:,} {way}" for way, count in ways.items() if count)
    return f"{text} ({listed})." if moved else f"{text}."


def change_rows(
    earlier: Problem, before: Plan, problem: Problem, after: Plan, tolerance: float = ANY_MOVE
) -> list[Row]:
    """The rows of `changes`, in order of time. Each plan is in the terms of its own problem."""
    old, new = visitors_by_id(earlier, before), visitors_by_id(problem, after)
    gone = _why_gone(problem, after, old.keys() - new.keys())
    patients = {
        care.id: week.patients[care.patient].id
        for week in (earlier, problem)
        for care in week.cares
    }
    found = sorted(
        compared(old, new, tolerance),
        key=lambda one: (one.day * MINUTES_A_DAY + one.first_start, one.care),
    )
    return [
        _row(one, patients[one.care], gone.get((one.day, one.care), _CANCELLED)) for one in found
    ]


def _why_gone(
    problem: Problem, plan: Plan, gone: Collection[tuple[int, str]]
) -> dict[tuple[int, str], tuple[str, str]]:
    """The change and its wording, for the cares that could still be due on their day."""
    short = Counter(care for _, care in unserved_tasks(problem, plan))
    found = {}
    for index, care in enumerate(problem.cares):
        for day in (day for day in care.days if (day, care.id) in gone):
            left_out = _OPTIONAL if problem.is_optional(index, day) else _NO_ROOM
            found[day, care.id] = left_out if short[index] > 0 else _OTHER_DAY
            short[index] -= 1
    return found


def _row(difference: Difference[str], patient: str, if_gone: tuple[str, str]) -> Row:
    day, care, old, new = DAYS[difference.day], difference.care, difference.old, difference.new
    change, news = _news(difference, if_gone)
    tell = [patient, *dict.fromkeys(visitor.caregiver for visitor in (old, new) if visitor)]
    return {
        "day": day,
        "care_id": care,
        "patient_id": patient,
        "change": change,
        "old_caregiver_id": old and old.caregiver,
        "new_caregiver_id": new and new.caregiver,
        "old_start": old and old.start,
        "new_start": new and new.start,
        "tell": ";".join(tell),
        "message": f"{day}, {care} for {patient}: {news}.",
    }


def _news(difference: Difference[str], if_gone: tuple[str, str]) -> tuple[str, str]:
    old, new = difference.old, difference.new
    was, then = (old.caregiver, time_of_day(old.start)) if old else ("", "")
    who, now = (new.caregiver, time_of_day(new.start)) if new else ("", "")
    if old is None:
        return "added", f"{who} comes at {now}, which is new"
    if new is None:
        return if_gone[0], if_gone[1].format(was=was, then=then)
    if not is_moved(old.start, new.start, ANY_MOVE):
        return "caregiver", f"{who} comes instead of {was}, still at {now}"
    if who != was:
        return "caregiver_and_time", f"{who} comes at {now} instead of {was} at {then}"
    if now == then:
        return "time", f"{who} still comes at {now}, give or take some seconds"
    return "time", f"{who} comes at {now} instead of {then}"

"""What differs between the earlier plan and the new one, and who must hear of it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import zip_longest

from ghhc_dist.runs.schemas import Row
from instances.diagnosis.wording import time_of_day
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY
from instances.rules.score import unserved_tasks

SAME_TIME = 0.01
"""Minutes. The search prices a move from here too."""

_CANCELLED = "cancelled", "the visit of {was} at {then} is cancelled"
_OTHER_DAY = "cancelled", "{was} no longer comes at {then}, as the care is given on other days"
_NO_ROOM = "unserved", "{was} no longer comes at {then}, and nobody else can"
_OPTIONAL = "unserved", "{was} no longer comes at {then}, and this optional care is left out"


def change_rows(problem: Problem, plan: Plan, before: list[Row], after: list[Row]) -> list[Row]:
    """From the rows of two plans' visits, of which `plan` is the later; in order of time."""
    old, new = _by_task(before), _by_task(after)
    gone = _why_gone(problem, plan, old.keys() - new.keys())
    rows = [
        _row(one, other, gone.get(task, _CANCELLED))
        for task in old | new
        for one, other in _pairs(old.get(task, {}), new.get(task, {}))
        if not (one and other) or _is_handed_over(one, other) or _is_moved(one, other)
    ]

    def when(row: Row) -> tuple[float, str]:
        starts = (row[column] for column in ("old_start", "new_start"))
        midnight = DAYS.index(row["day"]) * MINUTES_A_DAY
        return midnight + min(s for s in starts if s is not None), row["care_id"]

    return sorted(rows, key=when)


def _why_gone(
    problem: Problem, plan: Plan, gone: Collection[tuple[str, str]]
) -> dict[tuple[str, str], tuple[str, str]]:
    """The change and its wording, for the cares that could still be due on their day."""
    short = Counter(care for _, care in unserved_tasks(problem, plan))
    found = {}
    for index, care in enumerate(problem.cares):
        for day in (day for day in care.days if (DAYS[day], care.id) in gone):
            left_out = _OPTIONAL if problem.is_optional(index, day) else _NO_ROOM
            found[DAYS[day], care.id] = left_out if short[index] > 0 else _OTHER_DAY
            short[index] -= 1
    return found


def _by_task(visits: list[Row]) -> dict[tuple[str, str], dict[str, Row]]:
    tasks: dict[tuple[str, str], dict[str, Row]] = defaultdict(dict)
    for visit in visits:
        tasks[visit["day"], visit["care_id"]][visit["caregiver_id"]] = visit
    return dict(tasks)


def _pairs(old: dict[str, Row], new: dict[str, Row]) -> Iterator[tuple[Row | None, Row | None]]:
    yield from ((old[name], new[name]) for name in old if name in new)
    leaving = [visit for name, visit in old.items() if name not in new]
    yield from zip_longest(leaving, [visit for name, visit in new.items() if name not in old])


def _is_handed_over(old: Row, new: Row) -> bool:
    return bool(old["caregiver_id"] != new["caregiver_id"])


def _is_moved(old: Row, new: Row) -> bool:
    return bool(abs(old["start"] - new["start"]) > SAME_TIME)


def _row(old: Row | None, new: Row | None, if_gone: tuple[str, str]) -> Row:
    visits = [visit for visit in (old, new) if visit]
    change, news = _news(old, new, if_gone)
    day, care, patient = (visits[-1][column] for column in ("day", "care_id", "patient_id"))
    tell = [patient, *dict.fromkeys(visit["caregiver_id"] for visit in visits)]
    return {
        "day": day,
        "care_id": care,
        "patient_id": patient,
        "change": change,
        "old_caregiver_id": old and old["caregiver_id"],
        "new_caregiver_id": new and new["caregiver_id"],
        "old_start": old and old["start"],
        "new_start": new and new["start"],
        "tell": ";".join(tell),
        "message": f"{day}, {care} for {patient}: {news}.",
    }


def _news(old: Row | None, new: Row | None, if_gone: tuple[str, str]) -> tuple[str, str]:
    was, then = (old["caregiver_id"], time_of_day(old["start"])) if old else ("", "")
    who, now = (new["caregiver_id"], time_of_day(new["start"])) if new else ("", "")
    if old is None:
        return "added", f"{who} comes at {now}, which is new"
    if new is None:
        return if_gone[0], if_gone[1].format(was=was, then=then)
    if not _is_moved(old, new):
        return "caregiver", f"{who} comes instead of {was}, still at {now}"
    if _is_handed_over(old, new):
        return "caregiver_and_time", f"{who} comes at {now} instead of {was} at {then}"
    if now == then:
        return "time", f"{who} still comes at {now}, give or take some seconds"
    return "time", f"{who} comes at {now} instead of {then}"

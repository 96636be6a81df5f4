"""What differs between the earlier plan and the new one, and who must hear of it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import zip_longest

from ghhc_dist.runs.schemas import Row
from instances.diagnosis.wording import time_of_day
from instances.model.problem import Problem
from instances.model.records import DAYS

SAME_TIME = 0.01
"""Minutes. The search prices a move from here too."""


def change_rows(problem: Problem, before: list[Row], after: list[Row]) -> list[Row]:
    """From the rows of two plans' visits; in order of time."""
    old, new = _by_task(before), _by_task(after)
    due = {(DAYS[day], care.id) for care in problem.cares for day in care.days}
    rows = [
        _row(one, other, task in due and task not in new)
        for task in old | new
        for one, other in _pairs(old.get(task, {}), new.get(task, {}))
        if not (one and other) or _is_handed_over(one, other) or _is_moved(one, other)
    ]

    def when(row: Row) -> tuple[int, float, str]:
        starts = (row[column] for column in ("old_start", "new_start"))
        return DAYS.index(row["day"]), min(s for s in starts if s is not None), row["care_id"]

    return sorted(rows, key=when)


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


def _row(old: Row | None, new: Row | None, unserved: bool) -> Row:
    visits = [visit for visit in (old, new) if visit]
    change, news = _news(old, new, unserved)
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


def _news(old: Row | None, new: Row | None, unserved: bool) -> tuple[str, str]:
    was, then = (old["caregiver_id"], time_of_day(old["start"])) if old else ("", "")
    who, now = (new["caregiver_id"], time_of_day(new["start"])) if new else ("", "")
    if old is None:
        return "added", f"{who} comes at {now}, which is new"
    if new is None and unserved:
        return "unserved", f"{was} no longer comes at {then}, and nobody else can"
    if new is None:
        return "cancelled", f"the visit of {was} at {then} is cancelled"
    if not _is_moved(old, new):
        return "caregiver", f"{who} comes instead of {was}, still at {now}"
    if _is_handed_over(old, new):
        return "caregiver_and_time", f"{who} comes at {now} instead of {was} at {then}"
    if now == then:
        return "time", f"{who} still comes at {now}, give or take some seconds"
    return "time", f"{who} comes at {now} instead of {then}"

"""Whom to ring after a replanning, how soon, and what to say."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ghhc_dist.replanning.situation import Situation
from ghhc_dist.runs.schemas import Row
from instances.diagnosis.wording import clock_time
from instances.io.sheets.cells import days_text
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY, Care, Caregiver, Patient
from instances.rules.changes import ANY_MOVE, Difference, compared, visitors_by_id
from instances.rules.itinerary import itinerary

Someone = tuple[str, str]
"""A role, `caregiver` or `patient`, and an id."""


class News(NamedTuple):
    """One thing to tell one person."""

    due: float
    """The minute of the week by which they must know."""
    day: int
    is_at_night: bool
    """After the midnight that ends its day."""
    text: str


class Directory:
    """People and cares by id, from either of two weeks."""

    def __init__(self, old: Problem, new: Problem) -> None:
        self.people: dict[Someone, Caregiver | Patient] = {}
        self.cares: dict[str, tuple[Care, str]] = {}
        for week in (old, new):
            self.people |= {("caregiver", person.id): person for person in week.caregivers}
            self.people |= {("patient", person.id): person for person in week.patients}
            self.cares |= {c.id: (c, week.patients[c.patient].id) for c in week.cares}
        self._namesakes = Counter(person.name for person in self.people.values())

    def name(self, role: str, key: str) -> str:
        name = self.people[role, key].name
        return f"{name} ({key})" if name and self._namesakes[name] > 1 else name or key

    def call(self, care: str) -> str:
        """A care as a caregiver is told of it."""
        return f"{self.name('patient', self.cares[care][1])} ({care})"


def message_rows(given: Situation, problem: Problem, plan: Plan) -> list[Row]:
    """One for each person, most urgent first. The absent are not told of their own absence."""
    directory, news = Directory(given.old, problem), defaultdict[Someone, list[News]](list)
    leaving = _departures(given.old, given.plan), _departures(problem, plan)
    visitors = visitors_by_id(given.old, given.plan), visitors_by_id(problem, plan)
    for change in compared(*visitors, ANY_MOVE):
        midnight, patient = change.day * MINUTES_A_DAY, directory.cares[change.care][1]
        is_at_night = change.first_start >= MINUTES_A_DAY
        told = [(("patient", patient), change.first_start, _for_patient(directory, change))]
        for who, text in _for_caregivers(directory, change):
            drives = (side.get((change.day, change.care, who)) for side in leaving)
            told.append((("caregiver", who), min(at for at in drives if at is not None), text))
        for someone, due, text in told:
            at = midnight + change.first_start
            is_away = any(one[:2] == someone and at < one.end for one in given.away)
            if text and not is_away:
                news[someone].append(News(midnight + due, change.day, is_at_night, text))
    called_in = days_called_in(given, problem, plan)
    in_order = sorted(news, key=lambda someone: (min(news[someone]).due, someone))
    return [
        _row(directory, someone, news[someone], called_in.get(someone, [])) for someone in in_order
    ]


def days_called_in(given: Situation, problem: Problem, plan: Plan) -> dict[Someone, list[int]]:
    """The days on which caregivers now work, and on which the earlier plan had them off."""
    worked = {(route.day, given.old.caregivers[route.caregiver].id) for route in given.plan}
    found = defaultdict(list)
    for day, who in sorted({(r.day, problem.caregivers[r.caregiver].id) for r in plan} - worked):
        found["caregiver", who].append(day)
    return dict(found)


def _departures(problem: Problem, plan: Plan) -> dict[tuple[int, str, str], float]:
    """By day, care and caregiver: the last minute to set off for the visit."""
    return {
        (route.day, problem.cares[care].id, problem.caregivers[route.caregiver].id): start - drive
        for route in plan
        for care, start, drive in zip(
            route.cares, route.starts, itinerary(problem, route).drives, strict=False
        )
    }


def _for_patient(directory: Directory, change: Difference[str]) -> str | None:
    (was, then), (who, now) = (
        (directory.name("caregiver", one.caregiver), clock_time(one.start)) if one else ("", "")
        for one in (change.old, change.new)
    )
    if not who:
        return f"{was} is not coming at {then} ({change.care}), and nobody comes instead"
    if not was:
        return f"{who} comes at {now} ({change.care}), which is new"
    if who != was:
        instead = was if now == then else f"{was} at {then}"
        return f"{who} comes at {now} ({change.care}) instead of {instead}"
    return None if now == then else f"{who} comes at {now} ({change.care}) instead of {then}"


def _for_caregivers(
    directory: Directory, change: Difference[str]
) -> Iterator[tuple[str, str | None]]:
    old, new, call = change.old, change.new, directory.call(change.care)
    if old and new and change.kind == "retimed":
        then, now = clock_time(old.start), clock_time(new.start)
        yield new.caregiver, None if now == then else f"visit {call} at {now} instead of {then}"
        return
    if old:
        other = f"; {directory.name('caregiver', new.caregiver)} goes" if new else ""
        yield old.caregiver, f"do not visit {call} at {clock_time(old.start)}{other}"
    if new:
        other = f", in place of {directory.name('caregiver', old.caregiver)}" if old else ""
        length = f"{directory.cares[change.care][0].duration:g} minutes"
        yield new.caregiver, f"visit {call} at {clock_time(new.start)} for {length}{other}"


def _row(directory: Directory, someone: Someone, news: list[News], days_off: list[int]) -> Row:
    """What is the same on several days is said once."""
    days = defaultdict(list)
    for one in sorted(news):
        days[one.is_at_night, one.text].append(one.day)
    lines = [
        f"{days_text(own).replace(';', ', ')}{' night' * is_at_night}: {text}."
        for (is_at_night, text), own in days.items()
    ]
    if days_off:
        free = days_text(days_off).replace(";", ", ")
        lines.insert(0, f"Can you work on {free}? The plan had you off.")
    first = min(news)
    return {
        "role": someone[0],
        "person_id": someone[1],
        "name": directory.name(*someone),
        "phone": directory.people[someone].phone or None,
        "day": DAYS[first.day],
        "due": first.due - first.day * MINUTES_A_DAY,
        "ask_first": bool(days_off),
        "message": "\n".join(lines),
    }

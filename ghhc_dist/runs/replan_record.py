"""What a replanned run notes about itself, and the past that follows from that."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any, NamedTuple

from ghhc_dist.runs.tables import RunTables
from instances.errors import InputError, refusal
from instances.model.baseline import Moment, Past, Stopover, Task
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.itinerary import break_leg
from instances.rules.outset import with_stopovers

KEY = "replan"
"""Of the record, in the `options` of run.parquet."""


class Found(NamedTuple):
    """A `Stopover` by ids."""

    day: str
    caregiver_id: str
    shift: int
    minute: float
    toward_depot: str | None
    toward_patient: str | None
    share: float


class Away(NamedTuple):
    """From one minute of the week to another."""

    role: str
    """`caregiver` or `patient`; or `shift`, for a caregiver's hours that the instance has lost."""
    id: str
    start: float
    end: float

    def as_json(self) -> dict[str, object]:
        return self._asdict() | {"end": self.end if self.end < inf else None}

    @classmethod
    def of(cls, noted: Mapping[str, Any]) -> Away:
        end = inf if noted["end"] is None else float(noted["end"])
        return cls(noted["role"], noted["id"], float(noted["start"]), end)


@dataclass(frozen=True)
class Record:
    moment: Moment | None = None
    driven_to: tuple[tuple[int, str], ...] = ()
    """Days and cares that had not started, and stayed since people were on their way."""
    extra_faces: Mapping[str, int] = field(default_factory=dict)
    """How many caregivers a patient sees, where that is more than the instance allows."""
    open_from: int = 0
    """The first day that was not over: one before the moment's own, while its night went on."""
    notice: float = 0.0
    stopovers: tuple[Found, ...] = ()
    absences: tuple[Away, ...] = ()
    """They hold for the rest of the week, whichever instance a later command is given."""
    withdrawn: tuple[Away, ...] = ()
    """Shifts that the stored instance has only because the past was worked in them."""
    released: tuple[tuple[str, str], ...] = ()
    """The care and the caregiver of pins that the stored instance has lost."""
    usual_faces: Mapping[str, int | None] = field(default_factory=dict)
    """The `max_caregivers` that the stored instance has raised to `extra_faces`."""

    def as_json(self) -> dict[str, object]:
        return {
            "from_day": self.moment and DAYS[self.moment.day],
            "from_minute": self.moment and self.moment.minute,
            "open_from_day": self.moment and DAYS[self.open_from],
            "driven_to": [care for _, care in self.driven_to],
            "driven_to_days": [DAYS[day] for day, _ in self.driven_to],
            "extra_faces": dict(self.extra_faces),
            "notice": self.notice,
            "stopovers": [one._asdict() for one in self.stopovers],
            "absences": [one.as_json() for one in self.absences],
            "withdrawn": [one.as_json() for one in self.withdrawn],
            "released": self.released,
            "usual_faces": dict(self.usual_faces),
        }


def record_of(result: RunTables) -> Record | None:
    """Of a replanned run, or of an edit of one."""
    command, options = (result.run[column][0].as_py() for column in ("command", "options"))
    if command != "replan" and f'"{KEY}": {{' not in (options or ""):
        return None
    try:
        noted = json.loads(options)[KEY]
        day = noted["from_day"]
        # Runs from before night shifts name no day but the moment's.
        days = noted.get("driven_to_days", [day] * len(noted["driven_to"]))
        return Record(
            Moment(DAYS.index(day), float(noted["from_minute"])) if day else None,
            tuple(zip(map(DAYS.index, days), noted["driven_to"], strict=True)),
            {patient: int(count) for patient, count in noted["extra_faces"].items()},
            DAYS.index(noted.get("open_from_day", day)) if day else 0,
            float(noted.get("notice", 0.0)),
            tuple(Found(**one) for one in noted.get("stopovers", ())),
            tuple(map(Away.of, noted.get("absences", ()))),
            tuple(map(Away.of, noted.get("withdrawn", ()))),
            tuple((care, who) for care, who in noted.get("released", ())),
            dict(noted.get("usual_faces", {})),
        )
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise _damaged() from error


def stopovers_by_ids(problem: Problem) -> tuple[Found, ...]:
    goals = _goals(problem)
    return tuple(
        Found(DAYS[day], problem.caregivers[who].id, turn + 1, minute, *goals[toward], share)
        for (day, who, turn), own in (problem.past.stopovers.items() if problem.past else ())
        for minute, toward, share, _ in own
    )


def with_stored_past(result: RunTables, problem: Problem, plan: Plan, record: Record) -> Problem:
    if record.moment is None:
        return problem
    cares = {care.id: index for index, care in enumerate(problem.cares)}
    staff = {person.id: index for index, person in enumerate(problem.caregivers)}
    places = {goal: index for index, goal in enumerate(_goals(problem))}
    durations = {
        (DAYS.index(visit["day"]), cares[visit["care_id"]]): visit["end"] - visit["start"]
        for visit in result.visits.select(["day", "care_id", "start", "end"]).to_pylist()
    }
    driven_to = {(day, cares[name]) for day, name in record.driven_to if name in cares}
    past = cut(plan, record.moment.on(record.open_from).later(record.notice), driven_to, durations)
    stopovers = defaultdict(list)
    try:
        for day, who, shift, minute, depot, patient, share in record.stopovers:
            stopover = Stopover(float(minute), places[depot, patient], float(share))
            stopovers[DAYS.index(day), staff[who], shift - 1].append(stopover)
    except (KeyError, TypeError, ValueError) as error:
        raise _damaged() from error
    return with_stopovers(replace(problem, past=replace(past, notice=record.notice)), stopovers)


def _goals(problem: Problem) -> list[tuple[str | None, str | None]]:
    """For each place, its id as a depot and as a patient."""
    depots = ((depot.id, None) for depot in problem.depots)
    return [*depots, *((None, patient.id) for patient in problem.patients)]


def _damaged() -> InputError:
    return refusal("run.parquet", "does not say from when the week was replanned")


def cut(
    plan: Plan, moment: Moment, driven_to: Collection[Task], durations: Mapping[Task, float]
) -> Past:
    """The part of a plan that is fixed at the moment."""
    routes = []
    for route in plan:
        now, pause = moment.now(route.day), route.break_start
        stops = list(zip(route.cares, route.starts, strict=True))
        stay = [start < now or (route.day, care) in driven_to for care, start in stops]
        fixed = max((stop + 1 for stop, stays in enumerate(stay) if stays), default=0)
        if pause is not None and pause >= now:
            ends = [start + durations[route.day, care] for care, start in stops]
            pause = pause if break_leg(route, ends) < fixed else None
        if fixed:
            cares, starts = route.cares[:fixed], route.starts[:fixed]
            routes.append(route._replace(cares=cares, starts=starts, break_start=pause))
    tasks = ((route.day, care) for route in routes for care in route.cares)
    return Past(moment, tuple(routes), {task: durations[task] for task in tasks})

"""What a replanned run notes about itself, and the past that follows from that."""

from __future__ import annotations

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from ghhc_dist.runs.tables import RunTables
from instances.errors import refusal
from instances.model.baseline import Moment, Past, Task
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.itinerary import break_leg

KEY = "replan"
"""Of the record, in the `options` of run.parquet."""


@dataclass(frozen=True)
class Record:
    moment: Moment | None
    driven_to: tuple[str, ...]
    """Cares that had not started at the moment, and stayed since people were on their way."""
    extra_faces: Mapping[str, int]
    """How many caregivers a patient sees, where that is more than the instance allows."""

    def as_json(self) -> dict[str, object]:
        return {
            "from_day": self.moment and DAYS[self.moment.day],
            "from_minute": self.moment and self.moment.minute,
            "driven_to": list(self.driven_to),
            "extra_faces": dict(self.extra_faces),
        }


def record_of(result: RunTables) -> Record | None:
    if result.run["command"][0].as_py() != "replan":
        return None
    try:
        noted = json.loads(result.run["options"][0].as_py())[KEY]
        day = noted["from_day"]
        moment = Moment(DAYS.index(day), float(noted["from_minute"])) if day else None
        faces = {patient: int(count) for patient, count in noted["extra_faces"].items()}
        return Record(moment, tuple(noted["driven_to"]), faces)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise refusal("run.parquet", "does not say from when the week was replanned") from error


def stored_past(result: RunTables, problem: Problem, plan: Plan, record: Record) -> Past | None:
    if record.moment is None:
        return None
    cares = {care.id: index for index, care in enumerate(problem.cares)}
    durations = {
        (DAYS.index(visit["day"]), cares[visit["care_id"]]): visit["end"] - visit["start"]
        for visit in result.visits.to_pylist()
    }
    driven_to = {cares[name] for name in record.driven_to if name in cares}
    return cut(plan, record.moment, driven_to, durations)


def cut(
    plan: Plan, moment: Moment, driven_to: Collection[int], durations: Mapping[Task, float]
) -> Past:
    """The part of a plan that is fixed at the moment."""
    routes = []
    for route in plan:
        if route.day < moment.day:
            routes.append(route)
        elif route.day == moment.day:
            stops = list(zip(route.cares, route.starts, strict=True))
            fixed = sum(start < moment.minute or care in driven_to for care, start in stops)
            pause = route.break_start
            if pause is not None and pause >= moment.minute:
                ends = [start + durations[route.day, care] for care, start in stops]
                pause = pause if break_leg(route, ends) < fixed else None
            if fixed:
                cares, starts = route.cares[:fixed], route.starts[:fixed]
                routes.append(route._replace(cares=cares, starts=starts, break_start=pause))
    tasks = ((route.day, care) for route in routes for care in route.cares)
    return Past(moment, tuple(routes), {task: durations[task] for task in tasks})

"""Solutions of the HHCRSP and UHHC benchmarks: a list of stops for each caregiver."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from math import isfinite
from typing import Any, NamedTuple

from instances.errors import Fault, Findings, did_you_mean
from instances.io.formats.fields import json_faults
from instances.io.formats.one_day import Row
from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.problem import Problem
from instances.rules.itinerary import break_leg, break_length, itinerary

LUNCH = "lunch_break"
_STARTS = ("arrival_time", "start_time", "start_service_time")
_ENDS = ("departure_time", "end_time", "end_service_time")
_END_SLACK = 0.01
"""Published times have as few as three decimals."""


class Misstatement(NamedTuple):
    """Something that a solution says of a stop, and that is not so."""

    message: str
    day: int
    caregiver: int
    care: int | None = None


class _Stop(NamedTuple):
    start: float
    end: float | None
    patient: str
    service: str


def service_of(problem: Problem, care: int) -> str:
    """A care's one skill, or else its id."""
    record = problem.cares[care]
    return min(record.skills) if len(record.skills) == 1 else record.id


def lunch_hosts(problem: Problem, route: Route) -> list[int]:
    """The patients, just before or after the route's break, at whose home it fits."""
    assert route.break_start is not None
    trip = itinerary(problem, route._replace(break_start=None))
    leg, pause = break_leg(route, trip.ends), route.break_start
    over = pause + break_length(problem, route)
    cares, drive = [], trip.drives[leg]
    if leg > 0 and (leg == len(route.cares) or over + drive <= route.starts[leg] + TOLERANCE):
        cares.append(route.cares[leg - 1])
    if leg < len(route.cares) and (leg == 0 or trip.ends[leg - 1] + drive <= pause + TOLERANCE):
        cares.append(route.cares[leg])
    return [problem.cares[care].patient for care in cares]


def read_solution(problem: Problem, file: str, content: str) -> tuple[Plan, list[Misstatement]]:
    """The plan, with just the breaks that the file has. Raises InputError."""
    reader = _Reader(problem, file)
    with json_faults(file, "an HHCRSP or UHHC solution", reader.findings):
        routes = [reader.route(route) for route in json.loads(content)["routes"]]
    reader.findings.raise_faults()
    return tuple(sorted(filter(None, routes), key=lambda route: route.duty)), reader.misstated


class _Reader:
    def __init__(self, problem: Problem, file: str) -> None:
        self.findings = Findings()
        self.misstated: list[Misstatement] = []
        self._problem, self._file, self._day = problem, file, problem.days[0]
        self._staff = {person.id: index for index, person in enumerate(problem.caregivers)}
        self._listed: set[str] = set()
        self._given = Counter[tuple[str, str]]()
        self._cares: dict[tuple[str, str], list[int]] = defaultdict(list)
        for index, care in enumerate(problem.cares):
            self._cares[problem.patients[care.patient].id, service_of(problem, index)].append(index)
        if len(problem.days) > 1:
            self._fault(None, f"holds one day, and the instance has {len(problem.days)}")
            self.findings.raise_faults()

    def route(self, listed: Row) -> Route | None:
        name = str(listed["caregiver_id"])
        if name not in self._staff:
            self._fault(name, "is not a caregiver of the instance", did_you_mean(name, self._staff))
            return None
        if name in self._listed:
            self._fault(name, "has two routes", "Keep one of them.")
        self._listed.add(name)
        stops = sorted(_stops(listed.get("locations") or []), key=lambda stop: stop.start)
        lunches = [stop for stop in stops if stop.service == LUNCH]
        visits = [(stop, self._care(stop)) for stop in stops if stop.service != LUNCH]
        known = [(stop, care) for stop, care in visits if care is not None]
        caregiver = self._staff[name]
        for stop, care in known:
            self._check_length(stop, self._problem.duration(care, self._day), caregiver, care)
        if len(lunches) > bool(known):
            message = "has two lunches" if known else "has a lunch, and no visit to take it at"
            self.misstated.append(Misstatement(message, self._day, caregiver))
        if not known:
            return None
        cares, starts = tuple(care for _, care in known), tuple(stop.start for stop, _ in known)
        route = Route(
            self._day, caregiver, self._problem.caregivers[caregiver].vehicle, cares, starts
        )
        return self._with_lunch(route, lunches[0]) if lunches else route

    def _with_lunch(self, route: Route, lunch: _Stop) -> Route:
        problem, route = self._problem, route._replace(break_start=lunch.start)
        self._check_length(lunch, break_length(problem, route), route.caregiver, None)
        if lunch.patient not in (problem.patients[host].id for host in lunch_hosts(problem, route)):
            message = f"has lunch at {lunch.patient}, where the route cannot be for that time"
            self.misstated.append(Misstatement(message, self._day, route.caregiver))
        return route

    def _care(self, stop: _Stop) -> int | None:
        key = stop.patient, stop.service
        if not (cares := self._cares.get(key)):
            cause = f"is not a service that patient {stop.patient!r} needs"
            self._fault(stop.service, cause, "Is this the instance that the solution is for?")
            return None
        self._given[key] += 1
        return cares[(self._given[key] - 1) % len(cares)]  # a service may be needed twice

    def _check_length(self, stop: _Stop, length: float, caregiver: int, care: int | None) -> None:
        if stop.end is not None and abs(stop.end - stop.start - length) > _END_SLACK:
            message = (
                f"gives {stop.service} at {stop.patient} {stop.end - stop.start:g} minutes, "
                f"and it takes {length:g}"
            )
            self.misstated.append(Misstatement(message, self._day, caregiver, care))

    def _fault(self, value: str | None, cause: str, advice: str | None = None) -> None:
        self.findings.faults.append(Fault(self._file, None, None, value, cause, advice))


def _stops(locations: list[Row]) -> Iterator[_Stop]:
    for stop in locations:
        if "depot" in stop:  # leaving and returning follow from the visits
            continue
        start, end = float(_first(stop, *_STARTS)), None
        if any(name in stop for name in _ENDS):
            end = float(_first(stop, *_ENDS))
        if not isfinite(start + (end or 0)):
            raise ValueError("a time is not a finite number")
        patient, service = (
            _first(stop, "patient", "patient_id"),
            _first(stop, "service", "service_id"),
        )
        yield _Stop(start, end, str(patient), str(service))


def _first(stop: Row, *names: str) -> Any:
    return stop[next((name for name in names if name in stop), names[0])]

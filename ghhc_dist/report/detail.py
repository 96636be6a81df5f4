"""What the page is told about one plan, beyond its totals. assets/week.js names the fields."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ghhc_dist.runs.costs import minutes_by_use
from ghhc_dist.runs.schemas import Row
from instances.checker import Violation
from instances.diagnosis.causes import Cause, unserved_by_cause
from instances.diagnosis.cautions import caution_lines, cautions, rests_of
from instances.diagnosis.wording import UNPROVEN, Reason
from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.changes import Difference
from instances.rules.itinerary import itinerary
from instances.rules.pay import route_pay

RISKS_SHOWN = 25

Record = list[Any]


class Details:
    """Turns the plans of one problem into records, which refer to its lists by position."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.people, self.cares = _positions(problem.caregivers), _positions(problem.cares)

    def review(self, plan: Plan, rows: Mapping[str, Sequence[Row]]) -> Row:
        """All that takes the whole week to say. `rows` are the plan's own, by table."""
        problem = self.problem
        risks = sorted(rows.get("risks", ()), key=lambda risk: -risk["late_probability"])
        remedies = caution_lines(problem, plan)
        return {
            "workloads": [
                [
                    self.people[row["caregiver_id"]],
                    *(row["workload_minutes"], row["utilisation"], row.get("cause")),
                    *(row["paid_minutes"], row["waiting_minutes"]),
                ]
                for row in rows["workloads"]
            ],
            "minutes": minutes_by_use(problem, plan),
            "rests": [
                {DAYS[day]: max(0, round(minutes)) for day, minutes in own.items()}
                for own in rests_of(problem, plan)
            ],
            "unserved": self.unserved(rows.get("unserved", ())),
            "warnings": [line.rsplit(". ", 1)[0] + "." for line in remedies],
            "remedies": remedies,
            "cautions": [
                [found.kind, DAYS[found.day], found.caregiver, found.care, found.message]
                for found in cautions(problem, plan)
            ],
            **{name: rows.get(name, []) for name in ("changes", "messages", "caveats")},
            "risks": [risk for risk in risks[:RISKS_SHOWN] if risk["late_probability"] > 0],
        }

    def routes(self, routes: Iterable[Route]) -> dict[str, list[Record]]:
        by_day = defaultdict(list)
        for route in sorted(routes, key=lambda route: route.duty):
            by_day[DAYS[route.day]].append(self._route(route))
        return dict(by_day)

    def _route(self, route: Route) -> Record:
        problem, pause = self.problem, route.break_start
        trip, shift = itinerary(problem, route), problem.shift_of(route)
        stops = []
        for stop, (care, start) in enumerate(zip(route.cares, route.starts, strict=True)):
            late = problem.lateness(care, route.day, start)
            times = min(trip.arrivals[stop], start), start, trip.ends[stop], late
            stops += [care, *map(round, times)]
        length = problem.caregivers[route.caregiver].break_minutes
        minutes = trip.workload, route_pay(problem, route, trip).minutes, trip.waiting
        return [
            *(route.caregiver, route.vehicle, shift.depot, shift.end_depot),
            *(round(trip.depart), round(trip.back), *(round(part, 1) for part in minutes)),
            *(trip.km, trip.co2, None if pause is None else [round(pause), round(pause + length)]),
            stops,
        ]

    def breaches(self, found: Iterable[Violation], stored: Sequence[Row] = ()) -> list[Record]:
        """A run's `stored` rows say where each is in the user's file, and lack its visits."""
        rows = [vars(one) for one in found]
        visits = {_identity(row): row["visits"] for row in rows}
        return [
            [
                *(row["rule"], row["day"]),
                *(self.people.get(row["caregiver_id"]), self.cares.get(row["care_id"])),
                *(row["message"], row.get("rows")),
                [
                    [visit.day, self.cares[visit.care_id], self.people[visit.caregiver_id]]
                    for visit in visits.get(_identity(row), ())
                ],
            ]
            for row in stored or rows
        ]

    def changes(self, rows: Iterable[Row]) -> list[Record]:
        """Rows of `changes` as `difference_records`, but for what the instance no longer has."""
        records = []
        for row in rows:
            old, new = (self.people.get(row[f"{side}_caregiver_id"]) for side in ("old", "new"))
            if row["care_id"] in self.cares and (old, new) != (None, None):
                visit = DAYS.index(row["day"]), self.cares[row["care_id"]]
                records.append([*visit, old, row["old_start"], new, row["new_start"]])
        return records

    def unserved(self, rows: Iterable[Row]) -> list[Row]:
        return [self._cause(cause) for cause in unserved_by_cause(self.problem, rows)]

    def _cause(self, cause: Cause) -> Row:
        days = defaultdict(list)
        for row in cause.rows:
            days[self.cares[row["care_id"]], row["detail"]].append(row["day"])
        return {
            "title": cause.title,
            "remedy": cause.remedy,
            "outlook": _outlook(cause.reason),
            "cares": [[*case, when] for case, when in days.items()],
        }


def difference_records(differences: Iterable[Difference[int]]) -> list[Record]:
    records = []
    for one in differences:
        record: Record = [one.day, one.care]
        for visitor in (one.old, one.new):
            record += [visitor.caregiver, round(visitor.start)] if visitor else [None, None]
        records.append(record)
    return records


def pin_records(problem: Problem) -> list[Record]:
    return [
        [DAYS[day], care, pin.start, sorted(pin.caregivers)]
        for care in sorted({pin.care for pin in problem.pins})
        for day in problem.days
        if (pin := problem.pinned(care, day))
    ]


def shift_records(problem: Problem, caregiver: int) -> dict[str, list[Record]]:
    return {
        name: [[shift.start, shift.end] for shift in shifts]
        for day, name in enumerate(DAYS)
        if (shifts := problem.shifts_on(day, caregiver))
    }


def _identity(breach: Row) -> tuple[Any, ...]:
    return tuple(breach[key] for key in ("rule", "day", "caregiver_id", "care_id", "message"))


def _outlook(reason: str) -> str:
    if reason in (Reason.MISSED, Reason.OPTIONAL, Reason.NOT_IN_PLAN):
        return str(reason)
    return "unproven" if reason in UNPROVEN else "impossible"


def _positions(records: Sequence[Any]) -> dict[str, int]:
    return {record.id: position for position, record in enumerate(records)}

"""What the page is told about one plan, beyond its totals. assets/week.js names the fields."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ghhc_dist.exports.roster import duty_of
from ghhc_dist.runs.fairness import underused
from ghhc_dist.runs.plans import rows_of
from instances.diagnosis.causes import Cause, unserved_by_cause
from instances.diagnosis.cautions import caution_lines, cautions, rests_of
from instances.diagnosis.wording import UNPROVEN, Reason
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS

if TYPE_CHECKING:
    import pyarrow as pa

    from ghhc_dist.runs.schemas import Row
    from ghhc_dist.runs.tables import RunTables

RISKS_SHOWN = 25


def plan_detail(result: RunTables, problem: Problem, solution_id: int, plan: Plan) -> Row:
    people, cares = _positions(problem.caregivers), _positions(problem.cares)
    causes = {one.caregiver_id: one.cause for one in underused(result, solution_id, problem)}
    risks = sorted(extra(result.risks, solution_id), key=lambda risk: -risk["late_probability"])
    unserved = unserved_by_cause(problem, rows_of(result.unserved, solution_id))
    return {
        "routes": _routes(result, problem, solution_id),
        "workloads": [
            [
                people[row["caregiver_id"]],
                *(row["workload_minutes"], row["utilisation"], causes.get(row["caregiver_id"])),
                *(row["paid_minutes"], row["waiting_minutes"]),
            ]
            for row in rows_of(result.workloads, solution_id)
        ],
        "rests": [
            {DAYS[day]: max(0, round(minutes)) for day, minutes in own.items()}
            for own in rests_of(problem, plan)
        ],
        "unserved": [_cause(cause, cares) for cause in unserved],
        "warnings": caution_lines(problem, plan),
        "cautions": [
            [found.kind, DAYS[found.day], found.caregiver, found.care, found.message]
            for found in cautions(problem, plan)
        ],
        "breaches": [
            [
                *(row["rule"], row["day"]),
                *(people.get(row["caregiver_id"]), cares.get(row["care_id"])),
                *(row["message"], row["rows"]),
            ]
            for row in extra(result.breaches, solution_id)
        ],
        "changes": extra(result.changes, solution_id),
        "risks": [risk for risk in risks[:RISKS_SHOWN] if risk["late_probability"] > 0],
    }


def extra(table: pa.Table | None, solution_id: int) -> list[Row]:
    """Rows of a table that only some runs have."""
    return [] if table is None else rows_of(table, solution_id)


def _routes(result: RunTables, problem: Problem, solution_id: int) -> dict[str, list[list[Any]]]:
    people, cares = _positions(problem.caregivers), _positions(problem.cares)
    vehicles = _positions(problem.vehicles)
    stops: dict[tuple[str, str, int], list[int]] = defaultdict(list)
    for visit in sorted(rows_of(result.visits, solution_id), key=lambda visit: visit["sequence"]):
        care = cares[visit["care_id"]]
        late = round(problem.lateness(care, DAYS.index(visit["day"]), visit["start"]))
        stops[duty_of(visit)] += [care, *_minutes(visit, "arrival", "start", "end"), late]
    pauses = rows_of(result.breaks, solution_id)
    breaks = {duty_of(pause): _minutes(pause, "start", "end") for pause in pauses}
    routes = defaultdict(list)
    for route in rows_of(result.routes, solution_id):
        who = people[route["caregiver_id"]]
        shift = problem.shift_at(DAYS.index(route["day"]), who, route["shift"] - 1)
        routes[route["day"]].append(
            [
                *(who, vehicles[route["vehicle_id"]], shift.depot, shift.end_depot),
                *_minutes(route, "depart", "back"),
                *(round(route[f"{kind}_minutes"], 1) for kind in ("workload", "paid", "waiting")),
                *(route["distance_km"], route["co2_kg"]),
                *(breaks.get(duty_of(route)), stops[duty_of(route)]),
            ]
        )
    return dict(routes)


def _cause(cause: Cause, cares: dict[str, int]) -> Row:
    days = defaultdict(list)
    for row in cause.rows:
        days[cares[row["care_id"]], row["detail"]].append(row["day"])
    return {
        "title": cause.title,
        "remedy": cause.remedy,
        "outlook": _outlook(cause.reason),
        "cares": [[*case, when] for case, when in days.items()],
    }


def _outlook(reason: str) -> str:
    if reason in (Reason.MISSED, Reason.OPTIONAL, Reason.NOT_IN_PLAN):
        return str(reason)
    return "unproven" if reason in UNPROVEN else "impossible"


def _positions(records: Sequence[Any]) -> dict[str, int]:
    return {record.id: position for position, record in enumerate(records)}


def _minutes(row: Row, *columns: str) -> list[int]:
    return [round(row[column]) for column in columns]

"""What the page is told about a run.

Records refer to each other by position, and those that are many are lists; assets/week.js names
their fields.
"""

from __future__ import annotations

from collections import defaultdict
from math import isfinite
from typing import TYPE_CHECKING, Any

from ghhc_dist.report.layout import layout
from ghhc_dist.runs.fairness import underused
from ghhc_dist.runs.plans import problem_of, rows_of
from instances.diagnosis.wording import UNPROVEN, Reason
from instances.model.problem import Problem
from instances.model.records import DAYS

if TYPE_CHECKING:
    import pyarrow as pa

    from ghhc_dist.runs.schemas import Row
    from ghhc_dist.runs.tables import RunTables

MAX_VISITS = 300_000
"""Over all plans. Past it, some plans appear with their totals alone."""
MAX_HISTORY_POINTS = 3_000
RISKS_SHOWN = 25


def report_data(result: RunTables) -> Row:
    problem = problem_of(result)
    kind, points = layout(problem)
    detailed = _detailed_plans(result)
    plans = result.front.to_pylist()
    for plan in plans:
        plan["simulation"] = next(iter(_extra(result.simulation, plan["solution_id"])), None)
        if plan["solution_id"] in detailed:
            plan["detail"] = _detail(result, problem, plan["solution_id"])
    run = result.run.drop_columns(["options", "versions"]).to_pylist()[0]
    return {
        "run": _tidy(run | {"created": run["created"] and f"{run['created']:%Y-%m-%d %H:%M} UTC"}),
        "counts": result.instance.counts,
        "days": [DAYS[day] for day in problem.days],
        "settings": {
            "buffer": problem.settings.buffer_minutes,
            "fairShare": problem.settings.fair_share,
            "continuity": problem.settings.continuity,
        },
        "map": {"kind": kind, "points": points.round(3).tolist()},
        **_records(problem),
        "together": {DAYS[day]: _together(problem, day) for day in problem.days},
        "marks": {name: getattr(result, name) for name in ("cheapest", "recommended", "greenest")},
        "plans": [_tidy(plan) for plan in plans],
        "history": _history(result),
    }


def _detailed_plans(result: RunTables) -> set[int]:
    room = max(1, MAX_VISITS * result.front.num_rows // max(1, result.visits.num_rows))
    ids = result.front["solution_id"].to_pylist()
    spread = ids[:: max(1, len(ids) // room)]
    wanted = dict.fromkeys([result.recommended, result.cheapest, result.greenest, *spread, *ids])
    return set(list(wanted)[:room])


def _records(problem: Problem) -> Row:
    ranked = len({care.priority for care in problem.cares}) > 1
    return {
        "depots": [depot.id for depot in problem.depots],
        "vehicles": [vehicle.id for vehicle in problem.vehicles],
        "patients": [
            [p.id, p.name, p.address, problem.face_limit(i), sorted(p.preferred_caregivers)]
            for i, p in enumerate(problem.patients)
        ],
        "cares": [
            [c.id, c.patient, _tidy(c.earliest), _tidy(c.latest), c.priority if ranked else None]
            for c in problem.cares
        ],
        "caregivers": [
            _tidy(
                {
                    "id": person.id,
                    "name": person.name,
                    "depot": person.depot,
                    "days": [
                        DAYS[day] for day in range(len(DAYS)) if problem.shifts_on(day, index)
                    ],
                    "shiftStart": problem.shift_at(0, index).start,
                    "shiftEnd": problem.shift_at(0, index).end,
                    "contract": problem.contract_minutes[index],
                    "weeklyLimit": person.max_weekly_minutes,
                }
            )
            for index, person in enumerate(problem.caregivers)
        ],
    }


def _together(problem: Problem, day: int) -> list[list[int]]:
    """The groups of cares that start together."""
    groups = defaultdict(list)
    for care, label in enumerate(problem.start_groups[day]):
        groups[label].append(care)
    return [group for group in groups.values() if len(group) > 1]


def _detail(result: RunTables, problem: Problem, plan: int) -> Row:
    people, cares = _positions(problem.caregivers), _positions(problem.cares)
    vehicles = _positions(problem.vehicles)
    stops: dict[tuple[str, str], list[float]] = defaultdict(list)
    for visit in sorted(rows_of(result.visits, plan), key=lambda visit: visit["sequence"]):
        times = _minutes(visit, "arrival", "start", "end")
        stops[visit["day"], visit["caregiver_id"]] += [cares[visit["care_id"]], *times]
    breaks = {
        (pause["day"], pause["caregiver_id"]): _minutes(pause, "start", "end")
        for pause in rows_of(result.breaks, plan)
    }
    routes = defaultdict(list)
    for route in rows_of(result.routes, plan):
        key = route["day"], route["caregiver_id"]
        routes[route["day"]].append(
            [
                people[route["caregiver_id"]],
                vehicles[route["vehicle_id"]],
                *_minutes(route, "depart", "back", "workload_minutes"),
                route["distance_km"],
                route["co2_kg"],
                breaks.get(key),
                stops[key],
            ]
        )
    causes = {person.caregiver_id: person.cause for person in underused(result, plan)}
    risks = sorted(_extra(result.risks, plan), key=lambda risk: -risk["late_probability"])
    return {
        "routes": dict(routes),
        "workloads": [
            [people[name], row["workload_minutes"], row["utilisation"], causes.get(name)]
            for row in rows_of(result.workloads, plan)
            for name in [row["caregiver_id"]]
        ],
        "unserved": _unserved(rows_of(result.unserved, plan), cares),
        "changes": _extra(result.changes, plan),
        "risks": [risk for risk in risks[:RISKS_SHOWN] if risk["late_probability"] > 0],
    }


def _unserved(rows: list[Row], cares: dict[str, int]) -> list[list[Any]]:
    days = defaultdict(list)
    for row in rows:
        days[cares[row["care_id"]], _outlook(row["reason"]), row["detail"]].append(row["day"])
    return [[*case, when] for case, when in days.items()]


def _outlook(reason: str) -> str:
    if reason == Reason.MISSED:
        return "missed"
    return "unproven" if reason in UNPROVEN else "impossible"


def _extra(table: pa.Table | None, plan: int) -> list[Row]:
    """Rows of a table that only some runs have."""
    return [] if table is None else rows_of(table, plan)


def _history(result: RunTables) -> list[Row]:
    columns = ["seconds", "best_cost", "best_co2_kg", "hypervolume", "unserved"]
    islands = defaultdict(list)
    for row in result.history.sort_by(
        [("island", "ascending"), ("round", "ascending")]
    ).to_pylist():
        islands[row["island"], row["variant"]].append({name: row[name] for name in columns})
    step = 1 + result.history.num_rows // MAX_HISTORY_POINTS
    return [
        {"island": island, "variant": variant, "rounds": _tidy([*rounds[:-1:step], rounds[-1]])}
        for (island, variant), rounds in islands.items()
    ]


def _positions(records: tuple[Any, ...]) -> dict[str, int]:
    return {record.id: position for position, record in enumerate(records)}


def _minutes(row: Row, *columns: str) -> list[int]:
    return [round(row[column]) for column in columns]


def _tidy(value: Any) -> Any:
    """Fewer digits, and null for "no limit", which JSON has no number for."""
    if isinstance(value, float):
        return round(value, 4) if isfinite(value) else None
    if isinstance(value, list):
        return [item if type(item) is int else _tidy(item) for item in value]
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items()}
    return value

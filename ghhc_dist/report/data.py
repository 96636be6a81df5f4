"""What the page is told about a run.

Records refer to each other by position, and those that are many are lists; assets/week.js names
their fields.
"""

from __future__ import annotations

from collections import defaultdict
from math import isfinite
from typing import TYPE_CHECKING, Any

from ghhc_dist.exports.roster import home_of
from ghhc_dist.report.detail import plan_detail
from ghhc_dist.report.layout import layout
from ghhc_dist.report.totals import plan_totals
from ghhc_dist.runs.front import CARBON_PRICE
from ghhc_dist.runs.plans import plans_of, problem_of
from instances.model.problem import Problem
from instances.model.records import DAYS

if TYPE_CHECKING:
    from ghhc_dist.runs.schemas import Row
    from ghhc_dist.runs.tables import RunTables

MAX_VISITS = 300_000
"""Over all plans. Past it, some plans appear with their totals alone."""
MAX_HISTORY_POINTS = 3_000


def report_data(result: RunTables) -> Row:
    problem = problem_of(result)
    kind, points = layout(problem)
    detailed = plans_of(result, problem, _detailed_plans(result))
    plans = plan_totals(result, problem)
    for plan in plans:
        if (number := plan["solution_id"]) in detailed:
            plan["detail"] = plan_detail(result, problem, number, detailed[number])
    days = sorted({*problem.days, *map(DAYS.index, result.routes["day"].unique().to_pylist())})
    run = result.run.drop_columns(["options", "versions"]).to_pylist()[0]
    return {
        "run": _tidy(run | {"created": run["created"] and f"{run['created']:%Y-%m-%d %H:%M} UTC"}),
        "counts": result.instance.counts,
        "days": [DAYS[day] for day in days or [0]],
        "settings": {
            "priced": problem.has_prices,
            "carbonPrice": CARBON_PRICE,
            "buffer": problem.settings.buffer_minutes,
            "fairShare": problem.settings.fair_share,
            "continuity": problem.settings.continuity,
        },
        "map": {"kind": kind, "points": points.round(3).tolist()},
        **_tidy(_records(problem)),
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
    owners = {home_of(person): index for index, person in enumerate(problem.caregivers)}
    return {
        "depots": [[depot.id, owners.get(depot.id)] for depot in problem.depots],
        "vehicles": [vehicle.id for vehicle in problem.vehicles],
        "patients": [
            [p.id, p.name, p.address, problem.face_limit(i), sorted(p.preferred_caregivers)]
            for i, p in enumerate(problem.patients)
        ],
        "cares": [
            [
                *(care.id, care.patient, problem.windows(index, min(care.days, default=0))),
                *(care.priority if ranked else None, care.unserved_cost is not None),
            ]
            for index, care in enumerate(problem.cares)
        ],
        "pins": [
            [DAYS[day], care, pin.start, sorted(pin.caregivers)]
            for care in sorted({pin.care for pin in problem.pins})
            for day in problem.days
            if (pin := problem.pinned(care, day))
        ],
        "caregivers": [
            {
                "id": person.id,
                "name": person.name,
                "shifts": {
                    name: [[shift.start, shift.end] for shift in shifts]
                    for day, name in enumerate(DAYS)
                    if (shifts := problem.shifts_on(day, index))
                },
                "contract": problem.contract_minutes[index],
                "weeklyLimit": person.max_weekly_minutes,
            }
            for index, person in enumerate(problem.caregivers)
        ],
    }


def _together(problem: Problem, day: int) -> list[list[int]]:
    """The groups of cares that start together."""
    groups = defaultdict(list)
    for care, label in enumerate(problem.start_groups[day]):
        groups[label].append(care)
    return [group for group in groups.values() if len(group) > 1]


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


def _tidy(value: Any) -> Any:
    """Fewer digits, and null for "no limit", which JSON has no number for."""
    if isinstance(value, float):
        return round(value, 4) if isfinite(value) else None
    if isinstance(value, list | tuple):
        return [item if type(item) is int else _tidy(item) for item in value]
    if isinstance(value, dict):
        return {key: _tidy(item) for key, item in value.items()}
    return value

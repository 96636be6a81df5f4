"""What the page is told about a run.

Records refer to each other by position, and those that are many are lists; assets/week.js names
their fields.
"""

from __future__ import annotations

from collections import defaultdict
from datetime import timedelta
from typing import TYPE_CHECKING

from ghhc_dist.exports.roster import home_of
from ghhc_dist.plans.differences import START
from ghhc_dist.report.detail import pin_records, shift_records
from ghhc_dist.report.layout import layout
from ghhc_dist.report.plans import starting_totals, stored_detail, stored_totals, unstored_plan
from ghhc_dist.report.search import search_data
from ghhc_dist.runs.front import CARBON_PRICE, weighs_carbon
from ghhc_dist.runs.plans import plans_of, problem_of, start_plan_of
from instances.io.sheets.schema import SETTINGS, TABLES
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.objectives import OBJECTIVES, Objective

if TYPE_CHECKING:
    from ghhc_dist.runs.schemas import Row
    from ghhc_dist.runs.tables import RunTables

MAX_VISITS = 300_000
"""Over all plans. Past it, some plans appear with their totals alone."""
_COLUMN_NAMES = sorted(
    {c.name for table in (SETTINGS, *TABLES.values()) for c in table if "_" in c.name}
)
"""Outside the researchers' section, messages say them as words."""


def report_data(result: RunTables) -> Row:
    problem = problem_of(result)
    data, start = run_data(result, problem), start_plan_of(result, problem)
    detailed = plans_of(result, problem, _detailed_plans(result))
    for plan in data["plans"]:
        if (number := plan["solution_id"]) in detailed:
            plan |= stored_detail(result, problem, number, detailed[number], start)
        elif number == START and start is not None:
            plan |= unstored_plan(problem, start, None)
    return data | {"firstPlan": result.recommended, "firstView": "summary"}


def run_data(result: RunTables, problem: Problem) -> Row:
    """With only the totals of each plan."""
    kind, points = layout(problem)
    run = result.run.drop_columns(["options", "versions"]).to_pylist()[0]
    return {
        "run": run | {"created": run["created"] and f"{run['created']:%Y-%m-%d %H:%M} UTC"},
        "counts": result.instance.counts,
        "days": [DAYS[day] for day in problem.days or [0]],
        "settings": {
            "priced": problem.has_prices,
            "carbonPrice": CARBON_PRICE if weighs_carbon(problem) else None,
            "buffer": problem.settings.buffer_minutes,
            "fairShare": problem.settings.fair_share,
            "continuity": problem.settings.continuity,
        },
        "columnNames": _COLUMN_NAMES,
        "map": {"kind": kind, "points": points.round(3).tolist()},
        **_records(problem),
        "together": {DAYS[day]: _together(problem, day) for day in problem.days},
        "axes": [_axis(problem, OBJECTIVES[name]) for name in result.objectives],
        "marks": _marks(result),
        "plans": [*starting_totals(result), *stored_totals(result, problem)],
        "hasStart": result.start is not None,
        "dates": _dates(result),
        "steps": _steps(result, problem),
        **search_data(result, problem),
    }


def _axis(problem: Problem, objective: Objective) -> Row:
    label = title = objective.label
    if objective.column == "cost":
        title = "cost of the week, " + (
            "in the money of your prices" if problem.has_prices else "km"
        )
    elif objective.column == "co2_kg":
        label, title = "CO₂", "CO₂, kg"
    return {
        "column": objective.column,
        "label": label,
        "title": title,
        "digits": objective.decimals,
    }


def _dates(result: RunTables) -> dict[str, str] | None:
    if (monday := result.instance.week) is None:
        return None
    dates = (monday + timedelta(days) for days in range(len(DAYS)))
    return {name: f"{date.day} {date:%B %Y}" for name, date in zip(DAYS, dates, strict=True)}


def _steps(result: RunTables, problem: Problem) -> list[Row]:
    """An id may hold a semicolon, so a step's cares are read from `changes`."""
    if result.steps is None or result.changes is None:
        return []
    step_of = {row["care_id"]: row["step"] for row in result.changes.to_pylist()}
    return [
        {name: row[name] for name in ("step", "changes", "saving", "message")}
        | {
            "needs": [int(need) for need in (row["needs"] or "").split(";") if need],
            "cares": [i for i, c in enumerate(problem.cares) if step_of.get(c.id) == row["step"]],
        }
        for row in result.steps.to_pylist()
    ]


def _marks(result: RunTables) -> dict[str, int]:
    """The plans that have a name."""
    marks = {"recommended": result.recommended}
    for objective in (OBJECTIVES[name] for name in dict.fromkeys(("cost", *result.objectives))):
        marks[objective.best] = result.front.sort_by(objective.column)["solution_id"][0].as_py()
    return marks


def _detailed_plans(result: RunTables) -> set[int]:
    room = max(1, MAX_VISITS * result.front.num_rows // max(1, result.visits.num_rows))
    ids = result.front["solution_id"].to_pylist()
    spread = ids[:: max(1, len(ids) // room)]
    wanted = dict.fromkeys([*_marks(result).values(), *spread, *ids])
    return set(list(wanted)[:room])


def _records(problem: Problem) -> Row:
    ranked = len({care.priority for care in problem.cares}) > 1
    owners = {home_of(person): index for index, person in enumerate(problem.caregivers)}
    return {
        "depots": [[depot.id, owners.get(depot.id)] for depot in problem.depots],
        "vehicles": [vehicle.id for vehicle in problem.vehicles],
        "patients": [
            [
                p.id,
                p.name,
                p.address,
                p.phone,
                problem.face_limit(i),
                sorted(p.preferred_caregivers),
            ]
            for i, p in enumerate(problem.patients)
        ],
        "cares": [
            [
                *(care.id, care.patient, problem.windows(index, min(care.days, default=0))),
                *(care.priority if ranked else None, care.unserved_cost is not None),
                *(care.duration, care.caregivers),
            ]
            for index, care in enumerate(problem.cares)
        ],
        "pins": pin_records(problem),
        "caregivers": [
            {
                "id": person.id,
                "name": person.name,
                "phone": person.phone,
                "shifts": shift_records(problem, index),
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

"""Builds the model of a problem."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from instances.model.problem import Problem
from instances.model.records import PayRules, Shift
from instances.model.travel import StraightLines, TravelTable
from instances.rules.objectives import OBJECTIVES, USUAL_AXES
from operators.encoding import layout
from operators.encoding.assignment import AssignmentCosts
from operators.encoding.day_sets import BarredDays
from operators.encoding.layout import NOWHERE
from operators.encoding.links import Leads, Link, care_links, duty_links
from operators.encoding.model import Arrays, Model, table_of
from operators.encoding.places import (
    grain_of,
    has_shortcuts,
    nearest_cares,
    nearest_packages,
    place_order,
    travel_arrays,
)
from operators.encoding.staff import route_shifts, staff_arrays
from operators.encoding.tasks import Tasks

_A_NEIGHBOUR = 8  # the way to a care's so-manyth nearest is a typical leg
_LEGS_A_FACE = 5.0
_LEGS_A_CHANGED_VISIT = 5.0


def encode(problem: Problem) -> Model:
    order, costs, shifts = (
        place_order(problem.travel),
        AssignmentCosts(problem),
        route_shifts(problem),
    )
    position = np.argsort(order)
    tasks = Tasks(problem, costs, position)
    barred = BarredDays(problem)
    arrays = tasks.arrays(barred)
    arrays |= staff_arrays(problem, shifts, costs.teams, len(arrays["visits"]))
    arrays["packages"]["barred"] = [*map(barred.of_caregiver, range(len(problem.caregivers)))]
    _add_nodes(problem, arrays, shifts, position, tasks.closes)
    arrays["packages"]["has_shift"][[shift.caregiver for shift in problem.shifts]] = True
    routes = arrays["routes"]
    closing = {
        day: routes["closes"][routes["usable"] & (routes["day"] == slot)].max(initial=0.0)
        for slot, day in enumerate(problem.days)
    }
    links = care_links(problem, tasks.leads, closing)
    _add_links(arrays, [*links, *duty_links(problem, shifts, routes)])
    _add_gaps(problem, arrays, tasks.leads)
    _add_patients(problem, arrays)
    arrays |= costs.arrays() | travel_arrays(problem.travel, order)
    arrays["near"] = nearest_cares(problem, costs.able_bits())
    arrays["near_packages"] = nearest_packages(problem, costs)
    arrays["rules"] = _rules(problem, arrays)
    arrays["holds"] = np.zeros(0, layout.Hold.dtype)  # these three come with a starting plan
    arrays["is_day_off"], arrays["knows"] = np.zeros(0, bool), np.zeros((0, 0), bool)

    fleet = [problem.vehicles[person.vehicle] for person in problem.caregivers]
    km_per_minute, wage = _km_per_minute(problem), arrays["packages"]["wage"].mean()
    cost_per_km = fmean(car.cost_per_km for car in fleet) + wage / km_per_minute or 1.0
    co2_per_km = fmean(car.co2_per_km for car in fleet) or 1.0
    per_km = {"cost": cost_per_km, "co2": co2_per_km} | _worth_a_km(problem, arrays)
    first, second = problem.objectives
    return Model(
        arrays=arrays,
        cohorts=_cohorts(arrays),
        days=problem.days,
        duties=tuple((shift.day, shift.caregiver, shift.turn) for shift in shifts),
        care_ids=tuple(care.id for care in problem.cares),
        caregiver_ids=tuple(person.id for person in problem.caregivers),
        tasks=sum(map(problem.times_due, range(len(problem.cares)))),
        cost_per_km=cost_per_km,
        co2_per_km=co2_per_km,
        km_per_minute=km_per_minute,
        objectives=problem.objectives,
        scales=(per_km[first], per_km[second]),
        has_trade_off=second not in USUAL_AXES or _has_trade_off(arrays),
    )


def _worth_a_km(problem: Problem, arrays: Arrays) -> dict[str, float]:
    """How much of each other objective a km buys, about the middle of a front."""
    near = arrays["near"]
    pairs = near[:: 1 + len(near) // 100, [0, min(_A_NEIGHBOUR, near.shape[1] - 1)]].tolist()
    legs = [problem.travel.leg(*map(problem.place_of, pair))[0] for pair in pairs]
    leg, visits = (fmean(legs) if legs else 0.0) or 1.0, max(1, int(arrays["day_spans"][-1]))
    return {
        "faces": 1 / (_LEGS_A_FACE * leg * max(1, len(problem.patients))),
        "imbalance": 1 / (leg * visits),
        "changes": len(problem.cares) / (_LEGS_A_CHANGED_VISIT * leg * visits),
    }


def _has_trade_off(arrays: Arrays) -> bool:
    rules, routes, costs = arrays["rules"][0], arrays["routes"], arrays["assignment_costs"]
    priced = rules["soft"] or rules["timed"] or rules["optional_cares"] or rules["face_price"]
    priced = priced or arrays["shifts"]["price"].any() or np.isfinite(costs[costs > 0]).any()
    priced = priced or arrays["shifts"]["unpaid_home"].any()
    rates = np.unique(routes[["co2_per_km", "km_price"]])
    return bool(priced or len(rates) > 1 or routes["co2_per_load_km"].any())


def _km_per_minute(problem: Problem) -> float:
    travel = problem.travel
    if isinstance(travel, StraightLines):
        return travel.speed_kmh / 60
    return float(travel.km.sum() / max(travel.minutes.sum(), 1e-9)) or 1.0


def _add_nodes(
    problem: Problem,
    arrays: Arrays,
    shifts: Sequence[Shift],
    position: NDArray[np.int64],
    closes: Sequence[float],
) -> None:
    """Make the node table, and lengthen the visit table by the depots to match."""
    visits, routes = arrays["visits"], arrays["routes"]
    depots = table_of(
        layout.Visit,
        open=np.repeat(routes["opens"], 2),
        deadline=np.repeat(routes["closes"], 2),
        **dict.fromkeys(("promised", "unit", "first_window", "needs"), NOWHERE),
    )
    arrays["visits"] = np.append(visits, depots).astype(layout.Visit.dtype)

    nodes = arrays["nodes"] = np.zeros(len(arrays["visits"]), layout.Node.dtype)
    nodes["next"] = nodes["prev"] = np.arange(len(nodes))
    stops, ends = nodes[: len(visits)], nodes[len(visits) :]
    stops["place"] = position[len(problem.depots) + visits["patient"]]
    stops["busy"] = visits["duration"] + problem.settings.buffer_minutes
    stops["demand"] = np.array([care.demand for care in problem.cares])[visits["care"]]
    stops["close"], ends["close"] = closes, np.inf
    ends["place"] = position[[end for shift in shifts for end in (shift.depot, shift.end_depot)]]
    ends["route"] = np.repeat(np.arange(len(routes)), 2)


def _add_links(arrays: Arrays, links: list[Link]) -> None:
    links.sort(key=lambda link: link[0])
    arrays["links"] = np.array([link[1:] for link in links], layout.Link.dtype)
    nodes = arrays["nodes"]
    spans = np.searchsorted([link[0] for link in links], np.arange(len(nodes) + 1))
    nodes["first_link"], nodes["end_link"] = spans[:-1], spans[1:]


def _add_gaps(problem: Problem, arrays: Arrays, leads: Leads) -> None:
    visits = arrays["visits"]
    visits["follows"] = NOWHERE
    for (day, index), lead in leads.items():
        care = problem.cares[index]
        if care.after is not None and care.min_gap > 0 and (day, care.after) in leads:
            own, earlier = visits[lead : lead + care.caregivers], leads[day, care.after]
            own["follows"], own["follows_by"] = earlier, visits["duration"][earlier] + care.min_gap


def _add_patients(problem: Problem, arrays: Arrays) -> None:
    visits = arrays["visits"][: arrays["day_spans"][-1]]
    count = len(problem.patients)
    pairs = np.unique(np.column_stack([visits["patient"], visits["unit"]]), axis=0)
    arrays["patient_units"] = pairs[:, 1].astype(np.uint32)
    patients = arrays["patients"] = np.zeros(count, layout.Patient.dtype)
    spans = np.searchsorted(pairs[:, 0], np.arange(count + 1))
    patients["first_unit"], patients["end_unit"] = spans[:-1], spans[1:]
    most = np.minimum(np.bincount(visits["patient"], minlength=count), len(problem.caregivers))
    limits = np.array([problem.face_limit(patient) for patient in range(count)])
    patients["tracked"] = (limits < most) | (
        problem.has_teams or problem.settings.cost_per_face > 0 or "faces" in problem.objectives
    )
    patients["limit"] = np.minimum(limits, most + 1)
    arrays["known_faces"] = np.zeros((0, 2), np.int32)


def _cohorts(arrays: Arrays) -> NDArray[np.int32]:
    count, units = arrays["day_spans"][-1], arrays["units"]
    nodes, visits = arrays["nodes"][:count], arrays["visits"][:count]
    tracked = np.flatnonzero(arrays["patients"]["tracked"][visits["patient"]])
    a_visit = np.zeros(len(arrays["patients"]), np.int64)
    a_visit[visits["patient"]] = np.arange(count)
    linked = np.repeat(np.arange(count), nodes["end_link"] - nodes["first_link"])
    chosen = units[units["choice_end"] > units["choice_first"]]
    pairs = (
        (linked, arrays["links"]["other"][: len(linked)]),
        (tracked, a_visit[visits["patient"][tracked]]),
        (np.arange(count), units["first"][visits["unit"]]),
        (chosen["first"], units["first"][arrays["choices"][chosen["choice_first"]]]),
    )
    ends = tuple(np.concatenate(side) for side in zip(*pairs, strict=True))
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(count, count))
    labels: NDArray[np.int32] = connected_components(graph, directed=False)[1]
    return labels


def _rules(problem: Problem, arrays: Arrays) -> NDArray[Any]:
    settings, travel, packages = problem.settings, problem.travel, arrays["packages"]
    routes = arrays["routes"]
    with_break = arrays["shifts"][arrays["shifts"]["break_minutes"] > 0]
    soft, breaks = settings.lateness_weight is not None, len(with_break) > 0
    deadlines = np.isfinite(np.append(arrays["visits"]["deadline"], arrays["windows"]["deadline"]))
    time_prices = settings.waiting_weight + settings.worst_idle_weight
    weekly = np.isfinite(packages["max_work"]) | (packages["max_days"] < len(problem.days))
    values: dict[str, Any] = {
        "visits": [arrays["day_spans"][-1]],
        "days": len(problem.days),
        "first_axis": list(OBJECTIVES).index(problem.objectives[0]),
        "second_axis": list(OBJECTIVES).index(problem.objectives[1]),
        "late_price": settings.lateness_weight or 0.0,
        "worst_price": settings.worst_lateness_weight if soft else 0.0,
        "face_price": settings.cost_per_face,
        "waiting_price": settings.waiting_weight,
        "idle_price": settings.worst_idle_weight,
        "missed_break_price": settings.missed_break_cost or 0.0,
        "all_forgone": sum(
            (care.unserved_cost or 0.0) * problem.times_due(index)
            for index, care in enumerate(problem.cares)
        ),
        "buffer": settings.buffer_minutes,
        "step": settings.start_step_minutes,
        "leashes": np.isfinite(with_break["break_after"]).any(),
        "fair_share": settings.fair_share,
        "most_changes": np.inf,
        "most_money": np.inf,
        "tabulated": isinstance(travel, TravelTable),
        "soft": soft,
        "deadlines": breaks or deadlines.any(),
        "breaks": breaks,
        "teams": problem.has_teams,
        "continuity": arrays["patients"]["tracked"].any(),
        "weekly_limits": weekly.any() or packages["guaranteed"].any() or packages["barred"].any(),
        "split": len(routes) > len(packages) * len(problem.days),
        "even": routes["usable"].all() and len(np.unique(routes[["opens", "closes"]])) == 1,
        "timed": time_prices or packages["wage"].any() or packages["overtime_price"].any(),
        "pay_rules": any(rules != PayRules() for rules in problem.pay_rules),
        "optional_cares": arrays["units"]["optional"].any(),
        "optional_breaks": settings.missed_break_cost is not None,
        "breaks_at_visits": settings.breaks_at_visits,
    }
    if isinstance(travel, StraightLines):
        values["geographic"], values["detour_factor"] = travel.geographic, travel.detour_factor
        values["minutes_per_km"] = 60 / travel.speed_kmh
    else:
        values["km_grain"], values["minute_grain"] = grain_of(travel.km), grain_of(travel.minutes)
        values["shortcuts"] = has_shortcuts(travel.km) or has_shortcuts(travel.minutes)
    return table_of(layout.Rules, **values)

"""Builds the model of a problem."""

from __future__ import annotations

from collections import Counter
from statistics import fmean
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from instances.diagnosis.reasons import impossible_cares
from instances.model.problem import Problem
from instances.model.travel import StraightLines, TravelTable
from operators.encoding import layout
from operators.encoding.grouping import Link, is_tight, jobs_on, links_on, start_range
from operators.encoding.layout import NOWHERE
from operators.encoding.model import Model
from operators.encoding.places import (
    grain_of,
    nearest_cares,
    nearest_packages,
    place_order,
    travel_arrays,
)
from operators.encoding.tolls import Tolls

Arrays = dict[str, NDArray[Any]]
_EXACT_SUMS = 2.0**50


def encode(problem: Problem) -> Model:
    """Cares that are proven impossible are left out, so that no search time goes to them."""
    order, tolls = place_order(problem.travel), Tolls(problem)
    position = np.argsort(order)
    arrays, links = _visits_and_units(problem, tolls, position)
    arrays |= _staff(problem, tolls.teams, len(arrays["visits"]))
    _add_nodes(problem, arrays, position)
    _add_links(arrays, links)
    _add_patients(problem, arrays)
    arrays |= tolls.arrays() | travel_arrays(problem.travel, order)
    arrays["near"] = nearest_cares(problem, tolls.crews())
    arrays["near_packages"] = nearest_packages(problem, tolls)
    arrays["rules"] = _rules(problem, arrays)

    fleet = [problem.vehicles[person.vehicle] for person in problem.caregivers]
    rates = {(vehicle.co2_per_km, vehicle.co2_per_load_km) for vehicle in fleet}
    priced = arrays["rules"]["soft"][0] or np.isfinite(arrays["tolls"][arrays["tolls"] > 0]).any()
    proportional = len(rates) == 1 and fleet[0].co2_per_load_km == 0 and not priced
    return Model(
        arrays=arrays,
        cohorts=_cohorts(arrays),
        days=problem.days,
        care_ids=tuple(care.id for care in problem.cares),
        caregiver_ids=tuple(person.id for person in problem.caregivers),
        tasks=sum(len(care.days) for care in problem.cares),
        co2_per_km=fmean(vehicle.co2_per_km for vehicle in fleet) or 1.0,
        km_per_minute=_km_per_minute(problem),
        has_trade_off=not proportional,
    )


def _km_per_minute(problem: Problem) -> float:
    travel = problem.travel
    if isinstance(travel, StraightLines):
        return travel.speed_kmh / 60
    return float(travel.km.sum() / max(travel.minutes.sum(), 1e-9)) or 1.0


def _priority_weights(problem: Problem) -> dict[int, float]:
    """Each priority outweighs all lower cares together, as far as exact sums allow."""
    tasks = Counter(care.priority for care in problem.cares for _ in care.days)
    widest_step = int((_EXACT_SUMS / max(1, tasks.total())) ** (1 / max(1, len(tasks) - 1)))
    weights, weight, below = {}, 1, 0
    for priority in sorted(tasks):
        weights[priority] = float(weight)
        below += weight * tasks[priority]
        weight = min(below + 1, max(weight * widest_step, weight + 1))
    return weights


def _visits_and_units(
    problem: Problem, tolls: Tolls, position: NDArray[np.int64]
) -> tuple[Arrays, list[Link]]:
    impossible = {(task.day, task.care) for task in impossible_cares(problem)}
    impossible.update(problem.baseline.settled if problem.baseline else ())
    by_place = sorted(range(len(problem.cares)), key=lambda care: position[problem.place_of(care)])
    lead_of = np.full((len(problem.days), len(problem.cares)), NOWHERE, np.int32)
    visits: list[tuple[int, int, int, int, float, float]] = []
    units: list[tuple[int, int, int, int, float, bool, bool]] = []
    links: list[Link] = []
    day_spans = [0]
    for slot, day in enumerate(problem.days):
        due = [c for c in by_place if day in problem.cares[c].days and (day, c) not in impossible]
        leads, labels = {}, problem.start_groups[day]
        for job in jobs_on(problem, day, due, tolls):
            job_span, tight = (len(units), len(units) + len(job)), is_tight(problem, job)
            for unit in job:
                first = len(visits)
                for care in unit:
                    leads[care] = lead_of[slot, care] = len(visits)
                    in_step = labels[care] == labels[unit[0]]
                    offsets = (0.0, 0.0) if in_step else start_range(problem, day, care)
                    visit = (care, slot, len(visits), len(units), *offsets)
                    visits += [visit] * problem.cares[care].caregivers
                remoteness = problem.travel.leg(0, problem.place_of(unit[0]))[0]
                units.append((first, len(visits), *job_span, remoteness, tight, False))
        links += links_on(problem, day, leads)
        day_spans.append(len(visits))
    arrays = {
        "visits": _visit_table(problem, tolls, np.array(visits).reshape(-1, 6)),
        "units": np.array(units, layout.Unit.dtype),
        "lead_of": lead_of,
        "day_spans": np.array(day_spans, np.int32),
    }
    return arrays, links


def _visit_table(problem: Problem, tolls: Tolls, rows: NDArray[np.float64]) -> NDArray[Any]:
    visits = np.zeros(len(rows), layout.Visit.dtype)
    for name, column in zip(("care", "day", "lead", "unit", "least", "most"), rows.T, strict=True):
        visits[name] = column
    cares, weights = problem.cares, _priority_weights(problem)
    late_price = problem.settings.lateness_weight
    for name, values in {
        "open": [care.earliest for care in cares],
        "deadline": [care.latest if late_price is None else np.inf for care in cares],
        "late_price": [(late_price or 0) / care.caregivers for care in cares],
        "weight": [weights.get(care.priority, 0) for care in cares],
        "copies": [care.caregivers for care in cares],
        "patient": [care.patient for care in cares],
        "row": tolls.of_care,
    }.items():
        visits[name] = np.array(values)[visits["care"]]
    visits["weight"] *= visits["lead"] == np.arange(len(visits))
    tasks = zip(visits["care"].tolist(), visits["day"].tolist(), strict=True)
    visits["duration"] = [problem.duration(care, problem.days[slot]) for care, slot in tasks]
    visits["promised"] = NOWHERE
    return visits


def _staff(problem: Problem, teams: NDArray[np.int64], visit_count: int) -> Arrays:
    people, days = problem.caregivers, problem.days
    team_spans = np.append(0, np.cumsum(np.bincount(teams)))
    packages = np.zeros(len(people), layout.Package.dtype)
    routes = np.zeros((len(people), len(days)), layout.Route.dtype)
    for index, person in enumerate(people):
        shift = problem.shift_at(0, index)
        covers = shift.start <= person.break_earliest + 0.01
        covers &= shift.end >= person.break_latest - 0.01 and person.break_latest < np.inf
        packages[index] = (
            person.max_weekly_minutes,
            problem.contract_minutes[index],
            person.break_minutes if covers else 0.0,
            person.break_earliest,
            person.break_latest,
            *team_spans[teams[index] : teams[index] + 2],
        )
        vehicle, week = problem.vehicles[person.vehicle], routes[index]
        week["capacity"], week["max_work"] = vehicle.capacity, person.max_daily_minutes
        week["co2_per_km"], week["co2_per_load_km"] = vehicle.co2_per_km, vehicle.co2_per_load_km
        week["package"], week["usable"] = (
            index,
            [bool(problem.shifts_on(day, index)) for day in days],
        )
    routes = routes.ravel()
    routes["head"], routes["pause"] = visit_count + 2 * np.arange(len(routes)), layout.NO_BREAK
    teammates = np.argsort(teams, kind="stable").astype(np.uint32)
    return {"packages": packages, "routes": routes, "teammates": teammates}


def _add_nodes(problem: Problem, arrays: Arrays, position: NDArray[np.int64]) -> None:
    """Make the node table, and lengthen the visit table by the depots to match."""
    visits, routes, cares = arrays["visits"], arrays["routes"], problem.cares
    staff = range(len(problem.caregivers))
    shifts = [problem.shift_at(day, index) for index in staff for day in problem.days]
    depots = np.zeros(2 * len(shifts), layout.Visit.dtype)
    depots["open"] = np.repeat([shift.start for shift in shifts], 2)
    depots["deadline"] = np.repeat([shift.end for shift in shifts], 2)
    depots["promised"] = depots["unit"] = NOWHERE
    arrays["visits"] = np.append(visits, depots).astype(layout.Visit.dtype)

    nodes = arrays["nodes"] = np.zeros(len(arrays["visits"]), layout.Node.dtype)
    nodes["next"] = nodes["prev"] = np.arange(len(nodes))
    nodes["close"] = np.inf
    stops, ends = nodes[: len(visits)], nodes[len(visits) :]
    stops["place"] = position[len(problem.depots) + visits["patient"]]
    stops["busy"] = visits["duration"] + problem.settings.buffer_minutes
    stops["demand"] = np.array([care.demand for care in cares])[visits["care"]]
    if problem.settings.lateness_weight is not None:
        stops["close"] = np.array([care.latest for care in cares])[visits["care"]]
    ends["place"] = position[[end for shift in shifts for end in (shift.depot, shift.end_depot)]]
    ends["route"] = np.repeat(np.arange(len(routes)), 2)


def _add_links(arrays: Arrays, links: list[Link]) -> None:
    links.sort(key=lambda link: link[0])
    arrays["links"] = np.array([link[1:] for link in links], layout.Link.dtype)
    nodes = arrays["nodes"]
    spans = np.searchsorted([link[0] for link in links], np.arange(len(nodes) + 1))
    nodes["first_link"], nodes["end_link"] = spans[:-1], spans[1:]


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
    patients["tracked"] = (limits < most) | problem.has_teams
    patients["limit"] = np.minimum(limits, most + 1)
    arrays["known_faces"] = np.zeros((0, 2), np.int32)


def _cohorts(arrays: Arrays) -> NDArray[np.int32]:
    count, nodes = arrays["day_spans"][-1], arrays["nodes"]
    patients = arrays["visits"]["patient"][:count]
    tracked = np.flatnonzero(arrays["patients"]["tracked"][patients])
    first_visits = np.zeros(len(arrays["patients"]), np.int64)
    first_visits[patients] = np.arange(count)
    linked = np.repeat(np.arange(len(nodes)), nodes["end_link"] - nodes["first_link"])
    ends = (
        np.append(linked, tracked),
        np.append(arrays["links"]["other"], first_visits[patients[tracked]]),
    )
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(count, count))
    labels: NDArray[np.int32] = connected_components(graph, directed=False)[1]
    return labels


def _rules(problem: Problem, arrays: Arrays) -> NDArray[Any]:
    settings, travel, packages = problem.settings, problem.travel, arrays["packages"]
    soft, breaks = settings.lateness_weight is not None, (packages["break_minutes"] > 0).any()
    values: dict[str, Any] = {
        "visits": arrays["day_spans"][-1],
        "days": len(problem.days),
        "late_price": settings.lateness_weight or 0.0,
        "worst_price": settings.worst_lateness_weight if soft else 0.0,
        "fair_share": settings.fair_share,
        "tabulated": isinstance(travel, TravelTable),
        "soft": soft,
        "deadlines": breaks or np.isfinite(arrays["visits"]["deadline"]).any(),
        "breaks": breaks,
        "teams": problem.has_teams,
        "continuity": arrays["patients"]["tracked"].any(),
        "weekly_limits": np.isfinite(packages["max_work"]).any(),
    }
    if isinstance(travel, StraightLines):
        values["geographic"], values["detour_factor"] = travel.geographic, travel.detour_factor
        values["minutes_per_km"] = 60 / travel.speed_kmh
    else:
        values["km_grain"], values["minute_grain"] = grain_of(travel.km), grain_of(travel.minutes)
    rules = np.zeros(1, layout.Rules.dtype)
    for name, value in values.items():
        rules[name] = value
    return rules

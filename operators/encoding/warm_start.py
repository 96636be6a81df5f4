"""Turns the model of a problem with a baseline into that of its open part.

The past has no nodes. A route that is under way starts at its last fixed stop, with what is left
of its limits, and the faces that patients have met are counted from the start.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import cache
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from instances.model.baseline import Baseline, Past
from instances.model.plan import TOLERANCE, Route
from instances.model.problem import Problem
from instances.rules.fit import minutes_over
from instances.rules.itinerary import break_leg, itinerary
from instances.rules.outset import known_faces, open_windows, outset, team_for
from operators.encoding.layout import BACK_EARLY, EPSILON, LEAVES_LATE, Genome
from operators.encoding.model import Model
from operators.encoding.places import place_order
from operators.encoding.staff import give_vehicle
from operators.encoding.tolls import Tolls

Arrays = dict[str, NDArray[Any]]


def warm_started(problem: Problem, baseline: Baseline, model: Model) -> Model:
    """`model` must be fresh from `encode`: its arrays are edited in place."""
    arrays = model.arrays
    _price_changes(problem, baseline, arrays, model.visit_count)
    _count_faces(problem, baseline, arrays, model.visit_count)
    for (day, caregiver), index in baseline.vehicles.items():
        if day in model.days:
            give_vehicle(_route(model, day, caregiver), problem.vehicles[index])
    if problem.past:
        _narrow_windows(problem, model)
        _resume_routes(problem, problem.past, baseline, model)
        # Evening out what is left of a week would change visits that need no change.
        arrays["rules"]["fair_share"], arrays["rules"]["deadlines"] = 0.0, True
    fixed = problem.past.durations if problem.past else ()
    done = sum(day in problem.cares[care].days for day, care in fixed)
    genome = _genome(problem, baseline, model)
    tasks, cohorts = model.tasks - done, _cohorts(model)
    return replace(model, tasks=tasks, cohorts=cohorts, has_trade_off=True, first_genome=genome)


def _cohorts(model: Model) -> NDArray[np.int32]:
    """With known faces, continuity ties the visits of more patients together."""
    count, patients = model.visit_count, model.arrays["patients"]
    whose = model.arrays["visits"]["patient"][:count]
    tied, size = patients["tracked"][whose], count + len(patients)
    ends = model.cohorts[tied], count + whose[tied]
    graph = coo_array((np.ones(tied.sum()), ends), shape=(size, size))
    labels = connected_components(graph, directed=False)[1][model.cohorts]
    return np.unique(labels, return_inverse=True)[1].astype(np.int32)


def _route(model: Model, day: int, caregiver: int) -> Any:
    return model.arrays["routes"][model.route_index(day, caregiver)]


def _price_changes(problem: Problem, baseline: Baseline, arrays: Arrays, count: int) -> None:
    tolls, prices, visits = Tolls(problem), baseline.prices, arrays["visits"][:count]

    def unless_among(people: frozenset[int] | None, price: float) -> NDArray[np.float64]:
        row = np.full(len(problem.caregivers), 0.0 if people is None else price)
        row[list(people or ())] = 0.0
        return row

    @cache
    def row_for(plain: int, crew: frozenset[int] | None, known: frozenset[int] | None) -> int:
        changes = unless_among(crew, prices.caregiver) + unless_among(known, prices.stranger)
        return tolls.add(arrays["tolls"][plain] + changes)

    for visit in visits:
        care = int(visit["care"])
        promise = baseline.promises.get((problem.days[visit["day"]], care))
        known = baseline.acquaintances.get(problem.cares[care].patient)
        visit["row"] = row_for(int(visit["row"]), promise and promise.caregivers, known)
        if promise:
            visit["promised"] = promise.start
    arrays |= tolls.arrays()
    # Only a price above 0 holds a visit to its time.
    arrays["rules"]["move_price"] = max(prices.time, 1e-3)


def _count_faces(problem: Problem, baseline: Baseline, arrays: Arrays, count: int) -> None:
    patients, known = arrays["patients"], known_faces(problem)
    open_visits = np.bincount(arrays["visits"]["patient"][:count], minlength=len(patients))
    extra, pairs = baseline.prices.extra_face is not None, []
    for index, patient in enumerate(patients):
        met = known.get(index, [])
        spare = max(0, problem.face_limit(index) - len(met))
        if met and problem.has_teams:
            team = team_for(problem, index, met)
            met = [face for face in met if problem.caregivers[face].team == team]
        most = min(open_visits[index] + len(met), len(problem.caregivers))
        patient["free_faces"] = free = min(len(met) + spare, most + 1)
        patient["limit"] = free + extra
        patient["tracked"] = problem.settings.continuity and (free < most or problem.has_teams)
        pairs += [(index, face) for face in met if patient["tracked"]]
    arrays["known_faces"] = np.array(pairs, np.int32).reshape(-1, 2)
    arrays["rules"]["continuity"] = patients["tracked"].any()
    arrays["rules"]["extra_face_price"] = baseline.prices.extra_face or 0.0


def _narrow_windows(problem: Problem, model: Model) -> None:
    for (day, care), (low, high) in open_windows(problem).items():
        if (lead := model.arrays["lead_of"][model.days.index(day), care]) >= 0:
            visits = model.arrays["visits"][lead : lead + problem.cares[care].caregivers]
            visits["open"] = np.maximum(visits["open"], low)
            visits["deadline"] = np.minimum(visits["deadline"], high)


def _resume_routes(problem: Problem, past: Past, baseline: Baseline, model: Model) -> None:
    arrays, today = model.arrays, past.moment.day
    position = np.argsort(place_order(problem.travel))
    trips = {duty: itinerary(problem, route) for duty, route in past.routes.items()}
    worked = np.zeros(len(problem.caregivers))
    for (_, caregiver), done in trips.items():
        worked[caregiver] += done.workload
    left = arrays["packages"]["max_work"] - worked
    arrays["routes"]["usable"] &= np.array(model.days)[arrays["routes"]["day"]] >= today

    for caregiver in range(len(problem.caregivers) if today in model.days else 0):
        route, start = _route(model, today, caregiver), outset(problem, today, caregiver)
        trip = trips.get((today, caregiver))
        home = trip.drives[-1] if trip else 0.0
        spare = route["max_work"] - (trip.workload if trip else 0.0)
        route["usable"] &= (
            (today, caregiver) not in baseline.finished
            and minutes_over(problem.shift_at(today, caregiver), start.ready + home) <= EPSILON
            and min(spare, left[caregiver]) >= -EPSILON
        )
        if not route["usable"]:
            continue
        head = arrays["nodes"][route["head"]]
        head["place"], head["busy"] = position[start.place], start.ready - start.free
        arrays["visits"]["open"][route["head"]] = start.free
        route["under_way"], route["rested"] = start.under_way, start.rested
        route["capacity"] = max(0.0, route["capacity"] - (trip.load if trip else 0.0))
        route["max_work"] = spare + home  # the drive home is open again
        left[caregiver] += home
    arrays["packages"]["max_work"] = np.maximum(left, 0.0)


def _genome(problem: Problem, baseline: Baseline, model: Model) -> Genome:
    genome, seated = model.empty_genome(), Counter[int]()
    routes = [route for route in baseline.start if route.day in model.days]
    # A care loses all of its caregivers with one of them, or it would start half served.
    stranded = {
        (route.day, care)
        for route in routes
        if not _route(model, route.day, route.caregiver)["usable"]
        for care in route.cares
    }
    for route in routes:
        record = _route(model, route.day, route.caregiver)
        if not record["usable"]:
            continue
        fixed = problem.past.fixed_stops(route) if problem.past else 0
        leads = model.arrays["lead_of"][model.days.index(route.day)]
        chain = [int(record["head"])]
        for care, start in zip(route.cares[fixed:], route.starts[fixed:], strict=True):
            if (route.day, care) in stranded:
                chain.append(chain[-1])  # so that the legs keep their numbers
                continue
            lead = int(leads[care])
            chain.append(lead + seated[lead])
            seated[lead] += 1
            genome["start"][chain[-1]] = start
        stops = list(dict.fromkeys(chain))
        genome["next"][stops] = [*stops[1:], stops[0] + 1]
        if (
            model.arrays["shifts"]["break_minutes"][model.route_index(*route.duty)]
            and not record["rested"]
        ):
            leg = _break_leg(problem, route, fixed)
            if leg is not None:
                genome["next"][chain[0] + 1] = leg if leg < 0 else chain[leg - fixed]
    return genome


def _break_leg(problem: Problem, route: Route, fixed: int) -> int | None:
    """The leg that holds the break, or how the route keeps clear of the window."""
    person, buffer = problem.caregivers[route.caregiver], problem.settings.buffer_minutes
    trip = itinerary(problem, route._replace(break_start=None))
    if route.break_start is not None:
        return break_leg(route, trip.ends)
    if trip.depart > person.break_earliest + TOLERANCE:
        return LEAVES_LATE
    start = outset(problem, route.day, route.caregiver)
    home = max(trip.back + buffer, start.ready + trip.drives[-1])
    if home < person.break_latest - TOLERANCE:
        return BACK_EARLY
    # The search counts the last buffer as time out, and so holds room for a break that is not due.
    frees = [start.free, *trip.ends[fixed:]]
    readies = [start.ready, *(end + buffer for end in trip.ends[fixed:])]
    dues = [*route.starts[fixed:], problem.shift_of(route).end]
    slacks = [
        due - max(ready + drive, person.break_earliest) if free <= person.break_latest else -inf
        for free, ready, due, drive in zip(frees, readies, dues, trip.drives[fixed:], strict=True)
    ]
    if max(slacks) < person.break_minutes - EPSILON and fixed == len(route.cares):
        return None
    return fixed + int(np.argmax(slacks))

"""Turns the model of a problem with a baseline into one in which each change has a price."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from math import inf

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from instances.model.baseline import Baseline, Prices
from instances.model.plan import Route
from instances.model.problem import Problem
from instances.rules.itinerary import itinerary
from instances.rules.lags import return_buffer
from instances.rules.outset import known_faces, team_for
from instances.rules.owed import given_days, partners_caregivers
from operators.encoding.assignment import AssignmentCosts
from operators.encoding.guide import genome_of
from operators.encoding.layout import (
    BACK_EARLY,
    EPSILON,
    LEAVES_LATE,
    NO_BREAK,
    STAYS_SHORT,
    Genome,
)
from operators.encoding.model import Arrays, Model
from operators.encoding.resuming import resume
from operators.encoding.staff import give_vehicle

People = frozenset[int] | None


def warm_started(problem: Problem, baseline: Baseline, model: Model) -> Model:
    """`model` must be fresh from `encode`: its arrays are edited in place."""
    arrays = model.arrays
    _price_changes(problem, baseline, arrays, model.visit_count)
    _count_faces(problem, baseline, arrays, model.visit_count)
    for index, duty in enumerate(model.duties):
        if duty in baseline.vehicles:
            give_vehicle(arrays["routes"][index], problem.vehicles[baseline.vehicles[duty]])
    if problem.past:
        resume(problem, problem.past, baseline, model)
    cares = range(len(problem.cares))
    done = sum(min(len(given_days(problem, care)), problem.times_due(care)) for care in cares)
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


def _price_changes(problem: Problem, baseline: Baseline, arrays: Arrays, count: int) -> None:
    costs, prices, visits = AssignmentCosts(problem), baseline.prices, arrays["visits"][:count]

    def unless_among(people: People, price: float) -> NDArray[np.float64]:
        row = np.full(len(problem.caregivers), 0.0 if people is None else price)
        row[list(people or ())] = 0.0
        return row

    @cache
    def row_for(
        plain: int, visitors: People, known: People, cover: People, barred: tuple[int, ...]
    ) -> int:
        changes = unless_among(visitors, prices.caregiver) + unless_among(known, prices.stranger)
        changes += unless_among(cover and cover | (visitors or cover), 2 * prices.stranger)
        changes[list(barred)] = inf
        return costs.add(arrays["assignment_costs"][plain] + changes)

    promised = {care for _, care in baseline.promises.keys() - baseline.settled}
    for index, visit in enumerate(visits):
        day, care = problem.days[visit["day"]], int(visit["care"])
        promise, visitors = baseline.promises.get((day, care)), None
        if promise:
            visit["promised"], visitors = promise
            if index == visit["lead"]:
                visit["refund"] += (price := _price_of_calling_off(problem, prices, care, day))
                arrays["rules"]["all_forgone"] += price
        elif care in promised and problem.has_chosen_days(care):
            visitors = frozenset()  # another day is as much of a change as another caregiver
        known = baseline.acquaintances.get(problem.cares[care].patient)
        barred = tuple(partners_caregivers(problem, care, day))
        cover = baseline.covers.get((day, care))
        visit["row"] = row_for(int(visit["row"]), visitors, known, cover, barred)
    arrays |= costs.arrays()
    # Only a price above 0 holds a visit to its time.
    arrays["rules"]["move_price"] = max(prices.time, 1e-3)


def _price_of_calling_off(problem: Problem, prices: Prices, care: int, day: int) -> float:
    """Without one, a promised visit would give way to any other that serves as much for less."""
    if problem.is_optional(care, day):
        return prices.caregiver
    if problem.has_chosen_days(care):
        return 0.0  # its other days have the price
    return 2 * (prices.time + prices.caregiver + prices.stranger) * problem.cares[care].caregivers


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
        is_limited = problem.settings.continuity and (free < most or problem.has_teams)
        patient["tracked"] = is_limited or problem.settings.cost_per_face > 0
        pairs += [(index, face) for face in met if patient["tracked"]]
    arrays["known_faces"] = np.array(pairs, np.int32).reshape(-1, 2)
    arrays["rules"]["continuity"] = patients["tracked"].any()
    arrays["rules"]["extra_face_price"] = baseline.prices.extra_face or 0.0


def _genome(problem: Problem, baseline: Baseline, model: Model) -> Genome:
    routes = model.arrays["routes"]
    usable = {duty for duty, route in zip(model.duties, routes, strict=True) if route["usable"]}
    # A care loses all of its caregivers with one of them, or it would start half served.
    stranded = {(r.day, care) for r in baseline.start if r.duty not in usable for care in r.cares}
    open_parts = []
    for route in (route for route in baseline.start if route.duty in usable):
        fixed = problem.past.fixed_stops(route) if problem.past else 0
        stops = range(fixed, len(route.cares))
        kept = [stop for stop in stops if (route.day, route.cares[stop]) not in stranded]
        cares, starts = tuple(route.cares[s] for s in kept), tuple(route.starts[s] for s in kept)
        open_parts.append(route._replace(cares=cares, starts=starts))
    genome = genome_of(problem, model, open_parts)
    for route in baseline.start:
        if route.duty in usable and route.break_start is None:
            index = model.route_index(*route.duty)
            head = int(routes["head"][index])
            if genome["next"][head] != head + 1:
                genome["next"][head + 1] = _clear_of_a_break(problem, model, route, index)
    return genome


def _clear_of_a_break(problem: Problem, model: Model, route: Route, index: int) -> int:
    """How a route has done without one. By itself, the search might move visits for one."""
    rule, trip = model.arrays["shifts"][index], itinerary(problem, route)
    if not rule["break_minutes"] or problem.settings.missed_break_cost is not None:
        return NO_BREAK
    if rule["break_after"] < inf:
        return STAYS_SHORT
    if trip.depart >= rule["leave_from"]:
        return LEAVES_LATE
    is_early = trip.back + return_buffer(problem) <= rule["back_by"] + EPSILON
    return BACK_EARLY if is_early else NO_BREAK

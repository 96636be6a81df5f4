"""Draws an agency: clients, then a rota for them, then the week that it is a plan of."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import sqrt
from typing import NamedTuple

import numpy as np

from instances.generator.agency.crews import FEMALE, Worker
from instances.generator.agency.needs import CALLS, LUNCH, MORNING, Client, draw_clients
from instances.generator.agency.recipe import BICYCLE, CARS, DETOUR_FACTOR, SPEED_KMH, AgencyRecipe
from instances.generator.agency.rounds import Patch, Slot, fill_patches
from instances.generator.agency.terms import care_for, caregiver_for, with_contract, with_pay_rules
from instances.generator.geography import scatter
from instances.generator.recipe import RecipeError
from instances.io.sheets.limits import MAX_ROWS
from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.model.records import Care, Depot, Patient, Position, Settings
from instances.model.travel import StraightLines
from instances.rules.itinerary import itinerary

_CLIENTS_A_SQUARE_KM = 1.0
_FACES, _FACES_IF_DOUBLE_HANDED = 4, 7
"""One more than the rota needs."""
_MINUTES_BETWEEN_DOSES = 180.0
_SETTINGS = Settings(
    max_caregivers_per_patient=_FACES,
    speed_kmh=SPEED_KMH,
    detour_factor=DETOUR_FACTOR,
    start_step_minutes=1.0,
)


class _Booking(NamedTuple):
    slot: Slot
    visits: list[tuple[int, int]]
    """Day and worker."""


def generate_agency(recipe: AgencyRecipe, seed: int = 0) -> tuple[Problem, Plan]:
    """The week, and a rota of fixed rounds that serves all of it and keeps every rule."""
    rng = np.random.default_rng([seed, recipe.clients])
    side = sqrt(recipe.clients / _CLIENTS_A_SQUARE_KM)
    points = scatter(rng, recipe.clients, recipe.clustering, side).round(2)
    clients = draw_clients(rng, recipe.clients, recipe.synchronised)
    workers, bookings = _book(list(fill_patches(rng, recipe, points, clients)))
    if len(workers) > MAX_ROWS["caregivers"]:
        raise RecipeError(
            f"these clients need {len(workers):,} caregivers, and an instance holds "
            f"{MAX_ROWS['caregivers']:,}. Ask for fewer clients, or fewer double-handed ones."
        )
    homes = [(x, y) for x, y in points.tolist()]
    patients, cares = _patients_and_cares(rng, homes, clients, workers, bookings)
    used = {worker.vehicle for worker in workers}
    vehicles = [vehicle for vehicle in (*CARS.values(), BICYCLE) if vehicle in used]
    staff = [
        caregiver_for(rng, _numbered("c", i, len(workers)), one, i, vehicles.index(one.vehicle))
        for i, one in enumerate(workers)
    ]
    bases = [worker.home for worker in workers]
    problem = Problem(
        depots=tuple(Depot(f"home-{who.id}", home) for who, home in zip(staff, bases, strict=True)),
        patients=tuple(patients),
        cares=tuple(cares),
        caregivers=tuple(staff),
        vehicles=tuple(vehicles),
        travel=StraightLines.between([*bases, *homes], False, DETOUR_FACTOR, SPEED_KMH),
        settings=_SETTINGS,
    )
    rota = _rota(problem, bookings)
    daily = [[0.0] * 7 for _ in staff]
    for route in rota:
        daily[route.caregiver][route.day] += itinerary(problem, route).workload
    contracts = (with_contract(rng, *both) for both in zip(staff, daily, strict=True))
    problem = replace(problem, caregivers=tuple(contracts))
    return with_pay_rules(problem) if recipe.pay_rules else problem, rota


def _book(patches: Sequence[Patch]) -> tuple[list[Worker], list[_Booking]]:
    """Those who have any visit, and each call by client and time of day."""
    numbers: dict[tuple[int, int, Worker], int] = {}
    bookings = []
    for patch, (crews, slots) in enumerate(patches):
        for slot in slots:
            visits = [
                (day, numbers.setdefault((patch, crew, worker), len(numbers)))
                for crew in slot.crews
                for worker in crews[crew]
                for day in worker.days[slot.call.half]
                if day in slot.days
            ]
            bookings.append(_Booking(slot, visits))
    bookings.sort(key=lambda booking: (booking.slot.client, CALLS.index(booking.slot.call)))
    return [worker for *_, worker in numbers], bookings


def _patients_and_cares(
    rng: np.random.Generator,
    homes: Sequence[Position],
    clients: Sequence[Client],
    workers: Sequence[Worker],
    bookings: Sequence[_Booking],
) -> tuple[list[Patient], list[Care]]:
    """A care for each booking, in their order."""
    names = [_numbered("p", index, len(clients)) for index in range(len(clients))]
    may_ask_for_women = [True] * len(clients)
    mornings: dict[int, tuple[int, float]] = {}
    cares: list[Care] = []
    for slot, visits in bookings:
        skills = frozenset.intersection(*(workers[worker].skills for _, worker in visits))
        may_ask_for_women[slot.client] &= FEMALE in skills
        care = care_for(rng, names[slot.client], slot, clients[slot.client], skills)
        if slot.call is MORNING and care.skills:
            mornings[slot.client] = len(cares), slot.start + care.duration
        if slot.call is LUNCH and slot.client in mornings:
            morning, end = mornings[slot.client]
            if slot.start - end >= _MINUTES_BETWEEN_DOSES:
                care = replace(care, after=morning, min_gap=_MINUTES_BETWEEN_DOSES)
        cares.append(care)
    patients = [
        Patient(
            name,
            home,
            requires=frozenset([FEMALE] if may_ask and rng.random() < 0.15 else []),
            max_caregivers=_FACES_IF_DOUBLE_HANDED if client.heads > 1 else None,
        )
        for name, home, client, may_ask in zip(
            names, homes, clients, may_ask_for_women, strict=True
        )
    ]
    return patients, cares


def _rota(problem: Problem, bookings: Sequence[_Booking]) -> Plan:
    stops = defaultdict(list)
    for care, (slot, visits) in enumerate(bookings):
        for day, worker in visits:
            shift = next(one for one in problem.shifts_on(day, worker) if slot.start <= one.end)
            stops[day, worker, shift.turn].append((float(slot.start), care))
    routes = []
    for (day, worker, turn), listed in sorted(stops.items()):
        starts, cares = zip(*sorted(listed), strict=True)
        vehicle = problem.caregivers[worker].vehicle
        routes.append(Route(day, worker, vehicle, cares, starts, shift=turn))
    return tuple(routes)


def _numbered(letter: str, index: int, count: int) -> str:
    """Of one length, so that ids sort."""
    return f"{letter}{index + 1:0{len(str(count))}}"

"""Tiny weeks in which every time is a multiple of half an hour, and all their valid plans.

Rules on time are differences, so the best starts lie on that grid too. All starts and all staffing
is tried, and the checker alone says what is valid.
"""

import random
from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np

from ghhc_dist.checker import violations
from ghhc_dist.runs.front import best_plans
from instances.model.plan import Route
from instances.model.records import DEFAULT_VEHICLE, Care, Caregiver, Hours, Patient, Pin, Vehicle
from instances.model.travel import TravelTable
from instances.rules.breaks import with_break
from instances.rules.score import score
from tests.builders import line_problem

GRID = 30
BICYCLE = Vehicle("bicycle", 0.0, 0.0, 0.0, "none", speed_factor=0.5)
ROTAS = (
    [(240, 780)],
    [(240, 1440)],
    [(300, 660), (1140, 1440)],
    [(300, 540), (540, 840)],
    [(1200, 1920)],
    [(240, 720), (1260, 1680)],
    [(270, 1710)],
)
MENDED_BY_MORE = {"with", "partner", "only_after", "break"}
"""A plan that breaks only these may yet be part of a valid one."""


def tiny_week(seed, priced=False, breaks=True):
    """Four care-days on Monday to Wednesday, at dawn, by day and at night, for two caregivers."""
    rng = random.Random(seed)
    cares = []
    while (left := 4 - sum(len(care.days) for care in cares)) > 0:
        cares.append(_care(rng, cares, left, priced))
    staff = [_caregiver(rng, f"k{i}", priced, breaks) for i in range(2)]
    car = replace(DEFAULT_VEHICLE, cost_per_km=0.25 if priced else 1.0)
    settings = {"max_caregivers_per_patient": rng.choice([1, 2, 2]), "preference_weight": 0.0}
    settings["cost_per_face"] = rng.choice([0.0, 6.0]) * priced
    patients = [Patient("p0"), Patient("p1")]
    fleet = car, replace(BICYCLE, cost_per_km=0.0 if priced else 1.0)
    problem = line_problem(cares, staff, patients, fleet, **settings)
    minutes = GRID * (1.0 - np.eye(3))
    first, pins = cares[0], ()
    if rng.random() < 0.15 and len(cares) == 4 and first.caregivers == 1:
        pins = (Pin(0, first.days, rng.randrange(2)),)
    return replace(problem, travel=TravelTable(problem.travel.as_table().km, minutes), pins=pins)


def _care(rng, others, most_days, priced):
    opens = rng.choice([300, 360, 420, 480, 540, 600, 1260, 1320, 1560, 1680])
    day, length = rng.choice([0, 0, 1]), rng.choice([30, 30, 60, 180])
    days = tuple(range(day, day + min(most_days, rng.choice([1, 1, 2]))))
    closes = opens + rng.choice([0, 30, 60])
    care = Care(f"c{len(others)}", rng.randrange(2), length, days, opens, closes)
    kind = rng.choice(["plain"] * 4 + ["double", "windows", "chosen", "steady", "optional"])
    if others and rng.random() < 0.3:
        other, index = others[-1], len(others) - 1
        care = replace(care, patient=other.patient, days=other.days[:most_days])
        if rng.random() < 0.5 and other.times_per_week is None:
            link = {rng.choice(["with_care", "partner"]): index} if other.partner is None else {}
            times = {name: getattr(other, name) for name in ("earliest", "latest", "windows")}
            return replace(care, **link, **times)
        opens = other.earliest + other.duration
        link = {"after": index, "min_gap": 30, "max_gap": 60, "only_after": rng.random() < 0.5}
        return replace(care, earliest=opens, latest=opens + 60, **link)
    changes = {
        "double": {"caregivers": 2},
        "windows": {"windows": ((opens, opens), (opens + 120,) * 2), "latest": opens + 120},
        "chosen": {"times_per_week": 1} if len(days) > 1 else {},
        "steady": {"max_time_spread": 0.0},
        "optional": {"unserved_cost": rng.choice([10.0, 40.0])} if priced else {},
    }
    return replace(care, **changes.get(kind, {}))


def _caregiver(rng, name, priced, breaks):
    options = [
        (0.5, {"min_rest_minutes": rng.choice([480, 660, 1320])}),
        (0.25, {"max_span_minutes": rng.choice([240, 780])}),
        (0.15, {"max_days": 1}),
        (0.2, {"max_daily_minutes": 240}),
        (0.3, {"max_overtime_minutes": 60, "overtime_cost_per_hour": 8.0 * priced}),
        (0.25, {"vehicle": 1}),
        (0.9 * priced, {"cost_per_hour": rng.choice([12.0, 18.0])}),
        (0.3 * priced, {"cost_per_shift": 7.0}),
        (0.3 * priced, {"guaranteed_weekly_minutes": 240}),
        (0.2, {"break_minutes": 30 * breaks, "break_after_minutes": 180}),
        (0.15, {"break_minutes": 30 * breaks, "break_earliest": 480, "break_latest": 540}),
    ]
    fields = {}
    for chance, values in options:
        fields |= values if rng.random() < chance else {}
    hours = tuple(Hours((0, 1, 2), start, end, 0, 0) for start, end in rng.choice(ROTAS))
    return Caregiver(name, hours=hours, **fields)


def valid_plans(problem):
    """With drives that keep the triangle inequality, what is broken early stays broken."""
    tasks = [(day, index) for index, care in enumerate(problem.cares) for day in care.days]
    partial = [{}]
    for day, care in tasks:
        grown = (more for visits in partial for more in _with_care(problem, visits, day, care))
        partial += [more for more in grown if _broken(problem, more) <= MENDED_BY_MORE]
    plans = ([with_break(problem, route) for route in _routes(problem, v)] for v in partial)
    return [tuple(plan) for plan in plans if all(plan) and not violations(problem, tuple(plan))]


def _with_care(problem, visits, day, care):
    shifts = [shift for shift in problem.shifts if shift.day == day]
    for opens, closes in problem.windows(care, day):
        for start in range(int(opens), int(closes) + 1, GRID):
            open_then = [shift for shift in shifts if shift.start <= start <= shift.last_return]
            for staffing in combinations(open_then, problem.cares[care].caregivers):
                duties = [(day, shift.caregiver, shift.turn) for shift in staffing]
                yield visits | {duty: (*visits.get(duty, ()), (start, care)) for duty in duties}


def _routes(problem, visits):
    for (day, who, shift), stops in sorted(visits.items()):
        starts, cares = zip(*sorted(stops), strict=True)
        yield Route(day, who, problem.caregivers[who].vehicle, cares, starts, None, shift)


def _broken(problem, visits):
    return {found.rule for found in violations(problem, tuple(_routes(problem, visits)))}


@cache
def solved_by_force(seed, priced=False, breaks=True):
    problem = tiny_week(seed, priced, breaks)
    return problem, valid_plans(problem)


def front_of(problem, plans):
    """A row for each best plan, cheapest first: required care-days unserved, cost and CO2."""
    scores = [score(problem, plan) for plan in plans]
    best = [scores[index] for index in best_plans(problem, plans, scores)]
    required = [sum(not problem.is_optional(c, day) for day, c in one.unserved) for one in best]
    return np.array([(n, one.cost, one.co2) for n, one in zip(required, best, strict=True)])

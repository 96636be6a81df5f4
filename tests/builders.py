"""Small problems and plans for tests of every package."""

import random
from dataclasses import replace
from math import ceil, inf

import numpy as np

from ghhc_dist.checker import violations
from instances.model.plan import Route
from instances.model.problem import Pinned, Problem
from instances.model.records import (
    DEFAULT_VEHICLE,
    Care,
    Caregiver,
    Depot,
    Patient,
    Settings,
    Vehicle,
)
from instances.model.travel import StraightLines, TravelTable
from instances.rules.breaks import with_break
from tests.enriching import enriched, rich_settings, served_together

SKILLS = ("nurse", "lift", "french")
FLEET = (
    Vehicle("van", 9.0, 15.0, 2.61, "diesel", 40.0),
    Vehicle("electric", 15.0, 18.0, 0.25, "electric", 16.0),
    DEFAULT_VEHICLE,
)


def line_problem(cares, caregivers, patients=None, vehicles=(DEFAULT_VEHICLE,), **settings):
    """A depot and patients along a road, each 10 km and 10 minutes beyond the one before."""
    if patients is None:
        patients = [Patient(f"p{i}") for i in range(1 + max(care.patient for care in cares))]
    positions = [(10.0 * i, 0.0) for i in range(1 + len(patients))]
    return Problem(
        (Depot("office", positions[0]),),
        tuple(replace(p, position=at) for p, at in zip(patients, positions[1:], strict=True)),
        tuple(cares),
        tuple(caregivers),
        tuple(vehicles),
        StraightLines.between(positions, False, None, 60.0),
        Settings(speed_kmh=60.0, **settings),
    )


def random_problem(seed, patients=None, caregivers=None, days=None, rich=False, **settings):
    """A small week in which each rule is in play at random. Some cares may be impossible.

    `patients`, `caregivers` and `days` are counts; other keywords override settings. With `rich`,
    shifts, nights, prices, windows, chosen days and pins are in play too.
    """
    rng = random.Random(seed)
    week = sorted(rng.sample(range(7), days or rng.randint(1, 4)))
    if rich and rng.random() < 0.8:  # nights and rests bind only on days that follow each other
        week = list(range(opening := min(week[0], 7 - len(week)), opening + len(week)))
    settings = replace(_settings(rng), **(rich_settings(rng) if rich else {}) | settings)
    geographic = rng.random() < 0.3
    depots = [Depot(f"d{i}", _position(rng, geographic)) for i in range(rng.choice([1, 1, 2, 3]))]
    vehicles = rng.sample(FLEET, rng.randint(1, 3))
    teams = ["north", rng.choice(["south", ""])] if rng.random() < 0.3 else [""]
    staff = [
        _caregiver(rng, f"c{i}", week, len(depots), len(vehicles), teams[i % len(teams)])
        for i in range(caregivers or rng.randint(3, 6))
    ]
    people = [
        _patient(rng, f"p{i}", geographic, staff) for i in range(patients or rng.randint(3, 9))
    ]
    positions = [place.position for place in [*depots, *people]]
    travel = StraightLines.between(
        positions, geographic, settings.detour_factor, settings.speed_kmh
    )
    problem = Problem(
        tuple(depots),
        tuple(people),
        tuple(_cares(rng, len(people), week)),
        tuple(staff),
        tuple(vehicles),
        _crooked(travel, seed) if rng.random() < 0.5 else travel,
        settings,
        geographic,
    )
    return enriched(rng, problem) if rich else problem


def random_plan(problem, seed=0):
    """A valid plan, and a poor one: cares join the ends of random routes while the rules hold."""
    rng = random.Random(seed)
    routes = {}
    for day in problem.days:
        due = [index for index, care in enumerate(problem.cares) if day in care.days]
        groups = {tuple(served_together(problem, care, day)) for care in due}
        for group in sorted(groups, key=lambda group: (problem.cares[group[0]].earliest, group)):
            for _ in range(6):
                trial = routes | _appended(rng, problem, routes, day, group)
                if trial == routes or not all(trial.values()):
                    continue
                if not violations(problem, tuple(trial.values())):
                    routes = trial
                    break
    return tuple(routes[key] for key in sorted(routes))


def _appended(rng, problem, routes, day, group):
    """The routes that change when the cares start at one moment, each with people of its own."""
    start, stops = max(problem.cares[care].earliest for care in group), {}
    for care in group:
        pin, needed = problem.pinned(care, day) or Pinned(), problem.cares[care].caregivers
        pool = [
            who
            for who in range(len(problem.caregivers))
            if problem.shifts_on(day, who) and problem.may_serve(who, care) and who not in stops
        ]
        if len(pool) < needed:
            return {}
        people = [*pin.caregivers.intersection(pool), *rng.sample(pool, needed)]
        for who in list(dict.fromkeys(people))[:needed]:
            shifts = problem.shifts_on(day, who)
            shift = rng.choice(shifts) if len(shifts) > 1 else shifts[0]
            empty = Route(day, who, problem.caregivers[who].vehicle, (), (), None, shift.turn)
            stops[who] = routes.get(empty.duty, empty), care
            start = max(start, pin.start or 0.0, _arrival(problem, *stops[who]))
    start = next((max(start, a) for a, b in problem.windows(group[0], day) if start <= b), start)
    if step := problem.settings.start_step_minutes:
        start = ceil(start / step) * step
    return {
        route.duty: with_break(
            problem, route._replace(cares=(*route.cares, care), starts=(*route.starts, start))
        )
        for route, care in stops.values()
    }


def _arrival(problem, route, care):
    shift = problem.shift_of(route)
    place, free = shift.depot, shift.start
    if route.cares:
        place = problem.place_of(route.cares[-1])
        free = route.starts[-1] + problem.duration(route.cares[-1], route.day)
        free += problem.settings.buffer_minutes
    drive = problem.travel.leg(place, problem.place_of(care))[1]
    return free + drive / problem.vehicles[route.vehicle].speed_factor


def _sometimes(rng, chance, value, otherwise):
    return value if rng.random() < chance else otherwise


def _some_days(rng, week):
    return tuple(_sometimes(rng, 0.35, sorted(rng.sample(week, rng.randint(1, len(week)))), week))


def _position(rng, geographic):
    if geographic:
        return round(rng.uniform(45.0, 45.12), 5), round(rng.uniform(7.0, 7.15), 5)
    return float(rng.randint(0, 18)), float(rng.randint(0, 18))


def _crooked(lines, seed):
    """Asymmetric, and often shorter by way of a third place."""
    table, rng = lines.as_table(), np.random.default_rng(seed)
    stretch = rng.choice([0.5, 1.0, 1.2, 3.0], size=(2, *table.km.shape))
    return TravelTable(np.round(table.km * stretch[0], 2), np.round(table.minutes * stretch[1], 1))


def _settings(rng):
    soft = rng.random() < 0.35
    return Settings(
        max_caregivers_per_patient=rng.choice([2, 2, 3, 4]),
        learning_rate=rng.choice([0.0, 0.2]),
        learning_from_day=rng.choice([2, 3, 5]),
        lateness_weight=rng.choice([0.5, 1.0, 3.0]) if soft else None,
        worst_lateness_weight=rng.choice([0.0, 1.0]) if soft else 0.0,
        fair_share=_sometimes(rng, 0.2, 0.5, 0.0),
        shared_vehicles=rng.random() < 0.3,
        preference_weight=rng.choice([2.0, 5.0]),
        buffer_minutes=_sometimes(rng, 0.3, 5.0, 0.0),
        continuity=rng.random() < 0.85,
    )


def _caregiver(rng, name, week, depots, vehicles, team):
    days = _some_days(rng, week)
    person = Caregiver(
        name,
        skills=frozenset(skill for skill in SKILLS if rng.random() < 0.75),
        skill_level=rng.choice([1, 2, 3, 3]),
        days=days,
        shift_start=rng.choice([0.0, 420.0, 420.0, 540.0]),
        shift_end=rng.choice([840.0, 1020.0, 1140.0, inf]),
        max_daily_minutes=rng.choice([180.0, 300.0, 480.0, 480.0]),
        max_weekly_minutes=_sometimes(rng, 0.25, 150.0 * len(days), inf),
        depot=rng.randrange(depots),
        vehicle=rng.randrange(vehicles),
        team=team,
    )
    if rng.random() < 0.35:
        opens = rng.choice([630.0, 690.0, 720.0])
        closes = opens + rng.choice([0.0, 30.0, 90.0])
        return replace(person, break_minutes=30.0, break_earliest=opens, break_latest=closes)
    return person


def _patient(rng, name, geographic, staff):
    excluded, preferred = rng.sample(range(max(2, len(staff))), 2)
    everyone = frozenset(range(len(staff)))
    return Patient(
        name,
        _position(rng, geographic),
        requires=frozenset(_sometimes(rng, 0.15, ["french"], [])),
        excluded_caregivers=everyone.intersection(_sometimes(rng, 0.2, [excluded], [])),
        preferred_caregivers=everyone.intersection(_sometimes(rng, 0.2, [preferred], [])),
        team=_sometimes(rng, 0.3, rng.choice(staff).team, ""),
        max_caregivers=_sometimes(rng, 0.25, rng.choice([1, 3, 4]), None),
    )


def _cares(rng, patients, week):
    cares, family = [], []
    for patient in range(patients):
        first = len(cares)
        for number in range(rng.choice([1, 1, 2, 2, 3])):
            care = _care(rng, f"p{patient}-{number}", patient, week)
            family.append(len(cares))
            for link in rng.sample([_with, _after], 2):
                local = number > 0 and rng.random() < 0.8
                if not cares or rng.random() > (0.35 if local else 0.1):
                    continue
                other = rng.randrange(first if local else 0, len(cares))
                if family[other] != family[-1]:  # links form a forest, so they never loop
                    family = [family[other] if label == family[-1] else label for label in family]
                    care = link(rng, care, other, cares[other])
            cares.append(care)
    return cares


def _care(rng, name, patient, week):
    earliest = float(rng.randrange(450, 840, 15))
    window = earliest, earliest + rng.choice([0, 30, 90, 180, 240])
    earliest, latest = _sometimes(rng, 0.8, window, (0.0, inf))
    return Care(
        name,
        patient,
        duration=rng.choice([0.0, 10.0, 12.5, 20.0, 30.0, 30.0, 45.0, 60.0]),
        days=_some_days(rng, week),
        earliest=earliest,
        latest=latest,
        caregivers=rng.choices([1, 2, 3], [16, 3, 1])[0],
        skills=frozenset(_sometimes(rng, 0.3, [rng.choice(SKILLS[:2])], [])),
        skill_level=rng.choice([1, 1, 1, 2, 3]),
        demand=float(rng.choice([0, 0, 2, 5, 9])),
        learning_rate=_sometimes(rng, 0.15, 0.1, None),
        priority=rng.choice([1, 1, 1, 2, 3]),
    )


def _with(rng, care, index, other):
    return replace(care, with_care=index, earliest=other.earliest, latest=other.latest + 15)


def _after(rng, care, index, other):
    least = rng.choice([-20.0, -5.0, 0.0, 0.0, 15.0, 60.0])
    most = least + rng.choice([0.0, 30.0, 120.0, inf])
    window = {"earliest": other.earliest, "latest": other.latest + 180}
    return replace(care, after=index, min_gap=least, max_gap=most, **window)

"""Draws a week: first the needs and a plan for them, then windows, levels and loads that fit."""

from __future__ import annotations

from dataclasses import replace
from math import ceil, floor

import numpy as np

from instances.generator.geography import scatter
from instances.generator.hidden import DAILY_MINUTES, SHIFT_START, HiddenDay, Need, hide_day
from instances.generator.recipe import MOST_CARES_A_PATIENT, VEHICLES, Recipe
from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.model.records import Care, Caregiver, Depot, Patient, Settings, Vehicle
from instances.model.travel import StraightLines

SERVICE_MINUTES = (10, 16)
DEMANDS = (5, 21)
LEVELS = (1, 2, 3)
CARE_LEVEL_CHANCES = (0.6, 0.25, 0.15)
SHIFT_END = 1140
LEAST_CAPACITY = 200
SPARE_CAPACITY = 1.15


def generate(recipe: Recipe, seed: int = 0) -> Problem:
    """The same recipe and seed give the same week. Raises `RecipeError` if staff are too few."""
    return generate_with_plan(recipe, seed)[0]


def generate_with_plan(recipe: Recipe, seed: int = 0) -> tuple[Problem, Plan]:
    """The week, and the plan that shows that all of it can be served."""
    rng = np.random.default_rng([seed, recipe.patients, recipe.care_count])
    day = hide_day(recipe, scatter(rng, recipe.patients, recipe.clustering), _needs(rng, recipe))
    starts, last_back = day.timetable()
    caregivers = _caregivers(rng, recipe, day, max(SHIFT_END, 60 * ceil(last_back / 60)))
    cares = _cares(rng, recipe, day, starts, caregivers)
    plan = tuple(
        Route(weekday, person, caregivers[person].vehicle, due, tuple(starts[care] for care in due))
        for weekday in range(recipe.days)
        for pair in day.pairs
        for person in pair.people
        if (due := tuple(care for care in day.route(pair, person) if weekday in cares[care].days))
    )
    settings = Settings(
        learning_rate=recipe.learning_rate,
        shared_vehicles=recipe.shared_vehicles,
        fair_share=recipe.fair_share,
    )
    problem = Problem(
        depots=tuple(Depot(f"d{n}", place) for n, place in enumerate(day.depots, 1)),
        patients=tuple(Patient(f"p{n}", place) for n, place in enumerate(day.homes, 1)),
        cares=cares,
        caregivers=caregivers,
        vehicles=_vehicles(recipe, cares, plan),
        travel=StraightLines.between([*day.depots, *day.homes], False, None, settings.speed_kmh),
        settings=settings,
    )
    return problem, plan


def _needs(rng: np.random.Generator, recipe: Recipe) -> list[Need]:
    everyone, count = np.arange(recipe.patients), recipe.care_count
    further = rng.permutation(everyone.repeat(MOST_CARES_A_PATIENT - 1))[: count - len(everyone)]
    patients = np.sort(np.concatenate([everyone, further]))
    durations = rng.integers(*SERVICE_MINUTES, count, endpoint=True).astype(float)
    heads = 1 + (rng.permutation(count) < round(recipe.synchronised * count))
    return list(map(Need, patients.tolist(), durations.tolist(), heads.tolist()))


def _caregivers(
    rng: np.random.Generator, recipe: Recipe, day: HiddenDay, shift_end: float
) -> tuple[Caregiver, ...]:
    count = recipe.caregiver_count
    levels = rng.permutation(np.resize(LEVELS[::-1], count)).tolist()
    weights = np.cumsum(list(_fleet(recipe).values()))
    types = np.searchsorted(weights / weights[-1], (rng.permutation(count) + 0.5) / count).tolist()
    return tuple(
        Caregiver(
            f"k{person + 1}",
            skill_level=levels[person],
            days=tuple(range(recipe.days)),
            shift_start=float(SHIFT_START),
            shift_end=float(shift_end),
            max_daily_minutes=DAILY_MINUTES,
            depot=pair.depot,
            vehicle=types[person],
            team=f"t{number}" if recipe.teams else "",
        )
        for number, pair in enumerate(day.pairs, 1)
        for person in pair.people
    )


def _cares(
    rng: np.random.Generator,
    recipe: Recipe,
    day: HiddenDay,
    starts: dict[int, float],
    caregivers: tuple[Caregiver, ...],
) -> tuple[Care, ...]:
    count = len(day.needs)
    people = dict(stop for pair in day.pairs for stop in pair.stops)
    levels = rng.choice(LEVELS, count, p=CARE_LEVEL_CHANCES).tolist()
    demands = rng.integers(*DEMANDS, count, endpoint=True).tolist()
    # A patient's windows shift together, so that they stay in the order of the cares.
    leads = (rng.uniform(0.1, 0.9, recipe.patients) * recipe.window).tolist()
    draws = rng.random((recipe.patients, recipe.days))
    is_due = (draws < recipe.frequency) | (draws == draws.min(axis=1, keepdims=True))
    days = [tuple(np.flatnonzero(week).tolist()) for week in is_due]

    cares: list[Care] = []
    for index, (patient, duration, _) in enumerate(day.needs):
        follows = index > 0 and cares[-1].patient == patient
        letter = chr(ord(cares[-1].id[-1]) + 1) if follows else "a"
        earliest = max(SHIFT_START, floor(starts[index] - leads[patient]))
        care = Care(
            f"p{patient + 1}{letter}",
            patient,
            duration,
            days[patient],
            earliest=float(earliest),
            latest=float(max(earliest + recipe.window, ceil(starts[index]))),
            caregivers=len(people[index]),
            skill_level=min(levels[index], *(caregivers[p].skill_level for p in people[index])),
            demand=float(demands[index]),
            after=index - 1 if follows else None,
        )
        cares.append(care)
    return tuple(cares)


def _vehicles(recipe: Recipe, cares: tuple[Care, ...], plan: Plan) -> tuple[Vehicle, ...]:
    heaviest = max(sum(cares[care].demand for care in route.cares) for route in plan)
    capacity = float(max(LEAST_CAPACITY, 10 * ceil(heaviest * SPARE_CAPACITY / 10)))
    return tuple(replace(VEHICLES[name], capacity=capacity) for name in _fleet(recipe))


def _fleet(recipe: Recipe) -> dict[str, float]:
    return {name: recipe.fleet[name] for name in VEHICLES if recipe.fleet.get(name)}

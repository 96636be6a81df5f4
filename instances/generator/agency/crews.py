"""The three people who between them work one early and one late round on all seven days."""

from __future__ import annotations

from math import cos, pi, sin
from typing import NamedTuple

import numpy as np

from instances.generator.agency.needs import EARLY, LATE, pick
from instances.generator.agency.recipe import BICYCLE, CARS, AgencyRecipe
from instances.model.records import Position, Vehicle

MEDICATION, FEMALE = "medication", "female"
CREW_SIZE = 3
_PATTERNS = (
    ("0000022", "2111012"),
    ("0000222", "1110112"),
    ("0000022", "2211111"),
    ("0001122", "2220112"),
)
"""Who has the early and the late round on each day. Begun on any day, they give nobody more than
five days, nor an early shift after a late one."""
_HOME_KM = 3.0
"""How far from their first client people live, at most."""


class Worker(NamedTuple):
    home: Position
    vehicle: Vehicle
    skills: frozenset[str]
    days: tuple[tuple[int, ...], ...]
    """On which the rota gives them the early round, and the late one."""


Crew = tuple[Worker, ...]


def draw_crew(
    rng: np.random.Generator, recipe: AgencyRecipe, near: Position, may_cycle: bool
) -> Crew:
    pattern, first_day = pick(rng, _PATTERNS), int(rng.integers(7))
    weights = np.array([recipe.fleet.get(name, 0.0) for name in CARS], dtype=np.float64)
    all_trained = rng.random() < 0.5
    crew = []
    for place in range(CREW_SIZE):
        angle, km = 2 * pi * rng.random(), _HOME_KM * rng.random()
        home = round(near[0] + km * cos(angle), 2), round(near[1] + km * sin(angle), 2)
        car = list(CARS.values())[rng.choice(len(CARS), p=weights / weights.sum())]
        vehicle = BICYCLE if may_cycle and rng.random() < recipe.cyclists else car
        skills = {MEDICATION: all_trained or rng.random() < 0.4, FEMALE: rng.random() < 0.85}
        days = tuple(
            tuple(day for day in range(7) if pattern[half][day - first_day] == str(place))
            for half in (EARLY, LATE)
        )
        crew.append(Worker(home, vehicle, frozenset(filter(skills.get, skills)), days))
    return tuple(crew)


def on_half(crew: Crew, half: int) -> list[Worker]:
    return [worker for worker in crew if worker.days[half]]

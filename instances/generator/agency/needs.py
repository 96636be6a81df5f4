"""The calls of an agency's day, and which of them each client has."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from instances.model.records import WORKING_WEEK

T = TypeVar("T")

EARLY, LATE = 0, 1
HALF_DAYS = ((390.0, 870.0), (930.0, 1350.0))
"""The early shift is 06:30 to 14:30, and the late one 15:30 to 22:30."""
EVERY_DAY = tuple(range(7))


class Call(NamedTuple):
    name: str
    half: int
    first: int
    last: int
    """The rota starts it between these two."""
    minutes: tuple[int, ...]
    """Each entry is as likely as any other."""


MORNING = Call("morning", EARLY, 420, 645, (30, 30, 30, 45))
BATH = Call("bath", EARLY, 600, 705, (45,))
LUNCH = Call("lunch", EARLY, 690, 825, (20, 30, 30))
TEA = Call("tea", LATE, 960, 1095, (15, 20, 30))
BED = Call("bed", LATE, 1125, 1290, (20, 30, 30))
CALLS = (MORNING, BATH, LUNCH, TEA, BED)

_PACKAGES = {
    (MORNING,): 0.2,
    (LUNCH,): 0.06,
    (MORNING, TEA): 0.12,
    (MORNING, BED): 0.22,
    (MORNING, LUNCH, BED): 0.1,
    (MORNING, LUNCH, TEA): 0.06,
    (LUNCH, TEA): 0.06,
    (MORNING, LUNCH, TEA, BED): 0.18,
}
_HEAVY_PACKAGES = ((MORNING, BED), (MORNING, LUNCH, TEA, BED))
_LIGHT_WEEKS = (EVERY_DAY, EVERY_DAY, WORKING_WEEK, (0, 2, 4))
"""Of those with one call a day. Whoever needs more needs them every day."""
_BATH_SHARE = 0.2


class Client(NamedTuple):
    minutes: dict[Call, int]
    days: tuple[int, ...]
    heads: int


def draw_clients(rng: np.random.Generator, count: int, double_handed: float) -> list[Client]:
    packages, chances = list(_PACKAGES), list(_PACKAGES.values())
    drawn = rng.choice(len(packages), count, p=chances).tolist()
    are_heavy = rng.permutation(count) < round(double_handed * count)
    clients = []
    for package, is_heavy in zip(drawn, are_heavy.tolist(), strict=True):
        calls: tuple[Call, ...] = pick(rng, _HEAVY_PACKAGES) if is_heavy else packages[package]
        days = pick(rng, _LIGHT_WEEKS) if len(calls) == 1 else EVERY_DAY
        if not is_heavy and rng.random() < _BATH_SHARE:
            calls += (BATH,)
        minutes = {call: pick(rng, call.minutes) for call in CALLS if call in calls}
        clients.append(Client(minutes, days, 1 + is_heavy))
    return clients


def pick(rng: np.random.Generator, options: Sequence[T]) -> T:
    return options[int(rng.integers(len(options)))]

"""From a peer's orders of stops to a one-day plan in which everything starts as early as it can."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import isfinite
from typing import NamedTuple

from instances.model.plan import Plan, Route
from instances.model.problem import Problem

Stops = Sequence[Sequence[int]]
"""For each caregiver, their cares in order."""

_ROUNDING = 1e-6


class Answer(NamedTuple):
    stops: Stops
    curve: list[tuple[float, float]]
    """Seconds and cost of each new best plan."""
    seconds: float


def link_lags(problem: Problem) -> Iterator[tuple[int, int, float]]:
    """(first, second, lag): the second care starts at least `lag` after the first starts."""
    for index, care in enumerate(problem.cares):
        if care.with_care is not None:
            yield care.with_care, index, 0.0
            yield index, care.with_care, 0.0
        if care.after is not None:
            length = problem.cares[care.after].duration
            yield care.after, index, length + care.min_gap
            if isfinite(care.max_gap):
                yield index, care.after, -length - care.max_gap


def kept_apart(problem: Problem) -> Iterator[tuple[int, int]]:
    """The pairs of cares that take different caregivers."""
    for index, care in enumerate(problem.cares):
        yield from ((index, other) for other in {care.with_care, care.partner} if other is not None)


def earliest_plan(problem: Problem, stops: Stops) -> Plan:
    """No other timing of these routes is less late at any care, so none costs less."""
    starts = _earliest_starts(problem, stops)
    return tuple(
        Route(0, index, person.vehicle, tuple(cares), tuple(starts[care] for care in cares))
        for index, (person, cares) in enumerate(zip(problem.caregivers, stops, strict=True))
        if cares
    )


def leeway(problem: Problem, stops: Stops) -> tuple[list[float], list[float]]:
    """Each care's earliest start, and the last one that makes no care later than it is."""
    starts = _earliest_starts(problem, stops)
    mirrored = [-max(at, care.latest) for at, care in zip(starts, problem.cares, strict=True)]
    _push(mirrored, [(second, first, lag) for first, second, lag in _lags(problem, stops)[::-1]])
    return starts, [-at for at in mirrored]


def _earliest_starts(problem: Problem, stops: Stops) -> list[float]:
    starts = [care.earliest for care in problem.cares]
    for who, cares in enumerate(stops):
        if cares:
            shift = problem.shift_at(0, who)
            _, drive = problem.travel.leg(shift.depot, problem.place_of(cares[0]))
            starts[cares[0]] = max(starts[cares[0]], shift.start + drive)
    _push(starts, _lags(problem, stops))
    return starts


def _lags(problem: Problem, stops: Stops) -> list[tuple[int, int, float]]:
    served = {care for cares in stops for care in cares}
    lags = [lag for lag in link_lags(problem) if served.issuperset(lag[:2])]
    for cares in stops:
        for first, second in pairwise(cares):
            _, drive = problem.travel.leg(problem.place_of(first), problem.place_of(second))
            lags.append((first, second, problem.cares[first].duration + drive))
    return lags


def _push(starts: list[float], lags: list[tuple[int, int, float]]) -> None:
    for _ in range(len(starts) + 1):
        settled = True
        for first, second, lag in lags:
            if starts[second] < starts[first] + lag - _ROUNDING:
                starts[second], settled = starts[first] + lag, False
        if settled:
            return
    raise ValueError("the routes wait for each other in a circle")

"""Fits the cares that hard windows left out into a one-day plan, where they cost least."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product

from benchmarks.peers.schedule import Stops, earliest_plan, leeway, link_lags
from instances.model.problem import Problem
from instances.rules.score import score

_TRIES = 8


def completed(problem: Problem, stops: Stops) -> Stops:
    """With soft windows and no shifts, the result is valid and serves everything."""
    for care in range(len(problem.cares)):
        if not any(care in route for route in stops):
            tries = list(islice(_insertions(problem, stops, care), _TRIES))
            stops = min(tries)[1] if tries else _patient_last(problem, stops, care)
    return stops


def _insertions(problem: Problem, stops: Stops, care: int) -> Iterator[tuple[float, Stops]]:
    """Those that can be timed, with their true cost, most promising first."""
    for _, who, position in sorted(_estimates(problem, stops, care)):
        changed = [list(route) for route in stops]
        changed[who].insert(position, care)
        with suppress(ValueError):
            yield score(problem, earliest_plan(problem, changed)).cost, changed


def _estimates(problem: Problem, stops: Stops, care: int) -> Iterator[tuple[float, int, int]]:
    """The detour, and the lateness that it causes at the care itself and further on."""
    cares, here = problem.cares, problem.place_of(care)
    starts, dues = leeway(problem, stops)
    served = {one for route in stops for one in route}
    opens, closes = cares[care].earliest, cares[care].latest
    for first, second, lag in link_lags(problem):
        if second == care and first in served:
            opens = max(opens, starts[first] + lag)
        if first == care and second in served:
            closes = min(closes, dues[second] - lag)
    for who, route in enumerate(stops):
        if not problem.may_serve(who, care) or problem.partners.get(care) in route:
            continue
        shift = problem.shift_at(0, who)
        places = [shift.depot, *map(problem.place_of, route), shift.end_depot]
        free = [shift.start, *(starts[one] + cares[one].duration for one in route)]
        for position, at in enumerate(free):
            before, after = places[position : position + 2]
            there, onward = problem.travel.leg(before, here), problem.travel.leg(here, after)
            start = max(opens, at + there[1])
            cost = there[0] + onward[0] - problem.travel.leg(before, after)[0]
            cost += max(0.0, start - closes)
            if position < len(route):
                cost += max(0.0, start + cares[care].duration + onward[1] - dues[route[position]])
            yield cost, who, position


def _patient_last(problem: Problem, stops: Stops, care: int) -> Stops:
    """The last resort: each care of its patient ends a different route."""
    patient = problem.cares[care].patient
    needs = [index for index, one in enumerate(problem.cares) if one.patient == patient]
    able = [[who for who in range(len(stops)) if problem.may_serve(who, one)] for one in needs]
    crew = max(product(*able), key=lambda crew: len(set(crew)))
    changed = [[one for one in route if one not in needs] for route in stops]
    for one, who in zip(needs, crew, strict=True):
        changed[who].append(one)
    return changed

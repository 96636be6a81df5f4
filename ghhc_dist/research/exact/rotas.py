"""The caregivers' part of the MILP: what each one's routes may add up to, and their pay."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import product
from math import isfinite
from typing import Any

import pulp

from ghhc_dist.research.exact.route import RouteModel
from ghhc_dist.research.exact.timing import Timing
from instances.model.problem import Problem
from instances.rules.days import barred_runs
from instances.rules.events import back_of, depart_of
from instances.rules.lags import route_pair_lags, shift_lags


def limit_rotas(lp: Any, problem: Problem, timing: Timing, routes: Sequence[RouteModel]) -> Any:
    """Returns the wages."""
    wages = []
    for index, person in enumerate(problem.caregivers):
        own = [route for route in routes if route.package.caregiver == index]
        _limit_work(lp, problem, own, index)
        _keep_time_line(timing, problem, own)
        if person.cost_per_hour:
            paid = lp.add_variable(f"paid_{index}", person.guaranteed_weekly_minutes)
            lp += paid >= pulp.lpSum(route.paid for route in own)
            wages.append(person.cost_per_hour / 60 * paid)
    if problem.settings.shared_vehicles:
        _share_vehicles(lp, problem, routes)
    return pulp.lpSum(wages)


def choose(lp: Any, name: str, binaries_by_option: dict[Any, list[Any]], most: int) -> list[Any]:
    """Let the binaries that are 1 come from at most so many options. Returns one for each."""
    chosen = []
    for number, binaries in enumerate(binaries_by_option.values()):
        chosen.append(lp.add_variable(f"{name}_{number}", cat="Binary"))
        for binary in binaries:
            lp += binary <= chosen[-1]
    lp += pulp.lpSum(chosen) <= most
    return chosen


def _limit_work(lp: Any, problem: Problem, routes: list[RouteModel], index: int) -> None:
    person = problem.caregivers[index]
    a_shift, a_day = defaultdict(list), defaultdict(list)
    for route in routes:
        a_shift[route.package.duty].append(route.driven)
        a_day[route.package.day].append(route)
    for driven in a_shift.values():
        lp += pulp.lpSum(driven) <= 1
    limits = [(own, person.minutes_left(0.0)) for own in a_day.values()]
    for own, most in [*limits, (routes, person.minutes_left(0.0, in_the_week=True))]:
        if own and isfinite(most):
            lp += pulp.lpSum(route.workload for route in own) <= most
    days = {day: [route.driven for route in own] for day, own in a_day.items()}
    if len(a_day) > person.max_days:
        choose(lp, f"works_{index}", days, person.max_days)
    for number, run in enumerate(barred_runs(problem, index)):
        if run <= days.keys():
            choose(lp, f"in_row_{index}_{number}", {d: days[d] for d in sorted(run)}, len(run) - 1)


def _keep_time_line(timing: Timing, problem: Problem, routes: list[RouteModel]) -> None:
    for one, other in product(routes, repeat=2):
        duty, later = one.package.duty, other.package.duty
        if one is other:
            lags, both = shift_lags(problem, duty), one.driven
        elif duty < later:
            lags, both = route_pair_lags(problem, duty, later), one.driven + other.driven - 1
        else:
            continue
        own = {depart_of(duty): one.depart, depart_of(later): other.depart}
        own |= {back_of(duty): one.back, back_of(later): other.back}
        for lag in lags:
            timing.keep(lag, own[lag.first] if lag.first else None, own[lag.second], both)


def _share_vehicles(lp: Any, problem: Problem, routes: Sequence[RouteModel]) -> None:
    staff = problem.caregivers
    owned = Counter((person.depot, person.vehicle) for person in staff)
    drivers: dict[tuple[int, int, int], dict[int, list[Any]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for route in routes:
        day, caregiver, _ = route.package.duty
        drivers[day, staff[caregiver].depot, route.package.vehicle][caregiver].append(route.driven)
    for (day, depot, vehicle), driven in drivers.items():
        if len(driven) > owned[depot, vehicle]:
            choose(lp, f"drives_{day}_{depot}_{vehicle}", driven, owned[depot, vehicle])

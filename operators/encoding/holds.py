"""Adds to a model what a starting plan asks: the hold on each visit, and the guards."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import cache
from math import inf

import numpy as np

from instances.model.baseline import Prices
from instances.model.problem import Problem
from instances.rules.changes import held_starts, mended_cares, visitors_of
from instances.rules.guards import Guards
from instances.rules.score import fair_share_shortfalls, score
from operators.encoding import layout
from operators.encoding.assignment import AssignmentCosts
from operators.encoding.layout import NOWHERE
from operators.encoding.model import Model, table_from_rows

_LEAST_LEEWAY = 1e-3  # minutes, for a plan that keeps the rules only within rounding
_TIE_BREAKS = Prices(time=0.0, caregiver=1e-4, stranger=0.0, extra_face=None)
_MOST_LEAN = 0.3
_HOURS_GUIDE = 3.0  # for a minute of care that somebody lacks, in minutes of paid driving


def with_holds(problem: Problem, model: Model, prices: Prices = _TIE_BREAKS) -> Model:
    """For a search that counts changes. The model has its first genome, and is edited in place.

    `prices` are for each visit that an open care gives to someone else, and to a stranger.
    """
    assert model.first_genome is not None
    arrays, costs, held = model.arrays, AssignmentCosts(problem), held_starts(problem)
    visits, packages = arrays["visits"][: model.visit_count], model.packages_of(model.first_genome)
    known = _acquaintances(problem) if prices.stranger else {}

    @cache
    def rows(plain: int, package: int, faces: frozenset[int]) -> tuple[int, int]:
        usual, staff = arrays["assignment_costs"][plain], np.arange(len(problem.caregivers))
        extra = prices.caregiver + prices.stranger * ~np.isin(staff, list(faces))
        is_own = staff == package
        return costs.add(np.where(is_own, usual, inf)), costs.add(usual + extra * ~is_own)

    holds = []
    for visit, package in zip(visits, packages.tolist(), strict=True):
        task = problem.days[visit["day"]], int(visit["care"])
        first, last = (-inf, inf) if package == NOWHERE else held[task]
        if last - first < 2 * _LEAST_LEEWAY:
            first, last = first - _LEAST_LEEWAY, last + _LEAST_LEEWAY
        row, free_row = rows(int(visit["row"]), package, known.get(visit["patient"], frozenset()))
        holds.append(
            {"open": max(visit["open"], first), "deadline": min(visit["deadline"], last)}
            | {"free_open": visit["open"], "free_deadline": visit["deadline"]}
            | {"row": row, "free_row": free_row, "package": package}
        )
    arrays["holds"] = table_from_rows(layout.Hold, holds)
    arrays |= costs.arrays()
    arrays["rules"]["holds"] = arrays["rules"]["deadlines"] = True
    if problem.remit:
        _keep_to_remit(problem, model)
    # The plan with the fewest changes is known, and under a limit the best is at that limit.
    return replace(model, has_trade_off=True, most_lean=0.0 if problem.remit else _MOST_LEAN)


def _acquaintances(problem: Problem) -> dict[int, frozenset[int]]:
    found: dict[int, set[int]] = defaultdict(set)
    for patient, who in problem.history:
        found[patient].add(who)
    for (_, care), visitors in visitors_of(problem.start_plan or ()).items():
        found[problem.cares[care].patient].update(visitors)
    return {patient: frozenset(faces) for patient, faces in found.items()}


def _keep_to_remit(problem: Problem, model: Model) -> None:
    """The mends stay, and so does what they could not serve. Nothing gets dearer or less fair."""
    assert problem.remit
    arrays, mended = model.arrays, score(problem.as_searched, problem.remit.mended)
    left_out = {task for task in mended.unserved if not problem.is_optional(task[1], task[0])}
    stay = mended_cares(problem) | {care for _, care in left_out if problem.has_chosen_days(care)}
    for visit in arrays["visits"][: model.visit_count]:
        care = int(visit["care"])
        if care in stay or (problem.days[visit["day"]], care) in left_out:
            arrays["units"]["locked"][visit["unit"]] = True
    rules = arrays["rules"]
    rules["most_changes"] = problem.remit.most_changes
    rules["excused_shortfall"] = sum(fair_share_shortfalls(problem, mended.utilisations))
    if mended.parts.penalties > 0:  # or else a plan that costs less takes less money
        rules["most_money"] = mended.parts.money


def add_guards(problem: Problem, guards: Guards, model: Model) -> None:
    arrays, staff = model.arrays, len(problem.caregivers)
    least_care = np.array(guards.least_care)
    for route in problem.past.plan if problem.past else ():
        least_care[route.caregiver] -= sum(problem.duration(c, route.day) for c in route.cares)
    arrays["packages"]["least_care"] = least_care
    arrays["is_day_off"] = np.array([guards.is_day_off(day, who) for day, who, _ in model.duties])
    arrays["knows"] = np.zeros((len(problem.patients), staff), bool)
    for patient, who in guards.known:
        arrays["knows"][patient, who] = True
    patients = arrays["patients"]
    patients["most_strangers"] = np.minimum(guards.most_strangers, staff)
    patients["tracked"] |= patients["most_strangers"] < staff
    rules = arrays["rules"]
    rules["guarded"], rules["continuity"] = True, patients["tracked"].any()
    rules["hours_guide"] = _HOURS_GUIDE * model.cost_per_km * model.km_per_minute

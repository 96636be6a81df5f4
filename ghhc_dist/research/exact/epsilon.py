"""The epsilon-constraint method: the cheapest plan under an ever lower cap on CO2."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf
from time import monotonic
from typing import Any, NamedTuple

import pulp

from ghhc_dist.errors import SolveError
from ghhc_dist.research.exact.model import WeekModel
from ghhc_dist.research.exact.scope import Package
from ghhc_dist.research.exact.timing import Values, value_of
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.score import score
from stage2.highs import Run, minimise

CO2_STEP = 1e-3
"""Kg by which each plan must be greener than the one before."""
TIE_BREAK = 1e-5
"""Weight of the other objective. It spares most solves that would only find a dominated plan."""


class ExactPlan(NamedTuple):
    plan: Plan
    cost: float
    co2: float
    gap: float | None
    """Of the solve that found it. None unless it is proven that no plan serves more."""


class ExactFront(NamedTuple):
    plans: list[ExactPlan]
    """None is repeated, but some may be dominated."""
    proven: bool


def exact_front(
    problem: Problem,
    packages: Sequence[Package],
    time_limit: float,
    stopped: Callable[[], bool] = lambda: False,
    hints: Sequence[Plan] = (),
) -> ExactFront:
    """`hints` are valid plans to start from, cheapest first, that all serve alike."""
    if not packages:
        return ExactFront([ExactPlan((), score(problem, ()).cost, 0.0, 0.0)], True)
    deadline = monotonic() + time_limit
    return _Sweep(WeekModel(problem, packages), deadline, stopped).run(hints)


class _Sweep:
    def __init__(self, model: WeekModel, deadline: float, stopped: Callable[[], bool]) -> None:
        self._model, self._deadline, self._stopped = model, deadline, stopped
        self._proven = self._serves_most = True
        self._found: dict[tuple[float, float], ExactPlan] = {}

    def run(self, hints: Sequence[Plan]) -> ExactFront:
        """The two ends come first, so that a short time limit still shows the front's extent."""
        model = self._model
        cost, co2 = model.cost + TIE_BREAK * model.co2, model.co2 + TIE_BREAK * model.cost
        ends = [self._values_of(plan) for plan in dict.fromkeys([*hints[:1], *hints[-1:]])]
        cheap, green = (ends[0], ends[-1]) if ends else (None, None)
        serving = self._serve_most(cheap)
        known, last = self._best(cost, serving, share=1 / 3)
        if green and serving is cheap:  # the hints still serve enough
            known = min(known, green, key=lambda values: value_of(co2, values))
        known, greenest = self._best(co2, known, share=1 / 2)
        while (cap := last.co2 - CO2_STEP) >= greenest.co2:
            if self._is_over():
                self._proven = False
                break
            model.lp += model.co2 <= cap
            last = self._best(cost, known, share=1 / 2)[1]
            last = last._replace(co2=min(last.co2, cap))
        return ExactFront(list(self._found.values()), self._proven)

    def _values_of(self, plan: Plan) -> Values | None:
        """It may overrun the deadline: there is nothing to search, and no answer without it."""
        with self._model.held_to(plan):
            self._model.lp.setObjective(self._model.cost)
            return minimise(self._model.lp, None, inf).values

    def _serve_most(self, known: Values | None) -> Values:
        levels = self._model.served_by_priority()
        if known is None and not levels:  # all cares are optional
            return self._values_of(()) or {}
        for binaries in levels:
            served = pulp.lpSum(binaries)
            if known is None or round(value_of(served, known)) < len(binaries):
                run = self._solve(-served, known, share=1 / 2)
                known = run.values or known
                self._serves_most &= run.finished
            if known is None:
                break
            self._model.lp += served >= round(value_of(served, known))
        if known is None and self._stopped():
            raise KeyboardInterrupt
        if known is None:
            raise SolveError("No plan was found in time. Raise the time limit, or use ghhc solve.")
        return known

    def _best(self, objective: Any, known: Values, share: float) -> tuple[Values, ExactPlan]:
        run = self._solve(objective, known, share)
        values = run.values or known
        reached = max(value_of(objective, values), 1e-9)
        gap = 0.0 if run.finished else min(1.0, max(1e-9, 1 - run.bound / reached))
        plan = self._model.plan(values)
        scored = score(self._model.problem, plan)
        found = ExactPlan(plan, scored.cost, scored.co2, gap if self._serves_most else None)
        key = round(found.cost, 6), round(found.co2, 6)
        if key not in self._found or gap < (self._found[key].gap or 0.0):
            self._found[key] = found
        return values, found

    def _solve(self, objective: Any, known: Values | None, share: float) -> Run:
        """With a share of the time that is left, so that one hard solve cannot take it all."""
        run = Run(None, False, 0.0)
        if not self._is_over():
            self._model.lp.setObjective(objective)
            left = self._deadline - monotonic()
            until = monotonic() + min(left, max(share * left, 1.0))
            run = minimise(self._model.lp, known, until, gap=0.0, stopped=self._stopped)
        if run.values is None:  # there is always a plan, so "infeasible" could only be rounding
            run = run._replace(finished=False, bound=0.0)
        self._proven &= run.finished
        return run

    def _is_over(self) -> bool:
        return self._stopped() or monotonic() >= self._deadline

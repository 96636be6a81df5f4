"""What becomes of the search's plans: their start times are chosen, and their work is balanced."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from cluster.backend import Backend
from ghhc_dist.runs.assemble import Candidate
from ghhc_dist.solving.pinned import with_pins_served
from ghhc_dist.solving.record import Handover, digest
from instances.model.problem import Problem
from instances.rules.score import score
from islands.messages import FrontPlan
from stage2.from_plan import staffed


def candidate_of(found: FrontPlan) -> Candidate:
    return Candidate(
        found.plan, island=found.island, variant=found.variant, operator=found.operator
    )


def at_best_times(
    backend: Backend,
    problem: Problem,
    candidates: list[Candidate],
    open_cares: list[frozenset[int]],
) -> list[Candidate]:
    if problem.baseline:  # the plans lack their past, so a replanning times the whole week itself
        return candidates
    plans = [candidate.plan for candidate in candidates]
    plans = plans if problem.remit else with_pins_served(problem, plans)
    plans = backend.time(problem, plans, open_cares)
    return [
        replace(
            candidate,
            plan=plan,
            min_utilisation_before_balance=min(score(problem, plan).utilisations),
        )
        for candidate, plan in zip(candidates, plans, strict=True)
    ]


def cheaper_runner_up(
    backend: Backend, problem: Problem, runners_up: list[FrontPlan], front: list[Candidate]
) -> list[Candidate]:
    """The one, if any, that beats the whole front once it has its best times too."""
    if not runners_up or problem.baseline:
        return []
    timed = at_best_times(backend, problem, list(map(candidate_of, runners_up)), [])
    best = min([*front, *timed], key=lambda candidate: score(problem, candidate.plan).cost)
    return [] if best in front else [best]


def balanced(
    backend: Backend,
    problem: Problem,
    candidates: list[Candidate],
    seconds: float,
    recorded: Mapping[str, Handover],
) -> tuple[list[Candidate], dict[str, Handover]]:
    """Stage 2, and its answers for the record. One that is `recorded` is taken as it stands."""
    names = [digest(candidate.plan) for candidate in candidates]
    new = {name: c.plan for name, c in zip(names, candidates, strict=True) if name not in recorded}
    handovers = {name: recorded[name] for name in names if name in recorded}
    for name, answer in zip(new, backend.balance(problem, [*new.values()], seconds), strict=True):
        handovers[name] = Handover([r.caregiver for r in answer.plan], answer.status, answer.gap)

    results, moved = [], {}
    for index, (name, candidate) in enumerate(zip(names, candidates, strict=True)):
        caregivers, status, gap = handovers[name]
        results.append(replace(candidate, balance_status=status, balance_gap=gap))
        if (plan := staffed(problem, candidate.plan, tuple(caregivers))) != candidate.plan:
            moved[index] = plan
    # A route that has changed hands has another shift and wage, and so may have better times.
    for index, plan in zip(moved, backend.time(problem, [*moved.values()]), strict=True):
        results[index] = replace(results[index], plan=plan)
    return results, handovers

"""On tiny weeks, `improve` finds the least cost for each number of changes that there is."""

import random
from dataclasses import replace

import pytest

from ghhc_dist import Instance, improve
from ghhc_dist.runs.front import left_out_by_urgency
from instances.rules.score import score
from tests.brute_force import GRID, solved_by_force
from tests.results import result_of


def changes_and_guards(problem, start, plan):
    """Worked out here, with nothing taken from the rules' own homes."""
    old, new = (
        {
            (r.day, care, r.caregiver): at
            for r in one
            for care, at in zip(r.cares, r.starts, strict=True)
        }
        for one in (start, plan)
    )
    tolerance = problem.settings.change_tolerance_minutes
    moved = [key for key in old | new if abs(old.get(key, -1e9) - new.get(key, 1e9)) > tolerance]

    def minutes(visits, who):
        return sum(problem.cares[care].duration for _, care, by in visits if by == who)

    def faces(visits, patient):
        return {who for _, care, who in visits if problem.cares[care].patient == patient}

    settings = problem.settings
    kept = all(minutes(new, who) >= settings.keep_hours * minutes(old, who) for who in (0, 1))
    kept &= not settings.keep_days_off or {k[::2] for k in new} <= {k[::2] for k in old}
    kept &= all(len(faces(new, p) - faces(old, p)) <= settings.max_new_faces for p in (0, 1))
    return len({care for _, care, _ in moved}), kept


def case(seed):
    """A week, one of its dearer plans, and the least cost by changes where that falls."""
    problem, plans = solved_by_force(seed, True)
    rng = random.Random(seed)
    guards = rng.choice([(0.0, False, 2), (0.0, False, 2), (0.5, False, 1), (0.0, True, 0)])
    settings = dict(zip(("keep_hours", "keep_days_off", "max_new_faces"), guards, strict=True))
    settings["change_tolerance_minutes"] = rng.choice([0, GRID])
    problem = replace(problem, settings=replace(problem.settings, **settings))
    scores = {plan: score(problem, plan) for plan in plans}
    ranks = {plan: left_out_by_urgency(problem, one.unserved) for plan, one in scores.items()}
    full = [plan for plan in plans if ranks[plan] == min(ranks.values())]
    start = max(rng.choices(full, k=3), key=lambda plan: scores[plan].cost)
    if any(ranks[start]) or not start:
        return None
    least = {}
    for plan in sorted(full, key=lambda plan: round(scores[plan].cost, 6)):
        changes, kept = changes_and_guards(problem, start, plan)
        if kept and scores[plan].parts.money <= scores[start].parts.money + 1e-6:
            least.setdefault(changes, scores[plan].cost)
    falling = {
        changes: cost
        for changes, cost in least.items()
        if all(cost < other - 1e-6 for fewer, other in least.items() if fewer < changes)
    }
    return problem, start, falling


def front_found(problem, start, seed):
    rota = result_of(problem, start)
    result = improve(Instance(problem), rota, backend="inline", generations=3, islands=1, seed=seed)
    return {row["changes"]: row["cost"] for row in result.front.to_pylist()}


def test_the_front_equals_brute_force():
    """In the last two, optional care is dropped and taken up again."""
    lengths = []
    for seed in (*range(32), 122, 183):
        if found := case(seed):
            problem, start, least = found
            assert front_found(problem, start, seed) == pytest.approx(least, abs=0.02), seed
            lengths.append(len(least))
    assert len(lengths) >= 10 and sum(length > 1 for length in lengths) >= 5 and max(lengths) > 2

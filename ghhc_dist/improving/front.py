"""The front of an improved plan: from no step to all of them, with no wide gap between."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from ghhc_dist.improving.grouping import Step
from ghhc_dist.improving.taking import Changes, Refused
from ghhc_dist.runs.assemble import Candidate
from ghhc_dist.runs.front import SAME, non_dominated
from instances.editing.state import PlanState
from instances.rules.score import Score

_MOST_PLANS, _MOST_LARGE_PLANS, _LARGE = 21, 13, 5000  # the last in visits
_PARTS = 12
"""A gap is filled if it is wider than one of so many parts of the front."""


def front_of(
    changes: Changes,
    steps: Sequence[Step],
    searched: Mapping[Candidate, Score],
    first: Candidate,
    best: Candidate,
) -> list[Candidate]:
    """Of the search's plans and of those that some of the steps make, cheapest first."""
    if not steps:
        return [first]
    mends, most_money = searched[first].changes or 0, searched[first].parts.money
    points = {one: (scored.cost, (scored.changes or 0) - mends) for one, scored in searched.items()}
    counts = list(accumulate(len(step.cares) for step in steps))
    last = replace(best, plan=steps[-1].after.plan)
    on_the_way = zip((step.after for step in steps), counts, strict=True)
    for state, count in (*_in_the_gaps(changes, steps, counts), *on_the_way):
        if (price := state.price()).money <= most_money:
            points[replace(best, plan=state.plan)] = price.cost, count

    between = [
        one
        for one, (cost, count) in points.items()
        if points[last][0] + SAME < cost < points[first][0] - SAME and 0 < count < counts[-1]
    ]
    front = [last, *(between[i] for i in non_dominated([points[one] for one in between])), first]
    visits = sum(len(route.cares) for route in first.plan)
    while len(front) > (_MOST_PLANS if visits < _LARGE else _MOST_LARGE_PLANS):
        along = [points[one][1] for one in front]
        del front[min(range(1, len(front) - 1), key=lambda i: along[i - 1] - along[i + 1])]
    return front


def _in_the_gaps(
    changes: Changes, steps: Sequence[Step], counts: Sequence[int]
) -> Iterator[tuple[PlanState, int]]:
    """Where one step is large, the best choices of other steps that lie within its stride."""
    choices, stride = _best_choices(steps), max(1, counts[-1] // _PARTS)
    for fewer, more in pairwise([0, *counts]):
        for count in (n for n in range(fewer + stride, more, stride) if n in choices):
            skipped = min(set(range(len(steps))) - choices[count])
            state = steps[skipped].before
            taken = {care for step in steps[:skipped] for care in step.cares}
            for at in sorted(at for at in choices[count] if at > skipped):
                outcome = changes.take(state, taken, steps[at].cares)
                if isinstance(outcome, Refused):
                    break
                state, taken = outcome.state, taken | steps[at].cares
            else:
                yield state, count


def _best_choices(steps: Sequence[Step]) -> dict[int, frozenset[int]]:
    """For each number of changes, the positions of the steps that seem to save most with it."""
    savings = [step.before.price().cost - step.after.price().cost for step in steps]
    best = {0: (0.0, frozenset[int]())}
    for at, step in enumerate(steps):
        for _, chosen in list(best.values()):
            chosen = chosen.union(step.needs, [at])
            count, saving = (
                sum(len(steps[i].cares) for i in chosen),
                sum(savings[i] for i in chosen),
            )
            if count not in best or saving > best[count][0]:
                best[count] = saving, chosen
    return {count: chosen for count, (_, chosen) in best.items()}

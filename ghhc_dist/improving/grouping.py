"""Groups a better plan's changes into the smallest steps that keep the rules and save money."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from ghhc_dist.improving.taking import Changes, Refused, Taken
from instances.editing.state import PlanState

LEAST_SAVING = 0.005
_LARGEST_TRIED = 10
"""Cares. What no smaller group takes is taken together with all that it touches."""
_TRIES_A_CARE = 6
"""For each size of group: so many for each care that is left, and at least for ten cares."""

Group = frozenset[int]


@dataclass(frozen=True)
class Step:
    cares: Group
    before: PlanState
    after: PlanState
    """With all earlier steps taken."""
    needs: tuple[int, ...] = ()
    """Positions of earlier steps, with all that those need."""


def steps_of(changes: Changes) -> list[Step]:
    """Those that save most for each change come first. Changes that save nothing are left out."""
    kin = _kin(changes)
    steps = _in_order(changes, _Grouping(changes, kin).savings())
    steps = _with_the_rest(changes, steps)
    for index, step in enumerate(steps):
        steps[index] = replace(step, needs=_needs(changes, kin, steps[:index], step.cares))
    return steps


def _saves(outcome: Taken | Refused) -> bool:
    return isinstance(outcome, Taken) and outcome.saving >= LEAST_SAVING


def _kin(changes: Changes) -> dict[int, Group]:
    """For each changed care, those that share a caregiver or a household with it."""
    by_person = defaultdict(set)
    for care, people in changes.people.items():
        for who in people:
            by_person[who].add(care)
    return {
        care: frozenset(changes.days.keys() & changes.problem.households[care]).union(
            *(by_person[who] for who in people)
        )
        for care, people in changes.people.items()
    }


class _Grouping:
    """Takes single cares while any can be taken, then pairs, and so on."""

    def __init__(self, changes: Changes, kin: dict[int, Group]) -> None:
        self._changes, self._kin, self._state = changes, kin, changes.first
        self._left, self._found = set(changes.days), dict[Group, float]()
        self._failed: dict[Group, Group] = {}
        """Each group that cannot be taken now, with the cares that might help it."""

    def savings(self) -> dict[Group, float]:
        while self._take_smallest():
            pass
        for group in self._clusters():
            if not self._try(group):
                self._join_a_neighbour(group)
        return self._found

    def _take_smallest(self) -> bool:
        groups = [frozenset([care]) for care in sorted(self._left)]
        for _ in range(_LARGEST_TRIED):
            if any([self._try(group) for group in groups]):  # noqa: C419, as each must be tried
                return True
            larger = {g | {care} for g in groups for care in self._failed[g] & self._left - g}
            groups = sorted(larger, key=sorted)[: _TRIES_A_CARE * max(10, len(self._left))]
        return False

    def _try(self, group: Group) -> bool:
        if group in self._failed or not group <= self._left:
            return False
        outcome = self._changes.take(self._state, self._changes.days.keys() - self._left, group)
        near = self._near(group)
        if isinstance(outcome, Refused) or not _saves(outcome):
            blockers = outcome.blockers if isinstance(outcome, Refused) else None
            self._failed[group] = blockers or (near if len(group) < 4 else frozenset())
            return False
        self._state, self._found[group] = outcome.state, outcome.saving
        self._left -= group
        self._failed = {g: helpers for g, helpers in self._failed.items() if not g & near}
        return True

    def _near(self, group: Group) -> Group:
        return frozenset().union(*(self._kin[care] for care in group))

    def _clusters(self) -> Iterator[Group]:
        left = set(self._left)
        while left:
            group = frozenset([min(left)])
            while (wider := self._near(group) & left) != group:
                group = wider
            left -= group
            yield group

    def _join_a_neighbour(self, group: Group) -> None:
        """Changes that take money but spare penalties go with a step that pays for them."""
        taken = self._changes.days.keys() - self._left
        outcome = self._changes.take(self._state, taken, group)
        neighbours = [other for other in self._found if other & self._near(group)]
        if isinstance(outcome, Refused) or not (
            host := max(neighbours or self._found, key=self._found.__getitem__, default=None)
        ):
            return
        gains = outcome.state.price().cost < self._state.price().cost - LEAST_SAVING
        if gains and self._found[host] + outcome.saving >= LEAST_SAVING:
            self._found[host | group] = self._found.pop(host) + outcome.saving
            self._state, self._left = outcome.state, self._left - group


def _in_order(changes: Changes, savings: dict[Group, float]) -> list[Step]:
    """The best for each change that can be taken now. If none can, the two oldest become one."""
    steps, state, taken, stuck = list[Step](), changes.first, set[int](), set[Group]()
    while savings:
        ready = [group for group in savings if group not in stuck]
        if not ready and len(savings) == 1:
            break
        if not ready:
            (one, saving), (other, more), *rest = savings.items()
            savings = {one | other: saving + more, **dict(rest)}
            continue
        group = max(ready, key=lambda group: savings[group] / len(group))
        outcome = changes.take(state, taken, group)
        if isinstance(outcome, Refused) or not _saves(outcome):
            stuck.add(group)
        elif outcome.saving < 0.8 * savings[group]:  # some other may now be better
            savings[group] = outcome.saving
        else:
            steps.append(Step(group, state, outcome.state))
            state, taken = outcome.state, taken | group
            del savings[group]
            people = {who for care in group for who in changes.people[care]}
            stuck = {g for g in stuck if all(people.isdisjoint(changes.people[c]) for c in g)}
            stuck = stuck if len(stuck) < len(savings) else set()
    return steps


def _with_the_rest(changes: Changes, steps: list[Step]) -> list[Step]:
    """End at the better plan itself, if that saves more still. It was timed as a whole."""
    whole = PlanState(changes.problem, changes.better)
    last = steps[-1].after if steps else changes.first
    rest = frozenset(changes.days).difference(*(step.cares for step in steps))
    if whole.price().cost > last.price().cost - 1e-6 or not (rest or steps):
        return steps
    if rest and last.price().money - whole.price().money >= LEAST_SAVING:
        return [*steps, Step(rest, last, whole)]
    if not rest and steps[-1].before.price().money - whole.price().money >= LEAST_SAVING:
        return [*steps[:-1], replace(steps[-1], after=whole)]
    return steps


def _needs(
    changes: Changes, kin: dict[int, Group], earlier: Sequence[Step], group: Group
) -> tuple[int, ...]:
    def closed(positions: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted({need for at in positions for need in (at, *earlier[at].needs)}))

    def outcome_with(needs: Iterable[int]) -> Taken | Refused:
        return changes.take_in_turn([*(earlier[at].cares for at in closed(needs)), group])

    near, needs = frozenset().union(*(kin[care] for care in group)), list[int]()
    while earlier and not _saves(outcome := outcome_with(needs)):
        blockers = outcome.blockers if isinstance(outcome, Refused) else frozenset()
        others = [at for at in range(len(earlier)) if at not in closed(needs)]
        helpers = [at for cares in (blockers, near) for at in others if earlier[at].cares & cares]
        if not helpers:
            return tuple(range(len(earlier)))
        needs.append(helpers[0])
    for at in needs[:-1]:
        if _saves(outcome_with(other for other in needs if other != at)):
            needs.remove(at)
    return closed(needs)

"""A few ways to take on a household, which differ in their times, their people or their days."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from ghhc_dist.checker import violations
from ghhc_dist.suggesting.draft import Draft
from ghhc_dist.suggesting.placing import placed, shortfall
from ghhc_dist.suggesting.pricing import AVOIDED, Surcharges
from ghhc_dist.suggesting.wishes import Call
from instances.model.baseline import Task
from instances.model.plan import NOISE
from instances.model.records import DAYS

OTHER_TIME = 30.0
"""Minutes from which a start counts as another."""


class Option(NamedTuple):
    steps: list[Draft]
    """The plan as each call is added."""
    short: int
    price: float
    """Its added cost, with the price of the visits that move."""

    @property
    def draft(self) -> Draft:
        return self.steps[-1]


def face_limits(base: Draft, calls: Sequence[Call]) -> dict[int, int]:
    patients = (base.problem.cares[care].patient for call in calls for care in call.cares)
    return {patient: base.problem.face_limit(patient) for patient in patients}


def best_options(base: Draft, calls: Sequence[Call], count: int) -> list[Option]:
    """Best first. All pass the checker, and all serve as much as the best that was found."""
    found: list[Option] = []
    turns = ["time", "people", *(["days"] if any(call.is_chosen for call in calls) else [])]
    for unlike in ("", *islice(cycle(turns), max(count, len(turns)) if count > 1 else 0)):
        surcharges = _avoiding(base, calls, found, unlike)
        enough = min((option.short for option in found), default=0)
        steps = placed(base, calls, surcharges, face_limits(base, calls), enough)
        if not steps[-1].added:
            break
        price = steps[-1].price_over(base).cost
        price += base.baseline.prices.time * len(list(moves(base, steps[-1])))
        found.append(Option(steps, shortfall(steps[-1], calls), price))
    kept: list[Option] = []
    for option in sorted(found, key=lambda option: (option.short, option.price)):
        if len(kept) == count or (kept and option.short > kept[0].short):
            break
        is_new = all(_differ(option.draft, other.draft) for other in kept)
        if is_new and not violations(base.problem, option.draft.plan):
            kept.append(option)
    return kept


def moves(before: Draft, after: Draft) -> Iterator[Task]:
    for who in {who for people in after.added.values() for who in people}:
        for day, care, _, start in (
            visit for route in before.routes(who) for visit in route.visits
        ):
            if abs(after.starts_of(care)[day] - start) > NOISE:
                yield day, care


def _avoiding(base: Draft, calls: Sequence[Call], found: list[Option], what: str) -> Surcharges:
    surcharges = {}
    for call in calls:
        for care in call.cares:
            prices = np.zeros((len(base.problem.caregivers), len(DAYS), len(call.starts)))
            for draft in (option.draft for option in found):
                for day in (day for day in call.days if (day, care) in draft.added):
                    if what == "time":
                        near = np.abs(call.starts - draft.starts_of(care)[day]) < OTHER_TIME
                        prices[..., near] = AVOIDED
                    elif what == "people":
                        prices[list(draft.added[day, care])] = base.baseline.prices.caregiver
                    else:
                        prices[:, day] += AVOIDED * call.is_chosen
            surcharges[care] = prices
    return surcharges


def _differ(one: Draft, other: Draft) -> bool:
    """Whether at least half of the visits have another day, time or caregiver."""
    same = sum(
        set(people) == set(other.added.get((day, care), ()))
        and abs(one.starts_of(care)[day] - other.starts_of(care)[day]) < OTHER_TIME
        for (day, care), people in one.added.items()
    )
    return 2 * same <= len(one.added)

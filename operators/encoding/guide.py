"""From a plan that was made elsewhere to a genome. It may break rules, and is then only a guide."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from math import isfinite

from instances.model.plan import Route
from instances.model.problem import Problem
from instances.rules.itinerary import break_leg
from operators.encoding.layout import NOWHERE, Genome
from operators.encoding.model import Model


class Seats:
    """Hands out the visits of each task, the pinned ones to those whom they are pinned to."""

    def __init__(self, problem: Problem, model: Model) -> None:
        self._problem, self._model, self._taken = problem, model, set[int]()

    def take(self, day: int, care: int, caregiver: int) -> int:
        """NOWHERE if the task has no visit, or none left."""
        lead = int(self._model.arrays["lead_of"][self._model.days.index(day), care])
        pin, copies = self._problem.pinned(care, day), self._problem.cares[care].caregivers
        pinned = sorted(pin.caregivers) if pin else []
        seats = [pinned.index(caregiver)] if caregiver in pinned else range(len(pinned), copies)
        for seat in seats if lead != NOWHERE else ():
            if lead + seat not in self._taken:
                self._taken.add(lead + seat)
                return lead + seat
        return NOWHERE


def genome_of(problem: Problem, model: Model, plan: Iterable[Route]) -> Genome:
    """What has no place in the model is left out."""
    genome, seats, unused = model.empty_genome(), Seats(problem, model), set(model.duties)
    for route in plan:
        if route.duty not in unused:
            continue
        unused.remove(route.duty)
        head = int(model.arrays["routes"]["head"][model.route_index(*route.duty)])
        nodes, ends = [head], []
        for care, start in zip(route.cares, route.starts, strict=True):
            if isfinite(start) and (v := seats.take(route.day, care, route.caregiver)) != NOWHERE:
                nodes.append(v)
                ends.append(start + problem.duration(care, route.day))
                genome["start"][v] = start
        for v, following in pairwise([*nodes, head + 1]):
            genome["next"][v] = following
        if route.break_start is not None and ends:
            genome["next"][head + 1] = nodes[break_leg(route, ends)]
    return genome

"""Chooses the few caregivers who between them can give all of a patient's calls."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ghhc_dist.suggesting.draft import Draft
from ghhc_dist.suggesting.pricing import NO_ROOM, Surcharges, around, visit_prices, week_prices
from ghhc_dist.suggesting.slots import Minutes
from ghhc_dist.suggesting.wishes import Call
from instances.rules.outset import team_for

_MOST_EXCHANGES = 12


class Faces(NamedTuple):
    chosen: list[int]
    allowed: list[int]
    """Those of their team, who may join while the patient's limit allows."""


class _Need(NamedTuple):
    call: Call
    prices: Minutes
    seats: int


def chosen_faces(
    draft: Draft, patient: int, calls: Sequence[Call], surcharges: Surcharges, limit: int
) -> Faces:
    """The cheapest team's cheapest few, among whom are all that the patient sees already."""
    problem, needs = draft.problem, []
    for call in calls:
        own = [care for care in call.cares if problem.cares[care].patient == patient]
        prices = [visit_prices(draft, call, care, surcharges) for care in own]
        seats = [problem.cares[care].caregivers for care in own]
        needs += [_Need(call, *pair) for pair in zip(prices, seats, strict=True)]
        if len(own) > 1:  # they start together, so take different people
            needs.append(_Need(call, np.min(prices, axis=0), sum(seats)))
    met, teams = sorted(draft.faces_of(patient)), dict[str, list[int]]()
    for who, person in enumerate(problem.caregivers):
        teams.setdefault(person.team if problem.has_teams else "", []).append(who)
    if problem.has_teams and (met or problem.patients[patient].team):
        teams = {"": teams.get(team_for(problem, patient, met), [])}
    known = draft.baseline.acquaintances.get(patient, ())
    face_prices = problem.settings.cost_per_face + np.array(
        [
            draft.baseline.prices.stranger * (who not in known)
            for who in range(len(problem.caregivers))
        ]
    )
    choices = [_Choice(needs, team, met, face_prices, draft) for team in teams.values()]
    best = min(choices, key=lambda choice: choice.improve(limit))
    return Faces(best.faces, best.team)


class _Choice:
    def __init__(
        self, needs: list[_Need], team: list[int], met: list[int], prices: Minutes, draft: Draft
    ) -> None:
        self.needs, self.team, self.met, self.face_prices = needs, team, met, prices
        self.faces, self.move_price = (
            [who for who in met if who in team],
            draft.baseline.prices.time,
        )
        self.able = [who for who in team if any(n.prices[who].min() < NO_ROOM for n in needs)]

    def improve(self, limit: int) -> float:
        """Add the best face while that pays, or else exchange one. Returns the price reached."""
        spare, value = limit - len(set(self.met) - set(self.faces)), self._value(self.faces)
        for _ in range(limit + _MOST_EXCHANGES):
            trials = [self.faces] if len(self.faces) < spare else []
            trials += [
                [f for f in self.faces if f != out] for out in self.faces if out not in self.met
            ]
            for kept in trials:
                found, faces = self._best_with(kept)
                if found < value - 1e-3:
                    value, self.faces = found, faces
                    break
            else:
                break
        return value

    def _value(self, faces: list[int]) -> float:
        return float(self._values(faces, [])[0])

    def _best_with(self, kept: list[int]) -> tuple[float, list[int]]:
        others = [who for who in self.able if who not in kept]
        values = self._values(kept, others)
        best = int(values.argmin())
        return float(values[best]), [*kept, *others[best : best + 1]]

    def _values(self, faces: list[int], others: list[int]) -> Minutes:
        """The price of the week with each of the others added, and last with nobody."""
        values = np.append(self.face_prices[others], 0.0) + self.face_prices[faces].sum()
        for call, prices, seats in self.needs:
            nobody = np.full((seats, *prices.shape[1:]), NO_ROOM)
            best = np.sort(np.concatenate([prices[faces], nobody]), axis=0)[:seats]
            last_seat = np.minimum(np.concatenate([prices[others], nobody[:1]]), best[-1])
            days = around(call, last_seat + best[:-1].sum(axis=0), self.move_price)
            values += week_prices(call.day_sets, days).min(axis=(1, 2))
        return np.asarray(values)

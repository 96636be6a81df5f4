"""Who may make which visit, and at what price."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from instances.model.problem import Problem


class AssignmentCosts:
    """Rows of prices, one price for each caregiver. Cares with the same needs share a row."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known: dict[Hashable, int] = {}
        self._qualified: dict[Hashable, NDArray[np.bool_]] = {}
        names = [person.team if problem.has_teams else "" for person in problem.caregivers]
        self.teams = np.unique(names, return_inverse=True)[1]
        self.rows: list[NDArray[np.float32]] = []
        self.of_care = [self._row_for(care) for care in range(len(problem.cares))]

    def add(self, prices: NDArray[Any]) -> int:
        row = prices.astype(np.float32)
        index = self._known.setdefault(row.tobytes(), len(self.rows))
        if index == len(self.rows):
            self.rows.append(row)
        return index

    def only(self, care: int, caregiver: int) -> int:
        """The row of a visit that is pinned to one caregiver."""
        prices = np.full(len(self._problem.caregivers), np.inf)
        prices[caregiver] = self.rows[self.of_care[care]][caregiver]
        return self.add(prices)

    def share_a_caregiver(self, care: int, other: int) -> bool:
        one, two = (self.rows[self.of_care[index]] for index in (care, other))
        return bool(np.isfinite(one + two).any())

    def able_bits(self) -> NDArray[np.uint64]:
        """For each care, its able caregivers folded into 64 bits."""
        bits = np.uint64(1) << (np.arange(len(self._problem.caregivers), dtype=np.uint64) % 64)
        folded = [np.bitwise_or.reduce(bits[np.isfinite(row)]) for row in self.rows]
        return np.array(folded, dtype=np.uint64)[self.of_care]

    def arrays(self) -> dict[str, NDArray[Any]]:
        costs = np.array(self.rows, np.float32).reshape(-1, len(self._problem.caregivers))
        able = np.isfinite(costs)
        return {
            "assignment_costs": costs,
            "able": np.nonzero(able)[1].astype(np.uint32),
            "able_spans": np.append(0, np.cumsum(able.sum(axis=1))).astype(np.int32),
        }

    def _row_for(self, index: int) -> int:
        problem = self._problem
        care = problem.cares[index]
        patient = problem.patients[care.patient]
        team = patient.team if problem.has_teams else ""
        needs = (care.skills | patient.requires, care.skill_level, team)
        if needs not in self._qualified:
            self._qualified[needs] = np.array(
                [
                    needs[0] <= person.skills
                    and care.skill_level <= person.skill_level
                    and team in ("", person.team)
                    for person in problem.caregivers
                ]
            )
        prices = np.zeros(len(problem.caregivers))
        if patient.preferred_caregivers:
            prices += problem.settings.preference_weight
            prices[list(patient.preferred_caregivers)] = 0
        prices[~self._qualified[needs]] = np.inf
        prices[list(patient.excluded_caregivers)] = np.inf
        if problem.has_teams and care.caregivers > 1:
            able = np.bincount(self.teams, np.isfinite(prices))
            prices[able[self.teams] < care.caregivers] = np.inf
        return self.add(prices)

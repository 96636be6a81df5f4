"""A problem with its records in the order of their ids, on which a search works."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from instances.model.baseline import Baseline, Duty, Past, Task
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import Care, Caregiver, Patient
from instances.model.travel import Travel, TravelTable

T = TypeVar("T")
_TABLES = ("depots", "patients", "cares", "caregivers", "vehicles")


def _natural(name: str) -> tuple[list[Any], str]:
    """So that c2 comes before c10."""
    pieces = re.split(r"([0-9]+)", name)
    return [(len(p.lstrip("0")), p.lstrip("0")) if i % 2 else p for i, p in enumerate(pieces)], name


class Renumbering:
    """The new position of each record, table by table."""

    def __init__(self, positions: Mapping[str, Sequence[int]]) -> None:
        self._positions = positions
        self.depot, self.patient, self.care, self.caregiver, self.vehicle = (
            positions[table] for table in _TABLES
        )

    @classmethod
    def by_id(cls, problem: Problem) -> Renumbering:
        def order(records: Sequence[Any]) -> list[int]:
            return sorted(range(len(records)), key=lambda index: _natural(records[index].id))

        return cls({table: order(getattr(problem, table)) for table in _TABLES}).undone()

    def undone(self) -> Renumbering:
        return Renumbering({t: np.argsort(new).tolist() for t, new in self._positions.items()})

    def plan(self, plan: Plan) -> Plan:
        routes = (
            route._replace(
                caregiver=self.caregiver[route.caregiver],
                vehicle=self.vehicle[route.vehicle],
                cares=tuple(self.care[care] for care in route.cares),
            )
            for route in plan
        )
        return tuple(sorted(routes, key=lambda route: route.duty))

    def problem(self, problem: Problem) -> Problem:
        """Its absences are dropped: they bind nothing but through the week that is made of them."""
        staff, start, remit = self.caregiver, problem.start_plan, problem.remit
        pins = (
            replace(pin, care=self.care[pin.care], caregiver=_moved(staff, pin.caregiver))
            for pin in problem.pins
        )
        rates = (replace(rate, caregiver=_moved(staff, rate.caregiver)) for rate in problem.rates)
        return replace(
            problem,
            depots=_placed(self.depot, problem.depots),
            patients=_placed(self.patient, map(self._patient, problem.patients)),
            cares=_placed(self.care, map(self._care, problem.cares)),
            caregivers=_placed(staff, map(self._caregiver, problem.caregivers)),
            vehicles=_placed(self.vehicle, problem.vehicles),
            travel=self._travel(problem.travel),
            pins=tuple(sorted(pins, key=repr)),
            rates=tuple(sorted(rates, key=repr)),
            history=frozenset(sorted((self.patient[p], staff[who]) for p, who in problem.history)),
            absences=(),
            start_plan=None if start is None else self.plan(start),
            remit=remit and remit._replace(mended=self.plan(remit.mended)),
            past=problem.past and self._past(problem.past),
            baseline=problem.baseline and self._baseline(problem.baseline),
        )

    def _people(self, people: Iterable[int]) -> frozenset[int]:
        return frozenset(sorted(self.caregiver[who] for who in people))

    def _place(self, place: int) -> int:
        """Stopovers come after the depots and the patients, and keep their numbers."""
        depots = len(self.depot)
        if depots <= place < depots + len(self.patient):
            return depots + self.patient[place - depots]
        return self.depot[place] if 0 <= place < depots else place

    def _task(self, task: Task) -> Task:
        return task[0], self.care[task[1]]

    def _duty(self, duty: Duty) -> Duty:
        return duty[0], self.caregiver[duty[1]], duty[2]

    def _patient(self, patient: Patient) -> Patient:
        return replace(
            patient,
            excluded_caregivers=self._people(patient.excluded_caregivers),
            preferred_caregivers=self._people(patient.preferred_caregivers),
        )

    def _care(self, care: Care) -> Care:
        return replace(
            care,
            patient=self.patient[care.patient],
            with_care=_moved(self.care, care.with_care),
            after=_moved(self.care, care.after),
            partner=_moved(self.care, care.partner),
        )

    def _caregiver(self, person: Caregiver) -> Caregiver:
        hours = (
            replace(row, depot=self.depot[row.depot], end_depot=self.depot[row.end_depot])
            for row in person.hours
        )
        depot, vehicle = self.depot[person.depot], self.vehicle[person.vehicle]
        return replace(person, depot=depot, vehicle=vehicle, hours=tuple(hours))

    def _travel(self, travel: Travel) -> Travel:
        order = np.argsort([self._place(place) for place in range(len(travel))])
        if (order == np.arange(len(order))).all():
            return travel
        if isinstance(travel, TravelTable):
            return travel.block(order, order)
        return replace(travel, points=travel.points[order])

    def _past(self, past: Past) -> Past:
        return replace(
            past,
            plan=self.plan(past.plan),
            durations={self._task(task): minutes for task, minutes in past.durations.items()},
            stopovers={
                self._duty(duty): tuple(s._replace(toward=self._place(s.toward)) for s in stops)
                for duty, stops in past.stopovers.items()
            },
        )

    def _baseline(self, baseline: Baseline) -> Baseline:
        promises = {
            self._task(task): promise._replace(caregivers=self._people(promise.caregivers))
            for task, promise in baseline.promises.items()
        }
        known = baseline.acquaintances.items()
        return replace(
            baseline,
            start=self.plan(baseline.start),
            promises=dict(sorted(promises.items())),
            acquaintances={self.patient[p]: self._people(people) for p, people in known},
            vehicles={self._duty(d): self.vehicle[car] for d, car in baseline.vehicles.items()},
            finished=frozenset(map(self._duty, baseline.finished)),
            settled=frozenset(map(self._task, baseline.settled)),
        )


def _moved(positions: Sequence[int], old: int | None) -> int | None:
    return None if old is None else positions[old]


def _placed(positions: Sequence[int], records: Iterable[T]) -> tuple[T, ...]:
    pairs = sorted(zip(positions, records, strict=True), key=lambda pair: pair[0])
    return tuple(record for _, record in pairs)

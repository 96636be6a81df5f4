"""The week as it is lived: the new instance, with the records that only its past still needs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ghhc_dist.replanning.hours import with_past_shifts
from instances.errors import refusal
from instances.model.baseline import Duty, Past
from instances.model.problem import Problem
from instances.model.records import Depot, Patient
from instances.model.travel import StraightLines, Travel, TravelTable
from instances.rules.itinerary import itinerary
from instances.rules.outset import with_stopovers

_NO_WISHES: dict[str, Any] = {"team": ""} | dict.fromkeys(
    ("requires", "excluded_caregivers", "preferred_caregivers"), frozenset()
)


class Positions:
    """Where each id is in a problem."""

    def __init__(self, problem: Problem) -> None:
        self.patients, self.cares = _positions(problem.patients), _positions(problem.cares)
        self.caregivers = _positions(problem.caregivers)
        self.vehicles = _positions(problem.vehicles)


def with_faces(problem: Problem, faces: Mapping[str, int]) -> Problem:
    """The problem in which these patients may see that many caregivers."""
    patients = tuple(
        replace(patient, max_caregivers=faces[patient.id])
        if faces.get(patient.id, 0) > problem.face_limit(index)
        else patient
        for index, patient in enumerate(problem.patients)
    )
    return replace(problem, patients=patients)


def with_past(new: Problem, old: Problem, past: Past) -> Problem:
    """`past` is in the old problem's terms. Records that `new` has keep their positions."""
    care_days: dict[int, set[int]] = defaultdict(set)
    work_days: dict[int, set[int]] = defaultdict(set)
    for route in past.plan:
        work_days[route.caregiver].add(route.day)
        for care in route.cares:
            care_days[care].add(route.day)
    care_at, cares = _join(new.cares, old.cares, care_days)
    person_at, people = _join(new.caregivers, old.caregivers, work_days)
    goals = {stopover.toward for own in past.stopovers.values() for stopover in own}
    visited = [place - len(old.depots) for place in goals if place >= len(old.depots)]
    visited += [old.cares[i].patient for i in cares]
    home_at, homes = _join(new.patients, old.patients, visited)
    bases = [old.caregivers[i].depot for i in people] + [p for p in goals if p < len(old.depots)]
    for shift in map(old.shift_of, past.plan):
        bases += [shift.depot, shift.end_depot] if old.caregivers[shift.caregiver].hours else []
    depot_at, depots = _join(new.depots, old.depots, bases)
    fleet = [route.vehicle for route in past.plan] + [old.caregivers[i].vehicle for i in people]
    vehicle_at, vehicles = _join(new.vehicles, old.vehicles, fleet)

    comparable = old.geographic == new.geographic and any(d.position for d in new.depots)

    def placed(place: Any) -> Any:
        return replace(place, position=place.position if comparable else None)

    cancelled = (
        replace(
            old.cares[i].on_days(tuple(sorted(care_days[i]))),
            patient=home_at[old.cares[i].patient],
            with_care=None,
            after=None,
            min_gap=0.0,
            max_gap=np.inf,
            only_after=False,
            partner=None,
        )
        for i in cares
    )
    gone = (
        replace(
            old.caregivers[i],
            days=() if old.caregivers[i].hours else tuple(sorted(work_days[i])),
            hours=(),
            depot=depot_at[old.caregivers[i].depot],
            vehicle=vehicle_at[old.caregivers[i].vehicle],
            team=old.caregivers[i].team if any(p.team for p in new.caregivers) else "",
        )
        for i in people
    )
    discharged = (replace(placed(old.patients[i]), **_NO_WISHES) for i in homes)
    routes = [
        route._replace(
            caregiver=person_at[route.caregiver],
            vehicle=vehicle_at[route.vehicle],
            cares=tuple(care_at[care] for care in route.cares),
        )
        for route in past.plan
    ]
    durations = {(day, care_at[care]): minutes for (day, care), minutes in past.durations.items()}
    lived = replace(
        new,
        depots=(*new.depots, *(placed(old.depots[i]) for i in depots)),
        patients=(*new.patients, *discharged),
        cares=(*new.cares, *cancelled),
        caregivers=(*new.caregivers, *gone),
        vehicles=(*new.vehicles, *(old.vehicles[i] for i in vehicles)),
        past=Past(past.moment, tuple(routes), durations, notice=past.notice),
    )
    lived = with_past_shifts(lived, old, past.plan, depot_at)
    if depots or homes:
        lived = replace(lived, travel=_travel(lived, new, old))
    place_at = depot_at | {len(old.depots) + i: len(lived.depots) + home_at[i] for i in home_at}
    stopovers = {
        same: [stopover._replace(toward=place_at[stopover.toward]) for stopover in own]
        for duty, own in past.stopovers.items()
        if (same := _same_duty(lived, old, past, duty))
    }
    return _with_hours_spent(with_stopovers(lived, stopovers), len(new.caregivers))


def _same_duty(lived: Problem, old: Problem, past: Past, duty: Duty) -> Duty | None:
    """None for someone who was turned back before a first visit, and is no longer on that shift."""
    assert lived.past
    day, before = duty[0], old.shift_at(*duty)
    who = _positions(lived.caregivers).get(old.caregivers[duty[1]].id, -1)
    own = {route.starts[0]: route.duty for route in lived.past.plan if route.duty[:2] == (day, who)}
    if begun := past.routes.get(duty):
        return own[begun.starts[0]]
    for shift in lived.shifts_on(day, who):
        is_alike = lived.depots[shift.depot].id == old.depots[before.depot].id
        is_on = shift.start <= before.start and past.stopovers[duty][0].minute < shift.end
        if is_alike and is_on and (day, who, shift.turn) not in own.values():
            return day, who, shift.turn
    return None


def _positions(records: Sequence[Any]) -> dict[str, int]:
    return {record.id: position for position, record in enumerate(records)}


def _join(
    new: Sequence[Any], old: Sequence[Any], needed: Iterable[int]
) -> tuple[dict[int, int], list[int]]:
    """The new position of each needed old record, and those of them that go behind the new."""
    known, needed = _positions(new), set(needed)
    added = sorted(index for index in needed if old[index].id not in known)
    known |= {old[index].id: len(new) + place for place, index in enumerate(added)}
    return {index: known[old[index].id] for index in needed}, added


def _with_hours_spent(problem: Problem, first_gone: int) -> Problem:
    """Those who left get a week as long as they worked, so that no reader sees them as free."""
    assert problem.past
    worked: dict[int, float] = defaultdict(float)
    for route in problem.past.plan:
        if route.caregiver >= first_gone:
            worked[route.caregiver] += itinerary(problem, route).workload
    people = (
        replace(person, max_weekly_minutes=float(np.ceil(max(1.0, round(worked[index], 6)))))
        if index in worked
        else person
        for index, person in enumerate(problem.caregivers)
    )
    return replace(problem, caregivers=tuple(people))


def _travel(lived: Problem, new: Problem, old: Problem) -> Travel:
    places: list[Depot | Patient] = [*lived.depots, *lived.patients]
    if isinstance(lines := new.travel, StraightLines):
        if lost := [place.id for place in places if place.position is None]:
            cause = f"lacks {lost[0]}, where a past route went, and the run has no like coordinates"
            raise refusal("the new instance", cause, "Keep its row until the week is over.")
        positions = [place.position for place in places if place.position]
        return StraightLines.between(
            positions, lines.geographic, lines.detour_factor, lines.speed_kmh
        )
    before = old.travel if isinstance(old.travel, TravelTable) else old.travel.as_table()
    in_old, in_new = _places_in(lived, old), _places_in(lived, new)
    shared = np.flatnonzero((in_old >= 0) & (in_new >= 0))
    matrices = []
    for then, now in ((before.km, lines.km), (before.minutes, lines.minutes)):
        matrix = np.full((len(places), len(places)), np.nan)
        for source, index in ((then, in_old), (now, in_new)):
            has = np.flatnonzero(index >= 0)
            matrix[np.ix_(has, has)] = source[np.ix_(index[has], index[has])]
        # No table joins a place that is gone to one that is new: go by way of a third.
        for origin, target in np.argwhere(np.isnan(matrix)):
            ways = matrix[origin, shared] + matrix[shared, target]
            matrix[origin, target] = np.nanmin(ways, initial=np.inf)
        matrices.append(matrix)
    if not len(shared):
        cause = "has no place in common with the run"
        raise refusal("the new instance", cause, "Is it the same agency's week?")
    return TravelTable(*matrices)


def _places_in(lived: Problem, other: Problem) -> Any:
    depots, patients = _positions(other.depots), _positions(other.patients)
    return np.array(
        [depots.get(depot.id, -1) for depot in lived.depots]
        + [len(depots) + patients[p.id] if p.id in patients else -1 for p in lived.patients]
    )

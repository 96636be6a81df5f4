"""The rules on vehicles and patients that take the whole plan to judge."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from instances.checker.violation import Violation, breach
from instances.model.plan import Route, Visit
from instances.model.problem import Problem


def continuity_violations(problem: Problem, visits: Iterable[Visit]) -> Iterator[Violation]:
    """The faces too many are taken to be those who come least."""
    homes: dict[int, list[Visit]] = defaultdict(list)
    for visit in visits:
        homes[problem.cares[visit.care].patient].append(visit)
    for index, own in sorted(homes.items()):
        patient, limit = problem.patients[index], problem.face_limit(index)
        seen = [who for who, _ in Counter(visit.caregiver for visit in own).most_common()]
        if extra := seen[limit:]:
            message = f"{patient.id} sees {len(seen)} caregivers, at most {limit} allowed"
            theirs = (visit for visit in own if visit.caregiver in extra)
            yield breach(problem, "continuity", message, visits=theirs, amount=len(extra))
        if not problem.has_teams:
            continue
        teams = {who: problem.caregivers[who].team for who in seen}
        if outsiders := [who for who in seen if teams[who] != (patient.team or teams[seen[0]])]:
            how = f"by {len(set(teams.values()))} teams"
            how = f"outside team {patient.team}" if patient.team else how
            theirs = (visit for visit in own if visit.caregiver in outsiders)
            message = f"{patient.id} is served {how}"
            yield breach(problem, "team", message, visits=theirs, amount=len(outsiders))


def fleet_violations(problem: Problem, routes: Iterable[Route]) -> Iterator[Violation]:
    if not problem.settings.shared_vehicles:
        return
    owned = Counter((person.depot, person.vehicle) for person in problem.caregivers)
    driven: dict[tuple[int, int, int], list[Route]] = defaultdict(list)
    for route in sorted(routes, key=lambda route: route.duty):
        driven[route.day, problem.caregivers[route.caregiver].depot, route.vehicle].append(route)
    for (day, depot, vehicle), own in driven.items():
        if (count := len({route.caregiver for route in own})) > owned[depot, vehicle]:
            message = (
                f"{count} caregivers from {problem.depots[depot].id} drive "
                f"{problem.vehicles[vehicle].id}, and it has {owned[depot, vehicle]}"
            )
            firsts = (visit for route in own for visit in route.visits[:1])
            excess = count - owned[depot, vehicle]
            yield breach(problem, "vehicle", message, day, visits=firsts, amount=excess)

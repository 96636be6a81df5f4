"""From a genome to a plan."""

from __future__ import annotations

from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.rules.breaks import with_break
from operators.encoding.layout import Genome
from operators.encoding.model import Model


def decode(problem: Problem, model: Model, genome: Genome) -> Plan:
    plan, heads = [], model.arrays["routes"]["head"].tolist()
    for (day, caregiver, shift), head, stops in zip(
        model.duties, heads, model.stops_of(genome), strict=True
    ):
        if not len(stops):
            continue
        cares, starts = model.arrays["visits"]["care"][stops], genome["start"][stops]
        vehicle, pause = problem.caregivers[caregiver].vehicle, genome["next"][head + 1]
        route = Route(
            day, caregiver, vehicle, tuple(cares.tolist()), tuple(starts.tolist()), None, shift
        )
        if pause >= 0 or problem.settings.missed_break_cost is None:
            leg = [head, *stops].index(pause) if pause >= 0 else None
            route = with_break(problem, route, wished_leg=leg) or route
        plan.append(route)
    return tuple(sorted(plan, key=lambda route: route.duty))

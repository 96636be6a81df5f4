"""From a genome to a plan."""

from __future__ import annotations

from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.rules.breaks import with_break
from operators.encoding.layout import Genome
from operators.encoding.model import Model


def decode(problem: Problem, model: Model, genome: Genome) -> Plan:
    following, starts = genome["next"].tolist(), genome["start"].tolist()
    cares, count = model.arrays["visits"]["care"].tolist(), model.visit_count
    plan = []
    heads = model.arrays["routes"]["head"].tolist()
    for (day, caregiver, shift), head in zip(model.duties, heads, strict=True):
        nodes = [head]
        while following[nodes[-1]] < count:
            nodes.append(following[nodes[-1]])
        if stops := nodes[1:]:
            vehicle, pause = problem.caregivers[caregiver].vehicle, following[head + 1]
            given = tuple(cares[v] for v in stops), tuple(starts[v] for v in stops)
            route = Route(day, caregiver, vehicle, *given, shift=shift)
            if pause >= 0 or problem.settings.missed_break_cost is None:
                leg = nodes.index(pause) if pause >= 0 else None
                route = with_break(problem, route, wished_leg=leg) or route
            plan.append(route)
    return tuple(sorted(plan, key=lambda route: route.duty))

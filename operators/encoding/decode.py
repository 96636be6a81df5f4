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
    for index, head in enumerate(model.arrays["routes"]["head"].tolist()):
        stops, v = [], following[head]
        while v < count:
            stops.append(v)
            v = following[v]
        if stops:
            caregiver, slot = divmod(index, len(model.days))
            route = Route(
                model.days[slot],
                caregiver,
                problem.caregivers[caregiver].vehicle,
                tuple(cares[v] for v in stops),
                tuple(starts[v] for v in stops),
            )
            plan.append(with_break(problem, route) or route)
    return tuple(sorted(plan))

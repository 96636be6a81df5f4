"""Stored plans, in a model that has since proven one of their cares impossible."""

from dataclasses import replace

import numpy as np

from ghhc_dist.checker import violations
from instances.model.records import Care, Caregiver
from operators.encoding.decode import decode
from operators.encoding.encode import encode
from operators.encoding.portable import from_portable, to_portable
from operators.workbench import Workbench
from tests.builders import line_problem


def test_a_care_that_is_gone_leaves_its_route_and_the_break_after_it_is_placed_again():
    starts = (540.0, 690.0, 840.0)
    cares = [Care(f"c{i}", i, 60.0, (0,), start, start) for i, start in enumerate(starts)]
    lunch = {"break_minutes": 30.0, "break_earliest": 720.0, "break_latest": 780.0}
    before = line_problem(cares, [Caregiver("a", **lunch)])
    bench = Workbench(encode(before))
    bench.construct(np.random.default_rng(0))
    stored = to_portable(bench.model, [bench.genome()])

    now = replace(before, cares=(cares[0], replace(cares[1], skill_level=9), cares[2]))
    bench = Workbench(encode(now))
    bench.adopt(from_portable(bench.model, stored)[0])
    plan = decode(now, bench.model, bench.genome())
    assert [route.cares for route in plan] == [(0, 2)]
    assert violations(now, plan) == []

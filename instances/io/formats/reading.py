"""Tells the benchmark formats apart."""

from __future__ import annotations

import json

from instances.errors import Findings, refusal
from instances.io.formats.fields import json_faults
from instances.io.formats.hhcrsp import hhcrsp_problem
from instances.io.formats.uhhc import is_uhhc, uhhc_problem
from instances.io.formats.vrptw import read_routing
from instances.model.problem import Problem


def read_benchmark(
    file: str, content: str, findings: Findings, rounding: str | None = None
) -> Problem:
    if not file.lower().endswith(".json"):
        return read_routing(file, content, findings, rounding)
    refuse_rounding(file, rounding)
    with json_faults(file, "an HHCRSP or UHHC instance", findings):
        data = json.loads(content)
        if "routes" in data and "patients" not in data:
            advice = "Name its instance first, as in: ghhc check INSTANCE SOLUTION."
            raise refusal(file, "is a solution, and not an instance", advice)
        return (uhhc_problem if is_uhhc(data) else hhcrsp_problem)(file, data, findings)


def refuse_rounding(file: str, rounding: str | None) -> None:
    if rounding is not None:
        advice = "It is for VRPLIB, Solomon and Dumas files that give coordinates."
        raise refusal(file, "has no use for --rounding", advice)

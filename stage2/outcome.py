"""What stage 2 hands back. This module is light, so that a driver need not import the solver."""

from __future__ import annotations

from typing import NamedTuple

from instances.model.plan import Plan

OPTIMAL = "optimal"
TIME_LIMIT = "time_limit"
TOO_LARGE = "too_large"
SKIPPED = "skipped"
FAILED = "failed"
INFEASIBLE = "infeasible"


class Balanced(NamedTuple):
    plan: Plan
    status: str
    gap: float | None
    """(bound − lowest utilisation) / bound, from 0 to 1. None if the plan was not looked at."""

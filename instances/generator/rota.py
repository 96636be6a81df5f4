"""A generated plan as a plan file."""

from __future__ import annotations

import csv
from collections import Counter
from pathlib import Path

from instances.io.sheets.cells import clock_text
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS


def write_rota(problem: Problem, plan: Plan, path: Path) -> None:
    done = Counter[tuple[int, int]]()
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["day", "caregiver_id", "sequence", "care_id", "start"])
        for route in sorted(plan, key=lambda route: route.duty):
            day, who = DAYS[route.day], problem.caregivers[route.caregiver].id
            for care, start in zip(route.cares, route.starts, strict=True):
                done[route.day, route.caregiver] += 1
                sequence = done[route.day, route.caregiver]
                table.writerow([day, who, sequence, problem.cares[care].id, clock_text(start)])

"""Holds what a run's tables state to what its visits add up to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import isclose
from typing import Any

from ghhc_dist.checker import Violation
from ghhc_dist.runs.front import non_dominated
from ghhc_dist.runs.result import Result
from ghhc_dist.runs.rows import plan_rows
from ghhc_dist.runs.schemas import Row
from instances.model.plan import TOLERANCE, Plan
from instances.model.problem import Problem
from instances.rules.objectives import columns_of
from instances.rules.score import Score

_KEYS = {
    "front": (),
    "visits": ("day", "caregiver_id", "sequence"),
    "routes": ("day", "caregiver_id", "shift"),
    "breaks": ("day", "caregiver_id", "shift"),
    "workloads": ("caregiver_id",),
    "unserved": ("day", "care_id"),
}


def misstatements(
    problem: Problem, result: Result, plans: Mapping[int, Plan], scores: Mapping[int, Score]
) -> Iterator[Violation]:
    actual: dict[str, list[Row]] = defaultdict(list)
    for solution_id, plan in plans.items():
        for name, own in plan_rows(problem, plan, scores[solution_id]).items():
            actual[name].extend({"solution_id": solution_id, **row} for row in own)
    for name in _KEYS:
        yield from _differences(name, getattr(result, name).to_pylist(), actual[name])

    ids = list(scores)
    stated = {row["solution_id"]: row for row in result.front.to_pylist()}
    rows = [stated[row["solution_id"]] | row for row in actual["front"]]
    first, second = columns_of(result.objectives)
    kept = set(non_dominated([(row[first], row[second] or 0) for row in rows]))
    for solution_id in (ids[i] for i in range(len(ids)) if i not in kept):
        yield _violation("front", {"solution_id": solution_id}, "is dominated or repeated")
    if (count := result.front["recommended"].to_pylist().count(True)) != 1:
        yield _violation("front", {}, f"{count} plans are recommended")


def _differences(name: str, stated: list[Row], actual: list[Row]) -> Iterator[Violation]:
    columns = ("solution_id", *_KEYS[name])
    expected = {tuple(row[column] for column in columns): row for row in actual}
    for row in stated:
        truth = expected.pop(tuple(row[column] for column in columns), None)
        if truth is None:
            yield _violation("figures", row, f"{name}.parquet has a row too many")
            continue
        for column, value in truth.items():
            if not _agree(row[column], value):
                message = f"{name}.parquet states {column} {row[column]}, and it is {value}"
                yield _violation("figures", row, message)
    for row in expected.values():
        yield _violation("figures", row, f"{name}.parquet lacks a row")


def _agree(stated: Any, actual: Any) -> bool:
    if isinstance(actual, float) and stated is not None:
        return isclose(stated, actual, rel_tol=1e-9, abs_tol=TOLERANCE / 10)
    return bool(stated == actual)


def _violation(rule: str, row: Row, message: str) -> Violation:
    day, caregiver, care = (row.get(column) for column in ("day", "caregiver_id", "care_id"))
    return Violation(rule, day, caregiver, care, message, row.get("solution_id"))

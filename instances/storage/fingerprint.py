"""A digest of the problem itself, which file format, row order and spelling leave alone."""

from __future__ import annotations

import hashlib
import json
from typing import Any

import numpy as np

from instances.model.problem import Problem
from instances.model.travel import StraightLines, TravelTable
from instances.sheets.schema import SETTINGS
from instances.storage.tables import Row, to_rows

DECIMALS = 6
_LABELS = ("name", "address", "fuel")
_TAGS = ("skills", "requires")


def fingerprint(problem: Problem) -> str:
    """It ignores the order of rows and lists, labels, and whether defaults are spelt out.

    Problems with one fingerprint may therefore number their records differently.
    """
    tables = to_rows(problem) | {"settings": [_settings(problem)]}
    _spell_out_defaults(problem, tables)
    lines = {name: sorted(map(_line, rows)) for name, rows in tables.items()}
    digest = hashlib.sha256(json.dumps(lines, sort_keys=True).encode())
    if isinstance(problem.travel, TravelTable):
        depots = len(problem.depots)
        ids = [(0, d.id) for d in problem.depots] + [(1, p.id) for p in problem.patients]
        order = sorted(range(len(ids)), key=ids.__getitem__)
        for matrix in (problem.travel.km, problem.travel.minutes):
            scaled = np.rint(matrix[np.ix_(order, order)] * 10**DECIMALS).astype("<i8")
            scaled[:depots, :depots] = 0  # nobody drives from depot to depot
            digest.update(scaled.tobytes())
    return digest.hexdigest()[:32]


def _settings(problem: Problem) -> Row:
    travel = problem.travel
    settings = {column.name: getattr(problem.settings, column.name) for column in SETTINGS}
    if isinstance(travel, StraightLines):
        return settings | {"detour_factor": travel.detour_factor, "speed_kmh": travel.speed_kmh}
    return settings | {"detour_factor": None, "speed_kmh": None}


def _spell_out_defaults(problem: Problem, tables: dict[str, list[Row]]) -> None:
    for patient in tables["patients"]:
        if patient["max_caregivers"] is None:
            patient["max_caregivers"] = problem.settings.max_caregivers_per_patient
    partners: dict[str, set[str]] = {care.id: set() for care in problem.cares}
    for care in tables["cares"]:
        if care["with"] is not None:  # either care may name the other
            partners[care["care_id"]].add(care["with"])
            partners[care["with"]].add(care["care_id"])
    for care in tables["cares"]:
        care["with"] = sorted(partners[care["care_id"]])
        if care["learning_rate"] is None:
            care["learning_rate"] = problem.settings.learning_rate
        if care["after"] is None:
            care["min_gap"] = care["max_gap"] = None


def _line(row: Row) -> str:
    kept = {name: _plain(name, value) for name, value in row.items() if name not in _LABELS}
    return json.dumps({name: v for name, v in kept.items() if v is not None}, sort_keys=True)


def _plain(name: str, value: Any) -> Any:
    if name in _TAGS:
        return sorted(tag.casefold() for tag in value)
    if name == "team":
        return value.casefold()
    if isinstance(value, int | float | np.number):
        return round(float(value), DECIMALS) + 0.0
    return value

"""A digest of the problem itself, which file format, row order and spelling leave alone."""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict
from math import inf
from typing import Any

import numpy as np

from instances.io.sheets.cells import days_or_none
from instances.io.sheets.schema import SETTINGS, TABLES
from instances.io.storage.tables import DEFAULTS, Row, to_rows
from instances.model.problem import Problem
from instances.model.records import PayRules, Settings
from instances.model.travel import StraightLines, TravelTable

DECIMALS = 6
_LABELS = ("name", "address", "fuel", "phone", "agency", "week")
_TAGS = ("skills", "requires")


def fingerprint(problem: Problem) -> str:
    """It ignores the order of rows and lists, labels, and whether defaults are spelt out.

    Problems with one fingerprint may therefore number their records differently.
    """
    tables = to_rows(problem) | {"settings": [_settings(problem)]}
    _spell_out_defaults(problem, tables)
    _settle_additions(problem, tables)
    _settle_pay(problem, tables)
    _drop_unused_additions(tables)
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


def labels_of(problem: Problem) -> list[str]:
    """What the fingerprint passes over and people read, in order. The week is not among them."""
    rows = (row for table in to_rows(problem).values() for row in table if row.keys() & _LABELS)
    found = ([next(iter(row.values())), *map(row.get, _LABELS)] for row in rows)
    return sorted(map(json.dumps, [*found, problem.settings.agency]))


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


def _settle_additions(problem: Problem, tables: dict[str, list[Row]]) -> None:
    """One spelling for each of the things that format version 2 can say in several ways."""
    tables["settings"][0]["max_time_spread"] = inf  # each care has it instead
    for index, care in enumerate(tables["cares"]):
        spread, partner = problem.time_spread(index), problem.partners.get(index)
        care["max_time_spread"] = None if spread == inf else spread
        care["partner"] = None if partner is None else problem.cares[partner].id
        care["windows"] = [list(map(_rounded, w)) for w in problem.cares[index].windows] or None
        care["only_after"] = care["only_after"] and care["after"] is not None
        if not problem.has_chosen_days(index):
            care["times_per_week"] = None
            care["min_days_apart"] = care["min_days_apart"] if care["days_since"] else None
    for person, row in zip(problem.caregivers, tables["caregivers"], strict=True):
        if person.hours:
            row["days"] = row["shift_start"] = row["shift_end"] = None
    if "shifts" in tables:
        tables["shifts"] = [
            row | {"days": day} for row in tables["shifts"] for day in days_or_none(row["days"])
        ]
    if "pins" in tables:
        tables["pins"] = [
            {"care_id": care.id, "days": day, "start": pin.start}
            | {"caregiver_id": sorted(problem.caregivers[who].id for who in pin.caregivers)}
            | {"day_is_fixed": pin.day_is_fixed and problem.has_chosen_days(index)}
            for index, care in enumerate(problem.cares)
            for day in care.days
            if (pin := problem.pinned(index, day))
        ]


def _settle_pay(problem: Problem, tables: dict[str, list[Row]]) -> None:
    """Each caregiver has the pay rules that hold for them, and each rate one day."""
    usual = PayRules()._asdict()
    tables["settings"][0] |= usual
    for row, rules in zip(tables["caregivers"], problem.pay_rules, strict=True):
        row |= {name: None if own == usual[name] else own for name, own in rules._asdict().items()}
    if "rates" in tables:
        tables["rates"] = [
            row | {"days": day}
            for row, rate in zip(tables["rates"], problem.rates, strict=True)
            for day in rate.days or [None]
        ]


def _drop_unused_additions(tables: dict[str, list[Row]]) -> None:
    """A column that a later version brought leaves the fingerprints of earlier instances alone."""
    columns = TABLES | {"settings": SETTINGS}
    for table, defaults in (DEFAULTS | {"settings": asdict(Settings())}).items():
        for name in (column.name for column in columns[table] if column.since > 1):
            for row in tables.get(table, ()):
                if row[name] == defaults[name]:
                    del row[name]


def _line(row: Row) -> str:
    kept = {name: _plain(name, value) for name, value in row.items() if name not in _LABELS}
    return json.dumps({name: v for name, v in kept.items() if v is not None}, sort_keys=True)


def _plain(name: str, value: Any) -> Any:
    if name in _TAGS:
        return sorted(tag.casefold() for tag in value)
    if name == "team":
        return value.casefold()
    if isinstance(value, int | float | np.number):
        return _rounded(value)
    return value


def _rounded(number: Any) -> float:
    return round(float(number), DECIMALS) + 0.0

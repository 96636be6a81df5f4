"""The columns of a run's tables. Released columns are never renamed, retyped or dropped."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa

from instances.rules.cost import Cost

FORMAT_VERSION = 3
VERSION_KEY = b"ghhc.run_format"
COST_COLUMNS = {part: f"cost_{part}" for part in Cost._fields}

_TEXT, _WHOLE, _REAL, _FLAG = pa.string(), pa.int64(), pa.float64(), pa.bool_()


def _schema(**columns: pa.DataType) -> pa.Schema:
    """Each table has a `date`. It is last, unless it is named to put later columns after it."""
    return pa.schema(columns | {"date": pa.date32()}, metadata={VERSION_KEY: str(FORMAT_VERSION)})


SCHEMAS = {
    "front": _schema(
        solution_id=_WHOLE,
        cost=_REAL,
        distance_km=_REAL,
        co2_kg=_REAL,
        lateness_minutes=_REAL,
        unserved=_WHOLE,
        min_utilisation=_REAL,
        mean_utilisation=_REAL,
        max_utilisation=_REAL,
        mean_caregivers_per_patient=_REAL,
        balance_status=_TEXT,
        balance_gap=_REAL,
        min_utilisation_before_balance=_REAL,
        recommended=_FLAG,
        island=_WHOLE,
        variant=_TEXT,
        optimality_gap=_REAL,
        paid_minutes=_REAL,
        waiting_minutes=_REAL,
        mean_time_spread=_REAL,
        unserved_optional=_WHOLE,
        **dict.fromkeys(COST_COLUMNS.values(), _REAL),
        money=_REAL,
        penalties=_REAL,
        imbalance=_REAL,
        changes=_WHOLE,
        operator=_TEXT,
    ),
    "visits": _schema(
        solution_id=_WHOLE,
        day=_TEXT,
        caregiver_id=_TEXT,
        sequence=_WHOLE,
        care_id=_TEXT,
        patient_id=_TEXT,
        arrival=_REAL,
        start=_REAL,
        end=_REAL,
        shift=_WHOLE,
    ),
    "routes": _schema(
        solution_id=_WHOLE,
        day=_TEXT,
        caregiver_id=_TEXT,
        vehicle_id=_TEXT,
        depart=_REAL,
        back=_REAL,
        distance_km=_REAL,
        co2_kg=_REAL,
        workload_minutes=_REAL,
        load=_REAL,
        shift=_WHOLE,
        paid_minutes=_REAL,
        waiting_minutes=_REAL,
    ),
    "breaks": _schema(
        solution_id=_WHOLE,
        day=_TEXT,
        caregiver_id=_TEXT,
        after_sequence=_WHOLE,
        start=_REAL,
        end=_REAL,
        shift=_WHOLE,
    ),
    "workloads": _schema(
        solution_id=_WHOLE,
        caregiver_id=_TEXT,
        workload_minutes=_REAL,
        utilisation=_REAL,
        fair_share_shortfall=_REAL,
        paid_minutes=_REAL,
        waiting_minutes=_REAL,
    ),
    "unserved": _schema(solution_id=_WHOLE, day=_TEXT, care_id=_TEXT, reason=_TEXT, detail=_TEXT),
    "history": _schema(
        island=_WHOLE,
        variant=_TEXT,
        round=_WHOLE,
        generation=_WHOLE,
        seconds=_REAL,
        best_cost=_REAL,
        best_co2_kg=_REAL,
        unserved=_WHOLE,
        hypervolume=_REAL,
        migrants_kept=_WHOLE,
        steps=_WHOLE,
        cpu_seconds=_REAL,
        kernel_seconds=_REAL,
    ),
    "run": _schema(
        command=_TEXT,
        created=pa.timestamp("ms", "UTC"),
        fingerprint=_TEXT,
        ended=_TEXT,
        seed=_WHOLE,
        time_limit=_REAL,
        generations=_WHOLE,
        objective=_TEXT,
        preset=_TEXT,
        continuity=_FLAG,
        islands=_WHOLE,
        backend=_TEXT,
        cores=_WHOLE,
        options=_TEXT,
        ghhc_version=_TEXT,
        versions=_TEXT,
        compile_seconds=_REAL,
        start_seconds=_REAL,
        search_seconds=_REAL,
        balance_seconds=_REAL,
        check_seconds=_REAL,
        total_seconds=_REAL,
        objectives=_TEXT,
        processor=_TEXT,
    ),
}

OPTIONAL_SCHEMAS = {
    "changes": _schema(
        solution_id=_WHOLE,
        day=_TEXT,
        care_id=_TEXT,
        patient_id=_TEXT,
        change=_TEXT,
        old_caregiver_id=_TEXT,
        new_caregiver_id=_TEXT,
        old_start=_REAL,
        new_start=_REAL,
        tell=_TEXT,
        message=_TEXT,
        step=_WHOLE,
    ),
    "messages": _schema(
        solution_id=_WHOLE,
        role=_TEXT,
        person_id=_TEXT,
        name=_TEXT,
        phone=_TEXT,
        day=_TEXT,
        due=_REAL,
        ask_first=_FLAG,
        message=_TEXT,
    ),
    "caveats": _schema(
        solution_id=_WHOLE, kind=_TEXT, day=_TEXT, care_id=_TEXT, caregiver_id=_TEXT, message=_TEXT
    ),
    "simulation": _schema(
        solution_id=_WHOLE,
        on_time_share=_REAL,
        in_window_share=_REAL,
        mean_late_minutes=_REAL,
        overtime_minutes=_REAL,
        overtime_share=_REAL,
        samples=_WHOLE,
        seed=_WHOLE,
        travel_spread=_REAL,
        service_spread=_REAL,
        grace_minutes=_REAL,
        excess_overtime_minutes=_REAL,
    ),
    "risks": _schema(
        solution_id=_WHOLE,
        day=_TEXT,
        care_id=_TEXT,
        patient_id=_TEXT,
        caregiver_id=_TEXT,
        start=_REAL,
        late_probability=_REAL,
        outside_window_probability=_REAL,
        mean_delay_minutes=_REAL,
        shift=_WHOLE,
    ),
    "breaches": _schema(
        solution_id=_WHOLE,
        rule=_TEXT,
        day=_TEXT,
        caregiver_id=_TEXT,
        care_id=_TEXT,
        message=_TEXT,
        rows=_TEXT,
    ),
    "comparison": _schema(
        solution_id=_WHOLE,
        cost=_REAL,
        paid_minutes=_REAL,
        waiting_minutes=_REAL,
        distance_km=_REAL,
        co2_kg=_REAL,
        mean_caregivers_per_patient=_REAL,
        unserved=_WHOLE,
        breaches=_WHOLE,
        visits=_WHOLE,
        visits_moved=_WHOLE,
        visits_reassigned=_WHOLE,
        visits_retimed=_WHOLE,
        money=_REAL,
        penalties=_REAL,
        money_when_run=_REAL,
    ),
    "operators": _schema(
        island=_WHOLE,
        variant=_TEXT,
        operator=_TEXT,
        calls=_WHOLE,
        cpu_seconds=_REAL,
        kept=_WHOLE,
        gain=_REAL,
    ),
    "trace": _schema(
        kind=_TEXT,
        seconds=_REAL,
        islands=pa.list_(_WHOLE),
        work=pa.list_(pa.list_(_WHOLE)),
        cores=_WHOLE,
        balanced=_TEXT,
    ),
    "start": _schema(
        day=_TEXT,
        caregiver_id=_TEXT,
        shift=_WHOLE,
        care_id=_TEXT,
        patient_id=_TEXT,
        start=_REAL,
        vehicle_id=_TEXT,
        break_start=_REAL,
    ),
    "steps": _schema(
        step=_WHOLE,
        needs=_TEXT,
        changes=_WHOLE,
        saving=_REAL,
        care_ids=_TEXT,
        caregiver_ids=_TEXT,
        message=_TEXT,
    ),
}
"""The tables that only some runs have; `RunTables` says which."""

ALL_SCHEMAS = SCHEMAS | OPTIONAL_SCHEMAS

OPTIONAL_COLUMNS = {
    "front": ("optimality_gap",),
    "simulation": ("excess_overtime_minutes",),
    "risks": ("shift",),
}
"""A stored run may lack these. They then read as null."""

Row = dict[str, Any]


def table_of(name: str, rows: Sequence[Mapping[str, Any]]) -> pa.Table:
    """The named table. A column that a row lacks is null."""
    return pa.Table.from_pylist(list(rows), schema=ALL_SCHEMAS[name])

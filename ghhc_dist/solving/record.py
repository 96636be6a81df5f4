"""All that a run owes to the clock, which is the table `trace`."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa

from ghhc_dist.runs.schemas import table_of
from instances.model.plan import Plan
from islands.messages import Event

_BALANCED = "balanced"


class Handover(NamedTuple):
    """Stage 2's answer for one plan. HiGHS is stopped by the clock, so it cannot be repeated."""

    caregivers: list[int]
    """Of each route."""
    status: str
    gap: float | None


@dataclass(frozen=True)
class Record:
    events: list[Event]
    handovers: dict[str, Handover] = field(default_factory=dict)
    """By the `digest` of the plan."""

    def as_table(self) -> pa.Table:
        rows = [event._asdict() for event in self.events]
        for plan, handover in self.handovers.items():
            rows.append({"kind": _BALANCED, _BALANCED: json.dumps({plan: handover._asdict()})})
        return table_of("trace", rows)

    @classmethod
    def from_table(cls, trace: pa.Table) -> Record:
        record = cls([])
        for row in trace.to_pylist():
            if row["kind"] == _BALANCED:
                for plan, handover in json.loads(row[_BALANCED]).items():
                    record.handovers[plan] = Handover(**handover)
            else:
                record.events.append(Event(*(row[name] for name in Event._fields)))
        return record


def digest(plan: Plan) -> str:
    return hashlib.sha256(json.dumps(plan).encode()).hexdigest()[:16]

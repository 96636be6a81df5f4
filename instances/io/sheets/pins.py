"""The rows of `pins`, whose people and times are read as a rota's are."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from instances.errors import Findings
from instances.io.sheets import dates
from instances.io.sheets.cells import CellError, folded
from instances.io.sheets.record import Record
from instances.io.sheets.references import Ids, Register
from instances.io.sheets.visit_times import (
    LEADING_ZERO,
    OWN_DAY,
    Stated,
    settle_clocks,
    settle_nights,
    time_of,
)
from instances.model.problem import Problem
from instances.model.records import Care, Caregiver, Pin


@dataclass(kw_only=True)
class _PinnedStart(Stated):
    row: int


def take_rota_forms(records: list[Record], findings: Findings) -> None:
    """Read the cells that a rota may have and other tables may not: dates, ranges and `0730`."""
    for record in records:
        apart = dates.with_times_apart(dict(record.cells))
        record.cells |= {"start": apart["start"]} if "start" in apart else {}
        record.cells |= {"days": apart["date"]} if "date" in apart and "days" not in apart else {}
        if LEADING_ZERO.fullmatch(folded(record.cells.get("start"))):
            record.values["start"] = time_of(record.cells["start"]).minute
    dated = [record for record in records if re.search(r"\d", folded(record.cells.get("days")))]
    order = dates.puts_day_first((record.cells["days"] for record in dated), is_one_week=True)
    for record in dated:
        try:
            record.values["days"] = (dates.when(record.cells["days"], order).day,)
        except CellError as error:
            findings.faults.append(record.fault("days", error.cause, error.suggestion))
            record.values["days"] = (0,)  # so that the cell has one fault
    if dated:
        cause = "is read as its weekday: pins hold in every week"
        findings.warnings.append(dated[0].fault("days", cause))


def name_by_id(records: list[Record], staff: Sequence[Caregiver]) -> None:
    """A name will do for an id. A row that names two people becomes two of `records`."""
    people, rows = Register("caregiver", staff), list(records)
    records.clear()
    for record in rows:
        try:
            named = [staff[who].id for who in people.several(record.values["caregiver_id"])]
            records += [replace(record, values=record.values | {"caregiver_id": n}) for n in named]
        except (CellError, KeyError):
            records.append(record)


def read_pins(
    records: list[Record],
    ids: dict[str, Ids],
    cares: Sequence[Care],
    findings: Findings,
) -> tuple[Pin, ...]:
    pins = []
    for record in records:
        values = record.values
        care = ids["cares"].resolve(record, "care_id")
        who = ids["caregivers"].resolve(record, "caregiver_id")
        pins.append(Pin(care or 0, values.get("days", ()), who, values.get("start")))
        if values.get("days") == ():
            advice = "Delete the row, or empty the cell for all of the care's days."
            findings.faults.append(record.fault("days", "leaves the pin no day", advice))
        elif care is not None and len(record.cells) == 1 and cares[care].unserved_cost is None:
            # A care's id alone does make an optional care required.
            advice = "Fill in caregiver_id, start or both, or delete the row."
            findings.faults.append(record.fault("care_id", "is pinned to nothing", advice))
    return tuple(pins)


def with_pins_settled(problem: Problem, records: list[Record], findings: Findings) -> Problem:
    """With each typed start at the time of day that its care's windows show it to mean."""
    rows: list[list[_PinnedStart]] = [[] for _ in records]
    for row, (pin, record) in enumerate(zip(problem.pins, records, strict=True)):
        for day in (pin.days or problem.cares[pin.care].days) if pin.start is not None else ():
            cell, who = record.cells["start"], pin.caregiver
            start = _PinnedStart(
                row=row, day=day, caregiver=who, cares=[pin.care], time=time_of(cell), cell=cell
            )
            rows[row].append(start if pin.days else replace(start, nights=(OWN_DAY,)))
    starts = [start for own in rows for start in own]
    for start, cause, advice in settle_clocks(problem, starts) + settle_nights(problem, starts):
        findings.warnings.append(records[start.row].fault("start", cause, advice))
    for row in sorted({s.row for s in starts if not s.time.rounding and 0 < s.time.minute <= 24}):
        cause = "may be hours, a share of the day or minutes after midnight"
        findings.faults.append(records[row].fault("start", cause, "Write it as 08:30."))
    findings.raise_faults()
    pins = [
        replace(
            pin, start=own[0].time.minute, days=pin.days and tuple(sorted({s.day for s in own}))
        )
        if len({start.time for start in own}) == 1
        else pin
        for pin, own in zip(problem.pins, rows, strict=True)
    ]
    return replace(problem, pins=tuple(pins))

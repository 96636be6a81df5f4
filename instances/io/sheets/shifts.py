"""A caregiver's hours: the rows of `shifts`, and ends that fall on the next morning."""

from __future__ import annotations

import re
from collections import defaultdict
from math import inf

from instances.calendar.weeks import first_shared_week, is_dated
from instances.errors import Fault, Findings
from instances.io.sheets.cells import clock_text, folded, is_plain_number
from instances.io.sheets.dated import DATE_COLUMNS, date_faults
from instances.io.sheets.doubts import HALF_A_DAY
from instances.io.sheets.homes import Bases
from instances.io.sheets.record import Record
from instances.io.sheets.references import Ids
from instances.io.sheets.windows import REVERSED, windows_text
from instances.model.plan import TOLERANCE
from instances.model.records import DAYS, MINUTES_A_DAY, Hours

LONG_NIGHT = 14 * 60
_NAME_THE_WEEK = "Their dates keep them apart, so say which week is meant, with --week."
_TWELVE_HOUR_CLOCK = re.compile(r"([1-9]|1[0-2]) ?[:h] ?(\d\d(:\d\d)?)?")


def shifts_by_caregiver(records: list[Record], caregivers: Ids) -> dict[int | None, list[Record]]:
    found: dict[int | None, list[Record]] = defaultdict(list)
    for record in records:
        found[caregivers.resolve(record, "caregiver_id")].append(record)
    return found


def read_hours(
    records: list[Record], own_depot: int | None, bases: Bases, findings: Findings
) -> tuple[Hours, ...]:
    """The rows of one caregiver. With no depot of their own, a shift ends where it began."""
    rows = []
    for record in records:
        named = [bases.named(record, column) for column in ("depot", "end_depot")]
        usual = own_depot if own_depot is not None else named[0] or 0
        depot, end_depot = (usual if found is None else found for found in named)
        days, start = record.values.get("days"), record.values.get("start")
        settle_end(record, "start", "end", findings)
        end = record.values.get("end")
        if days is None or start is None or end is None:
            continue
        refuse_no_hours(record, "start", "end", findings)
        findings.faults += date_faults(record)
        dates = {name: record.values[name] for name in DATE_COLUMNS if name in record.values}
        overtime = record.values.get("max_overtime_minutes")
        rows.append((record, Hours(days, start, end, depot, end_depot, overtime, **dates)))
    _check_overlaps(rows, findings)
    return tuple(hours for _, hours in rows)


def refuse_no_hours(record: Record, first: str, last: str, findings: Findings) -> None:
    """08:00 to 08:00 may be a whole day, or none of it."""
    end = record.values.get(last)
    if record.values.get("days") != () and end is not None and end == record.values.get(first, 0):
        advice = f"For 24 hours write {clock_text(end + MINUTES_A_DAY)}; for none, days none."
        findings.faults.append(record.fault(last, f"is the same as {first}", advice))


def settle_end(record: Record, first: str, last: str, findings: Findings) -> None:
    """Moves an end before the start to the next morning, unless it may mean something else."""
    start, end = record.values.get(first), record.values.get(last)
    if start is None or end is None or end >= start:
        return
    morning, afternoon = end + MINUTES_A_DAY, end + HALF_A_DAY
    may_be_afternoon = 60 <= end < HALF_A_DAY and start < afternoon
    either = (
        f"Write {clock_text(afternoon)} for the same day, or {clock_text(morning)} for the next."
    )
    del record.values[last]
    if morning <= start or any(_is_bare_hour(record.cells[name]) for name in (first, last)):
        findings.faults.append(record.fault(last, f"is before {first}", REVERSED))
    elif may_be_afternoon and _TWELVE_HOUR_CLOCK.fullmatch(folded(record.cells[last])):
        cause = f"is before {first}: it may be the afternoon, or the next morning"
        findings.faults.append(record.fault(last, cause, either))
    else:
        record.values[last] = morning
        if end and (may_be_afternoon or morning - start > LONG_NIGHT):
            cause = f"is read as the next morning, {(morning - start) / 60:.3g} hours later"
            swapped = f"Swap {first} and {last} if that is wrong."
            advice = either if may_be_afternoon else swapped
            findings.warnings.append(record.fault(last, cause, advice))


def _is_bare_hour(cell: object) -> bool:
    return is_plain_number(cell) and 0 < float(folded(cell).replace(",", ".")) <= 24


def _check_overlaps(rows: list[tuple[Record, Hours]], findings: Findings) -> None:
    """On the week's one time line, which does not wrap from Sunday to Monday."""
    starts = [(day * MINUTES_A_DAY + h.start, day, r, h) for r, h in rows for day in h.days]
    faults: dict[int, Fault] = {}
    in_turn: dict[int, Fault] = {}
    going: list[tuple[float, int, Record, Hours]] = []
    for start, day, record, hours in sorted(starts, key=lambda shift: shift[0]):
        going = [shift for shift in going if start < shift[0] - TOLERANCE]
        for _, then, row, other in sorted(going, key=lambda shift: -shift[0]):
            who, times = record.values["caregiver_id"], windows_text([(other.start, other.end)])
            cause = f"on {DAYS[day]} overlaps another shift of {who!r}: {DAYS[then]} {times}, "
            cause += f"in row {row.row}"
            if is_dated(hours) or is_dated(other):
                if not (week := first_shared_week(hours, day, other, then)):
                    in_turn.setdefault(record.row, record.fault("start", cause, _NAME_THE_WEEK))
                    continue
                cause += f", as in the week of {week}"
            faults.setdefault(
                record.row, record.fault("start", cause, "Shorten one, or join them.")
            )
        end = hours.end if hours.end < inf else MINUTES_A_DAY  # as a caregiver's own open hours
        going.append((day * MINUTES_A_DAY + end, day, record, hours))
    findings.faults += faults.values()
    findings.undated_faults += in_turn.values()

"""The tables in which `suggest` answers."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pyarrow as pa

from ghhc_dist.runs.schemas import Row
from ghhc_dist.suggesting.draft import Draft
from ghhc_dist.suggesting.options import Option, moves
from ghhc_dist.suggesting.wishes import Call
from instances.diagnosis.wording import time_of_day
from instances.io.sheets.cells import clock_text, days_text
from instances.io.sheets.formulas import guarded
from instances.model.records import DAYS

_TEXT, _WHOLE, _REAL = pa.string(), pa.int64(), pa.float64()
_KEY = {"patient_id": _TEXT, "option": _WHOLE, "care_id": _TEXT}
_PIN_COLUMNS = ("care_id", "days", "caregiver_id", "start")
SCHEMAS = {
    "options": _KEY
    | dict.fromkeys(("days", "time", "caregivers"), _TEXT)
    | {"added_cost": _REAL, "added_km": _REAL, "moved_visits": _WHOLE}
    | dict.fromkeys(("days_off_worked", "one_call_shifts"), _TEXT),
    "pins": _KEY | dict.fromkeys(_PIN_COLUMNS, _TEXT),
    "moves": _KEY
    | dict.fromkeys(("day", "moved_care_id", "moved_patient_id", "caregiver_id"), _TEXT)
    | {"old_start": _REAL, "new_start": _REAL},
    "unserved": _KEY | dict.fromkeys(("day", "reason", "detail"), _TEXT),
}


@dataclass(frozen=True, eq=False)
class Suggestions:
    """What `suggest` found, as Arrow tables. One patient's rows with one `option` go together.

    Attributes:
        options: For each care and option: its days, time, caregivers and added cost, and whom
            it calls in on a day off or gives a shift of one call.
        pins: The rows of the instance's `pins` table that take an option.
        moves: The visits of the plan that an option shifts.
        unserved: The care-days that an option leaves out, or that have no option, with reasons.
        cost_unit: "km" or "money".
    """

    options: pa.Table
    pins: pa.Table
    moves: pa.Table
    unserved: pa.Table
    cost_unit: str

    def pins_csv(self, patient_id: str, option: int) -> str:
        """One option as the text of a `pins.csv`, with its header."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(_PIN_COLUMNS)
        for row in self.pins.to_pylist():
            if (row["patient_id"], row["option"]) == (patient_id, option):
                writer.writerow(guarded(row[column]) for column in _PIN_COLUMNS)
        return text.getvalue()


def suggestions(rows: Mapping[str, list[Row]], cost_unit: str) -> Suggestions:
    tables = {n: pa.Table.from_pylist(rows[n], pa.schema(kinds)) for n, kinds in SCHEMAS.items()}
    return Suggestions(**tables, cost_unit=cost_unit)


def option_rows(base: Draft, calls: Sequence[Call], option: Option) -> Iterator[tuple[str, Row]]:
    """Table and row. A care's cost and moves are what it adds to those of the calls before it."""
    problem, drafts = base.problem, [base, *option.steps]
    moved = set(moves(base, option.draft))
    for turn, call in enumerate(calls):
        before, after = drafts[turn : turn + 2]
        added = after.price_over(before)
        cares = sorted({care for _, care in after.added.keys() - before.added.keys()})
        own = sorted(moved.intersection(moves(before, after)))
        moved.difference_update(own)
        for care in cares:
            key = {"care_id": problem.cares[care].id}
            figures = {
                "added_cost": added.cost / len(cares),
                "added_km": added.km / len(cares),
                "moved_visits": len(own),
            }
            yield (
                "options",
                key | _summary(after, call, care) | figures | _awkward(base, option, care),
            )
            yield from (("pins", key | pin) for pin in _pins(after, call, care))
            yield from (("moves", key | _move(base, option.draft, *task)) for task in own)
            own = []


def _summary(draft: Draft, call: Call, care: int) -> Row:
    days = [day for day in call.days if (day, care) in draft.added]
    starts = sorted(draft.starts_of(care)[day] for day in days)
    people = (draft.problem.caregivers[who].id for day in days for who in draft.added[day, care])
    return {
        "days": days_text(days),
        "time": "-".join(dict.fromkeys(map(time_of_day, (starts[0], starts[-1])))),
        "caregivers": ";".join(dict.fromkeys(people)),
    }


def _awkward(base: Draft, option: Option, care: int) -> Row:
    """The care's visits that call someone in on a day off, and that are all of a shift's work."""
    called_in, alone = [], []
    for day, _, who, _ in sorted(option.draft.visits(care)):
        if (day, care) in option.draft.added:
            label = f"{base.problem.caregivers[who].id} {DAYS[day]}"
            if all(route.day != day for route in base.routes(who)):
                called_in.append(label)
            if any(r.day == day and r.cares == (care,) for r in option.draft.routes(who)):
                alone.append(label)
    return {"days_off_worked": ";".join(called_in), "one_call_shifts": ";".join(alone)}


def _pins(draft: Draft, call: Call, care: int) -> Iterator[Row]:
    days = defaultdict(list)
    for day in call.days:
        for who in draft.added.get((day, care), ()):
            days[draft.problem.caregivers[who].id, draft.starts_of(care)[day]].append(day)
    for (name, start), own in days.items():
        yield {"days": days_text(own), "caregiver_id": name, "start": clock_text(start)}


def _move(before: Draft, after: Draft, day: int, care: int) -> Row:
    problem, record = before.problem, before.problem.cares[care]
    who = before.visits(care, day)[0].caregiver
    return {
        "day": DAYS[day],
        "moved_care_id": record.id,
        "moved_patient_id": problem.patients[record.patient].id,
        "caregiver_id": problem.caregivers[who].id,
        "old_start": before.starts_of(care)[day],
        "new_start": after.starts_of(care)[day],
    }

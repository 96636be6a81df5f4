"""The edits that a coordinator makes to an instance, at random."""

import pyarrow as pa

import ghhc_dist
from instances.model.records import DAYS


def edited(rng, problem):
    """With rows dropped, altered and shuffled, by way of its tables."""
    tables = ghhc_dist.Instance(problem).to_tables()
    for tries_left in reversed(range(50)):
        data = {name: table.to_pylist() for name, table in tables.items()}
        _drop_rows(rng, data)
        _alter_rows(rng, data, DAYS[rng.choice(problem.days)])
        unlinked = dict.fromkeys(("with", "after", "partner", "only_after"))
        data["cares"].append(data["cares"][0] | unlinked | {"care_id": f"new-{rng.random()}"})
        for table in data.values():
            rng.shuffle(table)
        shuffled = {name: pa.Table.from_pylist(data[name], tables[name].schema) for name in tables}
        try:
            return ghhc_dist.Instance.from_tables(shuffled).problem
        except ghhc_dist.InputError:  # the edits contradict a pin, or each other
            if not tries_left:
                raise


def _drop_rows(rng, data):
    patients, cares, staff = data["patients"], data["cares"], data["caregivers"]
    if rng.random() < 0.5 and len(staff) > 2:
        gone = staff.pop(rng.randrange(len(staff)))["caregiver_id"]
        teams = {person["team"] for person in staff}
        for patient in patients:
            patient["team"] = patient["team"] if patient["team"] in teams else ""
            for column in ("excluded_caregivers", "preferred_caregivers"):
                patient[column] = [name for name in patient[column] if name != gone]
        for name in data.keys() & {"shifts", "pins"}:
            data[name] = [row for row in data[name] if row["caregiver_id"] != gone]
    if rng.random() < 0.4 and len(patients) > 2:
        gone = patients.pop(rng.randrange(len(patients)))["patient_id"]
        cares[:] = [care for care in cares if care["patient_id"] != gone]
        if "travel" in data:
            data["travel"] = [leg for leg in data["travel"] if gone not in (leg["from"], leg["to"])]
    known = {care["care_id"] for care in cares}
    for care in cares:
        for link in ("with", "after", "partner"):
            care[link] = care[link] if care.get(link) in known else None
        care["only_after"] = care.get("only_after") and care["after"] is not None
    if "pins" in data:
        data["pins"] = [pin for pin in data["pins"] if pin["care_id"] in known]
    if data.get("shifts") and rng.random() < 0.4:
        data["shifts"].pop(rng.randrange(len(data["shifts"])))


def _alter_rows(rng, data, day):
    patients, cares, staff = data["patients"], data["cares"], data["caregivers"]
    shifts = data.get("shifts")
    for table, change in [
        (staff, {"days": day}),
        (staff, {"shift_end": 780.0}),
        (staff, {"max_daily_minutes": 90.0}),
        (staff, {"max_weekly_minutes": 120.0}),
        (staff, {"skills": []}),
        (staff, {"break_minutes": 20.0, "break_earliest": 600.0, "break_latest": 660.0}),
        (shifts and staff, {"break_minutes": 20.0, "break_after_minutes": 150.0}),
        (shifts and staff, {"min_rest_minutes": 1200.0}),
        (shifts and staff, {"max_span_minutes": 200.0}),
        (shifts and staff, {"max_days": 1}),
        (shifts, {"days": day}),
        (shifts, {"start": 480.0, "end": 750.0}),
        (cares, {"duration": 50.0}),
        (cares, {"caregivers": 1}),
        (cares, {"caregivers": 2}),
        (cares, {"days": day}),
        (cares, {"demand": 12.0}),
        (shifts and cares, {"max_time_spread": 10.0}),
        (shifts and cares, {"times_per_week": 1}),
        (shifts and cares, {"earliest": 900.0, "latest": 960.0, "windows": None}),
        (patients, {"max_caregivers": 1}),
    ]:
        if table and rng.random() < 0.25:
            rng.choice(table).update(change)

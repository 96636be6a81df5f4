from dataclasses import replace

import pytest

from instances.io.sheets.schema import AXES, SETTINGS, TABLES, VERSION_KEY
from instances.io.storage.fingerprint import fingerprint
from instances.io.storage.tables import to_tables
from instances.model.records import Hours, Pin
from tests.instances.typed import typed

ADDITIONS = {
    "cares": {
        "windows": ((1.0, 2.0), (3.0, 4.0)),
        "times_per_week": 2,
        "max_time_spread": 20.0,
        "only_after": True,
        "unserved_cost": 0.0,
        "partner": 1,
        "days": (),
    },
    "caregivers": {
        c.name: {"commute_paid": False, "long_waits_unpaid": True}.get(c.name, 3)
        for c in TABLES["caregivers"]
        if c.since > 1 and c.name not in (*AXES, "phone")
    }
    | {"hours": (Hours((0,), 480, 960, 0, 0),), "days": ()},
    "vehicles": {"cost_per_km": 0.0, "speed_factor": 0.5},
}


def changed(problem, table, **fields):
    first, *others = getattr(problem, table)
    return replace(problem, **{table: (replace(first, **fields), *others)})


def version(problem):
    (found,) = {table.schema.metadata[VERSION_KEY] for table in to_tables(problem).values()}
    return int(found)


def test_a_week_with_no_addition_is_saved_as_the_first_release_did(tmp_path):
    problem = typed(tmp_path).problem
    tables = to_tables(problem)
    assert fingerprint(problem) == "35a9235ecb13e28ce68981d29b3307cf"
    assert version(problem) == 1
    assert {name: table.num_columns for name, table in tables.items()} == {
        "patients": 10,
        "cares": 16,
        "caregivers": 15,
        "depots": 3,
        "vehicles": 6,
        "settings": 2,
    }
    assert len(tables["settings"]) == 10


def test_each_addition_changes_the_fingerprint_and_the_version(tmp_path):
    plain = changed(typed(tmp_path).problem, "cares", after=1)
    others = [
        changed(plain, table, **{name: value})
        for table, fields in ADDITIONS.items()
        for name, value in fields.items()
    ]
    others.append(changed(plain, "cares", times_per_week=2, min_days_apart=2))
    others += [
        replace(
            plain, settings=replace(plain.settings, **{column.name: column.name != "commute_paid"})
        )
        for column in SETTINGS
        if column.since > 1 and column.name not in ("agency", "week")
    ]
    pins = (Pin(0, (), 0), Pin(0, (), 1), Pin(1, (), 0), Pin(0, (1,), 0), Pin(0, (), None, 600))
    others += [replace(plain, pins=(pin,)) for pin in pins]
    assert len(set(map(fingerprint, [plain, *others]))) == len(others) + 1
    assert set(map(version, others)) == {2, 3}


CARES = "care_id,patient_id,duration,{}\na,p,30,{}\nb,q,30,{}"
SHIFTS = "caregiver_id,days,start,end\n"
PINS = "care_id,days,caregiver_id,start\n"


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({}, {"cares": CARES.format("times_per_week,only_after", "5,no", ",")}),
        ({}, {"shifts": SHIFTS, "pins": PINS}),
        ({"cares": CARES.format("partner", "b", "")}, {"cares": CARES.format("partner", "", "a")}),
        (
            {"cares": CARES.format("windows", "09:00-10:00", "")},
            {"cares": CARES.format("earliest,latest", "09:00,10:00", ",")},
        ),
        (
            {"cares": CARES.format("max_time_spread", "20", "20")},
            {"settings": "key,value\nspeed_kmh,60\nmax_time_spread,20"},
        ),
        (
            {"shifts": SHIFTS + "ann,Mon;Tue,22:00,06:00"},
            {"shifts": SHIFTS + "ann,Tue,22:00,30:00\nann,Mon,10 PM,6 AM"},
        ),
        ({"pins": PINS + "a,,ann,09:00"}, {"pins": PINS + "a,Mon-Fri,ann,\na,,,09:00"}),
    ],
)
def test_two_spellings_have_one_fingerprint(tmp_path, one, other):
    assert fingerprint(typed(tmp_path, **one).problem) == fingerprint(
        typed(tmp_path, **other).problem
    )

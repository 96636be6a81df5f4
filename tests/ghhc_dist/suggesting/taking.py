"""Takes an option as its tables state it, with nothing from the code that found it."""

from dataclasses import replace

from instances.io.sheets import cells
from instances.model.records import DAYS, Pin


def of(found, table, patient, option):
    rows = getattr(found, table).to_pylist()
    return [row for row in rows if (row["patient_id"], row["option"]) == (patient, option)]


def offers(found):
    return list(dict.fromkeys((r["patient_id"], r["option"]) for r in found.options.to_pylist()))


def promised(found, patient, option):
    """(day, care, caregiver) to start."""
    return {
        (DAYS[day], pin["care_id"], pin["caregiver_id"]): cells.clock(pin["start"])
        for pin in of(found, "pins", patient, option)
        for day in cells.days(pin["days"])
    }


def with_pins(problem, visits):
    cares = {care.id: index for index, care in enumerate(problem.cares)}
    staff = {person.id: index for index, person in enumerate(problem.caregivers)}
    pins = [
        Pin(cares[care], (DAYS.index(day),), staff[who], start)
        for (day, care, who), start in visits.items()
    ]
    return replace(problem, pins=(*problem.pins, *pins))

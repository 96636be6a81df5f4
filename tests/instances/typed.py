"""A tiny week typed as CSV text: a depot, and patients 10 and 20 minutes along a road."""

import pytest

from instances.errors import InputError
from instances.io.storage.reading import read_problem

TABLES = {
    "depots": "depot_id,x,y\noffice,0,0",
    "patients": "patient_id,x,y\np,10,0\nq,20,0",
    "cares": "care_id,patient_id,duration\na,p,30\nb,q,30",
    "caregivers": "caregiver_id\nann\nbob",
    "settings": "key,value\nspeed_kmh,60",
}


def typed(folder, **tables):
    """Reads the week with these tables in place of its own; None leaves one out."""
    for file in folder.glob("*.csv"):
        file.unlink()
    for name, content in (TABLES | tables).items():
        if content is not None:
            (folder / f"{name}.csv").write_text(content + "\n", encoding="utf-8")
    return read_problem(folder)


def only_fault(folder, **tables):
    with pytest.raises(InputError) as caught:
        typed(folder, **tables)
    (fault,) = caught.value.faults
    return str(fault)

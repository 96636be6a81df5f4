"""The guards: what each package and patient is owed by the starting plan, and does not get."""

import math

from operators.core.faces import is_new_face
from operators.encoding.layout import EPSILON, Totals
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel


@kernel
def lacking_care(w: Week, package: int) -> int:
    """Whole minutes, so that sums of them are exact."""
    record = w.packages[package]
    minutes = record.least_care
    for r in range(record.first_route, record.end_route):
        minutes -= w.routes[r].care
    return max(0, math.ceil(minutes - EPSILON))


@inlined
def count_guards(w: Week, totals: Totals, r: int, sign: int) -> None:
    """Take a route's part out of the totals before it is added up, and put it back after."""
    if w.rules.guarded:
        totals.lacking_care += sign * lacking_care(w, w.routes[r].package)
        totals.oversteps += sign * (w.is_day_off[r] and w.routes[r].stops > 0)


@kernel
def strangers_over(w: Week, patient: int) -> int:
    """How many more strangers the patient sees than they may; below 0 where there is room."""
    strangers = 0
    for slot in range(w.face_counts[patient]):
        strangers += not w.knows[patient, w.faces[patient, slot].package]
    return strangers - w.patients[patient].most_strangers


@kernel
def would_overstep(w: Week, v: int, r: int) -> bool:
    patient, package = w.visits[v].patient, w.routes[r].package
    if w.is_day_off[r] and w.routes[r].stops == 0:
        return True
    is_stranger = not w.knows[patient, package] and is_new_face(w, patient, package)
    return is_stranger and strangers_over(w, patient) >= 0

"""Continuity: which packages each patient sees, and how many visits each of them makes."""

from operators.core.shifts import route_for
from operators.encoding.layout import INFINITY
from operators.encoding.week import Week
from operators.runtime.compiling import inlined, kernel


@inlined
def face_slot(w: Week, patient: int, package: int) -> int:
    """Where the package is among the patient's faces; their number if it is not."""
    count = w.face_counts[patient]
    for slot in range(count):
        if w.faces[patient, slot].package == package:
            return slot
    return count


@inlined
def is_new_face(w: Week, patient: int, package: int) -> bool:
    return w.patients[patient].tracked and face_slot(w, patient, package) == w.face_counts[patient]


@kernel
def count_face(w: Week, patient: int, package: int, change: int) -> None:
    slot = face_slot(w, patient, package)
    face = w.faces[patient, slot]
    if slot == w.face_counts[patient]:
        face.package, face.visits = package, 0
        w.face_counts[patient] += 1
    face.visits += change
    if face.visits == 0:
        w.face_counts[patient] -= 1
        w.faces[patient, slot] = w.faces[patient, w.face_counts[patient]]


@inlined
def can_serve(w: Week, package: int, v: int) -> bool:
    return w.assignment_costs[w.visits[v].row, package] < INFINITY and route_for(w, package, v) >= 0


@inlined
def may_meet(w: Week, patient: int, package: int) -> bool:
    """Whether the limit on faces and the patient's team allow a new face."""
    faces = w.face_counts[patient]
    if faces >= w.patients[patient].limit:
        return False
    team = w.packages[package].team_first
    return faces == 0 or w.packages[w.faces[patient, 0].package].team_first == team


@inlined
def _is_listed(w: Week, v: int) -> bool:
    """Whether a task with the same needs is listed. Where days are alike, it stands for this."""
    visit = w.visits[v]
    for index in range(w.state.uncovered):
        listed = w.visits[w.uncovered[index]]
        if listed.row == visit.row and listed.copies >= visit.copies:
            return True
    return False


@kernel
def list_uncovered(w: Week, patient: int) -> None:
    """List the patient's open tasks that the faces so far could not serve.

    Only where the next face settles the matter: it is the last one, or it picks the team.
    """
    record, count = w.patients[patient], w.face_counts[patient]
    w.state.uncovered = 0
    if not record.tracked or not (count == record.limit - 1 or (count == 0 and w.rules.teams)):
        return
    for index in range(record.first_unit, record.end_unit):
        unit = w.units[w.patient_units[index]]
        for v in range(unit.first, unit.first if unit.may_move or unit.optional else unit.end):
            visit = w.visits[v]
            if visit.lead != v or visit.patient != patient or w.nodes[v].route >= 0:
                continue
            if w.rules.even and _is_listed(w, v):
                continue
            able = 0
            for slot in range(count):
                able += can_serve(w, w.faces[patient, slot].package, v)
            if able < visit.copies:
                w.uncovered[w.state.uncovered] = v
                w.state.uncovered += 1


@kernel
def covers_the_rest(w: Week, patient: int, package: int) -> bool:
    """Whether taking this new face leaves someone for each of the listed tasks."""
    is_last = w.face_counts[patient] == w.patients[patient].limit - 1
    team = w.packages[package]
    for index in range(w.state.uncovered):
        v = w.uncovered[index]
        lacking = w.visits[v].copies
        if is_last:
            lacking = 0 if can_serve(w, package, v) else 1
        else:
            for mate in range(team.team_first, team.team_end):
                lacking -= can_serve(w, w.teammates[mate], v)
                if lacking == 0:
                    break
        if lacking > 0:
            return False
    return True

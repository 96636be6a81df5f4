"""Chooses what a step takes out: short strings from nearby routes, after Christiaens and Vanden
Berghe's slack induction by string removals, on one day or for their whole week.
"""

from operators.core.chance import below, uniform
from operators.core.choices import visit_on_any_day
from operators.core.faces import can_serve
from operators.core.shifts import route_for
from operators.encoding.week import Week
from operators.genetic.repair import add_care, add_job, add_patient, add_pending
from operators.runtime.compiling import inlined, kernel

ONE_DAY, SAME_FACE, CARE_WEEK, PATIENT_WEEK = range(4)
"""What leaves with a visit."""
_WHOLE_JOB = 0.5  # how often loosely linked units leave together
_OWN_FACE = 0.6  # how often room for an unserved visit is sought with one whom its patient sees
_WORKING_DAY = 720.0
_MOST_SCATTERED = 10
_NEIGHBOURS = 8


@inlined
def _key(w: Week, v: int, order: float) -> float:
    """Visits go back at random, or the linked, remote, heavy, early or narrow ones first."""
    visit, noise = w.visits[v], uniform(w)
    unit = w.units[visit.unit]
    if order < 0.4:
        return noise
    if order < 0.6:
        return noise - (unit.end - unit.first)
    if order < 0.72:
        return -unit.remoteness
    if order < 0.82:
        return noise - w.nodes[v].demand - visit.duration
    if order < 0.91:
        return noise + visit.open
    return noise + min(visit.deadline, w.nodes[v].close, 1e6) - visit.open


@inlined
def _add_days_of_face(w: Week, v: int, key: float) -> None:
    """Note the care on the days on which it has this visit's caregiver."""
    visit = w.visits[v]
    add_pending(w, visit.unit, key)
    for day in range(w.rules.days if w.nodes[v].route >= 0 else 0):
        lead = w.lead_of[day, visit.care]
        for u in range(lead, lead + visit.copies if lead >= 0 else lead):
            r = w.nodes[u].route
            if r >= 0 and w.routes[r].package == w.routes[w.nodes[v].route].package:
                add_pending(w, w.visits[u].unit, key)


@kernel
def add_face(w: Week, patient: int, key: float) -> None:
    """Note a patient's unserved units, and those of one face, whose place another may then take."""
    record = w.patients[patient]
    package = w.faces[patient, below(w, w.face_counts[patient])].package
    for index in range(record.first_unit, record.end_unit):
        unit = w.units[w.patient_units[index]]
        for v in range(unit.first, unit.end):
            r = w.nodes[v].route
            if r < 0 or w.routes[r].package == package:
                add_pending(w, w.patient_units[index], key)


@kernel
def add_visit(w: Week, v: int, reach: int, key: float) -> None:
    visit = w.visits[v]
    unit = w.units[visit.unit]
    if reach == PATIENT_WEEK:
        add_patient(w, visit.patient, key)
    elif reach == SAME_FACE:
        _add_days_of_face(w, v, key)
    elif reach == CARE_WEEK or (unit.patterned and uniform(w) < w.tuning.pattern_share):
        add_care(w, visit.care, visit.day, key)
    elif unit.job_end - unit.job_first > 1 and (unit.tight or uniform(w) < _WHOLE_JOB):
        add_job(w, visit.unit, key)
    else:
        add_pending(w, visit.unit, key)


@kernel
def _add_string(w: Week, v: int, longest: float, reach: int, order: float) -> None:
    """A string through v. Now and then a stretch in its middle stays."""
    size = w.routes[w.nodes[v].route].stops
    length, kept = 1 + int(uniform(w) * min(longest, size)), 0
    if 1 < length < size and uniform(w) < w.tuning.split_share:
        kept = 1 + below(w, size - length)
    span, first, last = length + kept, v, v
    lead_in = below(w, span)
    for step in range(span - 1):
        room_before = w.nodes[first].prev < w.rules.visits
        if room_before and (step < lead_in or w.nodes[last].next >= w.rules.visits):
            first = w.nodes[first].prev
        else:
            last = w.nodes[last].next
    gap = 1 + below(w, length - 1)
    for index in range(span):
        if not gap <= index < gap + kept:
            add_visit(w, first, reach, _key(w, first, order))
        first = w.nodes[first].next


@kernel
def ruin_around(w: Week, centre: int, day: int, reach: int) -> None:
    """Note strings near a visit, on a day. Near an unserved one, only routes that could take it.

    Cares that choose their days compete for room across days, so they may come from any.
    """
    visit, order, whole_week = w.visits[centre], uniform(w), reach != ONE_DAY
    removals = w.tuning.week_removals if whole_week else w.tuning.removals
    longest = min(w.tuning.week_longest if whole_week else w.tuning.longest, removals)
    strings = 1 + int(uniform(w) * (4 * removals / (1 + longest) - 1))
    unserved = w.nodes[centre].route < 0
    any_day = w.tuning.any_day_share > 0 and uniform(w) < w.tuning.any_day_share
    w.state.sweep += 1
    for index in range(w.near.shape[1]):
        v = w.lead_of[day, w.near[visit.care, index]]
        if any_day and index > 0 and v >= 0 and w.units[w.visits[v].unit].may_move:
            v = visit_on_any_day(w, w.visits[v].care, below(w, w.rules.days))
        if v < 0:
            continue
        if w.nodes[v].route < 0:
            if w.units[w.visits[v].unit].optional and uniform(w) < 0.5:
                add_visit(w, v, reach, _key(w, v, order))
            continue
        v = centre if index == 0 and day == visit.day else v + below(w, w.visits[v].copies)
        r = w.nodes[v].route
        if w.route_seen[r] == w.state.sweep or w.units[w.visits[v].unit].locked:
            continue
        if unserved and (uniform(w) < 0.3 or not can_serve(w, w.routes[r].package, centre)):
            continue
        w.route_seen[r] = w.state.sweep
        _add_string(w, v, longest, reach, order)
        strings -= 1
        if strings == 0:
            return


@kernel
def scatter(w: Week) -> None:
    """Note a few units from anywhere, served or not: in a small week, everything is entangled."""
    for _ in range(2 + below(w, _MOST_SCATTERED - 1)):
        add_pending(w, w.visits[w.movable[below(w, w.state.movable)]].unit, uniform(w))


@kernel
def add_unserved_near(w: Week, centre: int) -> None:
    visit = w.visits[centre]
    for index in range(min(_NEIGHBOURS, w.near.shape[1])):
        v = w.lead_of[visit.day, w.near[visit.care, index]]
        if v >= 0 and w.nodes[v].route < 0 and uniform(w) < 0.7:
            add_pending(w, w.visits[v].unit, uniform(w) - 0.5)


@kernel
def _likely_package(w: Week, v: int) -> int:
    """One of the patient's faces, or else an able one that is based nearby."""
    visit = w.visits[v]
    faces = w.face_counts[visit.patient]
    if faces > 0 and uniform(w) < _OWN_FACE:
        face = w.faces[visit.patient, below(w, faces)].package
        if can_serve(w, face, v):
            return face
    able = min(w.near_packages.shape[1], w.able_spans[visit.row + 1] - w.able_spans[visit.row])
    return w.near_packages[visit.care, int(uniform(w) ** 3 * able)]


@kernel
def visit_in_the_way(w: Week, v: int) -> int:
    """A visit that an able caregiver makes at a time that would suit the unserved v; else v.

    The few who can serve a hard care may all be at work far from it.
    """
    visit = w.visits[v]
    package = _likely_package(w, v)
    if not can_serve(w, package, v):
        return v
    time = visit.open + uniform(w) * min(visit.deadline - visit.open, _WORKING_DAY)
    u, found = w.nodes[w.routes[route_for(w, package, v)].head].next, v
    while u < w.rules.visits and (found == v or w.nodes[u].start <= time):
        u, found = w.nodes[u].next, u
    return found

"""Chooses a patient's faces together, before their pending visits go back one by one.

Left to itself, each visit takes the face that suits it alone, and the last ones find nobody left.
So every *applicant* bids for every *need*, and the *seats* go to those who are cheapest together.
"""

from operators.core.chance import below, uniform
from operators.core.choices import is_dormant
from operators.core.shifts import may_work, route_for, week_so_far
from operators.encoding.layout import INFINITY, MOST_APPLICANTS, MOST_NEEDS, NOWHERE, ORDERED
from operators.encoding.week import Week
from operators.insertion.candidates import gather_routes
from operators.insertion.shortlist import least_score, narrow_window
from operators.runtime.compiling import inlined, kernel

_UNMET = 1e9  # the price of a need for which nobody bids
_SAMPLED_NEEDS = 5  # whose candidate routes apply
_EXACT = 0.6
_BLINK = 0.05  # the chance of passing over an applicant
_ROUNDS = 3  # in which each seat is filled anew


@inlined
def _spread(w: Week, v: int) -> float:
    """The most minutes between a care's starts on two days."""
    for index in range(w.nodes[v].first_link, w.nodes[v].end_link):
        link = w.links[index]
        if link.kind == ORDERED and w.visits[link.other].care == w.visits[v].care:
            return -link.ahead
    return INFINITY


@kernel
def _list_needs(w: Week, patient: int) -> int:
    """A care whose times must be steady asks for the same part of its window on every day.

    One that takes several people often asks for one moment, since they must all be there then.
    """
    record, count, luck, is_exact = w.patients[patient], 0, uniform(w), uniform(w) < _EXACT
    for index in range(record.first_unit, record.end_unit):
        number = w.patient_units[index]
        unit = w.units[number]
        if w.pending_batch[number] != w.state.batch or unit.optional or is_dormant(w, number):
            continue
        for v in range(unit.first, unit.end):
            visit = w.visits[v]
            is_due = visit.lead == v and visit.patient == patient and w.nodes[v].route < 0
            if not is_due or count == MOST_NEEDS:
                continue
            slot, need = w.slots[0], w.needs[count]
            slot.visit = need.visit = v
            narrow_window(w, 0)
            need.low, need.high = slot.low, slot.high
            width = INFINITY if w.face_counts[patient] else _spread(w, v)
            width = 0.0 if visit.copies > 1 and is_exact else width
            if width < need.high - need.low < INFINITY:
                need.low += (need.high - need.low - width) * (luck * (1 + visit.care) % 1.0)
                need.high = need.low + width
            count += 1
    return count


@inlined
def _apply(w: Week, package: int, count: int) -> int:
    for index in range(count):
        if w.applicants[index] == package:
            return count
    w.applicants[count] = package
    return count + 1


@kernel
def _list_applicants(w: Week, patient: int, needs: int, effort: int) -> int:
    """The patient's present faces come first."""
    count = w.face_counts[patient]
    for slot in range(count):
        w.applicants[slot] = w.faces[patient, slot].package
    for _ in range(1 if w.rules.even else min(needs, _SAMPLED_NEEDS)):
        for index in range(gather_routes(w, w.needs[below(w, needs)].visit, effort)):
            if count < MOST_APPLICANTS and uniform(w) >= _BLINK:
                count = _apply(w, w.routes[w.candidates[index]].package, count)
    return count


@inlined
def _days_on_offer(w: Week, package: int, v: int) -> int:
    """A bit for each day that it works, and for as many others as it may add."""
    if not w.rules.weekly_limits:
        return -1
    days, first = week_so_far(w, package)[2], w.visits[v].day
    for turn in range(w.rules.days):
        day = (first + turn) % w.rules.days
        lead = w.lead_of[day, w.visits[v].care]
        if lead >= 0 and route_for(w, package, lead) >= 0 and may_work(w, package, days | 1 << day):
            days |= 1 << day
    return days


@kernel
def _bid(w: Week, applicant: int, needs: int, budget: float, alone: bool) -> float:
    """Returns the sum of its bids. One who would serve `alone` has that budget for all of them."""
    package, total = w.applicants[applicant], 0.0
    days = _days_on_offer(w, package, w.needs[below(w, needs)].visit)
    for index in range(needs):
        need, bid = w.needs[index], INFINITY
        cutoff = budget - total if alone else budget
        if days >> w.visits[need.visit].day & 1 and cutoff > -INFINITY:
            bid = least_score(w, need, package, cutoff)
        w.bids[applicant, index] = bid
        total += bid
    return total


@inlined
def _best_for_seat(w: Week, seat: int, seats: int, needs: int, applicants: int) -> int:
    """The applicant who saves most, given those in the other seats."""
    for index in range(needs):
        need = w.needs[index]
        need.best = need.to_beat = _UNMET
        for other in range(seats):
            if other != seat and w.seats[other] != NOWHERE:
                bid = float(w.bids[w.seats[other], index])
                need.to_beat = min(need.to_beat, max(need.best, bid))
                need.best = min(need.best, bid)
        if w.visits[need.visit].copies == 1:
            need.to_beat = need.best
    w.seats[seat], best, most = NOWHERE, NOWHERE, 0.0
    for applicant in range(applicants):
        saving = 0.0
        for index in range(needs):
            saving += max(0.0, w.needs[index].to_beat - w.bids[applicant, index])
        for other in range(seats if saving > most else 0):
            saving *= w.seats[other] != applicant
        if saving > most:
            best, most = applicant, saving
    return best


@kernel
def recruit(w: Week, patient: int, budget: float, effort: int) -> None:
    """Keep quick insertions of the patient to the faces chosen, until `state.seats` is cleared."""
    state, faces = w.state, w.face_counts[patient]
    seats, state.seats = min(w.patients[patient].limit, len(w.seats)), 0
    needs = _list_needs(w, patient) if w.patients[patient].tracked and faces < seats else 0
    if needs < 2:
        return
    applicants = _list_applicants(w, patient, needs, effort)
    guide, state.face_guide = state.face_guide, 0.0
    for applicant in range(applicants):
        total = _bid(w, applicant, needs, budget, seats == 1)
        budget = min(budget, total) if seats == 1 else budget
    state.face_guide = guide
    for seat in range(seats):
        w.seats[seat] = seat if seat < faces else NOWHERE
    free = seats - faces
    for turn in range(_ROUNDS * free if free > 1 else 1):
        seat = faces + turn % free
        w.seats[seat] = _best_for_seat(w, seat, seats, needs, applicants)
    state.recruited, state.seats = patient, seats

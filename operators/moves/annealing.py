"""Ruin and recreate under simulated annealing."""

import math

from operators.core.chance import below, uniform
from operators.core.choices import is_dormant, missing_weight
from operators.core.evenness import draw_band
from operators.core.genes import note_if_best
from operators.core.holding import open_dropped
from operators.core.journal import NOW, commit, roll_back, save
from operators.core.objective import energy, overstep, sunk
from operators.core.pay import measure_idleness
from operators.encoding.layout import DESPERATE, INFINITY, NOWHERE, QUICK, STEP, THOROUGH
from operators.encoding.week import Week
from operators.genetic.repair import (
    clear_pending,
    insist,
    pool_pending,
    sort_pending,
    take_out_pending,
)
from operators.insertion.choosing import insert_unit
from operators.insertion.recruiting import recruit
from operators.moves.changing import draw_centre, ruin_changes, steer_changes
from operators.moves.exchange import exchange
from operators.moves.leap import leap
from operators.moves.ruin import (
    CARE_WEEK,
    ONE_DAY,
    PATIENT_WEEK,
    SAME_FACE,
    add_face,
    add_unserved_near,
    add_visit,
    ruin_around,
    scatter,
    visit_in_the_way,
)
from operators.runtime.compiling import entry, inlined, kernel

_FIRST = -1e18
_OVERDUE = 10  # steps that failed to serve a unit
_ONE_FACE, _ALONE = 0.8, 0.3
"""Of the steps that recruit for an unserved visit: those that replace one face and not all, and
those that move nobody else's visits."""
_THRIFT = 1000.0  # with faces, for a patient who may be short of them
_IDLE_MARGIN = 40.0  # minutes below the worst idleness, at which a step may aim
# Steps linger among neighbouring visits, whose records are then in the processor's cache.
_DISTRICT, _STEPS_A_DISTRICT = 48, 50


@kernel
def _draw_unserved(w: Week) -> int:
    """A visit from the pool, or NOWHERE. Units that were served since are dropped on the way."""
    while w.state.pool > 0:
        index = below(w, w.state.pool)
        unit = w.units[w.pool[index]]
        for v in range(unit.first, unit.end):
            if w.nodes[v].route < 0 and not unit.locked and not is_dormant(w, w.pool[index]):
                return v
        w.is_pooled[w.pool[index]] = False
        w.state.pool -= 1
        w.pool[index] = w.pool[w.state.pool]
    return NOWHERE


@inlined
def _reach_for_faces(w: Week) -> int:
    """Only a patient who has long been left out looks for them far off."""
    is_overdue = w.absences[w.pending[0]] >= _OVERDUE and uniform(w) < 0.3
    return DESPERATE if is_overdue else THOROUGH


@inlined
def _recreate(w: Week, threshold: float, missing_before: float, recruits: bool) -> bool:
    """Put the pending units back. Gives up as soon as the step cannot be accepted."""
    threshold -= w.state.change_guide * w.totals[NOW].changes
    missing = w.totals[NOW].missing  # at the end, if all the remaining units go in
    for index in range(w.state.pending):
        missing -= missing_weight(w, w.pending[index])
    patient = NOWHERE
    for index in range(w.state.pending):
        unit = w.pending[index]
        serves_more = missing < missing_before
        budget = (
            threshold - sunk(w) + w.state.face_guide * (w.units[unit].end - w.units[unit].first)
        )
        budget = INFINITY if serves_more or w.rules.shortcuts else budget
        if recruits and patient != w.visits[w.units[unit].first].patient:
            patient = w.visits[w.units[unit].first].patient
            recruit(w, patient, budget, _reach_for_faces(w) if serves_more else QUICK)
        if not insert_unit(w, unit, budget, QUICK):
            if serves_more and not w.units[unit].optional and (index == 0 or uniform(w) < 0.2):
                insist(w, unit)
            missing += missing_weight(w, unit)
            if missing > missing_before:
                return False
    return w.totals[NOW].missing <= missing_before and (not w.rules.holds or open_dropped(w))


@inlined
def _leaves_out_easier_units(w: Week, unit: int) -> bool:
    """Whether the step served a unit at the price of others that have been out less often."""
    absences = 0
    for index in range(w.state.pending):
        if missing_weight(w, w.pending[index]) > 0:
            absences += w.absences[w.pending[index]]
    return absences < w.absences[unit]


@inlined
def _set_guides(w: Week, heat: float, unserved: bool) -> None:
    """Each step leans its insertions differently."""
    state, rules = w.state, w.rules
    state.hopeful = rules.breaks and uniform(w) < w.tuning.hopeful_share
    state.loose = rules.move_price > 0 and uniform(w) < (0.5 if unserved else 0.05)
    state.eager = rules.optional_cares and uniform(w) < 0.3
    if w.tuning.face_guide > 0:
        state.face_guide = heat * w.tuning.face_guide * uniform(w)
        if unserved and uniform(w) < 0.5:
            state.face_guide *= _THRIFT
    for day in range(rules.days if w.tuning.day_guide > 0 else 0):
        state.day_guides[day] = heat * w.tuning.day_guide * uniform(w)
    if rules.idle_price > 0:
        state.idle_guide = state.cost_weight * rules.idle_price * uniform(w)
        state.idle_target = w.totals[NOW].worst_idle - _IDLE_MARGIN * uniform(w) ** 2
        measure_idleness(w)
        save(w, STEP)


@inlined
def _draw_reach(w: Week) -> int:
    tuning = w.tuning
    if uniform(w) >= tuning.week_share:
        return ONE_DAY
    if tuning.care_share == 0 or uniform(w) >= tuning.care_share:
        return PATIENT_WEEK
    return SAME_FACE if uniform(w) < tuning.face_share else CARE_WEEK


@inlined
def _open_share(w: Week) -> float:
    """How often a step takes its usual course, which pays only where most cares are open."""
    return 0.5 * (w.totals[NOW].changes / len(w.is_open)) ** 2


@inlined
def _ruin(w: Week, v: int, reach: int, alone: bool) -> bool:
    """Take units out, and leave them pending. False if the rest breaks a rule."""
    tuning, day, unserved = w.tuning, w.visits[v].day, w.nodes[v].route < 0
    if alone:
        return take_out_pending(w)
    if w.rules.holds and uniform(w) >= _open_share(w):
        return ruin_changes(w, v, reach)
    leaps = w.rules.shortcuts and uniform(w) < tuning.leap_share
    if tuning.scatter_share > 0 and uniform(w) < tuning.scatter_share:
        scatter(w)
    elif not unserved and uniform(w) < tuning.exchange_share:
        if not exchange(w, v):
            return False
        leaps = False
    else:
        centre = visit_in_the_way(w, v) if unserved and uniform(w) < 0.5 else v
        ruin_around(w, centre, day, reach)
        if tuning.night_share > 0 and reach == ONE_DAY and uniform(w) < tuning.night_share:
            ruin_around(w, centre, min(max(day - 1 + 2 * below(w, 2), 0), w.rules.days - 1), reach)
        if leaps or (unserved and uniform(w) < 0.2):
            add_unserved_near(w, v)
    sort_pending(w)
    return leap(w) if leaps else take_out_pending(w)


@inlined
def _add_unserved(w: Week, v: int, recruits: bool) -> None:
    """Note the visit, and often those of its patient that may have used up the faces."""
    patient = w.visits[v].patient
    w.absences[w.visits[v].unit] += 1
    if w.tuning.face_guide > 0 or recruits:
        add_visit(w, v, ONE_DAY, _FIRST)  # the hardest visit chooses its face first
    if recruits and w.face_counts[patient] and uniform(w) < _ONE_FACE:
        add_face(w, patient, _FIRST)
    else:
        with_its_week = w.rules.continuity and uniform(w) < 0.8
        add_visit(w, v, PATIENT_WEEK if with_its_week else ONE_DAY, _FIRST)


@inlined
def _step(w: Week, heat: float, district: int) -> bool:
    """Edit the week, and say whether to keep the edit."""
    tuning, state, missing = w.tuning, w.state, w.totals[NOW].missing
    clear_pending(w)
    reach = _draw_reach(w)
    v = _draw_unserved(w) if missing > 0 and uniform(w) < tuning.pool_share else NOWHERE
    if v == NOWHERE and w.rules.holds:
        v = draw_centre(w)
    elif v == NOWHERE:
        v = w.movable[(district + below(w, min(state.movable, _DISTRICT))) % state.movable]
    unit, unserved = w.visits[v].unit, w.nodes[v].route < 0
    if unserved and is_dormant(w, unit):
        return False
    _set_guides(w, heat, unserved)
    warmth = 1.0 if reach == ONE_DAY else tuning.week_heat
    threshold = energy(w) - heat * warmth * math.log(1 - uniform(w))

    share = tuning.unserved_recruit_share if unserved else tuning.recruit_share * (reach != ONE_DAY)
    recruits = share > 0 and uniform(w) < share
    if unserved:
        _add_unserved(w, v, recruits)
    insistent = unserved and tuning.insistent and not w.units[unit].optional
    overstepped = overstep(w)
    at_any_cost = insistent or (overstepped > 0 and uniform(w) < 0.2)
    limit = INFINITY if at_any_cost else threshold
    alone = unserved and recruits and uniform(w) < _ALONE
    if not _ruin(w, v, reach, alone) or not _recreate(w, limit, missing, recruits):
        return False
    if w.totals[NOW].missing == missing and overstep(w) != overstepped:
        return overstep(w) < overstepped
    if w.totals[NOW].missing < missing or energy(w) < threshold:
        return True
    return insistent and _leaves_out_easier_units(w, unit)


@entry
def anneal(w: Week, steps: int, heat: float) -> None:
    """Take steps at one temperature, and keep the best plan seen in `best`."""
    draw_band(w)
    commit(w)
    district = 0
    for step in range(steps if w.state.movable else 0):
        if step % _STEPS_A_DISTRICT == 0:
            district = below(w, w.state.movable)
        if _step(w, heat, district):
            commit(w)
            pool_pending(w)
            note_if_best(w)
        else:
            roll_back(w, STEP)
        w.state.seats = 0
        if w.rules.holds:
            steer_changes(w)
    w.state.hopeful = w.state.loose = w.state.eager = False
    w.state.face_guide = w.state.idle_guide = 0.0
    for day in range(w.rules.days):
        w.state.day_guides[day] = 0.0

"""Why no plan can serve a care on a day, even with nothing else to do."""

from __future__ import annotations

from math import isfinite

import numpy as np

from instances.diagnosis.remedies import remedy_for
from instances.diagnosis.rota import Chances
from instances.diagnosis.screen import Screen
from instances.diagnosis.wording import (
    EVEN_THEN,
    NOT_ENOUGH,
    Reason,
    Why,
    face_setting,
    staff_list,
    time_of_day,
)
from instances.model.plan import SLACK
from instances.model.problem import Pinned, Problem
from instances.model.records import DAYS, MINUTES_A_DAY
from instances.rules.days import is_too_soon
from instances.rules.fit import allowed_starts
from instances.rules.lags import window_lag


def why_impossible(screen: Screen, care: int, day: int) -> Why | None:
    """The first obstacle, and then each that its remedy would leave."""
    if (first := _first_obstacle(screen, care, day)) is None:
        return None
    detail, remedies = first.detail, [remedy_for(first)]
    hint = other_day_hint(screen, care, day)
    while why := _first_obstacle(screen := screen.after(remedies[-1]), care, day):
        if remedy_for(why) in remedies:
            return Why(first.reason, detail + NOT_ENOUGH)
        detail += EVEN_THEN + why.detail.removesuffix(hint if hint in detail else "")
        remedies.append(remedy_for(why))
    # With a travel table, it may be within reach only by way of another patient.
    is_direct = screen.has_enough_people(care, screen.chances(care, day, sampled=True))
    return Why(first.reason, detail if is_direct else detail + NOT_ENOUGH)


def _first_obstacle(screen: Screen, care: int, day: int) -> Why | None:
    problem, need = screen.problem, screen.problem.cares[care]
    pin, faces = problem.pinned(care, day), problem.face_limit(need.patient)
    if why := _too_soon(problem, care, day):
        return why
    if need.caregivers <= faces:
        if pin is None and screen.has_enough_people(care, screen.chances(care, day, sampled=True)):
            return None
        if screen.has_enough_people(care, screen.chances(care, day)) and (
            pin is None or pin.caregivers <= set(screen.able(care, day).tolist())
        ):
            return None
    if pin is not None:
        return _first_obstacle(screen.unpinned, care, day) or _against_pin(screen, care, day, pin)
    why = _short_of_staff(screen, care, day) or _out_of_reach(screen, care, day)
    if why.reason in (Reason.NOBODY_ON_DUTY, Reason.TOO_FEW_CAREGIVERS, Reason.WINDOW_UNREACHABLE):
        return Why(why.reason, why.detail + other_day_hint(screen, care, day))
    return why


def _too_soon(problem: Problem, care: int, day: int) -> Why | None:
    need = problem.cares[care]
    if need.days_since is not None and is_too_soon(need, day):
        detail = f"it was given on {DAYS[-need.days_since]} of the week before, and its "
        return Why(Reason.TOO_SOON, f"{detail}min_days_apart is {need.min_days_apart}. Lower that.")
    away = problem.patients[need.patient].away
    if away and not allowed_starts(problem, care, day):
        detail = "a care of the week before or after is under way throughout its window. Widen it."
        return Why(Reason.TOO_SOON, detail)
    return None


def other_day_hint(screen: Screen, care: int, day: int) -> str:
    """A care belongs to its own day's shifts, so one at night may be written on the wrong day."""
    problem, need = screen.problem, screen.problem.cares[care]
    if not isfinite(need.latest):
        return ""
    rota, rows = screen.rota, screen.qualified(care)
    rows = rows[np.isfinite(rota.ends.take(rows))] if need.earliest < MINUTES_A_DAY else rows
    other = day + (1 if need.earliest >= MINUTES_A_DAY else -1)
    if not 0 <= other < len(DAYS):
        return ""
    later = (other - day) * MINUTES_A_DAY
    found = screen.reach(care, day, rows[rota.works_on(other, rows)], later=later)
    found = found.within(problem, problem.windows(care, day))
    if not screen.has_enough_people(care, found):
        return ""
    return (
        f" A shift of {DAYS[other]} ({staff_list(problem, screen.people(found.rows))}) covers "
        f"that time, but takes only cares of its own day: write it as {DAYS[other]} "
        f"{time_of_day(need.earliest - later)}."
    )


def _short_of_staff(screen: Screen, care: int, day: int) -> Why | None:
    problem, need, rows = screen.problem, screen.problem.cares[care], screen.qualified(care)
    on_duty = screen.people(rows[screen.rota.works_on(day, rows)])
    if len(on_duty) >= need.caregivers:
        if need.caregivers <= (faces := problem.face_limit(need.patient)):
            return None
        detail = (
            f"it needs {need.caregivers} caregivers, and the patient may see {faces} in the "
            f"week. Raise {face_setting(problem, need.patient)}."
        )
        return Why(Reason.CONTINUITY_FORBIDS, detail)
    if len(on_duty):
        detail = (
            f"it needs {need.caregivers} caregivers, and on {DAYS[day]} only "
            f"{staff_list(problem, on_duty)} may give it. Put another who qualifies on duty."
        )
        return Why(Reason.TOO_FEW_CAREGIVERS, detail)
    if people := [who for who in range(len(problem.caregivers)) if problem.may_serve(who, care)]:
        works = "is still on duty" if problem.past and day == problem.past.moment.day else "works"
        detail = (
            f"nobody who may give it ({staff_list(problem, people)}) {works} on {DAYS[day]}. "
            "Move the care to another day, or change their days."
        )
        return Why(Reason.NOBODY_ON_DUTY, detail)
    return Why(Reason.NOBODY_QUALIFIED, _unqualified(problem, care))


def _unqualified(problem: Problem, care: int) -> str:
    need = problem.cares[care]
    patient = problem.patients[need.patient]
    skills = need.skills | patient.requires
    skilled = [
        index
        for index, person in enumerate(problem.caregivers)
        if skills <= person.skills and need.skill_level <= person.skill_level
    ]
    if not skilled:
        wanted = [*sorted(skills)] + [f"skill level {need.skill_level}"] * (need.skill_level > 1)
        listed = " and ".join(wanted) or f"skill level {need.skill_level}"
        return f"no caregiver has {listed}. Add one who does, or ask for less."
    bars = ["excluded by the patient"] * bool(patient.excluded_caregivers & set(skilled))
    bars += [f"outside team {patient.team}"] * bool({*skilled} - patient.excluded_caregivers)
    return (
        f"all who have the skills ({staff_list(problem, skilled)}) are "
        f"{' or '.join(bars)}. Lift that for one of them."
    )


def _out_of_reach(screen: Screen, care: int, day: int) -> Why:
    """The first rule that leaves too few, for a care that is known to be impossible."""
    problem, need, rows = screen.problem, screen.problem.cares[care], screen.qualified(care)
    too_few = "nobody who may give it"
    if need.caregivers > 1:
        too_few = f"no group of {need.caregivers} who may give it"

    carrying = screen.can_carry(
        care, screen.reach(care, day, rows[screen.rota.works_on(day, rows)])
    )
    if len(screen.people(carrying.rows)) < need.caregivers:
        detail = f"{too_few} can carry its demand of {need.demand:g}. Use a larger vehicle."
        return Why(Reason.TOO_HEAVY, detail)
    rested = screen.within_limits(care, day, carrying)
    if len(screen.people(rested.rows)) < need.caregivers:
        work = (carrying.out + carrying.home).min() + problem.duration(care, day)
        detail = (
            f"with travel it takes {work:.0f} minutes or more, and {too_few} may work that long. "
            "Split the care, or raise their daily or weekly minutes, or their span."
        )
        return Why(Reason.TOO_LONG, detail)
    timely = rested.within(problem, allowed_starts(problem, care, day))
    if timely.most_at_once(screen.rota.people) < need.caregivers:
        return Why(Reason.WINDOW_UNREACHABLE, _unreachable(problem, care, day, rested, too_few))
    names = staff_list(problem, screen.people(timely.rows))
    if not screen.has_enough_people(care, timely):
        detail = (
            f"it needs {need.caregivers} caregivers of one team, and those who can come on "
            f"{DAYS[day]} ({names}) are in different teams. Change the teams."
        )
        return Why(Reason.CONTINUITY_FORBIDS, detail)
    detail = (
        f"whenever it starts, it leaves those who could give it ({names}) no time for the "
        "break that they are then due. Move or split the care, or widen their break window."
    )
    return Why(Reason.COVERS_BREAK, detail)


def _against_pin(screen: Screen, care: int, day: int, pin: Pinned) -> Why:
    names = staff_list(screen.problem, screen.unpinned.able(care, day))
    pinned = [staff_list(screen.problem, sorted(pin.caregivers))] if pin.caregivers else []
    pinned += [] if pin.start is None else [time_of_day(pin.start)]
    detail = f"{names} could give it, but not as pinned ({' at '.join(pinned)}). Change the pin."
    return Why(Reason.PIN_UNREACHABLE, detail)


def _unreachable(problem: Problem, care: int, day: int, chances: Chances, too_few: str) -> str:
    need, step = problem.cares[care], problem.step
    latest = window_lag(problem, (day, care)).most
    if latest < need.earliest - SLACK:
        return "it must end within its window, which is shorter than it is. Widen the window."
    if not allowed_starts(problem, care, day):
        return f"its window holds no multiple of {step:g} minutes, the step of starts. Widen it."
    soonest = np.sort(chances.first)[need.caregivers - 1]
    if soonest > latest + SLACK:
        return (
            f"it must start by {time_of_day(latest)}, and {too_few} can be there before "
            f"{time_of_day(soonest)}. Widen the window, or start a shift earlier."
        )
    window = f"from {time_of_day(need.earliest)}"
    if isfinite(latest):
        windows = problem.windows(care, day)
        window = " or ".join(f"from {time_of_day(a)} to {time_of_day(b)}" for a, b in windows)
    return (
        f"on {DAYS[day]} {too_few} can start it in its window, {window}, and be back by the "
        "end of the shift. Move the window, or lengthen a shift."
    )

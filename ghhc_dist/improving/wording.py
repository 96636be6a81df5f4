"""A step in the words in which a coordinator would pass it on: what to do, and why it saves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from statistics import median

from ghhc_dist.plans.effects.people import closer_cares
from instances.diagnosis.wording import counted, hours_and_minutes, time_of_day
from instances.editing.state import PlanState
from instances.editing.week import Week
from instances.model.plan import Plan, Route
from instances.model.problem import Problem
from instances.rules.changes import ANY_MOVE, Difference, Visitor, differences

_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_NOTICED_MINUTES = 20.0
"""More than the tolerance, by which many days shift a little."""
_MOST_NAMED = 2
_SAME_MINUTES = 4


def step_message(
    found: Sequence[Difference[int]], before: PlanState, after: PlanState, saving: float
) -> str:
    problem = before.problem
    people = sorted({v.caregiver for one in found for v in (one.old, one.new) if v})
    weeks = [(before.week(who), after.week(who)) for who in people]
    why = [*_new_hours(problem, weeks), *_gains(problem, weeks)]
    cautions = _closer_cares(before, after, {one.care for one in found})
    return " ".join([*_instructions(problem, found), *why, *cautions, _amount(problem, saving)])


def first_message(problem: Problem, start: Plan, first: Plan, saving: float) -> str:
    """Of step 0: the mends, and the shifts of time that are no change."""
    mends = differences(problem, start, first)
    tolerance = problem.settings.change_tolerance_minutes
    shifted = {(one.day, one.care) for one in differences(problem, start, first, ANY_MOVE)}
    shifted -= {(one.day, one.care) for one in mends}
    parts = ["Mend the plan first.", *_instructions(problem, mends)] if mends else []
    if shifted:
        parts.append(
            f"Shift {counted(len(shifted), 'visit')} by {tolerance:g} minutes or less, with the "
            "same people: the new rosters have the times."
        )
    if not parts and abs(saving) < 0.005:
        return "Nothing needs mending, and no shift of time saves anything."
    return " ".join([*parts, _amount(problem, saving)])


def _amount(problem: Problem, saving: float) -> str:
    unit = "" if problem.has_prices else " km"
    return f"{'Saves' if saving > -0.005 else 'Costs'} {abs(saving):,.2f}{unit}."


def _instructions(problem: Problem, found: Iterable[Difference[int]]) -> Iterator[str]:
    by_care = defaultdict(list)
    for one in found:
        by_care[one.care].append(one)
    for care, own in sorted(by_care.items(), key=lambda item: problem.cares[item[0]].id):
        yield from _for_one_care(problem, _care_name(problem, care), own)


def _for_one_care(problem: Problem, name: str, found: Sequence[Difference[int]]) -> Iterator[str]:
    def of_kind(kind: str) -> list[Difference[int]]:
        return [one for one in found if one.kind == kind]

    handed: dict[int, list[Difference[int]]] = defaultdict(list)
    for one in of_kind("reassigned"):
        handed[one.new.caregiver if one.new else -1].append(one)
    for same in handed.values():
        taker, givers = _people(problem, same, new=True), _people(problem, same, new=False)
        yield f"Give {name} {_when(same, f'to {taker}')}, in place of {givers}."
        name = "it"
    told = {one.day for one in of_kind("reassigned")}
    if retimed := [one for one in of_kind("retimed") if one.day not in told]:
        starts = {time_of_day(one.old.start) for one in retimed if one.old}
        was = f", not {starts.pop()}" if len(starts) == 1 else ""
        yield f"Start {name} {_when(retimed)}{was}."
        name = "it"
    lost, gained = of_kind("lost"), of_kind("gained")
    by_people: dict[str, list[Difference[int]]] = defaultdict(list)
    for day in sorted({one.day for one in gained}):
        same = [one for one in gained if one.day == day]
        by_people[_people(problem, same, new=True)] += same
    if lost and len(by_people) == len(times := _times(gained)) == 1:
        old, new = (_days(one.day for one in side) for side in (lost, gained))
        yield f"Move {name} from {old} to {new}, with {' '.join([*by_people, *times])}."
        return
    if lost:
        yield f"Take {name} {_on(lost)} off the roster of {_people(problem, lost, new=False)}."
    if by_people:
        given = _listed([_when(same, f"to {who}") for who, same in by_people.items()])
        yield f"Give it instead {given}." if lost else f"Give {name} {given}, which is new."


def _new_hours(problem: Problem, weeks: Sequence[tuple[Week, Week]]) -> Iterator[str]:
    """Whose days get shorter by most, and then whose get longer."""
    news = [found for pair in weeks for found in _news(problem, *pair)]
    shorter = sorted(one for one in news if one[0] < 0)[:_MOST_NAMED]
    longer = sorted((one for one in news if one[0] > 0), reverse=True)[:1]
    for place, (_, who, text) in enumerate([*shorter, *longer]):
        yield f"{who} {text}." if place else f"{who} then {text}."


def _news(problem: Problem, before: Week, after: Week) -> Iterator[tuple[float, str, str]]:
    """The minutes by which the week's shifts get longer, the caregiver, and how."""
    old, new = ({route.duty: trip for route, trip in week.trips} for week in (before, after))
    ways: dict[str, dict[int, float]] = defaultdict(dict)
    for duty in old.keys() ^ new.keys():
        trip, day = old.get(duty) or new[duty], duty[0]
        if duty in new:
            ways["has one more shift"][day] = trip.on_duty
        else:
            is_off = all(other[0] != day for other in new)
            ways["is off" if is_off else "has one shift fewer"][day] = -trip.on_duty
    for duty in old.keys() & new.keys():
        if abs(minutes := new[duty].back - old[duty].back) >= _NOTICED_MINUTES:
            ways["finishes {} later" if minutes > 0 else "finishes {} earlier"][duty[0]] = minutes
        if abs(minutes := old[duty].depart - new[duty].depart) >= _NOTICED_MINUTES:
            ways["starts {} earlier" if minutes > 0 else "starts {} later"][duty[0]] = minutes
    for way, days in ways.items():
        lengths = [abs(minutes) for minutes in days.values()]
        about = "about " if max(lengths) - min(lengths) >= 5 else ""
        text = f"{way.format(about + _length(median(lengths)))} {_on_days(days)}"
        yield sum(days.values()), _person(problem, before.caregiver), text


def _gains(problem: Problem, weeks: Sequence[tuple[Week, Week]]) -> Iterator[str]:
    waiting = sum(old.waiting - new.waiting for old, new in weeks)
    km = sum(trip.km for old, _ in weeks for _, trip in old.trips)
    km -= sum(trip.km for _, new in weeks for _, trip in new.trips)
    paid = sum(old.pay.minutes - new.pay.minutes for old, new in weeks)
    less = [f"{_length(waiting)} less waiting"] if waiting >= 10 and problem.has_prices else []
    less += [f"{km:,.1f} km less driving"] if km >= 0.5 else []
    if problem.has_prices and paid >= 10 and not waiting - 10 < paid < 2 * waiting:
        less.append(f"{_length(paid)} less paid time")
    if less:
        yield f"The week has {_listed(less)}."
    elif problem.has_prices:
        yield "The work goes to hours that cost less."


def _closer_cares(before: PlanState, after: PlanState, cares: Collection[int]) -> Iterator[str]:
    """The rules allow it, but the client may not want their tea and their bed in one go."""
    problem, nearest = before.problem, {}
    positions = {problem.cares[c].id: c for care in cares for c in problem.households[care]}
    old, new = (
        tuple(
            Route(visit.day, visit.caregiver, 0, (visit.care,), (visit.start,))
            for care in cares
            for visit in state.home(care).visits
        )
        for state in (before, after)
    )
    for _, pair in sorted(closer_cares(problem, old, new), key=lambda one: -one[1].minutes_after):
        nearest[pair.care_ids] = pair
    for ids, pair in sorted(nearest.items()):
        names = [_care_name(problem, positions[name]) for name in ids]
        was, now = _length(pair.minutes_before), _length(pair.minutes_after)
        apart = f"{now} apart" if pair.minutes_after >= 1 else "back to back"
        yield f"Ask first: {_listed(names)} are then {apart}, not {was} apart."


def _care_name(problem: Problem, care: int) -> str:
    """Such as "Ada's bath", for the care p12-bath."""
    name, patient = problem.cares[care].id, problem.patients[problem.cares[care].patient]
    rest = name.removeprefix(patient.id)
    is_own = rest != name and rest[:1] in tuple("-_ .:/") and rest[1:2].isalpha()
    return f"{patient.name or patient.id}'s {rest[1:] if is_own else f'care {name}'}"


def _person(problem: Problem, caregiver: int) -> str:
    person = problem.caregivers[caregiver]
    has_a_namesake = sum(other.name == person.name for other in problem.caregivers) > 1
    if person.name and has_a_namesake:
        return f"{person.name} ({person.id})"
    return person.name or person.id


def _people(problem: Problem, found: Iterable[Difference[int]], new: bool) -> str:
    visitors: Iterable[Visitor[int] | None] = (one.new if new else one.old for one in found)
    return _listed(list(dict.fromkeys(_person(problem, v.caregiver) for v in visitors if v)))


def _when(found: Sequence[Difference[int]], between: str = "") -> str:
    """The days and the new times, with any words that come between them."""
    times = _times(found)
    if len(times) == 1:
        return " ".join(filter(None, [_on(found), between, *times]))
    listed = _listed([f"{at} {_on_days(days)}" for at, days in times.items()])
    return f"{between} {listed}".lstrip()


def _times(found: Sequence[Difference[int]]) -> dict[str, set[int]]:
    """Each new time with its days. Those that are nearly the same are told as one."""
    groups: list[list[tuple[int, int]]] = []
    for start, day in sorted((round(one.new.start), one.day) for one in found if one.new):
        if not groups or start - groups[-1][0][0] > _SAME_MINUTES:
            groups.append([])
        groups[-1].append((start, day))
    times = {}
    for group in sorted(groups, key=lambda group: min(day for _, day in group)):
        (first, _), (last, _) = group[0], group[-1]
        at = f"at {'about ' * (first < last)}{time_of_day((first + last) // 2)}"
        times[at] = {day for _, day in group}
    return times


def _on(found: Iterable[Difference[int]]) -> str:
    return _on_days({one.day for one in found})


def _on_days(days: Collection[int]) -> str:
    if len(days) == len(_DAYS):
        return "every day"
    is_a_run = len(days) > 2 and max(days) - min(days) == len(days) - 1
    if is_a_run:
        return f"from {_DAYS[min(days)]} to {_DAYS[max(days)]}"
    others = set(range(len(_DAYS))).difference(days)
    return f"every day but {_days(others)}" if len(others) <= 2 else f"on {_days(days)}"


def _days(days: Iterable[int]) -> str:
    return _listed([_DAYS[day] for day in sorted(set(days))])


def _length(minutes: float) -> str:
    return hours_and_minutes(minutes) if round(minutes) >= 60 else f"{minutes:.0f} minutes"


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))

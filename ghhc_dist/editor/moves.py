"""What a coordinator does with visits, in terms of the editable plan, which judges and prices."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Literal, NamedTuple

from instances.checker import Violation
from instances.editing import EditablePlan, Price, Slot, Visit
from instances.model.plan import TOLERANCE

Scope = Literal["day", "theirs", "all"]
"""One day, the days on which that caregiver gives the care, or all its days."""

PLACES_LISTED = 30
PLACES_TRIED = 45
SWAPS_TRIED = 16


class Subject(NamedTuple):
    """A visit, or with no caregiver one that is yet to be placed."""

    day: int
    care: int
    caregiver: int | None
    scope: Scope = "day"


class Outcome(NamedTuple):
    plan: EditablePlan
    price: Price
    broken: list[Violation]
    """The rules that were not broken before."""


class Place(NamedTuple):
    slot: Slot
    outcome: Outcome
    beside: list[Visit]
    """The other caregivers that an unserved care gets with it."""


def outcome(before: EditablePlan, after: EditablePlan) -> Outcome:
    broken = Counter(after.violations()) - Counter(before.violations())
    return Outcome(after, after.price_over(before), list(broken.elements()))


def visits_meant(plan: EditablePlan, subject: Subject, *, pinned: bool = False) -> list[Visit]:
    """One for each day: the subject's own, and then the others that are `pinned` or are not."""
    day, care, who, scope = subject
    if who is None:
        return []
    visits = sorted(plan.visits(care), key=lambda v: (v.day != day, v.day, v.caregiver != who))
    by_day = {visit.day: visit for visit in reversed(visits)}
    own = by_day.pop(day)
    others = (
        visit
        for visit in reversed(by_day.values())
        if scope == "all" or (scope == "theirs" and visit.caregiver == who)
        if bool(plan.problem.pinned(care, visit.day)) == pinned
    )
    return [own, *(visit for visit in others if not is_past(plan, visit))]


def is_past(plan: EditablePlan, visit: Visit) -> bool:
    return plan.problem.past is not None and (visit.day, visit.care) in plan.problem.past.starts


def places(plan: EditablePlan, subject: Subject) -> list[Place]:
    """Where it could go and break no rule, cheapest first."""
    meant, cleared = visits_meant(plan, subject), plan.copy()
    for visit in meant:
        cleared.remove(visit)
    slots = [
        slot
        for day in _open_days(plan, subject)
        for slot in cleared.slots(subject.care, day, give=_give(plan))
    ]
    slots.sort(key=lambda slot: round(slot.price.cost, 6))

    def tried() -> Iterator[Place]:
        known = set(plan.violations())
        for slot in slots[:PLACES_TRIED]:
            trial = cleared.copy()
            trial.insert(slot)
            beside = _fill_up(trial, slot.visit) if subject.caregiver is None else []
            more = [_put(trial, visit) for visit in _on_other_days(plan, meant, slot.visit)]
            if None in more or not known.issuperset(trial.violations()):
                continue
            yield Place(slot, Outcome(trial, trial.price_over(plan), []), [s.visit for s in beside])

    return sorted(islice(tried(), PLACES_LISTED), key=lambda p: round(p.outcome.price.cost, 6))


def moved(plan: EditablePlan, subject: Subject, to: Visit) -> EditablePlan:
    """At exactly that start. Others make way if that lets it fit, and else it breaks rules."""
    meant, trial = visits_meant(plan, subject), plan.copy()
    wanted = [to, *_on_other_days(plan, meant, to)]
    for old, new in zip(meant, wanted, strict=False):
        trial.remove(old)
        if old.day != new.day or abs(old.start - new.start) > TOLERANCE:
            for companion in _companions(trial, old):
                trial.remove(companion)
                wanted.append(companion._replace(day=new.day, start=new.start))
    for visit in wanted:
        if not _put(trial, visit):
            trial.insert(visit)
    if subject.caregiver is None:
        _fill_up(trial, to)
    return trial


def left_out(plan: EditablePlan, subject: Subject) -> EditablePlan:
    trial = plan.copy()
    for visit in visits_meant(plan, subject):
        for one in plan.visits(visit.care, visit.day):
            trial.remove(one)
    return trial


def swapped(plan: EditablePlan, one: Visit, other: Visit) -> EditablePlan:
    """Each goes to the other's caregiver: at its own time, or the other's if that breaks less."""

    def exchanged(starts: Sequence[float]) -> EditablePlan:
        trial = plan.copy()
        trial.remove(one)
        trial.remove(other)
        for visit, taker, start in zip((one, other), (other, one), starts, strict=True):
            wanted = visit._replace(caregiver=taker.caregiver, start=start)
            if not _put(trial, wanted, within=_give(plan)):
                trial.insert(wanted)
        return trial

    own = one.start, other.start
    choices = [own] if one.caregiver != other.caregiver or one.day != other.day else []
    choices += [own[::-1]] if one.day == other.day else []
    return min(map(exchanged, choices), key=lambda trial: len(trial.violations()))


def swaps(plan: EditablePlan, visit: Visit) -> list[tuple[Visit, Outcome]]:
    """With the nearest visits of others at about that time, where that breaks no rule."""
    problem, here = plan.problem, plan.problem.place_of(visit.care)
    near = [
        other
        for who in range(len(problem.caregivers))
        if who != visit.caregiver and plan.problem.may_serve(who, visit.care)
        for route in plan.routes(who)
        if route.day == visit.day
        for other in route.visits
        if abs(other.start - visit.start) <= problem.duration(visit.care, visit.day)
        and other.care != visit.care
        and not is_past(plan, other)
    ]
    near.sort(key=lambda other: problem.travel.leg(here, problem.place_of(other.care))[1])
    known = set(plan.violations())
    trials = ((other, swapped(plan, visit, other)) for other in near[:SWAPS_TRIED])
    found = [(o, outcome(plan, t)) for o, t in trials if known.issuperset(t.violations())]
    return sorted(found, key=lambda swap: swap[1].price.cost)


def _give(plan: EditablePlan) -> float:
    """Other visits make way by no more than leaves them unchanged."""
    return plan.problem.settings.change_tolerance_minutes


def _put(plan: EditablePlan, visit: Visit, within: float = TOLERANCE) -> Slot | None:
    """Insert it if it fits, that close to its start."""
    slots = plan.slots(visit.care, visit.day, [visit.caregiver], give=_give(plan), near=visit.start)
    slot = min(slots, key=lambda slot: abs(slot.visit.start - visit.start), default=None)
    if slot is None or abs(slot.visit.start - visit.start) > within:
        return None
    plan.insert(slot)
    return slot


def _fill_up(plan: EditablePlan, visit: Visit) -> list[Slot]:
    """Give a care the other caregivers that it needs, as far as any fit."""
    added = []
    while slots := plan.slots(visit.care, visit.day, give=_give(plan)):
        plan.insert(slots[0])
        added.append(slots[0])
    return added


def _on_other_days(plan: EditablePlan, meant: Sequence[Visit], to: Visit) -> list[Visit]:
    """What changes on the first day, the caregiver or the time or both, changes on each."""
    found = []
    for visit in meant[1:]:
        present = {other.caregiver for other in plan.visits(visit.care, visit.day)}
        keeps_person = to.caregiver == meant[0].caregiver or to.caregiver in present
        keeps_time = abs(to.start - meant[0].start) <= TOLERANCE
        who = visit.caregiver if keeps_person else to.caregiver
        found.append(visit._replace(caregiver=who, start=visit.start if keeps_time else to.start))
    return found


def _companions(plan: EditablePlan, visit: Visit) -> list[Visit]:
    """Those that must start with it."""
    groups = plan.problem.start_groups.get(visit.day)
    return [
        other
        for other in plan.home(visit.care).visits
        if other.day == visit.day
        and (other.care == visit.care or (groups and groups[other.care] == groups[visit.care]))
    ]


def _open_days(plan: EditablePlan, subject: Subject) -> list[int]:
    """A care whose days are chosen may go to another, unless others are to come with it."""
    day, care, who, scope = subject
    served = {visit.day for visit in plan.visits(care)}
    is_alone = len(plan.visits(care, day)) == (who is not None)
    if scope != "day" or not is_alone or not plan.problem.has_chosen_days(care):
        return [day]
    return [other for other in plan.problem.cares[care].days if other == day or other not in served]

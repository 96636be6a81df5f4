"""What a sick call says: who is away and until when, and which visits were not made."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from math import inf, isfinite

from ghhc_dist.errors import OptionError
from ghhc_dist.runs.replan_record import Away
from instances.calendar.absences import with_caregiver_away, with_patient_away, with_shifts_cut
from instances.diagnosis.wording import moment_text
from instances.errors import did_you_mean
from instances.io.sheets import dates
from instances.io.sheets.cells import CellError
from instances.model.baseline import Moment, Task
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import MINUTES_A_DAY, Caregiver, Patient

Person = Caregiver | Patient


def absences(
    problem: Problem, names: Iterable[str], moment: Moment, until: Moment | None
) -> list[Away]:
    """Whoever is off through a day is off its night shift too."""
    found = []
    for person in dict.fromkeys(_named(problem, name) for name in names):
        end = until.on(0).minute if until else inf
        if isinstance(person, Patient):
            found.append(Away("patient", person.id, moment.on(0).minute, end))
            continue
        if until and until.minute == MINUTES_A_DAY:
            shifts = problem.shifts_on(until.day, problem.caregivers.index(person))
            closes = max((s.last_return for s in shifts if isfinite(s.last_return)), default=0.0)
            end = max(end, Moment(until.day, closes).on(0).minute)
        found.append(Away("caregiver", person.id, moment.on(0).minute, end))
    return found


def joined(earlier: Sequence[Away], fresh: Sequence[Away]) -> tuple[Away, ...]:
    """The latest word on a person holds, so that an absence can be made longer or shorter."""
    news = {(one.role, one.id): one for one in fresh}
    for one in fresh:
        if one.end <= one.start and not any(other[:2] == one[:2] for other in earlier):
            raise OptionError(f"until is before the moment, {moment_text(Moment(0, one.start))}")
    ended = (
        one._replace(end=min(one.end, latest.start, latest.end))
        if (latest := news.get((one.role, one.id)))
        else one
        for one in earlier
    )
    return tuple(one for one in (*ended, *fresh) if one.start < one.end)


def with_absences(problem: Problem, away: Iterable[Away]) -> Problem:
    """Someone whom the instance no longer has is away anyway."""
    for role, name, start, end in away:
        people: Sequence[Person] = problem.patients if role == "patient" else problem.caregivers
        apply = {"patient": with_patient_away, "shift": with_shifts_cut}
        for index in (index for index, person in enumerate(people) if person.id == name):
            problem = apply.get(role, with_caregiver_away)(problem, index, start, end)
    return problem


def not_made(problem: Problem, plan: Plan, names: Collection[str], moment: Moment) -> set[Task]:
    """Each names a care, for its last visit before the moment, or a day and a care."""
    begun = sorted(
        (route.day, care)
        for route in plan
        for care, start in zip(route.cares, route.starts, strict=True)
        if start < moment.now(route.day)
    )
    cares, found = {care.id: index for index, care in enumerate(problem.cares)}, set()
    for written in names:
        day, name = _day_and_care(str(written), cares)
        made = [task for task in begun if task[1] == cares[name] and day in (None, task[0])]
        if not made:
            raise OptionError(
                f"{written!r} has no visit that begins before {moment_text(moment)}, "
                "so none is taken as made"
            )
        found.add(made[-1])
    return found


def _day_and_care(written: str, cares: Collection[str]) -> tuple[int | None, str]:
    if written in cares:
        return None, written
    first, _, name = written.strip().partition(" ")
    try:
        day = dates.when(first).day
    except CellError:
        day, name = None, first
    if (name := name.strip()) not in cares:
        guess = did_you_mean(name or written, cares) or "Give its care_id."
        raise OptionError(f"the run has no care {written!r}. {guess}")
    return day, name


def _named(problem: Problem, written: str) -> Person:
    """By id, then by whole name, then by some words of a name. An id may be in any case."""
    people: list[Person] = [*problem.caregivers, *problem.patients]
    words = str(written).casefold().split()
    tiers: tuple[list[Person], ...] = (
        [person for person in problem.caregivers if person.id == written],
        [person for person in people if person.id.casefold().split() == words],
        [person for person in people if person.name.casefold().split() == words],
        [person for person in people if set(words) <= set(person.name.casefold().split())],
    )
    found = next(filter(None, tiers), []) if words else []
    if len(found) == 1:
        return found[0]
    if found:
        listed = ", ".join(f"{person.id} ({person.name or 'no name'})" for person in found)
        raise OptionError(f"{written!r} may be any of {listed}. Give the id.")
    known = [text for person in people for text in (person.id, person.name) if text]
    guess = did_you_mean(str(written), known) or "Give an id or a name."
    raise OptionError(f"the instance has no caregiver or patient {written!r}. {guess}")

"""Pins that one care, two linked cares or one patient cannot all have."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, product

from instances.diagnosis.pins.visits import Visit, free_starts, grouped, is_certain, pinned_starts
from instances.errors import Fault
from instances.io.sheets.cells import clock_text, days_text
from instances.model.plan import TOLERANCE
from instances.model.problem import Problem
from instances.model.records import DAYS, MINUTES_A_DAY, Window
from instances.rules.days import choice_rule, fixed_days, full_weeks

ONE_OF_THEM = "Change one of the pins."


def care_faults(problem: Problem, visits: list[Visit]) -> Iterator[Fault]:
    for of_care in grouped(visits, lambda visit: visit.care).values():
        yield from _chosen_days(problem, of_care)
        yield from _spread(problem, of_care)
    by_task = grouped(visits, lambda visit: (visit.day, visit.care))
    for of_task in by_task.values():
        yield from _one_visit(problem, of_task)
    for day, care, other in _links(problem, set(by_task)):
        both = by_task.get((day, care), []) + by_task.get((day, other), [])
        if any(visit.is_certain for visit in both):
            yield from _link(problem, care, other, sorted(both, key=lambda v: v.record.row))
    for patient, at_home in grouped(visits, lambda v: problem.cares[v.care].patient).items():
        yield from _faces(problem, patient, at_home)
        yield from _overlaps(problem, at_home)


def _one_visit(problem: Problem, visits: list[Visit]) -> Iterator[Fault]:
    care = problem.cares[visits[0].care]
    timed = [(visit, visit.start) for visit in visits if visit.start is not None]
    for visit, start in timed:
        if abs(start - timed[0][1]) > TOLERANCE:
            cause = f"differs from {clock_text(timed[0][1])}, the start of {timed[0][0].label}"
            yield visit.record.fault("start", cause, "Keep one of them.")
    people = grouped((v for v in visits if v.caregiver is not None), lambda v: v.caregiver)
    for visit, *_ in list(people.values())[care.caregivers :]:
        first = next(iter(people.values()))[0]
        cause = f"is one caregiver too many for {first.label}, which takes {care.caregivers}"
        yield visit.record.fault("caregiver_id", cause, "Delete a pin, or raise caregivers.")


def _chosen_days(problem: Problem, visits: list[Visit]) -> Iterator[Fault]:
    """Cares joined by `with` or `partner` share their days, and so their pinned days."""
    care, record = visits[0].care, problem.cares[visits[0].care]
    naming = [visit.record for visit in visits if "days" in visit.record.values]
    if not (naming and problem.has_chosen_days(care)):
        return
    groups = problem.start_groups[record.days[0]]
    joined = {other for other, group in enumerate(groups) if group == groups[care]}
    joined |= {problem.partners.get(other, other) for other in joined}
    if any(other > care and fixed_days(problem, other) for other in joined):
        return  # that care's pins are judged with these
    fixed = {day for other in joined for day in fixed_days(problem, other) if day in record.days}
    if not any(fixed <= set(days) for days in full_weeks(problem, care)):
        rule = choice_rule(record)
        cause = f"holds {record.id!r} to {days_text(fixed)}, which cannot be kept with {rule}"
        yield naming[-1].fault("days", cause, "Pin fewer days, or other ones.")


def _spread(problem: Problem, visits: list[Visit]) -> Iterator[Fault]:
    timed = [(v.start, v) for v in visits if v.start is not None and v.is_certain]
    if timed:
        (first, early), (last, late) = (end(timed, key=lambda t: t[0]) for end in (min, max))
        if last - first > (spread := problem.time_spread(early.care)) + TOLERANCE:
            cause = f"is over max_time_spread, {spread:g} minutes, after {early.label}"
            yield late.record.fault("start", cause, "Change a pin, or raise max_time_spread.")


def _links(problem: Problem, pinned: set[tuple[int, int]]) -> Iterator[tuple[int, int, int]]:
    """A day and two cares that are linked and due on it, of which one at least is pinned."""
    for day in sorted({day for day, _ in pinned}):
        groups, pairs = defaultdict(list), set()
        for index, care in enumerate(problem.cares):
            groups[problem.start_groups[day][index]].append(index)
            others = (other for other in (care.after, care.partner) if other is not None)
            pairs |= {(min(index, other), max(index, other)) for other in others}
        pairs |= {pair for group in groups.values() for pair in combinations(group, 2)}
        for one, two in sorted(pairs):
            is_due = day in problem.cares[one].days and day in problem.cares[two].days
            if is_due and ((day, one) in pinned or (day, two) in pinned):
                yield day, one, two


def _link(problem: Problem, care: int, other: int, visits: list[Visit]) -> Iterator[Fault]:
    day, cares = visits[0].day, problem.cares
    both = f"{cares[care].id!r} and {cares[other].id!r} on {DAYS[day]}"
    together = problem.start_groups[day][care] == problem.start_groups[day][other]
    partners = problem.partners.get(care) == other
    for one, two in combinations(visits, 2) if together or partners else ():
        if one.care != two.care and one.caregiver is not None and one.caregiver == two.caregiver:
            cause = f"also has {one.label}, and the two cares need different caregivers"
            yield two.record.fault("caregiver_id", cause, ONE_OF_THEM)
    timed = [visit for visit in visits if visit.start is not None]
    if not timed:
        return

    def parts(first: int, second: int, least: float, most: float) -> bool:
        """Whether it is the pins that keep the second from starting so long after the first."""
        free, pinned = (
            _allows(starts(problem, first, day), starts(problem, second, day), least, most)
            for starts in (free_starts, pinned_starts)
        )
        return free and not pinned

    record, advice = timed[-1].record, "Move the pin, or change the other care's pin or window."
    if together and parts(care, other, 0, 0):
        yield record.fault("start", f"keeps {both} from starting together, as `with` asks", advice)
    opened = {
        problem.windows(v.care, day).index(problem.window_at(v.care, day, v.start or 0))
        for v in timed
    }
    if partners and len(opened) > 1:
        yield record.fault("start", f"puts the partners {both} in different windows", advice)
    is_required = all(
        is_certain(problem, c, day) and not problem.is_optional(c, day) for c in (care, other)
    )
    for first, second in ((care, other), (other, care)) if is_required else ():
        length, follower = problem.duration(first, day), cares[second]
        gap = length + follower.min_gap, length + follower.max_gap
        if follower.after == first and parts(first, second, *gap):
            cause = f"keeps {follower.id!r} from following {cares[first].id!r} on {DAYS[day]}"
            yield record.fault("start", f"{cause}, as after, min_gap and max_gap ask", advice)


def _allows(first: Sequence[Window], second: Sequence[Window], least: float, most: float) -> bool:
    return any(
        max(two[0] - one[1], least) <= min(two[1] - one[0], most) + TOLERANCE
        for one, two in product(first, second)
    )


def _faces(problem: Problem, patient: int, visits: list[Visit]) -> Iterator[Fault]:
    # A pin with no days holds on whichever are chosen, so its caregiver comes in any case.
    met: dict[int, Visit] = {}
    name, limit = problem.patients[patient].id, problem.face_limit(patient)
    for visit in visits:
        if visit.caregiver is None or visit.caregiver in met:
            continue
        met[visit.caregiver] = visit
        who, first = next(iter(met.items()))
        if len(met) > limit:
            cause = f"makes {len(met)} caregivers pinned to {name!r}, who may see {limit}"
            advice = "Pin fewer people, or raise the patient's max_caregivers."
            yield visit.record.fault("caregiver_id", cause, advice)
        staff = problem.caregivers
        if problem.has_teams and staff[who].team != staff[visit.caregiver].team:
            cause = f"is in another team than {staff[who].id!r}, who has {first.label}"
            yield visit.record.fault("caregiver_id", cause, "A patient stays with one team.")


def _overlaps(problem: Problem, visits: list[Visit]) -> Iterator[Fault]:
    def bounds(visit: Visit, starts: Sequence[Window]) -> Window:
        """The last start and the first end, on the week's time line."""
        midnight, length = visit.day * MINUTES_A_DAY, problem.duration(visit.care, visit.day)
        return midnight + starts[-1][1], midnight + starts[0][0] + length

    spans = [(v, bounds(v, pinned_starts(problem, v.care, v.day))) for v in visits if v.is_certain]
    for (one, (start, end)), (two, (other_start, other_end)) in combinations(spans, 2):
        is_timed = one.start is not None or two.start is not None
        is_linked = one.day == two.day and problem.linked(one.care, two.care, one.day)
        if is_timed and not is_linked and min(end - other_start, other_end - start) > TOLERANCE:
            cause = f"on {DAYS[two.day]} overlaps {one.label}, a care of the same patient"
            column = "care_id" if two.start is None else "start"
            yield two.record.fault(column, cause, "Move a pin, or link the cares by `with`.")

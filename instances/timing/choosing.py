"""Choose the start times of a plan's routes, one goal after the other."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from math import inf

from instances.garbage import seldom_collected
from instances.model.baseline import Task
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import Window
from instances.rules.changes import changed_cares, held_starts, mended_cares
from instances.rules.score import score
from instances.timing import cares, goals
from instances.timing.programme import Programme, Sum, Time
from instances.timing.revising import revised
from instances.timing.routes import Outing, by_caregiver, keep_rules

_SAME_COST = 1e-6


@seldom_collected()
def timed(problem: Problem, plan: Plan, open_cares: Collection[int] = ()) -> Plan:
    """The same routes at the best times. A valid plan stays valid, and costs no more.

    Where changes are counted it adds none, but for the `open_cares`, which count already.
    """
    problem, held = problem.as_searched, _held(problem, plan, open_cares)
    chosen = _best_times(problem, revised(problem, plan, held), held)
    if (better := revised(problem, chosen, held)) != chosen:
        chosen = _best_times(problem, better, held)
    if not goals.times_have_a_price(problem) or any(pin.give for pin in problem.pins):
        return chosen
    dearer = score(problem, chosen).cost > score(problem, plan).cost + _SAME_COST
    return plan if dearer else chosen


def timed_sparingly(problem: Problem, plan: Plan, open_cares: Collection[int]) -> Plan:
    """As `timed`, but even an open care leaves the tolerance by as little as the rules allow."""
    problem, held = problem.as_searched, _held(problem, plan, open_cares)
    programme, goal = Programme(problem.step), Sum()
    starts = cares.care_starts(programme, problem, plan)
    outings, spreads = _within_rules(programme, problem, plan, starts, held)
    usual = {task: window for task, window in held_starts(problem).items() if task in starts}
    for task, (first, last) in usual.items():
        goal += programme.short_of(starts[task], first) + programme.past(starts[task], last)
    programme.minimise(goal)
    return _chosen(programme, problem, starts, outings, spreads, usual)


def timed_among(
    problem: Problem, routes: Plan, fixed: Mapping[Task, float], held: Mapping[Task, Window]
) -> Plan | None:
    """Some caregivers' weeks, whose times may break rules, at the best that keep them, if any.

    `fixed` has the care-days that stay: on these routes, and elsewhere in the same households.
    """
    problem, programme = problem.as_searched, Programme(problem.step, mending=True)
    starts = cares.care_starts(programme, problem, routes, fixed)
    outings, spreads = _within_rules(programme, problem, routes, starts, held)
    return _chosen(programme, problem, starts, outings, spreads, held) if programme.mend() else None


def _held(problem: Problem, plan: Plan, open_cares: Collection[int]) -> dict[Task, Window]:
    if not (held := held_starts(problem)):
        return held
    changed = changed_cares(problem, problem.start_plan or (), plan)
    free = changed.union(open_cares) - mended_cares(problem)
    return {task: starts for task, starts in held.items() if task[1] not in free}


def _best_times(problem: Problem, plan: Plan, held: Mapping[Task, Window]) -> Plan:
    programme = Programme(problem.step)
    starts = cares.care_starts(programme, problem, plan)
    outings, spreads = _within_rules(programme, problem, plan, starts, held)
    return _chosen(programme, problem, starts, outings, spreads, held)


def _within_rules(
    programme: Programme,
    problem: Problem,
    plan: Plan,
    starts: cares.Starts,
    held: Mapping[Task, Window],
) -> tuple[list[Outing], dict[int, Sum]]:
    for task, start in starts.items() if held else ():
        programme.within(start, *held.get(task, (-inf, inf)))
    outings = [Outing(problem, route, starts) for route in plan]
    return outings, keep_rules(programme, problem, starts, outings)


def _chosen(
    programme: Programme,
    problem: Problem,
    starts: cares.Starts,
    outings: Sequence[Outing],
    spreads: dict[int, Sum],
    held: Mapping[Task, Window],
) -> Plan:
    step = problem.step
    programme.minimise(goals.off_the_pins(programme, problem, starts))
    programme.minimise(goals.cost(programme, problem, starts, by_caregiver(outings)))
    if held:  # a client who has to be told a new time should be told only one
        steady = {care for _, care in starts} - {care for _, care in held}
        programme.minimise(_spread(programme, starts, spreads, steady))
        programme.minimise(goals.shifts_of_time(programme, starts, held))
    programme.minimise(goals.off_the_promises(programme, problem, starts))
    programme.minimise(goals.waiting(programme, outings))
    programme.minimise(_spread(programme, starts, spreads, {care for _, care in starts}))
    programme.minimise(goals.odd_hours(programme, problem, outings))

    def chosen(start: Time) -> float:
        if start.column is None:
            return start.offset
        # A guarantee can leave times between two steps. Rounding all alike keeps every gap.
        minutes = programme.value(start)
        return round(step.down(minutes, 0.4999 * step), 9) + 0.0

    return tuple(outing.at(tuple(map(chosen, outing.starts))) for outing in outings)


def _spread(
    programme: Programme, starts: cares.Starts, spreads: dict[int, Sum], among: Collection[int]
) -> Sum:
    """`spreads` gains those that it lacks. Not sooner, since each joins days into one component."""
    for care, week in cares.weeks_of(starts).items():
        if care in among and care not in spreads:
            spreads[care] = cares.keep_spread(programme, week, inf)
    return [term for care, spread in spreads.items() if care in among for term in spread]

"""What times are chosen for. The first goal is `instances.rules.cost`, as far as times move it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import isfinite

from instances.model.baseline import Task
from instances.model.problem import Problem
from instances.model.records import Window
from instances.rules.cost import idle_minutes
from instances.rules.itinerary import itinerary
from instances.timing.cares import Starts
from instances.timing.programme import Programme, Sum, constant, scaled
from instances.timing.routes import Outing
from instances.timing.wages import wages

DAYTIME = 480.0
"""When a visit starts that neither a window nor a shift keeps out of the night."""
_MORNING = 420.0
"""A shift that starts no earlier than this keeps its visits out of the night."""
_SLACK = 60.0
"""Minutes before its window closes at which such a visit starts, if that is before daytime."""
_WISH = 50.0
"""A minute nearer to a wished time is worth this many visits starting a minute sooner."""


def times_have_a_price(problem: Problem) -> bool:
    settings = problem.settings
    weighed = settings.waiting_weight or settings.worst_idle_weight
    return bool(problem.has_prices or weighed or settings.has_soft_windows)


def off_the_pins(programme: Programme, problem: Problem, starts: Starts) -> Sum:
    """A pin gives way within its rounding only as far as the rules make it."""
    goal: Sum = []
    for (day, care), start in starts.items():
        if (pin := problem.pinned(care, day)) and pin.start is not None:
            goal += programme.past(start, pin.start) + programme.short_of(start, pin.start)
    return goal


def cost(
    programme: Programme, problem: Problem, starts: Starts, weeks: Mapping[int, Sequence[Outing]]
) -> Sum:
    goal = _lateness(programme, problem, starts)
    outings = [outing for week in weeks.values() for outing in week]
    goal += wages(programme, problem, list(weeks.values()))
    for outing in outings:
        if rate := outing.person.overtime_cost_per_hour:
            goal += scaled(outing.overtime(programme), rate / 60)
        if weight := problem.settings.waiting_weight:
            goal += scaled(outing.back(programme), weight) + outing.starts[0].as_sum(-weight)
    if weight := problem.settings.worst_idle_weight:
        goal += scaled(_worst_idle(programme, problem, outings), weight)
    return goal


def waiting(programme: Programme, outings: Sequence[Outing]) -> Sum:
    """Driving and caring are fixed, so the least time out is the least waiting."""
    return [term for outing in outings for term in outing.paid(programme)]


def shifts_of_time(programme: Programme, starts: Starts, held: Mapping[Task, Window]) -> Sum:
    """The minutes by which care-days leave the middle of the times that they are held to."""
    goal: Sum = []
    for task, start in starts.items():
        if task in held:
            usual = sum(held[task]) / 2
            goal += programme.past(start, usual) + programme.short_of(start, usual)
    return goal


def off_the_promises(programme: Programme, problem: Problem, starts: Starts) -> Sum:
    """A visit that a replanning has to move stays near the time that the patient expects."""
    goal: Sum = []
    for task, promise in problem.baseline.promises.items() if problem.baseline else ():
        if (start := starts.get(task)) and start.column is not None:
            goal += programme.short_of(start, promise.start) + programme.past(start, promise.start)
    return goal


def odd_hours(programme: Programme, problem: Problem, outings: Sequence[Outing]) -> Sum:
    """Early leaves slack for delays. But not in the night."""
    goal: Sum = []
    for outing in outings:
        day = outing.route.day
        for care, start in zip(outing.route.cares, outing.starts, strict=True):
            goal += start.as_sum()
            opens, closes = problem.window_at(care, day, programme.value(start))
            if opens <= 0 and outing.shift.start < _MORNING:
                goal += scaled(programme.short_of(start, min(DAYTIME, closes - _SLACK)), _WISH)
    return goal


def _lateness(programme: Programme, problem: Problem, starts: Starts) -> Sum:
    weight, worst_weight = problem.settings.lateness_weight, problem.settings.worst_lateness_weight
    if weight is None:
        return []
    goal: Sum = []
    days: dict[int, list[Sum]] = defaultdict(list)
    for (day, care), start in starts.items():
        _, closes = problem.window_at(care, day, programme.value(start))
        if isfinite(closes):
            goal += scaled(programme.past(start, closes), weight)
            days[day].append(start.plus(-closes).as_sum())
    for delays in days.values() if worst_weight else ():
        goal += scaled(programme.largest(delays), worst_weight)
    return goal


def _worst_idle(programme: Programme, problem: Problem, outings: Sequence[Outing]) -> Sum:
    """Times change a shift's idle minutes only through overtime, which fills none of them."""
    trips = [(outing.route, itinerary(problem, outing.route)) for outing in outings]
    idle = idle_minutes(problem, trips)
    sums = []
    for outing, (route, trip) in zip(outings, trips, strict=True):
        if route.duty in idle:
            idle[route.duty] -= max(0.0, trip.back - outing.shift.end)
            sums.append(constant(idle[route.duty]) + outing.overtime(programme))
    return programme.largest(sums, max(idle.values(), default=0.0))

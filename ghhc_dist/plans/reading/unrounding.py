"""Finds true times behind printed ones: within their rounding, and such that the rules hold."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from ghhc_dist.checker import violations
from ghhc_dist.plans.reading.rounded import RoundedTimes
from ghhc_dist.plans.reading.routing import Draft
from instances.checker.routes import route_violations
from instances.io.sheets.visit_times import NEAR
from instances.model.baseline import Task
from instances.model.plan import TOLERANCE, Plan, Route
from instances.model.problem import Problem
from instances.model.step import Step
from instances.rules.breaks import break_edges, with_break, with_lenient_breaks
from instances.rules.itinerary import itinerary
from instances.timing import cares
from instances.timing.routes import Outing, keep_rules


def true_plan(problem: Problem, drafts: Sequence[Draft], states_breaks: bool) -> Plan:
    """The plan as written if it keeps the rules, and else as near to that as keeps the most."""
    if step := problem.step:
        return tuple(_rested(problem, _on_step(draft, step), states_breaks) for draft in drafts)
    written = tuple(_rested(problem, draft, states_breaks) for draft in drafts)
    if not any(any(draft.roundings) for draft in drafts):
        return written
    if not (broken := violations(problem, written)):
        return written
    moved = _within_rounding(problem, drafts, states_breaks)
    found = tuple(_rested(problem, draft, states_breaks) for draft in moved)
    return found if len(violations(problem, found)) < len(broken) else written


def _on_step(draft: Draft, step: Step) -> Draft:
    return _moved(draft, [step.nearest(start) for start in draft.route.starts])


def _moved(draft: Draft, wanted: Sequence[float]) -> Draft:
    """Each start goes where it is wanted, if its rounding reaches that far."""
    starts = tuple(
        new if abs(new - old) <= rounding + 1e-6 else old
        for old, rounding, new in zip(draft.route.starts, draft.roundings, wanted, strict=True)
    )
    return draft._replace(route=draft.route._replace(starts=starts))


def _within_rounding(problem: Problem, drafts: Sequence[Draft], states_breaks: bool) -> list[Draft]:
    programme, lenient = RoundedTimes(), with_lenient_breaks(problem, NEAR)
    starts = _starts(programme, problem, drafts)
    routes = [_with_break_on_its_leg(problem, lenient, draft, states_breaks) for draft in drafts]
    outings = [Outing(problem, route, starts) for route in routes]
    keep_rules(programme, problem, starts, outings)
    programme.settle()
    return [
        _moved(draft, [round(programme.value(start), 9) for start in outing.starts])
        for draft, outing in zip(drafts, outings, strict=True)
    ]


def _starts(programme: RoundedTimes, problem: Problem, drafts: Sequence[Draft]) -> cares.Starts:
    """All who start together share one time, within the rounding of the most exact of them."""
    stated: dict[Task, list[tuple[float, float, int]]] = defaultdict(list)
    for route, roundings, _ in drafts:
        groups = problem.start_groups.get(route.day)
        for care, start, rounding in zip(route.cares, route.starts, roundings, strict=True):
            stated[route.day, groups[care] if groups else care].append((rounding, start, care))
    starts: cares.Starts = {}
    for (day, _), group in stated.items():
        rounding, start, _ = min(group)
        time = programme.time(start, start - rounding, start + rounding)
        starts |= {(day, care): time for _, _, care in group}
    return starts


def _with_break_on_its_leg(
    problem: Problem, lenient: Problem, draft: Draft, states_breaks: bool
) -> Route:
    route = draft.route
    if draft.pause:
        ends = itinerary(problem, route).ends
        over = [end for end in ends if end <= draft.pause.minute + NEAR]
        return route._replace(break_start=max([draft.pause.minute, *over]))
    if states_breaks:
        return route
    return with_break(problem, route) or with_break(lenient, route) or route


def _rested(problem: Problem, draft: Draft, states_breaks: bool) -> Route:
    """With its stated break, or else with the one that is due, wherever that fits."""
    route, pause = draft.route, draft.pause
    if pause is None:
        may_be_missed = states_breaks and problem.settings.missed_break_cost is not None
        return route if may_be_missed else with_break(problem, route) or route
    if not pause.rounding:
        return route._replace(break_start=pause.minute)
    usual = (with_break(problem, route) or route).break_start
    options = [pause.minute, *break_edges(problem, route)]
    options.sort(key=lambda start: abs(start - pause.minute))
    if usual is not None and abs(usual - pause.minute) <= pause.rounding + TOLERANCE:
        options.insert(0, usual)
    reach = pause.rounding + max(draft.roundings) * 2 + TOLERANCE  # it hangs on a rounded visit
    for start in (start for start in options if abs(start - pause.minute) <= reach):
        found = route._replace(break_start=start)
        if not any(breach.rule == "break" for breach in route_violations(problem, found)):
            return found
    return route._replace(break_start=pause.minute)

"""Each kind of edit that the page can ask for: from the present draft to the next."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

from ghhc_dist.editor import moves
from ghhc_dist.editor.asking import Ask
from ghhc_dist.editor.draft import Draft
from ghhc_dist.editor.history import History
from ghhc_dist.editor.pinning import with_pins, without_pins
from ghhc_dist.editor.steps import with_step
from ghhc_dist.errors import OptionError
from ghhc_dist.plans.differences import START
from ghhc_dist.runs.plans import plan_of
from instances.diagnosis.wording import time_of_day
from instances.editing import EditablePlan
from instances.model.baseline import Task
from instances.model.problem import Problem
from instances.model.records import DAYS


def _move(history: History, ask: Ask) -> Draft:
    plan = history.editable
    subject = ask.subject(plan)
    to = ask.part("to").target(plan, subject)
    tasks = [(to.day, to.care), *_tasks(plan, subject)[1:]]
    person = plan.problem.caregivers[to.caregiver]
    where = f"to {person.name or person.id} at {time_of_day(to.start)}"
    label = (
        f"{'Give' if subject.caregiver is None else 'Move'} {_named(plan.problem, tasks)} {where}"
    )
    return _by_hand(history, label, moves.moved(plan, subject, to), tasks)


def _swap(history: History, ask: Ask) -> Draft:
    plan = history.editable
    one, other = ask.visit(plan), ask.part("other").visit(plan)
    if one[:2] == other[:2] or (one.caregiver == other.caregiver and one.day != other.day):
        raise OptionError("Swapping those two would change nothing.")
    tasks = [(visit.day, visit.care) for visit in (one, other)]
    label = "Swap " + " with ".join(_named(plan.problem, [task]) for task in tasks)
    return _by_hand(history, label, moves.swapped(plan, one, other), tasks)


def _leave_out(history: History, ask: Ask) -> Draft:
    plan = history.editable
    subject = _served(plan, ask)
    label = f"Take out {_named(plan.problem, _tasks(plan, subject))}"
    return _by_hand(history, label, moves.left_out(plan, subject), [])


def _pin(history: History, ask: Ask) -> Draft:
    plan = history.editable
    tasks = _tasks(plan, _served(plan, ask))
    label = f"Pin {_named(plan.problem, tasks)}"
    draft = replace(history.draft, label=label, pins=with_pins(plan, tasks))
    care = plan.problem.cares[tasks[0][1]].id
    if any(visit.care_id == care for found in plan.violations() for visit in found.visits):
        draft.refuse_impossible_pins()
    return draft


def _unpin(history: History, ask: Ask) -> Draft:
    plan = history.editable
    subject = ask.subject(plan)
    meant = moves.visits_meant(plan, subject, pinned=True)
    tasks = [(visit.day, visit.care) for visit in meant] or [(subject.day, subject.care)]
    label = f"Unpin {_named(plan.problem, tasks)}"
    return replace(history.draft, label=label, pins=without_pins(plan, tasks))


def _step(history: History, ask: Ask) -> Draft:
    if history.draft.taken is None:
        raise OptionError("This plan did not grow from the run's steps.")
    step = ask.position("step", len(history.opened.steps or ()))
    return with_step(history.opened, history.draft, history.editable, step, ask.flag("take"))


def _start_from(history: History, ask: Ask) -> Draft:
    base, number = history.opened, int(ask.number("plan", START, 1e9))
    label, pins = f"Start again from plan {number}", base.problem.pins
    if number == START and base.start is not None:
        return Draft("Start again from the starting plan", base, base.start, pins)
    if number not in base.result.front["solution_id"].to_pylist():
        raise OptionError(f"The run has no plan {number}.")
    taken = base.steps if number == base.result.recommended else None
    return Draft(label, base, plan_of(base.result, base.problem, number), pins, taken)


EDITS: dict[str, Callable[[History, Ask], Draft]] = {
    "move": _move,
    "swap": _swap,
    "leave_out": _leave_out,
    "pin": _pin,
    "unpin": _unpin,
    "step": _step,
    "start_from": _start_from,
}


def _served(plan: EditablePlan, ask: Ask) -> moves.Subject:
    ask.visit(plan)
    return ask.subject(plan)


def _tasks(plan: EditablePlan, subject: moves.Subject) -> list[Task]:
    return [(visit.day, visit.care) for visit in moves.visits_meant(plan, subject)]


def _by_hand(history: History, label: str, plan: EditablePlan, tasks: Iterable[Task]) -> Draft:
    draft = history.draft
    return replace(draft, label=label, plan=plan.plan, by_hand=draft.by_hand | frozenset(tasks))


def _named(problem: Problem, tasks: list[Task]) -> str:
    """For the days of one care."""
    care = problem.cares[tasks[0][1]]
    patient = problem.patients[care.patient]
    whose = patient.name or patient.id
    what = care.id if whose in care.id else f"{whose}'s {care.id}"
    return f"{what} on {', '.join(DAYS[day] for day, _ in sorted(tasks))}"

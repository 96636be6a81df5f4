"""Takes and declines the steps of `improve`, in a plan that may have other edits too."""

from __future__ import annotations

from dataclasses import replace

from ghhc_dist.editor.draft import Base, Draft, exchanged
from ghhc_dist.errors import OptionError
from instances.editing import EditablePlan
from instances.model.plan import Plan
from instances.rules.changes import ANY_MOVE, differences


def with_step(opened: Base, draft: Draft, plan: EditablePlan, step: int, take: bool) -> Draft:
    """Taking a step takes those that it needs, and declining it declines those that need it."""
    assert draft.taken is not None
    wanted = draft.taken | {step} if take else draft.taken - _needing(opened, step)
    try:
        before, after = map(opened.choices.taking, (draft.taken, wanted))
    except OptionError as clash:
        raise OptionError(str(clash).removesuffix(" Nothing was written")) from None
    if not (changed := sorted(draft.taken.symmetric_difference(after.steps))):
        raise OptionError(
            f"Step {step} is {'taken' if step in draft.taken else 'declined'} as it is."
        )
    label = f"{'Take' if take else 'Decline'} step{'s' * (len(changed) > 1)} "
    label += ", ".join(map(str, changed))
    merged = _merged(plan, before.plan, after.plan)
    return replace(draft, label=label, plan=merged, taken=frozenset(after.steps))


def _needing(opened: Base, step: int) -> set[int]:
    """With the step itself. Each needs only earlier ones."""
    assert opened.result.steps is not None
    found = {step}
    for row in opened.result.steps.sort_by("step").to_pylist():
        if found.intersection(int(need) for need in (row["needs"] or "").split(";") if need):
            found.add(row["step"])
    return found


def _merged(plan: EditablePlan, before: Plan, after: Plan) -> Plan:
    """The change from one plan to another, made to a third. What was done by hand stays."""
    problem, trial = plan.problem, plan.copy()
    by_hand = {(one.day, one.care) for one in differences(problem, before, plan.plan, ANY_MOVE)}
    by_hand |= {
        (day, pin.care)
        for pin in problem.pins
        for day in problem.days
        if problem.pinned(pin.care, day)
    }
    old, new = exchanged(before, after)
    edited = {route.duty for side in exchanged(before, plan.plan) for route in side}
    edited |= {r.duty for r in (*old, *new) if any((r.day, care) in by_hand for care in r.cares)}
    trial.replace(*([route for route in side if route.duty not in edited] for side in (old, new)))
    leaving, coming = (
        {v for r in side if r.duty in edited for v in r.visits if (v.day, v.care) not in by_hand}
        for side in (old, new)
    )
    for visit in sorted(leaving - coming):
        for present in trial.visits(visit.care, visit.day):
            if present.caregiver == visit.caregiver:
                trial.remove(present)
                break
    for visit in sorted(coming - leaving):
        trial.insert(visit)
    return trial.plan

"""What the page is told about the plan that is being edited. Its records are the report's."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

import pyarrow as pa

from ghhc_dist.editor.draft import Draft, exchanged
from ghhc_dist.editor.history import History
from ghhc_dist.editor.moves import Outcome, Place
from ghhc_dist.report.comparison import comparison
from ghhc_dist.report.detail import Details, difference_records, pin_records, shift_records
from ghhc_dist.report.plans import left_out, reviewed
from ghhc_dist.runs.plans import rows_of
from ghhc_dist.runs.schemas import Row
from instances.editing import EditablePlan, Price
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.changes import differences


class Answers:
    """Changes are marked against the run's starting plan, or else the plan as it was opened."""

    def __init__(self, history: History) -> None:
        self._history, opened = history, history.opened
        self.against = opened.plan if opened.start is None else opened.start

    def whole(self, draft: Draft, plan: EditablePlan, against: Plan | None = None) -> Row:
        problem = plan.problem
        entry = self.review(draft, problem, compared=False)
        changed = differences(problem, against or self.against, draft.plan)
        return entry | {
            "due": sum(map(problem.times_due, range(len(problem.cares)))),
            "detail": entry["detail"]
            | self._judged(draft, plan)
            | {
                "routes": Details(problem).routes(draft.plan),
                "differences": difference_records(changed),
                "shifts": [shift_records(problem, who) for who in range(len(problem.caregivers))],
                "past": [[DAYS[day], care] for day, care in problem.past.starts]
                if problem.past
                else [],
            },
        }

    def patch(self, before: Draft) -> Row:
        """What the last edit changed. The rest follows in a `review`."""
        draft, plan = self._history.draft, self._history.editable
        touched = [route for side in exchanged(before.plan, draft.plan) for route in side]
        duties = {(route.day, route.caregiver) for route in touched}
        cares = {care for route in touched for care in route.cares}
        old, new = (_routes_with(routes, cares) for routes in (self.against, draft.plan))
        changed = (one for one in differences(plan.problem, old, new) if one.care in cares)
        return {
            "duties": [[DAYS[day], who] for day, who in duties],
            "routes": Details(plan.problem).routes(r for r in draft.plan if r[:2] in duties),
            "cares": sorted(cares),
            "differences": difference_records(changed),
            "detail": self._judged(draft, plan),
        }

    def review(self, draft: Draft, problem: Problem, *, compared: bool) -> Row:
        """It reads nothing that an edit changes, so none need wait for it."""
        entry = reviewed(problem, draft.plan)
        for name in ("unserved", "messages", "caveats"):  # those come with each edit
            del entry["detail"][name]
        if compared:
            entry["comparison"] = comparison(problem, self.against, draft.plan)
        return entry

    def standing(self, price: Price) -> Row:
        history = self._history
        return {
            "revision": history.revision,
            "done": history.done,
            "undone": history.undone,
            "isSaved": history.is_saved,
            "savedTo": history.saves[-1]["saved"] if history.saves else None,
            "totals": price_record(price),
            "inAll": price_record(price - self._opening_price),
        }

    @cached_property
    def _opening_price(self) -> Price:
        history = self._history
        if not history.done:
            return history.editable.price()
        return EditablePlan(history.opened.problem, history.opened.plan).price()

    def _judged(self, draft: Draft, plan: EditablePlan) -> Row:
        problem, details, run = plan.problem, Details(plan.problem), draft.base.result
        reasons = {(r["day"], r["care_id"]): r for r in rows_of(run.unserved, run.recommended)}
        homes = dict.fromkeys(map(plan.home, range(len(problem.cares))))
        rows = left_out(problem, sorted(task for home in homes for task in home.unserved))
        return {
            "breaches": details.breaches(plan.violations()),
            "unserved": details.unserved(reasons.get((r["day"], r["care_id"]), r) for r in rows),
            "pins": pin_records(problem),
            **{name: _calls(draft, getattr(run, name)) for name in ("messages", "caveats")},
            "taken": None if draft.taken is None else sorted(draft.taken),
        }


def price_record(price: Price) -> Row:
    """Named as the columns of the front are."""
    return {
        "cost": price.cost,
        "money": price.money,
        "penalties": price.parts.penalties,
        "distance_km": price.km,
        "co2_kg": price.co2,
        "paid_minutes": price.paid_minutes,
        "unserved": price.unserved,
        "faces": price.faces,
    }


def outcome_record(outcome: Outcome) -> Row:
    broken = Details(outcome.plan.problem).breaches(outcome.broken)
    return {"change": price_record(outcome.price), "broken": broken}


def place_record(plan: EditablePlan, place: Place) -> Row:
    """`start` is text, so that it comes back to the last digit."""
    slot, (day, _, who, start) = place.slot, place.slot.visit
    return {
        "day": DAYS[day],
        "caregiver": who,
        "start": repr(start),
        "first": slot.first,
        "last": slot.last,
        "change": price_record(place.outcome.price),
        "shifted": len(slot.moved),
        "beside": [visit.caregiver for visit in place.beside],
        "isCalledIn": all(route.day != day for route in plan.routes(who)),
        "isAlone": len(slot.new.cares) == 1,
    }


def _calls(draft: Draft, table: pa.Table | None) -> list[Row]:
    return [] if table is None or not draft.is_as_replanned else list(table.to_pylist())


def _routes_with(plan: Plan, cares: Collection[int]) -> Plan:
    wanted = set(cares)
    return tuple(route for route in plan if not wanted.isdisjoint(route.cares))

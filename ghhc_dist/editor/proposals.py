"""The two searches of the editor. Each ends in a draft that is shown before it is accepted."""

from __future__ import annotations

import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from ghhc_dist.editor.asking import Ask
from ghhc_dist.editor.draft import Base, Draft
from ghhc_dist.editor.pinning import with_pins
from ghhc_dist.editor.searching import Search
from ghhc_dist.errors import OptionError
from ghhc_dist.replanning.moments import moment_text
from ghhc_dist.runs.replan_record import record_of
from ghhc_dist.runs.result import Result
from instances.editing import EditablePlan

LONGEST_SECONDS = 3600
_PRICES_OF_A_RUNNING_WEEK = {"time_price": 1.0, "caregiver_price": 3.0, "stranger_price": 3.0}
"""Low enough for a saving to be worth a call."""


@dataclass
class Proposal:
    title: str
    search: Search
    _as_draft: Callable[[Result], Draft]

    @cached_property
    def draft(self) -> Draft:
        if self.search.is_running or self.search.result is None:
            raise OptionError("The search has no plan to show.")
        return self._as_draft(self.search.result)


def improvement(draft: Draft, plan: EditablePlan, ask: Ask) -> Proposal:
    """Around the pins, and if wished around the visits that were moved by hand."""
    title, held = "Improve the rest", draft
    if ask.flag("keep"):
        faulty = {visit.care_id for found in plan.violations() for visit in found.visits}
        cares = plan.problem.cares
        tasks = {
            (d, c) for d, c in draft.by_hand if plan.visits(c, d) and cares[c].id not in faulty
        }
        held = replace(draft, pins=with_pins(plan, tasks))
    options: dict[str, object] = {"time_limit": ask.number("seconds", 0.1, LONGEST_SECONDS)}
    record = record_of(draft.base.result)
    if record and record.moment:  # only a replanning leaves the past alone
        options |= {"moment": moment_text(record.moment), **_PRICES_OF_A_RUNNING_WEEK}
        search = Search("replan", lambda: [held.as_run()], options)
    else:
        options["continuity"] = draft.base.result.run["continuity"][0].as_py()
        if "changes" in ask:
            options["max_changes"] = ask.position("changes", 1_000_000)
        search = Search("improve", lambda: [(run := held.as_run()).instance, run], options)

    def as_draft(result: Result) -> Draft:
        return replace(draft, label=title, plan=Base(result).plan, taken=None)

    return Proposal(title, search, as_draft)


def cover(draft: Draft, plan: EditablePlan, ask: Ask) -> Proposal:
    is_patient = "patient" in ask
    people = plan.problem.patients if is_patient else plan.problem.caregivers
    person = people[ask.position("patient" if is_patient else "caregiver", len(people))]
    title = f"{'Without' if is_patient else 'Cover for'} {person.name or person.id}"
    options = {
        "absent": person.id,
        "moment": ask.text("from"),
        "until": ask.text("until"),
        "notice": ask.number("notice", 0, 1440) if "notice" in ask else None,
        "allow_extra_face": ask.flag("extraFace"),
    }

    def as_draft(result: Result) -> Draft:
        base = Base(result, secrets.token_hex(4))
        return Draft(title, base, base.plan, base.problem.pins, None, draft.by_hand)

    return Proposal(title, Search("replan", lambda: [draft.as_run()], options), as_draft)


SEARCHES = {"improve": improvement, "cover": cover}

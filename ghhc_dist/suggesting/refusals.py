"""Why an option leaves days out, or a care has no option."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from ghhc_dist.runs.schemas import Row
from ghhc_dist.suggesting.draft import Draft
from ghhc_dist.suggesting.options import face_limits
from ghhc_dist.suggesting.placing import placed, shortfall
from ghhc_dist.suggesting.wishes import Call, times_short
from instances.diagnosis.proofs import Proofs, why_closed
from instances.diagnosis.reasons import Explainer
from instances.diagnosis.wording import UNPROVEN, Reason, Why
from instances.model.problem import Problem
from instances.model.records import DAYS
from instances.rules.days import days_left_out, fixed_days, may_have

_OR_REPLAN = "ghhc replan may still find room, by handing other visits round."


class Refusals:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._faces_needed: dict[tuple[Call, ...], dict[int, int]] = {}
        self._explainers: dict[Draft, Explainer] = {}

    @cached_property
    def _proofs(self) -> Proofs:
        return Proofs(self.problem)

    def rows(
        self, base: Draft, draft: Draft, cares: Sequence[int], calls: Sequence[Call]
    ) -> Iterator[Row]:
        """For the days that these cares still lack in the draft."""
        for care in cares:
            for day, is_open in self._days_short(draft, care):
                if is_open:
                    why = (
                        self._proofs.why_impossible(care, day)
                        or self._for_want_of_faces(base, draft, care, calls)
                        or self._in_this_plan(draft, care, day)
                    )
                else:
                    reason, detail = why_closed(self.problem, care, day)
                    why = Why(reason, "Missed: " * (reason == Reason.MISSED) + detail)
                row = {"care_id": self.problem.cares[care].id, "day": DAYS[day]}
                yield row | {"reason": why.reason.value, "detail": why.detail}

    def _in_this_plan(self, draft: Draft, care: int, day: int) -> Why:
        if not may_have(self.problem, care, [day], draft.starts_of(care)):
            detail = "it does not go with the care's other days."
            return Why(Reason.TIMES_TAKEN, f"{detail} {_OR_REPLAN}")
        explainer = self._explainers.setdefault(draft, Explainer(self._proofs, draft))
        reason, detail = explainer.on_day(care, day)
        if reason == Reason.NOT_FOUND:
            detail = "no start was found that also suits the patient's other days and linked cares."
        return Why(reason, f"{detail} {_OR_REPLAN}" if reason in UNPROVEN else detail)

    def _days_short(self, draft: Draft, care: int) -> list[tuple[int, bool]]:
        """Each with whether it is still open. Of chosen days, open ones stand for the rest."""
        given, open_days = list(draft.starts_of(care)), draft.lacking_days(care)
        short = days_left_out(self.problem, care, given)
        if not self.problem.has_chosen_days(care):
            return [(day, day in open_days) for day in short]
        pinned = fixed_days(self.problem, care)
        open_days.sort(
            key=lambda d: (d not in pinned, not may_have(self.problem, care, [d], given))
        )
        ahead = open_days[: times_short(draft, care)]
        over = [d for d in self.problem.cares[care].days if d not in (*given, *open_days)]
        return sorted(
            [(d, True) for d in ahead] + [(d, False) for d in over[: len(short) - len(ahead)]]
        )

    def _for_want_of_faces(
        self, base: Draft, draft: Draft, care: int, calls: Sequence[Call]
    ) -> Why | None:
        patient = self.problem.cares[care].patient
        if (key := tuple(calls)) not in self._faces_needed:
            self._faces_needed[key] = self._least_faces(base, calls, shortfall(draft, calls))
        needed, limit = self._faces_needed[key].get(patient, 0), self.problem.face_limit(patient)
        if needed <= limit:
            return None
        name = self.problem.patients[patient].id
        detail = (
            f"the plan has room for more of it with {needed} different caregivers, and {name} may "
            f"see {limit}. Set their max_caregivers to {needed} and ask again."
        )
        return Why(Reason.CONTINUITY_FULL, detail)

    def _least_faces(self, base: Draft, calls: Sequence[Call], short: int) -> dict[int, int]:
        """The lowest limits found that serve as much as having none does, if that is more."""
        limits = face_limits(base, calls)
        free = placed(base, calls, {}, dict.fromkeys(limits, len(self.problem.caregivers)))[-1]
        if (least := shortfall(free, calls)) >= short:
            return {}
        most = {patient: len(free.faces_of(patient)) for patient in limits}
        for more in range(1, max(most[patient] - limits[patient] for patient in limits)):
            raised = {patient: limit + more for patient, limit in limits.items()}
            if shortfall(placed(base, calls, {}, raised, least)[-1], calls) <= least:
                return raised
        return most

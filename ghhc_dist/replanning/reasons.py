"""What replanning adds to the reasons for an unserved care: one more face, or less notice."""

from __future__ import annotations

import numpy as np

from instances.diagnosis.reasons import Explainer
from instances.diagnosis.wording import Reason, Why, staff_list, time_of_day
from instances.rules.lags import window_lag

_REMEDY = "Replan with --allow-extra-face, or raise the patient's max_caregivers."
_A_LONG_DRIVE = 60.0
"""Minutes. The notice is not what keeps out a care that may start so long after it."""


class ReplanExplainer(Explainer):
    def on_day(self, care: int, day: int) -> Why:
        why, past = (
            self._with_one_more_face(care, day, super().on_day(care, day)),
            self.problem.past,
        )
        if past and past.notice and why.reason == Reason.SHIFTS_FULL:
            told = past.moment.now(day)
            if window_lag(self.problem, (day, care)).most < told + _A_LONG_DRIVE:
                hint = f"Nobody sets off before {time_of_day(told)}: less --notice might help."
                return Why(why.reason, f"{why.detail} {hint}")
        return why

    def _with_one_more_face(self, care: int, day: int, why: Why) -> Why:
        problem, need, teams = self.problem, self.problem.cares[care], self.proofs.screen.teams
        assert problem.baseline
        seen, is_allowed = sorted(self.plan.faces(care)), problem.baseline.prices.extra_face
        if is_allowed is not None or len(seen) < problem.face_limit(need.patient):
            return why
        able = self.room.able(care, day)
        able = able[teams.take(able) == teams[seen[0]]]
        strangers = np.setdiff1d(able, seen)
        if not len(strangers) or len(able) - len(strangers) + 1 < need.caregivers:
            return why
        is_alone = all(day in self.served(c) for c in self.proofs.needed_with(care, day)[1:])
        if why.reason != Reason.CONTINUITY_FULL or not is_alone:
            return Why(why.reason, f"{why.detail} One more face might help: --allow-extra-face.")
        free = self.room.with_time(care, day, strangers)
        offer = (
            f"One more face would let it be served: {staff_list(problem, free)} could fit it in."
            if free and need.caregivers == 1
            else "Only one more face could serve it, if other visits make room."
        )
        detail = (
            f"the patient sees {staff_list(problem, seen)}, which is all that continuity allows, "
            f"and they cannot give it. {offer} {_REMEDY}"
        )
        return Why(Reason.NEEDS_EXTRA_FACE, detail)

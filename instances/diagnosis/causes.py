"""A plan's unserved cares in a few groups, each with the one setting that would help most."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from math import inf
from typing import Any, NamedTuple

from instances.diagnosis.faces import Faces
from instances.diagnosis.proofs import Proofs
from instances.diagnosis.wording import EVEN_THEN, LIMITS, Reason, counted, face_setting
from instances.model.problem import Problem

Row = Mapping[str, Any]
"""Of the `unserved` table: `day`, `care_id`, `reason` and `detail`."""

_REMEDIES = {
    "skills": "Add a caregiver with the skills, or ask for fewer.",
    "shifts": "Add shifts at those times.",
    "windows": "Widen their windows.",
    "days": "Write them on the day of the shift that covers them, as in Mon 26:00.",
    "capacity": "Use vehicles with more capacity.",
    "team": "Enlarge the patients' teams.",
    "break_latest": "Widen the break window, or move the cares.",
    "pins": "Change their pins.",
    "after": "Widen their windows, or the gaps between them.",
    **{limit.setting: limit.remedy for limit in LIMITS.values()},
    "unserved_cost": "Raise their unserved_cost to have them served.",
    "--time-limit": "Search for longer, with --time-limit.",
    "--start-from": "Add them to the plan, or let ghhc solve --start-from place them.",
    "--allow-extra-face": "Replan with --allow-extra-face.",
    "": "",
}
_OWN_GROUP = (Reason.OPTIONAL, Reason.NEEDS_EXTRA_FACE, Reason.NOT_IN_PLAN)
_FACES = "max_caregivers"
_FACES_TITLE = "continuity allows nobody else who could come"

# For each reason: its title, and the setting that helps unless the detail names a better one.
_CAUSES = {
    Reason.NOBODY_QUALIFIED: ("nobody may give them", "skills"),
    Reason.NOBODY_ON_DUTY: ("nobody who may give them works that day", "shifts"),
    Reason.TOO_FEW_CAREGIVERS: ("too few who may give them work that day", "shifts"),
    Reason.WINDOW_UNREACHABLE: ("no shift reaches their windows", "shifts"),
    Reason.TOO_LONG: ("they take longer than anyone may work", LIMITS["daily_limit"].setting),
    Reason.TOO_HEAVY: ("no vehicle carries their demand", "capacity"),
    Reason.CONTINUITY_FORBIDS: ("no one team has enough people", "team"),
    Reason.COVERS_BREAK: ("they leave no time for a break", "break_latest"),
    Reason.PIN_UNREACHABLE: ("their pins cannot be kept", "pins"),
    Reason.LINKED_IMPOSSIBLE: ("they cannot be served with the cares they are tied to", "windows"),
    Reason.TOO_SOON: ("the week before leaves them no room", "windows"),
    Reason.MISSED: ("their time was over when the week was replanned", ""),
    Reason.OPTIONAL: ("they are optional", "unserved_cost"),
    Reason.CONFLICT: ("another care excludes them", "windows"),
    Reason.TOO_FEW_FACES: (_FACES_TITLE, _FACES),
    Reason.CONTINUITY_FULL: ("nobody in the patient's team has the time", "team"),
    Reason.NEEDS_EXTRA_FACE: ("only a new face could come", "--allow-extra-face"),
    Reason.VEHICLES_FULL: ("the vehicles are full", "capacity"),
    Reason.SHIFTS_FULL: ("those who may give them have no time left", "shifts"),
    Reason.WORKING_LIMITS: ("a limit on working time is in the way", "shifts"),
    Reason.TIMES_TAKEN: ("their other days or the patient's other cares are in the way", "windows"),
    Reason.LINKED_UNSERVED: ("there is no room for them and the cares they are tied to", "windows"),
    Reason.NOT_FOUND: ("the search did not place them", "--time-limit"),
    Reason.NOT_IN_PLAN: ("the plan has no visit for them", "--start-from"),
}
_NAMED = {
    **{name: name for name in _REMEDIES if name.startswith(("max_", "min_"))},
    "write it as": "days",
    "its gap": "after",
    "their break": "break_latest",
    "no caregiver has": "skills",
    "on duty": "shifts",
    "change their days": "shifts",
}
"""Words of a detail, and the setting to which they point. A stored run has only its details."""


class Cause(NamedTuple):
    reason: str
    """The commonest among its rows."""
    title: str
    setting: str
    """The table, column, setting or flag to change. Empty where nothing helps."""
    remedy: str
    rows: tuple[Row, ...]

    @property
    def care_ids(self) -> list[str]:
        return list(dict.fromkeys(row["care_id"] for row in self.rows))

    @property
    def line(self) -> str:
        size = f"{counted(len(self.rows), 'care-day')} of {counted(len(self.care_ids), 'care')}"
        return f"{size}: {self.title}. {self.remedy}".strip()


def unserved_by_cause(problem: Problem, rows: Iterable[Row]) -> list[Cause]:
    """For one plan's rows. The largest cause comes first, and optional cares last."""
    groups = defaultdict(list)
    for row in rows:
        is_faces = _FACES in _first_cause(row) and row["reason"] not in _OWN_GROUP
        groups[Reason.TOO_FEW_FACES if is_faces else Reason(row["reason"])].append(row)
    causes = [_cause(problem, reason, own) for reason, own in groups.items()]
    return sorted(causes, key=lambda cause: (cause.reason == Reason.OPTIONAL, -len(cause.rows)))


def _cause(problem: Problem, reason: Reason, rows: list[Row]) -> Cause:
    title, setting = _CAUSES[reason]
    if reason == Reason.TOO_FEW_FACES:
        setting, remedy = _more_faces(problem, rows)
    else:
        if reason not in _OWN_GROUP:
            setting = _commonest(
                next(
                    (named for words, named in _NAMED.items() if words in _first_cause(row)),
                    setting,
                )
                for row in rows
            )
        remedy = _REMEDIES[setting]
    return Cause(_commonest(row["reason"] for row in rows), title, setting, remedy, tuple(rows))


def _more_faces(problem: Problem, rows: list[Row]) -> tuple[str, str]:
    patient_of = {care.id: care.patient for care in problem.cares}
    patients = [patient_of[row["care_id"]] for row in rows]
    setting = _commonest(face_setting(problem, patient) for patient in patients)
    own = {patient for patient in patients if face_setting(problem, patient) == setting}
    faces, ids = Faces(Proofs(problem)), {row["care_id"] for row in rows}
    proven = filter(None, map(faces.needed_beyond_limit, own))
    least = max(
        *(number for number in proven if number < inf),
        *(problem.face_limit(patient) + 1 for patient in own),
        *(care.caregivers for care in problem.cares if care.id in ids and care.patient in own),
    )
    return setting, f"Raise {setting} to {least} or more."


def _first_cause(row: Row) -> str:
    return str(row["detail"]).partition(EVEN_THEN)[0]


def _commonest(values: Iterable[str]) -> str:
    return Counter(values).most_common(1)[0][0]

"""The ruin sizes and scan widths of the search. The manual says how they were chosen."""

from __future__ import annotations

from operators.encoding.layout import DUTY
from operators.encoding.model import Model

_TINY = 30  # visits
_FEW_ROUTES = 8

_USUAL = {
    "removals": 8.0,
    "longest": 8.0,
    "week_removals": 6.0,
    "week_longest": 4.0,
    "care_share": 0.0,
    "face_share": 0.0,
    "face_guide": 0.0,
    "recruit_share": 0.0,
    "pattern_share": 0.9,
    "pattern_blink": 0.02,
    "day_guide": 0.0,
    "any_day_share": 0.0,
    "exchange_share": 0.25,
    "scatter_share": 0.0,
    "leap_share": 0.05,
    "insistent": False,
    "pool_share": 0.3,
    "split_share": 0.3,
    "anchor_share": 0.9,
    "hopeful_share": 0.1,
    "blink": 0.02,
    "scan_all": 32,
    "near_cares": 32,
    "joint_options": 12,
    "open_centres": 0.5,
    "hold_share": 0.3,
    "hold_on": 0.5,
    "hold_others": 0.2,
    "open_more": 0.4,
    "shuffle_share": 0.1,
    "along_route": 0.4,
    "change_pace": 0.0003,
    "change_stiffness": 1.5,
    "open_looks": 12,
    "neighbours": 32,
    "waste_draws": 6,
}
_WHEN_TINY = {"scatter_share": 0.3, "leap_share": 0.2, "blink": 0.1}
_WITH_SEVERAL_CALLS = {"week_removals": 3.0, "week_longest": 2.5}
"""A patient with several calls a day is a large ruin alone."""
_WITH_SEVERAL_CALLS_ALL_WEEK = {
    "week_share": 0.6,
    "week_heat": 3.0,
    "care_share": 0.9,
    "face_share": 0.3,
    "face_guide": 4.0,
    "exchange_share": 0.45,
    "scan_all": 16,
    "near_cares": 16,
    "joint_options": 6,
}
_AND_UNPAID_HOURS = {"week_share": 0.4, "week_heat": 5.0}
_WITH_ONE_FACE = {"recruit_share": 0.5}
_WITH_PATTERNS = {"day_guide": 1.0, "any_day_share": 0.7}
_WITH_PRICED_IDLENESS = {"removals": 5.0, "longest": 4.0, "exchange_share": 0.15, "options": 3}
"""Every visit taken out raises the idleness, so no step is given up early, and short ones pay."""


def tuning_for(model: Model) -> dict[str, float]:
    """Values for `layout.Tuning`, from the kind of problem and nothing else."""
    arrays, days = model.arrays, len(model.days)
    rules, patients = arrays["rules"][0], arrays["patients"]
    weekly = (patients["tracked"] & (patients["end_unit"] - patients["first_unit"] > 1)).any()
    mends = rules["holds"] or rules["guarded"] or rules["move_price"]  # faces are then not free
    tuning = _USUAL | {
        "week_share": 0.7 if weekly else 0.0,
        "unserved_recruit_share": 0.8 if weekly and not (rules["teams"] or mends) else 0.0,
        "week_heat": max(1.0, 0.8 * days),
        "night_share": 0.05 if (arrays["links"]["kind"] == DUTY).any() else 0.0,
        "idle_focus": 0.15 if len(arrays["routes"]) <= _FEW_ROUTES else 0.6,
        "options": 4 if rules["soft"] else 2,
    }
    if weekly and (arrays["lead_of"] >= 0).any(axis=0).sum() > 2 * len(patients):
        # Where everyone works all days and shifts, patients move well as a whole.
        takes_turns = days > 1 and (model.rounds is not None or rules["split"])
        tuning |= _WITH_SEVERAL_CALLS if takes_turns or days == 1 else {}
        tuning |= _WITH_SEVERAL_CALLS_ALL_WEEK if takes_turns else {}
        tuning |= _AND_UNPAID_HOURS if takes_turns and not rules["timed"] else {}
    if weekly and patients["limit"].max() == 1 and tuning["unserved_recruit_share"]:
        tuning |= _WITH_ONE_FACE
    if arrays["units"]["patterned"].any():
        tuning |= _WITH_PATTERNS
    if rules["idle_price"]:
        tuning |= _WITH_PRICED_IDLENESS
    return tuning | (_WHEN_TINY if model.visit_count < _TINY else {})

"""The ruin sizes and scan widths of the search. docs/search.md says how they were chosen."""

from __future__ import annotations

from operators.encoding.layout import DUTY
from operators.encoding.model import Model

_TINY = 30  # visits


def tuning_for(model: Model) -> dict[str, float]:
    """Values for `layout.Tuning.dtype`, from the kind of problem and nothing else."""
    rules = model.arrays["rules"][0]
    patients = model.arrays["patients"]
    weekly = (patients["tracked"] & (patients["end_unit"] - patients["first_unit"] > 1)).any()
    cares = (model.arrays["lead_of"] >= 0).any(axis=0).sum()
    several_calls = cares > 2 * len(patients)
    return {
        "removals": 8.0,
        "longest": 8.0,
        "week_removals": 3.0 if several_calls else 6.0,
        "week_longest": 2.5 if several_calls else 4.0,
        "week_share": 0.7 if weekly else 0.0,
        "week_heat": max(1.0, 0.8 * len(model.days)),
        "exchange_share": 0.25,
        "insistent": False,
        "pool_share": 0.3,
        "split_share": 0.3,
        "anchor_share": 0.9,
        "blink": 0.1 if model.visit_count < _TINY else 0.02,
        "hopeful_share": 0.3 if rules["timed"] else 0.1,
        "leap_share": 0.2 if model.visit_count < 100 else 0.05,
        "care_share": 0.9 if several_calls and len(model.days) > 1 else 0.0,
        "face_share": 0.0,
        "scatter_share": 0.3 if model.visit_count < _TINY else 0.0,
        "night_share": 0.05 if (model.arrays["links"]["kind"] == DUTY).any() else 0.0,
        "face_guide": 0.0,
        "idle_focus": 0.5,
        "scan_all": 32,
        "near_cares": 32,
        "options": 4 if rules["soft"] else 2,
        "joint_options": 12,
    }

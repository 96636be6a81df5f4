"""What each setting of a sweep comes to, over its seeds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from math import sqrt
from statistics import fmean, stdev

import pyarrow as pa
from scipy.special import stdtrit

from ghhc_dist.runs.schemas import Row

_TEXT, _WHOLE, _REAL = pa.string(), pa.int64(), pa.float64()
JOB = {"job": _TEXT, "instance": _TEXT, "source": _TEXT, "seed": _WHOLE, "setting": _TEXT}
OUTCOMES = JOB | {"status": _TEXT, "unserved": _WHOLE, "error": _TEXT}
OUTCOMES |= {"cost": _REAL, "co2_kg": _REAL}
"""The columns of a job's outcome. Those of the factors come after them."""
FIGURES = ("cost", "co2_kg", "unserved")
CONFIDENCE = 0.95
_SETTING = ("instance", "source", "setting")


def figures_of(front: pa.Table) -> Row:
    """Of the recommended plan. Optional care that is left out does not count."""
    (plan,) = front.filter(front["recommended"]).to_pylist()
    unserved = plan["unserved"] - (plan.get("unserved_optional") or 0)
    return {"cost": plan["cost"], "co2_kg": plan["co2_kg"], "unserved": unserved}


def summary_of(outcomes: pa.Table) -> pa.Table:
    """A row for each instance and setting: each figure's mean, and half its interval's width."""
    factors = outcomes.column_names[len(OUTCOMES) :]
    groups: dict[tuple[str, ...], dict[str, Row]] = defaultdict(dict)
    for job in outcomes.to_pylist():
        if job["cost"] is not None:
            groups[tuple(job[name] for name in _SETTING)][job["job"]] = job
    rows = []
    for jobs in (list(group.values()) for group in groups.values()):
        rows.append(jobs[0] | {"seeds": len(jobs)})
        for figure in FIGURES:
            values = [job[figure] for job in jobs]
            rows[-1] |= {figure: fmean(values), f"{figure}_margin": _margin(values)}
    rows.sort(key=lambda row: [_sortable(row[name]) for name in ("instance", "source", *factors)])
    fields = [outcomes.field(name) for name in (*_SETTING, *factors)] + [("seeds", pa.int64())]
    fields += [(figure + part, pa.float64()) for figure in FIGURES for part in ("", "_margin")]
    return pa.Table.from_pylist(rows, pa.schema(fields))


def _sortable(level: object) -> tuple[bool, object]:
    return level is None, level


def _margin(values: Sequence[float]) -> float | None:
    """By Student's t. One seed has none."""
    if len(values) < 2:
        return None
    return float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * stdev(values) / sqrt(len(values)))

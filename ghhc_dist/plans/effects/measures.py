"""The figures of a whole plan, before and after, and which way each has gone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from ghhc_dist.checker import violations
from ghhc_dist.plans.effects.people import CaregiverEffect, WorkingWeek
from ghhc_dist.runs.rows import figures
from ghhc_dist.runs.schemas import Row
from ghhc_dist.simulation import defaults
from ghhc_dist.simulation.summing import punctuality
from ghhc_dist.simulation.week import Chance
from instances.diagnosis.cautions import cautions
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.rules.score import score

_MOST_DRAWS = 4_000_000
"""Samples times visits. A larger week is simulated with fewer samples than `simulate` takes."""
_FEWEST_SAMPLES = 50


@dataclass(frozen=True)
class Measure:
    key: str
    label: str
    before: float
    after: float
    """In the unit that the label names."""
    digits: int
    verdict: Literal["better", "worse", ""]
    """Empty where the two look the same, or neither way is better for everybody."""

    def shown(self, value: float) -> str:
        return f"{value:,.{self.digits}f}"

    @property
    def change(self) -> str:
        """In percent, for an amount. A count or a share speaks for itself."""
        if not (self.digits and round(self.before, self.digits)) or self.key.endswith("_share"):
            return ""
        return f"{round(self.after / self.before - 1, 3) + 0.0:+.1%}"


class _Kind(NamedTuple):
    label: str
    digits: int = 0
    unit: float = 1.0
    better: int = -1
    """The sign of a change for the better."""


_KINDS = {
    "money": _Kind("money", 2),
    "penalties": _Kind("penalties", 2),
    "paid_minutes": _Kind("paid hours", 1, 60, 0),
    "waiting_minutes": _Kind("waiting hours", 1, 60),
    "unpaid_waiting_minutes": _Kind("unpaid waiting hours", 1, 60),
    "commute_minutes": _Kind("commuting hours", 1, 60),
    "unpaid_commute_minutes": _Kind("unpaid commuting hours", 1, 60),
    "distance_km": _Kind("km", 1),
    "co2_kg": _Kind("CO2 kg", 1),
    "days_off": _Kind("days off", better=1),
    "split_days": _Kind("split days"),
    "short_shifts": _Kind("shifts under 2 hours"),
    "long_day": _Kind("days over 13 hours"),
    "short_rest": _Kind("rests under 11 hours"),
    "mean_caregivers_per_patient": _Kind("faces a patient", 2),
    "mean_time_spread": _Kind("minutes a care's time varies"),
    "lateness_minutes": _Kind("minutes late"),
    "on_time_share": _Kind("% on time, simulated", 1, 0.01, 1),
    "in_window_share": _Kind("% in window, simulated", 1, 0.01, 1),
    "unserved": _Kind("care-days not served"),
    "breaches": _Kind("rules broken"),
}
"""Those that are 0 both before and after are left out, but for the first."""


def measures(
    problem: Problem, plans: tuple[Plan, Plan], staff: Sequence[CaregiverEffect], simulated: bool
) -> list[Measure]:
    weeks = [one.before for one in staff], [one.after for one in staff]
    old, new = (
        _figures(problem, plan) | _sums(own) | (_punctuality(problem, plan) if simulated else {})
        for plan, own in zip(plans, weeks, strict=True)
    )
    return between(problem, old, new)


def between(problem: Problem, old: Row, new: Row) -> list[Measure]:
    """For two plans' figures, as far as they are given."""
    kinds = _KINDS | ({} if problem.has_prices else {"money": _Kind("cost in km", 1)})
    if all(row.get("commute_minutes") == row.get("unpaid_commute_minutes") for row in (old, new)):
        del kinds["commute_minutes"]
    found = (_measure(key, kind, old.get(key, 0), new.get(key, 0)) for key, kind in kinds.items())
    return [
        measure
        for measure in found
        if measure.key == "money" or round(max(measure.before, measure.after), measure.digits)
    ]


def _measure(key: str, kind: _Kind, old: float, new: float) -> Measure:
    before, after = old / kind.unit, new / kind.unit
    gain = kind.better * (round(after, kind.digits) - round(before, kind.digits))
    verdict: Literal["better", "worse", ""] = "better" if gain > 0 else "worse" if gain else ""
    return Measure(key, kind.label, before, after, kind.digits, verdict)


@lru_cache(maxsize=4)
def _figures(problem: Problem, plan: Plan) -> Row:
    """Cached, since one starting plan is set beside many others."""
    faults = Counter(caution.kind for caution in cautions(problem, plan))
    return figures(score(problem, plan)) | faults | {"breaches": len(violations(problem, plan))}


def _sums(weeks: Sequence[WorkingWeek]) -> Row:
    keys = ["split_days", "short_shifts", "unpaid_waiting_minutes"]
    keys += ["commute_minutes", "unpaid_commute_minutes"]
    sums = {key: sum(getattr(week, key) for week in weeks) for key in keys}
    return sums | {"days_off": sum(len(week.days_off) for week in weeks)}


@lru_cache(maxsize=4)
def _punctuality(problem: Problem, plan: Plan) -> Row:
    visits = sum(problem.times_due(i) * care.caregivers for i, care in enumerate(problem.cares))
    samples = max(_FEWEST_SAMPLES, min(defaults.SAMPLES, _MOST_DRAWS // max(1, visits)))
    chance = Chance(samples, 0, defaults.TRAVEL_SPREAD, defaults.SERVICE_SPREAD)
    return punctuality(problem, plan, chance, defaults.GRACE_MINUTES)[0]

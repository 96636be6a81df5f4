"""Where a week is nearly one day over and over, that day can be planned alone and then copied.

A step on one day costs a fraction of a step that moves a patient's week, and needs luck on one
day only.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from operators.encoding.layout import NOWHERE, Genome
from operators.encoding.model import Model, Rounds

_RECURRING = 0.9
_FEWEST_VISITS = 250


def template_day(model: Model) -> int | None:
    """The fullest day, if it stands for the week: nearly the same cares, and the same staff."""
    arrays, days, count = model.arrays, len(model.days), model.visit_count
    if model.rounds or arrays["rules"]["split"][0] or len(arrays["choices"]):
        return None
    if days < 2 or count < _FEWEST_VISITS or model.first_genome is not None:
        return None
    visits = arrays["visits"][:count]
    day = int(np.argmax(np.bincount(visits["day"], visits["duration"] + 1)))
    size = arrays["day_spans"][day + 1] - arrays["day_spans"][day]
    recurring = (arrays["lead_of"][day, visits["care"]] != NOWHERE).sum()
    usable = arrays["routes"]["usable"].reshape(-1, days)
    rules = arrays["rules"][0]
    same_staff = (
        (usable == usable[:, :1]).all() and not rules["weekly_limits"] and not rules["breaks"]
    )
    return day if same_staff and recurring >= _RECURRING * max(count, days * size) else None


def only_day(model: Model, genome: Genome, day: int) -> Genome:
    """The plan with its other days empty."""
    heads = model.arrays["routes"]["head"][day :: len(model.days)]
    kept = np.r_[np.arange(*model.arrays["day_spans"][day : day + 2]), heads, heads + 1]
    result = model.empty_genome()
    result[kept] = genome[kept]
    return result


def is_one_day(model: Model, genome: Genome, day: int | None) -> bool:
    """Whether it is a plan of the rounds' typical day, or has only the template day."""
    if day is None:
        return len(genome) != len(model.arrays["nodes"])
    first, end = model.arrays["day_spans"][day : day + 2]
    following = genome["next"][: model.visit_count]
    return bool((following[:first] == NOWHERE).all() and (following[end:] == NOWHERE).all())


def copied_to_other_days(model: Model, genome: Genome, day: int) -> Genome:
    """Every day's routes as that day's, less the cares that are not due. It may break a rule."""
    days = len(model.days)
    routes = np.arange(len(model.duties)).reshape(-1, days)
    cares = np.arange(len(model.care_ids))
    return _copied(model, model, genome, model.stops_of(genome)[day::days], cares, routes)


def week_of_rounds(model: Model, rounds: Rounds, genome: Genome) -> Genome:
    """Each route of the typical day, on every day, with whoever of its crew works then."""
    stops = rounds.model.stops_of(genome)
    return _copied(model, rounds.model, genome, stops, rounds.cares, rounds.routes)


def _copied(
    model: Model,
    source: Model,
    genome: Genome,
    stops: list[NDArray[np.int64]],
    cares: NDArray[np.int64],
    routes: NDArray[np.int64],
) -> Genome:
    guide, heads = model.empty_genome(), model.arrays["routes"]["head"][routes].tolist()
    for own, week in zip(stops, heads, strict=True):
        visits = source.arrays["visits"][own]
        for leads, head in zip(
            model.arrays["lead_of"][:, cares[visits["care"]]], week, strict=True
        ):
            due = leads != NOWHERE
            twins = (leads + own - visits["lead"])[due]
            guide["start"][twins] = genome["start"][own[due]]
            guide["next"][np.append(head, twins)] = np.append(twins, head + 1)
    return guide

"""Cuts a plan into parts that can be improved at the same time and then put together again.

A part is a group of neighbouring packages, and is free to move the units on its routes among them.
What reaches across a seam is shared out, so that no part can disturb another: the slack of each
link, and each patient's faces. A *cohort* is visits that links or continuity tie together. Only a
part that has a whole cohort may serve more of it, or choose its days.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from operators.encoding.layout import NOWHERE, RIVAL, Genome
from operators.encoding.model import Model

_NEIGHBOURS = 6
_TIE_WEIGHT = 10  # of two visits of one cohort, against two visits that are merely close
_SMOOTHINGS = 24  # with many more, every cut would be the same
_SAMPLE = 20_000  # visits that are enough to tell which packages are neighbours


class Part(NamedTuple):
    routes: NDArray[np.bool_]
    free: NDArray[np.bool_]
    """For each visit."""
    nodes: NDArray[np.bool_]
    """The genes that this part decides."""
    of_visit: NDArray[np.int64]
    """The part that each visit's route is in, or NOWHERE."""
    hosts: NDArray[np.bool_]
    """For each patient, whether this part may use the faces that they have to spare."""


def cut(model: Model, genome: Genome, count: int, index: int, seed: list[int]) -> Part:
    """One of `count` disjoint parts. The same seed gives the same cut on every machine."""
    packages = model.packages_of(genome)
    served = packages != NOWHERE
    part_of_package = _group_packages(model, packages, count, np.random.default_rng(seed))
    part_of_visit = np.where(served, part_of_package[packages], NOWHERE)

    cohorts = model.cohorts
    lowest, highest = np.full(len(cohorts), count), np.full(len(cohorts), NOWHERE)
    np.minimum.at(lowest, cohorts[served], part_of_visit[served])
    np.maximum.at(highest, cohorts[served], part_of_visit[served])
    homeless = np.flatnonzero(highest[cohorts] == NOWHERE)
    around = _near_visits(model, homeless, model.arrays["near"].shape[1])
    nearby = np.where(around != NOWHERE, part_of_visit[around], NOWHERE)
    nearest = nearby[np.arange(len(homeless)), np.argmax(nearby != NOWHERE, axis=1)]
    lowest[cohorts[homeless]] = highest[cohorts[homeless]] = np.maximum(nearest, 0)

    free = (lowest[cohorts] == index) & (highest[cohorts] == index)
    units = model.arrays["units"]
    all_here = np.logical_and.reduceat(part_of_visit == index, units["first"])
    free |= np.repeat(all_here & ~units["chained"], units["end"] - units["first"])
    routes = part_of_package[model.arrays["routes"]["package"]] == index
    nodes = np.append(free | (part_of_visit == index), np.repeat(routes, 2))
    hosts = np.full(len(model.arrays["patients"]), index)
    in_turn = np.random.default_rng(seed).permutation(np.flatnonzero(served))
    hosts[model.arrays["visits"]["patient"][in_turn]] = part_of_visit[in_turn]
    return Part(routes, free, nodes, part_of_visit, hosts == index)


def seam_limits(
    model: Model, part: Part, starts: NDArray[np.float64], ranks: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The earliest and latest start of each visit that keep every link between parts.

    `starts` keep all rules, and are the same in every part.
    """
    count, nodes = model.visit_count, model.arrays["nodes"][: model.visit_count]
    one = np.repeat(np.arange(count), nodes["end_link"] - nodes["first_link"])
    links = model.arrays["links"][: len(one)]
    other, sides = links["other"], (part.of_visit[one], part.of_visit[links["other"]])
    binds = (sides[0] != sides[1]) & (np.minimum(*sides) != NOWHERE) & (links["ahead"] > -np.inf)
    binds &= (links["kind"] != RIVAL) | (ranks[one] <= ranks[other])
    one, other = one[binds], other[binds]
    half = np.maximum(starts[other] - starts[one] - links["ahead"][binds], 0) / 2
    lows, highs = np.full(count, -np.inf), np.full(count, np.inf)
    np.minimum.at(highs, one, starts[one] + half)
    np.maximum.at(lows, other, starts[other] - half)
    return lows, highs


def _near_visits(model: Model, visits: NDArray[np.int64], count: int) -> NDArray[np.int32]:
    records = model.arrays["visits"][visits]
    near: NDArray[np.int32] = model.arrays["lead_of"][
        records["day"][:, None], model.arrays["near"][records["care"], :count]
    ]
    return near


def _group_packages(
    model: Model, packages: NDArray[np.int64], count: int, rng: np.random.Generator
) -> NDArray[np.int64]:
    """Halve the groups again and again, each time where few ties are cut."""
    _, group_of = np.unique(model.arrays["packages"]["team_first"], return_inverse=True)
    if group_of.max() + 1 < 4 * count:  # too few teams to keep each of them whole
        group_of = np.arange(len(group_of))
    groups = np.where(packages != NOWHERE, group_of[packages], NOWHERE)
    ties = _ties(model, groups, int(group_of.max()) + 1, rng)
    sizes = np.bincount(groups[groups != NOWHERE], minlength=len(ties))

    parts = rng.integers(count, size=len(ties))  # for the idle ones
    waiting = [(np.flatnonzero(sizes), 0, count)]
    while waiting:
        members, first, end = waiting.pop()
        if end - first == 1 or len(members) < 2:
            parts[members] = first
            continue
        members = members[_in_a_row(ties[np.ix_(members, members)], rng)]
        middle, reached = (first + end) // 2, np.cumsum(sizes[members])
        wanted = reached[-1] * (middle - first) // (end - first)
        seam = 1 + int(np.argmin(np.abs(reached[:-1] - wanted)))
        waiting += [(members[:seam], first, middle), (members[seam:], middle, end)]
    return parts[group_of]


def _in_a_row(ties: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.int64]:
    """An order that keeps tied groups close: each takes the mean of its neighbours' random places.

    Whole numbers give the same order on every processor.
    """
    places, pull = rng.integers(2**30, size=len(ties)), ties.sum(axis=1) + 1
    sparse = csr_array(ties)
    for _ in range(_SMOOTHINGS):
        places = (sparse @ places + pull * places) // (2 * pull - 1)
    return np.argsort(places, kind="stable")


def _ties(
    model: Model, groups: NDArray[np.int64], count: int, rng: np.random.Generator
) -> NDArray[np.int64]:
    visits = rng.permutation(np.flatnonzero(groups != NOWHERE))[:_SAMPLE]
    a_member = np.zeros(len(groups), np.int64)
    a_member[model.cohorts[visits]] = visits
    others = np.column_stack(
        [a_member[model.cohorts[visits]], _near_visits(model, visits, _NEIGHBOURS + 1)[:, 1:]]
    )
    known = (others != NOWHERE) & (groups[others] != NOWHERE)
    pairs = groups[visits][:, None] * count + groups[others]
    ties = np.bincount(pairs[known], minlength=count**2)
    ties += (_TIE_WEIGHT - 1) * np.bincount(pairs[known[:, 0], 0], minlength=count**2)
    ties = ties.reshape(count, count)
    np.fill_diagonal(ties, 0)
    return ties + ties.T

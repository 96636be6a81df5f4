"""Genomes in a form that outlives the order in which a model happens to number its nodes.

Each node has a name made of ids, so stored plans still open when the rows of the instance are
reordered, or when a later release lays out its model differently.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from operators.encoding.layout import GENE, NO_BREAK, Genome
from operators.encoding.model import Model


def _node_names(model: Model) -> list[tuple[str, str, int, int]]:
    visits = model.arrays["visits"][: model.visit_count]
    copies = np.arange(len(visits)) - visits["lead"]
    tasks = zip(visits["care"].tolist(), visits["day"].tolist(), copies.tolist(), strict=True)
    names = [("care", model.care_ids[care], model.days[day], copy) for care, day, copy in tasks]
    for day, caregiver, shift in model.duties:
        names += [("route", model.caregiver_ids[caregiver], day, 2 * shift + end) for end in (0, 1)]
    return names


def to_portable(model: Model, genomes: Sequence[Genome]) -> dict[str, NDArray[Any]]:
    genes = np.array(genomes, GENE).reshape(len(genomes), len(model.arrays["nodes"]))
    names = np.frombuffer(json.dumps(_node_names(model)).encode(), np.uint8)
    return {"nodes": names} | {name: genes[name].copy() for name in GENE.names or ()}


def _passing_over(
    following: NDArray[Any], dropped: NDArray[np.int64], tails: NDArray[np.bool_]
) -> NDArray[Any]:
    following = np.where(tails & np.isin(following, dropped), NO_BREAK, following)
    for v in dropped[following[dropped] >= 0]:
        following[following == v] = following[v]
    return following


def from_portable(model: Model, arrays: Mapping[str, NDArray[Any]]) -> list[Genome]:
    """Visits that the model has proven impossible are dropped, which may break a rule."""
    index_of = {name: index for index, name in enumerate(_node_names(model))}
    stored = json.loads(arrays["nodes"].tobytes())
    moved = np.array([index_of.get(tuple(name), -1) for name in stored], dtype=np.int64)
    tails = np.array([kind == "route" and end % 2 == 1 for kind, _, _, end in stored])
    known, genomes = moved >= 0, []
    for index, following in enumerate(arrays["next"]):
        following = _passing_over(following, np.flatnonzero(~known), tails)
        genome = model.empty_genome()
        renumbered = np.where(following >= 0, moved[np.maximum(following, 0)], following)
        genome["next"][moved[known]] = renumbered[known]
        for name in arrays.keys() & {"start", "quiet", "is_open"}:  # format 3 brought the last
            genome[name][moved[known]] = arrays[name][index][known]
        genomes.append(genome)
    return genomes

"""Operators that a user wrote, as the islands see them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from numpy.random import Generator

    from instances.model.plan import Plan
    from instances.model.problem import Problem
    from islands.nsga2.variants import Variant

OWN_FAULT = "ghhc: this was raised in your own"
"""It begins the note by which a user's exception is told from ours."""


def is_own_fault(error: BaseException) -> bool:
    """From another node, the note comes as part of the text."""
    return any(OWN_FAULT in text for text in (str(error), *getattr(error, "__notes__", ())))


class Edit(NamedTuple):
    name: str
    apply: Callable[[Problem, Sequence[Plan], Generator], Plan]
    """From the parents to a plan that may break rules."""


@dataclass(frozen=True)
class OwnOperators:
    problem: Problem
    variants: Mapping[str, Variant]
    local_searches: Mapping[str, Edit]
    """By variant."""
    mutation: Edit | None
    crossover: Edit | None
    topology: Callable[[int, int], Sequence[int]] | None

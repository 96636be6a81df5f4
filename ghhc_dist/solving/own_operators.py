"""Users' own functions as the operators that islands call."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from typing import Any

from numpy.random import Generator

from ghhc_dist.errors import OptionError
from ghhc_dist.plans.editable import EditablePlan, editable, routes_of
from ghhc_dist.solving.options import Options
from ghhc_dist.solving.own_functions import Own, name_of
from instances.model.plan import Plan
from instances.model.problem import Problem
from instances.timing import timed
from islands.nsga2.own import OWN_FAULT, Edit, OwnOperators
from islands.nsga2.variants import Variant
from islands.settings import SearchSettings


def with_own_operators(
    settings: SearchSettings, options: Options, problem: Problem
) -> SearchSettings:
    if not options.own:
        return settings
    variants = {own.thing.name: own for own in options.variants if isinstance(own, Own)}
    topology = partial(_sources, options.topology) if options.topology else None
    for island in range(settings.islands) if topology else ():
        _sources(options.topology, island, settings.islands)
    operators = OwnOperators(
        problem,
        variants={
            name: Variant(own.thing.share, own.thing.period, own.thing.best_ranked)
            for name, own in variants.items()
        },
        local_searches={
            name: edit for name, own in variants.items() if (edit := _edit("improve", own))
        },
        mutation=_edit("mutation", options.mutation),
        crossover=_edit("crossover", options.crossover),
        topology=topology,
    )
    return replace(settings, own=operators)


@dataclass(frozen=True)
class _Call:
    role: str
    own: Own

    @property
    def function(self) -> Any:
        return self.own.thing.improve if self.role == "improve" else self.own.thing

    def __call__(self, problem: Problem, parents: Sequence[Plan], rng: Generator) -> Plan:
        """The search keeps every start as early as can be, which would price needless waits."""
        plans = [editable(problem, timed(problem, plan)) for plan in parents]
        try:
            result = self.function(*plans, rng)
            if not isinstance(result, EditablePlan | None):
                raise TypeError(f"it must return a plan or nothing, and returned {result!r}")
        except Exception as error:
            error.add_note(
                f"{OWN_FAULT} {self.role} function, {name_of(self.function, self.role)}."
            )
            raise
        return routes_of(result or plans[0])


def _edit(role: str, own: object) -> Edit | None:
    if not isinstance(own, Own) or (call := _Call(role, own)).function is None:
        return None
    return Edit(name_of(call.function, role), call)


def _sources(topology: Any, island: int, count: int) -> list[int]:
    given = topology.thing(island, count)
    sources: list[Any] = list(given) if isinstance(given, Iterable) else [None]
    if not all(isinstance(one, Integral) and 0 <= int(one) < count for one in sources):
        raise OptionError(
            f"topology must return islands from 0 to {count - 1}, and for island {island} it "
            f"returned {given!r}"
        )
    return [source for source in dict.fromkeys(map(int, sources)) if source != island]

"""All that a search remembers, and its form as plain arrays for a checkpoint."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from islands.messages import ChainState, Event, HistoryRow, IslandState
from islands.nsga2.archive import Tally
from islands.nsga2.individual import Individual, Origin
from operators.encoding.layout import Genome, Scores
from operators.encoding.model import Model
from operators.encoding.portable import from_portable, to_portable

RULES = 2
"""Raised when the search gains a rule that the plans of a stored search may break."""
_DAY = "typical_day_"


@dataclass
class Memory:
    states: list[IslandState]
    front: list[Individual] = field(default_factory=list)
    history: list[HistoryRow] = field(default_factory=list)
    epoch: int = 0
    reference: list[float] | None = None
    """The point against which the history's hypervolumes are measured."""
    rules: int = RULES
    tallies: dict[tuple[int, str], Tally] = field(default_factory=dict)
    """By island and operator."""
    trace: list[Event] | None = field(default_factory=list)
    """None if the search began in a release that kept none."""
    cores: int | None = None
    runners_up: list[Individual] = field(default_factory=list)


def freeze(memory: Memory, model: Model) -> dict[str, NDArray[Any]]:
    """Each plan is stored once, and the rest, as JSON, refers to plans by number."""
    numbers: dict[Scores, int] = {}
    plans: list[Individual] = []

    def number(one: Individual) -> int:
        index = numbers.get(one.scores)
        if index is None or not _same(plans[index], one):
            index = numbers[one.scores] = len(plans)
            plans.append(one)
        return index

    def island(state: IslandState) -> dict[str, Any]:
        chain = state.chain
        return {
            "population": [number(one) for one in state.population],
            "chain": chain and [number(chain.current), number(chain.best), chain.fair_price],
            "rivals": [number(one) for one in chain.rivals] if chain else [],
            "generation": state.generation,
            "credit": state.credit,
        }

    text = {
        "islands": [island(state) for state in memory.states],
        "front": [number(one) for one in memory.front],
        "runners_up": [number(one) for one in memory.runners_up],
        "history": [row._asdict() for row in memory.history],
        "round": memory.epoch,
        "rules": memory.rules,
        "reference": memory.reference,
        "tallies": list(memory.tallies.items()),
        "trace": memory.trace,
        "cores": memory.cores,
    }
    text["plans"] = [one.scores._asdict() | one.origin._asdict() for one in plans]
    is_week = text["weeks"] = [len(one.genome) == len(model.arrays["nodes"]) for one in plans]
    arrays = to_portable(model, [one.genome for one in compress(plans, is_week)])
    if model.rounds:
        days = [one.genome for one, week in zip(plans, is_week, strict=True) if not week]
        arrays |= {_DAY + name: a for name, a in to_portable(model.rounds.model, days).items()}
    return arrays | {"search": np.frombuffer(json.dumps(text).encode(), np.uint8)}


def _same(one: Individual, other: Individual) -> bool:
    return one.origin == other.origin and np.array_equal(one.genome, other.genome)


def _typical_days(arrays: Mapping[str, NDArray[Any]], model: Model) -> list[Genome]:
    stored = {name.removeprefix(_DAY): a for name, a in arrays.items() if name.startswith(_DAY)}
    return from_portable(model.rounds.model, stored) if stored and model.rounds else []


def _scores(plan: Mapping[str, Any]) -> Scores:
    """Until format 3 the axes were always cost and CO2."""
    stored = {"first": plan["cost"], "second": plan["co2"], **plan}
    return Scores(*(stored[name] for name in Scores._fields))


def thaw(arrays: Mapping[str, NDArray[Any]], model: Model) -> Memory:
    text = json.loads(arrays["search"].tobytes())
    weeks, days = iter(from_portable(model, arrays)), iter(_typical_days(arrays, model))
    is_week = text.get("weeks", [True] * len(text["plans"]))
    genomes = [next(weeks if week else days) for week in is_week]
    plans = [
        Individual(genome, _scores(plan), Origin(*map(plan.get, Origin._fields)))
        for genome, plan in zip(genomes, text["plans"], strict=True)
    ]

    def island(entry: dict[str, Any]) -> IslandState:
        chain, rivals = entry["chain"], tuple(plans[index] for index in entry.get("rivals", ()))
        # Selection tells members apart by identity, so equal ones are objects of their own.
        return IslandState(
            tuple(replace(plans[index]) for index in entry["population"]),
            chain and ChainState(plans[chain[0]], plans[chain[1]], chain[2], rivals),
            entry["generation"],
            entry.get("credit", 0.0),
        )

    return Memory(
        states=[island(entry) for entry in text["islands"]],
        front=[plans[index] for index in text["front"]],
        runners_up=[plans[index] for index in text.get("runners_up", ())],
        history=[HistoryRow(**row) for row in text["history"]],
        epoch=text["round"],
        rules=text.get("rules", 1),
        reference=text["reference"],
        tallies={tuple(key): Tally(*tally) for key, tally in text.get("tallies", ())},
        trace=None if text.get("trace") is None else [Event(*event) for event in text["trace"]],
        cores=text.get("cores"),
    )

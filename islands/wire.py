"""Orders and reports as bytes, between the driver and one island's actor.

A population changes little in an epoch. So each end remembers the plans of the last two messages,
and a plan that the other end has travels as a number.
"""

from __future__ import annotations

import io
import pickle
from typing import Any

import numpy as np

from islands.nsga2.individual import Individual, Origin
from operators.encoding.layout import GENE, Scores


class Wire:
    """Both ends must see the same messages in the same order. A new actor needs a new wire."""

    def __init__(self) -> None:
        self._count = 0
        self._older: dict[int, Individual] = {}
        self._newer: dict[int, Individual] = {}

    def write(self, message: Any) -> bytes:
        numbers = {id(plan): number for number, plan in self._next_message().items()}

        def reference(thing: Any) -> Any:
            if type(thing) is not Individual:
                return None
            is_known = id(thing) in numbers
            number = numbers.setdefault(id(thing), self._count)
            self._newer[number] = thing
            if is_known:
                return number
            self._count += 1
            return thing.genome.tobytes(), tuple(thing.scores), tuple(thing.origin)

        stream = io.BytesIO()
        pickler = pickle.Pickler(stream, pickle.HIGHEST_PROTOCOL)
        pickler.persistent_id = reference  # type: ignore[method-assign,assignment]
        pickler.dump(message)
        return stream.getvalue()

    def read(self, data: bytes) -> Any:
        known = self._next_message()

        def plan(reference: Any) -> Individual:
            number = reference
            if isinstance(reference, tuple):
                genes, scores, origin = reference
                number, self._count = self._count, self._count + 1
                genome = np.frombuffer(genes, GENE)
                known[number] = Individual(genome, Scores(*scores), Origin(*origin))
            self._newer[number] = known[number]
            return known[number]

        unpickler = pickle.Unpickler(io.BytesIO(data))
        unpickler.persistent_load = plan  # type: ignore[method-assign,assignment]
        return unpickler.load()

    def _next_message(self) -> dict[int, Individual]:
        """The plans that it may refer to."""
        known = self._older | self._newer
        self._older, self._newer = self._newer, {}
        return known

"""Builds a first plan, patient by patient."""

import numpy as np
from numpy.typing import NDArray

from operators.encoding.week import Week
from operators.genetic.repair import add_patient, clear_pending
from operators.runtime.compiling import entry

_STRETCH = 16  # patients
_SCARCE = 0.2  # of the caregivers who can give the commonest care


def construction_order(w: Week, rng: np.random.Generator) -> NDArray[np.int64]:
    """Higher priorities first, then patients whom few can serve, then district by district.

    That way routes fill up close to home. Within a stretch of neighbours the order is random.
    """
    visits, count = w.visits[: w.rules.visits], len(w.patients)
    weight, place = np.zeros(count), np.zeros(count)
    np.maximum.at(weight, visits["patient"], visits["weight"])
    place[visits["patient"]] = w.nodes["place"][: w.rules.visits]
    able = np.diff(w.able_spans)[visits["row"]]
    scarce = np.zeros(count, bool)
    scarce[visits["patient"][able < _SCARCE * able.max(initial=0)]] = True
    along = (rng.choice([-1, 1]) * place + rng.integers(count)) % count
    return np.lexsort((along + rng.uniform(0, _STRETCH, count), ~scarce, -weight))


@entry
def queue_patients(w: Week, patients: NDArray[np.int64]) -> None:
    """Leave these patients' weeks for repair to insert, in this order."""
    clear_pending(w)
    for index in range(len(patients)):
        add_patient(w, patients[index], 0.0)

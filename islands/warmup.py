"""Gets a search ready: the model built, and the kernels compiled once for the whole machine."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from filelock import FileLock

from instances.model.problem import Problem
from instances.model.records import DEFAULT_VEHICLE, Care, Caregiver, Depot, Patient
from instances.model.travel import StraightLines
from operators.runtime.cache import cache_folder, is_complete, mark_complete

if TYPE_CHECKING:
    from operators.encoding.model import Model


def prepare(problem: Problem) -> Model:
    from operators.preparing import model_of  # islands are spared its imports

    return model_of(problem)


def kernels_ready() -> bool:
    return is_complete(cache_folder())


def compile_kernels() -> None:
    """Fill the cache on disk, unless it is full. Other processes wait, and then read it."""
    if kernels_ready():
        return
    with FileLock(cache_folder() / "lock"):
        if not kernels_ready():
            run_every_kernel(prepare(_one_visit()))
            mark_complete(cache_folder())


def run_every_kernel(model: Model) -> None:
    """Call each kernel with nothing to do, which compiles it or loads it from the cache."""
    from operators.workbench import Workbench  # the driver is spared Numba

    bench, empty = Workbench(model), model.empty_genome()
    bench.load(empty)
    bench.reload(empty)
    bench.cross(empty, np.full(len(bench.week.packages), -1))
    bench.insert_patients(np.zeros(0, np.int64))
    bench.take_better_parts(bench.genome())
    bench.take_closed_blocks(bench.genome(), False)
    bench.mutate()
    bench.descend(0)
    bench.straighten()
    bench.price_fairness(0.0)
    bench.restart_best()
    bench.anneal(0, 1.0)
    bench.genome()
    bench.scores()


def _one_visit() -> Problem:
    travel = StraightLines.between([(0, 0), (1, 0)], False, None, 40)
    people = (Depot("d"),), (Patient("p"),), (Care("c", 0, 10),), (Caregiver("k"),)
    return Problem(*people, (DEFAULT_VEHICLE,), travel)

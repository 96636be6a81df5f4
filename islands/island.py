"""One island: a population under NSGA-II, and an annealing chain that feeds it."""

from __future__ import annotations

import random
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from islands.annealing.one_day import WeekAndDay
from islands.epoch import Epoch
from islands.messages import Order, Report
from islands.nsga2.pareto import thinned
from islands.scheduling.presets import front_size, preset_for
from islands.settings import SearchSettings
from islands.warmup import compile_kernels, run_every_kernel
from operators.encoding.model import Model
from operators.workbench import Workbench


class Island:
    """It keeps nothing between orders, so any island can take over any other's work."""

    def __init__(self, model: Model, settings: SearchSettings) -> None:
        compile_kernels()
        run_every_kernel(model)
        self.settings = settings
        self.preset = preset_for(model, settings)
        self.forms = WeekAndDay(Workbench(model), self.preset.template)

    def advance(self, order: Order) -> Report:
        benches, began = self.forms.benches, time.thread_time()
        rng = np.random.default_rng([self.settings.seed % 2**64, order.island, order.epoch])
        for bench in benches:
            bench.reset(int(rng.integers(2**63)))
        with _global_random_seeded(int(rng.integers(2**63))):
            work = Epoch(self.forms, self.settings, self.preset, order, rng)
            work.run()
        found = thinned(work.archive.front, 2 * front_size(benches[0].model))
        return Report(
            island=order.island,
            epoch=order.epoch,
            state=work.state,
            found=tuple(found),
            migrants_kept=work.migrants_kept,
            steps=sum(bench.steps for bench in benches),
            cpu_seconds=time.thread_time() - began,
            kernel_seconds=sum(bench.kernel_seconds for bench in benches),
            tallies=dict(work.archive.tallies),
            work=tuple(work.clock.work),
            share=order.share,
            owned=work.part.nodes if work.part else None,
            annealed=tuple(work.annealed),
        )


@contextmanager
def _global_random_seeded(seed: int) -> Iterator[None]:
    """DEAP draws from the global generator, which belongs to the caller when islands run inline."""
    state = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(state)
